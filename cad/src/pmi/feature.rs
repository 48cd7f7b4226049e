//! What a dimension, a tolerance or a datum applies to.

use stepmap::Id;

use super::Value;

/// Faces, edges or other geometry, by their instances, such as [`Face::id`](crate::Face::id).
#[derive(Clone, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Feature {
    /// How the members belong together.
    pub kind: FeatureKind,
    /// The items of each member, ascending. A pattern of four holes has four members, and a hole
    /// that the file stores as two half cylinders has two items. What a file nests deeper is merged
    /// into these members.
    pub members: Vec<Vec<Id>>,
    /// For a derived feature, its own geometry if the file has any, such as the line of an axis.
    pub construction: Vec<Id>,
    /// For the kind [`Offset`](FeatureKind::Offset), the distance from its member.
    pub offset: Option<Value>,
}

/// How the members of a [`Feature`] belong together. The kinds from `Derived` on are not on the
/// part's surface, but are derived from their members.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum FeatureKind {
    /// One feature, in one member.
    #[default]
    Single,
    /// The whole part. It has no members.
    WholePart,
    /// Features that are toleranced together.
    Group,
    /// Equal features, as in `4X ⌀5`.
    Pattern,
    /// An unbroken run of faces.
    Continuous,
    /// The faces all around a profile.
    AllAround,
    /// A run of faces. It starts at the first member and ends at the last.
    Between,
    /// Derived in a way that the file does not state.
    Derived,
    /// The axis, centre point or median plane.
    Centre,
    /// The tip of a cone.
    Apex,
    /// The line or plane in which the members lie.
    Alignment,
    /// Where two members touch.
    Contact,
    /// Where the members meet, if they are extended.
    Intersection,
    /// Parallel to the member, at the distance [`Feature::offset`].
    Offset,
    /// At a right angle to the member.
    Perpendicular,
    /// The continuation of the member.
    Extension,
    /// Tangent to the member.
    Tangent,
}

impl Feature {
    /// One feature that consists of these faces or edges.
    pub fn of(items: impl IntoIterator<Item = Id>) -> Self {
        Self::new(FeatureKind::Single, [items])
    }

    /// A feature with several members: `Feature::new(FeatureKind::Pattern, [[hole_1], [hole_2]])`.
    pub fn new<M>(kind: FeatureKind, members: impl IntoIterator<Item = M>) -> Self
    where
        M: IntoIterator<Item = Id>,
    {
        let mut members = Vec::from_iter(members.into_iter().map(ascending));
        if kind == FeatureKind::Single {
            members = vec![ascending(members.concat())];
            members.retain(|member| !member.is_empty());
        }
        Self {
            kind,
            members,
            ..Self::default()
        }
    }

    /// The whole part, for a tolerance that holds all over.
    pub fn whole_part() -> Self {
        let kind = FeatureKind::WholePart;
        Self {
            kind,
            ..Self::default()
        }
    }

    /// All its items, ascending and each once.
    pub fn items(&self) -> Vec<Id> {
        ascending(
            self.members
                .iter()
                .flatten()
                .chain(&self.construction)
                .copied(),
        )
    }

    /// Whether this is one of its items.
    pub fn contains(&self, item: Id) -> bool {
        let mut lists = self.members.iter().chain([&self.construction]);
        lists.any(|items| items.contains(&item))
    }
}

pub(super) fn ascending(items: impl IntoIterator<Item = Id>) -> Vec<Id> {
    let mut items = Vec::from_iter(items);
    items.sort_unstable();
    items.dedup();
    items
}

/// Each kind that the tables have too. Reading takes the first that fits, and so does writing.
pub(super) const KINDS: [(FeatureKind, stepmap_ap242::FeatureKind); 17] = {
    use stepmap_ap242::FeatureKind as Stored;
    [
        (FeatureKind::Single, Stored::Composite),
        (FeatureKind::Group, Stored::Group),
        (FeatureKind::Pattern, Stored::Pattern),
        (FeatureKind::Pattern, Stored::PatternByName),
        (FeatureKind::Continuous, Stored::Continuous),
        (FeatureKind::AllAround, Stored::AllAround),
        (FeatureKind::Between, Stored::Between),
        (FeatureKind::Derived, Stored::Derived),
        (FeatureKind::Centre, Stored::Centre),
        (FeatureKind::Apex, Stored::Apex),
        (FeatureKind::Alignment, Stored::Alignment),
        (FeatureKind::Contact, Stored::Contact),
        (FeatureKind::Intersection, Stored::Intersection),
        (FeatureKind::Offset, Stored::Offset),
        (FeatureKind::Perpendicular, Stored::Perpendicular),
        (FeatureKind::Extension, Stored::Extension),
        (FeatureKind::Tangent, Stored::Tangent),
    ]
};

impl FeatureKind {
    pub(super) fn is_derived(self) -> bool {
        !matches!(
            self,
            Self::Single
                | Self::WholePart
                | Self::Group
                | Self::Pattern
                | Self::Continuous
                | Self::AllAround
                | Self::Between
        )
    }
}
