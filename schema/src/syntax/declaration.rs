//! The rules and derivations inside schemas, types and entities. The first pass has checked
//! everything else in them, so that this one steps over it.

use super::{
    AttributeSyntax, Clause, EntityRules, Parser, Schema, TypeRules, TypeSyntax, UniqueClause,
    Variable, owned_name,
};
use crate::declarations::{aggregate_kind, simple_type};
use crate::error::Parsed;
use crate::express::cursor::Cursor;
use crate::express::entity::{SECTIONS, attribute_name};
use crate::express::lexer::Token;

impl Parser<'_> {
    pub(super) fn schemas(self, cursor: &mut Cursor<'_, '_>) -> Parsed<Schema> {
        let mut all = Schema::default();
        let mut schema = "";
        while !cursor.at_end() {
            match cursor.peek().text {
                "constant" => all.constants.extend(self.variable_block(cursor)?),
                "type" => all.types.push(self.type_rules(cursor, schema)?),
                "entity" => all.entities.push(self.entity_rules(cursor, schema)?),
                "function" | "procedure" => all.algorithms.push(self.algorithm(cursor)?),
                "rule" => all.rules.push(self.global_rule(cursor)?),
                keyword @ "subtype_constraint" => {
                    cursor.skip_block(keyword, "end_subtype_constraint")?;
                }
                keyword => {
                    if keyword == "schema" {
                        schema = cursor.second().text;
                    }
                    cursor.advance();
                    skip_past_semicolon(cursor)?;
                }
            }
        }
        Ok(all)
    }

    fn type_rules(self, cursor: &mut Cursor<'_, '_>, schema: &str) -> Parsed<TypeRules> {
        cursor.expect("type")?;
        let name = owned_name(cursor)?;
        cursor.expect("=")?;
        let underlying = if cursor.at_any(&["extensible", "select", "enumeration"]) {
            TypeSyntax::Other
        } else {
            self.type_syntax(cursor)?
        };
        skip_past_semicolon(cursor)?;
        let clauses = self.where_clause(cursor, "end_type")?;
        Ok(TypeRules {
            schema: schema.to_owned(),
            name,
            underlying,
            clauses,
        })
    }

    fn entity_rules(self, cursor: &mut Cursor<'_, '_>, schema: &str) -> Parsed<EntityRules> {
        cursor.expect("entity")?;
        let name = owned_name(cursor)?;
        let mut entity = EntityRules {
            schema: schema.to_owned(),
            name,
            ..EntityRules::default()
        };
        skip_past_semicolon(cursor)?;
        self.attributes(cursor, &mut entity.attributes)?;
        if cursor.eat("derive") {
            self.attributes(cursor, &mut entity.attributes)?;
        }
        if cursor.eat("inverse") {
            while !cursor.at_any(SECTIONS) {
                skip_past_semicolon(cursor)?;
            }
        }
        if cursor.eat("unique") {
            while !cursor.at_any(SECTIONS) {
                let label = label(cursor, "unique", entity.unique.len())?;
                let start = cursor.position();
                let attributes = cursor.separated(",", |cursor| self.qualified(cursor))?;
                let text = format!("UNIQUE {}", self.as_written(cursor.since(start)));
                cursor.expect(";")?;
                entity.unique.push(UniqueClause {
                    label,
                    text,
                    attributes,
                });
            }
        }
        entity.clauses = self.where_clause(cursor, "end_entity")?;
        Ok(entity)
    }

    fn attributes(self, cursor: &mut Cursor<'_, '_>, all: &mut Vec<AttributeSyntax>) -> Parsed<()> {
        while !cursor.at_any(SECTIONS) {
            let heads = cursor.separated(",", attribute_name)?;
            cursor.expect(":")?;
            cursor.eat("optional");
            let ty = self.type_syntax(cursor)?;
            let value = self.expression_after(cursor, ":=")?;
            cursor.expect(";")?;
            all.extend(heads.iter().map(|head| AttributeSyntax {
                redeclares: head.redeclares.map(|name| name.text.to_owned()),
                declaration: Variable {
                    name: head.name.text.to_owned(),
                    ty: ty.clone(),
                    value: value.clone(),
                    by_reference: false,
                },
            }));
        }
        Ok(())
    }

    /// The `WHERE` clause, if there is one, and the `end` of the declaration.
    pub(super) fn where_clause(
        self,
        cursor: &mut Cursor<'_, '_>,
        end: &str,
    ) -> Parsed<Vec<Clause>> {
        let mut clauses = Vec::new();
        if cursor.eat("where") {
            while !cursor.at(end) {
                let label = label(cursor, "where", clauses.len())?;
                let start = cursor.position();
                let condition = self.expression(cursor)?;
                clauses.push(Clause {
                    label,
                    text: self.as_written(cursor.since(start)),
                    condition,
                });
                cursor.expect(";")?;
            }
        }
        cursor.close(end).map(|()| clauses)
    }

    /// The tokens in their original spelling, with a space wherever the source has any gap, but
    /// for those at a qualifier or inside a bracket, where long forms wrap their lines.
    fn as_written(self, tokens: &[Token<'_>]) -> String {
        let (mut text, mut end) = (String::new(), 0);
        for token in tokens {
            let is_tight = text.is_empty()
                || text.ends_with(['(', '[', '.', '\\'])
                || matches!(token.text, ")" | "]" | "." | "\\" | ",");
            if token.at != end && !is_tight {
                text.push(' ');
            }
            end = token.at + token.text.len();
            // Linking may have renamed it.
            let original = self.original.get(token.at..end);
            text += original
                .filter(|o| o.eq_ignore_ascii_case(token.text))
                .unwrap_or(token.text);
        }
        text
    }

    pub(super) fn type_syntax(self, cursor: &mut Cursor<'_, '_>) -> Parsed<TypeSyntax> {
        let name = cursor.name()?.text;
        let kind = aggregate_kind(name);
        let is_aggregate = kind.is_some() || name == "aggregate";
        if !is_aggregate && simple_type(name).is_none() {
            return Ok(TypeSyntax::Named(name.to_owned()));
        }
        if cursor.eat(":") {
            cursor.name()?;
        }
        if !is_aggregate {
            if cursor.eat("(") {
                self.expression(cursor)?;
                cursor.expect(")")?;
                cursor.eat("fixed");
            }
            return Ok(TypeSyntax::Other);
        }
        let mut bounds = None;
        if let Some(low) = self.expression_after(cursor, "[")? {
            cursor.expect(":")?;
            bounds = Some(Box::new([low, self.expression(cursor)?]));
            cursor.expect("]")?;
        }
        cursor.expect("of")?;
        cursor.eat("optional");
        cursor.eat("unique");
        let member = cursor.nested(|cursor| self.type_syntax(cursor))?;
        Ok(TypeSyntax::Aggregate(kind, bounds, Box::new(member)))
    }
}

fn label(cursor: &mut Cursor<'_, '_>, clause: &str, earlier: usize) -> Parsed<String> {
    if cursor.second().text != ":" {
        return Ok(format!("{clause}[{}]", earlier + 1));
    }
    let label = owned_name(cursor)?;
    cursor.expect(":").map(|()| label)
}

fn skip_past_semicolon(cursor: &mut Cursor<'_, '_>) -> Parsed<()> {
    cursor.skip_to(";")?;
    cursor.expect(";")
}
