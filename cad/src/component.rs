//! One use of a part in an assembly.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use stepmap::{Id, Ref, Value};
use stepmap_ap214::cad::{PartOccurrence, UsagePath};
use stepmap_ap214::{AssemblyComponentRelationship as Relationship, PromissoryUsage};

use crate::property::Purpose;
use crate::source::{Lookup, Source};
use crate::{Colour, Matrix, Model, Part, Property, Unit};

/// How many occurrences may stand between a usage and its part. A file may have a cycle.
const MAX_OCCURRENCES: usize = 64;

/// One use of a part in an assembly. Four bolts are four components of one part.
#[derive(Clone, Copy)]
pub struct Component<'m> {
    model: &'m Model,
    pub(crate) file: usize,
    pub(crate) usage: Usage,
}

/// The instances of a component, of the assembly's definition and item, and of the part's.
#[derive(Clone, Copy)]
pub(crate) struct Usage {
    pub id: Id,
    pub assembly: Id,
    assembly_item: Id,
    pub part: Id,
    part_item: Id,
}

impl Source {
    /// None for what only plans a use or singles one out, and for a damaged one.
    pub(crate) fn usage(&self, id: Id) -> Option<Usage> {
        if self.is::<PromissoryUsage>(id) || self.is::<UsagePath>(id) {
            return None;
        }
        let assembly = self.get(id, Relationship::read_relating).map(Ref::id);
        let part = match Relationship::read_related(&self.graph, Ref::new(id)) {
            Ok(part) if self.is::<PartOccurrence>(part) => self.part_behind(part.id())?,
            Ok(part) => part.id(),
            // A part in another file cannot be read as an object, and is known by its URI alone.
            Err(error) => match self.absent_targets(id)[..] {
                [part] if assembly.is_some() && self.graph.external_uri(part).is_some() => part,
                _ => return self.keep(Err(error)),
            },
        };
        Some(Usage {
            id,
            assembly: assembly?,
            assembly_item: self.item_of(assembly?)?,
            part,
            part_item: self.item_of(part)?,
        })
    }

    /// The occurrence that a usage of AP242 may name in place of the part.
    fn part_occurrence(&self, usage: Id) -> Option<Id> {
        let used = Relationship::read_related(&self.graph, Ref::new(usage)).ok()?;
        self.is::<PartOccurrence>(used).then_some(used.id())
    }

    fn part_behind(&self, occurrence: Id) -> Option<Id> {
        let mut next = occurrence;
        for _ in 0..MAX_OCCURRENCES {
            match self.get(next, PartOccurrence::read_definition)? {
                Some(further) if self.is::<PartOccurrence>(further) => next = further.id(),
                Some(part) => return Some(part.id()),
                None => break,
            }
        }
        let message = format_args!("the occurrence {occurrence} leads to no part");
        self.error(occurrence, message);
        None
    }

    /// What an instance refers to and this file does not have.
    pub(crate) fn absent_targets(&self, id: Id) -> Vec<Id> {
        let instance = self.graph.instance(id).into_iter();
        let absent = |value| match value {
            Value::Ref(target) if !self.graph.contains(target) => Some(target),
            _ => None,
        };
        let parameters = instance.flat_map(|instance| instance.parameters());
        parameters.filter_map(absent).collect()
    }

    pub(crate) fn all_usages(&self) -> Vec<Usage> {
        let ids = self.ids::<Relationship>().into_iter();
        ids.filter_map(|id| self.usage(id)).collect()
    }

    /// The usages whose assembly has this definition.
    pub(crate) fn usages_in(&self, assembly: Id) -> Arc<[Usage]> {
        self.cache.usages.get(assembly, || {
            let usages = Relationship::find_by_relating(&self.graph, Ref::new(assembly));
            let usages = self.keep(usages.refs()).into_iter().flatten();
            usages.filter_map(|it| self.usage(it.id())).collect()
        })
    }
}

impl<'m> Component<'m> {
    pub(crate) fn new(model: &'m Model, file: usize, usage: Usage) -> Self {
        Self { model, file, usage }
    }

    pub(crate) fn source(self) -> &'m Source {
        &self.model.sources[self.file]
    }

    /// Its instance.
    pub fn id(self) -> Id {
        self.usage.id
    }

    /// As [`Part::found_in`].
    pub fn found_in(self) -> Option<&'m Path> {
        self.model.links.path_of(self.file)
    }

    fn end(self, id: Id, item: Id) -> Part<'m> {
        let (model, file) = (self.model, self.file);
        let part = Part {
            model,
            file,
            id,
            item,
            is_alone: false,
        };
        part.linked()
    }

    /// The assembly that contains it.
    pub fn assembly(self) -> Part<'m> {
        self.end(self.usage.assembly, self.usage.assembly_item)
    }

    /// The part or subassembly that is used.
    pub fn part(self) -> Part<'m> {
        self.end(self.usage.part, self.usage.part_item)
    }

    /// The code that tells it from the others, such as `NAUO12`.
    pub fn number(self) -> String {
        let number = self.source().get(self.id(), Relationship::read_id);
        number.unwrap_or_default()
    }

    /// The name of this use, such as `bolt:2`; often empty.
    pub fn name(self) -> String {
        let source = self.source();
        let of_occurrence = || {
            let occurrence = source.part_occurrence(self.id())?;
            source.get(occurrence, PartOccurrence::read_name)?
        };
        let name = source.get(self.id(), Relationship::read_name);
        let name = name.filter(|name| !name.is_empty());
        name.or_else(of_occurrence).unwrap_or_default()
    }

    /// What to show in a tree: the part's title, or this use's name if the part
    /// [is unnamed](Part::is_unnamed).
    pub fn title(self) -> String {
        let own = self.part().is_unnamed().then(|| self.name());
        // OpenCASCADE writes its internal address, as `=>[0:1:1:2]`, where it has no name.
        let own = own.filter(|name| !name.trim().is_empty() && !name.starts_with("=>"));
        own.map_or_else(|| self.part().title(), |name| name.trim().to_owned())
    }

    /// The label of this use, such as `R12`.
    pub fn reference_designator(self) -> Option<String> {
        let read = Relationship::read_reference_designator;
        self.source().get(self.id(), read)?
    }

    /// How much of the part is used, and in which unit. A number of pieces has none.
    pub fn quantity(self) -> (f64, Option<Unit>) {
        let source = self.source();
        let of_occurrence = || {
            let occurrence = source.part_occurrence(self.id())?;
            source.get(occurrence, PartOccurrence::read_quantity)?
        };
        let quantity = source.get(self.id(), Relationship::read_quantity);
        match quantity.flatten().or_else(of_occurrence) {
            None => (1.0, None),
            Some(count) if count.quantity == "count_measure" => (count.value, None),
            Some(amount) => (amount.value, source.named_unit(amount.unit)),
        }
    }

    /// The motion from the part's coordinates to the assembly's, both in millimetres.
    ///
    /// It is `None` if the file gives no placement, or a damaged one.
    pub fn matrix(self) -> Option<Matrix> {
        Some(self.source().placement(self.usage)?.matrix)
    }

    /// The colour that the whole part has in this use, in place of its own.
    pub fn colour(self) -> Option<Colour> {
        let styles = self.source().occurrence_styles();
        styles.colour_of(self.id(), || self.part().bodies())
    }

    /// The materials that the file states for this use alone.
    pub fn materials(self) -> Vec<String> {
        self.source().materials_with_features(self.id())
    }

    /// The properties of this use alone.
    pub fn properties(self) -> Vec<Property> {
        self.source().properties(self.id(), Purpose::Information)
    }

    /// As [`Part::validation_properties`], such as the part's centroid in the assembly.
    pub fn validation_properties(self) -> Vec<Property> {
        self.source().properties(self.id(), Purpose::Validation)
    }
}

impl fmt::Debug for Component<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "Component({} of {:?})", self.id(), self.part())
    }
}
