//! Gives constant aggregates their declared kind once, instead of on every call: the `[]` of
//! `found := []`, or the names in `is_one_of(x, ['S.LINE', 'S.CIRCLE'])`.

use stepmap_schema::AggregateKind;

use crate::rules::aggregate::{Aggregate, Form};
use crate::rules::program::{Expr, Program, Shape, Statement};

pub(super) fn convert_literals(program: &mut Program) {
    let kinds = program
        .routines
        .iter()
        .map(|routine| routine.shapes.iter().map(plain_kind).collect());
    let kinds: Vec<Vec<_>> = kinds.collect();
    for (routine, own) in program.routines.iter_mut().zip(&kinds) {
        for statement in &mut routine.body {
            if let Statement::Assign(place, value) = statement
                && place.owner.is_none()
                && place.steps.is_empty()
            {
                convert(value, own[place.slot]);
            }
        }
        let mut in_call = |expr: &mut Expr| {
            if let Expr::Call(callee, arguments) = expr {
                for (argument, &kind) in arguments.iter_mut().zip(&kinds[*callee]) {
                    convert(argument, kind);
                }
            }
        };
        routine.expressions(&mut |expr| expr.walk(&mut in_call));
    }
}

/// The kind of an aggregate that has no bounds to evaluate and no members to convert.
fn plain_kind(shape: &Shape) -> Option<AggregateKind> {
    match shape {
        Shape::Aggregate(kind, None, member)
            if matches!(**member, Shape::Any | Shape::Entity(_)) =>
        {
            kind.filter(|&kind| kind != AggregateKind::Array)
        }
        _ => None,
    }
}

fn convert(expr: &mut Expr, kind: Option<AggregateKind>) {
    if let (Expr::Literal(value), Some(kind)) = (expr, kind)
        && value.as_aggregate().is_some()
    {
        let mut converted = Aggregate::empty(Form::of(kind));
        value
            .members()
            .iter()
            .for_each(|member| converted.add(member.clone()));
        *value = converted.into();
    }
}
