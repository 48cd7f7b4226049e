//! Putting bodies and faces on a layer.

use stepmap::subgraph::add_member;
use stepmap::{Id, Ref, Result};
use stepmap_ap214::Layer;
use stepmap_ap214::cad::{GroupMembers, LayerMembers, StyledElement};

use super::remove::unlist;
use crate::Model;
use crate::source::Lookup;

impl Model {
    /// Puts a face, a body or all bodies of a part on the layer of this name, and takes them off
    /// their other layers. For that, they leave the groups that are on another layer.
    /// The layer is added if the file has none, and one that is left empty goes.
    ///
    /// AP203's first edition cannot store a layer, though many files of it have some.
    pub fn set_layer(&mut self, id: Id, name: &str) -> Result<()> {
        let source = self.source();
        let (mut items, mut marked) = (Vec::new(), Vec::new());
        for body in source.bodies_meant(id)? {
            let is_face = body.id != id && body.faces.iter().any(|face| face.id == id);
            items.push(if is_face { id } else { body.id });
            marked.extend(source.shells_of(body.id).into_iter().filter(|_| !is_face));
        }
        marked.extend(&items);
        // A layer may list the style of an item in place of the item.
        let styles = marked
            .iter()
            .flat_map(|&it| source.referring::<StyledElement>(it));
        marked.extend(Vec::from_iter(styles));
        let has_name = |&layer: &Id| {
            source
                .get(layer, LayerMembers::read_name)
                .is_some_and(|it| it == name)
        };
        let layer = source.ids::<LayerMembers>().into_iter().find(has_name);
        let layers_of = |&member: &Id| {
            source
                .referring::<LayerMembers>(member)
                .map(move |it| (it, member))
        };
        let mut old: Vec<(Id, Id)> = marked
            .iter()
            .flat_map(layers_of)
            .filter(|(it, _)| !has_name(it))
            .collect();
        for &member in &marked {
            let groups = source.referring::<GroupMembers>(member).filter(|&it| {
                let layers = source.look_through_group(it).layers;
                layers.iter().any(|layer| layer != name)
            });
            old.extend(groups.map(|it| (it, member)));
        }
        self.edit(|graph| {
            old.into_iter()
                .try_for_each(|(list, member)| unlist(graph, list, member))?;
            if let Some(layer) = layer {
                return items
                    .into_iter()
                    .try_for_each(|item| add_member(graph, layer, item));
            }
            let layer = Layer {
                layer_id: name.into(),
                description: String::new(),
                element: items.into_iter().map(Ref::new).collect(),
            };
            layer.to_aim(graph).map(drop)
        })
    }
}
