//! The layers that an item is on through its groups.
//!
//! A layer may list a group in place of the group's members, and a group may be a member of another.

use std::collections::HashSet;

use stepmap::Id;
use stepmap_ap214::cad::{GroupLink, GroupMembers, LayerMembers, StyledElement};

use crate::source::{Lookup, Source};
use crate::style::Look;

/// How many groups around one another are searched. Each may have items that ask.
const MAX_GROUPS: usize = 256;

/// The role under which a group gets its members. Exporters also leave the role out.
const MEMBERSHIP: &str = "group membership";

impl Source {
    /// The layers that `members`, a [`GroupMembers`], puts its items on, and whether one hides them.
    pub(crate) fn look_through_group(&self, members: Id) -> Look {
        self.cache.group_looks.get(members, || {
            let mut look = Look::default();
            let mut groups = Vec::from_iter(self.group_joined_by(members));
            let (mut seen, mut next) = (HashSet::<Id>::from_iter(groups.clone()), 0);
            while let Some(&group) = groups.get(next) {
                if next == MAX_GROUPS {
                    let cause = format_args!("pass the limit of {MAX_GROUPS}");
                    self.error(members, format_args!("the groups around {members} {cause}"));
                    break;
                }
                next += 1;
                let own = self.cache.groups.get(group, || self.group(group).into());
                look.layers.extend_from_slice(&own.look.layers);
                look.is_hidden |= own.look.is_hidden;
                groups.extend(own.outer.iter().filter(|&&outer| seen.insert(outer)));
            }
            look
        })
    }

    fn group(&self, id: Id) -> Group {
        let mut group = Group::default();
        for referrer in self.referrers(id) {
            if self.is::<LayerMembers>(referrer) {
                self.add_layer(referrer, &mut group.look);
            } else if self.is::<GroupMembers>(referrer) {
                // Those that give the group its own members refer to it too.
                let outer = self.get(referrer, GroupMembers::read_group);
                if outer.is_some_and(|outer| outer.id() != id) {
                    group.outer.extend(self.group_joined_by(referrer));
                }
            } else if self.is::<StyledElement>(referrer) {
                let cause = format_args!("is for the group {id}, and is not given to its members");
                self.warn(referrer, format_args!("the style {referrer} {cause}"));
            } else if let Some(link) = self.cast::<GroupLink>(referrer) {
                let ends = [link.relating.id(), link.related.id()];
                if let Some(other) = ends.into_iter().find(|&it| it != id && self.has_layer(it)) {
                    let cause = format_args!("relates the group {id} to the group {other}");
                    let effect = "whose layers are not given to the members of the first";
                    self.warn(referrer, format_args!("{referrer} {cause}, {effect}"));
                }
            }
        }
        group
    }

    /// None if the items are assigned to the group as something else than its members.
    fn group_joined_by(&self, members: Id) -> Option<Id> {
        let group = self.get(members, GroupMembers::read_group)?.id();
        let role = self.get(members, GroupMembers::read_role)?;
        let Some(role) = role.filter(|role| !role.trim().eq_ignore_ascii_case(MEMBERSHIP)) else {
            return Some(group);
        };
        if self.has_layer(group) {
            let cause = format_args!("assigns items to the group {group} in the role '{role}'");
            let effect = "so they are not taken to be on its layers";
            self.warn(members, format_args!("{members} {cause}, {effect}"));
        }
        None
    }

    fn has_layer(&self, group: Id) -> bool {
        let has_one = || self.referring::<LayerMembers>(group).next().is_some();
        self.cache.groups_on_layers.get(group, has_one)
    }
}

/// What the file says of one group itself.
#[derive(Default)]
pub(crate) struct Group {
    look: Look,
    /// The groups that it is a member of.
    outer: Vec<Id>,
}
