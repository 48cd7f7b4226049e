//! `TYPEOF`: the names of all types that a value belongs to, selects included.

use foldhash::HashSet;
use stepmap_schema::{AggregateKind, Named};

use super::Machine;
use crate::rules::aggregate::{Aggregate, Form, Members};
use crate::rules::value::{Data, Logical, Value};

impl Machine<'_> {
    pub(super) fn type_of(&mut self, value: &Value) -> Value {
        if let Some((kind, _)) = self.population.entity(value) {
            if let Some(known) = self.caches.entity_type_names.get(&kind) {
                return known.clone();
            }
            let entities = self
                .kinds
                .get(kind)
                .entities
                .iter()
                .copied()
                .map(Named::Entity);
            let names = self.type_names(&[], entities.collect());
            self.caches.entity_type_names.insert(kind, names.clone());
            return names;
        }
        let key = (simple_names(&value.data), value.ty());
        if let Some(known) = self.caches.value_type_names.get(&key) {
            return known.clone();
        }
        let aliases = value
            .ty()
            .into_iter()
            .flat_map(|id| self.dictionary.aliases(Named::Type(id)));
        let types = aliases.filter(|named| matches!(named, Named::Type(_)));
        let names = self.type_names(key.0, types.collect());
        self.caches.value_type_names.insert(key, names.clone());
        names
    }

    fn type_names(&self, simple: &[&str], mut pending: Vec<Named>) -> Value {
        let mut names: Members = simple.iter().copied().map(Value::string).collect();
        let mut seen = HashSet::default();
        while let Some(named) = pending.pop() {
            if seen.insert(named) {
                names.push(Value::string(match named {
                    Named::Entity(id) => &self.program.entities[id.index()].qualified_name,
                    Named::Type(id) => &self.program.types[id.index()].qualified_name,
                }));
                pending.extend(
                    self.program
                        .holders
                        .get(&named)
                        .into_iter()
                        .flatten()
                        .copied()
                        .map(Named::Type),
                );
            }
        }
        Aggregate::new(Form::of(AggregateKind::Set), names).into()
    }
}

fn simple_names(data: &Data) -> &'static [&'static str] {
    match data {
        Data::Logical(Logical::Unknown) => &["LOGICAL"],
        Data::Logical(_) => &["BOOLEAN", "LOGICAL"],
        Data::Integer(_) => &["INTEGER", "REAL", "NUMBER"],
        Data::Real(_) => &["REAL", "NUMBER"],
        Data::String(_) => &["STRING"],
        Data::Binary(_) => &["BINARY"],
        Data::Aggregate(aggregate) => match aggregate.form.kind {
            Some(AggregateKind::Set) => &["SET", "BAG"],
            Some(AggregateKind::Bag) => &["BAG"],
            Some(AggregateKind::Array) => &["ARRAY"],
            Some(AggregateKind::List) | None => &["LIST"],
        },
        Data::Unset | Data::Enumeration(_) | Data::Instance(_) | Data::Constructed(_) => &[],
    }
}
