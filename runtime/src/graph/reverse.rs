//! Who refers to whom, and through which attribute, so that a backward step parses nothing.
//!
//! The edges into a node are sorted by attribute and then by referrer. A million referrers through
//! one attribute therefore cost nothing to someone who asks about another.

use std::collections::{BTreeSet, btree_set};

use stepmap_schema::Order;

use crate::huge_pages;
use crate::part21::instances::Reference;

/// An edit that would shift more edges than this along their vector moves them into a tree.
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
    Sorted(Vec<Edge>),
    Tree(Tree),
}

impl Edited {
    fn insert(&mut self, edge: Edge) {
        self.make_cheap(edge);
        match self {
            Self::Sorted(edges) if edges.is_empty() => *self = Self::One(edge),
            Self::One(other) => *self = Self::Sorted(vec![edge.min(*other), edge.max(*other)]),
            Self::Sorted(edges) => {
                let mut position = edges.len();
                while position > 0 && edges[position - 1] > edge {
                    position -= 1;
                }
                edges.insert(position, edge);
            }
            Self::Tree(edges) => add_to_tree(edges, edge),
        }
    }

    fn remove(&mut self, edge: Edge) {
        self.make_cheap(edge);
        match self {
            Self::One(_) => *self = Self::Sorted(Vec::new()),
            Self::Sorted(edges) => {
                if let Some(found) = edges.iter().rposition(|&other| other == edge) {
                    edges.remove(found);
                }
            }
            Self::Tree(edges) => {
                if let count @ 2.. = take_from_tree(edges, edge) {
                    edges.insert((edge.0, count - 1));
                }
            }
        }
    }

    /// New instances have the highest nodes, so a hub that only gains them stays a vector.
    fn make_cheap(&mut self, edge: Edge) {
        if let Self::Sorted(edges) = self
            && edges.len() > FEW
            && edges[edges.len() - 1 - FEW] > edge
        {
            let mut tree = Tree::new();
            for &edge in &*edges {
                add_to_tree(&mut tree, edge);
            }
            *self = Self::Tree(tree);
        }
    }
}

/// Each edge with the number of times that it occurs. As a set of pairs it is the type that long
/// lists use, and so is compiled once.
type Tree = BTreeSet<(u64, u64)>;

fn add_to_tree(edges: &mut Tree, edge: Edge) {
    let count = take_from_tree(edges, edge);
    edges.insert((edge.0, count + 1));
}

/// Removes an edge, and returns how often it occurred.
fn take_from_tree(edges: &mut Tree, edge: Edge) -> u64 {
    match edges.range((edge.0, 0)..).next() {
        Some(&(found, count)) if found == edge.0 => {
            edges.remove(&(found, count));
            count
        }
        _ => 0,
    }
}

#[derive(Clone, Default)]
pub(super) struct ReverseIndex {
    /// The edges into node `n` of the file are `edges[bounds[n]..bounds[n + 1]]`.
    bounds: Vec<u32>,
    edges: Vec<Edge>,
    /// The edges into the file's nodes, where they have changed since.
    changed: Vec<Edited>,
    /// For each of the file's nodes, its entry in `changed` counted from 1. Empty before any change.
    changed_at: Vec<u32>,
    /// The nodes after the file's.
    added: Vec<Edited>,
}

impl ReverseIndex {
    /// Sorts `references` by counting. Their targets are nodes, and their positions attributes' keys.
    pub(super) fn new(nodes: usize, references: &[Vec<Reference>; 2]) -> Self {
        let mut bounds = vec![0u32; nodes + 1];
        for half in references {
            for reference in half {
                bounds[reference.target as usize] += 1;
            }
        }
        let mut total = 0;
        for bound in &mut bounds {
            total += *bound;
            *bound = total;
        }
        // Filling from the back turns each end into a start, and leaves referrers in file order.
        let mut edges = huge_pages::filled(Edge::default(), total as usize);
        for half in references.iter().rev() {
            for reference in half.iter().rev() {
                let bound = &mut bounds[reference.target as usize];
                *bound -= 1;
                edges[*bound as usize] = Edge::new(reference.position, reference.record);
            }
        }
        for pair in bounds.windows(2) {
            if pair[1] - pair[0] > 1 {
                edges[pair[0] as usize..pair[1] as usize].order_unstable();
            }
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
        self.added.push(Edited::Sorted(Vec::new()));
    }

    pub(super) fn pop_node(&mut self) {
        self.added.pop();
    }

    fn edit(&mut self, target: u32) -> &mut Edited {
        if let Some(index) = self.added_index(target) {
            return &mut self.added[index];
        }
        if self.changed_at.is_empty() {
            self.changed_at = vec![0; self.bounds.len()];
        }
        if self.changed_at[target as usize] == 0 {
            self.changed
                .push(Edited::Sorted(self.as_read(target).to_vec()));
            self.changed_at[target as usize] = self.changed.len() as u32;
        }
        &mut self.changed[self.changed_at[target as usize] as usize - 1]
    }

    #[inline]
    fn as_read(&self, target: u32) -> &[Edge] {
        &self.edges
            [self.bounds[target as usize] as usize..self.bounds[target as usize + 1] as usize]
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
            None => match self.changed_at.get(target as usize) {
                Some(&entry @ 1..) => Some(&self.changed[entry as usize - 1]),
                _ => None,
            },
        };
        match edited {
            None => Edges::Sorted(self.as_read(target)),
            Some(Edited::One(edge)) => Edges::Sorted(std::slice::from_ref(edge)),
            Some(Edited::Sorted(edges)) => Edges::Sorted(edges),
            Some(Edited::Tree(edges)) => Edges::Tree(edges),
        }
    }
}

/// The edges into one node.
#[derive(Clone, Copy)]
pub(super) enum Edges<'a> {
    Sorted(&'a [Edge]),
    Tree(&'a Tree),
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
            Self::Tree(edges) => Ascending::Tree(edges.range((first.0, 0)..)),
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
    Tree(btree_set::Range<'a, (u64, u64)>),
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
            Self::Tree(edges) => edges.next().map(|&(edge, _)| Edge(edge)),
        }
    }
}
