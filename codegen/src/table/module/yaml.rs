//! Parses mapping YAML into the tree of a module. The items of a list become children that all
//! have the list's key as their name, as repeated XML elements do.

use std::ops::Range;

use saphyr_parser::{Event, Parser, ScalarStyle::Plain, StrInput};

use stepmap_schema::Map;

use super::{Node, check_depth, syntax};
use crate::source::Span;
use crate::table::align::aligned;
use crate::table::{Cell, Report, Result};
use crate::vectors::PushAll;

/// The ways to write that a key has no value.
const NULLS: [&str; 3] = ["", "~", "null"];

/// A node whose children are the file's documents.
pub fn parse(page: &Cell, report: &mut Report) -> Result<Node> {
    let mut reader = Reader {
        page,
        parser: Parser::new_from_str(page.text()),
        offsets: page.text().char_indices().map(|(at, _)| at).collect(),
        anchors: Map::default(),
        report,
    };
    Ok(Node {
        children: reader.items(0)?,
        ..Node::default()
    })
}

struct Reader<'a> {
    page: &'a Cell,
    parser: Parser<'a, StrInput<'a>>,
    /// The byte at which each character starts; the parser counts characters.
    offsets: Vec<usize>,
    anchors: Map<usize, Vec<Node>>,
    report: &'a mut Report,
}

impl<'a> Reader<'a> {
    fn byte(&self, character: usize) -> usize {
        let offset = self.offsets.get(character).copied();
        offset.unwrap_or(self.page.text().len())
    }

    fn event(&mut self) -> Result<(Event<'a>, Range<usize>)> {
        match self.parser.next_event() {
            None => Ok((Event::StreamEnd, 0..0)),
            Some(Ok((event, span))) => {
                let range = self.byte(span.start.index())..self.byte(span.end.index());
                Ok((event, range))
            }
            Some(Err(error)) => {
                let at = self.byte(error.marker().index());
                let span = self.page.span(at..at);
                // The parser reads ahead in `[[[`, and so meets its own, higher limit first.
                if error.info() == "recursion limit exceeded" {
                    check_depth(usize::MAX, span)?;
                }
                let message = format!("the YAML is not well formed: {}", error.info());
                let help = "check the indentation; write a path after `|-`, on lines of its own";
                Err(syntax(span, message, help))
            }
        }
    }

    /// The values up to the end of a list, or of the file.
    fn items(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut items = Vec::new();
        while let Some(nodes) = self.value(depth)? {
            items.push_all(nodes);
        }
        Ok(items)
    }

    /// The nodes of the next value: several for a list. `None` at the end of a collection.
    fn value(&mut self, depth: usize) -> Result<Option<Vec<Node>>> {
        let (event, range) = self.event()?;
        let span = self.page.span(range.clone());
        check_depth(depth, span)?;
        let mut node = Node::new("", span);
        let (nodes, anchor) = match event {
            Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd => (Vec::new(), 0),
            Event::Scalar(text, Plain, anchor, _) if NULLS.contains(&&*text) => (vec![], anchor),
            Event::Scalar(text, _, anchor, _) => {
                node.text = aligned(&text, self.page, range);
                (vec![node], anchor)
            }
            Event::SequenceStart(anchor, _) => (self.items(depth + 1)?, anchor),
            Event::MappingStart(anchor, _) => {
                node.children = self.pairs(depth + 1)?;
                (vec![node], anchor)
            }
            Event::Alias(anchor) => {
                let Some(nodes) = self.anchors.get(&anchor).cloned() else {
                    let message = "the alias stands within the value that it names";
                    return Err(syntax(span, message, "write the value out here"));
                };
                self.count_copy(&nodes, depth, span)?;
                (nodes, 0)
            }
            _ => return Ok(None),
        };
        if anchor != 0 {
            self.count_copy(&nodes, depth, span)?;
            self.anchors.insert(anchor, nodes.clone());
        }
        Ok(Some(nodes))
    }

    fn pairs(&mut self, depth: usize) -> Result<Vec<Node>> {
        let mut children = Vec::new();
        while let Some(key) = self.value(depth)? {
            let name = key.first().map_or("", |key| key.text.text());
            // No key that is read is longer, and each item of a list gets a copy.
            let name = &name[..name.floor_char_boundary(32)];
            if name == "<<" {
                let message = "merge keys (`<<`) are not part of YAML 1.2, and are not read";
                return Err(syntax(key[0].span, message, "write the keys out here"));
            }
            for mut node in self.value(depth)?.unwrap_or_default() {
                node.name = name.to_owned();
                children.push(node);
            }
        }
        Ok(children)
    }

    /// Counts the size of a copy against the limit, and checks how deep it reaches.
    fn count_copy(&mut self, nodes: &[Node], depth: usize, span: Span) -> Result {
        nodes.iter().try_for_each(|node| {
            check_depth(depth, span)?;
            let size = size_of::<Node>() + node.text.size();
            self.report.copy(size, span)?;
            self.count_copy(&node.children, depth + 1, span)
        })
    }
}
