//! Takes a part or a subassembly out as a file of its own.
//!
//! This module says what the anchors and the kinds of a CAD file are. The runtime finds what
//! belongs to them.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::path::Path;

use stepmap::subgraph::{Anchor, Index, Kind, Selection, save_text};
use stepmap::{ErrorKind, Graph, Header, Id, OpenOptions, Result};
use stepmap_ap214::cad::{
    ComponentPlacement, HigherUsage, LayerMembers, ManagedDocument, ModelContent, NamedItem,
    PartOccurrence, StatedProperty, StyledElement, UsagePath,
};
use stepmap_ap214::edit::{
    AnyFeature, AnyGroup, AnyTolerance, Classification, Protocol, ShownItems, StylePart,
};
use stepmap_ap214::{
    Approval, AxisPlacement3d, DesignDisciplineItemDefinition, Document, Item, ItemShape,
    ItemVersion,
};

use crate::source::{Lookup, Source};
use crate::{Model, Part, Problem, Severity};

/// Extracts many parts of one model. Each costs time by its own size, and not by the file's.
pub struct Extractor<'m> {
    model: &'m Model,
    index: Index<'m>,
    header: Header,
    /// The definitions of each item.
    definitions: HashMap<Id, Vec<Id>>,
    /// What each part is made from. Asking again would search all uses of a part for each extract.
    stock: HashMap<Id, Vec<Part<'m>>>,
}

/// A part or a subassembly as a STEP file of its own. Its instances keep their numbers.
#[derive(Clone)]
pub struct Extract {
    text: Vec<u8>,
    problems: Vec<Problem>,
}

/// Some parts with all that belongs to them.
pub(super) struct Selected<'m> {
    pub selection: Selection<'m>,
    pub parts: Vec<Part<'m>>,
    /// Their definitions, models and usages.
    pub seeds: Vec<Id>,
    pub problems: Vec<Problem>,
}

impl Model {
    /// A part or a subassembly as a file of its own: its components, geometry, colours, layers,
    /// properties, tolerances and records. An item's [id](Part::item_id) stands for all its versions.
    ///
    /// This searches the whole file. For several parts, use one [`extractor`](Self::extractor).
    pub fn extract(&self, part: Id) -> Result<Extract> {
        self.extractor().extract(part)
    }

    /// Works out once what belongs to which part.
    pub fn extractor(&self) -> Extractor<'_> {
        let source = self.source();
        let (mut anchors, mut definitions) = (Vec::new(), HashMap::<Id, Vec<Id>>::new());
        let mut parts = self.parts_in(0);
        // A document that is kept as an item goes with the parts that refer to it.
        parts.retain(|&part| !source.is_document(part));
        for &part in &parts {
            definitions
                .entry(part.item_id())
                .or_default()
                .push(part.id());
            anchors.extend(identities(part));
            anchors.extend(
                source
                    .unshared_models(part.id())
                    .into_iter()
                    .map(|it| (it, Anchor::Model)),
            );
        }
        let usages = source.all_usages().into_iter().map(|usage| usage.id);
        let usages: Vec<Id> = usages.collect();
        anchors.extend(usages.iter().map(|&usage| (usage, Anchor::Usage)));
        let placements = source.placements_of(&parts, usages);
        anchors.extend(placements.into_iter().map(|it| (it, Anchor::Placement)));
        Extractor {
            model: self,
            index: Index::new(&source.graph, &anchors, |id| source.kind(id)),
            header: source.graph.header(),
            stock: HashMap::new(),
            definitions,
        }
    }
}

fn identities(part: Part<'_>) -> impl Iterator<Item = (Id, Anchor)> + use<> {
    let version = part.version_id().map(|id| (id, Anchor::Version));
    [
        (part.id(), Anchor::Definition),
        (part.item_id(), Anchor::Item),
    ]
    .into_iter()
    .chain(version)
}

impl Source {
    fn kind(&self, id: Id) -> Kind {
        let is_geometry = self.is::<NamedItem>(id) || self.is::<ModelContent>(id);
        let is_record = self.is::<Approval>(id)
            || self.is::<Classification>(id)
            || self.is::<Document>(id)
            || self.is::<AnyGroup>(id)
            || self.is::<LayerMembers>(id);
        let is_part = self.is::<Item>(id)
            || self.is::<ItemVersion>(id)
            || self.is::<DesignDisciplineItemDefinition>(id);
        Kind {
            is_subject: is_geometry || is_record || is_part,
            is_statement: self.is::<StyledElement>(id)
                || self.is::<ItemShape>(id)
                || self.is::<StatedProperty>(id)
                || self.is::<AnyFeature>(id)
                || self.is::<AnyTolerance>(id),
            is_whole: is_geometry || self.is::<StylePart>(id),
            is_collection: self.is::<ShownItems>(id),
            is_incidental: self.is::<AxisPlacement3d>(id),
            is_required: self.is::<Protocol>(id),
        }
    }

    fn is_document(&self, part: Part<'_>) -> bool {
        let versions = self.referring::<ItemVersion>(part.item_id());
        let mut ids = [part.id(), part.item_id()].into_iter().chain(versions);
        ids.any(|id| self.referring::<ManagedDocument>(id).next().is_some())
    }

    /// The models of a part, apart from lists of what is shown, which other parts may be in too.
    fn unshared_models(&self, part: Id) -> Vec<Id> {
        let models = self.models(part);
        let ids = models.list.iter().map(|model| model.id);
        ids.filter(|&id| !self.is::<ShownItems>(id)).collect()
    }

    /// All that stands for one use of a part. A style that refers to it is the assembly's.
    fn placements_of(&self, parts: &[Part<'_>], mut usages: Vec<Id>) -> Vec<Id> {
        let mut found = self.ids::<PartOccurrence>();
        let links = self.ids::<ComponentPlacement>().into_iter();
        let relationships =
            links.filter_map(|it| self.get(it, ComponentPlacement::read_relationship));
        found.extend(relationships.map(stepmap::Ref::id));
        usages.extend(self.ids::<HigherUsage>());
        usages.extend(self.ids::<UsagePath>());
        let shapes = usages.into_iter().flat_map(|usage| self.shapes_of(usage));
        let mut models: Vec<Id> = shapes
            .flat_map(|shape| self.models_of_shape(shape))
            .collect();
        found.extend(&models);
        let assemblies = parts
            .iter()
            .filter(|part| !self.usages_in(part.id()).is_empty());
        models.extend(assemblies.flat_map(|part| self.unshared_models(part.id())));
        models.sort_unstable();
        models.dedup();
        found.extend(
            models
                .into_iter()
                .flat_map(|it| self.instances_in(it))
                .map(|it| it.id),
        );
        found
    }

    pub(super) fn warning(&self, id: Id, cause: impl fmt::Display) -> Problem {
        Problem {
            severity: Severity::Warning,
            kind: ErrorKind::Write,
            instance: Some(id),
            message: format!("{}{cause}", self.place(Some(id))),
        }
    }

    /// An instance with its entity, as `#12 (name)`.
    pub(super) fn described(&self, id: Id) -> String {
        match self.graph.instance(id) {
            Some(instance) => format!("{id} ({})", instance.entities().join(", ")),
            None => id.to_string(),
        }
    }
}

impl<'m> Extractor<'m> {
    /// As [`Model::extract`].
    pub fn extract(&mut self, part: Id) -> Result<Extract> {
        let Selected {
            selection,
            parts,
            problems,
            ..
        } = self.select(part)?;
        self.header.name = parts[0].title();
        let text = selection.to_bytes(&self.header);
        Ok(Extract { text, problems })
    }

    pub(super) fn select(&mut self, id: Id) -> Result<Selected<'m>> {
        let (model, source) = (self.model, self.model.source());
        let roots = self.definitions.get(&id).map_or(vec![id], Vec::clone);
        let roots = roots.into_iter().filter(|&it| source.graph.contains(it));
        let mut parts: Vec<Part<'m>> = roots.filter_map(|it| model.part(it)).collect();
        if parts.is_empty() {
            return Err(source.not_a(id, "a part"));
        }
        let mut seen: HashSet<Id> = parts.iter().map(|part| part.id()).collect();
        let (mut seeds, mut usages, mut next) = (Vec::new(), Vec::new(), 0);
        while let Some(&part) = parts.get(next) {
            next += 1;
            seeds.push(part.id());
            seeds.extend(source.unshared_models(part.id()));
            let own = source.usages_in(part.id());
            usages.extend(own.iter().map(|it| (it.id, it.assembly, it.part)));
            // A damaged placement is copied as it is. Reading it puts it among the model's problems.
            own.iter().for_each(|&usage| _ = source.placement(usage));
            let below = own
                .iter()
                .filter_map(|usage| Part::new(model, 0, usage.part));
            let stock = self
                .stock
                .entry(part.id())
                .or_insert_with(|| part.made_from());
            parts.extend(
                below
                    .chain(stock.iter().copied())
                    .filter(|it| seen.insert(it.id())),
            );
        }
        seeds.extend(usages.iter().map(|usage| usage.0));
        let selection = self.index.select(&seeds);

        let mut problems = Vec::new();
        if let Some(usage) = usage_in_cycle(&usages) {
            let cause = "leads into an assembly that contains itself, which is copied as it is";
            problems.push(source.warning(usage, format_args!("the usage {usage} {cause}")));
        }
        for &(left, other) in &selection.left_out {
            let (what, needed) = (source.described(left), source.described(other));
            let cause =
                format_args!("is left out, since it also refers to {needed} of another part");
            problems.push(source.warning(left, format_args!("{what} {cause}")));
        }
        if let named @ [first, ..] = &selection.named_for_other_files()[..] {
            let count = named.len();
            let cause = format_args!("the anchor section, which names {count} of the instances");
            problems.push(source.warning(*first, format_args!("{cause}, is left out")));
        }
        Ok(Selected {
            selection,
            parts,
            seeds,
            problems,
        })
    }
}

/// A usage that is left when parts without components are taken away again and again. Each usage
/// comes with its assembly and its part.
fn usage_in_cycle(usages: &[(Id, Id, Id)]) -> Option<Id> {
    let (mut components, mut users) = (HashMap::<Id, usize>::new(), HashMap::<Id, Vec<Id>>::new());
    for &(_, assembly, part) in usages {
        *components.entry(assembly).or_default() += 1;
        users.entry(part).or_default().push(assembly);
    }
    let mut open: Vec<Id> = users
        .keys()
        .copied()
        .filter(|it| !components.contains_key(it))
        .collect();
    while let Some(part) = open.pop() {
        for assembly in users.get(&part).into_iter().flatten() {
            let left = components.get_mut(assembly)?;
            *left -= 1;
            open.extend((*left == 0).then_some(assembly));
        }
    }
    let is_left = |(_, _, part): &&(Id, Id, Id)| components.get(part).is_some_and(|&it| it > 0);
    usages.iter().rfind(is_left).map(|usage| usage.0)
}

impl Extract {
    /// What belongs to the part and could not be taken along, such as a relationship to another.
    pub fn problems(&self) -> &[Problem] {
        &self.problems
    }

    /// The text of the file.
    pub fn as_bytes(&self) -> &[u8] {
        &self.text
    }

    /// Writes the file, as [`Model::save`] does.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        save_text(path.as_ref(), &self.text)
    }

    /// Opens it, to read or edit it.
    pub fn into_model(self) -> Result<Model> {
        let options = OpenOptions::new().size_limit(u64::MAX);
        options
            .open_bytes("extract", self.text)
            .map(<Model as From<Graph>>::from)
    }
}

impl fmt::Debug for Extractor<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Extractor").field(self.model).finish()
    }
}

impl fmt::Debug for Extract {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Extract")
            .field("bytes", &self.text.len())
            .field("problems", &self.problems)
            .finish()
    }
}
