//! One file's graph, with what has been read from it and the problems that this has met.
//!
//! The other modules add their readers to [`Source`]. Objects are read attribute by attribute
//! where that helps, so that a fault costs only what depends on it.

use std::collections::{BTreeMap, HashMap, HashSet};
use std::fmt::Display;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, PoisonError};

use stepmap::{ArmObject, Error, ErrorKind, Graph, Id, Ref, Result, Value};

use crate::component::Usage;
use crate::group::Group;
use crate::occurrence_style::OccurrenceStyles;
use crate::placement::{Instance, Placement};
use crate::shape::Models;
use crate::style::Look;
use crate::{Body, Problem, Severity, Unit};

/// A generated function that reads an object or one of its attributes.
type Read<T, V> = fn(&Graph, Ref<T>) -> Result<V>;

pub(crate) struct Source {
    pub graph: Graph,
    pub path: Option<PathBuf>,
    /// Empty again after each edit.
    pub cache: Cache,
}

/// The answers that many questions share. Without them, a part that is used a thousand times
/// would have its thousand referrers searched for each use.
#[derive(Default)]
pub(crate) struct Cache {
    problems: Mutex<Problems>,
    pub items: Memo<Option<Id>>,
    pub usages: Memo<Arc<[Usage]>>,
    pub models: Memo<Arc<Models>>,
    pub owners: Memo<Arc<[Id]>>,
    pub members: Memo<Arc<HashSet<Id>>>,
    pub placements: Memo<Option<Placement>>,
    pub unclaimed_instances: Memo<Arc<HashMap<Id, Instance>>>,
    pub units: Memo<Option<Unit>>,
    pub context_units: Memo<Arc<[Unit]>>,
    pub model_looks: Memo<Look>,
    pub groups: Memo<Arc<Group>>,
    pub group_looks: Memo<Look>,
    pub groups_on_layers: Memo<bool>,
    pub bodies: Memo<Arc<[Body]>>,
    pub occurrence_styles: OnceLock<OccurrenceStyles>,
    pub pmi: OnceLock<crate::pmi::Index>,
}

#[derive(Default)]
struct Problems {
    /// By instance and message, so that asking twice reports once.
    found: BTreeMap<(Option<Id>, String), (Severity, ErrorKind)>,
    /// Whether something was lost because the schema lacks its entity.
    met_unknown_entity: bool,
}

/// A value for each instance, worked out when first asked for.
pub(crate) struct Memo<V>(Mutex<HashMap<Id, V>>);

impl<V> Default for Memo<V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<V: Clone> Memo<V> {
    pub fn get(&self, id: Id, make: impl FnOnce() -> V) -> V {
        if let Some(value) = lock(&self.0).get(&id) {
            return value.clone();
        }
        let value = make();
        lock(&self.0).insert(id, value.clone());
        value
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// The questions that cannot fail. An edit asks them of the graph, since it has no [`Source`].
pub(crate) trait Lookup {
    fn graph(&self) -> &Graph;

    fn is<T: ArmObject>(&self, id: impl Into<Id>) -> bool {
        T::object_type().recognises(self.graph(), id)
    }

    /// The instances that refer to `target`, ascending.
    fn referrers(&self, target: impl Into<Id>) -> impl Iterator<Item = Id> {
        let target = self.graph().instance(target.into()).into_iter();
        target.flat_map(|target| target.referrers().map(|referrer| referrer.id()))
    }

    /// The objects of a type whose own instance refers to `target`, ascending.
    fn referring<T: ArmObject>(&self, target: impl Into<Id>) -> impl Iterator<Item = Id> {
        self.referrers(target).filter(|&id| self.is::<T>(id))
    }
}

impl Lookup for Graph {
    fn graph(&self) -> &Graph {
        self
    }
}

impl Lookup for Source {
    fn graph(&self) -> &Graph {
        &self.graph
    }
}

impl Source {
    pub fn new(graph: Graph, path: Option<PathBuf>) -> Self {
        let cache = Cache::default();
        Self { graph, path, cache }
    }

    /// The instances of all objects of a type.
    pub fn ids<T: ArmObject>(&self) -> Vec<Id> {
        let ids = T::object_type().ids(&self.graph);
        self.keep(ids).unwrap_or_default()
    }

    /// An object or one of its attributes. It is a problem if the instance is no such object.
    pub fn get<T, V>(&self, id: impl Into<Id>, read: Read<T, V>) -> Option<V> {
        self.keep(read(&self.graph, Ref::new(id.into())))
    }

    /// The members of an object's only list. Where one does not exist, that is a problem, and the
    /// others are still given: one missing face should not cost a body all its colours.
    pub fn members<T: ArmObject, M>(&self, id: Id, read: Read<T, Vec<Ref<M>>>) -> Vec<Id> {
        if let Some(members) = self.get(id, read) {
            return members.into_iter().map(Ref::id).collect();
        }
        let instance = self.graph.instance(id).filter(|_| self.is::<T>(id));
        let mut members = Vec::new();
        for parameter in instance.into_iter().flat_map(|it| it.parameters()) {
            if let Value::List(list) = parameter {
                members.extend(list.into_iter().filter_map(|member| match member {
                    Value::Ref(member) if self.graph.contains(member) => Some(member),
                    _ => None,
                }));
            }
        }
        members
    }

    /// The object, if the instance is one of this type.
    pub fn cast<T: ArmObject>(&self, id: impl Into<Id>) -> Option<T> {
        let id = id.into();
        self.is::<T>(id).then(|| self.get(id, T::from_aim))?
    }

    pub fn keep<V>(&self, result: Result<V>) -> Option<V> {
        result.map_err(|error| self.failed(&error)).ok()
    }

    #[cold]
    fn failed(&self, error: &Error) {
        if error.instance().is_some_and(|id| self.is_unknown(id)) {
            lock(&self.cache.problems).met_unknown_entity = true;
        } else {
            self.report(Severity::Error, error.kind(), error.instance(), error);
        }
    }

    fn is_unknown(&self, id: Id) -> bool {
        let entities = self.graph.instance(id).map(|instance| instance.entities());
        let is_lacking = |entity: &String| self.graph.schema().entity_named(entity).is_none();
        entities.iter().flatten().any(is_lacking)
    }

    pub fn error(&self, id: Id, message: impl Display) {
        self.report(Severity::Error, ErrorKind::Read, Some(id), message);
    }

    pub fn warn(&self, id: Id, message: impl Display) {
        self.report(Severity::Warning, ErrorKind::Read, Some(id), message);
    }

    #[cold]
    fn report(&self, severity: Severity, kind: ErrorKind, id: Option<Id>, message: impl Display) {
        let key = (id, message.to_string());
        let mut problems = lock(&self.cache.problems);
        problems.found.insert(key, (severity, kind));
    }

    /// The warnings from opening the file, then the rest in the order of their instances.
    pub fn problems(&self) -> Vec<Problem> {
        let problems = lock(&self.cache.problems);
        // The warning that names an unknown entity is the cause of all that was lost with it.
        let is_cause = |kind| kind == ErrorKind::Schema && problems.met_unknown_entity;
        let warnings = self.graph.warnings().iter().map(|warning| Problem {
            severity: match is_cause(warning.kind()) {
                true => Severity::Error,
                false => Severity::Warning,
            },
            kind: warning.kind(),
            instance: warning.instance(),
            message: warning.to_string(),
        });
        let found = problems.found.iter();
        let found = found.map(|((instance, message), &(severity, kind))| Problem {
            severity,
            kind,
            instance: *instance,
            message: self.place(*instance) + message,
        });
        warnings.chain(found).collect()
    }

    pub fn place(&self, id: Option<Id>) -> String {
        let line = id.and_then(|id| self.graph.instance(id)?.line());
        match (&self.path, line) {
            (Some(path), Some(line)) => format!("{}:{line}: ", path.display()),
            (Some(path), None) => format!("{}: ", path.display()),
            (None, Some(line)) => format!("line {line}: "),
            (None, None) => String::new(),
        }
    }
}
