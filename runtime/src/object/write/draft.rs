//! The steps of a write. A draft is a cursor: it is at one instance, and each step changes that
//! instance or moves to a neighbour, which it makes if need be. One member of a group is written by
//!
//! ```text
//! draft.back(&ASSIGNED_GROUP, &APPLIED_GROUP_ASSIGNMENT, 1).refer(&ITEMS);
//! ```
//!
//! The first step goes from the group to its assignment, and the second adds the member to that.
//! Steps with the same slot number, here 1, share their instance, so all members are in one list.
//!
//! The first failure is kept and makes all later steps do nothing, so that generated code is a
//! plain chain of calls.

use std::cell::Cell;
use std::sync::OnceLock;

use stepmap_schema::{AttributeId, CollectVec, EntityId, Set};

use super::conditions::Pending;
use super::ownership::Ownership;
use super::refusal;
use crate::object::datum::{Datum, Scalar};
use crate::object::object_type::{Count, Role, Row};
use crate::object::program::{ReadProgram, WriteProgram};
use crate::object::read::{Direction, Link, Walk, describe};
use crate::object::symbol::{Attribute, Entity, Literal, Part};
use crate::{Error, Graph, Id, ObjectType, Result, Value};

/// Up to this many values are compared in pairs, which is quicker than hashing them.
const FEW_VALUES: usize = 16;

/// The instance that the steps with this slot number reach from `parent`.
#[derive(Clone, Copy)]
pub(super) struct SharedInstance {
    pub number: u16,
    pub parent: Id,
    pub instance: Id,
    pub direction: Direction,
}

/// The empty lists of the thread's last write. Allocating them anew for each object makes the
/// write of a group 4% slower.
#[derive(Default)]
struct Spare {
    created: Vec<Id>,
    shared_instances: Vec<SharedInstance>,
    pending: Vec<Pending>,
    links: Vec<Link>,
}

thread_local! {
    static SPARE: Cell<Spare> = Cell::default();
}

/// Empties a list for the next write. One that has grown large is given back.
fn emptied<T>(list: &mut Vec<T>) -> Vec<T> {
    const MAX_CAPACITY: usize = 256;
    list.clear();
    match list.capacity() {
        0..=MAX_CAPACITY => std::mem::take(list),
        _ => Vec::new(),
    }
}

/// A write in progress.
pub struct Draft<'g> {
    pub(super) graph: &'g mut Graph,
    pub(super) object: &'static ObjectType,
    pub(super) root: Option<Id>,
    /// The current instance; `None` until the object's instance is made.
    pub(super) at: Option<Id>,
    pub(super) previous: Option<Id>,
    /// Whether the current instance belongs to a target, so that it must not gain entities.
    pub(super) is_foreign: bool,
    pub(super) row: Option<&'static str>,
    /// The value being written, and its position among those of its field.
    pub(super) value: Datum,
    pub(super) position: usize,
    /// The slot of the instance that holds the value's kind of target.
    pub(super) holder: u16,
    /// Where the branch starts that is yet to be written.
    pub(super) fork: Option<Id>,
    /// The new instances, ascending.
    pub(super) created: Vec<Id>,
    /// The attributes of older instances that were changed, with any value that was added.
    pub(super) touched: Vec<(Id, AttributeId, Option<Value>)>,
    pub(super) shared_instances: Vec<SharedInstance>,
    pub(super) pending: Vec<Pending>,
    /// The fields that complete inner instances (those between the object's own and its targets)
    /// with a mandatory attribute that no row maps. They are written last.
    pub(super) inner: Vec<(&'static Row, Vec<Datum>)>,
    /// What the object had before, in an update or a removal.
    pub(super) ownership: Option<Ownership>,
    pub(super) error: Option<Error>,
    /// The entities that the value's preferred path needs and the graph's schema lacks.
    pub(super) unknown_entities: OnceLock<Vec<&'static str>>,
    /// The buffer of the reads that it runs.
    pub(super) links: Vec<Link>,
}

impl<'g> Draft<'g> {
    pub(super) fn new(
        graph: &'g mut Graph,
        object: &'static ObjectType,
        ownership: Option<Ownership>,
    ) -> Self {
        let root = ownership.as_ref().map(|ownership| ownership.root);
        let spare = SPARE.try_with(Cell::take).unwrap_or_default();
        Self {
            graph,
            object,
            root,
            at: root,
            previous: None,
            is_foreign: false,
            row: None,
            value: Datum::new(Scalar::Integer(0)),
            position: 0,
            holder: 0,
            fork: None,
            created: spare.created,
            touched: Vec::with_capacity(if root.is_some() { 16 } else { 0 }),
            shared_instances: spare.shared_instances,
            pending: spare.pending,
            inner: Vec::new(),
            ownership,
            error: None,
            unknown_entities: OnceLock::new(),
            links: spare.links,
        }
    }

    pub(in crate::object) fn graph(&self) -> &Graph {
        self.graph
    }

    pub(in crate::object) fn stand_at(&mut self, id: Id) -> &mut Self {
        (self.previous, self.at, self.is_foreign) = (self.at, Some(id), false);
        self
    }

    /// Runs a generated function from the object's instance.
    pub(super) fn run(&mut self, write: WriteProgram) -> Result<()> {
        self.run_at(self.root, write)
    }

    pub(super) fn run_at(&mut self, at: Option<Id>, write: WriteProgram) -> Result<()> {
        (self.at, self.previous, self.is_foreign) = (at, None, false);
        write.run(self);
        let result = match self.error.take() {
            None => Ok(()),
            Some(error) => Err(self.in_row(self.blame_preferred_path(error))),
        };
        self.unknown_entities.take();
        result
    }

    pub(super) fn in_row(&self, error: Error) -> Error {
        match self.row {
            Some(row) => error.in_attribute(row),
            None => error,
        }
    }

    /// Writes the values of a field, and leaves placeholders in their stead.
    pub(super) fn write_row(&mut self, row: &'static Row, values: &mut [Datum]) -> Result<()> {
        if let Role::Inner(_) = row.role {
            self.inner.push((row, values.to_vec()));
            return Ok(());
        }
        self.row = Some(row.name);
        let is_required = |draft: &mut Self| {
            row.required_in
                .zip(draft.root)
                .is_some_and(|(test, root)| draft.holds(root, test))
        };
        if values.is_empty() && (row.count == Count::One || is_required(self)) {
            let needed = if row.is_many() {
                "at least one member"
            } else {
                "a value"
            };
            let message = format!("this kind of object needs {needed} here");
            return Err(refusal("needs-value", message).in_attribute(row.name));
        }
        let may_repeat = values.len() > FEW_VALUES
            || (1..values.len()).any(|index| {
                values[..index]
                    .iter()
                    .any(|earlier| earlier.as_id() == values[index].as_id())
            });
        let mut seen = (row.count == Count::Set && may_repeat).then(Set::default);
        for (position, value) in values.iter_mut().enumerate() {
            if let (Some(seen), Some(id)) = (&mut seen, value.as_id())
                && !seen.insert(id)
            {
                continue;
            }
            self.value.row = value.row;
            std::mem::swap(&mut self.value, value);
            self.position = position;
            self.run(row.write)?;
        }
        self.row = None;
        Ok(())
    }

    #[inline]
    pub(super) fn attempt(&mut self, step: impl FnOnce(&mut Self, Id) -> Result<()>) -> &mut Self {
        if let Some(at) = self.ready_at()
            && let Err(error) = step(self, at)
        {
            self.error = Some(error);
        }
        self
    }

    /// The current instance, unless a step has failed.
    #[inline]
    fn ready_at(&mut self) -> Option<Id> {
        if self.error.is_some() {
            return None;
        }
        if self.at.is_none() {
            self.error = Some(refusal(
                "not-writable",
                "the table names no entity for the object",
            ));
        }
        self.at
    }

    /// Runs a read from `id`, and looks at where it ends.
    pub(super) fn walk<T>(
        &mut self,
        id: Id,
        steps: ReadProgram,
        look: impl FnOnce(&Walk<'_>) -> T,
    ) -> T {
        let mut walk = Walk::new(self.graph, std::mem::take(&mut self.links));
        steps.run(walk.begin(id));
        let seen = look(&walk);
        self.links = walk.links;
        seen
    }

    pub(super) fn holds(&mut self, id: Id, test: ReadProgram) -> bool {
        self.walk(id, test, |walk| walk.has_any())
    }

    pub(super) fn is_new(&self, id: Id) -> bool {
        self.created.first().is_some_and(|&first| id >= first)
    }

    pub(in crate::object) fn create(&mut self, entity: &Entity) -> Result<Id> {
        self.create_as(&[entity.require(self.graph.dictionary())?])
    }

    pub(super) fn create_as(&mut self, entities: &[EntityId]) -> Result<Id> {
        let id = self.graph.create(entities)?;
        self.created.push(id);
        Ok(id)
    }

    /// Makes the instance an `entity` too. The first such step makes the object's instance.
    pub fn is(&mut self, entity: &'static Entity) -> &mut Self {
        if self.at.is_none() && self.error.is_none() {
            match self.create(entity) {
                Ok(root) => (self.root, self.at) = (Some(root), Some(root)),
                Err(error) => self.error = Some(error),
            }
            return self;
        }
        self.attempt(|draft, at| draft.extend(at, entity))
    }

    fn extend(&mut self, at: Id, entity: &'static Entity) -> Result<()> {
        let id = entity.require(self.graph.dictionary())?;
        if self.graph.is(at, id) {
            return Ok(());
        } else if self.is_foreign {
            return Err(refusal(
                "wrong-target",
                format!("{} is no {}", describe(self.graph, at), entity.name),
            ));
        }
        let slots = if self.is_new(at) {
            &[]
        } else {
            self.graph.slots(at)
        };
        let known = slots.iter().map(|slot| slot.attribute).collect_vec();
        self.graph.extend(at, id);
        if !self.is_new(at) {
            self.graph.combination(at).map_err(|cause| {
                refusal(
                    "wrong-combination",
                    format!("{at} cannot also be a {}: {cause}", entity.name),
                )
            })?;
            for slot in self.graph.slots(at) {
                if !known.contains(&slot.attribute) {
                    self.touched.push((at, slot.attribute, None));
                }
            }
        }
        Ok(())
    }

    /// Gives an attribute a fixed value.
    pub fn set(&mut self, attribute: &'static Attribute, literal: Literal) -> &mut Self {
        self.attempt(|draft, at| draft.store(at, attribute, literal.to_value()))
    }

    /// Goes to the instance that an attribute refers to, which is new unless a row has made it.
    /// In an aggregate that is the instance shared under `slot`, or with 0 always a new one.
    pub fn forward(
        &mut self,
        attribute: &'static Attribute,
        entity: &'static Entity,
        slot: u16,
    ) -> &mut Self {
        self.go(attribute, Direction::Forward, entity, slot)
    }

    /// Goes to the instance shared under `slot` that refers to this one, or with 0 to a new one.
    pub fn back(
        &mut self,
        attribute: &'static Attribute,
        entity: &'static Entity,
        slot: u16,
    ) -> &mut Self {
        self.go(attribute, Direction::Backward, entity, slot)
    }

    /// Goes to the one instance that backs a derived attribute of this one.
    pub fn backing(&mut self, attribute: &'static Attribute, entity: &'static Entity) -> &mut Self {
        self.attempt(|draft, at| {
            let existing = draft
                .graph
                .referrers_by(at, attribute.require(draft.graph.dictionary())?)
                .next();
            draft
                .enter(at, (attribute, Direction::Backward), entity, existing)
                .map(drop)
        })
    }

    fn go(
        &mut self,
        attribute: &'static Attribute,
        direction: Direction,
        entity: &'static Entity,
        number: u16,
    ) -> &mut Self {
        self.attempt(|draft, at| {
            let shared = || {
                draft
                    .shared_instances
                    .iter()
                    .find(|slot| (slot.number, slot.parent) == (number, at))
                    .map(|slot| slot.instance)
            };
            let existing = match (direction, attribute.part) {
                (Direction::Forward, Part::Whole | Part::Nth(_)) => draft.referred(at, attribute),
                _ if number > 0 => shared(),
                _ => None,
            };
            let instance = draft.enter(at, (attribute, direction), entity, existing)?;
            if number > 0 && existing.is_none() {
                draft.shared_instances.push(SharedInstance {
                    number,
                    parent: at,
                    instance,
                    direction,
                });
            }
            Ok(())
        })
    }

    pub(super) fn referred(&self, at: Id, attribute: &Attribute) -> Option<Id> {
        let mut referred = None;
        attribute.each_part(
            self.graph
                .value(at, attribute.find(self.graph.dictionary())?)?,
            |part| referred = part.as_id(),
        );
        referred
    }

    fn enter(
        &mut self,
        from: Id,
        via: (&'static Attribute, Direction),
        entity: &'static Entity,
        existing: Option<Id>,
    ) -> Result<Id> {
        let Some(mut next) = existing else {
            let next = self.create(entity)?;
            self.join(from, via, next)?;
            self.stand_at(next);
            return Ok(next);
        };
        let is_foreign = !self.is_new(next)
            && (self.is_foreign
                || self
                    .ownership
                    .as_ref()
                    .is_none_or(|ownership| ownership.is_protected(next)));
        if !is_foreign && self.ownership.is_some() {
            next = self.unshare(from, via, next)?;
            if let Some(ownership) = &mut self.ownership {
                ownership.keep(next);
            }
        }
        self.stand_at(next).is_foreign = is_foreign;
        self.extend(next, entity).map(|()| next)
    }

    pub(super) fn join(
        &mut self,
        from: Id,
        (attribute, direction): (&'static Attribute, Direction),
        to: Id,
    ) -> Result<()> {
        match direction {
            Direction::Forward => self.store(from, attribute, Value::Ref(to)),
            Direction::Backward => self.store(to, attribute, Value::Ref(from)),
        }
    }

    /// Stores the position of the value in its list.
    pub fn number(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.attempt(|draft, at| {
            draft.store(at, attribute, Value::Integer(draft.position as i64 + 1))
        })
    }

    /// Whether the graph's schema has these entities.
    pub fn knows(&self, entities: &[&'static Entity]) -> bool {
        let schema = self.graph.dictionary();
        let mut unknown = Vec::new();
        for entity in entities {
            if entity.find(schema).is_none() {
                unknown.push(entity.name);
            }
        }
        if unknown.is_empty() {
            return true;
        }
        _ = self.unknown_entities.set(unknown);
        false
    }

    /// Fails.
    pub fn refuse(&mut self, reason: &str) -> &mut Self {
        self.refuse_value("not-writable", reason)
    }
}

impl Drop for Draft<'_> {
    fn drop(&mut self) {
        let spare = Spare {
            created: emptied(&mut self.created),
            shared_instances: emptied(&mut self.shared_instances),
            pending: emptied(&mut self.pending),
            links: emptied(&mut self.links),
        };
        _ = SPARE.try_with(|it| it.set(spare));
    }
}

impl std::fmt::Debug for Draft<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Draft")
            .field("object", &self.object)
            .field("at", &self.at)
            .finish_non_exhaustive()
    }
}
