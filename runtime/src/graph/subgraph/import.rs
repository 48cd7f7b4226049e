//! Adds a selection to another graph, under new numbers and by that graph's schema.

use std::sync::Arc;

use foldhash::HashMap;
use stepmap_schema::{AttributeKind, Dictionary, EntityId, Slot, Type};

use super::{Selection, refusal};
use crate::Result;
use crate::graph::shape::{ABSENT, Shape};
use crate::graph::{Cell, Graph, Id, Value};

/// The outcome of [`Selection::copy_to`].
pub struct Copied {
    /// The new number of each selected instance.
    pub ids: std::collections::HashMap<Id, Id>,
    /// What did not fit. The caller removes these, which takes what hangs on them along.
    pub losses: Vec<Loss>,
    /// Entities that were replaced by their supertypes: an instance of the source, and the cause.
    pub generalised: Vec<(Id, String)>,
}

/// An instance that the other graph cannot have.
pub struct Loss {
    /// Its number in the source.
    pub original: Id,
    /// The copies of what it refers to, which may have no other use.
    pub targets: Vec<Id>,
    /// Why.
    pub cause: String,
}

/// How the instances of one shape are written in the other graph.
struct Translation {
    shape: u32,
    /// For each parameter there, its position in the source.
    positions: Vec<Option<usize>>,
}

impl Selection<'_> {
    /// Adds the instances to `target`, apart from those for which `substitute` names one that it
    /// has. Call it in a transaction, and remove the losses before that ends.
    pub fn copy_to(
        &self,
        target: &mut Graph,
        substitute: impl Fn(Id) -> Option<Id>,
    ) -> Result<Copied> {
        let mut copied = Copied {
            ids: Default::default(),
            losses: Vec::new(),
            generalised: Vec::new(),
        };
        let mut translations: HashMap<u32, Result<Translation, String>> = HashMap::default();
        let mut pairs = Vec::new();
        for &(node, _) in &self.nodes {
            let (id, shape) = (
                self.graph.id_of(node),
                self.graph.nodes[node as usize].shape,
            );
            if let Some(existing) = substitute(id) {
                copied.ids.insert(id, existing);
                continue;
            }
            let number = target.highest_number.checked_add(1);
            let number = number.ok_or_else(|| refusal(None, "no instance number is left"))?;
            let translation = translations.entry(shape).or_insert_with(|| {
                translate(self.graph, shape, target, &mut |cause| {
                    copied.generalised.push((id, cause))
                })
            });
            match translation {
                Ok(translation) => _ = target.create_shaped(translation.shape)?,
                Err(_) => _ = target.push_node(number, Vec::new()),
            }
            copied.ids.insert(id, Id::new(number));
            pairs.push((node, target.nodes.len() as u32 - 1, shape));
        }
        let mut faults = Vec::new();
        for &(node, copy, shape) in &pairs {
            match &translations[&shape] {
                Ok(translation) => self.fill(node, target, copy, translation, &copied),
                Err(cause) => faults.push((node, cause.clone())),
            }
        }
        if !Arc::ptr_eq(&self.graph.dictionary, &target.dictionary) {
            for &(node, copy, shape) in &pairs {
                let translation = translations[&shape].as_ref().ok();
                let cause = translation.and_then(|it| self.misfit(node, target, copy, it));
                faults.extend(cause.map(|cause| (node, cause)));
            }
        }
        for (node, cause) in faults {
            let original = self.graph.id_of(node);
            let targets = self.graph.references(original).into_iter();
            let targets = targets
                .filter_map(|it| copied.ids.get(&it).copied())
                .collect();
            copied.losses.push(Loss {
                original,
                targets,
                cause,
            });
        }
        Ok(copied)
    }

    fn fill(
        &self,
        node: u32,
        target: &mut Graph,
        copy: u32,
        translation: &Translation,
        copied: &Copied,
    ) {
        for (position, from) in translation.positions.iter().enumerate() {
            let shape = target.shape_of(copy);
            let Some(slot) = shape
                .slot(shape.keys[position])
                .filter(|slot| !slot.derived)
            else {
                continue;
            };
            let mut value = from.map_or(Value::Unset, |from| self.parameter(node, from));
            renumber(&mut value, copied);
            // Exporters leave names unset, and AP203 wants texts that later protocols do not.
            let is_text = matches!(target.dictionary.underlying(&slot.types[0]), Type::String);
            if matches!(value, Value::Unset | Value::Derived) {
                value = if is_text && !slot.optional {
                    "".into()
                } else {
                    Value::Unset
                };
            }
            target.swap_cell(copy, position, Cell::Value(value));
        }
    }

    /// Why a copy does not fit the other schema, though its original fits its own.
    fn misfit(
        &self,
        node: u32,
        target: &Graph,
        copy: u32,
        translation: &Translation,
    ) -> Option<String> {
        let (shape, own) = (target.shape_of(copy), self.graph.shape_of(node));
        let cause = |(position, from): (usize, &Option<usize>)| {
            let slot = shape.slot(shape.keys[position])?;
            let value = target.parameter(copy, position).to_value();
            target.fits_slot(&value, slot).err()?;
            // What refers to a loss is judged when that is removed.
            let mut has_loss = false;
            value.each_reference(&mut |id| has_loss |= !target.contains(id));
            let fitted = from.is_none_or(|from| {
                let fits = |slot| {
                    self.graph
                        .fits_slot(&self.parameter(node, from), slot)
                        .is_ok()
                };
                own.slot(own.keys[from]).is_some_and(fits)
            });
            let attribute = target.dictionary.attribute(slot.attribute).name();
            let entities = own.names().join(" and ");
            (fitted && !has_loss)
                .then(|| format!("the schema does not allow the {attribute} of this {entities}"))
        };
        translation.positions.iter().enumerate().find_map(cause)
    }
}

fn renumber(value: &mut Value, copied: &Copied) {
    match value {
        Value::Ref(id) => *value = copied.ids.get(id).copied().into(),
        Value::List(members) => members.iter_mut().for_each(|it| renumber(it, copied)),
        Value::Typed(_, inner) => renumber(inner, copied),
        _ => {}
    }
}

/// An entity that the other schema lacks is written as its supertypes, if it adds no attribute.
fn translate(
    source: &Graph,
    shape: u32,
    target: &mut Graph,
    note: &mut dyn FnMut(String),
) -> Result<Translation, String> {
    let (own, from, to) = (
        &source.shapes[shape],
        source.dictionary(),
        target.dictionary.clone(),
    );
    if shape == ABSENT {
        return Err("it is referred to, and is not in the file".into());
    }
    let lacks = |name: &str| format!("the schema has no entity {}", name.to_ascii_lowercase());
    if let Some(unknown) = own.partials.iter().find(|partial| partial.entity.is_none()) {
        return Err(format!(
            "its entity {} is unknown",
            unknown.name.to_ascii_lowercase()
        ));
    }
    let (mut entities, mut lacking) = (Vec::<EntityId>::new(), None);
    for entity in from.closure(&own.leaves) {
        let name = from.entity(entity).name();
        let is_its = |slot: &Slot| {
            let attribute = from.attribute(slot.attribute);
            attribute.owner() == entity && attribute.kind() == AttributeKind::Explicit
        };
        match to.entity_named(name) {
            Some(same) => entities.push(same),
            None if own.slots.iter().any(is_its) => return Err(lacks(name)),
            None if own.leaves.contains(&entity) => lacking = Some(lacks(name)),
            None => {}
        }
    }
    let shape = target.shapes.of_entities(&to, &entities);
    let other = &target.shapes[shape];
    if other.leaves.is_empty() || own.combination(from).is_ok() && other.combination(&to).is_err() {
        return Err(lacking.unwrap_or_else(|| {
            format!("the schema does not allow {}", own.names().join(" with "))
        }));
    }
    if let Some(cause) = lacking {
        note(format!(
            "{cause}, so it is written as {}",
            other.names().join(" and ")
        ));
    }
    let names = attribute_names(from, own);
    let position = |name: &Option<_>| names.iter().position(|it| it.is_some() && it == name);
    let positions = attribute_names(&to, other).iter().map(position).collect();
    Ok(Translation { shape, positions })
}

/// The entity and the attribute of each parameter.
fn attribute_names<'a>(
    dictionary: &'a Dictionary,
    shape: &Shape,
) -> Vec<Option<(&'a str, &'a str)>> {
    let name = |&key: &u32| {
        let attribute = dictionary.attribute(shape.slot(key)?.attribute);
        Some((
            dictionary.entity(attribute.owner()).name(),
            attribute.name(),
        ))
    };
    shape.keys.iter().map(name).collect()
}
