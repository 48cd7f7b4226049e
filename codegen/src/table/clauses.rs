//! Tables with a clause for each element: a heading, case descriptions, and labelled fields.
//!
//! AP238 and the modules are published so. [`Clauses`] takes these parts from HTML or from text.

use super::Case;
use super::entry::{Entry, Mapping};
use super::furniture::is_furniture;
use super::grid::{Column, strip_heading};
use super::text::{first_word, is_capitals, is_prose, single_spaced};
use super::title::{self, Title};
use crate::diagnostic::Finding;
use crate::source::Cell;

/// Splits `AIM element: value` into its column and value.
pub fn field(line: &str) -> Option<(Column, &str)> {
    let (column, rest) = strip_heading(line.trim_start_matches(['|', ' ', '*']))?;
    let value = rest.trim_start().strip_prefix(':')?;
    let value = value.strip_prefix("**").unwrap_or(value).trim();
    // The bars of a table have a space beside them; those of `|entity|` have none.
    let value = value.strip_prefix("| ").unwrap_or(value);
    let value = value.strip_suffix(" |").unwrap_or(value);
    (column != Column::Title).then_some((column, value))
}

/// Reads clauses that were pasted as text.
pub fn read(page: &Cell, findings: &mut Vec<Finding>) -> Vec<Entry> {
    let lines = page.text().lines().map(str::trim);
    let lines: Vec<&str> = lines
        .filter(|line| !line.is_empty() && !is_furniture(line) && !is_rule(line))
        .collect();
    let is_numbered = lines.iter().any(|line| split_number(line).0.is_some());
    let mut clauses = Clauses::default();
    let mut open_field = None;
    for (index, &line) in lines.iter().enumerate() {
        let cell = page.part(line);
        let is_heading = if is_numbered {
            split_number(line).0.is_some()
        } else {
            Title::parse(&cell).is_some() && opens_clause(&lines[index + 1..])
        };
        if let Some((column, value)) = field(line) {
            clauses.field(column, &page.part(value));
            open_field = Some(column);
        } else if is_heading {
            clauses.heading(&cell);
            open_field = None;
        } else if open_field.is_some() && !title::is_description(line) {
            let value = line.strip_suffix(" |").unwrap_or(line);
            clauses.continue_field(&page.part(value));
        } else {
            clauses.paragraph(&cell);
            open_field = None;
        }
    }
    clauses.finish(findings)
}

/// Whether a line only draws the border of a table.
fn is_rule(line: &str) -> bool {
    line.len() > 2 && line.chars().all(|c| "|-:+= ".contains(c))
}

/// Whether these lines are what follows a heading: descriptions, and then the first field.
fn opens_clause(lines: &[&str]) -> bool {
    let first = lines.iter().find(|line| !title::is_description(line));
    matches!(
        first.and_then(|line| field(line)),
        Some((Column::Element, _))
    )
}

/// Splits `5.1.2 Title` into its number and title.
fn split_number(heading: &str) -> (Option<&str>, &str) {
    let (number, title) = first_word(heading.trim_start().trim_start_matches('#'));
    let number = number.trim_end_matches('.');
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    if number.contains('.') && number.split('.').all(is_digits) {
        (Some(number), title)
    } else {
        (None, heading)
    }
}

/// Collects clauses in the order of the page.
#[derive(Default)]
pub struct Clauses {
    clauses: Vec<Clause>,
}

#[derive(Default)]
struct Clause {
    number: Option<String>,
    title: Cell,
    groups: Vec<Group>,
}

/// Descriptions and the fields after them. A module has one group for each alternative.
#[derive(Default)]
struct Group {
    cases: Vec<Case>,
    fields: Vec<(Column, Cell)>,
}

/// The clause of an object, which the clauses after it may stand under.
struct Parent {
    number: Option<String>,
    /// The entry of an object without fields, which counts only if it has attributes.
    waiting: Option<Entry>,
}

impl Clauses {
    /// Starts a clause.
    pub fn heading(&mut self, heading: &Cell) {
        let (number, title) = split_number(heading.text());
        self.clauses.push(Clause {
            number: number.map(str::to_owned),
            title: heading.part(title),
            groups: Vec::new(),
        });
    }

    /// Adds text between the fields. Only case descriptions and the end of a title count.
    pub fn paragraph(&mut self, paragraph: &Cell) {
        let Some(clause) = self.clauses.last_mut() else {
            return;
        };
        let text = paragraph.text().trim();
        if title::label(text).is_some() {
            let group = clause.group(|group| group.fields.is_empty());
            group.cases.extend(title::split_cases(paragraph).1);
        } else if let Some(group) = clause.groups.last_mut() {
            if let (Some(case), []) = (group.cases.last_mut(), &group.fields[..])
                && (case.text.is_empty() || text.starts_with(char::is_lowercase))
            {
                let space = if case.text.is_empty() || text.is_empty() {
                    ""
                } else {
                    " "
                };
                case.text.push_str(space);
                case.text.push_str(&single_spaced(text));
            }
        } else {
            let last_word = clause.title.text().split_whitespace().next_back();
            let is_cut = last_word
                .is_none_or(|word| matches!(word, "to" | "or" | "(as") || word.ends_with(','));
            if is_cut || text.starts_with("(as") {
                clause.title.push_line(paragraph);
            }
        }
    }

    /// Adds a labelled field.
    pub fn field(&mut self, column: Column, value: &Cell) {
        if self.clauses.is_empty() {
            self.heading(&value.slice(0..0));
        }
        if let Some(clause) = self.clauses.last_mut() {
            // A second element starts another alternative.
            let fits = |group: &Group| column != Column::Element || !group.has(column);
            clause.group(fits).fields.push((column, value.clone()));
        }
    }

    fn continue_field(&mut self, line: &Cell) {
        let group = self.clauses.last_mut().and_then(|c| c.groups.last_mut());
        if let Some((_, value)) = group.and_then(|group| group.fields.last_mut()) {
            value.push_line(line);
        }
    }

    /// The entries of the clauses that are mappings.
    pub fn finish(self, findings: &mut Vec<Finding>) -> Vec<Entry> {
        let mut entries = Vec::new();
        let mut parent: Option<Parent> = None;
        for clause in self.clauses {
            let maps = clause.groups.iter().any(Group::is_mapping);
            let is_under = parent.as_ref().and_then(|parent| {
                let rest = clause
                    .number
                    .as_ref()?
                    .strip_prefix(parent.number.as_ref()?);
                Some(rest.is_some_and(|rest| rest.starts_with('.')))
            });
            let Some(mut title) = Title::parse(&clause.title) else {
                let fields = clause.groups.iter().flat_map(|group| &group.fields);
                let mut cells = [&clause.title]
                    .into_iter()
                    .chain(fields.map(|field| &field.1));
                if let Some(first) = cells.find(|cell| maps && !cell.is_blank()) {
                    findings.push(title::unreadable(first));
                }
                if is_under == Some(false) {
                    parent = None;
                }
                continue;
            };
            let parent_maps = parent.as_ref().is_some_and(|p| p.waiting.is_none());
            if is_under == Some(true) && parent_maps && !is_capitals(clause.title.text().trim()) {
                title.is_object = false;
            }
            let (number, span) = (clause.number.clone(), title.span);
            let entry = clause.into_entry(title, maps);
            if entry.title.is_object {
                let mut waiting = Some(entry);
                if maps {
                    entries.extend(waiting.take());
                }
                parent = Some(Parent { number, waiting });
            } else if maps || (parent_maps && is_under == Some(true)) {
                match &mut parent {
                    Some(parent) => {
                        entries.extend(parent.waiting.take());
                        entries.push(entry);
                    }
                    None => {
                        let message = "this clause stands under no object; the row is left out";
                        findings.push(Finding::warning("unreadable-row", span, message));
                    }
                }
            }
        }
        entries
    }
}

impl Clause {
    /// The last group if it `fits`, or else a new one.
    fn group(&mut self, fits: impl Fn(&Group) -> bool) -> &mut Group {
        if !self.groups.last().is_some_and(fits) {
            self.groups.push(Group::default());
        }
        let last = self.groups.len() - 1;
        &mut self.groups[last]
    }

    fn into_entry(self, title: Title, maps: bool) -> Entry {
        let mut entry = Entry {
            title,
            ..Entry::default()
        };
        for group in self.groups {
            if group.is_mapping() {
                entry.mappings.push(group.mapping());
            }
            entry.cases.extend(group.cases);
        }
        if !maps {
            entry.mappings.push(Mapping::default());
        }
        entry
    }
}

impl Group {
    fn has(&self, column: Column) -> bool {
        self.fields.iter().any(|field| field.0 == column)
    }

    /// The introduction of a mapping clause has the same labels, each before its explanation.
    fn is_mapping(&self) -> bool {
        let explanations = self.fields.iter().filter(|field| is_prose(field.1.text()));
        (self.has(Column::Element) || self.has(Column::Path)) && explanations.count() < 2
    }

    fn mapping(&self) -> Mapping {
        let paths = self.fields.iter().filter(|field| field.0 == Column::Path);
        // AP238 often labels the element as a first reference path.
        let first_is_element = !self.has(Column::Element) && paths.count() > 1;
        let mut mapping = Mapping::default();
        for (index, (column, value)) in self.fields.iter().enumerate() {
            match column {
                Column::Path if index == 0 && first_is_element => mapping.element = value.clone(),
                _ => mapping.push(*column, value),
            }
        }
        if let [case] = &self.cases[..] {
            let mark = format!("#{}:", case.label);
            if !self
                .fields
                .iter()
                .any(|field| field.1.text().contains(&mark))
            {
                mapping.label = Some(Cell::new(&case.label, case.span));
            }
        }
        mapping
    }
}
