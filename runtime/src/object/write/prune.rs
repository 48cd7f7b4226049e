//! Deletes the instances that an update or a removal has left without use.
//!
//! It works through a list of instances that may be unused. One goes if it has lost a mandatory
//! value or if nothing else refers to it, and then its neighbours join the list. So when a group's
//! last member is cleared, the empty assignment goes, and after it the role that only it had.

use stepmap_schema::{AttributeId, Slot};

use super::draft::Draft;
use super::finish::is_empty;
use super::ownership::{Ownership, is_dependent};
use super::refusal;
use super::update::OldInstances;
use crate::object::read::describe;
use crate::object::small_set::SmallSet;
use crate::{Id, Result, Value};

/// What needs an instance.
#[derive(Clone, Copy)]
enum User {
    Instance(Id),
    AnchorSection,
}

impl Draft<'_> {
    /// Removes the object's instance; what hung on it goes when the draft is finished.
    pub(super) fn remove_root(&mut self, root: Id) -> Result<()> {
        let Some(mut ownership) = self.ownership.take() else {
            return Ok(());
        };
        if let Some(user) = self.user(&ownership, root, true) {
            let user = self.name_of(user);
            return Err(refusal(
                "in-use",
                format!("it cannot be removed, since {user} refers to it"),
            ));
        }
        self.erase(&mut ownership, root);
        self.ownership = Some(ownership);
        Ok(())
    }

    /// Deletes the instances that have lost their use, and then those that only they used.
    pub(super) fn prune(&mut self, old: OldInstances) -> Result<()> {
        let stale = self
            .ownership
            .as_mut()
            .map(|ownership| std::mem::take(&mut ownership.languages));
        stale
            .into_iter()
            .flatten()
            .for_each(|(holder, name)| self.drop_languages(holder, name));
        let Some(mut ownership) = self.ownership.take() else {
            return Ok(());
        };
        // Instances that a write has gone through are in use, like the new ones that it made.
        let copies: SmallSet<Id> = ownership.copies.entries().iter().map(|it| it.1).collect();
        ownership.kept.extend(
            self.created
                .iter()
                .copied()
                .filter(|id| !copies.contains(id)),
        );
        let (mut cleared, mut noted) = (SmallSet::default(), 0);
        while let Some(id) = ownership.maybe_unused.pop() {
            cleared.extend(
                self.touched[noted..]
                    .iter()
                    .filter(|touched| touched.2.is_none())
                    .map(|touched| (touched.0, touched.1))
                    .filter(|place| !ownership.to_refill.contains(place)),
            );
            noted = self.touched.len();
            if !self.graph.contains(id)
                || ownership.kept.contains(&id)
                || ownership.is_protected(id)
            {
                continue;
            }
            let slots = self.graph.slots(id).iter();
            let mut lost = slots.filter(|slot| cleared.contains(&(id, slot.attribute)));
            let has_nothing = |slot: &Slot| is_empty(self.graph, id, slot.attribute);
            let is_broken = lost.clone().any(|slot| !slot.optional && has_nothing(slot));
            if !is_broken && !lost.all(has_nothing) {
                continue;
            }
            match self.user(&ownership, id, is_broken) {
                None if !is_broken
                    && old == OldInstances::Reuse
                    && self.is_required(&ownership, id) => {}
                None => self.erase(&mut ownership, id),
                Some(user) if is_broken => {
                    let user = self.name_of(user);
                    return Err(refusal(
                        "in-use",
                        format!(
                            "{} would have to go, but {user} refers to it",
                            describe(self.graph, id)
                        ),
                    ));
                }
                Some(_) => {}
            }
        }
        self.ownership = Some(ownership);
        Ok(())
    }

    /// Whether a chain of mandatory references leads from an instance that stays to this one. The
    /// `of_shape` of a shape aspect must stay when the last value that was stored on it goes.
    fn is_required(&self, ownership: &Ownership, id: Id) -> bool {
        let (mut open, mut seen) = (Vec::new(), SmallSet::default());
        let mut first = Some(id);
        while let Some(id) = first.take().or_else(|| open.pop()) {
            for (referrer, by) in self.graph.referrers(id) {
                // Others' instances are not followed, as a shared context has very many of them.
                let Some(by) = by.filter(|&by| ownership.references.contains(&(referrer, by, id)))
                else {
                    if is_dependent(self.graph, by) {
                        continue;
                    }
                    break;
                };
                let is_mandatory = self
                    .graph
                    .slot(referrer, by)
                    .is_some_and(|slot| !slot.optional);
                if is_mandatory && self.graph.member_count(referrer, by) == 0 {
                    if ownership.kept.contains(&referrer) {
                        return true;
                    }
                    open.extend(seen.insert(referrer).then_some(referrer));
                }
            }
        }
        false
    }

    /// Who needs the instance, apart from the object that is being changed.
    fn user(&self, ownership: &Ownership, id: Id, is_broken: bool) -> Option<User> {
        let is_user = |&(referrer, by): &(Id, Option<AttributeId>)| {
            let is_ours = by.is_some_and(|by| ownership.references.contains(&(referrer, by, id)));
            // An instance off the trails serves a condition of its referrer, and lives as long as that.
            let is_condition = !ownership.on_trails.contains(&id) && !is_broken;
            referrer != id && !is_dependent(self.graph, by) && (!is_ours || is_condition)
        };
        // A refusal names the first user in the file. Otherwise any will do.
        let found = match is_broken {
            true => self.graph.referrers(id).find(is_user),
            false => self.graph.referrers_as_stored(id).find(is_user),
        };
        match found {
            Some((referrer, _)) => Some(User::Instance(referrer)),
            None => self.graph.is_anchored(id).then_some(User::AnchorSection),
        }
    }

    fn name_of(&self, user: User) -> String {
        match user {
            User::Instance(id) => describe(self.graph, id),
            User::AnchorSection => "the anchor section".to_owned(),
        }
    }

    /// Removes an instance, and marks its neighbours as possibly unused.
    fn erase(&mut self, ownership: &mut Ownership, id: Id) {
        let referrers: Vec<(Id, AttributeId)> = self
            .graph
            .referrers(id)
            .filter_map(|(referrer, by)| Some((referrer, by?)))
            .collect();
        for (referrer, by) in referrers
            .into_iter()
            .filter(|(referrer, _)| *referrer != id)
        {
            if self.graph.member_count(referrer, by) == 0 {
                self.graph.put(referrer, by, Value::Unset);
            }
            while self.graph.holds(referrer, by, id) {
                let count = self.graph.member_count(referrer, by);
                self.graph.remove_member(referrer, by, &Value::Ref(id));
                if self.graph.member_count(referrer, by) == count {
                    self.graph.put(referrer, by, Value::Unset);
                }
            }
            self.touched.push((referrer, by, None));
            ownership.maybe_unused.push(referrer);
        }
        ownership.maybe_unused.extend(self.graph.references(id));
        self.graph.erase(id);
    }
}
