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
use super::{Next, Position, Readings, Result, Walker};
use crate::path::{Operator, Path};
use crate::pattern::{Branch, Condition, Route};

impl<'a> Walker<'a> {
    pub fn all_of(
        &mut self,
        mut at: Position<'a>,
        paths: &[Path],
        next: Next<'_>,
    ) -> Result<Readings<'a>> {
        if let [only] = paths {
            return self.sequence(vec![at], only, next);
        }
        self.enter_bracket(&mut at, &paths[0]);
        let (start, mut branches) = (at.branch_off(at.route.hops.len()), Vec::new());
        for path in paths {
            branches.push(self.bracket(start.clone(), &after_backward(&at, path), next)?);
        }
        if branches.iter().any(Vec::is_empty) {
            return Ok(Vec::new());
        }
        // What is taken out of `branches` here leads on, and what stays becomes conditions.
        let able = self.leading_on(&at, &branches, next);
        let (mut leader, mut rejoining) = (Vec::new(), Vec::new());
        if let [only] = able[..] {
            leader = branches.remove(only);
        } else if able.is_empty() {
            // The path goes on from where it was.
        } else if let Some(number) = self.number_of_measure(&branches, &able) {
            leader = branches.remove(number);
            for reading in &mut leader {
                if let Some(open) = reading.open.take().filter(|it| it.place.wrapper.is_some()) {
                    reading.add(Condition::Typed(open.place));
                }
                reading.is_measure = true;
            }
        } else if let Some(mut ends) = self.at_one_instance(&branches, &able) {
            // Within a condition, it is enough that each of the others leads somewhere.
            ends.truncate(if at.is_aside { 1 } else { able.len() });
            for &index in able[..ends.len()].iter().rev() {
                branches.remove(index);
            }
            rejoining = ends.split_off(1);
            leader = ends;
        } else {
            let message = "several of these required paths lead on, to different places, so it is not clear where the value is";
            let help = "put the paths that are only conditions in `{ }`";
            return at.fail("ambiguous", message, help);
        }
        let is_pending = |it: &&Position| it.route.hops.is_empty() && it.awaits(Operator::Backward);
        let pending = branches.iter().find_map(|it| it.iter().find(is_pending));
        (at.operator, at.last_name) = (pending.and_then(|it| it.operator), None);
        for readings in &branches {
            let pattern = self.either_of(&mut at, readings);
            at.require(&pattern);
        }
        for reading in &mut leader {
            self.join(&at, reading, &rejoining);
        }
        Ok(if leader.is_empty() { vec![at] } else { leader })
    }

    /// Puts the path up to the brackets before a reading of the leader.
    fn join(&self, before: &Position<'a>, reading: &mut Position<'a>, rejoining: &[Position<'a>]) {
        let mut own = std::mem::replace(&mut reading.route, before.route.clone());
        reading.require(&own.root);
        let route = &mut reading.route;
        route.hops.append(&mut own.hops);
        let (from, to) = (before.route.hops.len(), route.hops.len());
        for other in rejoining {
            self.schema.merge(route.at_mut(from), &other.route.root);
            self.schema.merge(route.at_mut(to), other.route.end());
            let mut other = other.route.clone();
            other.end_mut().conditions.clear();
            let hops = other.hops;
            route.branches.push(Branch { from, to, hops });
        }
        route.cases = own.cases;
        route.is_ordered |= own.is_ordered;
        reading.taken.extend_from_slice(&before.taken);
        reading.warnings.extend_from_slice(&before.warnings);
        reading.is_aside = before.is_aside;
    }

    /// The branches that the path can go on from; none if it goes on from where it was.
    fn leading_on(&self, at: &Position, branches: &[Readings], next: Next<'_>) -> Vec<usize> {
        let named = match next {
            Next::EndOfCondition => return Vec::new(),
            Next::Terms(terms) => self.first_named(terms),
            Next::EndOfRow => None,
        };
        let moves = |it: &Position| !it.route.hops.is_empty() || it.untested().is_some();
        let goes_on = |it: &Position| {
            let referred = it.reference().map(|open| self.schema.referable(&open.ty));
            named.is_none_or(|named| self.fits(referred.as_deref().unwrap_or(it.entities()), named))
        };
        let stays = |it: &Position| !moves(it) && goes_on(it);
        let can_stay = match named {
            Some(_) => goes_on(at) || branches.iter().any(|it| it.iter().any(stays)),
            None => !at.route.hops.is_empty(),
        };
        let mut able = Vec::new();
        for (index, readings) in branches.iter().enumerate() {
            match readings.iter().any(moves) {
                false if can_stay => return Vec::new(),
                true if readings.iter().any(goes_on) => able.push(index),
                _ => {}
            }
        }
        // Branches that all end at instances may just be conditions, if the next name fits here too.
        let ends = |&index: &usize| branches[index].iter().all(|it| it.open.is_none());
        if can_stay && named.is_some() && able.len() > 1 && able.iter().all(ends) {
            able.clear();
        }
        able
    }

    /// Of branches that lead to the number and the unit of a measure, the one for the number.
    fn number_of_measure(&self, branches: &[Readings], able: &[usize]) -> Option<usize> {
        let [number, unit] = self.schema.measure_attributes()?;
        let open_attribute = |it: &Position| Some(it.open.as_ref()?.place.attribute);
        let passes_unit = |it: &Position| {
            let mut followed = it.route.hops.iter().filter_map(|hop| hop.edge.forward());
            open_attribute(it) == Some(unit) || followed.any(|place| place.attribute == unit)
        };
        let mut others = able.to_vec();
        others.retain(|&index| !branches[index].iter().all(passes_unit));
        let [index] = others[..] else { return None };
        let is_number = |it: &Position| open_attribute(it) == Some(number);
        branches[index].iter().all(is_number).then_some(index)
    }

    /// The one reading of each branch, if all of them can end at one instance.
    fn at_one_instance(&self, branches: &[Readings<'a>], able: &[usize]) -> Option<Readings<'a>> {
        let mut ends = Readings::new();
        for &index in able {
            let mut end = branches[index][0].clone();
            end.follow_to_end();
            if branches[index].len() > 1 || end.open.is_some() || end.route.hops.is_empty() {
                return None;
            }
            ends.push(end);
        }
        let conflict = |one: &Route, other: &Route| self.schema.conflicts(one.end(), other.end());
        let is_apart = |one: &Position| ends.iter().any(|it| conflict(&one.route, &it.route));
        (!ends.iter().any(is_apart)).then_some(ends)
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
