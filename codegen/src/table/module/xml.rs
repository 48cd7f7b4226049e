//! Parses STEPmod XML into the tree of a module. No DTD or other file is ever fetched.

use roxmltree::{Document, ParsingOptions};

use super::{Node, check_depth, syntax};
use crate::table::align::aligned;
use crate::table::{Cell, Result, error};

/// The attributes of one element. The parser compares each with all before it.
const MAX_ATTRIBUTES: usize = 256;

/// The root element.
pub fn parse(page: &Cell) -> Result<Node> {
    let text = page.text();
    // Nothing else lets a small XML file expand to a large one.
    if let Some((_, declaration)) = text.match_indices("<!ENTITY").next() {
        let message = "entity declarations are not read, since they can expand without bound";
        let help = "write the entity's text where it is used";
        return Err(error("limit", page.span_of(declaration), message, help));
    }
    if let Some(tag) = text.split('<').find(|tag| values_in(tag) > MAX_ATTRIBUTES) {
        let message = format!("the element has more than the limit of {MAX_ATTRIBUTES} attributes");
        let help = "look for a tag that lacks its `>`";
        return Err(error("limit", page.span_of(&tag[..0]), message, help));
    }
    let options = ParsingOptions {
        allow_dtd: true,
        ..ParsingOptions::default()
    };
    // The parser allows no space before the XML declaration.
    let page = &page.part(text.trim_start());
    let text = page.text();
    let document = Document::parse_with_options(text, options).map_err(|error| {
        let roxmltree::TextPos { row, col } = error.pos();
        let line = text.split('\n').nth((row as usize).saturating_sub(1));
        let line = line.unwrap_or(text);
        let column = line.char_indices().nth((col as usize).saturating_sub(1));
        let place = &line[column.map_or(line.len(), |(offset, _)| offset)..];
        let message = format!("the XML is not well formed: {error}");
        let help = "close every tag, and in text write `<` as `&lt;` and `&` as `&amp;`";
        syntax(page.span_of(&place[..0]), message, help)
    })?;
    convert(document.root_element(), page, 0)
}

/// How many quoted values the text after a `<` has before its tag ends.
fn values_in(tag: &str) -> usize {
    if tag.starts_with(['!', '?']) {
        return 0;
    }
    let (mut count, mut quote) = (0, None);
    for character in tag.chars() {
        match (quote, character) {
            (None, '>') => break,
            (None, '"' | '\'') => quote = Some(character),
            (Some(open), _) if open == character => (count, quote) = (count + 1, None),
            _ => {}
        }
    }
    count
}

fn convert(element: roxmltree::Node, page: &Cell, depth: usize) -> Result<Node> {
    let name = element.tag_name().name();
    let start = element.range().start;
    let mut node = Node::new(name, page.span(start..start + 1 + name.len()));
    check_depth(depth, node.span)?;
    for attribute in element.attributes() {
        let mut child = Node::new(attribute.name(), page.span(attribute.range()));
        child.text = aligned(attribute.value(), page, attribute.range_value());
        node.children.push(child);
    }
    // In these, markup only decorates the text.
    if let "aimelt" | "source" | "rules" | "refpath" | "refpath_extend" | "description" = name {
        for part in element.descendants() {
            if part.is_text() {
                let text = part.text().unwrap_or_default();
                node.text.append(&aligned(text, page, part.range()));
            } else if part.has_tag_name("br") || part.has_tag_name("p") {
                node.text.push_synthetic("\n");
            }
        }
    } else {
        for child in element.children().filter(roxmltree::Node::is_element) {
            node.children.push(convert(child, page, depth + 1)?);
        }
    }
    Ok(node)
}
