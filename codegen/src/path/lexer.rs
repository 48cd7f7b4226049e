//! Splits a cell into tokens, and takes the typography of printed tables as it comes.

use std::ops::Range;

use super::limits::{MAX_INDEX, MAX_TEXT_BYTES, MAX_TOKENS};
use super::syntax::{Constant, Index, Operator, Relation, Term};
use crate::diagnostic::Finding;
use crate::source::Span;
use crate::table::{Cell, is_name_char};

#[derive(PartialEq)]
pub enum Token {
    Term(Term),
    Open(char),
    Close(char),
    Label(String),
    Not,
    Star,
}

/// Each operator with its spellings. `=` is last, since `=>` starts with it.
const OPERATORS: [(Operator, &[&str]); 7] = [
    (Operator::SubtypeOf, &["<="]),
    (Operator::SupertypeOf, &["=>"]),
    (Operator::Forward, &["->", "–>", "→"]),
    (Operator::Backward, &["<-", "<–", "←"]),
    (Operator::Differs, &["!=", "<>"]),
    (Operator::Extension, &["*>", "<*"]),
    (Operator::Equals, &["="]),
];

pub fn tokens(cell: &Cell) -> Result<Vec<(Token, Span)>, Finding> {
    let mut lexer = Lexer {
        cell,
        at: 0,
        in_footnote: false,
    };
    let mut tokens = Vec::new();
    loop {
        lexer.skip_blank();
        let start = lexer.at;
        let Some(first) = lexer.rest().chars().next() else {
            return Ok(tokens);
        };
        let after_attribute = matches!(tokens.last(), Some((Token::Term(Term::Attribute(..)), _)));
        if let Some((Token::Term(Term::Attribute(_, _, Some(index))), _)) = tokens.last_mut()
            && let Some(inner) = lexer.attempt(Lexer::index)
        {
            let is_number = |index| matches!(index, Index::Nth(_) | Index::Listed(_));
            if is_number(*index) || is_number(inner) {
                let message = "a number cannot pick a member of an aggregate of aggregates";
                let finding = lexer.error(start..lexer.at, message);
                return Err(finding.or_help("take them all, by `[i][i]`"));
            }
            *index = Index::Nested;
            continue;
        }
        let token = lexer.token(first, after_attribute)?;
        let span = cell.span(start..lexer.at);
        if let Some(message) = excess(&token, tokens.len()) {
            return Err(Finding::error("limit", span, message));
        }
        tokens.push((token, span));
    }
}

/// The limit that a token passes, if `before` others precede it.
fn excess(token: &Token, before: usize) -> Option<String> {
    Some(match token {
        _ if before == MAX_TOKENS => format!("the path has more than {MAX_TOKENS} names and signs"),
        Token::Label(text) | Token::Term(Term::Constant(Constant::Text(text)))
            if text.len() > MAX_TEXT_BYTES =>
        {
            format!("this is longer than {MAX_TEXT_BYTES} bytes")
        }
        Token::Term(Term::Name(_, Some(index)) | Term::Attribute(_, _, Some(index))) if matches!(*index, Index::Nth(at) | Index::Listed(at) if at > MAX_INDEX) =>
        {
            format!("this index is above {MAX_INDEX}")
        }
        _ => return None,
    })
}

/// The number that digits spell; the highest there is, if they spell a higher one.
fn position(digits: &str) -> Option<u32> {
    let is_number = !digits.is_empty() && digits.bytes().all(|byte| byte.is_ascii_digit());
    is_number.then(|| digits.parse().unwrap_or(u32::MAX))
}

struct Lexer<'a> {
    cell: &'a Cell,
    at: usize,
    in_footnote: bool,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a str {
        &self.cell.text()[self.at..]
    }

    fn error(&self, range: Range<usize>, message: impl Into<String>) -> Finding {
        Finding::error("path-syntax", self.cell.span(range), message)
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.rest().starts_with(text);
        self.at += if found { text.len() } else { 0 };
        found
    }

    /// Takes a sign that has to come next, perhaps after spaces.
    fn sign(&mut self, sign: &str) -> Option<()> {
        self.take_while(|c| c == ' ');
        self.eat(sign).then_some(())
    }

    fn take_while(&mut self, test: fn(char) -> bool) -> &'a str {
        let rest = self.rest();
        let length = rest.find(|c| !test(c)).unwrap_or(rest.len());
        self.at += length;
        &rest[..length]
    }

    /// Runs `scan`, and stays put if it finds nothing.
    fn attempt<T>(&mut self, scan: impl FnOnce(&mut Self) -> Option<T>) -> Option<T> {
        let start = self.at;
        let found = scan(self);
        if found.is_none() {
            self.at = start;
        }
        found
    }

    fn skip_blank(&mut self) {
        loop {
            self.take_while(|c| c.is_whitespace() || c == '\\');
            // AP214's pages have a `?` for the sign that continues a line.
            if self.eat("--") {
                self.take_while(|c| c != '\n');
            } else if !self.eat("?\n") && !self.eat("?\r\n") {
                return;
            }
        }
    }

    fn token(&mut self, first: char, after_attribute: bool) -> Result<Token, Finding> {
        let start = self.at;
        for (operator, spellings) in OPERATORS {
            if spellings.iter().any(|text| self.eat(text)) {
                return Ok(Token::Term(Term::Operator(operator)));
            }
        }
        let term = match first {
            '\'' | '`' | '‘' | '’' | '´' | '"' | '“' | '”' => Some(self.text(first)?),
            '.' => self.attempt(|lexer| lexer.dotted(after_attribute)),
            '|' => self.attempt(Self::exactly),
            '/' => self.attempt(Self::mapping_of),
            '0'..='9' | '-' | '+' => self.attempt(Self::number),
            _ if first.is_ascii_alphabetic() => Some(self.word()),
            _ => None,
        };
        if let Some(term) = term {
            return Ok(Token::Term(term));
        }
        if let Some(label) = self.attempt(Self::label) {
            return Ok(Token::Label(label));
        }
        self.at += first.len_utf8();
        match first {
            '(' | '[' | '{' | '<' => Ok(Token::Open(first)),
            ')' | ']' | '}' | '>' => {
                if std::mem::take(&mut self.in_footnote) {
                    self.attempt(Self::footnote_mark);
                }
                Ok(Token::Close(first))
            }
            '!' => Ok(Token::Not),
            '*' => Ok(Token::Star),
            _ => Err(self.error(start..self.at, format!("{first:?} is not path notation"))),
        }
    }

    /// The raised `1)` that follows a reference to a note.
    fn footnote_mark(&mut self) -> Option<()> {
        self.take_while(|c| c == ' ');
        let digits = self.take_while(|c| c.is_ascii_digit());
        (!digits.is_empty() && self.eat(")")).then_some(())
    }

    fn label(&mut self) -> Option<String> {
        self.eat("#").then_some(())?;
        let label = self.take_while(is_name_char);
        self.take_while(|c| matches!(c, ' ' | ':' | ','));
        (!label.is_empty()).then(|| label.to_owned())
    }

    /// A quoted text. Editors and old standards mix the kinds of quote.
    fn text(&mut self, quote: char) -> Result<Term, Finding> {
        let opening = self.at..self.at + quote.len_utf8();
        self.at = opening.end;
        let closing = match quote {
            '"' | '“' | '”' => "\"”",
            '\'' => "'",
            _ => "'’´",
        };
        let mut text = String::new();
        while let Some(c) = self.rest().chars().next() {
            self.at += c.len_utf8();
            if c == '\n' {
                // A text that wraps over a line has one space there.
                text.truncate(text.trim_end_matches([' ', '\r', '\\']).len());
                text.push(' ');
                self.take_while(char::is_whitespace);
            } else if !closing.contains(c) || (c == '\'' && self.eat("'")) {
                text.push(c);
            } else {
                return Ok(Term::Constant(Constant::Text(text)));
            }
        }
        Err(self.error(opening, "this text has no closing quote"))
    }

    /// `.ITEM.`, or the `.c` of `a.b.c`.
    fn dotted(&mut self, after_attribute: bool) -> Option<Term> {
        self.eat(".");
        let name = self.name()?;
        if after_attribute {
            return Some(Term::Attribute(None, name, self.attempt(Self::index)));
        }
        self.eat(".")
            .then_some(Term::Constant(Constant::Enumeration(name)))
    }

    fn name(&mut self) -> Option<String> {
        let starts = self.rest().starts_with(|c: char| c.is_ascii_alphabetic());
        starts.then(|| self.take_while(is_name_char).to_ascii_lowercase())
    }

    fn padded_name(&mut self) -> Option<String> {
        self.take_while(char::is_whitespace);
        let name = self.name();
        self.take_while(char::is_whitespace);
        name
    }

    fn exactly(&mut self) -> Option<Term> {
        self.eat("|");
        let name = self.padded_name()?;
        self.eat("|").then_some(Term::Exactly(name))
    }

    fn mapping_of(&mut self) -> Option<Term> {
        self.eat("/");
        let relation = match self.padded_name()?.as_str() {
            "mapping_of" => Relation::Unrelated,
            "subtype" => Relation::Subtype,
            "supertype" => Relation::Supertype,
            _ => return None,
        };
        self.sign("(")?;
        let object = self.padded_name()?;
        self.sign(")")?;
        self.sign("/").map(|()| Term::MappingOf(relation, object))
    }

    fn number(&mut self) -> Option<Term> {
        let text = self.take_while(|c| c.is_ascii_digit() || "+-.eE".contains(c));
        let number = text.parse().ok().filter(|it: &f64| it.is_finite())?;
        Some(Term::Constant(Constant::Number(number)))
    }

    fn index(&mut self) -> Option<Index> {
        self.sign("[")?;
        self.take_while(|c| c == ' ');
        let inside = self.take_while(is_name_char);
        self.sign("]")?;
        let mut endings = ["st", "nd", "rd", "th"].iter();
        let ordinal = endings.find_map(|ending| position(inside.strip_suffix(ending)?));
        if let Some(position @ 1..) = ordinal {
            return Some(Index::Listed(position));
        }
        match position(inside) {
            Some(position) => Some(Index::Nth(position)),
            None if matches!(inside, "n" | "N") => Some(Index::Ordered),
            None => matches!(inside, "i" | "j" | "k" | "m" | "I").then_some(Index::Any),
        }
    }

    fn followed_by(&mut self, word: &str) -> bool {
        self.attempt(|lexer| {
            lexer.take_while(char::is_whitespace);
            (lexer.name()? == word).then_some(())
        })
        .is_some()
    }

    fn word(&mut self) -> Term {
        let written = self.take_while(is_name_char);
        let name = written.to_ascii_lowercase();
        if written == "PATH" {
            return Term::WholePath;
        } else if name == "identical" && self.followed_by("mapping") {
            return Term::Identical;
        } else if name == "not" && self.followed_by("mapped") {
            return Term::NotMapped;
        } else if name == "no" && self.followed_by("mapping") {
            _ = self.followed_by("extension") && self.followed_by("provided");
            return Term::NotMapped;
        } else if name == "see" && self.followed_by("note") {
            self.take_while(|c| !matches!(c, ')' | '\n'));
            self.in_footnote = self.rest().starts_with(')');
            return Term::Footnote;
        }
        let attribute = self.attempt(|lexer| {
            lexer.eat(".").then_some(())?;
            lexer.skip_blank();
            lexer.name()
        });
        let index = self.attempt(Self::index);
        match attribute {
            Some(attribute) => Term::Attribute(Some(name), attribute, index),
            None => Term::Name(name, index),
        }
    }
}
