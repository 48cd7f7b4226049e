//! The steps of a write that pick one of several kinds of target from a table.

use super::draft::Draft;
use crate::object::object_type::Read;
use crate::object::rt::{UNSHARED, Variant};
use crate::object::symbol::{Attribute, Entity};

impl Draft<'_> {
    /// The index of the first entry for the value's variant that its target fits.
    fn take(&mut self, targets: &[Variant]) -> Option<usize> {
        let fits = |&(variant, test, _): &Variant| {
            (variant.is_empty() || self.is_variant(variant)) && self.target_is(test)
        };
        targets
            .iter()
            .position(fits)
            .inspect(|&index| self.holder = targets[index].2)
    }

    /// Whether the value is one of these targets.
    pub fn takes(&mut self, targets: &[Variant]) -> bool {
        self.take(targets).is_some()
    }

    /// The same, but it fails if the target would be read back as an earlier, more specific variant.
    pub fn takes_first(&mut self, targets: &[Variant]) -> bool {
        let Some(index) = self.take(targets) else {
            return false;
        };
        for &(variant, test, _) in targets[..index]
            .iter()
            .filter(|it| it.0 != targets[index].0)
        {
            self.unless_target(test, variant);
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
        let tests: Vec<(&str, Read)> = targets
            .iter()
            .map(|&(variant, test, _)| (variant, test))
            .collect();
        self.reject(&tests)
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
