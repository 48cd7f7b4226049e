//! Tells the formats apart by content, and calls the reader of each.

use super::entry::Entry;
use super::grid::{self, Column};
use super::{clauses, map, pasted};
use crate::diagnostic::Finding;
use crate::source::Cell;

/// A kind of table file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Format {
    Map,
    /// Pasted text under column headings.
    Columns,
    /// Pasted text with a clause for each element.
    Clauses,
    Html,
    Xml,
    Yaml,
    /// Text with no mark of any format. It may be rows that were pasted without their headings.
    Unmarked,
}

impl Format {
    /// The format of a text. Its name counts only if the content says nothing.
    pub fn of(name: &str, text: &str) -> Self {
        let any_line = |test: fn(&str) -> bool| text.lines().map(str::trim).any(test);
        if map::starts_like_map(text) {
            Self::Map
        } else if text.trim_start().starts_with('<') {
            let is_module = text.contains("<mapping_table") || text.contains("<ae ");
            if is_module { Self::Xml } else { Self::Html }
        } else if any_line(|line| line.starts_with("ae:") || line.starts_with("- entity:")) {
            Self::Yaml
        } else if any_line(|line| grid::headings_in(line).len() > 1) {
            Self::Columns
        } else if any_line(|line| matches!(clauses::field(line), Some((Column::Element, _)))) {
            Self::Clauses
        } else if name.ends_with(".map") {
            Self::Map
        } else {
            Self::Unmarked
        }
    }

    /// Whether a file in a folder is worth reading.
    pub fn looks_like_table(self, text: &str) -> bool {
        match self {
            Self::Html | Self::Unmarked => {
                let text = text.to_ascii_lowercase();
                let names_element = text.contains("aim element") || text.contains("mim element");
                names_element || (self == Self::Unmarked && pasted::has_rows(&text))
            }
            _ => true,
        }
    }

    /// The entries of a published layout; `None` for `.map`, which has blocks instead.
    pub fn read(self, page: &Cell, findings: &mut Vec<Finding>) -> Option<Vec<Entry>> {
        Some(match self {
            Self::Map => return None,
            Self::Columns | Self::Unmarked => pasted::read(page, findings),
            Self::Clauses => clauses::read(page, findings),
            #[cfg(feature = "html")]
            Self::Html => super::html::read(page, findings),
            #[cfg(feature = "xml")]
            Self::Xml => super::module::read(super::module::xml::parse(page), findings),
            #[cfg(feature = "yaml")]
            Self::Yaml => super::module::read(super::module::yaml::parse(page), findings),
            #[cfg(not(all(feature = "html", feature = "xml", feature = "yaml")))]
            _ => {
                let feature = format!("{self:?}").to_lowercase();
                let message = format!("reading this file needs the cargo feature `{feature}`");
                let help = format!(
                    "add `features = [\"{feature}\"]` to the dependency on stepmap-codegen, \
                     or convert the file with `stepmap import`"
                );
                let finding = Finding::error("feature-off", page.span(0..0), message);
                findings.push(finding.with_help(help));
                Vec::new()
            }
        })
    }
}

/// Whether a file's name promises text, so that it is not skipped in silence if it holds none.
pub fn is_text_name(name: &str) -> bool {
    let end = name.rsplit('.').next().unwrap_or(name).to_lowercase();
    ["map", "txt", "tsv", "htm", "html", "xml", "yaml", "yml"].contains(&end.as_str())
}
