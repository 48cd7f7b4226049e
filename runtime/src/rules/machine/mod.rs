//! Runs a program on a population. This file holds the machine's state and its limits;
//! the others each add one part of the language.

mod arithmetic;
mod attribute;
mod builtin;
mod call;
mod collection;
mod comparison;
mod expression;
mod format;
mod memo;
mod pattern;
mod peek;
mod query;
mod statement;
mod types;

use std::sync::Arc;

use foldhash::{HashMap, HashSet};
use stepmap_schema::{AggregateKind, Dictionary, EntityId, TypeId};

use super::aggregate::{Aggregate, Form};
use super::kinds::{Access, KindId, Kinds};
use super::population::Population;
use super::program::{Program, Role, RoutineId, SelectorId, Site};
use super::value::{Data, Member, Value};
use memo::{Key, Memo};

/// How deep expressions, statements and calls may nest at run time.
const MAX_DEPTH: usize = 5000;
/// Enough for [`MAX_DEPTH`] in an unoptimised build. Only the pages in use take memory.
pub(super) const STACK_BYTES: usize = 64 << 20;
/// The steps that one rule may take on all its instances: a base, and more for each value stored.
const BASE_STEPS: u64 = 20_000_000;
const STEPS_PER_VALUE: u64 = 5000;
/// The most members, at all levels, and the most levels of a value that a rule may build.
const BASE_WEIGHT: u64 = 2_000_000;
const MAX_VALUE_DEPTH: u16 = 200;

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
fn too_deep<T>() -> Outcome<T> {
    fail(format!(
        "the evaluation nests more than {MAX_DEPTH} levels deep"
    ))
}

#[cold]
fn expected<T>(what: &str, found: &Value) -> Outcome<T> {
    fail(format!("expected {what}, found {}", found.describe()))
}

/// What has been worked out once and holds for the whole population.
struct Caches {
    results: Memo,
    /// The results of queries that read no variable.
    constant_queries: HashMap<Site, Value>,
    /// What `USEDIN` gives for an instance without users.
    empty_bag: Value,
    accesses: HashMap<(KindId, SelectorId), Access>,
    extents: HashMap<EntityId, Value>,
    users: HashMap<(Member, Role), Value>,
    inverses: HashMap<(Member, SelectorId), Value>,
    entity_type_names: HashMap<KindId, Value>,
    value_type_names: HashMap<(&'static [&'static str], Option<TypeId>), Value>,
    indexes: HashMap<Site, query::SourceIndex>,
}

impl Caches {
    fn new(population: &Population) -> Self {
        Self {
            results: Memo::new(population.weight()),
            constant_queries: HashMap::default(),
            empty_bag: Aggregate::empty(Form::of(AggregateKind::Bag)).into(),
            accesses: HashMap::default(),
            extents: HashMap::default(),
            users: HashMap::default(),
            inverses: HashMap::default(),
            entity_type_names: HashMap::default(),
            value_type_names: HashMap::default(),
            indexes: HashMap::default(),
        }
    }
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
    /// Of the running rule.
    pub steps_left: u64,
    /// The value of the `RETURN` that is leaving its routine.
    returned: Value,
    /// The running calls whose results will be remembered.
    running: HashSet<Key>,
    witnesses: Vec<Member>,
    /// What the running calls have looked for in their visited sets.
    unvisited: Vec<Member>,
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
            returned: Value::UNSET,
            running: HashSet::default(),
            unvisited: Vec::new(),
            caches: Caches::new(population),
        }
    }

    /// Gives the next rule its full allowance of steps.
    pub fn start_rule(&mut self) {
        self.steps_left = self.step_limit();
    }

    /// Frees the extents, and the queries and indexes on them, that a global rule has built.
    pub fn forget_extents(&mut self) {
        self.caches.extents.clear();
        self.caches.constant_queries.clear();
        self.caches.indexes.clear();
    }

    pub fn is_out_of_steps(&self) -> bool {
        self.steps_left == 0
    }

    pub fn step_limit(&self) -> u64 {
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
            return too_deep();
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
}

/// Whether two values are one and the same aggregate in memory.
fn is_identical(a: &Value, b: &Value) -> bool {
    matches!((&a.data, &b.data), (Data::Aggregate(a), Data::Aggregate(b)) if Arc::ptr_eq(a, b))
}
