//! Why a command stops, and the exit status for each cause.

use std::io;
use std::process::ExitCode;

use crate::output;

/// The result of a command, or of a part of one.
pub type Outcome<T = ()> = Result<T, Failure>;

/// Why a command did not succeed.
#[derive(Debug)]
pub enum Failure {
    /// The input is at fault, for this reason.
    Input(String),
    /// The input is at fault, and the command has said why.
    Reported,
    /// The command line is wrong, for this reason.
    Usage(String),
    /// Nobody reads the output any more, as after `| head`.
    ClosedPipe,
}

impl Failure {
    /// Prints the reason, and gives the exit status.
    pub fn report(self) -> ExitCode {
        if let Self::Input(reason) | Self::Usage(reason) = &self {
            output::note(format_args!("error: {reason}"));
        }
        ExitCode::from(match self {
            Self::ClosedPipe => 0,
            Self::Input(_) | Self::Reported => 1,
            Self::Usage(_) => 2,
        })
    }
}

impl From<stepmap::Error> for Failure {
    fn from(error: stepmap::Error) -> Self {
        Self::Input(error.to_string())
    }
}

impl From<stepmap_codegen::Error> for Failure {
    fn from(error: stepmap_codegen::Error) -> Self {
        error.diagnostics().iter().for_each(output::diagnostic);
        Self::Input(error.message().to_owned())
    }
}

/// For writes to standard output alone: the error of any other file must name that file.
impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        match error.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Input(format!("cannot write to standard output: {error}")),
        }
    }
}
