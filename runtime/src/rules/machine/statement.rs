//! Runs statements. Assigning to a part of a value changes a copy, never the population.

use std::sync::Arc;

use stepmap_schema::AggregateKind;
use stepmap_schema::syntax::Operator;

use super::expression::integer;
use super::{Machine, Outcome, expected, fail, is_identical};
use crate::rules::aggregate::{Aggregate, Form};
use crate::rules::kinds::Access;
use crate::rules::program::{
    Expr, Place, Repeat, RoutineId, SelectorId, Shape, Slot, Statement, Step,
};
use crate::rules::value::{Data, Logical, Value};

/// How a statement ends.
pub(super) enum Flow {
    Next,
    Skip,
    Escape,
    /// The value is in [`Machine::returned`].
    Return,
}

/// A step of a place, with its index evaluated.
enum Part {
    Attribute(SelectorId),
    Index(i64),
}

impl<'m> Machine<'m> {
    pub(super) fn run(&mut self, statements: &'m [Statement]) -> Outcome<Flow> {
        for statement in statements {
            match self.deeper(|this| this.statement(statement))? {
                Flow::Next => {}
                jump => return Ok(jump),
            }
        }
        Ok(Flow::Next)
    }

    #[cfg_attr(not(debug_assertions), inline(always))]
    fn statement(&mut self, statement: &'m Statement) -> Outcome<Flow> {
        let done = match statement {
            Statement::Assign(place, value) if place.owner.is_none() && place.steps.is_empty() => {
                self.assign_variable(place.slot, value)
            }
            Statement::Assign(place, value) => {
                self.eval(value).and_then(|value| self.assign(place, value))
            }
            Statement::Accumulate(slot, operands) => self.accumulate(*slot, operands),
            Statement::Call(procedure, arguments, results) => {
                self.call_procedure(*procedure, arguments, results)
            }
            Statement::If(condition, then, otherwise) => {
                let branch = if self.test(condition)? == Logical::True {
                    then
                } else {
                    otherwise
                };
                return self.run(branch);
            }
            Statement::Case(selector, cases, otherwise) => {
                return self.case(selector, cases, otherwise);
            }
            Statement::Repeat(repeat) => return self.repeat(repeat),
            Statement::Alias(body, write_back) => return self.alias(body, write_back),
            Statement::Return(value) => {
                self.returned = self.eval(value)?;
                return Ok(Flow::Return);
            }
            Statement::Escape => return Ok(Flow::Escape),
            Statement::Skip => return Ok(Flow::Skip),
        };
        done.map(|()| Flow::Next)
    }

    #[inline(never)]
    fn alias(&mut self, body: &'m [Statement], write_back: &'m [Statement]) -> Outcome<Flow> {
        let flow = self.run(body)?;
        // Writing back may call a function, which returns a value of its own.
        let returned = std::mem::take(&mut self.returned);
        self.run(write_back)?;
        self.returned = returned;
        Ok(flow)
    }

    #[inline(never)]
    fn case(
        &mut self,
        selector: &'m Expr,
        cases: &'m [(Vec<Expr>, Vec<Statement>)],
        otherwise: &'m [Statement],
    ) -> Outcome<Flow> {
        let selector = self.eval(selector)?;
        for (labels, body) in cases {
            for label in labels {
                let label = self.eval(label)?;
                if self.relation(&selector, Operator::Equal, &label)? == Logical::True {
                    return self.run(body);
                }
            }
        }
        self.run(otherwise)
    }

    /// Nearly every loop is like `REPEAT i := 1 TO SIZEOF(x)`, and counts in plain integers.
    #[inline(never)]
    fn repeat(&mut self, repeat: &'m Repeat) -> Outcome<Flow> {
        if let Some((slot, [first, last, increment])) = &repeat.counter
            && self.peek_integer(increment) == Some(1)
            && let Some(first) = self.peek_integer(first)
            && let Some(last) = self.peek_integer(last).filter(|&last| last < i64::MAX)
        {
            for index in first..=last {
                self.spend(1)?;
                self.stack[self.base + slot].set(index.into());
                if let Some(end) = self.round(repeat)? {
                    return Ok(end);
                }
            }
            return Ok(Flow::Next);
        }
        self.repeat_in_general(repeat)
    }

    #[inline(never)]
    fn repeat_in_general(&mut self, repeat: &'m Repeat) -> Outcome<Flow> {
        let mut counter = None;
        if let Some((slot, [first, last, increment])) = &repeat.counter {
            let (first, last, increment) =
                (self.eval(first)?, self.eval(last)?, self.eval(increment)?);
            if first.is_unset() || last.is_unset() || increment.is_unset() {
                return Ok(Flow::Next);
            }
            let within = match increment.as_real() {
                Some(by) if by > 0.0 => Operator::LessOrEqual,
                Some(by) if by < 0.0 => Operator::GreaterOrEqual,
                _ => return expected("an increment other than zero", &increment),
            };
            counter = Some((*slot, first, within, last, increment));
        }
        loop {
            self.spend(1)?;
            if let Some((slot, next, within, last, increment)) = &mut counter {
                if self.relation(next, *within, last)? != Logical::True {
                    break;
                }
                self.stack[self.base + *slot] = next.clone();
                *next = self.arithmetic(std::mem::take(next), Operator::Add, increment)?;
            }
            if let Some(end) = self.round(repeat)? {
                return Ok(end);
            }
        }
        Ok(Flow::Next)
    }

    /// Runs a loop's conditions and body once. Returns how the loop ends, if it does.
    #[cfg_attr(not(debug_assertions), inline(always))]
    fn round(&mut self, repeat: &'m Repeat) -> Outcome<Option<Flow>> {
        if self.is_true(&repeat.while_true)? == Some(false) {
            return Ok(Some(Flow::Next));
        }
        Ok(match self.run(&repeat.body)? {
            Flow::Return => Some(Flow::Return),
            Flow::Escape => Some(Flow::Next),
            Flow::Next | Flow::Skip => {
                (self.is_true(&repeat.until_true)? == Some(true)).then_some(Flow::Next)
            }
        })
    }

    #[inline]
    fn is_true(&mut self, condition: &'m Option<Expr>) -> Outcome<Option<bool>> {
        condition
            .as_ref()
            .map(|condition| Ok(self.test(condition)? == Logical::True))
            .transpose()
    }

    #[inline(never)]
    fn call_procedure(
        &mut self,
        procedure: RoutineId,
        arguments: &'m [Expr],
        results: &'m [(Slot, Place)],
    ) -> Outcome<()> {
        let base = self.push_arguments(arguments)?;
        let values: Vec<Value> = self.in_frame(procedure, base, |this| {
            this.run_body()?;
            Ok(results
                .iter()
                .map(|(slot, _)| std::mem::take(&mut this.stack[base + slot]))
                .collect())
        })?;
        results
            .iter()
            .zip(values)
            .try_for_each(|((_, place), value)| self.assign(place, value))
    }

    /// The operands come first, since they may read the variable that is then moved out.
    #[inline(never)]
    fn accumulate(&mut self, slot: Slot, operands: &'m [Expr]) -> Outcome<()> {
        let first = self.push_arguments(operands)?;
        let mut sum = Ok(std::mem::take(&mut self.stack[self.base + slot]));
        for at in first..self.stack.len() {
            let operand = std::mem::take(&mut self.stack[at]);
            sum = sum.and_then(|sum| self.arithmetic(sum, Operator::Add, &operand));
        }
        self.stack.truncate(first);
        self.stack[self.base + slot] =
            self.convert(sum?, &self.program.routines[self.routine].shapes[slot])?;
        Ok(())
    }

    #[inline(never)]
    fn assign_variable(&mut self, slot: Slot, value: &'m Expr) -> Outcome<()> {
        let shape = &self.program.routines[self.routine].shapes[slot];
        let value = match self.peek(value) {
            // A loop over instances often finds no users of one after another.
            Some(value)
                if is_identical(value, &self.stack[self.base + slot])
                    && value.typing == self.stack[self.base + slot].typing
                    && self.conforms(value, shape) =>
            {
                return Ok(());
            }
            Some(value) => value.clone(),
            None => self.eval(value)?,
        };
        let value = self.convert(value, shape)?;
        self.stack[self.base + slot].set(value);
        Ok(())
    }

    #[inline(never)]
    fn assign(&mut self, place: &'m Place, value: Value) -> Outcome<()> {
        let shape = &self.program.routines[place.owner.unwrap_or(self.routine)].shapes[place.slot];
        let base = place.owner.map_or(self.base, |owner| self.bases[owner]);
        let mut parts = Vec::new();
        for step in &place.steps {
            match step {
                Step::Attribute(selector) => parts.push(Part::Attribute(*selector)),
                Step::Group(_) => {}
                Step::Index(index) => match integer(&self.eval(index)?)? {
                    Some(index) => parts.push(Part::Index(index)),
                    None => return fail("the index of an assignment is indeterminate"),
                },
                Step::Range(_) => return fail("the schema assigns to a range of a string"),
            }
        }
        let whole = if parts.is_empty() {
            Value::UNSET
        } else {
            std::mem::take(&mut self.stack[base + place.slot])
        };
        // The bounds in an outer variable's type are in terms of its own routine's variables.
        let inner = std::mem::replace(&mut self.base, base);
        let changed = self.replace_part(whole, shape, &parts, value);
        self.base = inner;
        self.stack[base + place.slot] = changed?;
        Ok(())
    }

    fn replace_part(
        &mut self,
        mut whole: Value,
        shape: &'m Shape,
        parts: &[Part],
        value: Value,
    ) -> Outcome {
        let Some((part, rest)) = parts.split_first() else {
            return self.convert(value, shape);
        };
        if whole.is_unset() {
            whole = self.empty(shape, part)?;
        }
        let changed = self.deeper(|this| match *part {
            _ if whole.is_unset() => Ok(whole),
            Part::Attribute(selector) => this.replace_attribute(&whole, selector, rest, value),
            Part::Index(index) => this.replace_member(whole, shape, index, rest, value),
        })?;
        self.bounded(changed)
    }

    /// Schemas fill in variables that they never initialised, and expect them to exist.
    fn empty(&mut self, shape: &'m Shape, part: &Part) -> Outcome {
        match (shape, part) {
            (Shape::Entity(entity), Part::Attribute(_)) => {
                let (kind, values) = self.blank(&[*entity]);
                Ok(Value::constructed(kind, values))
            }
            (_, Part::Attribute(_)) => Ok(Value::UNSET),
            (_, Part::Index(_)) => {
                let mut empty = Aggregate::empty(self.form(shape, Form::default())?);
                self.fill_array(&mut empty)?;
                Ok(empty.into())
            }
        }
    }

    fn replace_attribute(
        &mut self,
        whole: &Value,
        selector: SelectorId,
        rest: &[Part],
        value: Value,
    ) -> Outcome {
        let Some((kind, values)) = self.population.entity(whole) else {
            return expected("an entity instance", whole);
        };
        let Access::Stored(position, _) = self.access(kind, selector) else {
            let name = &self.program.selectors[selector as usize].name;
            return fail(format!(
                "the schema assigns to `{name}`, which is no explicit attribute of the value"
            ));
        };
        let shape = &self.program.attribute_shapes[self.kinds.get(kind).stored[position].index()];
        let mut values = values.to_vec();
        values[position] =
            self.replace_part(std::mem::take(&mut values[position]), shape, rest, value)?;
        Ok(Value::constructed(kind, values))
    }

    fn replace_member(
        &mut self,
        mut whole: Value,
        shape: &'m Shape,
        index: i64,
        rest: &[Part],
        value: Value,
    ) -> Outcome {
        let Data::Aggregate(aggregate) = &mut whole.data else {
            return expected("an aggregate", &whole);
        };
        let count = aggregate.members().len();
        self.spend_on_members(if Arc::strong_count(aggregate) > 1 {
            count
        } else {
            0
        })?;
        let aggregate = Arc::make_mut(aggregate);
        let shape = if let Shape::Aggregate(_, _, member) = shape {
            member
        } else {
            &Shape::Any
        };
        match aggregate.position(index) {
            Some(at) if at < count => {
                let member =
                    self.replace_part(aggregate.members()[at].clone(), shape, rest, value)?;
                aggregate.replace(at, member);
            }
            Some(at) if at == count && !aggregate.form.is(AggregateKind::Array) => {
                aggregate.add(self.replace_part(Value::UNSET, shape, rest, value)?);
            }
            _ => {
                return fail(format!(
                    "the schema assigns to index {index} of an aggregate of {count} members"
                ));
            }
        }
        Ok(whole)
    }
}
