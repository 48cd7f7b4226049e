//! Runs a program on a population. This file holds the machine's state, its limits and calls;
//! the others each add one part of the language.

mod arithmetic;
mod attribute;
mod builtin;
mod collection;
mod comparison;
mod expression;
mod format;
mod pattern;
mod query;
mod statement;
mod types;

use std::sync::Arc;

use foldhash::HashMap;
use stepmap_schema::{Dictionary, EntityId, TypeId};

use super::kinds::{Access, KindId, Kinds};
use super::population::Population;
use super::program::{Expr, Program, Role, RoutineId, SelectorId, Site};
use super::value::{Data, Member, Value};
use statement::Flow;

/// How deep expressions, statements and calls may nest at run time.
const MAX_DEPTH: usize = 5000;
/// Enough for [`MAX_DEPTH`] in an unoptimised build. Only the pages in use take memory.
pub(super) const STACK_BYTES: usize = 64 << 20;
/// The steps that one rule may take on all its instances: a base, and more for each value stored.
const BASE_STEPS: u64 = 20_000_000;
const STEPS_PER_VALUE: u64 = 5000;
/// The most members, at all levels, and the most levels of a value that a rule may build.
const BASE_WEIGHT: u64 = 2_000_000;
const MAX_VALUE_DEPTH: u32 = 200;

/// Why something could not be evaluated.
#[derive(Clone, Debug)]
pub(super) struct Failure(Box<Cause>);

#[derive(Clone, Debug)]
struct Cause {
    what: String,
    /// The innermost function or derivation.
    within: Option<String>,
}

impl std::fmt::Display for Failure {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0.what)?;
        self.0
            .within
            .iter()
            .try_for_each(|name| write!(f, " (in `{name}`)"))
    }
}

pub(super) type Outcome<T = Value> = Result<T, Failure>;

#[cold]
fn fail<T>(what: impl Into<String>) -> Outcome<T> {
    Err(Failure(Box::new(Cause {
        what: what.into(),
        within: None,
    })))
}

#[cold]
fn expected<T>(what: &str, found: &Value) -> Outcome<T> {
    fail(format!("expected {what}, found {}", found.describe()))
}

/// A routine and up to two instances as its arguments.
type CallKey = (RoutineId, [Option<Member>; 2]);

enum Remembered {
    Running,
    /// The result, and the witnesses that the call noted.
    Done(Value, Box<[Member]>),
}

/// What has been worked out once and holds for the whole population.
#[derive(Default)]
struct Caches {
    calls: HashMap<CallKey, Remembered>,
    expressions: HashMap<(Site, Option<Member>), Value>,
    accesses: HashMap<(KindId, SelectorId), Access>,
    extents: HashMap<EntityId, Value>,
    users: HashMap<(Member, Role), Value>,
    inverses: HashMap<(Member, SelectorId), Value>,
    entity_type_names: HashMap<KindId, Value>,
    value_type_names: HashMap<(&'static [&'static str], Option<TypeId>), Value>,
    indexes: HashMap<Site, query::SourceIndex>,
}

pub(super) struct Machine<'m> {
    pub dictionary: &'m Dictionary,
    pub program: &'m Program,
    pub population: &'m Population,
    pub kinds: Kinds,
    /// The variables of all running routines.
    stack: Vec<Value>,
    /// The running routine, and where its variables start.
    routine: RoutineId,
    base: usize,
    /// Where the latest run of each routine has its variables, for those nested in it.
    bases: Vec<usize>,
    depth: usize,
    steps_left: u64,
    witnesses: Vec<Member>,
    caches: Caches,
}

impl<'m> Machine<'m> {
    pub fn new(
        dictionary: &'m Dictionary,
        program: &'m Program,
        population: &'m Population,
        kinds: Kinds,
    ) -> Self {
        Self {
            dictionary,
            program,
            population,
            kinds,
            stack: Vec::new(),
            routine: 0,
            base: 0,
            bases: vec![0; program.routines.len()],
            depth: 0,
            steps_left: 0,
            witnesses: Vec::new(),
            caches: Caches::default(),
        }
    }

    /// Gives the next rule its full allowance of steps.
    pub fn start_rule(&mut self) {
        self.steps_left = self.step_limit();
    }

    pub fn is_out_of_steps(&self) -> bool {
        self.steps_left == 0
    }

    fn step_limit(&self) -> u64 {
        BASE_STEPS + STEPS_PER_VALUE * self.population.weight()
    }

    #[inline]
    pub fn spend(&mut self, steps: usize) -> Outcome<()> {
        self.steps_left = self.steps_left.saturating_sub(steps as u64);
        if self.steps_left == 0 {
            self.out_of_steps()
        } else {
            Ok(())
        }
    }

    #[cold]
    fn out_of_steps(&self) -> Outcome<()> {
        fail(format!(
            "the rule takes more than {} steps",
            self.step_limit()
        ))
    }

    /// Runs one level of a recursion, within the limits on steps and depth.
    #[inline]
    pub fn deeper<T>(&mut self, run: impl FnOnce(&mut Self) -> Outcome<T>) -> Outcome<T> {
        self.spend(1)?;
        if self.depth == MAX_DEPTH {
            return fail(format!(
                "the evaluation nests more than {MAX_DEPTH} levels deep"
            ));
        }
        self.depth += 1;
        let outcome = run(self);
        self.depth -= 1;
        outcome
    }

    fn check_weight(&self, weight: u64) -> Outcome<()> {
        let limit = BASE_WEIGHT + 2 * self.population.weight();
        if weight > limit {
            fail(format!("a value grows to more than {limit} parts"))
        } else {
            Ok(())
        }
    }

    /// Passes a newly built value, unless it is too large.
    fn bounded(&self, value: Value) -> Outcome {
        let size = value.size();
        self.check_weight(size.weight.into())?;
        if size.depth > MAX_VALUE_DEPTH {
            return fail(format!(
                "a value nests more than {MAX_VALUE_DEPTH} levels deep"
            ));
        }
        Ok(value)
    }

    pub fn call_with<const N: usize>(
        &mut self,
        routine: RoutineId,
        arguments: [Value; N],
    ) -> Outcome {
        let base = self.stack.len();
        self.stack.extend(arguments);
        self.call(routine, base)
    }

    /// Puts arguments on the stack and returns where they start.
    fn push_arguments(&mut self, arguments: &'m [Expr]) -> Outcome<usize> {
        let base = self.stack.len();
        for argument in arguments {
            let value = self
                .eval(argument)
                .inspect_err(|_| self.stack.truncate(base))?;
            self.stack.push(value);
        }
        Ok(base)
    }

    /// Calls a function on the arguments from `base` up, and takes them off the stack.
    fn call(&mut self, routine: RoutineId, base: usize) -> Outcome {
        let Some(key) = self.call_key(routine, base) else {
            return self.in_frame(routine, base, Self::run_body);
        };
        if let Some(remembered) = self.caches.calls.get(&key) {
            self.stack.truncate(base);
            let Remembered::Done(value, witnesses) = remembered else {
                let name = &self.program.routines[routine].name;
                return fail(format!(
                    "`{name}` never ends: it needs its own result, by way of a cycle"
                ));
            };
            self.witnesses.extend_from_slice(witnesses);
            return Ok(value.clone());
        }
        // A function of two instances could fill any memory.
        if self.caches.calls.len() as u64 > BASE_WEIGHT + 4 * self.population.weight() {
            self.caches.calls.clear();
        }
        self.caches.calls.insert(key, Remembered::Running);
        let earlier = self.witnesses.len();
        let value = self
            .in_frame(routine, base, Self::run_body)
            .inspect_err(|_| {
                self.caches.calls.remove(&key);
            })?;
        let mut witnesses = self.witnesses.split_off(earlier);
        witnesses.sort_unstable();
        witnesses.dedup();
        self.witnesses.extend_from_slice(&witnesses);
        self.caches
            .calls
            .insert(key, Remembered::Done(value.clone(), witnesses.into()));
        Ok(value)
    }

    fn call_key(&self, routine: RoutineId, base: usize) -> Option<CallKey> {
        if !self.program.routines[routine].remembers_results {
            return None;
        }
        let mut key = [None; 2];
        for (position, argument) in self.stack[base..].iter().enumerate() {
            *key.get_mut(position)? = match argument.data {
                Data::Instance(member) => Some(member),
                Data::Unset => None,
                _ => return None,
            };
        }
        Some((routine, key))
    }

    /// Runs `inside` with the routine's variables in place, the first being the arguments.
    fn in_frame<T>(
        &mut self,
        id: RoutineId,
        base: usize,
        inside: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        let routine = &self.program.routines[id];
        let outer = (self.routine, self.base, self.bases[id]);
        (self.routine, self.base, self.bases[id]) = (id, base, base);
        self.stack.resize(base + routine.shapes.len(), Value::UNSET);
        let mut outcome = self.deeper(inside);
        self.stack.truncate(base);
        (self.routine, self.base, self.bases[id]) = outer;
        if let Err(Failure(cause)) = &mut outcome
            && routine.remembers_results
        {
            cause.within.get_or_insert_with(|| routine.name.clone());
        }
        outcome
    }

    /// Runs `inside` in the frame of a routine without parameters.
    pub fn enter<T>(
        &mut self,
        routine: RoutineId,
        inside: impl FnOnce(&mut Self) -> Outcome<T>,
    ) -> Outcome<T> {
        self.in_frame(routine, self.stack.len(), inside)
    }

    /// Runs the statements of the routine whose frame is in place.
    pub fn run_body(&mut self) -> Outcome {
        let routine = &self.program.routines[self.routine];
        for slot in 0..routine.by_reference.len() {
            if !self.conforms(&self.stack[self.base + slot], &routine.shapes[slot]) {
                // Bounds may mention the parameter itself, so it stays in place meanwhile.
                let argument = self.stack[self.base + slot].clone();
                self.stack[self.base + slot] = self.convert(argument, &routine.shapes[slot])?;
            }
        }
        match self.run(&routine.body)? {
            Flow::Return(value) => self.convert(value, &routine.returns),
            _ => Ok(Value::UNSET),
        }
    }
}

/// Whether two values are one and the same aggregate in memory.
fn is_identical(a: &Value, b: &Value) -> bool {
    matches!((&a.data, &b.data), (Data::Aggregate(a), Data::Aggregate(b)) if Arc::ptr_eq(a, b))
}
