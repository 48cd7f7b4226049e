//! Whether one way would read what another writes, and so whether a write must be read back.

use stepmap_schema::AttributeId;

use super::count::is_kind;
use super::model::{Field, Terminal, Way};
use crate::resolve::{Condition, Logic, Node};

/// How a reading way meets the instances of a writing way.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Meeting {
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
pub fn tests(condition: &Condition, attribute: AttributeId) -> bool {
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

pub fn meeting(logic: Logic<'_>, reader: &Way, writer: &Way) -> Option<Meeting> {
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

/// Every pair of ways of different fields, as indices of field and way.
pub fn pairs(fields: &[Field]) -> Vec<((usize, usize), (usize, usize))> {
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
        let changes_root =
            chooses_root || !way.route.root.is_empty() && !is_kind(logic, pattern, &way.route.root);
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
