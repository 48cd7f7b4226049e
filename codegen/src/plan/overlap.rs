//! Finds rows that would read what other rows write, and keeps them apart where that can be done.
//!
//! - A row that runs through another field's target borrows that target and makes none.
//! - A row that ends through a field of its own target borrows that field's value.
//! - A general row leaves alone what a more specific row has named.
//! - What still overlaps is read back after each write.

use super::Planner;
use super::meeting::{Meeting, meeting, pairs};
use super::model::{Field, Target, ValueType, Way};
use crate::diagnostic::Finding;
use crate::resolve::{Condition, Edge, Hop, Logic, Node};

/// How often one row of an object is warned of. It can overlap every other.
const MAX_WARNINGS: usize = 32;

/// The first instance at which `writer` asks for more than `reader`, and what it asks.
fn distinction(logic: Logic<'_>, reader: &Way, writer: &Way) -> Option<(usize, Node)> {
    let length = reader.route.hops.len().min(writer.route.hops.len());
    let extra = |depth: usize| {
        (
            depth,
            logic.beyond(&writer.route.node(depth).marks(), reader.route.node(depth)),
        )
    };
    // Up to the first step that can reach several, both ways are at the same instance.
    let first = 1 + reader
        .route
        .hops
        .iter()
        .position(|hop| !hop.edge.is_single())?;
    let by_literal = (first..=length)
        .map(extra)
        .find(|(_, node)| node.has_literal());
    let last_own =
        length - usize::from(reader.is_handle() && length == reader.route.hops.len() && length > 0);
    by_literal.or_else(|| {
        (first..=last_own)
            .map(extra)
            .find(|(_, node)| !node.is_empty())
    })
}

/// Whether two chains have the same steps and name a role on the way, up to their last instances.
fn have_same_role(own: &[Hop], theirs: &[Hop], logic: Logic<'_>) -> bool {
    let (Some((last, own)), Some((their_last, theirs))) = (own.split_last(), theirs.split_last())
    else {
        return false;
    };
    let same_step = |(own, theirs): (&Hop, &Hop)| {
        own.edge == theirs.edge && own.node.marks() == theirs.node.marks()
    };
    own.len() == theirs.len()
        && own.iter().zip(theirs).all(same_step)
        && own.iter().any(|hop| hop.node.has_literal())
        && last.edge == their_last.edge
        && !last.node.has_literal()
        && !logic.conflicts(&last.node, &their_last.node)
}

/// A path that enters an aggregate by one member and leaves it by any means another member.
fn leave_out_start(logic: Logic<'_>, way: &mut Way) {
    let [.., start, inward, outward] = &way.route.hops[..] else {
        return;
    };
    let turns_back = matches!((&inward.edge, &outward.edge), (Edge::Backward(one), Edge::Forward(other)) if one == other);
    let marks = logic.beyond(&start.node.marks(), &outward.node);
    if turns_back && marks.has_literal() && logic.implies(&start.node, &outward.node) {
        logic.add(way.route.end_mut(), Condition::Not(marks.clone()));
        logic.add(&mut way.known_end, Condition::Not(marks));
    }
}

/// What keeps a reading way from taking what a writing way of another field makes.
enum Remedy {
    /// The reader skips what is like this at this depth.
    Exclude(usize, Node),
    /// The writer starts at the reader's target, after this many hops.
    Borrow(usize),
    /// Nothing does: both have one value.
    Agree,
}

fn remedy(logic: Logic<'_>, reader: &Way, writer: &Way, reads_many: bool) -> Option<Remedy> {
    let met = meeting(logic, reader, writer);
    let given = passes_target(logic, reader, writer);
    let crowds_out =
        met == Some(Meeting::ByProduct) || met == Some(Meeting::SameValue) && !reads_many;
    if crowds_out
        && given.is_none()
        && let Some((depth, marks)) = distinction(logic, reader, writer)
    {
        return Some(Remedy::Exclude(depth, marks));
    }
    let length = given.unwrap_or(reader.route.hops.len());
    let runs_through =
        given.is_some() || met == Some(Meeting::ByProduct) || passes_role(logic, reader, writer);
    if runs_through
        && writer
            .lent
            .as_ref()
            .is_none_or(|(depth, _)| *depth > length)
    {
        return Some(Remedy::Borrow(length));
    }
    let is_same = met == Some(Meeting::SameValue)
        && logic.implies(&writer.known_end, &reader.known_end.marks());
    is_same.then_some(Remedy::Agree)
}

/// Whether `writer` goes on from the role that leads `reader` to its target.
fn passes_role(logic: Logic<'_>, reader: &Way, writer: &Way) -> bool {
    let length = reader.route.hops.len();
    reader.is_handle()
        && writer.route.hops.len() > length
        && !logic.conflicts(&reader.route.root, &writer.route.root)
        && have_same_role(&writer.route.hops[..length], &reader.route.hops, logic)
}

/// The depth of what the caller gives `reader`, if single steps take `writer` through that too.
fn passes_target(logic: Logic<'_>, reader: &Way, writer: &Way) -> Option<usize> {
    let given = reader.first_given_depth();
    let is_same_step =
        |(own, theirs): (&Hop, &Hop)| own.edge.is_single() && own.edge == theirs.edge;
    let passes = reader.is_handle()
        && given > 0
        && writer.first_given_depth() > given
        && !logic.conflicts(&reader.route.root, &writer.route.root)
        && reader.route.hops[..given]
            .iter()
            .zip(&writer.route.hops)
            .all(is_same_step);
    passes.then_some(given)
}

impl Planner<'_> {
    /// Sets what the ways borrow, and what they leave to more specific ones.
    pub(super) fn separate(&mut self, fields: &mut [Field]) {
        self.overlaps.clear();
        for field in fields.iter_mut() {
            self.separate_ways(field);
            if !field.is_many() {
                field
                    .ways
                    .iter_mut()
                    .for_each(|way| leave_out_start(self.logic, way));
            }
            self.find_lenders(field);
        }
        self.separate_fields(fields);
    }

    /// Marks the ways that end through something that their target has already.
    fn find_lenders(&mut self, field: &mut Field) {
        for way in &mut field.ways {
            if let ValueType::Handle(Target::Object(target)) = &field.variants[way.variant].ty {
                way.lent = self.lender(way, target);
            }
            if let Some((_, name)) = &way.lent {
                let message = format!(
                    "this path runs through the target's `{name}`; without one, writing it is an error"
                );
                self.warn_at(way, "needs-other-attribute", message);
            } else if let Some((depth, place)) = way.fixed_by_target() {
                way.lent = Some((
                    depth,
                    self.logic.0.attribute(place.attribute).name().to_owned(),
                ));
            }
        }
    }

    fn separate_fields(&mut self, fields: &mut [Field]) {
        let (logic, original) = (self.logic, fields.to_vec());
        for ((field, way), (other_field, other_way)) in pairs(fields) {
            let (reader, writer) = (
                &original[field].ways[way],
                &original[other_field].ways[other_way],
            );
            let (name, other_name) = (&original[field].name, &original[other_field].name);
            match remedy(logic, reader, writer, original[field].is_many()) {
                Some(Remedy::Exclude(depth, marks)) => {
                    let own = &mut fields[field].ways[way];
                    logic.add(own.route.node_mut(depth), Condition::Not(marks.clone()));
                    if depth == own.route.hops.len() {
                        logic.add(&mut own.known_end, Condition::Not(marks));
                    }
                    let message = format!(
                        "this path also reaches the instances of `{other_name}`, whose row is more specific; they are left to that row"
                    );
                    self.warn_at(reader, "overlapping-rows", message);
                }
                Some(Remedy::Borrow(length)) => {
                    let borrowed = &mut fields[other_field].ways[other_way].borrowed;
                    if borrowed.as_ref().is_none_or(|(depth, _)| *depth < length) {
                        *borrowed = Some((length, name.clone()));
                        let message = format!(
                            "this path runs through the value of `{name}`; without one, writing it is an error"
                        );
                        self.warn_at(writer, "needs-other-attribute", message);
                    }
                }
                Some(Remedy::Agree) => {
                    let message = format!(
                        "this path also reaches the value of `{other_name}`; a write in which the two disagree is an error"
                    );
                    self.warn_at(reader, "overlapping-rows", message);
                }
                None => {}
            }
        }
    }

    /// Where one way of a field goes on from the target of another, only one of them gives a value.
    fn separate_ways(&mut self, field: &mut Field) {
        let (logic, original) = (self.logic, field.ways.clone());
        for (short, long) in
            (0..original.len()).flat_map(|short| (0..original.len()).map(move |long| (short, long)))
        {
            let (reader, writer) = (&original[short], &original[long]);
            let length = reader.route.hops.len();
            if length == 0 || writer.route.hops.len() <= length || !reader.is_handle() {
                continue;
            }
            let mut steps = reader.route.hops.iter().zip(&writer.route.hops);
            let may_meet = steps.all(|(own, theirs)| {
                own.edge == theirs.edge && !logic.conflicts(&own.node, &theirs.node)
            }) && !logic.conflicts(&reader.known_end, writer.route.node(length));

            let onward = logic.both(
                writer.route.node(length),
                &logic.chain(&writer.route.hops[length..]),
            );
            let leads_on = Condition::Not(logic.beyond(&onward, reader.route.end()));
            let always_leads_on = logic.implies(
                &reader.known_end,
                &logic.chain(&writer.route.hops[length..]),
            );
            if may_meet && always_leads_on {
                let is_target = logic.beyond(&reader.known_end, writer.route.node(length));
                if !is_target.is_empty() {
                    logic.add(
                        field.ways[long].route.node_mut(length),
                        Condition::Not(is_target),
                    );
                    let target = &field.variants[reader.variant].name;
                    self.warn_at(writer, "overlapping-rows", format!("this path leads on from every `{target}`; such a target is left to its own row"));
                }
            } else if may_meet && !field.is_many()
                || meeting(logic, reader, writer) == Some(Meeting::ByProduct)
            {
                logic.add(field.ways[short].route.end_mut(), leads_on.clone());
                logic.add(&mut field.ways[short].known_end, leads_on);
                let target = &field.variants[writer.variant].name;
                self.warn_at(reader, "overlapping-rows", format!("the path to a `{target}` passes such a target; one that leads on there is left to that row"));
            }
        }
    }

    /// The field of the target whose path the way ends on, backwards.
    fn lender(&self, way: &Way, target: &str) -> Option<(usize, String)> {
        let length = way.route.hops.len();

        let rows = &self.resolved.objects[*self.index.get(target)?].rows;
        rows.iter()
            .filter(|row| !row.row.targets.is_empty())
            .find_map(|row| {
                let depth = row
                    .routes
                    .iter()
                    .filter(|route| route.value.is_none())
                    .find_map(|route| {
                        let depth = length
                            .checked_sub(route.hops.len())
                            .filter(|&depth| depth > 0)?;
                        have_same_role(&way.route.reversed(depth, length)?, &route.hops, self.logic)
                            .then_some(depth)
                    })?;
                Some((depth, row.row.attribute.clone()))
            })
    }

    fn warn_at(&mut self, way: &Way, code: &'static str, message: String) {
        let Some(&row) = way.rows.first() else { return };
        let count = self.overlaps.entry(row).or_default();
        *count += 1;
        if *count <= MAX_WARNINGS {
            self.findings
                .push(Finding::warning(code, self.row(row).span, message));
        }
    }
}
