//! Doc comments from tables. A table's text stays text: it never becomes markup or a doctest.

use proc_macro2::{Ident, TokenStream};
use quote::quote;
use syn::ext::IdentExt;

use super::derives::STANDARD_DERIVES;
use crate::table::{Case, Row};

/// The lines of a doc comment.
#[derive(Default)]
pub struct Doc {
    lines: Vec<String>,
}

/// Without the characters that could hide or reorder code on a reviewer's screen.
fn printable(text: &str) -> String {
    let is_hidden = |character: char| {
        character.is_control()
            || matches!(character, '\u{200b}'..='\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}')
    };
    text.chars()
        .map(|character| if is_hidden(character) { ' ' } else { character })
        .collect()
}

/// A table's words as one line of Markdown that shows just them.
pub fn plain(text: &str) -> String {
    let line = printable(text)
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
    format!("`{}`", printable(name).replace('`', "'"))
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

impl Doc {
    /// Adds a paragraph of Markdown, unless it is empty.
    pub fn paragraph(&mut self, markdown: impl Into<String>) -> &mut Self {
        let markdown = markdown.into();
        if !markdown.is_empty() {
            self.block([markdown]);
        }
        self
    }

    fn block(&mut self, lines: impl IntoIterator<Item = String>) {
        self.lines
            .extend((!self.lines.is_empty()).then(String::new));
        self.lines.extend(lines);
    }

    /// Adds the descriptions of cases as a list.
    pub fn cases(&mut self, cases: &[Case]) -> &mut Self {
        if !cases.is_empty() {
            self.block(cases.iter().map(|case| {
                format!("- Case {}: {}", plain(&case.label), plain(&case.text))
                    .trim_end()
                    .to_owned()
            }));
        }
        self
    }

    /// Adds what a row says: its target, AIM element, source, rules and path.
    pub fn row(&mut self, row: &Row) -> &mut Self {
        let mut facts = Vec::new();
        if !row.targets.is_empty() {
            facts.push(format!(
                "To {}.",
                row.targets
                    .iter()
                    .map(|target| code(target))
                    .collect::<Vec<_>>()
                    .join(", ")
            ));
        }
        if !row.element.is_blank() {
            facts.push(format!(
                "AIM element: {}.",
                code(
                    &row.element
                        .text()
                        .split_whitespace()
                        .collect::<Vec<_>>()
                        .join(" ")
                )
            ));
        }
        let part = |source: &String| {
            if source.bytes().all(|byte| byte.is_ascii_digit()) {
                format!("ISO 10303-{source}")
            } else {
                plain(source)
            }
        };
        for (title, values) in [
            ("Source", row.sources.iter().map(part).collect::<Vec<_>>()),
            ("Rules", row.rules.iter().map(|rule| plain(rule)).collect()),
        ] {
            facts.extend((!values.is_empty()).then(|| format!("{title}: {}.", values.join(", "))));
        }
        self.paragraph(facts.join(" ")).cases(&row.cases);
        if !row.path.is_blank() {
            let longest_run = row
                .path
                .text()
                .split(|character| character != '`')
                .map(str::len)
                .max()
                .unwrap_or(0);
            let fence = "`".repeat(longest_run.max(2) + 1);
            let lines = row
                .path
                .text()
                .lines()
                .map(|line| printable(line).trim().to_owned());
            self.block(
                [format!("{fence}text")]
                    .into_iter()
                    .chain(lines)
                    .chain([fence]),
            );
        }
        self
    }

    /// The `#[doc]` attributes.
    pub fn tokens(&self) -> TokenStream {
        let lines = self.lines.iter().map(|line| {
            if line.is_empty() {
                String::new()
            } else {
                format!(" {line}")
            }
        });
        quote! { #(#[doc = #lines])* }
    }
}

/// A doc comment of one paragraph.
pub fn line(markdown: impl Into<String>) -> TokenStream {
    Doc::default().paragraph(markdown).tokens()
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
