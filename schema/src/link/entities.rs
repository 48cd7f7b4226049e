//! Links entities: inheritance first, then attributes, then what refers to attributes.

use super::order::dependencies_first;
use super::{Linker, refuse_repeats, unknown};
use crate::combination::{Constraint, Operator};
use crate::declarations::{
    AttributeDecl, BackingDecl, EntityDecl, KindDecl, Name, SubtypeConstraintDecl,
};
use crate::error::{Fault, Parsed};
use crate::model::Redeclaration;
use crate::{
    Attribute, AttributeId, AttributeKind, Backing, CollectVec, EntityId, MAX_NESTING, Named,
    Order, PushAll, Type,
};

/// Lists of ancestors are scanned linearly. No published entity has more than about twenty.
const MAX_ANCESTORS: usize = 256;
/// Attributes are searched linearly too.
const MAX_ATTRIBUTES: usize = 1000;

impl Linker<'_> {
    pub(super) fn link_entities(
        &mut self,
        entities: &[EntityDecl<'_>],
        subtype_constraints: &[SubtypeConstraintDecl<'_>],
    ) -> Parsed<()> {
        let mut needs = Vec::with_capacity(entities.len());
        for (index, entity) in entities.iter().enumerate() {
            let id = EntityId(index as u32);
            self.link_supertypes(id, entity)?;
            self.constrain(id, entity.name, entity.is_abstract, &entity.constraints)?;
            needs.push(
                self.dictionary
                    .entity(id)
                    .supertypes
                    .iter()
                    .map(|id| id.index())
                    .collect_vec(),
            );
        }
        for declaration in subtype_constraints {
            if let Some(id) = self.entity(declaration.entity)? {
                self.constrain(
                    id,
                    declaration.entity,
                    declaration.is_abstract,
                    &declaration.constraints,
                )?;
            }
        }
        // The declaration of each attribute, by id.
        let mut declared = Vec::new();
        for index in dependencies_first(&needs, &|index| entities[index].name, "inherits from")? {
            let (id, entity) = (EntityId(index as u32), &entities[index]);
            self.collect_ancestors(id, entity.name)?;
            check_attribute_names(entity)?;
            for attribute in &entity.attributes {
                if self.add_attribute(id, attribute)? {
                    declared.push(attribute.kind);
                }
            }
        }
        for (index, &kind) in declared.iter().enumerate() {
            self.dictionary.attributes[index].kind = match kind {
                KindDecl::Explicit => AttributeKind::Explicit,
                KindDecl::Itself => AttributeKind::Derived(None),
                KindDecl::Derived(backing) => {
                    let backing = backing.and_then(|backing| self.backing(backing));
                    self.dictionary.backings.push_all(backing);
                    AttributeKind::Derived(backing)
                }
                KindDecl::Inverse { owner, attribute } => {
                    AttributeKind::Inverse(self.inverted(index, owner, attribute)?)
                }
            };
        }
        self.dictionary.backings.order();
        self.dictionary.backings.dedup();
        Ok(())
    }

    fn link_supertypes(&mut self, id: EntityId, entity: &EntityDecl<'_>) -> Parsed<()> {
        for &name in &entity.supertypes {
            let supertype = self.entity(name)?;
            let entities = &mut self.dictionary.entities;
            match supertype {
                // Subtypes arrive in order, so a repeated supertype shows at the end.
                Some(supertype) if entities[supertype.index()].subtypes.last() == Some(&id) => {}
                Some(supertype) => {
                    entities[id.index()].supertypes.push(supertype);
                    entities[supertype.index()].subtypes.push(id);
                }
                None => entities[id.index()]
                    .opaque_supertypes
                    .push(name.text.to_owned()),
            }
        }
        Ok(())
    }

    fn constrain(
        &mut self,
        id: EntityId,
        name: Name<'_>,
        is_abstract: bool,
        constraints: &[Constraint<Name<'_>>],
    ) -> Parsed<()> {
        for constraint in constraints {
            // One bracket of EXPRESS can hold three levels: `ONEOF (a ANDOR b AND ...`.
            if constraint.depth() > MAX_NESTING {
                let cause = format!(
                    "the subtypes of `{}` are nested more than {MAX_NESTING} levels deep",
                    name.text
                );
                return Err(Fault::new(name.at, cause));
            }
            if let Some(group @ Constraint::Group(..)) = self.constraint(constraint)? {
                self.dictionary.entities[id.index()].constraints.push(group);
            }
        }
        self.dictionary.entities[id.index()].is_abstract |= is_abstract;
        Ok(())
    }

    /// Leaves out subtypes that are opaque or not imported, and a `TOTAL_OVER` that one of them could satisfy.
    fn constraint(
        &self,
        constraint: &Constraint<Name<'_>>,
    ) -> Parsed<Option<Constraint<EntityId>>> {
        let (operator, operands) = match constraint {
            Constraint::Subtype(name) if self.left_out.contains(&name.at) => return Ok(None),
            Constraint::Subtype(name) => return Ok(self.entity(*name)?.map(Constraint::Subtype)),
            Constraint::Group(operator, operands) => (*operator, operands),
        };
        let mut linked = Vec::with_capacity(operands.len());
        for operand in operands {
            linked.push_all(self.constraint(operand)?);
        }
        let needed = if operator == Operator::TotalOver {
            operands.len().max(1)
        } else {
            1
        };
        Ok((linked.len() >= needed).then_some(Constraint::Group(operator, linked)))
    }

    fn collect_ancestors(&mut self, id: EntityId, name: Name<'_>) -> Parsed<()> {
        let mut ancestors = Vec::new();
        for &supertype in &self.dictionary.entity(id).supertypes {
            for ancestor in self.dictionary.ancestors(supertype) {
                if !ancestors.contains(ancestor) {
                    ancestors.push(*ancestor);
                }
            }
            if ancestors.len() > MAX_ANCESTORS {
                let cause = format!("`{}` has more than {MAX_ANCESTORS} supertypes", name.text);
                return Err(Fault::new(name.at, cause));
            }
        }
        ancestors.push(id);
        self.dictionary.entities[id.index()].ancestors = ancestors;
        Ok(())
    }

    /// Whether this made a new attribute. A redeclaration does if its original is opaque.
    fn add_attribute(&mut self, owner: EntityId, declaration: &AttributeDecl<'_>) -> Parsed<bool> {
        let AttributeDecl {
            head,
            optional,
            kind,
            ..
        } = *declaration;
        let ty = self.ty(&declaration.ty)?;
        if let Some(name) = head.redeclares
            && self
                .entity(name)?
                .map_or(!self.inherits_from_opaque(owner), |named| named == owner)
        {
            return Err(self.no_supertype(name, owner));
        }
        if let Some(name) = head.redeclares
            && let Some(supertype) = self.entity(name)?
            && let Some(attribute) = self.attribute_of(supertype, head.name)?
        {
            if self.dictionary.is_a(owner, supertype) {
                let is_self = matches!(kind, KindDecl::Itself);
                let derived = is_self || matches!(kind, KindDecl::Derived(_));
                let renamed = head.renamed.map(|name| name.text.to_owned());
                let redeclaration = Redeclaration {
                    attribute,
                    ty,
                    optional,
                    derived,
                    is_self,
                    renamed,
                };
                self.dictionary.entities[owner.index()]
                    .redeclarations
                    .push(redeclaration);
                return Ok(false);
            }
            if !self.inherits_from_opaque(owner) {
                return Err(self.no_supertype(name, owner));
            }
        }
        let id = AttributeId(self.dictionary.attributes.len() as u32);
        let name = head.renamed.unwrap_or(head.name).text.to_owned();
        // Nothing tells apart the namesakes of opaque supertypes, so the first stands for all.
        let is_namesake = |&own: &AttributeId| self.dictionary.attribute(own).name == name;
        if self.inherits_from_opaque(owner)
            && self
                .dictionary
                .entity(owner)
                .attributes
                .iter()
                .any(is_namesake)
        {
            return Ok(false);
        }
        let kind = match kind {
            KindDecl::Explicit => AttributeKind::Explicit,
            KindDecl::Derived(_) | KindDecl::Itself => AttributeKind::Derived(None),
            KindDecl::Inverse { .. } => AttributeKind::Inverse(None),
        };
        self.dictionary.attributes.push(Attribute {
            name,
            owner,
            ty,
            optional,
            kind,
        });
        self.dictionary.entities[owner.index()].attributes.push(id);
        Ok(true)
    }

    fn no_supertype(&self, name: Name<'_>, owner: EntityId) -> Fault {
        let owner = self.dictionary.entity(owner).name();
        Fault::new(
            name.at,
            format!("`{}` is no supertype of `{owner}`", name.text),
        )
    }

    fn inherits_from_opaque(&self, id: EntityId) -> bool {
        let mut ancestors = self.dictionary.ancestors(id).iter();
        ancestors.any(|&id| !self.dictionary.entity(id).opaque_supertypes.is_empty())
    }

    /// `None` if the entity may have the attribute from an opaque supertype.
    fn attribute_of(&self, entity: EntityId, name: Name<'_>) -> Parsed<Option<AttributeId>> {
        let dictionary = &self.dictionary;
        let found = dictionary
            .attributes_named(entity, name.text)
            .first()
            .copied();
        if found.is_none() && !self.inherits_from_opaque(entity) {
            let mut known = Vec::new();
            for &owner in dictionary.ancestors(entity) {
                for &id in &dictionary.entity(owner).attributes {
                    known.push(dictionary.attribute(id).name());
                }
            }
            let cause = format!(
                "`{}` has no attribute `{}`",
                dictionary.entity(entity).name(),
                name.text
            );
            return Err(unknown(name, cause, known));
        }
        Ok(found)
    }

    /// A value that is itself computed is stored nowhere, and so has no backing.
    fn backing(&self, declared: BackingDecl<'_>) -> Option<Backing> {
        let entity = self.dictionary.entity_named(declared.entity)?;
        let stored = |name| match self.dictionary.attributes_named(entity, name)[..] {
            [id] if self.dictionary.attribute(id).kind == AttributeKind::Explicit => Some(id),
            _ => None,
        };
        Some(Backing {
            entity,
            link: stored(declared.link)?,
            value: stored(declared.value)?,
        })
    }

    fn inverted(
        &self,
        inverse: usize,
        owner: Option<Name<'_>>,
        attribute: Name<'_>,
    ) -> Parsed<Option<(EntityId, AttributeId)>> {
        let member = match &self.dictionary.attributes[inverse].ty {
            Type::Aggregate(aggregate) => &aggregate.member,
            single => single,
        };
        let user = match member {
            Type::Named(Named::Entity(user)) => *user,
            Type::Opaque(_) => return Ok(None),
            _ => {
                return Err(Fault::new(
                    attribute.at,
                    "an inverse attribute must hold entities",
                ));
            }
        };
        let Some(owner) = owner.map_or(Ok(Some(user)), |name| self.entity(name))? else {
            return Ok(None);
        };
        Ok(self.attribute_of(owner, attribute)?.map(|id| (user, id)))
    }
}

fn check_attribute_names(entity: &EntityDecl<'_>) -> Parsed<()> {
    if entity.attributes.len() > MAX_ATTRIBUTES {
        let cause = format!(
            "`{}` has more than {MAX_ATTRIBUTES} attributes",
            entity.name.text
        );
        return Err(Fault::new(entity.name.at, cause));
    }
    let new = entity
        .attributes
        .iter()
        .filter(|attribute| attribute.head.redeclares.is_none());
    refuse_repeats(new.map(|attribute| attribute.head.name).collect_vec())
}
