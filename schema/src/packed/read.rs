//! Unpacks records. The bytes are compiled in and tested, so nothing here checks them.

use std::sync::OnceLock;

use super::table::Record;
use super::{AGGREGATE_KINDS, OPERATORS, SIMPLE_TYPES, Table};
use crate::combination::Constraint;
use crate::model::Redeclaration;
use crate::{
    Aggregate, Attribute, AttributeId, AttributeKind, Backing, DefinedType, Definition, Dictionary,
    Entity, EntityId, Named, Type, TypeId,
};

pub(crate) fn dictionary(bytes: &'static [u8]) -> Dictionary {
    let reader = &mut Reader(bytes);
    Dictionary {
        entities: reader.table(),
        types: reader.table(),
        attributes: reader.table(),
        name: reader.text(),
        backings: reader.list(Reader::backing),
        ..Dictionary::empty()
    }
}

/// The bytes that are still to be read.
pub(crate) struct Reader(pub(super) &'static [u8]);

impl Reader {
    /// Seven bits to a byte, the lowest first. The top bit says that more follow.
    fn number(&mut self) -> u32 {
        let (mut number, mut shift) = (0, 0);
        loop {
            let byte = self.0[0];
            self.0 = &self.0[1..];
            number |= u32::from(byte & 0x7F) << shift;
            if byte < 0x80 {
                return number;
            }
            shift += 7;
        }
    }

    fn flag(&mut self) -> bool {
        self.number() != 0
    }

    pub(super) fn bytes(&mut self) -> &'static [u8] {
        let length = self.number() as usize;
        let bytes;
        (bytes, self.0) = self.0.split_at(length);
        bytes
    }

    fn text(&mut self) -> String {
        String::from_utf8_lossy(self.bytes()).into_owned()
    }

    fn list<T>(&mut self, member: fn(&mut Self) -> T) -> Vec<T> {
        let count = self.number() as usize;
        let mut members = Vec::with_capacity(count);
        for _ in 0..count {
            members.push(member(self));
        }
        members
    }

    fn table<T: Record>(&mut self) -> Table<T> {
        Table::packed(self.bytes().as_chunks().0, self.bytes())
    }

    fn entity_id(&mut self) -> EntityId {
        EntityId(self.number())
    }

    fn attribute_id(&mut self) -> AttributeId {
        AttributeId(self.number())
    }

    fn backing(&mut self) -> Backing {
        Backing {
            entity: self.entity_id(),
            link: self.attribute_id(),
            value: self.attribute_id(),
        }
    }

    fn ty(&mut self) -> Type {
        match self.number() {
            0 => Type::Named(Named::Entity(self.entity_id())),
            1 => Type::Named(Named::Type(TypeId(self.number()))),
            2 => Type::Opaque(self.text()),
            3 => Type::Aggregate(Box::new(Aggregate {
                kind: AGGREGATE_KINDS[self.number() as usize],
                lower: self.number(),
                upper: self.flag().then(|| self.number()),
                unique: self.flag(),
                optional_members: self.flag(),
                member: self.ty(),
            })),
            _ => SIMPLE_TYPES[self.number() as usize].clone(),
        }
    }

    fn constraint(&mut self) -> Constraint<EntityId> {
        if self.flag() {
            let operator = OPERATORS[self.number() as usize];
            Constraint::Group(operator, self.list(Self::constraint))
        } else {
            Constraint::Subtype(self.entity_id())
        }
    }

    fn redeclaration(&mut self) -> Redeclaration {
        Redeclaration {
            attribute: self.attribute_id(),
            ty: self.ty(),
            optional: self.flag(),
            derived: self.flag(),
            is_self: self.flag(),
            renamed: self.flag().then(|| self.text()),
        }
    }
}

impl Record for Entity {
    fn name(&self) -> &str {
        &self.name
    }

    fn unpack(reader: &mut Reader) -> Self {
        Self {
            name: reader.text(),
            supertypes: reader.list(Reader::entity_id),
            subtypes: reader.list(Reader::entity_id),
            opaque_supertypes: reader.list(Reader::text),
            ancestors: reader.list(Reader::entity_id),
            is_abstract: reader.flag(),
            constraints: reader.list(Reader::constraint),
            attributes: reader.list(Reader::attribute_id),
            redeclarations: reader.list(Reader::redeclaration),
            all_text: OnceLock::new(),
        }
    }
}

impl Record for DefinedType {
    fn name(&self) -> &str {
        &self.name
    }

    fn unpack(reader: &mut Reader) -> Self {
        Self {
            name: reader.text(),
            definition: match reader.number() {
                0 => Definition::Alias(reader.ty()),
                1 => Definition::Select(reader.list(Reader::ty)),
                _ => Definition::Enumeration(reader.list(Reader::text)),
            },
            flattened: OnceLock::new(),
        }
    }
}

impl Record for Attribute {
    fn name(&self) -> &str {
        &self.name
    }

    fn unpack(reader: &mut Reader) -> Self {
        Self {
            name: reader.text(),
            owner: reader.entity_id(),
            ty: reader.ty(),
            optional: reader.flag(),
            kind: match reader.number() {
                0 => AttributeKind::Explicit,
                1 => AttributeKind::Derived(None),
                2 => AttributeKind::Derived(Some(reader.backing())),
                3 => AttributeKind::Inverse(None),
                _ => AttributeKind::Inverse(Some((reader.entity_id(), reader.attribute_id()))),
            },
        }
    }
}
