//! Where in the file a new instance is written.
//!
//! Order means nothing in Part 21, but readers depend on it. OpenCASCADE takes the last text among a
//! part's properties for its material, and the last measure for its density. So an instance that
//! only describes another goes before those that describe it already. All others go to the end of
//! their schema's data section.

use stepmap_schema::{Builtin, Map, Named, Type};

use super::open::bare_name;
use super::reverse::Edge;
use super::{Graph, Value};
use crate::part21::sections::DataSection;

/// The place of the new instances that go to the end of a data section.
pub(super) enum End {
    /// Before the `ENDSEC` at this offset.
    OfSection(usize),
    /// In a section that is not there yet, and starts with this statement.
    OfNewSection(String),
}

impl Graph {
    /// The `created` nodes that go before an instance of the file, each with that one's offset.
    pub(super) fn placed_early(&self, created: &[u32]) -> Vec<(u32, u32)> {
        let (mut placed, mut first_describers) = (Vec::new(), Map::default());
        if self.file.node_count == 0 {
            return placed;
        }
        for &node in created {
            if !self.saved_last.contains(&self.id_of(node))
                && let Some(described) = self.described_by(node)
            {
                let first = match first_describers.get(&described) {
                    Some(&known) => known,
                    None => {
                        *first_describers.get_or_insert(described, self.first_describer(described))
                    }
                };
                if let Some(offset) = first {
                    placed.push((node, offset));
                }
            }
        }
        placed
    }

    /// The `created` nodes that are not `early`, in the order in which they are written.
    pub(super) fn placed_late(&self, created: &[u32], mut early: &[(u32, u32)]) -> Vec<u32> {
        let (mut late, mut last) = (Vec::new(), Vec::new());
        for &node in created {
            match early {
                [(next, _), rest @ ..] if *next == node => early = rest,
                _ if self.saved_last.contains(&self.id_of(node)) => last.push(node),
                _ => late.push(node),
            }
        }
        late.append(&mut last);
        late
    }

    /// The offset of the file's first instance that refers to `target` by the attribute `key`.
    fn first_describer(&self, (target, key): (u32, u32)) -> Option<u32> {
        let mut first = None;
        for edge in self
            .reverse
            .edges_into(target)
            .starting_at(Edge::new(key, 0))
        {
            if edge.attribute() != key || edge.referrer() >= self.file.node_count {
                break;
            }
            let start = self.nodes[edge.referrer() as usize].start;
            first = Some(start.min(first.unwrap_or(start)));
        }
        first
    }

    /// The node that `node` describes, and the key of the attribute. That is its only reference, and
    /// a select, as is whatever can be said of many kinds of thing.
    fn described_by(&self, node: u32) -> Option<(u32, u32)> {
        let shape = self.shape_of(node);
        let (mut count, mut last) = (0, 0);
        for position in 0..shape.keys.len() {
            self.parameter(node, position)
                .each_reference(|_| (count, last) = (count + 1, position));
        }
        let key = *shape.keys.get(last).filter(|_| count == 1)?;
        let ty = self
            .dictionary
            .underlying(self.dictionary.attribute(shape.slot(key)?.attribute).ty());
        let target = self.present(self.parameter(node, last).as_id()?)?;
        matches!(ty, Type::Named(Named::Type(_))).then_some((target, key))
    }

    pub(super) fn end_for_new_instances(&self) -> End {
        let frame = &self.file.frame;
        let is_ours = |entry: &&String| {
            let is_same = |builtin: Builtin| builtin.dictionary().name() == self.dictionary.name();
            bare_name(entry) == self.dictionary.name()
                || Builtin::for_file_schema(entry).is_some_and(is_same)
        };
        let fits = |section: &&DataSection| section.schema.as_ref().is_none_or(|s| is_ours(&s));
        if let Some(section) = frame.data_sections.iter().rfind(fits) {
            return End::OfSection(section.end);
        }
        match (
            frame.schemas.iter().find(is_ours),
            frame.data_sections.last(),
        ) {
            // The dictionary stands in for a schema of the file, and nothing tells for which.
            (None, Some(last)) => End::OfSection(last.end),
            (Some(schema), last) if last.is_some() || frame.schemas.len() > 1 => {
                let mut name = String::from("added");
                while frame
                    .data_sections
                    .iter()
                    .any(|section| section.name.as_ref() == Some(&name))
                {
                    name.push('+');
                }
                let (name, schema) = (Value::Text(name), Value::Text(schema.clone()));
                End::OfNewSection(format!("DATA({name},({schema}));"))
            }
            _ => End::OfNewSection("DATA;".to_owned()),
        }
    }
}
