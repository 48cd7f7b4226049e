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
use crate::vectors::{CollectVec, PushAll, Slices, joined};

/// How long the lines of a path may grow by joining.
const PATH_WIDTH: usize = 92;

/// A table's words as one line of Markdown that shows just them.
pub fn plain(text: &str) -> String {
    let (line, mut escaped) = (one_line(&printable(text, Medium::Comment)), String::new());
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

fn one_line(text: &str) -> String {
    text.split_whitespace().collect_vec().join(" ")
}

/// A name as inline code.
pub fn code(name: &str) -> String {
    format!("`{}`", printable(name, Medium::Comment).replace('`', "'"))
}

/// A link to a generated type.
pub fn link(name: &Ident) -> String {
    match name.unraw().to_string() {
        // Rustdoc would not know whether the type is meant or the derive macro of that name.
        name if STANDARD_DERIVES.contains(&name.as_str()) => format!("[`type@{name}`]"),
        name => format!("[`{name}`]"),
    }
}

/// A doc comment of one paragraph.
pub fn line(markdown: &str) -> TokenStream {
    comment(&[markdown.to_owned()])
}

/// A doc comment of these blocks of Markdown, without the empty ones.
fn comment(blocks: &[String]) -> TokenStream {
    let mut lines = Vec::new();
    for block in blocks.iter().filter(|it| !it.is_empty()) {
        lines.push_all((!lines.is_empty()).then(String::new));
        for line in block.split('\n') {
            lines.push(format!("{}{line}", if line.is_empty() { "" } else { " " }));
        }
    }
    quote!(#(#[doc = #lines])*)
}

/// Words with a capital and a full stop.
pub fn sentence(words: &str) -> String {
    let mut rest = words.chars();
    let first = rest.next().unwrap_or_default().to_ascii_uppercase();
    format!("{first}{}.", rest.as_str())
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
    let (table, name) = (
        &compilation.tables.objects[object.table],
        code(&object.name),
    );
    let summary = match &*object.supertypes.map_vec(|it| code(it)).join(", ") {
        "" => format!("The application object {name}."),
        supertypes => format!("The application object {name}, a subtype of {supertypes}."),
    };
    let mut blocks = vec![plain(&table.doc), summary];
    if let Err(why) = &object.create {
        blocks.push(format!("It can be read but not written: {}.", plain(why)));
    }
    blocks.push(cases(&table.cases));
    comment(&joined(blocks, table.own_rows.flat_map_vec(row)))
}

/// What a field of `object` is, and how it is stored unless the struct that it is `inherited` from
/// says so.
pub fn field(
    compilation: &Compilation,
    object: &Object,
    field: &Field,
    inherited: Option<&Ident>,
) -> TokenStream {
    let tables = &compilation.tables.objects;
    let mut rows = match &field.origin {
        Origin::Rows(ids) => ids.map_vec(|&(table, row)| &tables[table].attribute_rows[row]),
        _ => Vec::new(),
    };
    let mut stated = rows.map_vec(|row| plain(&row.doc));
    // An object may describe a field that no row maps, for its subtypes too.
    for &table in compilation.plan.lineages[object.table].iter().rev() {
        for (name, doc) in &tables[table].field_docs {
            if rows.is_empty() && *name == field.name {
                stated.push(plain(doc));
            }
        }
    }
    let stated = stated.into_iter().find(|it| !it.is_empty());
    let summary = stated.unwrap_or_else(|| summary(compilation.schema(), field));
    if let Some(owner) = inherited {
        return line(&format!("{summary} Inherited from {}.", link(owner)));
    }
    let mut blocks = vec![summary];
    if field.is_many() && field.inner_place().is_some() {
        let usage = "One value serves all instances that need it; several go to them in turn.";
        blocks.push(usage.to_owned());
    }
    // The rows for languages all say the same, and the plain row's path is the one that counts.
    if rows.iter().any(|row| row.targets.is_empty()) {
        rows.retain(|row| !crate::resolve::is_language_row(row));
    }
    comment(&joined(blocks, rows.flat_map_vec(|it| row(it))))
}

/// What a field is, for a table that does not say: "Purpose: a text or none, in `group.description`."
fn summary(schema: Schema<'_>, field: &Field) -> String {
    if field.origin == Origin::Kind {
        return "Which of the table's cases the object is stored in.".to_owned();
    }
    let name = plain(&field.name.replace('_', " "));
    let values = field.variants.map_vec(value).join(" or ");
    let mut words = match field.count {
        Count::One => format!("{name}: {values}"),
        Count::Optional => format!("{name}: {values}, or none"),
        Count::Set => format!("{name}: a set, each {values}"),
        Count::List => format!("{name}: a list, each {values}"),
    };
    if let Some(&attribute) = field.origin.demanded().first() {
        let attribute = code(&schema.attribute_name(attribute));
        words += &format!(". No row maps {attribute}, but the schema demands it");
    }
    sentence(&words)
}

/// The descriptions of cases, as a list.
fn cases(cases: &[Case]) -> String {
    let items = cases.map_vec(|it| format!("- Case {}: {}", plain(&it.label), plain(&it.text)));
    items.map_vec(|it| it.trim_end()).join("\n")
}

/// The blocks for what a row says: its target, AIM element, source, rules, cases and path.
fn row(row: &Row) -> Vec<String> {
    let element = Some(one_line(row.element.text())).filter(|it| !matches!(&**it, "" | "PATH"));
    let source = |it: &String| match it.bytes().all(|it| it.is_ascii_digit()) {
        true => format!("ISO 10303-{it}"),
        false => plain(it),
    };
    let mut facts = Vec::new();
    for (title, values) in [
        ("To", row.targets.map_vec(|it| code(it))),
        ("AIM element:", element.as_slice().map_vec(|it| code(it))),
        ("Source:", row.sources.map_vec(source)),
        ("Rules:", row.rules.map_vec(|it| plain(it))),
    ] {
        if !values.is_empty() {
            facts.push(format!("{title} {}.", values.join(", ")));
        }
    }
    let path = (!row.path.is_blank()).then(|| fenced(row.path.text()));
    vec![facts.join(" "), cases(&row.cases), path.unwrap_or_default()]
}

/// A path as a block of code. The standards break the line after each operator; joined, a step
/// reads as one.
fn fenced(path: &str) -> String {
    let mut lines: Vec<String> = Vec::new();
    let goes_on = |line: &str| line.ends_with(['>', '-', '=']) && !line.contains("--");
    for line in path.lines() {
        let line = printable(line, Medium::Comment).trim().to_owned();
        match lines.last_mut() {
            Some(last) if goes_on(last) && last.len() + line.len() < PATH_WIDTH => {
                *last += &format!(" {line}")
            }
            _ => lines.push(line),
        }
    }
    let longest_run = path.split(|it| it != '`').map(str::len).max();
    let fence = "`".repeat(longest_run.unwrap_or(0).max(2) + 1);
    format!("{fence}text\n{}\n{fence}", lines.join("\n"))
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
