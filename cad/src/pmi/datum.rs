//! Datums, their targets, and how a tolerance refers to them.

use stepmap::Id;

use super::{Annotation, DatumModifier, DatumSize, Feature, Value};
use crate::Matrix;

/// An exact plane, axis or point that tolerances refer to by a letter.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Datum {
    /// The letter, such as `A`.
    pub label: String,
    /// The feature that bears the letter; none if only targets establish the datum.
    pub feature: Option<Feature>,
    /// The points, lines or areas at which the part is held.
    pub targets: Vec<Target>,
    /// What is drawn for it.
    pub annotations: Vec<Annotation>,
}

impl Datum {
    /// The datum that a feature establishes.
    pub fn new(label: impl Into<String>, feature: Feature) -> Self {
        let feature = Some(feature);
        Self {
            feature,
            ..Self::with_targets(label, [])
        }
    }

    /// The datum that targets establish.
    pub fn with_targets(
        label: impl Into<String>,
        targets: impl IntoIterator<Item = Target>,
    ) -> Self {
        Self {
            label: label.into(),
            feature: None,
            targets: Vec::from_iter(targets),
            annotations: Vec::new(),
        }
    }
}

/// A point, a line or an area at which a part is held to establish a datum. It displays as its
/// shape and size: `rectangle 2 × 1.25`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Target {
    /// What follows the datum's letter, such as the `1` of `A1`.
    pub number: String,
    /// `point`, `line`, `rectangle`, `circle` or `circular curve` if it has a `placement`, and
    /// `area` or `curve` if it has `items`.
    pub shape: String,
    /// Its centre, or the start of a line. The z axis points away from the part.
    pub placement: Option<Matrix>,
    /// The length of a line, or of a rectangle along the x axis.
    pub length: Option<Value>,
    /// The width of a rectangle.
    pub width: Option<Value>,
    /// The diameter of a circle or a circular curve.
    pub diameter: Option<Value>,
    /// Its own geometry, such as the face of an area.
    pub items: Vec<Id>,
    /// The feature on which it lies, if the file says.
    pub lies_on: Option<Feature>,
    /// For a movable target, the direction in which it moves.
    pub movable: Option<[f64; 3]>,
    /// What is drawn for it.
    pub annotations: Vec<Annotation>,
}

impl Target {
    /// A target of this shape at this place. Give it the sizes that the shape has.
    pub fn placed(number: impl Into<String>, shape: impl Into<String>, placement: Matrix) -> Self {
        Self {
            number: number.into(),
            shape: shape.into(),
            placement: Some(placement),
            ..Self::default()
        }
    }

    /// A target that is these faces.
    pub fn area(number: impl Into<String>, faces: impl IntoIterator<Item = Id>) -> Self {
        Self {
            number: number.into(),
            shape: "area".into(),
            items: super::feature::ascending(faces),
            ..Self::default()
        }
    }
}

/// One compartment of a feature control frame. It displays as `B Ⓜ` or `A-B`, and is made from a
/// letter: `"B".into()`.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct DatumReference {
    /// The datum's letter, or for a common datum those of its members: `A-B`.
    pub label: String,
    /// The symbols after the letter.
    pub modifiers: Vec<DatumModifier>,
    /// The values in square brackets after the letter.
    pub sizes: Vec<(DatumSize, Value)>,
    /// The two or more members of a common datum; empty for any other.
    pub members: Vec<DatumReference>,
}

impl DatumReference {
    /// Several datums that act as one.
    pub fn common(members: impl IntoIterator<Item = Self>) -> Self {
        let members = Vec::from_iter(members);
        let labels = Vec::from_iter(members.iter().map(|member| &*member.label));
        Self {
            label: labels.join("-"),
            members,
            ..Self::default()
        }
    }

    /// The same with one more modifier.
    #[must_use]
    pub fn with(mut self, modifier: DatumModifier) -> Self {
        self.modifiers.push(modifier);
        self
    }
}

impl From<&str> for DatumReference {
    fn from(label: &str) -> Self {
        Self {
            label: label.to_owned(),
            ..Self::default()
        }
    }
}
