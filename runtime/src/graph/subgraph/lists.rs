//! Finds the lists: instances such as layers and assignments, of which a selection takes only the
//! members that it has anyway.

use foldhash::HashMap;
use stepmap_schema::{Aggregate, AggregateKind, Dictionary, Slot, Type};

use super::{Anchor, Kind};
use crate::graph::reverse::Edge;
use crate::graph::shape::{ABSENT, Shape, key_of};
use crate::graph::{Graph, Id};

pub(super) struct List {
    pub node: u32,
    /// The parameter that has the members, and the key of its attribute.
    pub position: usize,
    pub key: u32,
    pub members: Vec<u32>,
    /// The positions of the members that come along whenever the list does.
    pub incidental: Vec<u32>,
    /// The positions of the members that belong to nothing, such as the camera of a view. They come
    /// along when all owned members do.
    pub unowned: Vec<u32>,
    /// How many of the members belong to something.
    pub owned: usize,
}

/// What is known of each node before any statement is attached.
pub(super) struct Layout<'g> {
    pub graph: &'g Graph,
    /// By shape.
    kinds: Vec<Kind>,
    /// The keys of the attributes by which an instance stores a derived attribute of another.
    backings: Vec<u32>,
    pub anchors: Vec<Option<Anchor>>,
    pub lists: Vec<List>,
    pub list_at: HashMap<u32, u32>,
    /// Whether it is an anchor or a list, or refers to one at any depth.
    pub is_bound: Vec<bool>,
}

/// The type of an attribute that is a set.
pub(super) fn set_of<'a>(dictionary: &'a Dictionary, slot: &'a Slot) -> Option<&'a Aggregate> {
    match dictionary.underlying(&slot.types[0]) {
        Type::Aggregate(set) if set.kind == AggregateKind::Set && !slot.derived => Some(set),
        _ => None,
    }
}

/// The position of the parameter that may make an instance a list.
fn list_position(dictionary: &Dictionary, shape: &Shape, kind: Kind) -> Option<usize> {
    if kind.is_whole && !kind.is_collection {
        return None;
    }
    let is_list = |slot: &&Slot| set_of(dictionary, slot).is_some_and(|set| set.lower <= 1);
    shape.position(shape.slots.iter().find(is_list)?.attribute)
}

impl<'g> Layout<'g> {
    pub fn new(graph: &'g Graph, kinds: Vec<Kind>, anchors: Vec<Option<Anchor>>) -> Self {
        let position =
            |(&kind, shape)| list_position(&graph.dictionary, &graph.shapes[shape], kind);
        let positions: Vec<Option<usize>> = kinds.iter().zip(0..).map(position).collect();
        let position_in = |node: u32| positions[graph.nodes[node as usize].shape as usize];
        let mut layout = Self {
            graph,
            kinds,
            backings: graph
                .dictionary
                .backings()
                .iter()
                .map(|it| key_of(it.link))
                .collect(),
            is_bound: anchors.iter().map(Option::is_some).collect(),
            anchors,
            lists: Vec::new(),
            list_at: HashMap::default(),
        };
        // What is about an anchor by a single reference is no list: a tolerance keeps its datums.
        layout.spread_bounds(|edge| {
            let (shape, position) = (
                graph.shape_of(edge.referrer()),
                position_in(edge.referrer()),
            );
            shape.leaves.is_empty() || position.is_some_and(|at| shape.keys[at] == edge.attribute())
        });
        for node in 0..graph.nodes.len() as u32 {
            if let Some(position) = position_in(node).or_else(|| layout.list_of_anchors(node))
                && !layout.is_bound[node as usize]
                && let Some(list) = layout.list(node, position)
            {
                layout.list_at.insert(node, layout.lists.len() as u32);
                layout.lists.push(list);
            }
        }
        for list in &layout.lists {
            layout.is_bound[list.node as usize] = true;
        }
        layout.spread_bounds(|_| false);
        layout
    }

    fn spread_bounds(&mut self, is_barrier: impl Fn(Edge) -> bool) {
        let nodes = 0..self.is_bound.len() as u32;
        let mut open: Vec<u32> = nodes.filter(|&node| self.is_bound[node as usize]).collect();
        while let Some(node) = open.pop() {
            for edge in self.edges_into(node) {
                if !self.is_bound[edge.referrer() as usize] && !is_barrier(edge) {
                    self.is_bound[edge.referrer() as usize] = true;
                    open.push(edge.referrer());
                }
            }
        }
    }

    /// None if its members are only used, as the units of a context are.
    fn list(&self, node: u32, position: usize) -> Option<List> {
        let graph = self.graph;
        let members = graph.parameter(node, position).members()?;
        let members = members.map(|member| graph.numbering.get(member.as_id()?.number()));
        let members: Vec<u32> = members.collect::<Option<_>>()?;
        members.iter().find(|&&member| self.is_subject(member))?;
        let is_incidental = |&at: &u32| {
            self.kind(node).is_collection && self.kind(members[at as usize]).is_incidental
        };
        Some(List {
            node,
            position,
            key: graph.shape_of(node).keys[position],
            incidental: (0..members.len() as u32).filter(is_incidental).collect(),
            members,
            unowned: Vec::new(),
            owned: 0,
        })
    }

    /// The position of a list of anchors that is all that an unknown entity refers to, as in the
    /// categories of AP214's drafts.
    fn list_of_anchors(&self, node: u32) -> Option<usize> {
        let (graph, shape) = (self.graph, self.graph.shape_of(node));
        if !shape.leaves.is_empty() {
            return None;
        }
        let targets = graph.references(graph.id_of(node));
        let is_anchor = |id: &Id| {
            graph
                .numbering
                .get(id.number())
                .is_some_and(|it| self.anchors[it as usize].is_some())
        };
        let has_all = |&at: &usize| {
            let members = graph.parameter(node, at).members();
            members
                .is_some_and(|members| members.filter_map(|it| it.as_id()).count() == targets.len())
        };
        targets
            .iter()
            .all(is_anchor)
            .then(|| (0..shape.keys.len()).find(has_all))?
    }

    pub fn kind(&self, node: u32) -> Kind {
        self.kinds[self.graph.nodes[node as usize].shape as usize]
    }

    pub fn is_present(&self, node: u32) -> bool {
        self.graph.nodes[node as usize].shape != ABSENT
    }

    pub fn is_subject(&self, node: u32) -> bool {
        self.is_bound[node as usize] || self.kind(node).is_subject
    }

    /// The position in `lists` of a node that is one.
    #[inline]
    pub fn list_of(&self, node: u32) -> Option<usize> {
        let found = self.is_bound[node as usize].then(|| self.list_at.get(&node))?;
        found.map(|&list| list as usize)
    }

    fn edges_into(&self, node: u32) -> impl Iterator<Item = Edge> + use<'g> {
        self.graph
            .reverse
            .edges_into(node)
            .starting_at(Edge::new(0, 0))
    }

    /// Whether it has no user, apart from itself and from what only stores its name or its role.
    pub fn is_unused(&self, node: u32) -> bool {
        self.uses(node)
            .all(|edge| edge.referrer() == node || self.backings.contains(&edge.attribute()))
    }

    /// Those that cannot do without `node`: its referrers, apart from lists that have it as a member.
    #[inline]
    pub fn users(&self, node: u32) -> impl Iterator<Item = u32> {
        self.uses(node).map(Edge::referrer)
    }

    #[inline]
    fn uses(&self, node: u32) -> impl Iterator<Item = Edge> {
        let is_membership = |edge: &Edge| {
            let list = self.list_of(edge.referrer());
            list.is_some_and(|list| self.lists[list].key == edge.attribute())
        };
        self.edges_into(node)
            .filter(move |edge| !is_membership(edge))
    }
}
