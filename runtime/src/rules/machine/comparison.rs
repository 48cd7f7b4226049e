//! The relational operators: order, instance equality, membership, and value equality, which
//! looks inside entity instances.

use std::cmp::Ordering;
use std::hash::BuildHasher;

use foldhash::HashSet;
use foldhash::fast::FixedState;
use stepmap_schema::syntax::Operator;
use stepmap_schema::{Definition, Named, Type};

use super::arithmetic::unfit;
use super::{Machine, Outcome, pattern};
use crate::rules::aggregate::Aggregate;
use crate::rules::program::Expr;
use crate::rules::value::{Data, Logical, Member, Value};

/// Pairs of instances that are being compared or were found equal. Taking them as equal ends
/// cycles, and spares comparing shared parts again.
type Assumed = HashSet<(Member, Member)>;

/// How many references deep [`Machine::value_hash`] looks.
const HASH_DEPTH: usize = 3;

/// `left operator right`, where that looks inside no entity instance and cannot fail.
#[inline]
fn plain_relation(left: &Value, operator: Operator, right: &Value) -> Option<Logical> {
    Some(match (operator, &left.data, &right.data) {
        (_, Data::Unset, _) | (_, _, Data::Unset) => Logical::Unknown,
        (Operator::Same, ..) => (left == right).into(),
        (Operator::NotSame, ..) => (left != right).into(),
        (Operator::Equal, Data::String(a), Data::String(b)) => (a == b).into(),
        (Operator::NotEqual, Data::String(a), Data::String(b)) => (a != b).into(),
        (Operator::In, _, Data::Aggregate(aggregate)) if aggregate.contains(left) => Logical::True,
        (Operator::In, _, Data::Aggregate(aggregate)) => {
            let may_have_gaps = !aggregate.is_unordered() && aggregate.contains(&Value::UNSET);
            if may_have_gaps {
                Logical::Unknown
            } else {
                Logical::False
            }
        }
        (_, Data::Integer(a), Data::Integer(b)) => holds(operator, a.cmp(b))?,
        _ => return None,
    })
}

/// Whether operands in this `order` satisfy the operator, if it goes by order.
#[inline]
fn holds(operator: Operator, order: Ordering) -> Option<Logical> {
    Some(Logical::from(match operator {
        Operator::Equal => order.is_eq(),
        Operator::NotEqual => order.is_ne(),
        Operator::Less => order.is_lt(),
        Operator::LessOrEqual => order.is_le(),
        Operator::Greater => order.is_gt(),
        Operator::GreaterOrEqual => order.is_ge(),
        _ => return None,
    }))
}

impl<'m> Machine<'m> {
    /// Evaluates `left operator right`, without copying operands that are at hand.
    #[inline(never)]
    pub(super) fn compare(
        &mut self,
        left: &'m Expr,
        operator: Operator,
        right: &'m Expr,
    ) -> Outcome<Logical> {
        if let Some(b) = self.peek(right) {
            if let Data::Integer(b) = b.data
                && let Some(a) = self.peek_integer(left)
                && let Some(result) = holds(operator, a.cmp(&b))
            {
                return Ok(result);
            }
            if let Some(a) = self.peek(left)
                && a.as_aggregate().is_none()
                && let Some(result) = plain_relation(a, operator, b)
            {
                return self.spend(a.size().weight as usize).and(Ok(result));
            }
        }
        let (left, right) = (self.eval(left)?, self.eval(right)?);
        self.relation(&left, operator, &right)
    }

    pub fn relation(
        &mut self,
        left: &Value,
        operator: Operator,
        right: &Value,
    ) -> Outcome<Logical> {
        if !right.is_unset() {
            self.spend(left.size().weight as usize)?;
        }
        if let Some(result) = plain_relation(left, operator, right) {
            return Ok(result);
        }
        Ok(match (operator, &left.data, &right.data) {
            (Operator::Equal, ..) => self.value_equal(left, right)?,
            (Operator::NotEqual, ..) => !self.value_equal(left, right)?,
            (Operator::Like, Data::String(text), Data::String(pattern)) => {
                self.spend(text.len().saturating_mul(pattern.len()) / 8)?;
                pattern::matches(text, pattern).into()
            }
            (Operator::LessOrEqual, Data::Aggregate(part), Data::Aggregate(whole))
            | (Operator::GreaterOrEqual, Data::Aggregate(whole), Data::Aggregate(part)) => {
                self.spend_on_members(whole.size().weight as usize)?;
                part.is_subset_of(whole).into()
            }
            _ => match self
                .order(left, right)
                .and_then(|order| holds(operator, order))
            {
                Some(result) => result,
                // A select may by right hold what has no order with the other operand.
                _ if left.is_selected() || right.is_selected() => Logical::Unknown,
                _ => return unfit(left, operator, right),
            },
        })
    }

    fn order(&self, left: &Value, right: &Value) -> Option<Ordering> {
        match (&left.data, &right.data) {
            (Data::Integer(a), Data::Integer(b)) => Some(a.cmp(b)),
            (Data::Logical(a), Data::Logical(b)) => Some(a.cmp(b)),
            (Data::String(a), Data::String(b)) | (Data::Binary(a), Data::Binary(b)) => {
                Some(a.cmp(b))
            }
            (Data::Enumeration(a), Data::Enumeration(b)) => {
                let ty = Type::Named(Named::Type(left.ty().or(right.ty())?));
                let Type::Named(Named::Type(id)) = *self.dictionary.underlying(&ty) else {
                    return None;
                };
                let Definition::Enumeration(items) = self.dictionary.defined_type(id).definition()
                else {
                    return None;
                };
                let position = |name: &String| items.iter().position(|item| item == name);
                Some(position(a)?.cmp(&position(b)?))
            }
            _ => left.as_real()?.partial_cmp(&right.as_real()?),
        }
    }

    pub(super) fn value_equal(&mut self, left: &Value, right: &Value) -> Outcome<Logical> {
        self.equal(left, right, &mut Assumed::default())
    }

    fn equal(&mut self, left: &Value, right: &Value, assumed: &mut Assumed) -> Outcome<Logical> {
        match (&left.data, &right.data) {
            (Data::Unset, _) | (_, Data::Unset) => Ok(Logical::Unknown),
            (Data::Aggregate(a), Data::Aggregate(b)) => {
                self.deeper(|this| this.equal_aggregates(a, b, assumed))
            }
            (
                Data::Instance(_) | Data::Constructed(_),
                Data::Instance(_) | Data::Constructed(_),
            ) if left != right => self.deeper(|this| this.equal_entities(left, right, assumed)),
            _ => Ok(left.has_same_data(right).into()),
        }
    }

    fn equal_entities(
        &mut self,
        left: &Value,
        right: &Value,
        assumed: &mut Assumed,
    ) -> Outcome<Logical> {
        let population = self.population;
        let (Some((kind, a)), Some((other_kind, b))) =
            (population.entity(left), population.entity(right))
        else {
            return Ok(Logical::False);
        };
        if kind != other_kind {
            return Ok(Logical::False);
        }
        let pair = left.as_instance().zip(right.as_instance());
        if pair.is_some_and(|pair| !assumed.insert(pair)) {
            return Ok(Logical::True);
        }
        let mut result = Logical::from(!self.kinds.get(kind).entities.is_empty());
        // An optional attribute that both leave out is no difference.
        for (a, b) in a
            .iter()
            .zip(b)
            .filter(|(a, b)| !(a.is_unset() && b.is_unset()))
        {
            result = result.min(self.equal(a, b, assumed)?);
            if result == Logical::False {
                break;
            }
        }
        if let Some(pair) = pair.filter(|_| result != Logical::True) {
            assumed.remove(&pair);
        }
        Ok(result)
    }

    fn equal_aggregates(
        &mut self,
        left: &Aggregate,
        right: &Aggregate,
        assumed: &mut Assumed,
    ) -> Outcome<Logical> {
        if left.members().len() != right.members().len() {
            return Ok(Logical::False);
        }
        let is_ordered = !left.is_unordered() && !right.is_unordered();
        let mut unmatched: Vec<&Value> = right.members().iter().rev().collect();
        let mut result = Logical::True;
        for member in left.members() {
            let mut best = (Logical::False, 0);
            for position in (0..unmatched.len())
                .rev()
                .take(if is_ordered { 1 } else { usize::MAX })
            {
                self.spend(1)?;
                best = best.max((self.equal(member, unmatched[position], assumed)?, position));
                if best.0 == Logical::True {
                    break;
                }
            }
            if best.0 == Logical::False {
                return Ok(Logical::False);
            }
            result = result.min(best.0);
            unmatched.remove(best.1);
        }
        Ok(result)
    }

    /// A hash on which values agree if `=` is true of them.
    pub(super) fn value_hash(&mut self, value: &Value) -> Outcome<u64> {
        self.hash_to_depth(value, HASH_DEPTH)
    }

    fn hash_to_depth(&mut self, value: &Value, depth: usize) -> Outcome<u64> {
        self.spend(1)?;
        match (self.population.entity(value), value.as_aggregate()) {
            (Some((kind, _)), _) if depth == 0 => Ok(kind.into()),
            (Some((kind, parts)), _) => parts.iter().try_fold(kind.into(), |hash: u64, part| {
                // A long aggregate, such as a representation's items, would be hashed for each of its users.
                let count = part.members().len();
                let part = if count > 8 {
                    count as u64
                } else {
                    self.hash_to_depth(part, depth - 1)?
                };
                Ok(FixedState::default().hash_one((hash, part)))
            }),
            (_, Some(aggregate)) => aggregate.members().iter().try_fold(0, |sum: u64, member| {
                Ok(sum.wrapping_add(self.hash_to_depth(member, depth.saturating_sub(1))?))
            }),
            _ => Ok(FixedState::default().hash_one(value)),
        }
    }
}
