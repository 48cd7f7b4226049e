//! Reads operands where they are. Most are a variable or a stored attribute, as in `SIZEOF(x.items)`,
//! and copying them would cost more than the operation. `None` always means: evaluate it instead.

use super::Machine;
use crate::rules::builtin::Builtin;
use crate::rules::kinds::Access;
use crate::rules::program::{Expr, Role, Step};
use crate::rules::value::{Data, Value};

static UNSET: Value = Value::UNSET;

impl<'m> Machine<'m> {
    /// The value of `expr`, if nothing has to be computed or built for it.
    #[cfg_attr(not(debug_assertions), inline(always))]
    pub(super) fn peek(&self, expr: &'m Expr) -> Option<&Value> {
        match expr {
            Expr::Local(slot) => Some(&self.stack[self.base + slot]),
            Expr::Literal(value) => Some(value),
            Expr::Path(base, steps) => self.peek_path(base, steps),
            Expr::Builtin(Builtin::TypeOf, arguments) => self.peek_type_names(&arguments[0]),
            Expr::UsedIn(operand, role) => self.peek_no_users(operand, *role),
            Expr::Query(query) if let Expr::UsedIn(operand, role) = &query.source => {
                self.peek_no_users(operand, *role)
            }
            _ => None,
        }
    }

    /// The value of `expr`, if it is an integer at hand or the size of an aggregate at hand.
    #[inline]
    pub(super) fn peek_integer(&self, expr: &'m Expr) -> Option<i64> {
        match expr {
            Expr::Builtin(builtin @ (Builtin::SizeOf | Builtin::HighIndex), arguments) => {
                let aggregate = self.peek(&arguments[0])?.as_aggregate()?;
                (matches!(builtin, Builtin::SizeOf) || aggregate.first_index() == 1)
                    .then_some(aggregate.members().len() as i64)
            }
            _ => match self.peek(expr)?.data {
                Data::Integer(whole) => Some(whole),
                _ => None,
            },
        }
    }

    /// Most instances have no user in most roles, and a query of none finds none.
    #[inline(never)]
    fn peek_no_users(&self, operand: &'m Expr, role: Role) -> Option<&Value> {
        let uses = self
            .population
            .uses_in(self.peek(operand)?.as_instance()?, role);
        uses.is_empty().then_some(&self.caches.empty_bag)
    }

    #[inline(never)]
    fn peek_type_names(&self, operand: &'m Expr) -> Option<&Value> {
        let kind = self.population.kind_of(self.peek(operand)?)?;
        self.caches.entity_type_names.get(&kind)
    }

    #[inline(never)]
    fn peek_path(&self, base: &'m Expr, steps: &'m [Step]) -> Option<&Value> {
        let mut value = self.peek(base)?;
        for step in steps {
            value = match step {
                Step::Attribute(selector) => {
                    let (kind, values) = self.population.entity(value)?;
                    match *self.caches.accesses.get(&(kind, *selector))? {
                        Access::Missing => return Some(&UNSET),
                        // An array has yet to get its bounds.
                        Access::Stored(at, None) if !values[at].is_array() => &values[at],
                        _ => return None,
                    }
                }
                Step::Group(entity) if self.is_a(value, *entity) => value,
                Step::Group(_) => return Some(&UNSET),
                Step::Index(index) => {
                    let aggregate = value.as_aggregate()?;
                    let position = aggregate.position(self.peek(index)?.as_integer()?)?;
                    aggregate.members().get(position)?
                }
                Step::Range(_) => return None,
            };
        }
        Some(value)
    }
}
