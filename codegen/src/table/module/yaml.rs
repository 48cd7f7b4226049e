//! Parses mapping YAML into the tree of a module. The items of a list become children that all
//! have the list's key as their name, as repeated XML elements do.

use std::collections::HashMap;
use std::ops::Range;

use saphyr_parser::{Event, Parser, ScalarStyle, StrInput};

use super::{Node, too_deep};
use crate::diagnostic::Finding;
use crate::source::{Cell, Span};
use crate::table::align::aligned;
use crate::table::limits::{MAX_DEPTH, MAX_EXPANSION_BYTES};

/// A node whose children are the file's documents.
pub fn parse(page: &Cell) -> Result<Node, Finding> {
    let mut reader = Reader {
        page,
        parser: Parser::new_from_str(page.text()),
        offsets: page.text().char_indices().map(|(at, _)| at).collect(),
        anchors: HashMap::new(),
        budget: MAX_EXPANSION_BYTES,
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
    anchors: HashMap<usize, Vec<Node>>,
    /// How many bytes anchors and aliases may still copy.
    budget: usize,
}

impl<'a> Reader<'a> {
    fn byte(&self, character: usize) -> usize {
        let offset = self.offsets.get(character).copied();
        offset.unwrap_or(self.page.text().len())
    }

    fn event(&mut self) -> Result<(Event<'a>, Range<usize>), Finding> {
        loop {
            return match self.parser.next_event() {
                None => Ok((Event::StreamEnd, 0..0)),
                Some(Ok((
                    Event::StreamStart | Event::DocumentStart(_) | Event::DocumentEnd,
                    _,
                ))) => continue,
                Some(Ok((event, span))) => Ok((
                    event,
                    self.byte(span.start.index())..self.byte(span.end.index()),
                )),
                Some(Err(error)) => {
                    let at = self.byte(error.marker().index());
                    // The parser reads ahead in `[[[`, and so meets its own, higher limit first.
                    if error.info() == "recursion limit exceeded" {
                        return Err(too_deep(self.page.span(at..at)));
                    }
                    let message = format!("the YAML is not well formed: {}", error.info());
                    Err(Finding::error(
                        "module-syntax",
                        self.page.span(at..at),
                        message,
                    ))
                }
            };
        }
    }

    /// The values up to the end of a list, or of the file.
    fn items(&mut self, depth: usize) -> Result<Vec<Node>, Finding> {
        let mut items = Vec::new();
        while let Some(nodes) = self.value(depth)? {
            items.extend(nodes);
        }
        Ok(items)
    }

    /// The nodes of the next value: several for a list. `None` at the end of a collection.
    fn value(&mut self, depth: usize) -> Result<Option<Vec<Node>>, Finding> {
        let (event, range) = self.event()?;
        let span = self.page.span(range.clone());
        if depth > MAX_DEPTH {
            return Err(too_deep(span));
        }
        let mut node = Node {
            span,
            ..Node::default()
        };
        let (nodes, anchor) = match event {
            Event::Scalar(text, ScalarStyle::Plain, anchor, _)
                if matches!(&*text, "" | "~" | "null") =>
            {
                (Vec::new(), anchor)
            }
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
                    return Err(Finding::error("module-syntax", span, message));
                };
                (self.charged(nodes, depth, span)?, 0)
            }
            _ => return Ok(None),
        };
        if anchor != 0 {
            let copy = self.charged(nodes.clone(), depth, span)?;
            self.anchors.insert(anchor, copy);
        }
        Ok(Some(nodes))
    }

    fn pairs(&mut self, depth: usize) -> Result<Vec<Node>, Finding> {
        let mut children = Vec::new();
        while let Some(key) = self.value(depth)? {
            let name = key.first().map_or("", |key| key.text.text());
            // No key that is read is longer, and each item of a list gets a copy.
            let name = &name[..name.floor_char_boundary(32)];
            if name == "<<" {
                let message = "merge keys (`<<`) are not part of YAML 1.2, and are not read";
                return Err(Finding::error("module-syntax", key[0].span, message));
            }
            for mut node in self.value(depth)?.unwrap_or_default() {
                node.name = name.to_owned();
                children.push(node);
            }
        }
        Ok(children)
    }

    /// Takes the size of a copy from the budget, and checks how deep it reaches.
    fn charged(
        &mut self,
        nodes: Vec<Node>,
        depth: usize,
        span: Span,
    ) -> Result<Vec<Node>, Finding> {
        let mut open: Vec<(&Node, usize)> = nodes.iter().map(|node| (node, depth)).collect();
        while let Some((node, depth)) = open.pop() {
            if depth > MAX_DEPTH {
                return Err(too_deep(span));
            }
            let size = size_of::<Node>() + node.text.text().len();
            self.budget = self.budget.checked_sub(size).ok_or_else(|| {
                let limit = MAX_EXPANSION_BYTES >> 20;
                let message = format!("aliases expand to more than the limit of {limit} MiB");
                Finding::error("limit", span, message)
            })?;
            open.extend(node.children.iter().map(|child| (child, depth + 1)));
        }
        Ok(nodes)
    }
}
