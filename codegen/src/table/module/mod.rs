//! The mapping of a STEP module, in the STEPmod XML form or its YAML twin.
//!
//! Both have the same elements (`ae`, `aa`, `alt_map`), so both become one small tree first.

#[cfg(feature = "xml")]
pub mod xml;
#[cfg(feature = "yaml")]
pub mod yaml;

use super::Case;
use super::decode::refuse_controls;
use super::entry::{Entry, Mapping};
use super::grid::Column;
use super::limits::MAX_DEPTH;
use super::text::{is_name_char, single_spaced};
use super::title::{self, Title};
use crate::diagnostic::Finding;
use crate::source::{Cell, Span};

/// An XML element or attribute, or the value of a YAML key.
#[derive(Clone, Debug, Default)]
pub struct Node {
    name: String,
    span: Span,
    text: Cell,
    children: Vec<Node>,
}

impl Node {
    fn all<'a>(&'a self, name: &'a str) -> impl Iterator<Item = &'a Node> {
        self.children.iter().filter(move |child| child.name == name)
    }

    fn check_text(&self, findings: &mut Vec<Finding>) {
        refuse_controls(&self.text, findings);
        for child in &self.children {
            child.check_text(findings);
        }
    }

    /// The text of the children of that name. YAML has it under a further key, `content`.
    fn value(&self, name: &str) -> Option<Cell> {
        let mut value = Cell::default();
        for child in self.all(name) {
            for node in child.all("content").chain([child]) {
                value.push_line(&node.text.part(node.text.text().trim()));
            }
        }
        (!value.is_blank()).then_some(value)
    }
}

fn too_deep(span: Span) -> Finding {
    let message = format!("the nesting is deeper than the limit of {MAX_DEPTH}");
    Finding::error("limit", span, message)
}

/// The entries in a parsed file.
pub fn read(tree: Result<Node, Finding>, findings: &mut Vec<Finding>) -> Vec<Entry> {
    let mut entries = Vec::new();
    match tree {
        Ok(root) => {
            root.check_text(findings);
            collect(&root, &mut entries, findings);
        }
        Err(finding) => findings.push(finding),
    }
    entries
}

fn collect(node: &Node, entries: &mut Vec<Entry>, findings: &mut Vec<Finding>) {
    // A YAML file may be a bare list of objects.
    let is_listed = node.name.is_empty() && node.value("entity").is_some();
    if node.name != "ae" && !is_listed {
        for child in &node.children {
            collect(child, entries, findings);
        }
        return;
    }
    match entry(node, "entity") {
        Ok(object) => entries.push(object),
        Err(finding) => return findings.push(finding),
    }
    for attribute in node.all("aa") {
        match entry(attribute, "attribute") {
            Ok(attribute) => entries.push(attribute),
            Err(finding) => findings.push(finding),
        }
    }
}

/// The entry of an `ae` or `aa`, whose name is its value for `key`.
fn entry(node: &Node, key: &str) -> Result<Entry, Finding> {
    let invalid = |span, message: String| Finding::error("module-syntax", span, message);
    let not_a_name =
        |cell: &Cell| invalid(cell.origin(), format!("`{}` is not a name", cell.text()));
    let name = node.value(key);
    let name = name.ok_or_else(|| invalid(node.span, format!("`{key}` is missing here")))?;
    let targets = match node.value("assertion_to") {
        Some(to) if to.text() != "*" => title::names(to.text()).ok_or_else(|| not_a_name(&to))?,
        _ => Vec::new(),
    };
    let mut entry = Entry {
        title: Title {
            name: title::attribute_name(name.text()).ok_or_else(|| not_a_name(&name))?,
            is_object: key == "entity",
            owner: None,
            targets,
            span: name.origin(),
        },
        ..Entry::default()
    };

    let common = mapping(node);
    for alternative in node.all("alt_map") {
        let id = alternative.value("id");
        let included = || {
            alternative
                .value("alt_map.inc")
                .or_else(|| alternative.value("alt_map_inc"))
        };
        let label = id.clone().or_else(included);
        if let Some(label) = label
            .as_ref()
            .filter(|l| !l.text().chars().all(is_name_char))
        {
            return Err(not_a_name(label));
        }
        if let Some(id) = id {
            let description = alternative.value("description").unwrap_or_default();
            entry.cases.push(Case {
                label: id.text().to_owned(),
                text: single_spaced(description.text()),
                name: None,
                meaning: Default::default(),
                span: id.origin(),
            });
        }
        let mut own = mapping(alternative);
        if own.element.is_blank() && common.path.is_blank() {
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
    let mut mapping = Mapping::default();
    for (column, name) in [
        (Column::Element, "aimelt"),
        (Column::Source, "source"),
        (Column::Rules, "rules"),
        (Column::Path, "refpath"),
        (Column::Path, "refpath_extend"),
    ] {
        mapping.push(column, &node.value(name).unwrap_or_default());
    }
    mapping.extends = node
        .all("refpath_extend")
        .find_map(|extension| extension.value("extended_select"));
    mapping
}
