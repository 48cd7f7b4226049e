//! Picks the entities that a new instance is written as, or says why the schema allows none.

use stepmap_schema::{EntityId, Order, Type};

use crate::resolve::{Condition, Edge, Logic, Node, Place, types};

/// The type of an attribute that will refer to the instance, and the attribute's name.
pub type Referrer = (Type, String);

/// What an attribute of an instance like `holder` asks of the instance that it refers to.
pub fn referrer(logic: Logic<'_>, holder: &Node, place: Place) -> Referrer {
    let schema = logic.0;
    let (_, ty) = types::reference_inside(
        schema,
        place,
        &types::place_type(
            schema,
            &holder.types,
            Place {
                wrapper: None,
                ..place
            },
        ),
    );
    let ty = if types::entities(schema, &ty).is_empty() {
        types::place_type(schema, &holder.types, place)
    } else {
        ty
    };
    (ty, types::attribute_name(schema, place.attribute))
}

/// The attributes that the conditions of `node` have refer to it.
pub fn referrers_in(logic: Logic<'_>, node: &Node) -> Vec<Referrer> {
    let backward = |condition: &Condition| match condition {
        Condition::Via(hop) => referrer_by(logic, &hop.edge, &hop.node),
        _ => None,
    };
    node.conditions.iter().filter_map(backward).collect()
}

/// What a step backwards to an instance like `next` asks of the instance that it leaves.
pub fn referrer_by(logic: Logic<'_>, edge: &Edge, next: &Node) -> Option<Referrer> {
    match edge {
        Edge::Backward(place) | Edge::Backing(place) => Some(referrer(logic, next, *place)),
        Edge::Forward(_) | Edge::Tree(_) => None,
    }
}

pub fn admits(logic: Logic<'_>, leaves: &[EntityId], ty: &Type) -> bool {
    leaves.iter().any(|&leaf| logic.0.admits(ty, leaf))
}

pub fn not_admitted(logic: Logic<'_>, leaves: &[EntityId], (_, attribute): &Referrer) -> String {
    format!(
        "the schema does not let `{attribute}` refer to {}",
        types::entity_names(logic.0, leaves)
    )
}

/// Whether some instance that the caller gives could be referred to.
pub fn check_given(logic: Logic<'_>, node: &Node, referrer: &Referrer) -> Result<(), String> {
    let is_possible = types::entities(logic.0, &referrer.0)
        .into_iter()
        .any(|member| logic.can_be(&node.types, member));
    if is_possible {
        Ok(())
    } else {
        Err(not_admitted(logic, &node.types, referrer))
    }
}

/// The entities of a new instance: those stated, and a subtype where exactly one makes it legal.
pub fn entities(
    logic: Logic<'_>,
    stated: &[EntityId],
    referrers: &[Referrer],
) -> Result<Vec<EntityId>, String> {
    let schema = logic.0;
    let mut node = Node {
        types: stated.to_vec(),
        conditions: Vec::new(),
    };
    for referrer in referrers {
        if admits(logic, &node.types, &referrer.0) {
            continue;
        }
        let mut members = types::entities(schema, &referrer.0);
        if members.len() > 1 && !node.types.is_empty() {
            members.retain(|&member| logic.is_in_line(&node.types, member));
        }
        members.retain(|&member| logic.can_be(&node.types, member));
        match most_general(logic, &members)[..] {
            [member] => logic.add_type(&mut node, member),
            _ if node.types.is_empty() => {
                return Err(format!(
                    "the path does not say what `{}` refers to",
                    referrer.1
                ));
            }
            _ => return Err(not_admitted(logic, &node.types, referrer)),
        }
    }
    if node.types.is_empty() {
        return Err("the path does not name the entity of one of its instances".to_owned());
    }
    let Err(reason) = schema.check_combination(&node.types) else {
        return Ok(node.types);
    };
    let with = |subtype: EntityId| {
        let mut candidate = node.clone();
        logic.add_type(&mut candidate, subtype);
        candidate.types
    };
    let mut subtypes: Vec<EntityId> = node
        .types
        .iter()
        .flat_map(|&leaf| schema.entity(leaf).subtypes())
        .copied()
        .collect();
    subtypes.extend(logic.common_subtypes(&node.types[1..], node.types[0]));
    subtypes.order();
    subtypes.dedup();
    subtypes.retain(|&subtype| schema.check_combination(&with(subtype)).is_ok());
    match most_general(logic, &subtypes)[..] {
        [only] => Ok(with(only)),
        _ => Err(format!(
            "no instance can be just {}: {reason}",
            types::entity_names(schema, &node.types)
        )),
    }
}

fn most_general(logic: Logic<'_>, entities: &[EntityId]) -> Vec<EntityId> {
    let is_top = |&one: &EntityId| {
        entities
            .iter()
            .all(|&other| other == one || !logic.0.is_a(one, other))
    };
    entities.iter().copied().filter(is_top).collect()
}
