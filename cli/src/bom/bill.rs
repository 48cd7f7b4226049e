//! The items of a file and their uses in each other, as flat lists.

use std::collections::{HashMap, HashSet};

use stepmap::{ArmObject, Id, Ref};
use stepmap_ap214::{
    self as ap214, AssemblyComponentRelationship as Relationship, DesignDisciplineItemDefinition,
    ItemVersion, MakeFromRelationship, PromissoryUsage, SpecificItemClassification,
};

use super::facts::{self, Facts};
use super::source::Source;
use super::units::Units;
use crate::step_file::external_targets;

/// The entries refer to each other by their positions in these lists.
#[derive(Default)]
pub struct Bill {
    pub items: Vec<Item>,
    pub definitions: Vec<Definition>,
    pub usages: Vec<Usage>,
}

pub struct Item {
    pub instance: Id,
    pub id: String,
    pub name: String,
    pub description: Option<String>,
    pub categories: Vec<String>,
    /// At least one.
    pub definitions: Vec<usize>,
}

/// One version of an item, as assemblies use it.
#[derive(Default)]
pub struct Definition {
    /// None stands in for an item that the file does not define.
    pub instance: Option<Id>,
    pub item: usize,
    pub version: String,
    /// Whether another item is made from it.
    pub is_stock: bool,
    pub facts: Facts,
}

pub struct Usage {
    pub instance: Id,
    pub id: String,
    pub name: String,
    pub reference_designator: Option<String>,
    pub parent: usize,
    pub child: usize,
    pub quantity: f64,
    /// None for a number of pieces.
    pub unit: Option<String>,
    pub facts: Facts,
}

type Positions<T> = HashMap<Ref<T>, usize>;

impl Item {
    /// What people call it. Exporters leave either text blank.
    pub fn title(&self) -> &str {
        let name = self.name.trim();
        if name.is_empty() {
            self.id.trim()
        } else {
            name
        }
    }
}

impl Bill {
    pub fn read(source: &mut Source<'_>) -> Self {
        let (mut bill, mut units) = (Self::default(), Units::default());
        let mut facts = facts::read(source, &mut units);
        let mut facts_of = |id: Id| facts.remove(&id).unwrap_or_default();
        let items = bill.read_items(source);
        let mut definitions = bill.read_definitions(source, &items, &mut facts_of);
        bill.read_stock(source, &definitions);
        for id in source.ids::<Relationship>() {
            if !PromissoryUsage::object_type().recognises(source.graph, id) {
                let ends = bill.read_ends(source, id, &mut definitions);
                let usage = usage(source, id, ends, &mut units, facts_of(id.id()));
                bill.usages.extend(usage);
            }
        }
        bill
    }

    pub fn item_of(&self, definition: usize) -> &Item {
        &self.items[self.definitions[definition].item]
    }

    fn read_items(&mut self, source: &mut Source<'_>) -> Positions<ap214::Item> {
        let mut positions = Positions::new();
        for id in source.ids() {
            positions.insert(id, self.items.len());
            self.items.push(Item {
                instance: id.id(),
                id: source.get(id, ap214::Item::read_id).unwrap_or_default(),
                name: source.get(id, ap214::Item::read_name).unwrap_or_default(),
                description: source.get(id, ap214::Item::read_description).flatten(),
                categories: Vec::new(),
                definitions: Vec::new(),
            });
        }
        for (_, category) in source.all::<SpecificItemClassification>() {
            let members = category.associated_item.iter();
            for &item in members.filter_map(|item| positions.get(item)) {
                let name = category.classification_name.clone();
                self.items[item].categories.push(name);
            }
        }
        positions
    }

    fn read_definitions(
        &mut self,
        source: &mut Source<'_>,
        items: &Positions<ap214::Item>,
        facts_of: &mut impl FnMut(Id) -> Facts,
    ) -> Positions<DesignDisciplineItemDefinition> {
        let mut positions = Positions::new();
        for id in source.ids() {
            let version = source
                .get(
                    id,
                    DesignDisciplineItemDefinition::read_associated_item_version,
                )
                .and_then(|version| source.get(version, ItemVersion::from_aim));
            let Some((item, version)) = version.and_then(|version| {
                Some((position(source, items, version.associated_item)?, version))
            }) else {
                continue;
            };
            positions.insert(id, self.definitions.len());
            self.define(Definition {
                instance: Some(id.id()),
                item,
                version: version.id,
                is_stock: false,
                facts: facts_of(id.id()),
            });
        }
        for item in 0..self.items.len() {
            if self.items[item].definitions.is_empty() {
                self.define(Definition {
                    item,
                    ..Definition::default()
                });
            }
        }
        positions
    }

    fn define(&mut self, definition: Definition) {
        let position = self.definitions.len();
        self.items[definition.item].definitions.push(position);
        self.definitions.push(definition);
    }

    /// The definitions of a usage's assembly and component.
    fn read_ends(
        &mut self,
        source: &mut Source<'_>,
        id: Ref<Relationship>,
        definitions: &mut Positions<DesignDisciplineItemDefinition>,
    ) -> [Option<usize>; 2] {
        let graph = source.graph;
        let parent = source.get(id, Relationship::read_relating);
        // A component in another file cannot be read as an object, and is known by its URI alone.
        let child = match (parent, Relationship::read_related(graph, id)) {
            (_, Ok(child)) => Some(child),
            (Some(_), Err(_)) if let [(child, uri)] = external_targets(graph, id.id())[..] => {
                let entry = definitions.entry(Ref::new(child));
                entry.or_insert_with(|| self.define_external(child, uri));
                Some(Ref::new(child))
            }
            _ => source.get(id, Relationship::read_related),
        };
        [parent, child].map(|end| position(source, definitions, end?))
    }

    fn define_external(&mut self, instance: Id, uri: &str) -> usize {
        self.items.push(Item {
            instance,
            id: uri.to_owned(),
            name: uri.to_owned(),
            description: None,
            categories: Vec::new(),
            definitions: Vec::new(),
        });
        self.define(Definition {
            instance: Some(instance),
            item: self.items.len() - 1,
            ..Definition::default()
        });
        self.definitions.len() - 1
    }

    /// What an item is made from counts as its material.
    fn read_stock(
        &mut self,
        source: &mut Source<'_>,
        definitions: &Positions<DesignDisciplineItemDefinition>,
    ) {
        let mut seen = HashSet::new();
        for id in source.ids() {
            let ends = [
                MakeFromRelationship::read_relating,
                MakeFromRelationship::read_related,
            ]
            .map(|end| {
                source
                    .get(id, end)
                    .and_then(|end| position(source, definitions, end))
            });
            if let [Some(made), Some(stock)] = ends
                && made != stock
                && seen.insert(ends)
            {
                self.definitions[stock].is_stock = true;
                let name = self.item_of(stock).title().to_owned();
                self.definitions[made].facts.materials.push(name);
            }
        }
    }
}

/// Where a target is in its list. If it is not there, reading it says why.
fn position<T: ArmObject>(
    source: &mut Source<'_>,
    positions: &Positions<T>,
    target: Ref<T>,
) -> Option<usize> {
    let position = positions.get(&target).copied();
    if position.is_none() {
        source.get(target, T::from_aim);
    }
    position
}

fn usage(
    source: &mut Source<'_>,
    id: Ref<Relationship>,
    [parent, child]: [Option<usize>; 2],
    units: &mut Units,
    facts: Facts,
) -> Option<Usage> {
    let (quantity, unit) = match source.get(id, Relationship::read_quantity)? {
        None => (1.0, None),
        Some(count) if count.quantity == "count_measure" => (count.value, None),
        Some(amount) => (amount.value, units.symbol(source, amount.unit)),
    };
    Some(Usage {
        instance: id.id(),
        id: source.get(id, Relationship::read_id).unwrap_or_default(),
        name: source.get(id, Relationship::read_name).unwrap_or_default(),
        reference_designator: source
            .get(id, Relationship::read_reference_designator)
            .flatten(),
        parent: parent?,
        child: child?,
        quantity,
        unit,
        facts,
    })
}
