//! A position in the tokens, with the small moves that every part of the grammar makes.

use super::lexer::{Kind, Token};
use crate::MAX_NESTING;
use crate::declarations::Name;
use crate::error::{Fault, Parsed};

pub(crate) struct Cursor<'t, 'a> {
    tokens: &'t [Token<'a>],
    position: usize,
    depth: usize,
}

impl<'t, 'a> Cursor<'t, 'a> {
    /// `tokens` ends with [`Kind::End`], at which the cursor stays.
    pub fn new(tokens: &'t [Token<'a>]) -> Self {
        Self {
            tokens,
            position: 0,
            depth: 0,
        }
    }

    pub fn peek(&self) -> Token<'a> {
        self.tokens[self.position]
    }

    pub fn second(&self) -> Token<'a> {
        self.tokens[(self.position + 1).min(self.tokens.len() - 1)]
    }

    pub fn advance(&mut self) -> Token<'a> {
        let token = self.peek();
        if self.position + 1 < self.tokens.len() {
            self.position += 1;
        }
        token
    }

    pub fn position(&self) -> usize {
        self.position
    }

    /// The tokens that were taken since the cursor had the position `start`.
    pub fn since(&self, start: usize) -> &'t [Token<'a>] {
        &self.tokens[start..self.position]
    }

    pub fn at(&self, text: &str) -> bool {
        self.peek().text == text
    }

    pub fn at_any(&self, texts: &[&str]) -> bool {
        texts.contains(&self.peek().text)
    }

    pub fn at_end(&self) -> bool {
        self.position + 1 == self.tokens.len()
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.position += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) {
            Ok(())
        } else {
            Err(self.missing(text))
        }
    }

    /// Takes a closing keyword and its semicolon.
    pub fn close(&mut self, keyword: &str) -> Parsed<()> {
        self.expect(keyword)?;
        self.expect(";")
    }

    pub fn name(&mut self) -> Parsed<Name<'a>> {
        let Token { kind, text, at } = self.peek();
        if kind != Kind::Word || bounds_a_declaration(text) {
            return Err(self.unexpected("a name"));
        }
        self.position += 1;
        Ok(Name { text, at })
    }

    /// One or more items with `separator` between them.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut item: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![item(self)?];
        while self.eat(separator) {
            items.push(item(self)?);
        }
        Ok(items)
    }

    /// `(a, b, c)`, or the `()` that a select pruned for a long form may be left with.
    pub fn name_list(&mut self) -> Parsed<Vec<Name<'a>>> {
        self.expect("(")?;
        let names = if self.at(")") {
            Vec::new()
        } else {
            self.separated(",", Self::name)?
        };
        self.expect(")")?;
        Ok(names)
    }

    /// Runs a recursive production, refusing to go deeper than the limit.
    pub fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == MAX_NESTING {
            return Err(self.fault(format!("nested more than {MAX_NESTING} levels deep")));
        }
        self.depth += 1;
        let result = parse(self);
        self.depth -= 1;
        result
    }

    /// Steps up to `stop` outside any brackets, and returns the tokens before it. It never
    /// leaves the declaration, so that a missing `stop` cannot swallow the next one.
    pub fn skip_to(&mut self, stop: &str) -> Parsed<&'t [Token<'a>]> {
        let start = self.position;
        let mut closers = Vec::new();
        while !(closers.is_empty() && self.at(stop)) {
            match self.peek().text {
                "(" => closers.push(")"),
                "[" => closers.push("]"),
                "{" => closers.push("}"),
                text if closers.last() == Some(&text) => drop(closers.pop()),
                text if matches!(text, ")" | "]" | "}" | "") || bounds_a_declaration(text) => {
                    return Err(self.missing(closers.last().unwrap_or(&stop)));
                }
                _ => {}
            }
            self.position += 1;
        }
        Ok(&self.tokens[start..self.position])
    }

    /// Steps over a block that may hold blocks of its own kind, and returns its inside.
    pub fn skip_block(&mut self, open: &str, close: &str) -> Parsed<&'t [Token<'a>]> {
        let opening = self.advance();
        let start = self.position;
        let mut depth = 1_usize;
        while depth > 0 {
            if self.at_end() || self.at("end_schema") {
                let cause = format!("this block is never closed by `{}`", close.to_uppercase());
                return Err(Fault::new(opening.at, cause));
            }
            let text = self.advance().text;
            depth = depth + usize::from(text == open) - usize::from(text == close);
        }
        let inside = &self.tokens[start..self.position - 1];
        self.expect(";")?;
        Ok(inside)
    }

    pub fn fault(&self, cause: impl Into<String>) -> Fault {
        Fault::new(self.peek().at, cause)
    }

    pub fn unexpected(&self, expected: &str) -> Fault {
        if self.at_end() {
            return self.fault(format!("expected {expected}, but the file ends"));
        }
        let found = self.peek().text;
        self.fault(format!("expected {expected}, found `{found:.60}`"))
    }

    fn missing(&self, text: &str) -> Fault {
        self.unexpected(&format!("`{}`", text.to_uppercase()))
    }
}

fn bounds_a_declaration(word: &str) -> bool {
    matches!(
        word,
        "entity" | "end_entity" | "end_type" | "end_schema" | "end_function"
    )
}
