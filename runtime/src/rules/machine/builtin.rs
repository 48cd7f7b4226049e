//! The built-in functions and procedures of EXPRESS.

use std::f64::consts::FRAC_PI_2;

use foldhash::HashMap;

use super::expression::integer;
use super::{Machine, Outcome, expected, fail, format};
use crate::rules::aggregate::Aggregate;
use crate::rules::builtin::Builtin;
use crate::rules::program::{Expr, Role};
use crate::rules::value::{Data, Logical, Value};

fn number(value: &Value) -> Outcome<f64> {
    value
        .as_real()
        .map_or_else(|| expected("a number", value), Ok)
}

fn string(value: &Value) -> Outcome<&str> {
    if let Data::String(text) = &value.data {
        Ok(text)
    } else {
        expected("a string", value)
    }
}

fn aggregate(value: &Value) -> Outcome<&Aggregate> {
    value
        .as_aggregate()
        .map_or_else(|| expected("an aggregate", value), Ok)
}

impl<'m> Machine<'m> {
    /// The compiler has checked the number of arguments.
    #[inline(never)]
    pub(super) fn builtin(&mut self, builtin: Builtin, arguments: &'m [Expr]) -> Outcome {
        let first = self.eval(&arguments[0])?;
        match (builtin, &arguments[1..]) {
            (Builtin::Exists, _) => Ok((!first.is_unset()).into()),
            (Builtin::TypeOf, _) => Ok(self.type_of(&first)),
            (Builtin::Nvl, [substitute]) if first.is_unset() => self.eval(substitute),
            (Builtin::Nvl, _) => Ok(first),
            (Builtin::Odd | Builtin::ValueIn | Builtin::ValueUnique, _) if first.is_unset() => {
                Ok(Logical::Unknown.into())
            }
            _ if first.is_unset() => Ok(Value::UNSET),
            (_, []) => self.of_one(builtin, &first),
            (_, [second]) => self
                .eval(second)
                .and_then(|second| self.of_two(builtin, &first, &second)),
            (_, [member, position, ..]) => {
                aggregate(&first)?;
                match (self.eval(member)?, integer(&self.eval(position)?)?) {
                    (member, Some(after)) if !member.is_unset() => {
                        self.splice(&first, after, 0, Some(member))
                    }
                    _ => Ok(Value::UNSET),
                }
            }
        }
    }

    fn of_one(&mut self, builtin: Builtin, value: &Value) -> Outcome {
        Ok(match (builtin, &value.data) {
            (Builtin::SizeOf, _) => Value::count(aggregate(value)?.members().len()),
            (Builtin::LowIndex, _) => aggregate(value)?.first_index().into(),
            (Builtin::HighIndex, _) => aggregate(value)?
                .first_index()
                .saturating_add(value.members().len() as i64 - 1)
                .into(),
            (Builtin::LowBound, _) => aggregate(value)?.form.low.into(),
            (Builtin::HighBound, _) => aggregate(value)?
                .form
                .high
                .map_or(Value::UNSET, Value::from),
            (Builtin::Real(function), _) => Value::real(function(number(value)?)),
            (Builtin::Abs, Data::Integer(whole)) if *whole != i64::MIN => whole.abs().into(),
            (Builtin::Abs, _) => Value::real(number(value)?.abs()),
            (Builtin::Odd, _) => integer(value)?.is_some_and(|whole| whole % 2 != 0).into(),
            (Builtin::BitLength, Data::Binary(bits)) => Value::count(bits.len()),
            (Builtin::Length, _) => {
                self.spend(value.size().weight as usize)?;
                Value::count(string(value)?.chars().count())
            }
            (Builtin::Value, _) => {
                self.spend(value.size().weight as usize)?;
                let text = string(value)?.trim();
                text.parse::<i64>()
                    .map(Value::from)
                    .or_else(|_| text.parse().map(Value::real))
                    .unwrap_or_default()
            }
            (Builtin::RolesOf, _) => self.roles_of(value)?,
            (Builtin::ValueUnique, _) => self.value_unique(aggregate(value)?.members())?.into(),
            _ => return expected("a binary", value),
        })
    }

    fn of_two(&mut self, builtin: Builtin, first: &Value, second: &Value) -> Outcome {
        Ok(match builtin {
            Builtin::ValueIn => {
                let mut found = if second.is_unset() {
                    Logical::Unknown
                } else {
                    Logical::False
                };
                for member in aggregate(first)?.members() {
                    self.spend(1)?;
                    found = found.max(self.value_equal(member, second)?);
                }
                found.into()
            }
            _ if second.is_unset() => Value::UNSET,
            Builtin::UsedIn => self.used_in(first, Role::named(string(second)?, self.dictionary)),
            Builtin::Atan => match (number(first)?, number(second)?) {
                (0.0, 0.0) => Value::UNSET,
                (rise, 0.0) => Value::real(FRAC_PI_2.copysign(rise)),
                (rise, run) => Value::real(libm::atan(rise / run)),
            },
            Builtin::Format => {
                let layout = string(second)?;
                match format::format(
                    number(first)?,
                    matches!(first.data, Data::Integer(_)),
                    layout,
                ) {
                    Some(text) => Value::string(text),
                    None => return fail(format!("FORMAT does not know the layout '{layout}'")),
                }
            }
            _ => {
                aggregate(first)?;
                self.splice(
                    first,
                    integer(second)?.unwrap_or(0).saturating_sub(1),
                    1,
                    None,
                )?
            }
        })
    }

    fn value_unique(&mut self, members: &[Value]) -> Outcome<Logical> {
        let mut result = if members.contains(&Value::UNSET) {
            Logical::Unknown
        } else {
            Logical::True
        };
        let mut alike: HashMap<u64, Vec<&Value>> = HashMap::default();
        for member in members.iter().filter(|member| !member.is_unset()) {
            let earlier = alike.entry(self.value_hash(member)?).or_default();
            for other in earlier.iter() {
                self.spend(1)?;
                result = result.min(!self.value_equal(member, other)?);
                if result == Logical::False {
                    return Ok(result);
                }
            }
            earlier.push(member);
        }
        Ok(result)
    }
}
