//! A number with its unit.

use super::symbol::Attribute;
use crate::Id;

pub(super) static VALUE: Attribute = Attribute::new("measure_with_unit", "value_component");
pub(super) static UNIT: Attribute = Attribute::new("measure_with_unit", "unit_component");

/// A number with its unit: what a `measure_with_unit` holds.
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub struct Measure {
    /// The schema's type for the number, in lower case, such as `length_measure`.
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
