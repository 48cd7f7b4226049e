//! Setting the colour of a part, a body, a face or one component.

use std::collections::HashSet;

use stepmap::subgraph::{add_member, refusal};
use stepmap::{Graph, Id, Ref, Result};
use stepmap_ap214::cad::{
    ModelContent, OccurrenceStyle, PresentationStyle, RgbColour, StyleInContext, StyledElement,
    SurfaceStyle,
};
use stepmap_ap214::edit::{
    ColouredSurface, ShownItems, StyleSet, StyleSetForUse, Styling, TransparentRendering,
};
use stepmap_ap214::{DesignDisciplineItemDefinition, StyledModel, StyledModelKind};

use super::part::add_model;
use super::refuse;
use super::remove::{release, remove};
use crate::component::Usage;
use crate::source::{Lookup, Source};
use crate::{Body, Colour, Model};

/// One thing to write.
enum Coat {
    /// A style for an item that has none, with a model of that item.
    New { item: Id, model: Id, opacity: f64 },
    /// Another colour in a styled element.
    Replaced { styled: Id, opacity: f64 },
}

impl Model {
    /// Colours a face, a body with all its faces, all bodies of a part, or a part in one
    /// component alone. What is transparent stays so.
    ///
    /// AP203's first edition cannot store a colour, though many files of it have some.
    pub fn set_colour(&mut self, id: Id, colour: Colour) -> Result<()> {
        if ![colour.red, colour.green, colour.blue]
            .iter()
            .all(|it| (0.0..=1.0).contains(it))
        {
            return Err(refusal(None, "the parts of a colour must be from 0 to 1"));
        }
        let source = self.source();
        if let Ok(usage) = source.require_usage(id) {
            return self.colour_component(usage, colour);
        }
        let coats = source.coats(id)?;
        self.edit(|graph| {
            let colour = add_colour(graph, colour)?;
            let mut surfaces: Vec<(f64, Id)> = Vec::new();
            for coat in coats {
                let (Coat::New { opacity, .. } | Coat::Replaced { opacity, .. }) = coat;
                let known = surfaces.iter().find(|(other, _)| *other == opacity);
                let surface = match known {
                    Some(&(_, surface)) => surface,
                    None => add_surface(graph, colour, opacity)?,
                };
                surfaces.extend(known.is_none().then_some((opacity, surface)));
                match coat {
                    Coat::New { item, model, .. } => {
                        let styles = StyleSet {
                            styles: vec![Ref::new(surface)],
                        }
                        .to_aim(graph)?;
                        add_styled(graph, item, styles.id(), model)?;
                    }
                    Coat::Replaced { styled, .. } => replace_surface(graph, styled, surface)?,
                }
            }
            Ok(())
        })
    }

    /// The style is for a model of the usage, which is the form that OpenCASCADE writes.
    fn colour_component(&mut self, usage: Usage, colour: Colour) -> Result<()> {
        let source = self.source();
        let models = source.own_models(usage.id);
        let mut old: Vec<Id> = models
            .iter()
            .flat_map(|&it| source.referring::<StyleInContext>(it))
            .collect();
        let is_for_it_alone = |&id: &Id| {
            source
                .occurrence_path(id)
                .is_some_and(|path| path == [usage.id])
        };
        let placements = source.relationships_of(usage.id).into_iter();
        old.extend(
            placements
                .flat_map(|it| source.referring::<OccurrenceStyle>(it))
                .filter(is_for_it_alone),
        );
        let is_frame = |&item: &Id| source.is::<stepmap_ap214::AxisPlacement3d>(item);
        let existing = models
            .iter()
            .find_map(|&model| Some((model, source.items_of(model).find(is_frame)?)));
        self.edit(|graph| {
            remove(graph, &old)?;
            let (model, frame) = existing.map_or_else(|| add_model(graph, usage.id, ""), Ok)?;
            let colour = add_colour(graph, colour)?;
            let styles = StyleSetForUse {
                surface: Ref::new(add_surface(graph, colour, 1.0)?),
                model: Ref::new(model),
            };
            let styles = styles.to_aim(graph)?.id();
            add_styled(graph, frame, styles, model)
        })
    }
}

impl Source {
    /// The bodies of a part, or the body that is `id` or has it as a face.
    pub(super) fn bodies_meant(&self, id: Id) -> Result<Vec<Body>> {
        if self.is::<DesignDisciplineItemDefinition>(id) {
            let bodies = self.bodies(id);
            return if bodies.is_empty() {
                refuse(id, "has no bodies of its own")
            } else {
                Ok(bodies.to_vec())
            };
        }
        let is_meant = |body: &&Body| body.id == id || body.faces.iter().any(|face| face.id == id);
        let parts = self
            .is_body_or_face(id)
            .then(|| self.ids::<DesignDisciplineItemDefinition>());
        let near = self.parts_above(id).into_iter();
        let mut parts = near.chain(parts.into_iter().flatten());
        let body = parts.find_map(|part| self.bodies(part).iter().find(is_meant).cloned());
        Ok(vec![body.ok_or_else(|| {
            self.not_a(id, "a part, a body or a face")
        })?])
    }

    /// The parts whose main model has an item within a few steps. It spares a search of all parts.
    fn parts_above(&self, item: Id) -> Vec<Id> {
        const STEPS: usize = 4;
        let (mut level, mut models) = (vec![item], Vec::new());
        for _ in 0..STEPS {
            let referrers = level.iter().flat_map(|&it| self.referrers(it));
            let (found, others): (Vec<Id>, _) = referrers.partition(|&it| self.is_model(it));
            models.extend(found);
            level = others;
            level.retain(|&it| self.is_body_or_face(it));
        }
        let links = models.iter().flat_map(|&it| self.referrers(it));
        let joined = links.filter_map(|it| self.cast::<stepmap_ap214::cad::ModelRelationship>(it));
        let joined: Vec<Id> = joined
            .flat_map(|it| [it.first.id(), it.second.id()])
            .collect();
        let owners = models
            .into_iter()
            .chain(joined)
            .flat_map(|it| self.owners_of(it).to_vec());
        owners
            .filter(|&it| self.is::<DesignDisciplineItemDefinition>(it))
            .collect()
    }

    fn coats(&self, id: Id) -> Result<Vec<Coat>> {
        let (mut coats, mut seen) = (Vec::new(), HashSet::new());
        let mut coat = |item: Id, opacity: f64, model: Option<Id>| {
            let is_painted =
                |&styled: &Id| self.general_paint(styled).is_some_and(|it| !it.is_blank());
            let painted: Vec<Id> = self
                .referring::<StyledElement>(item)
                .filter(is_painted)
                .collect();
            if seen.insert(item) {
                coats.extend(model.filter(|_| painted.is_empty()).map(|model| Coat::New {
                    item,
                    model,
                    opacity,
                }));
                coats.extend(
                    painted
                        .into_iter()
                        .map(|styled| Coat::Replaced { styled, opacity }),
                );
            }
        };
        let bodies = self.bodies_meant(id)?;
        let meant: HashSet<Id> = bodies.iter().map(|body| body.id).collect();
        let mut models = HashSet::new();
        for body in bodies {
            if let Some(face) = body
                .faces
                .iter()
                .find(|face| face.id == id && body.id != id)
            {
                coat(id, face.opacity, Some(body.model));
                continue;
            }
            coat(body.id, body.opacity, Some(body.model));
            // SolidWorks styles the model too, and OpenCASCADE prefers that for a single body.
            let is_meant = |item: Id| meant.contains(&item) || !self.is_body_or_face(item);
            if models.insert(body.model) && self.items_of(body.model).all(is_meant) {
                coat(body.model, body.opacity, None);
            }
            self.shells_of(body.id)
                .into_iter()
                .for_each(|shell| coat(shell, body.opacity, None));
            body.faces
                .iter()
                .for_each(|face| coat(face.id, face.opacity, None));
        }
        Ok(coats)
    }
}

fn add_colour(graph: &mut Graph, colour: Colour) -> Result<Id> {
    let mut stored = RgbColour::default();
    (stored.red, stored.green, stored.blue) = (colour.red, colour.green, colour.blue);
    Ok(stored.to_aim(graph)?.id())
}

fn add_surface(graph: &mut Graph, colour: Id, opacity: f64) -> Result<Id> {
    let (colour, transparency) = (Ref::new(colour), 1.0 - opacity);
    let rendering = (opacity < 1.0).then(|| {
        TransparentRendering {
            colour,
            transparency,
        }
        .to_aim(graph)
    });
    let rendering = rendering.transpose()?.map(Ref::cast);
    Ok(ColouredSurface { colour, rendering }.to_aim(graph)?.id())
}

/// Styles an item, and lists that among what is shown in the coordinate space of its model.
fn add_styled(graph: &mut Graph, item: Id, styles: Id, model: Id) -> Result<()> {
    let styling = Styling {
        item: Ref::new(item),
        styles: vec![Ref::new(styles)],
    };
    let styled = styling.to_aim(graph)?.id();
    let space = ModelContent::read_context(graph, Ref::new(model))?;
    let is_plain = |&id: &Id| {
        StyledModel::read_kind(graph, Ref::new(id)).is_ok_and(|it| it == StyledModelKind::Geometric)
    };
    let list = graph.referring::<ShownItems>(space.id()).find(is_plain);
    if let Some(list) = list {
        return add_member(graph, list, styled);
    }
    let list = StyledModel {
        kind: StyledModelKind::Geometric,
        model_id: String::new(),
        is_defined_in: space.cast(),
        items: vec![Ref::new(styled)],
    };
    list.to_aim(graph).map(drop)
}

/// Gives a styled element a new set of styles, since others may share the old one. The styles of
/// its edges and those for single occurrences stay.
fn replace_surface(graph: &mut Graph, styled: Id, surface: Id) -> Result<()> {
    let sets = StyledElement::read_styles(graph, Ref::new(styled))?;
    let is_for_a_use = |set: &Ref<PresentationStyle>| {
        let context = PresentationStyle::read_context(graph, *set).ok().flatten();
        context.is_some() && sets.len() > 1
    };
    let old: Vec<Id> = sets
        .iter()
        .filter(|set| !is_for_a_use(set))
        .map(|set| set.id())
        .collect();
    let styles = old
        .iter()
        .flat_map(|&set| StyleSet::read_styles(graph, Ref::new(set)))
        .flatten();
    let mut styles: Vec<_> = styles
        .filter(|&style| !graph.is::<SurfaceStyle>(style))
        .collect();
    styles.dedup();
    styles.insert(0, Ref::new(surface));
    let new = StyleSet { styles }.to_aim(graph)?.id();
    add_member(graph, styled, new)?;
    for &set in &old {
        stepmap::subgraph::take_member(graph, styled, set);
    }
    release(graph, &old)
}
