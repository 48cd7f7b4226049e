//! The value of an attribute, owned, and its spelling in Part 21.

use std::fmt::{self, Write};

use super::Id;
use crate::part21::text;

/// The value of an attribute. It displays as Part 21 text.
///
/// ```
/// use stepmap::{Id, Value};
///
/// assert_eq!(Value::from("driver's door").to_string(), "'driver''s door'");
/// assert_eq!(Value::from([Id::new(1), Id::new(2)]).to_string(), "(#1,#2)");
/// assert_eq!(Value::typed("length_measure", 2.0).to_string(), "LENGTH_MEASURE(2.)");
/// ```
#[derive(Clone, Debug, PartialEq)]
#[cfg_attr(feature = "serde", derive(serde::Serialize, serde::Deserialize))]
#[non_exhaustive]
pub enum Value {
    /// `$`: no value.
    Unset,
    /// `*`: a subtype derives this attribute.
    Derived,
    /// An integer. One beyond 64 bits reads as the nearest real.
    Integer(i64),
    /// A real number.
    Real(f64),
    /// A string, with its escapes resolved.
    Text(String),
    /// An enumeration value in lower case, without its points. Logicals are `t`, `f` and `u`.
    Enumeration(String),
    /// The hexadecimal digits of a binary. The first says how many leading bits are unused.
    Binary(String),
    /// A reference to an instance.
    Ref(Id),
    /// A list, set, bag or array.
    List(Vec<Value>),
    /// A value inside the lower-case name of its type, as a select needs it: `LABEL('a')`.
    Typed(String, Box<Value>),
}

impl Value {
    /// The enumeration value `name`, given in any case.
    pub fn enumeration(name: &str) -> Self {
        Self::Enumeration(name.to_ascii_lowercase())
    }

    /// `value` as the defined type `name`, given in any case.
    pub fn typed(name: &str, value: impl Into<Value>) -> Self {
        Self::Typed(name.to_ascii_lowercase(), Box::new(value.into()))
    }

    /// Equality as saving needs it: unlike `==`, it tells `0.` from `-0.`.
    pub(crate) fn is_identical(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Real(a), Self::Real(b)) => a.to_bits() == b.to_bits(),
            (Self::List(a), Self::List(b)) => {
                a.len() == b.len() && a.iter().zip(b).all(|(a, b)| a.is_identical(b))
            }
            (Self::Typed(a, inner_a), Self::Typed(b, inner_b)) => {
                a == b && inner_a.is_identical(inner_b)
            }
            _ => self == other,
        }
    }

    pub(crate) fn each_reference(&self, visit: &mut dyn FnMut(Id)) {
        match self {
            Self::Ref(id) => visit(*id),
            Self::List(members) => {
                for member in members {
                    member.each_reference(visit);
                }
            }
            Self::Typed(_, inner) => inner.each_reference(visit),
            _ => {}
        }
    }

    /// Puts names in lower case, as reading gives them.
    pub(super) fn normalise(&mut self) {
        match self {
            Self::Enumeration(name) => name.make_ascii_lowercase(),
            Self::List(members) => members.iter_mut().for_each(Self::normalise),
            Self::Typed(name, inner) => {
                name.make_ascii_lowercase();
                inner.normalise();
            }
            _ => {}
        }
    }

    pub(super) fn write(&self, out: &mut impl Write) -> fmt::Result {
        match self {
            Self::Unset => out.write_char('$'),
            Self::Derived => out.write_char('*'),
            Self::Integer(integer) => write!(out, "{integer}"),
            Self::Real(real) => write_real(out, *real),
            Self::Text(content) => text::write_string(out, content),
            Self::Enumeration(name) => {
                out.write_char('.')?;
                write_upper_case(out, name)?;
                out.write_char('.')
            }
            Self::Binary(digits) => write!(out, "\"{digits}\""),
            Self::Ref(id) => write!(out, "#{}", id.number()),
            Self::List(members) => write_list(out, None, &mut members.iter()),
            Self::Typed(name, inner) => {
                write_upper_case(out, name)?;
                out.write_char('(')?;
                inner.write(out)?;
                out.write_char(')')
            }
        }
    }
}

/// Writes `(a,b)`, or `WRAPPER((a,b))`.
pub(super) fn write_list(
    out: &mut impl Write,
    wrapper: Option<&str>,
    members: &mut dyn Iterator<Item = &Value>,
) -> fmt::Result {
    if let Some(name) = wrapper {
        write_upper_case(out, name)?;
        out.write_char('(')?;
    }
    out.write_char('(')?;
    for (index, member) in members.enumerate() {
        if index > 0 {
            out.write_char(',')?;
        }
        member.write(out)?;
    }
    out.write_str(if wrapper.is_some() { "))" } else { ")" })
}

fn write_upper_case(out: &mut impl Write, name: &str) -> fmt::Result {
    for letter in name.chars() {
        out.write_char(letter.to_ascii_uppercase())?;
    }
    Ok(())
}

/// Writes the shortest digits that read back as `real`, with the point that Part 21 requires.
fn write_real(out: &mut impl Write, real: f64) -> fmt::Result {
    // Part 21 has no word for these. Checked edits refuse them; a message may still show one.
    if real.is_nan() {
        return out.write_char('$');
    }
    if real.is_infinite() {
        return write!(out, "{}.E999", real.signum());
    }
    if real == 0.0 || (1e-4..1e15).contains(&real.abs()) {
        let point = if real.fract() == 0.0 { "." } else { "" };
        return write!(out, "{real}{point}");
    }
    let scientific = format!("{real:E}");
    match scientific.split_once('E') {
        Some((digit, exponent)) if !digit.as_bytes().contains(&b'.') => {
            write!(out, "{digit}.E{exponent}")
        }
        _ => out.write_str(&scientific),
    }
}

impl fmt::Display for Value {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f)
    }
}

impl From<&str> for Value {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl From<String> for Value {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

impl From<i64> for Value {
    fn from(integer: i64) -> Self {
        Self::Integer(integer)
    }
}

impl From<f64> for Value {
    fn from(real: f64) -> Self {
        Self::Real(real)
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Self {
        Self::enumeration(if truth { "t" } else { "f" })
    }
}

impl From<Id> for Value {
    fn from(id: Id) -> Self {
        Self::Ref(id)
    }
}

impl<T: Into<Value>> From<Option<T>> for Value {
    fn from(value: Option<T>) -> Self {
        value.map_or(Self::Unset, Into::into)
    }
}

impl<T: Into<Value>> From<Vec<T>> for Value {
    fn from(members: Vec<T>) -> Self {
        members.into_iter().collect()
    }
}

impl<T: Into<Value>, const N: usize> From<[T; N]> for Value {
    fn from(members: [T; N]) -> Self {
        members.into_iter().collect()
    }
}

impl<T: Into<Value>> FromIterator<T> for Value {
    fn from_iter<I: IntoIterator<Item = T>>(members: I) -> Self {
        Self::List(members.into_iter().map(Into::into).collect())
    }
}
