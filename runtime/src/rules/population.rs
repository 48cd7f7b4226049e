//! A graph's instances as EXPRESS values. Rules read the same attributes again and again, so
//! each is parsed once, here, together with who uses whom.

use std::sync::Arc;

use foldhash::HashMap;
use stepmap_schema::{AttributeId, Dictionary, EntityId, Named, Type};

use super::aggregate::{Aggregate, Form, Members};
use super::kinds::{KindId, Kinds};
use super::program::Role;
use super::value::{Data, Logical, Member, Typing, Value};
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
    kinds: Vec<KindId>,
    /// For each instance, in the order of its kind's stored attributes.
    values: Rows<Value>,
    /// For each instance, sorted.
    uses: Rows<Usage>,
    extents: Vec<Vec<Member>>,
    weight: u64,
}

/// A list for each member, all in one allocation.
struct Rows<T> {
    items: Vec<T>,
    /// The row of member `m` is `items[bounds[m]..bounds[m + 1]]`.
    bounds: Vec<usize>,
}

impl<T> Rows<T> {
    #[inline]
    fn of(&self, member: Member) -> &[T] {
        &self.items[self.bounds[member as usize]..self.bounds[member as usize + 1]]
    }
}

impl Rows<Usage> {
    /// Sorts `references`, each an instance and a use of it, by counting.
    fn of_uses(members: usize, references: &[(Member, Usage)]) -> Self {
        let mut bounds = vec![0; members + 1];
        references
            .iter()
            .for_each(|&(used, _)| bounds[used as usize] += 1);
        for member in 0..members {
            bounds[member + 1] += bounds[member];
        }
        // Filling each row from its back turns its end into its start.
        let mut items: Vec<Usage> = references.iter().map(|&(_, usage)| usage).collect();
        for &(used, usage) in references.iter().rev() {
            bounds[used as usize] -= 1;
            items[bounds[used as usize]] = usage;
        }
        bounds
            .windows(2)
            .for_each(|row| items[row[0]..row[1]].sort_unstable());
        Self { items, bounds }
    }
}

impl Population {
    pub fn load(graph: &Graph, kinds: &mut Kinds) -> Self {
        let dictionary = graph.dictionary();
        let ids: Vec<Id> = graph.ids().collect();
        let mut loader = Loader {
            dictionary,
            ids: &ids,
            texts: HashMap::default(),
            empty_text: Arc::default(),
        };
        let kind_ids: Vec<KindId> = ids
            .iter()
            .map(|&id| kinds.of(graph.leaves(id), dictionary))
            .collect();
        let mut bounds = vec![0];
        for &kind in &kind_ids {
            bounds.push(bounds[bounds.len() - 1] + kinds.get(kind).stored.len());
        }
        let mut items = vec![Value::UNSET; bounds[ids.len()]];
        let mut references = loader.unknown_references(graph);
        let mut extents = vec![Vec::new(); dictionary.entities().len()];
        let mut weight = ids.len() as u64;
        for (&id, user) in ids.iter().zip(0..) {
            let kind = kinds.get(kind_ids[user as usize]);
            kind.entities
                .iter()
                .for_each(|entity| extents[entity.index()].push(user));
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
                    value.for_each_instance(&mut |used| references.push((used, usage)));
                    weight += 1 + u64::from(value.size().weight);
                    items[bounds[user as usize] + position] = value;
                }
            }
        }
        Self {
            kinds: kind_ids,
            values: Rows { items, bounds },
            uses: Rows::of_uses(ids.len(), &references),
            ids,
            extents,
            weight,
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

    #[inline]
    pub fn kind(&self, member: Member) -> KindId {
        self.kinds[member as usize]
    }

    #[inline]
    pub fn instance(&self, member: Member) -> (KindId, &[Value]) {
        (self.kind(member), self.values.of(member))
    }

    /// The kind of an instance or of a constructed entity value.
    #[inline]
    pub fn kind_of(&self, value: &Value) -> Option<KindId> {
        match &value.data {
            Data::Instance(member) => Some(self.kind(*member)),
            Data::Constructed(entity) => Some(entity.kind),
            _ => None,
        }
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

    #[inline]
    pub fn uses(&self, member: Member) -> &[Usage] {
        self.uses.of(member)
    }

    /// The uses that `USEDIN` may find in this role.
    #[inline]
    pub fn uses_in(&self, member: Member, role: Role) -> &[Usage] {
        match role {
            Role::Any => self.uses(member),
            Role::Of(_, attribute) => self.uses_as(member, attribute),
            Role::Unknown => &[],
        }
    }

    #[inline]
    pub fn uses_as(&self, member: Member, attribute: AttributeId) -> &[Usage] {
        let uses = self.uses(member);
        if let [only] = uses {
            return if only.attribute == Some(attribute) {
                uses
            } else {
                &[]
            };
        }
        let uses = &uses[uses.partition_point(|usage| usage.attribute < Some(attribute))..];
        &uses[..uses.partition_point(|usage| usage.attribute == Some(attribute))]
    }
}

struct Loader<'l> {
    dictionary: &'l Dictionary,
    ids: &'l [Id],
    /// Names repeat throughout a file, so each is kept once.
    texts: HashMap<String, Arc<String>>,
    /// The name of nearly all geometry.
    empty_text: Arc<String>,
}

impl Loader<'_> {
    fn member(&self, id: Id) -> Option<Member> {
        self.ids
            .binary_search(&id)
            .ok()
            .map(|position| position as Member)
    }

    /// The references from parameters that the schema does not know. Few files have any.
    fn unknown_references(&self, graph: &Graph) -> Vec<(Member, Usage)> {
        let mut references = Vec::new();
        if self.ids.iter().all(|&id| graph.defects(id).is_empty()) {
            return references;
        }
        for (&id, used) in self.ids.iter().zip(0..) {
            let unknown = graph
                .referrers(id)
                .filter(|(_, attribute)| attribute.is_none());
            let users = unknown.filter_map(|(from, _)| self.member(from));
            references.extend(users.map(|user| {
                (
                    used,
                    Usage {
                        attribute: None,
                        user,
                    },
                )
            }));
        }
        references
    }

    fn shared(&mut self, text: String) -> Arc<String> {
        if text.is_empty() {
            return Arc::clone(&self.empty_text);
        }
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
                let value = self.value(*inner, named.as_ref().unwrap_or(ty));
                return Value {
                    typing: Typing::new(value.ty(), true),
                    ..value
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
                let mut values = Members::with_capacity(members.len());
                values.extend(members);
                Data::Aggregate(Arc::new(Aggregate::new(form, values)))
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
