//! Real files use a small part of a protocol. A made-up population with every entity in it
//! reaches the rules and functions of the rest.

use stepmap::validate::Rules;
use stepmap::{Dictionary, Id, Value};
use stepmap_schema::{Definition, EntityId, Named, Type};

use crate::graph;
use crate::support::{Random, corpus};

struct Sampler<'d> {
    dictionary: &'d Dictionary,
    /// The entity of each instance, from `#1` on.
    instances: Vec<EntityId>,
    random: Random,
}

impl Sampler<'_> {
    /// A value of `ty`. It refers only to instances before `user`, so that there is no cycle.
    fn value(&mut self, ty: &Type, user: usize, depth: usize) -> Value {
        let dictionary = self.dictionary;
        match dictionary.underlying(ty) {
            Type::String => (*self.random.pick(&["", "a", "version"])).into(),
            Type::Integer => Value::Integer(1 + self.random.below(3) as i64),
            Type::Real | Type::Number => Value::Real(self.random.below(4) as f64),
            Type::Boolean | Type::Logical => {
                Value::enumeration(self.random.pick::<&str>(&["t", "f"]))
            }
            Type::Aggregate(aggregate) if depth < 4 => {
                let count = (aggregate.lower + self.random.below(2) as u32)
                    .max(1)
                    .min(aggregate.upper.unwrap_or(9));
                let members = (0..count).map(|_| self.value(&aggregate.member, user, depth + 1));
                Value::List(members.filter(|member| *member != Value::Unset).collect())
            }
            Type::Named(Named::Type(id)) => match dictionary.defined_type(*id).definition() {
                Definition::Enumeration(items) => {
                    Value::enumeration(self.random.pick::<String>(items))
                }
                _ => match dictionary.select_members(*id) {
                    [] => Value::Unset,
                    members => match *self.random.pick(members) {
                        Named::Entity(_) => self.reference(ty, user),
                        named => Value::typed(
                            dictionary.name_of(named),
                            self.value(&Type::Named(named), user, depth + 1),
                        ),
                    },
                },
            },
            _ => self.reference(ty, user),
        }
    }

    fn reference(&mut self, ty: &Type, user: usize) -> Value {
        let start = self.random.below(user + 1);
        let found = (start..user)
            .chain(0..start)
            .find(|&at| self.dictionary.admits(ty, self.instances[at]));
        found.map_or(Value::Unset, |at| Id::new(at as u64 + 1).into())
    }
}

/// Each entity that can stand alone, `rounds` times over.
fn population(dictionary: &Dictionary, rounds: usize) -> String {
    let alone: Vec<_> = dictionary
        .entities()
        .filter(|&id| dictionary.check_combination(&[id]).is_ok())
        .collect();
    let mut sampler = Sampler {
        dictionary,
        instances: alone.repeat(rounds),
        random: Random(1),
    };
    let mut data = String::new();
    for (at, entity) in sampler.instances.clone().into_iter().enumerate() {
        let slots = dictionary.slots(&[entity]).into_iter();
        let values = slots.map(|slot| {
            if slot.derived {
                Value::Derived
            } else {
                sampler.value(&slot.types[0], at, 0)
            }
        });
        data += &format!(
            "#{}={}{};\n",
            at + 1,
            dictionary.entity(entity).name(),
            Value::List(values.collect())
        );
    }
    data
}

#[test]
#[ignore = "needs STEPMAP_CORPUS"]
fn only_endless_recursion_keeps_a_rule_from_being_evaluated() {
    for schema in [
        "ap203-aim",
        "ap203e2-mim",
        "ap210wd-aim",
        "ap214e3-aim",
        "ap238e3-aim",
        "ap242e1-mim",
    ] {
        let rules = Rules::open(corpus(&format!("schemas/{schema}.exp"))).unwrap();
        let dictionary = rules.dictionary();
        let report = rules.check(&graph(dictionary.clone(), &population(&dictionary, 3)));
        assert!(report.by_rule().count() > 200, "{schema}");
        // A few functions never end on data that is as senseless as this.
        let is_endless =
            |cause: &str| cause.contains("never ends") || cause.contains("levels deep");
        let other: Vec<_> = report
            .unevaluated()
            .iter()
            .filter(|entry| !is_endless(entry.message()))
            .collect();
        assert!(
            other.is_empty() && report.unevaluated().len() < 10,
            "{schema}: {:#?}",
            report.unevaluated()
        );
    }
}
