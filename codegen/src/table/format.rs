//! Tells the formats apart by content, and calls the reader of each.

use super::{Cell, Entry, Report, clauses, columns, map, pasted};

/// How the names of a module's files end, be they its mapping or not.
const MODULE_ENDINGS: [&str; 3] = ["xml", "yaml", "yml"];

/// A kind of table file.
#[derive(Clone, Copy, Debug, PartialEq)]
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
        } else if any_line(|line| columns::headings_in(line).len() > 1) {
            Self::Columns
        } else if any_line(clauses::is_element) {
            Self::Clauses
        } else if name.ends_with(".map") {
            Self::Map
        } else {
            Self::Unmarked
        }
    }

    /// Whether a file in a folder is worth reading.
    pub fn looks_like_table(self, name: &str, text: &str) -> bool {
        match self {
            Self::Map | Self::Xml | Self::Yaml => true,
            // A module's descriptions and its lists of changes speak of MIM elements too.
            _ if has_ending(name, &MODULE_ENDINGS) && !text.contains("<html") => false,
            Self::Columns | Self::Clauses => true,
            Self::Html | Self::Unmarked => {
                let text = text.to_ascii_lowercase();
                let names_element = text.contains("aim element") || text.contains("mim element");
                names_element || (self == Self::Unmarked && pasted::has_rows(&text))
            }
        }
    }

    /// The entries of a published layout; `None` for `.map`, which has blocks instead.
    pub fn read(self, page: &Cell, report: &mut Report) -> Option<Vec<Entry>> {
        Some(match self {
            Self::Map => return None,
            Self::Columns | Self::Unmarked => pasted::read(page, report),
            Self::Clauses => clauses::read(page, report),
            #[cfg(feature = "html")]
            Self::Html => super::html::read(page, report),
            #[cfg(feature = "xml")]
            Self::Xml => super::module::read(super::module::xml::parse(page), report),
            #[cfg(feature = "yaml")]
            Self::Yaml => super::module::read(super::module::yaml::parse(page, report), report),
            #[cfg(not(all(feature = "html", feature = "xml", feature = "yaml")))]
            _ => {
                let feature = format!("{self:?}").to_lowercase();
                let message = format!("reading this file needs the cargo feature `{feature}`");
                let help = format!(
                    "add `features = [\"{feature}\"]` to the dependency on stepmap-codegen, \
                     or convert the file with `stepmap import`"
                );
                report.error("feature-off", page.span(0..0), &message, &help);
                Vec::new()
            }
        })
    }
}

/// Whether a file's name promises text, so that it is not skipped in silence if it holds none.
pub fn is_text_name(name: &str) -> bool {
    has_ending(name, &["map", "txt", "tsv", "htm", "html"]) || has_ending(name, &MODULE_ENDINGS)
}

fn has_ending(name: &str, endings: &[&str]) -> bool {
    let end = name.rsplit('.').next().unwrap_or(name);
    endings.contains(&&*end.to_lowercase())
}
