//! Applies each rule to its instances and records the verdicts. Only `FALSE` breaks a rule:
//! `UNKNOWN` does not, and a failure to evaluate is recorded apart.
//!
//! The rules of instances and the global rules run side by side, each on a machine of its own.
//! They share nothing that changes, so no verdict depends on timing or on the number of cores.

use std::sync::mpsc::{self, Sender};
use std::{io, panic, thread};

use foldhash::HashMap;
use stepmap_schema::{AttributeId, EntityId, Slot};

use super::kinds::{Inverse, KindId, Kinds};
use super::machine::{Failure, Machine, Outcome, STACK_BYTES};
use super::population::Population;
use super::program::{Clause, GlobalRule, Program};
use super::value::{Logical, Member, Value};
use super::{blame, domain};
use crate::Graph;
use crate::validate::Finding;

/// The units of work, roughly instances, between two reports of progress.
const PROGRESS_INTERVAL: u64 = 4096;

#[derive(Default)]
pub(super) struct Verdicts {
    pub broken: Vec<Finding>,
    pub unevaluated: Vec<Finding>,
}

struct Checker<'c> {
    graph: &'c Graph,
    machine: Machine<'c>,
    verdicts: Verdicts,
    /// Takes the work done since the last report.
    progress: Sender<u64>,
    unreported: u64,
}

/// What the declarations of one kind's attributes ask of its instances.
#[derive(Default)]
struct AttributeChecks {
    inverses: Vec<(AttributeId, Inverse)>,
    /// The stored attributes whose types have rules, with their positions.
    constrained: Vec<(usize, Slot)>,
}

pub(super) fn run(
    graph: &Graph,
    program: &Program,
    progress: &mut dyn FnMut(u64, u64),
) -> io::Result<Verdicts> {
    let dictionary = graph.dictionary();
    let mut kinds = Kinds::default();
    let population = Population::load(graph, &mut kinds);
    let entities = || dictionary.entities().zip(&program.entities);
    let local = entities().map(|(id, rules)| {
        population.extent(id).len() * (rules.clauses.len() + rules.unique.len())
    });
    let global = program
        .global_rules
        .iter()
        .map(|rule| work_of(rule, &population));
    let total = (local.chain(global).sum::<usize>() + population.members().len()) as u64;
    let (sender, receiver) = mpsc::channel();
    let checkers = [sender.clone(), sender].map(|progress| Checker {
        graph,
        machine: Machine::new(dictionary, program, &population, kinds.clone()),
        verdicts: Verdicts::default(),
        progress,
        unreported: 0,
    });
    thread::scope(|scope| {
        // Rules recurse as deep as the data, so their threads get stacks that are known to suffice.
        let builder = || thread::Builder::new().stack_size(STACK_BYTES);
        let [local, global] = checkers;
        let workers = [
            builder().spawn_scoped(scope, || local.instance_rules())?,
            builder().spawn_scoped(scope, || global.global_rules())?,
        ];
        let mut done = 0;
        for work in receiver {
            done += work;
            progress(done, total);
        }
        progress(total, total);
        let mut all = Verdicts::default();
        for worker in workers {
            let verdicts = worker
                .join()
                .unwrap_or_else(|cause| panic::resume_unwind(cause));
            all.broken.extend(verdicts.broken);
            all.unevaluated.extend(verdicts.unevaluated);
        }
        Ok(all)
    })
}

fn work_of(rule: &GlobalRule, population: &Population) -> usize {
    1 + rule
        .entities
        .iter()
        .map(|&entity| population.extent(entity).len())
        .sum::<usize>()
}

impl<'c> Checker<'c> {
    fn instance_rules(mut self) -> Verdicts {
        self.attributes();
        self.where_rules();
        let Machine {
            dictionary,
            program,
            ..
        } = self.machine;
        for (entity, rules) in dictionary.entities().zip(&program.entities) {
            rules
                .unique
                .iter()
                .for_each(|clause| self.unique_rule(entity, clause));
        }
        self.verdicts
    }

    fn global_rules(mut self) -> Verdicts {
        for rule in &self.machine.program.global_rules {
            self.global_rule(rule);
            self.machine.forget_extents();
        }
        self.verdicts
    }

    fn advance(&mut self, work: usize) {
        self.unreported += work as u64;
        if self.unreported >= PROGRESS_INTERVAL {
            _ = self.progress.send(std::mem::take(&mut self.unreported));
        }
    }

    fn broken(&mut self, rule: &str, member: Option<Member>, message: String) {
        let id = member.map(|member| self.machine.population.id(member));
        self.verdicts.broken.push(Finding::new(rule, id, message));
    }

    fn unevaluated(&mut self, rule: &str, member: Option<Member>, failure: &Failure) {
        // Running out of steps is the whole rule's failure, and is reported once.
        let id = member
            .filter(|_| !self.machine.is_out_of_steps())
            .map(|member| self.machine.population.id(member));
        self.verdicts
            .unevaluated
            .push(Finding::new(rule, id, failure.to_string()));
    }

    fn entities_of(&self, member: Member) -> String {
        let instance = self.graph.instance(self.machine.population.id(member));
        instance
            .map(|instance| instance.entities().join(" and "))
            .unwrap_or_default()
    }

    fn attribute_name(&self, id: AttributeId) -> String {
        let dictionary = self.machine.dictionary;
        let attribute = dictionary.attribute(id);
        format!(
            "{}.{}",
            dictionary.entity(attribute.owner()).name(),
            attribute.name()
        )
    }

    /// Runs the current rule on one instance. `judge` returns the message if it is broken.
    fn apply(
        &mut self,
        rule: &str,
        member: Member,
        judge: impl FnOnce(&mut Self) -> Outcome<Option<String>>,
    ) {
        if !self.machine.is_out_of_steps() {
            match judge(self) {
                Ok(None) => {}
                Ok(Some(message)) => self.broken(rule, Some(member), message),
                Err(failure) => self.unevaluated(rule, Some(member), &failure),
            }
        }
        self.advance(1);
    }

    /// Goes instance by instance, since the rules of one call the same functions on it, whose
    /// results are then still remembered. Each rule has its own allowance of steps.
    fn where_rules(&mut self) {
        let Machine {
            program,
            population,
            ..
        } = self.machine;
        let limit = self.machine.step_limit();
        let allowances = program
            .entities
            .iter()
            .map(|rules| vec![limit; rules.clauses.len()]);
        let mut allowances: Vec<Vec<u64>> = allowances.collect();
        let mut entities = Vec::new();
        for member in population.members() {
            entities.clone_from(&self.machine.kinds.get(population.kind(member)).entities);
            for entity in &entities {
                let clauses = &program.entities[entity.index()].clauses;
                for (clause, steps_left) in clauses.iter().zip(&mut allowances[entity.index()]) {
                    self.machine.steps_left = *steps_left;
                    self.where_rule(member, clause);
                    *steps_left = self.machine.steps_left;
                }
            }
        }
    }

    fn where_rule(&mut self, member: Member, clause: &Clause) {
        self.apply(&clause.name, member, |this| {
            let verdict = this
                .machine
                .test_clause(clause.routine, Value::instance(member))?;
            Ok((verdict == Logical::False)
                .then(|| format!("the rule is false for this {}", this.entities_of(member))))
        });
    }

    fn unique_rule(&mut self, entity: EntityId, clause: &Clause) {
        let mut first_with: HashMap<Value, Member> = HashMap::default();
        self.machine.start_rule();
        for &member in self.machine.population.extent(entity) {
            self.apply(&clause.name, member, |this| {
                let key = this
                    .machine
                    .call_with(clause.routine, [Value::instance(member)])?;
                if key.members().contains(&Value::UNSET) {
                    return Ok(None);
                }
                let first = *first_with.entry(key).or_insert(member);
                let id = this.machine.population.id(first);
                Ok((first != member)
                    .then(|| format!("the values must be unique, but {id} has the same")))
            });
        }
    }

    fn global_rule(&mut self, rule: &'c GlobalRule) {
        self.machine.start_rule();
        let outcomes = self.machine.enter(rule.body, |machine| {
            machine.run_body()?;
            Ok(rule
                .clauses
                .iter()
                .map(|clause| blame::judge(machine, clause.routine))
                .collect())
        });
        let outcomes = outcomes.unwrap_or_else(|failure| vec![Err(failure); rule.clauses.len()]);
        for (clause, outcome) in rule.clauses.iter().zip(outcomes) {
            match outcome {
                Ok(None) => {}
                Ok(Some(offenders)) if offenders.is_empty() => {
                    self.broken(
                        &clause.name,
                        None,
                        "the rule is false for the file as a whole".to_owned(),
                    );
                }
                Ok(Some(offenders)) => {
                    for member in offenders {
                        let message = format!(
                            "the rule is false because of this {}",
                            self.entities_of(member)
                        );
                        self.broken(&clause.name, Some(member), message);
                    }
                }
                Err(failure) => self.unevaluated(&clause.name, None, &failure),
            }
        }
        self.advance(work_of(rule, self.machine.population));
    }

    /// The bounds of inverse attributes, and the rules of the types of stored values.
    fn attributes(&mut self) {
        let mut by_kind: HashMap<KindId, AttributeChecks> = HashMap::default();
        let population = self.machine.population;
        self.machine.start_rule();
        for member in population.members() {
            let (kind, values) = population.instance(member);
            let checks = by_kind
                .entry(kind)
                .or_insert_with(|| self.attribute_checks(kind));
            for &(attribute, inverse) in &checks.inverses {
                self.inverse(member, attribute, inverse);
            }
            for (position, slot) in &checks.constrained {
                if !self.machine.is_out_of_steps() {
                    self.domain(member, slot, &values[*position]);
                }
            }
            self.advance(1);
        }
    }

    fn attribute_checks(&self, kind: KindId) -> AttributeChecks {
        let Machine {
            dictionary,
            program,
            ..
        } = self.machine;
        let kind = self.machine.kinds.get(kind);
        let mut checks = AttributeChecks::default();
        for &attribute in kind
            .entities
            .iter()
            .flat_map(|&id| dictionary.entity(id).attributes())
        {
            let slot = dictionary.slot(&kind.entities, attribute);
            match kind.position(attribute) {
                Some(position)
                    if slot
                        .types
                        .iter()
                        .any(|ty| domain::is_constrained(program, ty)) =>
                {
                    checks.constrained.push((position, slot));
                }
                Some(_) => {}
                None => checks.inverses.extend(
                    kind.inverse(attribute, dictionary)
                        .map(|inverse| (attribute, inverse)),
                ),
            }
        }
        checks
    }

    fn inverse(&mut self, member: Member, attribute: AttributeId, inverse: Inverse) {
        let found = self.machine.inverse_users(member, inverse).len() as i64;
        let expected = match (inverse.form.low, inverse.form.high) {
            (low, Some(high)) if low == high && found != low => format!("exactly {low}"),
            (_, Some(high)) if found > high => format!("at most {high}"),
            (low, _) if found < low => format!("at least {low}"),
            _ => return,
        };
        let user = self.machine.dictionary.entity(inverse.user).name();
        let role = self.machine.dictionary.attribute(inverse.attribute).name();
        let message = format!("expected {expected} {user} with this as its {role}, found {found}");
        self.broken(&self.attribute_name(attribute), Some(member), message);
    }

    fn domain(&mut self, member: Member, slot: &Slot, value: &Value) {
        for ty in &slot.types {
            for (rule, failure) in domain::violations(&mut self.machine, value, ty) {
                let attribute = self.attribute_name(slot.attribute);
                match failure {
                    None => self.broken(
                        rule,
                        Some(member),
                        format!("the rule is false for the value of {attribute}"),
                    ),
                    Some(failure) => self.unevaluated(rule, Some(member), &failure),
                }
            }
        }
    }
}
