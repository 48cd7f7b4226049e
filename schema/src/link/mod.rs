//! Turns declarations into a dictionary: looks up every name, and refuses the repeats and
//! cycles that would make a later question ambiguous or endless.

mod entities;
mod order;
mod types;

use std::sync::OnceLock;

use crate::declarations::{Declarations, Name, TypeRef, aggregate_kind, simple_type};
use crate::error::{Fault, Parsed};
use crate::{
    Aggregate, CollectVec, DefinedType, Definition, Dictionary, Entity, EntityId, Map, Named,
    Order, PushAll, Set, Type, closest,
};

struct Linker<'a> {
    dictionary: Dictionary,
    has_unseen_imports: bool,
    import_aliases: Map<&'a str, &'a str>,
    left_out: Set<usize>,
}

pub(crate) fn link(mut declarations: Declarations<'_>) -> Parsed<Dictionary> {
    declarations
        .entities
        .order_by_key(|entity| entity.name.text);
    declarations.types.order_by_key(|ty| ty.name.text);
    let mut names = declarations
        .entities
        .iter()
        .map(|entity| entity.name)
        .collect_vec();
    names.push_all(declarations.types.iter().map(|ty| ty.name));
    for &name in &names {
        refuse_reserved(name)?;
    }
    refuse_repeats(names)?;

    let mut dictionary = Dictionary::empty();
    dictionary.name = declarations.name.to_owned();
    let missing_imports = declarations.missing_imports.iter();
    dictionary.missing_imports = missing_imports.map(|&name| name.to_owned()).collect_vec();
    for entity in &declarations.entities {
        dictionary.entities.push(Entity {
            name: entity.name.text.to_owned(),
            ..Entity::default()
        });
    }
    for ty in &declarations.types {
        dictionary.types.push(DefinedType {
            name: ty.name.text.to_owned(),
            definition: Definition::Select(Vec::new()),
            flattened: OnceLock::new(),
        });
    }
    let mut linker = Linker {
        dictionary,
        left_out: declarations.left_out,
        has_unseen_imports: declarations.has_unseen_imports,
        import_aliases: declarations.import_aliases,
    };
    linker.link_types(&declarations.types)?;
    linker.link_entities(&declarations.entities, &declarations.subtype_constraints)?;
    Ok(linker.dictionary)
}

/// Where a type stands, these words have a meaning of their own, also in the compact format.
fn refuse_reserved(name: Name<'_>) -> Parsed<()> {
    let is_reserved = simple_type(name.text).is_some()
        || aggregate_kind(name.text).is_some()
        || matches!(name.text, "optional" | "unique" | "?");
    if is_reserved {
        let cause = format!("`{}` is reserved, and cannot be a name", name.text);
        return Err(Fault::new(name.at, cause));
    }
    Ok(())
}

fn refuse_repeats(mut names: Vec<Name<'_>>) -> Parsed<()> {
    names.order_by_key(|name| name.text);
    match names.windows(2).find(|pair| pair[0].text == pair[1].text) {
        Some(pair) => {
            let cause = format!("`{}` is declared twice", pair[0].text);
            Err(Fault::new(pair[0].at.max(pair[1].at), cause))
        }
        None => Ok(()),
    }
}

fn unknown(name: Name<'_>, cause: String, known: Vec<&str>) -> Fault {
    match closest(name.text, known) {
        Some(near) => Fault::new(name.at, format!("{cause}; did you mean `{near}`?")),
        None => Fault::new(name.at, cause),
    }
}

impl Linker<'_> {
    /// `None` for a name that may belong to a schema which was not given.
    fn named(&self, name: Name<'_>) -> Parsed<Option<Named>> {
        let dictionary = &self.dictionary;
        let found = dictionary
            .lookup_lower_case(name.text)
            .or_else(|| dictionary.lookup_lower_case(self.import_aliases.get(name.text)?));
        if found.is_none() && !self.has_unseen_imports {
            let mut known = dictionary.entities.iter().map(Entity::name).collect_vec();
            known.push_all(dictionary.types.iter().map(DefinedType::name));
            return Err(unknown(
                name,
                format!("`{}` is not declared", name.text),
                known,
            ));
        }
        Ok(found)
    }

    fn entity(&self, name: Name<'_>) -> Parsed<Option<EntityId>> {
        match self.named(name)? {
            Some(Named::Entity(id)) => Ok(Some(id)),
            Some(Named::Type(_)) => Err(Fault::new(
                name.at,
                format!("`{}` is a type, not an entity", name.text),
            )),
            None => Ok(None),
        }
    }

    fn named_type(&self, name: Name<'_>) -> Parsed<Type> {
        Ok(self
            .named(name)?
            .map_or_else(|| Type::Opaque(name.text.to_owned()), Type::Named))
    }

    fn ty(&self, reference: &TypeRef<'_>) -> Parsed<Type> {
        Ok(match reference {
            TypeRef::Simple(ty) => ty.clone(),
            TypeRef::Named(name) => {
                refuse_reserved(*name)?;
                self.named_type(*name)?
            }
            TypeRef::Aggregate(shape, member) => Type::Aggregate(Box::new(Aggregate {
                kind: shape.kind,
                lower: shape.lower,
                upper: shape.upper,
                unique: shape.unique,
                optional_members: shape.optional_members,
                member: self.ty(member)?,
            })),
        })
    }
}
