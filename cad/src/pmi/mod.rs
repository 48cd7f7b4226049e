//! Dimensions, geometric tolerances and datums (PMI) as plain values, and edits of them.
//!
//! ```
//! # std::env::set_current_dir("tests/cases").unwrap();
//! use stepmap_cad::Model;
//! use stepmap_cad::pmi::{Datum, Feature, Modifier, Tolerance, ToleranceKind, Value, Zone};
//!
//! let mut model = Model::open("block.stp")?;
//! let part = model.parts()[0];
//! let faces: Vec<_> = part.bodies()[0].faces.iter().map(|face| face.id).collect();
//! let part = part.id();
//! for (letter, &face) in ["A", "B", "C"].into_iter().zip(&faces) {
//!     model.add_datum(part, &Datum::new(letter, Feature::of([face])))?;
//! }
//! let mut position = Tolerance::new(ToleranceKind::Position, Value::mm(0.05), Feature::of([faces[3]]));
//! position.zone = Some(Zone::diameter());
//! position.modifiers = vec![Modifier::MaximumMaterialRequirement];
//! position.datums = vec!["A".into(), "B".into(), "C".into()];
//! model.add_tolerance(part, &position)?;
//!
//! let pmi = model.parts()[0].pmi();
//! let (_, found) = pmi.tolerances_on(faces[3]).next().unwrap();
//! assert_eq!(found.to_string(), "⌖ | ⌀0.05 Ⓜ | A | B | C");
//! # Ok::<(), stepmap::Error>(())
//! ```
//!
//! [`Part::pmi`] reads, and the methods of [`Model`] from [`add_dimension`](Model::add_dimension)
//! on edit. Each edit is one transaction.

mod datum;
mod dimension;
mod edit;
mod feature;
mod notation;
mod read;
mod tolerance;
mod value;
mod view;

use std::collections::BTreeMap;

pub use datum::{Datum, DatumReference, Target};
pub use dimension::{Angle, Deviations, Dimension, Fit};
pub use feature::{Feature, FeatureKind};
pub(crate) use read::Index;
use stepmap::Id;
pub use stepmap_ap242::{
    DatumCompartmentModifiers as DatumModifier, DatumSizeMeaning as DatumSize,
    GeometricToleranceKind as ToleranceKind, GeometricToleranceModifiers as Modifier,
    GeometricTolerancePerArea as AreaShape,
};
pub use tolerance::{Attitude, Indicator, IndicatorKind, PerUnit, Projection, Tolerance, Zone};
pub use value::Value;
pub use view::{Annotation, Camera, View};

use crate::{Model, Part};

/// All that is stated of one part. Each entry is under the number of its instance, by which it is
/// changed or removed.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Pmi {
    /// The sizes and the locations.
    pub dimensions: BTreeMap<Id, Dimension>,
    /// The geometric tolerances. Each row of a composite frame is one.
    pub tolerances: BTreeMap<Id, Tolerance>,
    /// The datums, one for each letter.
    pub datums: BTreeMap<Id, Datum>,
    /// The notes on the part and on its features. Edits leave them alone.
    pub notes: BTreeMap<Id, Note>,
}

/// A note in words, such as `4X INDIVIDUALLY`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Note {
    /// The text, which may have several lines.
    pub text: String,
    /// What it is about.
    pub feature: Feature,
}

impl Pmi {
    /// The tolerances that apply to a face or an edge: to it alone, to a pattern that it is in, or
    /// to its axis. Those of the [whole part](FeatureKind::WholePart) are not among them.
    pub fn tolerances_on(&self, item: Id) -> impl Iterator<Item = (Id, &Tolerance)> {
        let all = self.tolerances.iter().map(|(&id, it)| (id, it));
        all.filter(move |(_, it)| it.feature.contains(item))
    }

    /// The sizes of a face or an edge, and the locations that start or end at it.
    pub fn dimensions_on(&self, item: Id) -> impl Iterator<Item = (Id, &Dimension)> {
        let all = self.dimensions.iter().map(|(&id, it)| (id, it));
        all.filter(move |(_, it)| it.features().any(|feature| feature.contains(item)))
    }
}

impl Part<'_> {
    /// Its dimensions, tolerances and datums.
    pub fn pmi(self) -> Pmi {
        self.source().pmi(Some(self.id))
    }
}

impl Model {
    /// All PMI of the file, with the [`Part::id`] or [`Component::id`](crate::Component::id) of
    /// what has it. That is `None` where a damaged file does not say.
    pub fn pmi(&self) -> Vec<(Option<Id>, Pmi)> {
        let source = self.source();
        let owners = source.pmi_owners();
        owners.map(|owner| (owner, source.pmi(owner))).collect()
    }

    /// The saved views, one for each camera.
    pub fn views(&self) -> Vec<View> {
        self.source().views()
    }
}
