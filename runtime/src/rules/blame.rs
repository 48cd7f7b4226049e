//! Finds the instances that make a global rule false. Nearly all such rules say that a query
//! finds nothing, so what it finds is to blame.

use stepmap_schema::syntax::Operator;

use super::builtin::Builtin;
use super::machine::{Machine, Outcome};
use super::program::{Expr, RoutineId, Statement};
use super::value::{Logical, Member, Value};

/// `None` if the clause holds; otherwise its offenders, as far as its form shows them.
pub(super) fn judge(machine: &mut Machine<'_>, clause: RoutineId) -> Outcome<Option<Vec<Member>>> {
    machine.start_rule();
    machine.enter(clause, |machine| {
        let [Statement::Return(condition)] = &machine.program.routines[clause].body[..] else {
            unreachable!("a clause is compiled to one RETURN");
        };
        if machine.test(condition)? != Logical::False {
            return Ok(None);
        }
        machine.start_rule();
        let offenders = offenders(machine, condition, Logical::False).unwrap_or_default();
        Ok(Some(
            offenders.iter().filter_map(Value::as_instance).collect(),
        ))
    })
}

/// The values because of which `condition` has the `unwanted` result.
fn offenders<'m>(
    machine: &mut Machine<'m>,
    condition: &'m Expr,
    unwanted: Logical,
) -> Outcome<Vec<Value>> {
    match condition {
        Expr::Not(inner) => offenders(machine, inner, !unwanted),
        Expr::All(operands) | Expr::Any(operands) => {
            let mut all = Vec::new();
            for operand in operands {
                if machine.test(operand).is_ok_and(|result| result == unwanted) {
                    all.extend(offenders(machine, operand, unwanted)?);
                }
            }
            Ok(all)
        }
        Expr::Chain(left, rest) => match &rest[..] {
            [(operator, right)] => of_comparison(machine, left, *operator, right, unwanted),
            _ => Ok(Vec::new()),
        },
        _ => Ok(Vec::new()),
    }
}

fn of_comparison<'m>(
    machine: &mut Machine<'m>,
    left: &'m Expr,
    operator: Operator,
    right: &'m Expr,
    unwanted: Logical,
) -> Outcome<Vec<Value>> {
    let is_equality = matches!(operator, Operator::Equal | Operator::NotEqual);
    for (side, other, is_left) in [(left, right, true), (right, left, false)] {
        match (counted(side), other) {
            // `SIZEOF(x) = 0`, `SIZEOF(x) <= 1` and the like fail by the members of x.
            (Some(collection), Expr::Literal(limit)) => {
                let zero = Value::count(0);
                let (a, b) = if is_left {
                    (&zero, limit)
                } else {
                    (limit, &zero)
                };
                if machine.relation(a, operator, b)? != unwanted {
                    return Ok(machine.eval(collection)?.members().to_vec());
                }
            }
            // So does `x = []`.
            (None, Expr::Literal(empty)) if is_equality && empty.members().is_empty() => {
                return Ok(machine.eval(side)?.members().to_vec());
            }
            // `SIZEOF(QUERY(x <* all | ..)) = SIZEOF(all)` fails by those that the query leaves out.
            (Some(collection), _) if is_equality => {
                let (Some(source), Some(whole)) = (source_of(collection), counted(other)) else {
                    continue;
                };
                let whole = machine.eval(whole)?;
                if machine.eval(source)? == whole {
                    let found = machine.eval(collection)?;
                    return Ok(machine
                        .apply(whole, Operator::Subtract, &found)?
                        .members()
                        .to_vec());
                }
            }
            _ => {}
        }
    }
    Ok(Vec::new())
}

/// The `x` of `SIZEOF(x)`.
fn counted(expr: &Expr) -> Option<&Expr> {
    if let Expr::Builtin(Builtin::SizeOf, arguments) = expr {
        arguments.first()
    } else {
        None
    }
}

fn source_of(expr: &Expr) -> Option<&Expr> {
    match expr {
        Expr::Cached(_, _, inner) => source_of(inner),
        Expr::Query(query) => Some(&query.source),
        _ => None,
    }
}
