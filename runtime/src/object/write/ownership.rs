//! Which instances are an object's own, and copy-on-write for those that it shares.
//!
//! A file may give two parts their attributes through one representation. Before an update changes
//! it for one part, that part gets a copy, and the other keeps the original.

use stepmap_schema::{AttributeId, CollectVec, Map, PushAll};

use super::draft::Draft;
use super::refusal;
use crate::object::datum::Datum;
use crate::object::language;
use crate::object::read::{Direction, Owner, Trace, describe};
use crate::object::small_set::SmallSet;
use crate::object::symbol::{Attribute, Part};
use crate::{Graph, Id, Result, Value};

/// What an instance is to an object.
#[derive(Clone, Copy, Default)]
pub(super) struct Use {
    /// The object's instance or an inner instance, also one that it has copied since.
    is_own: bool,
    /// It leads to a value, and does not only serve a condition.
    pub is_on_trail: bool,
    /// It still carries a value.
    pub is_kept: bool,
    /// A target, or an instance on a path that belongs to one. It is neither copied nor deleted.
    is_protected: bool,
}

/// An object's instances as they were before an update or a removal.
pub(super) struct Ownership {
    pub root: Id,
    instances: SmallSet<Id>,
    /// For each of these, what it is to the object.
    uses: Vec<Use>,
    /// The references between all these, as referrer, attribute and instance referred to.
    pub references: SmallSet<(Id, AttributeId, Id)>,
    /// The object's copy of each instance that it shared.
    pub copies: Map<Id, Id>,
    /// Instances that have lost a value, and may be of no more use.
    pub maybe_unused: Vec<Id>,
    /// The cleared attributes of inner instances, which get their new values after the pruning.
    pub to_refill: SmallSet<(Id, AttributeId)>,
    /// Texts that were cleared, by instance and name, and whose languages go unless rewritten.
    pub languages: Vec<(Id, &'static str)>,
}

impl Ownership {
    /// Takes the references out of the trace. Only the root is kept so far.
    pub fn new(root: Id, trace: &mut Trace, wanted: &[Datum]) -> Self {
        let mut ownership = Self {
            root,
            instances: SmallSet::default(),
            uses: Vec::with_capacity(32),
            references: std::mem::take(&mut trace.references),
            copies: Map::default(),
            maybe_unused: Vec::with_capacity(16),
            to_refill: SmallSet::default(),
            languages: Vec::new(),
        };
        for &id in &trace.own {
            ownership.use_mut(id).is_own = true;
        }
        for trail in &trace.trails {
            for link in trace.links(trail) {
                let usage = ownership.use_mut(link.id);
                usage.is_on_trail = true;
                usage.is_protected |= link.owner != Owner::Object;
            }
            ownership.protect_targets(&trail.datum);
        }
        for datum in wanted {
            ownership.protect_targets(datum);
        }
        ownership.keep(root);
        ownership
    }

    fn protect_targets(&mut self, datum: &Datum) {
        datum
            .scalar
            .each_target(&mut |id| self.use_mut(id).is_protected = true);
    }

    pub fn use_of(&self, id: Id) -> Use {
        match self.instances.position(&id) {
            Some(position) => self.uses[position],
            None => Use::default(),
        }
    }

    #[inline]
    fn use_mut(&mut self, id: Id) -> &mut Use {
        let position = self.instances.position(&id).unwrap_or(self.uses.len());
        if position == self.uses.len() {
            self.instances.push(id);
            self.uses.push(Use::default());
        }
        &mut self.uses[position]
    }

    pub fn is_protected(&self, id: Id) -> bool {
        id != self.root && self.use_of(id).is_protected
    }

    fn is_own(&self, id: Id) -> bool {
        self.use_of(id).is_own && !self.copies.contains_key(&id)
    }

    pub fn keep(&mut self, id: Id) {
        self.use_mut(id).is_kept = true;
    }

    /// The object's copy of an instance, or the instance if it has none.
    pub fn current(&self, id: Id) -> Id {
        self.copies.get(&id).copied().unwrap_or(id)
    }

    fn replace(&mut self, original: Id, copy: Id) {
        *self.use_mut(copy) = Use {
            is_own: true,
            is_protected: false,
            ..self.use_of(original)
        };
        self.copies.insert(original, copy);
        let moved = |id: Id| if id == original { copy } else { id };
        for &(from, attribute, to) in std::mem::take(&mut self.references).iter() {
            self.references.insert((moved(from), attribute, moved(to)));
        }
    }
}

/// Whether an instance that refers by this attribute only stores a derived attribute.
pub(super) fn is_backing(graph: &Graph, attribute: Option<AttributeId>) -> bool {
    graph
        .dictionary()
        .backings()
        .iter()
        .any(|backing| Some(backing.link) == attribute)
}

/// Whether an instance that refers by this attribute only describes the one that it refers to, and
/// so is copied and deleted with it: an `id_attribute`, or the assignment of a language.
pub(super) fn is_dependent(graph: &Graph, attribute: Option<AttributeId>) -> bool {
    attribute.is_some()
        && (is_backing(graph, attribute)
            || language::links()
                .iter()
                .any(|link| link.find(graph.dictionary()) == attribute))
}

/// Whether the referrer only says something about a set of instances, as an approval does.
fn is_annotation(graph: &Graph, referrer: Id, attribute: Option<AttributeId>) -> bool {
    attribute.is_some_and(|attribute| graph.member_count(referrer, attribute) > 0)
        && graph
            .referrers(referrer)
            .all(|(_, by)| is_dependent(graph, by))
}

impl Draft<'_> {
    /// The instance that `from` reaches by `via`, or a copy of it if others use it too.
    pub(super) fn unshare(
        &mut self,
        from: Id,
        via: (&'static Attribute, Direction),
        instance: Id,
    ) -> Result<Id> {
        let (graph, attribute) = (&*self.graph, via.0.require(self.graph.dictionary())?);
        let Some(ownership) = self
            .ownership
            .as_ref()
            .filter(|ownership| !self.is_new(instance) && instance != ownership.root)
        else {
            return Ok(instance);
        };
        let is_other = |(referrer, by): (Id, Option<AttributeId>)| {
            let is_ours = ownership.is_own(referrer)
                || self.is_new(referrer)
                || by.is_some_and(|by| ownership.references.contains(&(referrer, by, instance)));
            !is_ours
                && !is_dependent(graph, by)
                && (by == Some(attribute) || !is_annotation(graph, referrer, by))
        };
        let is_shared = match via.1 {
            Direction::Forward => graph.referrers(instance).any(is_other),
            Direction::Backward => {
                via.0.part == Part::Each && graph.member_count(instance, attribute) > 1
            }
        };
        if is_shared {
            self.replace_by_copy(from, via, attribute, instance)
        } else {
            Ok(instance)
        }
    }

    /// Copies `original` with its dependents, and makes `from` reach the copy in its place.
    fn replace_by_copy(
        &mut self,
        from: Id,
        via: (&'static Attribute, Direction),
        attribute: AttributeId,
        original: Id,
    ) -> Result<Id> {
        let copy = self.copy(
            original,
            (via.1 == Direction::Backward).then_some(attribute),
        )?;
        for (dependent, by) in self.dependents(original) {
            if is_backing(self.graph, Some(by)) {
                let own = self.copy(dependent, Some(by))?;
                self.graph.put(own, by, Value::Ref(copy));
                if let Some(ownership) = &mut self.ownership {
                    ownership.replace(dependent, own);
                }
            } else {
                self.graph.push_member(dependent, by, Value::Ref(copy));
            }
        }
        match (via.1, via.0.part) {
            (Direction::Forward, Part::Whole) => self.graph.put(from, attribute, Value::Ref(copy)),
            (Direction::Forward, _) => self.edit_members(from, attribute, &|members| {
                for member in members {
                    if *member == Value::Ref(original) {
                        *member = Value::Ref(copy);
                    }
                }
            }),
            (Direction::Backward, _) => {
                self.remove_value(original, via.0, Some(&Value::Ref(from)));
                self.store(copy, via.0, Value::Ref(from))?;
            }
        }
        for slot in &mut self.shared_instances {
            if slot.instance == original {
                slot.instance = copy;
            } else if slot.parent == original && slot.direction == Direction::Forward {
                slot.parent = copy;
            }
        }
        if let Some(ownership) = &mut self.ownership {
            ownership.replace(original, copy);
        }
        Ok(copy)
    }

    /// The dependents of an instance, found without going through all its referrers. A context may
    /// have millions.
    pub(super) fn dependents(&self, id: Id) -> Vec<(Id, AttributeId)> {
        let schema = self.graph.dictionary();
        let mut links = schema
            .backings()
            .iter()
            .map(|backing| backing.link)
            .collect_vec();
        for link in &language::links() {
            links.push_all(link.find(schema));
        }
        let mut dependents = Vec::new();
        for &link in &links {
            for dependent in self.graph.referrers_by(id, link) {
                dependents.push((dependent, link));
            }
        }
        dependents
    }

    fn copy(&mut self, original: Id, except: Option<AttributeId>) -> Result<Id> {
        if let Some(defect) = self.graph.defects(original).first() {
            return Err(refusal(
                "does-not-fit",
                format!(
                    "others share {}, and it cannot be copied: {defect}",
                    describe(self.graph, original)
                ),
            ));
        }
        let leaves = self.graph.leaves(original).to_vec();
        let copy = self.create_as(&leaves)?;
        for index in 0..self.graph.slots(original).len() {
            let attribute = self.graph.slots(original)[index].attribute;
            if Some(attribute) != except
                && let Some(value) = self.graph.value(original, attribute)
            {
                self.graph.put(copy, attribute, value.to_value());
            }
        }
        Ok(copy)
    }
}
