//! `stepmap bom`: prints the assembly tree that `stepmap-cad` reads.

mod csv;
mod json;
mod text;
mod wording;

use std::io::{self, Write};
use std::mem::ManuallyDrop;

use stepmap::ErrorKind;
use stepmap_cad::{Model, Severity};

pub use self::csv::cell;
pub use self::json::escaped;
pub use self::wording::one_line;
use crate::failure::{Failure, Outcome};
use crate::output::{self, counted};
use crate::step_file::{Aim, StepFile};

const EXAMPLES: &str = "\
Examples:
  stepmap bom gearbox.stp
  stepmap bom gearbox.stp --format csv > gearbox.csv
  stepmap bom gearbox.stp --follow --format json

An assembly that is used in several places is taken apart at the first. If an assembly contains
itself or an object cannot be read, the rest is printed and the exit status is 1.";

// The arguments of `stepmap bom`.
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Arguments {
    #[command(flatten)]
    file: StepFile,
    #[command(flatten)]
    aim: Aim,
    /// Also open the files that hold its components, if they are in or below its folder
    #[arg(long)]
    follow: bool,
    /// How to print it; JSON also has placements, bodies and colours
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

/// How a listing is printed.
#[derive(Clone, Copy, Default, clap::ValueEnum)]
pub enum Format {
    #[default]
    Text,
    Json,
    Csv,
}

/// Runs the command.
pub fn run(arguments: &Arguments) -> Outcome {
    let (file, mut options) = (&arguments.file, arguments.aim.options()?);
    let mut model = Model::from(file.open_quietly(options.clone())?).with_path(&file.path);
    if arguments.follow {
        if let Some(encoding) = &file.encoding {
            options = options.encoding(encoding);
        }
        model.follow_files(&options);
    }
    // The process ends next, which frees it sooner than taking it apart would.
    let model = ManuallyDrop::new(model);
    let lines = model.bom();

    let mut out = output::stream();
    let printed = match arguments.format {
        Format::Text => text::write(&mut out, &model, &lines),
        Format::Json => json::write(&mut out, &model, &lines),
        Format::Csv => csv::write(&mut out, &lines),
    };
    match printed.and_then(|()| out.flush()) {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => return Err(error.into()),
        _ => {}
    }
    if lines.is_empty() {
        let path = file.path.display();
        output::note(format_args!("warning: {path} has no items"));
    }
    report(&model, "the bill of materials")
}

/// Prints the model's problems, and fails if one is an error. `subject` is what was read.
pub fn report(model: &Model, subject: &str) -> Outcome {
    let mut problems = model.problems();
    for problem in &problems {
        let message = one_line(&problem.message);
        output::note(format_args!("{}: {message}", problem.severity));
    }
    problems.retain(|problem| problem.severity == Severity::Error);
    match &problems[..] {
        [] => Ok(()),
        // The message about an unknown entity says all, and what to do.
        [only] if only.kind == ErrorKind::Schema => Err(Failure::Reported),
        all => {
            let faults = counted(all.len(), "fault");
            Err(Failure::Input(format!("{subject} has {faults}")))
        }
    }
}
