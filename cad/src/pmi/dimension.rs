//! Sizes and locations.

use stepmap_ap242::{LocationDimensionAngle, SizeDimensionAngle};

use super::{Annotation, Feature, Value};
use crate::Matrix;

/// The size of a feature, or the distance or angle between two. It displays as `⌀35 +0/-0.2`.
///
/// ```
/// use stepmap_cad::pmi::{Deviations, Dimension, Feature, Value};
///
/// let mut bore = Dimension::size("diameter", Value::mm(35.0), Feature::default());
/// bore.deviations = Some(Deviations::new(Value::mm(-0.2), Value::mm(0.0)));
/// assert_eq!(bore.to_string(), "⌀35 +0/-0.2");
/// ```
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Dimension {
    /// What is measured: `diameter`, `radius`, `spherical diameter`, `spherical radius`,
    /// `thickness` or `curve length` for a size, and `linear distance` or `angle` for a location.
    pub name: String,
    /// The feature that has the size, or at which the location starts.
    pub feature: Feature,
    /// The feature at which a location ends; none for a size.
    pub to: Option<Feature>,
    /// Whether a location has the origin symbol at its start.
    pub is_directed: bool,
    /// For an angle, which of the two is meant.
    pub angle: Option<Angle>,
    /// The curve along which it is measured; none for a straight line.
    pub along: Option<Feature>,
    /// For an oriented dimension, the frame along whose x axis it is measured.
    pub orientation: Option<Matrix>,
    /// The value without its tolerance. Some files leave it to be measured in the model.
    pub nominal: Option<Value>,
    /// The tolerance as two numbers.
    pub deviations: Option<Deviations>,
    /// The tolerance as a class, in place of `deviations`.
    pub fit: Option<Fit>,
    /// The least allowed value, for a dimension that is given by its limits.
    pub lower_limit: Option<Value>,
    /// The greatest allowed value, for a dimension that is given by its limits.
    pub upper_limit: Option<Value>,
    /// Whether it is theoretically exact, and so shown in a box.
    pub is_basic: bool,
    /// Whether it is only for information, and so shown in parentheses.
    pub is_reference: bool,
    /// What the nominal value stands for: `maximum`, `minimum` or `average`.
    pub qualifiers: Vec<String>,
    /// Such as `controlled radius`, `statistical` or `two point size`.
    pub modifiers: Vec<String>,
    /// `independency` or `envelope requirement`; none for the drawing's default.
    pub principle: Option<String>,
    /// The notes in words that belong to it.
    pub notes: Vec<String>,
    /// What is drawn for it.
    pub annotations: Vec<Annotation>,
}

/// Which of the two angles between two sides is meant.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Angle {
    /// The smaller.
    Small,
    /// The larger.
    Large,
    /// They are equal.
    Equal,
}

/// What is added to the nominal value to give the two limits.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Deviations {
    /// For the lower limit, such as -0.2.
    pub lower: Value,
    /// For the upper limit.
    pub upper: Value,
}

/// A tolerance class by ISO 286.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fit {
    /// Such as `H7` for a hole, or `g6` for a shaft.
    pub class: String,
    /// `hole` or `shaft`, if the file says.
    pub feature_type: Option<String>,
    /// The standard that defines the class, if the file says.
    pub standard: Option<String>,
}

impl Dimension {
    /// A size, such as a `diameter`, without a tolerance.
    pub fn size(name: impl Into<String>, nominal: Value, feature: Feature) -> Self {
        Self {
            name: name.into(),
            feature,
            angle: nominal
                .is_angle()
                .then(|| match nominal.to_mm_or_degrees() {
                    degrees if degrees > 180.0 => Angle::Large,
                    180.0 => Angle::Equal,
                    _ => Angle::Small,
                }),
            nominal: Some(nominal),
            ..Self::default()
        }
    }

    /// The distance between two features without a tolerance, or their angle if `nominal` is one.
    pub fn location(nominal: Value, from: Feature, to: Feature) -> Self {
        let name = if nominal.is_angle() {
            "angle"
        } else {
            "linear distance"
        };
        let to = Some(to);
        Self {
            to,
            ..Self::size(name, nominal, from)
        }
    }

    /// Its feature, and for a location the second one.
    pub fn features(&self) -> impl Iterator<Item = &Feature> {
        [&self.feature].into_iter().chain(&self.to)
    }

    /// The least and the greatest allowed value, in millimetres or degrees: from the limits, the
    /// deviations, or a nominal value that is a minimum or a maximum. A fit gives none.
    pub fn limits(&self) -> [Option<f64>; 2] {
        let number = |value: &Option<Value>| value.as_ref().map(Value::to_mm_or_degrees);
        let nominal = number(&self.nominal);
        let deviations = self.deviations.as_ref();
        [
            (&self.lower_limit, deviations.map(|it| &it.lower), "minimum"),
            (&self.upper_limit, deviations.map(|it| &it.upper), "maximum"),
        ]
        .map(|(limit, deviation, qualifier)| {
            number(limit)
                .or_else(|| Some(nominal? + deviation?.to_mm_or_degrees()))
                .or(nominal.filter(|_| self.qualifiers.iter().any(|it| it == qualifier)))
        })
    }
}

impl Deviations {
    /// These two, such as -0.2 and 0.
    pub fn new(lower: Value, upper: Value) -> Self {
        Self { lower, upper }
    }

    /// The same amount to either side, as in `±0.1`.
    pub fn plus_minus(amount: Value) -> Self {
        let mut lower = amount.clone();
        lower.number = -lower.number;
        Self::new(lower, amount)
    }
}

impl Fit {
    /// A class such as `H7`. A capital letter makes it one for a hole.
    pub fn new(class: impl Into<String>) -> Self {
        let class: String = class.into();
        let is_hole = class.starts_with(char::is_uppercase);
        Self {
            class,
            feature_type: Some(if is_hole { "hole" } else { "shaft" }.into()),
            standard: None,
        }
    }
}

/// The notes by which the CAx-IF's practice marks a basic and a reference dimension.
pub(super) const BASIC: &str = "theoretical";
pub(super) const REFERENCE: &str = "auxiliary";

/// Each angle with its value in the tables.
pub(super) const SIZE_ANGLES: [(Angle, SizeDimensionAngle); 3] = [
    (Angle::Small, SizeDimensionAngle::Small),
    (Angle::Large, SizeDimensionAngle::Large),
    (Angle::Equal, SizeDimensionAngle::Equal),
];
pub(super) const LOCATION_ANGLES: [(Angle, LocationDimensionAngle); 3] = [
    (Angle::Small, LocationDimensionAngle::Small),
    (Angle::Large, LocationDimensionAngle::Large),
    (Angle::Equal, LocationDimensionAngle::Equal),
];
