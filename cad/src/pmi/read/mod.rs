//! From the objects of `stepmap-ap242` to plain values.
//!
//! One pass over the file sorts all dimensions, tolerances and datums by their part. Their values
//! are read only when that part is asked for.

mod datum;
mod dimension;
mod feature;
mod tolerance;
mod view;

use std::collections::{BTreeMap, HashMap};
use std::sync::Arc;

use stepmap::{Id, Measure};
use stepmap_ap214::{DesignDisciplineItemDefinition, ItemShape, ShapeElement};
use stepmap_ap242::attachments::{TextNote, UnreadPmi, UnreadPmiKind};
use stepmap_ap242::{self as stored, GeometricToleranceAppliesTo as AppliesTo};

use super::{DatumReference, Feature, Note, Pmi, Value};
use crate::source::{Lookup, Source};

/// The instances of each part's PMI.
#[derive(Default)]
pub(crate) struct Index(BTreeMap<Option<Id>, Instances>);

#[derive(Default)]
struct Instances {
    dimensions: Vec<Id>,
    tolerances: Vec<Id>,
    datums: Vec<Id>,
    notes: Vec<Id>,
}

/// Reads values, and remembers what several of them share.
pub(super) struct Reader<'s> {
    source: &'s Source,
    nodes: HashMap<Id, Arc<feature::Node>>,
    features: HashMap<Id, Feature>,
    frames: HashMap<Id, Option<Vec<DatumReference>>>,
}

impl Source {
    fn pmi_index(&self) -> &Index {
        self.cache.pmi.get_or_init(|| {
            let (mut index, mut owners) = (Index::default(), HashMap::new());
            let mut add = |id, subject, list: fn(&mut Instances) -> &mut Vec<Id>| {
                let owner = match self.shape_of_pmi(subject) {
                    Some(shape) => *owners
                        .entry(shape)
                        .or_insert_with(|| self.owner_of_shape(shape)),
                    None => self
                        .is::<DesignDisciplineItemDefinition>(subject)
                        .then_some(subject),
                };
                list(index.0.entry(owner).or_default()).push(id);
            };
            for id in self.ids::<stored::Dimension>() {
                add(id, id, |it| &mut it.dimensions);
            }
            for id in self.ids::<stored::GeometricTolerance>() {
                add(id, id, |it| &mut it.tolerances);
            }
            for id in self.ids::<stored::Datum>() {
                add(id, id, |it| &mut it.datums);
            }
            for id in self.ids::<TextNote>() {
                let subject = self.get(id, TextNote::read_subject).map(Id::from);
                if let Some(subject) = subject.filter(|&it| !self.has_own_notes(it)) {
                    add(id, subject, |it| &mut it.notes);
                }
            }
            self.warn_of_unread_pmi();
            index
        })
    }

    pub(super) fn pmi_owners(&self) -> impl Iterator<Item = Option<Id>> {
        self.pmi_index().0.keys().copied()
    }

    /// The instances of a part's dimensions, tolerances and datums, broken ones included.
    pub(super) fn pmi_instances(&self, part: Id) -> [Vec<Id>; 3] {
        let instances = self.pmi_index().0.get(&Some(part));
        let lists = |it: &Instances| [&it.dimensions, &it.tolerances, &it.datums].map(Vec::clone);
        instances.map(lists).unwrap_or_default()
    }

    pub(super) fn pmi(&self, owner: Option<Id>) -> Pmi {
        let Some(instances) = self.pmi_index().0.get(&owner) else {
            return Pmi::default();
        };
        fn each<V>(ids: &[Id], mut read: impl FnMut(Id) -> Option<V>) -> BTreeMap<Id, V> {
            ids.iter().filter_map(|&id| Some((id, read(id)?))).collect()
        }
        let mut reader = Reader::new(self);
        Pmi {
            dimensions: each(&instances.dimensions, |id| reader.dimension(id)),
            tolerances: each(&instances.tolerances, |id| reader.tolerance(id)),
            datums: reader.datums(&instances.datums),
            notes: each(&instances.notes, |id| reader.note(id)),
        }
    }

    fn owner_of_shape(&self, shape: Id) -> Option<Id> {
        self.get(shape, ItemShape::read_described_object)
            .map(Id::from)
    }

    /// The shape that a tolerance, a dimension, a datum or a feature belongs to.
    fn shape_of_pmi(&self, mut id: Id) -> Option<Id> {
        if self.is::<stored::GeometricTolerance>(id) {
            id = match self.get(id, stored::GeometricTolerance::read_applies_to)? {
                AppliesTo::Dimension(it) => it.id(),
                AppliesTo::ShapeElement(it) => it.id(),
                AppliesTo::ItemShape(it) => it.id(),
                _ => return None,
            };
        }
        if self.is::<stored::SizeDimension>(id) {
            id = self.get(id, stored::SizeDimension::read_feature)?.id();
        } else if self.is::<stored::LocationDimension>(id) {
            id = self.get(id, stored::LocationDimension::read_from)?.id();
        }
        match self.is::<ShapeElement>(id) {
            true => self.get(id, ShapeElement::read_composition).map(Id::from),
            false => self.is::<ItemShape>(id).then_some(id),
        }
    }

    /// The part, or the use of a part, that has it.
    pub(super) fn owner_of_pmi(&self, id: Id) -> Option<Id> {
        self.owner_of_shape(self.shape_of_pmi(id)?)
    }

    fn has_own_notes(&self, id: Id) -> bool {
        self.is::<stored::Dimension>(id) || self.is::<stored::GeometricTolerance>(id)
    }

    fn warn_of_unread_pmi(&self) {
        for id in self.ids::<UnreadPmi>() {
            let what = match self.get(id, UnreadPmi::read_kind) {
                Some(UnreadPmiKind::GeneralTolerances) => "a table of general tolerances",
                Some(UnreadPmiKind::ZoneDimension) => "a dimension that places a tolerance zone",
                Some(UnreadPmiKind::RunoutDirection) => "the reference direction of a runout",
                Some(UnreadPmiKind::OutsideDefinition) => "the outside definition of a size",
                Some(UnreadPmiKind::UniformThickness) => "the demand that a thickness is uniform",
                Some(UnreadPmiKind::FurtherNumber) => {
                    "a number beside a nominal value that is no limit"
                }
                Some(UnreadPmiKind::FurtherPlacement) => {
                    "a placement that is not named as an orientation"
                }
                Some(UnreadPmiKind::Uncertainty) => "the uncertainty of a value",
                Some(UnreadPmiKind::OtherZone) => "the zone of a dimension or a datum",
                Some(UnreadPmiKind::LoneFeature) => "a datum feature that no datum has",
                Some(UnreadPmiKind::LoneTarget) => "a datum target that no datum has",
                _ => continue,
            };
            self.warn(id, format_args!("{id} states {what}, which is passed over"));
        }
    }
}

impl<'s> Reader<'s> {
    pub fn new(source: &'s Source) -> Self {
        Self {
            source,
            nodes: HashMap::new(),
            features: HashMap::new(),
            frames: HashMap::new(),
        }
    }

    /// A measure of `holder` as a length or an angle. It is a problem if it is neither.
    fn value(&self, holder: Id, measure: Option<Measure>, format: Option<String>) -> Option<Value> {
        let Measure { value, unit, .. } = measure?;
        let mut read = Value::new(value + 0.0, self.source.unit(unit)?);
        read.format = format;
        if !read.to_mm_or_degrees().is_finite() {
            let cause = format_args!("in the unit {unit}, which gives no length or angle");
            self.source.error(
                holder,
                format_args!("{holder} has the value {value:?} {cause}"),
            );
            return None;
        }
        Some(read)
    }

    fn note(&mut self, id: Id) -> Option<Note> {
        let note = self.source.get(id, TextNote::from_aim)?;
        let feature = match self.source.is::<ShapeElement>(note.subject) {
            true => self.feature(note.subject.id()),
            false => Feature::whole_part(),
        };
        Some(Note {
            text: note.lines.join("\n"),
            feature,
        })
    }

    /// The notes on a dimension or a tolerance.
    fn notes(&self, subject: Id) -> Vec<String> {
        let notes = TextNote::find_by_subject(&self.source.graph, subject.into());
        let notes = notes.objects().filter_map(|note| self.source.keep(note));
        notes.map(|note| note.lines.join("\n")).collect()
    }
}

/// The value that stands beside `stored` in a table of pairs.
fn ours<A: Copy, B: PartialEq>(pairs: &[(A, B)], stored: B) -> Option<A> {
    pairs
        .iter()
        .find(|pair| pair.1 == stored)
        .map(|pair| pair.0)
}

/// Gives a value the decimal places that AP214 states in place of a format.
fn with_decimals(value: Option<Value>, decimals: Option<i64>) -> Option<Value> {
    let decimals = decimals.and_then(|decimals| usize::try_from(decimals).ok());
    value.map(|value| match decimals.filter(|_| value.format.is_none()) {
        Some(decimals) => value.with_decimals(decimals),
        None => value,
    })
}
