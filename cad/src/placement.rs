//! The matrix of a component, from whichever form its file has.
//!
//! | Form | Written by |
//! |---|---|
//! | A relationship from the part's model to the assembly's, with a frame in each | Most exporters |
//! | The same with the assembly's model first | SolidWorks and others |
//! | The same with an operator in place of a frame, or of both | Few; it can mirror and scale |
//! | An instance of the part's model, in a model of the usage | AP203's older practice |
//! | Such an instance in the assembly's model alone | The same |

use std::collections::{BTreeMap, HashMap, HashSet};
use std::sync::Arc;

use stepmap::{Id, Value};
use stepmap_ap214::cad::{
    ComponentPlacement, HigherUsage, ItemTransformation, ModelInstance, ModelRelationship,
};
use stepmap_ap214::{AxisPlacement3d, ExplicitTransformation3d, Transformation2d};

use crate::Matrix;
use crate::component::Usage;
use crate::source::{Lookup, Source};

#[derive(Clone, Copy)]
pub(crate) struct Placement {
    pub matrix: Matrix,
    /// The model relationship or the model instance that states it.
    pub stated_by: Id,
}

/// A model instance, and the model that has it as an item.
#[derive(Clone, Copy)]
pub(crate) struct Instance {
    pub id: Id,
    pub holder: Id,
}

impl Source {
    pub(crate) fn placement(&self, usage: Usage) -> Option<Placement> {
        self.cache.placements.get(usage.id, || {
            self.warn_of_higher_placements(usage.id);
            let relationships = self.relationships_of(usage.id);
            let placements: Vec<Placement> = if relationships.is_empty() {
                let mut instances = self.instances_of(usage.id);
                if instances.is_empty() {
                    instances.extend(self.unclaimed_instances(usage.assembly).get(&usage.id));
                }
                let place = |instance| self.place_by_instance(usage, instance);
                instances.into_iter().filter_map(place).collect()
            } else {
                let place = |link| self.place_by_relationship(usage, link);
                relationships.into_iter().filter_map(place).collect()
            };
            // A part with an exact and a faceted model is placed once for each.
            let (&first, others) = placements.split_first()?;
            let id = usage.id;
            if !first.matrix.is_finite() {
                self.error(id, format_args!("the placement of {id} is too large"));
                return None;
            }
            if others.iter().any(|it| !it.matrix.is_near(first.matrix)) {
                let taken = first.stated_by;
                let message = format_args!("{id} has placements that differ; {taken} is used");
                self.warn(id, message);
            }
            Some(first)
        })
    }

    pub(crate) fn relationships_of(&self, usage: Id) -> Vec<Id> {
        let shapes = self.shapes_of(usage);
        let links = shapes.flat_map(|shape| self.referring::<ComponentPlacement>(shape));
        let read = |link| Some(self.get(link, ComponentPlacement::read_relationship)?.id());
        links.filter_map(read).collect()
    }

    pub(crate) fn instances_in(&self, holder: Id) -> impl Iterator<Item = Instance> {
        let items = self.items_of(holder);
        let instances = items.filter(|&item| self.is::<ModelInstance>(item));
        instances.map(move |id| Instance { id, holder })
    }

    pub(crate) fn instances_of(&self, usage: Id) -> Vec<Instance> {
        let shapes = self.shapes_of(usage);
        let models = shapes.flat_map(|shape| self.models_of_shape(shape));
        models.flat_map(|model| self.instances_in(model)).collect()
    }

    /// A flexible subassembly has its components elsewhere in one of its uses.
    fn warn_of_higher_placements(&self, usage: Id) {
        for higher in self.referring::<HigherUsage>(usage) {
            if !self.relationships_of(higher).is_empty() {
                let cause =
                    "places a component in one use of its assembly alone, which is not read";
                self.warn(higher, format_args!("{higher} {cause}"));
            }
        }
    }

    fn place_by_relationship(&self, usage: Usage, link: Id) -> Option<Placement> {
        let relationship = self.get(link, ModelRelationship::from_aim)?;
        let [first, second] = [relationship.first.id(), relationship.second.id()];
        let (inner, outer) = (self.models(usage.part), self.models(usage.assembly));
        let ends = [(first, second), (second, first)];
        let ends = ends.map(|(from, to)| [inner.get(from), outer.get(to)]);
        let [as_stated, swapped] = ends.map(|ends| ends.iter().flatten().count());
        if as_stated + swapped == 0 {
            let id = usage.id;
            let cause =
                "are neither its part's nor its assembly's; the first is taken for the part's";
            self.warn(link, format_args!("the models that place {id} {cause}"));
        }
        let is_swapped = swapped > as_stated;
        let [from, to] = ends[usize::from(is_swapped)];
        let [from, to] = [from, to].map(|end| end.map_or(Matrix::IDENTITY, |end| end.matrix));
        let motion = self.motion(link, &relationship, is_swapped)?;
        Some(Placement {
            matrix: to * motion * self.inverse(link, from)?,
            stated_by: link,
        })
    }

    fn place_by_instance(&self, usage: Usage, instance: Instance) -> Option<Placement> {
        let (model, motion) = self.instance_motion(instance)?;
        let from = self.models(usage.part).get(model);
        let to = self.models(usage.assembly).get(instance.holder);
        let [from, to] = [from, to].map(|end| end.map_or(Matrix::IDENTITY, |end| end.matrix));
        Some(Placement {
            matrix: to * motion * self.inverse(instance.id, from)?,
            stated_by: instance.id,
        })
    }

    /// The instances in an assembly's models that no usage names, by the usage that each places.
    /// Where several usages of one part lack a placement, only the order can pair them.
    pub(crate) fn unclaimed_instances(&self, assembly: Id) -> Arc<HashMap<Id, Instance>> {
        self.cache.unclaimed_instances.get(assembly, || {
            let mut claimed = HashSet::new();
            let mut by_part: BTreeMap<Id, (Vec<Id>, Vec<Instance>)> = BTreeMap::new();
            let mut parts_by_model = HashMap::new();
            for usage in self.usages_in(assembly).iter() {
                let own = self.instances_of(usage.id);
                claimed.extend(own.iter().map(|instance| instance.id));
                if own.is_empty() && self.relationships_of(usage.id).is_empty() {
                    by_part.entry(usage.part).or_default().0.push(usage.id);
                }
            }
            for &part in by_part.keys() {
                parts_by_model.extend(self.models(part).list.iter().map(|it| (it.id, part)));
            }
            for holder in &self.models(assembly).list {
                for instance in self.instances_in(holder.id) {
                    if claimed.insert(instance.id)
                        && let Some(model) = self.get(instance.id, ModelInstance::read_model)
                        && let Some(part) = parts_by_model.get(&model.id())
                    {
                        by_part.entry(*part).or_default().1.push(instance);
                    }
                }
            }
            let mut pairs = HashMap::new();
            for (part, (usages, instances)) in by_part {
                let (uses, places) = (usages.len(), instances.len());
                if places > 0 && uses + places > 2 {
                    let cause = "the file does not say which is which, so they are paired in order";
                    let counts = format_args!("has {uses} uses and {places} places of {part}");
                    self.warn(usages[0], format_args!("{assembly} {counts}; {cause}"));
                }
                pairs.extend(usages.into_iter().zip(instances));
            }
            Arc::new(pairs)
        })
    }

    /// Whether it is a model instance, and not one of a flat symbol in an annotation.
    pub(crate) fn is_spatial_instance(&self, item: Id) -> bool {
        let is_flat = |frame| self.is::<Transformation2d>(frame);
        let origin = || ModelInstance::read_origin(&self.graph, item.into());
        self.is::<ModelInstance>(item) && !origin().is_ok_and(is_flat)
    }

    /// The model that an instance copies, and the motion from it to the holder.
    pub(crate) fn instance_motion(&self, instance: Instance) -> Option<(Id, Matrix)> {
        let copy = self.get(instance.id, ModelInstance::from_aim)?;
        let origin = self.frame(copy.origin.id(), copy.model.id())?;
        let target = self.frame(copy.target.id(), instance.holder)?;
        Some((copy.model.id(), target * self.inverse(instance.id, origin)?))
    }

    /// The motion from a relationship's first model to its second, or the way back.
    pub(crate) fn motion(
        &self,
        link: Id,
        relationship: &ModelRelationship,
        is_backwards: bool,
    ) -> Option<Matrix> {
        let [first, second] = [relationship.first.id(), relationship.second.id()];
        let transformation = match relationship.transformation {
            None => return Some(Matrix::IDENTITY),
            Some(Value::Ref(transformation)) => transformation,
            Some(_) => {
                self.warn(
                    link,
                    format_args!("{link} has a list of motions, which is not read"),
                );
                return None;
            }
        };
        let [from, to] = if self.is::<ExplicitTransformation3d>(transformation) {
            [Matrix::IDENTITY, self.frame(transformation, second)?]
        } else {
            let frames = self.get(transformation, ItemTransformation::from_aim)?;
            let [mut from, mut to] = [frames.first.id(), frames.second.id()];
            // Some exporters swap the models and not the frames. Each frame's model then tells.
            let fit = |from, to| self.holds(first, from) && self.holds(second, to);
            if !fit(from, to) && fit(to, from) {
                (from, to) = (to, from);
            }
            [self.frame(from, first)?, self.frame(to, second)?]
        };
        Some(match is_backwards {
            false => to * self.inverse(link, from)?,
            true => from * self.inverse(link, to)?,
        })
    }

    fn inverse(&self, id: Id, matrix: Matrix) -> Option<Matrix> {
        let inverse = matrix.inverse();
        if inverse.is_none() {
            self.error(id, format_args!("{id} scales too much to be reversed"));
        }
        inverse
    }

    /// An axis placement or an operator whose origin is in the units of `model`.
    pub(crate) fn frame(&self, id: Id, model: Id) -> Option<Matrix> {
        let (origin, directions, scale) = if self.is::<ExplicitTransformation3d>(id) {
            let it = self.get(id, ExplicitTransformation3d::from_aim)?;
            (it.local_origin, [it.axis1, it.axis2, it.axis3], it.scale)
        } else {
            let it = self.get(id, AxisPlacement3d::from_aim)?;
            (it.location, [it.ref_direction, Vec::new(), it.axis], None)
        };
        let vector = |numbers: &[f64]| <[f64; 3]>::try_from(numbers).ok();
        let is_spatial = directions.iter().all(|it| matches!(it.len(), 0 | 3));
        let frame = match vector(&origin).filter(|_| is_spatial) {
            Some(origin) => Matrix::frame(
                self.in_millimetres(model, origin),
                directions.map(|direction| vector(&direction)),
                scale.unwrap_or(1.0),
            ),
            None => Err("its origin and directions need three numbers each"),
        };
        let report = |cause| self.error(id, format_args!("the frame {id} is unusable: {cause}"));
        frame.map_err(report).ok()
    }
}
