//! Writing a whole JSON file: what its labels mean, which objects are new, and in which order.
//!
//! All objects are checked against their types and compared with the graph before the first is
//! written, so that `#12` means the same throughout.

use foldhash::HashMap;
use stepmap_schema::closest;

use super::decode::{self, Given, Reference, quoted};
use super::entry::Entry;
use super::schedule::{Need, Schedule, Turn};
use super::{Written, document, misfit};
use crate::object::object_type::{Count, Role};
use crate::object::read::Reader;
use crate::{Error, ErrorKind, Graph, Id, ObjectType, Result};

/// How many objects of a cycle a message names.
const SHOWN_OF_CYCLE: usize = 5;
/// How many further objects a message about missing attributes names.
const SHOWN_INCOMPLETE: usize = 20;
/// How often to go over updates that fail only because another must come first.
const UPDATE_ROUNDS: usize = 8;

/// The objects of the file that are one instance: nearly always a single one.
struct Job {
    label: Option<String>,
    entries: Vec<Entry>,
    id: Option<Id>,
    /// Whether the instance was in the graph before.
    is_in_base: bool,
}

struct Batch<'a> {
    graph: &'a mut Graph,
    text: &'a str,
    jobs: Vec<Job>,
    labels: HashMap<String, usize>,
    /// Whether the graph had any instance before.
    has_base: bool,
}

pub(super) fn write(
    graph: &mut Graph,
    types: &[&'static ObjectType],
    text: &str,
) -> Result<Written> {
    let mut batch = Batch {
        has_base: !graph.is_empty(),
        graph,
        text,
        jobs: Vec::new(),
        labels: HashMap::default(),
    };
    batch.collect(types)?;
    let (mut needs, mut written) = (Vec::new(), Written::default());
    for job in 0..batch.jobs.len() {
        for index in 0..batch.jobs[job].entries.len() {
            batch
                .examine(job, index, &mut needs)
                .map_err(|error| batch.locate(job, index, error))?;
            let entry = &batch.jobs[job].entries[index];
            *match (entry.exists, entry.changed.is_empty()) {
                (false, _) => &mut written.added,
                (true, false) => &mut written.updated,
                (true, true) => &mut written.unchanged,
            } += 1;
        }
        batch.jobs[job].entries.sort_by_key(|entry| entry.adopts);
    }
    batch.run(Schedule::new(batch.jobs.len(), needs))?;
    batch.confirm()?;
    Ok(written)
}

/// `#007` and `#7` are one label.
fn canonical(label: &str) -> String {
    decode::instance_number(label).map_or_else(|| label.to_owned(), |id| id.to_string())
}

fn in_place(text: &str, offset: usize, number: usize, error: Error) -> Error {
    let (line, column) = document::position(text, offset);
    let cause = error.message();
    let (cause, list) = cause.split_at(cause.find("\n  ").unwrap_or(cause.len()));
    let message = format!("{cause} (object {number} of the file){list}");
    error.with_message(message).at_position(line, column)
}

impl Batch<'_> {
    fn collect(&mut self, types: &[&'static ObjectType]) -> Result<()> {
        let (text, mut number) = (self.text, 0);
        document::each_object(text, |offset, value| {
            number += 1;
            Entry::new(types, &value, number, offset)
                .and_then(|(entry, label)| self.add_entry(entry, label.as_deref().map(canonical)))
                .map_err(|error| in_place(text, offset, number, error))
        })
    }

    fn add_entry(&mut self, entry: Entry, label: Option<String>) -> Result<()> {
        let fresh = self.jobs.len();
        let job = label.as_ref().map_or(fresh, |label| {
            *self.labels.entry(label.clone()).or_insert(fresh)
        });
        if job == fresh {
            let id = label.as_deref().and_then(decode::instance_number);
            let id = id.filter(|&id| self.graph.contains(id));
            self.jobs.push(Job {
                label,
                entries: vec![entry],
                id,
                is_in_base: id.is_some(),
            });
            return Ok(());
        }
        let Job { label, entries, .. } = &mut self.jobs[job];
        let is_twin = |other: &&Entry| other.object.name() == entry.object.name();
        if let Some(twin) = entries.iter().find(is_twin) {
            let (label, twin) = (quoted(label.as_deref().unwrap_or_default()), twin.number);
            let cause = format!("object {twin} has the same type and the same \"@id\" {label}");
            return Err(misfit(cause).in_object(entry.object.name()));
        }
        entries.push(entry);
        Ok(())
    }

    fn resolve(&self, name: &str) -> Result<Reference, String> {
        if let Some(&job) = self.labels.get(&canonical(name)) {
            let id = self.jobs[job].id;
            return Ok(id.map_or(Reference::Pending(job), Reference::Instance));
        }
        let lacking = format!("no object of the file has the \"@id\" {}", quoted(name));
        match decode::instance_number(name) {
            Some(id) if self.graph.contains(id) => Ok(Reference::Instance(id)),
            Some(_) if self.has_base => {
                Err(format!("{lacking}, and the base file has no such instance"))
            }
            Some(_) => Err(format!(
                "{lacking}; an instance that is no object can only be referred to in the STEP \
                 file that has it, so give that as the base file (--into)"
            )),
            None => {
                let labels = self.jobs.iter().filter_map(|job| job.label.as_deref());
                Err(match closest(name, labels) {
                    Some(nearest) => format!("{lacking}; did you mean {}?", quoted(nearest)),
                    None => lacking,
                })
            }
        }
    }

    fn given(&self, job: usize, index: usize) -> Result<Given> {
        self.jobs[job].entries[index].given(self.text, &|name| self.resolve(name))
    }

    /// Checks an entry, and finds what it changes and what it must wait for.
    fn examine(&mut self, job: usize, index: usize, needs: &mut Vec<Need>) -> Result<()> {
        let given = self.given(job, index)?;
        let Job { entries, id, .. } = &mut self.jobs[job];
        let (is_alone, entry) = (entries.len() == 1, &mut entries[index]);
        let object = entry.object;
        let is_identity = |row: usize| matches!(object.rows[row].role, Role::Identity);
        for &(row, target) in &given.pending {
            if is_identity(row) && target == job && !is_alone {
                entry.adopts = true;
            } else {
                needs.push(Need {
                    job,
                    target,
                    is_mandatory: is_identity(row) || object.rows[row].count == Count::One,
                });
            }
        }
        if let Some(id) = *id {
            let mut values = given.rows.iter().flatten().flatten();
            let adopts = values.any(|datum| is_identity(datum.row) && datum.as_id() == Some(id));
            match Reader::new(self.graph).recognise(object, id) {
                Ok(()) => {
                    entry.exists = true;
                    entry.changed = entry.differences(self.graph, id, &given);
                    return Ok(());
                }
                Err(_) if adopts => entry.adopts = true,
                Err(error) => {
                    let advice =
                        "to add an object, give it a label that is no instance of the base file";
                    let message = format!("{}; {advice}", error.message());
                    return Err(error.with_message(message));
                }
            }
        }
        given.completed(object).map(drop).map_err(|error| {
            let message = format!("{}{}", error.message(), self.others_incomplete(job, index));
            error.with_message(message)
        })
    }

    /// What the new objects after an incomplete one lack, so that one run shows it all.
    fn others_incomplete(&self, job: usize, index: usize) -> String {
        let places = self
            .jobs
            .iter()
            .enumerate()
            .filter(|(_, it)| it.id.is_none());
        let places =
            places.flat_map(|(job, it)| (0..it.entries.len()).map(move |index| (job, index)));
        let mut incomplete =
            places
                .filter(|&place| place > (job, index))
                .filter_map(|(job, index)| {
                    let entry = &self.jobs[job].entries[index];
                    let missing = self.given(job, index).ok()?.missing(entry.object);
                    (!missing.is_empty()).then_some((entry, missing))
                });
        let mut text = String::new();
        for (entry, missing) in incomplete.by_ref().take(SHOWN_INCOMPLETE) {
            let (line, _) = document::position(self.text, entry.offset);
            let (name, missing) = (entry.object.name(), missing.join(", "));
            text += &format!("\n  the {name} on line {line} lacks {missing}");
        }
        match incomplete.count() {
            0 => text,
            more => format!("{text}\n  and {more} more lack attributes"),
        }
    }

    fn run(&mut self, mut schedule: Schedule) -> Result<()> {
        let (mut postponed, mut false_starts) = (Vec::new(), HashMap::default());
        while let Some(turn) = schedule.next_turn() {
            let (Turn::Whole(job) | Turn::Start(job)) = turn;
            match (self.write_job(job), turn) {
                (Ok(()), _) => schedule.created(job),
                (Err(fault), Turn::Start(_)) => _ = false_starts.insert(job, fault),
                (Err(_), _) if self.jobs[job].is_in_base => postponed.push(job),
                (Err((index, error)), _) => return Err(self.locate(job, index, error)),
            }
        }
        let cycle = schedule.cycle();
        if !cycle.is_empty() {
            return Err(self.cycle_error(&cycle, &false_starts));
        }
        // One object may take what a later one gives up.
        for _ in 0..UPDATE_ROUNDS {
            let before = postponed.len();
            postponed.retain(|&job| self.write_job(job).is_err());
            if postponed.len() == before {
                break;
            }
        }
        postponed.into_iter().try_for_each(|job| {
            self.write_job(job)
                .map_err(|(index, error)| self.locate(job, index, error))
        })
    }

    /// Writes all entries of a job with the targets that exist by now, or none of them.
    fn write_job(&mut self, job: usize) -> Result<(), (usize, Error)> {
        let (id_before, count) = (self.jobs[job].id, self.jobs[job].entries.len());
        self.graph.begin();
        let outcomes: Result<Vec<_>, _> = (0..count)
            .map(|index| self.write_entry(job, index).map_err(|error| (index, error)))
            .collect();
        let outcomes = outcomes.inspect_err(|_| {
            self.graph.rollback();
            self.jobs[job].id = id_before;
        })?;
        self.graph.commit();
        for (entry, unfinished) in self.jobs[job].entries.iter_mut().zip(outcomes) {
            if !entry.exists {
                (entry.exists, entry.changed) = (true, unfinished);
            }
        }
        Ok(())
    }

    /// Returns the rows that lack a target still.
    fn write_entry(&mut self, job: usize, index: usize) -> Result<Vec<usize>> {
        let entry = &self.jobs[job].entries[index];
        if entry.exists && entry.changed.is_empty() {
            return Ok(Vec::new());
        }
        let given = self.given(job, index)?;
        let mut unfinished: Vec<usize> = given.pending.iter().map(|(row, _)| *row).collect();
        unfinished.dedup();
        match self.jobs[job].id {
            Some(id) if entry.exists => entry.update(self.graph, id, &given)?,
            // Two tables can describe one instance without saying so.
            Some(id) if !entry.adopts => {
                Reader::new(self.graph)
                    .recognise(entry.object, id)
                    .map_err(|_| self.not_one_instance(job, index))?;
                let changed = entry.differences(self.graph, id, &given);
                Entry { changed, ..*entry }.update(self.graph, id, &given)?;
            }
            _ => self.jobs[job].id = Some(entry.add(self.graph, given)?),
        }
        Ok(unfinished)
    }

    fn confirm(&self) -> Result<()> {
        for (number, job) in self.jobs.iter().enumerate() {
            for (index, entry) in job.entries.iter().enumerate() {
                if let Some(id) = job.id.filter(|_| !entry.changed.is_empty()) {
                    self.given(number, index)
                        .and_then(|given| entry.confirm(self.graph, id, &given))
                        .map_err(|error| self.locate(number, index, error))?;
                }
            }
        }
        Ok(())
    }

    fn label(&self, job: usize) -> String {
        quoted(self.jobs[job].label.as_deref().unwrap_or_default())
    }

    fn not_one_instance(&self, job: usize, index: usize) -> Error {
        let entries = &self.jobs[job].entries;
        let cause = format!(
            "the {} that is object {} has the \"@id\" {} too, and the two cannot be one instance",
            entries[0].object.name(),
            entries[0].number,
            self.label(job)
        );
        Error::new(ErrorKind::Write, cause).in_object(entries[index].object.name())
    }

    fn cycle_error(&self, cycle: &[usize], false_starts: &HashMap<usize, (usize, Error)>) -> Error {
        let shown = cycle.iter().take(SHOWN_OF_CYCLE);
        let mut labels: Vec<String> = shown.map(|&job| self.label(job)).collect();
        labels.extend((cycle.len() > SHOWN_OF_CYCLE).then(|| "...".to_owned()));
        labels.push(self.label(cycle[0]));
        let cause = format!(
            "new objects refer to each other in a cycle ({}), and none can be written first",
            labels.join(" -> ")
        );
        match cycle.iter().find_map(|job| false_starts.get_key_value(job)) {
            Some((&job, (index, error))) => {
                let message = format!("{cause}: {}", error.message());
                self.locate(job, *index, error.clone().with_message(message))
            }
            None => {
                let object = self.jobs[cycle[0]].entries[0].object.name();
                let error = Error::new(ErrorKind::Write, cause).in_object(object);
                self.locate(cycle[0], 0, error)
            }
        }
    }

    /// Adds the entry's place, and the labels of new instances that the message has by number.
    fn locate(&self, job: usize, index: usize, error: Error) -> Error {
        let mut message = error.message().to_owned();
        let words = error
            .message()
            .split(|c: char| c != '#' && !c.is_ascii_digit());
        let mut mentioned: Vec<Id> = words.filter_map(decode::instance_number).collect();
        mentioned.sort();
        for (number, other) in self.jobs.iter().enumerate() {
            let is_new = |id: &Id| !other.is_in_base && mentioned.binary_search(id).is_ok();
            if let Some(id) = other.id.filter(is_new).filter(|_| other.label.is_some()) {
                message += &format!("; {id} is the new object {}", self.label(number));
            }
        }
        let entry = &self.jobs[job].entries[index];
        in_place(
            self.text,
            entry.offset,
            entry.number,
            error.with_message(message),
        )
    }
}
