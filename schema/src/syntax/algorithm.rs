//! Functions, procedures and global rules, with their variables and statements.

use super::{Algorithm, Expression, GlobalRule, Parser, Repeat, Statement, Variable, owned_name};
use crate::error::Parsed;
use crate::express::cursor::Cursor;

impl Parser<'_> {
    /// A function or a procedure.
    pub(super) fn algorithm(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Algorithm> {
        let end = format!("end_{}", cursor.advance().text);
        let mut algorithm = Algorithm {
            name: owned_name(cursor)?,
            ..Algorithm::default()
        };
        if cursor.eat("(") {
            algorithm.parameters = cursor
                .separated(";", |cursor| self.variables(cursor))?
                .concat();
            cursor.expect(")")?;
        }
        if cursor.eat(":") {
            algorithm.returns = Some(self.type_syntax(cursor)?);
        }
        cursor.expect(";")?;
        self.body(cursor, &mut algorithm, &[&end])?;
        cursor.close(&end).map(|()| algorithm)
    }

    pub(super) fn global_rule(self, cursor: &mut Cursor<'_, '_>) -> Parsed<GlobalRule> {
        cursor.expect("rule")?;
        let mut algorithm = Algorithm {
            name: owned_name(cursor)?,
            ..Algorithm::default()
        };
        cursor.expect("for")?;
        let entities = cursor
            .name_list()?
            .iter()
            .map(|name| name.text.to_owned())
            .collect();
        cursor.expect(";")?;
        self.body(cursor, &mut algorithm, &["where", "end_rule"])?;
        let clauses = self.where_clause(cursor, "end_rule")?;
        Ok(GlobalRule {
            entities,
            algorithm,
            clauses,
        })
    }

    fn body(
        self,
        cursor: &mut Cursor<'_, '_>,
        algorithm: &mut Algorithm,
        ends: &[&str],
    ) -> Parsed<()> {
        loop {
            match cursor.peek().text {
                "function" | "procedure" => {
                    algorithm.nested.push(cursor.nested(|c| self.algorithm(c))?)
                }
                "constant" | "local" => algorithm.locals.extend(self.variable_block(cursor)?),
                // No dictionary has these, so whatever depends on them cannot be evaluated.
                keyword @ ("entity" | "type" | "subtype_constraint") => {
                    cursor.skip_block(keyword, &format!("end_{keyword}"))?;
                }
                _ => break,
            }
        }
        algorithm.body = self.statements(cursor, ends)?;
        Ok(())
    }

    /// A `CONSTANT` or `LOCAL` block.
    pub(super) fn variable_block(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Vec<Variable>> {
        let end = format!("end_{}", cursor.advance().text);
        let mut variables = Vec::new();
        while !cursor.at(&end) {
            variables.extend(self.variables(cursor)?);
            cursor.expect(";")?;
        }
        cursor.close(&end).map(|()| variables)
    }

    /// `VAR a, b : type := value`
    fn variables(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Vec<Variable>> {
        let by_reference = cursor.eat("var");
        let names = cursor.separated(",", owned_name)?;
        cursor.expect(":")?;
        let ty = self.type_syntax(cursor)?;
        let value = self.expression_after(cursor, ":=")?;
        let variable = |name| Variable {
            name,
            ty: ty.clone(),
            value: value.clone(),
            by_reference,
        };
        Ok(names.into_iter().map(variable).collect())
    }

    fn statements(self, cursor: &mut Cursor<'_, '_>, ends: &[&str]) -> Parsed<Vec<Statement>> {
        let mut statements = Vec::new();
        while !cursor.at_any(ends) {
            if cursor.peek().text.starts_with("end_") && cursor.second().text == ";" {
                let expected = ends
                    .last()
                    .map(|end| end.to_uppercase())
                    .unwrap_or_default();
                return Err(cursor.unexpected(&format!("`{expected}`")));
            }
            statements.push(self.statement(cursor)?);
        }
        Ok(statements)
    }

    /// The statements up to `end`, which is taken too.
    fn block(self, cursor: &mut Cursor<'_, '_>, end: &str) -> Parsed<Vec<Statement>> {
        let statements = self.statements(cursor, &[end])?;
        cursor.expect(end).map(|()| statements)
    }

    fn statement(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Statement> {
        let statement = cursor.nested(|cursor| match cursor.peek().text {
            ";" => Ok(Statement::Block(Vec::new())),
            "if" => self.if_statement(cursor),
            "case" => self.case_statement(cursor),
            "repeat" => self.repeat_statement(cursor),
            "alias" => self.alias_statement(cursor),
            _ if cursor.eat("begin") => self.block(cursor, "end").map(Statement::Block),
            _ if cursor.eat("escape") => Ok(Statement::Escape),
            _ if cursor.eat("skip") => Ok(Statement::Skip),
            _ if cursor.eat("return") => (!cursor.at(";"))
                .then(|| self.expression(cursor))
                .transpose()
                .map(Statement::Return),
            _ => self.assignment_or_call(cursor),
        })?;
        cursor.expect(";").map(|()| statement)
    }

    fn assignment_or_call(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Statement> {
        match self.qualified(cursor)? {
            Expression::Call(name, arguments) => Ok(Statement::Call(name, arguments)),
            Expression::Name(name) if cursor.at(";") => Ok(Statement::Call(name, Vec::new())),
            target => {
                cursor.expect(":=")?;
                Ok(Statement::Assign(target, self.expression(cursor)?))
            }
        }
    }

    fn if_statement(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Statement> {
        cursor.expect("if")?;
        let condition = self.expression(cursor)?;
        cursor.expect("then")?;
        let then = self.statements(cursor, &["else", "end_if"])?;
        cursor.eat("else");
        Ok(Statement::If(
            condition,
            then,
            self.block(cursor, "end_if")?,
        ))
    }

    fn case_statement(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Statement> {
        cursor.expect("case")?;
        let selector = self.expression(cursor)?;
        cursor.expect("of")?;
        let mut cases = Vec::new();
        while !cursor.at_any(&["otherwise", "end_case"]) {
            let labels = cursor.separated(",", |cursor| self.expression(cursor))?;
            cursor.expect(":")?;
            cases.push((labels, self.statement(cursor)?));
        }
        let mut otherwise = None;
        if cursor.eat("otherwise") {
            cursor.expect(":")?;
            otherwise = Some(Box::new(self.statement(cursor)?));
        }
        cursor
            .expect("end_case")
            .map(|()| Statement::Case(selector, cases, otherwise))
    }

    fn repeat_statement(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Statement> {
        cursor.expect("repeat")?;
        let mut counter = None;
        if cursor.second().text == ":=" {
            let name = owned_name(cursor)?;
            cursor.advance();
            let first = self.expression(cursor)?;
            cursor.expect("to")?;
            let last = self.expression(cursor)?;
            let increment = self
                .expression_after(cursor, "by")?
                .unwrap_or(Expression::Integer(1));
            counter = Some((name, [first, last, increment]));
        }
        let while_true = self.expression_after(cursor, "while")?;
        let until_true = self.expression_after(cursor, "until")?;
        cursor.expect(";")?;
        let body = self.block(cursor, "end_repeat")?;
        Ok(Statement::Repeat(Box::new(Repeat {
            counter,
            while_true,
            until_true,
            body,
        })))
    }

    fn alias_statement(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Statement> {
        cursor.expect("alias")?;
        let name = owned_name(cursor)?;
        cursor.expect("for")?;
        let target = self.qualified(cursor)?;
        cursor.expect(";")?;
        Ok(Statement::Alias(
            name,
            target,
            self.block(cursor, "end_alias")?,
        ))
    }
}
