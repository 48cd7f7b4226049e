//! Visits the expressions of a compiled routine, for the passes that rewrite them.

use crate::rules::program::{Expr, Place, Routine, Shape, Statement, Step};

type Visit<'v> = &'v mut dyn FnMut(&mut Expr);

impl Expr {
    /// Visits this expression and then everything inside what the visit left.
    pub(super) fn walk(&mut self, visit: Visit<'_>) {
        visit(self);
        self.children(&mut |child| child.walk(visit));
    }

    /// Visits the direct operands. A shortcut only repeats parts of its query's condition.
    pub(super) fn children(&mut self, visit: Visit<'_>) {
        match self {
            Self::Literal(_)
            | Self::Local(_)
            | Self::Outer(..)
            | Self::Extent(_)
            | Self::Invalid(_) => {}
            Self::Not(operand)
            | Self::IsA(operand, _)
            | Self::UsedIn(operand, _)
            | Self::Partial(operand, _)
            | Self::Cached(_, _, operand)
            | Self::Witness(operand, _) => visit(operand),
            Self::All(operands)
            | Self::Any(operands)
            | Self::Builtin(_, operands)
            | Self::Call(_, operands)
            | Self::Construct(_, operands) => operands.iter_mut().for_each(visit),
            Self::Path(base, steps) => {
                visit(base);
                in_steps(steps, visit);
            }
            Self::Chain(first, rest) => {
                visit(first);
                rest.iter_mut().for_each(|(_, operand)| visit(operand));
            }
            Self::Interval(parts, _) => parts.iter_mut().for_each(visit),
            Self::IsVisited(parts) => parts.iter_mut().for_each(visit),
            Self::Aggregate(members) => {
                for (member, times) in members {
                    std::iter::once(member).chain(times).for_each(&mut *visit);
                }
            }
            Self::Query(query) => {
                visit(&mut query.source);
                visit(&mut query.condition);
            }
        }
    }
}

impl Routine {
    /// Visits each outermost expression. An assignment counts as a mention of its variable.
    pub(super) fn expressions(&mut self, visit: Visit<'_>) {
        for mut shape in self.shapes.iter_mut().chain([&mut self.returns]) {
            while let Shape::Aggregate(_, bounds, member) = shape {
                bounds
                    .iter_mut()
                    .flat_map(|bounds| bounds.iter_mut())
                    .for_each(&mut *visit);
                shape = member;
            }
        }
        in_statements(&mut self.body, visit);
    }
}

fn in_steps(steps: &mut [Step], visit: Visit<'_>) {
    for step in steps {
        match step {
            Step::Index(index) => visit(index),
            Step::Range(bounds) => bounds.iter_mut().for_each(&mut *visit),
            Step::Attribute(_) | Step::Group(_) => {}
        }
    }
}

fn in_place(place: &mut Place, visit: Visit<'_>) {
    visit(&mut place.owner.map_or(Expr::Local(place.slot), |owner| {
        Expr::Outer(owner, place.slot)
    }));
    in_steps(&mut place.steps, visit);
}

fn in_statements(statements: &mut [Statement], visit: Visit<'_>) {
    for statement in statements {
        match statement {
            Statement::Assign(place, value) => {
                in_place(place, visit);
                visit(value);
            }
            Statement::Accumulate(slot, operands) => {
                visit(&mut Expr::Local(*slot));
                operands.iter_mut().for_each(&mut *visit);
            }
            Statement::Call(procedure, arguments, results) => {
                visit(&mut Expr::Call(*procedure, Vec::new()));
                arguments.iter_mut().for_each(&mut *visit);
                results
                    .iter_mut()
                    .for_each(|(_, place)| in_place(place, visit));
            }
            Statement::If(condition, then, otherwise) => {
                visit(condition);
                in_statements(then, visit);
                in_statements(otherwise, visit);
            }
            Statement::Case(selector, cases, otherwise) => {
                visit(selector);
                for (labels, body) in cases {
                    labels.iter_mut().for_each(&mut *visit);
                    in_statements(body, visit);
                }
                in_statements(otherwise, visit);
            }
            Statement::Repeat(repeat) => {
                let range = repeat.counter.iter_mut().flat_map(|(_, range)| range);
                range
                    .chain(&mut repeat.while_true)
                    .chain(&mut repeat.until_true)
                    .for_each(&mut *visit);
                in_statements(&mut repeat.body, visit);
            }
            Statement::Alias(body, write_back) => {
                in_statements(body, visit);
                in_statements(write_back, visit);
            }
            Statement::Return(value) => visit(value),
            Statement::Escape | Statement::Skip => {}
        }
    }
}
