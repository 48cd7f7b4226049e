//! The top level of an EXPRESS file: schemas, their imports, and the declarations in them.
//! All schemas of a file share one name space, as they would in a long form.

use super::cursor::Cursor;
use super::lexer::{Kind, Token};
use super::{backing, entity, types};
use crate::declarations::{Declarations, KindDecl, Name};
use crate::error::Parsed;
use crate::{Map, Order, Set};

#[derive(Default)]
struct Reader<'t, 'a> {
    declarations: Declarations<'a>,
    schemas: Vec<&'a str>,
    imported: Set<&'a str>,
    functions: Map<&'a str, &'t [Token<'a>]>,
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

impl<'a> Import<'a> {
    /// The names that it lists, if any.
    pub fn names(&self) -> &[(Name<'a>, Name<'a>)] {
        self.listed.as_deref().unwrap_or(&[])
    }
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
        for (original, local) in import.names() {
            if local.text != original.text {
                let aliases = &mut self.declarations.import_aliases;
                aliases.insert(local.text, original.text);
            }
        }
    }

    fn finish(mut self) -> Declarations<'a> {
        let mut backings = Map::default();
        for &(entity, attribute, function) in &self.derived_by_call {
            let backing = match (backings.get(function), self.functions.get(function)) {
                (Some(&known), _) => known,
                (None, Some(tokens)) => {
                    *backings.get_or_insert(function, backing::of_function(tokens))
                }
                (None, None) => None,
            };
            self.declarations.entities[entity].attributes[attribute].kind =
                KindDecl::Derived(backing);
        }
        // The file is named after the schema that draws the others together.
        let top = self
            .schemas
            .iter()
            .find(|name| !self.imported.contains(*name));
        self.declarations.name = top.unwrap_or(&self.schemas[0]);
        let given: Set<&str> = self.schemas.into_iter().collect();
        let missing = &mut self.declarations.missing_imports;
        for &name in self.imported.members() {
            if !given.contains(name) {
                missing.push(name);
            }
        }
        missing.order();
        self.declarations.has_unseen_imports = !missing.is_empty();
        self.declarations
    }
}
