//! Views.

use stepmap::{Graph, Id, Instance, Ref, Text, Value};
use stepmap_ap214::{View, ViewLayout};

use super::text::read_assignment;
use super::{ByHand, Writer, members, once, string, target};
use crate::Result;

fn is_plane(context: Instance<'_>) -> bool {
    context.get("coordinate_space_dimension") == Some(Value::Integer(2))
}

fn is_transformation(item: Instance<'_>) -> bool {
    item.is("axis2_placement_2d") || item.is("cartesian_transformation_operator_2d")
}

fn is_origin(item: Instance<'_>) -> bool {
    item.is("axis2_placement_2d") || item.is("axis2_placement_3d")
}

fn read(graph: &Graph, instance: Instance<'_>) -> Result<View> {
    let mut name = Text::from(string(instance, "name").ok_or("a view has no name")?);
    let mut description = Text::default();
    let (mut id, mut described, mut layout, mut placement, mut origin) =
        (None, None, None, None, None);
    for referrer in instance.referrers() {
        let value = || string(referrer, "attribute_value").ok_or("an attribute has no text");
        if referrer.is("id_attribute") {
            once(&mut id, value()?)?;
        } else if referrer.is("description_attribute") {
            once(&mut described, value()?)?;
        } else if referrer.is("representation_map") {
            once(&mut origin, target(graph, referrer, "mapping_origin")?)?;
            for item in referrer.referrers().filter(|item| item.is("mapped_item")) {
                for area in item.referrers() {
                    if area.is("drawing_sheet_revision") {
                        once(&mut layout, ViewLayout::DrawingSheet(Ref::new(area.id())))?;
                    } else if area.is("presentation_area") {
                        once(&mut layout, ViewLayout::ViewArea(Ref::new(area.id())))?;
                    } else {
                        continue;
                    }
                    once(&mut placement, target(graph, item, "mapping_target")?)?;
                }
            }
        } else {
            read_assignment(
                graph,
                referrer,
                &mut [("name", &mut name), ("description", &mut description)],
            )?;
        }
    }
    let checked = |found: Option<Instance<'_>>, fits: fn(Instance<'_>) -> bool| {
        found
            .filter(|&found| fits(found))
            .map(Instance::id)
            .ok_or("a view lacks a placement or a plane")
    };
    let space = target(graph, instance, "context_of_items")?;
    let items = members(graph, instance, "items").map(|item| Ok(Ref::new(item?.id())));
    Ok(View {
        id,
        name,
        description: described.map(|text| {
            description.text = text;
            description
        }),
        layout: layout.ok_or("a view has no layout")?,
        view_placement: checked(placement, is_transformation)?.into(),
        view_space: checked(Some(space), is_plane)?.into(),
        origin: checked(origin, is_origin)?.into(),
        items: items.collect::<Result<_>>()?,
    })
}

impl ByHand for View {
    fn read_all(graph: &Graph) -> Result<Vec<Self>> {
        graph
            .instances_of("presentation_view")
            .map(|instance| read(graph, instance))
            .collect()
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<Id> {
        let graph = &mut *writer.graph;
        let (area, entity) = match self.layout {
            ViewLayout::DrawingSheet(sheet) => (sheet.id(), "drawing_sheet_revision"),
            ViewLayout::ViewArea(area) => (area.id(), "presentation_area"),
            _ => return Err("a view has an unknown layout".into()),
        };
        let fits = graph.instance(self.view_space).is_some_and(is_plane)
            && graph
                .instance(self.view_placement)
                .is_some_and(is_transformation)
            && graph.instance(self.origin).is_some_and(is_origin);
        let placed = graph.instance(area).filter(|area| fits && area.is(entity));
        let Some(Value::List(mut placed)) = placed.and_then(|area| area.get("items")) else {
            return Err("a view has a wrong layout, placement or plane".into());
        };
        let values = [
            ("name", self.name.as_str().into()),
            ("items", self.items.iter().copied().collect()),
            ("context_of_items", self.view_space.into()),
        ];
        let view = graph.add(&["presentation_view"], values)?;
        let values = [
            ("mapping_origin", self.origin.into()),
            ("mapped_representation", view.into()),
        ];
        let map = graph.add(&["representation_map"], values)?;
        let values = [
            ("name", "".into()),
            ("mapping_source", map.into()),
            ("mapping_target", self.view_placement.into()),
        ];
        placed.push(graph.add(&["mapped_item"], values)?.into());
        graph.set(area, "items", Value::List(placed))?;

        writer.identify(view, self.id.as_deref())?;
        writer.translate(view, "name", "label", &self.name)?;
        if let Some(text) = &self.description {
            let values = [
                ("attribute_value", text.as_str().into()),
                ("described_item", view.into()),
            ];
            writer.graph.add(&["description_attribute"], values)?;
            writer.translate(view, "description", "text", text)?;
        }
        Ok(view)
    }
}
