//! Finds the functions that guard against cycles with a set of visited instances:
//!
//! ```text
//! FUNCTION above(x : node; visited : SET OF node) : SET OF node;
//!   path := visited + x;
//!   .. IF NOT (parent IN path) THEN found := found + above(parent, path); ..
//! ```
//!
//! The set differs on every path to a node, so results could never be remembered by their
//! arguments. But if the function only adds to the set, looks things up in it and passes it on to
//! itself, the set matters only by the answers that it gives.

use stepmap_schema::AggregateKind;
use stepmap_schema::syntax::Operator;

use crate::rules::program::{Expr, Program, Routine, RoutineId, Shape, Slot, Statement};

pub(super) fn mark_visited_sets(program: &mut Program) {
    for id in 0..program.routines.len() {
        let routine = &program.routines[id];
        // Results are remembered for up to two instances besides the set.
        let parameters = match routine.by_reference.len() {
            count @ ..=3 if routine.remembers_results => 0..count,
            _ => continue,
        };
        let mut sets = parameters.filter(|&slot| is_flat_set(&routine.shapes[slot]));
        if let Some(marked) = sets.find_map(|set| with_visited_set(program, id, set)) {
            program.routines[id] = marked;
        }
    }
}

/// The function with its look-ups marked, if it uses `parameter` in no other way than a visited set.
fn with_visited_set(program: &Program, id: RoutineId, parameter: Slot) -> Option<Routine> {
    let mut routine = program.routines[id].clone();
    let (sets, mut harmless) = extensions_of(&routine, parameter);
    let is_set = |expr: &Expr| matches!(expr, Expr::Local(slot) if sets.contains(slot));
    let (mut mentions, mut recurses) = (0, false);
    let mut is_fit = sets.iter().all(|&slot| is_flat_set(&routine.shapes[slot]));
    let mut visit = |expr: &mut Expr| match expr {
        Expr::Local(_) => mentions += usize::from(is_set(expr)),
        Expr::Call(callee, arguments) if *callee == id => {
            recurses = true;
            let passed = arguments.get(parameter).map(first_summand);
            harmless += usize::from(passed.is_some_and(is_set));
        }
        Expr::Call(callee, _) => is_fit &= !program.routines[*callee].is_nested,
        Expr::Chain(sought, rest) => {
            if let [(Operator::In, set)] = &rest[..]
                && is_set(set)
            {
                harmless += 1;
                *expr = Expr::IsVisited(Box::new([(**sought).clone(), set.clone()]));
            }
        }
        // A query's shortcut would read the set unseen.
        Expr::Query(_) => expr.walk(&mut |part| is_fit &= !is_set(part)),
        Expr::Witness(..) => is_fit = false,
        _ => {}
    };
    routine.expressions(&mut |expr| expr.walk(&mut visit));
    routine.visited_set = Some(parameter);
    (is_fit && recurses && mentions == harmless).then_some(routine)
}

/// `parameter` and the variables that get it with additions, as in `path := visited + x`; and how
/// often those assignments mention them.
fn extensions_of(routine: &Routine, parameter: Slot) -> (Vec<Slot>, usize) {
    let (mut sets, mut mentions) = (vec![parameter], 0);
    for statement in &routine.body {
        match statement {
            Statement::Assign(place, value)
                if place.owner.is_none()
                    && place.steps.is_empty()
                    && matches!(first_summand(value), Expr::Local(slot) if sets.contains(slot)) =>
            {
                sets.push(place.slot);
                mentions += 2;
            }
            Statement::Accumulate(slot, _) if sets.contains(slot) => mentions += 1,
            _ => {}
        }
    }
    (sets, mentions)
}

/// The `a` of `a + b + c`, or else the expression itself.
fn first_summand(expr: &Expr) -> &Expr {
    match expr {
        Expr::Chain(first, rest) if rest.iter().all(|(sign, _)| *sign == Operator::Add) => first,
        _ => expr,
    }
}

fn is_flat_set(shape: &Shape) -> bool {
    matches!(shape, Shape::Aggregate(Some(AggregateKind::Set), _, member)
        if matches!(**member, Shape::Any | Shape::Entity(_)))
}
