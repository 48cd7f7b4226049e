//! The datums of a feature control frame. The schema wants equal ones stored once for a part.

use stepmap::{ArmObject, ErrorKind, Id, Ref, Result};
use stepmap_ap242::{
    self as stored, DatumCompartment, DatumCompartmentBase as Base, DatumCompartmentKind,
    DatumFrame, GeometricTolerance, RankedDatum, RankedDatumMaterialCondition as Condition,
    ToleranceZone,
};

use super::{Editor, refuse};
use crate::pmi::{DatumModifier, DatumReference};
use crate::source::Lookup;

impl Editor {
    /// Gives a tolerance its datums: as a frame, or one by one in AP214 and AP203, which have none.
    pub(super) fn add_references(
        &mut self,
        tolerance: &mut GeometricTolerance,
        references: &[DatumReference],
    ) -> Result<()> {
        let error = match self.frame(references) {
            Ok(frame) => {
                tolerance.frames.push(frame);
                return Ok(());
            }
            Err(error) if error.kind() == ErrorKind::Schema => error,
            Err(error) => return Err(error),
        };
        for (reference, rank) in references.iter().zip(1..) {
            let is_simple = reference.members.is_empty() && reference.sizes.is_empty();
            let condition = match reference.modifiers[..] {
                [] if is_simple => None,
                [DatumModifier::MaximumMaterialRequirement] if is_simple => {
                    Some(Condition::MaximumMaterialCondition)
                }
                [DatumModifier::LeastMaterialRequirement] if is_simple => {
                    Some(Condition::LeastMaterialCondition)
                }
                _ => return Err(error),
            };
            let mut ranked = RankedDatum::new(rank, self.datum_named(&reference.label)?.into());
            ranked.material_condition = condition;
            tolerance.ranked_datums.push(self.put(&ranked)?);
        }
        Ok(())
    }

    pub(super) fn frame(&mut self, references: &[DatumReference]) -> Result<Ref<DatumFrame>> {
        if !(1..=3).contains(&references.len()) {
            return refuse(format_args!(
                "a frame has one to three datums, not {}",
                references.len()
            ));
        }
        let (frames, mut reader) = (self.of_part::<DatumFrame>(), self.reader());
        if let Some(&equal) = frames
            .iter()
            .find(|&&id| reader.frame(id).as_deref() == Some(references))
        {
            return Ok(equal.into());
        }
        let names = Vec::from_iter(
            frames
                .iter()
                .filter_map(|&id| self.source.get(id, DatumFrame::read_name)),
        );
        let labels = Vec::from_iter(references.iter().map(|it| &*it.label)).join("|");
        let numbered = (2..).map(|number| format!("{labels} ({number})"));
        let name = [labels.clone()]
            .into_iter()
            .chain(numbered)
            .find(|it| !names.contains(it));
        let mut frame = DatumFrame::new(name.unwrap_or_default(), self.shape, []);
        for reference in references {
            frame
                .compartments
                .push(self.add_compartment(reference, DatumCompartmentKind::Whole)?);
        }
        self.put(&frame)
    }

    fn add_compartment(
        &mut self,
        reference: &DatumReference,
        kind: DatumCompartmentKind,
    ) -> Result<Ref<DatumCompartment>> {
        let mut compartment = DatumCompartment::new(kind, self.shape);
        match &reference.members[..] {
            [] => compartment
                .base
                .push(Base::Datum(self.datum_named(&reference.label)?.into())),
            [_] => return refuse("a common datum has at least two members"),
            members => {
                for member in members {
                    let member = self.add_compartment(member, DatumCompartmentKind::Member)?;
                    compartment.base.push(Base::DatumCompartment(member));
                }
            }
        }
        compartment.modifiers.clone_from(&reference.modifiers);
        for (meaning, value) in &reference.sizes {
            let size = stored::DatumSize::new(*meaning, self.measure_of(value)?);
            compartment.sizes.push(self.put(&size)?);
        }
        self.put(&compartment)
    }

    /// The objects of a type that belong to the part.
    fn of_part<T: ArmObject>(&self) -> Vec<Id> {
        let mut ids = self.source.ids::<T>();
        ids.retain(|&id| self.source.owner_of_pmi(id) == Some(self.part));
        ids
    }

    /// The part's datums with this letter; several only where an exporter repeats one.
    pub(super) fn datums_named(&self, label: &str) -> Vec<Id> {
        let mut ids = self.of_part::<stored::Datum>();
        ids.retain(|&id| {
            self.source
                .get(id, stored::Datum::read_label)
                .is_some_and(|it| it == label)
        });
        ids
    }

    fn datum_named(&self, label: &str) -> Result<Id> {
        match self.datums_named(label).first() {
            Some(&id) => Ok(id),
            None => refuse(format_args!(
                "the part {} has no datum `{label}`; add that first",
                self.part
            )),
        }
    }

    /// Removes those of the frames that no tolerance and no zone uses.
    pub(super) fn prune_frames(&mut self, frames: impl IntoIterator<Item = Id>) -> Result<()> {
        for id in frames {
            if self.source.is::<DatumFrame>(id) && self.user_of_frame(id).is_none() {
                let frame: DatumFrame = self.get(id)?;
                self.remove_attachments(id)?;
                self.remove::<DatumFrame>(id)?;
                self.prune_compartments(frame.compartments.iter().map(|it| it.id()).collect())?;
            }
        }
        Ok(())
    }

    pub(super) fn user_of_frame(&self, id: Id) -> Option<Id> {
        let source = &self.source;
        let is_user =
            |&it: &Id| source.is::<GeometricTolerance>(it) || source.is::<ToleranceZone>(it);
        source.referrers(id).find(is_user)
    }

    /// Removes those of the compartments that nothing holds, with their members.
    pub(super) fn prune_compartments(&mut self, mut loose: Vec<Id>) -> Result<()> {
        while let Some(id) = loose.pop() {
            let source = &self.source;
            let is_holder = |it| source.is::<DatumFrame>(it) || source.is::<DatumCompartment>(it);
            if !source.is::<DatumCompartment>(id) || source.referrers(id).any(is_holder) {
                continue;
            }
            let compartment: DatumCompartment = self.get(id)?;
            self.remove_zones(id)?;
            self.remove_attachments(id)?;
            self.remove::<DatumCompartment>(id)?;
            self.prune::<stored::DatumSize>(compartment.sizes);
            loose.extend(compartment.base.iter().filter_map(|base| match base {
                Base::DatumCompartment(member) => Some(member.id()),
                _ => None,
            }));
        }
        Ok(())
    }
}
