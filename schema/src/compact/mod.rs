//! The compact format of a dictionary: one fact on a line, in words separated by spaces.
//! `docs/reference/dictionaries.md` has the grammar.

mod join;
mod read;
mod write;

pub(crate) use read::read;
pub(crate) use write::write;

use crate::combination::Operator;

const FORMAT: &str = "stepmap-dictionary";
/// Version 2 adds the keyword `reself`, and is stated only by a dictionary that has it.
const VERSIONS: [&str; 2] = ["1", "2"];

const OPERATORS: [(Operator, &str); 4] = [
    (Operator::OneOf, "oneof("),
    (Operator::And, "and("),
    (Operator::AndOr, "andor("),
    (Operator::TotalOver, "total_over("),
];

pub(crate) fn is_compact(text: &str) -> bool {
    crate::text::without_byte_order_mark(text)
        .trim_start()
        .starts_with(FORMAT)
}
