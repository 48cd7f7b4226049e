//! The multi-language idiom.
//!
//! The primary text is the attribute itself. Its language is an assignment in the role 'primary'.
//! Each translation is a value assignment, whose own language is assigned in the role 'translated'.

use std::hash::BuildHasher;

use foldhash::fast::FixedState;

use super::read::Walk;
use super::symbol::{Attribute, Entity, Literal};
use super::text::{Language, Text, Translation};
use super::write::Draft;
use crate::{Error, ErrorKind, Graph, Id, Result, Value};

static LANGUAGE: Entity = Entity::new("language");
static CODE: Attribute = Attribute::new("group", "name");
static COUNTRY: Attribute = Attribute::new("group", "description");

static ASSIGNMENT: Entity = Entity::new("attribute_language_assignment");
static ASSIGNED_TO: Attribute = Attribute::new("attribute_language_assignment", "items").each();
static ASSIGNED_NAME: Attribute =
    Attribute::new("attribute_classification_assignment", "attribute_name");
static ASSIGNED_LANGUAGE: Attribute =
    Attribute::new("attribute_classification_assignment", "assigned_class");
static ASSIGNED_ROLE: Attribute = Attribute::new("attribute_classification_assignment", "role");
static LANGUAGE_ROLE: Entity = Entity::new("classification_role");
static LANGUAGE_ROLE_NAME: Attribute = Attribute::new("classification_role", "name");

static TRANSLATION: Entity = Entity::new("multi_language_attribute_assignment");
static TRANSLATION_OF: Attribute =
    Attribute::new("multi_language_attribute_assignment", "items").each();
static TRANSLATED_NAME: Attribute = Attribute::new("attribute_value_assignment", "attribute_name");
static TRANSLATED_TEXT: Attribute = Attribute::new("attribute_value_assignment", "attribute_value");
static TRANSLATION_ROLE: Attribute = Attribute::new("attribute_value_assignment", "role");
static VALUE_ROLE: Entity = Entity::new("attribute_value_role");
static VALUE_ROLE_NAME: Attribute = Attribute::new("attribute_value_role", "name");

/// The attribute of a translation that its language is assigned to.
const OF_TRANSLATION: &str = "attribute_value";

/// The attributes by which the idiom's assignments refer to the instance that has the text.
pub(super) fn links() -> [&'static Attribute; 2] {
    [&ASSIGNED_TO, &TRANSLATION_OF]
}

fn referrers<'g>(
    graph: &'g Graph,
    holder: Id,
    link: &Attribute,
    naming: &'static Attribute,
    name: &'g str,
) -> impl Iterator<Item = Id> + use<'g> {
    let link = link.find(graph.dictionary());
    let mut referrers = link.map(|link| graph.referrers_by(holder, link));
    let is_named =
        move |&id: &Id| value(graph, id, naming).is_some_and(|found| found.text_is(name));
    std::iter::from_fn(move || referrers.as_mut()?.find(is_named))
}

fn value<'g>(
    graph: &'g Graph,
    id: Id,
    attribute: &Attribute,
) -> Option<crate::graph::ValueRef<'g>> {
    graph.value(id, attribute.find(graph.dictionary())?)
}

fn string(graph: &Graph, id: Id, attribute: &Attribute) -> Option<String> {
    Some(
        value(graph, id, attribute)?
            .untyped()
            .as_text()?
            .into_owned(),
    )
}

/// The assignments for one attribute of an instance, and how each refers to it.
pub(super) fn assignments(graph: &Graph, holder: Id, name: &str) -> Vec<(Id, &'static Attribute)> {
    let mut found = Vec::new();
    for &(link, naming) in &[
        (&ASSIGNED_TO, &ASSIGNED_NAME),
        (&TRANSLATION_OF, &TRANSLATED_NAME),
    ] {
        for id in referrers(graph, holder, link, naming, name) {
            found.push((id, link));
        }
    }
    found
}

fn language_of(graph: &Graph, holder: Id, name: &str) -> Result<Option<Language>> {
    let mut found: Option<Language> = None;
    for assignment in referrers(graph, holder, &ASSIGNED_TO, &ASSIGNED_NAME, name) {
        let language = value(graph, assignment, &ASSIGNED_LANGUAGE).and_then(|value| value.as_id());
        let language = language.and_then(|id| {
            Some(Language {
                code: string(graph, id, &CODE)?,
                country: string(graph, id, &COUNTRY),
            })
        });
        let language = language.ok_or_else(|| {
            Error::new(
                ErrorKind::Read,
                format!("the path ends at {assignment}: it assigns no language"),
            )
        })?;
        if found.as_ref().is_some_and(|other| *other != language) {
            return Err(Error::new(
                ErrorKind::Read,
                format!("{assignment} gives a second language to the `{name}` of {holder}"),
            ));
        }
        found = Some(language);
    }
    Ok(found)
}

/// Adds to a primary text what is assigned to the attribute `name` of `holder`.
pub(super) fn read(graph: &Graph, holder: Id, name: &str, text: String) -> Result<Text> {
    let mut text = Text {
        text,
        language: language_of(graph, holder, name)?,
        translations: Vec::new(),
    };
    for id in referrers(graph, holder, &TRANSLATION_OF, &TRANSLATED_NAME, name) {
        let lacks = |what: &str| {
            Error::new(
                ErrorKind::Read,
                format!("the path ends at {id}: the translation has no {what}"),
            )
        };
        let language = language_of(graph, id, OF_TRANSLATION)?.ok_or_else(|| lacks("language"))?;
        text.translations.push(Translation {
            text: string(graph, id, &TRANSLATED_TEXT).ok_or_else(|| lacks("text"))?,
            language,
        });
    }
    Ok(text)
}

macro_rules! role {
    ($draft:expr, $attribute:ident, $entity:ident, $name:ident, $text:literal) => {
        $draft.constant(
            &$attribute,
            &$entity,
            |walk: &mut Walk<'_>| _ = walk.equals(&$name, Literal::Text($text)),
            |draft: &mut Draft<'_>| _ = draft.set(&$name, Literal::Text($text)),
        )
    };
}

/// Writes the language and translations of the attribute `name` of `holder`.
/// `wrapper` is the type of that attribute, which its translations have too.
pub(super) fn write(
    draft: &mut Draft<'_>,
    holder: Id,
    name: &str,
    wrapper: &str,
    text: Text,
) -> Result<()> {
    if let Some(language) = &text.language {
        assign(draft, holder, name, language)?;
        role!(
            draft,
            ASSIGNED_ROLE,
            LANGUAGE_ROLE,
            LANGUAGE_ROLE_NAME,
            "primary"
        );
    }
    for translation in text.translations {
        let id = draft.create(&TRANSLATION)?;
        draft.store(id, &TRANSLATED_NAME, name.into())?;
        draft.store(
            id,
            &TRANSLATED_TEXT,
            Value::typed(wrapper, translation.text),
        )?;
        draft.store(id, &TRANSLATION_OF, holder.into())?;
        role!(
            draft.stand_at(id),
            TRANSLATION_ROLE,
            VALUE_ROLE,
            VALUE_ROLE_NAME,
            "alternate language"
        );
        assign(draft, id, OF_TRANSLATION, &translation.language)?;
        role!(
            draft,
            ASSIGNED_ROLE,
            LANGUAGE_ROLE,
            LANGUAGE_ROLE_NAME,
            "translated"
        );
    }
    Ok(())
}

/// Leaves the draft at the new assignment, which still needs its role.
fn assign(draft: &mut Draft<'_>, holder: Id, name: &str, language: &Language) -> Result<()> {
    let key = FixedState::default().hash_one(language) as usize;
    let mut is_it = |graph: &Graph, id: Id| {
        value(graph, id, &CODE).is_some_and(|code| code.text_is(&language.code))
            && string(graph, id, &COUNTRY) == language.country
    };
    let entity = LANGUAGE.require(draft.graph().dictionary())?;
    let instance = match draft.shared(key, entity, &mut is_it) {
        Some(instance) => instance,
        None => {
            let instance = draft.create(&LANGUAGE)?;
            draft.store(instance, &CODE, language.code.as_str().into())?;
            draft.store(
                instance,
                &COUNTRY,
                language.country.clone().map_or(Value::Unset, Value::Text),
            )?;
            instance
        }
    };
    let id = draft.create(&ASSIGNMENT)?;
    draft.store(id, &ASSIGNED_LANGUAGE, instance.into())?;
    draft.store(id, &ASSIGNED_NAME, name.into())?;
    draft.store(id, &ASSIGNED_TO, holder.into())?;
    draft.stand_at(id);
    Ok(())
}
