//! Opening a STEP file, in the same way for every command that reads one.

use std::path::{Path, PathBuf};

use stepmap::{Graph, OpenOptions};

use crate::failure::{Failure, Outcome};
use crate::output;
use crate::progress::Progress;

/// A STEP file on the command line.
#[derive(clap::Args)]
pub struct StepFile {
    /// The STEP file, plain or compressed
    #[arg(value_name = "FILE.stp")]
    pub path: PathBuf,
    /// The encoding of raw bytes in its strings, such as gbk or shift_jis
    #[arg(long, value_name = "NAME")]
    pub encoding: Option<String>,
}

impl StepFile {
    /// Opens it by the schema that it names, and prints its warnings.
    pub fn open(&self) -> Outcome<Graph> {
        self.open_with(OpenOptions::new())
    }

    /// The same with other options.
    pub fn open_with(&self, mut options: OpenOptions) -> Outcome<Graph> {
        if let Some(encoding) = &self.encoding {
            options = options.encoding(encoding);
        }
        let progress = Progress::new("opening");
        let graph = options.progress(progress.reporter()).open(&self.path);
        drop(progress);
        let graph = graph.map_err(|error| match error.file() {
            Some(_) => Failure::from(error),
            // Only an option, such as the name of the encoding, fails before the file is looked at.
            None => Failure::Usage(error.to_string()),
        })?;
        for warning in graph.warnings() {
            output::note(format_args!("warning: {warning}"));
        }
        Ok(graph)
    }
}

/// The error of an object, after the file and the line of its instance.
pub fn located(path: &Path, graph: &Graph, error: &stepmap::Error) -> String {
    match error.instance().and_then(|id| graph.instance(id)?.line()) {
        Some(line) => format!("{}:{line}: {error}", path.display()),
        None => format!("{}: {error}", path.display()),
    }
}
