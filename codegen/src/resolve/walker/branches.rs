//! Alternatives, and trees: the brackets with `*` whose steps repeat.
//!
//! ```text
//! path: group *{group <- group_relationship.relating_group group_relationship.related_group -> group}
//! ```
//!
//! This is one hop, to every group below, at any depth.

use super::{Next, Position, Readings, Result, Walker};
use crate::diagnostic::Finding;
use crate::path::{Branch, Item, Operator, Path, Term};
use crate::pattern::{Edge, Hop, Pattern};

impl<'a> Walker<'a> {
    /// `( ) ( )`: a branch is taken once for each of its labels that the cases so far allow.
    pub fn one_of(
        &mut self,
        at: &Position<'a>,
        all: &[Branch],
        next: Next<'_>,
    ) -> Result<Readings<'a>> {
        let (chosen, mut results) = (&at.route.cases, Vec::new());
        for branch in all {
            let mut start = at.clone();
            start.taken.push(branch.span);
            let mut starts = Vec::new();
            for label in &branch.labels {
                if self.choices.allows(chosen, label) {
                    let mut start = start.clone();
                    if chosen.iter().all(|case| case.label != *label) {
                        start.route.cases.push(self.choices.case(label));
                    }
                    starts.push(start);
                }
            }
            if branch.labels.is_empty() {
                starts.push(start);
            }
            results.append(&mut self.sequence(starts, &branch.path, next)?);
        }
        Ok(results)
    }

    pub fn tree(&mut self, at: &mut Position<'a>, path: &Path) -> Result<()> {
        self.enter_bracket(at, path);
        let (start, failures) = (at.branch_off(at.route.hops.len()), self.failures.len());
        let mut readings = self.bracket(start, &after_backward(at, path), Next::EndOfRow)?;
        readings.iter_mut().for_each(Position::follow);
        let level = match (&mut readings[..], self.failures.get(failures)) {
            ([only], _) if !only.route.hops.is_empty() => only,
            ([], Some((_, finding))) => return Err(finding.clone()),
            _ => {
                let message = "these brackets with `*` do not hold one chain of steps from an instance to the next, so there is nothing to repeat";
                return Err(Finding::error("path-syntax", at.span, message));
            }
        };
        at.warnings.append(&mut level.warnings);
        at.require(&level.route.root);
        let (edge, end) = (Edge::Tree(level.route.hops.clone()), level.entities());
        at.route.hops.push(Hop::new(edge, Pattern::of(end)));
        (at.operator, at.last_name) = (None, None);
        Ok(())
    }
}

/// The terms of a bracket, after the `<-` that waits before it, if one does.
pub fn after_backward(at: &Position<'_>, path: &Path) -> Path {
    let mut path = path.clone();
    if let Some((Operator::Backward, span)) = at.operator {
        let term = Term::Operator(Operator::Backward);
        path.insert(0, Item { term, span });
    }
    path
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
