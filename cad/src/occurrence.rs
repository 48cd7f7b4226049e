//! The whole tree, place by place. Only the way from the root to the current place is held, so an
//! assembly that shares its subassemblies takes no more memory than its file.

use std::collections::HashSet;
use std::fmt;
use std::sync::Arc;

use crate::occurrence_style::Override;
use crate::style::Paint;
use crate::{Body, Component, Matrix, Model, Part};

/// One place in the tree: a root, or a component within one occurrence of its assembly.
///
/// A bolt in a wheel is one component. On a cart with four wheels it has four occurrences.
#[derive(Clone)]
pub struct Occurrence<'m>(Arc<Node<'m>>);

struct Node<'m> {
    part: Part<'m>,
    component: Option<Component<'m>>,
    parent: Option<Occurrence<'m>>,
    level: usize,
    matrix: Matrix,
    /// That of the nearest assembly above that has one.
    inherited: Paint,
}

/// Without this, dropping the last occurrence of a very deep tree would overflow the stack.
impl Drop for Node<'_> {
    fn drop(&mut self) {
        let mut next = self.parent.take();
        while let Some(mut node) = next.and_then(|parent| Arc::into_inner(parent.0)) {
            next = node.parent.take();
        }
    }
}

/// The iterator of [`Model::occurrences`] and [`Part::occurrences`].
#[derive(Debug)]
pub struct Occurrences<'m> {
    roots: std::vec::IntoIter<Part<'m>>,
    /// Each assembly on the way down, with the components that are still to come.
    way: Vec<(Occurrence<'m>, std::vec::IntoIter<Component<'m>>)>,
    open: HashSet<Part<'m>>,
}

impl Model {
    /// Every place in the tree, each assembly before its components.
    ///
    /// A component that would make an assembly contain itself is left out, and is a problem.
    pub fn occurrences(&self) -> Occurrences<'_> {
        Occurrences::below(self.roots())
    }
}

impl<'m> Part<'m> {
    /// As [`Model::occurrences`], with this part as the root.
    pub fn occurrences(self) -> Occurrences<'m> {
        Occurrences::below(vec![self])
    }
}

impl Component<'_> {
    fn assembly_paint(self) -> Paint {
        let source = self.source();
        let main = source.models(self.usage.assembly).list.first().copied();
        main.map_or_else(Paint::default, |main| source.model_look(main.id).paint)
    }
}

impl<'m> Occurrences<'m> {
    fn below(roots: Vec<Part<'m>>) -> Self {
        Self {
            roots: roots.into_iter(),
            way: Vec::new(),
            open: HashSet::new(),
        }
    }

    fn next_node(&mut self) -> Option<Node<'m>> {
        while let Some((parent, components)) = self.way.last_mut() {
            let Some(component) = components.next() else {
                self.open.remove(&parent.part());
                self.way.pop();
                continue;
            };
            let (part, id) = (component.part(), component.id());
            let matrix = parent.matrix() * component.matrix().unwrap_or_default();
            if self.open.contains(&part) {
                let way = self.way.iter().map(|(occurrence, _)| occurrence.part());
                let start = way.clone().position(|it| it == part).unwrap_or_default();
                crate::bom::report_cycle(component, way.skip(start));
            } else if !matrix.is_finite() {
                let message = format_args!("the placement of {id} is too large");
                component.source().error(id, message);
            } else {
                return Some(Node {
                    part,
                    component: Some(component),
                    level: parent.level() + 1,
                    inherited: component.assembly_paint().over(parent.0.inherited),
                    parent: Some(parent.clone()),
                    matrix,
                });
            }
        }
        Some(Node {
            part: self.roots.next()?,
            component: None,
            parent: None,
            level: 0,
            matrix: Matrix::IDENTITY,
            inherited: Paint::default(),
        })
    }
}

impl<'m> Iterator for Occurrences<'m> {
    type Item = Occurrence<'m>;

    fn next(&mut self) -> Option<Self::Item> {
        let occurrence = Occurrence(Arc::new(self.next_node()?));
        let part = occurrence.part();
        self.open.insert(part);
        self.way
            .push((occurrence.clone(), part.components().into_iter()));
        Some(occurrence)
    }
}

impl<'m> Occurrence<'m> {
    /// The part or assembly that is here.
    pub fn part(&self) -> Part<'m> {
        self.0.part
    }

    /// Its use in the parent, which has the matrix to the parent; none for a root.
    pub fn component(&self) -> Option<Component<'m>> {
        self.0.component
    }

    /// The occurrence of its assembly; none for a root.
    pub fn parent(&self) -> Option<&Self> {
        self.0.parent.as_ref()
    }

    /// How far below the root it is. A root is at 0.
    pub fn level(&self) -> usize {
        self.0.level
    }

    /// What to show in a tree, as [`Component::title`].
    pub fn title(&self) -> String {
        let component = self.component();
        component.map_or_else(|| self.part().title(), Component::title)
    }

    /// The motion from the part's coordinates to the root's, both in millimetres. A component
    /// without a placement counts as not moved.
    pub fn matrix(&self) -> Matrix {
        self.0.matrix
    }

    /// The part's bodies as they look here, where an assembly may have given them other colours.
    pub fn bodies(&self) -> Vec<Body> {
        let mut bodies = self.part().bodies();
        let Paint { colour, opacity } = self.0.inherited;
        for body in bodies
            .iter_mut()
            .filter(|it| it.colour.is_none() && colour.is_some())
        {
            (body.colour, body.opacity) = (colour, opacity.unwrap_or(1.0));
            for face in body.faces.iter_mut().filter(|it| it.colour.is_none()) {
                face.opacity = body.opacity;
            }
        }
        let sources = &self.part().model.sources;
        if bodies.is_empty() || sources.iter().all(|it| it.occurrence_styles().is_empty()) {
            return bodies;
        }
        let way = std::iter::successors(Some(self), |it| it.parent());
        let way: Vec<Component<'m>> = way.filter_map(Self::component).collect();
        let on_way: HashSet<_> = way.iter().map(|it| (it.file, it.id())).collect();
        let mut overrides: Vec<&Override> = Vec::new();
        for component in way {
            let styles = component.source().occurrence_styles();
            let is_on_way = |&usage| on_way.contains(&(component.file, usage));
            let candidates = styles.starting_at(component.id()).iter();
            overrides.extend(candidates.filter(|it| it.path.iter().all(is_on_way)));
        }
        // The last wins: the longer path, the single item, and else the outer assembly.
        overrides.sort_by_key(|it| (it.path.len(), it.is_for_one_item()));
        for body in &mut bodies {
            overrides.iter().for_each(|it| it.apply(body));
        }
        bodies
    }
}

impl fmt::Debug for Occurrence<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Occurrence")
            .field("part", &self.part())
            .field("level", &self.level())
            .field("matrix", &self.matrix())
            .finish()
    }
}
