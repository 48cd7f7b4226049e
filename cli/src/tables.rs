//! What the commands that compile tables have in common: their arguments and their summary.

use std::path::{Path, PathBuf};

use stepmap::{Builtin, Dictionary};
use stepmap_codegen::{Aim, Config, Diagnostic, Report, Severity};

use crate::failure::{Failure, Outcome};
use crate::output::{self, counted};
use crate::progress;

/// What to do about a short form that was read alone.
pub const FIND_IMPORTS: &str = "give the folder that holds them with --schema-path";

/// The codes of the diagnostics for names that the AIM schema lacks.
const UNKNOWN_IN_AIM: &[&str] = &["unknown-name", "unknown-attribute"];

// The schemas that tables are compiled against.
#[derive(clap::Args)]
pub struct Schemas {
    /// The AIM schema: ap203, ap203e2, ap214 (the default), ap242, ap242e2 to ap242e4, a long-form
    /// EXPRESS file, or the name of a schema on the schema path
    #[arg(long, value_name = "SCHEMA")]
    pub aim: Option<PathBuf>,
    /// The ARM schema, as a file or a name; it gives exact cardinalities, selects and inheritance
    #[arg(long, value_name = "SCHEMA")]
    pub arm: Option<PathBuf>,
    /// A folder in which schemas and their imports are found by name; may be repeated
    #[arg(long, value_name = "DIR")]
    pub schema_path: Vec<PathBuf>,
}

impl Schemas {
    /// The generator's options with these schemas, and no tables yet.
    pub fn config(&self) -> Outcome<Config> {
        let mut config = self
            .schema_path
            .iter()
            .fold(Config::new(), Config::schema_path);
        if let Some(aim) = &self.aim {
            config = config.aim(match builtin_beside(&self.schema_path, aim)? {
                Some(builtin) => Aim::from(builtin.name()),
                None => Aim::File(aim.clone()),
            });
        }
        if let Some(arm) = &self.arm {
            config = config.arm(arm);
        }
        Ok(config)
    }

    /// Prints diagnostics. Those that come from a short form without its imports become one.
    pub fn print(&self, diagnostics: &[Diagnostic]) {
        let (notes, others) = self.blame_short_forms(diagnostics);
        others.into_iter().for_each(output::diagnostic);
        notes.iter().for_each(output::note);
        // Without its imports an ARM causes no diagnostic, but lacks counts and supertypes.
        if let Some(note) = self.short_form_note(self.arm.as_deref()) {
            output::note(format_args!("warning: {note}"));
        }
    }

    /// Prints only what is said of an AIM in short form.
    pub fn print_short_forms(&self, diagnostics: &[Diagnostic]) {
        let (notes, _) = self.blame_short_forms(diagnostics);
        notes.iter().for_each(output::note);
    }

    /// A message if the AIM is a short form that was read alone, and the other diagnostics.
    fn blame_short_forms<'d>(
        &self,
        diagnostics: &'d [Diagnostic],
    ) -> (Vec<String>, Vec<&'d Diagnostic>) {
        let (mut notes, mut others) = (Vec::new(), Vec::from_iter(diagnostics));
        let is_unknown = |it: &Diagnostic| UNKNOWN_IN_AIM.contains(&it.code());
        if diagnostics.iter().any(is_unknown)
            && let Some(note) = self.short_form_note(self.aim.as_deref())
        {
            let unknown: Vec<_> = others.extract_if(.., |it| is_unknown(it)).collect();
            let is_error = unknown.iter().any(|it| it.severity() == Severity::Error);
            notes.push(format!(
                "{}: {note} (the tables have {})",
                if is_error { "error" } else { "warning" },
                counted(unknown.len(), "unknown name")
            ));
        }
        (notes, others)
    }

    fn short_form_note(&self, schema: Option<&Path>) -> Option<String> {
        let file = schema.filter(|_| self.schema_path.is_empty())?;
        let note = Dictionary::open(file).ok()?.short_form_note()?;
        Some(format!("{note}; {FIND_IMPORTS}"))
    }

    /// Prints the diagnostics of a failed run.
    pub fn failure(&self, error: &stepmap_codegen::Error) -> Failure {
        self.print(error.diagnostics());
        Failure::Input(error.message().to_owned())
    }

    /// Makes tables ready to run.
    pub fn load(&self, config: &Config) -> Outcome<stepmap::Tables> {
        progress::during("compiling", || stepmap::Tables::load(config))
            .map_err(|error| self.failure(&error))
    }

    /// Says in a line or two what `check` would say at length.
    pub fn mention_warnings(&self, report: &Report) {
        self.print_short_forms(&report.diagnostics);
        if !report.diagnostics.is_empty() {
            let left_out = match report.rows.saturating_sub(report.rows_read) {
                0 => String::new(),
                rows => format!(", and {} left out", counted(rows, "row")),
            };
            let warnings = counted(report.diagnostics.len(), "warning");
            output::note(format_args!(
                "note: the tables have {warnings}{left_out}; see `stepmap check`"
            ));
        }
    }
}

/// The built-in schema that `--aim` names, or `None` if it is a file or is to be found in `folders`.
pub fn builtin_beside(folders: &[PathBuf], aim: &Path) -> Outcome<Option<Builtin>> {
    if folders.is_empty() {
        return builtin(aim);
    }
    // A schema's full name, such as `automotive_design`, is looked for on the path.
    let mut all = Builtin::ALL.iter().copied();
    Ok(all.find(|it| aim.as_os_str().eq_ignore_ascii_case(it.name())))
}

/// The built-in schema that `--aim` names, or `None` if it names a file.
fn builtin(aim: &Path) -> Outcome<Option<Builtin>> {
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

// Tables with their schemas.
#[derive(clap::Args)]
pub struct Tables {
    #[command(flatten)]
    pub schemas: Schemas,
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
        let Schemas { aim, arm, .. } = &self.schemas;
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
