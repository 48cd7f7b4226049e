//! The steps of a read. A walk stands at a set of instances; each step moves or thins that set.

use std::hash::Hash;

use foldhash::HashSet;
use stepmap_schema::AttributeId;

use super::stop::{Step, Stop};
use super::trace::Recorder;
use crate::graph::ValueRef;
use crate::object::datum::Datum;
use crate::object::handle::Target;
use crate::object::object_type::Read;
use crate::object::symbol::{Attribute, Entity, Literal, Part};
use crate::{Error, ErrorKind, Graph, Id, ObjectType};

/// Which end of a link holds the reference.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::object) enum Direction {
    /// The instance before refers to this one.
    Forward,
    /// This instance refers to the one before.
    Backward,
}

/// Whose an instance on a path is.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::object) enum Tenure {
    Own,
    /// It and all before it belong to another field, or to that field's target.
    Borrowed,
    /// It and all after it belong to the target.
    Lent,
}

/// An instance that a walk has reached, and how.
#[derive(Clone, Copy, Debug)]
pub(in crate::object) struct Link {
    pub id: Id,
    /// `None` where a walk or a condition starts.
    pub via: Option<(&'static Attribute, Direction)>,
    /// The number under which writes share the instance, or 0.
    pub slot: u16,
    pub tenure: Tenure,
    pub(super) parent: u32,
}

impl Link {
    pub fn origin(id: Id) -> Self {
        Self {
            id,
            via: None,
            slot: 0,
            tenure: Tenure::Own,
            parent: 0,
        }
    }
}

/// A read in progress.
pub struct Walk<'g> {
    pub(in crate::object) graph: &'g Graph,
    /// All instances reached so far. Those from `start` on are where the walk stands.
    pub(in crate::object) links: Vec<Link>,
    pub(super) start: usize,
    origin: Id,
    /// The last step that left no instance.
    stop: Option<Stop>,
    pub(super) furthest: Option<Stop>,
    /// How many conditions the walk is inside of.
    depth: usize,
    /// The first thing that is wrong with the instances that the path needs.
    pub(super) fault: Option<Error>,
    pub(super) found: Vec<Datum>,
    pub(super) row: usize,
    pub(super) variant: &'static str,
    pub(super) holder: u16,
    pub(super) recorder: Option<Box<Recorder>>,
}

/// Drops repeats from `items[first..]`, and keeps the order.
pub(super) fn dedup_tail<T, K: Hash + Eq>(items: &mut Vec<T>, first: usize, key: impl Fn(&T) -> K) {
    const SHORT: usize = 16;
    let mut seen = (items.len() - first > SHORT).then(HashSet::default);
    let mut kept = first;
    for index in first..items.len() {
        let own = key(&items[index]);
        let is_new = match &mut seen {
            Some(seen) => seen.insert(own),
            None => items[first..kept].iter().all(|other| key(other) != own),
        };
        if is_new {
            items.swap(kept, index);
            kept += 1;
        }
    }
    items.truncate(kept);
}

impl<'g> Walk<'g> {
    pub(in crate::object) fn new(graph: &'g Graph, mut links: Vec<Link>) -> Self {
        links.reserve(16);
        Self {
            graph,
            links,
            start: 0,
            origin: Id::new(0),
            stop: None,
            furthest: None,
            depth: 0,
            fault: None,
            found: Vec::new(),
            row: 0,
            variant: "",
            holder: 0,
            recorder: None,
        }
    }

    #[inline]
    pub(in crate::object) fn begin(&mut self, id: Id) -> &mut Self {
        (self.origin, self.furthest, self.fault) = (id, None, None);
        self.again()
    }

    /// Goes back to the object's instance, for another route.
    #[inline]
    pub fn again(&mut self) -> &mut Self {
        self.links.clear();
        self.links.push(Link::origin(self.origin));
        self.start = 0;
        self
    }

    #[inline]
    pub(in crate::object) fn has_any(&self) -> bool {
        self.links.len() > self.start
    }

    pub(in crate::object) fn first(&self) -> Option<Id> {
        self.links.get(self.start).map(|link| link.id)
    }

    #[inline]
    pub(super) fn end_at(&mut self, at: Id, step: Step) {
        let stop = Stop {
            at,
            step,
            progress: self.start,
        };
        self.stop = Some(stop);
        if self.depth == 0
            && self
                .furthest
                .is_none_or(|furthest| furthest.progress < stop.progress)
        {
            self.furthest = Some(stop);
        }
    }

    #[cold]
    pub(super) fn fail(&mut self, at: Id, cause: std::fmt::Arguments<'_>) {
        let message = format!(
            "the path ends at {}: {cause}",
            super::stop::describe(self.graph, at)
        );
        self.fault
            .get_or_insert(Error::new(ErrorKind::Read, message));
    }

    /// Keeps the instances that pass; the test gets the index of each link.
    #[inline]
    pub(super) fn retain(
        &mut self,
        step: Option<Step>,
        mut test: impl FnMut(&mut Self, usize) -> bool,
    ) -> &mut Self {
        let (start, end) = (self.start, self.links.len());
        let mut kept = start;
        for index in start..end {
            if test(self, index) {
                self.links[kept] = self.links[index];
                kept += 1;
            }
        }
        if kept == start && end > start {
            let inner = self
                .stop
                .map(|stop| (stop.at, stop.step))
                .filter(|_| step.is_none());
            let (at, step) =
                inner.unwrap_or((self.links[end - 1].id, step.unwrap_or(Step::Alternatives)));
            self.end_at(at, step);
        }
        self.links.truncate(kept);
        self
    }

    #[inline]
    fn retain_by_value(
        &mut self,
        attribute: &'static Attribute,
        step: Step,
        test: impl Fn(ValueRef<'g>) -> bool,
    ) -> &mut Self {
        let (graph, id) = (self.graph, attribute.find(self.graph.dictionary()));
        self.retain(Some(step), |walk, index| {
            id.and_then(|id| graph.value(walk.links[index].id, id))
                .is_some_and(&test)
        })
    }

    /// Keeps the instances of an entity and its subtypes.
    pub fn is(&mut self, entity: &'static Entity) -> &mut Self {
        let (graph, id) = (self.graph, entity.find(self.graph.dictionary()));
        self.retain(Some(Step::Is(entity)), |walk, index| {
            id.is_some_and(|id| graph.is(walk.links[index].id, id))
        })
    }

    /// Keeps the instances of an entity that are none of its subtypes.
    pub fn is_exactly(&mut self, entity: &'static Entity) -> &mut Self {
        let (graph, id) = (self.graph, entity.find(self.graph.dictionary()));
        self.retain(Some(Step::Exactly(entity)), |walk, index| {
            id.is_some_and(|id| graph.leaves(walk.links[index].id).contains(&id))
        })
    }

    /// Keeps the instances in which an attribute has this value.
    pub fn equals(&mut self, attribute: &'static Attribute, literal: Literal) -> &mut Self {
        self.retain_by_value(attribute, Step::Equals(attribute, literal), |value| {
            attribute.any_part(value, |part| literal.matches(part))
        })
    }

    /// Keeps the instances in which an attribute holds its stated member of a select.
    pub fn typed(&mut self, attribute: &'static Attribute) -> &mut Self {
        let schema = self.graph.dictionary();
        let is_typed = |value: ValueRef<'_>| {
            value
                .typed()
                .zip(attribute.wrapper)
                .is_some_and(|((name, _), wrapper)| specialises(schema, &name, wrapper))
        };
        self.retain_by_value(attribute, Step::Typed(attribute), |value| {
            is_typed(value) || attribute.any_part(value, is_typed)
        })
    }

    /// Whether a condition holds for the instance of one link.
    pub(super) fn probe(&mut self, index: usize, condition: Read, is_own: bool) -> bool {
        let (start, end) = (self.start, self.links.len());
        self.links.push(Link::origin(self.links[index].id));
        (self.start, self.depth) = (end, self.depth + 1);
        let recorded = self
            .recorder
            .as_ref()
            .map(|recorder| recorder.witnesses.len());
        condition(self);
        let holds = self.has_any();
        if let Some(recorded) = recorded {
            self.record_witnesses(recorded, holds && is_own);
        }
        self.links.truncate(end);
        (self.start, self.depth) = (start, self.depth - 1);
        holds
    }

    /// Keeps the instances that meet a condition, whose instances are the object's own.
    pub fn when(&mut self, condition: Read) -> &mut Self {
        self.retain(None, |walk, index| walk.probe(index, condition, true))
    }

    /// Keeps the instances that meet a condition, whose instances the caller gave.
    pub fn given(&mut self, condition: Read) -> &mut Self {
        self.retain(None, |walk, index| walk.probe(index, condition, false))
    }

    /// Keeps the instances that do not meet a condition.
    pub fn unless(&mut self, condition: Read) -> &mut Self {
        self.retain(Some(Step::Excluded), |walk, index| {
            !walk.probe(index, condition, false)
        })
    }

    /// Keeps the instances that meet one of the conditions.
    pub fn any(&mut self, conditions: &[Read]) -> &mut Self {
        self.retain(Some(Step::Alternatives), |walk, index| {
            conditions
                .iter()
                .any(|&condition| walk.probe(index, condition, true))
        })
    }

    /// Keeps the instances that are objects of a type.
    pub fn is_object(&mut self, object: &'static ObjectType) -> &mut Self {
        let graph = self.graph;
        self.retain(Some(Step::Exists), |walk, index| {
            graph.contains(walk.links[index].id)
        });
        let tests = || {
            object
                .strays
                .iter()
                .filter_map(|stray| stray.test)
                .chain(object.test)
        };
        self.retain(None, |walk, index| {
            tests().any(|test| walk.probe(index, test, true))
        })
    }

    /// Keeps the instances that a `Ref<T>` may refer to.
    pub fn is_target<T: Target>(&mut self) -> &mut Self {
        match T::mapping() {
            Some(object) => self.is_object(object),
            None => self,
        }
    }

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
                (start..end).for_each(|index| reach(self, index, id));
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
            tenure: Tenure::Own,
            parent: parent as u32,
        });
    }

    /// Goes to the instances that an attribute refers to.
    pub fn forward(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.hop(
            attribute,
            Step::Forward(attribute),
            attribute.part == Part::Each,
            |walk, index, id| {
                let (graph, from) = (walk.graph, walk.links[index].id);
                let Some(value) = walk.stored(from, attribute, id) else {
                    return;
                };
                attribute.each_part(value, |part| match part.as_id() {
                    Some(next) if graph.contains(next) => {
                        walk.push(next, index, (attribute, Direction::Forward))
                    }
                    Some(next) => walk.fail(
                        from,
                        format_args!("{attribute} refers to {next}, which does not exist"),
                    ),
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
        let (mut seen, mut reached) = (HashSet::default(), Vec::new());
        while self.has_any() {
            steps(self);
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

    /// Puts the instances in the order of a number that they hold.
    pub fn sorted_by(&mut self, attribute: &'static Attribute) -> &mut Self {
        let (graph, id) = (self.graph, attribute.find(self.graph.dictionary()));
        let position = |link: &Link| {
            id.and_then(|id| graph.value(link.id, id)?.untyped().as_real())
                .unwrap_or(f64::INFINITY)
        };
        self.links[self.start..]
            .sort_by(|first, second| position(first).total_cmp(&position(second)));
        self
    }

    /// Notes that writes share the instance under this number, so that an update finds it again.
    #[inline]
    pub fn shared(&mut self, slot: u16) -> &mut Self {
        if self.recorder.is_some() {
            self.links[self.start..]
                .iter_mut()
                .for_each(|link| link.slot = slot);
        }
        self
    }

    /// Notes that the way up to here belongs to another field.
    pub fn borrowed(&mut self) -> &mut Self {
        self.links[self.start..]
            .iter_mut()
            .for_each(|link| link.tenure = Tenure::Borrowed);
        self
    }

    /// Notes that the way from here on belongs to the target.
    pub fn lent(&mut self) -> &mut Self {
        self.links[self.start..]
            .iter_mut()
            .for_each(|link| link.tenure = Tenure::Lent);
        self
    }
}

/// Whether the type `name` is `wanted` or is defined in terms of it.
fn specialises(schema: &crate::Dictionary, name: &str, wanted: &str) -> bool {
    use stepmap_schema::{Definition, Named, Type};
    let aliased = |named: &Named| match named {
        Named::Type(id) => match schema.defined_type(*id).definition() {
            Definition::Alias(Type::Named(target)) => Some(*target),
            _ => None,
        },
        Named::Entity(_) => None,
    };
    name.eq_ignore_ascii_case(wanted)
        || std::iter::successors(schema.lookup(name), aliased)
            .any(|named| schema.name_of(named) == wanted)
}

impl std::fmt::Debug for Walk<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list()
            .entries(self.links[self.start..].iter().map(|link| link.id))
            .finish()
    }
}
