//! A read that keeps, for each value, the instances that led to it. Updates and removals work
//! from these trails, and so need no generated code of their own.

use std::mem;
use std::ops::Range;

use stepmap_schema::{AttributeId, Order};

use super::walk::{Direction, Link, Owner, Walk};
use crate::graph::ValueRef;
use crate::object::datum::{Datum, Scalar};
use crate::object::measure;
use crate::object::object_type::Role;
use crate::object::program::ReadProgram;
use crate::object::small_set::SmallSet;
use crate::object::symbol::{Attribute, Part};
use crate::{Error, Graph, Id, ObjectType, Value};

/// Most objects have no more links in all their trails.
const USUAL_LINKS: usize = 32;

/// What to take away so that a trail no longer gives its value.
#[derive(Clone, Debug)]
pub(in crate::object) enum Cut {
    /// The link to the last instance, which is another's.
    Target,
    /// The last instance.
    Instance,
    /// A value in the last instance.
    Value {
        attribute: &'static Attribute,
        /// What stands there. An update needs it only to tell one member of an aggregate.
        value: Option<Box<Value>>,
        /// For a text, the name under which its languages are assigned.
        languages: Option<&'static str>,
    },
    /// The number and the unit of the last instance.
    Measure,
}

/// A chain of links, by where it is in the one vector that holds all chains of an object.
#[derive(Clone, Copy, Debug)]
struct Chain {
    start: usize,
    end: usize,
}

impl Chain {
    fn of(self, links: &[Link]) -> &[Link] {
        &links[self.start..self.end]
    }

    /// This chain, and then `rest`, which starts where this ends.
    fn joined(self, rest: Self, links: &mut Vec<Link>) -> Self {
        let start = links.len();
        links.extend_from_within(self.start..self.end);
        links.extend_from_within(rest.start + 1..rest.end);
        Self {
            start,
            end: links.len(),
        }
    }
}

/// One value, and the way to it from the object's instance.
#[derive(Debug)]
pub(in crate::object) struct Trail {
    chain: Chain,
    pub datum: Datum,
    pub cut: Cut,
}

impl Trail {
    /// Which of its `links` have instances that are the object's own, apart from its first.
    pub fn own(&self, links: &[Link]) -> Range<usize> {
        let (mut first, mut first_of_target) = (1, None);
        for (index, link) in links.iter().enumerate() {
            match link.owner {
                Owner::Field => first = index + 1,
                Owner::Target if first_of_target.is_none() => first_of_target = Some(index),
                _ => {}
            }
        }
        let end =
            first_of_target.unwrap_or(links.len() - usize::from(matches!(self.cut, Cut::Target)));
        first..end.max(first)
    }
}

#[derive(Default)]
pub(super) struct Recorder {
    links: Vec<Link>,
    pub trails: Vec<Trail>,
    /// Whether each [`Cut::Value`] has its value.
    copies_all_values: bool,
    /// The first trail of the read that is running.
    pub first_trail: usize,
    /// The ways by which conditions held, each from the instance that it is about.
    witnesses: Vec<Chain>,
    /// The second ways to instances of the field that is being read.
    branches: Vec<Chain>,
}

impl Recorder {
    pub fn witness_count(&self) -> usize {
        self.witnesses.len()
    }

    /// What takes away `part` of an attribute's value.
    pub fn cut_of(
        &self,
        attribute: &'static Attribute,
        part: ValueRef<'_>,
        languages: Option<&'static str>,
    ) -> Cut {
        if std::ptr::eq(attribute, &measure::VALUE) {
            return Cut::Measure;
        }
        let is_needed = self.copies_all_values || attribute.part == Part::Each;
        let value = is_needed.then(|| Box::new(part.to_value()));
        Cut::Value {
            attribute,
            value,
            languages,
        }
    }

    /// Copies the way by which a walk came to `walked[index]`.
    fn chain(&mut self, walked: &[Link], mut index: usize) -> Chain {
        let start = self.links.len();
        self.links.push(walked[index]);
        while walked[index].via.is_some() {
            index = walked[index].parent as usize;
            self.links.push(walked[index]);
        }
        self.links[start..].reverse();
        Chain {
            start,
            end: self.links.len(),
        }
    }
}

impl Walk<'_> {
    /// Moves the value that was found last to a trail, and leaves a placeholder.
    pub(super) fn record_trail(&mut self, index: usize, cut: Cut) {
        let (Some(recorder), Some(datum)) = (&mut self.recorder, self.found.last_mut()) else {
            return;
        };
        let datum = Datum {
            scalar: mem::replace(&mut datum.scalar, Scalar::Integer(0)),
            ..*datum
        };
        let chain = recorder.chain(&self.links, index);
        if let ([.., holder, _], 1..) = (&mut recorder.links[chain.start..], self.holder) {
            holder.slot = self.holder;
        }
        // Taking the value away must part its branches too.
        for &branch in &recorder.branches {
            let meeting = recorder.links[branch.end - 1].id;
            if chain
                .of(&recorder.links)
                .iter()
                .any(|link| link.id == meeting)
            {
                recorder.trails.push(Trail {
                    chain: branch,
                    datum: datum.clone(),
                    cut: Cut::Target,
                });
            }
        }
        recorder.trails.push(Trail { chain, datum, cut });
    }

    pub(super) fn record_branch(&mut self, index: usize) {
        if let Some(recorder) = &mut self.recorder {
            let chain = recorder.chain(&self.links, index);
            recorder.branches.push(chain);
        }
    }

    /// Keeps the ways of a condition that has just held, or forgets those found within it.
    pub(super) fn record_witnesses(&mut self, before: usize, keeps: bool) {
        let Some(recorder) = &mut self.recorder else {
            return;
        };
        if !keeps {
            return recorder.witnesses.truncate(before);
        }
        for index in self.start..self.links.len() {
            if self.links[index].via.is_some() {
                let chain = recorder.chain(&self.links, index);
                recorder.witnesses.push(chain);
            }
        }
    }
}

/// All that one object has in a graph.
#[derive(Default)]
pub(in crate::object) struct Trace {
    /// Whether the instance is such an object at all.
    pub is_object: bool,
    links: Vec<Link>,
    /// Sorted by field.
    pub trails: Vec<Trail>,
    /// The object's instance, and then its inner instances.
    pub own: Vec<Id>,
    /// A way to each of these, if a field completes inner instances and so is read from there.
    ways: Vec<Chain>,
    /// The references that carry the object, as referrer, attribute and instance referred to.
    pub references: SmallSet<(Id, AttributeId, Id)>,
    faults: Vec<(usize, Error)>,
}

impl Trace {
    pub fn new(graph: &Graph, object: &'static ObjectType, id: Id) -> Self {
        Self::record(graph, object, id, false)
    }

    /// As [`Self::new`]. With `copies_all_values`, each [`Cut::Value`] has its value.
    pub fn record(
        graph: &Graph,
        object: &'static ObjectType,
        id: Id,
        copies_all_values: bool,
    ) -> Self {
        let mut recorder = Box::<Recorder>::default();
        recorder.copies_all_values = copies_all_values;
        recorder.links = Vec::with_capacity(USUAL_LINKS);
        recorder.links.push(Link::origin(id));
        recorder.trails = Vec::with_capacity(object.written.len() + 1);
        let origin = Chain { start: 0, end: 1 };
        let mut walk = Walk::new(graph, Vec::new());
        walk.recorder = Some(recorder);
        let mut trace = Self {
            is_object: walk.begin(id).is_object(object).has_any(),
            ..Self::default()
        };
        for (index, row) in object.written.iter().enumerate() {
            match row.role {
                Role::Inner(_) => trace.ways = vec![origin],
                _ => trace.read(&mut walk, index, row.read, id, origin),
            }
        }
        let mut witnesses = trace.swap_with(&mut walk);
        trace.gather(graph, id, &mut witnesses);
        if trace.ways.is_empty() {
            return trace;
        }
        for (index, row) in object.written.iter().enumerate() {
            if let Role::Inner(attribute) = row.role {
                let lacking = trace.lacking(graph, attribute);
                trace.swap_with(&mut walk);
                for &(holder, way) in &lacking {
                    trace.read(&mut walk, index, row.read, holder, way);
                }
                trace.swap_with(&mut walk);
            }
        }
        trace.trails.order_by_key(|trail| trail.datum.row);
        trace
    }

    /// Takes the links and trails from the walk's recorder or gives them back. Returns its witnesses.
    fn swap_with(&mut self, walk: &mut Walk<'_>) -> Vec<Chain> {
        let Some(recorder) = &mut walk.recorder else {
            return Vec::new();
        };
        mem::swap(&mut self.links, &mut recorder.links);
        mem::swap(&mut self.trails, &mut recorder.trails);
        mem::take(&mut recorder.witnesses)
    }

    /// Reads a field from the instance `from`, at which `way` ends.
    fn read(&mut self, walk: &mut Walk<'_>, row: usize, read: ReadProgram, from: Id, way: Chain) {
        walk.row = row;
        walk.found.clear();
        if let Some(recorder) = &mut walk.recorder {
            recorder.first_trail = recorder.trails.len();
            recorder.branches.clear();
        }
        read.run(walk.begin(from));
        if let Some(fault) = walk.fault.take() {
            self.faults.push((row, fault));
        }
        let Some(recorder) = walk.recorder.as_deref_mut() else {
            return;
        };
        for trail in &mut recorder.trails[recorder.first_trail..] {
            match way.end - way.start {
                1 => recorder.links[trail.chain.start] = recorder.links[way.start],
                _ => trail.chain = way.joined(trail.chain, &mut recorder.links),
            }
        }
    }

    /// Finds the inner instances: those on trails, and those by which their conditions hold.
    fn gather(&mut self, graph: &Graph, root: Id, witnesses: &mut [Chain]) {
        let mut seen = SmallSet::default();
        seen.insert(root);
        for trail in &self.trails {
            trail
                .datum
                .scalar
                .each_target(&mut |id| _ = seen.insert(id));
        }
        self.own = Vec::with_capacity(16);
        self.own.push(root);
        for index in 0..self.trails.len() {
            let trail = &self.trails[index];
            self.note(graph, trail.chain, trail.own(self.links(trail)), &mut seen);
        }
        witnesses.order_by_key(|witness| self.links[witness.start].id);
        let mut next = 0;
        while let Some(&id) = self.own.get(next) {
            let before = witnesses.partition_point(|witness| self.links[witness.start].id < id);
            for &witness in &witnesses[before..] {
                if self.links[witness.start].id != id {
                    break;
                }
                let (chain, start) = match self.ways.get(next) {
                    Some(way) => (way.joined(witness, &mut self.links), way.end - way.start),
                    None => (witness, 1),
                };
                self.note(graph, chain, start..chain.end - chain.start, &mut seen);
            }
            next += 1;
        }
    }

    /// Notes the `own` instances of a chain that are not `seen` yet, and the references around them.
    fn note(&mut self, graph: &Graph, chain: Chain, own: Range<usize>, seen: &mut SmallSet<Id>) {
        let links = chain.of(&self.links);
        for index in own.start.max(1)..links.len().min(own.end + 1) {
            let (before, id) = (links[index - 1].id, links[index].id);
            let Some((attribute, direction)) = links[index].via else {
                continue;
            };
            if let Some(attribute) = attribute.find(graph.dictionary()) {
                self.references.insert(match direction {
                    Direction::Forward => (before, attribute, id),
                    Direction::Backward => (id, attribute, before),
                });
            }
            if index < own.end && seen.insert(id) {
                self.own.push(id);
                if !self.ways.is_empty() {
                    self.ways.push(Chain {
                        end: chain.start + index + 1,
                        ..chain
                    });
                }
            }
        }
    }

    /// The inner instances that have an attribute which no trail uses, ascending, with their ways.
    fn lacking(&self, graph: &Graph, attribute: &Attribute) -> Vec<(Id, Chain)> {
        let Some(id) = attribute.find(graph.dictionary()) else {
            return Vec::new();
        };
        let is_it = |stored: &Attribute| stored.find(graph.dictionary()) == Some(id);
        let mut used = SmallSet::default();
        for &(referrer, by, _) in self.references.iter() {
            if by == id {
                used.insert(referrer);
            }
        }
        for trail in &self.trails {
            let uses = match trail.cut {
                Cut::Value { attribute, .. } => is_it(attribute),
                Cut::Measure => is_it(&measure::VALUE) || is_it(&measure::UNIT),
                Cut::Target | Cut::Instance => false,
            };
            if uses {
                used.insert(trail.datum.source);
            }
        }
        let mut lacking = Vec::new();
        for &way in &self.ways[1..] {
            let holder = self.links[way.end - 1].id;
            if graph.slot(holder, id).is_some() && !used.contains(&holder) {
                lacking.push((holder, way));
            }
        }
        lacking.order_by_key(|&(holder, _)| holder);
        lacking
    }

    /// The links of one of its trails.
    pub fn links(&self, trail: &Trail) -> &[Link] {
        trail.chain.of(&self.links)
    }

    pub fn trails_of(&self, row: usize) -> &[Trail] {
        let before = |limit: usize| self.trails.partition_point(|trail| trail.datum.row < limit);
        &self.trails[before(row)..before(row + 1)]
    }

    pub fn fault_of(&self, row: usize) -> Option<&Error> {
        let found = self.faults.iter().find(|(index, _)| *index == row)?;
        Some(&found.1)
    }
}
