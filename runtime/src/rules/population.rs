//! A graph's instances as EXPRESS values. Rules read the same attributes again and again, so
//! each is parsed once, here, together with who uses whom.

use std::sync::Arc;

use foldhash::HashMap;
use stepmap_schema::{AttributeId, Dictionary, EntityId, Named, Type};

use super::aggregate::{Aggregate, Form};
use super::kinds::{KindId, Kinds};
use super::value::{Data, Logical, Member, Value};
use crate::{Graph, Id, Value as Stored};

/// One reference to an instance.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Usage {
    /// `None` for a parameter that the schema does not know.
    pub attribute: Option<AttributeId>,
    pub user: Member,
}

pub(super) struct Population {
    /// Ascending, so that a member is the position of its id.
    ids: Vec<Id>,
    instances: Vec<(KindId, Box<[Value]>)>,
    /// For each instance, sorted.
    uses: Vec<Vec<Usage>>,
    extents: Vec<Vec<Member>>,
    weight: u64,
}

impl Population {
    pub fn load(graph: &Graph, kinds: &mut Kinds) -> Self {
        let dictionary = graph.dictionary();
        let ids: Vec<Id> = graph.ids().collect();
        let mut loader = Loader {
            dictionary,
            ids: &ids,
            texts: HashMap::default(),
        };
        let mut instances = Vec::with_capacity(ids.len());
        let mut uses = vec![Vec::new(); ids.len()];
        let mut extents = vec![Vec::new(); dictionary.entities().len()];
        let mut weight = 0;
        for (&id, user) in ids.iter().zip(0..) {
            let kind_id = kinds.of(graph.leaves(id), dictionary);
            let kind = kinds.get(kind_id);
            kind.entities
                .iter()
                .for_each(|entity| extents[entity.index()].push(user));
            let mut values = vec![Value::UNSET; kind.stored.len()];
            for slot in graph.slots(id) {
                if let (Some(stored), Some(position)) = (
                    graph.value(id, slot.attribute),
                    kind.position(slot.attribute),
                ) {
                    let value = loader.value(stored.to_value(), &slot.types[0]);
                    let usage = Usage {
                        attribute: Some(slot.attribute),
                        user,
                    };
                    value.for_each_instance(&mut |used| uses[used as usize].push(usage));
                    weight += 1 + u64::from(value.size().weight);
                    values[position] = value;
                }
            }
            let unknown = graph
                .referrers(id)
                .filter(|(_, attribute)| attribute.is_none());
            let unknown = unknown.filter_map(|(from, _)| loader.member(from));
            uses[user as usize].extend(unknown.map(|user| Usage {
                attribute: None,
                user,
            }));
            instances.push((kind_id, values.into()));
        }
        uses.iter_mut()
            .for_each(|uses: &mut Vec<Usage>| uses.sort_unstable());
        Self {
            weight: weight + ids.len() as u64,
            ids,
            instances,
            uses,
            extents,
        }
    }

    pub fn members(&self) -> std::ops::Range<Member> {
        0..self.ids.len() as Member
    }

    pub fn id(&self, member: Member) -> Id {
        self.ids[member as usize]
    }

    /// The number of instances and of values in them, by which limits grow.
    pub fn weight(&self) -> u64 {
        self.weight
    }

    pub fn instance(&self, member: Member) -> (KindId, &[Value]) {
        let (kind, values) = &self.instances[member as usize];
        (*kind, values)
    }

    /// The kind and stored values of an instance or of a constructed entity value.
    #[inline]
    pub fn entity<'v>(&'v self, value: &'v Value) -> Option<(KindId, &'v [Value])> {
        match &value.data {
            Data::Instance(member) => Some(self.instance(*member)),
            Data::Constructed(entity) => Some((entity.kind, &entity.values)),
            _ => None,
        }
    }

    pub fn extent(&self, entity: EntityId) -> &[Member] {
        &self.extents[entity.index()]
    }

    pub fn uses(&self, member: Member) -> &[Usage] {
        &self.uses[member as usize]
    }

    pub fn uses_as(&self, member: Member, attribute: AttributeId) -> &[Usage] {
        let uses = self.uses(member);
        let uses = &uses[uses.partition_point(|usage| usage.attribute < Some(attribute))..];
        &uses[..uses.partition_point(|usage| usage.attribute == Some(attribute))]
    }
}

struct Loader<'l> {
    dictionary: &'l Dictionary,
    ids: &'l [Id],
    /// Names repeat throughout a file, so each is kept once.
    texts: HashMap<String, Arc<String>>,
}

impl Loader<'_> {
    fn member(&self, id: Id) -> Option<Member> {
        self.ids
            .binary_search(&id)
            .ok()
            .map(|position| position as Member)
    }

    fn shared(&mut self, text: String) -> Arc<String> {
        Arc::clone(
            self.texts
                .entry(text)
                .or_insert_with_key(|text| Arc::new(text.clone())),
        )
    }

    /// A value that does not fit its type is a finding of structure, and is taken as it stands.
    fn value(&mut self, stored: Stored, ty: &Type) -> Value {
        let underlying = self.dictionary.underlying(ty);
        let data = match (stored, underlying) {
            (Stored::Ref(id), _) => return self.member(id).map_or(Value::UNSET, Value::instance),
            (Stored::Typed(name, inner), _) => {
                let named = self.dictionary.lookup(&name).map(Type::Named);
                return Value {
                    is_selected: true,
                    ..self.value(*inner, named.as_ref().unwrap_or(ty))
                };
            }
            (Stored::Unset | Stored::Derived, _) => return Value::UNSET,
            (Stored::Integer(whole), Type::Real) => Data::Real(whole as f64),
            (Stored::Integer(whole), _) => Data::Integer(whole),
            (Stored::Real(real), Type::Integer) if real as i64 as f64 == real => {
                Data::Integer(real as i64)
            }
            (Stored::Real(real), _) => Data::Real(real),
            (Stored::Text(text), _) => Data::String(self.shared(text)),
            (Stored::Binary(digits), _) => Data::Binary(Arc::new(bits(&digits))),
            (Stored::Enumeration(name), Type::Boolean | Type::Logical) => {
                Data::Logical(match &*name {
                    "t" => Logical::True,
                    "f" => Logical::False,
                    _ => Logical::Unknown,
                })
            }
            (Stored::Enumeration(name), _) => Data::Enumeration(self.shared(name)),
            (Stored::List(members), _) => {
                let (form, member_type) = match underlying {
                    Type::Aggregate(aggregate) => (Form::declared(aggregate), &aggregate.member),
                    _ => (Form::default(), ty),
                };
                let members = members
                    .into_iter()
                    .map(|member| self.value(member, member_type));
                Data::Aggregate(Arc::new(Aggregate::new(form, members.collect())))
            }
        };
        Value::typed(
            data,
            if let Type::Named(Named::Type(id)) = ty {
                Some(*id)
            } else {
                None
            },
        )
    }
}

/// The first hexadecimal digit says how many of the following bits are padding.
fn bits(digits: &str) -> String {
    let mut digits = digits.chars().filter_map(|digit| digit.to_digit(16));
    let padding = digits.next().unwrap_or(0) as usize;
    let bits = digits.flat_map(|digit| {
        (0..4)
            .rev()
            .map(move |bit| if digit >> bit & 1 == 1 { '1' } else { '0' })
    });
    bits.skip(padding).collect()
}
