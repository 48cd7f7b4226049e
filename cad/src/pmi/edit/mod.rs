//! Adding, changing and removing PMI.
//!
//! A change takes the old value's parts out, puts the new object in the place of the old one and
//! writes its parts. So the number stays, and with it a UUID and all else that refers to it.

mod datum;
mod dimension;
mod feature;
mod frame;
mod remove;
mod tolerance;
mod value;

use std::collections::HashMap;
use std::fmt::Display;

use stepmap::{ArmObject, Error, Graph, Id, Ref, Result};
use stepmap_ap214::ItemShape;
use stepmap_ap242 as stored;
use stepmap_ap242::attachments::{AttachedProperty, PmiCount, PmiCountKind, TextNote};

use super::read::Reader;
use super::{Annotation, Datum, Dimension, Pmi, Tolerance};
use crate::source::{Lookup, Source};
use crate::{Model, Unit};

/// Each of these edits is one transaction: if it fails, the file is as it was. `part` is a
/// [`Part::id`](crate::Part::id), and the faces must be that part's.
impl Model {
    /// Adds a size or a location, and returns its number.
    pub fn add_dimension(&mut self, part: Id, dimension: &Dimension) -> Result<Id> {
        self.edit_pmi(part, |editor| editor.add_dimension(dimension))
    }

    /// Adds a geometric tolerance, and returns its number. Add its datums first.
    pub fn add_tolerance(&mut self, part: Id, tolerance: &Tolerance) -> Result<Id> {
        self.edit_pmi(part, |editor| editor.add_tolerance(tolerance))
    }

    /// Adds a datum whose letter the part does not have yet, and returns its number.
    pub fn add_datum(&mut self, part: Id, datum: &Datum) -> Result<Id> {
        self.edit_pmi(part, |editor| editor.add_datum(datum))
    }

    /// Makes the dimension `id` equal to this one.
    pub fn change_dimension(&mut self, id: Id, dimension: &Dimension) -> Result<()> {
        let part = self.part_with::<stored::Dimension>(id, "dimension")?;
        self.edit_pmi(part, |editor| editor.change_dimension(id, dimension))
    }

    /// Makes the tolerance `id` equal to this one, which may be of another kind.
    pub fn change_tolerance(&mut self, id: Id, tolerance: &Tolerance) -> Result<()> {
        let part = self.part_with::<stored::GeometricTolerance>(id, "tolerance")?;
        self.edit_pmi(part, |editor| editor.change_tolerance(id, tolerance))
    }

    /// Makes the datum `id` equal to this one. A new letter shows in all tolerances that use it.
    pub fn change_datum(&mut self, id: Id, datum: &Datum) -> Result<()> {
        let part = self.part_with::<stored::Datum>(id, "datum")?;
        self.edit_pmi(part, |editor| editor.change_datum(id, datum))
    }

    /// Removes a dimension, a tolerance or a datum, with what only it uses. What is drawn for it
    /// stays. A datum or a dimension that a tolerance still uses is refused.
    pub fn remove_pmi(&mut self, id: Id) -> Result<()> {
        let source = self.source();
        if source.is::<stored::GeometricTolerance>(id) {
            let part = self.part_with::<stored::GeometricTolerance>(id, "tolerance")?;
            self.edit_pmi(part, |editor| editor.remove_tolerance(id))
        } else if source.is::<stored::Datum>(id) {
            let part = self.part_with::<stored::Datum>(id, "datum")?;
            self.edit_pmi(part, |editor| editor.remove_datum(id))
        } else {
            let part = self.part_with::<stored::Dimension>(id, "dimension, tolerance or datum")?;
            self.edit_pmi(part, |editor| editor.remove_dimension(id))
        }
    }

    /// Removes all dimensions, tolerances and datums of a part.
    pub fn clear_pmi(&mut self, part: Id) -> Result<()> {
        let [dimensions, tolerances, datums] = self.source().pmi_instances(part);
        self.edit_pmi(part, |editor| {
            tolerances
                .iter()
                .try_for_each(|&id| editor.remove_tolerance(id))?;
            dimensions
                .iter()
                .try_for_each(|&id| editor.remove_dimension(id))?;
            // A repeated datum goes with the first of its letter.
            datums
                .iter()
                .try_for_each(|&id| match editor.source.graph.contains(id) {
                    true => editor.remove_datum(id),
                    false => Ok(()),
                })
        })
    }

    /// Adds all dimensions, tolerances and datums of `pmi`, and returns the new number of each by
    /// its key there. Where one of them names another, as in a composite frame, it means that key.
    pub fn add_pmi(&mut self, part: Id, pmi: &Pmi) -> Result<HashMap<Id, Id>> {
        self.edit_pmi(part, |editor| {
            let mut added = HashMap::new();
            for (&key, datum) in &pmi.datums {
                added.insert(key, editor.add_datum(datum)?);
            }
            for (&key, dimension) in &pmi.dimensions {
                added.insert(key, editor.add_dimension(dimension)?);
            }
            let renumbered = |added: &HashMap<Id, Id>, key| added.get(&key).copied().unwrap_or(key);
            for (&key, tolerance) in &pmi.tolerances {
                let mut alone = tolerance.clone();
                alone.dimension = alone.dimension.map(|key| renumbered(&added, key));
                (alone.refines, alone.simultaneous_with) = (None, Vec::new());
                added.insert(key, editor.add_tolerance(&alone)?);
            }
            for (key, tolerance) in &pmi.tolerances {
                let refines = tolerance.refines.map(|key| renumbered(&added, key));
                let others = tolerance.simultaneous_with.iter();
                let others = Vec::from_iter(others.map(|&key| renumbered(&added, key)));
                editor.link_tolerance(added[key], refines, &others)?;
            }
            Ok(added)
        })
    }

    /// The part that has the `T` with this number.
    fn part_with<T: ArmObject>(&self, id: Id, what: &str) -> Result<Id> {
        let source = self.source();
        if !source.is::<T>(id) {
            return refuse(format_args!("{id} is no {what}"));
        }
        let part = source.owner_of_pmi(id);
        part.ok_or_else(|| refusal(format_args!("{id} belongs to no part")))
    }

    fn edit_pmi<T>(&mut self, part: Id, edit: impl FnOnce(&mut Editor) -> Result<T>) -> Result<T> {
        let source = self.source();
        let has_geometry = |&shape: &Id| source.models_of_shape(shape).next().is_some();
        let shape = source.shapes_of(part).find(has_geometry);
        let shape = shape.or_else(|| source.shapes_of(part).next());
        let shape = shape.ok_or_else(|| refusal(format_args!("{part} is no part with a shape")))?;
        self.graph_mut().transaction(|graph| {
            // The editor reads as a model does, and for that it needs the graph in a `Source`.
            let empty = Graph::with_schema(stepmap::Builtin::Ap242);
            let mut editor = Editor {
                source: Source::new(std::mem::replace(graph, empty), None),
                part,
                shape: Ref::new(shape),
                units: Vec::new(),
            };
            let result = edit(&mut editor);
            *graph = editor.source.graph;
            result
        })
    }
}

/// One transaction on one part's PMI.
struct Editor {
    source: Source,
    part: Id,
    shape: Ref<ItemShape>,
    /// The instance of each unit that has been used.
    units: Vec<(Unit, Id)>,
}

fn refuse<T>(cause: impl Display) -> Result<T> {
    Err(refusal(cause))
}

fn refusal(message: impl Display) -> Error {
    Error::refused(message.to_string())
}

/// The value that stands beside `value` in a table of pairs.
fn stored_as<A: PartialEq, B: Copy>(pairs: &[(A, B)], value: A) -> Option<B> {
    pairs.iter().find(|pair| pair.0 == value).map(|pair| pair.1)
}

impl Editor {
    fn reader(&self) -> Reader<'_> {
        Reader::new(&self.source)
    }

    fn get<T: ArmObject>(&self, id: impl Into<Id>) -> Result<T> {
        T::from_aim(&self.source.graph, id.into())
    }

    fn put<T: ArmObject>(&mut self, object: &T) -> Result<Ref<T>> {
        object.to_aim(&mut self.source.graph)
    }

    fn referring<T: ArmObject>(&self, target: impl Into<Id>) -> Vec<Id> {
        self.source.referring::<T>(target).collect()
    }

    fn add_annotations<'a>(
        &mut self,
        subject: Id,
        annotations: impl IntoIterator<Item = &'a Annotation>,
    ) -> Result<()> {
        for it in annotations {
            let (subject, id, model) = (subject.into(), it.id.into(), it.model.into());
            let mut link = stored::AnnotationLink::new(&it.link_name, subject, id, model);
            link.placeholder = it.placeholder.map(Ref::new);
            self.put(&link)?;
        }
        Ok(())
    }

    fn add_notes(&mut self, subject: Id, notes: &[String]) -> Result<()> {
        for text in notes {
            let note = TextNote::new(subject.into()).with_space(self.space()?.into());
            self.put(&note.with_lines(text.split('\n')))?;
        }
        Ok(())
    }

    /// Keeps true the numbers that the file states for the receiver to check.
    fn count(&mut self, kind: PmiCountKind, change: i64) -> Result<()> {
        let is_in_total = !matches!(
            kind,
            PmiCountKind::CompositeTolerances | PmiCountKind::Letters
        );
        let graph = &mut self.source.graph;
        for subject in [self.part, self.shape.id()] {
            for property in AttachedProperty::find_by_subject(graph, subject.into()).refs()? {
                let counts = PmiCount::find_by_stated_by(graph, property.cast());
                for (id, mut stated) in Vec::from_iter(counts.entries().flatten()) {
                    if stated.kind == kind || stated.kind == PmiCountKind::All && is_in_total {
                        stated.count = stated.count.saturating_add(change);
                        stated.update(graph, id)?;
                    }
                }
            }
        }
        Ok(())
    }
}
