//! Finds rows that would read what other rows write, and keeps them apart where that can be done.
//!
//! - A row that runs through another field's target borrows that target and makes none.
//! - A row that ends through a field of its own target borrows that field's value.
//! - A general row leaves alone what a more specific row has named.
//! - What still overlaps is read back after each write.

use super::Planner;
use super::model::{Field, Target, Terminal, ValueType, Way};
use crate::diagnostic::Finding;
use crate::resolve::{Condition, Edge, Hop, Logic, Node};

/// How a reading way meets the instances of a writing way.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Meeting {
    /// It takes for its target an instance that the other makes on its way.
    ByProduct,
    /// It takes the other's value, or one of the other's literals.
    SameValue,
    /// It looks for its value in an instance of the other, or beyond the other's target.
    Nearby,
}

/// Whether a step that asks for `asked` may accept the instance at `depth` of `writer`.
fn accepts(logic: Logic<'_>, asked: &Node, writer: &Way, depth: usize) -> bool {
    if depth < writer.route.hops.len() || !writer.is_handle() {
        let node = writer.route.node(depth);
        let mut asked_marks = asked.marks();
        let value = writer
            .terminal
            .place()
            .filter(|_| depth == writer.route.hops.len());
        asked_marks
            .conditions
            .retain(|condition| !value.is_some_and(|place| tests(condition, place.attribute)));
        let rest = logic.both(node, &logic.chain(&writer.route.hops[depth..]));
        return logic.implies(&rest, &asked_marks) && !logic.conflicts(node, asked);
    }
    !logic.conflicts(&writer.known_end, asked)
}

/// Whether a condition compares this attribute of its instance.
pub fn tests(condition: &Condition, attribute: stepmap_schema::AttributeId) -> bool {
    let inside = |node: &Node| {
        node.conditions
            .iter()
            .any(|condition| tests(condition, attribute))
    };
    match condition {
        Condition::Equals(place, _) => place.attribute == attribute,
        Condition::Any(alternatives) => alternatives
            .iter()
            .any(|alternative| inside(&alternative.node)),
        _ => false,
    }
}

fn meeting(logic: Logic<'_>, reader: &Way, writer: &Way) -> Option<Meeting> {
    let (length, written) = (reader.route.hops.len(), writer.route.hops.len());
    let common = length.min(written);
    let asked = |depth: usize| {
        if depth == length && reader.is_handle() {
            &reader.known_end
        } else {
            reader.route.node(depth)
        }
    };
    let same_edges = reader
        .route
        .hops
        .iter()
        .zip(&writer.route.hops)
        .all(|(own, theirs)| own.edge == theirs.edge);
    if !same_edges
        || logic.conflicts(&reader.route.root, &writer.route.root)
        || !(1..=common).all(|depth| accepts(logic, asked(depth), writer, depth))
    {
        return None;
    }
    let at_target = writer.is_handle() && common == written;
    match reader.terminal.place() {
        _ if reader.is_identity() || writer.is_identity() => None,
        _ if length > written => {
            (at_target || writer.terminal == Terminal::Measure).then_some(Meeting::Nearby)
        }
        None if reader.is_handle() => Some(if at_target {
            Meeting::SameValue
        } else {
            Meeting::ByProduct
        }),
        None if length == 0 => (reader.terminal == Terminal::Measure).then_some(Meeting::Nearby),
        None => Some(if length == written && !at_target {
            Meeting::SameValue
        } else {
            Meeting::Nearby
        }),
        Some(place) => {
            let is_value = length == written
                && writer.terminal.place().is_some_and(|other| {
                    other.attribute == place.attribute && other.member == place.member
                });
            let is_literal = writer
                .route
                .node(length)
                .conditions
                .iter()
                .any(|condition| tests(condition, place.attribute));
            let is_shared = (1..=length)
                .all(|depth| reader.route.node(depth).marks() == writer.route.node(depth).marks());
            if is_value || is_literal {
                Some(Meeting::SameValue)
            } else {
                (at_target || !is_shared).then_some(Meeting::Nearby)
            }
        }
    }
}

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

/// Every pair of ways of different fields, as indices of field and way.
fn pairs(fields: &[Field]) -> Vec<((usize, usize), (usize, usize))> {
    let ways: Vec<(usize, usize)> = fields
        .iter()
        .enumerate()
        .flat_map(|(index, field)| (0..field.ways.len()).map(move |way| (index, way)))
        .collect();
    ways.iter()
        .flat_map(|&reader| {
            ways.iter()
                .filter(move |writer| writer.0 != reader.0)
                .map(move |&writer| (reader, writer))
        })
        .collect()
}

impl Planner<'_> {
    /// Sets what the ways borrow, and what they leave to more specific ones.
    pub(super) fn separate(&mut self, fields: &mut [Field]) {
        let logic = self.logic;
        for field in fields.iter_mut() {
            self.separate_ways(field);
            if !field.is_many() {
                field
                    .ways
                    .iter_mut()
                    .for_each(|way| leave_out_start(logic, way));
            }
            for way in &mut field.ways {
                if let ValueType::Handle(Target::Object(target)) = &field.variants[way.variant].ty {
                    way.lent = self.lender(way, target);
                }
                if let Some((_, name)) = &way.lent {
                    self.warn_at(way, "needs-other-attribute", format!("this path runs through the target's `{name}`; without one, writing it is an error"));
                } else if let Some((depth, place)) = way.fixed_by_target() {
                    way.lent = Some((depth, logic.0.attribute(place.attribute).name().to_owned()));
                }
            }
        }
        let original = fields.to_vec();
        for ((field, way), (other_field, other_way)) in pairs(fields) {
            let (reader, writer) = (
                &original[field].ways[way],
                &original[other_field].ways[other_way],
            );
            let (name, other_name) = (&original[field].name, &original[other_field].name);
            let length = reader.route.hops.len();
            let met = meeting(logic, reader, writer);
            let crowds_out = met == Some(Meeting::ByProduct)
                || met == Some(Meeting::SameValue) && !original[field].is_many();
            let passes_role = reader.is_handle()
                && writer.route.hops.len() > length
                && !logic.conflicts(&reader.route.root, &writer.route.root)
                && have_same_role(&writer.route.hops[..length], &reader.route.hops, logic);
            let given = reader.lent.as_ref().map_or(length, |(depth, _)| *depth);
            let is_at_target = reader.is_handle()
                && given > 0
                && writer.lent.as_ref().map_or(
                    writer.route.hops.len() + usize::from(!writer.is_handle()),
                    |(depth, _)| *depth,
                ) > given
                && !logic.conflicts(&reader.route.root, &writer.route.root)
                && reader.route.hops[..given]
                    .iter()
                    .zip(&writer.route.hops)
                    .all(|(own, theirs)| own.edge.is_single() && own.edge == theirs.edge);
            let length = if is_at_target { given } else { length };
            if let Some((depth, marks)) =
                distinction(logic, reader, writer).filter(|_| crowds_out && !is_at_target)
            {
                let own = &mut fields[field].ways[way];
                logic.add(own.route.node_mut(depth), Condition::Not(marks.clone()));
                if depth == length {
                    logic.add(&mut own.known_end, Condition::Not(marks));
                }
                self.warn_at(reader, "overlapping-rows", format!("this path also reaches the instances of `{other_name}`, whose row is more specific; they are left to that row"));
            } else if (is_at_target || met == Some(Meeting::ByProduct) || passes_role)
                && writer
                    .lent
                    .as_ref()
                    .is_none_or(|(depth, _)| *depth > length)
            {
                let borrowed = &mut fields[other_field].ways[other_way].borrowed;
                if borrowed.as_ref().is_none_or(|(depth, _)| *depth < length) {
                    *borrowed = Some((length, name.clone()));
                    self.warn_at(writer, "needs-other-attribute", format!("this path runs through the value of `{name}`; without one, writing it is an error"));
                }
            } else if met == Some(Meeting::SameValue)
                && logic.implies(&writer.known_end, &reader.known_end.marks())
            {
                self.warn_at(reader, "overlapping-rows", format!("this path also reaches the value of `{other_name}`; a write in which the two disagree is an error"));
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
        if let Some(&row) = way.rows.first() {
            self.findings
                .push(Finding::warning(code, self.row(row).span, message));
        }
    }
}

/// Whether the value of one field can change what another reads.
pub fn may_interfere(logic: Logic<'_>, pattern: &Node, fields: &[Field]) -> bool {
    let across = pairs(fields).into_iter().any(|(reader, writer)| {
        meeting(
            logic,
            &fields[reader.0].ways[reader.1],
            &fields[writer.0].ways[writer.1],
        )
        .is_some()
    });
    let within = |field: &Field| {
        let confuses = |reader: &Way, writer: &Way| {
            !reader.has_walk_of(writer) && meeting(logic, reader, writer).is_some()
        };
        let differ = |one: &Way, other: &Way| !one.is_handle() && one.variant != other.variant;
        field.ways.iter().any(|reader| {
            field
                .ways
                .iter()
                .any(|writer| confuses(reader, writer) || differ(reader, writer))
        })
    };
    let is_irregular = |way: &Way| {
        let sets_tested = way.route.hops.is_empty()
            && !way.rows.is_empty()
            && way.terminal.place().is_some_and(|place| {
                pattern
                    .conditions
                    .iter()
                    .any(|condition| tests(condition, place.attribute))
            });
        let chooses_root = way.route.hops.is_empty()
            && !way.rows.is_empty()
            && matches!(way.terminal, Terminal::Choice(_));
        let changes_root = chooses_root
            || !way.route.root.is_empty()
                && !super::count::is_kind(logic, pattern, &way.route.root);
        let is_undecided = |one: &Node, other: &Node| {
            let is_ordered = logic.implies(one, other) || logic.implies(other, one);
            !(is_ordered
                || logic.conflicts(one, other)
                || one.conditions.is_empty() && other.conditions.is_empty())
        };
        let changes_root = changes_root
            || matches!(&way.terminal, Terminal::Choice(options) if options.iter().any(|(_, one)| options.iter().any(|(_, other)| is_undecided(one, other))));
        let turns_back = way.route.hops.windows(2).any(|hops| {
            hops[0].edge != hops[1].edge && hops[0].edge.place() == hops[1].edge.place()
        });
        let has_tree = way.route.hops.iter().any(|hop| hop.edge.place().is_none());
        way.borrowed.is_some()
            || way.lent.is_some()
            || way.is_identity()
            || sets_tested
            || changes_root
            || turns_back
            || has_tree
    };
    across
        || fields
            .iter()
            .any(|field| within(field) || field.ways.iter().any(is_irregular))
}
