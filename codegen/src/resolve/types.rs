//! Questions about AIM types that resolving and planning both ask.

use stepmap_schema::{
    Aggregate, AggregateKind, AttributeId, Definition, Dictionary, EntityId, Named, Order, Type,
};

use super::logic::Logic;
use super::pattern::{Condition, Edge, Hop, Literal, Member, Node, Place};
use super::position::{fault, suggestion};
use crate::diagnostic::Finding;
use crate::path::{Constant, Index};
use crate::source::Span;

/// `entity.attribute`.
pub fn attribute_name(schema: &Dictionary, attribute: AttributeId) -> String {
    let attribute = schema.attribute(attribute);
    format!(
        "{}.{}",
        schema.entity(attribute.owner()).name(),
        attribute.name()
    )
}

/// Entities for a message.
pub fn entity_names(schema: &Dictionary, entities: &[EntityId]) -> String {
    let names: Vec<String> = entities
        .iter()
        .map(|&entity| format!("`{}`", schema.entity(entity).name()))
        .collect();
    if names.is_empty() {
        "an instance of no stated entity".to_owned()
    } else {
        names.join(" and ")
    }
}

/// The members of a select; none for any other type.
pub fn members<'a>(schema: &'a Dictionary, ty: &Type) -> &'a [Named] {
    match schema.underlying(ty) {
        Type::Named(Named::Type(select)) => schema.select_members(*select),
        _ => &[],
    }
}

/// The entities that a value of this type can refer to.
pub fn entities(schema: &Dictionary, ty: &Type) -> Vec<EntityId> {
    let entity = |named: &Named| match named {
        Named::Entity(entity) => Some(*entity),
        Named::Type(_) => None,
    };
    match schema.underlying(ty) {
        Type::Named(Named::Entity(entity)) => vec![*entity],
        _ => members(schema, ty).iter().filter_map(entity).collect(),
    }
}

/// The items of an enumeration type.
pub fn items<'a>(schema: &'a Dictionary, ty: &Type) -> Option<&'a [String]> {
    let Type::Named(Named::Type(id)) = schema.underlying(ty) else {
        return None;
    };
    match schema.defined_type(*id).definition() {
        Definition::Enumeration(items) => Some(items),
        _ => None,
    }
}

/// What the type alone says of the instance referred to.
pub fn declared_node(schema: &Dictionary, ty: &Type) -> Node {
    match schema.underlying(ty) {
        Type::Named(Named::Entity(entity)) => Node::of(*entity),
        _ => Node::default(),
    }
}

/// Whether a value of this type can be an `entity`, or one of its subtypes.
pub fn may_hold(logic: Logic<'_>, ty: &Type, entity: EntityId) -> bool {
    logic.is_in_line(&entities(logic.0, ty), entity)
}

/// The type of an attribute in an instance of `leaves`.
pub fn value_type(schema: &Dictionary, leaves: &[EntityId], attribute: AttributeId) -> Type {
    let declared = schema.attribute(attribute);
    if !Logic(schema).is_a(leaves, declared.owner()) {
        return declared.ty().clone();
    }
    schema
        .slot(leaves, attribute)
        .types
        .into_iter()
        .next()
        .unwrap_or_else(|| declared.ty().clone())
}

/// The aggregate that a place is a member of.
pub fn aggregate_at(schema: &Dictionary, leaves: &[EntityId], place: Place) -> Option<Aggregate> {
    let wrapper = place
        .wrapper
        .map(|wrapper| Type::Named(Named::Type(wrapper)));
    [Some(value_type(schema, leaves, place.attribute)), wrapper]
        .iter()
        .flatten()
        .find_map(|ty| match schema.underlying(ty) {
            Type::Aggregate(aggregate) => Some(Aggregate::clone(aggregate)),
            _ => None,
        })
}

/// The type of the value at a place.
pub fn place_type(schema: &Dictionary, leaves: &[EntityId], place: Place) -> Type {
    let wrapper = place
        .wrapper
        .map(|wrapper| Type::Named(Named::Type(wrapper)));
    let wrapper = wrapper.filter(|ty| {
        place.member == Member::Whole || !matches!(schema.underlying(ty), Type::Aggregate(_))
    });
    let member = || {
        aggregate_at(schema, leaves, place)
            .filter(|_| place.member != Member::Whole)
            .map(|aggregate| aggregate.member)
    };
    wrapper
        .or_else(member)
        .unwrap_or_else(|| value_type(schema, leaves, place.attribute))
}

/// Whether the members of an aggregate have an order.
pub fn is_ordered(aggregate: &Aggregate) -> bool {
    matches!(aggregate.kind, AggregateKind::List | AggregateKind::Array)
}

/// The member that an index names. A set has no order, so there it is any member.
pub fn member(aggregate: &Aggregate, index: Option<Index>) -> Member {
    match index {
        Some(Index::Nth(position)) if position > 0 && is_ordered(aggregate) => {
            Member::Nth(position)
        }
        Some(Index::Listed(position)) => Member::Nth(position),
        _ => Member::Each,
    }
}

/// Looks into a select whose members are all aggregates of one type, as tables do unasked.
pub fn reference_inside(schema: &Dictionary, place: Place, ty: &Type) -> (Place, Type) {
    let member_type = |named: &Named| match schema.underlying(&Type::Named(*named)) {
        Type::Aggregate(aggregate) => Some(aggregate.member.clone()),
        _ => None,
    };
    let inside: Option<Vec<Type>> = members(schema, ty).iter().map(member_type).collect();
    match inside.as_deref() {
        Some([first, rest @ ..]) if rest.iter().all(|other| other == first) => (
            Place {
                member: Member::Each,
                ..place
            },
            first.clone(),
        ),
        _ => (place, ty.clone()),
    }
}

/// The attribute `entity.name`; failing that, the one of that name which the instance has anyway.
pub fn find_attribute(
    schema: &Dictionary,
    entity: EntityId,
    leaves: &[EntityId],
    name: &str,
    span: Span,
) -> Result<AttributeId, Finding> {
    let mut found = schema.attributes_named(entity, name);
    if found.is_empty() {
        found = leaves
            .iter()
            .flat_map(|&leaf| schema.attributes_named(leaf, name))
            .collect();
        found.order();
        found.dedup();
    }
    let entity_name = schema.entity(entity).name();
    match found[..] {
        [attribute] => Ok(attribute),
        [] => {
            let all = schema
                .ancestors(entity)
                .iter()
                .flat_map(|&owner| schema.entity(owner).attributes());
            let help = suggestion(
                name,
                all.map(|&attribute| schema.attribute(attribute).name()),
            );
            Err(fault(
                "unknown-attribute",
                span,
                format!("`{entity_name}` has no attribute `{name}`"),
            )
            .with_help(help))
        }
        _ => {
            let names: Vec<String> = found
                .iter()
                .map(|&attribute| format!("`{}`", attribute_name(schema, attribute)))
                .collect();
            let finding = fault(
                "ambiguous",
                span,
                format!(
                    "`{entity_name}` has {} attributes named `{name}`",
                    found.len()
                ),
            );
            Err(finding.with_help(format!("write {}", names.join(" or "))))
        }
    }
}

/// The condition `place = constant`. A reference stands for its instance's only attribute.
pub fn comparison(
    schema: &Dictionary,
    place: Place,
    ty: &Type,
    constant: &Constant,
    span: Span,
) -> Result<Condition, Finding> {
    let mut node = declared_node(schema, ty);
    if let [only] = &schema.slots(&node.types)[..]
        && let Ok((inner, literal)) = literal(
            schema,
            Place::whole(only.attribute),
            &only.types[0],
            constant,
            span,
        )
    {
        node.conditions.push(Condition::Equals(inner, literal));
        return Ok(Condition::Via(Hop {
            edge: Edge::Forward(place),
            node,
        }));
    }
    literal(schema, place, ty, constant, span)
        .map(|(place, literal)| Condition::Equals(place, literal))
}

/// Gives a written value the type of its place, and the place the select member that fits.
fn literal(
    schema: &Dictionary,
    place: Place,
    ty: &Type,
    constant: &Constant,
    span: Span,
) -> Result<(Place, Literal), Finding> {
    if let Some(literal) = convert(schema, ty, constant) {
        return Ok((place, literal));
    }
    for &member in members(schema, ty) {
        if let (Named::Type(wrapper), Some(literal)) =
            (member, convert(schema, &Type::Named(member), constant))
        {
            return Ok((
                Place {
                    wrapper: Some(wrapper),
                    ..place
                },
                literal,
            ));
        }
    }
    let help = match (constant, items(schema, ty)) {
        (Constant::Text(item) | Constant::Enumeration(item), Some(items)) => {
            suggestion(item, items.iter().map(String::as_str))
        }
        _ => None,
    };
    let message = format!(
        "`{}` cannot hold this value",
        attribute_name(schema, place.attribute)
    );
    Err(fault("wrong-literal", span, message).with_help(help))
}

fn convert(schema: &Dictionary, ty: &Type, constant: &Constant) -> Option<Literal> {
    match (schema.underlying(ty), constant) {
        (Type::String, Constant::Text(text)) => Some(Literal::Text(text.clone())),
        (Type::Integer, Constant::Number(number)) if number.fract() == 0.0 => {
            Some(Literal::Integer(*number as i64))
        }
        (Type::Real | Type::Number, Constant::Number(number)) => {
            Some(Literal::Real(number.to_bits()))
        }
        (
            truth @ (Type::Boolean | Type::Logical),
            Constant::Text(item) | Constant::Enumeration(item),
        ) => match item.trim_matches('.').to_ascii_lowercase().as_str() {
            "t" | "true" => Some(Literal::Enumeration("t".into())),
            "f" | "false" => Some(Literal::Enumeration("f".into())),
            "u" | "unknown" if *truth == Type::Logical => Some(Literal::Enumeration("u".into())),
            _ => None,
        },
        (_, Constant::Text(item) | Constant::Enumeration(item)) => {
            let item = item
                .trim_matches('.')
                .to_ascii_lowercase()
                .replace(' ', "_");
            items(schema, ty)?
                .contains(&item)
                .then_some(Literal::Enumeration(item))
        }
        _ => None,
    }
}
