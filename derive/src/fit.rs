//! Whether a field's Rust type can hold what its plan reads, and if not, which type can.

use heck::ToUpperCamelCase;
use stepmap_codegen::view::{
    self as plan, Chosen, Count, Literal, Pattern, Schema, Storage, ValueType,
};
use stepmap_schema::{AggregateKind, EntityId};
use syn::Error;

use crate::errors::with_help;
use crate::field_type::{Element, Wrapper, plain_name};
use crate::input::Field;

/// How many of a path's items or targets a message lists.
const LISTED: usize = 12;
/// What a variant or a case holds if that is a reference, as the runtime spells it.
pub const REFERENCE: &str = "Ref";

/// One of the things that an enum's variant can stand for.
pub struct Case {
    pub name: String,
    pub literal: String,
    /// The name of its value's type; empty for an item.
    pub holds: &'static str,
}

pub fn check(schema: Schema<'_>, field: &Field, planned: &plan::Field) -> syn::Result<()> {
    let count =
        count_misfit(field.ty.wrapper, planned).or_else(|| length_misfit(schema, field, planned));
    let wrapper = count
        .as_ref()
        .map_or(field.ty.wrapper, |(wrapper, _)| *wrapper);
    let cause = match count {
        _ if !holds(&field.ty.element, planned) => {
            format!("the path gives {}", value_words(planned))
        }
        Some((_, cause)) => cause,
        None => return Ok(()),
    };
    let message = format!("the type of `{}` does not fit: {cause}", field.ident);
    let help = Some(match (field.ty.wrapper, wrapper) {
        (Wrapper::Option, Wrapper::Array(Some(_))) => advice_in(
            &|element| Wrapper::Option.around(&wrapper.around(element)),
            planned,
        ),
        _ => advice(wrapper, planned),
    });
    Err(Error::new_spanned(
        &field.ty.tokens,
        with_help(message, help),
    ))
}

/// The wrapper that would fit and why, unless this one does.
fn count_misfit(wrapper: Wrapper, planned: &plan::Field) -> Option<(Wrapper, String)> {
    let is_single = |path: &plan::FieldPath| path.fan_out().is_none() && !path.ends_in_aggregate();
    let is_mapped = matches!(planned.origin, plan::Origin::Rows(_));
    let (fitting, cause) = match (planned.count, wrapper) {
        (Count::One, Wrapper::Bare) | (Count::Optional, Wrapper::Option) => return None,
        (Count::One, _) => (Wrapper::Bare, "it always has exactly one value"),
        (Count::Optional, _) => (Wrapper::Option, "it has one value or none"),
        (_, Wrapper::Bare | Wrapper::Option) => (Wrapper::Vec, "it can have several values"),
        _ if is_mapped && matches!(&planned.paths[..], [only] if is_single(only)) => {
            (Wrapper::Bare, "the path leads to at most one value")
        }
        _ => return None,
    };
    Some((fitting, cause.to_owned()))
}

/// The same for a path to the members of one aggregate, whose bounds the schema states.
fn length_misfit(
    schema: Schema<'_>,
    field: &Field,
    planned: &plan::Field,
) -> Option<(Wrapper, String)> {
    let [path] = &planned.paths[..] else {
        return None;
    };
    let (depth, place) = match path.fan_out() {
        Some(step)
            if path
                .route
                .hops
                .iter()
                .filter(|it| !it.edge.is_single())
                .count()
                == 1 =>
        {
            (step, path.route.hops[step].edge.place()?)
        }
        None if path.route.hops.iter().all(|it| it.edge.is_single()) => (
            path.depth(),
            path.storage.place().filter(|it| !it.is_single())?,
        ),
        _ => return None,
    };
    let is_forward = path
        .route
        .hops
        .get(depth)
        .is_none_or(|it| matches!(it.edge, plan::Edge::Forward(_)));
    let aggregate = schema
        .aggregate_at(&path.route.at(depth).entities, place)
        .filter(|_| is_forward)?;
    let (least, most) = (aggregate.lower, aggregate.upper.unwrap_or(u32::MAX));
    // A condition on the members may pick fewer than the aggregate has.
    let takes_all = path.ends_in_aggregate() && !matches!(path.storage, Storage::Literals(..));
    // One number of a list is no value of its own, as one name of a list can be.
    let is_vector = aggregate.kind != AggregateKind::Set
        && matches!(path.storage, Storage::Real(_) | Storage::Integer(_));
    let fits = match field.ty.wrapper {
        Wrapper::Array(Some(length)) => length <= most && (length >= least || !takes_all),
        Wrapper::Bare | Wrapper::Option => !takes_all || most == 1 || least < 2 && !is_vector,
        Wrapper::Array(None) | Wrapper::Vec => true,
    };
    let members = match aggregate.upper {
        Some(most) if most == least => format!("{most}"),
        Some(most) => format!("{least} to {most}"),
        None => format!("at least {least}"),
    };
    let fitting = aggregate
        .upper
        .map_or(Wrapper::Vec, |most| Wrapper::Array(Some(most)));
    (!fits).then(|| {
        (
            fitting,
            format!(
                "`{}` has {members} members",
                schema.attribute_name(place.attribute)
            ),
        )
    })
}

/// The most general entities that no target of the field can be, by name. A `Ref<T>` to an object
/// of such an entity could never have a value; only the compiler knows what `T` is.
pub fn excluded_entities(schema: Schema<'_>, planned: &plan::Field) -> Vec<String> {
    let may_reach = |path: &plan::FieldPath, entity: EntityId| {
        let declared = match path.route.hops.last().map(|hop| &hop.edge) {
            Some(&plan::Edge::Forward(place)) => schema
                .referable(&schema.place_type(&path.route.at(path.depth() - 1).entities, place)),
            _ => Vec::new(),
        };
        !schema.conflicts(&path.known_end, &Pattern::of(&[entity]))
            && (declared.is_empty() || declared.iter().any(|&it| schema.can_be(&[it], entity)))
    };
    let mut is_possible = vec![false; schema.entities().len()];
    for entity in schema.entities().filter(|&it| {
        planned
            .paths
            .iter()
            .any(|path| path.is_reference() && may_reach(path, it))
    }) {
        schema
            .closure(&[entity])
            .iter()
            .for_each(|it| is_possible[it.index()] = true);
    }
    let is_top = |&it: &EntityId| {
        !is_possible[it.index()]
            && schema
                .entity(it)
                .supertypes()
                .iter()
                .all(|it| is_possible[it.index()])
    };
    let mut names: Vec<String> = schema
        .entities()
        .filter(is_top)
        .map(|it| schema.entity(it).name().to_owned())
        .collect();
    names.sort();
    names
}

fn is_reference(variant: &plan::Variant) -> bool {
    matches!(variant.ty, ValueType::Reference(_))
}

/// Of an enum only so much is known here; the compiler checks its variants against [`cases`].
fn holds(element: &Element, planned: &plan::Field) -> bool {
    match (element, &planned.variants[..]) {
        (Element::Plain(ty), variants) => variants.iter().all(|variant| variant.ty == *ty),
        (Element::AnyReference, variants) => variants.iter().all(is_reference),
        (Element::Reference(_), [only]) => is_reference(only),
        (Element::Enum(_), [only]) => only.ty == ValueType::Text || plain_name(&only.ty).is_none(),
        (Element::Enum(_), _) => true,
        _ => false,
    }
}

/// What the variants of an enum can stand for; `None` if any text.
pub fn cases(planned: &plan::Field) -> Option<Vec<Case>> {
    match &planned.variants[..] {
        [only] if only.ty == ValueType::Text => None,
        [
            plan::Variant {
                ty: ValueType::Enumeration(items),
                ..
            },
        ] => {
            let case = |(name, _): &(String, String)| Case {
                name: name.clone(),
                literal: literal_of(planned, name).unwrap_or(name).clone(),
                holds: "",
            };
            Some(items.iter().map(case).collect())
        }
        variants => {
            let case = |variant: &plan::Variant| Case {
                name: variant.name.clone(),
                literal: variant.name.clone(),
                holds: match &variant.ty {
                    ValueType::Reference(_) => REFERENCE,
                    // No variant holds an enum, so this is among what only another field can read.
                    ty => plain_name(ty).unwrap_or("enum"),
                },
            };
            Some(variants.iter().map(case).collect())
        }
    }
}

/// The text that stores an item.
fn literal_of<'a>(planned: &'a plan::Field, item: &str) -> Option<&'a String> {
    let mut options = planned.paths.iter().flat_map(|path| match &path.storage {
        Storage::Literals(_, options) => &options[..],
        _ => &[],
    });
    options.find_map(|option| match option {
        (Chosen::Item(name), Literal::Text(text)) if name == item => Some(text),
        _ => None,
    })
}

fn value_words(planned: &plan::Field) -> &'static str {
    match &planned.variants[..] {
        [only] => only.ty.description(),
        _ => "values of several types",
    }
}

/// Which types would fit.
pub fn advice(wrapper: Wrapper, planned: &plan::Field) -> String {
    advice_in(&|element| wrapper.around(element), planned)
}

/// The same, where `around` spells the field's type for a type of its members.
fn advice_in(around: &dyn Fn(&str) -> String, planned: &plan::Field) -> String {
    const ENUM: &str = "an enum that derives `ArmObject`";
    let spelled = |element| format!("`{}`", around(element));
    match &planned.variants[..] {
        [only] if only.ty == ValueType::Text => {
            format!(
                "use {}, {} or {ENUM} and holds no values",
                spelled("String"),
                spelled("Text")
            )
        }
        [only] if is_reference(only) => {
            format!(
                "use {}, {} or {ENUM} and holds references",
                spelled("Ref<T>"),
                spelled("Id")
            )
        }
        [only] if let Some(name) = plain_name(&only.ty) => format!("use {}", spelled(name)),
        _ => {
            let variant = |case: &Case| match (case.name.to_upper_camel_case(), case.holds) {
                (name, _) if !name.starts_with(char::is_alphabetic) => {
                    format!("`#[aim(rename = {:?})]`", case.literal)
                }
                (name, "") => format!("`{name}`"),
                (name, REFERENCE) => format!("`{name}(Ref<T>)`"),
                (name, holds) => format!("`{name}({holds})`"),
            };
            let cases = cases(planned).unwrap_or_default();
            let mut listed: Vec<String> = cases.iter().take(LISTED).map(variant).collect();
            listed.extend(
                (cases.len() > LISTED).then(|| format!("and {} more", cases.len() - LISTED)),
            );
            format!(
                "use {}, where `E` is {ENUM} and has some of the variants {}",
                spelled("E"),
                listed.join(", ")
            )
        }
    }
}
