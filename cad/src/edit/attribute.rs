//! Setting attributes and materials, and keeping true the counts that a file states for checking.

use stepmap::subgraph::save_last;
use stepmap::{Graph, Id, Measure, Ref, Result};
use stepmap_ap214::cad::{ModelContent, NamedItem, StatedProperty};
use stepmap_ap214::edit::{AssemblyNode, WholeNumber};
use stepmap_ap214::{
    ItemShape, Material, MaterialKind, PropertyValue as StoredValue, PropertyValueContent,
    UserDefinedAttribute, UserDefinedAttributeValue as Stored,
};

use super::refuse;
use super::remove::{remove, unlist};
use crate::source::{Lookup, Source};
use crate::{Model, PropertyValue};

/// The names of the counts that an attribute is in.
pub(super) type Counts = Vec<&'static str>;

impl From<&str> for PropertyValue {
    fn from(text: &str) -> Self {
        Self::Text(text.into())
    }
}

impl From<String> for PropertyValue {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<f64> for PropertyValue {
    fn from(number: f64) -> Self {
        Self::Number(number)
    }
}

impl From<bool> for PropertyValue {
    fn from(truth: bool) -> Self {
        Self::Boolean(truth)
    }
}

impl Model {
    /// Gives a part or a component a text, a number or a truth value, in place of an attribute of
    /// that name. A number that replaces a measure keeps its unit.
    ///
    /// AP214 cannot store a truth value, and AP203's first edition no attribute at all.
    pub fn set_attribute(
        &mut self,
        owner: Id,
        name: &str,
        value: impl Into<PropertyValue>,
    ) -> Result<()> {
        let source = self.source();
        let (part, scope) = source.counting_part(owner)?;
        let old = source.attributes_named(owner, name);
        let read = |&id: &Id| source.get(id, UserDefinedAttribute::read_value).flatten();
        let value = match (value.into(), old.first().and_then(read)) {
            (PropertyValue::Text(text), _) => Stored::Text(text),
            (PropertyValue::Number(number), Some(Stored::Measure(it))) => {
                Stored::Measure(Measure::new(&it.quantity, number, it.unit))
            }
            (PropertyValue::Number(number), _) => Stored::Real(number),
            (PropertyValue::Boolean(truth), _) => Stored::Boolean(truth),
            _ => {
                return refuse(
                    owner,
                    "an attribute can be a text, a number or a truth value",
                );
            }
        };
        let attribute = UserDefinedAttribute {
            name: name.into(),
            // The file cannot tell an empty text from none.
            value: Some(value).filter(|it| *it != Stored::Text(String::new())),
            described_element: Ref::new(owner),
        };
        self.edit(|graph| {
            let counts: Vec<Counts> = old.iter().map(|&id| counts_of(graph, id, scope)).collect();
            uncount(graph, part, &counts)?;
            // In place, it keeps its description and its group. That fails for another type of value.
            let updated = old
                .first()
                .copied()
                .filter(|&id| attribute.update(graph, Ref::new(id)).is_ok());
            let id = match updated {
                Some(id) => id,
                None => attribute.to_aim(graph)?.id(),
            };
            remove(graph, &old[usize::from(updated.is_some())..])?;
            let counts = counts_of(graph, id, scope);
            counts
                .into_iter()
                .try_for_each(|count| add_to(graph, part, count, 1.0))
        })
    }

    /// Takes an attribute from a part or a component. It is an error if that has none of this name.
    pub fn remove_attribute(&mut self, owner: Id, name: &str) -> Result<()> {
        let source = self.source();
        let (part, scope) = source.counting_part(owner)?;
        let old = source.attributes_named(owner, name);
        if old.is_empty() {
            return refuse(owner, format_args!("has no attribute '{name}'"));
        }
        self.edit(|graph| {
            let counts: Vec<Counts> = old.iter().map(|&id| counts_of(graph, id, scope)).collect();
            remove(graph, &old)?;
            uncount(graph, part, &counts)
        })
    }

    /// Says what a part is made of, in the form that CAD systems read. The material that it had
    /// goes, with its density. Those of single bodies stay.
    ///
    /// AP203's first edition cannot store a material.
    pub fn set_material(&mut self, part: Id, name: &str) -> Result<()> {
        let source = self.source();
        source.require_part(part)?;
        if name.trim().is_empty() {
            return refuse(part, "a material needs a name");
        }
        let owners: Vec<Id> = [part].into_iter().chain(source.shapes_of(part)).collect();
        let materials = |&owner: &Id| {
            source
                .referring::<Material>(owner)
                .map(move |id| (id, owner))
        };
        let old: Vec<(Id, Id)> = owners.iter().flat_map(materials).collect();
        let has_name = |&(id, _): &(Id, Id)| {
            source
                .get(id, Material::read_material_name)
                .is_some_and(|it| it == name)
        };
        let is_another = !old.iter().all(has_name);
        let is_density = |&id: &Id| {
            let stated = source.get(id, StatedProperty::from_aim);
            stated.is_some_and(|it| {
                it.name == "material property" && it.description.is_some_and(|it| it == "density")
            })
        };
        let stated = owners
            .iter()
            .flat_map(|&it| source.referring::<StatedProperty>(it));
        let densities: Vec<Id> = stated.filter(|id| is_another && is_density(id)).collect();
        self.edit(|graph| {
            old.into_iter()
                .try_for_each(|(id, owner)| unlist(graph, id, owner))?;
            remove(graph, &densities)?;
            let material = Material {
                kind: MaterialKind::Property,
                material_name: name.into(),
                described_element: vec![Ref::new(part)],
            };
            // OpenCASCADE takes the last text among a part's properties for its material.
            let id = material.to_aim(graph)?.id();
            save_last(graph, id);
            Ok(())
        })
    }
}

impl Source {
    /// The part that counts the attributes of a part or a component, and the name of that count.
    fn counting_part(&self, owner: Id) -> Result<(Id, &'static str)> {
        match (self.require_part(owner), self.require_usage(owner)) {
            (Ok(part), _) => Ok((part, "part user attributes")),
            (_, Ok(usage)) => Ok((usage.assembly, "instance user attributes")),
            _ => Err(self.not_a(owner, "a part or a component")),
        }
    }

    fn attributes(&self, owner: Id) -> impl Iterator<Item = Id> {
        let owners = [owner].into_iter().chain(self.shapes_of(owner));
        owners.flat_map(|owner| self.referring::<UserDefinedAttribute>(owner))
    }

    fn attributes_named(&self, owner: Id, name: &str) -> Vec<Id> {
        let has_name = |&id: &Id| {
            self.get(id, UserDefinedAttribute::read_name)
                .is_some_and(|it| it == name)
        };
        self.attributes(owner).filter(has_name).collect()
    }

    /// The counts of each attribute of a component.
    pub(super) fn counted_attributes(&self, usage: Id) -> Vec<Counts> {
        let counts = |id| counts_of(&self.graph, id, "instance user attributes");
        self.attributes(usage).map(counts).collect()
    }
}

/// The items of all representations of a property.
fn values_of(graph: &Graph, property: Id) -> Vec<Id> {
    let holders = StatedProperty::read_values(graph, Ref::new(property))
        .into_iter()
        .flatten();
    let items = holders.flat_map(|it| ModelContent::read_items(graph, it.cast()));
    items.flatten().map(Ref::id).collect()
}

fn counts_of(graph: &Graph, attribute: Id, scope: &'static str) -> Counts {
    let is_whole = || {
        values_of(graph, attribute)
            .into_iter()
            .any(|it| graph.is::<WholeNumber>(it))
    };
    let by_type: &[&str] = match UserDefinedAttribute::read_value(graph, Ref::new(attribute)) {
        Ok(Some(Stored::Text(_))) => &["text user attributes"],
        Ok(Some(Stored::Boolean(_))) => &["boolean user attributes"],
        Ok(Some(Stored::Measure(_))) => &["real user attributes", "measure value user attributes"],
        Ok(Some(_)) if is_whole() => &["integer user attributes"],
        Ok(Some(_)) => &["real user attributes"],
        _ => &[],
    };
    [&[scope], by_type].concat()
}

pub(super) fn uncount(graph: &mut Graph, part: Id, attributes: &[Counts]) -> Result<()> {
    attributes
        .iter()
        .flatten()
        .try_for_each(|count| add_to(graph, part, count, -1.0))
}

pub(super) fn count_component(graph: &mut Graph, assembly: Id, change: f64) -> Result<()> {
    add_to(graph, assembly, "number of children", change)
}

/// Changes a count among a part's validation properties, if the file states it.
fn add_to(graph: &mut Graph, part: Id, count: &str, change: f64) -> Result<()> {
    let is_for_checking = |&id: &Id| {
        let name = StatedProperty::read_name(graph, Ref::new(id));
        name.is_ok_and(|it| {
            it.replace('_', " ")
                .to_ascii_lowercase()
                .ends_with("validation property")
        })
    };
    let is_count = |&id: &Id| {
        NamedItem::read_name(graph, Ref::new(id)).is_ok_and(|it| it.eq_ignore_ascii_case(count))
    };
    let described = AssemblyNode::read_properties(graph, Ref::new(part))?
        .into_iter()
        .map(Ref::id);
    let with_those_of_shapes = described.flat_map(|id| {
        let of_shape = graph
            .is::<ItemShape>(id)
            .then(|| graph.referring::<StatedProperty>(id));
        [id].into_iter().chain(of_shape.into_iter().flatten())
    });
    let properties = with_those_of_shapes.filter(is_for_checking);
    let items: Vec<Id> = properties
        .flat_map(|it| values_of(graph, it))
        .filter(is_count)
        .collect();
    for id in items.into_iter().map(Ref::new) {
        let mut item = StoredValue::from_aim(graph, id)?;
        match &mut item.content {
            Some(
                PropertyValueContent::Real(number)
                | PropertyValueContent::Measure(Measure { value: number, .. }),
            ) => {
                *number = (*number + change).max(0.0);
            }
            _ => continue,
        }
        item.update(graph, id)?;
    }
    Ok(())
}
