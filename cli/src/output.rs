//! The two output streams. Unlike `println!`, nothing here panics when one is closed.

use std::borrow::Cow;
use std::fmt::Display;
use std::io::{self, BufWriter, StdoutLock, Write};
use std::path::Path;

use crate::failure::{Failure, Outcome};

/// How a report is printed.
#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
}

/// Standard output, for results that come piece by piece. Flush it at the end.
pub fn stream() -> BufWriter<StdoutLock<'static>> {
    BufWriter::new(io::stdout().lock())
}

/// Prints a whole result. A closed pipe is no failure here, so the exit status still tells
/// whether the input was sound.
pub fn print(text: &str) -> Outcome {
    let mut out = io::stdout().lock();
    match out.write_all(text.as_bytes()).and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => Err(error.into()),
        _ => Ok(()),
    }
}

/// Prints a message to standard error.
pub fn note(message: impl Display) {
    let text = format!("{}\n", printable(&message.to_string()));
    // There is nowhere left to report that this failed.
    _ = io::stderr().write_all(text.as_bytes());
}

/// Prints a table's diagnostic to standard error.
pub fn diagnostic(diagnostic: &stepmap_codegen::Diagnostic) {
    note(format_args!("{diagnostic}\n"));
}

/// The text with escapes in place of the characters that would steer a terminal or break XML.
pub fn printable(text: &str) -> Cow<'_, str> {
    stepmap_schema::printable(text, stepmap_schema::Medium::Report)
}

/// `1 row`, `2 rows`.
pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Refuses an output file that is one of the inputs, which writing it would destroy.
pub fn spare_inputs(output: &Path, inputs: impl IntoIterator<Item = impl AsRef<Path>>) -> Outcome {
    let Some(target) = output.canonicalize().ok().filter(|path| path.is_file()) else {
        return Ok(());
    };
    let mut inputs = inputs.into_iter();
    if inputs.any(|input| {
        input
            .as_ref()
            .canonicalize()
            .is_ok_and(|path| path == target)
    }) {
        return Err(Failure::Usage(format!(
            "{} is an input, and would be lost; give -o another file",
            output.display()
        )));
    }
    Ok(())
}
