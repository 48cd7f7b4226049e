//! A read that keeps, for each value, the instances that led to it. Updates and removals work
//! from these trails, and so need no generated code of their own.

use foldhash::{HashMap, HashSet};
use stepmap_schema::{AttributeId, Order};

use super::walk::{Direction, Link, Owner, Walk};
use crate::object::datum::Datum;
use crate::object::object_type::Role;
use crate::object::program::ReadProgram;
use crate::object::symbol::Attribute;
use crate::{Error, Graph, Id, ObjectType, Value};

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
    pub fn own(&self) -> std::ops::Range<usize> {
        let first = self
            .links
            .iter()
            .rposition(|link| link.owner == Owner::Field)
            .map_or(1, |last| last + 1);
        let lent = self
            .links
            .iter()
            .position(|link| link.owner == Owner::Target);
        first
            ..lent
                .unwrap_or(self.links.len() - usize::from(matches!(self.cut, Cut::Target)))
                .max(first)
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
        let mut chain = vec![self.links[index]];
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
            .filter(|_| keeps)
            .map(|index| self.chain(index))
            .collect();
        let Some(recorder) = &mut self.recorder else {
            return;
        };
        if keeps {
            recorder
                .witnesses
                .extend(chains.into_iter().filter(|chain| chain.len() > 1));
        } else {
            recorder.witnesses.truncate(before);
        }
    }
}

/// All that one object has in a graph.
pub(in crate::object) struct Trace {
    /// Sorted by field.
    pub trails: Vec<Trail>,
    /// The object's inner instances, each with a way to it.
    pub inner: Vec<Vec<Link>>,
    /// The references that carry the object, as referrer, attribute and instance referred to.
    pub references: HashSet<(Id, AttributeId, Id)>,
    faults: Vec<(usize, Error)>,
}

impl Trace {
    pub fn new(graph: &Graph, object: &'static ObjectType, id: Id) -> Self {
        let mut walk = Walk::new(graph, Vec::new());
        walk.recorder = Some(Box::default());
        walk.begin(id).is_object(object);
        let mut trace = Self {
            trails: Vec::new(),
            inner: Vec::new(),
            references: HashSet::default(),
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
            trail.links.splice(..1, way.iter().copied());
            self.trails.push(trail);
        }
    }

    /// Finds the inner instances: those on trails, and those by which their conditions hold.
    fn gather(&mut self, graph: &Graph, root: Id, witnesses: Vec<Vec<Link>>) {
        let mut seen = HashSet::from_iter([root]);
        for trail in &self.trails {
            trail.datum.scalar.add_targets(&mut seen);
        }
        let mut ways = vec![vec![Link::origin(root)]];
        let mut note = |links: &[Link], own: std::ops::Range<usize>, ways: &mut Vec<Vec<Link>>| {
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
                    ways.push(links[..index + 2].to_vec());
                }
            }
        };
        self.trails
            .iter()
            .for_each(|trail| note(&trail.links, trail.own(), &mut ways));
        let mut by_start: HashMap<Id, Vec<Vec<Link>>> = HashMap::default();
        witnesses
            .into_iter()
            .for_each(|witness| by_start.entry(witness[0].id).or_default().push(witness));
        let mut next = 0;
        while let Some(way) = ways.get(next).cloned() {
            next += 1;
            for witness in by_start.remove(&way[way.len() - 1].id).unwrap_or_default() {
                let links = [&way[..], &witness[1..]].concat();
                note(&links, way.len()..links.len(), &mut ways);
            }
        }
        self.inner = ways.split_off(1);
    }

    /// The ways to the inner instances that have an attribute which no trail uses.
    fn lacking(&self, graph: &Graph, attribute: &Attribute) -> Vec<Vec<Link>> {
        let Some(id) = attribute.find(graph.dictionary()) else {
            return Vec::new();
        };
        let mut used: HashSet<Id> = self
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
        let mut ways: Vec<Vec<Link>> = self.inner.iter().filter(lacks).cloned().collect();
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
