//! Visual appearances.

use stepmap::{Graph, Id, Instance, Text};
use stepmap_ap214::VisualAppearance;

use super::text::read_assignment;
use super::{ByHand, Writer, members, once, string};
use crate::Result;

const ENTITY: &str = "visual_appearance_representation";
const ITEM: &str = "descriptive_representation_item";

fn read(graph: &Graph, instance: Instance<'_>) -> Result<VisualAppearance> {
    let [
        mut id,
        mut colour_id,
        mut lustre,
        mut pattern,
        mut transparency,
    ] = Default::default();
    let mut colour_name = None;
    for item in members(graph, instance, "items") {
        let item = item?;
        if !item.is(ITEM) {
            continue;
        }
        let description = || string(item, "description").ok_or("an item has no text");
        match string(item, "name").as_deref() {
            Some("colour id") => once(&mut colour_id, description()?)?,
            Some("lustre") => once(&mut lustre, description()?)?,
            Some("pattern") => once(&mut pattern, description()?)?,
            Some("transparency") => once(&mut transparency, description()?)?,
            Some("colour name") => {
                let mut text = Text::from(description()?);
                for referrer in item.referrers() {
                    read_assignment(graph, referrer, &mut [("description", &mut text)])?;
                }
                once(&mut colour_name, text)?;
            }
            _ => {}
        }
    }
    let mut name = Text::from(string(instance, "name").unwrap_or_default());
    for referrer in instance.referrers() {
        if referrer.is("id_attribute") {
            once(
                &mut id,
                string(referrer, "attribute_value").ok_or("an id has no text")?,
            )?;
        } else {
            read_assignment(graph, referrer, &mut [("name", &mut name)])?;
        }
    }
    Ok(VisualAppearance {
        id,
        name: Some(name).filter(|name| *name != Text::default()),
        colour_id: colour_id.ok_or("an appearance has no colour id")?,
        colour_name,
        lustre: lustre.ok_or("an appearance has no lustre")?,
        pattern,
        transparency,
    })
}

impl ByHand for VisualAppearance {
    fn read_all(graph: &Graph) -> Result<Vec<Self>> {
        graph
            .instances_of(ENTITY)
            .map(|instance| read(graph, instance))
            .collect()
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<Id> {
        let item = |writer: &mut Writer<'_>, name: &str, text: &str| {
            writer.graph.add(
                &[ITEM],
                [("name", name.into()), ("description", text.into())],
            )
        };
        let mut items = Vec::with_capacity(5);
        items.push(item(writer, "colour id", &self.colour_id)?);
        items.push(item(writer, "lustre", &self.lustre)?);
        if let Some(text) = &self.colour_name {
            let id = item(writer, "colour name", text.as_str())?;
            writer.translate(id, "description", "text", text)?;
            items.push(id);
        }
        for (name, text) in [
            ("pattern", &self.pattern),
            ("transparency", &self.transparency),
        ] {
            if let Some(text) = text {
                items.push(item(writer, name, text)?);
            }
        }
        let blank = [("context_identifier", ""), ("context_type", "")];
        let values = [
            ("name", self.name.as_ref().map_or("", Text::as_str).into()),
            ("items", items.into()),
            (
                "context_of_items",
                writer.shared("context", "representation_context", &blank)?,
            ),
        ];
        let appearance = writer.graph.add(&[ENTITY], values)?;
        if let Some(name) = &self.name {
            writer.translate(appearance, "name", "label", name)?;
        }
        writer.identify(appearance, self.id.as_deref())?;
        Ok(appearance)
    }
}
