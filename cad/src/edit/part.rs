//! Adding a part, giving it a model, and renaming.

use stepmap::subgraph::refusal;
use stepmap::{Graph, Id, Ref, Result};
use stepmap_ap214::cad::NamedItem;
use stepmap_ap214::edit::{ItemInContext, ItemLabel, SourcedVersion, UsageLabel};
use stepmap_ap214::{
    AssemblyComponentRelationship, AxisPlacement3d, CartesianCoordinateSpace3d,
    DesignDisciplineItemDefinition, GeometricModel, Item, ItemShape, ItemVersion,
    ShapeDescriptionAssociation, SiUnit, SiUnitKind, SiUnitName, SiUnitPrefix,
};

use super::records::{self, Records};
use crate::source::Lookup;
use crate::{Matrix, Model};

impl Model {
    /// Adds a part without bodies, and returns its [`Part::id`](crate::Part::id). It becomes an
    /// assembly when something is [placed](Self::place) in it.
    ///
    /// It is an error if the file has an item with this part number.
    pub fn add_part(&mut self, number: &str, name: &str) -> Result<Id> {
        let source = self.source();
        let has_number =
            |&id: &Id| Item::read_id(&source.graph, Ref::new(id)).is_ok_and(|it| it == number);
        if let Some(other) = source.ids::<Item>().into_iter().find(has_number) {
            let cause = format_args!("has the part number '{number}' already");
            return Err(refusal(Some(other), cause));
        }
        self.edit(|graph| {
            let (item_context, context) = records::contexts(graph)?;
            let item = ItemInContext {
                number: number.into(),
                name: name.into(),
                contexts: vec![Ref::new(item_context)],
            };
            let item = item.to_aim(graph)?.id();
            let version = add_version(graph, item)?;
            let definition = DesignDisciplineItemDefinition {
                id: "design".into(),
                associated_item_version: Ref::new(version),
                initial_context: Ref::new(context),
            };
            let definition = definition.to_aim(graph)?.id();
            add_model(graph, definition, name)?;
            match records::is_first_ap203(graph) {
                true => Records::new(graph)?.of_part(item, version, definition)?,
                false => records::complete_item(graph, item)?,
            }
            Ok(definition)
        })
    }

    /// Gives a part, a component or a body another name. A part keeps its number. If a component
    /// has a description, that gets the name too: OpenCASCADE shows it in place of the name.
    pub fn rename(&mut self, id: Id, name: &str) -> Result<()> {
        let source = self.source();
        if source.is::<AssemblyComponentRelationship>(id) {
            return self.edit(|graph| {
                let mut label = UsageLabel::from_aim(graph, Ref::new(id))?;
                if label.description.as_ref().is_some_and(|it| !it.is_empty()) {
                    label.description = Some(name.into());
                }
                label.name = name.into();
                label.update(graph, Ref::new(id))
            });
        }
        if source.is_body_or_face(id) {
            let mut label = NamedItem::default();
            label.name = name.into();
            return self.edit(|graph| label.update(graph, Ref::new(id)));
        }
        let part = self
            .part(id)
            .filter(|part| source.graph.contains(part.item_id()));
        let part = part.ok_or_else(|| source.not_a(id, "a part, a component or a body"))?;
        let item = Ref::new(part.item_id());
        self.edit(|graph| {
            let frame_of_reference = ItemLabel::read_frame_of_reference(graph, item)?;
            let name = name.into();
            ItemLabel {
                name,
                frame_of_reference,
            }
            .update(graph, item)
        })
    }
}

fn add_version(graph: &mut Graph, item: Id) -> Result<Id> {
    if records::is_first_ap203(graph) {
        return Ok(SourcedVersion {
            item: Ref::new(item),
        }
        .to_aim(graph)?
        .id());
    }
    let version = ItemVersion {
        id: String::new(),
        description: None,
        associated_item: Ref::new(item),
    };
    Ok(version.to_aim(graph)?.id())
}

/// The shape of a definition or a usage, which is added if it has none.
pub(super) fn shape_of(graph: &mut Graph, owner: Id) -> Result<Id> {
    if let Some(shape) = graph.referring::<ItemShape>(owner).next() {
        return Ok(shape);
    }
    let shape = ItemShape {
        description: None,
        described_object: Ref::new(owner),
    };
    Ok(shape.to_aim(graph)?.id())
}

/// Adds an axis placement. The matrix is rigid, and its origin in the units of the frame's model.
pub(super) fn add_frame(graph: &mut Graph, matrix: Matrix) -> Result<Id> {
    let frame = AxisPlacement3d {
        location: matrix.origin().into(),
        axis: matrix.column(2).into(),
        ref_direction: matrix.column(0).into(),
    };
    Ok(frame.to_aim(graph)?.id())
}

/// Gives a definition or a usage a model in millimetres. Returns it, and its frame at the origin.
pub(super) fn add_model(graph: &mut Graph, owner: Id, name: &str) -> Result<(Id, Id)> {
    let units = [
        (
            SiUnitKind::Length,
            Some(SiUnitPrefix::Milli),
            SiUnitName::Metre,
        ),
        (SiUnitKind::PlaneAngle, None, SiUnitName::Radian),
        (SiUnitKind::SolidAngle, None, SiUnitName::Steradian),
    ];
    let add = |(kind, prefix, name)| Ok(SiUnit { kind, prefix, name }.to_aim(graph)?.upcast());
    let unit_of_values = units.into_iter().map(add).collect::<Result<_>>()?;
    let origin = add_frame(graph, Matrix::IDENTITY)?;
    let model = GeometricModel {
        model_id: name.into(),
        is_defined_in: CartesianCoordinateSpace3d { unit_of_values }
            .to_aim(graph)?
            .upcast(),
        items: vec![Ref::new(origin)],
    };
    let link = ShapeDescriptionAssociation {
        is_defining_shape_for: Ref::new(shape_of(graph, owner)?),
        defining_geometry: model.to_aim(graph)?,
    };
    link.to_aim(graph)?;
    Ok((link.defining_geometry.id(), origin))
}
