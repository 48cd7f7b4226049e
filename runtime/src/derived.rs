//! What the derive macro's output calls, beyond what all generated code does.
//!
//! The macro sees one item at a time, so a struct's mapping cannot look into the enums of its
//! fields. Each enum therefore describes itself ([`Enum`]), each such field says what its path
//! gives ([`Binding`]), and the two are matched here, first of all while compiling ([`misfit`]).

mod message;
mod reach;

pub use message::Message;
pub use reach::{TargetType, can_reach_a_variant};

use crate::rt::{Datum, Entities, Member, Target, Walk};
use crate::{Graph, Ref};

/// What a [`Variant`] or a [`Case`] holds if that is a reference to anything.
const REFERENCE: &str = "Ref";

/// One variant of an enum.
#[derive(Debug)]
pub struct Variant {
    /// Its Rust name.
    pub name: &'static str,
    /// The text, item or target that it stands for.
    pub text: &'static str,
    /// The name of its value's type; empty if it has none.
    pub holds: &'static str,
    /// What the instance is, if it refers to one.
    pub entities: Entities,
}

/// One of the things that a path can give.
#[derive(Debug)]
pub struct Case {
    /// The name of the item or of the target.
    pub name: &'static str,
    /// The literal that stores an item, or else the name again.
    pub literal: &'static str,
    /// As in [`Variant`].
    pub holds: &'static str,
}

/// An enum that derives `ArmObject`.
#[diagnostic::on_unimplemented(
    message = "`{Self}` cannot be the value of a mapped field",
    label = "no enum that derives `ArmObject`",
    note = "use String, Text, f64, i64, bool, Measure, Value, Id, Ref<T>, such an enum, or an Option or Vec of one",
    note = "the derive goes by the name of a type, and cannot see through an alias"
)]
pub trait Enum: Sized {
    /// Its variants, in order.
    const VARIANTS: &'static [Variant];
    /// The index of the variant, and its value.
    fn split(&self) -> (usize, Option<Datum>);
    /// The variant at `index`, if it has no value or the datum can be its value.
    fn join(index: usize, datum: &Datum, graph: &Graph) -> Option<Self>;
    /// Keeps the instances that some variant can refer to.
    fn keep_targets(walk: &mut Walk<'_>);
}

/// A field whose type is an enum.
pub trait Binding {
    /// The enum.
    type Enum: Enum;
    /// What its path can give; `None` for any text.
    const CASES: Option<&'static [Case]>;
}

/// The reference that a datum holds, if the instance is a `T`.
pub fn reference<T: Target>(datum: &Datum, graph: &Graph) -> Option<Ref<T>> {
    let is_target = |id: &_| T::mapping().is_none_or(|object| object.recognises(graph, *id));
    let id = datum.as_id().filter(is_target)?;
    Some(Ref::from_graph(id, graph.origin))
}

/// The value that a datum holds, if it is a `T`.
pub fn value<T: Member>(datum: &Datum, graph: &Graph) -> Option<T> {
    T::from_datum(datum.clone(), graph).ok()
}

const fn is_same(first: &str, second: &str) -> bool {
    let (first, second) = (first.as_bytes(), second.as_bytes());
    let mut index = 0;
    while index < first.len() && index < second.len() && first[index] == second[index] {
        index += 1;
    }
    index == first.len() && index == second.len()
}

/// Whether two names differ only in case, spaces and punctuation.
const fn is_similar(first: &str, second: &str) -> bool {
    let (mut first, mut second) = (first.as_bytes(), second.as_bytes());
    loop {
        match (first, second) {
            ([b' ' | b'_' | b'-' | b'.' | b'/', rest @ ..], _) => first = rest,
            (_, [b' ' | b'_' | b'-' | b'.' | b'/', rest @ ..]) => second = rest,
            ([one, rest @ ..], [other, others @ ..]) if one.eq_ignore_ascii_case(other) => {
                (first, second) = (rest, others);
            }
            _ => return first.is_empty() && second.is_empty(),
        }
    }
}

/// The index of the case that a variant stands for: the one of exactly its text, else the only
/// one of a similar name, else the only one that holds its type of value.
const fn case_of(variant: &Variant, cases: &[Case]) -> Option<usize> {
    let (mut similar, mut typed) = ((0, 0), (0, 0));
    let mut index = 0;
    while index < cases.len() {
        let case = &cases[index];
        if is_same(case.holds, variant.holds) {
            if is_same(case.literal, variant.text) {
                return Some(index);
            }
            if is_similar(case.name, variant.text) || is_similar(case.literal, variant.text) {
                similar = (similar.0 + 1, index);
            }
            typed = (typed.0 + 1, index);
        }
        index += 1;
    }
    match (similar, typed) {
        ((1, index), _) => Some(index),
        (_, (1, index)) if !variant.holds.is_empty() => Some(index),
        _ => None,
    }
}

/// Why an enum cannot be the type of a field, if it cannot; `advice` says what could.
pub const fn misfit<B: Binding>(advice: &str) -> Option<Message> {
    let mut index = 0;
    while index < B::Enum::VARIANTS.len() {
        let variant = &B::Enum::VARIANTS[index];
        let case = match B::CASES {
            Some(cases) => case_of(variant, cases),
            None if variant.holds.is_empty() => Some(index),
            None => None,
        };
        let Some(case) = case else {
            let cause = "` is nothing that the path can give; ";
            return Some(Message::of(&["the variant `", variant.name, cause, advice]));
        };
        // References can share a case, since the types of their targets tell them apart.
        let mut earlier = 0;
        while earlier < index && !is_same(variant.holds, REFERENCE) {
            let other = &B::Enum::VARIANTS[earlier];
            if let Some(cases) = B::CASES
                && matches!(case_of(other, cases), Some(same) if same == case)
            {
                return Some(Message::of(&[
                    "the variants `",
                    other.name,
                    "` and `",
                    variant.name,
                    "` stand for the same; ",
                    advice,
                ]));
            }
            earlier += 1;
        }
        index += 1;
    }
    None
}

/// An enum's value in the field `B`, on its way from the graph.
pub struct Read<B: Binding>(B::Enum);

/// An enum's value on its way to the graph.
#[derive(Debug)]
pub struct Written(Datum);

/// The name by which the mapping knows a case of a select: none if it is the only one.
fn select_name(cases: &[Case], index: usize) -> &'static str {
    if cases.len() > 1 {
        cases[index].name
    } else {
        ""
    }
}

fn datum_of<B: Binding>(value: &B::Enum) -> Datum {
    let (index, held) = value.split();
    let variant = &B::Enum::VARIANTS[index];
    let case = B::CASES.and_then(|cases| Some((cases, case_of(variant, cases)?)));
    match (case, held) {
        (Some((cases, case)), Some(held)) => held.in_variant(select_name(cases, case)),
        (Some((cases, case)), None) => Datum::item(cases[case].name),
        (None, _) => variant.text.to_owned().to_datum(),
    }
}

impl<B: Binding> Member for Read<B> {
    fn to_datum(&self) -> Datum {
        datum_of::<B>(&self.0)
    }

    fn from_datum(datum: Datum, graph: &Graph) -> Result<Self, Datum> {
        let text = value::<String>(&datum, graph);
        let stands_for_it = |variant: &Variant| match B::CASES {
            None => text.as_deref() == Some(variant.text),
            Some(cases) => case_of(variant, cases).is_some_and(|case| match variant.holds {
                "" => datum.as_item() == Some(cases[case].name),
                _ => datum.variant() == select_name(cases, case),
            }),
        };
        let found = (0..B::Enum::VARIANTS.len())
            .filter(|&index| stands_for_it(&B::Enum::VARIANTS[index]))
            .find_map(|index| B::Enum::join(index, &datum, graph));
        found.map(Self).ok_or(datum)
    }
}

impl Member for Written {
    fn to_datum(&self) -> Datum {
        self.0.clone()
    }

    fn from_datum(datum: Datum, _: &Graph) -> Result<Self, Datum> {
        Ok(Self(datum))
    }
}

/// The values of the field `B`, to be written.
pub fn written<'a, B: Binding<Enum: 'a>>(
    values: impl IntoIterator<Item = &'a B::Enum>,
) -> Vec<Written> {
    let written = |value| Written(datum_of::<B>(value));
    values.into_iter().map(written).collect()
}

/// The value of the field `B`, to be written.
pub fn written_one<B: Binding>(value: &B::Enum) -> Written {
    Written(datum_of::<B>(value))
}

/// The value that was read.
pub fn one<B: Binding>(read: Read<B>) -> B::Enum {
    read.0
}

/// The value that was read, if any.
pub fn optional<B: Binding>(read: Option<Read<B>>) -> Option<B::Enum> {
    read.map(one)
}

/// The values that were read.
pub fn many<B: Binding>(read: Vec<Read<B>>) -> Vec<B::Enum> {
    read.into_iter().map(one).collect()
}
