//! Links a short form: a schema that imports from others by `USE FROM` and `REFERENCE FROM`.
//!
//! It makes the long form, one schema that holds all that the short form needs, and hands its
//! tokens to the ordinary reader. The steps, each a module:
//!
//! | Module | Finds |
//! |---|---|
//! | `outline` | The schemas and imports in a text, without parsing it |
//! | `sources` | The texts of the schema and of all that it imports |
//! | `library` | Their declarations, and which one a name means in each schema |
//! | `mentions` | The names in a declaration that stand for other declarations |
//! | `long_form` | The declarations that are needed, each under a name of its own |

mod library;
mod long_form;
mod mentions;
mod outline;
mod sources;

use std::path::{Path, PathBuf};
use std::sync::OnceLock;

#[cfg(feature = "rules")]
pub(crate) use self::long_form::LongForm;
pub(crate) use self::long_form::with_long_form;
pub(crate) use self::sources::Sources;
use crate::{CollectVec, Dictionary, Error, Map, Order, PushAll, Set, closest, compact, text};

/// Folders in which schemas are found by name, to link short forms.
///
/// ```no_run
/// use stepmap_schema::SchemaPath;
///
/// let linked = SchemaPath::new(["stepmod/data"])?.link("Activity_mim")?;
/// assert!(linked.dictionary.entity_named("executed_action").is_some());
/// for file in &linked.files {
///     println!("cargo:rerun-if-changed={}", file.display());
/// }
/// # Ok::<(), stepmap_schema::Error>(())
/// ```
#[derive(Debug, Default)]
pub struct SchemaPath {
    folders: Vec<PathBuf>,
    /// Each EXPRESS file, after the place of its folder in `folders`.
    files: Vec<(usize, PathBuf)>,
    /// Nearly every file holds one schema, so the rest of the files is searched only if need be.
    first_schemas: OnceLock<Index>,
    all_schemas: OnceLock<Index>,
}

/// For each schema's name in lower case, the places of the files that declare it.
type Index = Map<String, Vec<usize>>;

/// A schema with all that it imports, from [`SchemaPath::link`].
#[derive(Debug)]
#[non_exhaustive]
pub struct Linked {
    /// The dictionary, as the schema's long form would give it.
    pub dictionary: Dictionary,
    /// The files that it was made from, the schema's own first.
    pub files: Vec<PathBuf>,
}

impl SchemaPath {
    /// Lists the `.exp` and `.express` files at any depth under `folders`. If two folders have a
    /// schema of one name, the earlier one's counts.
    ///
    /// # Errors
    /// If one of `folders` cannot be read.
    pub fn new(folders: impl IntoIterator<Item = impl AsRef<Path>>) -> Result<Self, Error> {
        let mut path = Self::default();
        for folder in folders {
            path.add(folder.as_ref())?;
        }
        Ok(path)
    }

    /// Links `schema` with all that it imports. It is the name of a schema under the folders, in
    /// any case, or else the path of a file. Schemas that are not imported are not parsed.
    ///
    /// # Errors
    /// If the schema or an import is missing, if two files of one folder declare it differently,
    /// or for the first fault in what is imported.
    pub fn link(&self, schema: impl AsRef<Path>) -> Result<Linked, Error> {
        self.link_path(schema.as_ref())
    }

    /// Links the top schema of a text, for the fuzzer.
    #[doc(hidden)]
    pub fn link_text(&self, file: &str, text: &str) -> Result<Linked, Error> {
        linked(Sources::load(self, file.into(), text.to_owned(), None)?)
    }

    fn link_path(&self, schema: &Path) -> Result<Linked, Error> {
        let (file, name) = self.locate(schema)?;
        let text = text::read(&file)?;
        if compact::is_compact(&text) {
            let (dictionary, files) = (Dictionary::open(&file)?, vec![file]);
            return Ok(Linked { dictionary, files });
        }
        linked(Sources::load(self, file, text, name)?)
    }

    /// The file that `schema` stands for, and the schema's name if that is how it was given.
    pub(crate) fn locate(&self, schema: &Path) -> Result<(PathBuf, Option<String>), Error> {
        let given = schema.display().to_string();
        let name = given.to_ascii_lowercase();
        let is_name = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        match is_name.then(|| self.file_of(&name)) {
            Some(Ok(file)) => Ok((file.to_owned(), Some(name))),
            Some(Err(cause)) if !schema.is_file() => Err(Error::in_file(&given, cause)),
            _ => Ok((schema.to_owned(), None)),
        }
    }

    fn add(&mut self, folder: &Path) -> Result<(), Error> {
        if let Err(error) = folder.read_dir() {
            let cause = format!("cannot read the folder of schemas: {error}");
            return Err(Error::in_file(&folder.display().to_string(), cause));
        }
        let (mut pending, mut seen) = (vec![folder.to_owned()], Set::default());
        while let Some(path) = pending.pop() {
            let extension = path.extension().unwrap_or_default().to_ascii_lowercase();
            if (extension == "exp" || extension == "express") && path.is_file() {
                self.files.push((self.folders.len(), path));
            } else if let Ok(entries) = path.read_dir()
                // A link may lead back to a folder above.
                && seen.insert(path.canonicalize().unwrap_or(path).into_os_string())
            {
                pending.push_all(entries.filter_map(|entry| Some(entry.ok()?.path())));
            }
        }
        self.files.order();
        self.folders.push(folder.to_owned());
        Ok(())
    }

    /// Indexes up to `limit` schemas of each file. A file that cannot be read declares none.
    fn index(&self, limit: usize) -> Index {
        let mut index = Index::default();
        for (place, (_, file)) in self.files.iter().enumerate() {
            let text = text::read(file).unwrap_or_default();
            for name in outline::schema_names(&text).take(limit) {
                index.get_or_insert(name, Vec::new()).push(place);
            }
        }
        index
    }

    /// The file that declares the schema `name`. The error is the cause.
    fn file_of(&self, name: &str) -> Result<&Path, String> {
        let index = |limit: usize| {
            let cell = if limit == 1 {
                &self.first_schemas
            } else {
                &self.all_schemas
            };
            cell.get_or_init(|| self.index(limit))
        };
        let (first_schemas, all) = (index(1), || index(usize::MAX));
        let Some(places) = first_schemas.get(name).or_else(|| all().get(name)) else {
            return Err(self.missing(name, all()));
        };
        let (folder, file) = &self.files[places[0]];
        for &place in &places[1..] {
            let (other_folder, other) = &self.files[place];
            if other_folder == folder && text::read(other) != text::read(file) {
                return Err(format!(
                    "the schema `{name}` is in both {} and {}; put the folder of the right one first on the schema path",
                    file.display(),
                    other.display()
                ));
            }
        }
        Ok(file)
    }

    fn missing(&self, name: &str, known: &Index) -> String {
        let folders = self.folders.iter().map(|f| f.display().to_string());
        let mut cause = match folders.collect_vec().join(" or ").as_str() {
            "" => format!("the schema `{name}` is missing, and the schema path is empty"),
            folders => format!("the schema `{name}` is in no EXPRESS file under {folders}"),
        };
        let mut names: Vec<&str> = known
            .entries()
            .iter()
            .map(|(name, _)| &**name)
            .collect_vec();
        names.order();
        if let Some(near) = closest(name, names) {
            cause += &format!("; did you mean `{near}`?");
        }
        cause
    }
}

fn linked(sources: Sources) -> Result<Linked, Error> {
    Ok(Linked {
        dictionary: with_long_form(&sources, |long_form| long_form.dictionary())?,
        files: sources.paths(),
    })
}
