//! Required branches, `[ ] [ ]`: all must hold, and the path goes on from one of them.
//!
//! ```text
//! path: action [action.name = 'a'] [action.chosen_method -> action_method] action_method.name
//! ```
//!
//! Only the second leads to an `action_method`, so it is the *leader*, and the first becomes a
//! condition. Several branches may lead on in two cases: to the number and the unit of one measure,
//! which are one value, or to one instance, at which they meet again.

use super::branches::after_backward;
use super::{Next, Walker};
use crate::diagnostic::Finding;
use crate::path::{Operator, Path};
use crate::pattern::{Branch, Condition};
use crate::resolve::position::Position;
use crate::source::Span;

/// The readings of one branch.
type Readings = Vec<Position>;

impl Walker<'_> {
    pub(super) fn all_of(
        &mut self,
        mut position: Position,
        paths: &[Path],
        next: Next<'_>,
        span: Span,
    ) -> Result<Readings, Finding> {
        if let [only] = paths {
            return self.sequence(vec![position], only, next);
        }
        self.enter_bracket(&mut position, &paths[0]);
        let (depth, mut branches) = (position.route.hops.len(), Vec::new());
        for path in paths {
            branches.push(self.bracket(
                &position,
                depth,
                &after_backward(&position, path),
                next,
            )?);
        }
        if branches.iter().any(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let able = self.leading_on(&position, &branches, next);
        let (leader, rejoining) = match able[..] {
            [] => (None, Vec::new()),
            [only] => (Some(branches.remove(only)), Vec::new()),
            _ => {
                let (leader, rejoining) = self.unite(&mut branches, &able, position.is_aside).ok_or_else(|| {
                    let message = "several of these required paths lead on, to different places, so it is not clear where the value is";
                    Finding::error("ambiguous", span, message).or_help("put the paths that are only conditions in `{ }`")
                })?;
                (Some(leader), rejoining)
            }
        };
        let ends_backward = branches
            .iter()
            .flatten()
            .find(|it| it.route.hops.is_empty() && it.awaits(Operator::Backward));
        (position.operator, position.last_name) = (ends_backward.and_then(|it| it.operator), None);
        for readings in branches {
            let pattern = self.either_of(&mut position, readings);
            self.schema.merge(position.route.end_mut(), &pattern);
        }
        let join = |mut reading: Position| {
            let mut route = position.route.clone();
            self.schema.merge(route.end_mut(), &reading.route.root);
            route.hops.append(&mut reading.route.hops);
            for other in &rejoining {
                self.schema.merge(route.at_mut(depth), &other.route.root);
                self.schema.merge(route.end_mut(), other.route.end());
                let mut hops = other.route.hops.clone();
                hops.last_mut()
                    .into_iter()
                    .for_each(|last| last.pattern.conditions.clear());
                route.branches.push(Branch {
                    from: depth,
                    to: route.hops.len(),
                    hops,
                });
            }
            route.cases = reading.route.cases;
            route.is_ordered |= reading.route.is_ordered;
            reading.taken.extend(&position.taken);
            reading.warnings.extend(position.warnings.iter().cloned());
            Position {
                route,
                is_aside: position.is_aside,
                ..reading
            }
        };
        Ok(leader.map_or_else(
            || vec![position.clone()],
            |it| it.into_iter().map(join).collect(),
        ))
    }

    /// The branches that the path can go on from; none if it goes on from where it was.
    fn leading_on(&self, position: &Position, branches: &[Readings], next: Next<'_>) -> Vec<usize> {
        let named = match next {
            Next::EndOfCondition => return Vec::new(),
            Next::Terms(terms) => self.first_named(terms),
            Next::EndOfRow => None,
        };
        let moves = |it: &Position| {
            !it.route.hops.is_empty() || it.open.as_ref().is_some_and(|open| !open.tested)
        };
        let goes_on = |it: &Position| {
            let referred = it
                .reference(self.schema)
                .map(|open| self.schema.referable(&open.ty));
            named.is_none_or(|named| self.fits(referred.as_deref().unwrap_or(it.entities()), named))
        };
        let can_stay = match named {
            Some(_) => {
                goes_on(position)
                    || branches
                        .iter()
                        .flatten()
                        .any(|it| !moves(it) && goes_on(it))
            }
            None => !position.route.hops.is_empty(),
        };
        let moving = (0..branches.len()).filter(|&index| branches[index].iter().any(moves));
        let one_stays = moving.clone().count() < branches.len();
        let able: Vec<usize> = moving
            .filter(|&index| branches[index].iter().any(goes_on))
            .collect();
        // Branches that all end at instances may just be conditions, if the next name fits here too.
        let all_end = named.is_some()
            && able.len() > 1
            && able
                .iter()
                .flat_map(|&it| &branches[it])
                .all(|it| it.open.is_none());
        if can_stay && (one_stays || all_end) {
            Vec::new()
        } else {
            able
        }
    }

    /// Takes the leader out of several branches that lead on, and those that meet it again. The
    /// others stay as conditions.
    fn unite(
        &self,
        branches: &mut Vec<Readings>,
        able: &[usize],
        is_aside: bool,
    ) -> Option<(Readings, Readings)> {
        let schema = self.schema;
        let [number, unit] = schema
            .measure_attributes()
            .map_or([None; 2], |it| it.map(Some));
        let ends_at = |it: &Position, attribute| {
            it.open
                .as_ref()
                .is_some_and(|open| Some(open.place.attribute) == attribute)
        };
        let passes_unit = |it: &Position| {
            ends_at(it, unit)
                || it.route.hops.iter().any(|hop| {
                    hop.edge
                        .forward()
                        .is_some_and(|it| Some(it.attribute) == unit)
                })
        };
        let mut others = able
            .iter()
            .filter(|&&it| !branches[it].iter().all(passes_unit));
        if let (Some(&index), None) = (others.next(), others.next())
            && branches[index].iter().all(|it| ends_at(it, number))
        {
            let mut leader = branches.remove(index);
            for reading in &mut leader {
                let typed = reading.open.take().filter(|it| it.place.wrapper.is_some());
                typed.inspect(|it| schema.add(reading.route.end_mut(), Condition::Typed(it.place)));
                reading.is_measure = true;
            }
            return Some((leader, Vec::new()));
        }
        let at_instance = |&index: &usize| {
            let [mut only] = <[Position; 1]>::try_from(branches[index].clone()).ok()?;
            if only.reference(schema).is_some() {
                only.follow_to_end(schema);
            }
            (only.open.is_none() && !only.route.hops.is_empty()).then_some(only)
        };
        let mut ends: Readings = able.iter().map(at_instance).collect::<Option<_>>()?;
        if ends.iter().any(|one| {
            ends.iter()
                .any(|other| schema.conflicts(one.route.end(), other.route.end()))
        }) {
            return None;
        }
        let leader = vec![ends.remove(0)];
        // Within a condition, it is enough that each branch leads somewhere.
        let taken = if is_aside { &able[..1] } else { able };
        taken
            .iter()
            .rev()
            .for_each(|&index| drop(branches.remove(index)));
        Some((leader, if is_aside { Vec::new() } else { ends }))
    }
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

    #[test]
    fn a_number_and_its_unit_end_at_their_measure() {
        let path = "make_from_usage_option.quantity -> measure_with_unit [measure_with_unit.value_component] [measure_with_unit.unit_component]";
        assert_eq!(
            routes("make_from_usage_option", path),
            ["make_from_usage_option quantity -> measure_with_unit"]
        );
    }
}
