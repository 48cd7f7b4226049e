//! The names under which the code of release 0.1.0 calls some steps. Users keep that code.

#![allow(missing_docs, reason = "each is documented under its present name")]

use super::object_type::Read;
use super::rt::{Attribute, Draft, Variant, Walk};

impl Walk<'_> {
    #[inline]
    pub fn borrowed(&mut self) -> &mut Self {
        self.owned_by_field()
    }

    #[inline]
    pub fn lent(&mut self) -> &mut Self {
        self.owned_by_target()
    }

    #[inline]
    pub fn handles(&mut self) -> &mut Self {
        self.references()
    }

    #[inline]
    pub fn handles_of(&mut self, targets: &[Variant]) -> &mut Self {
        self.references_to(targets)
    }
}

impl Draft<'_> {
    #[inline]
    pub fn borrow(&mut self, steps: Read, field: &'static str) -> &mut Self {
        self.follow_field(steps, field)
    }

    #[inline]
    pub fn enrol(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.add_to_target(attribute)
    }
}
