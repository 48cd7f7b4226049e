//! The materials and properties of definitions and usages.

use std::collections::HashMap;

use stepmap::{Id, Ref};
use stepmap_ap214::{
    ItemShape, Material, PropertyValue, PropertyValueContent as Content, SimplePropertyAssociation,
    UserDefinedAttribute, UserDefinedAttributeValue as Given,
};

use super::source::Source;
use super::units::Units;

#[derive(Default)]
pub struct Facts {
    pub materials: Vec<String>,
    pub properties: Vec<Property>,
}

pub struct Property {
    /// The object that holds the value.
    pub instance: Id,
    pub name: String,
    pub value: Option<Value>,
    pub unit: Option<String>,
}

pub enum Value {
    Text(String),
    Number(f64),
    Truth(bool),
}

/// The facts about each instance. Those about a shape count for what has the shape.
pub fn read(source: &mut Source<'_>, units: &mut Units) -> HashMap<Id, Facts> {
    let mut facts: HashMap<Id, Facts> = HashMap::new();
    for (_, material) in source.all::<Material>() {
        for element in material.described_element {
            let materials = &mut facts.entry(owner(source, element)).or_default().materials;
            // Exporters state a material both ways, for the sake of other systems.
            if materials.last() != Some(&material.material_name) {
                materials.push(material.material_name.clone());
            }
        }
    }
    for (id, attribute) in source.all::<UserDefinedAttribute>() {
        // Pro/ENGINEER keeps the name with the value, so one without a value has only its mark.
        if attribute.value.is_none() && attribute.name == "user defined attribute" {
            continue;
        }
        let content = attribute.value.map(content);
        let property = property(source, units, id.id(), attribute.name, content);
        let owner = owner(source, attribute.described_element);
        facts.entry(owner).or_default().properties.push(property);
    }
    for (_, association) in source.all::<SimplePropertyAssociation>() {
        if is_for_checking(&association) {
            continue;
        }
        let owner = owner(source, association.described_element);
        for &id in &association.specified_value {
            let Some(value) = source.get(id, PropertyValue::from_aim) else {
                continue;
            };
            let name = match value.value_name.trim() {
                "" => association.value_type.clone(),
                _ => value.value_name,
            };
            let property = property(source, units, id.id(), name, value.content);
            facts.entry(owner).or_default().properties.push(property);
        }
    }
    facts
}

/// Whether an exporter states it only so that an importer can check itself.
fn is_for_checking(association: &SimplePropertyAssociation) -> bool {
    let kind = association.value_type.replace('_', " ");
    kind.ends_with("validation property")
}

fn owner<T>(source: &mut Source<'_>, element: Ref<T>) -> Id {
    let shape: Option<ItemShape> = source.cast(element);
    shape.map_or(element.id(), |shape| shape.described_object.id())
}

fn content(value: Given) -> Content {
    match value {
        Given::Text(text) => Content::Text(text),
        Given::Measure(measure) => Content::Measure(measure),
        Given::Real(number) => Content::Real(number),
        Given::Boolean(truth) => Content::Boolean(truth),
        Given::Value(value) => Content::Value(value),
        other => Content::Text(format!("{other:?}")),
    }
}

fn property(
    source: &mut Source<'_>,
    units: &mut Units,
    instance: Id,
    name: String,
    content: Option<Content>,
) -> Property {
    let unit = match &content {
        Some(Content::Measure(measure)) => units.symbol(source, measure.unit),
        _ => None,
    };
    let value = content.map(|content| match content {
        Content::Text(text) => Value::Text(text),
        Content::Measure(measure) => Value::Number(measure.value),
        Content::Real(number) => Value::Number(number),
        Content::Boolean(truth) => Value::Truth(truth),
        Content::Value(value) => untyped(&value),
        other => Value::Text(format!("{other:?}")),
    });
    Property {
        instance,
        name,
        value,
        unit,
    }
}

fn untyped(value: &stepmap::Value) -> Value {
    match value {
        stepmap::Value::Typed(_, inner) => untyped(inner),
        stepmap::Value::Real(number) => Value::Number(*number),
        stepmap::Value::Integer(number) => Value::Number(*number as f64),
        stepmap::Value::Text(text) => Value::Text(text.clone()),
        other => Value::Text(other.to_string()),
    }
}
