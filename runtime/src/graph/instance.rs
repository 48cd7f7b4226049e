//! One instance, seen by the names of its entities and attributes.

use std::fmt;

use super::{Graph, Id, Value};

/// An instance in a [`Graph`]. It displays as a line of Part 21.
#[derive(Clone, Copy)]
pub struct Instance<'a> {
    graph: &'a Graph,
    node: u32,
}

impl<'a> Instance<'a> {
    pub(super) fn new(graph: &'a Graph, node: u32) -> Self {
        Self { graph, node }
    }

    /// Its number.
    pub fn id(self) -> Id {
        self.graph.id_of(self.node)
    }

    /// The names of its most specific entities in lower case: one, unless it is complex.
    /// Those that the schema lacks are among them.
    pub fn entities(self) -> Vec<String> {
        self.graph.shape_of(self.node).names()
    }

    /// Whether it is the entity `name` or a subtype of it. The name may be in any case.
    pub fn is(self, name: &str) -> bool {
        self.graph
            .shape_of(self.node)
            .is_named(&self.graph.dictionary, name)
    }

    /// The value of `"name"`, or of `"group.name"` where two of its entities have that attribute.
    ///
    /// It is `None` if the instance stores no such attribute, or if the name is ambiguous.
    pub fn get(self, attribute: &str) -> Option<Value> {
        let shape = self.graph.shape_of(self.node);
        let slot = self.graph.slot_named(shape, attribute).ok()?;
        Some(
            self.graph
                .parameter(self.node, shape.position(slot.attribute)?)
                .to_value(),
        )
    }

    /// All its parameters in the order of the file, also for an entity that the schema lacks.
    pub fn parameters(self) -> impl Iterator<Item = Value> + use<'a> {
        let positions = 0..self.graph.shape_of(self.node).keys.len();
        positions.map(move |position| self.graph.parameter(self.node, position).to_value())
    }

    /// The line on which it starts in the file that was opened; `None` if it was added since.
    pub fn line(self) -> Option<usize> {
        let (file, node) = (&self.graph.file, self.graph.nodes[self.node as usize]);
        (self.node < file.node_count).then(|| file.source.line(node.start as usize))
    }

    /// The instances that refer to it, by ascending number and each once.
    pub fn referrers(self) -> impl Iterator<Item = Instance<'a>> + use<'a> {
        let mut last = None;
        let edges = self.graph.reverse.edges_into(self.node).by_referrer();
        edges
            .map(|edge| edge.referrer())
            .filter(move |&node| last.replace(node) != Some(node))
            .map(move |node| Self::new(self.graph, node))
    }
}

impl From<Instance<'_>> for Id {
    fn from(instance: Instance<'_>) -> Self {
        instance.id()
    }
}

impl fmt::Display for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut line = Vec::new();
        self.graph.write_instance(&mut line, self.node, false);
        f.write_str(&String::from_utf8_lossy(&line))
    }
}

impl fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}
