//! The top level of an EXPRESS file: schemas, their imports, and the declarations in them.
//! All schemas of a file share one name space, as they would in a long form.

use std::collections::{HashMap, HashSet};

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::{backing, entity, types};
use crate::Order;
use crate::declarations::{Declarations, KindDecl, Name};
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

pub(crate) fn declarations<'a>(tokens: &[Token<'a>]) -> Parsed<Declarations<'a>> {
    let mut cursor = Cursor::new(tokens);
    let mut reader = Reader::default();
    reader.schema(&mut cursor)?;
    while !cursor.at_end() {
        reader.schema(&mut cursor)?;
    }
    Ok(reader.finish())
}

/// `SCHEMA name 'version';`
pub(crate) fn header<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<Name<'a>> {
    cursor.expect("schema")?;
    let name = cursor.name()?;
    if cursor.peek().kind == Kind::Quoted {
        cursor.advance();
    }
    cursor.expect(";").map(|()| name)
}

/// A `USE FROM` or `REFERENCE FROM`.
pub(crate) struct Import<'a> {
    pub is_use: bool,
    pub schema: Name<'a>,
    /// Each name in `schema`, and what it is called here. `None` imports the whole schema.
    pub listed: Option<Vec<(Name<'a>, Name<'a>)>>,
}

pub(crate) fn import<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<Import<'a>> {
    let is_use = cursor.advance().text == "use";
    cursor.expect("from")?;
    let schema = cursor.name()?;
    let mut listed = None;
    if cursor.eat("(") {
        listed = Some(cursor.separated(",", |cursor| {
            let original = cursor.name()?;
            let local = if cursor.eat("as") {
                cursor.name()?
            } else {
                original
            };
            Ok((original, local))
        })?);
        cursor.expect(")")?;
    }
    cursor.expect(";")?;
    Ok(Import {
        is_use,
        schema,
        listed,
    })
}

impl<'t, 'a> Reader<'t, 'a> {
    fn schema(&mut self, cursor: &mut Cursor<'t, 'a>) -> Parsed<()> {
        self.schemas.push(header(cursor)?.text);
        while !cursor.at("end_schema") {
            self.declaration(cursor)?;
        }
        cursor.close("end_schema")
    }

    fn declaration(&mut self, cursor: &mut Cursor<'t, 'a>) -> Parsed<()> {
        match cursor.peek().text {
            "use" | "reference" => self.import(import(cursor)?),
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

    fn import(&mut self, import: Import<'a>) {
        self.imported.insert(import.schema.text);
        for (original, local) in import.listed.into_iter().flatten() {
            if local.text != original.text {
                let aliases = &mut self.declarations.import_aliases;
                aliases.push((local.text, original.text));
            }
        }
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
        self.declarations.missing_imports = self.imported.into_iter().collect();
        self.declarations.missing_imports.order();
        self.declarations
    }
}
