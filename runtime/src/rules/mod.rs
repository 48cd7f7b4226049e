//! An evaluator for the rules of an EXPRESS schema (ISO 10303-11).
//!
//! `compile` turns the schema's syntax trees into a `program` with every name resolved. For each
//! graph, `population` turns the instances into values, and `check` has the `machine` run each
//! rule on them.
#![allow(
    clippy::mutable_key_type,
    reason = "an aggregate's index is no part of its hash"
)]

mod aggregate;
mod blame;
mod builtin;
mod check;
mod compile;
mod domain;
mod kinds;
mod machine;
mod population;
mod program;
mod value;

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use stepmap_schema::{Dictionary, SchemaPath, syntax};

use self::check::Verdicts;
use self::program::Program;
use crate::validate::{Finding, Level, Report, structure_findings};
use crate::{Error, ErrorKind, Graph, OpenOptions, Result};

/// The rules of an EXPRESS schema, ready to check any number of graphs.
///
/// ```
/// use stepmap::validate::Rules;
/// use stepmap::Graph;
///
/// let rules = Rules::from_express("holes.exp", "
///     SCHEMA holes;
///     ENTITY hole; diameter : REAL; WHERE wr1 : diameter > 0; END_ENTITY;
///     END_SCHEMA;")?;
/// let mut graph = Graph::with_schema(rules.dictionary());
/// let hole = graph.add(&["hole"], [("diameter", (-2.0).into())])?;
///
/// let report = rules.check(&graph);
/// let [finding] = report.findings() else { panic!("{report}") };
/// assert_eq!((finding.rule(), finding.instance()), ("hole.wr1", Some(hole)));
/// # Ok::<(), stepmap::Error>(())
/// ```
pub struct Rules {
    dictionary: Arc<Dictionary>,
    program: Program,
}

impl Rules {
    /// Reads the EXPRESS file at `path`, usually the long form of a protocol.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        Ok(Self::compile(
            syntax::open(path.as_ref()).map_err(schema_error)?,
        ))
    }

    /// Reads a short form with all that it imports, which is found by name under `folders`.
    /// `schema` is the name of a schema there, or the path of a file.
    ///
    /// ```no_run
    /// let rules = stepmap::validate::Rules::link(&["stepmod/data"], "Activity_mim")?;
    /// # Ok::<(), stepmap::Error>(())
    /// ```
    pub fn link(folders: &[impl AsRef<Path>], schema: impl AsRef<Path>) -> Result<Self> {
        let linked = SchemaPath::new(folders).and_then(|path| syntax::link(&path, schema.as_ref()));
        Ok(Self::compile(linked.map_err(schema_error)?))
    }

    /// Reads EXPRESS text. Messages call it `file`.
    pub fn from_express(file: &str, text: &str) -> Result<Self> {
        Ok(Self::compile(
            syntax::parse(file, text).map_err(schema_error)?,
        ))
    }

    fn compile((dictionary, schema): (Dictionary, syntax::Schema)) -> Self {
        let program = compile::compile(&dictionary, &schema);
        Self {
            dictionary: Arc::new(dictionary),
            program,
        }
    }

    /// The schema's dictionary, to open a file with.
    pub fn dictionary(&self) -> Arc<Dictionary> {
        Arc::clone(&self.dictionary)
    }

    /// Checks the graph's structure and evaluates every rule on it, whichever dictionary it has.
    pub fn check(&self, graph: &Graph) -> Report {
        self.check_with_progress(graph, |_, _| {})
    }

    /// As [`check`](Self::check), calling `progress` now and then with the work done and in all.
    pub fn check_with_progress(&self, graph: &Graph, mut progress: impl FnMut(u64, u64)) -> Report {
        let verdicts = if self.has_dictionary_of(graph) {
            self.evaluate(graph, &mut progress)
        } else {
            let options = OpenOptions::new()
                .schema(self.dictionary())
                .size_limit(u64::MAX);
            let reread = options.open_bytes("the graph", graph.to_bytes());
            reread
                .map_err(|error| error.to_string())
                .and_then(|graph| self.evaluate(&graph, &mut progress))
        };
        let Verdicts {
            broken,
            unevaluated,
        } = verdicts.unwrap_or_else(|cause| Verdicts {
            broken: Vec::new(),
            unevaluated: vec![Finding::new(self.dictionary.name(), None, cause)],
        });
        Report::new(Level::Rules, graph, broken, unevaluated)
            .with_texts(|rule| self.program.texts.get(rule).cloned())
            .with_notes(graph, &self.dictionary)
    }

    /// Dictionaries that state the same facts also have the same ids.
    fn has_dictionary_of(&self, graph: &Graph) -> bool {
        let other = graph.schema();
        Arc::ptr_eq(&self.dictionary, other) || self.dictionary.to_compact() == other.to_compact()
    }

    fn evaluate(
        &self,
        graph: &Graph,
        progress: &mut dyn FnMut(u64, u64),
    ) -> Result<Verdicts, String> {
        let mut verdicts = check::run(graph, &self.program, progress)
            .map_err(|error| format!("cannot start a thread for the rules: {error}"))?;
        verdicts.broken.extend(structure_findings(graph));
        Ok(verdicts)
    }
}

impl fmt::Debug for Rules {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Rules")
            .field("schema", &self.dictionary.name())
            .finish_non_exhaustive()
    }
}

fn schema_error(error: stepmap_schema::Error) -> Error {
    match error.line().zip(error.column()) {
        Some((line, column)) => {
            Error::new(ErrorKind::Syntax, error.cause()).at_position(line, column)
        }
        None => Error::new(ErrorKind::Io, error.cause()),
    }
    .in_file(error.file())
}
