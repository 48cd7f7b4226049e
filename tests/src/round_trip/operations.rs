//! Takes one sample through the life of an object: add, read, save, update and remove.
//!
//! Each step ends in one of three ways. It succeeds and is counted; it is refused with an error and
//! changes nothing; or it fails, which is to say that it does harm without an error.

use std::collections::BTreeSet;

use serde_json::Value as Json;
use stepmap::samples::{Case, NotFound, Operations, Sample, Search, Wanted, members};
use stepmap::{Error, Graph, Id, OpenOptions, validate};

use super::{Operation, Refusal, Trial};

/// What went wrong without an error.
type Failure = String;

/// The object in the graph.
struct Stored {
    id: Id,
    sample: Sample,
    /// The instances that its add and its updates have made.
    instances: BTreeSet<Id>,
}

impl<'a> Trial<'a> {
    /// Returns whether a sample was added.
    pub(super) fn run(&mut self) -> bool {
        let wanted = Wanted {
            case: self.goal,
            stored: None,
        };
        let sample = match self.find_sample(wanted) {
            Ok(sample) => sample,
            Err(error) => {
                self.refused(Operation::Add, error.as_ref());
                return false;
            }
        };
        if let Err(failure) = self.all_operations(sample.clone()) {
            let failure = format!(
                "{}: {failure}; it was added as {}",
                self.subject(),
                Json::Object(sample)
            );
            self.outcome.failures.push(failure);
        }
        true
    }

    fn find_sample(&mut self, wanted: Wanted<'_>) -> Result<Sample, NotFound> {
        let mut search = Search {
            object: self.object,
            calls: self.calls,
            fixture: &mut self.fixture,
        };
        search.find_sample(wanted)
    }

    fn all_operations(&mut self, sample: Sample) -> Result<(), Failure> {
        let mut instances = BTreeSet::new();
        let id = self
            .write(&sample, None, &mut instances)
            .map_err(|error| format!("only a copy of the graph takes it: {error}"))?;
        let mut stored = Stored {
            id,
            sample,
            instances,
        };
        self.outcome.counts.added += 1;

        reads_back(self.calls, self.fixture.graph(), &stored)?;
        self.outcome.counts.read_back += 1;

        reopens(self.calls, self.fixture.graph(), &stored)?;
        self.outcome.counts.reopened += 1;

        self.update_unchanged(&mut stored)?;
        self.outcome.counts.unchanged_updates += 1;

        // The removal is tried on both the new object and the updated one.
        let added = self.fixture.graph().clone();
        let is_removed = self.remove(added, &stored)?;
        for case in self.cases_to_update_to() {
            self.update(&mut stored, case)?;
        }
        let updated = self.fixture.graph().clone();
        self.outcome.counts.removed += usize::from(is_removed && self.remove(updated, &stored)?);
        Ok(())
    }

    /// Another value of the same case, a value of the field's next case, and no value.
    fn cases_to_update_to(&self) -> Vec<Option<&'a Case>> {
        let Some(goal) = self.goal else {
            return vec![None];
        };
        let field = &self.object.fields[goal.field];
        let mut from_goal = field
            .cases
            .iter()
            .cycle()
            .skip_while(|case| !std::ptr::eq(*case, goal));
        let next = from_goal
            .nth(1)
            .filter(|_| field.cases.len() > 1 && !field.is_fixed);
        let mut cases = vec![Some(goal)];
        cases.extend(next.map(Some));
        cases.extend((!field.is_mandatory).then_some(None));
        cases
    }

    /// Adds or updates, and notes the new instances in `made`.
    fn write(
        &mut self,
        sample: &Sample,
        id: Option<Id>,
        made: &mut BTreeSet<Id>,
    ) -> Result<Id, Error> {
        let graph = self.fixture.graph();
        let last = graph.ids().max();
        let id = self.calls.write(graph, &Json::Object(sample.clone()), id)?;
        made.extend(graph.ids().filter(|&id| Some(id) > last));
        Ok(id)
    }

    fn update_unchanged(&mut self, stored: &mut Stored) -> Result<(), Failure> {
        let before = self.fixture.graph().to_bytes();
        self.write(&stored.sample, Some(stored.id), &mut stored.instances)
            .map_err(|error| format!("an update with the same values is refused: {error}"))?;
        if self.fixture.graph().to_bytes() != before {
            return Err("an update with the same values changed the file".to_owned());
        }
        Ok(())
    }

    /// Updates to values that could be added as a new object. The update gets a single try, so that
    /// no refusal is hidden by a search for values that it likes better.
    fn update(&mut self, stored: &mut Stored, case: Option<&Case>) -> Result<(), Failure> {
        let wanted = Wanted {
            case,
            stored: Some(&stored.sample),
        };
        // An object of this kind may have no such case, and then there is nothing to try.
        let Ok(mut sample) = self.find_sample(wanted) else {
            return Ok(());
        };
        // The search had to use another instance than the object's own.
        for field in self.object.fields.iter().filter(|field| field.is_identity) {
            sample.remove(field.name);
            sample.extend(
                stored
                    .sample
                    .get(field.name)
                    .map(|own| (field.name.to_owned(), own.clone())),
            );
        }
        let json = Json::Object(sample.clone());
        if matches!(
            self.calls.differs(self.fixture.graph(), stored.id, &json),
            Ok(None)
        ) {
            return Ok(());
        }
        if let Err(error) = self.write(&sample, Some(stored.id), &mut stored.instances) {
            self.refused(Operation::Update, Some(&error));
            return Ok(());
        }
        let old = std::mem::replace(&mut stored.sample, sample);
        let graph = self.fixture.graph();
        reads_back(self.calls, graph, stored)
            .and_then(|()| reopens(self.calls, graph, stored))
            .and_then(|()| keeps_targets(graph, &old, stored.id))
            .map_err(|failure| format!("after an update to {json}, {failure}"))?;
        self.outcome.counts.changing_updates += 1;
        Ok(())
    }

    /// Returns false if the removal is refused.
    fn remove(&mut self, mut graph: Graph, stored: &Stored) -> Result<bool, Failure> {
        if let Err(error) = self.calls.remove(&mut graph, stored.id) {
            self.refused(Operation::Remove, Some(&error));
            return Ok(false);
        }
        is_valid(&graph)
            .and_then(|()| keeps_targets(&graph, &stored.sample, stored.id))
            .map_err(|failure| format!("after its removal, {failure}"))?;
        let own = stored.instances.iter().chain([&stored.id]);
        let left: Vec<String> = own
            .filter_map(|&id| Some(graph.instance(id)?.to_string()))
            .collect();
        if !left.is_empty() {
            self.outcome.refusals.push(Refusal {
                operation: Operation::Remove,
                row: self.subject(),
                code: "leaves-instances",
                message: left.join(" "),
            });
            return Ok(false);
        }
        Ok(true)
    }

    fn refused(&mut self, operation: Operation, error: Option<&Error>) {
        self.outcome.refusals.push(Refusal {
            operation,
            row: self.subject(),
            code: error.map_or("no-sample", |error| error.code().unwrap_or("other")),
            message: error.map(Error::to_string).unwrap_or_default(),
        });
    }
}

fn reads_back(calls: &dyn Operations, graph: &Graph, stored: &Stored) -> Result<(), Failure> {
    match calls.differs(graph, stored.id, &Json::Object(stored.sample.clone())) {
        Ok(None) => Ok(()),
        Ok(Some(read)) => Err(format!("it reads back as {read}")),
        Err(error) => Err(format!("it cannot be read: {error}")),
    }
}

fn reopens(calls: &dyn Operations, graph: &Graph, stored: &Stored) -> Result<(), Failure> {
    let reopened = OpenOptions::new()
        .schema(graph.schema().clone())
        .open_bytes("sample.stp", graph.to_bytes())
        .map_err(|error| error.to_string())?;
    reads_back(calls, &reopened, stored).and_then(|()| is_valid(&reopened))
}

fn is_valid(graph: &Graph) -> Result<(), Failure> {
    let report = validate::structure(graph);
    if report.is_valid() {
        Ok(())
    } else {
        Err(report.to_string())
    }
}

/// What a sample refers to outlives it, apart from the object's own instance `own`.
fn keeps_targets(graph: &Graph, sample: &Sample, own: Id) -> Result<(), Failure> {
    let id = |value: Json| {
        let text = value.get("unit").unwrap_or(&value).as_str()?;
        text.strip_prefix('#')?.parse().ok().map(Id::new)
    };
    let mut targets = sample.values().flat_map(members).filter_map(id);
    match targets.find(|&target| target != own && !graph.contains(target)) {
        Some(target) => Err(format!("its target {target} is gone")),
        None => Ok(()),
    }
}
