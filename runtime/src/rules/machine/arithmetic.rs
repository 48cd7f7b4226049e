//! The arithmetic operators on numbers, and `+` on strings and binaries.

use std::sync::Arc;

use stepmap_schema::syntax::Operator;

use super::{Machine, Outcome, fail};
use crate::rules::value::{Data, Value};

impl Machine<'_> {
    pub(super) fn arithmetic(&mut self, left: Value, operator: Operator, right: &Value) -> Outcome {
        let joined = |a: &str, b: &str| Arc::new([a, b].concat());
        let text = match (&left.data, operator, &right.data) {
            (Data::Unset, ..) | (.., Data::Unset) => return Ok(Value::UNSET),
            (Data::Aggregate(_), ..) | (.., Data::Aggregate(_)) => {
                return self.collection(left, operator, right);
            }
            (Data::Integer(a), _, Data::Integer(b)) => return on_integers(*a, operator, *b),
            (Data::String(a), Operator::Add, Data::String(b)) => Data::String(joined(a, b)),
            (Data::Binary(a), Operator::Add, Data::Binary(b)) => Data::Binary(joined(a, b)),
            _ => {
                let Some((a, b)) = left.as_real().zip(right.as_real()) else {
                    return unfit(&left, operator, right);
                };
                return on_reals(a, operator, b);
            }
        };
        let text = self.bounded(text.into())?;
        self.spend(text.size().weight as usize)?;
        Ok(text)
    }
}

pub(super) fn unfit<T>(left: &Value, operator: Operator, right: &Value) -> Outcome<T> {
    fail(format!(
        "the operator {operator:?} does not apply to {} and {}",
        left.describe(),
        right.describe()
    ))
}

fn on_integers(a: i64, operator: Operator, b: i64) -> Outcome {
    // The remainder has the sign of the divisor, so the quotient rounds down.
    let rounds_down = || {
        a.checked_rem(b)
            .map(|rest| (rest, rest != 0 && (rest < 0) != (b < 0)))
    };
    let result = match operator {
        Operator::Add => a.checked_add(b),
        Operator::Subtract => a.checked_sub(b),
        Operator::Multiply => a.checked_mul(b),
        Operator::Div | Operator::Mod if b == 0 => return Ok(Value::UNSET),
        Operator::Div => rounds_down().map(|(_, down)| a / b - i64::from(down)),
        Operator::Mod => rounds_down().map(|(rest, down)| if down { rest + b } else { rest }),
        Operator::Power if b >= 0 => u32::try_from(b).ok().and_then(|b| a.checked_pow(b)),
        _ => return on_reals(a as f64, operator, b as f64),
    };
    result.map_or_else(
        || fail("an integer grows beyond 64 bits"),
        |value| Ok(value.into()),
    )
}

fn on_reals(a: f64, operator: Operator, b: f64) -> Outcome {
    Ok(Value::real(match operator {
        Operator::Add => a + b,
        Operator::Subtract => a - b,
        Operator::Multiply => a * b,
        Operator::Divide => a / b,
        Operator::Power => libm::pow(a, b),
        // DIV and MOD truncate their operands.
        _ if a.abs().max(b.abs()) < i64::MAX as f64 => {
            return on_integers(a as i64, operator, b as i64);
        }
        _ => return fail("an integer grows beyond 64 bits"),
    }))
}
