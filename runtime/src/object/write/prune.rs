//! Deletes the instances that an update or a removal has left without use.
//!
//! It works through a list of instances that may be unused. One goes if it has lost a mandatory
//! value or if nothing else refers to it, and then its neighbours join the list. So when a group's
//! last member is cleared, the empty assignment goes, and after it the role that only it had.

use stepmap_schema::{AttributeId, CollectVec};

use super::draft::Draft;
use super::finish::is_empty;
use super::ownership::{Ownership, is_dependent};
use super::refusal;
use super::update::OldInstances;
use crate::object::language;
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
        let Some(ownership) = &mut self.ownership else {
            return Ok(());
        };
        for &(holder, name) in &std::mem::take(&mut ownership.languages) {
            self.drop_languages(holder, &language::assignments(self.graph, holder, name));
        }
        let Some(mut ownership) = self.ownership.take() else {
            return Ok(());
        };
        // Instances that a write has gone through are in use, like the new ones that it made.
        let mut copies = SmallSet::default();
        for &(_, copy) in ownership.copies.entries() {
            copies.insert(copy);
        }
        for &id in &self.created {
            if !copies.contains(&id) {
                ownership.keep(id);
            }
        }
        let (mut cleared, mut noted) = (SmallSet::default(), 0);
        while let Some(id) = ownership.maybe_unused.pop() {
            for (holder, attribute, added) in &self.touched[noted..] {
                let place = (*holder, *attribute);
                if added.is_none() && !ownership.to_refill.contains(&place) {
                    cleared.insert(place);
                }
            }
            noted = self.touched.len();
            if !self.graph.contains(id)
                || ownership.use_of(id).is_kept
                || ownership.is_protected(id)
            {
                continue;
            }
            let (mut is_broken, mut is_refilled) = (false, false);
            for slot in self.graph.slots(id) {
                if cleared.contains(&(id, slot.attribute)) {
                    match is_empty(self.graph, id, slot.attribute) {
                        true => is_broken |= !slot.optional,
                        false => is_refilled = true,
                    }
                }
            }
            if !is_broken && is_refilled {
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
                    if ownership.use_of(referrer).is_kept {
                        return true;
                    }
                    if seen.insert(referrer) {
                        open.push(referrer);
                    }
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
            let is_condition = !ownership.use_of(id).is_on_trail && !is_broken;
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
        for &(referrer, by) in &self.graph.referrers(id).collect_vec() {
            let (Some(by), true) = (by, referrer != id) else {
                continue;
            };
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
        self.graph.add_references(id, &mut ownership.maybe_unused);
        self.graph.erase(id);
    }
}
