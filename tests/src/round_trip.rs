//! Tries every writable row of every object of a plan.
//!
//! A sample starts with the mandatory fields and the field under test. Fields depend on each
//! other (an instance that one calls for may need a value from another), so a refused write is
//! repaired by what its error names. A write that succeeds must round-trip.

use std::collections::{BTreeSet, HashMap};

use serde_json::{Map, Value as Json};
use stepmap::{Error, Graph, Id, OpenOptions, validate};
use stepmap_codegen::Compilation;
use stepmap_codegen::plan::{Field, Object, Origin, RowId, Terminal, Way};
use stepmap_codegen::resolve::{Logic, types};
use stepmap_codegen::table::Count;

use crate::instances::Builder;
use crate::samples::Sampler;
use crate::witness::{self, Goal, choices};

/// How many writes are tried for one way.
const ATTEMPTS: usize = 60;

/// How many choices of ways are tried for the other fields of an object that is built whole.
const TURNS: usize = 4;

type Sample = Map<String, Json>;

/// What became of the objects of a plan.
#[derive(Debug, Default)]
pub struct Outcome {
    /// How many samples were written, read back, updated and removed.
    pub samples: usize,
    /// How many objects have such a sample.
    pub objects: usize,
    /// How many attribute rows have one.
    pub rows: usize,
    /// Writes that succeeded and then went wrong.
    pub failures: Vec<String>,
    /// The writable objects and rows for which every sample was refused, with the last refusal.
    pub refused: Vec<(String, String)>,
}

/// Runs the samples of all objects.
pub fn round_trip(compilation: &Compilation, calls: &[crate::Object]) -> Outcome {
    let mut outcome = Outcome::default();
    let (mut covered, mut refusals) = (BTreeSet::<RowId>::new(), Vec::new());
    for (object, calls) in compilation
        .plan
        .objects
        .iter()
        .zip(calls)
        .filter(|(object, _)| object.create.is_ok())
    {
        assert_eq!(object.name, (calls.object_type)().name());
        let mut goals: Vec<Option<Goal<'_>>> = vec![None];
        for field in &object.fields {
            for way in field.ways.iter().filter(|way| way.obstacle.is_none()) {
                let is_new = field.origin == Origin::Kind
                    || way.rows.iter().any(|row| !covered.contains(row));
                goals.extend(
                    (0..choices(way))
                        .filter(|_| is_new)
                        .map(|choice| Some((field, way, choice))),
                );
            }
        }
        let mut refusal = Some(String::new());
        for goal in goals {
            let mut graph = Graph::with_schema(compilation.aim.clone());
            let builder = Builder {
                schema: &compilation.aim,
                graph: &mut graph,
                fillers: HashMap::new(),
            };
            let mut trial = Trial {
                object,
                calls,
                sampler: Sampler {
                    builder,
                    plan: &compilation.plan,
                    serial: 0,
                },
            };
            match trial.write(goal, None).or_else(|cause| {
                trial
                    .copy(goal)
                    .map_err(|second| format!("{cause}; and as read: {second}"))
            }) {
                Ok((id, sample)) => {
                    (outcome.samples, refusal) = (outcome.samples + 1, None);
                    covered.extend(goal.iter().flat_map(|(_, way, _)| &way.rows));
                    outcome
                        .failures
                        .extend(trial.check(id, &sample, goal).err().map(|failure| {
                            format!(
                                "{}: {failure}; sample {}",
                                object.name,
                                Json::Object(sample)
                            )
                        }));
                }
                Err(cause) => {
                    refusal = refusal.map(|_| cause.clone());
                    refusals.extend(
                        goal.iter()
                            .flat_map(|(_, way, _)| &way.rows)
                            .map(|row| (*row, cause.clone())),
                    );
                }
            }
        }
        outcome.objects += usize::from(refusal.is_none());
        outcome
            .refused
            .extend(refusal.map(|cause| (object.name.clone(), cause)));
    }
    outcome.rows = covered.len();
    for ((table, row), cause) in refusals {
        let table_rows = &compilation.tables.objects[table];
        if covered.insert((table, row)) {
            let row = &table_rows.attribute_rows[row];
            outcome.refused.push((
                format!(
                    "{}.{} {}",
                    table_rows.name,
                    row.attribute,
                    row.targets.join(" ")
                )
                .trim_end()
                .to_owned(),
                cause,
            ));
        }
    }
    outcome
}

struct Trial<'a> {
    object: &'a Object,
    calls: &'a crate::Object,
    sampler: Sampler<'a>,
}

impl Trial<'_> {
    /// A value for a field; `turn` goes through its ways and choices.
    fn value(&mut self, field: &Field, turn: usize) -> Option<Json> {
        let ways = field.ways.iter().filter(|way| way.obstacle.is_none());
        let options: Vec<(&Way, usize)> = ways
            .flat_map(|way| (0..choices(way)).map(move |choice| (way, choice)))
            .collect();
        let mut rotated = options.iter().cycle().skip(turn).take(options.len());
        rotated.find_map(|(way, choice)| self.sampler.field(self.object, field, way, *choice))
    }

    /// Writes some sample that has the goal's value, as a new object or over `old`.
    fn write(
        &mut self,
        goal: Option<Goal<'_>>,
        old: Option<(Id, &Sample)>,
    ) -> Result<(Id, Sample), String> {
        let object = self.object;
        let mut sample = Sample::new();
        for field in &object.fields {
            let kept = old
                .and_then(|(_, old)| old.get(&field.name))
                .filter(|_| is_fixed(field));
            let value = match goal.filter(|(goal, ..)| goal.name == field.name) {
                _ if kept.is_some() => kept.cloned(),
                Some((_, way, choice)) => Some(
                    self.sampler
                        .field(object, field, way, choice)
                        .ok_or("the schema allows no such target")?,
                ),
                None if field.count == Count::One => self.value(field, usize::from(old.is_some())),
                None => None,
            };
            sample.extend(value.map(|value| (field.name.clone(), value)));
        }
        let mut turns: HashMap<String, usize> = HashMap::new();
        let mut last = String::new();
        for _ in 0..ATTEMPTS {
            let before = self.sampler.builder.graph.to_bytes();
            let error = match (self.calls.write)(
                self.sampler.builder.graph,
                &Json::Object(sample.clone()),
                old.map(|(id, _)| id),
            ) {
                Ok(id) => return Ok((id, sample)),
                Err(error) => error,
            };
            assert!(
                self.sampler.builder.graph.to_bytes() == before,
                "a failed write changed the graph: {error}"
            );
            last = error.to_string();
            if !self.repair(
                &mut sample,
                &error,
                goal.map(|(field, ..)| field),
                &mut turns,
            ) {
                break;
            }
        }
        Err(last)
    }

    /// Builds the instances of a whole object, reads them, and writes what was read.
    fn copy(&mut self, goal: Option<Goal<'_>>) -> Result<(Id, Sample), String> {
        let (object, logic) = (self.object, Logic(self.sampler.builder.schema));
        let optional: Vec<&Field> = object
            .fields
            .iter()
            .filter(|field| field.count != Count::One)
            .collect();
        let additions = [Vec::new()]
            .into_iter()
            .chain(optional.iter().map(|&field| vec![field]))
            .chain([optional.clone()]);
        let mut first = None;
        for (more, turn) in
            additions.flat_map(|more| (0..TURNS).map(move |turn| (more.clone(), turn)))
        {
            *self.sampler.builder.graph =
                Graph::with_schema(self.sampler.builder.graph.schema().clone());
            self.sampler.builder.fillers.clear();
            let node = witness::describe(logic, object, goal, &more, turn, &|way| {
                self.sampler
                    .targets(way)
                    .into_iter()
                    .next()
                    .unwrap_or_default()
            });
            let attempt = node
                .and_then(|node| self.sampler.builder.instance(&node, &[]))
                .ok_or_else(|| "the schema allows no such instances".to_owned())
                .and_then(|built| {
                    let graph = &mut *self.sampler.builder.graph;
                    let Json::Object(sample) =
                        (self.calls.read)(graph, built).map_err(|error| error.to_string())?
                    else {
                        unreachable!("an object is a map")
                    };
                    if goal.is_some_and(|(field, ..)| {
                        members(&sample[&field.name]).iter().all(Json::is_null)
                    }) {
                        return Err("the value is read by another row".to_owned());
                    }
                    Ok((
                        (self.calls.write)(graph, &Json::Object(sample.clone()), None)
                            .map_err(|error| error.to_string())?,
                        sample,
                    ))
                });
            match attempt {
                Ok(written) => return Ok(written),
                Err(cause) => _ = first.get_or_insert(cause),
            }
        }
        Err(first.unwrap_or_default())
    }

    /// Changes a sample by what an error names. Returns false when nothing is left to try.
    fn repair(
        &mut self,
        sample: &mut Sample,
        error: &Error,
        goal: Option<&Field>,
        turns: &mut HashMap<String, usize>,
    ) -> bool {
        let fields = &self.object.fields;
        let is_goal = |field: &Field| goal.is_some_and(|goal| goal.name == field.name);
        let named = fields
            .iter()
            .find(|field| error.attribute() == Some(&field.name));
        let lender = fields.iter().find(|field| {
            error
                .message()
                .contains(&format!("the value of `{}`", field.name))
        });
        let mut turn = |key: String| *turns.entry(key).and_modify(|turn| *turn += 1).or_default();
        if let Some(field) = named.filter(|_| error.message().contains("read back")) {
            // Two rows are one in the AIM, so both must have the value.
            let own = sample.get(&field.name).map(members).unwrap_or_default();
            let others = sample
                .iter()
                .filter(|(name, _)| **name != field.name)
                .flat_map(|(name, value)| {
                    members(value)
                        .into_iter()
                        .map(move |value| (name.clone(), value))
                });
            let seen: Vec<(String, Json)> = others
                .filter(|(_, value)| mentions(error.message(), value) && !own.contains(value))
                .collect();
            if let Some((other, value)) = seen
                .first()
                .filter(|_| turn(format!("alias {}", field.name)) < 3)
            {
                if field.is_many() {
                    sample.insert(
                        field.name.clone(),
                        own.into_iter()
                            .chain(seen.into_iter().map(|(_, value)| value))
                            .collect(),
                    );
                } else if let Some(own) = own.first().filter(|_| is_goal(field)) {
                    let is_many = sample[other].is_array();
                    sample.insert(
                        other.clone(),
                        if is_many {
                            Json::Array(vec![own.clone()])
                        } else {
                            own.clone()
                        },
                    );
                } else {
                    sample.insert(field.name.clone(), value.clone());
                    sample[other] = if sample[other].is_array() {
                        Json::Array(vec![value.clone()])
                    } else {
                        value.clone()
                    };
                }
                return true;
            }
            if error.message().contains("as nothing,")
                && !is_goal(field)
                && field.count != Count::One
                && turn(format!("drop {}", field.name)) == 0
            {
                return sample.remove(&field.name).is_some();
            }
        }
        let schema = self.sampler.builder.schema;
        for field in fields.iter().filter(|field| field.is_many()) {
            // One member of a set may be all that gives an attribute its value.
            let way = field.ways.iter().find(|way| {
                way.obstacle.is_none() && sets_named_attribute(schema, way, error.message())
            });
            if let (Some(way), Some(Json::Array(own))) = (way, sample.get_mut(&field.name))
                && turn(format!("member {}", field.name)) == 0
            {
                own.extend(
                    self.sampler
                        .field(self.object, field, way, 0)
                        .and_then(|more| more.get(0).cloned()),
                );
                return true;
            }
        }
        let lacking = fields.iter().filter(|field| {
            !sample.contains_key(&field.name)
                && field
                    .ways
                    .iter()
                    .any(|way| sets_named_attribute(schema, way, error.message()))
        });
        let kinds = fields.iter().filter(|field| field.origin == Origin::Kind);
        let mandatory = fields.iter().filter(|field| field.count == Count::One);
        let suspects: Vec<&Field> = lender
            .into_iter()
            .chain(named)
            .chain(lacking)
            .chain(kinds)
            .chain(mandatory)
            .filter(|field| !is_goal(field))
            .collect();
        for field in suspects {
            let options: usize = field.ways.iter().map(choices).sum();
            let turn = turn(field.name.clone()) + usize::from(field.count == Count::One);
            if let Some(value) = (turn < options).then(|| self.value(field, turn)).flatten() {
                sample.insert(field.name.clone(), value);
                return true;
            }
        }
        false
    }

    /// The sample must read back, also from the file's text, fit the schema, and go through an
    /// update to other values and a removal.
    fn check(&mut self, id: Id, sample: &Sample, goal: Option<Goal<'_>>) -> Result<(), String> {
        self.reads_back(id, sample)?;
        let before = self.sampler.builder.graph.to_bytes();
        (self.calls.write)(
            self.sampler.builder.graph,
            &Json::Object(sample.clone()),
            Some(id),
        )
        .map_err(|error| format!("an update with the same values: {error}"))?;
        if self.sampler.builder.graph.to_bytes() != before {
            return Err("an update with the same values changed the file".to_owned());
        }
        for goal in [goal, None] {
            if let Ok((_, other)) = self.write(goal, Some((id, sample))) {
                self.reads_back(id, &other).map_err(|failure| {
                    format!("after an update to {}: {failure}", Json::Object(other))
                })?;
            }
        }
        let graph = &mut *self.sampler.builder.graph;
        let before = graph.to_bytes();
        match (self.calls.remove)(graph, id) {
            Ok(()) if graph.contains(id) => Err("it is still there after its removal".to_owned()),
            Ok(()) => is_valid(graph).map_err(|failure| format!("after its removal: {failure}")),
            Err(_) if graph.to_bytes() != before => {
                Err("a failed removal changed the file".to_owned())
            }
            Err(_) => Ok(()),
        }
    }

    fn reads_back(&self, id: Id, sample: &Sample) -> Result<(), String> {
        let graph = &*self.sampler.builder.graph;
        let reopened = OpenOptions::new()
            .schema(graph.schema().clone())
            .open_bytes("sample.stp", graph.to_bytes())
            .map_err(|error| error.to_string())?;
        for graph in [graph, &reopened] {
            if let Some(read) = (self.calls.differs)(graph, id, &Json::Object(sample.clone()))
                .map_err(|error| error.to_string())?
            {
                return Err(format!("it reads back as {read}"));
            }
        }
        is_valid(&reopened)
    }
}

fn is_valid(graph: &Graph) -> Result<(), String> {
    let report = validate::structure(graph);
    if report.is_valid() {
        Ok(())
    } else {
        Err(report.to_string())
    }
}

/// Whether an update cannot change the field.
fn is_fixed(field: &Field) -> bool {
    field.ways.iter().any(|way| {
        way.route.hops.is_empty()
            && matches!(
                way.terminal,
                Terminal::Handle | Terminal::Choice(_) | Terminal::Present
            )
    })
}

/// The members of a field's value, without the names of their variants.
fn members(value: &Json) -> Vec<Json> {
    match value {
        Json::Array(values) => values.iter().flat_map(members).collect(),
        Json::Object(variant) if variant.len() == 1 => variant.values().cloned().collect(),
        value => vec![value.clone()],
    }
}

/// Whether a message shows this value.
fn mentions(message: &str, value: &Json) -> bool {
    let shown = match value {
        Json::String(id) if id.starts_with('#') => id.clone(),
        Json::String(text) => format!("{text:?}"),
        Json::Object(measure) => format!(
            "in {}",
            measure.get("unit").and_then(Json::as_str).unwrap_or("?")
        ),
        other => other.to_string(),
    };
    message
        .match_indices(&shown)
        .any(|(at, _)| !message[at + shown.len()..].starts_with(|next: char| next.is_ascii_digit()))
}

/// Whether a way gives a value to an AIM attribute that a message names.
fn sets_named_attribute(schema: &stepmap::Dictionary, way: &Way, message: &str) -> bool {
    let mut places = way
        .route
        .hops
        .iter()
        .filter_map(|hop| hop.edge.place())
        .chain(way.terminal.place());
    places.any(|place| message.contains(&types::attribute_name(schema, place.attribute)))
}
