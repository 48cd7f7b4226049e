//! Reads saved views, and the links between annotations and what they show.

use stepmap::{Id, Ref};
use stepmap_ap214::cad::ModelContent;
use stepmap_ap214::{Frame, ShapeElement};
use stepmap_ap242::{
    self as stored, AnnotationGroup, AnnotationLink, AnnotationPlane, CameraProjection, SavedView,
};

use super::Reader;
use crate::Matrix;
use crate::pmi::feature::ascending;
use crate::pmi::{Annotation, Camera, View};
use crate::source::{Lookup, Source};

impl Reader<'_> {
    pub(super) fn annotations(&self, subject: Id) -> Vec<Annotation> {
        let links = AnnotationLink::find_by_subject(&self.source.graph, subject.into());
        let links = links.objects().filter_map(|link| self.source.keep(link));
        let annotation = |link: AnnotationLink| Annotation {
            id: link.annotation.id(),
            link_name: link.name,
            model: link.model.id(),
            placeholder: link.placeholder.map(Ref::id),
            is_on_feature: false,
        };
        links.map(annotation).collect()
    }

    /// The annotations of a datum feature that draw its letter. The others point to it, but show
    /// a dimension, a tolerance or a note.
    pub fn annotations_of_letter(&self, feature: Id) -> Vec<Annotation> {
        let source = self.source;
        let shows_other = |link: Id| {
            let subject = source.get(link, AnnotationLink::read_subject);
            let is_other =
                |it: Ref<_>| !source.is::<ShapeElement>(it) || source.is::<stored::DatumTarget>(it);
            subject.is_some_and(is_other)
        };
        let mut annotations = self.annotations(feature);
        annotations.retain(|it| !source.referring::<AnnotationLink>(it.id).any(shows_other));
        annotations
            .iter_mut()
            .for_each(|it| it.is_on_feature = true);
        annotations
    }

    /// An axis placement, in the units of the collection that holds it.
    pub(super) fn placement(&self, id: Id) -> Option<Matrix> {
        let holder = self.source.referring::<ModelContent>(id).next()?;
        self.source.frame(id, holder)
    }
}

impl Source {
    pub(in crate::pmi) fn views(&self) -> Vec<View> {
        let mut views = Vec::new();
        for id in self.ids::<SavedView>() {
            let Some(view) = self.get(id, SavedView::from_aim) else {
                continue;
            };
            let annotations = self.drawn_in(&view);
            for &camera in &view.cameras {
                let Some(stored) = self.get(camera, stored::Camera::from_aim) else {
                    continue;
                };
                // The practice names the view by its camera. Some exporters name only the model.
                let name = if stored.name.trim().is_empty() {
                    &view.name
                } else {
                    &stored.name
                };
                views.push(View {
                    id: camera.id(),
                    name: name.clone(),
                    annotations: annotations.clone(),
                    camera: self.camera(camera.id(), id, stored),
                });
            }
        }
        views
    }

    /// A view may list a whole annotation or its parts, and a link may name either.
    fn drawn_in(&self, view: &SavedView) -> Vec<Id> {
        let mut listed = Vec::from_iter(view.annotations.iter().map(|it| it.id()));
        for &plane in &view.planes {
            let drawn = self.get(plane, AnnotationPlane::read_annotations);
            listed.extend(drawn.into_iter().flatten().map(Id::from));
        }
        let mut related = Vec::new();
        for &id in &listed {
            if self.is::<AnnotationGroup>(id) {
                let parts = self.get(id, AnnotationGroup::read_parts);
                related.extend(parts.into_iter().flatten().map(Id::from));
            } else {
                related.extend(self.referring::<AnnotationGroup>(id));
            }
        }
        ascending(listed.into_iter().chain(related))
    }

    fn camera(&self, id: Id, view: Id, stored: stored::Camera) -> Option<Camera> {
        let [scale, ..] = self.in_millimetres(view, [1.0; 3]);
        let size = |read| Some(scale * self.get::<Frame, f64>(stored.window, read)?);
        let Ok(eye) = <[f64; 3]>::try_from(&stored.eye[..]) else {
            self.error(
                id,
                format_args!("the eye of the camera {id} needs three coordinates"),
            );
            return None;
        };
        Some(Camera {
            placement: self.frame(stored.placement.id(), view)?,
            is_perspective: stored.projection == CameraProjection::Central,
            eye: eye.map(|coordinate| coordinate * scale),
            distance: stored.distance * scale,
            window: [size(Frame::read_size_in_x)?, size(Frame::read_size_in_y)?],
            clipping: [
                stored.clips_front.then_some(stored.front_distance * scale),
                stored.clips_back.then_some(stored.back_distance * scale),
            ],
            sections: stored.sections.iter().map(|it| it.id()).collect(),
        })
    }
}
