//! The loaded schemas, split into declarations, and what a name means in each of them.

use crate::declarations::Name;
use crate::error::{Fault, Parsed};
use crate::express::cursor::Cursor;
use crate::express::lexer::Token;
use crate::express::schema::{Import, header, import};
use crate::{Map, PushAll, Set, closest};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    Entity,
    Type,
    /// A function or a procedure.
    Algorithm,
    Constant,
    Rule,
    SubtypeConstraint,
}

/// A declaration, not yet parsed.
pub(super) struct Item<'t, 'a> {
    pub schema: usize,
    pub kind: Kind,
    pub name: Name<'a>,
    /// Up to and with its last semicolon.
    pub tokens: &'t [Token<'a>],
}

impl Item<'_, '_> {
    /// Whether `USE FROM` imports it.
    pub fn is_data_type(&self) -> bool {
        matches!(self.kind, Kind::Entity | Kind::Type)
    }

    pub fn is_select(&self) -> bool {
        self.kind == Kind::Type && self.tokens.iter().any(|token| token.text == "select")
    }

    /// Whether it only restricts other declarations, and is never named by one.
    pub fn is_constraint(&self) -> bool {
        matches!(self.kind, Kind::Rule | Kind::SubtypeConstraint)
    }
}

pub(super) struct Schema<'a> {
    pub name: Name<'a>,
    /// Each after the place of the schema that it imports from.
    pub imports: Vec<(usize, Import<'a>)>,
    pub items: std::ops::Range<usize>,
    declared: Map<&'a str, usize>,
}

#[derive(Default)]
pub(super) struct Library<'t, 'a> {
    pub schemas: Vec<Schema<'a>>,
    pub items: Vec<Item<'t, 'a>>,
    /// For each name, its declaration, or `None` if several schemas have one.
    declared: Map<&'a str, Option<usize>>,
    /// The names after `AS`.
    new_names: Set<&'a str>,
}

impl<'t, 'a> Library<'t, 'a> {
    /// `schemas` has the tokens of each schema, and `places` finds it there by name.
    pub fn read(schemas: &'t [Vec<Token<'a>>], places: &Map<String, usize>) -> Parsed<Self> {
        let mut library = Self::default();
        for tokens in schemas {
            library.schema(&mut Cursor::new(tokens), places)?;
        }
        for schema in &library.schemas {
            for (from, import) in &schema.imports {
                for &(original, _) in import.names() {
                    if library.imported(*from, original.text).is_none() {
                        return Err(library.not_declared(*from, original));
                    }
                }
            }
        }
        Ok(library)
    }

    fn schema(&mut self, cursor: &mut Cursor<'t, 'a>, places: &Map<String, usize>) -> Parsed<()> {
        let mut schema = Schema {
            name: header(cursor)?,
            imports: Vec::new(),
            items: self.items.len()..0,
            declared: Map::default(),
        };
        while !cursor.at("end_schema") {
            if cursor.at_any(&["use", "reference"]) {
                let import = import(cursor)?;
                let Some(&from) = places.get(import.schema.text) else {
                    return Err(Fault::new(
                        import.schema.at,
                        "expected the name of a schema",
                    ));
                };
                for (original, local) in import.names() {
                    if original.text != local.text {
                        self.new_names.insert(local.text);
                    }
                }
                schema.imports.push((from, import));
            } else if cursor.eat("constant") {
                while !cursor.at("end_constant") {
                    let start = cursor.position();
                    let name = cursor.name()?;
                    cursor.skip_to(";")?;
                    cursor.advance();
                    self.add(&mut schema, Kind::Constant, name, cursor.since(start))?;
                }
                cursor.close("end_constant")?;
            } else {
                self.block(cursor, &mut schema)?;
            }
        }
        schema.items.end = self.items.len();
        self.schemas.push(schema);
        Ok(())
    }

    fn block(&mut self, cursor: &mut Cursor<'t, 'a>, schema: &mut Schema<'a>) -> Parsed<()> {
        let (start, keyword) = (cursor.position(), cursor.peek().text);
        let kind = match keyword {
            "entity" => Kind::Entity,
            "type" => Kind::Type,
            "function" | "procedure" => Kind::Algorithm,
            "rule" => Kind::Rule,
            "subtype_constraint" => Kind::SubtypeConstraint,
            _ => return Err(cursor.unexpected("a declaration or `END_SCHEMA`")),
        };
        cursor.skip_block(keyword, &format!("end_{keyword}"))?;
        let tokens = cursor.since(start);
        self.add(schema, kind, Cursor::new(&tokens[1..]).name()?, tokens)
    }

    fn add(
        &mut self,
        schema: &mut Schema<'a>,
        kind: Kind,
        name: Name<'a>,
        tokens: &'t [Token<'a>],
    ) -> Parsed<()> {
        let item = Item {
            schema: self.schemas.len(),
            kind,
            name,
            tokens,
        };
        if !item.is_constraint() {
            if !schema.declared.insert(name.text, self.items.len()) {
                return Err(Fault::new(
                    name.at,
                    format!("`{}` is declared twice", name.text),
                ));
            }
            let is_first = !self.declared.contains_key(name.text);
            self.declared
                .insert(name.text, is_first.then_some(self.items.len()));
        }
        self.items.push(item);
        Ok(())
    }

    /// The declaration that `name` means in a schema. A name that only one loaded schema declares
    /// can mean nothing else, which spares nearly every search through the imports.
    pub fn meaning(&self, schema: usize, name: &'a str) -> Option<usize> {
        let declared = self.declared.get(name).copied();
        if declared == Some(None) || self.new_names.contains(name) {
            self.imported(schema, name).or(declared.flatten())
        } else {
            declared.flatten()
        }
    }

    /// The declaration that a schema has under `name`: its own, or one that its imports lead to.
    pub fn imported(&self, schema: usize, name: &'a str) -> Option<usize> {
        let (mut pending, mut seen) = (vec![(schema, name)], Set::default());
        while let Some((place, name)) = pending.pop() {
            let current = &self.schemas[place];
            if let Some(&item) = current.declared.get(name) {
                return Some(item);
            }
            if !seen.insert((place, name)) {
                continue;
            }
            // A schema passes on what it uses, but not what it only references.
            for (from, import) in current.imports.iter().rev() {
                match &import.listed {
                    _ if !import.is_use && place != schema => {}
                    None => pending.push((*from, name)),
                    Some(listed) => {
                        let found = listed.iter().find(|(_, local)| local.text == name);
                        pending.push_all(found.map(|(original, _)| (*from, original.text)));
                    }
                }
            }
        }
        None
    }

    fn not_declared(&self, schema: usize, name: Name<'_>) -> Fault {
        let schema = &self.schemas[schema];
        let known = self.items[schema.items.clone()]
            .iter()
            .map(|item| item.name.text);
        let mut cause = format!("the schema `{}` has no `{}`", schema.name.text, name.text);
        if let Some(near) = closest(name.text, known) {
            cause += &format!("; did you mean `{near}`?");
        }
        Fault::new(name.at, cause)
    }
}
