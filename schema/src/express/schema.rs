//! The top level of an EXPRESS file: schemas, their imports, and the declarations in them.
//! All schemas of a file share one name space, as they would in a long form.

use std::collections::{HashMap, HashSet};

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::{backing, entity, types};
use crate::declarations::{Declarations, KindDecl};
use crate::error::Parsed;

#[derive(Default)]
struct Reader<'t, 'a> {
    declarations: Declarations<'a>,
    schemas: Vec<&'a str>,
    imported: HashSet<&'a str>,
    functions: HashMap<&'a str, &'t [Token<'a>]>,
    /// Attributes derived as `function(SELF)`: the entity's and the attribute's place, and the function.
    derived_by_call: Vec<(usize, usize, &'a str)>,
}

pub(super) fn declarations<'a>(tokens: &[Token<'a>]) -> Parsed<Declarations<'a>> {
    let mut cursor = Cursor::new(tokens);
    let mut reader = Reader::default();
    reader.schema(&mut cursor)?;
    while !cursor.at_end() {
        reader.schema(&mut cursor)?;
    }
    Ok(reader.finish())
}

impl<'t, 'a> Reader<'t, 'a> {
    fn schema(&mut self, cursor: &mut Cursor<'t, 'a>) -> Parsed<()> {
        cursor.expect("schema")?;
        self.schemas.push(cursor.name()?.text);
        if cursor.peek().kind == Kind::Quoted {
            cursor.advance();
        }
        cursor.expect(";")?;
        while !cursor.at("end_schema") {
            self.declaration(cursor)?;
        }
        cursor.close("end_schema")
    }

    fn declaration(&mut self, cursor: &mut Cursor<'t, 'a>) -> Parsed<()> {
        match cursor.peek().text {
            "use" | "reference" => self.import(cursor)?,
            "type" => self
                .declarations
                .types
                .push(types::type_declaration(cursor)?),
            "entity" => {
                let place = self.declarations.entities.len();
                let entity = entity::entity(cursor, |attribute, function| {
                    self.derived_by_call.push((place, attribute, function));
                })?;
                self.declarations.entities.push(entity);
            }
            "subtype_constraint" => {
                self.declarations
                    .subtype_constraints
                    .push(entity::subtype_constraint(cursor)?);
            }
            "function" => {
                let name = cursor.second().text;
                self.functions
                    .insert(name, cursor.skip_block("function", "end_function")?);
            }
            keyword @ ("procedure" | "rule" | "constant") => {
                cursor.skip_block(keyword, &format!("end_{keyword}"))?;
            }
            _ => return Err(cursor.unexpected("a declaration or `END_SCHEMA`")),
        }
        Ok(())
    }

    fn import(&mut self, cursor: &mut Cursor<'t, 'a>) -> Parsed<()> {
        cursor.advance();
        cursor.expect("from")?;
        self.imported.insert(cursor.name()?.text);
        if cursor.eat("(") {
            cursor.separated(",", |cursor| {
                let original = cursor.name()?.text;
                if cursor.eat("as") {
                    self.declarations
                        .import_aliases
                        .push((cursor.name()?.text, original));
                }
                Ok(())
            })?;
            cursor.expect(")")?;
        }
        cursor.expect(";")
    }

    fn finish(mut self) -> Declarations<'a> {
        let mut backings = HashMap::new();
        for (entity, attribute, function) in self.derived_by_call {
            let backing = *backings
                .entry(function)
                .or_insert_with(|| backing::of_function(self.functions.get(function)?));
            self.declarations.entities[entity].attributes[attribute].kind =
                KindDecl::Derived(backing);
        }
        // The file is named after the schema that draws the others together.
        let top = self
            .schemas
            .iter()
            .find(|name| !self.imported.contains(*name));
        self.declarations.name = top.unwrap_or(&self.schemas[0]);
        for name in &self.schemas {
            self.imported.remove(name);
        }
        self.declarations.has_unseen_imports = !self.imported.is_empty();
        self.declarations
    }
}
