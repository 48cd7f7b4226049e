//! Selects some anchors with all that belongs to them, at a cost that follows what is selected.

use foldhash::HashMap;

use super::{Anchor, Index};
use crate::graph::{Graph, Id};

/// Instances of a graph that can stand as a file of their own.
pub struct Selection<'g> {
    pub(super) graph: &'g Graph,
    /// In the order of saving, each with where the file's next instance starts. Absent nodes that
    /// are referred to are among them.
    pub(super) nodes: Vec<(u32, u32)>,
    /// For each list that has lost members, the position of its parameter and those that stay.
    pub(super) shortened: HashMap<u32, (usize, Vec<u32>)>,
    /// Statements about the selection that were left out, each with the anchor that it also needs.
    pub left_out: Vec<(Id, Id)>,
}

impl Selection<'_> {
    /// The selected instances that the file's anchor section has a name for.
    pub fn named_for_other_files(&self) -> Vec<Id> {
        let ids = self.nodes.iter().map(|&(node, _)| self.graph.id_of(node));
        let is_named = |&id: &Id| self.graph.is_anchored(id) && self.graph.contains(id);
        ids.filter(is_named).collect()
    }
}

#[derive(Default)]
struct Progress {
    open: Vec<u32>,
    /// For each selected list, the positions of its selected members.
    members: HashMap<u32, Vec<u32>>,
    /// Statements, by the anchor or list that each lacks.
    waiting: HashMap<u32, Vec<u32>>,
    has_required: bool,
    anchors: usize,
}

impl<'g> Index<'g> {
    /// `seeds`, what they refer to, and the statements about all that. If that leaves out no
    /// anchor, it is the whole graph.
    pub fn select(&mut self, seeds: &[Id]) -> Selection<'g> {
        let graph = self.layout.graph;
        let mut progress = Progress::default();
        let seeds = seeds
            .iter()
            .filter_map(|id| graph.numbering.get(id.number()));
        progress.open.extend(seeds);
        while !progress.open.is_empty() {
            while let Some(node) = progress.open.pop() {
                self.take(node, &mut progress);
            }
            self.complete(&mut progress);
        }
        let mut selection = Selection {
            graph,
            nodes: Vec::new(),
            shortened: HashMap::default(),
            left_out: Vec::new(),
        };
        if progress.anchors == self.anchor_count {
            let is_there = |&node: &u32| {
                self.layout.is_present(node) || graph.referrers(graph.id_of(node)).next().is_some()
            };
            selection.nodes = self
                .order
                .sorted((0..graph.nodes.len() as u32).filter(is_there));
        } else {
            selection.nodes = self.order.sorted(self.selected.iter().copied());
            selection.left_out = self.left_out(&progress);
            selection.shortened = self.shortened(progress.members);
        }
        for node in self.selected.drain(..) {
            self.is_selected[node as usize] = false;
        }
        selection
    }

    fn take(&mut self, node: u32, progress: &mut Progress) {
        if std::mem::replace(&mut self.is_selected[node as usize], true) {
            return;
        }
        self.selected.push(node);
        let layout = &self.layout;
        progress.has_required |= layout.kind(node).is_required;
        progress.open.extend(self.targets.of(node));
        for &(index, at) in self.memberships.of(node) {
            let list = &layout.lists[index as usize];
            let members = progress.members.entry(index).or_default();
            members.push(at);
            progress.open.push(list.node);
            if members.len() == list.owned {
                let unowned = list.unowned.iter();
                progress
                    .open
                    .extend(unowned.map(|&at| list.members[at as usize]));
            }
        }
        for &statement in self.attached.of(node) {
            self.offer(statement, progress);
        }
        if layout.is_bound[node as usize] {
            let anchor = layout.anchors[node as usize];
            progress.anchors += usize::from(anchor.is_some_and(|it| it != Anchor::Placement));
            if let Some(index) = layout.list_of(node) {
                let list = &layout.lists[index];
                progress.members.entry(index as u32).or_default();
                let unowned = list.unowned.iter().filter(|_| list.owned == 0);
                let members = list.incidental.iter().chain(unowned);
                progress
                    .open
                    .extend(members.map(|&at| list.members[at as usize]));
            }
            for statement in progress.waiting.remove(&node).into_iter().flatten() {
                self.offer(statement, progress);
            }
        }
    }

    /// Whether the selection lacks what a statement needs. A list without owned members is no
    /// obstacle: nothing else would select it.
    fn lacks(&self, need: u32) -> bool {
        let list = self.layout.list_of(need);
        !self.is_selected[need as usize] && list.is_none_or(|it| self.layout.lists[it].owned > 0)
    }

    fn offer(&self, position: u32, progress: &mut Progress) {
        let statement = &self.statements[position as usize];
        match statement.needs.iter().find(|&&need| self.lacks(need)) {
            Some(&need) => progress.waiting.entry(need).or_default().push(position),
            None => progress.open.push(statement.node),
        }
    }

    /// Adds what a valid file needs: the required instance, and a member for each list.
    fn complete(&self, progress: &mut Progress) {
        progress
            .open
            .extend(self.required.filter(|_| !progress.has_required));
        for (&index, members) in &progress.members {
            let list = &self.layout.lists[index as usize];
            if members.is_empty() && list.incidental.is_empty() {
                let at = list.unowned.first().copied().unwrap_or(0);
                progress.open.push(list.members[at as usize]);
            }
        }
    }

    fn shortened(&self, members: HashMap<u32, Vec<u32>>) -> HashMap<u32, (usize, Vec<u32>)> {
        let shorten = |(index, mut positions): (u32, Vec<u32>)| {
            let list = &self.layout.lists[index as usize];
            positions.extend(&list.incidental);
            positions.sort_unstable();
            let members = positions.iter().map(|&at| list.members[at as usize]);
            let is_shorter = positions.len() < list.members.len();
            is_shorter.then(|| (list.node, (list.position, members.collect())))
        };
        members.into_iter().filter_map(shorten).collect()
    }

    /// What is about a use in another assembly belongs to that assembly, and is no loss.
    fn left_out(&self, progress: &Progress) -> Vec<(Id, Id)> {
        let graph = self.layout.graph;
        let mut found = Vec::new();
        for &position in progress.waiting.values().flatten() {
            let statement = &self.statements[position as usize];
            let lacking = statement.needs.iter().filter(|&&need| self.lacks(need));
            let ranked = lacking.filter_map(|&it| Some((self.layout.anchors[it as usize]?, it)));
            if let Some((anchor, need)) = ranked.max()
                && anchor < Anchor::Placement
            {
                found.push((graph.id_of(statement.node), graph.id_of(need)));
            }
        }
        found.sort_unstable();
        found.dedup();
        found
    }
}
