//! Evaluates expressions, in three-valued logic.

use std::sync::Arc;

use stepmap_schema::syntax::Operator;

use super::{Machine, Outcome, expected, fail};
use crate::rules::aggregate::{Aggregate, Form, Members};
use crate::rules::program::{Expr, RoutineId, Step};
use crate::rules::value::{Data, Logical, Value};

/// An indeterminate value counts as unknown.
pub(super) fn logical(value: &Value) -> Outcome<Logical> {
    match value.data {
        Data::Logical(value) => Ok(value),
        Data::Unset => Ok(Logical::Unknown),
        _ => expected("a logical", value),
    }
}

/// `None` for an indeterminate value.
pub(super) fn integer(value: &Value) -> Outcome<Option<i64>> {
    match value.as_integer() {
        None if !value.is_unset() => expected("an integer", value),
        found => Ok(found),
    }
}

fn is_relational(operator: Operator) -> bool {
    use Operator::*;
    matches!(
        operator,
        Less | LessOrEqual
            | Greater
            | GreaterOrEqual
            | Equal
            | NotEqual
            | Same
            | NotSame
            | In
            | Like
    )
}

impl<'m> Machine<'m> {
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub fn eval(&mut self, expr: &'m Expr) -> Outcome {
        match expr {
            Expr::Local(slot) => Ok(self.stack[self.base + slot].clone()),
            _ => self.eval_compound(expr),
        }
    }

    /// Evaluates a condition. The usual forms give their result without making a value of it.
    pub fn test(&mut self, condition: &'m Expr) -> Outcome<Logical> {
        match condition {
            Expr::Not(operand) => self.deeper(|this| Ok(!this.test(operand)?)),
            Expr::All(operands) => self.deeper(|this| this.connective(operands, Logical::False)),
            Expr::Any(operands) => self.deeper(|this| this.connective(operands, Logical::True)),
            Expr::IsA(operand, entity) if let Some(value) = self.peek(operand) => {
                let is_one = self.is_a(value, *entity);
                self.spend(1).and(Ok(is_one.into()))
            }
            Expr::Chain(left, rest)
                if let [(operator, right)] = &rest[..]
                    && is_relational(*operator) =>
            {
                self.deeper(|this| this.compare(left, *operator, right))
            }
            _ => self.test_value(condition),
        }
    }

    #[inline(never)]
    fn test_value(&mut self, condition: &'m Expr) -> Outcome<Logical> {
        logical(&self.eval(condition)?)
    }

    /// Runs the routine of a `WHERE` clause on its `SELF`.
    pub fn test_clause(&mut self, routine: RoutineId, subject: Value) -> Outcome<Logical> {
        logical(&self.call_with(routine, [subject])?)
    }

    #[inline(never)]
    fn eval_compound(&mut self, expr: &'m Expr) -> Outcome {
        match expr {
            Expr::Not(_) | Expr::All(_) | Expr::Any(_) => self.test(expr).map(Value::from),
            _ if let Some(value) = self.peek(expr) => Ok(value.clone()),
            _ => self.deeper(|this| this.compute(expr)),
        }
    }

    #[inline(never)]
    fn compute(&mut self, expr: &'m Expr) -> Outcome {
        match expr {
            Expr::Literal(_) | Expr::Local(_) | Expr::Not(_) | Expr::All(_) | Expr::Any(_) => {
                self.eval(expr)
            }
            Expr::Outer(owner, slot) => Ok(self.stack[self.bases[*owner] + slot].clone()),
            Expr::Extent(entity) => Ok(self.extent(*entity)),
            Expr::Path(base, steps) => self.path(base, steps),
            Expr::Chain(first, rest) => self.chain(first, rest),
            Expr::Interval(parts, operators) => self.interval(parts, *operators),
            Expr::Aggregate(members) => self.initialiser(members),
            Expr::Query(query) => self.query(query),
            Expr::IsA(operand, entity) => self
                .eval(operand)
                .map(|value| self.is_a(&value, *entity).into()),
            Expr::UsedIn(operand, role) => {
                self.eval(operand).map(|value| self.used_in(&value, *role))
            }
            Expr::Builtin(..) if let Some(size) = self.peek_integer(expr) => Ok(size.into()),
            Expr::Builtin(builtin, arguments) => self.builtin(*builtin, arguments),
            Expr::Call(routine, arguments) => self
                .push_arguments(arguments)
                .and_then(|base| self.call(*routine, base)),
            Expr::Construct(entity, arguments) => self.construct(*entity, arguments),
            Expr::Partial(whole, entity) => {
                self.eval(whole).map(|value| self.partial(&value, *entity))
            }
            Expr::Cached(site, variable, inner) => self.cached(*site, *variable, inner),
            Expr::Witness(operand, attribute) => self.witness(operand, *attribute),
            Expr::IsVisited(parts) => self.is_visited(&parts[0], &parts[1]).map(Value::from),
            Expr::Invalid(cause) => fail(cause),
        }
    }

    /// `AND` or `OR`. One operand of the `decisive` value settles it, even if another has failed.
    #[inline(never)]
    fn connective(&mut self, operands: &'m [Expr], decisive: Logical) -> Outcome<Logical> {
        let mut result = Ok(!decisive);
        for operand in operands {
            match self.test(operand) {
                Ok(value) if value == decisive => return Ok(decisive),
                Ok(Logical::Unknown) => result = result.and(Ok(Logical::Unknown)),
                Ok(_) => {}
                Err(failure) if self.is_out_of_steps() => return Err(failure),
                Err(failure) => result = result.and(Err(failure)),
            }
        }
        result
    }

    #[inline(never)]
    fn chain(&mut self, first: &'m Expr, rest: &'m [(Operator, Expr)]) -> Outcome {
        let mut left = self.eval(first)?;
        for (operator, operand) in rest {
            let right = self.eval(operand)?;
            left = self.apply(left, *operator, &right)?;
        }
        Ok(left)
    }

    pub fn apply(&mut self, left: Value, operator: Operator, right: &Value) -> Outcome {
        use Operator::*;
        Ok(match operator {
            And => logical(&left)?.min(logical(right)?).into(),
            Or => logical(&left)?.max(logical(right)?).into(),
            Xor => {
                let (left, right) = (logical(&left)?, logical(right)?);
                left.max(right).min(!left.min(right)).into()
            }
            Add | Subtract | Multiply | Divide | Div | Mod | Power => {
                self.arithmetic(left, operator, right)?
            }
            Combine => self.combine(&left, right)?,
            _ => self.relation(&left, operator, right)?.into(),
        })
    }

    #[inline(never)]
    fn interval(
        &mut self,
        [low, item, high]: &'m [Expr; 3],
        [first, second]: [Operator; 2],
    ) -> Outcome {
        let (low, item, high) = (self.eval(low)?, self.eval(item)?, self.eval(high)?);
        if low.is_unset() || high.is_unset() {
            return Ok(Logical::Unknown.into());
        }
        Ok(self
            .relation(&low, first, &item)?
            .min(self.relation(&item, second, &high)?)
            .into())
    }

    #[inline(never)]
    fn initialiser(&mut self, members: &'m [(Expr, Option<Expr>)]) -> Outcome {
        let mut values = Members::with_capacity(members.len());
        for (member, times) in members {
            let value = self.eval(member)?;
            let Some(times) = times else {
                values.push(value);
                continue;
            };
            let Some(times) = integer(&self.eval(times)?)? else {
                return Ok(Value::UNSET);
            };
            let Ok(times) = usize::try_from(times) else {
                return fail("a member is repeated a negative number of times");
            };
            self.check_weight(times.saturating_add(values.len()) as u64)?;
            self.spend(times)?;
            values.resize(values.len() + times, value);
        }
        self.bounded(Aggregate::new(Form::default(), values).into())
    }

    #[inline(never)]
    fn path(&mut self, base: &'m Expr, steps: &'m [Step]) -> Outcome {
        let mut value = self.eval(base)?;
        for step in steps {
            value = match step {
                _ if value.is_unset() => break,
                Step::Attribute(selector) => self.attribute(&value, *selector)?,
                Step::Group(entity) if self.is_a(&value, *entity) => value,
                Step::Group(_) => Value::UNSET,
                Step::Index(index) => match (integer(&self.eval(index)?)?, value.as_aggregate()) {
                    (None, _) => Value::UNSET,
                    (Some(index), Some(aggregate)) => aggregate
                        .position(index)
                        .and_then(|at| aggregate.members().get(at))
                        .cloned()
                        .unwrap_or_default(),
                    (Some(index), None) => self.substring(&value, index, index)?,
                },
                Step::Range(bounds) => match (
                    integer(&self.eval(&bounds[0])?)?,
                    integer(&self.eval(&bounds[1])?)?,
                ) {
                    (Some(first), Some(last)) => self.substring(&value, first, last)?,
                    _ => Value::UNSET,
                },
            };
        }
        Ok(value)
    }

    /// What cannot be indexed gives an indeterminate value: a select may hold it by right.
    fn substring(&mut self, value: &Value, first: i64, last: i64) -> Outcome {
        let (text, rebuild): (_, fn(_) -> _) = match &value.data {
            Data::String(text) => (text, Data::String),
            Data::Binary(bits) => (bits, Data::Binary),
            _ => return Ok(Value::UNSET),
        };
        self.spend(text.len() / 16)?;
        if first < 1 || last < first || last > text.chars().count() as i64 {
            return Ok(Value::UNSET);
        }
        Ok(rebuild(Arc::new(
            text.chars()
                .take(last as usize)
                .skip(first as usize - 1)
                .collect(),
        ))
        .into())
    }
}
