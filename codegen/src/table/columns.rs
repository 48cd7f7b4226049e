//! The columns of a mapping table, and the headings by which they are known.
//!
//! `Application element | AIM element | Source | Rules | Reference path` heads a table with a row
//! for each element. A clause has the same words as labels: `MIM element: product`.

use crate::vectors::CollectVec;
use Column::{Element, Other, Path, Rules, Source, Title};

/// A column of a table, or the field of a clause that holds the same.
#[derive(Clone, Copy, PartialEq)]
pub enum Column {
    Title,
    Element,
    Source,
    Rules,
    Path,
    /// One that says nothing about paths, such as remarks or subtype constraints.
    Other,
}

/// The columns of a table that has no headings.
pub const USUAL_COLUMNS: [Column; 5] = [Title, Element, Source, Rules, Path];

/// The headings of each column. Longer ones stand before those that they start with.
const HEADINGS: [(Column, &[&str]); 7] = [
    (Title, &["application element", "arm element"]),
    (Element, &["aim elements", "aim element"]),
    (Element, &["mim elements", "mim element"]),
    (Source, &["sources", "source"]),
    (Rules, &["rules", "rule"]),
    (Path, &["reference path", "path"]),
    (Other, &["constraint"]),
];

/// The column whose heading a text starts with, and the rest of the text.
pub fn strip_heading(text: &str) -> Option<(Column, &str)> {
    let strip = |heading: &&str| {
        let rest = heading.split(' ').try_fold(text, |rest, word| {
            let (head, rest) = rest.trim_start().split_at_checked(word.len())?;
            head.eq_ignore_ascii_case(word).then_some(rest)
        })?;
        // In `elementSource`, the `S` starts the next heading and is no plural.
        (!text[text.len() - rest.len() - 1..].starts_with("Source")).then_some(rest)
    };
    let mut columns = HEADINGS.iter();
    columns.find_map(|(column, headings)| Some((*column, headings.iter().find_map(strip)?)))
}

/// The column of which a cell is the heading.
pub fn heading(cell: &str) -> Option<Column> {
    let trim = |c: char| c.is_whitespace() || "*:".contains(c);
    let (column, rest) = strip_heading(cell.trim_matches(trim))?;
    rest.is_empty().then_some(column)
}

/// The columns that a line of headings starts with, whatever separates them.
pub fn headings_in(line: &str) -> Vec<Column> {
    let is_separator = |c: char| c.is_whitespace() || "|,;\"*".contains(c);
    let mut columns = Vec::new();
    let mut rest = line;
    while let Some((column, after)) = strip_heading(rest.trim_start_matches(is_separator)) {
        columns.push(column);
        rest = after;
    }
    // A path such as `source rule` has neither of these.
    if !columns.contains(&Title) && !columns.contains(&Element) {
        columns.clear();
    }
    columns
}

/// The columns of a table, if these cells are its headings.
pub fn of_headings(cells: &[&str]) -> Option<Vec<Column>> {
    let column = |cell: &&str| heading(cell).unwrap_or(Other);
    let columns: Vec<Column> = cells.iter().map(column).collect_vec();
    (columns.contains(&Title) && columns.contains(&Element)).then_some(columns)
}
