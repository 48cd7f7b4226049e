//! What a validation found.

use std::fmt;

use stepmap_schema::{Order, PushAll};

use super::edition;
use crate::{Dictionary, Graph, Id};

/// A report displays this many findings of each rule.
const SHOWN: usize = 10;
/// A rule's text is wrapped after this many characters.
const WIDTH: usize = 100;

/// How much of a schema a [`Report`] covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Level {
    /// Entities and their combinations, attribute counts and types, aggregates and references.
    Structure,
    /// Structure, and the `WHERE`, `UNIQUE` and `INVERSE` constraints and global rules.
    Rules,
}

/// Displays as `structure` or `rules`.
impl fmt::Display for Level {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Structure => "structure",
            Self::Rules => "rules",
        })
    }
}

/// One place where a rule is broken, or could not be evaluated.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    rule: String,
    instance: Option<Id>,
    line: Option<usize>,
    message: String,
}

impl Finding {
    pub(crate) fn new(
        rule: impl Into<String>,
        instance: Option<Id>,
        message: impl Into<String>,
    ) -> Self {
        Self {
            rule: rule.into(),
            instance,
            line: None,
            message: message.into(),
        }
    }

    /// The rule: a labelled one such as `presentation_view_presented_once.wr1`, an attribute
    /// such as `product.name` whose declaration is not met, or one of `structure.entities`,
    /// `structure.combination`, `structure.references`, `structure.header` and `structure.order`.
    pub fn rule(&self) -> &str {
        &self.rule
    }

    /// The instance at fault. A global rule names one only where its form allows.
    pub fn instance(&self) -> Option<Id> {
        self.instance
    }

    /// The instance's line in the file that was opened, unless it was added since.
    pub fn line(&self) -> Option<usize> {
        self.line
    }

    /// What is wrong, without the rule and the place.
    pub fn message(&self) -> &str {
        &self.message
    }

    fn write_detail(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (self.instance, self.line) {
            (Some(id), Some(line)) => write!(f, "{id} (line {line}): {}", self.message),
            (Some(id), None) => write!(f, "{id}: {}", self.message),
            (None, _) => f.write_str(&self.message),
        }
    }
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: ", self.rule)?;
        self.write_detail(f)
    }
}

/// The result of a validation. It displays as its findings, grouped under each rule and its text,
/// and a summary. Only the first ten findings of a rule are shown; `{:#}` shows all.
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Report {
    level: Level,
    findings: Vec<Finding>,
    unevaluated: Vec<Finding>,
    /// Each rule that has findings and a text, with that text.
    texts: Vec<(String, String)>,
    notes: Vec<String>,
}

impl Report {
    pub(crate) fn new(
        level: Level,
        graph: &Graph,
        mut findings: Vec<Finding>,
        mut unevaluated: Vec<Finding>,
    ) -> Self {
        let prepare = |list: &mut Vec<Finding>| {
            list.order_by(|a, b| (&a.rule, a.instance).cmp(&(&b.rule, b.instance)));
            list.dedup();
            for finding in list {
                finding.line = finding.instance.and_then(|id| graph.instance(id)?.line());
            }
        };
        prepare(&mut findings);
        prepare(&mut unevaluated);
        Self {
            level,
            findings,
            unevaluated,
            texts: Vec::new(),
            notes: Vec::new(),
        }
    }

    /// Adds what there is to say about checking `graph` against `dictionary`.
    pub(crate) fn with_notes(mut self, graph: &Graph, dictionary: &Dictionary) -> Self {
        self.notes.push_all(edition::note(graph, dictionary));
        self.notes.push_all(dictionary.short_form_note());
        self
    }

    /// Adds the text of each rule that has findings.
    #[cfg(feature = "rules")]
    pub(crate) fn with_texts(mut self, text_of: impl Fn(&str) -> Option<String>) -> Self {
        let rules = by_rule(&self.findings).chain(by_rule(&self.unevaluated));
        let texts = rules.filter_map(|(rule, _)| Some((rule.to_owned(), text_of(rule)?)));
        self.texts = texts.collect();
        self
    }

    /// The EXPRESS text of a rule that has findings, such as `depth > 0.0` for `hole.wr1`.
    /// The checks of structure have none.
    pub fn rule_text(&self, rule: &str) -> Option<&str> {
        let (_, text) = self.texts.iter().find(|(name, _)| name == rule)?;
        Some(text)
    }

    /// What may explain findings, though it is none: that the file is of another edition than
    /// the dictionary, or that the schema is a short form without its imports.
    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    /// Which checks ran.
    pub fn level(&self) -> Level {
        self.level
    }

    /// Whether everything at this level was evaluated and holds.
    pub fn is_valid(&self) -> bool {
        self.findings.is_empty() && self.unevaluated.is_empty()
    }

    /// Where rules are broken, by rule and then by instance.
    pub fn findings(&self) -> &[Finding] {
        &self.findings
    }

    /// Each broken rule with its findings.
    pub fn by_rule(&self) -> impl Iterator<Item = (&str, &[Finding])> {
        by_rule(&self.findings)
    }

    /// Where a rule could not be evaluated, and why. Such a rule has not passed.
    pub fn unevaluated(&self) -> &[Finding] {
        &self.unevaluated
    }
}

fn by_rule(findings: &[Finding]) -> impl Iterator<Item = (&str, &[Finding])> {
    findings
        .chunk_by(|a, b| a.rule == b.rule)
        .map(|group| (group[0].rule(), group))
}

fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

fn write_rule_text(text: &str, f: &mut fmt::Formatter<'_>) -> fmt::Result {
    const LABEL: &str = "  rule:";
    f.write_str(LABEL)?;
    let mut column = LABEL.len();
    for word in text.split(' ') {
        if column > LABEL.len() && column + word.len() >= WIDTH {
            column = LABEL.len();
            write!(f, "\n{:column$}", "")?;
        }
        write!(f, " {word}")?;
        column += 1 + word.len();
    }
    writeln!(f)
}

impl fmt::Display for Report {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for &(list, note) in &[
            (&self.findings, ""),
            (&self.unevaluated, " (not evaluated)"),
        ] {
            for (rule, group) in by_rule(list) {
                writeln!(f, "{rule}{note}")?;
                if let Some(text) = self.rule_text(rule) {
                    write_rule_text(text, f)?;
                }
                let shown = if f.alternate() {
                    group.len()
                } else {
                    group.len().min(SHOWN)
                };
                for finding in &group[..shown] {
                    f.write_str("  ")?;
                    finding.write_detail(f)?;
                    writeln!(f)?;
                }
                if shown < group.len() {
                    writeln!(f, "  and {} more", group.len() - shown)?;
                }
            }
        }
        for note in &self.notes {
            writeln!(f, "note: {note}")?;
        }
        let checked = match self.level {
            Level::Structure => "structure only",
            Level::Rules => "structure and rules",
        };
        write!(
            f,
            "checked {checked}: {}",
            counted(self.findings.len(), "finding")
        )?;
        match by_rule(&self.unevaluated).count() {
            0 => Ok(()),
            rules => write!(f, ", {} not evaluated", counted(rules, "rule")),
        }
    }
}
