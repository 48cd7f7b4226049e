//! `ENTITY` and `SUBTYPE_CONSTRAINT` declarations.

use super::backing::called_on_self;
use super::cursor::Cursor;
use super::types::type_reference;
use crate::combination::{Constraint, Operator};
use crate::declarations::{
    AttributeDecl, AttributeName, EntityDecl, KindDecl, Name, SubtypeConstraintDecl,
};
use crate::error::Parsed;
use crate::{CollectVec, PushAll};

/// The words that end a run of attributes.
pub(crate) const SECTIONS: &[&str] = &["derive", "inverse", "unique", "where", "end_entity"];

/// Tells `derived_by_call` the place of each attribute that is derived as `function(SELF)`.
pub(super) fn entity<'a>(
    cursor: &mut Cursor<'_, 'a>,
    mut derived_by_call: impl FnMut(usize, &'a str),
) -> Parsed<EntityDecl<'a>> {
    let mut entity = header(cursor)?;
    while !cursor.at_any(SECTIONS) {
        let heads = cursor.separated(",", attribute_name)?;
        cursor.expect(":")?;
        let optional = cursor.eat("optional");
        let ty = type_reference(cursor)?;
        cursor.expect(";")?;
        for head in heads {
            let (ty, kind) = (ty.clone(), KindDecl::Explicit);
            entity.attributes.push(AttributeDecl {
                head,
                ty,
                optional,
                kind,
            });
        }
    }
    if cursor.eat("derive") {
        while !cursor.at_any(SECTIONS) {
            let mut attribute = typed_attribute(cursor, KindDecl::Derived(None))?;
            cursor.expect(":=")?;
            if cursor.eat("self") && cursor.at_any(&[";"]) {
                attribute.kind = KindDecl::Itself;
            }
            if let Some(function) = called_on_self(cursor.skip_to(";")?) {
                derived_by_call(entity.attributes.len(), function);
            }
            cursor.advance();
            entity.attributes.push(attribute);
        }
    }
    if cursor.eat("inverse") {
        while !cursor.at_any(SECTIONS) {
            entity.attributes.push(inverse_attribute(cursor)?);
        }
    }
    if cursor.at_any(&["unique", "where"]) {
        cursor.skip_to("end_entity")?;
    }
    cursor.close("end_entity")?;
    Ok(entity)
}

fn header<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<EntityDecl<'a>> {
    cursor.expect("entity")?;
    let mut entity = EntityDecl {
        name: cursor.name()?,
        ..EntityDecl::default()
    };
    loop {
        if cursor.eat("abstract") {
            entity.is_abstract = true;
        } else if cursor.eat("supertype") {
            if cursor.eat("of") {
                entity.constraints.push(supertype_term(cursor)?);
            }
        } else if cursor.eat("subtype") {
            cursor.expect("of")?;
            entity.supertypes.push_all(cursor.name_list()?);
        } else {
            cursor.expect(";")?;
            return Ok(entity);
        }
    }
}

pub(crate) fn attribute_name<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<AttributeName<'a>> {
    if !cursor.eat("self") {
        return Ok(AttributeName {
            name: cursor.name()?,
            redeclares: None,
            renamed: None,
        });
    }
    cursor.expect("\\")?;
    let redeclares = Some(cursor.name()?);
    cursor.expect(".")?;
    let name = cursor.name()?;
    let renamed = if cursor.eat("renamed") {
        Some(cursor.name()?)
    } else {
        None
    };
    Ok(AttributeName {
        name,
        redeclares,
        renamed,
    })
}

fn typed_attribute<'a>(
    cursor: &mut Cursor<'_, 'a>,
    kind: KindDecl<'a>,
) -> Parsed<AttributeDecl<'a>> {
    let head = attribute_name(cursor)?;
    cursor.expect(":")?;
    Ok(AttributeDecl {
        head,
        ty: type_reference(cursor)?,
        optional: false,
        kind,
    })
}

fn inverse_attribute<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<AttributeDecl<'a>> {
    let declared = typed_attribute(cursor, KindDecl::Explicit)?;
    cursor.expect("for")?;
    let first = cursor.name()?;
    let (owner, attribute) = if cursor.eat(".") {
        (Some(first), cursor.name()?)
    } else {
        (None, first)
    };
    cursor.expect(";")?;
    Ok(AttributeDecl {
        kind: KindDecl::Inverse { owner, attribute },
        ..declared
    })
}

pub(super) fn subtype_constraint<'a>(
    cursor: &mut Cursor<'_, 'a>,
) -> Parsed<SubtypeConstraintDecl<'a>> {
    cursor.expect("subtype_constraint")?;
    cursor.name()?;
    cursor.expect("for")?;
    let entity = cursor.name()?;
    cursor.expect(";")?;
    let mut declaration = SubtypeConstraintDecl {
        entity,
        is_abstract: false,
        constraints: Vec::new(),
    };
    while !cursor.at("end_subtype_constraint") {
        if cursor.eat("abstract") {
            cursor.expect("supertype")?;
            declaration.is_abstract = true;
        } else if cursor.eat("total_over") {
            let subtypes = cursor
                .name_list()?
                .into_iter()
                .map(Constraint::Subtype)
                .collect_vec();
            declaration
                .constraints
                .push(Constraint::Group(Operator::TotalOver, subtypes));
        } else {
            declaration.constraints.push(supertype_expression(cursor)?);
        }
        cursor.expect(";")?;
    }
    cursor.close("end_subtype_constraint")?;
    Ok(declaration)
}

fn supertype_expression<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<Constraint<Name<'a>>> {
    let factors = cursor.separated("andor", |cursor| {
        Ok(Constraint::join(
            Operator::And,
            cursor.separated("and", supertype_term)?,
        ))
    })?;
    Ok(Constraint::join(Operator::AndOr, factors))
}

fn supertype_term<'a>(cursor: &mut Cursor<'_, 'a>) -> Parsed<Constraint<Name<'a>>> {
    if !cursor.eat("oneof") && !cursor.at("(") {
        return Ok(Constraint::Subtype(cursor.name()?));
    }
    cursor.expect("(")?;
    let choices = cursor.nested(|cursor| cursor.separated(",", supertype_expression))?;
    cursor.expect(")")?;
    Ok(Constraint::join(Operator::OneOf, choices))
}
