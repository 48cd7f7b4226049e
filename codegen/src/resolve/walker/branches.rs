//! Alternatives, and trees: the brackets with `*` whose steps repeat.
//!
//! ```text
//! path: group *{group <- group_relationship.relating_group group_relationship.related_group -> group}
//! ```
//!
//! This is one hop, to every group below, at any depth.

use super::{Next, Walker};
use crate::diagnostic::Finding;
use crate::path::{Branch, Item, Operator, Path, Term};
use crate::pattern::{Edge, Hop, Pattern};
use crate::resolve::position::Position;
use crate::source::Span;

impl Walker<'_> {
    pub(super) fn one_of(
        &mut self,
        position: &Position,
        branches: &[Branch],
        next: Next<'_>,
    ) -> Result<Vec<Position>, Finding> {
        let mut results = Vec::new();
        for branch in branches {
            let mut start = position.clone();
            start.taken.push(branch.span);
            let mut starts = Vec::new();
            for label in branch
                .labels
                .iter()
                .filter(|label| self.choices.allows(&position.route.cases, label))
            {
                let mut start = start.clone();
                if start.route.cases.iter().all(|case| case.label != *label) {
                    start.route.cases.push(self.choices.case(label));
                }
                starts.push(start);
            }
            if branch.labels.is_empty() {
                starts.push(start);
            }
            results.extend(self.sequence(starts, &branch.path, next)?);
        }
        Ok(results)
    }

    pub(super) fn tree(
        &mut self,
        position: &mut Position,
        path: &Path,
        span: Span,
    ) -> Result<(), Finding> {
        self.enter_bracket(position, path);
        let path = after_backward(position, path);
        position.operator = None;
        let failures = self.failures.len();
        let mut readings =
            self.bracket(position, position.route.hops.len(), &path, Next::EndOfRow)?;
        if let (true, Some((_, finding))) = (readings.is_empty(), self.failures.get(failures)) {
            return Err(finding.clone());
        }
        let message = "these brackets with `*` do not hold one chain of steps from an instance to the next, so there is nothing to repeat";
        let unclear = || Finding::error("path-syntax", span, message);
        let (Some(mut reading), true) = (readings.pop(), readings.is_empty()) else {
            return Err(unclear());
        };
        if reading.reference(self.schema).is_some() {
            reading.follow(self.schema);
        }
        let pattern = Pattern::of(reading.entities());
        if reading.route.hops.is_empty() {
            return Err(unclear());
        }
        position.warnings.append(&mut reading.warnings);
        self.schema
            .merge(position.route.end_mut(), &reading.route.root);
        position.route.hops.push(Hop {
            edge: Edge::Tree(reading.route.hops),
            pattern,
        });
        position.last_name = None;
        Ok(())
    }
}

/// The terms of a bracket, after the `<-` that waits before it, if one does.
pub(super) fn after_backward(position: &Position, path: &Path) -> Path {
    let pending = position
        .operator
        .filter(|_| position.awaits(Operator::Backward));
    let pending = pending.map(|(operator, span)| Item {
        term: Term::Operator(operator),
        span,
    });
    pending.into_iter().chain(path.iter().cloned()).collect()
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn a_tree_is_one_hop() {
        let path = "group *{group <- group_relationship.relating_group group_relationship.related_group -> group}";
        let level =
            "<- group_relationship.relating_group group_relationship related_group -> group";
        assert_eq!(routes("group", path), [format!("group ({level})* group")]);
    }
}
