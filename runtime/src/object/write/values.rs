//! The steps of a write that look at the value, or put it in its place.

use stepmap_schema::{Named, Type};

use super::draft::Draft;
use super::refusal;
use crate::object::datum::{Chosen, Scalar};
use crate::object::object_type::Read;
use crate::object::program::{ReadProgram, Test};
use crate::object::read::{Direction, describe, language_is_on_owner};
use crate::object::symbol::{Attribute, Literal};
use crate::object::{language, measure};
use crate::{Id, Result, Text, Value};

impl Draft<'_> {
    /// Whether the value is of this variant of its select.
    pub fn is_variant(&self, variant: &str) -> bool {
        self.value.variant.is_empty() || self.value.variant == variant
    }

    /// Whether the value is this item or truth value.
    pub fn is_chosen(&self, chosen: Chosen) -> bool {
        self.value.scalar == Scalar::Chosen(chosen)
    }

    /// Whether the value refers to an instance that passes the test.
    pub fn target_is(&mut self, test: Read) -> bool {
        self.target_is_by(test.into())
    }

    #[inline]
    pub(crate) fn target_is_by(&mut self, test: ReadProgram) -> bool {
        self.value
            .as_id()
            .is_some_and(|target| self.graph.contains(target) && self.holds(target, test))
    }

    /// Fails unless the value refers to an instance that passes the test.
    pub fn expect_target(&mut self, test: Read) -> &mut Self {
        self.expect_target_by(test.into())
    }

    #[inline]
    pub(crate) fn expect_target_by(&mut self, test: ReadProgram) -> &mut Self {
        if self.error.is_none() && !self.target_is_by(test) {
            self.reject_by(&[("", test)]);
        }
        self
    }

    /// Fails because no route takes the value; the tests are those for the targets of each variant.
    pub fn reject(&mut self, tests: &[(&str, Read)]) -> &mut Self {
        self.reject_by(tests)
    }

    #[inline]
    pub(crate) fn reject_by(&mut self, tests: &[(&str, impl Test)]) -> &mut Self {
        let mut fitting: Vec<(&str, ReadProgram)> = Vec::new();
        for &(variant, test) in tests {
            if variant.is_empty() || self.is_variant(variant) {
                fitting.push((variant, test.into()));
            }
        }
        let tests = fitting;
        let reason = match self.value.as_id() {
            None => "the table has no path for it in this kind of object",
            Some(target) if !self.graph.contains(target) => {
                return self.refuse_value("wrong-target", "there is no such instance");
            }
            Some(target)
                if tests.is_empty() || tests.iter().any(|&(_, test)| self.holds(target, test)) =>
            {
                "the table has no path to it for this kind of object, target and schema"
            }
            Some(target) => {
                let reason = self.why_no_target(target, &tests);
                return self.refuse_value("wrong-target", &reason);
            }
        };
        self.refuse_value("no-path", reason)
    }

    /// Fails if the target would be read back as a more specific variant.
    pub fn unless_target(&mut self, test: Read, variant: &str) -> &mut Self {
        self.unless_target_by(test.into(), variant)
    }

    #[inline]
    pub(crate) fn unless_target_by(&mut self, test: ReadProgram, variant: &str) -> &mut Self {
        if !self.value.variant.is_empty() && self.target_is_by(test) {
            self.refuse_value(
                "other-variant",
                &format!("it is a {variant}, and must be given as one"),
            );
        }
        self
    }

    /// Gives the target a text that the path asks of it, if it has a blank there.
    pub fn label_target(&mut self, attribute: &'static Attribute, literal: Literal) -> &mut Self {
        let target = self.value.as_id();
        let value = target
            .zip(attribute.find(self.graph.dictionary()))
            .and_then(|(target, id)| self.graph.value(target, id));
        match target.filter(|_| value.is_some_and(|value| value.is_unset() || value.text_is(""))) {
            Some(target) => {
                self.attempt(|draft, _| draft.store(target, attribute, literal.to_value()))
            }
            None => self,
        }
    }

    fn target(&self) -> Result<Id> {
        self.value
            .as_id()
            .ok_or_else(|| self.wrong_type("a reference"))
    }

    #[cold]
    fn wrong_type(&self, expected: &str) -> crate::Error {
        refusal(
            "wrong-type",
            format!("expected {expected}, found {}", self.value),
        )
    }

    /// Replaces the target by the value of its own field `from`, for a path that ends with that
    /// field's path in reverse.
    pub fn retarget(&mut self, way: Read, from: &'static str) -> &mut Self {
        self.retarget_by(way.into(), from)
    }

    #[inline]
    pub(crate) fn retarget_by(&mut self, way: ReadProgram, from: &'static str) -> &mut Self {
        self.attempt(|draft, _| {
            let target = draft.target()?;
            let reached = draft.walk(target, way, |walk| walk.first());
            let lacking = || {
                refusal(
                    "needs-other-attribute",
                    format!(
                        "its path runs through the `{from}` of {target}, which has none that fits"
                    ),
                )
            };
            draft.value.scalar = Scalar::Handle(reached.ok_or_else(lacking)?);
            Ok(())
        })
    }

    /// Refers to the target.
    pub fn refer(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.attempt(|draft, at| draft.join(at, (attribute, Direction::Forward), draft.target()?))
    }

    /// Adds this instance to an aggregate of the target, as a view joins the items of its sheet.
    pub fn add_to_target(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.attempt(|draft, at| draft.join(at, (attribute, Direction::Backward), draft.target()?))
    }

    /// Makes an attribute of the target refer here, unless another such object has the target.
    pub fn claim(&mut self, attribute: &'static Attribute, is_owned: Read) -> &mut Self {
        self.claim_by(attribute, is_owned.into())
    }

    #[inline]
    pub(crate) fn claim_by(
        &mut self,
        attribute: &'static Attribute,
        is_owned: ReadProgram,
    ) -> &mut Self {
        self.attempt(|draft, at| {
            let (target, id) = (
                draft.target()?,
                attribute.require(draft.graph.dictionary())?,
            );
            if draft.graph.holds(target, id, at) {
                return Ok(());
            }
            if draft.holds(target, is_owned) {
                return Err(refusal(
                    "in-use",
                    format!(
                        "{} belongs to another {} by {attribute}",
                        describe(draft.graph, target),
                        draft.object.name()
                    ),
                ));
            }
            draft.remove_value(target, attribute, None);
            draft.store(target, attribute, Value::Ref(at))
        })
    }

    /// Makes a mandatory attribute of the target refer here, and no longer to another such object.
    pub fn take_over(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.attempt(|draft, at| {
            let target = draft.target()?;
            draft.remove_value(target, attribute, None);
            draft.store(target, attribute, Value::Ref(at))
        })
    }

    /// Adds a list to an aggregate of aggregates. The references in it must pass the test.
    pub fn list(&mut self, attribute: &'static Attribute, members: Read) -> &mut Self {
        self.list_by(attribute, members.into())
    }

    pub(crate) fn list_by(
        &mut self,
        attribute: &'static Attribute,
        members: ReadProgram,
    ) -> &mut Self {
        self.attempt(|draft, at| {
            let list = draft.value.scalar.clone();
            let list = draft.list_member(list, members)?;
            draft.store(at, attribute, list)
        })
    }

    fn list_member(&mut self, member: Scalar, test: ReadProgram) -> Result<Value> {
        Ok(match member {
            Scalar::List(members) => {
                let mut values = Vec::new();
                for member in members {
                    values.push(self.list_member(member.scalar, test)?);
                }
                Value::List(values)
            }
            Scalar::Handle(id) if self.graph.contains(id) && self.holds(id, test) => Value::Ref(id),
            Scalar::Handle(id) => {
                return Err(refusal(
                    "wrong-target",
                    format!("{} cannot be in this list", describe(self.graph, id)),
                ));
            }
            Scalar::Text(text) => Value::Text(text),
            Scalar::Real(number) => Value::Real(number),
            Scalar::Integer(number) => Value::Integer(number),
            _ => return Err(self.wrong_type("a list")),
        })
    }

    /// Takes the target for the object's own instance.
    pub fn adopt(&mut self) -> &mut Self {
        match (self.value.as_id(), self.root) {
            (Some(target), None) => (self.root, self.at) = (Some(target), Some(target)),
            (target, root) if target == root => {}
            _ => _ = self.refuse_value("wrong-target", "it must be the object's own instance"),
        }
        self
    }

    /// Fails for an empty text, where that would read back as none.
    pub fn unless_blank(&mut self) -> &mut Self {
        if matches!(&self.value.scalar, Scalar::Text(text) if text.is_empty()) {
            self.refuse_value(
                "empty-text",
                "here an empty text stands for none; leave the value out instead",
            );
        }
        self
    }

    fn put(
        &mut self,
        attribute: &'static Attribute,
        expected: &str,
        convert: impl FnOnce(&mut Scalar) -> Option<Value>,
    ) -> &mut Self {
        self.attempt(|draft, at| match convert(&mut draft.value.scalar) {
            Some(value) => draft.store(at, attribute, value),
            None => Err(draft.wrong_type(expected)),
        })
    }

    /// Stores a text.
    pub fn text(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.put(
            attribute,
            "a text without languages",
            |scalar| match scalar {
                Scalar::Text(text) => Some(Value::Text(std::mem::take(text))),
                _ => None,
            },
        )
    }

    /// Stores a text, and assigns its languages under `name`.
    pub fn translated(&mut self, attribute: &'static Attribute, name: &'static str) -> &mut Self {
        if matches!(self.value.scalar, Scalar::Text(_)) && self.ownership.is_none() {
            return self.text(attribute);
        }
        self.attempt(|draft, at| {
            let mut text = match &mut draft.value.scalar {
                Scalar::Text(text) => Text::from(std::mem::take(text)),
                Scalar::Translated(text) => std::mem::take(&mut **text),
                _ => return Err(draft.wrong_type("a text")),
            };
            draft.store(at, attribute, Value::Text(std::mem::take(&mut text.text)))?;
            let holder = draft.previous.filter(|_| language_is_on_owner(draft.graph, attribute)).unwrap_or(at);
            if !draft.is_new(holder) || draft.ownership.is_some() {
                if let Some(ownership) = &mut draft.ownership { ownership.languages.retain(|stale| *stale != (holder, name)); }
let assignments = language::assignments(draft.graph, holder, name);
let is_assigned = || language::read(draft.graph, holder, name, String::new()).is_ok_and(|assigned| assigned == text);
if !assignments.is_empty() && !text.is_plain() && is_assigned() { return Ok(()); }
draft.drop_languages(holder, &assignments);
if text.is_plain() { return Ok(()); }
            }
            let schema = draft.graph.dictionary();
            let ty = schema.attribute(attribute.require(schema)?).ty();
let is_long = matches!(ty, Type::Named(named @ Named::Type(_)) if schema.name_of(*named) == "text");
            language::write(draft, holder, name, if is_long { "text" } else { "label" }, text)
        })
    }

    /// Stores a real.
    pub fn real(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.put(attribute, "a real", |scalar| match scalar {
            Scalar::Real(number) => Some(Value::Real(*number)),
            _ => None,
        })
    }

    /// Stores an integer.
    pub fn integer(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.put(attribute, "an integer", |scalar| match scalar {
            Scalar::Integer(number) => Some(Value::Integer(*number)),
            _ => None,
        })
    }

    /// Stores any value.
    pub fn raw(&mut self, attribute: &'static Attribute) -> &mut Self {
        self.put(attribute, "a value", |scalar| match scalar {
            Scalar::Raw(value) if **value != Value::Unset => Some(Value::clone(value)),
            _ => None,
        })
    }

    /// Stores the literal that stands for the value.
    pub fn one_of(
        &mut self,
        attribute: &'static Attribute,
        options: &[(Chosen, Literal)],
    ) -> &mut Self {
        self.put(
            attribute,
            "one of the table's values for this kind of object",
            |scalar| {
                options
                    .iter()
                    .find(|(chosen, _)| *scalar == Scalar::Chosen(*chosen))
                    .map(|(_, literal)| literal.to_value())
            },
        )
    }

    /// Stores a number with its unit.
    pub fn measure(&mut self) -> &mut Self {
        self.attempt(|draft, at| {
            let Scalar::Measure(given) = &draft.value.scalar else {
                return Err(draft.wrong_type("a measure"));
            };
            let (number, unit) = (Value::typed(&given.quantity, given.value), given.unit);
            draft.store(at, &measure::VALUE, number)?;
            draft.store(at, &measure::UNIT, Value::Ref(unit))
        })
    }
}
