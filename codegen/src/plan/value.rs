//! Decides what type of value a route ends at.
//!
//! Tables encode truth values and enumerations as a choice of literals or of entities, and often
//! stop at the instance whose one free attribute is the value.

use stepmap_schema::{Dictionary, EntityId, Named, Slot, Type};

use super::model::{Chosen, Terminal, ValueType};
use crate::resolve::{
    Alternative, Condition, Literal, Logic, Member, Node, Place, Route, Sort, types,
};

/// The resource entity, common to all protocols, that pairs a number with its unit.
const MEASURE: &str = "measure_with_unit";

/// A route's value.
pub struct Value {
    pub terminal: Terminal,
    pub ty: ValueType,
    /// The value for which the table allows the instances to be left out.
    pub absent: Option<Chosen>,
}

impl Value {
    fn new(terminal: Terminal, ty: ValueType) -> Self {
        Self {
            terminal,
            ty,
            absent: None,
        }
    }
}

/// The entity that [`Terminal::Measure`] reads.
pub fn measure_entity(schema: &Dictionary) -> Option<EntityId> {
    schema.entity_named(MEASURE)
}

/// The value at the end of `route`, or `None` if that is the instance itself.
///
/// `end` is all that is known of the last instance. A choice that becomes the value is taken
/// out of the route's conditions.
pub fn classify(
    logic: Logic<'_>,
    route: &mut Route,
    end: &Node,
    sort: &Sort,
    is_assertion: bool,
) -> Option<Value> {
    let schema = logic.0;
    let is_measure =
        measure_entity(schema).is_some_and(|measure| logic.implies(end, &Node::of(measure)));
    let is_plain = !is_assertion && !matches!(sort, Sort::Object(_));
    let is_discrete = sort.is_discrete();
    let is_declared = is_plain && *sort != Sort::Unknown;
    let mut place = route.value.take();
    if place.is_none() {
        if is_measure && !is_discrete {
            return Some(Value::new(Terminal::Measure, ValueType::Measure));
        }
        let all_text = !end.types.is_empty()
            && end.types.iter().all(|&entity| {
                schema.is_all_text(entity) && schema.entity(entity).subtypes().is_empty()
            });
        place = literal_choices(route.end())
            .map(|(place, _)| place)
            .next()
            .filter(|_| is_declared || is_plain && all_text);
    }
    if place.is_none() && is_declared {
        if let Some(value) = take_choice(logic, route.end_mut(), sort) {
            return Some(value);
        }
        place = free_attribute(logic, end, sort);
    }
    let Some(mut place) = place else {
        return (is_plain && *sort == Sort::Boolean).then(|| Value {
            absent: Some(Chosen::Truth(false)),
            ..Value::new(Terminal::Present, ValueType::Boolean)
        });
    };
    if let Some((at, alternatives)) =
        literal_choices(end).find(|(at, _)| at.attribute == place.attribute)
    {
        let stated = Condition::Any(alternatives.to_vec());
        route
            .end_mut()
            .conditions
            .retain(|condition| *condition != stated);
        return Some(literals(at, alternatives, sort));
    }
    let fixed = end.conditions.iter().find(
        |condition| matches!(condition, Condition::Equals(at, _) if at.is_same_single(place)),
    );
    if let Some(fixed @ Condition::Equals(at, _)) = fixed {
        if *sort == Sort::Boolean && route.end().conditions.contains(fixed) {
            return Some(Value {
                absent: Some(Chosen::Truth(false)),
                ..Value::new(Terminal::Present, ValueType::Boolean)
            });
        }
        route
            .end_mut()
            .conditions
            .retain(|condition| condition != fixed);
        return Some(literals(
            *at,
            &[Alternative {
                node: Node::with(fixed.clone()),
                cases: Vec::new(),
            }],
            sort,
        ));
    }
    if place.wrapper.is_some() {
        logic.add(route.end_mut(), Condition::Typed(place));
    } else if let Some(Condition::Typed(typed)) = end
        .conditions
        .iter()
        .find(|condition| matches!(condition, Condition::Typed(at) if at.is_same_single(place)))
    {
        place = *typed;
    }
    let ty = types::place_type(schema, &end.types, place);
    if is_measure
        && !types::members(schema, &ty).is_empty()
        && measure_entity(schema) == Some(schema.attribute(place.attribute).owner())
    {
        return Some(Value::new(Terminal::Measure, ValueType::Measure));
    }
    Some(stored(schema, place, &ty, sort))
}

/// The value of the attribute at `place`, whatever its instance is.
pub fn attribute(logic: Logic<'_>, route: &mut Route, end: &Node, place: Place) -> Value {
    route.value = None;
    stored(
        logic.0,
        place,
        &types::place_type(logic.0, &end.types, place),
        &Sort::Unknown,
    )
}

/// A value that is stored as it is.
fn stored(schema: &Dictionary, place: Place, ty: &Type, sort: &Sort) -> Value {
    let item = |name: &str, literal: &str| {
        (
            Chosen::Item(name.to_owned()),
            Literal::Enumeration(literal.to_owned()),
        )
    };
    let enumeration = |options: Vec<(Chosen, Literal)>| {
        let ty = chosen_type(options.iter().map(|(chosen, _)| (chosen, String::new())));
        Value::new(Terminal::Literals(place, options), ty)
    };
    let members = types::members(schema, ty);
    let is_text = |member: &Named| *schema.underlying(&Type::Named(*member)) == Type::String;
    match schema.underlying(ty) {
        Type::String => Value::new(Terminal::Text(place), ValueType::Text),
        Type::Integer => Value::new(Terminal::Integer(place), ValueType::Integer),
        Type::Number if *sort == Sort::Integer => {
            Value::new(Terminal::Integer(place), ValueType::Integer)
        }
        Type::Real | Type::Number => Value::new(Terminal::Real(place), ValueType::Real),
        Type::Boolean => enumeration(vec![
            (Chosen::Truth(true), Literal::Enumeration("t".into())),
            (Chosen::Truth(false), Literal::Enumeration("f".into())),
        ]),
        Type::Logical => enumeration(vec![
            item("true", "t"),
            item("false", "f"),
            item("unknown", "u"),
        ]),
        _ => match (
            types::items(schema, ty),
            members.iter().find(|member| is_text(member)),
        ) {
            (Some(items), _) => enumeration(items.iter().map(|name| item(name, name)).collect()),
            (_, Some(Named::Type(wrapper)))
                if *sort == Sort::Text || members.iter().all(is_text) =>
            {
                Value::new(
                    Terminal::Text(Place {
                        wrapper: Some(*wrapper),
                        ..place
                    }),
                    ValueType::Text,
                )
            }
            _ => Value::new(Terminal::Raw(place), ValueType::Raw),
        },
    }
}

fn literal_of(alternative: &Alternative) -> Option<(Place, &Literal)> {
    match (
        &alternative.node.types[..],
        &alternative.node.conditions[..],
    ) {
        ([], [Condition::Equals(place, literal)]) => Some((*place, literal)),
        _ => None,
    }
}

/// The choices of a node that are only about which literal one attribute holds.
pub fn literal_choices(node: &Node) -> impl Iterator<Item = (Place, &[Alternative])> {
    node.conditions.iter().filter_map(|condition| {
        let Condition::Any(alternatives) = condition else {
            return None;
        };
        let (place, _) = literal_of(alternatives.first()?)?;
        let is_uniform = alternatives
            .iter()
            .all(|alternative| literal_of(alternative).is_some_and(|(other, _)| other == place));
        is_uniform.then_some((place, &alternatives[..]))
    })
}

fn literals(place: Place, alternatives: &[Alternative], sort: &Sort) -> Value {
    let (chosen, ty, absent) = meanings(None, &Node::default(), alternatives, sort);
    let literals = alternatives
        .iter()
        .filter_map(literal_of)
        .map(|(_, literal)| literal.clone());
    Value {
        terminal: Terminal::Literals(place, chosen.into_iter().zip(literals).collect()),
        ty,
        absent,
    }
}

fn take_choice(logic: Logic<'_>, node: &mut Node, sort: &Sort) -> Option<Value> {
    if !sort.is_discrete() {
        return None;
    }
    let index = node
        .conditions
        .iter()
        .position(|condition| matches!(condition, Condition::Any(_)))?;
    let Condition::Any(alternatives) = node.conditions.remove(index) else {
        return None;
    };
    Some(choice(logic, node, &alternatives, sort))
}

/// The value that tells which of its alternatives an instance like `common` is.
pub fn choice(logic: Logic<'_>, common: &Node, alternatives: &[Alternative], sort: &Sort) -> Value {
    if let Some((place, _)) =
        literal_choices(&Node::with(Condition::Any(alternatives.to_vec()))).next()
    {
        return literals(place, alternatives, sort);
    }
    let (chosen, ty, absent) = meanings(Some(logic.0), common, alternatives, sort);
    let mut options: Vec<(Chosen, Node)> = chosen
        .into_iter()
        .zip(
            alternatives
                .iter()
                .map(|alternative| alternative.node.clone()),
        )
        .collect();
    logic.sort_specific_first(&mut options, |(_, node)| node);
    Value {
        terminal: Terminal::Choice(options),
        ty,
        absent,
    }
}

fn meanings(
    schema: Option<&Dictionary>,
    common: &Node,
    alternatives: &[Alternative],
    sort: &Sort,
) -> (Vec<Chosen>, ValueType, Option<Chosen>) {
    let describe = |alternative: &Alternative| {
        alternative
            .cases
            .iter()
            .map(|case| case.text.as_str())
            .collect::<Vec<_>>()
            .join(" ")
    };
    let plain: Vec<String> = alternatives
        .iter()
        .map(|alternative| item_name(schema, common, alternative))
        .collect();
    let mut names: Vec<String> = Vec::new();
    for (alternative, name) in alternatives.iter().zip(&plain) {
        let has_namesake = plain.iter().filter(|other| *other == name).count() > 1;
        let name = match first_literal(&alternative.node) {
            Some(literal) if has_namesake && literal != *name => format!("{name} {literal}"),
            _ => name.clone(),
        };
        let numbered = (2..).map(|number| format!("{name} {number}"));
        names.extend(
            [name.clone()]
                .into_iter()
                .chain(numbered)
                .find(|name| !names.contains(name)),
        );
    }
    let descriptions: Vec<String> = alternatives.iter().map(describe).collect();
    let chosen: Vec<Chosen> = match first_is_true(&names, &descriptions, sort) {
        Some(first) => vec![Chosen::Truth(first), Chosen::Truth(!first)],
        None => names.into_iter().map(Chosen::Item).collect(),
    };
    let absent = chosen
        .iter()
        .zip(&descriptions)
        .find(|(_, text)| text.to_lowercase().contains("omitted"))
        .map(|(chosen, _)| chosen.clone());
    let ty = chosen_type(chosen.iter().zip(descriptions));
    (chosen, ty, absent)
}

fn chosen_type<'a>(options: impl Iterator<Item = (&'a Chosen, String)>) -> ValueType {
    let item = |(chosen, description): (&Chosen, String)| match chosen {
        Chosen::Item(name) => Some((name.clone(), description)),
        Chosen::Truth(_) => None,
    };
    options
        .map(item)
        .collect::<Option<_>>()
        .map_or(ValueType::Boolean, ValueType::Enumeration)
}

/// Which of two alternatives means true, where their names or descriptions leave no doubt.
fn first_is_true(names: &[String], descriptions: &[String], sort: &Sort) -> Option<bool> {
    let (
        [first, second],
        [first_text, second_text],
        Sort::Boolean | Sort::Discrete | Sort::Unknown,
    ) = (names, descriptions, sort)
    else {
        return None;
    };
    let truth = |name: &str, text: &str| {
        let words = text.to_lowercase();
        let described = words
            .split(|character: char| !character.is_alphabetic())
            .find_map(|word| word.parse::<bool>().ok());
        described.or_else(|| name.to_lowercase().parse().ok())
    };
    let negates = |negative: &str, positive: &str| {
        *sort == Sort::Boolean && negative.replacen("not ", "", 1) == positive
    };
    match (truth(first, first_text), truth(second, second_text)) {
        (Some(first), Some(second)) if first != second => Some(first),
        _ if negates(second, first) => Some(true),
        _ if negates(first, second) => Some(false),
        _ => None,
    }
}

fn item_name(schema: Option<&Dictionary>, common: &Node, alternative: &Alternative) -> String {
    let stated = alternative.cases.iter().find_map(|case| case.name.clone());
    let entities = |node: &Node| {
        let names: Vec<&str> = node
            .types
            .iter()
            .filter_map(|&entity| Some(schema?.entity(entity).name()))
            .collect();
        (!names.is_empty()).then(|| names.join("_and_"))
    };
    let label = alternative
        .cases
        .first()
        .map_or_else(|| "other".to_owned(), |case| format!("case {}", case.label));
    let node = &alternative.node;
    let exact = node
        .conditions
        .iter()
        .find_map(|condition| match condition {
            Condition::Exactly(entity) => Some(Node::of(*entity)),
            _ => None,
        });
    stated
        .or_else(|| entities(node))
        .or_else(|| first_literal(node))
        .or_else(|| entities(common).filter(|_| node.is_empty()))
        .or_else(|| entities(&exact?))
        .unwrap_or(label)
}

/// The first value that a node compares, as a name.
pub fn first_literal(node: &Node) -> Option<String> {
    node.conditions
        .iter()
        .find_map(|condition| match condition {
            Condition::Equals(_, Literal::Enumeration(item)) if item == "t" || item == "f" => {
                Some((item == "t").to_string())
            }
            Condition::Equals(_, Literal::Text(text) | Literal::Enumeration(text)) => {
                Some(text.clone())
            }
            Condition::Equals(_, Literal::Integer(number)) => Some(number.to_string()),
            Condition::Equals(_, Literal::Real(bits)) => Some(f64::from_bits(*bits).to_string()),
            Condition::Via(hop) => first_literal(&hop.node),
            _ => None,
        })
}

/// The one attribute of the instance that can hold a value of this sort and is not fixed.
fn free_attribute(logic: Logic<'_>, end: &Node, sort: &Sort) -> Option<Place> {
    let schema = logic.0;
    let fits = |ty: &Type| match (sort, schema.underlying(ty)) {
        (Sort::Text | Sort::Enumeration, Type::String) => true,
        (Sort::Real, Type::Real | Type::Number) | (Sort::Integer, Type::Integer | Type::Number) => {
            true
        }
        (Sort::Boolean, Type::Boolean | Type::Logical) => true,
        _ => *sort == Sort::Enumeration && types::items(schema, ty).is_some(),
    };
    let is_fixed = |attribute| {
        end.conditions.iter().any(|condition| matches!(condition, Condition::Equals(place, _) if place.attribute == attribute))
    };
    let slots = schema.slots(&end.types);
    let is_text = |slot: &Slot| {
        slot.optional || slot.derived || *schema.underlying(&slot.types[0]) == Type::String
    };
    if *sort == Sort::Text && !slots.iter().all(is_text) {
        // An ARM may stub geometry as a string; the name of a surface is not the surface.
        return None;
    }
    let mut free: Vec<_> = slots
        .iter()
        .filter(|slot| !slot.derived && fits(&slot.types[0]) && !is_fixed(slot.attribute))
        .map(|slot| slot.attribute)
        .collect();
    if free.len() > 1 {
        free.retain(|&attribute| end.types.contains(&schema.attribute(attribute).owner()));
    }
    (free.len() == 1).then(|| Place {
        attribute: free[0],
        member: Member::Whole,
        wrapper: None,
    })
}
