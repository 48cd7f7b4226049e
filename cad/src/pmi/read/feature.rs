//! Follows a feature through its members, at any depth, down to faces and edges.

use std::collections::{HashMap, hash_map::Entry};
use std::sync::Arc;

use stepmap::Id;
use stepmap_ap242::{self as stored, FeatureGeometry, FeatureLink, FeatureLinkKind};

use super::{Reader, ours};
use crate::pmi::feature::{KINDS, ascending};
use crate::pmi::{Feature, FeatureKind, Value};

/// One shape element, without what is inside its members.
pub(super) struct Node {
    kind: FeatureKind,
    offset: Option<Value>,
    items: Vec<Id>,
    /// Each member with its link. A run of faces has its start first and its end last.
    members: Vec<(Id, Id)>,
}

impl Reader<'_> {
    /// The feature that a shape element is.
    pub fn feature(&mut self, id: Id) -> Feature {
        if let Some(known) = self.features.get(&id) {
            return known.clone();
        }
        let node = self.node(id);
        let mut members = match node.kind {
            FeatureKind::Single => vec![self.items_within(id)],
            _ => Vec::from_iter(node.members.iter().map(|it| self.items_within(it.0))),
        };
        let mut construction = Vec::new();
        if node.kind.is_derived() {
            construction.clone_from(&node.items);
        } else if node.kind != FeatureKind::Single && !node.items.is_empty() {
            // A group that names its faces itself has one member in each.
            let listed = ascending(members.concat());
            let others = node
                .items
                .iter()
                .filter(|it| listed.binary_search(it).is_err());
            members.extend(others.map(|&item| vec![item]));
        }
        let mut feature = Feature::new(node.kind, members);
        (feature.construction, feature.offset) = (construction, node.offset.clone());
        self.features.insert(id, feature.clone());
        feature
    }

    /// The same, with a warning if `user` turns out to apply to nothing.
    pub(super) fn feature_of(&mut self, user: Id, id: Id) -> Feature {
        let feature = self.feature(id);
        if feature.members.iter().all(Vec::is_empty) && feature.construction.is_empty() {
            let cause = format_args!("applies to the feature {id}, which has no face or edge");
            self.source.warn(user, format_args!("{user} {cause}"));
        }
        feature
    }

    /// The items of an element and of all its members. It keeps its own stack, since a file may
    /// nest them deeper than the thread's would allow.
    pub(super) fn items_within(&mut self, root: Id) -> Vec<Id> {
        let node = self.node(root);
        let mut items = node.items.clone();
        if node.members.is_empty() {
            return items;
        }
        let mut is_open = HashMap::from([(root, true)]);
        let mut stack = vec![(root, node, 0)];
        while let Some((id, node, next)) = stack.last_mut() {
            let Some(&(member, link)) = node.members.get(*next) else {
                is_open.insert(*id, false);
                stack.pop();
                continue;
            };
            *next += 1;
            match is_open.entry(member) {
                Entry::Vacant(unseen) => {
                    unseen.insert(true);
                    let node = self.node(member);
                    items.extend(&node.items);
                    stack.push((member, node, 0));
                }
                Entry::Occupied(seen) if *seen.get() => {
                    let cause = format_args!("the feature {member} is a member of itself");
                    self.source
                        .error(link, format_args!("{link} closes a cycle: {cause}"));
                }
                Entry::Occupied(_) => {}
            }
        }
        ascending(items)
    }

    fn node(&mut self, id: Id) -> Arc<Node> {
        if let Some(known) = self.nodes.get(&id) {
            return known.clone();
        }
        let source = self.source;
        let stated: Option<stored::Feature> = source.cast(id);
        let kind = stated.as_ref().and_then(|it| ours(&KINDS, it.kind));
        let mut items = Vec::new();
        let geometry = FeatureGeometry::find_by_feature(&source.graph, id.into());
        for geometry in source.keep(geometry.refs()).unwrap_or_default() {
            match source.get(geometry, FeatureGeometry::read_item).flatten() {
                Some(item) => items.push(item.id()),
                None => {
                    let several = source.get(geometry, FeatureGeometry::read_items);
                    items.extend(several.into_iter().flatten().map(Id::from));
                }
            }
        }
        // A plain element that has its own geometry is related to others, and not made of them.
        let mut links = Vec::new();
        if kind.is_some() || items.is_empty() {
            let found = FeatureLink::find_by_whole(&source.graph, id.into());
            links.extend(found.filter_map(|(id, link)| Some((source.keep(link)?, id.id()))));
        }
        links.sort_by_key(|(link, _)| match link.kind {
            FeatureLinkKind::Start => 0,
            FeatureLinkKind::End => 2,
            _ => 1,
        });
        let node = Arc::new(Node {
            kind: kind.unwrap_or_default(),
            offset: self.value(id, stated.and_then(|it| it.offset), None),
            items: ascending(items),
            members: Vec::from_iter(links.iter().map(|(link, id)| (link.member.id(), *id))),
        });
        self.nodes.insert(id, node.clone());
        node
    }
}
