//! The geometric models of a part.
//!
//! Its shape names one model, which often holds nothing but frames. The solids are then in further
//! models, which relationships join to the first, in either direction and at any depth.

use std::collections::HashSet;
use std::sync::Arc;

use stepmap::{Id, Ref};
use stepmap_ap214::cad::{ComponentPlacement, ModelContent, ModelRelationship, ShapeLink};
use stepmap_ap214::{AssemblyComponentRelationship, DesignDisciplineItemDefinition, ItemShape};

use crate::Matrix;
use crate::source::{Lookup, Source};

#[derive(Default)]
pub(crate) struct Models {
    /// Each after the one that it was reached from.
    pub list: Vec<PartModel>,
    positions: std::collections::HashMap<Id, usize>,
}

#[derive(Clone, Copy)]
pub(crate) struct PartModel {
    pub id: Id,
    /// To the part's coordinates.
    pub matrix: Matrix,
    /// The model that the shape itself names.
    pub main: Id,
}

impl Models {
    pub fn get(&self, model: Id) -> Option<PartModel> {
        Some(self.list[*self.positions.get(&model)?])
    }

    fn add(&mut self, model: PartModel) {
        self.positions.entry(model.id).or_insert_with(|| {
            self.list.push(model);
            self.list.len() - 1
        });
    }
}

impl Source {
    /// The shapes of a definition or of a usage.
    pub(crate) fn shapes_of(&self, owner: Id) -> impl Iterator<Item = Id> {
        let shapes = ItemShape::find_by_described_object(&self.graph, Ref::new(owner));
        self.keep(shapes.refs()).into_iter().flatten().map(Ref::id)
    }

    /// The models that are given to a shape, or to the property that a shape element has for one.
    pub(crate) fn models_of_shape(&self, shape: Id) -> impl Iterator<Item = Id> {
        let links = self.referring::<ShapeLink>(shape);
        links.filter_map(|link| self.get(link, ShapeLink::read_model).map(Ref::id))
    }

    /// The definitions, usages and others whose shape names this model.
    pub(crate) fn owners_of(&self, model: Id) -> Arc<[Id]> {
        self.cache.owners.get(model, || {
            let owner = |link| {
                let shape = self.get(link, ShapeLink::read_shape)?;
                let is_shape = self.is::<ItemShape>(shape);
                is_shape.then(|| self.get(shape, ItemShape::read_described_object))?
            };
            let owners = self.referring::<ShapeLink>(model).filter_map(owner);
            owners.map(Ref::id).collect()
        })
    }

    pub(crate) fn items_of(&self, model: Id) -> impl Iterator<Item = Id> + use<> {
        self.members(model, ModelContent::read_items).into_iter()
    }

    pub(crate) fn holds(&self, model: Id, item: Id) -> bool {
        let members = || Arc::new(self.items_of(model).collect::<HashSet<Id>>());
        self.cache.members.get(model, members).contains(&item)
    }

    /// All models of the part with this definition.
    pub(crate) fn models(&self, part: Id) -> Arc<Models> {
        self.cache.models.get(part, || {
            let mut models = Models::default();
            let shapes = self.shapes_of(part);
            let mut named: Vec<Id> = shapes.flat_map(|it| self.models_of_shape(it)).collect();
            if named.is_empty() {
                named = self.placed_models(part);
            }
            for id in named {
                let (matrix, main) = (Matrix::IDENTITY, id);
                models.add(PartModel { id, matrix, main });
            }
            let mut next = 0;
            while let Some(&model) = models.list.get(next) {
                next += 1;
                for link in self.referring::<ModelRelationship>(model.id) {
                    if let Some(other) = self.joined_model(model, link, &models) {
                        models.add(other);
                    }
                }
            }
            Arc::new(models)
        })
    }

    /// For a part whose shape names no model: those that its usages place, and no other part has.
    fn placed_models(&self, part: Id) -> Vec<Id> {
        let usages = self.referring::<AssemblyComponentRelationship>(part);
        let usages = usages.filter_map(|id| self.usage(id).filter(|it| it.part == part));
        let placed = |link| {
            let relationship = self.get(link, ModelRelationship::from_aim)?;
            let ends = [relationship.first.id(), relationship.second.id()];
            match ends.map(|end| self.owners_of(end).is_empty()) {
                [true, false] => Some(ends[0]),
                [false, true] => Some(ends[1]),
                _ => None,
            }
        };
        let links = usages.flat_map(|usage| self.relationships_of(usage.id));
        links.filter_map(placed).collect()
    }

    /// The model at the other end of a relationship, if it is a further one of the same part.
    fn joined_model(&self, from: PartModel, link: Id, known: &Models) -> Option<PartModel> {
        if self.referring::<ComponentPlacement>(link).next().is_some() {
            return None;
        }
        let relationship = self.get(link, ModelRelationship::from_aim)?;
        let [first, second] = [relationship.first.id(), relationship.second.id()];
        let id = if from.id == first { second } else { first };
        let is_part = |&owner: &Id| self.is::<DesignDisciplineItemDefinition>(owner);
        if known.get(id).is_some() || self.owners_of(id).iter().any(is_part) {
            return None;
        }
        let matrix = from.matrix * self.motion(link, &relationship, id == second)?;
        if !matrix.is_finite() {
            self.error(link, format_args!("the placement of {id} is too large"));
            return None;
        }
        Some(PartModel { id, matrix, ..from })
    }
}
