//! Who refers to whom, and through which attribute, so that a backward step parses nothing.
//!
//! The edges into a node are sorted by attribute and then by referrer. A million referrers through
//! one attribute therefore cost nothing to someone who asks about another.

use std::collections::{BTreeMap, btree_map};

use foldhash::HashMap;

/// An edited node with more edges than this keeps them in a tree.
const FEW: usize = 32;

/// One reference, seen from its target: the attribute's key above, the referring node below.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Edge(u64);

impl Edge {
    #[inline]
    pub(super) fn new(attribute: u32, referrer: u32) -> Self {
        Self(u64::from(attribute) << 32 | u64::from(referrer))
    }

    #[inline]
    pub(super) fn attribute(self) -> u32 {
        (self.0 >> 32) as u32
    }

    #[inline]
    pub(super) fn referrer(self) -> u32 {
        self.0 as u32
    }
}

/// The edges into a node that edits have reached. An edge is held as often as it occurs.
#[derive(Clone)]
enum Edited {
    One(Edge),
    Few(Vec<Edge>),
    Many(BTreeMap<Edge, u32>),
}

impl Edited {
    fn from_sorted(edges: &[Edge]) -> Self {
        if edges.len() <= FEW {
            return Self::Few(edges.to_vec());
        }
        let runs = edges.chunk_by(|a, b| a == b);
        Self::Many(runs.map(|run| (run[0], run.len() as u32)).collect())
    }

    fn insert(&mut self, edge: Edge) {
        match self {
            Self::Few(edges) if edges.is_empty() => *self = Self::One(edge),
            Self::One(other) => *self = Self::Few(vec![edge.min(*other), edge.max(*other)]),
            Self::Few(edges) => {
                edges.insert(edges.partition_point(|&other| other <= edge), edge);
                if edges.len() > FEW {
                    *self = Self::from_sorted(edges);
                }
            }
            Self::Many(edges) => *edges.entry(edge).or_default() += 1,
        }
    }

    fn remove(&mut self, edge: Edge) {
        match self {
            Self::One(_) => *self = Self::Few(Vec::new()),
            Self::Few(edges) => _ = edges.binary_search(&edge).map(|found| edges.remove(found)),
            Self::Many(edges) => {
                if let Some(count @ 2..) = edges.remove(&edge) {
                    edges.insert(edge, count - 1);
                }
            }
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct ReverseIndex {
    /// The edges into node `n` of the file are `edges[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    edges: Vec<Edge>,
    /// The file's nodes whose edges have changed since.
    changed: HashMap<u32, Edited>,
    /// The nodes after the file's.
    added: Vec<Edited>,
}

impl ReverseIndex {
    /// Sorts `references`, each a target and an edge, by counting.
    pub(super) fn new(
        nodes: usize,
        references: impl DoubleEndedIterator<Item = (u32, Edge)> + Clone,
    ) -> Self {
        let mut bounds = vec![0u32; nodes + 1];
        references
            .clone()
            .for_each(|(target, _)| bounds[target as usize] += 1);
        let mut total = 0;
        for bound in &mut bounds {
            total += *bound;
            *bound = total;
        }
        // Filling from the back turns each end into a start, and leaves referrers in file order.
        let mut edges = vec![Edge::default(); total as usize];
        references.rev().for_each(|(target, edge)| {
            let bound = &mut bounds[target as usize];
            *bound -= 1;
            edges[*bound as usize] = edge;
        });
        for pair in bounds.windows(2).filter(|pair| pair[1] - pair[0] > 1) {
            edges[pair[0] as usize..pair[1] as usize].sort_unstable();
        }
        Self {
            bounds,
            edges,
            ..Self::default()
        }
    }

    #[inline]
    fn added_index(&self, node: u32) -> Option<usize> {
        (node as usize).checked_sub(self.bounds.len() - 1)
    }

    pub(super) fn push_node(&mut self) {
        self.added.push(Edited::Few(Vec::new()));
    }

    pub(super) fn pop_node(&mut self) {
        self.added.pop();
    }

    fn edit(&mut self, target: u32) -> &mut Edited {
        match self.added_index(target) {
            Some(index) => &mut self.added[index],
            None => self
                .changed
                .entry(target)
                .or_insert_with(|| Edited::from_sorted(as_read(&self.bounds, &self.edges, target))),
        }
    }

    pub(super) fn link(&mut self, target: u32, edge: Edge) {
        self.edit(target).insert(edge);
    }

    pub(super) fn unlink(&mut self, target: u32, edge: Edge) {
        self.edit(target).remove(edge);
    }

    #[inline]
    pub(super) fn edges_into(&self, target: u32) -> Edges<'_> {
        let edited = match self.added_index(target) {
            Some(index) => Some(&self.added[index]),
            None => self.changed.get(&target),
        };
        match edited {
            None => Edges::Sorted(as_read(&self.bounds, &self.edges, target)),
            Some(Edited::One(edge)) => Edges::Sorted(std::slice::from_ref(edge)),
            Some(Edited::Few(edges)) => Edges::Sorted(edges),
            Some(Edited::Many(edges)) => Edges::Tree(edges),
        }
    }
}

#[inline]
fn as_read<'a>(bounds: &[u32], edges: &'a [Edge], target: u32) -> &'a [Edge] {
    &edges[bounds[target as usize] as usize..bounds[target as usize + 1] as usize]
}

/// The edges into one node.
#[derive(Clone, Copy)]
pub(super) enum Edges<'a> {
    Sorted(&'a [Edge]),
    Tree(&'a BTreeMap<Edge, u32>),
}

impl<'a> Edges<'a> {
    pub(super) const NONE: Self = Self::Sorted(&[]);

    /// The different edges from `first` on.
    #[inline]
    pub(super) fn starting_at(self, first: Edge) -> Ascending<'a> {
        match self {
            Self::Sorted(edges) => {
                Ascending::Sorted(&edges[edges.partition_point(|&edge| edge < first)..])
            }
            Self::Tree(edges) => Ascending::Tree(edges.range(first..)),
        }
    }

    /// The different edges, by referrer and then by attribute: a merge of the attributes' runs.
    pub(super) fn by_referrer(self) -> impl Iterator<Item = Edge> + use<'a> {
        let following = move |last: Option<Edge>| {
            let mut best: Option<Edge> = None;
            let mut attribute = Some(0);
            while let Some(wanted) = attribute {
                let lowest = last.map_or(0, |last| {
                    last.referrer() + u32::from(wanted <= last.attribute())
                });
                let Some(edge) = self.starting_at(Edge::new(wanted, lowest)).next() else {
                    break;
                };
                if edge.attribute() != wanted {
                    attribute = Some(edge.attribute());
                    continue;
                }
                if best.is_none_or(|best| edge.referrer() < best.referrer()) {
                    best = Some(edge);
                }
                attribute = wanted.checked_add(1);
            }
            best
        };
        let mut last = None;
        std::iter::from_fn(move || following(last).inspect(|&edge| last = Some(edge)))
    }
}

/// Edges in their stored order, each once.
#[derive(Clone)]
pub(super) enum Ascending<'a> {
    Sorted(&'a [Edge]),
    Tree(btree_map::Range<'a, Edge, u32>),
}

impl Iterator for Ascending<'_> {
    type Item = Edge;

    #[inline]
    fn next(&mut self) -> Option<Edge> {
        match self {
            Self::Sorted(edges) => {
                let (&edge, rest) = edges.split_first()?;
                *edges = match rest.first() == Some(&edge) {
                    true => &rest[rest.partition_point(|&other| other == edge)..],
                    false => rest,
                };
                Some(edge)
            }
            Self::Tree(edges) => edges.next().map(|(&edge, _)| edge),
        }
    }
}
