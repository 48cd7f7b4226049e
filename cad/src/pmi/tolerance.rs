//! Geometric tolerances and their zones.

use stepmap::Id;

use super::{Annotation, AreaShape, DatumReference, Feature, Modifier, ToleranceKind, Value};

/// One row of a feature control frame. It displays as `⌖ | ⌀0.05 Ⓜ | A | B Ⓜ | C`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Tolerance {
    /// Which of the fifteen symbols it has.
    pub kind: ToleranceKind,
    /// The label that the CAD system gives it, such as `Position.1`; often empty.
    pub name: String,
    /// The width of the zone. A zone that is not uniform has none.
    pub value: Option<Value>,
    /// What it applies to. Its kind says whether that is all around, between two faces or all over.
    pub feature: Feature,
    /// The dimension under which the frame stands, if the file attaches it there. `feature` is
    /// then that dimension's, and an edit takes it from there.
    pub dimension: Option<Id>,
    /// The symbols after the value.
    pub modifiers: Vec<Modifier>,
    /// The primary, the secondary and the tertiary datum.
    pub datums: Vec<DatumReference>,
    /// The form of the zone, if it is not the one that the kind implies.
    pub zone: Option<Zone>,
    /// The most that the tolerance may grow to by a material requirement.
    pub maximum: Option<Value>,
    /// For an unequally disposed profile, the value after the circled U.
    pub unequal_offset: Option<Value>,
    /// The length or area over which it holds, if not over the whole feature.
    pub per_unit: Option<PerUnit>,
    /// Whether it is marked as holding all over, apart from a `feature` that is the whole part.
    pub is_all_over: bool,
    /// Whether it holds "unless otherwise specified".
    pub is_default: bool,
    /// In a composite frame, the row above this one.
    pub refines: Option<Id>,
    /// Other tolerances that are to be met together with it. Of two, one names the other.
    pub simultaneous_with: Vec<Id>,
    /// The notes in words that belong to it.
    pub notes: Vec<String>,
    /// What is drawn for it.
    pub annotations: Vec<Annotation>,
}

impl Tolerance {
    /// A tolerance without datums or modifiers.
    pub fn new(kind: ToleranceKind, value: Value, feature: Feature) -> Self {
        let value = Some(value);
        Self {
            value,
            ..Self::blank(kind, feature)
        }
    }

    pub(super) fn blank(kind: ToleranceKind, feature: Feature) -> Self {
        Self {
            kind,
            name: String::new(),
            value: None,
            feature,
            dimension: None,
            modifiers: Vec::new(),
            datums: Vec::new(),
            zone: None,
            maximum: None,
            unequal_offset: None,
            per_unit: None,
            is_all_over: false,
            is_default: false,
            refines: None,
            simultaneous_with: Vec::new(),
            notes: Vec::new(),
            annotations: Vec::new(),
        }
    }
}

/// The unit of a tolerance such as `0.1 / 15` or `.005 / .25 × .25`.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct PerUnit {
    /// The length, or the first side or the diameter of the area.
    pub length: Value,
    /// The shape of the area; none for a length.
    pub area: Option<AreaShape>,
    /// The second side of the area.
    pub width: Option<Value>,
}

impl PerUnit {
    /// Per this length. Set `area`, and `width` for a rectangle, to make it an area.
    pub fn new(length: Value) -> Self {
        Self {
            length,
            area: None,
            width: None,
        }
    }
}

/// The space in which a toleranced feature must lie.
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Zone {
    /// Its form in the words of AP242, such as `cylindrical or circular`, `spherical` or `non uniform`.
    pub form: String,
    /// Where it lies, if it is projected out of the feature.
    pub projection: Option<Projection>,
    /// The angle to the datum axis at which a runout is measured.
    pub runout_angle: Option<Value>,
    /// The features that bound it, as those of a zone that is not uniform do.
    pub boundaries: Vec<Feature>,
    /// The plane in which an oriented tolerance holds.
    pub affected_plane: Option<Feature>,
    /// The indicators of ISO 1101 that follow the frame.
    pub indicators: Vec<Indicator>,
}

impl Zone {
    /// A zone of this form.
    pub fn new(form: impl Into<String>) -> Self {
        Self {
            form: form.into(),
            ..Self::default()
        }
    }

    /// The zone of a value that has the diameter sign.
    pub fn diameter() -> Self {
        Self::new("cylindrical or circular")
    }
}

/// The form of a zone whose width varies.
pub(super) const NON_UNIFORM: &str = "non uniform";

/// A zone outside its feature, as for the bolt in a threaded hole.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Projection {
    /// Its length: the value after the circled P.
    pub length: Value,
    /// The face from which it is projected.
    pub from: Feature,
    /// The distance from that face at which it starts.
    pub offset: Option<Value>,
}

impl Projection {
    /// A zone of this length that starts at the face `from`.
    pub fn new(length: Value, from: Feature) -> Self {
        Self {
            length,
            from,
            offset: None,
        }
    }
}

/// A box after the frame, which orients the zone by a datum.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Indicator {
    /// What it orients.
    pub kind: IndicatorKind,
    /// How that stands to the datum.
    pub attitude: Attitude,
    /// The angle, if it is inclined.
    pub angle: Option<Value>,
    /// The datum; seldom more than one.
    pub datums: Vec<DatumReference>,
}

impl Indicator {
    /// An indicator with one datum.
    pub fn new(kind: IndicatorKind, attitude: Attitude, datum: DatumReference) -> Self {
        Self {
            kind,
            attitude,
            angle: None,
            datums: vec![datum],
        }
    }
}

/// What an [`Indicator`] orients.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum IndicatorKind {
    /// The planes that cut the toleranced lines out of a surface.
    IntersectionPlane,
    /// The planes that bound the zone.
    OrientationPlane,
    /// The direction of the zone's width.
    DirectionFeature,
}

/// How an [`Indicator`]'s plane or direction stands to its datum.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Attitude {
    /// It is parallel to it.
    Parallel,
    /// It is at a right angle to it.
    Perpendicular,
    /// It is at another angle to it.
    Inclined,
    /// An intersection plane includes it.
    Including,
    /// An intersection plane is symmetrical to it.
    Symmetrical,
    /// A direction is that of a runout about it.
    Runout,
}

pub(super) mod attitudes {
    //! Each attitude that an indicator can have, with its value in the tables.

    use stepmap_ap242::{
        ToleranceZoneDirectionFeature as Direction, ToleranceZoneIntersectionPlane as Intersection,
        ToleranceZoneOrientationPlane as Orientation,
    };

    use super::Attitude;

    pub const INTERSECTION: [(Attitude, Intersection); 5] = [
        (Attitude::Parallel, Intersection::Parallel),
        (Attitude::Perpendicular, Intersection::Perpendicular),
        (Attitude::Inclined, Intersection::Angular),
        (Attitude::Including, Intersection::Including),
        (Attitude::Symmetrical, Intersection::SymmetricalTo),
    ];
    pub const ORIENTATION: [(Attitude, Orientation); 3] = [
        (Attitude::Parallel, Orientation::Parallel),
        (Attitude::Perpendicular, Orientation::Perpendicular),
        (Attitude::Inclined, Orientation::Angular),
    ];
    pub const DIRECTION: [(Attitude, Direction); 4] = [
        (Attitude::Parallel, Direction::Parallel),
        (Attitude::Perpendicular, Direction::Perpendicular),
        (Attitude::Inclined, Direction::Inclined),
        (Attitude::Runout, Direction::Runout),
    ];
}
