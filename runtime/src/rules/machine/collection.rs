//! Union, difference and intersection of aggregates, and giving a value its declared form.

use std::sync::Arc;

use smallvec::smallvec;
use stepmap_schema::AggregateKind::{Array, Bag, List, Set};
use stepmap_schema::syntax::Operator;

use super::arithmetic::unfit;
use super::expression::integer;
use super::{Machine, Outcome};
use crate::rules::aggregate::{Aggregate, Counts, Form, Members};
use crate::rules::program::Shape;
use crate::rules::value::{Data, Typing, Value};

/// Copying a member is cheaper than evaluating a node: this many count as one step.
const MEMBERS_PER_STEP: usize = 4;

impl<'m> Machine<'m> {
    /// At least one operand is an aggregate, and none is indeterminate.
    pub(super) fn collection(&mut self, left: Value, operator: Operator, right: &Value) -> Outcome {
        match (left.data, operator, right.as_aggregate()) {
            (Data::Aggregate(left), Operator::Add, _) => self.union(left, right),
            (Data::Aggregate(left), Operator::Subtract, _) => self.difference(&left, right),
            (Data::Aggregate(left), Operator::Multiply, Some(right)) => {
                self.intersection(&left, right)
            }
            (data, Operator::Add, Some(aggregate)) => {
                let first = Aggregate::new(aggregate.form, smallvec![Value { data, ..left }]);
                self.union(Arc::new(first), right)
            }
            (data, ..) => unfit(&data.into(), operator, right),
        }
    }

    pub(super) fn spend_on_members(&mut self, count: usize) -> Outcome<()> {
        self.spend(count / MEMBERS_PER_STEP)
    }

    fn union(&mut self, mut left: Arc<Aggregate>, right: &Value) -> Outcome {
        let added = operand_members(&left, right);
        let copied = if Arc::strong_count(&left) > 1 {
            left.members().len()
        } else {
            0
        };
        self.spend_on_members(copied + right.size().weight as usize)?;
        if let (None, Some(other)) = (left.form.kind, right.as_aggregate()) {
            left = Arc::new(collect(other.form, left.members().iter().cloned()));
        }
        if !added.is_empty() {
            let result = Arc::make_mut(&mut left);
            result.reserve(added.len());
            added.iter().for_each(|member| result.add(member.clone()));
        }
        self.bounded(Data::Aggregate(left).into())
    }

    fn difference(&mut self, left: &Aggregate, right: &Value) -> Outcome {
        self.spend_on_members(left.size().weight as usize + right.size().weight as usize)?;
        let mut removed = Counts::of(operand_members(left, right));
        let kept = left.members().iter().filter(|member| !removed.take(member));
        Ok(Aggregate::new(left.form, kept.cloned().collect()).into())
    }

    fn intersection(&mut self, left: &Aggregate, right: &Aggregate) -> Outcome {
        let (few, many) = if left.members().len() <= right.members().len() {
            (left, right)
        } else {
            (right, left)
        };
        self.spend(few.size().weight as usize)?;
        if left.form.is(Set) || right.form.is(Set) {
            let shared = few.members().iter().filter(|member| many.contains(member));
            return Ok(collect(Form::of(Set), shared.cloned()).into());
        }
        self.spend_on_members(many.size().weight as usize)?;
        let mut available = Counts::of(many.members());
        let shared = few.members().iter().filter(|member| available.take(member));
        Ok(collect(Form::of(Bag), shared.cloned()).into())
    }

    /// Whether [`convert`](Self::convert) is sure to change nothing.
    #[inline]
    pub(super) fn conforms(&self, value: &Value, shape: &Shape) -> bool {
        match (shape, &value.data) {
            (Shape::Any | Shape::Entity(_), _) | (_, Data::Unset) => true,
            (Shape::Defined(_), Data::Aggregate(aggregate)) => {
                value.ty().is_some() && !aggregate.form.is(Array)
            }
            (Shape::Defined(_), _) => value.ty().is_some(),
            (Shape::Aggregate(kind, _, member), Data::Aggregate(aggregate)) => {
                kind.is_none_or(|kind| kind != Array && aggregate.form.is(kind))
                    && !matches!(**member, Shape::Aggregate(Some(Array), ..))
            }
            (Shape::Aggregate(..), _) => true,
        }
    }

    /// The value as a variable of this type holds it: a bag loses its repeats in a set, an
    /// initialiser gets the bounds of an array, a number learns its defined type.
    #[inline]
    pub(super) fn convert(&mut self, value: Value, shape: &'m Shape) -> Outcome {
        if self.conforms(&value, shape) {
            Ok(value)
        } else {
            self.reshape(value, shape)
        }
    }

    #[inline(never)]
    fn reshape(&mut self, value: Value, shape: &'m Shape) -> Outcome {
        match shape {
            Shape::Defined(id) => {
                let typing = Typing::new(value.ty().or(Some(*id)), value.is_selected());
                let data = match self.program.types[id.index()].conversion {
                    Some(routine) => self.call_with(routine, [value.data.into()])?.data,
                    None => value.data,
                };
                Ok(Value { data, typing })
            }
            Shape::Aggregate(_, _, member) => {
                let given = value
                    .as_aggregate()
                    .map(|aggregate| aggregate.form)
                    .unwrap_or_default();
                let form = self.form(shape, given)?;
                self.spend_on_members(value.size().weight as usize)?;
                let mut converted =
                    Aggregate::new(form, Members::with_capacity(value.members().len()));
                for part in value.members() {
                    converted.add(self.deeper(|this| this.convert(part.clone(), member))?);
                }
                self.fill_array(&mut converted)?;
                Ok(Value {
                    data: Data::Aggregate(Arc::new(converted)),
                    ..value
                })
            }
            Shape::Any | Shape::Entity(_) => Ok(value),
        }
    }

    /// An array has a member at every index; those not given are indeterminate.
    pub(super) fn fill_array(&mut self, array: &mut Aggregate) -> Outcome<()> {
        let Some(last) = array.form.high.filter(|_| array.form.is(Array)) else {
            return Ok(());
        };
        let count = last.saturating_sub(array.form.low).saturating_add(1).max(0);
        self.check_weight(count as u64)?;
        self.spend_on_members(count as usize)?;
        (array.members().len()..count as usize).for_each(|_| array.add(Value::UNSET));
        Ok(())
    }

    /// The form that an aggregate shape declares, with what it leaves open taken from `given`.
    pub(super) fn form(&mut self, shape: &'m Shape, given: Form) -> Outcome<Form> {
        let Shape::Aggregate(kind, bounds, member) = shape else {
            return Ok(given);
        };
        let mut form = Form {
            kind: kind.or(given.kind),
            ..Form::default()
        };
        match bounds {
            Some(bounds) => {
                form.low = integer(&self.eval(&bounds[0])?)?.unwrap_or(1);
                form.high = integer(&self.eval(&bounds[1])?)?;
            }
            None if form.is(Array) && given.is(Array) => {
                (form.low, form.high) = (given.low, given.high)
            }
            None if form.is(Array) => form.low = 1,
            None => {}
        }
        let mut member = &**member;
        while let Shape::Aggregate(_, _, inner) = member {
            (form.member_levels, member) = (form.member_levels + 1, inner);
        }
        Ok(form)
    }

    /// `INSERT` and `REMOVE`: the list with `removed` members from `position` on replaced.
    pub(super) fn splice(
        &mut self,
        list: &Value,
        position: i64,
        removed: usize,
        inserted: Option<Value>,
    ) -> Outcome {
        let mut members = list.members().to_vec();
        self.spend_on_members(members.len())?;
        let Some(start) = usize::try_from(position)
            .ok()
            .filter(|start| start + removed <= members.len())
        else {
            return super::fail("INSERT or REMOVE is given a position outside the list");
        };
        members.splice(start..start + removed, inserted);
        let form = list
            .as_aggregate()
            .map_or(Form::of(List), |aggregate| aggregate.form);
        self.bounded(Aggregate::new(form, members.into()).into())
    }
}

/// An aggregate of `members`, without their repeats if it is a set.
fn collect(form: Form, members: impl Iterator<Item = Value>) -> Aggregate {
    let mut aggregate = Aggregate::empty(form);
    members.for_each(|member| aggregate.add(member));
    aggregate
}

/// What `+` or `-` applies to `left`. To a list of lists, a plain list is one member.
fn operand_members<'v>(left: &Aggregate, operand: &'v Value) -> &'v [Value] {
    let levels = std::iter::successors(operand.as_aggregate(), |outer| {
        outer.members().first()?.as_aggregate()
    })
    .count();
    if levels == 0
        || (levels == usize::from(left.form.member_levels) && !operand.members().is_empty())
    {
        std::slice::from_ref(operand)
    } else {
        operand.members()
    }
}
