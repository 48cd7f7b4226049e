//! Writes a dictionary in the compact format.

use super::{FORMAT, OPERATORS, VERSIONS};
use crate::combination::Constraint;
use crate::{
    AggregateKind, Attribute, AttributeKind, Definition, Dictionary, Entity, EntityId, Type,
};

struct Writer<'d> {
    dictionary: &'d Dictionary,
    text: String,
    has_opaque_names: bool,
}

pub(crate) fn write(dictionary: &Dictionary) -> String {
    let restates_as_self = |entity: &Entity| entity.redeclarations.iter().any(|it| it.is_self);
    let has_self = dictionary.entities.iter().any(restates_as_self);
    let mut writer = Writer {
        dictionary,
        text: format!("{FORMAT} {}", VERSIONS[usize::from(has_self)]),
        has_opaque_names: false,
    };
    writer.line("schema", dictionary.name());
    for ty in dictionary.types.iter() {
        match &ty.definition {
            Definition::Alias(target) => {
                writer.line("type", &ty.name);
                writer.ty(target);
            }
            Definition::Select(members) => {
                writer.line("select", &ty.name);
                for member in members {
                    writer.ty(member);
                }
            }
            Definition::Enumeration(items) => {
                writer.line("enumeration", &ty.name);
                for item in items {
                    writer.word(item);
                }
            }
        }
    }
    for entity in dictionary.entities.iter() {
        writer.entity(entity);
    }
    writer.line(
        "end",
        if writer.has_opaque_names {
            "partial"
        } else {
            "complete"
        },
    );
    writer.text + "\n"
}

impl Writer<'_> {
    fn line(&mut self, keyword: &str, first: &str) {
        self.text.push('\n');
        self.text.push_str(keyword);
        self.word(first);
    }

    fn word(&mut self, word: &str) {
        self.text.push(' ');
        self.text.push_str(word);
    }

    fn flag(&mut self, word: &str, is_set: bool) {
        if is_set {
            self.word(word);
        }
    }

    fn entity(&mut self, entity: &Entity) {
        let dictionary = self.dictionary;
        self.line(
            if entity.is_abstract {
                "abstract"
            } else {
                "entity"
            },
            &entity.name,
        );
        for &id in &entity.supertypes {
            self.word(dictionary.entity(id).name());
        }
        for name in &entity.opaque_supertypes {
            self.word(name);
        }
        self.has_opaque_names |= !entity.opaque_supertypes.is_empty();
        for constraint in &entity.constraints {
            self.text.push_str("\n subtypes");
            self.constraint(constraint);
        }
        for &id in &entity.attributes {
            self.attribute(dictionary.attribute(id));
        }
        for redeclaration in &entity.redeclarations {
            let original = dictionary.attribute(redeclaration.attribute);
            let keyword = if redeclaration.is_self {
                " reself"
            } else if redeclaration.derived {
                " rederive"
            } else {
                " redeclare"
            };
            self.line(keyword, dictionary.entity(original.owner).name());
            self.word(&original.name);
            self.flag("optional", redeclaration.optional);
            self.ty(&redeclaration.ty);
            if let Some(name) = &redeclaration.renamed {
                self.word(name);
            }
        }
    }

    fn attribute(&mut self, attribute: &Attribute) {
        let dictionary = self.dictionary;
        let keyword = match attribute.kind {
            AttributeKind::Explicit => " has",
            AttributeKind::Derived(_) => " derive",
            AttributeKind::Inverse(_) => " inverse",
        };
        self.line(keyword, &attribute.name);
        self.flag("optional", attribute.optional);
        self.ty(&attribute.ty);
        match attribute.kind {
            AttributeKind::Derived(Some(backing)) => {
                self.word(dictionary.entity(backing.entity).name());
                self.word(dictionary.attribute(backing.link).name());
                self.word(dictionary.attribute(backing.value).name());
            }
            AttributeKind::Inverse(Some((_, id))) => {
                let inverted = dictionary.attribute(id);
                self.word(dictionary.entity(inverted.owner).name());
                self.word(&inverted.name);
            }
            AttributeKind::Inverse(None) => {
                self.word("? ?");
                self.has_opaque_names = true;
            }
            _ => {}
        }
    }

    fn constraint(&mut self, constraint: &Constraint<EntityId>) {
        match constraint {
            Constraint::Subtype(id) => self.word(self.dictionary.entity(*id).name()),
            Constraint::Group(operator, operands) => {
                for (known, word) in &OPERATORS {
                    self.flag(word, known == operator);
                }
                for operand in operands {
                    self.constraint(operand);
                }
                self.word(")");
            }
        }
    }

    fn ty(&mut self, ty: &Type) {
        match ty {
            Type::String => self.word("string"),
            Type::Integer => self.word("integer"),
            Type::Real => self.word("real"),
            Type::Number => self.word("number"),
            Type::Boolean => self.word("boolean"),
            Type::Logical => self.word("logical"),
            Type::Binary => self.word("binary"),
            Type::Named(named) => self.word(self.dictionary.name_of(*named)),
            Type::Opaque(name) => {
                self.word(name);
                self.has_opaque_names = true;
            }
            Type::Aggregate(aggregate) => {
                self.word(match aggregate.kind {
                    AggregateKind::Set => "set",
                    AggregateKind::Bag => "bag",
                    AggregateKind::List => "list",
                    AggregateKind::Array => "array",
                });
                self.word(&aggregate.lower.to_string());
                self.word(
                    &aggregate
                        .upper
                        .map_or("?".to_owned(), |upper| upper.to_string()),
                );
                self.flag("optional", aggregate.optional_members);
                self.flag(
                    "unique",
                    aggregate.unique && aggregate.kind != AggregateKind::Set,
                );
                self.ty(&aggregate.member);
            }
        }
    }
}
