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
use crate::plan::model::{Chosen, SeparatedPath, Storage};
use crate::plan::separate::SeparatedField;
use crate::plan::step::{Step, Write};

/// A path while its steps are planned.
struct Progress<'p> {
    path: &'p SeparatedPath,
    /// Its instances in the tree, by depth.
    passed: &'p [usize],
    steps: Vec<Step>,
    /// All that is known of the instance that the steps have reached.
    holder: Pattern,
}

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
        let mut write = self.for_target(field, index);
        if path.is_identity() {
            return Ok((
                Write {
                    steps: vec![Step::Adopt],
                    ..write
                },
                None,
            ));
        }
        let root = &path.route.root;
        let mut progress = Progress {
            path,
            passed,
            steps: Vec::new(),
            holder: schema.both(own, root),
        };
        if self.scope.is_kind(root) {
            write.guard = root.clone();
        } else if !root.is_empty() {
            let narrowed = schema.both(root, &Pattern::of(&own.entities));
            progress.steps = self
                .instance(&narrowed, own, &Surroundings::default())?
                .in_place(schema, &own.entities);
        }
        let mut position = None;
        for step in self.skip_other_fields(&mut progress)?..path.written_depth() {
            if path.route.branches.iter().any(|it| it.from == step) {
                progress.steps.push(Step::Fork);
            }
            let hop = self.unroll(&mut progress, step)?;
            let rejoining = path.route.branches.iter().filter(|it| it.to == step + 1);
            let rejoining: Vec<Vec<Step>> = rejoining
                .map(|it| self.branch(&progress, it))
                .collect::<Result<_, _>>()?;
            if path.is_reference() && step + 1 == path.written_depth() {
                progress
                    .steps
                    .push(self.link(path, &hop, &progress.holder)?);
                progress
                    .steps
                    .extend(rejoining.into_iter().map(Step::RejoinAtTarget));
                break;
            }
            let known = self.missing.len();
            self.advance(&mut progress, step, &hop)?;
            progress
                .steps
                .extend(rejoining.into_iter().map(Step::Rejoin));
            if (field.multiplicity, path.fan_out()) == (Multiplicity::List, Some(step))
                && let Some(place) = self.take_position(known, passed[step + 1])
            {
                progress.steps.push(Step::Number(place));
                position = Some((step + 1, place));
            }
        }
        if let Some(place) = path.storage.place() {
            check_stored(schema, &progress.holder.entities, place.attribute)?;
        }
        let (end, at) = (path.route.end(), passed[path.written_depth()]);
        progress.steps.extend(match &path.storage {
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
        Ok((
            Write {
                steps: progress.steps,
                ..write
            },
            position,
        ))
    }

    fn check_consistent(&self, path: &SeparatedPath) -> Result<(), String> {
        let (schema, mut hops) = (self.schema, path.route.hops.clone());
        let mut places = hops
            .iter()
            .filter_map(|it| it.edge.place())
            .chain(path.storage.place());
        if let Some(place) = places.find(|it| it.part == Part::Nested) {
            return Err(format!(
                "it is not known in which row of `{}` a value belongs",
                schema.attribute_name(place.attribute)
            ));
        }
        let own = path.start.as_ref().map_or(0, |it| it.depth)..=path.written_depth();
        if path
            .route
            .branches
            .iter()
            .any(|it| !own.contains(&it.from) || !own.contains(&it.to))
        {
            return Err(
                "one of its required branches runs through the instances of another attribute"
                    .to_owned(),
            );
        }
        hops.last_mut()
            .into_iter()
            .for_each(|last| last.pattern.clone_from(&path.known_end));
        let asked = schema.chain(&hops);
        if !schema.conflicts(self.scope.own, &asked) {
            return Ok(());
        }
        let (stated, asked) = schema.clash(self.scope.own, &asked);
        Err(format!(
            "the path asks for {}, but the object or a supertype for {}",
            schema.describe(&asked),
            schema.describe(&stated)
        ))
    }

    /// Passes the instances that another field or the target gives. Returns the first hop that is left.
    fn skip_other_fields(&self, progress: &mut Progress<'_>) -> Result<usize, String> {
        let (schema, path, route) = (self.schema, progress.path, &progress.path.route);
        if let Some(start) = &path.start {
            progress.steps.push(Step::FollowField(
                route.hops[..start.depth].to_vec(),
                start.field.clone(),
            ));
            progress.holder = route.at(start.depth).clone();
        }
        if let Some(end) = &path.end {
            let back = route.reversed(end.depth, path.depth()).unwrap_or_default();
            progress.steps.push(Step::Retarget(back, end.field.clone()));
        }
        let first = path.start.as_ref().map_or(0, |start| start.depth);
        match route
            .hops
            .get(first)
            .and_then(|hop| Referrer::behind(schema, hop))
        {
            Some(referrer) if first > 0 => {
                referrer.check_given(schema, &progress.holder.entities)?
            }
            Some(referrer) => referrer.check_new(schema, &progress.holder.possible_entities())?,
            None => {}
        }
        Ok(first)
    }

    /// Takes one hop, to an instance that the write makes or shares.
    fn advance(
        &mut self,
        progress: &mut Progress<'_>,
        step: usize,
        hop: &Hop,
    ) -> Result<(), String> {
        let (schema, path, at) = (self.schema, progress.path, progress.passed[step + 1]);
        let (instance, next) = (&self.tree.instances[at], path.route.hops.get(step + 1));
        let referrers = next
            .and_then(|next| Referrer::behind(schema, next))
            .into_iter()
            .collect();
        let around = Surroundings {
            at,
            referrers,
            ..Surroundings::default()
        }
        .reached_from(schema, &progress.holder, &hop.edge)?;
        // Storing the value gives it its type, and makes its choice.
        let stored = next.is_none().then_some(&path.storage);
        let typed = stored.and_then(Storage::place).map(Condition::Typed);
        let made = match stored {
            Some(Storage::Choice(_)) => NewInstance {
                entities: hop.pattern.entities.clone(),
                steps: Vec::new(),
            },
            _ => self.instance(
                &hop.pattern.keeping(|it| Some(it) != typed.as_ref()),
                &instance.pattern,
                &around,
            )?,
        };
        progress.holder = schema.both(&instance.pattern, &Pattern::of(&made.entities));
        progress
            .steps
            .extend(made.reached_by(&hop.edge, instance.slot.clone()));
        Ok(())
    }

    /// The step that makes an instance like `base`, which is `known` already, like the chosen option.
    fn choose(
        &mut self,
        options: &[(Chosen, Pattern)],
        base: &Pattern,
        known: &[EntityId],
        at: usize,
    ) -> Result<Step, String> {
        let (schema, around) = (
            self.schema,
            Surroundings {
                at,
                ..Surroundings::default()
            },
        );
        let plan = |(_, option): &(_, Pattern)| {
            self.instance(&schema.both(base, option), &Pattern::default(), &around)
        };
        let planned: Vec<_> = options.iter().map(plan).collect();
        if let (true, Some(Err(reason))) = (planned.iter().all(Result::is_err), planned.first()) {
            return Err(reason.clone());
        }
        let steps = planned.into_iter().map(|made| {
            made.map_or_else(|it| vec![Step::Refuse(it)], |it| it.in_place(schema, known))
        });
        Ok(Step::Choose(
            options
                .iter()
                .map(|(value, _)| value.clone())
                .zip(steps)
                .collect(),
        ))
    }

    /// Writes a tree as one level, up to its last hop. Any other hop is its own last.
    fn unroll(&mut self, progress: &mut Progress<'_>, step: usize) -> Result<Hop, String> {
        let hop = &progress.path.route.hops[step];
        let Edge::Tree(hops) = &hop.edge else {
            return Ok(hop.clone());
        };
        progress.steps.extend(self.side_chain(
            hops,
            progress.passed[step],
            &mut progress.holder,
        )?);
        let last = &hops[hops.len() - 1];
        Ok(Hop::new(
            last.edge.clone(),
            self.schema.both(&last.pattern, &hop.pattern),
        ))
    }

    /// The steps from the start of a branch to the instance at which it meets the route again.
    fn branch(&mut self, progress: &Progress<'_>, branch: &Branch) -> Result<Vec<Step>, String> {
        let (at, last) = (
            progress.passed[branch.from],
            &branch.hops[branch.hops.len() - 1],
        );
        let mut holder = self.tree.instances[at].pattern.clone();
        let steps = self.side_chain(&branch.hops, at, &mut holder)?;
        Surroundings::default().reached_from(self.schema, &holder, &last.edge)?;
        Ok([steps, vec![Step::Link(last.edge.clone())]].concat())
    }

    /// Makes the instances of all hops but the last, which are not in the tree and hang from `at`.
    fn side_chain(
        &mut self,
        hops: &[Hop],
        at: usize,
        holder: &mut Pattern,
    ) -> Result<Vec<Step>, String> {
        let places: Option<Vec<Place>> = hops.iter().map(|hop| hop.edge.place()).collect();
        let (places, mut steps) = (
            places.ok_or("a tree within a tree or a branch has no one form to write")?,
            Vec::new(),
        );
        for (hop, next) in hops.iter().zip(&places[1..]) {
            let around = Surroundings {
                at,
                is_condition: true,
                set: vec![next.attribute],
                ..Surroundings::default()
            };
            let around = around.reached_from(self.schema, holder, &hop.edge)?;
            steps.extend(
                self.instance(&hop.pattern, &Pattern::default(), &around)?
                    .reached_by(&hop.edge, None),
            );
            holder.clone_from(&hop.pattern);
        }
        Ok(steps)
    }

    /// In a list, the one number that a member's own instance lacks is its position, as the
    /// `sequence_position` of a `sequential_method` is.
    fn take_position(&mut self, known: usize, at: usize) -> Option<Place> {
        let is_number = |&index: &usize| {
            let missing = &self.missing[index];
            let ty = self
                .schema
                .underlying(self.schema.attribute(missing.attribute).ty());
            missing.at == at
                && !missing.is_in_condition
                && matches!(ty, Type::Integer | Type::Number | Type::Real)
        };
        let [index] = (known..self.missing.len())
            .filter(is_number)
            .collect::<Vec<_>>()[..]
        else {
            return None;
        };
        Some(Place::whole(self.missing.remove(index).attribute))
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
