//! The properties and materials of parts and components, and of the features of their shapes.

use stepmap::{Id, Ref, Value};
use stepmap_ap214::cad::{
    CompoundValue, ElementGeometry, NamedItem, PointValue, RangeValue, SingleValue,
    SingleValueContent as Content, StatedProperty,
};
use stepmap_ap214::{Material, ShapeElement, UserDefinedAttribute};

use crate::Unit;
use crate::source::{Lookup, Source};
use crate::unit::Quantity;

/// A name with a value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Property {
    /// The instance of a user's attribute, or else of the value.
    pub id: Id,
    /// What it is called, such as `Supplier` or `volume measure`.
    pub name: String,
    /// None if the file states only the name.
    pub value: Option<PropertyValue>,
    /// The unit of a number, a range or a point: its own, or that of its context.
    pub unit: Option<Unit>,
    /// The name of the body, face or other feature that has it; none for the whole part.
    pub feature: Option<String>,
}

/// The value of a [`Property`]. Numbers are in the property's unit.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum PropertyValue {
    /// A text.
    Text(String),
    /// A number.
    Number(f64),
    /// True or false.
    Boolean(bool),
    /// A lower and an upper limit.
    Range(f64, f64),
    /// A point, such as a centroid.
    Point([f64; 3]),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Purpose {
    Information,
    Validation,
}

type Valued = (PropertyValue, Option<Unit>);

impl Source {
    /// The shape elements of a definition or a usage: bodies, faces, datums and the like.
    pub(crate) fn features_of(&self, owner: Id) -> Vec<Id> {
        let shapes = self.shapes_of(owner);
        let features = shapes.flat_map(|shape| self.referring::<ShapeElement>(shape));
        features.collect()
    }

    pub(crate) fn models_of_feature(&self, feature: Id) -> Vec<Id> {
        let shapes = self.referrers(feature);
        shapes.flat_map(|it| self.models_of_shape(it)).collect()
    }

    fn materials_of(&self, owner: Id) -> impl Iterator<Item = String> {
        let materials = self.referring::<Material>(owner);
        materials.filter_map(|id| self.get(id, Material::read_material_name))
    }

    pub(crate) fn materials_with_features(&self, owner: Id) -> Vec<String> {
        let owners = [owner].into_iter().chain(self.shapes_of(owner));
        let owners = owners.chain(self.features_of(owner));
        let mut names: Vec<String> = owners.flat_map(|it| self.materials_of(it)).collect();
        // Exporters state a material both ways, for the sake of other systems.
        names.dedup();
        names
    }

    /// The bodies and faces of a part that have a material, each with its name.
    pub(crate) fn materials_of_items(&self, part: Id) -> Vec<(Id, String)> {
        let mut found = Vec::new();
        for feature in self.features_of(part) {
            for name in self.materials_of(feature) {
                let links = self.referring::<ElementGeometry>(feature);
                let named = links.filter_map(|link| self.get(link, ElementGeometry::read_item)?);
                let models = self.models_of_feature(feature).into_iter();
                let items = models.flat_map(|model| self.items_of(model));
                let items = items.chain(named.map(Ref::id));
                found.extend(items.map(|item| (item, name.clone())));
            }
        }
        found
    }

    /// Those of a definition or a usage and of its shape, with users' attributes first. Then those
    /// of its features, without what belongs to their tolerances.
    pub(crate) fn properties(&self, owner: Id, purpose: Purpose) -> Vec<Property> {
        let owners = [owner].into_iter().chain(self.shapes_of(owner));
        let stated = owners.flat_map(|owner| self.referring::<StatedProperty>(owner));
        let mut stated: Vec<Id> = stated.collect();
        stated.sort_by_cached_key(|&id| (!self.is::<UserDefinedAttribute>(id), id));
        let read = |id| self.read_property(id, purpose, false);
        let mut properties: Vec<Property> = stated.into_iter().flat_map(read).collect();
        for feature in self.features_of(owner) {
            for id in self.referring::<StatedProperty>(feature) {
                for mut property in self.read_property(id, purpose, true) {
                    let name = self.get(feature, ShapeElement::read_element_name).flatten();
                    property.feature = Some(name.unwrap_or_else(|| feature.to_string()));
                    properties.push(property);
                }
            }
        }
        properties
    }

    fn read_property(&self, id: Id, purpose: Purpose, is_of_feature: bool) -> Vec<Property> {
        let kind = self.get(id, StatedProperty::read_name).unwrap_or_default();
        let words = kind.replace('_', " ").to_ascii_lowercase();
        let is_wanted = match purpose {
            Purpose::Validation if is_of_feature => words == "geometric validation property",
            Purpose::Validation => words.ends_with("validation property"),
            Purpose::Information => !words.ends_with("validation property"),
        };
        if !is_wanted || self.is::<Material>(id) {
            return Vec::new();
        }
        let is_attribute = self.is::<UserDefinedAttribute>(id);
        if is_of_feature && purpose == Purpose::Information && !is_attribute {
            return Vec::new();
        }
        let mut properties = Vec::new();
        for holder in self
            .get(id, StatedProperty::read_values)
            .into_iter()
            .flatten()
        {
            for item in self.items_of(holder.id()) {
                self.add_value(item, holder.id(), &kind, &mut properties);
            }
        }
        if is_attribute && properties.len() <= 1 {
            let name = self.get(id, UserDefinedAttribute::read_name);
            let (value, unit) = properties
                .pop()
                .map_or((None, None), |it| (it.value, it.unit));
            // Pro/ENGINEER keeps the name with the value, so one without a value has only its mark.
            let name = name.filter(|name| value.is_some() || name != "user defined attribute");
            properties.extend(name.map(|name| Property {
                id,
                name,
                value,
                unit,
                feature: None,
            }));
        }
        properties
    }

    /// Adds an item of a property as one entry, or as one for each member of a list.
    fn add_value(&self, item: Id, holder: Id, kind: &str, properties: &mut Vec<Property>) {
        let mut add = |id: Id, valued: Option<Valued>| {
            let name = self.name_of(id);
            let name = Some(name).filter(|name| !name.trim().is_empty());
            let (value, unit) = valued.unzip();
            properties.push(Property {
                id,
                name: name.unwrap_or_else(|| kind.to_owned()),
                value,
                unit: unit.flatten(),
                feature: None,
            });
        };
        let members = self.cast(item).map(|it: CompoundValue| it.members);
        let members = members.map_or(vec![item], |it| it.into_iter().map(Ref::id).collect());
        if self.is::<RangeValue>(item)
            && let Some(range) = self.range(&members, holder)
        {
            return add(item, Some(range));
        }
        for id in members {
            if self.is::<SingleValue>(id) {
                add(id, self.single_value(id, holder));
            } else if let Some(point) = self.cast::<PointValue>(id)
                && let Ok(point) = point.coordinates.try_into()
            {
                let unit = self.unit_in(holder, Quantity::Length);
                add(id, Some((PropertyValue::Point(point), unit)));
            } else {
                let cause = "is no text, number, range or point, and is not read";
                self.warn(
                    id,
                    format_args!("the value {id} of the property '{kind}' {cause}"),
                );
            }
        }
    }

    /// Exporters leave the name unset, which loses nothing.
    fn name_of(&self, item: Id) -> String {
        NamedItem::read_name(&self.graph, Ref::new(item)).unwrap_or_default()
    }

    /// In the unit of the lower limit.
    fn range(&self, members: &[Id], holder: Id) -> Option<Valued> {
        let &[first, second] = members else {
            return None;
        };
        let is_reversed = self.name_of(first) == "upper limit";
        let limits = if is_reversed {
            [second, first]
        } else {
            [first, second]
        };
        let limits = limits.map(|id| {
            self.is::<SingleValue>(id)
                .then(|| self.single_value(id, holder))?
        });
        let [
            Some((PropertyValue::Number(lower), unit)),
            Some((PropertyValue::Number(mut upper), upper_unit)),
        ] = limits
        else {
            return None;
        };
        if unit != upper_unit {
            upper = unit.as_ref()?.convert(upper, &upper_unit?)?;
        }
        Some((PropertyValue::Range(lower, upper), unit))
    }

    fn single_value(&self, id: Id, holder: Id) -> Option<Valued> {
        Some(match self.get(id, SingleValue::read_content)?? {
            Content::Text(text) => (PropertyValue::Text(text), None),
            Content::Measure(it) => (PropertyValue::Number(it.value), self.named_unit(it.unit)),
            Content::Real(number) => (PropertyValue::Number(number), None),
            Content::Boolean(truth) => (PropertyValue::Boolean(truth), None),
            Content::Value(Value::Typed(quantity, value)) => {
                (plain(&value), self.unit_of_quantity(&quantity, holder))
            }
            Content::Value(value) => (plain(&value), None),
            other => (PropertyValue::Text(format!("{other:?}")), None),
        })
    }

    /// The unit that a number such as `LENGTH_MEASURE(0.5)` has from its context.
    fn unit_of_quantity(&self, quantity: &str, holder: Id) -> Option<Unit> {
        let stem = quantity.strip_suffix("_measure")?;
        let stem = stem.trim_start_matches("positive_");
        let (quantity, exponent) = match stem.trim_start_matches("non_negative_") {
            "length" => (Quantity::Length, 1.0),
            "area" => (Quantity::Length, 2.0),
            "volume" => (Quantity::Length, 3.0),
            "plane_angle" => (Quantity::Angle, 1.0),
            "mass" => (Quantity::Mass, 1.0),
            "time" => (Quantity::Time, 1.0),
            "celsius_temperature" => (Quantity::Celsius, 1.0),
            _ => return None,
        };
        Some(self.unit_in(holder, quantity)?.to_the(exponent))
    }
}

fn plain(value: &Value) -> PropertyValue {
    match value {
        Value::Typed(_, inner) => plain(inner),
        Value::Real(number) => PropertyValue::Number(*number),
        Value::Integer(number) => PropertyValue::Number(*number as f64),
        Value::Text(text) => PropertyValue::Text(text.clone()),
        other => PropertyValue::Text(other.to_string()),
    }
}
