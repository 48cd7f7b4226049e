//! Placing a part in an assembly, and moving it there.

use std::collections::HashSet;

use stepmap::subgraph::{add_member, refusal};
use stepmap::{Graph, Id, Ref, Result, Value};
use stepmap_ap214::cad::{
    ComponentPlacement, ItemTransformation, ModelInstance, ModelRelationship, PartOccurrence,
};
use stepmap_ap214::edit::{AssemblyNode, PlacementLink, PlacingRelationship};
use stepmap_ap214::{AxisPlacement3d, ImplicitTransformation3d, NextHigherAssembly};

use super::part::{add_frame, add_model, shape_of};
use super::records::{self, Records};
use super::refuse;
use super::remove::{release, release_frames};
use crate::component::Usage;
use crate::placement::Instance;
use crate::source::{Lookup, Source};
use crate::unit::Quantity;
use crate::{Matrix, Model};

/// The two models of a new placement; none for a part that has no model yet.
struct NewPlacement {
    part: Id,
    assembly: Id,
    /// With a frame at its origin, if it has one.
    inner: Option<(Id, Option<Id>)>,
    outer: Option<Id>,
    /// In the units of the outer model.
    target: Matrix,
}

/// How one of the ways in which a file states a placement is changed.
enum Move {
    Relationship {
        id: Id,
        is_swapped: bool,
        inner: Id,
        origin: Option<Id>,
        outer: Id,
        target: Matrix,
    },
    Instance {
        id: Id,
        holders: Vec<Id>,
        target: Matrix,
    },
}

impl Model {
    /// Puts a part or a subassembly into an assembly, and returns the new
    /// [`Component::id`](crate::Component::id). The matrix is in millimetres, whatever units the
    /// two have.
    ///
    /// It is an error if the assembly would contain itself, or if the matrix mirrors, scales or
    /// shears: CAD systems do not read such placements.
    pub fn place(&mut self, assembly: Id, part: Id, matrix: Matrix) -> Result<Id> {
        let source = self.source();
        let [assembly, part] = [source.require_part(assembly)?, source.require_part(part)?];
        require_rigid(matrix)?;
        if source.contains_part(part, assembly) {
            return refuse(
                assembly,
                format_args!("would contain itself through {part}"),
            );
        }
        let placement = source.new_placement(assembly, part, matrix)?;
        self.edit(|graph| {
            let mut usage = NextHigherAssembly {
                id: String::new(),
                name: String::new(),
                description: Some(String::new()),
                reference_designator: None,
                relating: Ref::new(assembly),
                related: Ref::new(part),
                quantity: None,
                placement: Vec::new(),
            };
            let id = usage.to_aim(graph)?;
            // The rules want a code that no other use of the part in this assembly has.
            usage.id = format!("NAUO{}", id.id().number());
            usage.update(graph, id)?;
            placement.write(graph, id.id())?;
            if records::is_first_ap203(graph) {
                Records::new(graph)?.leave_unclassified(id.id())?;
            }
            super::attribute::count_component(graph, assembly, 1.0)?;
            Ok(id.id())
        })
    }

    /// Gives a component another matrix to its assembly, as [`place`](Self::place) takes it. Its
    /// colours and properties stay, and so do other components that shared its frame.
    pub fn move_component(&mut self, component: Id, matrix: Matrix) -> Result<()> {
        let source = self.source();
        let usage = source.require_usage(component)?;
        require_rigid(matrix)?;
        let moves = source.moves(usage, matrix)?;
        if moves.is_empty() {
            let part = source.require_part(usage.part)?;
            let placement = source.new_placement(usage.assembly, part, matrix)?;
            return self.edit(|graph| placement.write(graph, component));
        }
        let frames = source.target_frames(usage);
        self.edit(|graph| {
            let replaced = moves.into_iter().map(|it| it.write(graph));
            let replaced = replaced.collect::<Result<Vec<Option<Id>>>>()?;
            release(graph, &Vec::from_iter(replaced.into_iter().flatten()))?;
            release_frames(graph, &frames)
        })
    }
}

fn require_rigid(matrix: Matrix) -> Result<()> {
    let axes = [Some(matrix.column(0)), None, Some(matrix.column(2))];
    let cause = if !matrix.is_finite() {
        "has a number that is not finite"
    } else if matrix.inverse().is_none() {
        "is singular"
    } else if !Matrix::frame(matrix.origin(), axes, 1.0).is_ok_and(|it| it.is_near(matrix)) {
        "mirrors, scales or shears; a placement can only shift and turn"
    } else {
        return Ok(());
    };
    Err(refusal(None, format_args!("the matrix {cause}")))
}

impl Source {
    /// Whether `outer` is `inner` or has it at any depth.
    fn contains_part(&self, outer: Id, inner: Id) -> bool {
        let (mut open, mut seen) = (vec![outer], HashSet::new());
        while let Some(id) = open.pop() {
            if id == inner {
                return true;
            }
            let below = match self.is::<PartOccurrence>(id) {
                true => Vec::from_iter(
                    self.get(id, PartOccurrence::read_definition)
                        .flatten()
                        .map(Ref::id),
                ),
                false => self
                    .get(id, AssemblyNode::read_parts)
                    .into_iter()
                    .flatten()
                    .map(Ref::id)
                    .collect(),
            };
            open.extend(below.into_iter().filter(|&it| seen.insert(it)));
        }
        false
    }

    /// The model that a part's shape names. It does not search the part's usages, as `models` does.
    fn main_model(&self, part: Id) -> Option<Id> {
        let named = self
            .shapes_of(part)
            .find_map(|shape| self.models_of_shape(shape).next());
        named.or_else(|| Some(self.models(part).list.first()?.id))
    }

    fn origin_frame(&self, model: Id) -> Option<Id> {
        let is_origin = |&item: &Id| {
            self.is::<AxisPlacement3d>(item) && self.frame(item, model) == Some(Matrix::IDENTITY)
        };
        self.items_of(model).find(is_origin)
    }

    /// The matrix with its origin in the units of a model.
    fn in_units_of(&self, model: Id, matrix: Matrix) -> Result<Matrix> {
        let unit = self.unit_in(model, Quantity::Length);
        let size = unit
            .and_then(|unit| unit.to_millimetres(1.0))
            .unwrap_or(1.0);
        let scaled = Matrix::from_rows(
            matrix
                .rows()
                .map(|[x, y, z, shift]| [x, y, z, shift / size]),
        );
        match require_rigid(scaled) {
            Ok(()) => Ok(scaled),
            Err(_) => refuse(
                model,
                "its units or its own placement do not allow this position",
            ),
        }
    }

    fn new_placement(&self, assembly: Id, part: Id, matrix: Matrix) -> Result<NewPlacement> {
        let outer = self.main_model(assembly);
        Ok(NewPlacement {
            part,
            assembly,
            inner: self
                .main_model(part)
                .map(|model| (model, self.origin_frame(model))),
            outer,
            target: outer.map_or(Ok(matrix), |model| self.in_units_of(model, matrix))?,
        })
    }

    /// The model instances that place a usage, each with a model that has it.
    pub(super) fn placing_instances(&self, usage: Usage) -> Vec<Instance> {
        let mut instances = self.instances_of(usage.id);
        if instances.is_empty() && self.relationships_of(usage.id).is_empty() {
            instances.extend(self.unclaimed_instances(usage.assembly).get(&usage.id));
        }
        instances
    }

    fn moves(&self, usage: Usage, matrix: Matrix) -> Result<Vec<Move>> {
        let (inner_models, outer_models) = (self.models(usage.part), self.models(usage.assembly));
        // From the one model to the other, where either may be moved within its part.
        let motion = |inner: Id, outer: Id| {
            let from = inner_models
                .get(inner)
                .map_or(Matrix::IDENTITY, |it| it.matrix);
            let to = outer_models.get(outer).and_then(|it| it.matrix.inverse());
            to.unwrap_or_default() * matrix * from
        };
        let mut moves = Vec::new();
        for id in self.relationships_of(usage.id) {
            if self.referring::<ComponentPlacement>(id).count() > 1 {
                return refuse(
                    usage.id,
                    format_args!("shares its placement {id} with another component"),
                );
            }
            let stated = ModelRelationship::from_aim(&self.graph, Ref::new(id))?;
            let [first, second] = [stated.first.id(), stated.second.id()];
            let fit = |from, to| {
                [inner_models.get(from), outer_models.get(to)]
                    .iter()
                    .flatten()
                    .count()
            };
            let is_swapped = fit(second, first) > fit(first, second);
            let (inner, outer) = if is_swapped {
                (second, first)
            } else {
                (first, second)
            };
            let target = self.in_units_of(outer, motion(inner, outer))?;
            let origin = self.origin_frame(inner);
            moves.push(Move::Relationship {
                id,
                is_swapped,
                inner,
                origin,
                outer,
                target,
            });
        }
        for Instance { id, holder } in self.placing_instances(usage) {
            let stated = ModelInstance::from_aim(&self.graph, Ref::new(id))?;
            let Some(origin) = self.frame(stated.origin.id(), stated.model.id()) else {
                return refuse(
                    stated.origin.id(),
                    "is damaged, and the component is placed by it",
                );
            };
            let target = self.in_units_of(holder, motion(stated.model.id(), holder) * origin)?;
            let has_target =
                |&model: &Id| self.is_model(model) && self.holds(model, stated.target.id());
            let holders = self.referrers(id).filter(has_target).collect();
            moves.push(Move::Instance {
                id,
                holders,
                target,
            });
        }
        Ok(moves)
    }

    /// The frames at which a usage is placed. Those in the part's own models are not among them.
    pub(super) fn target_frames(&self, usage: Usage) -> Vec<Id> {
        let mut frames = Vec::new();
        for id in self.relationships_of(usage.id) {
            let stated = self.get(id, ModelRelationship::read_transformation);
            if let Some(Some(Value::Ref(motion))) = stated {
                match self.cast::<ItemTransformation>(motion) {
                    Some(it) => frames.extend([it.first.id(), it.second.id()]),
                    None => frames.push(motion),
                }
            }
        }
        let target = |it: Instance| Some(self.get(it.id, ModelInstance::read_target)?.id());
        frames.extend(self.placing_instances(usage).into_iter().filter_map(target));
        let inner = self.models(usage.part);
        frames.retain(|&frame| !inner.list.iter().any(|model| self.holds(model.id, frame)));
        frames
    }
}

/// Adds a frame as an item of a model.
fn add_frame_to(graph: &mut Graph, model: Id, matrix: Matrix) -> Result<Id> {
    let frame = add_frame(graph, matrix)?;
    add_member(graph, model, frame).map(|()| frame)
}

fn add_motion(graph: &mut Graph, [first, second]: [Id; 2]) -> Result<Id> {
    let motion = ImplicitTransformation3d {
        transformation_origin: Ref::new(first),
        transformation_target: Ref::new(second),
    };
    Ok(motion.to_aim(graph)?.id())
}

impl NewPlacement {
    fn write(&self, graph: &mut Graph, usage: Id) -> Result<()> {
        let (inner, origin) = match self.inner {
            Some((model, Some(origin))) => (model, origin),
            Some((model, None)) => (model, add_frame_to(graph, model, Matrix::IDENTITY)?),
            None => add_model(graph, self.part, "")?,
        };
        let outer = match self.outer {
            Some(model) => model,
            None => add_model(graph, self.assembly, "")?.0,
        };
        let target = add_frame_to(graph, outer, self.target)?;
        let relationship = PlacingRelationship {
            first: Ref::new(inner),
            second: Ref::new(outer),
            motion: Ref::new(add_motion(graph, [origin, target])?),
        };
        let link = PlacementLink {
            relationship: relationship.to_aim(graph)?.cast(),
            shape: Ref::new(shape_of(graph, usage)?),
        };
        link.to_aim(graph).map(drop)
    }
}

impl Move {
    /// Returns the transformation that is replaced.
    fn write(self, graph: &mut Graph) -> Result<Option<Id>> {
        match self {
            Self::Relationship {
                id,
                is_swapped,
                inner,
                origin,
                outer,
                target,
            } => {
                let origin =
                    origin.map_or_else(|| add_frame_to(graph, inner, Matrix::IDENTITY), Ok)?;
                let target = add_frame_to(graph, outer, target)?;
                let frames = if is_swapped {
                    [target, origin]
                } else {
                    [origin, target]
                };
                let motion = Value::Ref(add_motion(graph, frames)?);
                let mut relationship = ModelRelationship::from_aim(graph, Ref::new(id))?;
                let old = relationship.transformation.replace(motion);
                relationship.update(graph, Ref::new(id))?;
                Ok(if let Some(Value::Ref(old)) = old {
                    Some(old)
                } else {
                    None
                })
            }
            Self::Instance {
                id,
                holders,
                target,
            } => {
                let target = add_frame(graph, target)?;
                for holder in holders {
                    add_member(graph, holder, target)?;
                }
                let mut instance = ModelInstance::from_aim(graph, Ref::new(id))?;
                instance.target = Ref::new(target);
                instance.update(graph, Ref::new(id)).map(|()| None)
            }
        }
    }
}
