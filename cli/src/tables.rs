//! What the commands that compile tables have in common: their arguments and their summary.

use std::path::{Path, PathBuf};

use stepmap::Builtin;
use stepmap_codegen::{Aim, Config, Report};

use crate::failure::{Failure, Outcome};
use crate::output::counted;

/// The schemas that tables are compiled against.
#[derive(clap::Args)]
pub struct Schemas {
    /// The AIM schema: a long-form EXPRESS file, or ap203, ap203e2, ap214 (the default) or ap242
    #[arg(long, value_name = "SCHEMA")]
    pub aim: Option<PathBuf>,
    /// The ARM schema, an EXPRESS file; it gives exact cardinalities, selects and inheritance
    #[arg(long, value_name = "SCHEMA")]
    pub arm: Option<PathBuf>,
}

impl Schemas {
    /// The generator's options with these schemas, and no tables yet.
    pub fn config(&self) -> Outcome<Config> {
        let mut config = Config::new();
        if let Some(aim) = &self.aim {
            config = config.aim(match builtin(aim)? {
                Some(builtin) => Aim::from(builtin.name()),
                None => Aim::File(aim.clone()),
            });
        }
        if let Some(arm) = &self.arm {
            config = config.arm(arm);
        }
        Ok(config)
    }
}

/// The built-in schema that `--aim` names, or `None` if it names a file.
pub fn builtin(aim: &Path) -> Outcome<Option<Builtin>> {
    let builtin = aim.to_str().and_then(Builtin::from_name);
    if builtin.is_some() || aim.exists() {
        return Ok(builtin);
    }
    let names: Vec<&str> = Builtin::ALL.iter().map(|known| known.name()).collect();
    Err(Failure::Input(format!(
        "{}: there is no such file, and the built-in schemas are {}",
        aim.display(),
        names.join(", ")
    )))
}

/// Tables with their schemas.
#[derive(clap::Args)]
pub struct Tables {
    #[command(flatten)]
    schemas: Schemas,
    /// Make it an error when a faulty row is left out, or can be read but not written
    #[arg(long)]
    strict: bool,
    /// Table files or folders: pasted text, .map, HTML, XML or YAML. A .map file overlays those
    /// before it
    #[arg(value_name = "TABLE", required = true)]
    paths: Vec<PathBuf>,
}

impl Tables {
    /// The generator's options.
    pub fn config(&self) -> Outcome<Config> {
        let config = self.schemas.config()?;
        Ok(config.strict(self.strict).tables(&self.paths))
    }

    /// All files and folders that are read.
    pub fn inputs(&self) -> impl Iterator<Item = &PathBuf> {
        let Schemas { aim, arm } = &self.schemas;
        self.paths.iter().chain(aim).chain(arm)
    }

    /// One line on what the tables gave, and what faults in them cost.
    pub fn summary(&self, report: &Report) -> String {
        let left_out = report.rows.saturating_sub(report.rows_read);
        let read_only = report.rows_read.saturating_sub(report.rows_written);
        let advice = match self.strict {
            true => "",
            false => " (--strict makes faulty rows errors)",
        };
        format!(
            "{}, {}: {left_out} left out, {read_only} read but not written{advice}",
            counted(report.objects, "object"),
            counted(report.rows, "row"),
        )
    }
}
