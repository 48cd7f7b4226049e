//! A part or an assembly: one definition of one version of an item.

use std::fmt;
use std::hash::{Hash, Hasher};
use std::path::Path;

use stepmap::{Graph, Id, Ref, Result};
use stepmap_ap214::{
    DesignDisciplineItemDefinition as Definition, Item, ItemVersion, MakeFromRelationship,
    SpecificItemClassification,
};

use crate::property::Purpose;
use crate::source::{Lookup, Source};
use crate::{Body, Component, Model, Property};

/// What exporters call a part that has no name, in lower case.
const PLACEHOLDERS: [&str; 8] = [
    "",
    "solid",
    "shell",
    "compound",
    "compsolid",
    "none",
    "unnamed",
    "unknown",
];

/// A part or an assembly. An item with two versions is two parts.
#[derive(Clone, Copy)]
pub struct Part<'m> {
    pub(crate) model: &'m Model,
    pub(crate) file: usize,
    pub(crate) id: Id,
    pub(crate) item: Id,
    /// Whether it leaves out what the files that it names say of it.
    pub(crate) is_alone: bool,
}

impl Source {
    /// The item of a definition. An item, or a name in another file, stands for itself.
    pub(crate) fn item_of(&self, id: Id) -> Option<Id> {
        self.cache.items.get(id, || {
            if self.is::<Item>(id) || self.graph.external_uri(id).is_some() {
                return Some(id);
            }
            let version = self.get(id, Definition::read_associated_item_version)?;
            Some(self.get(version, ItemVersion::read_associated_item)?.id())
        })
    }
}

impl<'m> Part<'m> {
    pub(crate) fn new(model: &'m Model, file: usize, id: Id) -> Option<Self> {
        let item = model.sources[file].item_of(id)?;
        Some(Self {
            model,
            file,
            id,
            item,
            is_alone: false,
        })
    }

    pub(crate) fn source(self) -> &'m Source {
        &self.model.sources[self.file]
    }

    /// The instance of its definition, which shapes and properties refer to. For an item that the
    /// file does not define, it is [`Part::item_id`].
    pub fn id(self) -> Id {
        self.id
    }

    /// The instance of its item, which all its versions share.
    pub fn item_id(self) -> Id {
        self.item
    }

    /// False for an item without a definition, which has a name and nothing more.
    pub fn is_defined(self) -> bool {
        self.id != self.item || self.source().graph.external_uri(self.id).is_some()
    }

    /// The followed file that has these instances, relative to the model's folder. It is `None` for
    /// the model's own file.
    pub fn found_in(self) -> Option<&'m Path> {
        self.model.links.path_of(self.file)
    }

    fn text(self, read: fn(&Graph, Ref<Item>) -> Result<String>) -> String {
        match self.source().graph.external_uri(self.id) {
            Some(uri) => uri.to_owned(),
            None => self.source().get(self.item, read).unwrap_or_default(),
        }
    }

    /// The part number.
    pub fn number(self) -> String {
        self.text(Item::read_id)
    }

    /// The name, as stored. [`Part::title`] is the better one to show.
    pub fn name(self) -> String {
        self.text(Item::read_name)
    }

    /// The name, or the number if the name is blank.
    pub fn title(self) -> String {
        match self.name().trim() {
            "" => self.number().trim().to_owned(),
            name => name.to_owned(),
        }
    }

    /// Whether its title is blank or one that an exporter gives to every part, such as `SOLID`.
    pub fn is_unnamed(self) -> bool {
        let title = self.title().to_ascii_lowercase();
        PLACEHOLDERS.contains(&title.as_str()) || title.starts_with("open cascade step translator")
    }

    /// A remark on what it is or is for.
    pub fn description(self) -> Option<String> {
        let source = self.source();
        let is_here = source.graph.contains(self.item);
        is_here.then(|| source.get(self.item, Item::read_description))??
    }

    /// The label of its version, such as `A`; often empty.
    pub fn version(self) -> String {
        let (source, version) = (self.source(), self.version_id());
        let label = version.and_then(|version| source.get(version, ItemVersion::read_id));
        label.unwrap_or_default()
    }

    pub(crate) fn version_id(self) -> Option<Id> {
        let read = Definition::read_associated_item_version;
        let version = (self.id != self.item).then(|| self.source().get(self.id, read))?;
        version.map(Ref::id)
    }

    /// The categories that it is in, such as `part` or `raw material`.
    pub fn categories(self) -> Vec<String> {
        let source = self.source();
        let categories = source.referring::<SpecificItemClassification>(self.item);
        let read = SpecificItemClassification::read_classification_name;
        categories.filter_map(|id| source.get(id, read)).collect()
    }

    /// What an assembly is made of, in the order of the file; nothing for a single part.
    pub fn components(self) -> Vec<Component<'m>> {
        self.gather(|part| {
            let usages = part.source().usages_in(part.id);
            let component = |&usage| Component::new(part.model, part.file, usage);
            usages.iter().map(component).collect()
        })
    }

    /// Its own solids, shells and meshes, without those of its components.
    pub fn bodies(self) -> Vec<Body> {
        self.gather(|part| part.source().bodies(part.id).to_vec())
    }

    /// The names of what it is made of, each once: its materials, those of its bodies, and the
    /// raw material that it is made from.
    pub fn materials(self) -> Vec<String> {
        let mut names = self.gather(|part| {
            let mut names = part.source().materials_with_features(part.id);
            names.extend(part.made_from().into_iter().map(Part::title));
            names
        });
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        names
    }

    /// The raw materials or blanks that it is made from.
    pub(crate) fn made_from(self) -> Vec<Self> {
        let source = self.source();
        let stock = |id| {
            let made = source.get(id, MakeFromRelationship::read_relating)?;
            let stock = source.get(id, MakeFromRelationship::read_related)?;
            let is_its_stock = made.id() == self.id && stock != made;
            is_its_stock.then(|| Self::new(self.model, self.file, stock.id()))?
        };
        let relationships = source.referring::<MakeFromRelationship>(self.id);
        relationships.filter_map(stock).collect()
    }

    /// The attributes that its author gave it or one of its bodies or faces, and its other
    /// properties, such as a density.
    pub fn properties(self) -> Vec<Property> {
        self.gather(|part| part.source().properties(part.id, Purpose::Information))
    }

    /// What the exporter states so that an importer can check itself: the volume, the area, the
    /// centroid, or the number of components.
    pub fn validation_properties(self) -> Vec<Property> {
        self.gather(|part| part.source().properties(part.id, Purpose::Validation))
    }

    /// The other files that hold it, as this file names them. See [`Model::follow_files`].
    pub fn files(self) -> Vec<String> {
        let mut names = self.gather(crate::files::named_by);
        let mut seen = std::collections::HashSet::new();
        names.retain(|name| seen.insert(name.clone()));
        names
    }
}

impl PartialEq for Part<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model, other.model) && (self.file, self.id) == (other.file, other.id)
    }
}

impl Eq for Part<'_> {}

impl Hash for Part<'_> {
    fn hash<H: Hasher>(&self, state: &mut H) {
        (self.file, self.id).hash(state);
    }
}

impl fmt::Debug for Part<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Part({} {:?})", self.id, self.title())
    }
}
