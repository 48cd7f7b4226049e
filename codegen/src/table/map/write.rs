//! Writes tables as a `.map` file, in the lowest version of the format that says the same.
//!
//! That is 1, unless a key of version 2 is needed, or a description has a set phrase that is not
//! meant as one.

use super::blocks::{COUNTS, FACTS, title};
use crate::table::text::single_spaced;
use crate::table::{Case, CaseMeaning, Row, Table, Tables, phrases};
use crate::vectors::CollectVec;

/// One level of indentation.
const STEP: &str = "  ";

/// The text of a `.map` file that loads as the same tables, apart from spans.
pub fn to_map(tables: &Tables) -> String {
    let mut writer = Writer::default();
    for default in &tables.defaults {
        writer.text.push('\n');
        writer.value(0, "default", default.text());
    }
    for table in &tables.objects {
        writer.table(table);
    }
    let version = if writer.needs_version_2 { 2 } else { 1 };
    format!("stepmap {version}\n{}", writer.text)
}

#[derive(Default)]
struct Writer {
    text: String,
    needs_version_2: bool,
}

impl Writer {
    fn line(&mut self, depth: usize, line: &str) {
        if !line.is_empty() {
            self.text.extend([&STEP.repeat(depth), line.trim_end()]);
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
        for (field, doc) in &table.field_docs {
            self.value(1, &format!("doc {field}"), &escaped(doc));
        }
        let module = table.home_module.as_deref();
        self.value(1, "home module", module.unwrap_or_default());
        self.needs_version_2 |= module.is_some() || !table.field_docs.is_empty();
        let supertypes: Vec<&str> = table
            .supertypes
            .iter()
            .map(|(name, _)| &**name)
            .collect_vec();
        self.value(1, "subtype of", &supertypes.join(", "));
        self.cases(1, &table.cases);
        // An empty `element:` would erase the mapping of the home module, if that is loaded first.
        if module.is_none() || !table.own_rows.is_empty() {
            self.columns(1, table.own_rows.first().unwrap_or(&Row::default()));
        }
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
            self.value(2, "copy", row.copy.text());
            self.columns(2, row);
        }
    }

    fn cases(&mut self, depth: usize, cases: &[Case]) {
        for case in cases {
            let name = case.name.as_ref().map(|name| format!(" as {name}"));
            let text = escaped(&single_spaced(&case.text));
            let key = format!("case #{}{}", case.label, name.unwrap_or_default());
            self.line(depth, &format!("{key}: {text}"));
            let meanings = [case.meaning, phrases::meaning(&case.text)];
            self.needs_version_2 |= meanings != [CaseMeaning::default(); 2];
        }
        for (key, fact) in FACTS {
            let holds = |case: &&Case| fact.set(case.meaning, true) == case.meaning;
            let label = |case: &Case| format!("#{}", case.label);
            let labels: Vec<String> = cases.iter().filter(holds).map(label).collect_vec();
            self.value(depth, key, &labels.join(", "));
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
    text.lines().map(line).collect_vec().join("\n")
}
