//! Joins the routes of a field that differ in one instance, so that a choice becomes a condition.

use stepmap_schema::Order;

use super::field::Candidate;
use super::{Planner, count};
use crate::resolve::{Alternative, Condition, Logic, Node};

impl Planner<'_> {
    /// Joins routes that differ in one instance, and leaves out what the object's own row says.
    ///
    /// In a discrete value, a choice of last instance is kept even where one alternative covers all.
    pub(super) fn merged(
        &self,
        pattern: &Node,
        mut candidates: Vec<Candidate>,
        is_discrete: bool,
    ) -> Vec<Candidate> {
        let lengths = candidates
            .iter()
            .map(|candidate| candidate.route.hops.len());
        let longest = lengths.max().unwrap_or(0);
        for candidate in &mut candidates {
            candidate.route.root = self.root_beyond(pattern, &candidate.route.root);
        }
        for depth in 0..=longest {
            let join = |twins: Twins| twins.join(self.logic, pattern, depth, is_discrete);
            candidates = Twins::find(candidates, depth)
                .into_iter()
                .map(join)
                .collect();
        }
        for candidate in &mut candidates {
            candidate.route.cases.clear();
        }
        candidates
    }

    /// What a route asks of the object's instance beyond the object's own row.
    pub(super) fn root_beyond(&self, pattern: &Node, root: &Node) -> Node {
        let mut root = self.logic.beyond(root, pattern);
        if count::is_kind(self.logic, pattern, &root) {
            // The entity and its literals tell the kinds apart; the rest is written later.
            root.conditions
                .retain(|condition| !matches!(condition, Condition::Via(_)));
        }
        root
    }
}

/// Routes that are alike but for the instance at one depth.
struct Twins {
    /// What they have in common, with nothing at that depth.
    common: Candidate,
    /// What each has there.
    nodes: Vec<Alternative>,
}

impl Twins {
    fn find(candidates: Vec<Candidate>, depth: usize) -> Vec<Self> {
        let mut groups: Vec<Self> = Vec::new();
        for mut candidate in candidates {
            let node = if depth <= candidate.route.hops.len() {
                std::mem::take(candidate.route.node_mut(depth))
            } else {
                Node::default()
            };
            let own = Alternative {
                node,
                cases: candidate.route.cases.clone(),
            };
            match groups
                .iter_mut()
                .find(|twins| twins.admits(&candidate, &own, depth))
            {
                Some(Self { common, nodes }) => {
                    common.route.cases.retain(|case| own.cases.contains(case));
                    common.rows.extend(candidate.rows);
                    common.rows.order();
                    common.rows.dedup();
                    nodes.push(own);
                }
                None => groups.push(Self {
                    common: candidate,
                    nodes: vec![own],
                }),
            }
        }
        groups
    }

    fn admits(&self, candidate: &Candidate, own: &Alternative, depth: usize) -> bool {
        let (route, common, first) = (&candidate.route, &self.common, &self.nodes[0]);
        let is_alike = route.root == common.route.root
            && route.hops == common.route.hops
            && route.value == common.route.value
            && candidate.target == common.target
            && candidate.language == common.language;
        // Labelled targets stay apart: each case gets an assignment of its own.
        let is_other_target = depth == route.hops.len()
            && candidate.target.is_some()
            && !own.cases.is_empty()
            && first.cases != own.cases
            && first.node != own.node;
        // Joined, a route that only excludes would hold of a new instance as it is, and the one
        // before it would never be written.
        let would_hide_first = only_excludes(&own.node) && !only_excludes(&first.node);
        is_alike && (depth == 0 || !(is_other_target || would_hide_first))
    }

    fn join(self, logic: Logic<'_>, pattern: &Node, depth: usize, is_discrete: bool) -> Candidate {
        let Self { mut common, nodes } = self;
        let route = &mut common.route;
        if depth > route.hops.len() {
            return common;
        }
        let (mut shared, rests) = logic.factor(&nodes);
        let is_value = is_discrete
            && depth == route.hops.len()
            && route.value.is_none()
            && common.target.is_none();
        let would_vanish = depth == 0 || rests.iter().any(|rest| rest.node.is_empty());
        *route.node_mut(depth) = if is_value && rests.len() > 1 && would_vanish {
            logic.add(&mut shared, Condition::Any(rests));
            shared
        } else if depth == 0 {
            logic.beyond(&logic.any_of(&nodes), pattern)
        } else {
            logic.any_of(&nodes)
        };
        common
    }
}

fn only_excludes(node: &Node) -> bool {
    let is_exclusion = |condition: &Condition| matches!(condition, Condition::Not(_));
    !node.conditions.is_empty() && node.conditions.iter().all(is_exclusion)
}
