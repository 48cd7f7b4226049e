//! Saved views, and the annotations that draw dimensions and tolerances.

use stepmap::Id;

use crate::Matrix;

/// What is drawn for a dimension, a tolerance or a datum. Its strokes stay instances of the file,
/// so changing a value does not redraw them.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Annotation {
    /// The instance that holds the strokes.
    pub id: Id,
    // The rest of the link, so that it is written again as it was.
    pub(super) link_name: String,
    pub(super) model: Id,
    pub(super) placeholder: Option<Id>,
    /// Exporters link a datum's annotation to the datum, or to the feature that bears its letter.
    pub(super) is_on_feature: bool,
}

/// A view of the 3D model as its author saved it.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct View {
    /// The instance of its camera.
    pub id: Id,
    /// What it is called, such as `MBD_A`.
    pub name: String,
    /// From where it looks; none if the file's camera is unusable.
    pub camera: Option<Camera>,
    /// The [`Annotation::id`] of all that is drawn in it, ascending.
    pub annotations: Vec<Id>,
}

impl View {
    /// Whether one of these annotations is drawn in it: `view.shows(&tolerance.annotations)`.
    pub fn shows(&self, annotations: &[Annotation]) -> bool {
        let is_shown = |it: &Annotation| self.annotations.binary_search(&it.id).is_ok();
        annotations.iter().any(is_shown)
    }
}

/// From where a [`View`] looks. Lengths are in millimetres.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Camera {
    /// Its own axes in the model. The picture is parallel to their xy plane, with y up.
    pub placement: Matrix,
    /// Whether the picture is in perspective.
    pub is_perspective: bool,
    /// The point from which it is projected, in the camera's own axes.
    pub eye: [f64; 3],
    /// How far along the z axis the picture lies.
    pub distance: f64,
    /// The width and the height of what is seen.
    pub window: [f64; 2],
    /// How far along the z axis the front and the back clipping plane lie, if they clip.
    pub clipping: [Option<f64>; 2],
    /// For a section view, the instances of the planes that cut the model.
    pub sections: Vec<Id>,
}
