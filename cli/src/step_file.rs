//! Opening a STEP file, in the same way for every command that reads one.

use std::path::{Path, PathBuf};

use stepmap::{Dictionary, Error, ErrorKind, Graph, Id, OpenOptions, Schema, Value};
use stepmap_schema::SchemaPath;

use crate::failure::{Failure, Outcome};
use crate::progress::{self, Progress};
use crate::{output, tables};

// A STEP file on the command line.
#[derive(clap::Args)]
pub struct StepFile {
    /// The STEP file, plain or compressed
    #[arg(value_name = "FILE.stp")]
    pub path: PathBuf,
    /// The encoding of raw bytes in its strings, such as gbk or shift_jis
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
}

// The options that name the dictionary of a STEP file.
#[derive(clap::Args)]
pub struct Aim {
    /// The schema to use in place of the one that the file names: ap203, ap203e2, ap214, ap242,
    /// ap242e2 to ap242e4, a long-form EXPRESS file, or the name of a schema on the schema path
    #[arg(long, value_name = "SCHEMA")]
    pub aim: Option<PathBuf>,
    /// A folder in which schemas and their imports are found by name; may be repeated
    #[arg(long, value_name = "DIR")]
    pub schema_path: Vec<PathBuf>,
}

impl Aim {
    /// The schema, if one is named.
    pub fn schema(&self) -> Outcome<Option<Schema>> {
        let Some(aim) = &self.aim else {
            return Ok(None);
        };
        if let Some(builtin) = tables::builtin_beside(&self.schema_path, aim)? {
            return Ok(Some(builtin.into()));
        }
        let opened = progress::during("reading the schema", || match &self.schema_path[..] {
            [] => Dictionary::open(aim),
            folders => Ok(SchemaPath::new(folders)?.link(aim)?.dictionary),
        });
        let dictionary = opened.map_err(|error| Failure::Input(error.to_string()))?;
        if let Some(note) = dictionary.short_form_note() {
            output::note(format_args!("warning: {note}; {}", tables::FIND_IMPORTS));
        }
        Ok(Some(dictionary.into()))
    }

    /// The options that open a file by it.
    pub fn options(&self) -> Outcome<OpenOptions> {
        Ok(self
            .schema()?
            .into_iter()
            .fold(OpenOptions::new(), OpenOptions::schema))
    }
}

impl StepFile {
    /// Opens it, and prints its warnings.
    pub fn open_with(&self, options: OpenOptions) -> Outcome<Graph> {
        let graph = self.open_quietly(options)?;
        for warning in graph.warnings() {
            output::note(format_args!("warning: {warning}"));
        }
        Ok(graph)
    }

    /// Opens it, and leaves its warnings to [`report`].
    pub fn open_quietly(&self, mut options: OpenOptions) -> Outcome<Graph> {
        if let Some(encoding) = &self.encoding {
            options = options.encoding(encoding);
        }
        let progress = Progress::new("opening");
        let graph = options.progress(progress.reporter()).open(&self.path);
        drop(progress);
        graph.map_err(|error| match error.file() {
            Some(_) => Failure::from(error),
            // Only an option, such as the name of the encoding, fails before the file is looked at.
            None => Failure::Usage(error.to_string()),
        })
    }
}

/// Prints the warnings of a file and the `errors` of its objects, and returns how many of these got
/// a message of their own. An instance of an unknown entity gets none: the warning that names the
/// entity is the cause, and is printed as the error.
pub fn report(path: &Path, graph: &Graph, errors: &[Error]) -> usize {
    let is_unknown = |id: Id| {
        let entities = graph.instance(id).map(|instance| instance.entities());
        entities
            .iter()
            .flatten()
            .any(|entity| graph.schema().entity_named(entity).is_none())
    };
    let (explained, others): (Vec<_>, Vec<_>) = errors
        .iter()
        .partition(|error| error.instance().is_some_and(is_unknown));
    for warning in graph.warnings() {
        let is_cause = warning.kind() == ErrorKind::Schema && !explained.is_empty();
        let severity = if is_cause { "error" } else { "warning" };
        output::note(format_args!("{severity}: {warning}"));
    }
    for error in &others {
        output::note(format_args!("error: {}", located(path, graph, error)));
    }
    others.len()
}

/// The instances in other files that `id` refers to, each with its URI.
pub fn external_targets(graph: &Graph, id: Id) -> Vec<(Id, &str)> {
    let parameters = graph
        .instance(id)
        .into_iter()
        .flat_map(|instance| instance.parameters());
    let external = |value| match value {
        Value::Ref(target) => Some((target, graph.external_uri(target)?)),
        _ => None,
    };
    parameters.filter_map(external).collect()
}

/// Whether an object is whole, but for a part that the reference section places in another file.
pub fn is_in_another_file(error: &Error) -> bool {
    error.code() == Some("in-another-file")
}

/// The error of an object, after the file and the line of its instance.
pub fn located(path: &Path, graph: &Graph, error: &Error) -> String {
    let mut text = match error.instance().and_then(|id| graph.instance(id)?.line()) {
        Some(line) => format!("{}:{line}: {error}", path.display()),
        None => format!("{}: {error}", path.display()),
    };
    for (target, uri) in error
        .instance()
        .filter(|_| !is_in_another_file(error))
        .into_iter()
        .flat_map(|id| external_targets(graph, id))
    {
        text += &format!("; {target} stands for {uri}, in another file");
    }
    text
}
