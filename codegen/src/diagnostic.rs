//! What the generator has to say about a table.

mod rendered;

pub use rendered::Diagnostic;

use stepmap_schema::{Map, Order};

use crate::source::{Sources, Span};
use crate::vectors::CollectVec;

/// How bad a finding is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Severity {
    /// Code is generated all the same.
    Warning,
    /// No code is generated.
    Error,
}

/// A finding at a place in a table, before it is rendered.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    /// How bad it is.
    pub severity: Severity,
    /// The kind of finding, in kebab case; stable, for tools to match on.
    pub code: &'static str,
    /// The cause.
    pub message: String,
    /// What the generator does about it: "this row is left out".
    pub consequence: Option<String>,
    /// The text to mark.
    pub span: Span,
    /// What to do about it.
    pub help: Option<String>,
}

impl Finding {
    /// A finding that stops code generation.
    pub fn error(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Error,
            code,
            message: message.into(),
            consequence: None,
            span,
            help: None,
        }
    }

    /// A finding that does not.
    pub fn warning(code: &'static str, span: Span, message: impl Into<String>) -> Self {
        Self {
            severity: Severity::Warning,
            ..Self::error(code, span, message)
        }
    }

    /// Says what the generator does about it.
    pub(crate) fn costing(mut self, consequence: impl Into<String>) -> Self {
        self.consequence = Some(consequence.into());
        self
    }

    /// Adds advice, unless it has some.
    pub(crate) fn or_help(mut self, help: &str) -> Self {
        self.help.get_or_insert_with(|| help.to_owned());
        self
    }

    /// Adds advice.
    pub fn with_help(mut self, help: impl Into<Option<String>>) -> Self {
        self.help = help.into();
        self
    }
}

/// Sorts findings by place, and keeps the first of those that say the same. It names the other places.
pub fn group_by_cause(mut findings: Vec<Finding>, sources: &Sources) -> Vec<Finding> {
    findings.order_by(|one, other| (one.span, &one.message).cmp(&(other.span, &other.message)));
    let (mut kept, mut places, mut index) = (Vec::new(), Vec::new(), Map::default());
    for finding in findings {
        let Span { file, start, .. } = finding.span;
        let place = format!("{}:{}", sources.name(file), sources.line_at(file, start).0);
        let cause = (finding.code, &finding.message, &finding.consequence);
        let group = *index.get_or_insert(format!("{cause:?}"), kept.len());
        if group == kept.len() {
            kept.push(finding);
            places.push(vec![place]);
        } else if places[group].last() != Some(&place) {
            places[group].push(place);
        }
    }
    for (finding, places) in kept.iter_mut().zip(places) {
        if places.len() > 1 {
            let help = finding.help.take().map_or(String::new(), |it| it + "; ");
            finding.help = Some(format!("{help}the same holds at {}", listed(&places[1..])));
        }
    }
    kept
}

/// Advice for a misspelt name.
pub fn suggestion<'a>(name: &str, known: impl IntoIterator<Item = &'a str>) -> Option<String> {
    // So that the search is compiled once, not for each caller's iterator.
    let known: &mut dyn Iterator<Item = &str> = &mut known.into_iter();
    stepmap_schema::closest(name, known).map(|similar| format!("did you mean `{similar}`?"))
}

/// The message for an option that names nothing in the tables.
pub fn unknown_name<'a>(
    option: &str,
    name: &str,
    known: impl IntoIterator<Item = &'a str>,
) -> String {
    let help = suggestion(name, known).map_or(String::new(), |help| format!("; {help}"));
    format!("`{option}` names `{name}`, which the tables do not have{help}")
}

/// Names for a message: "`a`, `b` and 7 more".
pub fn listed(names: &[impl AsRef<str>]) -> String {
    const SHOWN: usize = 5;
    let shown: Vec<&str> = names.iter().take(SHOWN).map(AsRef::as_ref).collect_vec();
    let more = (names.len() > SHOWN).then(|| format!(" and {} more", names.len() - SHOWN));
    format!("`{}`{}", shown.join("`, `"), more.unwrap_or_default())
}

/// "a `group`", or "an `action`".
pub fn with_article(code: &str) -> String {
    let name = code.trim_start_matches('`');
    let is_vowel = name.starts_with(['a', 'e', 'i', 'o']);
    format!("{} {code}", if is_vowel { "an" } else { "a" })
}
