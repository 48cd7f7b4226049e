//! The first half of an update: takes old values out, and leaves their instances for the new ones.
//!
//! Clearing an appearance's lustre unsets the text of its descriptive item. If the update has a
//! new lustre, that goes into the same item; if not, `prune` deletes the item.

use super::draft::{Draft, SharedInstance};
use super::refusal;
use crate::object::measure;
use crate::object::object_type::{Role, Row};
use crate::object::read::{Cut, Direction, Link, Trail, language_is_on_owner};
use crate::object::symbol::Attribute;
use crate::{Id, Result, Value};

impl Draft<'_> {
    /// Lets writes find the shared instances that the object has on a trail already.
    pub(super) fn recall_shared_instances(
        &mut self,
        trail: &Trail,
        links: &[Link],
        is_stale: bool,
    ) {
        if links.iter().all(|link| link.slot == 0) {
            return;
        }
        let end =
            trail.own(links).end - usize::from(is_stale && matches!(trail.cut, Cut::Instance));
        for index in 1..end.min(links.len()) {
            let (number, parent) = (links[index].slot, links[index - 1].id);
            let is_known = |slot: &SharedInstance| (slot.number, slot.parent) == (number, parent);
            if number > 0
                && !self.shared_instances.iter().any(is_known)
                && let Some((_, direction)) = links[index].via
            {
                self.shared_instances.push(SharedInstance {
                    number,
                    parent,
                    instance: links[index].id,
                    direction,
                });
            }
        }
    }

    /// Takes away the value at the end of one of `row`'s trails.
    pub(super) fn clear(&mut self, row: &Row, trail: &Trail, links: &[Link]) -> Result<()> {
        let Role::Inner(attribute) = row.role else {
            if let Some(holder) = self.cut(trail, links, &trail.cut)? {
                self.mark_maybe_unused(holder);
            }
            return Ok(());
        };
        // The inner instance is there for another row or for a condition, so it stays. A measure
        // that it refers to goes whole, since only an empty attribute is filled again.
        let schema = self.graph.dictionary();
        let last_step = links.last().and_then(|link| link.via);
        let is_referred = last_step.is_some_and(|(via, direction)| {
            direction == Direction::Forward && via.find(schema) == attribute.find(schema)
        });
        let cut = match &trail.cut {
            Cut::Measure if is_referred => &Cut::Instance,
            cut => cut,
        };
        let before = self.touched.len();
        self.cut(trail, links, cut)?;
        if let Some(ownership) = &mut self.ownership {
            for touched in &self.touched[before..] {
                ownership.to_refill.insert((touched.0, touched.1));
            }
        }
        Ok(())
    }

    /// Makes the cut, after copying the instances on the way to it that others share. Returns the
    /// instance that has lost its value or link, unless an earlier cut has parted the trail.
    fn cut(&mut self, trail: &Trail, links: &[Link], cut: &Cut) -> Result<Option<Id>> {
        let own = trail.own(links);
        let is_link_cut = matches!(cut, Cut::Target | Cut::Instance);
        let last = if matches!(cut, Cut::Target) {
            own.end
        } else {
            links.len() - 1
        };
        if is_link_cut && links.len() == 1 {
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
        let (mut before, mut at) = (links[0].id, links[0].id);
        for (index, link) in (1..=last).map(|index| (index, &links[index])) {
            let (Some(via), Some(next)) = (link.via, self.still_linked(at, link)) else {
                return Ok(None);
            };
            if is_link_cut && index == last {
                let (holder, held) = if via.1 == Direction::Forward {
                    (at, next)
                } else {
                    (next, at)
                };
                self.remove_value(holder, via.0, Some(&Value::Ref(held)));
                if matches!(cut, Cut::Instance) {
                    self.mark_maybe_unused(next);
                }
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
            Cut::Value {
                attribute,
                value,
                languages,
            } => {
                self.remove_value(at, attribute, value.as_deref());
                if let (Some(name), Some(ownership)) = (languages, &mut self.ownership) {
                    let is_backed = language_is_on_owner(self.graph, attribute);
                    ownership
                        .languages
                        .push((if is_backed { before } else { at }, name));
                }
            }
            _ => {
                self.remove_value(at, &measure::VALUE, None);
                self.remove_value(at, &measure::UNIT, None);
            }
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

    fn mark_maybe_unused(&mut self, id: Id) {
        if let Some(ownership) = &mut self.ownership {
            ownership.maybe_unused.push(id);
        }
    }

    /// Takes an instance out of the assignments that give languages to one of its attributes.
    pub(super) fn drop_languages(&mut self, holder: Id, assignments: &[(Id, &Attribute)]) {
        for &(assignment, link) in assignments {
            self.remove_value(assignment, link, Some(&Value::Ref(holder)));
            self.mark_maybe_unused(assignment);
        }
    }
}
