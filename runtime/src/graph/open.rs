//! Making a graph: empty, or from a file by way of unzipping, the syntax pass and the indexes.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use stepmap_schema::{Builtin, CollectVec, Dictionary, Map, Order, PushAll};

use super::journal::Journal;
use super::{Graph, OpenedFile, Origin, Value, index, warnings, widen};
use crate::Result;
use crate::part21::archive::Archive;
use crate::part21::charset::Charset;
use crate::part21::scan::{self, Progress};
use crate::part21::source::Source;
use crate::part21::wide::{Wide, to_utf8};
use crate::part21::{archive, file, limits};

/// A schema for a graph. It is made from a [`Builtin`] or from a [`Dictionary`].
#[derive(Clone)]
pub struct Schema {
    dictionary: Arc<Dictionary>,
    /// What a new file says in its `FILE_SCHEMA`.
    declaration: String,
}

impl From<Builtin> for Schema {
    fn from(builtin: Builtin) -> Self {
        Self {
            dictionary: builtin.dictionary(),
            declaration: builtin.file_schema().to_owned(),
        }
    }
}

impl From<Arc<Dictionary>> for Schema {
    fn from(dictionary: Arc<Dictionary>) -> Self {
        Self {
            declaration: dictionary.name().to_ascii_uppercase(),
            dictionary,
        }
    }
}

impl From<Dictionary> for Schema {
    fn from(dictionary: Dictionary) -> Self {
        Arc::new(dictionary).into()
    }
}

impl fmt::Debug for Schema {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Schema").field(&self.declaration).finish()
    }
}

/// How to open a file, where [`Graph::open`] is not enough.
///
/// ```no_run
/// use stepmap::{Builtin, OpenOptions};
///
/// let graph = OpenOptions::new().schema(Builtin::Ap242).size_limit(50 << 20).open("part.stp")?;
/// # Ok::<(), stepmap::Error>(())
/// ```
#[derive(Clone)]
pub struct OpenOptions {
    schema: Option<Schema>,
    encoding: Option<String>,
    size_limit: u64,
    threads: Option<usize>,
    progress: Option<Arc<Progress>>,
}

impl Default for OpenOptions {
    fn default() -> Self {
        Self::new()
    }
}

impl OpenOptions {
    /// The options of [`Graph::open`].
    pub fn new() -> Self {
        let size_limit = limits::DEFAULT_SIZE;
        Self {
            schema: None,
            encoding: None,
            size_limit,
            threads: None,
            progress: None,
        }
    }

    /// Reads the file by this schema alone, and not by the one that it names.
    #[must_use]
    pub fn schema(self, schema: impl Into<Schema>) -> Self {
        Self {
            schema: Some(schema.into()),
            ..self
        }
    }

    /// Names the encoding of raw bytes in strings, such as `gbk` or `shift_jis`.
    ///
    /// All but `utf-8` and `windows-1252` need the feature `encodings`. Without this option a string
    /// is read as UTF-8 if it is valid as such, and otherwise by a guess that a warning names. Without
    /// that feature the guess is always Windows-1252.
    #[must_use]
    pub fn encoding(self, name: impl Into<String>) -> Self {
        Self {
            encoding: Some(name.into()),
            ..self
        }
    }

    /// Refuses a file of more `bytes`, before or after unzipping. The default is 2 GiB, and the
    /// most is one byte under 4 GiB.
    #[must_use]
    pub fn size_limit(self, bytes: u64) -> Self {
        Self {
            size_limit: bytes.min(limits::LARGEST_SIZE),
            ..self
        }
    }

    /// Uses at most this many threads. With 1 none is started; by default a large file gets two.
    #[must_use]
    pub fn threads(self, threads: usize) -> Self {
        Self {
            threads: Some(threads),
            ..self
        }
    }

    /// Calls `report` now and then with the bytes checked so far and the bytes in all.
    #[must_use]
    pub fn progress(self, report: impl Fn(u64, u64) + Send + Sync + 'static) -> Self {
        Self {
            progress: Some(Arc::new(report)),
            ..self
        }
    }

    /// Opens the STEP file at `path`.
    pub fn open(&self, path: impl AsRef<Path>) -> Result<Graph> {
        let path = path.as_ref();
        let bytes = file::read(path, self.size_limit).map_err(|e| e.in_file(path.display()))?;
        self.unpack_and_read(path.display().to_string(), bytes, Some(path))
    }

    /// Opens the `bytes` of a STEP file. Messages call it `name`.
    pub fn open_bytes(&self, name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Graph> {
        self.unpack_and_read(name.into(), bytes.into(), None)
    }

    fn unpack_and_read(&self, name: String, bytes: Vec<u8>, path: Option<&Path>) -> Result<Graph> {
        let charset = self
            .encoding
            .as_deref()
            .map_or(Ok(Charset::Detected), Charset::named)?;
        let (bytes, mut archive) = self.unpacked(bytes).map_err(|e| e.in_file(&name))?;
        if let Some(archive) = &mut archive {
            archive.path = path.and_then(|path| path.canonicalize().ok());
        }
        let (bytes, wide) = self.narrowed(bytes).map_err(|e| e.in_file(&name))?;
        let charset = if wide.is_some() {
            Charset::Utf8
        } else {
            charset
        };
        self.read(Source::new(name, bytes, charset), wide, archive)
    }

    fn unpacked(&self, bytes: Vec<u8>) -> Result<(Vec<u8>, Option<Archive>)> {
        limits::check_size("the file", bytes.len() as u64, self.size_limit)?;
        match archive::Format::detect(&bytes) {
            Some(format) => format.unpack(bytes, self.size_limit),
            None => Ok((bytes, None)),
        }
    }

    /// The bytes in an encoding that extends ASCII.
    fn narrowed(&self, bytes: Vec<u8>) -> Result<(Vec<u8>, Option<Wide>)> {
        let Some(wide) = Wide::detect(&bytes) else {
            return Ok((bytes, None));
        };
        let bytes = to_utf8(wide, &bytes)?;
        limits::check_size("the file in UTF-8", bytes.len() as u64, self.size_limit)?;
        Ok((bytes, Some(wide)))
    }

    fn read(
        &self,
        mut source: Source,
        wide: Option<Wide>,
        archive: Option<Archive>,
    ) -> Result<Graph> {
        let located = |fault| source.locate(fault);
        let (mut frame, mut found) =
            scan::read(&source, self.threads, self.progress.as_deref()).map_err(located)?;
        index::order_by_number(&source, &mut found.records, &mut found.references)
            .map_err(located)?;

        let declared_schemas = frame
            .schemas
            .iter()
            .map(|name| bare_name(name))
            .collect_vec();
        let named = self.schema.as_ref().map(|schema| schema.dictionary.clone());
        let builtin = frame
            .schemas
            .iter()
            .find_map(|entry| Builtin::for_file_schema(entry));
        let is_substitute = named.is_none() && builtin.is_none();
        let (dictionary, declared_dictionary) = match named {
            Some(named) => (named, None),
            None => {
                let declared = builtin.unwrap_or(Builtin::Ap242).dictionary();
                match widen::widened(&declared, &found.layouts) {
                    Some(wider) => (wider, Some(declared)),
                    None => (declared, None),
                }
            }
        };

        let len = found.records.len();
        let indexes = index::build(&dictionary, &found.layouts, found.records, found.references);
        let declared = declared_dictionary.as_ref().unwrap_or(&dictionary);
        let schema_warning = warnings::of_schema(&frame, declared, is_substitute, &indexes);
        let (parameters, mut long_lists) = (found.parameters, found.long_lists);
        let mut texts = frame.header.foreign_texts.clone();
        texts.extend_from_slice(&found.foreign_texts);
        let text_warning = source.settle_charset(&texts);
        let mut warnings = Vec::new();
        warnings.push_all(schema_warning.map(|fault| source.locate(fault)));
        warnings.push_all(text_warning.map(|fault| source.locate(fault)));

        frame.external_numbers.order();
        long_lists.order();
        let mut highest_number = *frame.external_numbers.last().unwrap_or(&0);
        for last_or_dangling in &indexes.nodes[len.saturating_sub(1)..] {
            highest_number = highest_number.max(last_or_dangling.number);
        }
        Ok(Graph {
            dictionary,
            file: Arc::new(OpenedFile {
                node_count: indexes.nodes.len() as u32,
                source,
                frame,
                wide,
                archive,
                parameters,
                long_lists,
                declared_schemas,
                declared_dictionary,
                warnings,
            }),
            nodes: indexes.nodes,
            numbering: indexes.numbering,
            shapes: indexes.shapes,
            nodes_by_shape: indexes.nodes_by_shape,
            reverse: indexes.reverse,
            edited: Vec::new(),
            created: Vec::new(),
            edited_header: None,
            len,
            highest_number,
            journal: Journal::default(),
            origin: Origin::next(),
            saved_last: Default::default(),
            omitted_comments: Default::default(),
            constants: Map::default(),
        })
    }
}

impl fmt::Debug for OpenOptions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("OpenOptions")
            .field("schema", &self.schema)
            .field("encoding", &self.encoding)
            .field("size_limit", &self.size_limit)
            .field("threads", &self.threads)
            .finish_non_exhaustive()
    }
}

/// A schema's name in lower case, without the object identifier that may follow it.
pub(super) fn bare_name(declaration: &str) -> String {
    let is_after_name = |c: char| !c.is_ascii_alphanumeric() && !matches!(c, '_' | '-');
    let name = declaration.trim_start();
    name[..name.find(is_after_name).unwrap_or(name.len())].to_ascii_lowercase()
}

impl Default for Graph {
    fn default() -> Self {
        Self::new()
    }
}

impl Graph {
    /// An empty AP214 graph.
    pub fn new() -> Self {
        Self::with_schema(Builtin::Ap214)
    }

    /// An empty graph for `schema`. Its header has no time stamp, so that output is reproducible.
    pub fn with_schema(schema: impl Into<Schema>) -> Self {
        let schema = schema.into();
        let version = env!("CARGO_PKG_VERSION");
        let declaration = Value::from(&*schema.declaration);
        let text = format!(
            "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
             FILE_NAME('','',(''),(''),'stepmap {version}','','');\n\
             FILE_SCHEMA(({declaration}));\nENDSEC;\nDATA;\nENDSEC;\nEND-ISO-10303-21;\n"
        );
        let opened = OpenOptions::new().schema(schema).open_bytes("", text);
        let mut graph = opened.expect("our own header is well formed");
        graph.origin = graph.origin.begun_empty();
        graph
    }

    /// Opens the STEP file at `path`, by the schema that it names.
    ///
    /// The whole syntax is checked, but not whether the instances fit the schema. A file whose schema
    /// is not built in is read by AP242, and an entity that the schema lacks by another built-in
    /// schema that has it. The [`warnings`](Self::warnings) name what is not read.
    pub fn open(path: impl AsRef<Path>) -> Result<Self> {
        OpenOptions::new().open(path)
    }

    /// Opens the `bytes` of a STEP file. Messages call it `name`.
    pub fn from_bytes(name: impl Into<String>, bytes: impl Into<Vec<u8>>) -> Result<Self> {
        OpenOptions::new().open_bytes(name, bytes)
    }

    /// The same instances by the declared schema alone, if that had to be widened.
    pub(crate) fn by_declared_schema(&self) -> Option<Self> {
        let options = OpenOptions::new().schema(self.file.declared_dictionary.clone()?);
        options
            .size_limit(u64::MAX)
            .open_bytes("", self.to_bytes())
            .ok()
    }
}
