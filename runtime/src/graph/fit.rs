//! Whether a value fits a type of the schema, and if not, why.

use stepmap_schema::{Aggregate, Definition, Named, Slot, Type, TypeId};

use super::members::first_repeat;
use super::{Graph, Id, Value};
use crate::part21::limits;

impl Graph {
    /// Whether `value` may stand in `slot`: as [`Self::fits`], with `$` and `*` where they belong.
    pub(crate) fn fits_slot(&self, value: &Value, slot: &Slot) -> Result<(), String> {
        match value {
            Value::Derived if slot.derived => Ok(()),
            _ if slot.derived => Err(mismatch("`*`, since the attribute is derived", value)),
            Value::Unset if slot.optional => Ok(()),
            Value::Unset => Err("the attribute is mandatory and has no value".into()),
            _ => self.fits_all(value, slot).or_else(|cause| {
                // `8.` is how a file spells 8 where the attribute was first declared a number.
                let declared = self.dictionary.attribute(slot.attribute).ty();
                if slot.types[0] == *declared || self.fits(value, declared).is_err() {
                    return Err(cause);
                }
                let mut whole = value.clone();
                self.each_number(&mut whole, declared, &as_integer);
                self.fits_all(&whole, slot).map_err(|_| cause)
            }),
        }
    }

    fn fits_all(&self, value: &Value, slot: &Slot) -> Result<(), String> {
        slot.types.iter().try_for_each(|ty| self.fits(value, ty))
    }

    /// Makes reals of the integers in `value` if a subtype has narrowed a `NUMBER` or `REAL` to
    /// `INTEGER`. A file spells a value by the first declaration of its attribute, as in
    /// `INTEGER_REPRESENTATION_ITEM('',8.)`.
    pub(crate) fn spell_as_declared(&self, value: &mut Value, slot: &Slot) {
        let declared = self.dictionary.attribute(slot.attribute).ty();
        if slot.types[0] != *declared {
            self.each_number(value, declared, &as_real);
        }
    }

    /// Changes each part of `value` for which `ty` has `NUMBER` or `REAL`.
    fn each_number(&self, value: &mut Value, ty: &Type, change: &dyn Fn(&mut Value)) {
        match (self.dictionary.underlying(ty), value) {
            (Type::Number | Type::Real, value) => change(value),
            (Type::Aggregate(aggregate), Value::List(members)) => {
                for member in members {
                    self.each_number(member, &aggregate.member, change);
                }
            }
            _ => {}
        }
    }

    /// Whether `value` is one of type `ty`; the error is the cause. A reference to an entity that
    /// the dictionary lacks fits wherever a reference can stand, since its supertypes are unknown.
    pub(crate) fn fits(&self, value: &Value, ty: &Type) -> Result<(), String> {
        self.fits_within(value, ty, 0)
    }

    fn fits_within(&self, value: &Value, ty: &Type, depth: usize) -> Result<(), String> {
        if depth > limits::NESTING {
            return Err(format!(
                "values are nested deeper than the limit of {}",
                limits::NESTING
            ));
        }
        let is_one_of =
            |names: &[&str], name: &str| names.iter().any(|n| n.eq_ignore_ascii_case(name));
        let fits = match (self.dictionary.underlying(ty), value) {
            (_, Value::Real(real)) if !real.is_finite() => {
                return Err(format!("{real} is not a finite number"));
            }
            (Type::String, Value::Text(_))
            | (Type::Integer | Type::Number, Value::Integer(_))
            | (Type::Real | Type::Number, Value::Real(_)) => true,
            (Type::Boolean, Value::Enumeration(name)) => is_one_of(&["t", "f"], name),
            (Type::Logical, Value::Enumeration(name)) => is_one_of(&["t", "f", "u"], name),
            (Type::Binary, Value::Binary(digits)) => is_binary(digits),
            (Type::Aggregate(aggregate), Value::List(members)) => {
                return self.fits_aggregate(members, aggregate, depth);
            }
            (Type::Named(Named::Entity(_)), Value::Ref(id)) => return self.fits_target(*id, ty),
            (Type::Named(Named::Type(id)), _) => return self.fits_defined(value, *id, depth),
            (Type::Opaque(_), _) => return self.fits_any(value, depth),
            _ => false,
        };
        if fits {
            Ok(())
        } else {
            Err(mismatch(&self.describe(ty), value))
        }
    }

    /// `id` is a select or an enumeration.
    fn fits_defined(&self, value: &Value, id: TypeId, depth: usize) -> Result<(), String> {
        let ty = Type::Named(Named::Type(id));
        match (self.dictionary.defined_type(id).definition(), value) {
            (Definition::Enumeration(items), Value::Enumeration(name))
                if items.iter().any(|item| item.eq_ignore_ascii_case(name)) =>
            {
                Ok(())
            }
            (Definition::Select(_), Value::Ref(target)) => self.fits_target(*target, &ty),
            (Definition::Select(_), Value::Typed(name, inner)) => {
                let members = self.dictionary.select_members(id);
                match self.dictionary.lookup(name) {
                    Some(named @ Named::Type(_)) if self.specialises(named, members) => {
                        self.fits_within(inner, &Type::Named(named), depth + 1)
                    }
                    _ => Err(mismatch(&self.describe(&ty), value)),
                }
            }
            _ => Err(mismatch(&self.describe(&ty), value)),
        }
    }

    /// Whether `named` is among `members`, or is defined in terms of one of them.
    fn specialises(&self, named: Named, members: &[Named]) -> bool {
        self.dictionary
            .aliases(named)
            .any(|named| members.contains(&named))
    }

    fn fits_target(&self, id: Id, ty: &Type) -> Result<(), String> {
        if self.external_uri(id).is_some() {
            return Ok(());
        }
        let shape = self.shape_of(
            self.present(id)
                .ok_or_else(|| format!("{id} does not exist"))?,
        );
        if shape
            .leaves
            .iter()
            .any(|&leaf| self.dictionary.admits(ty, leaf))
            || shape.has_unknown_entity()
        {
            return Ok(());
        }
        Err(format!(
            "expected {}, found {id} ({})",
            self.describe(ty),
            shape.names().join(", ")
        ))
    }

    fn fits_aggregate(
        &self,
        members: &[Value],
        ty: &Aggregate,
        depth: usize,
    ) -> Result<(), String> {
        let count = members.len();
        let bound = match ty.upper {
            Some(upper) if count > upper as usize => Some(("most", upper)),
            _ => (count < ty.lower as usize).then_some(("least", ty.lower)),
        };
        if let Some((side, bound)) = bound {
            let plural = if bound == 1 { "" } else { "s" };
            return Err(format!(
                "expected at {side} {bound} member{plural}, found {count}"
            ));
        }
        for (index, member) in members.iter().enumerate() {
            if !(ty.optional_members && *member == Value::Unset) {
                let fits = self.fits_within(member, &ty.member, depth + 1);
                fits.map_err(|cause| format!("member {}: {cause}", index + 1))?;
            }
        }
        match (ty.unique && count > 1)
            .then(|| first_repeat(members))
            .flatten()
        {
            Some(repeat) => Err(format!(
                "the members must differ, but {} repeats",
                brief(repeat)
            )),
            None => Ok(()),
        }
    }

    /// Nothing is known of the type, but the value must still be one that a file can hold.
    fn fits_any(&self, value: &Value, depth: usize) -> Result<(), String> {
        let fits_inner = |inner| self.fits_within(inner, &Type::Opaque(String::new()), depth + 1);
        let is_name = |name: &str| {
            name.starts_with(|first: char| first.is_ascii_alphabetic())
                && name
                    .bytes()
                    .all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
        };
        match value {
            Value::Ref(id) if !self.contains(*id) && self.external_uri(*id).is_none() => {
                Err(format!("{id} does not exist"))
            }
            Value::Enumeration(name) | Value::Typed(name, _) if !is_name(name) => {
                Err(format!("{name:?} is not a name"))
            }
            Value::Binary(digits) if !is_binary(digits) => Err(mismatch("a binary", value)),
            Value::Typed(_, inner) => fits_inner(inner),
            Value::List(members) => members.iter().try_for_each(fits_inner),
            _ => Ok(()),
        }
    }

    /// A type, as it reads after "expected".
    fn describe(&self, ty: &Type) -> String {
        match self.dictionary.underlying(ty) {
            Type::String => "a string".into(),
            Type::Integer => "an integer".into(),
            Type::Real => "a real".into(),
            Type::Number => "a number".into(),
            Type::Boolean => ".T. or .F.".into(),
            Type::Logical => ".T., .F. or .U.".into(),
            Type::Binary => "a binary".into(),
            Type::Aggregate(_) => "a list".into(),
            Type::Named(Named::Entity(id)) => {
                format!("an instance of {}", self.dictionary.entity(*id).name())
            }
            Type::Named(Named::Type(id)) => {
                let defined = self.dictionary.defined_type(*id);
                match defined.definition() {
                    Definition::Enumeration(items) => {
                        format!("a value of {} ({})", defined.name(), items.join(", "))
                    }
                    _ => format!("a member of the select {}", defined.name()),
                }
            }
            _ => "another value".into(),
        }
    }
}

fn as_integer(value: &mut Value) {
    if let Value::Real(real) = *value
        && real as i64 as f64 == real
    {
        *value = Value::Integer(real as i64);
    }
}

/// An integer that no real stands for exactly stays as it is.
fn as_real(value: &mut Value) {
    if let Value::Integer(whole) = *value
        && whole.unsigned_abs() < 1 << f64::MANTISSA_DIGITS
    {
        *value = Value::Real(whole as f64);
    }
}

/// The first digit counts the unused bits of the second.
fn is_binary(digits: &str) -> bool {
    matches!(digits.as_bytes(), [b'0'] | [b'0'..=b'3', _, ..])
        && digits.bytes().all(|digit| digit.is_ascii_hexdigit())
}

fn mismatch(expected: &str, found: &Value) -> String {
    format!("expected {expected}, found {}", brief(found))
}

/// The start of a value's spelling. Writing stops there, however long or deep the value is.
fn brief(value: &Value) -> String {
    struct Start(String);
    impl std::fmt::Write for Start {
        fn write_str(&mut self, text: &str) -> std::fmt::Result {
            let room = 60usize.saturating_sub(self.0.len());
            self.0.push_str(&text[..text.floor_char_boundary(room)]);
            if text.len() > room {
                Err(std::fmt::Error)
            } else {
                Ok(())
            }
        }
    }
    let mut start = Start(String::new());
    let cut = std::fmt::write(&mut start, format_args!("{value}")).is_err();
    start.0 + if cut { "..." } else { "" }
}
