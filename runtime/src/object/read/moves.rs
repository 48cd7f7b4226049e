//! The steps of a read that go on to other instances.

use stepmap_schema::{AttributeId, Set};

use super::stop::Step;
use super::walk::{Direction, Link, Owner, Walk, dedup_tail};
use crate::Id;
use crate::graph::ValueRef;
use crate::object::object_type::Read;
use crate::object::program::ReadProgram;
use crate::object::symbol::{Attribute, Part};

impl<'g> Walk<'g> {
    /// Moves on from each instance; `reach` pushes the next ones.
    #[inline]
    fn hop(
        &mut self,
        attribute: &'static Attribute,
        step: Step,
        fans_out: bool,
        reach: impl Fn(&mut Self, usize, AttributeId),
    ) -> &mut Self {
        if fans_out && self.links.len() > self.start + 1 {
            // Otherwise the ways to an instance would multiply with each step.
            dedup_tail(&mut self.links, self.start, |link| link.id);
        }
        let (start, end) = (self.start, self.links.len());
        if start < end {
            if let Some(id) = attribute.find(self.graph.dictionary()) {
                for index in start..end {
                    reach(self, index, id);
                }
            }
            if self.links.len() == end {
                self.end_at(self.links[end - 1].id, step);
            }
        }
        self.start = end;
        self
    }

    #[inline]
    fn push(&mut self, id: Id, parent: usize, via: (&'static Attribute, Direction)) {
        self.links.push(Link {
            id,
            via: Some(via),
            slot: 0,
            owner: Owner::Object,
            parent: parent as u32,
        });
    }

    /// Goes to the instances that an attribute refers to.
    pub fn forward(&mut self, attribute: &'static Attribute) -> &mut Self {
        if attribute.part != Part::Each || (self.start, self.links.len()) != (0, 1) {
            return self.follow(attribute);
        }
        let from = self.links[0].id;
        if self
            .members_of
            .is_some_and(|(id, known)| id == from && std::ptr::eq(known, attribute))
        {
            self.links.extend_from_slice(&self.members);
            self.start = 1;
        } else if self.follow(attribute).has_any() && self.fault.is_none() {
            self.members.clear();
            self.members.extend_from_slice(&self.links[1..]);
            self.members_of = Some((from, attribute));
        }
        self
    }

    fn follow(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.hop(
            attribute,
            Step::Forward(attribute),
            matches!(attribute.part, Part::Each | Part::Nested),
            |walk, index, id| {
                let (graph, from) = (walk.graph, walk.links[index].id);
                let Some(value) = walk.stored(from, attribute, id) else {
                    return;
                };
                attribute.each_part(value, |part| match part.as_id() {
                    Some(next) if graph.contains(next) => {
                        walk.push(next, index, (attribute, Direction::Forward))
                    }
                    Some(next) => walk.fail_at_absent(from, attribute, next),
                    // A select may hold a value instead, which another route reads.
                    None if part.is_unset() || part.is_derived() || part.typed().is_some() => {}
                    None => walk.fail(
                        from,
                        format_args!("{attribute} holds {part} where a reference should be"),
                    ),
                });
            },
        )
    }

    #[cold]
    fn fail_at_absent(&mut self, from: Id, attribute: &Attribute, absent: Id) {
        let (uri, is_first) = (self.graph.external_uri(absent), self.fault.is_none());
        let whereabouts = uri.map_or("does not exist".to_owned(), |uri| {
            format!("is in another file, <{uri}>")
        });
        self.fail(
            from,
            format_args!("{attribute} refers to {absent}, which {whereabouts}"),
        );
        if is_first && uri.is_some() {
            self.fault = self.fault.take().map(|it| it.with_code("in-another-file"));
        }
    }

    /// Goes to the instances that refer to these by an attribute.
    pub fn back(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.hop(attribute, Step::Back(attribute), true, |walk, index, id| {
            let (graph, from) = (walk.graph, walk.links[index].id);
            for next in graph.referrers_by(from, id) {
                let is_elsewhere = matches!(attribute.part, Part::Nth(_))
                    && !graph.value(next, id).is_some_and(|value| {
                        attribute.any_part(value, |part| part.as_id() == Some(from))
                    });
                if !is_elsewhere {
                    walk.push(next, index, (attribute, Direction::Backward));
                }
            }
        })
    }

    /// The value of an attribute. It is a fault if the instance should have it and does not.
    #[inline]
    pub(super) fn stored(
        &mut self,
        at: Id,
        attribute: &'static Attribute,
        id: AttributeId,
    ) -> Option<ValueRef<'g>> {
        let value = self.graph.value(at, id);
        if value.is_none() && self.graph.slot(at, id).is_some() {
            self.fail(
                at,
                format_args!("it has too few parameters, and lacks {attribute}"),
            );
        }
        value
    }

    /// Repeats some steps, and stands at all that one or more rounds reach.
    pub fn tree(&mut self, steps: Read) -> &mut Self {
        self.tree_by(steps.into())
    }

    #[inline]
    pub(crate) fn tree_by(&mut self, steps: ReadProgram) -> &mut Self {
        let (mut seen, mut reached) = (Set::default(), Vec::new());
        while self.has_any() {
            steps.run(self);
            self.retain(Some(Step::Alternatives), |walk, index| {
                seen.insert(walk.links[index].id)
            });
            reached.extend_from_slice(&self.links[self.start..]);
            // The next round may thin its start, so it gets copies.
            let end = self.links.len();
            self.links.extend_from_within(self.start..);
            self.start = end;
        }
        self.links.append(&mut reached);
        self
    }
}
