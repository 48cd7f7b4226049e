//! Groups. Those on a layer are read, but not written.

use stepmap::{Graph, Id, Instance, Ref, Text};
use stepmap_ap214::{Group, GroupElement, GroupKind};

use super::text::read_assignment;
use super::{ByHand, Writer, has_text, members, string, target};
use crate::Result;

const MEMBERSHIP: &str = "group membership";
const DETAILED: [&str; 4] = [
    "geometric_representation_item",
    "topological_representation_item",
    "mapped_item",
    "styled_item",
];

fn is_membership(graph: &Graph, assignment: Instance<'_>) -> bool {
    assignment.referrers().any(|association| {
        association.is("role_association")
            && target(graph, association, "role")
                .is_ok_and(|role| has_text(role, "name", MEMBERSHIP))
    })
}

fn read(graph: &Graph, instance: Instance<'_>) -> Result<Group> {
    let is_item = instance.is("rep_item_group");
    let name = string(instance, if is_item { "group.name" } else { "name" });
    let mut group = Group {
        name: name.ok_or("a group has no name")?.into(),
        ..Group::default()
    };
    let mut purpose = Text::default();
    for referrer in instance.referrers() {
        if referrer.is("applied_group_assignment") {
            if target(graph, referrer, "assigned_group")?.id() != instance.id()
                || !is_membership(graph, referrer)
            {
                continue;
            }
            for item in members(graph, referrer, "items") {
                let item = item?;
                if DETAILED.iter().any(|entity| item.is(entity)) {
                    group
                        .element
                        .push(GroupElement::DetailedElement(Ref::new(item.id())));
                } else if item.is("shape_aspect") {
                    group
                        .element
                        .push(GroupElement::ShapeElement(Ref::new(item.id())));
                }
            }
        } else if is_item && referrer.is("presentation_layer_assignment") {
            group.layer.push(Ref::new(referrer.id()));
        } else if is_item
            && referrer.is("representation")
            && has_text(referrer, "name", "group representation")
        {
            group.kind = GroupKind::OnLayer;
        } else {
            read_assignment(
                graph,
                referrer,
                &mut [("name", &mut group.name), ("description", &mut purpose)],
            )?;
        }
    }
    group.purpose = string(instance, "description").map(|text| {
        purpose.text = text;
        purpose
    });
    Ok(group)
}

impl ByHand for Group {
    fn read_all(graph: &Graph) -> Result<Vec<Self>> {
        let groups = graph
            .instances_of("group")
            .filter(|group| !group.is("language"));
        groups.map(|group| read(graph, group)).collect()
    }

    fn write(&self, writer: &mut Writer<'_>) -> Result<Id> {
        if self.kind != GroupKind::General {
            return Err("only general groups are coded by hand".into());
        }
        let purpose = self.purpose.as_ref();
        let values = [
            ("name", self.name.as_str().into()),
            ("description", purpose.map(Text::as_str).into()),
        ];
        let group = writer.graph.add(&["group"], values)?;
        writer.translate(group, "name", "label", &self.name)?;
        if let Some(purpose) = purpose {
            writer.translate(group, "description", "text", purpose)?;
        }
        if !self.element.is_empty() {
            let items = self.element.iter().map(|element| match element {
                GroupElement::DetailedElement(item) => Some(item.id()),
                GroupElement::ShapeElement(item) => Some(item.id()),
                _ => None,
            });
            let values = [("assigned_group", group.into()), ("items", items.collect())];
            let assignment = writer.graph.add(&["applied_group_assignment"], values)?;
            let values = [
                ("role", writer.role("object_role", MEMBERSHIP)?),
                ("item_with_role", assignment.into()),
            ];
            writer.graph.add(&["role_association"], values)?;
        }
        Ok(group)
    }
}
