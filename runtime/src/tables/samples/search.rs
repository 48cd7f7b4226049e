//! Finds a sample that can be added as a new object.
//!
//! A sample starts with the mandatory fields and the field under test. Fields depend on each other:
//! a path may run through the target of another field, or two rows may be stored in one place. So
//! a refused sample is changed, by the code of the error and the attributes that it names, and
//! tried again. Each try is made on a copy of the graph.

use std::collections::HashMap;

use serde_json::Value as Json;

use super::{Case, FieldPlan, Fixture, ObjectPlan, Operations, Sample};
use crate::Error;

/// How many samples are tried field by field.
const ATTEMPTS: usize = 60;

/// How many choices of cases are tried for the other fields of an object that is built whole.
const TURNS: usize = 4;

/// How often two fields are made to agree before something else is tried.
const AGREEMENTS: usize = 3;

/// The error for the last sample; `None` if the schema allows no targets to make one from.
pub type NotFound = Option<Error>;

/// The search for samples of one object.
pub struct Search<'s, 'a> {
    pub object: &'s ObjectPlan<'a>,
    pub calls: &'s dyn Operations,
    /// It gets the targets of the samples.
    pub fixture: &'s mut Fixture<'a>,
}

/// What is searched for.
#[derive(Clone, Copy)]
pub struct Wanted<'a> {
    /// The case that the sample must have a value of.
    pub case: Option<&'a Case>,
    /// The values that the object has now, if the sample is for an update.
    pub stored: Option<&'a Sample>,
}

impl Wanted<'_> {
    /// The value that an update must leave as it is.
    fn kept(&self, field: &FieldPlan<'_>) -> Option<&Json> {
        let stored = self
            .stored
            .filter(|_| field.is_fixed && !field.is_identity)?;
        Some(stored.get(field.name).unwrap_or(&Json::Null))
    }

    fn is_goal(&self, field: &FieldPlan<'_>) -> bool {
        self.case
            .is_some_and(|goal| field.cases.iter().any(|case| case.field == goal.field))
    }
}

/// How often each change has been made to each field of a sample.
#[derive(Default)]
struct Changes(HashMap<(Change, String), usize>);

#[derive(PartialEq, Eq, Hash)]
enum Change {
    Agree,
    Drop,
    AddMember,
    Replace,
}

impl Changes {
    /// Counts a change, and returns how often it was made before.
    fn count(&mut self, change: Change, field: &FieldPlan<'_>) -> usize {
        let count = self.0.entry((change, field.name.to_owned())).or_default();
        *count += 1;
        *count - 1
    }
}

impl Search<'_, '_> {
    /// A sample whose targets are in the graph.
    pub fn find_sample(&mut self, wanted: Wanted<'_>) -> Result<Sample, NotFound> {
        let start = self.fixture.clone();
        let first = match self.field_by_field(wanted) {
            Ok(sample) => return Ok(sample),
            Err(error) => error,
        };
        let fields = &self.object.fields;
        let optional: Vec<usize> = (0..fields.len())
            .filter(|&index| !fields[index].is_mandatory)
            .collect();
        let additions = [&[][..]]
            .into_iter()
            .chain(optional.chunks(1))
            .chain([&optional[..]]);
        for addition in additions {
            for turn in 0..TURNS {
                *self.fixture = start.clone();
                if let Some(sample) = self.read_from_whole_object(wanted, addition, turn) {
                    return Ok(sample);
                }
            }
        }
        *self.fixture = start;
        Err(first)
    }

    pub(super) fn try_to_add(&mut self, sample: &Sample) -> Result<(), Error> {
        let (mut copy, sample) = (self.fixture.graph().clone(), Json::Object(sample.clone()));
        self.calls.write(&mut copy, &sample, None).map(drop)
    }

    /// A value of the first case that has one, counted from `turn` and round again.
    fn any_value(&mut self, field: &FieldPlan<'_>, turn: usize) -> Option<Json> {
        let mut cases = field
            .cases
            .iter()
            .cycle()
            .skip(turn)
            .take(field.cases.len());
        cases.find_map(|case| self.fixture.value(self.object, case))
    }

    fn field_by_field(&mut self, wanted: Wanted<'_>) -> Result<Sample, NotFound> {
        let mut sample = Sample::new();
        for field in &self.object.fields {
            let value = match (wanted.kept(field), wanted.case) {
                (Some(kept), _) => Some(kept.clone()).filter(|kept| !kept.is_null()),
                (_, Some(case)) if wanted.is_goal(field) => {
                    Some(self.fixture.value(self.object, case).ok_or(None)?)
                }
                _ if field.is_mandatory => {
                    self.any_value(field, usize::from(wanted.stored.is_some()))
                }
                _ => None,
            };
            sample.extend(value.map(|value| (field.name.to_owned(), value)));
        }
        let (mut changes, mut attempts) = (Changes::default(), 0);
        while let Err(error) = self.try_to_add(&sample) {
            attempts += 1;
            let is_changed = self.reconcile(&mut sample, &error, wanted, &mut changes)
                || self.add_member(&mut sample, &error, &mut changes)
                || self.replace_value(&mut sample, &error, wanted, &mut changes);
            if !is_changed || attempts == ATTEMPTS {
                return Err(Some(error));
            }
        }
        Ok(sample)
    }

    /// Where rows overlap, values that are chosen one by one disagree. Those that are read from the
    /// instances of a whole object agree.
    fn read_from_whole_object(
        &mut self,
        wanted: Wanted<'_>,
        optional: &[usize],
        turn: usize,
    ) -> Option<Sample> {
        let built = self
            .fixture
            .whole_object(self.object, wanted.case, optional, turn)?;
        let Json::Object(sample) = self.calls.read(self.fixture.graph(), built).ok()? else {
            unreachable!("an object is a map")
        };
        let is_as_wanted = |field: &FieldPlan<'_>| {
            let value = &sample[field.name];
            match wanted.kept(field) {
                Some(kept) => kept == value,
                None => !wanted.is_goal(field) || !members(value).iter().all(Json::is_null),
            }
        };
        (self.object.fields.iter().all(is_as_wanted) && self.try_to_add(&sample).is_ok())
            .then_some(sample)
    }

    /// A field would read back with the values of others. Makes them agree, or leaves it out.
    fn reconcile(
        &self,
        sample: &mut Sample,
        error: &Error,
        wanted: Wanted<'_>,
        changes: &mut Changes,
    ) -> bool {
        let named = self
            .object
            .fields
            .iter()
            .find(|field| error.attribute() == Some(field.name));
        let Some(field) = named.filter(|_| error.code() == Some("reads-back-differently")) else {
            return false;
        };
        let own = sample.get(field.name).map(members).unwrap_or_default();
        let foreign: Vec<(&str, Json)> = error
            .related_attributes()
            .iter()
            .flat_map(|&name| {
                sample
                    .get(name)
                    .into_iter()
                    .flat_map(members)
                    .map(move |value| (name, value))
            })
            .filter(|(_, value)| !own.contains(value))
            .collect();
        let Some((other, value)) = foreign.first().cloned() else {
            let may_go =
                !field.is_mandatory && !wanted.is_goal(field) && wanted.kept(field).is_none();
            return may_go
                && changes.count(Change::Drop, field) == 0
                && sample.remove(field.name).is_some();
        };
        if changes.count(Change::Agree, field) >= AGREEMENTS {
            return false;
        }
        if field.is_many {
            let all = own
                .into_iter()
                .chain(foreign.into_iter().map(|(_, value)| value));
            sample.insert(field.name.to_owned(), all.collect());
            return true;
        }
        let value = match own.first().filter(|_| wanted.is_goal(field)) {
            Some(own) => own.clone(),
            None => {
                sample.insert(field.name.to_owned(), value.clone());
                value
            }
        };
        sample[other] = if sample[other].is_array() {
            Json::Array(vec![value])
        } else {
            value
        };
        true
    }

    /// A mandatory AIM attribute may get its value from only one case of a set. Adds a member of
    /// each case in turn, and takes it out again if the set is refused for it.
    fn add_member(&mut self, sample: &mut Sample, error: &Error, changes: &mut Changes) -> bool {
        for field in &self.object.fields {
            let has_begun = changes
                .0
                .contains_key(&(Change::AddMember, field.name.to_owned()));
            let Some(Json::Array(own)) = sample.get_mut(field.name) else {
                continue;
            };
            let is_rejected = has_begun && error.attribute() == Some(field.name);
            let is_wanting = match error.code() {
                Some("needs-value") => may_be_meant(error, field),
                Some("unmet-condition") => has_begun,
                _ => false,
            };
            if !is_rejected && !is_wanting {
                continue;
            }
            let turn = changes.count(Change::AddMember, field);
            if is_rejected && turn <= field.cases.len() {
                own.pop();
            }
            if turn < field.cases.len() {
                let more = self.any_value(field, turn);
                own.extend(more.and_then(|more| more.get(0).cloned()));
            }
            if turn <= field.cases.len() {
                return true;
            }
        }
        false
    }

    /// Gives the likeliest field that has cases left a value of its next one.
    fn replace_value(
        &mut self,
        sample: &mut Sample,
        error: &Error,
        wanted: Wanted<'_>,
        changes: &mut Changes,
    ) -> bool {
        let fields = || self.object.fields.iter();
        let lacks_something = matches!(error.code(), Some("needs-value" | "unmet-condition"));
        let suspects: Vec<&FieldPlan<'_>> = fields()
            .filter(|field| {
                error.related_attributes().contains(&field.name)
                    && error.code() != Some("reads-back-differently")
            })
            .chain(fields().filter(|field| error.attribute() == Some(field.name)))
            .chain(fields().filter(|field| field.is_kind))
            .chain(fields().filter(|field| field.is_mandatory))
            .chain(fields().filter(|field| lacks_something && !sample.contains_key(field.name)))
            .filter(|field| !wanted.is_goal(field) && wanted.kept(field).is_none())
            .collect();
        for field in suspects {
            let turn = changes.count(Change::Replace, field) + usize::from(field.is_mandatory);
            if turn < field.cases.len()
                && let Some(value) = self.any_value(field, turn)
            {
                sample.insert(field.name.to_owned(), value);
                return true;
            }
        }
        false
    }
}

fn may_be_meant(error: &Error, field: &FieldPlan<'_>) -> bool {
    let names_none = error.attribute().is_none() && error.related_attributes().is_empty();
    names_none
        || error.attribute() == Some(field.name)
        || error.related_attributes().contains(&field.name)
}

/// The members of a field's value, without the names of their variants.
pub fn members(value: &Json) -> Vec<Json> {
    match value {
        Json::Array(values) => values.iter().flat_map(members).collect(),
        Json::Object(variant) if variant.len() == 1 => variant.values().cloned().collect(),
        value => vec![value.clone()],
    }
}
