//! The brackets that a path can go on from: alternatives, required branches and trees.
//!
//! ```text
//! path: action [action.name = 'a'] [action.chosen_method -> action_method] action_method.name
//! ```
//!
//! Both branches must hold. Only the second leads to an `action_method`, so the path goes on from
//! there, and the first becomes a condition on the `action`.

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

    /// All branches must hold. At most one of them carries the position on.
    pub(super) fn all_of(
        &mut self,
        mut position: Position,
        paths: &[Path],
        next: Next<'_>,
        span: Span,
    ) -> Result<Vec<Position>, Finding> {
        if let [only] = paths {
            return self.sequence(vec![position], only, next);
        }
        self.enter_bracket(&mut position, &paths[0]);
        let depth = position.route.hops.len();
        let mut branches = Vec::new();
        for path in paths {
            let path = after_backward(&position, path);
            branches.push(self.bracket(&position, depth, &path, next)?);
        }
        if branches.iter().any(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let leader = self
            .leader(&position, &branches, next, span)?
            .map(|index| branches.remove(index));
        let ends_backward = branches
            .iter()
            .flatten()
            .find(|reading| reading.route.hops.is_empty() && reading.awaits(Operator::Backward));
        position.operator = ends_backward.and_then(|reading| reading.operator);
        position.last_name = None;
        for readings in branches {
            let pattern = self.either_of(&mut position, readings);
            self.schema.merge(position.route.end_mut(), &pattern);
        }
        let Some(leader) = leader else {
            return Ok(vec![position]);
        };
        let join = |mut reading: Position| {
            let mut route = position.route.clone();
            self.schema.merge(route.end_mut(), &reading.route.root);
            route.hops.append(&mut reading.route.hops);
            route.cases = reading.route.cases;
            reading.taken.extend(&position.taken);
            reading.warnings.extend(position.warnings.iter().cloned());
            Position { route, ..reading }
        };
        Ok(leader.into_iter().map(join).collect())
    }

    /// Which branch of an all-of the path goes on from; `None` if from where it was.
    fn leader(
        &self,
        position: &Position,
        branches: &[Vec<Position>],
        next: Next<'_>,
        span: Span,
    ) -> Result<Option<usize>, Finding> {
        let moves = |reading: &Position| {
            !reading.route.hops.is_empty() || reading.open.as_ref().is_some_and(|open| !open.tested)
        };
        let movers: Vec<usize> = (0..branches.len())
            .filter(|&index| branches[index].iter().any(moves))
            .collect();
        let one_stays = movers.len() < branches.len();
        let named = match next {
            Next::EndOfCondition => return Ok(None),
            Next::Terms(terms) => self.first_named(terms),
            Next::EndOfRow => None,
        };
        let goes_on = |reading: &Position| {
            named.is_none_or(|named| match reading.reference(self.schema) {
                Some(open) => self.fits(&self.schema.referable(&open.ty), named),
                None => self.fits(reading.entities(), named),
            })
        };
        let can_stay = match named {
            Some(_) => {
                goes_on(position)
                    || branches
                        .iter()
                        .flatten()
                        .any(|reading| !moves(reading) && goes_on(reading))
            }
            None => !position.route.hops.is_empty(),
        };
        let able: Vec<usize> = movers
            .into_iter()
            .filter(|&index| branches[index].iter().any(goes_on))
            .collect();
        match able[..] {
            _ if one_stays && can_stay => Ok(None),
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ if named.is_some()
                && can_stay
                && able
                    .iter()
                    .all(|&index| branches[index].iter().all(|reading| reading.open.is_none())) =>
            {
                Ok(None)
            }
            _ => {
                let message = "several of these required paths lead on, so it is not clear where the value is";
                Err(Finding::error("ambiguous", span, message)
                    .with_help("put the paths that are only conditions in `{ }`".to_owned()))
            }
        }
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
        let pattern = Pattern::of(&reading.entities());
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
fn after_backward(position: &Position, path: &Path) -> Path {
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
    fn the_branch_that_leads_on_is_the_route_and_the_others_are_conditions() {
        let path =
            "action [action.name = 'a'] [action.chosen_method -> action_method] action_method.name";
        assert_eq!(
            routes("action", path),
            ["action {name = 'a'} chosen_method -> action_method .name"]
        );
    }
}
