//! Joins two dictionaries, so that one table can give a path for each of two protocols.

use super::read::declarations;
use crate::declarations::TypeBody;
use crate::{Dictionary, Error, Map, Set, link};

impl Dictionary {
    /// This dictionary with the entities, types and select members that only `other` has.
    #[doc(hidden)]
    pub fn joined(&self, other: &Self) -> Result<Self, Error> {
        let (own_text, other_text) = (self.to_compact(), other.to_compact());
        let join = || {
            let (mut all, more) = (declarations(&own_text)?, declarations(&other_text)?);
            let is_new = |name: &str| self.lookup(name).is_none();
            all.has_unseen_imports |= more.has_unseen_imports;
            for entity in more.entities {
                if is_new(entity.name.text) {
                    all.entities.push(entity);
                }
            }
            let mut positions = Map::default();
            for (index, ty) in all.types.iter().enumerate() {
                positions.insert(ty.name.text, index);
            }
            for ty in more.types {
                match (
                    positions
                        .get(ty.name.text)
                        .map(|&index| &mut all.types[index].body),
                    &ty.body,
                ) {
                    (Some(TypeBody::Select(members)), TypeBody::Select(others)) => {
                        let known: Set<&str> = members.iter().map(|member| member.text).collect();
                        for &member in others {
                            if !known.contains(member.text) {
                                members.push(member);
                            }
                        }
                    }
                    _ if is_new(ty.name.text) => all.types.push(ty),
                    _ => {}
                }
            }
            link::link(all)
        };
        join().map_err(|fault| {
            let cause = format!("it cannot be joined to {}: {}", self.name(), fault.cause);
            Error::in_file(other.name(), cause)
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::Builtin;

    #[test]
    fn the_first_dictionary_wins_and_the_second_adds() {
        let ap214 = Builtin::Ap214.dictionary();
        let joined = ap214.joined(&Builtin::Ap203.dictionary()).unwrap();
        let entity = |name| joined.entity_named(name).unwrap();
        assert_eq!(joined.name(), ap214.name());
        assert!(ap214.entity_named("cc_design_approval").is_none());
        assert!(joined.is_a(entity("cc_design_approval"), entity("approval_assignment")));
        // Mandatory in AP203.
        assert!(joined.slots(&[entity("product")])[2].optional);
    }
}
