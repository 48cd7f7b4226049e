//! The steps of a write that depend on what other rows have written.

use super::draft::Draft;
use super::refusal;
use crate::Id;
use crate::object::object_type::{Read, Write};
use crate::object::program::{ReadProgram, WriteProgram};
use crate::object::symbol::Attribute;

/// A condition that is looked at once all rows are written, since a row may meet it.
#[derive(Clone, Copy)]
pub(super) struct Pending {
    pub at: Id,
    pub test: ReadProgram,
    /// What makes it true; without this it is only checked.
    pub make: Option<WriteProgram>,
    pub row: Option<&'static str>,
}

impl Draft<'_> {
    /// Once all rows are written, runs `make` here unless the test holds by then.
    pub fn ensure(&mut self, test: Read, make: Write) -> &mut Self {
        self.ensure_by(test.into(), make.into())
    }

    #[inline]
    pub(crate) fn ensure_by(&mut self, test: ReadProgram, make: WriteProgram) -> &mut Self {
        self.postpone(test, Some(make))
    }

    /// Once all is written, the test must hold here.
    pub fn require(&mut self, test: Read) -> &mut Self {
        self.require_by(test.into())
    }

    #[inline]
    pub(crate) fn require_by(&mut self, test: ReadProgram) -> &mut Self {
        self.postpone(test, None)
    }

    fn postpone(&mut self, test: ReadProgram, make: Option<WriteProgram>) -> &mut Self {
        self.attempt(|draft, at| {
            let (make, row) = (make.filter(|_| !draft.is_foreign), draft.row);
            // The members of a set pass the same condition one after another.
            let is_repeat = draft.pending.last().is_some_and(|last| {
                last.at == at
                    && last.test.address() == test.address()
                    && last.make.is_some() == make.is_some()
            });
            if !is_repeat {
                draft.pending.push(Pending {
                    at,
                    test,
                    make,
                    row,
                });
            }
            Ok(())
        })
    }

    /// Runs `make` unless a row has given the attribute a value.
    pub fn unless_set(&mut self, attribute: &'static Attribute, make: Write) -> &mut Self {
        self.unless_set_by(attribute, make.into())
    }

    #[inline]
    pub(crate) fn unless_set_by(
        &mut self,
        attribute: &'static Attribute,
        make: WriteProgram,
    ) -> &mut Self {
        self.attempt(|draft, at| {
            let value = attribute
                .find(draft.graph.dictionary())
                .and_then(|id| draft.graph.value(at, id));
            if value.is_some_and(|value| !attribute.any_part(value, |part| !part.is_unset())) {
                make.run(draft);
            }
            draft.error.take().map_or(Ok(()), Err)
        })
    }

    /// Follows `way` through the instances that the field `from` has written, for a path that starts
    /// at that field's target. A workpiece's bounding geometry is a shape of its raw piece.
    pub fn follow_field(&mut self, way: Read, from: &'static str) -> &mut Self {
        self.follow_field_by(way.into(), from)
    }

    #[inline]
    pub(crate) fn follow_field_by(&mut self, way: ReadProgram, from: &'static str) -> &mut Self {
        self.attempt(|draft, at| {
            let reached = draft.walk(at, way, |walk| walk.first());
            let reached =
                reached.ok_or_else(|| {
                    refusal("needs-other-attribute", format!(
                    "its path runs through the value of `{from}`, and there is none that fits"
                )).related_to(vec![from])
                })?;
            draft.stand_at(reached).is_foreign = true;
            Ok(())
        })
    }

    /// Whether the object's instance passes a test.
    pub fn object_is(&mut self, test: Read) -> bool {
        self.object_is_by(test.into())
    }

    #[inline]
    pub(crate) fn object_is_by(&mut self, test: ReadProgram) -> bool {
        self.root.is_some_and(|root| self.holds(root, test))
    }
}
