//! A read that keeps, for each value, the instances that led to it. Updates and removals work
//! from these trails, and so need no generated code of their own.

use std::ops::Range;

use stepmap_schema::{AttributeId, Order};

use super::walk::{Direction, Link, Owner, Walk};
use crate::object::datum::Datum;
use crate::object::object_type::Role;
use crate::object::program::ReadProgram;
use crate::object::small_set::SmallSet;
use crate::object::symbol::Attribute;
use crate::{Error, Graph, Id, ObjectType, Value};

/// Most trails have no more links.
const USUAL_LINKS: usize = 6;

/// What to take away so that a trail no longer gives its value.
#[derive(Clone, Debug)]
pub(in crate::object) enum Cut {
    /// The link to the last instance, which is another's.
    Target,
    /// The last instance.
    Instance,
    /// A value in the last instance; for a text, also the name under which its languages are
    /// assigned, and whether to the instance before.
    Value(&'static Attribute, Value, Option<(&'static str, bool)>),
    /// The number and the unit of the last instance.
    Measure,
}

/// One value, and the way to it from the object's instance.
#[derive(Clone, Debug)]
pub(in crate::object) struct Trail {
    pub links: Vec<Link>,
    pub datum: Datum,
    pub cut: Cut,
}

impl Trail {
    /// The links whose instances are the object's own, apart from its first.
    pub fn own(&self) -> Range<usize> {
        let first = self
            .links
            .iter()
            .rposition(|link| link.owner == Owner::Field)
            .map_or(1, |last| last + 1);
        let first_of_target = self
            .links
            .iter()
            .position(|link| link.owner == Owner::Target);
        let end = first_of_target
            .unwrap_or(self.links.len() - usize::from(matches!(self.cut, Cut::Target)));
        first..end.max(first)
    }
}

#[derive(Default)]
pub(super) struct Recorder {
    pub trails: Vec<Trail>,
    /// The ways by which conditions held, each from the instance that it is about.
    pub witnesses: Vec<Vec<Link>>,
    /// The second ways to instances of the field that is being read.
    branches: Vec<Vec<Link>>,
}

impl Walk<'_> {
    fn chain(&self, mut index: usize) -> Vec<Link> {
        let mut chain = Vec::with_capacity(USUAL_LINKS);
        chain.push(self.links[index]);
        while self.links[index].via.is_some() {
            index = self.links[index].parent as usize;
            chain.push(self.links[index]);
        }
        chain.reverse();
        chain
    }

    pub(super) fn record_trail(&mut self, index: usize, cut: Cut) {
        let mut links = self.chain(index);
        if let ([.., holder, _], 1..) = (&mut links[..], self.holder) {
            holder.slot = self.holder;
        }
        if let (Some(recorder), Some(datum)) = (&mut self.recorder, self.found.last()) {
            // Taking the value away must part its branches too.
            let is_met = |branch: &&Vec<Link>| {
                links
                    .iter()
                    .any(|link| Some(link.id) == branch.last().map(|it| it.id))
            };
            let branches = recorder.branches.iter().filter(is_met);
            recorder.trails.extend(branches.map(|it| Trail {
                links: it.clone(),
                datum: datum.clone(),
                cut: Cut::Target,
            }));
            recorder.trails.push(Trail {
                links,
                datum: datum.clone(),
                cut,
            });
        }
    }

    pub(super) fn record_branch(&mut self, index: usize) {
        let chain = self.recorder.is_some().then(|| self.chain(index));
        self.recorder
            .iter_mut()
            .for_each(|it| it.branches.extend(chain.clone()));
    }

    /// Keeps the ways of a condition that has just held, or forgets those found within it.
    pub(super) fn record_witnesses(&mut self, before: usize, keeps: bool) {
        let chains: Vec<Vec<Link>> = (self.start..self.links.len())
            .filter(|&index| keeps && self.links[index].via.is_some())
            .map(|index| self.chain(index))
            .collect();
        let Some(recorder) = &mut self.recorder else {
            return;
        };
        if keeps {
            recorder.witnesses.extend(chains);
        } else {
            recorder.witnesses.truncate(before);
        }
    }
}

/// All that one object has in a graph.
pub(in crate::object) struct Trace {
    /// Sorted by field.
    pub trails: Vec<Trail>,
    /// The object's instance, and then its inner instances.
    pub own: Vec<Id>,
    /// A way to each of these, if a field completes inner instances and so is read from there.
    ways: Vec<Vec<Link>>,
    /// The references that carry the object, as referrer, attribute and instance referred to.
    pub references: SmallSet<(Id, AttributeId, Id)>,
    faults: Vec<(usize, Error)>,
}

impl Trace {
    pub fn new(graph: &Graph, object: &'static ObjectType, id: Id) -> Self {
        let mut walk = Walk::new(graph, Vec::new());
        walk.recorder = Some(Box::default());
        walk.begin(id).is_object(object);
        let mut trace = Self {
            trails: Vec::with_capacity(object.written.len() + 2),
            own: Vec::new(),
            ways: Vec::new(),
            references: SmallSet::default(),
            faults: Vec::new(),
        };
        let rows = || object.written.iter().enumerate();
        for (index, row) in rows().filter(|(_, row)| !matches!(row.role, Role::Inner(_))) {
            trace.read(&mut walk, index, row.read, &[Link::origin(id)]);
        }
        let witnesses = walk
            .recorder
            .as_mut()
            .map(|recorder| std::mem::take(&mut recorder.witnesses));
        if rows().any(|(_, row)| matches!(row.role, Role::Inner(_))) {
            trace.ways.push(vec![Link::origin(id)]);
        }
        trace.gather(graph, id, witnesses.unwrap_or_default());
        for (index, row) in rows() {
            if let Role::Inner(attribute) = row.role {
                for way in trace.lacking(graph, attribute) {
                    trace.read(&mut walk, index, row.read, &way);
                }
            }
        }
        trace.trails.order_by_key(|trail| trail.datum.row);
        trace
    }

    /// Reads a field from the end of `way`.
    fn read(&mut self, walk: &mut Walk<'_>, row: usize, read: ReadProgram, way: &[Link]) {
        walk.row = row;
        walk.found.clear();
        walk.recorder.iter_mut().for_each(|it| it.branches.clear());
        read.run(walk.begin(way[way.len() - 1].id));
        self.faults
            .extend(walk.fault.take().map(|fault| (row, fault)));
        for mut trail in walk
            .recorder
            .iter_mut()
            .flat_map(|recorder| recorder.trails.drain(..))
        {
            match way {
                [start] => trail.links[0] = *start,
                _ => _ = trail.links.splice(..1, way.iter().copied()),
            }
            self.trails.push(trail);
        }
    }

    /// Finds the inner instances: those on trails, and those by which their conditions hold.
    fn gather(&mut self, graph: &Graph, root: Id, mut witnesses: Vec<Vec<Link>>) {
        let mut seen = SmallSet::from_iter([root]);
        for trail in &self.trails {
            trail.datum.scalar.add_targets(&mut seen);
        }
        let mut found = (Vec::with_capacity(16), std::mem::take(&mut self.ways));
        found.0.push(root);
        let mut note =
            |links: &[Link], own: Range<usize>, found: &mut (Vec<Id>, Vec<Vec<Link>>)| {
                for (index, pair) in links.windows(2).enumerate() {
                    let Some((attribute, direction)) = pair[1].via else {
                        continue;
                    };
                    let (from, to) = if direction == Direction::Forward {
                        (pair[0].id, pair[1].id)
                    } else {
                        (pair[1].id, pair[0].id)
                    };
                    if (own.start..=own.end).contains(&(index + 1)) {
                        self.references.extend(
                            attribute
                                .find(graph.dictionary())
                                .map(|attribute| (from, attribute, to)),
                        );
                    }
                    if own.contains(&(index + 1)) && seen.insert(pair[1].id) {
                        let (ids, ways) = found;
                        ids.push(pair[1].id);
                        if !ways.is_empty() {
                            ways.push(links[..index + 2].to_vec());
                        }
                    }
                }
            };
        self.trails
            .iter()
            .for_each(|trail| note(&trail.links, trail.own(), &mut found));
        witnesses.order_by_key(|witness| witness[0].id);
        let mut next = 0;
        while let Some(&id) = found.0.get(next) {
            let before = witnesses.partition_point(|witness| witness[0].id < id);
            for witness in witnesses[before..].iter().take_while(|it| it[0].id == id) {
                let way = found.1.get(next).map_or(&witness[..1], Vec::as_slice);
                let (start, links) = (way.len(), [way, &witness[1..]].concat());
                note(&links, start..links.len(), &mut found);
            }
            next += 1;
        }
        (self.own, self.ways) = found;
    }

    /// The ways to the inner instances that have an attribute which no trail uses.
    fn lacking(&self, graph: &Graph, attribute: &Attribute) -> Vec<Vec<Link>> {
        let Some(id) = attribute.find(graph.dictionary()) else {
            return Vec::new();
        };
        let mut used: SmallSet<Id> = self
            .references
            .iter()
            .filter(|reference| reference.1 == id)
            .map(|reference| reference.0)
            .collect();
        let uses = |trail: &&Trail| match trail.cut {
            Cut::Value(stored, ..) => stored.find(graph.dictionary()) == Some(id),
            Cut::Measure => [
                &crate::object::measure::VALUE,
                &crate::object::measure::UNIT,
            ]
            .iter()
            .any(|stored| stored.find(graph.dictionary()) == Some(id)),
            Cut::Target | Cut::Instance => false,
        };
        used.extend(
            self.trails
                .iter()
                .filter(uses)
                .map(|trail| trail.datum.source),
        );
        let lacks = |way: &&Vec<Link>| {
            way.last()
                .is_some_and(|link| graph.slot(link.id, id).is_some() && !used.contains(&link.id))
        };
        let mut ways: Vec<Vec<Link>> = self.ways[1..].iter().filter(lacks).cloned().collect();
        ways.order_by_key(|way| way[way.len() - 1].id);
        ways
    }

    pub fn trails_of(&self, row: usize) -> &[Trail] {
        let before = |limit: usize| self.trails.partition_point(|trail| trail.datum.row < limit);
        &self.trails[before(row)..before(row + 1)]
    }

    pub fn values_of(&self, row: usize) -> impl Iterator<Item = &Datum> {
        self.trails_of(row).iter().map(|trail| &trail.datum)
    }

    pub fn fault_of(&self, row: usize) -> Option<&Error> {
        self.faults
            .iter()
            .find(|(index, _)| *index == row)
            .map(|(_, fault)| fault)
    }
}
