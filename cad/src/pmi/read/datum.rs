//! Gathers datums with their targets, and the datums of a frame.

use std::collections::{BTreeMap, HashMap};

use stepmap::Id;
use stepmap_ap242::{
    self as stored, CommonDatum, DatumCompartment, DatumCompartmentBase as Base, DatumFrame,
    DatumTarget, GeometricTolerance, RankedDatum, RankedDatumMaterialCondition as Condition,
};

use super::Reader;
use crate::pmi::{Datum, DatumModifier, DatumReference, Feature, FeatureKind, Target};
use crate::source::Lookup;

/// How many members are read for one compartment. A file may have a common datum in itself.
const MAX_MEMBERS: usize = 64;

impl Reader<'_> {
    /// The datums of one part. Some exporters repeat a datum for each tolerance or target, so
    /// those with one letter are merged into the first.
    pub fn datums(&mut self, ids: &[Id]) -> BTreeMap<Id, Datum> {
        let mut by_label: HashMap<String, Vec<Id>> = HashMap::new();
        for &id in ids {
            if let Some(label) = self.source.get(id, stored::Datum::read_label) {
                by_label.entry(label).or_default().push(id);
            }
        }
        let merged = by_label.into_iter();
        merged
            .map(|(label, ids)| (ids[0], self.datum(label, &ids)))
            .collect()
    }

    fn datum(&mut self, label: String, ids: &[Id]) -> Datum {
        let source = self.source;
        let (mut datum, mut features) = (Datum::with_targets(label, []), Vec::new());
        let elements = ids
            .iter()
            .filter_map(|&id| source.get(id, stored::Datum::read_established_by));
        let elements = crate::pmi::feature::ascending(elements.flatten().map(Id::from));
        for &id in ids {
            datum.annotations.extend(self.annotations(id));
        }
        let is_drawn = !datum.annotations.is_empty();
        for element in elements {
            if source.is::<DatumTarget>(element) {
                datum.targets.extend(self.target(element));
                continue;
            }
            let feature = self.feature(element);
            if !features.contains(&feature) {
                features.push(feature);
            }
            if !is_drawn {
                datum
                    .annotations
                    .extend(self.annotations_of_letter(element));
            }
        }
        datum.feature = merged(features);
        // Some exporters give the faces to the datum itself.
        if datum.targets.is_empty() && datum.feature.iter().all(|it| it.items().is_empty()) {
            let own = Feature::of(self.items_within(ids[0]));
            if own.members.is_empty() {
                let (id, label) = (ids[0], &datum.label);
                source.warn(
                    id,
                    format_args!("the datum {id}, `{label}`, has no face and no target"),
                );
            } else {
                datum.feature = Some(own);
            }
        }
        datum
    }

    fn target(&mut self, id: Id) -> Option<Target> {
        let stored = self.source.get(id, DatumTarget::from_aim)?;
        let features = stored.lies_on.iter().map(|it| self.feature(it.id()));
        Some(Target {
            lies_on: merged(features.collect()),
            number: stored.number,
            shape: stored.form.unwrap_or_default(),
            placement: stored.placement.and_then(|it| self.placement(it.id())),
            length: self.value(id, stored.length, None),
            width: self.value(id, stored.width, None),
            diameter: self.value(id, stored.diameter, None),
            items: self.items_within(id),
            movable: stored.movable_direction.try_into().ok(),
            annotations: self.annotations(id),
        })
    }

    /// The datums of a tolerance. Without one of them it would mean something else, so a fault
    /// costs them all.
    pub(super) fn references(
        &mut self,
        id: Id,
        tolerance: &GeometricTolerance,
    ) -> Option<Vec<DatumReference>> {
        let source = self.source;
        if let [frame, others @ ..] = &tolerance.frames[..] {
            if !others.is_empty() || !tolerance.ranked_datums.is_empty() {
                let cause =
                    format_args!("has several sets of datums; all but {frame} are passed over");
                source.warn(id, format_args!("the tolerance {id} {cause}"));
            }
            return self.frame(frame.id());
        }
        let ranked = tolerance.ranked_datums.iter();
        let ranked = ranked.map(|&it| source.get(it, RankedDatum::from_aim));
        let mut ranked: Vec<RankedDatum> = ranked.collect::<Option<_>>()?;
        ranked.sort_by_key(|it| it.rank);
        let reference = |it: &RankedDatum| {
            let reference = self.reference_to(it.datum.id())?;
            Some(match it.material_condition {
                Some(Condition::MaximumMaterialCondition) => {
                    reference.with(DatumModifier::MaximumMaterialRequirement)
                }
                Some(Condition::LeastMaterialCondition) => {
                    reference.with(DatumModifier::LeastMaterialRequirement)
                }
                _ => reference,
            })
        };
        ranked.iter().map(reference).collect()
    }

    pub fn frame(&mut self, id: Id) -> Option<Vec<DatumReference>> {
        if !self.frames.contains_key(&id) {
            let compartments = self.source.get(id, DatumFrame::read_compartments);
            let references = compartments.and_then(|all| {
                let each = all.into_iter();
                each.map(|it| self.compartment(it.id(), &mut 0)).collect()
            });
            self.frames.insert(id, references);
        }
        self.frames[&id].clone()
    }

    fn compartment(&self, id: Id, read: &mut usize) -> Option<DatumReference> {
        let source = self.source;
        *read += 1;
        if *read > MAX_MEMBERS {
            let cause = format_args!("contains itself, or more than {MAX_MEMBERS} others");
            source.error(
                id,
                format_args!("the common datum with the member {id} {cause}"),
            );
            return None;
        }
        let stored = source.get(id, DatumCompartment::from_aim)?;
        let mut each = |base: &Base| match *base {
            Base::DatumCompartment(member) => self.compartment(member.id(), read),
            Base::CommonDatum(common) => self.reference_to(common.id()),
            Base::Datum(datum) => self.reference_to(datum.id()),
            _ => None,
        };
        let mut reference = match &stored.base[..] {
            [] => {
                source.error(id, format_args!("the compartment {id} names no datum"));
                return None;
            }
            [only] => each(only)?,
            members => {
                DatumReference::common(members.iter().map(each).collect::<Option<Vec<_>>>()?)
            }
        };
        reference.modifiers.extend(stored.modifiers);
        for size in stored.sizes {
            let stored = source.get(size, stored::DatumSize::from_aim)?;
            let value = self.value(size.id(), Some(stored.value), None)?;
            reference.sizes.push((stored.meaning, value));
        }
        Some(reference)
    }

    fn reference_to(&self, datum: Id) -> Option<DatumReference> {
        let label = |id: Id| self.source.get(id, stored::Datum::read_label);
        let Some(common) = self.source.cast::<CommonDatum>(datum) else {
            return Some(label(datum)?.as_str().into());
        };
        let members = common.members.iter().map(|it| label(it.id()));
        let mut members: Vec<String> = members.collect::<Option<_>>()?;
        // The members are a set, and only the label has their order.
        members.sort_by_key(|member| common.label.split('-').position(|it| it.trim() == member));
        Some(match members.len() {
            0 | 1 => common.label.as_str().into(),
            _ => DatumReference::common(members.iter().map(|it| it.as_str().into())),
        })
    }
}

/// Several features as one group, where the schema expects a single one.
fn merged(mut features: Vec<Feature>) -> Option<Feature> {
    match features.len() {
        0 | 1 => features.pop(),
        _ => Some(Feature::new(
            FeatureKind::Group,
            features.iter().map(Feature::items),
        )),
    }
}
