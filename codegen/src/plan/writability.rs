//! Plans all writes of one object: which ways can be written, what they share, and what is refused.

use stepmap_schema::Order;

use super::make::{Hole, Maker};
use super::meeting::may_interfere;
use super::model::{Field, Object, Origin, Step, Terminal, Way, Write};
use super::sharing::Tree;
use super::{Planner, count};
use crate::diagnostic::Finding;
use crate::resolve::{
    Alternative, AttributeRow, Condition, Edge, Literal, Logic, Member, Node, WriteDefault,
};
use crate::table::Count;

impl<'a> Planner<'a> {
    fn defaults_of(&self, object: usize) -> Vec<&'a WriteDefault> {
        let tables = self.family.ancestors[object].iter().chain([&object]).rev();
        tables
            .flat_map(|&table| &self.resolved.objects[table].defaults)
            .chain(&self.resolved.defaults)
            .collect()
    }

    pub(super) fn plan_writes(
        &mut self,
        object: &mut Object,
        pattern: &Node,
        rows: &[&AttributeRow<'_>],
    ) {
        let logic = self.logic;
        let defaults = self.defaults_of(object.table);
        find_obstacles(logic, pattern, &mut object.fields, &defaults);
        let tree = Tree::new(logic, pattern, &object.fields);
        let mut maker = Maker::new(logic, &tree, &defaults);
        object.create = maker.create(pattern, &object.fields);
        object.given = std::mem::take(&mut maker.given);

        for (index, field) in object.fields.iter_mut().enumerate() {
            share(logic, field, index, &tree);
            let reason = self.plan_field(&mut maker, pattern, field, &tree.paths[index]);
            if let (Some(reason), Origin::Kind) = (reason, &field.origin) {
                object.create = Err(reason);
            }
            if field.origin == Origin::Kind {
                object.given.extend_from_slice(&field.given);
            }
            self.refuse_gaps(pattern, field, rows);
        }
        for default in &defaults {
            match maker.default(default) {
                Ok(steps) => object.defaults.push(steps),
                Err(reason) => self.findings.push(Finding::error(
                    "not-writable",
                    default.span,
                    format!("this default cannot be written: {reason}"),
                )),
            }
        }
        let holes: Vec<Hole> = std::mem::take(&mut maker.holes);
        object.verifies |= maker.is_seen;
        if object.create.is_err() {
            return;
        }
        let written = object
            .fields
            .iter()
            .flat_map(|field| &field.ways)
            .filter(|way| way.obstacle.is_none());
        self.written
            .extend(written.flat_map(|way| way.rows.clone()));
        for mut fill in self.fills(object.table, pattern, &holes, &tree, &object.fields) {
            let base = match fill.origin {
                Origin::InnerAttribute(attribute) => Node::of(logic.0.attribute(attribute).owner()),
                _ => pattern.clone(),
            };
            let tree = Tree::new(logic, &base, std::slice::from_ref(&fill));
            if let Some(reason) = self.plan_field(
                &mut Maker::new(logic, &tree, &defaults),
                &base,
                &mut fill,
                &tree.paths[0],
            ) {
                object.create = Err(reason);
            }
            object.fields.push(fill);
        }
        let (inner, own): (Vec<Field>, Vec<Field>) = object
            .fields
            .iter()
            .cloned()
            .partition(|field| matches!(field.origin, Origin::InnerAttribute(_)));
        object.verifies |= !inner.is_empty()
            || own.iter().any(|field| !field.is_writable())
            || may_interfere(logic, pattern, &own);
    }

    /// Plans the writes of a field. Returns the reason if none of its ways can be written.
    fn plan_field(
        &mut self,
        maker: &mut Maker<'_>,
        pattern: &Node,
        field: &mut Field,
        paths: &[Vec<usize>],
    ) -> Option<String> {
        let mut refusals: Vec<(usize, String)> = Vec::new();
        for (index, path) in paths.iter().enumerate() {
            let holes = maker.holes.len();
            let planned = field.ways[index]
                .obstacle
                .clone()
                .map_or_else(|| maker.write(pattern, field, index, path), Err);
            match planned {
                Ok((write, position)) => {
                    field.ways[index].position = position;
                    if !field.writes.contains(&write) {
                        field.writes.push(write);
                    }
                }
                Err(reason) => {
                    maker.holes.truncate(holes);
                    for &row in &field.ways[index].rows {
                        self.obstacles.entry(row).or_insert_with(|| reason.clone());
                    }
                    field.ways[index].obstacle = Some(reason.clone());
                    refusals.push((field.ways[index].variant, reason));
                }
            }
        }
        field.given = std::mem::take(&mut maker.given);
        order(self.logic, &mut field.writes);
        let obstacle = refusals
            .first()
            .map(|(_, reason)| reason.clone())
            .filter(|_| field.writes.is_empty());
        if obstacle.is_some() && field.count == Count::One && field.origin != Origin::Kind {
            // Without this, a row that cannot be written would cost its whole object.
            (field.count, field.absent) = (Count::Optional, None);
        }
        for (variant, reason) in refusals {
            if field
                .writes
                .iter()
                .all(|write| write.variant != Some(variant))
            {
                field
                    .writes
                    .push(refusal(Some(variant), Node::default(), reason));
            }
        }
        obstacle
    }

    /// Makes it an error to write a case for which the table has only a footnote.
    fn refuse_gaps(&self, pattern: &Node, field: &mut Field, rows: &[&AttributeRow<'_>]) {
        for row in rows
            .iter()
            .filter(|row| matches!(&field.origin, Origin::Rows(ids) if ids.contains(&row.id)))
        {
            let way = field
                .ways
                .iter()
                .find(|way| way.rows.contains(&row.id))
                .cloned();
            for gap in row
                .gaps
                .iter()
                .filter(|gap| !self.logic.conflicts(pattern, &gap.node))
            {
                let guard = self.root_beyond(pattern, &gap.node);
                let labels: Vec<String> = gap
                    .cases
                    .iter()
                    .map(|case| format!("#{}", case.label))
                    .collect();
                let reason = format!(
                    "the table gives no path for case {}, only a footnote",
                    labels.join(" ")
                );
                // A gap in a case of the target, not of the object, is what no other write takes.
                let position = if guard.is_empty() {
                    field.writes.len()
                } else {
                    0
                };
                // A value that names no variant is refused only if it is such a target.
                let accepts = way
                    .as_ref()
                    .filter(|way| way.is_handle() && position == 0)
                    .map(|way| (way.route.end().clone(), way.table.clone()));
                field.writes.insert(
                    position,
                    Write {
                        accepts,
                        ..refusal(way.as_ref().map(|way| way.variant), guard, reason)
                    },
                );
            }
        }
    }
}

/// Marks the ways that cannot be written, so that the instances are planned without them.
fn find_obstacles(
    logic: Logic<'_>,
    pattern: &Node,
    fields: &mut [Field],
    defaults: &[&WriteDefault],
) {
    let (tree, fixed) = (
        Tree::new(logic, pattern, fields),
        mandatory_literals(fields),
    );
    let mut maker = Maker::new(logic, &tree, defaults);
    for (field, paths) in fields.iter_mut().zip(&tree.paths) {
        for (index, path) in paths.iter().enumerate() {
            field.ways[index].obstacle = if logic.conflicts(&fixed, &field.ways[index].route.root) {
                Some("the path sets an attribute to a value that a mandatory row of the object excludes".to_owned())
            } else {
                maker.write(pattern, field, index, path).err()
            };
        }
    }
}

/// What the mandatory enumerations of an object allow in its own instance.
fn mandatory_literals(fields: &[Field]) -> Node {
    let allowed = |field: &Field| match (&field.ways[..], field.count) {
        (
            [
                Way {
                    terminal: Terminal::Literals(place, options),
                    route,
                    ..
                },
            ],
            Count::One,
        ) if route.hops.is_empty() => {
            let alternative = |(_, literal): &(_, Literal)| Alternative {
                node: Node::with(Condition::Equals(*place, literal.clone())),
                cases: Vec::new(),
            };
            Some(Condition::Any(options.iter().map(alternative).collect()))
        }
        _ => None,
    };
    Node {
        types: Vec::new(),
        conditions: fields.iter().filter_map(allowed).collect(),
    }
}

fn refusal(variant: Option<usize>, guard: Node, reason: String) -> Write {
    Write {
        variant,
        guard,
        accepts: None,
        completes: Vec::new(),
        rivals: Vec::new(),
        steps: vec![Step::Refuse(reason)],
    }
}

/// Tells each way which instances it shares, and what that means for a missing text.
fn share(logic: Logic<'_>, field: &mut Field, index: usize, tree: &Tree) {
    let can_be_absent = field.count != Count::One;
    for (way, path) in field
        .ways
        .iter_mut()
        .zip(&tree.paths[index])
        .filter(|(way, _)| way.obstacle.is_none())
    {
        let mut is_own = false;
        for (step, &at) in path[1..].iter().enumerate() {
            let (instance, edge) = (&tree.instances[at], &way.route.hops[step].edge);
            if !edge.is_single() && !instance.is_fresh && !instance.is_given {
                way.slots[step] = u16::try_from(at).ok();
            }
            is_own |= instance.users == [index]
                && !instance.is_given
                && !matches!(edge, Edge::Forward(_) if edge.is_single());
        }
        let is_mandatory_text = match way.terminal {
            Terminal::Text(place) | Terminal::Translated(place, _) => {
                place.member == Member::Whole && count::is_mandatory(logic, &way.known_end, place)
            }
            _ => false,
        };
        way.blank_is_none = can_be_absent && is_mandatory_text && !is_own;
    }
}

/// Puts writes for particular kinds before the general one, and those that change the root last.
fn order(logic: Logic<'_>, writes: &mut Vec<Write>) {
    writes.order_by_key(|write| {
        matches!(
            write.steps.first(),
            Some(Step::Is(_) | Step::Set(..) | Step::Ensure(..))
        )
    });
    logic.sort_specific_first(writes, |write| &write.guard);
}
