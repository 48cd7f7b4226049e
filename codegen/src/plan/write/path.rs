//! Plans how one path of a field is written: the steps from the object's instance to the value.
//!
//! ```text
//! path: action.chosen_method -> {action_method.purpose = 'p'} action_method.name
//! ```
//!
//! gives `Go(chosen_method, action_method)`, `Set(purpose, 'p')` and `Put(Text(name))`.

use stepmap_schema::{EntityId, Type};

use super::entities::{Referrer, check_stored};
use super::instance::{NewInstance, Surroundings, Writer};
use crate::pattern::{Branch, Condition, Edge, Hop, Part, Pattern, Place};
use crate::plan::count::Multiplicity;
use crate::plan::model::{Chosen, SeparatedPath, Step, Storage, Write, refusal};
use crate::plan::separate::SeparatedField;
use crate::vectors::{CollectVec, PushAll, Slices};

impl Writer<'_> {
    /// The write for the path at `index`, and in a list, the depth and place of a member's position.
    pub fn path(
        &mut self,
        field: &SeparatedField<'_>,
        index: usize,
        passed: &[usize],
    ) -> Result<(Write, Option<(usize, Place)>), String> {
        let (schema, own, path) = (self.schema, self.scope.own, &field.paths[index]);
        self.check_consistent(path)?;
        let (mut write, mut position) = (self.for_target(field, index), None);
        let (root, branches, steps) = (&path.route.root, &path.route.branches, &mut write.steps);
        if path.is_identity() {
            steps.push(Step::Adopt);
            return Ok((write, None));
        } else if self.scope.is_kind(root) {
            write.guard = root.clone();
        } else if !root.is_empty() {
            let narrowed = schema.both(root, &Pattern::of(&own.entities));
            let made = self.instance(&narrowed, own, &Surroundings::default())?;
            *steps = made.in_place(schema, &own.entities);
        }
        // All that is known of the instance that the steps have reached.
        let mut holder = self.scope.instance_at(&path.route, path.start_depth());
        steps.append(&mut self.skip_other_fields(path, &holder)?);
        for step in path.start_depth()..path.written_depth() {
            if branches.iter().any(|it| it.from == step) {
                steps.push(Step::Fork);
            }
            let mut hop = path.route.hops[step].clone();
            // A tree is written as one level.
            if let Edge::Tree(hops) = &hop.edge {
                steps.append(&mut self.side_chain(hops, passed[step], &mut holder)?);
                let last = &hops[hops.len() - 1];
                hop = Hop::new(last.edge.clone(), schema.both(&last.pattern, &hop.pattern));
            }
            let mut rejoining = Vec::new();
            for branch in branches.iter().filter(|it| it.to == step + 1) {
                rejoining.push(self.branch(&branch.hops, passed[branch.from])?);
            }
            if path.is_reference() && step + 1 == path.written_depth() {
                steps.push(self.link(path, &hop, &holder)?);
                steps.push_all(rejoining.into_iter().map(Step::RejoinAtTarget));
                break;
            }
            let (known, at) = (self.missing.len(), passed[step + 1]);
            let (made, instance) = (
                self.advance(path, step, &hop, &holder, at)?,
                &self.tree.instances[at],
            );
            holder = schema.both(&instance.pattern, &Pattern::of(&made.entities));
            steps.append(&mut made.reached_by(&hop.edge, instance.slot.clone()));
            steps.push_all(rejoining.into_iter().map(Step::Rejoin));
            if (field.multiplicity, path.fan_out()) == (Multiplicity::List, Some(step))
                && let Some(place) = self.take_position(known, at)
            {
                steps.push(Step::Number(place));
                position = Some((step + 1, place));
            }
        }
        if let Some(place) = path.storage.place() {
            check_stored(schema, &holder, place)?;
        }
        let (end, at) = (path.route.end(), passed[path.written_depth()]);
        steps.push_all(match &path.storage {
            Storage::Reference | Storage::Present => None,
            Storage::Choice(options) if path.depth() == 0 => {
                let choice = own
                    .conditions
                    .iter()
                    .find(|it| field.typed.makes_choice(it));
                Some(self.choose(options, &own.keeping(|it| Some(it) != choice), &[], at)?)
            }
            Storage::Choice(options) => Some(self.choose(options, end, &end.entities, at)?),
            storage => Some(Step::Put(storage.clone())),
        });
        Ok((write, position))
    }

    fn check_consistent(&self, path: &SeparatedPath) -> Result<(), String> {
        let (schema, mut hops) = (self.schema, path.route.hops.clone());
        let mut places = hops.map_vec(|it| it.edge.place());
        places.push(path.storage.place());
        let is_nested = |it: &Place| it.part == Part::Nested;
        if let Some(place) = places.iter().find_map(|it| it.filter(is_nested)) {
            let name = schema.attribute_name(place.attribute);
            return Err(format!(
                "it is not known in which row of `{name}` a value belongs"
            ));
        }
        let is_outside = |it: &Branch| it.from < path.start_depth() || it.to > path.written_depth();
        if path.route.branches.iter().any(is_outside) {
            let reason =
                "one of its required branches runs through the instances of another attribute";
            return Err(reason.to_owned());
        }
        if let Some(last) = hops.last_mut() {
            last.pattern.clone_from(&path.known_end);
        }
        let asked = schema.chain(&hops);
        if !schema.conflicts(self.scope.own, &asked) {
            return Ok(());
        }
        let (stated, asked) = schema.clash(self.scope.own, &asked);
        let (stated, asked) = (schema.describe(&stated), schema.describe(&asked));
        Err(format!(
            "the path asks for {asked}, but the object or a supertype for {stated}"
        ))
    }

    /// The steps past the instances that the target or another field gives; the latter lead to `start`.
    fn skip_other_fields(
        &self,
        path: &SeparatedPath,
        start: &Pattern,
    ) -> Result<Vec<Step>, String> {
        let (schema, mut steps) = (self.schema, Vec::new());
        let (given, left) = path.route.hops.split_at(path.start_depth());
        if let Some(start) = &path.start {
            steps.push(Step::FollowField(given.to_vec(), start.field.clone()));
        }
        if let Some(end) = &path.end {
            let back = path.route.reversed(end.depth, path.depth());
            steps.push(Step::Retarget(back.unwrap_or_default(), end.field.clone()));
        }
        match left.first().and_then(|hop| Referrer::behind(schema, hop)) {
            Some(referrer) if given.is_empty() => referrer.check_new(&start.possible_entities())?,
            Some(referrer) => referrer.check_given(&start.entities)?,
            None => {}
        }
        Ok(steps)
    }

    /// The instance `at` of the tree, which the path reaches by `hop` from one like `holder`.
    fn advance(
        &mut self,
        path: &SeparatedPath,
        step: usize,
        hop: &Hop,
        holder: &Pattern,
        at: usize,
    ) -> Result<NewInstance, String> {
        let (schema, next) = (self.schema, path.route.hops.get(step + 1));
        let mut around = Surroundings::at(at);
        around
            .referrers
            .push_all(next.and_then(|it| Referrer::behind(schema, it)));
        around.reach_from(schema, holder, &hop.edge)?;
        // Storing the value gives it its type, and makes its choice.
        let stored = next.is_none().then_some(&path.storage);
        if let Some(Storage::Choice(_)) = stored {
            let (entities, steps) = (hop.pattern.entities.clone(), Vec::new());
            return Ok(NewInstance { entities, steps });
        }
        let typed = stored.and_then(Storage::place).map(Condition::Typed);
        let pattern = hop.pattern.keeping(|it| Some(it) != typed.as_ref());
        self.instance(&pattern, &self.tree.instances[at].pattern, &around)
    }

    /// The step that makes an instance like `base`, which is `known` already, like the chosen option.
    fn choose(
        &mut self,
        options: &[(Chosen, Pattern)],
        base: &Pattern,
        known: &[EntityId],
        at: usize,
    ) -> Result<Step, String> {
        let (schema, around) = (self.schema, Surroundings::at(at));
        let planned = options.map_vec(|(value, option)| {
            let steps =
                match self.instance(&schema.both(base, option), &Pattern::default(), &around) {
                    Ok(made) => made.in_place(schema, known),
                    Err(reason) => vec![Step::Refuse(reason)],
                };
            (value.clone(), steps)
        });
        let reasons = planned.map_vec(|(_, steps)| refusal(steps));
        match reasons[..] {
            [Some(reason), ..] if !reasons.contains(&None) => Err(reason.to_owned()),
            _ => Ok(Step::Choose(planned)),
        }
    }

    /// The steps from the instance `at`, where a branch starts, to where it meets the route again.
    fn branch(&mut self, hops: &[Hop], at: usize) -> Result<Vec<Step>, String> {
        let last = &hops[hops.len() - 1].edge;
        let mut holder = self.tree.instances[at].pattern.clone();
        let mut steps = self.side_chain(hops, at, &mut holder)?;
        Surroundings::default().reach_from(self.schema, &holder, last)?;
        steps.push(Step::Link(last.clone()));
        Ok(steps)
    }

    /// Makes the instances of all hops but the last, which are not in the tree and hang from `at`.
    fn side_chain(
        &mut self,
        hops: &[Hop],
        at: usize,
        holder: &mut Pattern,
    ) -> Result<Vec<Step>, String> {
        if hops.iter().any(|hop| hop.edge.place().is_none()) {
            return Err("a tree within a tree or a branch has no one form to write".to_owned());
        }
        let mut steps = Vec::new();
        for (hop, next) in hops.iter().zip(&hops[1..]) {
            let mut around = Surroundings::at(at);
            around.is_condition = true;
            around
                .set
                .push_all(next.edge.place().map(|it| it.attribute));
            around.reach_from(self.schema, holder, &hop.edge)?;
            let made = self.instance(&hop.pattern, &Pattern::default(), &around)?;
            steps.append(&mut made.reached_by(&hop.edge, None));
            holder.clone_from(&hop.pattern);
        }
        Ok(steps)
    }

    /// In a list, the one number that a member's own instance lacks is its position, as the
    /// `sequence_position` of a `sequential_method` is.
    fn take_position(&mut self, known: usize, at: usize) -> Option<Place> {
        let is_number = |&index: &usize| {
            let (schema, missing) = (self.schema, &self.missing[index]);
            let ty = schema.underlying(schema.attribute(missing.attribute).ty());
            (missing.at, missing.is_in_condition) == (at, false)
                && matches!(ty, Type::Integer | Type::Number | Type::Real)
        };
        match (known..self.missing.len()).filter(is_number).collect_vec()[..] {
            [index] => Some(Place::whole(self.missing.remove(index).attribute)),
            _ => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::plan::Step;
    use crate::testing::field;

    #[test]
    fn a_path_goes_to_each_instance_and_then_puts_the_value() {
        let path = "action.chosen_method -> {action_method.purpose = 'p'} action_method.name";
        let steps = &field("action", path).writes[0].steps;
        assert!(
            matches!(steps[..], [Step::Go(..), Step::Set(..), Step::Put(_)]),
            "{steps:?}"
        );
    }
}
