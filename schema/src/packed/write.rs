//! Packs a dictionary, field by field as `read` unpacks it. Only the test below needs that, so
//! it is no part of a user's build.

use std::path::Path;

use super::table::Record;
use super::{AGGREGATE_KINDS, OPERATORS, SIMPLE_TYPES, Table};
use crate::combination::Constraint;
use crate::{
    Attribute, AttributeKind, Backing, Builtin, DefinedType, Definition, Dictionary, Entity,
    EntityId, Named, Type,
};

fn pack(dictionary: &Dictionary) -> Vec<u8> {
    let mut writer = Writer::default();
    writer.table(&dictionary.entities, Writer::entity);
    writer.table(&dictionary.types, Writer::defined_type);
    writer.table(&dictionary.attributes, Writer::attribute);
    writer.bytes(&dictionary.name);
    writer.list(&dictionary.backings, Writer::backing);
    writer.0
}

fn place<T: PartialEq>(all: &[T], item: &T) -> u32 {
    all.iter().position(|other| other == item).unwrap() as u32
}

#[derive(Default)]
struct Writer(Vec<u8>);

impl Writer {
    fn numbers<const N: usize>(&mut self, numbers: [u32; N]) {
        for mut number in numbers {
            while number >= 0x80 {
                self.0.push(number as u8 | 0x80);
                number >>= 7;
            }
            self.0.push(number as u8);
        }
    }

    fn bytes(&mut self, bytes: &impl AsRef<[u8]>) {
        self.numbers([bytes.as_ref().len() as u32]);
        self.0.extend(bytes.as_ref());
    }

    /// An option is a list of at most one.
    fn list<T>(&mut self, members: &[T], member: fn(&mut Self, &T)) {
        self.numbers([members.len() as u32]);
        members.iter().for_each(|each| member(self, each));
    }

    fn table<T: Record>(&mut self, table: &Table<T>, fields: fn(&mut Self, &T)) {
        let (mut offsets, mut records) = (Vec::new(), Self::default());
        for record in table.iter() {
            offsets.extend((records.0.len() as u32).to_le_bytes());
            records.bytes(&record.name());
            fields(&mut records, record);
        }
        self.bytes(&offsets);
        self.bytes(&records.0);
    }

    fn entity_id(&mut self, id: &EntityId) {
        self.numbers([id.0]);
    }

    fn backing(&mut self, backing: &Backing) {
        self.numbers([backing.entity.0, backing.link.0, backing.value.0]);
    }

    fn ty(&mut self, ty: &Type) {
        match ty {
            Type::Named(Named::Entity(id)) => self.numbers([0, id.0]),
            Type::Named(Named::Type(id)) => self.numbers([1, id.0]),
            Type::Opaque(name) => {
                self.numbers([2]);
                self.bytes(name);
            }
            Type::Aggregate(of) => {
                self.numbers([3, place(&AGGREGATE_KINDS, &of.kind), of.lower]);
                self.list(of.upper.as_slice(), |this, &upper| this.numbers([upper]));
                self.numbers([of.unique.into(), of.optional_members.into()]);
                self.ty(&of.member);
            }
            simple => self.numbers([4, place(&SIMPLE_TYPES, simple)]),
        }
    }

    fn constraint(&mut self, constraint: &Constraint<EntityId>) {
        match constraint {
            Constraint::Subtype(id) => self.numbers([0, id.0]),
            Constraint::Group(operator, operands) => {
                self.numbers([1, place(&OPERATORS, operator)]);
                self.list(operands, Self::constraint);
            }
        }
    }

    fn entity(&mut self, entity: &Entity) {
        self.list(&entity.supertypes, Self::entity_id);
        self.list(&entity.subtypes, Self::entity_id);
        self.list(&entity.opaque_supertypes, Self::bytes);
        self.list(&entity.ancestors, Self::entity_id);
        self.numbers([entity.is_abstract.into()]);
        self.list(&entity.constraints, Self::constraint);
        self.list(&entity.attributes, |this, id| this.numbers([id.0]));
        self.list(&entity.redeclarations, |this, restated| {
            this.numbers([restated.attribute.0]);
            this.ty(&restated.ty);
            this.numbers([restated.optional, restated.derived, restated.is_self].map(u32::from));
            this.list(restated.renamed.as_slice(), Self::bytes);
        });
    }

    fn defined_type(&mut self, defined: &DefinedType) {
        match &defined.definition {
            Definition::Alias(target) => {
                self.numbers([0]);
                self.ty(target);
            }
            Definition::Select(members) => {
                self.numbers([1]);
                self.list(members, Self::ty);
            }
            Definition::Enumeration(items) => {
                self.numbers([2]);
                self.list(items, Self::bytes);
            }
        }
    }

    fn attribute(&mut self, attribute: &Attribute) {
        self.entity_id(&attribute.owner);
        self.ty(&attribute.ty);
        self.numbers([attribute.optional.into()]);
        match attribute.kind {
            AttributeKind::Explicit => self.numbers([0]),
            AttributeKind::Derived(None) => self.numbers([1]),
            AttributeKind::Derived(Some(backing)) => {
                self.numbers([2]);
                self.backing(&backing);
            }
            AttributeKind::Inverse(None) => self.numbers([3]),
            AttributeKind::Inverse(Some((user, link))) => self.numbers([4, user.0, link.0]),
        }
    }
}

/// With `STEPMAP_REPACK` set, it writes the packed files, which the next build then holds.
#[test]
fn the_built_in_dictionaries_are_the_compact_ones_packed() {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join("dictionaries");
    for builtin in Builtin::ALL {
        let path = folder.join(builtin.name());
        let compact = Dictionary::open(path.with_extension("txt")).unwrap();
        if std::env::var_os("STEPMAP_REPACK").is_some() {
            std::fs::write(path.with_extension("bin"), pack(&compact)).unwrap();
            continue;
        }
        let unpacked = builtin.dictionary();
        assert!(
            pack(&unpacked) == pack(&compact) && unpacked.to_compact() == compact.to_compact(),
            "{builtin:?} is out of date: run this test with STEPMAP_REPACK=1"
        );
        for id in compact.entities() {
            assert_eq!(unpacked.entity_named(compact.entity(id).name()), Some(id));
        }
    }
}
