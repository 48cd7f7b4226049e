//! The mapping of a STEP module, in the STEPmod XML form or its YAML twin.
//!
//! Both have the same elements (`ae`, `aa`, `alt_map`), so both become one small tree first:
//!
//! ```text
//! <ae entity="Crate">             ae:
//!   <aimelt>product</aimelt>      - entity: Crate
//! </ae>                             aimelt: {content: product}
//! ```

#[cfg(feature = "xml")]
pub mod xml;
#[cfg(feature = "yaml")]
pub mod yaml;

use super::decode::refuse_controls;
use super::limits::MAX_DEPTH;
use super::text::{is_name_char, join_lines, lower_case_name};
use super::{Case, Cell, Entry, Mapping, Report, Result, error, title};
use crate::diagnostic::Finding;
use crate::source::Span;
use crate::vectors::PushAll;

/// An XML element or attribute, or the value of a YAML key.
#[derive(Clone, Default)]
pub struct Node {
    name: String,
    span: Span,
    text: Cell,
    children: Vec<Node>,
}

impl Node {
    fn new(name: &str, span: Span) -> Self {
        Self {
            name: name.to_owned(),
            span,
            ..Self::default()
        }
    }

    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Node> {
        self.children.iter().filter(move |child| child.name == name)
    }

    fn check_text(&self, report: &mut Report) {
        refuse_controls(&self.text, report);
        for child in &self.children {
            child.check_text(report);
        }
    }

    /// The text of the children of that name. YAML has it under a further key, `content`.
    fn value(&self, name: &str) -> Option<Cell> {
        let children = self.all(name);
        let nodes = children.flat_map(|child| child.all("content").chain([child]));
        let value = join_lines(nodes.map(|node| node.text.part(node.text.text().trim())));
        (!value.is_blank()).then_some(value)
    }
}

/// Refuses a node that lies too deep.
fn check_depth(depth: usize, span: Span) -> Result {
    if depth <= MAX_DEPTH {
        return Ok(());
    }
    let message = format!("the nesting is deeper than the limit of {MAX_DEPTH}");
    let help = "look for an element or a bracket that is not closed";
    Err(error("limit", span, message, help))
}

fn syntax(span: Span, message: impl Into<String>, help: &str) -> Finding {
    error("module-syntax", span, message, help)
}

/// The entries in a parsed file.
pub fn read(tree: Result<Node>, report: &mut Report) -> Vec<Entry> {
    report.findings.push_all(tree.as_ref().err().cloned());
    let root = tree.unwrap_or_default();
    root.check_text(report);
    let (mut entries, mut open) = (Vec::new(), vec![&root]);
    while let Some(node) = open.pop() {
        // A YAML file may be a bare list of objects.
        let is_listed = node.name.is_empty() && node.value("entity").is_some();
        if node.name != "ae" && !is_listed {
            open.push_all(node.children.iter().rev());
            continue;
        }
        let mut read = |node, key| entry(node, key, report).map_err(|e| report.findings.push(e));
        if let Ok(object) = read(node, "entity") {
            entries.push(object);
            entries.push_all(node.all("aa").flat_map(|node| read(node, "attribute")));
        }
    }
    entries
}

/// The entry of an `ae` or `aa`, whose name is its value for `key`.
fn entry(node: &Node, key: &str, report: &mut Report) -> Result<Entry> {
    let not_a_name = |cell: &Cell| {
        let message = format!("`{}` is not a name", cell.text());
        let help = "write one word of letters, digits and `_`";
        syntax(cell.origin(), message, help)
    };
    let help = "every `ae` names its `entity`, and every `aa` its `attribute`";
    let missing = || syntax(node.span, format!("`{key}` is missing here"), help);
    let name = node.value(key).ok_or_else(missing)?;
    let targets = match node.value("assertion_to") {
        Some(to) if to.text() != "*" => title::names(to.text()).ok_or_else(|| not_a_name(&to))?,
        _ => Vec::new(),
    };
    let module = node.value("original_module").unwrap_or_default();
    let mut entry = Entry {
        name: title::attribute_name(name.text()).ok_or_else(|| not_a_name(&name))?,
        is_object: key == "entity",
        targets,
        span: name.origin(),
        home_module: lower_case_name(module.text()),
        ..Entry::default()
    };

    let common = mapping(node);
    for alternative in node.all("alt_map") {
        let keys = ["id", "alt_map.inc", "alt_map_inc"];
        let label = keys.into_iter().find_map(|key| alternative.value(key));
        let is_wrong = |label: &&Cell| !label.text().chars().all(is_name_char);
        if let Some(label) = label.as_ref().filter(is_wrong) {
            return Err(not_a_name(label));
        }
        if let Some(id) = alternative.value("id") {
            let description = alternative.value("description").unwrap_or_default();
            entry.cases.push(Case {
                label: id.text().to_owned(),
                text: description.text().to_owned(),
                span: id.origin(),
                ..Case::default()
            });
        }
        let mut own = mapping(alternative);
        if own.element.is_blank() && common.path.is_blank() {
            report.copy(common.element.size(), alternative.span)?;
            own.element = common.element.clone();
        }
        if !own.is_blank() {
            entry.mappings.push(Mapping { label, ..own });
        }
    }
    if entry.mappings.is_empty() || !common.path.is_blank() {
        entry.mappings.insert(0, common);
    }
    Ok(entry)
}

fn mapping(node: &Node) -> Mapping {
    let column = |name| node.value(name).unwrap_or_default();
    let mut extensions = node.all("refpath_extend");
    Mapping {
        label: None,
        element: column("aimelt"),
        sources: column("source"),
        rules: column("rules"),
        path: join_lines([column("refpath"), column("refpath_extend")]),
        extends: extensions.find_map(|extension| extension.value("extended_select")),
    }
}
