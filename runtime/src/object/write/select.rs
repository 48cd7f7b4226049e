//! The steps of a write that pick one of several kinds of target from a table.

use stepmap_schema::CollectVec;

use super::draft::Draft;
use crate::object::program::{ReadProgram, Test};
use crate::object::rt::{Slot, UNSHARED, Variant};
use crate::object::symbol::{Attribute, Entity};

impl Draft<'_> {
    /// The index of the first entry for the value's variant that its target fits.
    fn take<T: Test>(&mut self, targets: &[(&'static str, T, Slot)]) -> Option<usize> {
        let fits = |&(variant, test, _): &(&str, T, Slot)| {
            (variant.is_empty() || self.is_variant(variant)) && self.target_is_by(test.into())
        };
        targets
            .iter()
            .position(fits)
            .inspect(|&index| self.holder = targets[index].2)
    }

    /// Whether the value is one of these targets.
    pub fn takes(&mut self, targets: &[Variant]) -> bool {
        self.takes_by(targets)
    }

    #[inline]
    pub(crate) fn takes_by(&mut self, targets: &[(&'static str, impl Test, Slot)]) -> bool {
        self.take(targets).is_some()
    }

    /// The same, but it fails if the target would be read back as an earlier, more specific variant.
    pub fn takes_first(&mut self, targets: &[Variant]) -> bool {
        self.takes_first_by(targets)
    }

    #[inline]
    pub(crate) fn takes_first_by(&mut self, targets: &[(&'static str, impl Test, Slot)]) -> bool {
        let Some(index) = self.take(targets) else {
            return false;
        };
        for &(variant, test, _) in targets[..index]
            .iter()
            .filter(|it| it.0 != targets[index].0)
        {
            self.unless_target_by(test.into(), variant);
        }
        true
    }

    /// Goes to the instance that refers to this one and holds the kind of target that was taken.
    pub fn back_to_holder(
        &mut self,
        attribute: &'static Attribute,
        entity: &'static Entity,
    ) -> &mut Self {
        self.back(attribute, entity, self.holder)
    }

    /// Fails because no path takes the value; the field can refer to these targets.
    pub fn reject_target(&mut self, targets: &[Variant]) -> &mut Self {
        self.reject_target_by(targets)
    }

    #[inline]
    pub(crate) fn reject_target_by(
        &mut self,
        targets: &[(&'static str, impl Test, Slot)],
    ) -> &mut Self {
        let tests: Vec<(&str, ReadProgram)> = targets
            .iter()
            .map(|&(variant, test, _)| (variant, test.into()))
            .collect_vec();
        self.reject_by(&tests)
    }

    /// Goes to the instance that an attribute refers to: a new one, unless a row has made it and
    /// the attribute is no aggregate.
    #[inline]
    pub fn forward_to(
        &mut self,
        attribute: &'static Attribute,
        entity: &'static Entity,
    ) -> &mut Self {
        self.forward(attribute, entity, UNSHARED)
    }

    /// Goes to a new instance that refers to this one.
    #[inline]
    pub fn back_to(&mut self, attribute: &'static Attribute, entity: &'static Entity) -> &mut Self {
        self.back(attribute, entity, UNSHARED)
    }
}
