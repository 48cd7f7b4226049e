//! Rows whose cells are separated by tabs, bars, commas or semicolons.
//!
//! A cell of several lines comes in three ways: its line breaks stand between the separators (from
//! a browser), it is in double quotes (from a spreadsheet), or further lines repeat all separators
//! (drawn with bars). Markdown has `<br>` instead.

use super::undelimited::names_object;
use super::words::is_number;
use crate::table::boilerplate::{is_border, starts_note};
use crate::table::text::{first_word, is_name, is_name_char};
use crate::table::{Cell, Column, columns, title};
use crate::vectors::{CollectVec, Slices};

/// One line, cut at its separators.
struct Line<'a> {
    segments: Vec<&'a str>,
    /// Whether it starts with a bar, and so in the first column.
    has_border: bool,
    /// Whether it starts within the quotes of a cell.
    in_quotes: bool,
}

/// The columns, if the cells of this line are headings. Unknown ones, such as remarks, count too.
pub fn headed(headings: &str, separator: char) -> Option<Vec<Column>> {
    columns::of_headings(&split(headings, separator, &mut false).segments)
}

/// The cells of each row.
pub fn rows(page: &Cell, lines: &[&str], separator: char, columns: &[Column]) -> Vec<Vec<Cell>> {
    let mut in_quotes = false;
    let lines = lines.iter().filter(|line| !is_border(line));
    let lines = lines
        .map(|line| split(line, separator, &mut in_quotes))
        .collect_vec();
    let last = columns.len() - 1;
    let mut rows: Vec<Vec<Cell>> = Vec::new();
    // The column in which the line above ended.
    let mut column = 0;
    for (index, line) in lines.iter().enumerate() {
        let separators = line.segments.len() - 1;
        let is_filled = |text: &&str| !text.trim().is_empty();
        let filled = line.segments.count_if(is_filled);
        let title = rows.last().map(|row| &row[0]);
        let is_new = title.is_none_or(|it| starts_row(&lines[index..], it, column, columns));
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
            let end = rest.iter().rfind(|it| is_filled(it)).unwrap_or(&rest[0]);
            let has_bar = separator == '|' && rest.len() % 2 == 1;
            let end = if has_bar { rest[rest.len() - 1] } else { end };
            segments.push(page.between(rest[0], end));
        }
        row.resize(row.len().max(column + segments.len()), Cell::default());
        for (cell, text) in row[column..].iter_mut().zip(&segments) {
            cell.push_line(&unescaped(page, text.trim()));
        }
        column = (column + separators).min(last);
    }
    rows
}

/// Whether the first line starts a row, given the open row's title and the column it has reached.
fn starts_row(lines: &[Line], title: &Cell, column: usize, columns: &[Column]) -> bool {
    let (line, next) = (&lines[0], lines.get(1));
    let cell = line.segments[0];
    let text = cell.split("<br").next().unwrap_or(cell).trim();
    let separators = line.segments.len() - 1;
    if line.in_quotes {
        return false;
    } else if columns[0] != Column::Title {
        // The first cell says nothing then: a row starts with the first cell that has no column.
        let opens_quotes = next.is_some_and(|next| next.in_quotes);
        return column + separators.max(usize::from(opens_quotes)) >= columns.len();
    }
    let (first, rest) = first_word(text);
    if !first.starts_with(is_name_char) || is_number(first) {
        return false;
    }
    // A description or a string that wraps can start a line with `x to y` too.
    let mut title_lines = lines.iter().take(3);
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
        let is_described = next.is_some_and(|next| title::is_description(next.segments[0]));
        return is_described && is_name(text) && !line.has_border;
    }
    let second = line.segments[1].trim();
    let overflows = line.has_border || column + separators >= columns.len();
    let has_element = !second.is_empty() && !is_number(second);
    if overflows {
        let (before_cases, _) = title::split_cases(&Cell::new(text, title.origin()));
        // With nothing in the next column, it is the end of a description or a step and a tab.
        has_element || (separators > 1 && title::parse(&before_cases).is_some())
    } else {
        // The row above was cut short, unless this is the last of several rules by name.
        is_name(text) && has_element && (columns[column] != Column::Rules || separators > 1)
    }
}

fn split<'a>(line: &'a str, separator: char, in_quotes: &mut bool) -> Line<'a> {
    let (mut rest, has_border) = match separator {
        '|' => without_borders(line.trim()),
        _ => (line, false),
    };
    let mut result = Line {
        segments: Vec::new(),
        has_border,
        in_quotes: *in_quotes,
    };
    loop {
        let may_open = !*in_quotes && separator != '|';
        if let Some(inner) = rest.strip_prefix('"').filter(|_| may_open) {
            *in_quotes = true;
            rest = inner;
        }
        let end = if *in_quotes {
            let mut quotes = rest.match_indices('"').map(|(at, _)| at);
            let ends_cell =
                |after: &str| after.starts_with(separator) || after.bytes().all(|b| b == b' ');
            quotes.find(|at| ends_cell(&rest[at + 1..]))
        } else {
            let starts_line = result.segments.is_empty() && !has_border;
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

/// A line without the bars that draw the table's sides, and whether it has the left one. The bars of
/// `|entity|` stay.
fn without_borders(line: &str) -> (&str, bool) {
    let is_entity = exact_entity(line).is_some_and(|length| !line[length..].contains('|'));
    let Some(inner) = line.strip_prefix('|').filter(|_| !is_entity) else {
        let cut = line.strip_suffix(" |").filter(|rest| !rest.contains(" |"));
        return (cut.unwrap_or(line), false);
    };
    let ends_in_entity = inner.rmatch_indices('|').nth(1).is_some_and(|(at, _)| {
        inner[..at].ends_with([' ', '(']) && exact_entity(&inner[at..]) == Some(inner.len() - at)
    });
    let cut = inner.strip_suffix('|').filter(|_| !ends_in_entity);
    (cut.unwrap_or(inner), true)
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
        let (escape, plain) = ESCAPES.iter().find(|it| rest.starts_with(it.0))?;
        Some((&rest[..escape.len()], *plain))
    });
    page.edited(text, &edits.collect_vec())
}
