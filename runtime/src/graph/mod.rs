//! The graph of AIM instances.
//!
//! It keeps the bytes of the file and indexes into them: a node for each instance, the nodes of each
//! shape, and the edges into each node. An instance gets cells of its own only when it is edited or
//! created, so opening is quick and saving can copy all the rest.

mod check;
mod edit;
mod fit;
mod fresh;
mod header;
mod id;
mod index;
mod instance;
mod journal;
mod members;
mod names;
mod numbering;
mod open;
mod origin;
mod placement;
mod query;
mod reverse;
mod save;
mod screen;
mod shape;

#[cfg(feature = "subgraph")]
pub mod subgraph;
#[cfg(test)]
mod tests;
mod transaction;
mod value;
mod value_ref;
mod warnings;
mod widen;

use std::fmt;
use std::sync::Arc;

use stepmap_schema::{Dictionary, Map, Set};

pub use self::header::Header;
pub use self::id::Id;
pub use self::instance::Instance;
pub use self::open::{OpenOptions, Schema};
pub(crate) use self::origin::Origin;
pub use self::value::Value;
pub(crate) use self::value_ref::ValueRef;

use self::journal::Journal;
use self::members::Members;
use self::numbering::Numbering;
use self::reverse::ReverseIndex;
use self::shape::{ABSENT, Shapes};
use crate::Error;
use crate::part21::archive::Archive;
use crate::part21::header::HeaderSection;
use crate::part21::sections::Frame;
use crate::part21::source::Source;
use crate::part21::wide::Wide;

/// The instances of a STEP file, indexed by type and by who refers to whom.
///
/// Saving keeps whatever was not edited byte for byte. Threads can share a graph for reading.
///
/// ```
/// use stepmap::Graph;
///
/// let mut graph = Graph::new();
/// let group = graph.add(&["group"], [("name", "weld points".into())])?;
/// graph.set(group, "description", "spot welding".into())?;
///
/// let reopened = Graph::from_bytes("groups.stp", graph.to_bytes())?;
/// let instance = reopened.instance(group).unwrap();
/// assert_eq!(instance.to_string(), "#1=GROUP('weld points','spot welding');");
/// # Ok::<(), stepmap::Error>(())
/// ```
#[derive(Clone)]
pub struct Graph {
    dictionary: Arc<Dictionary>,
    file: Arc<OpenedFile>,
    /// Those that are present are in the order of their numbers.
    nodes: Vec<Node>,
    numbering: Numbering,
    shapes: Shapes,
    /// For each shape, the nodes that have it or once had it.
    nodes_by_shape: Vec<Vec<u32>>,
    reverse: ReverseIndex,
    /// The file's instances that have been edited.
    edited: Vec<Edited>,
    /// The cells of each node after the file's.
    created: Vec<Vec<Cell>>,
    edited_header: Option<Arc<EditedHeader>>,
    /// How many nodes are present.
    len: usize,
    /// The highest number that was ever used or referred to.
    highest_number: u64,
    journal: Journal,
    pub(crate) origin: Origin,
    /// New instances that are saved after all others.
    saved_last: Set<Id>,
    /// The comments of the file that are not saved.
    omitted_comments: Set<Vec<u8>>,
    /// The instances that the object layer writes once in a graph, by a key of its choosing.
    pub(crate) constants: Map<usize, Id>,
}

/// What was read, and never changes. Clones of a graph share it.
struct OpenedFile {
    source: Source,
    frame: Frame,
    wide: Option<Wide>,
    archive: Option<Archive>,
    /// The offset of each parameter of each instance.
    parameters: Vec<u32>,
    /// The offset and length of each long list, by offset.
    long_lists: Vec<(u32, u32)>,
    /// The nodes below this come from the file.
    node_count: u32,
    declared_schemas: Vec<String>,
    /// The dictionary before it was widened, if it was.
    declared_dictionary: Option<Arc<Dictionary>>,
    warnings: Vec<Error>,
}

/// The text that stands for the content of the file's header section.
struct EditedHeader {
    source: Source,
    section: HeaderSection,
}

/// An instance, or a number that is only referred to.
#[derive(Clone, Copy)]
struct Node {
    number: u64,
    shape: u32,
    /// The offset of its `#` in the file.
    start: u32,
    /// Its first entry in [`OpenedFile::parameters`].
    first_parameter: u32,
    /// Its entry in [`Graph::edited`], or [`UNEDITED`].
    edited: u32,
}

const UNEDITED: u32 = u32::MAX;

impl Node {
    fn absent(number: u64) -> Self {
        Self {
            number,
            shape: ABSENT,
            start: 0,
            first_parameter: 0,
            edited: UNEDITED,
        }
    }
}

#[derive(Clone)]
struct Edited {
    node: u32,
    shape_as_read: u32,
    cells: Vec<Cell>,
}

/// One parameter of an edited or created instance.
#[derive(Clone)]
enum Cell {
    /// Still the text at this offset in the file.
    Read(u32),
    Value(Value),
    Members(Box<Members>),
}

impl Cell {
    const UNSET: Self = Self::Value(Value::Unset);

    #[inline]
    fn view<'a>(&'a self, source: &'a Source) -> ValueRef<'a> {
        match self {
            Self::Read(offset) => ValueRef::in_source(source, *offset),
            Self::Value(value) => value.into(),
            Self::Members(members) => ValueRef::long(members),
        }
    }
}

impl Graph {
    /// The schema by which instances are read and edits are checked.
    ///
    /// It is the one that the file declares, and has the file's further entities too if another
    /// built-in schema has them.
    pub fn schema(&self) -> &Arc<Dictionary> {
        &self.dictionary
    }

    /// What was doubtful in the file, though it could be opened.
    pub fn warnings(&self) -> &[Error] {
        &self.file.warnings
    }

    /// The number of instances.
    pub fn len(&self) -> usize {
        self.len
    }

    /// Whether there is no instance.
    pub fn is_empty(&self) -> bool {
        self.len == 0
    }

    /// Whether there is an instance with this number.
    pub fn contains(&self, id: impl Into<Id>) -> bool {
        self.present(id.into()).is_some()
    }

    /// Where the instance is, if the file's reference section places it in another file.
    ///
    /// That file is not opened, so the graph does not [contain](Self::contains) the instance.
    ///
    /// ```
    /// let file = "ISO-10303-21;HEADER;ENDSEC;REFERENCE;#22=<pin.stp#top>;ENDSEC;END-ISO-10303-21;";
    /// let graph = stepmap::Graph::from_bytes("frame.stp", file)?;
    /// assert_eq!(graph.external_uri(22), Some("pin.stp#top"));
    /// # Ok::<(), stepmap::Error>(())
    /// ```
    pub fn external_uri(&self, id: impl Into<Id>) -> Option<&str> {
        let id = id.into();
        let uri = self.file.frame.references.get(&id.number())?;
        (!self.contains(id)).then_some(uri)
    }

    /// The instance that the file's anchor section offers to other files under this name.
    ///
    /// ```
    /// let file = "ISO-10303-21;HEADER;ENDSEC;ANCHOR;<top>=#12;<all>=(#12);ENDSEC;END-ISO-10303-21;";
    /// let graph = stepmap::Graph::from_bytes("pin.stp", file)?;
    /// assert_eq!(graph.anchor("top"), Some(12.into()));
    /// assert_eq!(graph.anchor("all"), None, "a list is not one instance");
    /// # Ok::<(), stepmap::Error>(())
    /// ```
    pub fn anchor(&self, name: &str) -> Option<Id> {
        self.file.frame.anchors.get(name).copied().map(Id::new)
    }

    /// The numbers of all instances, ascending.
    pub fn ids(&self) -> impl Iterator<Item = Id> + '_ {
        let present = self.nodes.iter().filter(|node| node.shape != ABSENT);
        present.map(|node| Id::new(node.number))
    }

    /// The instances of `entity` and of its subtypes, by ascending number.
    ///
    /// The name may be in any case. One that the schema lacks finds the instances written with it.
    pub fn instances_of(&self, entity: &str) -> impl Iterator<Item = Instance<'_>> + use<'_> {
        self.nodes_where(&|shape| shape.is_named(&self.dictionary, entity))
            .into_iter()
            .map(|node| Instance::new(self, node))
    }

    /// The instance with this number.
    pub fn instance(&self, id: impl Into<Id>) -> Option<Instance<'_>> {
        self.present(id.into())
            .map(|node| Instance::new(self, node))
    }
}

impl fmt::Debug for Graph {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Graph")
            .field("file", &self.file.source.name)
            .field("schema", &self.dictionary.name())
            .field("instances", &self.len)
            .finish_non_exhaustive()
    }
}
