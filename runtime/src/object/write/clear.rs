//! The first half of an update: takes old values out, and leaves their instances for the new ones.
//!
//! Clearing an appearance's lustre unsets the text of its descriptive item. If the update has a
//! new lustre, that goes into the same item; if not, `prune` deletes the item.

use super::draft::{Draft, SharedInstance};
use super::refusal;
use crate::object::object_type::{Role, Row};
use crate::object::read::{Cut, Direction, Link, Trail};
use crate::object::{language, measure};
use crate::{Id, Result, Value};

impl Draft<'_> {
    /// Lets writes find the shared instances that the object has already.
    pub(super) fn recall_shared_instances(&mut self, kept: &[&Trail], stale: &[&Trail]) {
        for (trail, is_stale) in kept
            .iter()
            .map(|trail| (trail, false))
            .chain(stale.iter().map(|trail| (trail, true)))
        {
            let end = trail.own().end - usize::from(is_stale && matches!(trail.cut, Cut::Instance));
            for pair in trail.links[..end.min(trail.links.len())].windows(2) {
                let (number, parent) = (pair[1].slot, pair[0].id);
                let is_new = number > 0
                    && self
                        .shared_instances
                        .iter()
                        .all(|slot| (slot.number, slot.parent) != (number, parent));
                if let (true, Some((_, direction))) = (is_new, pair[1].via) {
                    self.shared_instances.push(SharedInstance {
                        number,
                        parent,
                        instance: pair[1].id,
                        direction,
                    });
                }
            }
        }
    }

    /// Takes away the value at the end of one of `row`'s trails.
    pub(super) fn clear(&mut self, row: &Row, trail: &Trail) -> Result<()> {
        let Role::Inner(attribute) = row.role else {
            let holder = self.cut(trail, &trail.cut)?;
            self.mark_maybe_unused(holder);
            return Ok(());
        };
        // The inner instance is there for another row or for a condition, so it stays. A measure
        // that it refers to goes whole, since only an empty attribute is filled again.
        let schema = self.graph.dictionary();
        let last_step = trail.links.last().and_then(|link| link.via);
        let is_referred = last_step.is_some_and(|(via, direction)| {
            direction == Direction::Forward && via.find(schema) == attribute.find(schema)
        });
        let cut = match &trail.cut {
            Cut::Measure if is_referred => &Cut::Instance,
            cut => cut,
        };
        let before = self.touched.len();
        self.cut(trail, cut)?;
        if let Some(ownership) = &mut self.ownership {
            let cleared = self.touched[before..].iter();
            ownership
                .to_refill
                .extend(cleared.map(|touched| (touched.0, touched.1)));
        }
        Ok(())
    }

    /// Makes the cut, after copying the instances on the way to it that others share. Returns the
    /// instance that has lost its value or link, unless an earlier cut has parted the trail.
    fn cut(&mut self, trail: &Trail, cut: &Cut) -> Result<Option<Id>> {
        let own = trail.own();
        let is_link_cut = matches!(cut, Cut::Target | Cut::Instance);
        let last = if matches!(cut, Cut::Target) {
            own.end
        } else {
            trail.links.len() - 1
        };
        if is_link_cut && trail.links.len() == 1 {
            return Err(refusal(
                "decides-instance",
                "it decides what the object's instance is, and cannot be changed; remove the object and add another",
            ));
        } else if !is_link_cut && last < own.start && last > 0 {
            return Err(refusal(
                "stored-in-target",
                "its value is in an instance of another attribute's target; update that instead",
            ));
        }
        let (mut before, mut at) = (trail.links[0].id, trail.links[0].id);
        for index in 1..=last {
            let link = trail.links[index];
            let (Some(via), Some(next)) = (link.via, self.still_linked(at, &link)) else {
                return Ok(None);
            };
            if is_link_cut && index == last {
                let (holder, held) = if via.1 == Direction::Forward {
                    (at, next)
                } else {
                    (next, at)
                };
                self.remove_value(holder, via.0, Some(&Value::Ref(held)));
                self.mark_maybe_unused(matches!(cut, Cut::Instance).then_some(next));
                return Ok(Some(at));
            }
            (before, at) = (
                at,
                if own.contains(&index) {
                    self.unshare(at, via, next)?
                } else {
                    next
                },
            );
        }
        match cut {
            Cut::Value(attribute, value, languages) => {
                self.remove_value(at, attribute, Some(value));
                let stale =
                    languages.map(|(name, is_backed)| (if is_backed { before } else { at }, name));
                self.ownership
                    .iter_mut()
                    .for_each(|ownership| ownership.languages.extend(stale));
            }
            _ => [&measure::VALUE, &measure::UNIT]
                .into_iter()
                .for_each(|attribute| self.remove_value(at, attribute, None)),
        }
        Ok(Some(at))
    }

    /// The instance of a link, unless a copy or an earlier cut has parted it from `from`.
    fn still_linked(&self, from: Id, link: &Link) -> Option<Id> {
        let (attribute, direction) = link.via?;
        let (attribute, next) = (
            attribute.find(self.graph.dictionary())?,
            self.ownership.as_ref()?.current(link.id),
        );
        let (holder, held) = if direction == Direction::Forward {
            (from, next)
        } else {
            (next, from)
        };
        self.graph.holds(holder, attribute, held).then_some(next)
    }

    fn mark_maybe_unused(&mut self, instances: impl IntoIterator<Item = Id>) {
        if let Some(ownership) = &mut self.ownership {
            ownership.maybe_unused.extend(instances);
        }
    }

    /// Takes an instance out of the assignments that give languages to one of its attributes.
    pub(super) fn drop_languages(&mut self, holder: Id, name: &str) {
        for (assignment, link) in language::assignments(self.graph, holder, name) {
            self.remove_value(assignment, link, Some(&Value::Ref(holder)));
            self.mark_maybe_unused([assignment]);
        }
    }
}
