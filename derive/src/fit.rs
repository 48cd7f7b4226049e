//! Whether a field's Rust type can hold what its plan reads, and if not, which type can.

use heck::ToUpperCamelCase;
use stepmap_codegen::plan::{self, Chosen, Terminal, ValueType};
use stepmap_codegen::resolve::{self, Literal};
use stepmap_codegen::table::Count;
use syn::Error;

use crate::errors::with_help;
use crate::field_type::{Member, Wrapper, plain_name};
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

/// Checks a field, and gives the plan the field's count where that is the struct's to choose.
pub fn check(field: &Field, planned: &mut plan::Field) -> syn::Result<()> {
    // The generator makes a field optional that cannot be written, to keep its object writable.
    if field.ty.wrapper == Wrapper::Bare
        && planned.count == Count::Optional
        && !planned.is_writable()
    {
        planned.count = Count::One;
    }
    let count = count_misfit(field.ty.wrapper, planned);
    let wrapper = count.map_or(field.ty.wrapper, |(wrapper, _)| wrapper);
    let cause = match count {
        _ if !holds(&field.ty.member, planned) => {
            format!("the path gives {}", value_words(planned))
        }
        Some((_, cause)) => cause.to_owned(),
        None => return Ok(()),
    };
    let message = format!("the type of `{}` does not fit: {cause}", field.ident);
    let help = Some(advice(wrapper, planned));
    Err(Error::new_spanned(
        &field.ty.tokens,
        with_help(message, help),
    ))
}

/// The wrapper that would fit and why, unless this one does.
fn count_misfit(wrapper: Wrapper, planned: &plan::Field) -> Option<(Wrapper, &'static str)> {
    let is_aggregate = |place: resolve::Place| place.member == resolve::Member::Each;
    let fans_out =
        |way: &plan::Way| way.fan_out().is_some() || way.terminal.place().is_some_and(is_aggregate);
    let is_mapped = matches!(planned.origin, plan::Origin::Rows(_));
    match (planned.count, wrapper) {
        (Count::One, Wrapper::Bare) | (Count::Optional, Wrapper::Option) => None,
        (Count::One, _) => Some((Wrapper::Bare, "it always has exactly one value")),
        (Count::Optional, _) => Some((Wrapper::Option, "it has one value or none")),
        (_, Wrapper::Vec)
            if is_mapped && matches!(&planned.ways[..], [only] if !fans_out(only)) =>
        {
            Some((Wrapper::Bare, "the path leads to at most one value"))
        }
        (_, Wrapper::Vec) => None,
        _ => Some((Wrapper::Vec, "it can have several values")),
    }
}

fn is_handle(variant: &plan::Variant) -> bool {
    matches!(variant.ty, ValueType::Handle(_))
}

/// Of an enum only so much is known here; the compiler checks its variants against [`cases`].
fn holds(member: &Member, planned: &plan::Field) -> bool {
    match (member, &planned.variants[..]) {
        (Member::Plain(ty), variants) => variants.iter().all(|variant| variant.ty == *ty),
        (Member::AnyReference, variants) => variants.iter().all(is_handle),
        (Member::Reference(_), [only]) => is_handle(only),
        (Member::Enum(_), [only]) => only.ty == ValueType::Text || plain_name(&only.ty).is_none(),
        (Member::Enum(_), _) => true,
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
                    ValueType::Handle(_) => REFERENCE,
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
    let mut options = planned.ways.iter().flat_map(|way| match &way.terminal {
        Terminal::Literals(_, options) => &options[..],
        _ => &[],
    });
    options.find_map(|option| match option {
        (Chosen::Item(name), Literal::Text(text)) if name == item => Some(text),
        _ => None,
    })
}

fn value_words(planned: &plan::Field) -> &'static str {
    match &planned.variants[..] {
        [only] => match only.ty {
            ValueType::Text => "a text",
            ValueType::Translated => "a text with languages",
            ValueType::Real => "a real number",
            ValueType::Integer => "an integer",
            ValueType::Boolean => "true or false",
            ValueType::Measure => "a number with a unit",
            ValueType::Raw => "a value whose type varies",
            ValueType::Enumeration(_) => "one of some fixed values",
            ValueType::Handle(_) => "an instance",
        },
        _ => "values of several types",
    }
}

/// Which types would fit.
pub fn advice(wrapper: Wrapper, planned: &plan::Field) -> String {
    const ENUM: &str = "an enum that derives `ArmObject`";
    let spelled = |member| format!("`{}`", wrapper.around(member));
    match &planned.variants[..] {
        [only] if only.ty == ValueType::Text => {
            format!(
                "use {}, {} or {ENUM} and holds no values",
                spelled("String"),
                spelled("Text")
            )
        }
        [only] if is_handle(only) => {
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
