//! How many values a field has, where no schema says so, and where the AIM allows only one answer.

use stepmap_schema::Type;

use super::inherit::possible_types;
use super::model::{Field, Terminal, Way};
use crate::resolve::{
    Alternative, Condition, Edge, Hop, Literal, Logic, Member, Node, Place, types,
};
use crate::table::Count;

/// The count that the paths suggest. In doubt it is the one that can hold more.
pub fn infer(logic: Logic<'_>, pattern: &Node, field: &Field) -> Count {
    let counts: Vec<Count> = field
        .ways
        .iter()
        .map(|way| of_way(logic, pattern, way))
        .collect();
    let widest = [Count::Set, Count::List, Count::Optional]
        .into_iter()
        .find(|count| counts.contains(count));
    widest.unwrap_or(Count::One)
}

fn of_way(logic: Logic<'_>, pattern: &Node, way: &Way) -> Count {
    let hops = &way.route.hops;
    let many = |depth: usize, place: Option<Place>| {
        let aggregate = place
            .and_then(|place| types::aggregate_at(logic.0, &way.route.node(depth).types, place));
        if aggregate.is_some_and(|aggregate| types::is_ordered(&aggregate)) {
            Count::List
        } else {
            Count::Set
        }
    };
    if let Some(place) = way
        .terminal
        .place()
        .filter(|place| place.member == Member::Each)
    {
        return many(hops.len(), Some(place));
    }
    let Some(last) = way.fan_out() else {
        return if is_always_there(logic, pattern, way) {
            Count::One
        } else {
            Count::Optional
        };
    };
    let forward = match hops[last].edge {
        Edge::Forward(place) => Some(place),
        _ => None,
    };
    // A literal that names the value picks one; before a reference it only names a role.
    let first = hops
        .iter()
        .position(|hop| !hop.edge.is_single())
        .unwrap_or(last);
    let named_from = if way.is_handle() {
        forward.map_or(hops.len(), |_| last)
    } else {
        first
    };
    let is_list = many(last, forward) == Count::List && !hops[last].node.has_literal();
    // A choice of texts is no longer among the conditions, but names its instance all the same.
    let is_one_of_texts = matches!(&way.terminal, Terminal::Literals(_, options) if matches!(options.first(), Some((_, Literal::Text(_)))));
    if !is_list && (is_one_of_texts || hops[named_from..].iter().any(|hop| is_named(&hop.node))) {
        Count::Optional
    } else {
        many(last, forward)
    }
}

/// Whether a literal names the instance. One in an instance that refers to it only classifies it.
fn is_named(node: &Node) -> bool {
    node.conditions.iter().any(|condition| match condition {
        Condition::Equals(..) => true,
        Condition::Via(hop) => !matches!(hop.edge, Edge::Backward(_)) && is_named(&hop.node),
        Condition::Any(alternatives) => alternatives
            .iter()
            .any(|alternative| is_named(&alternative.node)),
        Condition::Exactly(_) | Condition::Typed(_) | Condition::Not(_) => false,
    })
}

/// Whether an instance like `node` must have a value at `place`.
pub fn is_mandatory(logic: Logic<'_>, node: &Node, place: Place) -> bool {
    let leaves = possible_types(node);
    let declared = logic.0.attribute(place.attribute);
    let optional = if logic.is_a(&node.types, declared.owner()) {
        logic.0.slot(&node.types, place.attribute).optional
    } else {
        declared.is_optional()
    };
    let lower = types::aggregate_at(logic.0, &leaves, place).map_or(0, |aggregate| aggregate.lower);
    !optional && !matches!(place.member, Member::Nth(position) if position > lower)
}

/// Whether mandatory attributes alone lead to the value.
fn is_always_there(logic: Logic<'_>, pattern: &Node, way: &Way) -> bool {
    let route = &way.route;
    let node = |depth: usize| {
        if depth == 0 {
            logic.both(pattern, &route.root)
        } else {
            route.node(depth).clone()
        }
    };
    let hop_is_there = |(depth, hop): (usize, &Hop)| matches!(hop.edge, Edge::Forward(place) if place.member != Member::Each && is_mandatory(logic, &node(depth), place));
    let value_is_there = match (&way.terminal, way.terminal.place()) {
        (_, Some(place)) => is_mandatory(logic, &node(route.hops.len()), place),
        (Terminal::Handle, _) if route.hops.is_empty() => {
            route.root.is_empty() && way.table.is_none()
        }
        _ => true,
    };
    route.hops.iter().enumerate().all(hop_is_there) && value_is_there
}

/// Whether every instance of the object has this value, whatever is written.
fn cannot_be_absent(logic: Logic<'_>, pattern: &Node, way: &Way) -> bool {
    let route = &way.route;
    let asks_nothing = |(depth, hop): (usize, &Hop)| {
        let holder = if depth == 0 {
            pattern
        } else {
            route.node(depth)
        };
        let ty = hop.edge.place().map_or(Type::String, |place| {
            types::place_type(logic.0, &holder.types, place)
        });
        logic.implies(&types::declared_node(logic.0, &ty), &hop.node)
    };
    let is_text = matches!(
        way.terminal,
        Terminal::Text(_) | Terminal::Translated(..) | Terminal::Literals(..) | Terminal::Present
    );
    !is_text
        && route.root.is_empty()
        && way.table.is_none()
        && is_always_there(logic, pattern, way)
        && route.hops.iter().enumerate().all(asks_nothing)
}

/// Corrects a count that no write could honour.
pub fn settle(logic: Logic<'_>, pattern: &Node, field: &mut Field) {
    if field.count == Count::Optional
        && field
            .ways
            .iter()
            .any(|way| cannot_be_absent(logic, pattern, way))
    {
        field.count = Count::One;
    }
    if field
        .ways
        .iter()
        .any(|way| way.terminal == Terminal::Present)
    {
        field.count = Count::One;
    }
    if field.count != Count::One {
        field.absent = None;
        return;
    }
    // A target that must refer to the object cannot exist before the object does.
    let refers_back = |way: &Way| {
        way.is_handle()
            && way.fixed_by_target().is_none()
            && matches!(way.route.hops.last(), Some(hop) if matches!(hop.edge, Edge::Backward(place) if place.member != Member::Each))
    };
    let roots: Vec<Alternative> = field
        .ways
        .iter()
        .map(|way| Alternative {
            node: way.route.root.clone(),
            cases: Vec::new(),
        })
        .collect();
    let applies_in = logic.any_of(&roots);
    let has_kinds = possible_types(pattern).len() > pattern.types.len() || pattern.has_literal();
    let is_of_some_kinds = has_kinds
        && !logic.implies(pattern, &applies_in)
        && !field.is_identity()
        && roots.iter().all(|root| is_kind(logic, pattern, &root.node));
    if field.absent.is_none() && (is_of_some_kinds || field.ways.iter().all(refers_back)) {
        field.count = Count::Optional;
        field.required_in = is_of_some_kinds.then_some(applies_in);
    }
}

/// Whether one of the cases of the object's own row makes its instance like `root`.
pub fn is_kind(logic: Logic<'_>, pattern: &Node, root: &Node) -> bool {
    let base = Node {
        types: pattern.types.clone(),
        conditions: Vec::new(),
    };
    let chooses =
        |alternative: &Alternative| logic.implies(&logic.both(&base, &alternative.node), root);
    pattern.conditions.iter().any(|condition| matches!(condition, Condition::Any(alternatives) if alternatives.iter().any(chooses)))
}

/// An inferred set is one value if another field goes on from the instance at which it fans out.
pub fn narrow_shared(fields: &mut [Field], is_inferred: &[bool]) {
    for index in (0..fields.len()).filter(|&index| is_inferred[index]) {
        let is_shared = |way: &Way| {
            let Some(last) = way
                .fan_out()
                .filter(|&last| last + 1 < way.route.hops.len())
            else {
                return false;
            };
            let others = fields
                .iter()
                .enumerate()
                .filter(|(other, _)| *other != index)
                .flat_map(|(_, field)| &field.ways);
            others.into_iter().any(|other| {
                let mut common = way.route.hops[..=last].iter().zip(&other.route.hops);
                other
                    .route
                    .hops
                    .get(last + 1)
                    .is_some_and(|next| next.edge != way.route.hops[last + 1].edge)
                    && common.all(|(own, theirs)| {
                        own.edge == theirs.edge && own.node.marks() == theirs.node.marks()
                    })
            })
        };
        if fields[index].count == Count::Set && fields[index].ways.iter().all(is_shared) {
            fields[index].count = Count::Optional;
        }
    }
}
