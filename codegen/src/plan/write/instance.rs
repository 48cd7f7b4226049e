//! Plans the steps that make one new instance like a pattern, and notes what is left without a value.
//!
//! ```text
//! path: identification_assignment {identification_assignment.role.name = 'old'}
//! ```
//!
//! A literal is set. A neighbour is made, unless a row has made it by the time that all rows are
//! written. One that is all literals, like this role, is made once in a graph and then shared.

use stepmap_schema::{AttributeId, EntityId, Order, Type};

use super::entities::{Referrer, check_stored, legal_entities};
use crate::pattern::{Alternative, Condition, Edge, Hop, Pattern, Place, Schema};
use crate::plan::context::Scope;
use crate::plan::model::{Slot, Step};
use crate::plan::tree::{Instance, InstanceTree};
use crate::resolve::WriteDefault;
use crate::vectors::{CollectVec, PushAll, Slices, joined};

/// A mandatory attribute that nothing in the tables gives a value.
#[derive(Clone, Debug, PartialEq)]
pub struct MissingAttribute {
    pub attribute: AttributeId,
    /// The entities of the instance that has it.
    pub holder: Vec<EntityId>,
    /// The instance in the tree that has it, or whose condition's instance has it.
    pub at: usize,
    /// Whether it is in a condition's instance.
    pub is_in_condition: bool,
    /// What a condition asks of its value.
    pub asked: Pattern,
}

/// Plans steps for one object, and collects what they leave open.
pub struct Writer<'a> {
    pub scope: Scope<'a>,
    pub schema: Schema<'a>,
    pub tree: &'a InstanceTree,
    defaults: Vec<&'a WriteDefault>,
    pub missing: Vec<MissingAttribute>,
    /// The conditions that are checked and not made true.
    pub given: Vec<Hop>,
    /// Whether a field may read an instance that was made for a condition or by default.
    pub makes_lookalikes: bool,
}

/// Where a new instance stands. The default is the object's own.
#[derive(Clone, Default)]
pub struct Surroundings<'a> {
    /// The instance in the tree that it is, or that it hangs from.
    pub at: usize,
    /// Whether it only serves a condition, and so is not in the tree.
    pub is_condition: bool,
    /// Whether it serves a default, whose neighbours are all shared.
    pub is_default: bool,
    /// The attributes that will refer to it.
    pub referrers: Vec<Referrer<'a>>,
    /// Its attributes that the steps around it set.
    pub set: Vec<AttributeId>,
}

impl<'a> Surroundings<'a> {
    /// Those of the instance `at` of the tree, before anything is known of its neighbours.
    pub fn at(at: usize) -> Self {
        Self {
            at,
            ..Self::default()
        }
    }

    /// That the instance, which is like `holder`, has no value for an attribute.
    fn lacks(&self, holder: &Pattern, attribute: AttributeId, asked: Pattern) -> MissingAttribute {
        MissingAttribute {
            attribute,
            holder: holder.entities.clone(),
            at: self.at,
            is_in_condition: self.is_condition,
            asked,
        }
    }

    /// Notes that the instance is reached by `edge` from one like `holder`.
    pub fn reach_from(
        &mut self,
        schema: Schema<'a>,
        holder: &Pattern,
        edge: &Edge,
    ) -> Result<(), String> {
        if let Some(place) = edge.forward() {
            check_stored(schema, holder, place)?;
            self.referrers.push(Referrer::new(schema, holder, place));
        }
        self.set.push_all(edge.backward().map(|it| it.attribute));
        Ok(())
    }
}

/// A planned instance.
pub struct NewInstance {
    /// Its entities, without those of a choice that is made later.
    pub entities: Vec<EntityId>,
    /// What to do once it exists.
    pub steps: Vec<Step>,
}

impl NewInstance {
    /// The step that reaches the instance, and then its own steps.
    pub fn reached_by(self, edge: &Edge, slot: Option<Slot>) -> Vec<Step> {
        let mut steps = self.entities.map_vec(|&it| Step::Is(it));
        if let Some(&entity) = self.entities.first() {
            steps[0] = Step::Go(edge.clone(), entity, slot);
        }
        joined(steps, self.steps)
    }

    /// The steps for an instance that exists already, and is of the `known` entities.
    pub fn in_place(mut self, schema: Schema<'_>, known: &[EntityId]) -> Vec<Step> {
        self.entities.retain(|&it| !schema.includes(known, it));
        joined(self.entities.map_vec(|&it| Step::Is(it)), self.steps)
    }
}

impl<'a> Writer<'a> {
    pub fn new(scope: Scope<'a>, tree: &'a InstanceTree) -> Self {
        Self {
            scope,
            schema: scope.schema,
            tree,
            defaults: scope.defaults(),
            missing: Vec::new(),
            given: Vec::new(),
            makes_lookalikes: false,
        }
    }

    /// Plans something that may fail, and then forgets the attributes that it lacked.
    pub fn attempt<T>(
        &mut self,
        plan: impl FnOnce(&mut Self) -> Result<T, String>,
    ) -> Result<T, String> {
        let known = self.missing.len();
        plan(self).inspect_err(|_| self.missing.truncate(known))
    }

    /// Plans an instance like `pattern`, which other steps make like `context` too.
    pub fn instance(
        &mut self,
        pattern: &Pattern,
        context: &Pattern,
        around: &Surroundings<'a>,
    ) -> Result<NewInstance, String> {
        let (schema, mut whole) = (self.schema, self.schema.both(pattern, context));
        let (mut chosen, mut steps) = (Vec::new(), Vec::new());
        for cases in pattern.choices() {
            let choice = Condition::Any(cases.to_vec());
            let rest = whole.keeping(|it| *it != choice);
            let (case, made) = self.first_possible(cases, &rest, around)?;
            whole = schema.both(&rest, case);
            chosen.extend_from_slice(&made.entities);
            let made = made.in_place(schema, &pattern.entities);
            steps.push(Step::Ensure(choice.into(), made));
        }
        schema.add_entities(&mut whole, &chosen);
        if schema.check_combination(&whole.entities).is_err() {
            // A choice that other steps make may be what gives an abstract entity its subtype.
            let fits = |it: &&Alternative| !schema.conflicts(pattern, &it.pattern);
            for case in context.choices().filter_map(|it| it.iter().find(fits)) {
                schema.add_entities(&mut whole, &case.pattern.entities);
            }
        }
        let mut referrers = around.referrers.clone();
        for hop in pattern.neighbours() {
            referrers.push_all(Referrer::behind(schema, hop));
        }
        let legal = legal_entities(schema, &whole.entities, &referrers)?;
        let (mut own, mut needed) = (Pattern::of(&pattern.entities), legal.clone());
        needed.retain(|&it| pattern.entities.is_empty() || !schema.includes(&whole.entities, it));
        schema.add_entities(&mut own, &needed);
        whole.entities = legal;

        for condition in &pattern.conditions {
            match condition {
                Condition::Equals(place, literal) => {
                    check_stored(schema, &whole, *place)?;
                    steps.insert(0, Step::Set(*place, literal.clone()));
                }
                Condition::Via(hop) => steps.push(self.neighbour(hop, &whole, around)?),
                Condition::Any(_) => {}
                Condition::Exactly(_) | Condition::Typed(_) | Condition::Not(_) => {
                    steps.push(Step::Require(condition.clone().into()))
                }
            }
        }
        // While a choice is open, it is not known which attributes the instance has.
        let is_made = |cases| pattern.choices().any(|own| own == cases);
        if context.choices().all(is_made) {
            self.find_missing(&whole, around);
        }
        let entities = own.entities;
        Ok(NewInstance { entities, steps })
    }

    fn first_possible<'p>(
        &mut self,
        cases: &'p [Alternative],
        context: &Pattern,
        around: &Surroundings<'a>,
    ) -> Result<(&'p Pattern, NewInstance), String> {
        let (schema, values) = (self.schema, &self.tree.instances[around.at].values);
        let is_integer = |holder: &Pattern, attribute| {
            *schema.underlying(&schema.value_type(&holder.entities, attribute)) == Type::Integer
        };
        let mut possible = cases.map_vec(|it| &it.pattern);
        possible.retain(|it| !schema.conflicts(context, it));
        // An `integer_representation_item` is a last resort, since the value may be a real.
        possible.order_by_key(|case| {
            let (whole, mut values) = (schema.both(context, case), values.iter());
            values.any(|&(it, _)| is_integer(&whole, it) && !is_integer(context, it))
        });
        let mut reason = None;
        for case in possible {
            let mut pattern = case.clone();
            schema.add_entities(&mut pattern, &context.entities);
            match self.attempt(|writer| writer.instance(&pattern, context, around)) {
                Ok(made) => return Ok((case, made)),
                Err(cause) => reason = Some(cause),
            }
        }
        let none_fits = "the alternatives of one of its steps contradict its other conditions";
        Err(reason.unwrap_or(none_fits.to_owned()))
    }

    /// The step that sees to a condition on a neighbour of an instance like `holder`.
    fn neighbour(
        &mut self,
        hop: &Hop,
        holder: &Pattern,
        around: &Surroundings<'a>,
    ) -> Result<Step, String> {
        let (schema, tree, asked) = (self.schema, self.tree, &hop.pattern);
        let test = Pattern::from(Condition::Via(hop.clone()));
        if let Edge::Tree(hops) = &hop.edge {
            let mut once = hops.clone();
            schema.merge(&mut once[hops.len() - 1].pattern, asked);
            let made = self.instance(&schema.chain(&once), holder, around)?;
            return Ok(Step::Ensure(test, made.steps));
        }
        let in_tree = (!around.is_condition).then_some(around.at);
        let child = in_tree.and_then(|at| tree.child(at, &hop.edge));
        let siblings = in_tree.map_or(Vec::new(), |at| tree.children_by(at, &hop.edge));
        let siblings = siblings.map_vec(|&it| &tree.instances[it]);
        // A field makes it true, or would take what is made here for its target and so has to give it.
        let is_target = |it: &&Instance| it.is_given && schema.implies(asked, &it.pattern);
        let is_written = |at| schema.implies(&tree.written(schema, at), &test);
        let is_left_to_field = || in_tree.is_some_and(is_written) || siblings.iter().any(is_target);
        if child.map_or_else(is_left_to_field, |child| tree.instances[child].is_given) {
            self.given.push(hop.clone());
            return Ok(Step::Require(test));
        }
        self.makes_lookalikes |= siblings
            .iter()
            .any(|it| !schema.conflicts(&it.pattern, asked));

        let mut next = Surroundings::at(child.unwrap_or(around.at));
        (next.is_condition, next.is_default) = (child.is_none(), around.is_default);
        next.reach_from(schema, holder, &hop.edge)?;
        let context = child.map_or(Pattern::default(), |it| tree.instances[it].pattern.clone());
        let (missing, given) = (self.missing.len(), self.given.len());
        let made = self.instance(asked, &context, &next);
        let Some(place) = hop.edge.forward().filter(|_| next.is_condition) else {
            return Ok(Step::Ensure(test, made?.reached_by(&hop.edge, None)));
        };
        let Some(made) = made.ok().filter(|_| self.missing.len() == missing) else {
            // What cannot be made from nothing is the caller's to give, as a whole.
            next.referrers[0].check_given(&asked.entities)?;
            self.missing.truncate(missing);
            self.given.truncate(given);
            self.given.push(hop.clone());
            self.add_missing(around.lacks(holder, place.attribute, asked.clone()));
            return Ok(Step::Require(test));
        };
        let is_constant = (next.is_default || asked.has_literal()) && only_refers(asked);
        let Some(&entity) = made.entities.first().filter(|_| is_constant) else {
            return Ok(Step::Ensure(test, made.reached_by(&hop.edge, None)));
        };
        let constant = schema.both(asked, &Pattern::of(&[entity]));
        let steps = made.in_place(schema, &[entity]);
        Ok(Step::Constant(place, entity, constant, steps))
    }

    fn add_missing(&mut self, missing: MissingAttribute) {
        if !self.missing.contains(&missing) {
            self.missing.push(missing);
        }
    }

    fn find_missing(&mut self, pattern: &Pattern, around: &Surroundings<'_>) {
        let (schema, tree, mut whole) = (self.schema, self.tree, pattern.clone());
        for default in &self.defaults {
            if schema.includes(&pattern.entities, default.entity) {
                schema.merge(&mut whole, &default.pattern);
            }
        }
        let mut set = whole.literals().map(|(place, _)| place).collect_vec();
        set.push_all(whole.neighbours().filter_map(|hop| hop.edge.forward()));
        let own = Some(&tree.instances[around.at]).filter(|_| !around.is_condition);
        if let Some(own) = own {
            set.push_all(own.children.iter().filter_map(|(edge, _)| match edge {
                Edge::Tree(hops) => hops[0].edge.place(),
                edge => edge.forward(),
            }));
            set.append(&mut own.values.map_vec(|it| Place::whole(it.0)));
            set.push_all(own.edge.as_ref().and_then(Edge::backward));
        }
        let set = joined(set.map_vec(|it| it.attribute), around.set.clone());
        let slots = schema.slots(&whole.entities);
        for slot in slots.iter().filter(|it| !it.optional && !it.derived) {
            let (attribute, ty) = (slot.attribute, &slot.types[0]);
            let child = tree.child(around.at, &Edge::Forward(Place::whole(attribute)));
            match (schema.blank(ty), own, child.map(|it| &tree.instances[it])) {
                (None, ..) if !set.contains(&attribute) => {
                    self.add_missing(around.lacks(&whole, attribute, Pattern::default()))
                }
                // Without that field's value, the shared blank instance stands where the field reads.
                (Some(_), Some(own), Some(child)) if child.users != own.users => {
                    self.makes_lookalikes |=
                        schema.implies(&schema.declared_pattern(ty), &child.pattern)
                }
                _ => {}
            }
        }
    }
}

/// Whether nothing has to refer to the instance, so that one can serve everybody.
fn only_refers(pattern: &Pattern) -> bool {
    pattern.conditions.iter().all(|condition| match condition {
        Condition::Via(hop) => hop.edge.forward().is_some() && only_refers(&hop.pattern),
        Condition::Any(cases) => cases.iter().all(|it| only_refers(&it.pattern)),
        _ => true,
    })
}

#[cfg(test)]
mod tests {
    use crate::plan::Step;
    use crate::testing::field;

    #[test]
    fn a_role_that_is_all_literals_is_a_constant() {
        let path = "product <- applied_identification_assignment.items[i] \
                    {identification_assignment.role.name = 'old'} identification_assignment.assigned_id";
        let steps = &field("product", path).writes[0].steps;
        assert!(
            matches!(steps[..], [Step::Go(..), Step::Constant(..), Step::Put(_)]),
            "{steps:?}"
        );
    }
}
