//! `TYPE` declarations, and the types that attributes have.

use super::cursor::Cursor;
use super::lexer::Token;
use crate::AggregateKind;
use crate::declarations::{
    AggregateShape, TypeBody, TypeDecl, TypeRef, aggregate_kind, simple_type,
};
use crate::error::Parsed;

pub(super) fn type_declaration<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<TypeDecl<'a>> {
    cursor.expect("type")?;
    let name = cursor.name()?;
    cursor.expect("=")?;
    if cursor.eat("extensible") {
        cursor.eat("generic_entity");
    }
    let mut based_on = None;
    let body = if cursor.at_any(&["select", "enumeration"]) {
        let is_select = cursor.advance().text == "select";
        if cursor.eat("based_on") {
            based_on = Some(cursor.name()?);
            cursor.eat("with");
        } else {
            cursor.eat("of");
        }
        let members = if cursor.at(";") {
            Vec::new()
        } else {
            cursor.name_list()?
        };
        if is_select {
            TypeBody::Select(members)
        } else {
            TypeBody::Enumeration(members)
        }
    } else {
        TypeBody::Alias(type_reference(cursor)?)
    };
    cursor.expect(";")?;
    if cursor.eat("where") {
        cursor.skip_to("end_type")?;
    }
    cursor.close("end_type")?;
    Ok(TypeDecl {
        name,
        based_on,
        body,
    })
}

pub(super) fn type_reference<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<TypeRef<'a>> {
    let name = cursor.name()?;
    if let Some(simple) = simple_type(name.text) {
        if cursor.eat("(") {
            cursor.skip_to(")")?;
            cursor.advance();
            cursor.eat("fixed");
        }
        skip_type_label(cursor)?;
        return Ok(TypeRef::Simple(simple));
    }
    let kind = match aggregate_kind(name.text) {
        Some(kind) => kind,
        // A bag is the aggregate that promises least.
        None if name.text == "aggregate" => AggregateKind::Bag,
        None => return Ok(TypeRef::Named(name)),
    };
    skip_type_label(cursor)?;
    let (lower, upper) = if cursor.at("[") {
        member_counts(cursor, kind)?
    } else {
        (0, None)
    };
    cursor.expect("of")?;
    let optional_members = cursor.eat("optional");
    let unique = cursor.eat("unique") || kind == AggregateKind::Set;
    let shape = AggregateShape {
        kind,
        lower,
        upper,
        unique,
        optional_members,
    };
    Ok(TypeRef::Aggregate(
        shape,
        Box::new(cursor.nested(type_reference)?),
    ))
}

fn skip_type_label(cursor: &mut Cursor<'_, '_>) -> Parsed<()> {
    if cursor.eat(":") {
        cursor.name()?;
    }
    Ok(())
}

fn member_counts(cursor: &mut Cursor<'_, '_>, kind: AggregateKind) -> Parsed<(u32, Option<u32>)> {
    let unfit = cursor.fault("no aggregate can have these bounds");
    cursor.expect("[")?;
    let low = constant(cursor.skip_to(":")?);
    cursor.advance();
    let high = constant(cursor.skip_to("]")?);
    cursor.advance();
    let (lower, upper) = match (kind, low, high) {
        (AggregateKind::Array, Some(low), Some(high)) => (high - low + 1, Some(high - low + 1)),
        (AggregateKind::Array, ..) => (0, None),
        _ => (low.unwrap_or(0), high),
    };
    match (u32::try_from(lower), upper.map(u32::try_from).transpose()) {
        (Ok(lower), Ok(upper)) if upper.is_none_or(|upper| lower <= upper) => Ok((lower, upper)),
        _ => Err(unfit),
    }
}

fn constant(bound: &[Token<'_>]) -> Option<i128> {
    let number = |token: &Token<'_>| token.text.parse::<u64>().ok().map(i128::from);
    match bound {
        [digits] => number(digits),
        [sign, digits] if sign.text == "-" => number(digits).map(|value| -value),
        [sign, digits] if sign.text == "+" => number(digits),
        _ => None,
    }
}
