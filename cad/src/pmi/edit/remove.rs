//! Removes what hangs on a dimension, a tolerance or a datum, and what it leaves unused.

use stepmap::{ArmObject, Id, Ref, Result};
use stepmap_ap214::ShapeElement;
use stepmap_ap242::attachments::{
    AttachedItem, AttachedProperty, AttachedPropertyKind, AttachedRelationship, PersistentId,
    TextNote,
};
use stepmap_ap242::{self as stored, AnnotationLink, FeatureGeometry, FeatureLink};

use super::Editor;
use super::feature::Element;
use crate::source::Lookup;

impl Editor {
    pub(super) fn remove<T: ArmObject>(&mut self, id: Id) -> Result<()> {
        T::remove(&mut self.source.graph, id)
    }

    pub(super) fn remove_referring<T: ArmObject>(&mut self, target: Id) -> Result<()> {
        let mut referring = self.referring::<T>(target).into_iter();
        referring.try_for_each(|id| self.remove::<T>(id))
    }

    /// Removes those of the objects that nothing uses. Being refused is how one finds that out.
    pub(super) fn prune<T: ArmObject>(&mut self, objects: impl IntoIterator<Item = Ref<T>>) {
        for object in objects {
            _ = self.remove::<T>(object.id());
        }
    }

    /// Removes what a change writes anew or makes untrue: notes, links to annotations, and the
    /// properties that repeat the old value.
    pub(super) fn remove_descriptions(&mut self, subject: Id) -> Result<()> {
        self.remove_referring::<AnnotationLink>(subject)?;
        for note in self.referring::<TextNote>(subject) {
            self.remove::<AttachedProperty>(note)?;
        }
        self.remove_validation(subject)
    }

    pub(super) fn remove_validation(&mut self, subject: Id) -> Result<()> {
        for id in self.referring::<AttachedProperty>(subject) {
            if self.source.get(id, AttachedProperty::read_kind)
                == Some(AttachedPropertyKind::Validation)
            {
                self.remove::<AttachedProperty>(id)?;
            }
        }
        Ok(())
    }

    /// Removes all that only describes something which is about to go.
    pub(super) fn remove_attachments(&mut self, subject: Id) -> Result<()> {
        self.remove_referring::<AttachedItem>(subject)?;
        self.remove_referring::<AttachedProperty>(subject)?;
        self.remove_referring::<AttachedRelationship>(subject)?;
        for id in self.referring::<PersistentId>(subject) {
            let mut identifier: PersistentId = self.get(id)?;
            identifier.subjects.retain(|it| it.id() != subject);
            match identifier.subjects.is_empty() {
                true => self.remove::<PersistentId>(id)?,
                false => identifier.update(&mut self.source.graph, id)?,
            }
        }
        Ok(())
    }

    /// Removes those of the elements that nothing uses any more, and so on down their members. One
    /// that an annotation points to stays.
    pub(super) fn prune_elements(&mut self, mut loose: Vec<Element>) {
        while let Some(element) = loose.pop() {
            let source = &self.source;
            if source.is::<stored::Datum>(element)
                || source.is::<stored::DatumTarget>(element)
                || source.is::<stored::Dimension>(element)
            {
                continue;
            }
            let geometry = self.referring::<FeatureGeometry>(element);
            let links = FeatureLink::find_by_whole(&source.graph, element);
            let links = Vec::from_iter(links.entries().flatten());
            let removed = self.source.graph.transaction(|graph| {
                geometry
                    .iter()
                    .try_for_each(|&id| FeatureGeometry::remove(graph, id))?;
                links
                    .iter()
                    .try_for_each(|(id, _)| FeatureLink::remove(graph, *id))?;
                ShapeElement::remove(graph, element)
            });
            if removed.is_ok() {
                loose.extend(links.iter().map(|(_, link)| link.member));
            }
        }
    }
}
