//! Entity values: their attributes, their users, and their constructors.

use stepmap_schema::{AggregateKind, AttributeId, EntityId};

use super::{Machine, Outcome, expected, fail};
use crate::rules::aggregate::{Aggregate, Form, Members};
use crate::rules::kinds::{Access, Inverse, KindId};
use crate::rules::program::{Expr, Role, SelectorId, Shape};
use crate::rules::value::{Member, Value};

/// The users of an instance with more than this many are listed once and remembered.
const FEW_USERS: usize = 8;

impl<'m> Machine<'m> {
    #[inline]
    pub fn is_a(&self, value: &Value, entity: EntityId) -> bool {
        self.population
            .kind_of(value)
            .is_some_and(|kind| self.kinds.get(kind).is_a(entity))
    }

    #[inline(never)]
    pub(super) fn extent(&mut self, entity: EntityId) -> Value {
        let members = || {
            self.population
                .extent(entity)
                .iter()
                .copied()
                .map(Value::instance)
                .collect()
        };
        let extent = || Aggregate::new(Form::of(AggregateKind::Set), members()).into();
        self.caches
            .extents
            .entry(entity)
            .or_insert_with(extent)
            .clone()
    }

    pub(super) fn access(&mut self, kind: KindId, selector: SelectorId) -> Access {
        *self
            .caches
            .accesses
            .entry((kind, selector))
            .or_insert_with(|| {
                let kind = self.kinds.get(kind);
                let attribute =
                    kind.select(&self.program.selectors[selector as usize], self.dictionary);
                attribute.map_or(Access::Missing, |id| {
                    kind.access(id, self.dictionary, self.program)
                })
            })
    }

    /// An attribute that a value lacks is indeterminate: rules rely on this for selects.
    pub(super) fn attribute(&mut self, owner: &Value, selector: SelectorId) -> Outcome {
        let Some((kind, values)) = self.population.entity(owner) else {
            return Ok(Value::UNSET);
        };
        match self.access(kind, selector) {
            Access::Missing => Ok(Value::UNSET),
            Access::Stored(position, None) => self.with_array_bounds(values[position].clone()),
            Access::Stored(position, Some(bounds)) => {
                self.call_with(bounds, [owner.clone(), values[position].clone()])
            }
            Access::Derived(routine) => self.call_with(routine, [owner.clone()]),
            Access::Inverse(inverse) => Ok(self.inverse_value(owner, selector, inverse)),
        }
    }

    /// A stored array of a defined type gets its index bounds from that type.
    pub fn with_array_bounds(&mut self, value: Value) -> Outcome {
        match value
            .ty()
            .filter(|_| value.is_array())
            .and_then(|ty| self.program.types[ty.index()].conversion)
        {
            Some(routine) => self.call_with(routine, [value]),
            None => Ok(value),
        }
    }

    #[inline(never)]
    fn inverse_value(&mut self, owner: &Value, selector: SelectorId, inverse: Inverse) -> Value {
        let key = owner.as_instance().map(|member| (member, selector));
        if let Some(known) = key.and_then(|key| self.caches.inverses.get(&key)) {
            return known.clone();
        }
        let users = key
            .map(|(member, _)| self.inverse_users(member, inverse))
            .unwrap_or_default();
        let value = match (inverse.form.kind, &users[..]) {
            (Some(_), _) => Aggregate::new(inverse.form, users).into(),
            (None, [only]) => only.clone(),
            (None, _) => Value::UNSET,
        };
        self.caches
            .inverses
            .extend(key.map(|key| (key, value.clone())));
        value
    }

    /// A bag has a user once for each of its references; anything else has it once.
    pub fn inverse_users(&self, member: Member, inverse: Inverse) -> Members {
        let uses = self.population.uses_as(member, inverse.attribute).iter();
        let mut users: Members = uses.map(|usage| Value::instance(usage.user)).collect();
        users.retain(|user| self.is_a(user, inverse.user));
        if !inverse.form.is(AggregateKind::Bag) {
            users.dedup();
        }
        users
    }

    /// `USEDIN`: each user, once for each attribute by which it refers to the value.
    #[inline(never)]
    pub(super) fn used_in(&mut self, value: &Value, role: Role) -> Value {
        let (member, uses) = match value.as_instance() {
            Some(member) => (member, self.population.uses_in(member, role)),
            None if value.is_unset() => return Value::UNSET,
            None => (0, &[][..]),
        };
        if uses.is_empty() {
            return self.caches.empty_bag.clone();
        }
        let is_worth_keeping = uses.len() > FEW_USERS;
        if is_worth_keeping && let Some(known) = self.caches.users.get(&(member, role)) {
            return known.clone();
        }
        let users = uses
            .chunk_by(|a, b| a == b)
            .map(|same| Value::instance(same[0].user));
        let users =
            users.filter(|user| !matches!(role, Role::Of(entity, _) if !self.is_a(user, entity)));
        let users = Value::from(Aggregate::new(
            Form::of(AggregateKind::Bag),
            users.collect(),
        ));
        if is_worth_keeping {
            self.caches.users.insert((member, role), users.clone());
        }
        users
    }

    /// `ROLESOF`
    pub(super) fn roles_of(&mut self, value: &Value) -> Outcome {
        let uses = value
            .as_instance()
            .map_or(&[][..], |member| self.population.uses(member));
        self.spend_on_members(uses.len())?;
        let attributes = uses
            .chunk_by(|a, b| a.attribute == b.attribute)
            .filter_map(|same| same[0].attribute);
        let roles = attributes.map(|id| {
            let attribute = self.dictionary.attribute(id);
            let owner = &self.program.entities[attribute.owner().index()].qualified_name;
            Value::string(format!("{owner}.{}", attribute.name().to_ascii_uppercase()))
        });
        Ok(Aggregate::new(Form::of(AggregateKind::Set), roles.collect()).into())
    }

    /// An entity value whose attributes are all indeterminate.
    pub(super) fn blank(&mut self, entities: &[EntityId]) -> (KindId, Vec<Value>) {
        let kind = self.kinds.of(entities, self.dictionary);
        (kind, vec![Value::UNSET; self.kinds.get(kind).stored.len()])
    }

    /// A constructor takes the entity's own attributes. Some schemas pass the inherited ones too.
    #[inline(never)]
    pub(super) fn construct(&mut self, entity: EntityId, arguments: &'m [Expr]) -> Outcome {
        let dictionary = self.dictionary;
        let (kind, mut values) = self.blank(&[entity]);
        let stored_by = |entities: &[EntityId]| -> Vec<(AttributeId, usize)> {
            let attributes = entities
                .iter()
                .flat_map(|&id| dictionary.entity(id).attributes());
            attributes
                .filter_map(|&id| Some((id, self.kinds.get(kind).position(id)?)))
                .collect()
        };
        let mut attributes = stored_by(&[entity]);
        if attributes.len() != arguments.len() {
            attributes = stored_by(dictionary.ancestors(entity));
        }
        if attributes.len() != arguments.len() {
            let name = dictionary.entity(entity).name();
            return fail(format!(
                "the schema constructs a `{name}` from the wrong number of values"
            ));
        }
        for ((attribute, position), argument) in attributes.into_iter().zip(arguments) {
            let value = self.eval(argument)?;
            values[position] = self.as_attribute(value, attribute)?;
        }
        self.bounded(Value::constructed(kind, values))
    }

    /// Gives a value the kind of aggregate, or the defined type, that the attribute declares.
    pub(super) fn as_attribute(&mut self, value: Value, attribute: AttributeId) -> Outcome {
        let shape: &'m Shape = &self.program.attribute_shapes[attribute.index()];
        self.convert(value, shape)
    }

    /// The attributes that `entity` itself declares, taken from a whole value.
    #[inline(never)]
    pub(super) fn partial(&mut self, whole: &Value, entity: EntityId) -> Value {
        let (kind, mut values) = self.blank(&[entity]);
        self.copy_attributes(whole, kind, &mut values, |owner| owner == entity);
        if whole.is_unset() {
            Value::UNSET
        } else {
            Value::constructed(kind, values)
        }
    }

    /// `||`
    #[inline(never)]
    pub(super) fn combine(&mut self, left: &Value, right: &Value) -> Outcome {
        let mut entities = Vec::new();
        for operand in [left, right] {
            match self.population.entity(operand) {
                Some((kind, _)) => entities.extend_from_slice(&self.kinds.get(kind).entities),
                None if operand.is_unset() => return Ok(Value::UNSET),
                None => return expected("an entity instance", operand),
            }
        }
        let (kind, mut values) = self.blank(&entities);
        self.copy_attributes(left, kind, &mut values, |_| true);
        self.copy_attributes(right, kind, &mut values, |_| true);
        self.bounded(Value::constructed(kind, values))
    }

    fn copy_attributes(
        &self,
        from: &Value,
        kind: KindId,
        values: &mut [Value],
        wanted: impl Fn(EntityId) -> bool,
    ) {
        let Some((source, given)) = self.population.entity(from) else {
            return;
        };
        for (&attribute, value) in self.kinds.get(source).stored.iter().zip(given) {
            if !value.is_unset()
                && wanted(self.dictionary.attribute(attribute).owner())
                && let Some(position) = self.kinds.get(kind).position(attribute)
            {
                values[position] = value.clone();
            }
        }
    }
}
