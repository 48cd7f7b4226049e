//! The generator's options, and the calls that run it.

use std::path::{Path, PathBuf};
use std::{env, fs};

use stepmap_schema::Set;

use crate::aim::SchemaOptions;
use crate::compilation::{Compilation, Request};
use crate::diagnostic::unknown_name;
use crate::table::Loader;
use crate::{Aim, Error, Report, Severity, emit};

#[derive(Clone, Debug)]
enum TableSource {
    Path(PathBuf),
    /// The name that diagnostics show, and the text.
    Text(String, String),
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
    schemas: SchemaOptions,
    tables: Vec<TableSource>,
    objects: Set<String>,
    strict: bool,
    allowed: Vec<String>,
    style: emit::Style,
}

impl Config {
    /// No tables yet, and AP214 as the AIM.
    pub fn new() -> Self {
        Self::default()
    }

    /// Sets the AIM schema: a built-in one, as in `aim("ap242")`, or an EXPRESS file.
    pub fn aim(mut self, aim: impl Into<Aim>) -> Self {
        self.schemas.aim = aim.into();
        self
    }

    /// Lets paths also name what only another AIM schema has, so that a row can give an
    /// alternative for the files of that schema. Reading takes every alternative; writing takes
    /// the first whose entities the file's schema has. `also_aim("ap203e2")` allows
    /// `cc_design_approval` beside AP214's `applied_approval_assignment`.
    pub fn also_aim(mut self, aim: impl Into<Aim>) -> Self {
        self.schemas.other_aims.push(aim.into());
        self
    }

    /// Sets the ARM schema, which gives exact cardinalities, value types and inheritance.
    /// Without one they are inferred from the paths, or stated in `.map` files.
    pub fn arm(mut self, path: impl AsRef<Path>) -> Self {
        self.schemas.arm = Some(path.as_ref().to_owned());
        self
    }

    /// Adds a folder in which schemas are found by name, at any depth. [`aim`](Self::aim) and
    /// [`arm`](Self::arm) can then name a short form, which is linked with all that it imports.
    ///
    /// ```no_run
    /// stepmap_codegen::Config::new()
    ///     .schema_path("stepmod/data")
    ///     .aim("Activity_mim")
    ///     .arm("Activity_arm")
    ///     .tables(["stepmod/data/modules/activity/module.xml"])
    ///     .compile("objects.rs")?;
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn schema_path(mut self, folder: impl AsRef<Path>) -> Self {
        self.schemas.path.push(folder.as_ref().to_owned());
        self
    }

    /// Adds table files, or folders of them. A `.map` file overlays what came before it.
    pub fn tables(mut self, paths: impl IntoIterator<Item = impl AsRef<Path>>) -> Self {
        for path in paths {
            self.tables.push(TableSource::Path(path.as_ref().into()));
        }
        self
    }

    /// Adds a table that is not in a file; diagnostics call it `name`.
    pub fn table_text(mut self, name: impl Into<String>, text: impl Into<String>) -> Self {
        let table = TableSource::Text(name.into(), text.into());
        self.tables.push(table);
        self
    }

    /// Makes it an error when a row is left out, or can be read but not written.
    /// Otherwise that is a warning, and costs only that row.
    pub fn strict(mut self, strict: bool) -> Self {
        self.strict = strict;
        self
    }

    /// Silences the warnings with this [code](crate::Diagnostic::code): `allow("footnote")`.
    pub fn allow(mut self, code: impl Into<String>) -> Self {
        self.allowed.push(code.into());
        self
    }

    /// Generates only these objects, and those that they refer to: `objects(["view", "group"])`. The
    /// paths of other objects get no diagnostics, so the tables may be a whole library of modules.
    pub fn objects(mut self, names: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        for name in names {
            self.objects.insert(name.as_ref().to_lowercase());
        }
        self
    }

    /// Derives one more trait, such as `"serde::Serialize"`, for all structs and enums.
    ///
    /// A standard trait such as `"Eq"` goes to those types that can have it and do not yet.
    ///
    /// ```
    /// # let table = "object part\n  element: product\n  attribute id\n    element: product.id";
    /// # let config = stepmap_codegen::Config::new().table_text("part.map", table);
    /// let (code, _) = config.derive("Eq").generate()?;
    /// assert!(code.contains(", Eq)]"));
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn derive(self, path: &str) -> Self {
        self.type_attribute(emit::EVERY_TYPE, format!("#[derive({path})]"))
    }

    /// Adds an attribute to the struct of an `object`, to the enum of an `object.attribute`, or
    /// with `"*"` to all of them.
    ///
    /// ```
    /// # let table = "object part\n  element: product\n  attribute id\n    element: product.id";
    /// # let config = stepmap_codegen::Config::new().table_text("part.map", table);
    /// let (code, _) = config.type_attribute("part", "#[must_use]").generate()?;
    /// assert!(code.contains("#[must_use]"));
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn type_attribute(mut self, name: &str, attribute: impl Into<String>) -> Self {
        let named = (name.to_lowercase(), attribute.into());
        self.style.type_attributes.push(named);
        self
    }

    /// Adds an attribute to the field of an `object.attribute`, also where it is inherited.
    ///
    /// ```
    /// # let table = "object part\n  element: product\n  attribute id\n    element: product.id";
    /// # let config = stepmap_codegen::Config::new().table_text("part.map", table);
    /// let (code, _) = config.field_attribute("part.id", "#[doc(alias = \"number\")]").generate()?;
    /// assert!(code.contains("alias = \"number\""));
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn field_attribute(mut self, name: &str, attribute: impl Into<String>) -> Self {
        let named = (name.to_lowercase(), attribute.into());
        self.style.field_attributes.push(named);
        self
    }

    /// Sets the Rust name of an `object`'s struct or of an `object.attribute`'s field.
    ///
    /// ```
    /// # let table = "object part\n  element: product\n  attribute id\n    element: product.id";
    /// # let config = stepmap_codegen::Config::new().table_text("part.map", table);
    /// let (code, _) = config.rename("part", "Item").generate()?;
    /// assert!(code.contains("pub struct Item"));
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn rename(mut self, name: &str, rust_name: impl Into<String>) -> Self {
        let name = name.to_lowercase();
        self.style.renames.insert(name, rust_name.into());
        self
    }

    /// Uses a type from elsewhere for an object, and generates none:
    /// `extern_path("view", "::stepmap_ap214::View")`. The path starts with `::` or `crate::`.
    pub fn extern_path(mut self, object: &str, rust_path: impl Into<String>) -> Self {
        let object = object.to_lowercase();
        self.style.external.insert(object, rust_path.into());
        self
    }

    /// Marks the structs `#[non_exhaustive]`, so that a library can add rows to its tables without
    /// breaking its users. They then make an object by `new` and `with_..`, not by a literal.
    ///
    /// ```
    /// # let config = stepmap_codegen::Config::new().table_text("pool.map", "object pool\n  element: group");
    /// let (code, _) = config.non_exhaustive(true).generate()?;
    /// assert!(code.contains("#[non_exhaustive]\n#[allow(dead_code)]\npub struct Pool"));
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn non_exhaustive(mut self, non_exhaustive: bool) -> Self {
        self.style.is_non_exhaustive = non_exhaustive;
        self
    }

    /// With `false`, leaves out `new`, `with_..`, `find_by_..`, the `From` conversions and the
    /// `Any..` enums. Use it if your crate has items of its own with those names.
    ///
    /// ```
    /// # let config = stepmap_codegen::Config::new().table_text("pool.map", "object pool\n  element: group");
    /// let (code, _) = config.conveniences(false).generate()?;
    /// assert!(!code.contains("fn new"));
    /// # Ok::<(), stepmap_codegen::Error>(())
    /// ```
    pub fn conveniences(mut self, conveniences: bool) -> Self {
        self.style.is_minimal = !conveniences;
        self
    }

    /// Runs the pipeline up to the plans.
    #[doc(hidden)]
    pub fn compilation(&self) -> Result<Compilation, Error> {
        self.compile_tables(&mut |_| {})
    }

    /// Tells `watch` of each file and folder that is read.
    fn compile_tables(&self, watch: &mut dyn FnMut(&Path)) -> Result<Compilation, Error> {
        if self.tables.is_empty() {
            return Err(Error::new("no tables are given"));
        }
        let mut loader = Loader::default();
        for table in &self.tables {
            match table {
                TableSource::Path(path) => {
                    watch(path);
                    loader.add_path(path);
                }
                TableSource::Text(name, text) => loader.add_text(name, text),
            }
        }
        let request = Request {
            objects: self.objects.clone(),
            external: self
                .style
                .external
                .entries()
                .iter()
                .map(|(object, _)| object.clone())
                .collect(),
            binding: None,
            is_strict: self.strict,
        };
        let schemas = self.schemas.load(watch)?;
        let mut compilation = Compilation::new(loader.finish(), schemas, &request);
        let is_allowed = |code| self.allowed.iter().any(|allowed| allowed == code);
        let findings = &mut compilation.findings;
        findings.retain(|it| it.severity == Severity::Error || !is_allowed(it.code));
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
        self.code_for(&self.compilation()?)
    }

    fn code_for(&self, compilation: &Compilation) -> Result<(String, Report), Error> {
        let report = compilation.accepted()?;
        let known = || compilation.plan.objects.iter().map(|it| it.name.as_str());
        let is_unknown = |name: &&String| !known().any(|it| it == *name);
        if let Some(name) = self.objects.members().iter().find(is_unknown) {
            return Err(Error::new(unknown_name("objects", name, known())));
        }
        let code = emit::file(compilation, &self.style).map_err(Error::new)?;
        Ok((code, report))
    }

    /// For a build script: writes the code to `file` in `OUT_DIR`, and tells cargo of the
    /// warnings and of the files to watch.
    ///
    /// # Errors
    ///
    /// As [`generate`](Self::generate), and if the file cannot be written.
    pub fn compile(&self, file: impl AsRef<Path>) -> Result<(), Error> {
        let mut watch = |path: &Path| {
            let path = path.display().to_string().replace('\n', " ");
            println!("cargo:rerun-if-changed={path}");
        };
        let (code, report) = self.code_for(&self.compile_tables(&mut watch)?)?;
        for diagnostic in &report.diagnostics {
            println!("cargo:warning={}", diagnostic.one_line());
        }
        let folder = env::var_os("OUT_DIR");
        if folder.is_none() && !file.as_ref().is_absolute() {
            let cause = "OUT_DIR is not set; outside a build script, give an absolute path or call `generate`";
            return Err(Error::new(cause));
        }
        let path = Path::new(&folder.unwrap_or_default()).join(file);
        // Cargo goes by the file's date.
        if fs::read(&path).is_ok_and(|old| old == code.as_bytes()) {
            return Ok(());
        }
        stepmap_schema::replace_file(&path, |out| out.write_all(code.as_bytes()))
            .map_err(|error| Error::new(format!("{}: {error}", path.display())))
    }
}
