//! Tables with a clause for each element: a heading, case descriptions, and labelled fields.
//!
//! ```text
//! 5.1.2.1 Crate to Lid (as top)
//! #1: if it is hinged
//! MIM element:    PATH
//! Reference path: product <- hinge.base
//! ```
//!
//! AP238 and the modules are published so. [`Clauses`] takes these parts from HTML or from text.

use super::boilerplate::{is_boilerplate, is_border};
use super::columns::strip_heading;
use super::text::{self, first_word, is_capitals, is_name_char, is_prose};
use super::{Case, Cell, Column, Entry, Mapping, Report, title};
use crate::vectors::{CollectVec, PushAll, Slices, joined};

/// Splits `AIM element: value` into its column and value.
fn field(line: &str) -> Option<(Column, &str)> {
    let (column, rest) = strip_heading(line.trim_start_matches(['|', ' ', '*']))?;
    let value = rest.trim_start().strip_prefix(':')?;
    let value = value.strip_prefix("**").unwrap_or(value).trim();
    // The bars of a table have a space beside them; those of `|entity|` have none.
    let value = value.strip_prefix("| ").unwrap_or(value);
    let value = value.strip_suffix(" |").unwrap_or(value);
    (column != Column::Title).then_some((column, value))
}

/// Whether a line is the field `AIM element:`, which only a clause has.
pub fn is_element(line: &str) -> bool {
    matches!(field(line), Some((Column::Element, _)))
}

/// Reads clauses that were pasted as text.
pub fn read(page: &Cell, report: &mut Report) -> Vec<Entry> {
    let lines = page.text().lines().map(str::trim);
    // A short line such as `=` is the end of a step that has wrapped.
    let is_dropped = |line: &str| is_boilerplate(line) || (line.len() > 2 && is_border(line));
    let lines = lines
        .filter(|line| !line.is_empty() && !is_dropped(line))
        .collect_vec();
    let is_numbered = lines.iter().any(|line| split_number(line).0.is_some());
    let mut clauses = Clauses::default();
    for (index, &line) in lines.iter().enumerate() {
        let cell = page.part(line);
        let is_heading = match is_numbered {
            true => split_number(line).0.is_some(),
            false => title::parse(&cell).is_some() && opens_clause(&lines[index + 1..]),
        };
        if let Some((column, value)) = field(line) {
            clauses.field(column, &page.part(value));
        } else if is_heading {
            clauses.heading(&cell);
        } else if let (Some(value), false) = (clauses.open_field(), title::is_description(line)) {
            value.push_line(&page.part(line.strip_suffix(" |").unwrap_or(line)));
        } else {
            clauses.paragraph(&cell);
        }
    }
    clauses.finish(report)
}

/// Whether these lines are what follows a heading: descriptions, and then the first field.
fn opens_clause(lines: &[&str]) -> bool {
    let first = lines.iter().find(|line| !title::is_description(line));
    first.is_some_and(|line| is_element(line))
}

/// Splits `5.1.2 Title` into its number and title.
fn split_number(heading: &str) -> (Option<&str>, &str) {
    let (number, title) = first_word(heading.trim_start().trim_start_matches('#'));
    let number = number.trim_end_matches('.');
    let is_digits = |part: &str| !part.is_empty() && part.bytes().all(|b| b.is_ascii_digit());
    match number.contains('.') && number.split('.').all(is_digits) {
        true => (Some(number), title),
        false => (None, heading),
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
    /// The text between the title and the first description or field.
    introduction: String,
    groups: Vec<Group>,
}

/// Descriptions and the fields after them. A module has one group for each alternative.
#[derive(Default)]
struct Group {
    cases: Vec<Case>,
    fields: Vec<(Column, Cell)>,
}

impl Clauses {
    /// Starts a clause.
    pub fn heading(&mut self, heading: &Cell) {
        let (number, title) = split_number(heading.text());
        self.clauses.push(Clause {
            number: number.map(str::to_owned),
            title: heading.part(title),
            ..Clause::default()
        });
    }

    /// Adds text between the fields. Case descriptions, the end of a title and the
    /// introduction count.
    pub fn paragraph(&mut self, paragraph: &Cell) {
        let Some(clause) = self.clauses.last_mut() else {
            return;
        };
        let text = paragraph.text().trim();
        if title::label(text).is_some() {
            let group = clause.group(|group| group.fields.is_empty());
            group.cases.push_all(title::split_cases(paragraph).1);
        } else if let Some(group) = clause.groups.last_mut() {
            if let (Some(case), []) = (group.cases.last_mut(), &group.fields[..])
                && (case.text.trim().is_empty() || text.starts_with(char::is_lowercase))
            {
                case.text.extend([" ", text]);
            }
        } else if clause.title.is_blank()
            || title::is_unfinished(&clause.title)
            || text.starts_with("(as")
        {
            clause.title.push_line(paragraph);
        } else {
            clause.introduction.extend([text, " "]);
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

    /// The value of the last field, unless a heading or a description has come after it.
    fn open_field(&mut self) -> Option<&mut Cell> {
        let group = self.clauses.last_mut()?.groups.last_mut()?;
        Some(&mut group.fields.last_mut()?.1)
    }

    /// The entries of the clauses that are mappings.
    pub fn finish(self, report: &mut Report) -> Vec<Entry> {
        let mut entries = Vec::new();
        // The number of the last object's clause. An object without fields is held back, since it
        // counts only if it has attributes.
        let (mut parent, mut held_back): (Option<Option<String>>, Option<Entry>) = (None, None);
        for clause in self.clauses {
            let maps = clause.groups.iter().any(Group::is_mapping);
            let numbers = clause.number.as_ref().zip(parent.iter().flatten().next());
            let is_under = numbers.map(|(own, parent)| own.starts_with(&format!("{parent}.")));
            let Some(mut entry) = title::parse(&clause.title) else {
                let values = clause
                    .groups
                    .flat_map_vec(|it| it.fields.map_vec(|field| &field.1));
                let cells = joined(vec![&clause.title], values);
                if let Some(first) = cells.iter().find(|cell| maps && !cell.is_blank()) {
                    title::unreadable(first, report);
                }
                parent.take_if(|_| is_under == Some(false));
                continue;
            };
            let is_in_mapping = is_under == Some(true) && held_back.is_none();
            entry.is_object &= !is_in_mapping || is_capitals(clause.title.text().trim());
            if entry.is_object {
                parent = Some(clause.number.clone());
                held_back = Some(clause.fill(entry));
                entries.push_all(held_back.take_if(|_| maps));
            } else if maps && parent.is_none() {
                let message = "no object stands above this attribute, so it is left out";
                let help = "include the object's clause, whose title starts with a capital";
                report.warn("unreadable-row", entry.span, message, help);
            } else if maps || is_in_mapping {
                entries.push_all(held_back.take());
                entries.push(clause.fill(entry));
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

    /// Gives the entry of its title all that stands under it.
    fn fill(self, mut entry: Entry) -> Entry {
        let groups = self.groups.iter().filter(|group| group.is_mapping());
        entry.mappings = groups.map(Group::mapping).collect_vec();
        if entry.mappings.is_empty() {
            entry.mappings.push(Mapping::default());
        }
        entry.home_module = home_module(&self.introduction);
        entry.cases = self.groups.flat_map_vec(|it| it.cases.clone());
        entry
    }
}

/// Reads `This application object, Crate, is defined in the module packaging.`
fn home_module(introduction: &str) -> Option<String> {
    let text = text::single_spaced(introduction).to_lowercase();
    let (_, rest) = text.split_once("is defined in the module ")?;
    text::lower_case_name(rest.split(|c| !is_name_char(c)).next()?)
}

impl Group {
    fn has(&self, column: Column) -> bool {
        self.fields.iter().any(|field| field.0 == column)
    }

    /// The introduction of a mapping clause has the same labels, each before its explanation.
    fn is_mapping(&self) -> bool {
        let explanations = self.fields.count_if(|field| is_prose(field.1.text()));
        (self.has(Column::Element) || self.has(Column::Path)) && explanations < 2
    }

    fn mapping(&self) -> Mapping {
        let paths = self.fields.count_if(|field| field.0 == Column::Path);
        // AP238 often labels the element as a first reference path.
        let first_is_element = !self.has(Column::Element) && paths > 1;
        let mut mapping = Mapping::default();
        for (index, (column, value)) in self.fields.iter().enumerate() {
            match column {
                Column::Path if index == 0 && first_is_element => mapping.element = value.clone(),
                _ => mapping.push(*column, value),
            }
        }
        if let [case] = &self.cases[..] {
            let mark = format!("#{}:", case.label);
            let mut values = self.fields.iter().map(|field| field.1.text());
            if !values.any(|value| value.contains(&mark)) {
                mapping.label = Some(Cell::new(&case.label, case.span));
            }
        }
        mapping
    }
}
