//! Resolves the names in statements.

use stepmap_schema::syntax::{self, Expression, Operator};

use super::Compiler;
use super::expression::wrong_count;
use crate::rules::builtin::Builtin;
use crate::rules::program::{Expr, Place, Repeat, Statement};
use crate::rules::value::Value;

impl<'s> Compiler<'s> {
    pub(super) fn statements(
        &mut self,
        statements: impl IntoIterator<Item = &'s syntax::Statement>,
    ) -> Vec<Statement> {
        let mut compiled = Vec::new();
        for statement in statements {
            if let Err(cause) = self.statement(statement, &mut compiled) {
                compiled.push(Statement::Return(Expr::Invalid(cause)));
            }
        }
        compiled
    }

    fn statement(
        &mut self,
        statement: &'s syntax::Statement,
        out: &mut Vec<Statement>,
    ) -> Result<(), String> {
        use syntax::Statement as Syntax;
        match statement {
            Syntax::Assign(target, value) => out.push(self.assignment(target, value)?),
            Syntax::Call(name, arguments) => out.push(self.procedure_call(name, arguments)?),
            Syntax::Block(body) => out.extend(self.statements(body)),
            Syntax::If(condition, then, otherwise) => {
                out.push(Statement::If(
                    self.expr(condition),
                    self.statements(then),
                    self.statements(otherwise),
                ));
            }
            Syntax::Case(selector, cases, otherwise) => {
                let cases = cases
                    .iter()
                    .map(|(labels, body)| (self.exprs(labels), self.statements([body])))
                    .collect();
                out.push(Statement::Case(
                    self.expr(selector),
                    cases,
                    self.statements(otherwise.as_deref()),
                ));
            }
            Syntax::Repeat(repeat) => out.push(self.scoped(|this| this.repeat(repeat))),
            Syntax::Alias(name, target, body) => {
                self.scoped(|this| this.alias(name, target, body, out))?
            }
            Syntax::Return(Some(value)) => out.push(Statement::Return(self.expr(value))),
            Syntax::Return(None) => out.push(Statement::Return(Expr::Literal(Value::UNSET))),
            Syntax::Escape => out.push(Statement::Escape),
            Syntax::Skip => out.push(Statement::Skip),
        }
        Ok(())
    }

    fn place(&mut self, target: Expr) -> Result<Place, String> {
        let (variable, steps) = match target {
            Expr::Path(base, steps) => (*base, steps),
            other => (other, Vec::new()),
        };
        let (owner, slot) = match variable {
            Expr::Local(slot) => (None, slot),
            Expr::Outer(owner, slot) => (Some(owner), slot),
            Expr::Invalid(cause) => return Err(cause),
            _ => return Err("the schema assigns to something that is no variable".to_owned()),
        };
        self.assigned.push((owner.unwrap_or(self.routine), slot));
        Ok(Place { owner, slot, steps })
    }

    fn assignment(
        &mut self,
        target: &'s Expression,
        value: &'s Expression,
    ) -> Result<Statement, String> {
        let target = self.expr(target);
        Ok(match (self.place(target)?, self.expr(value)) {
            (
                Place {
                    owner: None,
                    slot,
                    steps,
                },
                Expr::Chain(first, rest),
            ) if steps.is_empty()
                && matches!(*first, Expr::Local(read) if read == slot)
                && rest.iter().all(|(operator, _)| *operator == Operator::Add) =>
            {
                Statement::Accumulate(slot, rest.into_iter().map(|(_, operand)| operand).collect())
            }
            (place, value) => Statement::Assign(place, value),
        })
    }

    fn procedure_call(
        &mut self,
        name: &str,
        arguments: &'s [Expression],
    ) -> Result<Statement, String> {
        let arguments = self.exprs(arguments);
        let expect = |count| {
            if count == arguments.len() {
                Ok(())
            } else {
                Err(wrong_count(name, count, arguments.len()))
            }
        };
        if let Some((builtin, count)) = Builtin::procedure(name) {
            expect(count)?;
            return Ok(Statement::Assign(
                self.place(arguments[0].clone())?,
                Expr::Builtin(builtin, arguments),
            ));
        }
        let id = self
            .routine_named(name)
            .ok_or_else(|| format!("the schema does not declare the procedure `{name}`"))?;
        let by_reference = self.program.routines[id].by_reference.clone();
        expect(by_reference.len())?;
        let mut results = Vec::new();
        for slot in (0..arguments.len()).filter(|&slot| by_reference[slot]) {
            results.push((slot, self.place(arguments[slot].clone())?));
        }
        Ok(Statement::Call(id, arguments, results))
    }

    fn repeat(&mut self, repeat: &'s syntax::Repeat) -> Statement {
        let counter = repeat.counter.as_ref().map(|(name, range)| {
            let range = range.each_ref().map(|bound| self.expr(bound));
            (self.new_variable(name, None), range)
        });
        Statement::Repeat(Box::new(Repeat {
            counter,
            while_true: repeat
                .while_true
                .as_ref()
                .map(|condition| self.expr(condition)),
            until_true: repeat
                .until_true
                .as_ref()
                .map(|condition| self.expr(condition)),
            body: self.statements(&repeat.body),
        }))
    }

    /// An alias is a copy, which is written back if the body assigns to it.
    fn alias(
        &mut self,
        name: &'s str,
        target: &'s Expression,
        body: &'s [syntax::Statement],
        out: &mut Vec<Statement>,
    ) -> Result<(), String> {
        let (target, declared) = self.typed(target);
        let slot = self.new_variable(name, declared);
        out.push(Statement::Assign(
            Place {
                owner: None,
                slot,
                steps: Vec::new(),
            },
            target.clone(),
        ));
        let earlier = self.assigned.len();
        let body = self.statements(body);
        let mut write_back = Vec::new();
        if self.assigned[earlier..].contains(&(self.routine, slot)) {
            write_back.push(Statement::Assign(self.place(target)?, Expr::Local(slot)));
        }
        out.push(Statement::Alias(body, write_back));
        Ok(())
    }
}
