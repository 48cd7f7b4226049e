//! Writes tables as a `.map` file.

use super::overlay::title;
use super::{COUNTS, VERSION};
use crate::table::text::single_spaced;
use crate::table::{Case, Row, Table, Tables};

/// One level of indentation.
const STEP: &str = "  ";

/// The text of a `.map` file that loads as the same tables, apart from spans.
pub fn to_map(tables: &Tables) -> String {
    let mut writer = Writer::default();
    writer.line(0, &format!("stepmap {VERSION}"));
    for default in &tables.defaults {
        writer.text.push('\n');
        writer.value(0, "default", default.text());
    }
    for table in &tables.objects {
        writer.table(table);
    }
    writer.text
}

#[derive(Default)]
struct Writer {
    text: String,
}

impl Writer {
    fn line(&mut self, depth: usize, line: &str) {
        if !line.is_empty() {
            self.text.push_str(&STEP.repeat(depth));
            self.text.push_str(line.trim_end());
        }
        self.text.push('\n');
    }

    fn block(&mut self, depth: usize, keyword: &str, title: &str) {
        self.text.push('\n');
        self.line(depth, &format!("{keyword} {title}"));
    }

    /// Writes a key, unless its value is empty.
    fn value(&mut self, depth: usize, key: &str, value: &str) {
        if value.contains('\n') {
            self.line(depth, &format!("{key}:"));
            value.lines().for_each(|line| self.line(depth + 1, line));
        } else if !value.is_empty() {
            self.line(depth, &format!("{key}: {value}"));
        }
    }

    fn table(&mut self, table: &Table) {
        self.block(0, "object", &table.name);
        self.value(1, "doc", &escaped(&table.doc));
        let supertypes: Vec<&str> = table.supertypes.iter().map(|(name, _)| &**name).collect();
        self.value(1, "subtype of", &supertypes.join(", "));
        self.cases(1, &table.cases);
        self.columns(1, table.own_rows.first().unwrap_or(&Row::default()));
        for default in &table.defaults {
            self.value(1, "default", default.text());
        }
        for row in table.own_rows.iter().skip(1) {
            self.block(0, "object", &table.name);
            self.columns(1, row);
        }
        for row in &table.attribute_rows {
            self.block(1, "attribute", &title(&row.attribute, &row.targets));
            self.value(2, "doc", &escaped(&row.doc));
            self.cases(2, &row.cases);
            if let Some((count, _)) = COUNTS.iter().find(|(_, count)| Some(*count) == row.count) {
                self.value(2, "count", count);
            }
            if !row.copy.is_blank() {
                self.value(2, "copy", row.copy.text());
            }
            self.columns(2, row);
        }
    }

    fn cases(&mut self, depth: usize, cases: &[Case]) {
        for case in cases {
            let name = case.name.as_ref().map(|name| format!(" as {name}"));
            let text = escaped(&single_spaced(&case.text));
            self.line(
                depth,
                &format!("case #{}{}: {text}", case.label, name.unwrap_or_default()),
            );
        }
    }

    fn columns(&mut self, depth: usize, row: &Row) {
        if row.element.is_blank() && row.path.is_blank() {
            // Without it, the block would amend a row instead of being one.
            self.line(depth, "element:");
        }
        self.value(depth, "element", row.element.text());
        self.value(depth, "source", &row.sources.join(", "));
        self.value(depth, "rules", &row.rules.join(", "));
        self.value(depth, "path", row.path.text());
    }
}

/// Protects the lines of free text that would be read as a comment or lose a backslash.
fn escaped(text: &str) -> String {
    let line = |line: &str| {
        let is_special = line.trim_start().starts_with("--") || line.starts_with('\\');
        format!("{}{line}", if is_special { "\\" } else { "" })
    };
    text.lines().map(line).collect::<Vec<_>>().join("\n")
}
