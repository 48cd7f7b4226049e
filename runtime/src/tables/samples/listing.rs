//! Writes a sample, and lists what that changed as lines of Part 21 with placeholders.

use std::collections::{BTreeMap, BTreeSet};

use serde_json::Value as Json;
use stepmap_codegen::view::{Condition, Field, Object, Storage};
use stepmap_schema::{AttributeId, EntityId};

use super::Operations;
use crate::json::operations::{Location, locations};
use crate::{Graph, Id, ObjectType, Result, Value};

/// What stands for values that the write does not touch.
const OTHER: &str = "...";

/// A graph before and after one object was added.
pub struct Listing<'a> {
    object: &'a Object,
    /// The object's fields, and then its copies.
    fields: Vec<&'a Field>,
    before: &'a Graph,
    after: Graph,
    root: Id,
    locations: Vec<Location>,
    /// The placeholders of the instances that the caller gave.
    names: BTreeMap<Id, String>,
    /// The instances that a file has once, for all objects that need them.
    shared: BTreeSet<Id>,
}

impl<'a> Listing<'a> {
    pub fn new(
        object: &'a Object,
        ty: &'static ObjectType,
        before: &'a Graph,
        sample: &Json,
    ) -> Result<Self> {
        let mut after = before.clone();
        let root = ty.write(&mut after, sample, None)?;
        let mut listing = Self {
            object,
            fields: object.fields.iter().chain(&object.copies).collect(),
            before,
            locations: locations(&after, ty, root),
            after,
            root,
            names: BTreeMap::new(),
            shared: BTreeSet::new(),
        };
        listing.name_targets();
        // What a second such object refers to in the first is shared.
        let mut twice = listing.after.clone();
        if ty.write(&mut twice, sample, None).is_ok() {
            let second = twice.ids().filter(|&id| !listing.after.contains(id));
            let referred = second.flat_map(|id| twice.references(id));
            let is_first = |id| listing.after.contains(id) && !before.contains(id);
            listing.shared = closure(referred, is_first, |id| listing.after.references(id));
        }
        Ok(listing)
    }

    fn name_targets(&mut self) {
        let targets = self.locations.iter().flat_map(|location| {
            let unit = if location.is_measure { ".unit" } else { "" };
            let name = &self.fields[location.row].name;
            location
                .targets
                .iter()
                .map(move |&id| (id, format!("<{name}{unit}>")))
        });
        // A path may end with instances that its target brought along.
        let brought = self.locations.iter().flat_map(|location| {
            let field = self.fields[location.row];
            let end = field.paths.iter().find_map(|path| path.end.as_ref());
            let name = match end {
                Some(end) => format!("<{}.{}>", field.name, end.field),
                None => format!("<part of {}>", field.name),
            };
            let older = location
                .instances
                .iter()
                .filter(|&&id| self.before.contains(id));
            older.map(move |&id| (id, name.clone()))
        });
        for (id, name) in targets.chain(brought) {
            self.names.entry(id).or_insert(name);
        }
    }

    /// The lines of all that was added or changed.
    pub fn all(&self) -> Vec<String> {
        self.lines(self.after.ids().filter(|&id| self.is_touched(id)), None)
    }

    /// The lines of the object's own instance, and of what was written for the field at `row`.
    pub fn of_row(&self, row: usize) -> Vec<String> {
        let on_paths = |is_own: bool| -> BTreeSet<Id> {
            let locations = self.locations.iter().filter(|it| (it.row == row) == is_own);
            locations.flat_map(|it| it.instances.clone()).collect()
        };
        let (own, others) = (on_paths(true), on_paths(false));
        let asks_of_root = self.fields[row].paths.iter().any(|path| {
            !path.route.root.conditions.is_empty()
                || path.depth() == 0 && matches!(path.storage, Storage::Choice(_))
        });
        // The instances that meet a path's conditions hang on it, and are on no other path.
        let belongs = |id| {
            let is_other = others.contains(&id) && !own.contains(&id);
            self.is_touched(id) && !is_other && !self.shared.contains(&id)
        };
        let neighbours = |id| match id == self.root && !asks_of_root {
            true => Vec::new(),
            false => {
                let referrers = self.after.referrers(id).map(|(referrer, _)| referrer);
                referrers.chain(self.after.references(id)).collect()
            }
        };
        let involved = closure(own.iter().copied(), belongs, neighbours);
        self.lines(involved.into_iter(), Some(row))
    }

    fn is_touched(&self, id: Id) -> bool {
        let text = |graph: &Graph| graph.instance(id).map(|it| it.to_string());
        !self.before.contains(id) || text(self.before) != text(&self.after)
    }

    /// The lines of these instances, and of all that they refer to and that has no placeholder.
    fn lines(&self, instances: impl Iterator<Item = Id>, row: Option<usize>) -> Vec<String> {
        let start: BTreeSet<Id> = instances.chain([self.root]).collect();
        let has_line = |id| start.contains(&id) || !self.names.contains_key(&id);
        let referred = |id| match self.is_given(id) {
            true => {
                let known = self.before.references(id);
                let mut all = self.after.references(id);
                all.retain(|it| !known.contains(it));
                all
            }
            false => self.after.references(id),
        };
        let mut shown = Vec::from_iter(closure(start.iter().copied(), has_line, referred));
        shown.sort_by_key(|&id| (id != self.root, self.before.contains(id)));
        let printer = Printer {
            listing: self,
            shown: &shown,
            row,
        };
        shown.iter().map(|&id| printer.line(id)).collect()
    }

    /// Whether it is the caller's, so that only what the write has changed in it is shown.
    fn is_given(&self, id: Id) -> bool {
        self.before.contains(id) && (self.names.contains_key(&id) || self.is_touched(id))
    }
}

/// All that `next` leads to from `start`, by instances that pass the test.
fn closure(
    start: impl Iterator<Item = Id>,
    passes: impl Fn(Id) -> bool,
    next: impl Fn(Id) -> Vec<Id>,
) -> BTreeSet<Id> {
    let (mut open, mut reached) = (Vec::from_iter(start), BTreeSet::new());
    while let Some(id) = open.pop() {
        if passes(id) && reached.insert(id) {
            open.extend(next(id));
        }
    }
    reached
}

struct Printer<'a> {
    listing: &'a Listing<'a>,
    /// The instances with a line; their numbers count these from 1.
    shown: &'a [Id],
    /// The field whose name a value gets if several are stored in one place.
    row: Option<usize>,
}

impl Printer<'_> {
    fn line(&self, id: Id) -> String {
        let (listing, graph) = (self.listing, &self.listing.after);
        let (schema, leaves) = (graph.dictionary(), graph.leaves(id));
        let keyword = |entity: EntityId| schema.entity(entity).name().to_ascii_uppercase();
        let record = |entity: EntityId, is_partial: bool| {
            let attributes = graph.slots(id).iter().map(|slot| slot.attribute);
            let own =
                attributes.filter(|&it| !is_partial || schema.attribute(it).owner() == entity);
            let parameters: Vec<String> = own.map(|it| self.parameter(id, it)).collect();
            format!("{}({})", keyword(entity), parameters.join(","))
        };
        let body = match leaves {
            &[leaf] => record(leaf, false),
            _ => {
                let ancestors = leaves.iter().flat_map(|&leaf| schema.ancestors(leaf));
                let partials: BTreeMap<_, _> = ancestors
                    .chain(leaves)
                    .map(|&it| (keyword(it), it))
                    .collect();
                let records = partials.into_values().map(|entity| record(entity, true));
                format!("({})", records.collect::<String>())
            }
        };
        let remark = match listing.names.get(&id) {
            Some(name) => format!(" /* {name}, which exists already */"),
            None if listing.is_given(id) => " /* exists already */".to_owned(),
            // An older instance that is no target is one that the write would otherwise have made.
            None if listing.shared.contains(&id) || listing.before.contains(id) => {
                " /* once in a file */".to_owned()
            }
            None => String::new(),
        };
        format!("{}={body};{remark}", self.name(id))
    }

    fn name(&self, id: Id) -> String {
        match self.shown.iter().position(|&it| it == id) {
            Some(index) => format!("#{}", index + 1),
            None => self
                .listing
                .names
                .get(&id)
                .map_or(OTHER, String::as_str)
                .to_owned(),
        }
    }

    fn parameter(&self, id: Id, attribute: AttributeId) -> String {
        let value_in = |graph: &Graph| Some(graph.value(id, attribute)?.to_value());
        let value = value_in(&self.listing.after).unwrap_or(Value::Unset);
        let old = self
            .listing
            .is_given(id)
            .then(|| value_in(self.listing.before));
        let mut stated = self
            .listing
            .object
            .pattern
            .iter()
            .flat_map(|it| &it.conditions);
        let is_stated = stated
            .any(|it| matches!(it, Condition::Equals(place, _) if place.attribute == attribute));
        let is_own =
            id == self.listing.root && is_stated || self.stored_at(id, attribute).next().is_some();
        match (old.flatten(), &value) {
            (Some(old), _) if old == value && old != Value::Derived && !is_own => OTHER.to_owned(),
            (Some(Value::List(old)), Value::List(members)) if !is_own => {
                let added = members.iter().filter(|it| !old.contains(it));
                let added = added.map(|it| self.value(id, attribute, it));
                format!("({OTHER},{})", added.collect::<Vec<_>>().join(","))
            }
            _ => self.value(id, attribute, &value),
        }
    }

    /// The values of the object that are stored in an attribute.
    fn stored_at(
        &self,
        id: Id,
        attribute: AttributeId,
    ) -> impl Iterator<Item = (&Location, &Value)> {
        let schema = self.listing.after.dictionary();
        self.listing.locations.iter().filter_map(move |location| {
            let (own, value) = location.stored.as_ref()?;
            let is_here =
                location.instances.last() == Some(&id) && own.find(schema) == Some(attribute);
            is_here.then_some((location, value))
        })
    }

    fn value(&self, id: Id, attribute: AttributeId, value: &Value) -> String {
        let stored = self.stored_at(id, attribute).filter(|it| it.1 == value);
        if let Some((location, _)) = stored.min_by_key(|it| Some(it.0.row) != self.row) {
            return placeholder(self.listing.fields[location.row], location, value);
        }
        match value {
            Value::Ref(target) => self.name(*target),
            Value::Typed(name, inner) => {
                let inner = self.value(id, attribute, inner);
                format!("{}({inner})", name.to_ascii_uppercase())
            }
            Value::List(members) => {
                let members = members.iter().map(|it| self.value(id, attribute, it));
                format!("({})", members.collect::<Vec<_>>().join(","))
            }
            _ => value.to_string(),
        }
    }
}

/// `'<name>'` for a text, and `LENGTH_MEASURE(<depth>)` where the path names the type.
fn placeholder(field: &Field, location: &Location, value: &Value) -> String {
    match value {
        _ if location.is_measure => format!("<{}.value>", field.name),
        Value::Text(_) if !location.is_raw => format!("'<{}>'", field.name),
        Value::Typed(name, inner) if !location.is_raw => {
            let inner = placeholder(field, location, inner);
            format!("{}({inner})", name.to_ascii_uppercase())
        }
        _ => format!("<{}>", field.name),
    }
}
