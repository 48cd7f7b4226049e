//! The instances of a sample as lines of a STEP file.

use stepmap_codegen::view::{Part, Place};
use stepmap_schema::{Dictionary, EntityId, Slot, Type};

use super::notation;
use super::sample::{Content, Instance};

/// What stands for values that the write does not touch, or that the table does not give.
const OTHER: &str = "...";

/// A line for each instance that is involved, and for all that those refer to.
pub fn lines(schema: &Dictionary, instances: &[Instance]) -> Vec<String> {
    // A target that is only referred to needs no line: its placeholder says all.
    let has_line = |at: usize| {
        at == 0 || instances[at].given_as.is_none() || !instances[at].contents.is_empty()
    };
    let mut shown: Vec<usize> = (0..instances.len())
        .filter(|&at| instances[at].is_involved && has_line(at))
        .collect();
    let mut next = 0;
    while let Some(&at) = shown.get(next) {
        next += 1;
        for (_, content) in &instances[at].contents {
            if let Content::Instance(target) = *content
                && has_line(target)
                && !shown.contains(&target)
            {
                shown.push(target);
            }
        }
    }
    shown.sort_unstable();
    let printer = Printer {
        schema,
        instances,
        shown: &shown,
    };
    shown.iter().map(|&at| printer.line(at)).collect()
}

struct Printer<'a> {
    schema: &'a Dictionary,
    instances: &'a [Instance],
    /// The instances with a line, ascending; their numbers count these from 1.
    shown: &'a [usize],
}

impl Printer<'_> {
    fn name(&self, at: usize) -> String {
        match self.shown.binary_search(&at) {
            Ok(index) => format!("#{}", index + 1),
            Err(_) => self.instances[at].given_as.clone().unwrap_or_default(),
        }
    }

    fn line(&self, at: usize) -> String {
        let (schema, instance) = (self.schema, &self.instances[at]);
        let leaves = &instance.pattern.entities;
        let slots = schema.slots(leaves);
        let keyword = |entity: EntityId| schema.entity(entity).name().to_ascii_uppercase();
        let record = |entity: EntityId, is_partial: bool| {
            let own = slots
                .iter()
                .filter(|slot| !is_partial || schema.attribute(slot.attribute).owner() == entity);
            let parameters: Vec<String> = own.map(|slot| self.parameter(instance, slot)).collect();
            format!("{}({})", keyword(entity), parameters.join(","))
        };
        let body = match leaves[..] {
            [] => OTHER.to_owned(),
            [leaf] => record(leaf, false),
            _ => {
                let ancestors = leaves.iter().flat_map(|&leaf| schema.ancestors(leaf));
                let mut partials: Vec<EntityId> = ancestors.chain(leaves).copied().collect();
                partials.sort_by_key(|&entity| keyword(entity));
                partials.dedup();
                let records = partials.into_iter().map(|entity| record(entity, true));
                format!("({})", records.collect::<String>())
            }
        };
        let remark = match &instance.given_as {
            Some(name) => format!(" /* {name}, which exists already */"),
            None if instance.is_shared => " /* once in a file */".to_owned(),
            None => String::new(),
        };
        format!("{}={body};{remark}", self.name(at))
    }

    fn parameter(&self, instance: &Instance, slot: &Slot) -> String {
        let mut contents: Vec<&(Place, Content)> = instance.contents.iter().collect();
        contents.retain(|(place, _)| place.attribute == slot.attribute);
        let is_given = instance.given_as.is_some();
        let Some((first, content)) = contents.first().copied() else {
            return match self.schema.underlying(&slot.types[0]) {
                _ if slot.derived => "*",
                _ if is_given => OTHER,
                _ if slot.optional => "$",
                Type::String => "''",
                Type::Aggregate(aggregate) if aggregate.lower == 0 => "()",
                _ => OTHER,
            }
            .to_owned();
        };
        if first.part == Part::Whole {
            return self.wrapped(*first, self.content(content));
        }
        contents.sort_by_key(|(place, _)| place.part);
        // The wrapper is a member of a select: around the aggregate if it is one, else inside.
        let wraps_all = !matches!(self.schema.underlying(&slot.types[0]), Type::Aggregate(_));
        let mut members = Vec::from_iter(is_given.then(|| OTHER.to_owned()));
        for (place, content) in contents {
            if matches!(place.part, Part::Nth(position) if position as usize > members.len() + 1) {
                members.push(OTHER.to_owned());
            }
            members.push(match wraps_all {
                true => self.content(content),
                false => self.wrapped(*place, self.content(content)),
            });
        }
        let list = format!("({})", members.join(","));
        match wraps_all {
            true => self.wrapped(*first, list),
            false => list,
        }
    }

    fn content(&self, content: &Content) -> String {
        match content {
            Content::Literal(literal) => notation::value(literal).to_string(),
            Content::Instance(at) => self.name(*at),
            Content::Placeholder(name) => name.clone(),
        }
    }

    fn wrapped(&self, place: Place, value: String) -> String {
        match place.wrapper.map(|ty| self.schema.defined_type(ty).name()) {
            Some(name) => format!("{}({value})", name.to_ascii_uppercase()),
            None => value,
        }
    }
}
