//! Links defined types, and merges extensible selects and enumerations as a long form does.

use super::Linker;
use super::order::dependencies_first;
use crate::declarations::{Name, TypeBody, TypeDecl};
use crate::error::{Fault, Parsed};
use crate::{CollectVec, Definition, Named, Set, Type};

/// Merging copies a base into each of its extensions, which is quadratic at worst.
const MAX_MEMBERS: usize = 2_000_000;

impl Linker<'_> {
    pub(super) fn link_types(&mut self, types: &[TypeDecl<'_>]) -> Parsed<()> {
        let members = self.merged_members(types)?;
        for (index, declaration) in types.iter().enumerate() {
            let members = &members[index];
            self.dictionary.types[index].definition = match &declaration.body {
                TypeBody::Alias(target) => Definition::Alias(self.ty(target)?),
                TypeBody::Select(_) => {
                    let (mut linked, mut seen) = (Vec::new(), Set::default());
                    for &name in members {
                        match self.named_type(name)? {
                            // An import can give one member a second name.
                            Type::Named(named) if !seen.insert(named) => {}
                            ty => linked.push(ty),
                        }
                    }
                    Definition::Select(linked)
                }
                TypeBody::Enumeration(_) => Definition::Enumeration(
                    members
                        .iter()
                        .map(|name| name.text.to_owned())
                        .collect_vec(),
                ),
            };
        }
        // A select may hold an aggregate of itself, since its other members end the recursion.
        // A cycle without a select, or without an aggregate, describes no value.
        for &through_selects in &[false, true] {
            let definitions = self.dictionary.types.iter().map(|ty| &ty.definition);
            let needs = definitions
                .map(|d| built_on(d, through_selects))
                .collect_vec();
            dependencies_first(&needs, &|index| types[index].name, "is defined by")?;
        }
        Ok(())
    }

    /// Each type has what its bases list, what it lists, and what its extensions add.
    fn merged_members<'a>(&self, types: &[TypeDecl<'a>]) -> Parsed<Vec<Vec<Name<'a>>>> {
        let mut bases = Vec::new();
        for ty in types {
            bases.push(self.base(ty, types)?.as_slice().to_vec());
        }
        let order = dependencies_first(&bases, &|index| types[index].name, "is based on")?;

        let mut members = types.iter().map(|_| Vec::new()).collect_vec();
        let mut total = 0;
        for &index in &order {
            let mut line = vec![index];
            while let [base] = bases[line[line.len() - 1]][..] {
                line.push(base);
            }
            for &base in line.iter().rev() {
                members[index].extend_from_slice(listed(&types[base]));
                total += listed(&types[base]).len() + listed(&types[index]).len();
                if base != index {
                    members[base].extend_from_slice(listed(&types[index]));
                }
            }
            if total > MAX_MEMBERS {
                let cause =
                    format!("selects and enumerations have more than {MAX_MEMBERS} members in all");
                return Err(Fault::new(types[index].name.at, cause));
            }
        }
        for names in &mut members {
            let mut seen = Set::default();
            names.retain(|name: &Name<'a>| {
                !self.left_out.contains(&name.at) && seen.insert(name.text)
            });
        }
        Ok(members)
    }

    fn base(&self, ty: &TypeDecl<'_>, types: &[TypeDecl<'_>]) -> Parsed<Option<usize>> {
        let Some(name) = ty.based_on else {
            return Ok(None);
        };
        let kind = |ty: &TypeDecl<'_>| match ty.body {
            TypeBody::Alias(_) => "an alias",
            TypeBody::Select(_) => "a select",
            TypeBody::Enumeration(_) => "an enumeration",
        };
        match self.named(name)? {
            None => Ok(None),
            Some(Named::Type(id)) if kind(&types[id.index()]) == kind(ty) => Ok(Some(id.index())),
            Some(_) => Err(Fault::new(
                name.at,
                format!("`{}` is not {}", name.text, kind(ty)),
            )),
        }
    }
}

fn listed<'d, 'a>(ty: &'d TypeDecl<'a>) -> &'d [Name<'a>] {
    match &ty.body {
        TypeBody::Select(names) | TypeBody::Enumeration(names) => names,
        TypeBody::Alias(_) => &[],
    }
}

/// The defined types that a definition names, either through selects or through aggregates.
fn built_on(definition: &Definition, through_selects: bool) -> Vec<usize> {
    let index = |mut ty: &Type| loop {
        match ty {
            Type::Aggregate(aggregate) if !through_selects => ty = &aggregate.member,
            Type::Named(Named::Type(id)) => break Some(id.index()),
            _ => break None,
        }
    };
    match definition {
        Definition::Alias(target) => index(target).as_slice().to_vec(),
        Definition::Select(members) if through_selects => {
            members.iter().filter_map(index).collect_vec()
        }
        _ => Vec::new(),
    }
}
