//! Puts one value into one attribute, or takes it out. Nothing is overwritten but a blank.

use stepmap_schema::{AttributeId, CollectVec, Dictionary, Named, Type};

use super::draft::Draft;
use super::refusal;
use crate::graph::ValueRef;
use crate::object::read::describe;
use crate::object::symbol::{Attribute, Part};
use crate::{Error, ErrorKind, Id, Result, Value};

impl Draft<'_> {
    pub(in crate::object) fn store(
        &mut self,
        at: Id,
        attribute: &'static Attribute,
        value: Value,
    ) -> Result<()> {
        let id = attribute.require(self.graph.dictionary())?;
        let left = match (attribute.part, attribute.wrapper) {
            (Part::Whole | Part::Each, None) if self.is_new(at) => {
                self.graph.fill(at, id, attribute.part == Part::Each, value)
            }
            _ => Some(value),
        };
        left.map_or(Ok(()), |value| {
            self.store_anywhere(at, attribute, id, value)
        })
    }

    #[inline(never)]
    fn store_anywhere(
        &mut self,
        at: Id,
        attribute: &'static Attribute,
        id: AttributeId,
        value: Value,
    ) -> Result<()> {
        let schema = self.graph.dictionary();
        let Some(slot) = self.graph.slot(at, id).filter(|slot| !slot.derived) else {
            return Err(Error::new(
                ErrorKind::Schema,
                format!("{} stores no {attribute}", describe(self.graph, at)),
            )
            .with_code("not-stored"));
        };
        let (list_wrapper, mut value, is_set) =
            match (attribute.part, schema.underlying(&slot.types[0])) {
                (Part::Whole, ty) => (None, wrapped(schema, attribute.wrapper, ty, value), false),
                (_, Type::Aggregate(aggregate)) => (
                    None,
                    wrapped(
                        schema,
                        attribute.wrapper,
                        schema.underlying(&aggregate.member),
                        value,
                    ),
                    aggregate.unique,
                ),
                (_, select) => (
                    attribute
                        .wrapper
                        .or_else(|| first_member(schema, select))
                        .map(str::to_owned),
                    value,
                    false,
                ),
            };
        let is_whole_text = attribute.part == Part::Whole
            && matches!(schema.underlying(&slot.types[0]), Type::String);
        self.graph.spell_as_declared(&mut value, slot);
        let added = (!self.is_new(at)).then(|| match value {
            // Only an aggregate's new member is looked at again, so a whole text needs no copy.
            Value::Text(_) if is_whole_text => Value::Text(String::new()),
            _ => value.clone(),
        });
        match attribute.part {
            Part::Whole => {
                // An update may have emptied a list, where the select now gets a single value.
                if let Some(old) = self
                    .graph
                    .value(at, id)
                    .filter(|_| !super::finish::is_empty(self.graph, at, id))
                    && !self.may_replace(at, attribute, &old.to_value(), &value)?
                {
                    return Ok(());
                }
                self.graph.put(at, id, value);
            }
            Part::Each if matches!(value, Value::Ref(member) if is_set && self.graph.holds(at, id, member)) =>
            {
                return Ok(());
            }
            Part::Each | Part::Nested => {
                if let Some(wrapper) = list_wrapper.filter(|_| self.graph.member_count(at, id) == 0)
                {
                    // The select may hold a single value already, which the list must not replace.
                    let old = self
                        .graph
                        .value(at, id)
                        .filter(|old| old.untyped().members().is_none());
                    self.may_replace(
                        at,
                        attribute,
                        &old.map_or(Value::Unset, |old| old.to_value()),
                        &Value::List(vec![value.clone()]),
                    )?;
                    self.graph
                        .put(at, id, Value::typed(&wrapper, Value::List(Vec::new())));
                }
                self.graph.push_member(at, id, value);
            }
            Part::Nth(index) => {
                let mut members = self.members(at, id);
                members.resize(members.len().max(index as usize + 1), Value::Unset);
                if !self.may_replace(at, attribute, &members[index as usize], &value)? {
                    return Ok(());
                }
                members[index as usize] = value;
                let list = Value::List(members);
                self.graph.put(
                    at,
                    id,
                    list_wrapper.map_or(list.clone(), |wrapper| Value::typed(&wrapper, list)),
                );
            }
        }
        if added.is_some() {
            self.touched.push((at, id, added));
        }
        Ok(())
    }

    /// Whether `new` has to replace `old`. It is an error if that would lose a value.
    fn may_replace(&self, at: Id, attribute: &Attribute, old: &Value, new: &Value) -> Result<bool> {
        match old {
            _ if old == new => Ok(false),
            Value::Unset => Ok(true),
            Value::Text(text) if text.is_empty() => Ok(true),
            _ if self.is_new(at) => Err(refusal(
                "two-values",
                format!("{attribute} would have to be both {old} and {new}"),
            )),
            _ => Err(refusal(
                "two-values",
                format!(
                    "{attribute} of {} is {old} already, and cannot be {new} too",
                    describe(self.graph, at)
                ),
            )),
        }
    }

    pub(super) fn members(&self, at: Id, attribute: AttributeId) -> Vec<Value> {
        let members = self
            .graph
            .value(at, attribute)
            .and_then(|value| value.untyped().members());
        members.map_or(Vec::new(), |members| {
            members.map(ValueRef::to_value).collect_vec()
        })
    }

    /// Takes a value out of an attribute; from an aggregate, the given member.
    pub(super) fn remove_value(&mut self, at: Id, attribute: &Attribute, member: Option<&Value>) {
        let Some(id) = attribute.find(self.graph.dictionary()) else {
            return;
        };
        match (attribute.part, member) {
            (Part::Each, Some(member)) => self.graph.remove_member(at, id, member),
            (Part::Nth(index), _) => self.edit_members(at, id, &|members| {
                if let Some(member) = members.get_mut(index as usize) {
                    *member = Value::Unset;
                }
            }),
            _ => self.graph.put(at, id, Value::Unset),
        }
        self.touched.push((at, id, None));
    }

    /// Changes the members of an aggregate, inside its wrapper if it has one.
    pub(super) fn edit_members(
        &mut self,
        at: Id,
        attribute: AttributeId,
        edit: &dyn Fn(&mut [Value]),
    ) {
        let mut members = self.members(at, attribute);
        edit(&mut members);
        let wrapper = self
            .graph
            .value(at, attribute)
            .and_then(|value| value.typed())
            .map(|(name, _)| name.into_owned());
        let list = Value::List(members);
        self.graph.put(
            at,
            attribute,
            wrapper.map_or(list.clone(), |wrapper| Value::typed(&wrapper, list)),
        );
    }
}

/// The value as its type wants it: named if that is a select, and a real if that is no integer.
fn wrapped(schema: &Dictionary, wrapper: Option<&str>, ty: &Type, value: Value) -> Value {
    let named = wrapper
        .filter(|_| first_member(schema, ty).is_some())
        .and_then(|wrapper| Some((wrapper, Type::Named(schema.lookup(wrapper)?))));
    let value = match (
        named.as_ref().map_or(ty, |(_, ty)| schema.underlying(ty)),
        value,
    ) {
        (Type::Real | Type::Number, Value::Integer(number))
            if number.unsigned_abs() < 1 << f64::MANTISSA_DIGITS =>
        {
            Value::Real(number as f64)
        }
        (Type::Integer, Value::Real(number)) if number as i64 as f64 == number => {
            Value::Integer(number as i64)
        }
        (_, value) => value,
    };
    match named {
        Some((wrapper, _)) => Value::typed(wrapper, value),
        None => value,
    }
}

fn first_member<'a>(schema: &'a Dictionary, select: &Type) -> Option<&'a str> {
    let Type::Named(Named::Type(select)) = select else {
        return None;
    };
    schema
        .select_members(*select)
        .first()
        .map(|&member| schema.name_of(member))
}
