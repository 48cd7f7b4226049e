//! The generator's options, and the calls that run it.

use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::{env, fs};

use stepmap_schema::{Builtin, Dictionary};

use crate::compilation::{Compilation, Input};
use crate::source::Sources;
use crate::table::Loader;
use crate::{Error, Report, Severity, emit};

/// The schema of the instances that the tables map to.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Aim {
    /// AP203 edition 1, built in.
    Ap203,
    /// AP203 edition 2, built in.
    Ap203e2,
    /// AP214 edition 3, built in.
    #[default]
    Ap214,
    /// AP242 edition 1, built in.
    Ap242,
    /// A long-form EXPRESS file. Its dictionary is embedded in the generated code.
    File(PathBuf),
}

const BUILT_IN: [(Aim, Builtin); 4] = [
    (Aim::Ap203, Builtin::Ap203),
    (Aim::Ap203e2, Builtin::Ap203e2),
    (Aim::Ap214, Builtin::Ap214),
    (Aim::Ap242, Builtin::Ap242),
];

impl Aim {
    fn builtin(&self) -> Option<Builtin> {
        BUILT_IN
            .into_iter()
            .find(|(aim, _)| aim == self)
            .map(|(_, builtin)| builtin)
    }

    fn load(&self) -> Result<Arc<Dictionary>, Error> {
        match self {
            Self::File(path) => Dictionary::open(path).map(Arc::new).map_err(Error::new),
            built_in => Ok(built_in.builtin().unwrap_or(Builtin::Ap214).dictionary()),
        }
    }
}

/// The name of a built-in schema, such as `ap242`, or else a file.
impl From<&str> for Aim {
    fn from(name: &str) -> Self {
        let named = BUILT_IN
            .into_iter()
            .find(|(_, builtin)| Builtin::from_name(name) == Some(*builtin));
        named.map_or_else(|| Self::File(name.into()), |(aim, _)| aim)
    }
}

impl From<PathBuf> for Aim {
    fn from(path: PathBuf) -> Self {
        Self::File(path)
    }
}

impl From<&Path> for Aim {
    fn from(path: &Path) -> Self {
        Self::File(path.to_owned())
    }
}

#[derive(Clone, Debug)]
enum TableSource {
    Path(PathBuf),
    Text { name: String, text: String },
}

/// Says which tables to compile and how.
///
/// Options name objects and attributes as the tables do, in any case: `"group"` and
/// `"group.name"`. A name that the tables lack is an error.
///
/// ```
/// let (code, report) = stepmap_codegen::Config::new()
///     .table_text("part.map", "object part\n  element: product\n  attribute id\n    element: product.id")
///     .rename("part.id", "number")
///     .generate()?;
/// assert!(code.contains("pub number: ::std::string::String"));
/// assert_eq!((report.rows, report.rows_written), (2, 2));
/// # Ok::<(), stepmap_codegen::Error>(())
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Config {
    aim: Aim,
    other_aims: Vec<Aim>,
    arm: Option<PathBuf>,
    tables: Vec<TableSource>,
    strict: bool,
    allowed: Vec<String>,
    style: emit::Style,
}

impl Config {
    /// No tables yet, and AP214 as the AIM.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the AIM schema: a built-in one, or a long-form EXPRESS file.
    pub fn aim(mut self, aim: impl Into<Aim>) -> Self {
        self.aim = aim.into();
        self
    }

    /// Lets paths also name what only another AIM schema has, so that a row can give an
    /// alternative for the files of that schema. Reading takes every alternative; writing takes
    /// the first whose entities the file's schema has.
    pub fn also_aim(mut self, aim: impl Into<Aim>) -> Self {
        self.other_aims.push(aim.into());
        self
    }

    /// Sets the ARM schema, which gives exact cardinalities, value types and inheritance.
    /// Without one they are inferred from the paths, or stated in `.map` files.
    pub fn arm(mut self, path: impl AsRef<Path>) -> Self {
        self.arm = Some(path.as_ref().to_owned());
        self
    }

    /// Adds table files, or folders of them. A `.map` file overlays what came before it.
    pub fn tables(mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        self.tables.extend(
            paths
                .into_iter()
                .map(|path| TableSource::Path(path.as_ref().to_owned())),
        );
        self
    }

    /// Adds a table that is not in a file; diagnostics call it `name`.
    pub fn table_text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        self.tables.push(TableSource::Text {
            name: name.into(),
            text: text.into(),
        });
        self
    }

    /// Makes it an error when a row is left out, or can be read but not written.
    /// Otherwise that is a warning, and costs only that row.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Silences the warnings with this [code](crate::Diagnostic::code).
    pub fn allow(mut self, code: impl Into<String>) -> Self {
        self.allowed.push(code.into());
        self
    }

    /// Generates only these objects, and those that they refer to.
    pub fn objects(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        self.style
            .objects
            .extend(names.into_iter().map(|name| name.as_ref().to_lowercase()));
        self
    }

    /// Derives one more trait, such as `"serde::Serialize"`, for all structs and enums.
    ///
    /// A standard trait such as `"Eq"` goes to those types that can have it and do not yet.
    pub fn derive(self, path: &str) -> Self {
        self.type_attribute(emit::EVERY_TYPE, format!("#[derive({path})]"))
    }

    /// Adds an attribute to the struct of an `object`, to the enum of an `object.attribute`, or
    /// with `"*"` to all of them.
    pub fn type_attribute(mut self, name: &str, attribute: impl Into<String>) -> Self {
        self.style
            .type_attributes
            .push((name.to_lowercase(), attribute.into()));
        self
    }

    /// Adds an attribute to the field of an `object.attribute`, also where it is inherited.
    pub fn field_attribute(mut self, name: &str, attribute: impl Into<String>) -> Self {
        self.style
            .field_attributes
            .push((name.to_lowercase(), attribute.into()));
        self
    }

    /// Sets the Rust name of an `object`'s struct or of an `object.attribute`'s field.
    pub fn rename(mut self, name: &str, rust_name: impl Into<String>) -> Self {
        self.style
            .renames
            .insert(name.to_lowercase(), rust_name.into());
        self
    }

    /// Uses a type from elsewhere for an object, and generates none:
    /// `extern_path("view", "::stepmap_ap214::View")`. The path starts with `::` or `crate::`.
    pub fn extern_path(mut self, object: &str, rust_path: impl Into<String>) -> Self {
        self.style
            .external
            .insert(object.to_lowercase(), rust_path.into());
        self
    }

    /// Runs the pipeline up to the plans.
    #[doc(hidden)]
    pub fn compilation(&self) -> Result<Compilation, Error> {
        if self.tables.is_empty() {
            return Err(Error::new("no tables are given"));
        }
        let mut aim = self.aim.load()?;
        for other in &self.other_aims {
            aim = Arc::new(aim.joined(&*other.load()?).map_err(Error::new)?);
        }
        let arm = self
            .arm
            .as_ref()
            .map(Dictionary::open)
            .transpose()
            .map_err(Error::new)?;
        let (mut sources, mut findings) = (Sources::default(), Vec::new());
        let mut loader = Loader::new(&mut sources, &mut findings);
        for table in &self.tables {
            match table {
                TableSource::Path(path) => loader.add_path(path),
                TableSource::Text { name, text } => loader.add_text(name, text),
            }
        }
        let input = Input {
            tables: loader.finish(),
            sources,
            findings,
        };
        let external = self.style.external.keys().cloned().collect();
        let mut compilation = Compilation::new(input, aim, arm.as_ref(), &external, self.strict);
        compilation.findings.retain(|finding| {
            finding.severity == Severity::Error
                || !self.allowed.iter().any(|code| code == finding.code)
        });
        Ok(compilation)
    }

    /// Checks the tables without generating code. What is wrong with them is in the report.
    ///
    /// # Errors
    ///
    /// If a schema cannot be read.
    pub fn check(&self) -> Result<Report, Error> {
        Ok(self.compilation()?.report())
    }

    /// The generated code, and the report with its warnings. The same input gives the same code.
    ///
    /// # Errors
    ///
    /// If a schema cannot be read, a diagnostic is an error, or an option is wrong.
    pub fn generate(&self) -> Result<(String, Report), Error> {
        let compilation = self.compilation()?;
        let report = compilation.report();
        if report.has_errors() {
            return Err(Error::in_tables(report.diagnostics));
        }
        let code = emit::file(&compilation, self.aim.builtin(), &self.style).map_err(Error::new)?;
        Ok((code, report))
    }

    /// For a build script: writes the code to `file` in `OUT_DIR`, and tells cargo of the
    /// warnings and of the files to watch.
    ///
    /// # Errors
    ///
    /// As [`generate`](Self::generate), and if the file cannot be written.
    pub fn compile(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        let tables = self.tables.iter().filter_map(|table| match table {
            TableSource::Path(path) => Some(path),
            TableSource::Text { .. } => None,
        });
        let aim = [&self.aim]
            .into_iter()
            .chain(&self.other_aims)
            .filter_map(|aim| match aim {
                Aim::File(path) => Some(path),
                _ => None,
            });
        for path in tables.chain(aim).chain(&self.arm) {
            println!(
                "cargo:rerun-if-changed={}",
                path.display().to_string().replace('\n', " ")
            );
        }
        let (code, report) = self.generate()?;
        for diagnostic in &report.diagnostics {
            println!("cargo:warning={}", diagnostic.one_line());
        }
        let path = match env::var_os("OUT_DIR") {
            Some(folder) => Path::new(&folder).join(file),
            None if file.as_ref().is_absolute() => file.as_ref().to_owned(),
            None => {
                return Err(Error::new(
                    "OUT_DIR is not set; outside a build script, give an absolute path or call `generate`",
                ));
            }
        };
        replace(&path, &code).map_err(|error| Error::new(format!("{}: {error}", path.display())))
    }
}

/// Replaces a file as a whole, and leaves it alone if it has this content: cargo goes by its date.
fn replace(path: &Path, content: &str) -> std::io::Result<()> {
    if fs::read(path).is_ok_and(|old| old == content.as_bytes()) {
        return Ok(());
    }
    let mut temporary = path.as_os_str().to_owned();
    temporary.push(format!(".{}.tmp", std::process::id()));
    fs::write(&temporary, content)
        .and_then(|()| fs::rename(&temporary, path))
        .inspect_err(|_| _ = fs::remove_file(&temporary))
}
