//! The entry to the crate: a file, and the questions about all of it.

use std::collections::HashSet;
use std::fmt;
use std::path::{Path, PathBuf};

use stepmap::{Graph, Id, Result};
use stepmap_ap214::{AssemblyComponentRelationship, DesignDisciplineItemDefinition, Item};

use crate::files::Links;
use crate::source::{Cache, Lookup, Source};
use crate::{Component, Part, Problem, Unit};

/// A CAD file.
///
/// Make one with [`Model::open`], or from a [`Graph`] that was opened with options of your own.
pub struct Model {
    /// The file itself, then those that [`Model::follow_files`] has opened.
    pub(crate) sources: Vec<Source>,
    pub(crate) links: Links,
}

impl From<Graph> for Model {
    fn from(graph: Graph) -> Self {
        Self {
            sources: vec![Source::new(graph, None)],
            links: Links::default(),
        }
    }
}

impl Model {
    /// Opens a STEP file.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::from(Graph::open(&path)?).with_path(path.as_ref()))
    }

    /// Says which file the graph came from, for messages and for [`Model::follow_files`].
    #[must_use]
    pub fn with_path(mut self, path: impl Into<PathBuf>) -> Self {
        self.sources[0].path = Some(path.into());
        self
    }

    /// The file's instances and its header.
    pub fn graph(&self) -> &Graph {
        &self.source().graph
    }

    /// The graph, for editing. The model forgets its problems and the files that it has followed.
    pub fn graph_mut(&mut self) -> &mut Graph {
        self.sources.truncate(1);
        self.links = Links::default();
        let source = &mut self.sources[0];
        source.cache = Cache::default();
        &mut source.graph
    }

    pub(crate) fn source(&self) -> &Source {
        &self.sources[0]
    }

    /// Every part and assembly once, in the order of the file.
    pub fn parts(&self) -> Vec<Part<'_>> {
        let files = 0..self.sources.len();
        let parts = files.flat_map(|file| self.parts_in(file));
        parts.filter(|&part| part == part.linked()).collect()
    }

    /// The parts of one file, also those that another file's part stands for.
    pub(crate) fn parts_in(&self, file: usize) -> Vec<Part<'_>> {
        let source = &self.sources[file];
        let definitions = source.ids::<DesignDisciplineItemDefinition>().into_iter();
        let mut parts: Vec<Part<'_>> = definitions
            .filter_map(|id| Part::new(self, file, id))
            .collect();
        let mut listed: HashSet<Id> = parts.iter().map(|part| part.item_id()).collect();
        let is_elsewhere = |id: &Id| source.graph.external_uri(*id).is_some();
        let usages = source.ids::<AssemblyComponentRelationship>().into_iter();
        let elsewhere = usages.flat_map(|usage| source.absent_targets(usage));
        let others = source.ids::<Item>().into_iter();
        let others = others.chain(elsewhere.filter(is_elsewhere));
        let others = others.filter(|&id| listed.insert(id));
        parts.extend(others.filter_map(|id| Part::new(self, file, id)));
        parts
    }

    /// The part of this file whose [`Part::id`] is `id`.
    pub fn part(&self, id: impl Into<Id>) -> Option<Part<'_>> {
        let (source, id) = (self.source(), id.into());
        let is_part = source.is::<DesignDisciplineItemDefinition>(id)
            || source.is::<Item>(id)
            || source.graph.external_uri(id).is_some();
        is_part.then(|| Part::new(self, 0, id))?
    }

    /// Every use of a part in an assembly, in the order of the file.
    pub fn components(&self) -> Vec<Component<'_>> {
        let mut components = Vec::new();
        for (file, source) in self.sources.iter().enumerate() {
            let usages = source.all_usages().into_iter();
            components.extend(usages.map(|usage| Component::new(self, file, usage)));
        }
        components
    }

    /// The component of this file whose [`Component::id`] is `id`.
    pub fn component(&self, id: impl Into<Id>) -> Option<Component<'_>> {
        let (source, id) = (self.source(), id.into());
        let is_usage = source.is::<AssemblyComponentRelationship>(id);
        let usage = is_usage.then(|| source.usage(id))??;
        Some(Component::new(self, 0, usage))
    }

    /// The units of length and of angle in which the file has its geometry, each once.
    pub fn units(&self) -> Vec<Unit> {
        self.source().geometry_units()
    }

    /// What was wrong in the parts of the file that were read so far, and what was passed over.
    /// Ask for them last.
    pub fn problems(&self) -> Vec<Problem> {
        self.sources.iter().flat_map(Source::problems).collect()
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Model")
            .field("path", &self.source().path)
            .field("instances", &self.graph().len())
            .finish_non_exhaustive()
    }
}
