//! A read in progress. A walk stands at a set of instances; each step moves or thins that set.

use stepmap_schema::{Order, Set};

use super::stop::{Step, Stop};
use super::trace::Recorder;
use crate::object::datum::Datum;
use crate::object::symbol::Attribute;
use crate::{Error, ErrorKind, Graph, Id};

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
pub(in crate::object) enum Owner {
    Object,
    /// It and all before it belong to another field, or to that field's target.
    Field,
    /// It and all after it belong to the target.
    Target,
}

/// An instance that a walk has reached, and how.
#[derive(Clone, Copy, Debug)]
pub(in crate::object) struct Link {
    pub id: Id,
    /// `None` where a walk or a condition starts.
    pub via: Option<(&'static Attribute, Direction)>,
    /// The number under which writes share the instance, or 0.
    pub slot: u16,
    pub owner: Owner,
    pub(super) parent: u32,
}

impl Link {
    pub fn origin(id: Id) -> Self {
        Self {
            id,
            via: None,
            slot: 0,
            owner: Owner::Object,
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
    pub(super) depth: usize,
    /// The first thing that is wrong with the instances that the path needs.
    pub(super) fault: Option<Error>,
    pub(super) found: Vec<Datum>,
    pub(super) row: usize,
    pub(super) variant: &'static str,
    pub(super) holder: u16,
    pub(super) recorder: Option<Box<Recorder>>,
    /// The members of the aggregate that the object's instance was last left by. Fields often
    /// pick from the same one, which is then parsed once.
    pub(super) members: Vec<Link>,
    pub(super) members_of: Option<(Id, &'static Attribute)>,
}

/// Drops repeats from `items[first..]`, and keeps the order.
pub(super) fn dedup_tail<T>(items: &mut Vec<T>, first: usize, key: impl Fn(&T) -> Id) {
    const SHORT: usize = 16;
    let mut seen = (items.len() - first > SHORT).then(Set::default);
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
    #[inline]
    pub(in crate::object) fn new(graph: &'g Graph, mut links: Vec<Link>) -> Self {
        links.clear();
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
            members: Vec::new(),
            members_of: None,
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
                if kept != index {
                    self.links[kept] = self.links[index];
                }
                kept += 1;
            }
        }
        if kept == start && end > start {
            self.end_for_all(self.links[end - 1].id, step);
        }
        self.links.truncate(kept);
        self
    }

    /// No instance has passed, of which `last` tried last. Without a step, a condition has told why.
    #[inline]
    fn end_for_all(&mut self, last: Id, step: Option<Step>) {
        match (step, self.stop) {
            (Some(step), _) => self.end_at(last, step),
            (None, Some(inner)) => self.end_at(inner.at, inner.step),
            (None, None) => self.end_at(last, Step::Alternatives),
        }
    }

    /// Puts the instances in the order of a number that they hold.
    pub fn sorted_by(&mut self, attribute: &'static Attribute) -> &mut Self {
        let (graph, id) = (self.graph, attribute.find(self.graph.dictionary()));
        let position = |link: &Link| {
            id.and_then(|id| graph.value(link.id, id)?.untyped().as_real())
                .unwrap_or(f64::INFINITY)
        };
        self.links[self.start..]
            .order_by(|first, second| position(first).total_cmp(&position(second)));
        self
    }

    /// Notes that writes share the instance under this number, so that an update finds it again.
    #[inline]
    pub fn shared(&mut self, slot: u16) -> &mut Self {
        if self.recorder.is_some() {
            for link in &mut self.links[self.start..] {
                link.slot = slot;
            }
        }
        self
    }

    /// Notes that the way up to here belongs to another field.
    pub fn owned_by_field(&mut self) -> &mut Self {
        for link in &mut self.links[self.start..] {
            link.owner = Owner::Field;
        }
        self
    }

    /// Notes that the way from here on belongs to the target.
    pub fn owned_by_target(&mut self) -> &mut Self {
        for link in &mut self.links[self.start..] {
            link.owner = Owner::Target;
        }
        self
    }
}

impl std::fmt::Debug for Walk<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_list()
            .entries(self.links[self.start..].iter().map(|link| link.id))
            .finish()
    }
}
