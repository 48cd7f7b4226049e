//! Rows whose cells are separated by tabs, bars, commas or semicolons.
//!
//! A cell of several lines comes in three ways: its line breaks stand between the separators (from
//! a browser), it is in double quotes (from a spreadsheet), or further lines repeat all separators
//! (drawn with bars). Markdown has `<br>` instead.

use super::undelimited::names_object;
use super::words::is_number;
use crate::source::Cell;
use crate::table::boilerplate::{is_border, starts_note};
use crate::table::columns::Column;
use crate::table::text::{first_word, is_name, is_name_char, range_in};
use crate::table::title::{self, Title};

/// One line, cut at its separators.
struct Line<'a> {
    segments: Vec<&'a str>,
    /// Whether it starts with a bar, and so in the first column.
    has_border: bool,
    /// Whether it starts within the quotes of a cell.
    in_quotes: bool,
}

/// The cells of a single line.
pub fn cells(page: &Cell, line: &str, separator: char) -> Vec<Cell> {
    if line.is_empty() {
        return Vec::new();
    }
    let line = split(line, separator, &mut false);
    line.segments.iter().map(|text| page.part(text)).collect()
}

/// The cells of each row.
pub fn rows(page: &Cell, lines: &[&str], separator: char, columns: &[Column]) -> Vec<Vec<Cell>> {
    let mut in_quotes = false;
    let lines = lines.iter().filter(|line| !is_border(line));
    let lines = Vec::from_iter(lines.map(|line| split(line, separator, &mut in_quotes)));
    let last = columns.len() - 1;
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    // The column in which the line above ended.
    let mut column = 0;
    for (index, line) in lines.iter().enumerate() {
        let separators = line.segments.len() - 1;
        let is_filled = |text: &&&str| !text.trim().is_empty();
        let filled = line.segments.iter().filter(is_filled).count();
        let title = rows.last().map(|row| &row[0]);
        let is_new = title.is_none_or(|title| {
            !line.in_quotes && starts_row(line, &lines[index + 1..], title, column, columns)
        });
        if is_new {
            rows.push(vec![Cell::default(); columns.len()]);
        }
        let overflows = !line.in_quotes && column + separators > last;
        column = if is_new || line.has_border || (overflows && (separators >= last || filled > 1)) {
            0
        } else if overflows || (filled == 1 && starts_note(line.segments[0])) {
            // Tabs that only indent a path, or a note below a row that has no path.
            last - separators.min(last)
        } else {
            column
        };
        let Some(row) = rows.last_mut() else { continue };
        let mut segments = line.segments.clone();
        if columns[last] == Column::Path && separators > last - column {
            // The rest is the path's own: tabs between its steps, or the bars of `|entity|`.
            let rest = segments.split_off(last - column);
            let end = rest.iter().rfind(is_filled).unwrap_or(&rest[0]);
            let has_bar = separator == '|' && rest.len() % 2 == 1;
            let end = if has_bar { rest[rest.len() - 1] } else { end };
            let text = page.text();
            segments.push(&text[range_in(text, rest[0]).start..range_in(text, end).end]);
        }
        row.resize(row.len().max(column + segments.len()), Cell::default());
        for (cell, text) in row[column..].iter_mut().zip(&segments) {
            cell.push_line(&unescaped(page, text.trim()));
        }
        column = (column + separators).min(last);
    }
    rows
}

/// Whether a line starts a row, given the title of the open row and the column it has reached.
fn starts_row(
    line: &Line,
    below: &[Line],
    title: &Cell,
    column: usize,
    columns: &[Column],
) -> bool {
    let cell = line.segments[0];
    let text = cell.split("<br").next().unwrap_or(cell).trim();
    let separators = line.segments.len() - 1;
    if columns[0] != Column::Title {
        // The first cell says nothing then: a row starts with the first cell that has no column.
        let opens_quotes = below.first().is_some_and(|next| next.in_quotes);
        return column + separators.max(usize::from(opens_quotes)) >= columns.len();
    }
    let (first, rest) = first_word(text);
    if !first.starts_with(is_name_char) || is_number(first) {
        return false;
    }
    // A description or a string that wraps can start a line with `x to y` too.
    let mut title_lines = [line].into_iter().chain(below).take(3);
    let is_assertion = is_name(first)
        && first_word(rest).0 == "to"
        && !text.contains(['\'', '’'])
        && (column > 0 || title_lines.any(|line| line.segments[0].contains("(as")));
    let is_object = names_object(first) && (rest.is_empty() || title::label(rest).is_some());
    if is_assertion || is_object {
        return true;
    }
    if column == 0 || title::is_unfinished(title) {
        return false;
    }
    if separators == 0 {
        let is_described = below
            .first()
            .is_some_and(|next| title::is_description(next.segments[0]));
        return is_described && is_name(text) && !line.has_border;
    }
    let second = line.segments[1].trim();
    let overflows = line.has_border || column + separators >= columns.len();
    let has_element = !second.is_empty() && !is_number(second);
    if overflows {
        let is_title =
            Title::parse(&title::split_cases(&Cell::new(text, title.origin())).0).is_some();
        // With nothing in the next column, it is the end of a description or a step and a tab.
        has_element || (is_title && separators > 1)
    } else {
        // The row above was cut short, unless this is the last of several rules by name.
        is_name(text) && has_element && (columns[column] != Column::Rules || separators > 1)
    }
}

fn split<'a>(line: &'a str, separator: char, in_quotes: &mut bool) -> Line<'a> {
    let mut result = Line {
        segments: Vec::new(),
        has_border: false,
        in_quotes: *in_quotes,
    };
    let mut rest = line;
    if separator == '|' {
        rest = rest.trim();
        let is_exact =
            |text: &str| exact_entity(text).is_some_and(|length| !text[length..].contains('|'));
        if let Some(inner) = rest.strip_prefix('|').filter(|_| !is_exact(rest)) {
            result.has_border = true;
            let ends_in_entity = inner.rmatch_indices('|').nth(1).is_some_and(|(at, _)| {
                inner[..at].ends_with([' ', '('])
                    && exact_entity(&inner[at..]) == Some(inner.len() - at)
            });
            rest = inner
                .strip_suffix('|')
                .filter(|_| !ends_in_entity)
                .unwrap_or(inner);
        } else {
            rest = rest
                .strip_suffix(" |")
                .filter(|rest| !rest.contains(" |"))
                .unwrap_or(rest);
        }
    }
    loop {
        if !*in_quotes
            && separator != '|'
            && let Some(inner) = rest.strip_prefix('"')
        {
            *in_quotes = true;
            rest = inner;
        }
        let end = if *in_quotes {
            let mut quotes = rest.match_indices('"').map(|(at, _)| at);
            quotes.find(|at| {
                rest[at + 1..].starts_with(separator)
                    || rest[at + 1..].trim_start_matches(' ').is_empty()
            })
        } else {
            let starts_line = result.segments.is_empty() && !result.has_border;
            next_separator(rest, separator, starts_line)
        };
        result.segments.push(&rest[..end.unwrap_or(rest.len())]);
        let Some(end) = end else { return result };
        let after_quote = end + usize::from(std::mem::take(in_quotes));
        match rest[after_quote..].strip_prefix(separator) {
            Some(after) => rest = after,
            None => return result,
        }
    }
}

/// The first separator that is neither escaped nor one of the bars of `|entity|`.
fn next_separator(text: &str, separator: char, starts_line: bool) -> Option<usize> {
    let mut from = 0;
    loop {
        let at = from + text[from..].find(separator)?;
        let before = &text[..at];
        let may_open = before.ends_with([' ', '(', '[', '{']) || (starts_line && at == 0);
        from = match exact_entity(&text[at..]) {
            Some(length) if may_open => at + length,
            _ if separator == '|' && before.ends_with('\\') => at + 1,
            _ => return Some(at),
        };
    }
}

/// The length of `|entity|` at the start of a text.
fn exact_entity(text: &str) -> Option<usize> {
    let (name, _) = text.strip_prefix('|')?.split_once('|')?;
    (is_name(name) && name != "PATH").then_some(name.len() + 2)
}

/// A segment with Markdown's line breaks and escapes undone.
fn unescaped(page: &Cell, text: &str) -> Cell {
    const ESCAPES: [(&str, &str); 9] = [
        ("<br>", "\n"),
        ("<br/>", "\n"),
        ("<br />", "\n"),
        ("<BR>", "\n"),
        ("\\|", "|"),
        ("\\_", "_"),
        ("&lt;", "<"),
        ("&gt;", ">"),
        ("&nbsp;", " "),
    ];
    let edits = text.match_indices(['<', '\\', '&']).filter_map(|(at, _)| {
        let rest = &text[at..];
        let (escape, plain) = ESCAPES
            .iter()
            .find(|(escape, _)| rest.starts_with(escape))?;
        Some((&rest[..escape.len()], *plain))
    });
    page.edited(text, edits)
}
