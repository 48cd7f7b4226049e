//! Stage 2: the text of a cell becomes a syntax tree, with spans.
//!
//! The tree keeps the notation's own flat shape. Real tables put an operator in one bracket and
//! its operand after another, so which operand belongs to which operator is left to `resolve`.

mod lexer;
mod limits;
mod parser;
mod syntax;

pub use parser::parse;
pub use syntax::{Branch, Constant, Index, Item, Operator, Path, Relation, Term};
