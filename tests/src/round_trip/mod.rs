//! Tries every writable row of every object of a protocol, and counts what succeeds.
//!
//! For each case of each row, `stepmap::samples` finds a sample: values for the row's field and for the
//! fields that must go with it. `operations` then adds it, reads it, updates it and removes it.
//! `both_ways` repeats each operation with the uncompiled tables.

mod both_ways;
mod operations;
mod outcome;

use std::collections::BTreeSet;

use stepmap::Tables;
use stepmap::samples::{Case, Fixture, ObjectPlan, Operations};

use both_ways::BothWays;
pub use outcome::{Counts, Operation, Outcome, Refusal};

/// One object in a graph of its own.
struct Trial<'a> {
    object: &'a ObjectPlan<'a>,
    calls: &'a dyn Operations,
    /// The case under test; `None` for the object with as few values as it can have.
    goal: Option<&'a Case>,
    fixture: Fixture<'a>,
    outcome: &'a mut Outcome,
}

/// Runs the samples of all objects. `calls` has their generated code.
///
/// # Panics
///
/// If `calls` was generated from other tables.
pub fn round_trip(tables: &Tables, calls: &[&dyn Operations]) -> Outcome {
    let compilation = tables.compilation();
    let plans = compilation.plan.objects.iter();
    let objects: Vec<_> = plans.map(|it| ObjectPlan::new(compilation, it)).collect();
    assert_eq!(objects.len(), calls.len());
    let mut outcome = Outcome::default();
    let mut added_rows = BTreeSet::<&String>::new();
    for ((object, &compiled), &tables) in objects.iter().zip(calls).zip(tables.objects()) {
        let calls = BothWays {
            compiled,
            tables,
            failures: Default::default(),
        };
        if !object.is_writable {
            continue;
        }
        // An inherited row is tried in one object after another, until one can add it.
        let is_new = |case: &&Case| {
            object.fields[case.field].is_kind
                || case.rows.iter().any(|row| !added_rows.contains(row))
        };
        let cases = object.fields.iter().flat_map(|field| &field.cases);
        let goals: Vec<_> = [None]
            .into_iter()
            .chain(cases.filter(is_new).map(Some))
            .collect();
        let added_before = outcome.counts.added;
        for goal in goals {
            let mut trial = Trial {
                object,
                calls: &calls,
                goal,
                fixture: Fixture::new(compilation),
                outcome: &mut outcome,
            };
            if trial.run() {
                added_rows.extend(goal.iter().flat_map(|case| &case.rows));
            }
        }
        outcome.differences.extend(calls.failures.take());
        outcome.counts.objects += usize::from(outcome.counts.added > added_before);
    }
    outcome.counts.rows = added_rows.len();
    outcome
}

impl Trial<'_> {
    /// What is under test: the object, and the row of the goal or else its field.
    fn subject(&self) -> String {
        let name = self.object.name;
        let Some(goal) = self.goal else {
            return name.to_owned();
        };
        match goal.rows.first() {
            Some(row) if row.split('.').next() == Some(name) => row.clone(),
            Some(row) => format!("{row} in {name}"),
            None => format!("{name}.{}", self.object.fields[goal.field].name),
        }
    }
}
