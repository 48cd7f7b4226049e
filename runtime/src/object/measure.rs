//! A number with its unit, and what ISO 10303-41 lets one conclude about the quantity of each.

use stepmap_schema::{CollectVec, EntityId, Named, PushAll};

use super::symbol::Attribute;
use crate::{Graph, Id};

pub(super) static VALUE: Attribute = Attribute::new("measure_with_unit", "value_component");
pub(super) static UNIT: Attribute = Attribute::new("measure_with_unit", "unit_component");
static SI_NAME: Attribute = Attribute::new("si_unit", "name");
static FACTOR: Attribute = Attribute::new("conversion_based_unit", "conversion_factor");

/// The SI units whose quantity has a subtype of `named_unit`, with that subtype.
const SI_UNITS: [(&str, &str); 10] = [
    ("metre", "length_unit"),
    ("gram", "mass_unit"),
    ("second", "time_unit"),
    ("ampere", "electric_current_unit"),
    ("kelvin", "thermodynamic_temperature_unit"),
    ("degree_celsius", "thermodynamic_temperature_unit"),
    ("mole", "amount_of_substance_unit"),
    ("candela", "luminous_intensity_unit"),
    ("radian", "plane_angle_unit"),
    ("steradian", "solid_angle_unit"),
];

/// How many conversions are followed, as from mile to foot to inch. A file may have a cycle.
const MAX_CONVERSIONS: usize = 16;

/// A number with its unit: what a `measure_with_unit` holds.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Measure {
    /// The schema's type for the number, in lower case, such as `length_measure`. Where a
    /// file gives a bare number, it is the type that the measure's entity or its unit implies.
    pub quantity: String,
    /// The number.
    pub value: f64,
    /// The instance of the unit.
    pub unit: Id,
}

impl Measure {
    /// A measure, such as `Measure::new("length_measure", 2.5, millimetre)`.
    pub fn new(quantity: &str, value: f64, unit: impl Into<Id>) -> Self {
        Self {
            quantity: quantity.to_ascii_lowercase(),
            value,
            unit: unit.into(),
        }
    }
}

/// The type of a number that lacks one, as in `LENGTH_MEASURE_WITH_UNIT(25.4,#4)`.
#[cold]
pub(super) fn implied_quantity(graph: &Graph, measure: Id, unit: Id) -> &str {
    let schema = graph.dictionary();
    let entities = |id| {
        schema
            .closure(graph.leaves(id))
            .iter()
            .map(|&entity| schema.entity(entity).name())
            .collect_vec()
    };
    let as_type = |entity: &str, suffix: &str| match schema
        .lookup(&format!("{}_measure", entity.strip_suffix(suffix)?))?
    {
        named @ Named::Type(_) => Some(schema.name_of(named)),
        _ => None,
    };
    let first_type = |entities: &[&str], suffix: &str| {
        entities.iter().find_map(|entity| as_type(entity, suffix))
    };
    let mut of_unit = entities(unit);
    of_unit.push_all(implied_unit_entity(graph, unit));
    first_type(&entities(measure), "_measure_with_unit")
        .or_else(|| first_type(&of_unit, "_unit"))
        .unwrap_or("numeric_measure")
}

/// The subtype of `measure_with_unit` for the number that an instance holds:
/// `length_measure_with_unit` for a `length_measure`, and for a `positive_length_measure` too.
pub(super) fn entity_of_quantity(graph: &Graph, measure: Id) -> Option<EntityId> {
    let schema = graph.dictionary();
    let (quantity, _) = graph.value(measure, VALUE.find(schema)?)?.typed()?;
    let quantity = quantity.to_ascii_lowercase();
    let plain = quantity
        .trim_start_matches("positive_")
        .trim_start_matches("non_negative_");
    schema.entity_named(&format!("{plain}_with_unit"))
}

/// The entity by which a unit says what it measures, such as `length_unit`.
pub(super) fn stated_unit_entity(graph: &Graph, unit: Id) -> Option<&'static str> {
    let is_stated = |name: &&str| {
        let entity = graph.dictionary().entity_named(name);
        entity.is_some_and(|entity| graph.is(unit, entity))
    };
    SI_UNITS.iter().map(|(_, entity)| *entity).find(is_stated)
}

/// The entity that fits a unit's values: `mass_unit` for the gram, and for a pound that is given in
/// grams. There is none for the newton, nor for a unit that is only a name.
pub(super) fn implied_unit_entity(graph: &Graph, mut unit: Id) -> Option<&'static str> {
    let value = |id, attribute: &Attribute| graph.value(id, attribute.find(graph.dictionary())?);
    let mut stated = None;
    for _ in 0..MAX_CONVERSIONS {
        if let Some(name) = value(unit, &SI_NAME).and_then(|name| name.as_enumeration()) {
            let known = SI_UNITS
                .iter()
                .find(|(si, _)| name.eq_ignore_ascii_case(si));
            return known.map(|(_, entity)| *entity);
        }
        let factor = value(unit, &FACTOR).and_then(|factor| factor.as_id());
        let Some(other) = factor.and_then(|factor| value(factor, &UNIT)?.as_id()) else {
            break;
        };
        (unit, stated) = (other, stated_unit_entity(graph, other).or(stated));
    }
    stated
}

/// Whether an instance is a unit whose values say what it measures: an SI unit or a converted one.
#[cfg(feature = "json")]
pub(super) fn is_defined_unit(graph: &Graph, id: Id) -> bool {
    let attributes = [&SI_NAME, &FACTOR].map(|attribute| attribute.find(graph.dictionary()));
    let mut attributes = attributes.into_iter().flatten();
    attributes.any(|attribute| graph.slot(id, attribute).is_some())
}
