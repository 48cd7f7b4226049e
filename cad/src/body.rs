//! The solids, shells and meshes of a part, found in all its models.

use std::collections::{HashMap, HashSet};
use std::sync::Arc;

use stepmap::{Id, Ref};
use stepmap_ap214::cad::{
    AuxiliaryItem, BoundarySolid, FaceSet, LooseFace, LooseMesh, MeshBody, MeshGroup, MeshPatch,
    ModelInstance, NamedItem, OrientedShell, SolidBody, SurfaceBody,
};

use crate::placement::Instance;
use crate::source::{Lookup, Source};
use crate::style::Look;
use crate::unit::Quantity;
use crate::{Colour, Matrix, Unit};

/// How deep models may be copied into each other within one part.
const MAX_DEPTH: usize = 64;
/// How many items of such copies are visited for one part. Each level can double their number.
const MAX_COPIES: usize = 100_000;

/// A solid, a shell or a mesh. Its geometry stays in the graph, under [`Body::id`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Body {
    /// Its instance.
    pub id: Id,
    /// The name in the CAD system's tree; often empty.
    pub name: String,
    /// What sort of body it is.
    pub kind: BodyKind,
    /// The colour of those faces that have none of their own.
    pub colour: Option<Colour>,
    /// From 0 for invisible to 1 for opaque.
    pub opacity: f64,
    /// False if the file hides it, or a layer that it is on.
    pub is_visible: bool,
    /// The names of the layers that it is on, also through a group.
    pub layers: Vec<String>,
    /// The materials that the file states for this body. See also [`Part::materials`](crate::Part::materials).
    pub materials: Vec<String>,
    /// Its faces, or the patches of a mesh.
    pub faces: Vec<Face>,
    /// The unit of length of its coordinates in the graph.
    pub unit: Option<Unit>,
    /// Where it is in its part, with its coordinates taken to millimetres first. Nearly always this
    /// is the identity alone; a body that its part repeats has a matrix for each copy.
    pub matrices: Vec<Matrix>,
    /// The model that has it as an item.
    pub(crate) model: Id,
    /// Its only shell, or the exact body of a mesh. A style may be for that in its place.
    same_as: Option<Id>,
}

/// What sort of thing a [`Body`] is.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum BodyKind {
    /// A volume.
    Solid,
    /// Faces that need not enclose one.
    Shell,
    /// Triangles.
    Mesh,
}

/// A face of a [`Body`].
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Face {
    /// Its instance.
    pub id: Id,
    /// Its own colour; none if it has that of its body.
    pub colour: Option<Colour>,
    /// From 0 for invisible to 1 for opaque; that of its body unless it has a style of its own.
    pub opacity: f64,
    /// False if the file hides this face itself, or a layer that it is on.
    pub is_visible: bool,
    /// The names of the layers that it is on itself or through a group, without its body's.
    pub layers: Vec<String>,
}

impl Body {
    pub(crate) fn is_made_of(&self, item: Id) -> bool {
        self.id == item || self.same_as == Some(item)
    }
}

/// The search through one part's models.
struct Search<'s> {
    source: &'s Source,
    /// The models of the part's components. Copies of these are placements, not bodies.
    of_components: HashSet<Id>,
    bodies: Vec<Body>,
    positions: HashMap<Id, usize>,
    /// The copies and groups that the search is inside.
    open: Vec<Id>,
    copies: usize,
    passed_over: Vec<Id>,
}

/// Where an item is met.
#[derive(Clone, Copy)]
struct Place<'a> {
    model: Id,
    matrix: Matrix,
    look: &'a Look,
}

impl Source {
    pub(crate) fn bodies(&self, part: Id) -> Arc<[Body]> {
        self.cache.bodies.get(part, || {
            let usages = self.usages_in(part);
            let mut search = Search::new(self, usages.iter().map(|usage| usage.part).collect());
            for model in &self.models(part).list {
                let look = self
                    .model_look(model.id)
                    .within(&self.model_look(model.main));
                search.visit_model(model.id, model.matrix, &look);
            }
            self.warn_of_other_items(&search.passed_over);
            // Before 1998, AP203 gave each body of a part to a shape element.
            if search.bodies.is_empty() && usages.is_empty() {
                let features = self.features_of(part).into_iter();
                let models = features.flat_map(|feature| self.models_of_feature(feature));
                let mut seen = HashSet::new();
                for model in models.filter(|&model| seen.insert(model)) {
                    search.visit_model(model, Matrix::IDENTITY, &self.model_look(model));
                }
            }
            for (item, material) in self.materials_of_items(part) {
                if let Some(&position) = search.positions.get(&item) {
                    let materials = &mut search.bodies[position].materials;
                    materials.extend((!materials.contains(&material)).then_some(material));
                }
            }
            search.bodies.into()
        })
    }

    /// Curves, points, surfaces without borders and annotation.
    fn warn_of_other_items(&self, items: &[Id]) {
        let Some(first) = items.first().and_then(|&id| self.graph.instance(id)) else {
            return;
        };
        let (id, entity) = (first.id(), first.entities().join(", "));
        let subject = match items.len() - 1 {
            0 => format!("{id} ({entity}) is no solid, shell or mesh, and is"),
            more => {
                format!("{id} ({entity}) and {more} more are no solids, shells or meshes, and are")
            }
        };
        self.warn(id, format_args!("{subject} not listed as a body"));
    }

    fn kind_of(&self, item: Id) -> Option<BodyKind> {
        if self.is::<SolidBody>(item) {
            Some(BodyKind::Solid)
        } else if self.is::<SurfaceBody>(item) || self.is_shell(item) || self.is::<LooseFace>(item)
        {
            Some(BodyKind::Shell)
        } else {
            (self.is::<MeshBody>(item) || self.is::<LooseMesh>(item)).then_some(BodyKind::Mesh)
        }
    }

    fn is_shell(&self, item: Id) -> bool {
        self.is::<FaceSet>(item) || self.is::<OrientedShell>(item)
    }

    pub(crate) fn is_body_or_face(&self, item: Id) -> bool {
        self.kind_of(item).is_some()
    }

    pub(crate) fn shells_of(&self, body: Id) -> Vec<Id> {
        if self.is::<BoundarySolid>(body) {
            let outer = self.get(body, BoundarySolid::read_outer).map(Ref::id);
            let voids = self.get(body, BoundarySolid::read_voids).into_iter();
            outer
                .into_iter()
                .chain(voids.flatten().map(Ref::id))
                .collect()
        } else if self.is::<SurfaceBody>(body) {
            let shells = self.get(body, SurfaceBody::read_shells).into_iter();
            shells.flatten().map(Ref::id).collect()
        } else {
            Vec::from_iter(self.is_shell(body).then_some(body))
        }
    }

    /// The look and the faces of a shell.
    fn shell(&self, mut shell: Id) -> (Look, Vec<Id>) {
        let mut look = self.look(shell);
        if let Some(oriented) = self.cast::<OrientedShell>(shell) {
            shell = oriented.shell.id();
            look = look.within(&self.look(shell));
        }
        (look, self.members(shell, FaceSet::read_faces))
    }

    fn body(&self, id: Id, kind: BodyKind, place: Place<'_>) -> Body {
        let shell_ids = self.shells_of(id);
        let mut shells: Vec<(Look, Vec<Id>)> = shell_ids.iter().map(|&it| self.shell(it)).collect();
        let mut look = self.look(id);
        // Exporters style a surface body at its shell. What all shells have is the body's.
        if let Some(((first, _), others)) = shells.split_first()
            && others.iter().all(|(other, _)| other == first)
        {
            look = match look.paint.colour {
                Some(_) => look.within(first),
                None => first.clone().within(&look),
            };
            for (own, _) in shells.iter_mut().filter(|(own, _)| own.paint == look.paint) {
                *own = Look::default();
            }
        }
        let mut exact = None;
        if self.is::<MeshPatch>(id) {
            exact = self.get(id, MeshPatch::read_exact).flatten().map(Ref::id);
        } else if let Some(mesh) = self.cast::<MeshBody>(id) {
            exact = mesh.exact.map(Ref::id);
            let patches = mesh.patches.into_iter().map(Ref::id);
            let patches = patches.filter(|&patch| self.is::<MeshPatch>(patch));
            shells.push((Look::default(), patches.collect()));
        }
        let around = exact
            .into_iter()
            .flat_map(|it| self.referring::<SurfaceBody>(it));
        for exact in exact.into_iter().chain(around) {
            look.paint = look.paint.over(self.look(exact).paint);
        }
        let look = look.within(place.look);
        let opacity = look.paint.opacity.unwrap_or(1.0);
        let face = |id: Id, shell: &Look| {
            let mut own = self.look(id).within(shell);
            if kind == BodyKind::Mesh
                && let Some(Some(exact)) = self.get(id, MeshPatch::read_exact)
            {
                own.paint = own.paint.over(self.look(exact.id()).paint);
            }
            Face {
                id,
                colour: own.paint.colour,
                opacity: own.paint.over(look.paint).opacity.unwrap_or(1.0),
                is_visible: !own.is_hidden,
                layers: own.layers,
            }
        };
        let faces = shells.iter();
        let faces = faces.flat_map(|(shell, faces)| faces.iter().map(|&id| face(id, shell)));
        Body {
            id,
            name: NamedItem::read_name(&self.graph, Ref::new(id)).unwrap_or_default(),
            kind,
            colour: look.paint.colour,
            opacity,
            is_visible: !look.is_hidden,
            faces: faces.collect(),
            layers: look.layers,
            materials: Vec::new(),
            unit: self.unit_in(place.model, Quantity::Length),
            matrices: vec![place.matrix],
            model: place.model,
            same_as: match shell_ids[..] {
                [only] => Some(only),
                _ => exact,
            },
        }
    }
}

impl<'s> Search<'s> {
    fn new(source: &'s Source, components: HashSet<Id>) -> Self {
        let mut of_components = HashSet::new();
        for part in components {
            of_components.extend(source.models(part).list.iter().map(|model| model.id));
        }
        Self {
            source,
            of_components,
            bodies: Vec::new(),
            positions: HashMap::new(),
            open: Vec::new(),
            copies: 0,
            passed_over: Vec::new(),
        }
    }

    fn visit_model(&mut self, model: Id, matrix: Matrix, look: &Look) {
        let place = Place {
            model,
            matrix,
            look,
        };
        for item in self.source.items_of(model) {
            self.visit(item, place);
        }
    }

    fn visit(&mut self, item: Id, place: Place<'_>) {
        let source = self.source;
        self.copies += usize::from(!self.open.is_empty());
        if let Some(&position) = self.positions.get(&item) {
            // Two models of a part may list one body. Only a copy puts it in a second place.
            let matrices = &mut self.bodies[position].matrices;
            matrices.extend((matrices[0] != place.matrix).then_some(place.matrix));
        } else if source.is::<AuxiliaryItem>(item) {
        } else if let Some(kind) = source.kind_of(item) {
            self.positions.insert(item, self.bodies.len());
            self.bodies.push(source.body(item, kind, place));
        } else if source.is_spatial_instance(item) || source.is::<MeshGroup>(item) {
            self.enter(item, place);
        } else if self.open.is_empty() || !self.passed_over.ends_with(&[item]) {
            self.passed_over.push(item);
        }
    }

    /// Searches a copy of another model, or a group of meshes.
    fn enter(&mut self, id: Id, place: Place<'_>) -> Option<()> {
        let source = self.source;
        if self.open.contains(&id) {
            source.error(id, format_args!("the copy {id} contains itself"));
            return None;
        }
        if self.open.len() >= MAX_DEPTH || self.copies >= MAX_COPIES {
            let outermost = self.open.first().copied().unwrap_or(id);
            let limits = format_args!("{MAX_DEPTH} levels or {MAX_COPIES} items");
            let message = format_args!("the copies in {outermost} pass the limit of {limits}");
            source.error(outermost, message);
            return None;
        }
        let mut look = source.look(id).within(place.look);
        let (model, motion, items) = if let Some(group) = source.cast::<MeshGroup>(id) {
            let motion = match group.location {
                Some(frame) => source.frame(frame.id(), place.model)?,
                None => Matrix::IDENTITY,
            };
            let members = group.members.into_iter().map(Ref::id);
            (place.model, motion, members.collect())
        } else {
            let model = source.get(id, ModelInstance::read_model)?.id();
            if self.of_components.contains(&model) {
                return None;
            }
            let holder = place.model;
            let (_, motion) = source.instance_motion(Instance { id, holder })?;
            look = look.within(&source.model_look(model));
            (model, motion, Vec::from_iter(source.items_of(model)))
        };
        let inside = Place {
            model,
            matrix: place.matrix * motion,
            look: &look,
        };
        if !inside.matrix.is_finite() {
            source.error(id, format_args!("the placement of {id} is too large"));
            return None;
        }
        self.open.push(id);
        items.into_iter().for_each(|item| self.visit(item, inside));
        self.open.pop().map(drop)
    }
}
