//! Writes required branches that meet again, as in `[a.x -> b] [a.y -> b]`. The first is the path
//! itself; each other is written from their common start to the instance that the first has reached.

use std::mem;

use super::draft::Draft;
use crate::object::datum::{Datum, Scalar};
use crate::object::object_type::Write;
use crate::object::program::WriteProgram;

impl Draft<'_> {
    /// Remembers this instance as the start of a branch.
    pub fn fork(&mut self) -> &mut Self {
        self.fork = self.at;
        self
    }

    /// Runs `branch` from that start, with this instance as its target.
    pub fn rejoin(&mut self, branch: Write) -> &mut Self {
        self.rejoin_by(branch.into())
    }

    pub(crate) fn rejoin_by(&mut self, branch: WriteProgram) -> &mut Self {
        let Some(at) = self.at else { return self };
        let value = mem::replace(&mut self.value, Datum::new(Scalar::Handle(at)));
        self.rejoin_at_target_by(branch).value = value;
        self
    }

    /// Runs `branch` from that start, to the value's target.
    pub fn rejoin_at_target(&mut self, branch: Write) -> &mut Self {
        self.rejoin_at_target_by(branch.into())
    }

    pub(crate) fn rejoin_at_target_by(&mut self, branch: WriteProgram) -> &mut Self {
        let position = (self.at, self.previous, self.is_foreign);
        self.at = self.fork;
        branch.run(self);
        (self.at, self.previous, self.is_foreign) = position;
        self
    }
}
