//! Chooses the declarations that a short form needs, and writes them as the tokens of one schema.
//!
//! It starts with what the schema declares and imports, and adds what those cannot do without.
//! Selects and supertype constraints lose the entities that are then still missing, as they do
//! in a published long form.

use super::library::{Kind, Library};
use super::mentions::{Role, mentions};
use super::sources::Sources;
use crate::error::{Fault, Parsed};
use crate::express::lexer::{self, Token};
use crate::express::schema::declarations;
use crate::{CollectVec, Dictionary, Error, Map, Set, link};

/// Each token keeps its offset in the [`Sources`].
pub(crate) struct LongForm<'a> {
    pub tokens: Vec<Token<'a>>,
    /// The offsets of the listed names whose declarations are left out.
    left_out: Set<usize>,
    /// For a schema and a name in it, the name that it has here.
    #[cfg_attr(not(feature = "rules"), expect(dead_code))]
    pub rename: &'a Rename<'a>,
}

/// `None` if the schema is not loaded.
pub(crate) type Rename<'a> = dyn Fn(&str, &str) -> Option<String> + 'a;

impl LongForm<'_> {
    pub fn dictionary(&self) -> Parsed<Dictionary> {
        let mut declarations = declarations(&self.tokens)?;
        declarations.left_out = self.left_out.clone();
        link::link(declarations)
    }
}

/// Calls `read` with the long form, which borrows from this call.
pub(crate) fn with_long_form<T>(
    sources: &Sources,
    read: impl FnOnce(&LongForm<'_>) -> Parsed<T>,
) -> Result<T, Error> {
    let run = || {
        let lower_case = sources.text.to_ascii_lowercase();
        let mut tokens = Vec::new();
        for schema in &sources.schemas {
            tokens.push(lexer::tokens_from(
                &lower_case[..schema.range.end],
                schema.range.start,
            )?);
        }
        let library = Library::read(&tokens, &sources.places)?;
        let mut choice = Choice::new(&library);
        choice.add_imports();
        choice.complete();
        let names = choice.names()?;
        let rename = |schema: &str, name: &str| {
            let item = library.meaning(*sources.places.get(schema)?, name);
            let renamed = item.and_then(|item| names[item].clone());
            Some(renamed.unwrap_or_else(|| name.to_owned()))
        };
        read(&choice.long_form(&names, &rename))
    };
    run().map_err(|fault| sources.locate(fault))
}

/// A word that names a declaration: its place in the tokens, its role, and the declaration.
type Mention = (usize, Role, usize);

struct Choice<'l, 't, 'a> {
    library: &'l Library<'t, 'a>,
    /// For each declaration, `None` until it is chosen.
    chosen: Vec<Option<Vec<Mention>>>,
    pending: Vec<usize>,
    /// The name under which the top schema knows a declaration, if it does.
    known_as: Vec<Option<&'a str>>,
}

impl<'l, 't, 'a> Choice<'l, 't, 'a> {
    fn new(library: &'l Library<'t, 'a>) -> Self {
        Self {
            library,
            chosen: library.items.iter().map(|_| None).collect_vec(),
            pending: Vec::new(),
            known_as: vec![None; library.items.len()],
        }
    }

    /// Adds the top schema, the schemas that it imports whole, and the names that these list.
    fn add_imports(&mut self) {
        let library = self.library;
        let (mut whole, mut seen) = (vec![0], Set::default());
        seen.insert(0);
        while let Some(place) = whole.pop() {
            let schema = &library.schemas[place];
            for index in schema.items.clone() {
                let item = &library.items[index];
                if item.is_data_type() {
                    self.known_as[index] = Some(item.name.text);
                    self.pending.push(index);
                }
            }
            for (from, import) in &schema.imports {
                let is_passed_on = import.is_use || place == 0;
                if import.listed.is_none() && is_passed_on && seen.insert(*from) {
                    whole.push(*from);
                }
                for (original, local) in import.names() {
                    let item = library.imported(*from, original.text);
                    if let Some(item) = item.filter(|_| is_passed_on) {
                        self.known_as[item] = self.known_as[item].or(Some(local.text));
                        self.pending.push(item);
                    }
                }
            }
        }
    }

    /// Adds what the chosen declarations need, and what is said about them, until nothing is new.
    fn complete(&mut self) {
        let items = &self.library.items;
        let mut waiting: Vec<(usize, Vec<usize>)> = (0..items.len())
            .filter_map(|index| Some((index, self.subjects(index)?)))
            .collect_vec();
        while !self.pending.is_empty() {
            while let Some(index) = self.pending.pop() {
                if self.chosen[index].is_some() {
                    continue;
                }
                let mentions = self.mentions(index);
                for &(_, role, other) in &mentions {
                    // A select inside a select is only a name for some of its members.
                    if role != Role::Listed || items[other].is_select() {
                        self.pending.push(other);
                    }
                }
                self.chosen[index] = Some(mentions);
            }
            waiting.retain(|(index, subjects)| {
                let applies = subjects.iter().all(|&other| self.chosen[other].is_some());
                if applies {
                    self.pending.push(*index);
                }
                !applies
            });
        }
    }

    /// For a declaration that is about others, those with which it comes: the entities after the
    /// `FOR` of a rule or subtype constraint, or the select that it extends. No module imports
    /// `des_invisible_item`, and yet published long forms have the callouts that it adds.
    fn subjects(&self, index: usize) -> Option<Vec<usize>> {
        let item = &self.library.items[index];
        let place_of = |text| item.tokens.iter().position(|token| token.text == text);
        if item.is_select() {
            let base = item.tokens[place_of("based_on")? + 1].text;
            return Some(vec![self.library.meaning(item.schema, base)?]);
        }
        let body = place_of(";").filter(|_| item.is_constraint())?;
        let mut entities = Vec::new();
        for &(at, _, entity) in &self.mentions(index) {
            if at < body {
                entities.push(entity);
            }
        }
        Some(entities)
    }

    fn mentions(&self, index: usize) -> Vec<Mention> {
        let (library, item) = (self.library, &self.library.items[index]);
        let resolve = |&(at, role): &(usize, Role)| {
            let other = library.meaning(item.schema, item.tokens[at].text)?;
            let is_namesake = role == Role::Value && library.items[other].is_data_type();
            (!is_namesake).then_some((at, role, other))
        };
        mentions(item).iter().filter_map(resolve).collect_vec()
    }

    /// The name of each chosen declaration. Of two namesakes, the one that the top schema knows
    /// keeps its name, and the other becomes `schema_dot_name`.
    fn names(&self) -> Parsed<Vec<Option<String>>> {
        let Library { items, schemas, .. } = self.library;
        let (mut order, mut others) = (Vec::new(), Vec::new());
        for index in 0..items.len() {
            match (&self.chosen[index], self.known_as[index]) {
                (Some(_), Some(_)) => order.push(index),
                (Some(_), None) => others.push(index),
                (None, _) => {}
            }
        }
        order.extend_from_slice(&others);
        let mut names = items.iter().map(|_| None).collect_vec();
        let mut owners: Map<&str, usize> = Map::default();
        for &index in &order {
            let (item, known_as) = (&items[index], self.known_as[index]);
            let name = known_as.unwrap_or(item.name.text);
            let schema = schemas[item.schema].name.text;
            let owner = match item.is_constraint() {
                true => index,
                false => *owners.get_or_insert(name, index),
            };
            if owner != index && known_as.is_some() {
                let cause = format!(
                    "`{name}` is imported from both `{}` and `{schema}`; rename one with `AS`",
                    schemas[items[owner].schema].name.text
                );
                return Err(Fault::new(item.name.at, cause));
            }
            names[index] = Some(match owner == index {
                true => name.to_owned(),
                false => format!("{schema}_dot_{name}"),
            });
        }
        Ok(names)
    }

    fn long_form<'n>(&self, names: &'n [Option<String>], rename: &'n Rename<'n>) -> LongForm<'n>
    where
        'a: 'n,
    {
        let top = self.library.schemas[0].name;
        let fixed = |text| Token {
            kind: lexer::Kind::Word,
            text,
            at: top.at,
        };
        let mut tokens = vec![fixed("schema"), fixed(top.text), fixed(";")];
        let mut left_out = Set::default();
        for (index, item) in self.library.items.iter().enumerate() {
            let (Some(mentions), Some(name)) = (&self.chosen[index], &names[index]) else {
                continue;
            };
            let is_constant = item.kind == Kind::Constant;
            if is_constant {
                tokens.push(fixed("constant"));
            }
            let start = tokens.len();
            tokens.extend_from_slice(item.tokens);
            tokens[start + usize::from(!is_constant)].text = name;
            for &(at, _, other) in mentions {
                match &names[other] {
                    Some(name) => tokens[start + at].text = name,
                    None => _ = left_out.insert(item.tokens[at].at),
                }
            }
            if is_constant {
                tokens.extend_from_slice(&[fixed("end_constant"), fixed(";")]);
            }
        }
        tokens.extend_from_slice(&[fixed("end_schema"), fixed(";")]);
        tokens.push(Token {
            kind: lexer::Kind::End,
            ..fixed("")
        });
        LongForm {
            tokens,
            left_out,
            rename,
        }
    }
}
