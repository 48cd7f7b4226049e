//! Which instances are an object's own, and copy-on-write for those that it shares.
//!
//! A file may give two parts their attributes through one representation. Before an update changes
//! it for one part, that part gets a copy, and the other keeps the original.

use stepmap_schema::{AttributeId, Map};

use super::draft::Draft;
use super::refusal;
use crate::object::datum::Datum;
use crate::object::language;
use crate::object::read::{Direction, Owner, Trace, Trail, describe};
use crate::object::small_set::SmallSet;
use crate::object::symbol::{Attribute, Part};
use crate::{Graph, Id, Result, Value};

/// An object's instances as they were before an update or a removal.
pub(super) struct Ownership {
    pub root: Id,
    /// The object's instance and its inner instances, also those that it has copied since.
    own: SmallSet<Id>,
    /// Those that lead to a value, and do not only serve a condition.
    pub on_trails: SmallSet<Id>,
    /// Those that still carry a value.
    pub kept: SmallSet<Id>,
    /// Targets, and the instances on a path that belong to a target. None is copied or deleted.
    protected: SmallSet<Id>,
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
    pub fn new<'t>(
        root: Id,
        trace: &Trace,
        kept: impl IntoIterator<Item = &'t Trail>,
        wanted: &[Datum],
    ) -> Self {
        let trails = &trace.trails;
        let links = || trails.iter().flat_map(|trail| &trail.links);
        let foreign = links().filter(|link| link.owner != Owner::Object);
        let mut protected: SmallSet<Id> = foreign.map(|link| link.id).collect();
        let values = trails.iter().map(|trail| &trail.datum).chain(wanted);
        values.for_each(|datum| datum.scalar.add_targets(&mut protected));
        let kept = kept.into_iter().flat_map(|trail| &trail.links);
        Self {
            root,
            own: trace.own.iter().copied().collect(),
            on_trails: links().map(|link| link.id).collect(),
            kept: kept.map(|link| link.id).chain([root]).collect(),
            protected,
            references: trace.references.clone(),
            copies: Map::default(),
            maybe_unused: Vec::new(),
            to_refill: SmallSet::default(),
            languages: Vec::new(),
        }
    }

    pub fn is_protected(&self, id: Id) -> bool {
        id != self.root && self.protected.contains(&id)
    }

    fn is_own(&self, id: Id) -> bool {
        self.own.contains(&id) && !self.copies.contains_key(&id)
    }

    pub fn keep(&mut self, id: Id) {
        self.kept.insert(id);
    }

    /// The object's copy of an instance, or the instance if it has none.
    pub fn current(&self, id: Id) -> Id {
        self.copies.get(&id).copied().unwrap_or(id)
    }

    fn replace(&mut self, original: Id, copy: Id) {
        self.own.insert(copy);
        for set in [&mut self.kept, &mut self.on_trails] {
            if set.contains(&original) {
                set.insert(copy);
            }
        }
        self.copies.insert(original, copy);
        let moved = |id: Id| if id == original { copy } else { id };
        self.references = self
            .references
            .iter()
            .map(|&(from, attribute, to)| (moved(from), attribute, moved(to)))
            .collect();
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
        let dependents: Vec<_> = self.dependents(original);
        for (dependent, by) in dependents {
            if is_backing(self.graph, Some(by)) {
                let own = self.copy(dependent, Some(by))?;
                self.graph.put(own, by, Value::Ref(copy));
                self.ownership
                    .iter_mut()
                    .for_each(|ownership| ownership.replace(dependent, own));
            } else {
                self.graph.push_member(dependent, by, Value::Ref(copy));
            }
        }
        match (via.1, via.0.part) {
            (Direction::Forward, Part::Whole) => self.graph.put(from, attribute, Value::Ref(copy)),
            (Direction::Forward, _) => self.edit_members(from, attribute, |members| {
                members
                    .iter_mut()
                    .filter(|member| **member == Value::Ref(original))
                    .for_each(|member| *member = Value::Ref(copy));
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
        self.ownership
            .iter_mut()
            .for_each(|ownership| ownership.replace(original, copy));
        Ok(copy)
    }

    /// The dependents of an instance, found without going through all its referrers. A context may
    /// have millions.
    pub(super) fn dependents(&self, id: Id) -> Vec<(Id, AttributeId)> {
        let schema = self.graph.dictionary();
        let links = schema.backings().iter().map(|backing| backing.link).chain(
            language::links()
                .into_iter()
                .filter_map(|link| link.find(schema)),
        );
        links
            .flat_map(|link| {
                self.graph
                    .referrers_by(id, link)
                    .map(move |dependent| (dependent, link))
            })
            .collect()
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
        let attributes = self
            .graph
            .slots(original)
            .iter()
            .map(|slot| slot.attribute)
            .filter(|&attribute| Some(attribute) != except);
        let values: Vec<_> = attributes
            .filter_map(|attribute| {
                Some((attribute, self.graph.value(original, attribute)?.to_value()))
            })
            .collect();
        values
            .into_iter()
            .for_each(|(attribute, value)| self.graph.put(copy, attribute, value));
        Ok(copy)
    }
}
