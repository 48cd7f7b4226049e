//! What the readers of all published layouts give, and how it becomes tables.
//!
//! A reader gives a flat list of entries. [`checked`] puts each attribute under the object above it,
//! and [`tables`] joins labelled alternatives into one row:
//!
//! ```text
//! CRATE                          object crate
//! label                            attribute label
//!   #1: Reference path: a.name       path: #1: (a.name)
//!   #2: Reference path: a.id               #2: (a.id)
//! ```

use stepmap_schema::Map;

use super::boilerplate::without_notes;
use super::text::{join_lines, list, single_spaced};
use super::{Case, Cell, Column, Report, Result, Row, Table, phrases};
use crate::source::Span;
use crate::vectors::{CollectVec, PushAll, Slices};

/// The description of each label.
type Texts = Map<String, String>;

/// An object or an attribute, with all that stands under its title. Names are in lower case.
#[derive(Default)]
pub struct Entry {
    pub name: String,
    pub is_object: bool,
    /// The first name in `a to b (as name)`. Once entries are checked, the object of any attribute.
    pub owner: Option<String>,
    pub targets: Vec<String>,
    /// Where its title stands.
    pub span: Span,
    /// The module that defines the object, if this one only extends it.
    pub home_module: Option<String>,
    pub cases: Vec<Case>,
    /// Several are alternatives. An object that is mapped in another module has none.
    pub mappings: Vec<Mapping>,
}

/// The columns of an entry, or of one of its alternatives, as they were written.
#[derive(Clone, Default)]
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

    /// The memory that a copy of its columns takes.
    pub fn size(&self) -> usize {
        self.element.size() + self.sources.size() + self.rules.size() + self.path.size()
    }

    /// Whether it has neither an element nor a path.
    pub fn is_blank(&self) -> bool {
        self.element.is_blank() && self.path.is_blank()
    }
}

/// The entries of one file without notes, with the meaning of each case, and each attribute with
/// the name and home module of its object.
pub fn checked(mut entries: Vec<Entry>, report: &mut Report) -> Vec<Entry> {
    let (mut object, mut home_module, mut object_cases) = (None, None, Map::default());
    entries.retain_mut(|entry| {
        for m in &mut entry.mappings {
            for cell in [&mut m.element, &mut m.sources, &mut m.rules, &mut m.path] {
                *cell = without_notes(cell);
            }
        }
        if entry.is_object {
            (object, home_module) = (Some(entry.name.clone()), entry.home_module.clone());
            object_cases = read_cases(&mut entry.cases, &Map::default(), report);
            entry.mappings.retain(|mapping| !mapping.is_blank());
            return true;
        }
        let Some(above) = &object else {
            let name = &entry.name;
            let message = format!("`{name}` is an attribute, but has no object above it");
            let help = "start the table at the object's own row, whose title is in capitals";
            report.error("row-without-object", entry.span, &message, help);
            return false;
        };
        if let Some(owner) = entry.owner.replace(above.clone()).filter(|o| o != above) {
            let message = format!("the title names `{owner}`, but it is a row of `{above}`");
            let help = format!("write `{above}` in the title, or move the row under `{owner}`");
            report.warn("title-mismatch", entry.span, &message, &help);
        }
        entry.home_module.clone_from(&home_module);
        read_cases(&mut entry.cases, &object_cases, report);
        true
    });
    entries
}

/// Gives each case its meaning, keeps one for each label, and returns their descriptions by label.
fn read_cases(cases: &mut Vec<Case>, of_object: &Texts, report: &mut Report) -> Texts {
    let mut texts = Map::default();
    cases.retain_mut(|case| {
        case.text = single_spaced(&case.text);
        case.meaning = phrases::meaning(&case.text);
        let Case { label, text, .. } = case;
        match texts.get(label) {
            // Module pages repeat the object's descriptions above each of its attributes.
            _ if of_object.get(label) == Some(text) => {}
            None => return texts.insert(label.clone(), text.clone()),
            Some(first) if first == text => {}
            Some(first) => {
                let message = format!("`#{label}` is described twice; only '{first:.80}' counts");
                let help = "give this case a label of its own, here and in the path";
                report.warn("repeated-case", case.span, &message, help);
            }
        }
        false
    });
    texts
}

/// A table for each object among checked entries.
pub fn tables(entries: Vec<Entry>, report: &mut Report) -> Result<Vec<Table>> {
    let mut tables: Vec<Table> = Vec::new();
    for entry in entries {
        let (rows, cases) = (rows(&entry), entry.cases);
        if let Some(table) = tables.last_mut().filter(|_| !entry.is_object) {
            let texts = cases.iter().map(|case| &case.text).chain(&entry.targets);
            let size: usize = texts.map(|text| size_of::<Case>() + text.len()).sum();
            let copies = rows.len().saturating_sub(1);
            report.copy(size.saturating_mul(copies), entry.span)?;
            table
                .attribute_rows
                .push_all(rows.into_iter().map(|row| Row {
                    attribute: entry.name.clone(),
                    targets: entry.targets.clone(),
                    cases: cases.clone(),
                    ..row
                }));
        } else {
            tables.push(Table {
                name: entry.name,
                span: entry.span,
                home_module: entry.home_module,
                cases,
                own_rows: rows,
                ..Table::default()
            });
        }
    }
    Ok(tables)
}

/// One row for each unlabelled mapping; labelled ones become the cases of a common row.
fn rows(entry: &Entry) -> Vec<Row> {
    let plain = entry.mappings.filter_vec(|it| it.label.is_none());
    let mut rows = plain.map_vec(|&it| vec![it]);
    // In an attribute's row, a case that the path lacks would not be mapped at all.
    let has_path = |mapping: &Mapping| entry.is_object || !mapping.path.is_blank();
    for with_path in [true, false] {
        let is_case = |it: &Mapping| it.label.is_some() && has_path(it) == with_path;
        rows.push(entry.mappings.filter_vec(is_case));
    }
    rows.iter()
        .filter_map(|it| row(it, entry.span))
        .collect_vec()
}

/// One row with all alternatives as its cases.
fn row(alternatives: &[&Mapping], span: Span) -> Option<Row> {
    let element = &alternatives.first()?.element;
    let column = |cell: fn(&Mapping) -> Cell| join_lines(alternatives.iter().map(|it| cell(it)));
    let differs = |it: &&Mapping| it.element.text() != element.text() || it.path.is_blank();
    Some(Row {
        span,
        element: match alternatives.iter().any(differs) {
            true => column(|mapping| labelled(mapping, &mapping.element)),
            false => element.clone(),
        },
        sources: list(&column(|mapping| mapping.sources.clone())),
        rules: list(&column(|mapping| mapping.rules.clone())),
        path: column(|mapping| labelled(mapping, &mapping.path)),
        ..Row::default()
    })
}

/// `#label: (content)`, or only the content if it is empty or has no label.
fn labelled(mapping: &Mapping, content: &Cell) -> Cell {
    let last_line = content.text().lines().next_back();
    let (Some(label), Some(last_line)) = (&mapping.label, last_line) else {
        return content.clone();
    };
    let mut cell = Cell::new(&format!("#{}: (", label.text()), label.origin());
    cell.append(content);
    // A comment would swallow the bracket.
    cell.push_synthetic(if last_line.contains("--") { "\n)" } else { ")" });
    cell
}
