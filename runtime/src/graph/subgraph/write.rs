//! Writes a selection as a file. Its instances keep their numbers, their order and their spelling.

use std::fmt::Write;
use std::path::Path;

use super::Selection;
use crate::Result;
use crate::graph::shape::ABSENT;
use crate::graph::{Graph, Header, Value};
use crate::part21::instances::end_of_instance;
use crate::part21::{archive, file};

/// The order in which a graph saves its instances, on which some readers depend.
pub(super) struct FileOrder {
    /// For each node its position, and the offset of the file's next instance; 0 if there is none.
    places: Vec<(u32, u32)>,
}

impl FileOrder {
    pub fn new(graph: &Graph) -> Self {
        let (from_file, all) = (graph.file.node_count, graph.nodes.len() as u32);
        let key = |node: u32| match node < from_file {
            true => (graph.nodes[node as usize].start, u32::MAX),
            false if graph.saved_last.contains(&graph.id_of(node)) => (u32::MAX, node),
            false => (u32::MAX - 1, node),
        };
        let mut keys: Vec<((u32, u32), u32)> = (0..all).map(|node| (key(node), node)).collect();
        let created = (from_file..all).filter(|&node| graph.nodes[node as usize].shape != ABSENT);
        for (node, offset) in graph.placed_early(&Vec::from_iter(created)) {
            keys[node as usize].0 = (offset, node);
        }
        // The stable sort is linear on a file that is in order already.
        keys.sort();
        let (mut places, mut next) = (vec![(0, 0); keys.len()], 0);
        for (position, &((start, _), node)) in keys.iter().enumerate().rev() {
            places[node as usize] = (position as u32, next);
            if node < from_file && graph.file.frame.data_sections.len() == 1 {
                next = start;
            }
        }
        Self { places }
    }

    /// The nodes in this order, each with the offset of the file's next instance.
    pub fn sorted(&self, nodes: impl Iterator<Item = u32>) -> Vec<(u32, u32)> {
        let key = |node: u32| u64::from(self.places[node as usize].0) << 32 | u64::from(node);
        let mut keys: Vec<u64> = nodes.map(key).collect();
        keys.sort_unstable();
        let place = |key: u64| (key as u32, self.places[key as u32 as usize].1);
        keys.into_iter().map(place).collect()
    }
}

/// Saves the text of a STEP file as [`Graph::save`] would.
pub fn save_text(path: &Path, text: &[u8]) -> Result<()> {
    match archive::Format::for_path(path, None) {
        Some(format) => {
            let packed = format.pack(path, text, None);
            file::write_atomically(path, packed.map_err(|e| e.in_file(path.display()))?)
        }
        None => file::write_atomically(path, text),
    }
}

impl Selection<'_> {
    /// The text of a file with these instances. Its strings are in ASCII, with escapes.
    pub fn to_bytes(&self, header: &Header) -> Vec<u8> {
        let graph = self.graph;
        let mut start = format!("ISO-10303-21;\nHEADER;\n{}ENDSEC;\n", header.spelt());
        if !graph.file.frame.references.entries().is_empty() {
            let ids = self.nodes.iter().map(|&(node, _)| graph.id_of(node));
            let entry = |id| Some(format!("{id}=<{}>;\n", graph.external_uri(id)?));
            let entries: String = ids.filter_map(entry).collect();
            if !entries.is_empty() {
                _ = write!(start, "REFERENCE;\n{entries}ENDSEC;\n");
            }
        }
        let mut out = Vec::with_capacity(start.len() + self.nodes.len() * 72);
        out.extend_from_slice(start.as_bytes());
        out.extend_from_slice(b"DATA;\n");
        for &(node, next) in &self.nodes {
            if graph.nodes[node as usize].shape != ABSENT {
                match self.text_as_read(node, next) {
                    Some(text) => out.extend_from_slice(text),
                    None => out.extend_from_slice(self.spelt(node).as_bytes()),
                }
                out.push(b'\n');
            }
        }
        out.extend_from_slice(b"ENDSEC;\nEND-ISO-10303-21;\n");
        out
    }

    /// None if it must be spelt anew. Raw bytes are, since a part of a file may be too little to
    /// guess their encoding from.
    fn text_as_read(&self, node: u32, next: u32) -> Option<&[u8]> {
        let (graph, source) = (self.graph, &self.graph.file.source);
        if graph.cells(node).is_some() || self.shortened.contains_key(&node) {
            return None;
        }
        let start = graph.nodes[node as usize].start;
        // Unless a comment follows it, an instance ends where the space before the next one starts.
        let text = source.bytes.get(start as usize..next as usize);
        let text = text
            .map(<[u8]>::trim_ascii_end)
            .filter(|text| text.ends_with(b";"));
        let to_its_end = || &source.bytes[start as usize..end_of_instance(source.cursor(start))];
        let text = text.unwrap_or_else(to_its_end);
        let may_have_comment = !graph.omitted_comments.members().is_empty() && text.contains(&b'/');
        (text.is_ascii() && !may_have_comment).then_some(text)
    }

    /// A parameter as the selection has it.
    pub(super) fn parameter(&self, node: u32, position: usize) -> Value {
        match self.shortened.get(&node) {
            Some((at, members)) if *at == position => {
                members.iter().map(|&it| self.graph.id_of(it)).collect()
            }
            _ => self.graph.parameter(node, position).to_value(),
        }
    }

    fn spelt(&self, node: u32) -> String {
        let shape = self.graph.shape_of(node);
        let mut text = format!("{}=", self.graph.id_of(node));
        text.extend(shape.complex.then_some('('));
        for (partial, first) in shape.placed_partials() {
            let positions = first..first + partial.parameters;
            let parameters: Value = positions.map(|at| self.parameter(node, at)).collect();
            _ = write!(text, "{}{parameters}", partial.name);
        }
        text.extend(shape.complex.then_some(')'));
        text + ";"
    }
}
