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
use crate::plan::model::Slot;
use crate::plan::step::Step;
use crate::plan::tree::InstanceTree;
use crate::resolve::WriteDefault;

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
pub struct Surroundings {
    /// The instance in the tree that it is, or that it hangs from.
    pub at: usize,
    /// Whether it only serves a condition, and so is not in the tree.
    pub is_condition: bool,
    /// Whether it serves a default, whose neighbours are all shared.
    pub is_default: bool,
    /// The attributes that will refer to it.
    pub referrers: Vec<Referrer>,
    /// Its attributes that the steps around it set.
    pub set: Vec<AttributeId>,
}

impl Surroundings {
    /// Notes that the instance is reached by `edge` from one like `holder`.
    pub fn reached_from(
        mut self,
        schema: Schema<'_>,
        holder: &Pattern,
        edge: &Edge,
    ) -> Result<Self, String> {
        if let Some(place) = edge.forward() {
            check_stored(schema, &holder.entities, place.attribute)?;
            self.referrers.push(Referrer::new(schema, holder, place));
        }
        self.set
            .extend(edge.backward().map(|place| place.attribute));
        Ok(self)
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
        let mut entities = self.entities.into_iter();
        let go = entities
            .next()
            .map(|entity| Step::Go(edge.clone(), entity, slot));
        go.into_iter()
            .chain(entities.map(Step::Is))
            .chain(self.steps)
            .collect()
    }

    /// The steps for an instance that exists already, and is of the `known` entities.
    pub fn in_place(self, schema: Schema<'_>, known: &[EntityId]) -> Vec<Step> {
        let new = self
            .entities
            .into_iter()
            .filter(|&it| !schema.includes(known, it));
        new.map(Step::Is).chain(self.steps).collect()
    }
}

impl<'a> Writer<'a> {
    pub fn new(scope: Scope<'a>, tree: &'a InstanceTree) -> Self {
        let (schema, defaults) = (scope.schema, scope.defaults());
        Self {
            scope,
            schema,
            tree,
            defaults,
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
        around: &Surroundings,
    ) -> Result<NewInstance, String> {
        let schema = self.schema;
        let (mut whole, mut chosen, mut steps) =
            (schema.both(pattern, context), Vec::new(), Vec::new());
        for cases in pattern.choices() {
            let choice = Condition::Any(cases.to_vec());
            let rest = whole.keeping(|it| *it != choice);
            let (case, made) = self.first_possible(cases, &rest, around)?;
            whole = schema.both(&rest, case);
            chosen.extend(&made.entities);
            steps.push(Step::Ensure(
                choice.into(),
                made.in_place(schema, &pattern.entities),
            ));
        }
        schema.add_entities(&mut whole, &chosen);
        if schema.check_combination(&whole.entities).is_err() {
            // A choice that other steps make may be what gives an abstract entity its subtype.
            for cases in context.choices() {
                let case = cases
                    .iter()
                    .find(|it| !schema.conflicts(pattern, &it.pattern));
                case.inspect(|it| schema.add_entities(&mut whole, &it.pattern.entities));
            }
        }
        let referring = pattern
            .neighbours()
            .filter_map(|hop| Referrer::behind(schema, hop));
        let referrers: Vec<Referrer> = around.referrers.iter().cloned().chain(referring).collect();
        let legal = legal_entities(schema, &whole.entities, &referrers)?;
        let (mut own, mut needed) = (Pattern::of(&pattern.entities), legal.clone());
        needed.retain(|&it| pattern.entities.is_empty() || !schema.includes(&whole.entities, it));
        schema.add_entities(&mut own, &needed);
        whole.entities = legal;
        for condition in &pattern.conditions {
            match condition {
                Condition::Equals(place, literal) => {
                    check_stored(schema, &whole.entities, place.attribute)?;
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
        if context
            .choices()
            .all(|cases| pattern.choices().any(|own| own == cases))
        {
            self.find_missing(&whole, around);
        }
        Ok(NewInstance {
            entities: own.entities,
            steps,
        })
    }

    fn first_possible<'p>(
        &mut self,
        cases: &'p [Alternative],
        context: &Pattern,
        around: &Surroundings,
    ) -> Result<(&'p Pattern, NewInstance), String> {
        let (schema, values) = (self.schema, &self.tree.instances[around.at].values);
        let is_integer = |entities: &[EntityId], attribute| {
            *schema.underlying(&schema.value_type(entities, attribute)) == Type::Integer
        };
        let mut possible: Vec<&Pattern> = cases
            .iter()
            .map(|it| &it.pattern)
            .filter(|it| !schema.conflicts(context, it))
            .collect();
        // An `integer_representation_item` is a last resort, since the value may be a real.
        possible.order_by_key(|case| {
            let entities = schema.both(context, case).entities;
            values
                .iter()
                .any(|&(it, _)| is_integer(&entities, it) && !is_integer(&context.entities, it))
        });
        let mut reason =
            "the alternatives of one of its steps contradict its other conditions".to_owned();
        for case in possible {
            let mut pattern = case.clone();
            schema.add_entities(&mut pattern, &context.entities);
            match self.attempt(|writer| writer.instance(&pattern, context, around)) {
                Ok(made) => return Ok((case, made)),
                Err(cause) => reason = cause,
            }
        }
        Err(reason)
    }

    /// The step that sees to a condition on a neighbour of an instance like `holder`.
    fn neighbour(
        &mut self,
        hop: &Hop,
        holder: &Pattern,
        around: &Surroundings,
    ) -> Result<Step, String> {
        let (schema, tree, test) = (
            self.schema,
            self.tree,
            Pattern::from(Condition::Via(hop.clone())),
        );
        if let Edge::Tree(hops) = &hop.edge {
            let mut once = hops.clone();
            once.last_mut()
                .into_iter()
                .for_each(|last| schema.merge(&mut last.pattern, &hop.pattern));
            return Ok(Step::Ensure(
                test,
                self.instance(&schema.chain(&once), holder, around)?.steps,
            ));
        }
        let in_tree = (!around.is_condition).then_some(around.at);
        let child = in_tree.and_then(|at| tree.child(at, &hop.edge));
        let siblings = || {
            in_tree
                .into_iter()
                .flat_map(|at| tree.children_by(at, &hop.edge))
                .map(|it| &tree.instances[it])
        };
        // A field makes it true, or would take what is made here for its target and so has to give it.
        let is_left_to_field = || {
            in_tree.is_some_and(|at| schema.implies(&tree.written(schema, at), &test))
                || siblings().any(|it| it.is_given && schema.implies(&hop.pattern, &it.pattern))
        };
        if child.map_or_else(is_left_to_field, |child| tree.instances[child].is_given) {
            self.given.push(hop.clone());
            return Ok(Step::Require(test));
        }
        self.makes_lookalikes |= siblings().any(|it| !schema.conflicts(&it.pattern, &hop.pattern));
        let (at, is_condition, is_default) = (
            child.unwrap_or(around.at),
            child.is_none(),
            around.is_default,
        );
        let next = Surroundings {
            at,
            is_condition,
            is_default,
            ..Surroundings::default()
        }
        .reached_from(schema, holder, &hop.edge)?;
        let context = child
            .map(|child| tree.instances[child].pattern.clone())
            .unwrap_or_default();
        let (missing, given) = (self.missing.len(), self.given.len());
        let made = self.instance(&hop.pattern, &context, &next);
        let Some(place) = hop.edge.forward().filter(|_| is_condition) else {
            return Ok(Step::Ensure(test, made?.reached_by(&hop.edge, None)));
        };
        let Some(made) = made.ok().filter(|_| self.missing.len() == missing) else {
            // What cannot be made from nothing is the caller's to give, as a whole.
            next.referrers[0].check_given(schema, &hop.pattern.entities)?;
            self.missing.truncate(missing);
            self.given.truncate(given);
            self.given.push(hop.clone());
            self.add_missing(place.attribute, holder, around, hop.pattern.clone());
            return Ok(Step::Require(test));
        };
        let is_constant = (is_default || hop.pattern.has_literal()) && only_refers(&hop.pattern);
        let Some(&entity) = made.entities.first().filter(|_| is_constant) else {
            return Ok(Step::Ensure(test, made.reached_by(&hop.edge, None)));
        };
        let constant = schema.both(&hop.pattern, &Pattern::of(&[entity]));
        Ok(Step::Constant(
            place,
            entity,
            constant,
            made.in_place(schema, &[entity]),
        ))
    }

    fn add_missing(
        &mut self,
        attribute: AttributeId,
        holder: &Pattern,
        around: &Surroundings,
        asked: Pattern,
    ) {
        let (holder, at, is_in_condition) =
            (holder.entities.clone(), around.at, around.is_condition);
        let missing = MissingAttribute {
            attribute,
            holder,
            at,
            is_in_condition,
            asked,
        };
        if !self.missing.contains(&missing) {
            self.missing.push(missing);
        }
    }

    fn find_missing(&mut self, pattern: &Pattern, around: &Surroundings) {
        let (schema, tree, mut whole) = (self.schema, self.tree, pattern.clone());
        let defaults = self
            .defaults
            .iter()
            .filter(|it| schema.includes(&pattern.entities, it.entity));
        defaults.for_each(|default| schema.merge(&mut whole, &default.pattern));
        let mut set: Vec<Place> = whole.literals().map(|(place, _)| place).collect();
        set.extend(whole.neighbours().filter_map(|hop| hop.edge.forward()));
        let own = Some(&tree.instances[around.at]).filter(|_| !around.is_condition);
        if let Some(own) = own {
            set.extend(own.children.iter().filter_map(|&child| {
                match tree.instances[child].edge.as_ref()? {
                    Edge::Tree(hops) => hops[0].edge.place(),
                    edge => edge.forward(),
                }
            }));
            set.extend(
                own.values
                    .iter()
                    .map(|&(attribute, _)| Place::whole(attribute)),
            );
            set.extend(own.edge.as_ref().and_then(Edge::backward));
        }
        for slot in schema
            .slots(&whole.entities)
            .iter()
            .filter(|it| !it.optional && !it.derived)
        {
            let (attribute, ty) = (slot.attribute, &slot.types[0]);
            if schema.blank(ty).is_none() {
                if !around.set.contains(&attribute)
                    && set.iter().all(|it| it.attribute != attribute)
                {
                    self.add_missing(attribute, &whole, around, Pattern::default());
                }
            } else if let (Some(own), Some(child)) = (
                own,
                tree.child(around.at, &Edge::Forward(Place::whole(attribute))),
            ) {
                // Without that field's value, the shared blank instance stands where the field reads.
                let child = &tree.instances[child];
                self.makes_lookalikes |= child.users != own.users
                    && schema.implies(&schema.declared_pattern(ty), &child.pattern);
            }
        }
    }
}

/// Whether nothing has to refer to the instance, so that one can serve everybody.
fn only_refers(pattern: &Pattern) -> bool {
    pattern
        .neighbours()
        .all(|hop| hop.edge.forward().is_some() && only_refers(&hop.pattern))
        && pattern
            .choices()
            .flatten()
            .all(|it| only_refers(&it.pattern))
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
