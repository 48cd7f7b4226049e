//! What the readers of all published layouts give, and how it becomes tables.

use super::furniture::without_notes;
use super::grid::Column;
use super::limits::MAX_PER_OBJECT;
use super::text::{keep_first_of_each, list};
use super::title::Title;
use super::{Case, Row, Table};
use crate::diagnostic::Finding;
use crate::source::Cell;

/// An object or an attribute, with all that stands under its title.
#[derive(Debug, Default)]
pub struct Entry {
    pub title: Title,
    pub cases: Vec<Case>,
    /// Several are alternatives. An object that is mapped in another module has none.
    pub mappings: Vec<Mapping>,
}

/// The columns of an entry, or of one of its alternatives, as they were written.
#[derive(Clone, Debug, Default)]
pub struct Mapping {
    /// The case of this alternative, without `#` and `:`.
    pub label: Option<Cell>,
    pub element: Cell,
    pub sources: Cell,
    pub rules: Cell,
    pub path: Cell,
    /// The select type whose row, in another module, has the start of the path.
    pub extends: Option<Cell>,
}

impl Mapping {
    /// Adds lines to a column. Columns that say nothing about the mapping are ignored.
    pub fn push(&mut self, column: Column, lines: &Cell) {
        match column {
            Column::Element => self.element.push_line(lines),
            Column::Source => self.sources.push_line(lines),
            Column::Rules => self.rules.push_line(lines),
            Column::Path => self.path.push_line(lines),
            Column::Title | Column::Other => {}
        }
    }

    /// Whether it has neither an element nor a path.
    pub fn is_blank(&self) -> bool {
        self.element.is_blank() && self.path.is_blank()
    }
}

/// Puts each attribute's entry into the table of the object above it.
pub fn assemble(entries: Vec<Entry>, findings: &mut Vec<Finding>) -> Vec<Table> {
    let mut tables: Vec<Table> = Vec::new();
    for mut entry in entries {
        let title = entry.title.clone();
        if entry.cases.len().max(entry.mappings.len()) > MAX_PER_OBJECT {
            let message = format!("more cases than the limit of {MAX_PER_OBJECT}");
            findings.push(Finding::error("limit", title.span, message));
            break;
        }
        if title.is_object {
            entry.mappings.retain(|mapping| !mapping.is_blank());
            let mut own_rows = rows(&title, entry.mappings);
            own_rows.retain(|row| !row.element.is_blank() || !row.path.is_blank());
            tables.push(Table {
                name: title.name,
                span: title.span,
                cases: entry.cases,
                own_rows,
                ..Table::default()
            });
            continue;
        }
        let Some(table) = tables.last_mut() else {
            let message = format!("the row `{}` stands under no object", title.name);
            let help = "start at the object's own row, whose title is in capitals";
            let finding = Finding::error("row-without-object", title.span, message);
            findings.push(finding.with_help(help.to_owned()));
            continue;
        };
        if let Some(owner) = title.owner.as_ref().filter(|owner| **owner != table.name) {
            let message = format!(
                "the title names `{owner}`, but the row stands under `{}` and is read as its row",
                table.name
            );
            findings.push(Finding::warning("title-mismatch", title.span, message));
        }
        // Module pages repeat the object's descriptions above each of its attributes.
        entry.cases.retain(|case| {
            let repeats = |own: &Case| own.label == case.label && own.text == case.text;
            !table.cases.iter().any(repeats)
        });
        for row in rows(&title, entry.mappings) {
            table.attribute_rows.push(Row {
                attribute: title.name.clone(),
                targets: title.targets.clone(),
                cases: entry.cases.clone(),
                ..row
            });
        }
    }
    tables
}

/// One row for each unlabelled mapping; labelled ones become the cases of a common row.
fn rows(title: &Title, mappings: Vec<Mapping>) -> Vec<Row> {
    let mut rows = Vec::new();
    let (mut with_path, mut without_path) = (Vec::new(), Vec::new());
    for mapping in mappings {
        let row = Row {
            span: title.span,
            element: without_notes(&mapping.element),
            sources: list(without_notes(&mapping.sources).text()),
            rules: list(without_notes(&mapping.rules).text()),
            path: without_notes(&mapping.path),
            ..Row::default()
        };
        match mapping.label {
            None => rows.push(row),
            // In an attribute's row, a case that the path lacks would not be mapped at all.
            Some(label) if row.path.is_blank() && !title.is_object => {
                without_path.push((label, row));
            }
            Some(label) => with_path.push((label, row)),
        }
    }
    rows.extend(joined(&with_path));
    rows.extend(joined(&without_path));
    rows
}

fn joined(alternatives: &[(Cell, Row)]) -> Option<Row> {
    let (_, first) = alternatives.first()?;
    let mut result = Row {
        span: first.span,
        ..Row::default()
    };
    for (label, row) in alternatives {
        result.element.push_line(&labelled(label, &row.element));
        result.path.push_line(&labelled(label, &row.path));
        result.sources.extend_from_slice(&row.sources);
        result.rules.extend_from_slice(&row.rules);
    }
    let paths_alone_differ = alternatives
        .iter()
        .all(|(_, row)| row.element.text() == first.element.text() && !row.path.is_blank());
    if paths_alone_differ {
        result.element = first.element.clone();
    }
    keep_first_of_each(&mut result.sources);
    keep_first_of_each(&mut result.rules);
    Some(result)
}

/// `#label: (content)`, or nothing if there is no content.
fn labelled(label: &Cell, content: &Cell) -> Cell {
    let Some(last_line) = content.text().lines().last() else {
        return Cell::default();
    };
    let mut cell = Cell::new(&format!("#{}: (", label.text()), label.origin());
    cell.append(content);
    // A comment would swallow the bracket.
    cell.push_glue(if last_line.contains("--") { "\n)" } else { ")" });
    cell
}
