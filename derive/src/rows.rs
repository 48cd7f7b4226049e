//! A struct's attributes become the rows of a table, and findings about rows become errors on
//! those attributes.
//!
//! Each string literal counts as a source file of its own, so a finding's place names its literal.

use std::collections::HashMap;
use std::path::{Path, PathBuf};

use stepmap_codegen::view::{
    Cell, FileId, Finding, Input, Loader, Row, Sources, Span, Table, suggestion,
};
use stepmap_codegen::{Diagnostic, Severity};
use syn::{Error, LitStr};

use crate::errors::{Errors, with_help};
use crate::input::Struct;

pub struct Rows {
    pub input: Input,
    /// The index of the struct's table.
    pub own: usize,
    pub literals: Literals,
}

/// Where each string literal stands, by the file that it counts as.
pub type Literals = HashMap<FileId, proc_macro2::Span>;

struct Places {
    sources: Sources,
    literals: Literals,
}

/// The file that a literal names.
pub fn file(literal: &LitStr, folder: &Path) -> syn::Result<PathBuf> {
    let (name, path) = (literal.value(), folder.join(literal.value()));
    let message = if path.is_file() {
        return Ok(path);
    } else if path.is_dir() {
        format!(
            "`{name}` is a folder, in which the compiler would not notice a new file; name each file"
        )
    } else {
        format!("there is no file `{name}` in the folder of the crate's Cargo.toml")
    };
    Err(Error::new(literal.span(), message))
}

impl Rows {
    pub fn new(input: &Struct, folder: &Path) -> syn::Result<Self> {
        let Input {
            sources,
            mut tables,
            ..
        } = load(&input.tables, folder)?;
        let mut places = Places {
            sources,
            literals: Literals::new(),
        };
        if let Some(entity) = &input.entity {
            let element = places.cell(entity);
            tables.objects.push(Table {
                name: input.object.text.clone(),
                span: element.origin(),
                own_rows: vec![Row {
                    span: element.origin(),
                    element,
                    ..Row::default()
                }],
                ..Table::default()
            });
        }
        let names = || tables.objects.iter().map(|table| table.name.as_str());
        let name = &input.object.text;
        let Some(own) = names().position(|other| other == name) else {
            let help = suggestion(name, names()).map_or(String::new(), |help| format!("{help} "));
            let help = format!("{help}`#[aim(object = \"..\")]` names the object");
            let message = with_help(format!("the table has no object `{name}`"), Some(help));
            return Err(Error::new(input.object.span, message));
        };
        let table = &mut tables.objects[own];
        for condition in &input.conditions {
            narrow(table, &places.cell(condition));
        }
        // The first default for an attribute counts.
        let defaults = input.defaults.iter().map(|default| places.cell(default));
        table.defaults.splice(0..0, defaults);
        for field in &input.fields {
            let Some(path) = &field.path else { continue };
            let (path, attribute) = (places.cell(path), field.attribute.text.clone());
            table
                .attribute_rows
                .retain(|row| row.attribute != attribute);
            let target = field
                .ty
                .element
                .is_reference()
                .then(|| field.bound().target());
            table.attribute_rows.push(Row {
                attribute,
                targets: target.into_iter().collect(),
                span: path.origin(),
                path,
                ..Row::default()
            });
        }
        let Places { sources, literals } = places;
        Ok(Self {
            input: Input {
                sources,
                tables,
                findings: Vec::new(),
            },
            own,
            literals,
        })
    }
}

/// Adds a condition to every alternative of the object's own row.
fn narrow(table: &mut Table, condition: &Cell) {
    let span = condition.origin();
    if table.own_rows.is_empty() {
        table.own_rows.push(Row::default());
    }
    for row in &mut table.own_rows {
        // The line breaks end any comment.
        row.path.push("\n{", Span { end: 0, ..span });
        row.path.append(condition);
        row.path.push(
            "\n}",
            Span {
                start: span.end,
                ..span
            },
        );
        row.span = span;
    }
}

/// Whether a place is in the title or in a cell of a row.
pub fn is_in(row: &Row, place: Span) -> bool {
    let cells = [&row.element, &row.path, &row.copy];
    row.span == place || cells.into_iter().any(|cell| is_in_cell(cell, place))
}

/// Whether a place starts in a cell, whose pieces may come from several files.
pub fn is_in_cell(cell: &Cell, place: Span) -> bool {
    let holds =
        |span: Span| span.file == place.file && (span.start..span.end).contains(&place.start);
    (0..cell.text().len()).any(|at| holds(cell.span(at..at + 1)))
}

impl Places {
    fn cell(&mut self, literal: &LitStr) -> Cell {
        let text = literal.value();
        let file = self.sources.add(String::new(), text.clone());
        self.literals.insert(file, literal.span());
        Cell::new(&text, Span::new(file, 0..text.len()))
    }
}

/// Reads the table files. Their warnings are dropped, since a macro cannot warn.
fn load(literals: &[LitStr], folder: &Path) -> syn::Result<Input> {
    let (mut errors, mut loader) = (Errors::default(), Loader::default());
    for literal in literals {
        loader.add_path(&file(literal, folder)?);
    }
    let input = loader.finish();
    for finding in input
        .findings
        .iter()
        .filter(|it| it.severity == Severity::Error)
    {
        let name = Path::new(input.sources.name(finding.span.file));
        let named = literals.iter().find(|it| folder.join(it.value()) == name);
        errors.on(
            named.unwrap_or(&literals[0]),
            in_file(finding, &input.sources),
        );
    }
    errors.finish().map(|()| input)
}

/// The error on an attribute, if a finding is about one. That holds for a warning too: a macro
/// cannot warn, and the path may not say what was meant.
pub fn in_attribute(finding: &Finding, sources: &Sources, literals: &Literals) -> Option<Error> {
    let span = *literals.get(&finding.span.file)?;
    let text = sources.text(finding.span.file);
    let marked = text
        .get(finding.span.start..finding.span.end)
        .unwrap_or(text);
    let mut message = finding.message.clone();
    // The compiler can mark only the whole literal.
    if marked.trim() != text.trim() && !marked.is_empty() {
        let diagnostic = Diagnostic::new(finding, sources);
        let marked: Vec<&str> = marked.split_whitespace().collect();
        let line = if text.contains('\n') {
            format!(" in line {}", diagnostic.line())
        } else {
            String::new()
        };
        message += &format!("\nnote: at `{}`{line}", marked.join(" "));
    }
    Some(Error::new(span, with_help(message, finding.help.clone())))
}

/// The message for a finding in a table file, with the marked text.
pub fn in_file(finding: &Finding, sources: &Sources) -> String {
    // Here it is an error, so what the generator would do about it does not apply.
    let finding = Finding {
        consequence: None,
        ..finding.clone()
    };
    let shown = Diagnostic::new(&finding, sources).to_string();
    // The compiler puts its own `error:` in front.
    let after_code = shown.split_once("]: ");
    after_code.map_or(shown.clone(), |(_, rest)| rest.to_owned())
}
