//! Runs mapping tables without compiling them to Rust.
//!
//! The generator turns each plan into calls of the engine, which its stage `emit` prints. The
//! modules `mapping`, `functions` and `symbols` have the same cases as their namesakes there, but
//! where those print `.forward(&ITEMS)` they keep a closure that makes the call. They decide nothing.
//!
//! `samples`, `targets` and `json_schema` describe the objects, for `stepmap explain`.

mod functions;
mod json_schema;
mod mapping;
#[allow(missing_docs, reason = "it is hidden")]
pub mod samples;
mod symbols;
mod targets;

use std::fmt;
use std::sync::Arc;

use stepmap_codegen::view::{self, Compilation};
use stepmap_codegen::{Config, Error, Report};

use crate::{Dictionary, ObjectType};
use mapping::Mapping;

/// The objects of some mapping tables, ready to run with no generated code. They read the same
/// values and write the same bytes as that code would, through the module [`json`](crate::json).
///
/// ```
/// use stepmap::{Graph, Tables, json};
///
/// let table = "object team\n  element: group\n  attribute name\n    element: group.name";
/// let tables = Tables::load(&stepmap_codegen::Config::new().table_text("team.map", table))?;
///
/// // For a file: OpenOptions::new().schema(tables.schema()).open("plan.stp")?
/// let mut graph = Graph::with_schema(tables.schema());
/// let team = r#"{"@type": "team", "name": "welders"}"#;
/// json::write(&mut graph, tables.objects(), "team.json", team.as_bytes())?;
/// let read = json::read(&graph, tables.objects(), &[])?.next().unwrap()?;
/// assert_eq!(read["name"], "welders");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Tables {
    objects: &'static [&'static ObjectType],
    compilation: Arc<Compilation>,
    report: Report,
}

impl Tables {
    /// Reads and plans the tables. Options that only shape Rust code, such as `rename`,
    /// have no effect.
    ///
    /// Like generated ones, the object types last as long as the program: their memory is never
    /// freed. So load a set of tables once, and not once for each file.
    ///
    /// # Errors
    ///
    /// If a schema cannot be read, a diagnostic is an error, or a row refers to an object that is
    /// known only by `extern_path`.
    pub fn load(config: &Config) -> Result<Self, Error> {
        let (compilation, report) = view::runnable(config)?;
        let mut mapping = Mapping::new(&compilation);
        let objects = compilation.plan.objects.iter();
        Ok(Self {
            objects: symbols::slice(objects.map(|it| mapping.object(&it.name))),
            compilation: Arc::new(compilation),
            report,
        })
    }

    /// The types of all objects, as `OBJECTS` of generated code has them.
    pub fn objects(&self) -> &'static [&'static ObjectType] {
        self.objects
    }

    /// The AIM schema. Unless it is built in, files must be opened with it.
    pub fn schema(&self) -> Arc<Dictionary> {
        self.compilation.aim.clone()
    }

    /// The counts of rows, and the warnings.
    pub fn report(&self) -> &Report {
        &self.report
    }

    /// The plans, whose objects are in the order of [`objects`](Self::objects).
    #[doc(hidden)]
    pub fn compilation(&self) -> &Compilation {
        &self.compilation
    }
}

impl fmt::Debug for Tables {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Tables").field(&self.objects).finish()
    }
}
