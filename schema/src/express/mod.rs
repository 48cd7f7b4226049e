//! The EXPRESS reader. It takes the declarations that a dictionary needs, and steps over
//! expressions and algorithms.

mod backing;
pub(crate) mod cursor;
pub(crate) mod entity;
pub(crate) mod lexer;
pub(crate) mod schema;
mod types;

use crate::error::Parsed;
use crate::{Dictionary, link};

pub(crate) fn read(text: &str) -> Parsed<Dictionary> {
    let lower_case = text.to_ascii_lowercase();
    dictionary(&lexer::tokens(&lower_case)?)
}

pub(crate) fn dictionary(tokens: &[lexer::Token<'_>]) -> Parsed<Dictionary> {
    link::link(schema::declarations(tokens)?)
}
