//! Attaches each statement of a graph to what it is about, once for all selections.
//!
//! A statement is an instance that nothing but lists refers to. It is about
//!
//! 1. the anchors that it reaches, as a property is about its part;
//! 2. or else the nearest subject that has an owner, as a style is about its face;
//! 3. or else the least shared thing that it names, as a name is about its unit.
//!
//! All that an attached statement refers to has an owner too, so the search goes on from there.

use std::collections::VecDeque;

use super::lists::Layout;
use super::{Anchor, Kind};
use crate::graph::{Graph, Id};

/// How often the third rule is tried. Each round follows one more link of a chain such as
/// category, relationship, wider category.
const ROUNDS: usize = 8;

/// How far the users of an instance are counted.
const MANY: usize = 64;

/// Values by node, in one allocation.
pub(super) struct ByNode<T> {
    bounds: Vec<u32>,
    values: Vec<T>,
}

impl<T: Copy + Default> ByNode<T> {
    /// `each` gives all nodes and values to its argument, and is called twice.
    fn new(nodes: usize, each: impl Fn(&mut dyn FnMut(u32, T))) -> Self {
        let mut bounds = vec![0u32; nodes + 2];
        each(&mut |node, _| bounds[node as usize + 2] += 1);
        for at in 2..bounds.len() {
            bounds[at] += bounds[at - 1];
        }
        let mut values = vec![T::default(); bounds[nodes + 1] as usize];
        each(&mut |node, value| {
            let next = &mut bounds[node as usize + 1];
            values[*next as usize] = value;
            *next += 1;
        });
        Self { bounds, values }
    }

    #[inline]
    pub fn of(&self, node: u32) -> &[T] {
        &self.values[self.bounds[node as usize] as usize..self.bounds[node as usize + 1] as usize]
    }
}

pub(super) struct Statement {
    pub node: u32,
    /// The anchors and lists that a selection must have for it to come along.
    pub needs: Vec<u32>,
}

/// What belongs to what in a graph.
pub struct Index<'g> {
    pub(super) layout: Layout<'g>,
    /// What each node cannot do without.
    pub(super) targets: ByNode<u32>,
    /// The lists that each node is in, with its position there.
    pub(super) memberships: ByNode<(u32, u32)>,
    pub(super) statements: Vec<Statement>,
    /// The positions in `statements` of those about each node.
    pub(super) attached: ByNode<u32>,
    /// The first instance of a required kind.
    pub(super) required: Option<u32>,
    /// How many anchors there are that are no placements.
    pub(super) anchor_count: usize,
    pub(super) order: super::write::FileOrder,
    /// The marks of the current selection.
    pub(super) is_selected: Vec<bool>,
    pub(super) selected: Vec<u32>,
}

impl<'g> Index<'g> {
    /// `kind_of` is asked about one instance of each entity. An instance that is given as two
    /// anchors is the first.
    pub fn new(graph: &'g Graph, anchors: &[(Id, Anchor)], kind_of: impl Fn(Id) -> Kind) -> Self {
        let count = graph.nodes.len();
        let mut kinds = vec![None; graph.shapes.len()];
        let mut required = None;
        for (node, index) in graph.nodes.iter().zip(0..) {
            kinds[node.shape as usize].get_or_insert_with(|| {
                let kind = kind_of(Id::new(node.number));
                required = required.or(kind.is_required.then_some(index));
                kind
            });
        }
        let mut ranks = vec![None; count];
        for &(id, anchor) in anchors {
            if let Some(node) = graph.numbering.get(id.number()) {
                ranks[node as usize].get_or_insert(anchor);
            }
        }
        let kinds = kinds.into_iter().map(Option::unwrap_or_default).collect();
        let mut layout = Layout::new(graph, kinds, ranks);
        let targets = ByNode::new(count, |add| {
            for node in 0..count as u32 {
                layout.users(node).for_each(|user| add(user, node));
            }
        });
        let memberships = ByNode::new(count, |add| {
            for (list, index) in layout.lists.iter().zip(0..) {
                for (&member, at) in list.members.iter().zip(0..) {
                    if list.incidental.binary_search(&at).is_err() {
                        add(member, (index, at));
                    }
                }
            }
        });
        let (statements, subjects) = Search::run(&mut layout, &targets, &memberships);
        let is_counted = |anchor: &&Anchor| **anchor != Anchor::Placement;
        Self {
            anchor_count: layout.anchors.iter().flatten().filter(is_counted).count(),
            attached: ByNode::new(count, |add| subjects.iter().for_each(|it| add(it.0, it.1))),
            layout,
            targets,
            memberships,
            statements,
            required,
            order: super::write::FileOrder::new(graph),
            is_selected: vec![false; count],
            selected: Vec::new(),
        }
    }
}

struct Search<'a, 'g> {
    layout: &'a Layout<'g>,
    targets: &'a ByNode<u32>,
    memberships: &'a ByNode<(u32, u32)>,
    /// The statements that are not attached yet.
    is_loose: Vec<bool>,
    is_owned: Vec<bool>,
    /// Whether the search from below has passed it.
    is_passed: Vec<bool>,
    /// Nodes whose users are to be searched, each with the owned subject that it leads to. Owned
    /// nodes go to the front, so that the nearest subject is found first.
    open: VecDeque<(u32, u32)>,
    /// The lists that have got an owner, and whose members have not been sorted yet.
    new_lists: Vec<usize>,
    /// For each node, the last search for needs that has led through it, counted from 1.
    visited_in: Vec<u32>,
    searches: u32,
    statements: Vec<Statement>,
    /// Subjects, each with the position of a statement about it.
    subjects: Vec<(u32, u32)>,
}

impl<'a, 'g> Search<'a, 'g> {
    fn run(
        layout: &mut Layout<'g>,
        targets: &ByNode<u32>,
        memberships: &ByNode<(u32, u32)>,
    ) -> (Vec<Statement>, Vec<(u32, u32)>) {
        let count = layout.anchors.len();
        let is_statement = |node: u32| {
            (layout.kind(node).is_statement || layout.is_unused(node))
                && layout.is_present(node)
                && layout.anchors[node as usize].is_none()
                && layout.list_of(node).is_none()
        };
        let mut search = Search {
            layout,
            targets,
            memberships,
            is_loose: (0..count as u32).map(is_statement).collect(),
            is_owned: vec![false; count],
            is_passed: vec![false; count],
            open: VecDeque::new(),
            new_lists: Vec::new(),
            visited_in: vec![0; count],
            searches: 0,
            statements: Vec::new(),
            subjects: Vec::new(),
        };
        (0..count as u32).for_each(|node| search.attach_to_anchors(node));
        let mut unowned = Vec::new();
        for _ in 0..ROUNDS {
            search.attach_to_subjects();
            while !search.new_lists.is_empty() {
                unowned.extend(search.adopt_unowned_members());
                search.attach_to_subjects();
            }
            if !search.attach_to_used() {
                break;
            }
        }
        let found = (search.statements, search.subjects);
        for (list, positions) in unowned {
            let list = &mut layout.lists[list];
            list.owned = list.members.len() - list.incidental.len() - positions.len();
            list.unowned = positions;
        }
        found
    }

    fn own(&mut self, node: u32) {
        let mut open = vec![node];
        while let Some(node) = open.pop() {
            if std::mem::replace(&mut self.is_owned[node as usize], true) {
                continue;
            }
            if self.layout.is_subject(node) {
                self.open.push_front((node, node));
            }
            self.new_lists.extend(self.layout.list_of(node));
            open.extend(self.targets.of(node));
            let lists = self.memberships.of(node).iter();
            open.extend(lists.map(|&(list, _)| self.layout.lists[list as usize].node));
        }
    }

    fn attach(&mut self, node: u32, subjects: &[u32], needs: Vec<u32>) {
        let position = self.statements.len() as u32;
        self.subjects
            .extend(subjects.iter().map(|&subject| (subject, position)));
        self.statements.push(Statement { node, needs });
        self.is_loose[node as usize] = false;
        self.own(node);
    }

    /// The first anchor or list on each way down from a statement.
    fn needs(&mut self, statement: u32) -> Vec<u32> {
        let (mut needs, mut open) = (Vec::new(), Vec::new());
        self.searches += 1;
        open.extend(self.layout.is_bound[statement as usize].then_some(statement));
        while let Some(node) = open.pop() {
            for &target in self.targets.of(node) {
                let visited_in = &mut self.visited_in[target as usize];
                if self.layout.is_bound[target as usize] && *visited_in != self.searches {
                    *visited_in = self.searches;
                    let is_need = self.layout.anchors[target as usize].is_some()
                        || self.layout.list_of(target).is_some();
                    if is_need { &mut needs } else { &mut open }.push(target);
                }
            }
        }
        needs
    }

    fn attach_to_anchors(&mut self, node: u32) {
        let layout = self.layout;
        let anchor = |node: &u32| layout.anchors[*node as usize];
        if anchor(&node).is_some() {
            return self.own(node);
        }
        if !self.is_loose[node as usize] {
            return;
        }
        let mut needs = self.needs(node);
        let Some(rank) = needs.iter().filter_map(anchor).max() else {
            return;
        };
        // It takes along the lists that it names, and a statement about a use takes its placement.
        let is_taken = |it: Anchor| (it, rank) == (Anchor::Placement, Anchor::Usage);
        needs.retain(|need| anchor(need).is_some_and(|it| !is_taken(it)));
        let subjects = needs.iter().filter(|&need| anchor(need) == Some(rank));
        self.attach(node, &Vec::from_iter(subjects.copied()), needs.clone());
    }

    fn attach_to_subjects(&mut self) {
        let layout = self.layout;
        while let Some((node, subject)) = self.open.pop_front() {
            for user in layout.users(node) {
                if self.is_loose[user as usize] {
                    let subjects = self.owned_subjects(user);
                    let needs = self.needs(user);
                    match subjects.is_empty() {
                        true => self.attach(user, &[subject], needs),
                        false => self.attach(user, &subjects, needs),
                    }
                } else if !self.is_owned[user as usize]
                    && layout.list_of(user).is_none()
                    && !std::mem::replace(&mut self.is_passed[user as usize], true)
                {
                    self.open.push_back((user, subject));
                }
            }
        }
    }

    /// A style that overrides another is about its face, and not about the other style.
    fn owned_subjects(&self, statement: u32) -> Vec<u32> {
        let is_owned = |it: &u32| self.is_owned[*it as usize] && self.layout.is_subject(*it);
        let targets = self.targets.of(statement).iter().copied();
        let mut subjects: Vec<u32> = targets.filter(is_owned).collect();
        let is_plain = |it: &u32| !self.layout.kind(*it).is_statement;
        if subjects.iter().any(is_plain) {
            subjects.retain(is_plain);
        }
        subjects
    }

    /// Gives the new lists their unowned members, and returns the positions of these.
    fn adopt_unowned_members(&mut self) -> Vec<(usize, Vec<u32>)> {
        let lists = &self.layout.lists;
        let unowned = |index: usize| {
            let list = &lists[index];
            let is_unowned = |at: &u32| {
                !self.is_owned[list.members[*at as usize] as usize]
                    && list.incidental.binary_search(at).is_err()
            };
            (
                index,
                (0..list.members.len() as u32).filter(is_unowned).collect(),
            )
        };
        let found: Vec<(usize, Vec<u32>)> = self.new_lists.drain(..).map(unowned).collect();
        for (list, positions) in &found {
            let list = &lists[*list];
            for &at in positions.iter().chain(&list.incidental) {
                self.own(list.members[at as usize]);
            }
        }
        found
    }

    /// The third rule. It says whether any statement was attached.
    fn attach_to_used(&mut self) -> bool {
        let layout = self.layout;
        let is_left = |&node: &u32| self.is_loose[node as usize] && !layout.kind(node).is_subject;
        let least_shared = |node: u32| {
            let targets = self.targets.of(node).iter().copied();
            let owned = targets.filter(|&target| self.is_owned[target as usize]);
            Some((
                node,
                owned.min_by_key(|&it| layout.users(it).take(MANY).count())?,
            ))
        };
        // All are chosen first, or the format that two tolerances share would tie one to the other.
        let left = (0..self.is_loose.len() as u32).filter(is_left);
        let found: Vec<(u32, u32)> = left.filter_map(least_shared).collect();
        for &(node, used) in &found {
            let needs = self.needs(node);
            self.attach(node, &[used], needs);
        }
        !found.is_empty()
    }
}
