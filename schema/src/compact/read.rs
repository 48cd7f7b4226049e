//! Reads the compact format into declarations.

use super::{FORMAT, OPERATORS, VERSIONS};
use crate::combination::Constraint;
use crate::declarations::{
    AggregateShape, AttributeDecl, AttributeName, BackingDecl, Declarations, EntityDecl, KindDecl,
    Name, TypeBody, TypeDecl, TypeRef, aggregate_kind, simple_type,
};
use crate::error::{Fault, Parsed};
use crate::{AggregateKind, CollectVec, Dictionary, MAX_NESTING, link};

pub(crate) fn read(text: &str) -> Parsed<Dictionary> {
    link::link(declarations(&text.to_ascii_lowercase())?)
}

/// The declarations of a text in lower case.
pub(super) fn declarations(text: &str) -> Parsed<Declarations<'_>> {
    let mut words = Words { text, at: 0 };
    words.next_line()?;
    if !words.eat(FORMAT) || !VERSIONS.iter().any(|version| words.eat(version)) {
        return Err(Fault::new(
            0,
            format!("expected the first line `{FORMAT} 1` or `{FORMAT} 2`"),
        ));
    }
    let mut declarations = Declarations::default();
    loop {
        words.next_line()?;
        let Some(keyword) = words.next() else {
            return Err(Fault::new(
                words.at,
                "the dictionary is cut short: its `end` line is missing",
            ));
        };
        if keyword.text == "end" {
            if declarations.name.is_empty() {
                return Err(Fault::new(keyword.at, "the `schema` line is missing"));
            }
            declarations.has_unseen_imports = words.eat("partial");
            if !declarations.has_unseen_imports && !words.eat("complete") {
                return Err(Fault::new(words.at, "expected `complete` or `partial`"));
            }
            return Ok(declarations);
        }
        line(keyword, &mut words, &mut declarations)?;
    }
}

fn line<'a>(keyword: Name<'a>, words: &mut Words<'a>, all: &mut Declarations<'a>) -> Parsed<()> {
    match keyword.text {
        "schema" => all.name = words.word()?.text,
        "type" | "select" | "enumeration" => {
            let name = words.word()?;
            let body = match keyword.text {
                "type" => TypeBody::Alias(ty(words, 0)?),
                "select" => TypeBody::Select(words.collect_vec()),
                _ => TypeBody::Enumeration(words.collect_vec()),
            };
            all.types.push(TypeDecl {
                name,
                based_on: None,
                body,
            });
        }
        "entity" | "abstract" => all.entities.push(EntityDecl {
            name: words.word()?,
            is_abstract: keyword.text == "abstract",
            supertypes: words.collect_vec(),
            ..EntityDecl::default()
        }),
        word => match (word, all.entities.last_mut()) {
            ("subtypes", Some(entity)) => entity.constraints.push(constraint(words, 0)?),
            ("has" | "derive" | "inverse" | "redeclare" | "rederive" | "reself", Some(entity)) => {
                entity.attributes.push(attribute(word, words)?);
            }
            _ => {
                return Err(Fault::new(
                    keyword.at,
                    format!("a line cannot start with `{word}` here"),
                ));
            }
        },
    }
    Ok(())
}

fn attribute<'a>(keyword: &str, words: &mut Words<'a>) -> Parsed<AttributeDecl<'a>> {
    let is_redeclaration = matches!(keyword, "redeclare" | "rederive" | "reself");
    let redeclares = if is_redeclaration {
        Some(words.word()?)
    } else {
        None
    };
    let name = words.word()?;
    let optional = words.eat("optional");
    let ty = ty(words, 0)?;
    let kind = match keyword {
        "inverse" => KindDecl::Inverse {
            owner: Some(words.word()?),
            attribute: words.word()?,
        },
        "derive" => KindDecl::Derived(match words.next() {
            Some(entity) => Some(BackingDecl {
                entity: entity.text,
                link: words.word()?.text,
                value: words.word()?.text,
            }),
            None => None,
        }),
        "rederive" => KindDecl::Derived(None),
        "reself" => KindDecl::Itself,
        _ => KindDecl::Explicit,
    };
    let renamed = if is_redeclaration { words.next() } else { None };
    Ok(AttributeDecl {
        head: AttributeName {
            name,
            redeclares,
            renamed,
        },
        ty,
        optional,
        kind,
    })
}

fn ty<'a>(words: &mut Words<'a>, depth: usize) -> Parsed<TypeRef<'a>> {
    let word = words.word_at_depth(depth)?;
    let Some(kind) = aggregate_kind(word.text) else {
        return Ok(simple_type(word.text).map_or(TypeRef::Named(word), TypeRef::Simple));
    };
    let shape = AggregateShape {
        kind,
        lower: words.count()?,
        upper: if words.eat("?") {
            None
        } else {
            Some(words.count()?)
        },
        optional_members: words.eat("optional"),
        unique: words.eat("unique") || kind == AggregateKind::Set,
    };
    if shape.upper.is_some_and(|upper| upper < shape.lower) {
        return Err(Fault::new(word.at, "no aggregate can have these bounds"));
    }
    Ok(TypeRef::Aggregate(shape, Box::new(ty(words, depth + 1)?)))
}

fn constraint<'a>(words: &mut Words<'a>, depth: usize) -> Parsed<Constraint<Name<'a>>> {
    let word = words.word_at_depth(depth)?;
    let Some(&(operator, _)) = OPERATORS.iter().find(|(_, opening)| *opening == word.text) else {
        return Ok(Constraint::Subtype(word));
    };
    let mut operands = Vec::new();
    while !words.eat(")") {
        operands.push(constraint(words, depth + 1)?);
    }
    Ok(Constraint::Group(operator, operands))
}

/// Iterates over the words of the current line.
struct Words<'a> {
    text: &'a str,
    at: usize,
}

impl<'a> Iterator for Words<'a> {
    type Item = Name<'a>;

    fn next(&mut self) -> Option<Name<'a>> {
        let bytes = self.text.as_bytes();
        let mut end = self.at;
        while end < bytes.len() && matches!(bytes[end], b' ' | b'\t') {
            end += 1;
        }
        let at = end;
        while end < bytes.len() && !matches!(bytes[end], b' ' | b'\t' | b'\r' | b'\n') {
            end += 1;
        }
        self.at = end;
        (at < end).then(|| Name {
            text: &self.text[at..end],
            at,
        })
    }
}

impl<'a> Words<'a> {
    fn next_line(&mut self) -> Parsed<()> {
        if self.at > 0
            && let Some(extra) = self.next()
        {
            return Err(Fault::new(
                extra.at,
                format!("expected the end of the line, found `{}`", extra.text),
            ));
        }
        self.at = self.text.len() - self.text[self.at..].trim_ascii_start().len();
        Ok(())
    }

    fn word(&mut self) -> Parsed<Name<'a>> {
        self.next()
            .ok_or_else(|| Fault::new(self.at, "the line ends too early"))
    }

    fn word_at_depth(&mut self, depth: usize) -> Parsed<Name<'a>> {
        if depth > MAX_NESTING {
            return Err(Fault::new(
                self.at,
                format!("nested more than {MAX_NESTING} levels deep"),
            ));
        }
        self.word()
    }

    fn count(&mut self) -> Parsed<u32> {
        let Name { text, at } = self.word()?;
        text.parse()
            .map_err(|_| Fault::new(at, format!("expected a count, found `{text}`")))
    }

    fn eat(&mut self, expected: &str) -> bool {
        let start = self.at;
        let found = self.next().is_some_and(|word| word.text == expected);
        if !found {
            self.at = start;
        }
        found
    }
}
