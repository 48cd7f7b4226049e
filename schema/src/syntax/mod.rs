//! The part of EXPRESS that a dictionary leaves out: rules, derivations and algorithms, as
//! syntax trees. It serves the evaluator in `stepmap` and is no stable interface.
//!
//! This is a second pass over the tokens, so that reading a dictionary alone pays nothing for it.

mod algorithm;
mod declaration;
mod expression;
mod qualified_names;
mod tree;

use std::collections::HashMap;
use std::path::Path;

pub use tree::*;

use crate::error::{Fault, Parsed};
use crate::express::cursor::Cursor;
use crate::express::{self, lexer};
use crate::short_form::{Sources, with_long_form};
use crate::{Dictionary, Error, SchemaPath, compact, text};

/// Reads EXPRESS text in full; `file` names it in errors.
pub fn parse(file: &str, text: &str) -> Result<(Dictionary, Schema), Error> {
    if compact::is_compact(text) {
        let cause = "a compact dictionary holds no rules; give the EXPRESS file";
        return Err(Fault::new(0, cause).locate(file, text));
    }
    let text = text::without_byte_order_mark(text);
    let both = || -> Parsed<_> {
        let lower_case = text.to_ascii_lowercase();
        let tokens = lexer::tokens(&lower_case)?;
        let dictionary = express::dictionary(&tokens)?;
        Ok((
            dictionary,
            Parser {
                original: text,
                rewritten: &HashMap::new(),
            }
            .schemas(&mut Cursor::new(&tokens))?,
        ))
    };
    both().map_err(|fault| fault.locate(file, text))
}

/// Reads an EXPRESS file in full.
pub fn open(path: &Path) -> Result<(Dictionary, Schema), Error> {
    parse(&path.display().to_string(), &text::read(path)?)
}

/// Reads a schema in full with all that it imports, as [`SchemaPath::link`] finds them.
pub fn link(path: &SchemaPath, schema: &Path) -> Result<(Dictionary, Schema), Error> {
    let (file, name) = path.locate(schema)?;
    let text = text::read(&file)?;
    if compact::is_compact(&text) {
        return open(&file);
    }
    let sources = Sources::load(path, file, text, name)?;
    with_long_form(&sources, |long_form| {
        let dictionary = long_form.dictionary()?;
        let parser = Parser {
            original: &sources.text,
            rewritten: &qualified_names::rewritten(long_form, &sources.text),
        };
        Ok((
            dictionary,
            parser.schemas(&mut Cursor::new(&long_form.tokens))?,
        ))
    })
}

/// Tokens are in lower case; strings are taken from the original text.
#[derive(Clone, Copy)]
struct Parser<'s> {
    original: &'s str,
    /// The strings that linking has changed, by their offsets.
    rewritten: &'s HashMap<usize, String>,
}

fn owned_name(cursor: &mut Cursor<'_, '_>) -> Parsed<String> {
    Ok(cursor.name()?.text.to_owned())
}
