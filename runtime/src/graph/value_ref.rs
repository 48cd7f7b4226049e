//! A view of a value that is the same whether the value is still text in the file or was edited.

use std::borrow::Cow;
use std::fmt::{self, Write};

use stepmap_schema::CollectVec;

use super::members::{self, Members};
use super::value::write_list;
use super::{Id, Value};
use crate::part21::cursor::{Cursor, spelling};
use crate::part21::source::Source;
use crate::part21::values::Observer;

/// A borrowed value. Text in the file is parsed only as far as each question needs.
#[derive(Clone, Copy)]
pub(crate) struct ValueRef<'a>(Form<'a>);

#[derive(Clone, Copy)]
enum Form<'a> {
    /// The offset of its first byte. Its syntax has been checked.
    Text(&'a Source, u32),
    Parsed(&'a Value),
    /// The list, and whether it is seen with its wrapper.
    Long(&'a Members, bool),
}

impl<'a> From<&'a Value> for ValueRef<'a> {
    fn from(value: &'a Value) -> Self {
        Self(Form::Parsed(value))
    }
}

impl<'a> ValueRef<'a> {
    #[inline]
    pub(super) fn in_source(source: &'a Source, offset: u32) -> Self {
        Self(Form::Text(source, offset))
    }

    pub(super) fn long(members: &'a Members) -> Self {
        Self(Form::Long(members, members.wrapper.is_some()))
    }

    /// A cursor at the value, if that is text in the file and its first byte is `wanted`.
    #[inline]
    fn starting(self, wanted: impl Fn(u8) -> bool) -> Option<Cursor<'a>> {
        match self.0 {
            Form::Text(source, offset) => Some(source.cursor(offset)).filter(|c| wanted(c.byte())),
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn is_unset(self) -> bool {
        matches!(self.0, Form::Parsed(Value::Unset)) || self.starting(|b| b == b'$').is_some()
    }

    #[inline]
    pub(crate) fn is_derived(self) -> bool {
        matches!(self.0, Form::Parsed(Value::Derived)) || self.starting(|b| b == b'*').is_some()
    }

    #[inline]
    pub(crate) fn as_id(self) -> Option<Id> {
        match self.0 {
            Form::Parsed(Value::Ref(id)) => Some(*id),
            _ => self
                .starting(|b| b == b'#')?
                .instance_number()
                .ok()
                .map(Id::new),
        }
    }

    pub(crate) fn as_text(self) -> Option<Cow<'a, str>> {
        match self.0 {
            Form::Parsed(Value::Text(text)) => Some(text.into()),
            Form::Text(source, offset) if source.cursor(offset).byte() == b'\'' => {
                source.text(offset)
            }
            _ => None,
        }
    }

    #[inline]
    pub(crate) fn text_is(self, expected: &str) -> bool {
        self.plain_text_is(expected)
            .unwrap_or_else(|| self.as_text().is_some_and(|text| text == expected))
    }

    /// As [`Self::text_is`] for a text that needs no decoding; `None` for any other value.
    #[inline]
    pub(crate) fn plain_text_is(self, expected: &str) -> Option<bool> {
        match self.0 {
            Form::Parsed(Value::Text(text)) => Some(text == expected),
            _ => self.starting(|b| b == b'\'')?.string_is(expected),
        }
    }

    fn number_spelling(self) -> Option<Cow<'a, str>> {
        let mut cursor = self.starting(|b| matches!(b, b'0'..=b'9' | b'+' | b'-' | b'.'))?;
        if cursor.byte() == b'.' && !cursor.at_fraction() {
            return None;
        }
        cursor.number().ok().map(spelling)
    }

    /// A real, or an integer as one.
    pub(crate) fn as_real(self) -> Option<f64> {
        match self.0 {
            Form::Parsed(Value::Real(real)) => Some(*real),
            Form::Parsed(Value::Integer(integer)) => Some(*integer as f64),
            _ => self.number_spelling()?.parse().ok(),
        }
    }

    pub(crate) fn as_integer(self) -> Option<i64> {
        match self.0 {
            Form::Parsed(Value::Integer(integer)) => Some(*integer),
            _ => self.number_spelling()?.parse().ok(),
        }
    }

    /// The name between the points, in any case.
    pub(crate) fn as_enumeration(self) -> Option<Cow<'a, str>> {
        if let Form::Parsed(Value::Enumeration(name)) = self.0 {
            return Some(name.into());
        }
        let mut cursor = self
            .starting(|b| b == b'.')
            .filter(|cursor| !cursor.at_fraction())?;
        cursor.enumeration().ok().map(spelling)
    }

    /// Whether it is this item of an enumeration, in any case.
    #[inline]
    pub(crate) fn item_is(self, expected: &str) -> bool {
        // A search through an enumeration's items mostly ends at the first letter.
        if let Some(mut cursor) = self.starting(|b| b == b'.') {
            cursor.offset += 1;
            let first = expected.as_bytes().first();
            if cursor
                .take_if(|b| first.is_some_and(|it| it.eq_ignore_ascii_case(&b)))
                .is_none()
            {
                return false;
            }
        }
        self.as_enumeration()
            .is_some_and(|found| found.eq_ignore_ascii_case(expected))
    }

    #[inline]
    pub(crate) fn members(self) -> Option<MemberRefs<'a>> {
        Some(MemberRefs(match self.0 {
            Form::Parsed(Value::List(members)) => Remaining::Parsed(members.iter()),
            Form::Long(members, false) => Remaining::Long(members.iter()),
            Form::Text(source, _) => {
                let mut cursor = self.starting(|b| b == b'(')?;
                let next = cursor.open_list().ok()?.then_some(cursor.offset as u32);
                Remaining::Text(source, next)
            }
            _ => return None,
        }))
    }

    /// The name of the type around this value, in any case, and the value inside.
    #[inline]
    pub(crate) fn typed(self) -> Option<(Cow<'a, str>, ValueRef<'a>)> {
        match self.0 {
            Form::Parsed(Value::Typed(name, inner)) => Some((name.into(), Self::from(&**inner))),
            Form::Long(members, true) => Some((
                members.wrapper.as_ref()?.into(),
                Self(Form::Long(members, false)),
            )),
            Form::Text(source, _) => {
                let starts_name = |b: u8| b.is_ascii_alphabetic() || matches!(b, b'_' | b'!');
                let mut cursor = self.starting(starts_name)?;
                let name = spelling(cursor.keyword("a type").ok()?);
                cursor.open_list().ok()?;
                Some((name, Self::in_source(source, cursor.offset as u32)))
            }
            _ => None,
        }
    }

    /// The value inside all wrappers.
    #[inline]
    pub(crate) fn untyped(mut self) -> Self {
        while self.may_be_typed()
            && let Some((_, inner)) = self.typed()
        {
            self = inner;
        }
        self
    }

    /// Spares most values the call of [`Self::typed`].
    #[inline]
    fn may_be_typed(self) -> bool {
        match self.0 {
            Form::Text(source, offset) => {
                !matches!(source.cursor(offset).byte(), b'\'' | b'(' | b'#' | b'$')
            }
            Form::Parsed(value) => matches!(value, Value::Typed(..)),
            Form::Long(_, wrapped) => wrapped,
        }
    }

    pub(crate) fn to_value(self) -> Value {
        if let Form::Parsed(value) = self.0 {
            value.clone()
        } else if let Some(id) = self.as_id() {
            Value::Ref(id)
        } else if let Some(number) = self.number_spelling() {
            let real = |_| number.parse().map_or(Value::Unset, Value::Real);
            number.parse().map_or_else(real, Value::Integer)
        } else if let Some(text) = self.as_text() {
            Value::Text(text.into_owned())
        } else if let Some(members) = self.members() {
            Value::List(members.map(Self::to_value).collect_vec())
        } else if let Some(name) = self.as_enumeration() {
            Value::enumeration(&name)
        } else if let Some((name, inner)) = self.typed() {
            Value::typed(&name, inner.to_value())
        } else if let Some(Ok(digits)) = self.starting(|b| b == b'"').map(|mut c| c.binary()) {
            Value::Binary(spelling(digits).into_owned())
        } else if self.is_derived() {
            Value::Derived
        } else {
            Value::Unset
        }
    }

    /// The value, if it is held as one.
    pub(crate) fn parsed(self) -> Option<&'a Value> {
        match self.0 {
            Form::Parsed(value) => Some(value),
            Form::Text(..) | Form::Long(..) => None,
        }
    }

    /// The number of members. `long_lists` has the offset and length of the file's long lists.
    pub(super) fn member_count(self, long_lists: &[(u32, u32)]) -> usize {
        if let Form::Text(_, offset) = self.0
            && let Ok(found) = long_lists.binary_search_by_key(&offset, |&(start, _)| start)
        {
            return long_lists[found].1 as usize;
        }
        match self.0 {
            Form::Parsed(Value::List(members)) => members.len(),
            Form::Long(members, false) => members.len(),
            _ => self.members().map_or(0, Iterator::count),
        }
    }

    /// Visits every reference, at any depth and as often as it occurs.
    #[inline]
    pub(super) fn each_reference(self, mut visit: impl FnMut(Id)) {
        match self.0 {
            Form::Parsed(Value::Ref(id)) => visit(*id),
            Form::Parsed(Value::Unset | Value::Text(_)) => {}
            _ => self.each_inner_reference(&mut visit),
        }
    }

    fn each_inner_reference(self, visit: &mut dyn FnMut(Id)) {
        struct Visitor<'v>(&'v mut dyn FnMut(Id));
        impl Observer for Visitor<'_> {
            fn reference(&mut self, number: u64) {
                self.0(Id::new(number));
            }
        }
        match self.0 {
            Form::Text(source, offset) => _ = source.cursor(offset).value(&mut Visitor(visit), 0),
            Form::Parsed(value) => value.each_reference(visit),
            Form::Long(members, _) => {
                for member in members.iter() {
                    member.each_reference(visit);
                }
            }
        }
    }

    /// Writes the value in our own spelling.
    pub(super) fn write(self, out: &mut impl Write) -> fmt::Result {
        match self.0 {
            Form::Text(..) => self.to_value().write(out),
            Form::Parsed(value) => value.write(out),
            Form::Long(members, wrapped) => write_list(
                out,
                members.wrapper.as_deref().filter(|_| wrapped),
                &mut members.iter(),
            ),
        }
    }
}

impl fmt::Display for ValueRef<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.write(f)
    }
}

/// The members of a list, in order.
#[derive(Clone)]
pub(crate) struct MemberRefs<'a>(Remaining<'a>);

#[derive(Clone)]
enum Remaining<'a> {
    /// The offset of the next member.
    Text(&'a Source, Option<u32>),
    Parsed(std::slice::Iter<'a, Value>),
    Long(members::Iter<'a>),
}

impl<'a> Iterator for MemberRefs<'a> {
    type Item = ValueRef<'a>;

    fn next(&mut self) -> Option<ValueRef<'a>> {
        match &mut self.0 {
            Remaining::Text(source, next) => {
                let member = next.take()?;
                let mut cursor = source.cursor(member);
                cursor.value(&mut (), 0).ok()?;
                if cursor.continue_list().ok()? {
                    cursor.token();
                    *next = Some(cursor.offset as u32);
                }
                Some(ValueRef::in_source(source, member))
            }
            Remaining::Parsed(members) => members.next().map(ValueRef::from),
            Remaining::Long(members) => members.next().map(ValueRef::from),
        }
    }
}
