//! Does each operation twice: by generated code, and by the same tables run without compiling.

use std::cell::RefCell;
use std::fmt::Debug;

use serde_json::Value as Json;
use stepmap::samples::Operations;
use stepmap::{Graph, Id, ObjectType, Result};

/// Gives the results of the generated code, and notes where the tables give others.
pub struct BothWays<'a> {
    pub compiled: &'a dyn Operations,
    pub tables: &'static ObjectType,
    pub failures: RefCell<Vec<String>>,
}

impl BothWays<'_> {
    fn fail(&self, failure: &str) {
        let failure = format!("{}: {failure}", self.tables.name());
        self.failures.borrow_mut().push(failure);
    }

    /// Errors must agree in every part, which their `Debug` form has.
    fn compare(&self, operation: &str, compiled: &dyn Debug, tables: &dyn Debug) {
        let (compiled, tables) = (format!("{compiled:?}"), format!("{tables:?}"));
        if compiled != tables {
            self.fail(&format!(
                "{operation} gives {compiled} by generated code, and {tables} by the tables"
            ));
        }
    }

    fn edit<T: Debug>(
        &self,
        operation: &str,
        graph: &mut Graph,
        edit: impl Fn(&dyn Operations, &mut Graph) -> Result<T>,
    ) -> Result<T> {
        let (before, mut copy) = (graph.clone(), graph.clone());
        let (result, other) = (edit(self.compiled, graph), edit(&self.tables, &mut copy));
        self.compare(operation, &result, &other);
        let [bytes, other] = [graph.to_bytes(), copy.to_bytes()];
        if bytes != other {
            let [bytes, other] = [&bytes, &other].map(|it| String::from_utf8_lossy(it));
            self.compare(operation, &bytes, &other);
        }
        if let Err(error) = &result
            && bytes != before.to_bytes()
        {
            self.fail(&format!("a refused {operation} changed the file: {error}"));
        }
        result
    }
}

impl Operations for BothWays<'_> {
    fn write(&self, graph: &mut Graph, value: &Json, id: Option<Id>) -> Result<Id> {
        let operation = if id.is_some() { "update" } else { "add" };
        self.edit(operation, graph, |way, graph| way.write(graph, value, id))
    }

    fn read(&self, graph: &Graph, id: Id) -> Result<Json> {
        let read = self.compiled.read(graph, id);
        self.compare("read", &read, &self.tables.read(graph, id));
        read
    }

    fn differs(&self, graph: &Graph, id: Id, value: &Json) -> Result<Option<Json>> {
        self.read(graph, id)?;
        self.compiled.differs(graph, id, value)
    }

    fn remove(&self, graph: &mut Graph, id: Id) -> Result<()> {
        self.edit("removal", graph, |way, graph| way.remove(graph, id))
    }
}
