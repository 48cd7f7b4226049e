//! The colours that a part has in some of its occurrences only.
//!
//! A file names such an occurrence by the placements that lead to it, or by a model that it gives
//! to the usage. Either becomes a path: the usages that an occurrence must lie in.

use std::collections::HashMap;

use stepmap::Id;
use stepmap_ap214::cad::{
    ComponentPlacement, HigherUsage, ModelInstance, ModelRelationship, OccurrenceStyle,
    PresentationStyle, StyleInContext, StyledElement, UsagePath,
};
use stepmap_ap214::{AssemblyComponentRelationship, ItemShape};

use crate::source::{Lookup, Source};
use crate::style::Paint;
use crate::{Body, Colour};

/// How many higher usages are followed upwards. A file may have a cycle.
const MAX_LEVELS: usize = 256;

/// All of a file's, each under the first usage of its path.
#[derive(Default)]
pub(crate) struct OccurrenceStyles(HashMap<Id, Vec<Override>>);

pub(crate) struct Override {
    pub path: Vec<Id>,
    /// A body, a shell or a face; none for all that the occurrence holds.
    item: Option<Id>,
    paint: Paint,
    is_hidden: bool,
}

impl OccurrenceStyles {
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn starting_at(&self, usage: Id) -> &[Override] {
        self.0.get(&usage).map_or(&[], Vec::as_slice)
    }

    /// The colour of all of a usage's part. OpenCASCADE writes it for each of the part's bodies.
    pub fn colour_of(&self, usage: Id, bodies: impl FnOnce() -> Vec<Body>) -> Option<Colour> {
        let overrides = self.starting_at(usage).iter().rev();
        let own: Vec<&Override> = overrides.filter(|it| it.path.len() == 1).collect();
        let mut whole = own.iter().filter(|it| it.item.is_none());
        whole.find_map(|it| it.paint.colour).or_else(|| {
            let colour_of = |body: Body| {
                let is_for_body = |it: &&&Override| it.item.is_some_and(|it| body.is_made_of(it));
                own.iter().find(is_for_body)?.paint.colour
            };
            let mut colours = (!own.is_empty()).then(bodies)?.into_iter().map(colour_of);
            let first = colours.next()??;
            colours.all(|it| it == Some(first)).then_some(first)
        })
    }
}

impl Override {
    pub fn is_for_one_item(&self) -> bool {
        self.item.is_some()
    }

    /// A colour for a whole body replaces those of its faces too.
    pub fn apply(&self, body: &mut Body) {
        let is_whole = self.item.is_none_or(|item| body.is_made_of(item));
        if is_whole {
            body.is_visible &= !self.is_hidden;
            if !self.paint.is_blank() {
                body.colour = self.paint.colour.or(body.colour);
                body.opacity = self.paint.opacity.unwrap_or(1.0);
            }
        }
        for face in &mut body.faces {
            if self.item == Some(face.id) {
                face.is_visible &= !self.is_hidden;
                face.colour = self.paint.colour.or(face.colour);
                face.opacity = self.paint.opacity.unwrap_or(1.0);
            } else if is_whole && !self.paint.is_blank() {
                face.colour = face.colour.filter(|_| self.paint.colour.is_none());
                face.opacity = body.opacity;
            }
        }
    }
}

impl Source {
    pub(crate) fn occurrence_styles(&self) -> &OccurrenceStyles {
        self.cache.occurrence_styles.get_or_init(|| {
            let mut found = OccurrenceStyles::default();
            let mut add = |styled: Id, path: Vec<Id>, paint: Paint| {
                let Some(item) = self.get(styled, StyledElement::read_item) else {
                    return;
                };
                let entry = found.0.entry(path[0]).or_default();
                entry.push(Override {
                    path,
                    item: Some(item.id()).filter(|&item| self.is_body_or_face(item)),
                    paint,
                    is_hidden: self.is_hidden(styled),
                });
            };
            for usage in self.ids::<AssemblyComponentRelationship>() {
                let placement = self.usage(usage).and_then(|usage| self.placement(usage));
                let instance = placement.map(|placement| placement.stated_by);
                let instance = instance.filter(|&it| self.is::<ModelInstance>(it));
                let styled = instance.into_iter();
                for styled in styled.flat_map(|it| self.referring::<StyledElement>(it)) {
                    if !self.is::<OccurrenceStyle>(styled) {
                        add(styled, vec![usage], self.paint(&self.styles_of(styled)));
                    }
                }
            }
            for id in self.ids::<StyleInContext>() {
                if let Some(style) = self.get(id, PresentationStyle::from_aim)
                    && let Some(path) = self.path_of_style(&style)
                {
                    for styled in self.referring::<StyledElement>(id) {
                        add(styled, path.clone(), self.paint([&style]));
                    }
                }
            }
            for styled in self.ids::<OccurrenceStyle>() {
                if let Some(path) = self.occurrence_path(styled) {
                    add(styled, path, self.paint(&self.styles_of(styled)));
                }
            }
            found
        })
    }

    /// The path of a style that is for one occurrence; none for one that holds everywhere.
    pub(crate) fn path_of_style(&self, style: &PresentationStyle) -> Option<Vec<Id>> {
        self.path_of_context(style.context?.id())
    }

    pub(crate) fn occurrence_path(&self, styled: Id) -> Option<Vec<Id>> {
        let contexts = self.get(styled, OccurrenceStyle::read_context)?.into_iter();
        let paths = contexts.filter_map(|context| self.path_of_context(context.id()));
        let path: Vec<Id> = paths.flatten().collect();
        if path.is_empty() {
            let cause = "is for a context that is no component, such as a view, and is not read";
            self.warn(styled, format_args!("the style {styled} {cause}"));
        }
        (!path.is_empty()).then_some(path)
    }

    fn path_of_context(&self, context: Id) -> Option<Vec<Id>> {
        let placed = |link: Id| {
            let shape = self.get(link, ComponentPlacement::read_shape)?;
            self.path_of_usage(self.get(shape, ItemShape::read_described_object)?.id())
        };
        let shaped = |model: Id| {
            let owners = self.owners_of(model);
            owners.iter().find_map(|&owner| self.path_of_usage(owner))
        };
        if self.is::<ComponentPlacement>(context) {
            placed(context)
        } else if self.is::<ModelRelationship>(context) {
            self.referring::<ComponentPlacement>(context)
                .find_map(placed)
        } else if self.is::<ModelInstance>(context) {
            let mut holders = self.referrers(context);
            holders.find_map(|holder| shaped(holder).or_else(|| self.placed_by(context, holder)))
        } else {
            shaped(context)
        }
    }

    /// The usage that an instance in an assembly's model places.
    fn placed_by(&self, instance: Id, holder: Id) -> Option<Vec<Id>> {
        self.owners_of(holder).iter().find_map(|&assembly| {
            let pairs = self.unclaimed_instances(assembly);
            let (&usage, _) = pairs.iter().find(|(_, it)| it.id == instance)?;
            Some(vec![usage])
        })
    }

    fn path_of_usage(&self, mut usage: Id) -> Option<Vec<Id>> {
        let mut path = Vec::new();
        while self.is::<HigherUsage>(usage) {
            if path.len() == MAX_LEVELS {
                self.error(usage, format_args!("the usage {usage} lies within itself"));
                return None;
            }
            path.push(self.get(usage, HigherUsage::read_next_usage)?.id());
            usage = self.get(usage, HigherUsage::read_upper_usage)?.id();
        }
        if let Some(UsagePath { usages, .. }) = self.cast(usage) {
            path.extend(usages.iter().map(|usage| usage.id()));
        } else if self.is::<AssemblyComponentRelationship>(usage) {
            path.push(usage);
        }
        (!path.is_empty()).then_some(path)
    }
}
