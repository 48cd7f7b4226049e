//! What a literal does to a position: it becomes a condition on the open attribute.
//!
//! ```text
//! path: {si_unit.name = 'metre'}
//! ```
//!
//! The attribute's type decides what the literal is, so this is the item `.METRE.`.

use stepmap_schema::{Named, Type};

use super::{Open, Position, Result};
use crate::diagnostic::{Finding, suggestion};
use crate::path::{Constant, Operator};
use crate::pattern::{CaseText, Condition, Edge, Hop, Literal, Place, Schema};
use crate::source::Span;

impl Position<'_> {
    fn is_comparing(&self) -> bool {
        self.awaits(Operator::Equals) || self.awaits(Operator::Differs)
    }

    /// Whether a name here is a truth value or an enumeration's item, written without its dots.
    pub fn awaits_item(&self, name: &str) -> bool {
        let Some(open) = self.untested().filter(|_| self.is_comparing()) else {
            return false;
        };
        let is_unknown = self.schema.lookup(name).is_none();
        let ty = self.schema.underlying(&open.ty);
        match self.schema.items(ty) {
            Some(items) => is_unknown || items.iter().any(|item| item == name),
            None => is_unknown && matches!(ty, Type::Boolean | Type::Logical),
        }
    }

    pub fn constant(&mut self, constant: &Constant) -> Result<()> {
        if let (Constant::Enumeration(text), None) = (constant, self.operator)
            && !self.taken.is_empty()
            && let Ok(truth) = text.parse()
        {
            // `(a .TRUE.) (b .FALSE.)` says which value each alternative stands for.
            let mut case = CaseText::default();
            (case.text, case.meaning.truth) = (text.clone(), Some(truth));
            self.route.cases.push(case);
            self.is_truth = true;
            return Ok(());
        }
        let is_comparing = self.is_comparing();
        let Some(open) = self.open.as_mut().filter(|_| is_comparing) else {
            let message = "this value is compared with no attribute";
            let help = "write `entity.attribute =` before it";
            return self.fail("no-attribute", message, help);
        };
        open.tested = true;
        let condition = comparison(self.schema, open, constant)
            .ok_or_else(|| misfit(self.schema, open, constant, self.span))?;
        let mut condition = self.on_value(condition);
        if self.awaits(Operator::Differs) {
            condition = Condition::Not(condition.into());
        }
        self.add(condition);
        self.operator = None;
        Ok(())
    }
}

/// The condition `attribute = constant`. A reference stands for its instance's only attribute, as in
/// `externally_defined_item.source = 'n'`.
fn comparison(schema: Schema<'_>, open: &Open, constant: &Constant) -> Option<Condition> {
    let mut referred = schema.declared_pattern(&open.ty);
    if let [only] = &schema.slots(&referred.entities)[..]
        && let place = Place::whole(only.attribute)
        && let Some(inner) = equals(schema, place, &only.types[0], constant)
    {
        referred.conditions.push(inner);
        let hop = Hop::new(Edge::Forward(open.place), referred);
        return Some(Condition::Via(hop));
    }
    equals(schema, open.place, &open.ty, constant)
}

/// In a select, the place gets the first member that can hold the value.
fn equals(schema: Schema<'_>, place: Place, ty: &Type, constant: &Constant) -> Option<Condition> {
    for &member in schema.members(ty) {
        if let Named::Type(id) = member
            && let Some(literal) = convert(schema, &Type::Named(member), constant)
        {
            let wrapper = Some(id);
            return Some(Condition::Equals(Place { wrapper, ..place }, literal));
        }
    }
    Some(Condition::Equals(place, convert(schema, ty, constant)?))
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

fn misfit(schema: Schema<'_>, open: &Open, constant: &Constant, span: Span) -> Finding {
    let items = schema.items(&open.ty);
    let expected = match (schema.underlying(&open.ty), items) {
        (_, Some(items)) => format!("one of {}", items.join(", ")),
        (Type::String, _) => "a text in quotes".to_owned(),
        (Type::Integer, _) => "a whole number".to_owned(),
        (Type::Real | Type::Number, _) => "a number".to_owned(),
        (Type::Boolean | Type::Logical, _) => "`.TRUE.` or `.FALSE.`".to_owned(),
        _ => "a reference or another type of value".to_owned(),
    };
    let help = match (constant, items) {
        (Constant::Text(item) | Constant::Enumeration(item), Some(items)) => {
            suggestion(item, items.iter().map(String::as_str))
        }
        _ => None,
    };
    let attribute = schema.attribute_name(open.place.attribute);
    let message = format!("`{attribute}` cannot hold this value: it takes {expected}");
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
