//! Doc comments from tables. A table's text stays text: it never becomes markup or a doctest.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use stepmap_schema::{Medium, printable};
use syn::ext::IdentExt;

use super::derives::STANDARD_DERIVES;
use crate::compilation::Compilation;
use crate::diagnostic::with_article;
use crate::pattern::Schema;
use crate::plan::{Field, Object, Origin, Target, ValueType, Variant};
use crate::table::{Case, Count, Row};

/// How long the lines of a path may grow by joining.
const PATH_WIDTH: usize = 92;

/// The lines of a doc comment.
#[derive(Default)]
struct Doc {
    lines: Vec<String>,
}

/// A table's words as one line of Markdown that shows just them.
pub fn plain(text: &str) -> String {
    let line = printable(text, Medium::Comment)
        .split_whitespace()
        .collect::<Vec<_>>()
        .join(" ");
    let mut escaped = String::new();
    for (index, character) in line.char_indices() {
        let opens_block = line[..index].chars().all(|before| before.is_ascii_digit())
            && "#-+.)=".contains(character);
        let is_url = character == ':' && line[index..].starts_with("://");
        let is_emphasis = character == '_' && !line[..index].ends_with(char::is_alphanumeric);
        if "\\`*[]<>~|&".contains(character) || opens_block || is_url || is_emphasis {
            escaped.push('\\');
        }
        escaped.push(character);
    }
    escaped
}

/// A name as inline code.
pub fn code(name: &str) -> String {
    format!("`{}`", printable(name, Medium::Comment).replace('`', "'"))
}

/// A link to a generated type.
pub fn link(name: &Ident) -> String {
    let name = name.unraw().to_string();
    // Rustdoc would not know whether the type is meant or the derive macro of that name.
    if STANDARD_DERIVES.contains(&name.as_str()) {
        format!("[`type@{name}`]")
    } else {
        format!("[`{name}`]")
    }
}

/// A doc comment of one paragraph.
pub fn line(markdown: impl Into<String>) -> TokenStream {
    Doc::default().paragraph(markdown).tokens()
}

/// Words with a capital and a full stop.
pub fn sentence(words: &str) -> String {
    let mut rest = words.chars();
    format!(
        "{}{}.",
        rest.next().unwrap_or_default().to_ascii_uppercase(),
        rest.as_str()
    )
}

/// "the `name` of `group`".
pub fn field_of(field: &Field) -> String {
    format!("the {} of {}", code(&field.name), code(&field.owner))
}

/// What a value of a variant is: "a text".
pub fn value(variant: &Variant) -> String {
    match &variant.ty {
        ValueType::Reference(Target::Aim(name) | Target::Object(name) | Target::Marker(name)) => {
            with_article(&code(name))
        }
        ty => ty.description().to_owned(),
    }
}

/// What an object is and how it is stored.
pub fn object(compilation: &Compilation, object: &Object) -> TokenStream {
    let (table, mut doc) = (&compilation.tables.objects[object.table], Doc::default());
    let supertypes: Vec<String> = object.supertypes.iter().map(|it| code(it)).collect();
    let subtype_of =
        (!supertypes.is_empty()).then(|| format!(", a subtype of {}", supertypes.join(", ")));
    doc.paragraph(plain(&table.doc));
    doc.paragraph(format!(
        "The application object {}{}.",
        code(&object.name),
        subtype_of.unwrap_or_default()
    ));
    if let Err(reason) = &object.create {
        doc.paragraph(format!(
            "It can be read but not written: {}.",
            plain(reason)
        ));
    }
    doc.cases(&table.cases);
    table.own_rows.iter().for_each(|row| doc.row(row));
    doc.tokens()
}

/// What a field of `object` is, and how it is stored unless the struct that it is `inherited` from
/// says so.
pub fn field(
    compilation: &Compilation,
    object: &Object,
    field: &Field,
    inherited: Option<&Ident>,
) -> TokenStream {
    let (tables, mut doc) = (&compilation.tables.objects, Doc::default());
    let ids = if let Origin::Rows(ids) = &field.origin {
        &ids[..]
    } else {
        &[]
    };
    let mut rows: Vec<&Row> = ids
        .iter()
        .map(|&(table, row)| &tables[table].attribute_rows[row])
        .collect();
    // An object may describe a field that no row maps, for its subtypes too.
    let lineage = compilation.plan.lineages[object.table].iter().rev();
    let described = lineage.filter(|_| rows.is_empty()).map(|&it| &tables[it]);
    let stated = described
        .flat_map(|it| &it.field_docs)
        .filter(|it| it.0 == field.name)
        .map(|it| &it.1);
    let words = rows
        .iter()
        .map(|row| &row.doc)
        .chain(stated)
        .map(|it| plain(it))
        .find(|it| !it.is_empty());
    let summary = words.unwrap_or_else(|| summary(compilation.schema(), field));
    if let Some(owner) = inherited {
        return line(format!("{summary} Inherited from {}.", link(owner)));
    }
    doc.paragraph(summary);
    if field.is_many() && field.inner_place().is_some() {
        doc.paragraph("One value serves all instances that need it; several go to them in turn.");
    }
    // The rows for languages all say the same, and the plain row's path is the one that counts.
    if rows.iter().any(|row| row.targets.is_empty()) {
        rows.retain(|row| !crate::resolve::is_language_row(row));
    }
    rows.iter().for_each(|row| doc.row(row));
    doc.tokens()
}

/// What a field is, for a table that does not say: "Purpose: a text or none, in `group.description`."
fn summary(schema: Schema<'_>, field: &Field) -> String {
    let values = field
        .variants
        .iter()
        .map(value)
        .collect::<Vec<_>>()
        .join(" or ");
    let values = match field.count {
        Count::One => values,
        Count::Optional => values + ", or none",
        Count::Set => format!("a set, each {values}"),
        Count::List => format!("a list, each {values}"),
    };
    let reason = match &field.origin {
        Origin::Kind => return "Which of the table's cases the object is stored in.".to_owned(),
        Origin::OwnAttribute(attributes) => attributes.first(),
        Origin::InnerAttribute(attribute) => Some(attribute),
        Origin::Rows(_) | Origin::Copy(_) => None,
    };
    let reason = reason.map(|&it| {
        format!(
            ". No row maps {}, but the schema demands it",
            code(&schema.attribute_name(it))
        )
    });
    sentence(&format!(
        "{}: {values}{}",
        plain(&field.name.replace('_', " ")),
        reason.unwrap_or_default()
    ))
}

impl Doc {
    /// Adds a paragraph of Markdown, unless it is empty.
    fn paragraph(&mut self, markdown: impl Into<String>) -> &mut Self {
        self.block(
            Some(markdown.into())
                .filter(|it| !it.is_empty())
                .into_iter()
                .collect(),
        );
        self
    }

    fn block(&mut self, lines: Vec<String>) {
        self.lines
            .extend((!self.lines.is_empty() && !lines.is_empty()).then(String::new));
        self.lines.extend(lines);
    }

    /// Adds the descriptions of cases as a list.
    fn cases(&mut self, cases: &[Case]) {
        let item = |case: &Case| {
            format!("- Case {}: {}", plain(&case.label), plain(&case.text))
                .trim_end()
                .to_owned()
        };
        self.block(cases.iter().map(item).collect());
    }

    /// Adds what a row says: its target, AIM element, source, rules and path.
    fn row(&mut self, row: &Row) {
        let element = row
            .element
            .text()
            .split_whitespace()
            .collect::<Vec<_>>()
            .join(" ");
        let part = |it: &String| {
            if it.bytes().all(|it| it.is_ascii_digit()) {
                format!("ISO 10303-{it}")
            } else {
                plain(it)
            }
        };
        let facts: [(&str, Vec<String>); 4] = [
            ("To", row.targets.iter().map(|it| code(it)).collect()),
            (
                "AIM element:",
                [element]
                    .iter()
                    .filter(|it| !matches!(it.as_str(), "" | "PATH"))
                    .map(|it| code(it))
                    .collect(),
            ),
            ("Source:", row.sources.iter().map(part).collect()),
            ("Rules:", row.rules.iter().map(|it| plain(it)).collect()),
        ];
        let facts = facts
            .iter()
            .filter(|it| !it.1.is_empty())
            .map(|(title, values)| format!("{title} {}.", values.join(", ")));
        self.paragraph(facts.collect::<Vec<_>>().join(" "))
            .cases(&row.cases);
        if row.path.is_blank() {
            return;
        }
        // The standards break the line after each operator; joined, a step reads as one.
        let mut lines: Vec<String> = Vec::new();
        for line in row
            .path
            .text()
            .lines()
            .map(|it| printable(it, Medium::Comment).trim().to_owned())
        {
            match lines.last_mut().filter(|it| {
                it.len() + line.len() < PATH_WIDTH
                    && it.ends_with(['>', '-', '='])
                    && !it.contains("--")
            }) {
                Some(last) => *last = format!("{last} {line}"),
                None => lines.push(line),
            }
        }
        let longest_run = row
            .path
            .text()
            .split(|it| it != '`')
            .map(str::len)
            .max()
            .unwrap_or(0);
        let fence = "`".repeat(longest_run.max(2) + 1);
        self.block([vec![format!("{fence}text")], lines, vec![fence]].concat());
    }

    /// The `#[doc]` attributes.
    fn tokens(&self) -> TokenStream {
        let lines = self.lines.iter().map(|line| {
            if line.is_empty() {
                String::new()
            } else {
                format!(" {line}")
            }
        });
        quote!(#(#[doc = #lines])*)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_in_a_table_stays_text() {
        assert_eq!(
            plain("# a [b](c) <i> ```\n    x_y \u{202e}"),
            r"\# a \[b\](c) \<i\> \`\`\` x_y"
        );
        assert_eq!(plain("1. see http://a"), r"1\. see http\://a");
    }
}
