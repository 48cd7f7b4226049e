//! What a literal does to a position: it becomes a condition on the open attribute.
//!
//! ```text
//! path: {si_unit.name = 'metre'}
//! ```
//!
//! The attribute's type decides what the literal is, so this is the item `.METRE.`.

use stepmap_schema::{Named, Type};

use super::Position;
use crate::diagnostic::{Finding, suggestion};
use crate::path::{Constant, Operator};
use crate::pattern::{CaseText, Condition, Edge, Hop, Literal, Place, Schema};
use crate::source::Span;
use crate::table::CaseMeaning;

impl Position {
    /// Whether a name here is a truth value or an enumeration's item, written without its dots.
    pub fn awaits_item(&self, schema: Schema<'_>, name: &str) -> bool {
        let Some(open) = self.open.as_ref().filter(|open| !open.tested) else {
            return false;
        };
        let is_unknown = schema.lookup(name).is_none();
        let is_item = match schema.items(&open.ty) {
            Some(items) => is_unknown || items.iter().any(|item| item == name),
            None => {
                is_unknown && matches!(schema.underlying(&open.ty), Type::Boolean | Type::Logical)
            }
        };
        is_item && (self.awaits(Operator::Equals) || self.awaits(Operator::Differs))
    }

    pub fn constant(
        &mut self,
        schema: Schema<'_>,
        constant: &Constant,
        span: Span,
    ) -> Result<(), Finding> {
        if let (Constant::Enumeration(text), None, false) =
            (constant, self.operator, self.taken.is_empty())
            && let Ok(truth) = text.parse()
        {
            // `(a .TRUE.) (b .FALSE.)` says which value each alternative stands for.
            let meaning = CaseMeaning {
                truth: Some(truth),
                may_be_omitted: false,
            };
            self.route.cases.push(CaseText {
                text: text.clone(),
                meaning,
                ..CaseText::default()
            });
            self.is_truth = true;
            return Ok(());
        }
        let negated = self.awaits(Operator::Differs);
        let compares = negated || self.awaits(Operator::Equals);
        let Some(open) = self.open.as_mut().filter(|_| compares) else {
            let message = "this value is compared with no attribute";
            return Err(Finding::error("no-attribute", span, message)
                .or_help("write `entity.attribute =` before it"));
        };
        let condition = comparison(schema, open.place, &open.ty, constant)
            .ok_or_else(|| misfit(schema, open.place, &open.ty, constant, span))?;
        open.tested = true;
        self.require_of_value(schema, condition, negated);
        self.operator = None;
        Ok(())
    }
}

/// The condition `place = constant`. A reference stands for its instance's only attribute, as in
/// `externally_defined_item.source = 'n'`.
fn comparison(
    schema: Schema<'_>,
    place: Place,
    ty: &Type,
    constant: &Constant,
) -> Option<Condition> {
    let mut referred = schema.declared_pattern(ty);
    if let [only] = &schema.slots(&referred.entities)[..]
        && let Some(inner) = equals(
            schema,
            Place::whole(only.attribute),
            &only.types[0],
            constant,
        )
    {
        referred.conditions.push(inner);
        return Some(Condition::Via(Hop::new(Edge::Forward(place), referred)));
    }
    equals(schema, place, ty, constant)
}

/// In a select, the place gets the first member that can hold the value.
fn equals(schema: Schema<'_>, place: Place, ty: &Type, constant: &Constant) -> Option<Condition> {
    let in_member = |&member: &Named| {
        let Named::Type(wrapper) = member else {
            return None;
        };
        let literal = convert(schema, &Type::Named(member), constant)?;
        Some(Condition::Equals(
            Place {
                wrapper: Some(wrapper),
                ..place
            },
            literal,
        ))
    };
    let plain = convert(schema, ty, constant).map(|literal| Condition::Equals(place, literal));
    plain.or_else(|| schema.members(ty).iter().find_map(in_member))
}

fn convert(schema: Schema<'_>, ty: &Type, constant: &Constant) -> Option<Literal> {
    let word = match (schema.underlying(ty), constant) {
        (Type::String, Constant::Text(text)) => return Some(Literal::Text(text.clone())),
        (Type::Integer, Constant::Number(number)) if number.fract() == 0.0 => {
            return Some(Literal::Integer(*number as i64));
        }
        (Type::Real | Type::Number, Constant::Number(number)) => {
            return Some(Literal::Real(number.to_bits()));
        }
        (_, Constant::Number(_)) => return None,
        (_, Constant::Text(word) | Constant::Enumeration(word)) => word
            .trim_matches('.')
            .to_ascii_lowercase()
            .replace(' ', "_"),
    };
    let item = match (schema.underlying(ty), word.as_str()) {
        (Type::Boolean | Type::Logical, "t" | "true" | "f" | "false")
        | (Type::Logical, "u" | "unknown") => &word[..1],
        _ => schema.items(ty)?.iter().find(|item| **item == word)?,
    };
    Some(Literal::Enumeration(item.to_owned()))
}

fn misfit(schema: Schema<'_>, place: Place, ty: &Type, constant: &Constant, span: Span) -> Finding {
    let expected = match (schema.underlying(ty), schema.items(ty)) {
        (_, Some(items)) => format!("one of {}", items.join(", ")),
        (Type::String, _) => "a text in quotes".to_owned(),
        (Type::Integer, _) => "a whole number".to_owned(),
        (Type::Real | Type::Number, _) => "a number".to_owned(),
        (Type::Boolean | Type::Logical, _) => "`.TRUE.` or `.FALSE.`".to_owned(),
        _ => "a reference or another type of value".to_owned(),
    };
    let help = match (constant, schema.items(ty)) {
        (Constant::Text(item) | Constant::Enumeration(item), Some(items)) => {
            suggestion(item, items.iter().map(String::as_str))
        }
        _ => None,
    };
    let message = format!(
        "`{}` cannot hold this value: it takes {expected}",
        schema.attribute_name(place.attribute)
    );
    Finding::error("wrong-literal", span, message).with_help(help)
}

#[cfg(test)]
mod tests {
    use crate::testing::pattern_of;

    #[test]
    fn the_attribute_decides_what_a_literal_is() {
        assert_eq!(
            pattern_of("element: si_unit {si_unit.name = 'metre'}"),
            "si_unit {name = .METRE.}"
        );
    }
}
