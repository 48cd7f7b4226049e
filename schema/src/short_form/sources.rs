//! Loads a schema and all that it imports. Their texts are joined, so that one offset names a
//! place in any of them.

use std::ops::Range;
use std::path::PathBuf;

use super::SchemaPath;
use super::outline::{Outline, outlines};
use crate::error::Fault;
use crate::{CollectVec, Error, Map, text};

#[derive(Default)]
pub(crate) struct Sources {
    /// The schemas one after another, the importing one first.
    pub text: String,
    pub(super) schemas: Vec<Source>,
    /// The place of each name in `schemas`.
    pub(super) places: Map<String, usize>,
    files: Vec<File>,
}

pub(super) struct Source {
    /// Where it is in the joined text.
    pub range: Range<usize>,
    file: usize,
    outline: usize,
}

struct File {
    path: PathBuf,
    text: String,
    outlines: Vec<Outline>,
    places: Map<String, Vec<usize>>,
}

impl File {
    fn error(&self, at: usize, cause: String) -> Error {
        Fault::new(at, cause).locate(&self.path.display().to_string(), &self.text)
    }

    /// The first schema that no other in the file imports.
    fn top_schema(&self) -> Option<&Outline> {
        let mut is_imported = vec![false; self.outlines.len()];
        for schema in &self.outlines {
            for (name, _) in &schema.imports {
                if let Some(places) = self.places.get(name) {
                    is_imported[places[0]] = true;
                }
            }
        }
        let top = is_imported.iter().position(|is_imported| !is_imported);
        self.outlines.get(top.unwrap_or(0))
    }
}

impl Sources {
    /// Starts at the schema `name` of a file, or else at its top schema.
    pub fn load(
        path: &SchemaPath,
        file: PathBuf,
        text: String,
        name: Option<String>,
    ) -> Result<Self, Error> {
        let mut sources = Self::default();
        sources.add_file(file, &text);
        let first = &sources.files[0];
        let name = name.or_else(|| Some(first.top_schema()?.name.clone()));
        let name = name.ok_or_else(|| first.error(0, "the file holds no `SCHEMA`".into()))?;
        sources.add_schema(0, name)?;
        let mut next = 0;
        while let Some(&Source { file, outline, .. }) = sources.schemas.get(next) {
            for index in 0..sources.files[file].outlines[outline].imports.len() {
                let (name, at) = sources.files[file].outlines[outline].imports[index].clone();
                if !sources.places.contains_key(&name) {
                    let found = sources.file_of(path, &name, file, at)?;
                    sources.add_schema(found, name)?;
                }
            }
            next += 1;
        }
        Ok(sources)
    }

    /// A schema in the importer's own file comes before any on the path.
    fn file_of(
        &mut self,
        path: &SchemaPath,
        name: &str,
        importer: usize,
        at: usize,
    ) -> Result<usize, Error> {
        if self.files[importer].places.contains_key(name) {
            return Ok(importer);
        }
        let found = path.file_of(name);
        let found = found.map_err(|cause| self.files[importer].error(at, cause))?;
        match self.files.iter().position(|file| file.path == found) {
            Some(loaded) => Ok(loaded),
            None => Ok(self.add_file(found.to_owned(), &text::read(found)?)),
        }
    }

    fn add_file(&mut self, path: PathBuf, text: &str) -> usize {
        let text = text::without_byte_order_mark(text).to_owned();
        let outlines = outlines(&text);
        let mut places: Map<String, Vec<usize>> = Map::default();
        for (place, outline) in outlines.iter().enumerate() {
            places
                .get_or_insert(outline.name.clone(), Vec::new())
                .push(place);
        }
        self.files.push(File {
            path,
            text,
            outlines,
            places,
        });
        self.files.len() - 1
    }

    fn add_schema(&mut self, file: usize, name: String) -> Result<(), Error> {
        let from = &self.files[file];
        let outline = match from.places.get(&name).map_or(&[][..], Vec::as_slice) {
            [only] => *only,
            [] => return Err(from.error(0, format!("the file no longer holds `{name}`"))),
            [_, second, ..] => {
                let cause = format!("the schema `{name}` is declared twice");
                return Err(from.error(from.outlines[*second].range.start, cause));
            }
        };
        let start = self.text.len();
        self.text += &from.text[from.outlines[outline].range.clone()];
        let range = start..self.text.len();
        // So that a fault at the end of this schema is not taken for one at the start of the next.
        self.text.push('\n');
        self.places.insert(name, self.schemas.len());
        self.schemas.push(Source {
            range,
            file,
            outline,
        });
        Ok(())
    }

    /// The error for a fault at an offset of the joined text.
    pub(super) fn locate(&self, fault: Fault) -> Error {
        let after = self.schemas.partition_point(|s| s.range.start <= fault.at);
        let source = &self.schemas[after - 1];
        let file = &self.files[source.file];
        let start = file.outlines[source.outline].range.start;
        file.error(start + fault.at - source.range.start, fault.cause)
    }

    pub(super) fn paths(&self) -> Vec<PathBuf> {
        self.files
            .iter()
            .map(|file| file.path.clone())
            .collect_vec()
    }
}
