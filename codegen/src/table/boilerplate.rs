//! What stands on a standard's page but is no part of a table: running heads
//! (`ISO 10303-214:2010(E)`), captions (`Table 3 - Mapping table`) and notes (`See NOTE 2`).

use super::Cell;
use super::text::{first_word, has_arrow, is_prose, notation};
use crate::vectors::CollectVec;

/// Whether a line is a running head, a caption, a link bar, a copyright line or a code fence.
pub fn is_boilerplate(line: &str) -> bool {
    let line = line.trim_matches(|c: char| c.is_whitespace() || "\"*#|,;".contains(c));
    let (first, rest) = first_word(line);
    let is_numbered = rest.starts_with(|c: char| c.is_ascii_digit());
    match first {
        "Table" => is_numbered && rest.to_lowercase().contains("mapping") || is_dashed(rest),
        "Figure" => is_dashed(rest),
        "AO" | "ARM" => matches!(rest, "" | "ARM"),
        // A source has no year; a running head has.
        _ if first == "ISO" || first.starts_with("ISO/") => {
            is_numbered && first_word(rest).0.contains(':')
        }
        _ if line.ends_with("All rights reserved") => true,
        _ => first.starts_with('©') || first.starts_with("```"),
    }
}

/// Whether a line only draws the border of a table. A tab separates cells, even empty ones.
pub fn is_border(line: &str) -> bool {
    let draws = |c: char| c != '\t' && (c.is_whitespace() || "|-:+=".contains(c));
    line.chars().all(draws)
}

/// Whether a caption's text starts with a dash, perhaps after a number.
fn is_dashed(text: &str) -> bool {
    text.trim_start_matches(|c: char| c.is_ascii_digit() || c.is_whitespace())
        .starts_with(['-', '–', '—', '?'])
}

/// Whether a line starts a note below a table.
pub fn starts_note(line: &str) -> bool {
    let (first, _) = first_word(line);
    let after_number = first.trim_start_matches(|c: char| c.is_ascii_digit());
    let is_footnote = after_number.len() < first.len()
        && after_number.starts_with(')')
        && line.contains(char::is_alphabetic)
        && !has_arrow(line);
    let is_note = ["NOTE", "NOTES", "Note", "Notes"].contains(&first.trim_end_matches(':'));
    is_footnote || is_note || line.trim_start().starts_with("The following ")
}

/// The notation of a published cell, without notes and references to them.
pub fn without_notes(cell: &Cell) -> Cell {
    let cell = notation(cell);
    let lines: Vec<&str> = cell.text().lines().collect_vec();
    let is_step = |line: &&str| has_arrow(line) && !starts_note(line) && !is_prose(line);
    let last_step = lines.iter().rposition(is_step);
    let mut result = Cell::default();
    for (index, line) in lines.into_iter().enumerate() {
        if !starts_note(line) {
            result.push_line(&cell.part(without_reference(line)));
        } else if last_step.is_none_or(|last| last < index) {
            break;
        }
    }
    result
}

/// Cuts off `See NOTE 2`, unless it stands in place of a case's path.
fn without_reference(line: &str) -> &str {
    let rest = line.trim_end_matches(|c: char| c.is_ascii_digit() || c == ' ' || c == '.');
    let start = rest.len().saturating_sub("see note".len());
    let (before, phrase) = rest.split_at_checked(start).unwrap_or_default();
    let is_reference =
        phrase.eq_ignore_ascii_case("see note") && (before.is_empty() || before.ends_with(' '));
    match before.trim_end() {
        before if is_reference && !before.ends_with([':', '(']) => before,
        _ => line,
    }
}
