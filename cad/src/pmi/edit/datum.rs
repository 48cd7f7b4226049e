//! Adds, changes and removes a datum, with its feature and its targets.

use std::collections::HashSet;

use stepmap::{Id, Result};
use stepmap_ap214::AxisPlacement3d;
use stepmap_ap242::attachments::{AttachedRelationship, PmiCountKind};
use stepmap_ap242::{
    self as stored, AnnotationLink, CommonDatum, DatumCompartment, DatumFrame, DatumTarget,
    DatumTargetKind, FeatureGeometry, FeatureRole, RankedDatum,
};

use super::feature::Element;
use super::{Editor, refuse};
use crate::pmi::{Datum, Target};
use crate::source::Lookup;

impl Editor {
    pub(super) fn add_datum(&mut self, datum: &Datum) -> Result<Id> {
        self.check_label(&datum.label)?;
        let feature = datum
            .feature
            .as_ref()
            .map(|it| self.lettered_element(it))
            .transpose()?;
        let id = self
            .put(&stored::Datum::new(&datum.label, self.shape))?
            .id();
        self.count(PmiCountKind::Datums, 1)?;
        self.add_datum_parts(&[id], datum, feature).map(|()| id)
    }

    pub(super) fn change_datum(&mut self, id: Id, datum: &Datum) -> Result<()> {
        let label = self.get::<stored::Datum>(id)?.label;
        let ids = self.datums_named(&label);
        let old = self.reader().datums(&ids).into_values().next();
        if old.as_ref() == Some(datum) {
            return Ok(());
        } else if label != datum.label {
            self.check_label(&datum.label)?;
        }
        // A feature that stays is not touched, since it may be one instance with its size.
        let stays = old.is_some_and(|old| old.feature == datum.feature);
        let mut feature = self.remove_datum_parts(&ids, stays)?;
        if feature.is_none() {
            feature = datum
                .feature
                .as_ref()
                .map(|it| self.lettered_element(it))
                .transpose()?;
        }
        self.add_datum_parts(&ids, datum, feature)
    }

    pub(super) fn remove_datum(&mut self, id: Id) -> Result<()> {
        let label = self.get::<stored::Datum>(id)?.label;
        let ids = self.datums_named(&label);
        for &id in &ids {
            self.remove_references(id, &label)?;
        }
        self.remove_datum_parts(&ids, false)?;
        for id in ids {
            self.remove_attachments(id)?;
            self.remove::<stored::Datum>(id)?;
            self.count(PmiCountKind::Datums, -1)?;
        }
        Ok(())
    }

    fn check_label(&self, label: &str) -> Result<()> {
        match self.datums_named(label).first() {
            Some(other) => refuse(format_args!(
                "the part already has the datum `{label}`, {other}"
            )),
            None => Ok(()),
        }
    }

    fn add_datum_parts(
        &mut self,
        ids: &[Id],
        datum: &Datum,
        feature: Option<Element>,
    ) -> Result<()> {
        let mut stored = stored::Datum::new(&datum.label, self.shape).with_established_by(feature);
        for target in &datum.targets {
            stored.established_by.push(self.add_target(target)?);
        }
        for &id in ids {
            stored.update(&mut self.source.graph, id)?;
        }
        for annotation in &datum.annotations {
            let feature = feature.filter(|_| annotation.is_on_feature);
            self.add_annotations(feature.map_or(ids[0], Id::from), [annotation])?;
        }
        Ok(())
    }

    fn add_target(&mut self, target: &Target) -> Result<Element> {
        let mut it = DatumTarget::new(&target.number, self.shape);
        it.form = Some(target.shape.clone()).filter(|shape| !shape.is_empty());
        it.placement = self.add_placement(target.placement)?;
        it.length = self.measure(target.length.as_ref())?;
        it.width = self.measure(target.width.as_ref())?;
        it.diameter = self.measure(target.diameter.as_ref())?;
        it.movable_direction = target.movable.into_iter().flatten().collect();
        if it.placement.is_some() {
            it.kind = DatumTargetKind::Placed;
        }
        let has_size = [&it.length, &it.width, &it.diameter]
            .iter()
            .any(|size| size.is_some());
        if it.placement.is_some() || has_size || target.movable.is_some() {
            it.space = Some(self.space()?.into());
        }
        it.lies_on.extend(
            target
                .lies_on
                .as_ref()
                .map(|it| self.element(it))
                .transpose()?,
        );
        let id = self.put(&it)?.cast();
        self.add_geometry(id, &target.items)?;
        self.add_annotations(id.id(), &target.annotations)?;
        self.count(PmiCountKind::Targets, 1).map(|()| id)
    }

    /// Takes away what establishes the datums. It returns their feature if that is to stay.
    fn remove_datum_parts(&mut self, ids: &[Id], feature_stays: bool) -> Result<Option<Element>> {
        let mut elements = Vec::new();
        for &id in ids {
            let mut datum: stored::Datum = self.get(id)?;
            elements.append(&mut datum.established_by);
            datum.update(&mut self.source.graph, id)?;
            self.remove_descriptions(id)?;
            if !feature_stays {
                self.remove_referring::<FeatureGeometry>(id)?;
            }
        }
        elements.sort_unstable();
        elements.dedup();
        let features = elements
            .iter()
            .filter(|it| !self.source.is::<DatumTarget>(**it));
        let stays = feature_stays && features.count() == 1;
        let mut kept = None;
        for element in elements {
            let id = element.id();
            if self.establishes_datum(id) {
                continue;
            } else if self.source.is::<DatumTarget>(id) {
                self.remove_target(id)?;
                continue;
            }
            self.remove_letter(id)?;
            if stays {
                kept = Some(element);
            } else if self.source.is::<stored::Dimension>(id) {
                let cause =
                    format_args!("is one instance with the dimension {id}; remove that first");
                return refuse(format_args!("the feature of the datum {} {cause}", ids[0]));
            } else {
                if self.is_lettered(id) {
                    self.remove_validation(id)?;
                    self.set_role(element, FeatureRole::Plain)?;
                    self.count(PmiCountKind::Letters, -1)?;
                }
                self.prune_elements(vec![element]);
            }
        }
        Ok(kept)
    }

    fn establishes_datum(&self, element: Id) -> bool {
        let links = self.source.referring::<AttachedRelationship>(element);
        let mut others =
            links.filter_map(|id| self.source.get(id, AttachedRelationship::read_second));
        others.any(|it| self.source.is::<stored::Datum>(it))
    }

    /// Parts a datum feature from the annotations that draw its letter.
    fn remove_letter(&mut self, feature: Id) -> Result<()> {
        let drawn = self.reader().annotations_of_letter(feature);
        for id in self.referring::<AnnotationLink>(feature) {
            let link: AnnotationLink = self.get(id)?;
            if drawn.iter().any(|it| it.id == link.annotation.id()) {
                self.remove::<AnnotationLink>(id)?;
            }
        }
        Ok(())
    }

    fn remove_target(&mut self, id: Id) -> Result<()> {
        let target: DatumTarget = self.get(id)?;
        self.remove_attachments(id)?;
        self.remove::<DatumTarget>(id)?;
        self.prune::<AxisPlacement3d>(target.placement.map(|it| it.cast()));
        self.prune_elements(target.lies_on);
        self.count(PmiCountKind::Targets, -1)
    }

    /// Removes the unused frames and common datums that name a datum, and refuses if one is in use.
    fn remove_references(&mut self, datum: Id, label: &str) -> Result<()> {
        let source = &self.source;
        let links = source.referring::<AttachedRelationship>(datum);
        let wholes = links.filter_map(|id| source.get(id, AttachedRelationship::read_first));
        let common = Vec::from_iter(
            wholes
                .map(Id::from)
                .filter(|&it| source.is::<CommonDatum>(it)),
        );
        let mut holders = [&[datum], &common[..]].concat();
        let (mut seen, mut next) = (HashSet::new(), 0);
        while let Some(&id) = holders.get(next) {
            next += 1;
            if let Some(user) = self.user_of_frame(id).filter(|_| id != datum) {
                let cause = format_args!("{user} refers to it; change or remove that first");
                return refuse(format_args!(
                    "the datum `{label}` cannot be removed: {cause}"
                ));
            }
            let is_holder = |&it: &Id| {
                source.is::<DatumCompartment>(it)
                    || source.is::<DatumFrame>(it)
                    || source.is::<RankedDatum>(it)
            };
            holders.extend(
                source
                    .referrers(id)
                    .filter(is_holder)
                    .filter(|&it| seen.insert(it)),
            );
        }
        self.prune_frames(holders.iter().copied())?;
        self.prune::<RankedDatum>(holders.iter().map(|&it| it.into()));
        self.prune_compartments(holders)?;
        for id in common {
            self.remove_attachments(id)?;
            self.remove::<CommonDatum>(id)?;
        }
        Ok(())
    }
}
