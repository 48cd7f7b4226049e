//! The header of a file, as plain texts that can be read and replaced.
//!
//! An edited header is a text of its own: the file's, with the changed parameters spliced in.

use std::ops::Range;
use std::sync::Arc;

use stepmap_schema::{CollectVec, Order, PushAll};

use super::{EditedHeader, Graph, Value, ValueRef};
use crate::part21::header::{HeaderSection, Holds, REQUIRED};
use crate::part21::limits;
use crate::part21::source::Source;
use crate::{Error, ErrorKind, Result};

/// What a file says about itself in `FILE_DESCRIPTION`, `FILE_NAME` and `FILE_SCHEMA`.
///
/// A text that the file lacks is empty. Exporters write a list without content as one empty text.
///
/// ```
/// let mut graph = stepmap::Graph::new();
/// let mut header = graph.header();
/// header.authors = vec!["Design office".into()];
/// graph.set_header(&header)?;
/// assert_eq!(graph.header().authors, ["Design office"]);
/// # Ok::<(), stepmap::Error>(())
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Header {
    /// What the file holds, in free text. Exporters list the practices that they follow here.
    pub description: Vec<String>,
    /// The version of the file format and its conformance class, usually `2;1`.
    pub implementation_level: String,
    /// The file's name, often with the folder that it was exported to.
    pub name: String,
    /// When it was written, such as `2026-01-31T14:05:00`.
    pub time_stamp: String,
    /// The people who wrote it.
    pub authors: Vec<String>,
    /// The organisations that they belong to.
    pub organizations: Vec<String>,
    /// The program or library that wrote the STEP text.
    pub preprocessor_version: String,
    /// The CAD system that the data comes from.
    pub originating_system: String,
    /// Who approved sending it.
    pub authorization: String,
    /// The schemas that it declares, such as `AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }`.
    pub schemas: Vec<String>,
}

impl Header {
    fn read(source: &Source, section: &HeaderSection) -> Self {
        let parameters = |index: usize| {
            section
                .entity(REQUIRED[index].0)
                .map_or(&[][..], |it| &it.parameters)
        };
        let (description, name, schema) = (parameters(0), parameters(1), parameters(2));
        let list = |parameters: &[u32], position: usize| {
            let value = parameters
                .get(position)
                .map(|&at| ValueRef::in_source(source, at));
            value.map(texts).unwrap_or_default()
        };
        let text = |parameters: &[u32], position: usize| list(parameters, position).join(", ");
        Self {
            description: list(description, 0),
            implementation_level: text(description, 1),
            name: text(name, 0),
            time_stamp: text(name, 1),
            authors: list(name, 2),
            organizations: list(name, 3),
            preprocessor_version: text(name, 4),
            originating_system: text(name, 5),
            authorization: text(name, 6),
            schemas: list(schema, 0),
        }
    }

    /// Its three entities, each on a line.
    #[cfg(feature = "subgraph")]
    pub(super) fn spelt(&self) -> String {
        let mut text = String::new();
        for ((name, declared), parameters) in REQUIRED.into_iter().zip(self.parameters()) {
            let parameters = parameters.into_iter().zip(declared);
            let parameters = parameters.map(|(texts, declared)| spelt(texts, declared.1));
            text += &format!("{name}({});\n", parameters.collect_vec().join(","));
        }
        text
    }

    /// The parameters of each entity of [`REQUIRED`].
    fn parameters(&self) -> [Vec<&[String]>; 3] {
        let one = std::slice::from_ref;
        [
            vec![&self.description, one(&self.implementation_level)],
            vec![
                one(&self.name),
                one(&self.time_stamp),
                &self.authors,
                &self.organizations,
                one(&self.preprocessor_version),
                one(&self.originating_system),
                one(&self.authorization),
            ],
            vec![&self.schemas],
        ]
    }
}

/// The strings of a value. Some exporters write `'me'` for `('me')`, or the reverse.
fn texts(value: ValueRef<'_>) -> Vec<String> {
    let mut found = Vec::new();
    match value.members() {
        Some(members) => {
            for member in members {
                found.append(&mut texts(member));
            }
        }
        None => found.push_all(value.as_text().map(String::from)),
    }
    found
}

/// A parameter as it is written. A list must have a member, so an empty one gets an empty text.
fn spelt(texts: &[String], holds: Holds) -> String {
    let mut values = texts.iter().map(|text| Value::from(&**text)).collect_vec();
    values.resize(values.len().max(1), "".into());
    match holds {
        Holds::Text => values[0].to_string(),
        Holds::List => Value::List(values).to_string(),
    }
}

impl Graph {
    /// The header, as it would be saved.
    pub fn header(&self) -> Header {
        let (source, section) = self.header_section();
        Header::read(source, section)
    }

    /// Replaces the header. Saving changes the parameters that differ from the file's, and no other
    /// byte. An entity that the file lacks, or has with too few parameters, is written whole.
    ///
    /// Other [`schemas`](Header::schemas) convert nothing: the graph keeps its dictionary. It is an
    /// error to take all of them away.
    pub fn set_header(&mut self, header: &Header) -> Result<()> {
        let (source, section) = (&self.file.source, &self.file.frame.header);
        let as_read = Header::read(source, section);
        if header.schemas.is_empty() && !as_read.schemas.is_empty() {
            return Err(Error::new(
                ErrorKind::Write,
                "the header must name a schema",
            ));
        }
        let (mut bytes, mut copied) = (Vec::new(), section.span.start);
        for (range, text) in &replacements(source, section, &as_read, header) {
            bytes.extend_from_slice(&source.bytes[copied..range.start]);
            bytes.extend_from_slice(text.as_bytes());
            copied = range.end;
        }
        bytes.extend_from_slice(&source.bytes[copied..section.span.end]);
        bytes.extend_from_slice(b"ENDSEC;");
        limits::check_size("the header", bytes.len() as u64, limits::LARGEST_SIZE)?;

        let source = Source::new(source.name.clone(), bytes, source.charset);
        let section = HeaderSection::read(&mut source.cursor(0));
        let section = section.map_err(|fault| source.locate(fault))?;
        self.edited_header = Some(Arc::new(EditedHeader { source, section }));
        Ok(())
    }

    /// All entities of the header, with their names in upper case.
    pub(crate) fn header_entities(&self) -> Vec<(&str, Vec<Value>)> {
        let (source, section) = self.header_section();
        let value = |&offset: &u32| ValueRef::in_source(source, offset).to_value();
        let entities = section.entities.iter();
        entities
            .map(|entity| {
                (
                    &*entity.name,
                    entity.parameters.iter().map(value).collect_vec(),
                )
            })
            .collect_vec()
    }

    fn header_section(&self) -> (&Source, &HeaderSection) {
        match &self.edited_header {
            Some(edited) => (&edited.source, &edited.section),
            None => (&self.file.source, &self.file.frame.header),
        }
    }
}

/// The ranges of `source` to replace, in order, so that its header reads as `new` and not as `old`.
fn replacements(
    source: &Source,
    section: &HeaderSection,
    old: &Header,
    new: &Header,
) -> Vec<(Range<usize>, String)> {
    let (old, new) = (old.parameters(), new.parameters());
    let mut found = Vec::new();
    for (index, &(name, declared)) in REQUIRED.iter().enumerate() {
        let (old, new) = (&old[index], &new[index]);
        if old == new {
            continue;
        }
        let parameter = |position: usize| spelt(new[position], declared[position].1);
        let whole = || {
            format!(
                "{name}({})",
                (0..new.len()).map(parameter).collect_vec().join(",")
            )
        };
        match section.entity(name) {
            Some(entity) if entity.parameters.len() >= new.len() => {
                for position in (0..new.len()).filter(|&at| old[at] != new[at]) {
                    let offset = entity.parameters[position];
                    found.push((
                        offset as usize..source.end_of_value(offset),
                        parameter(position),
                    ));
                }
            }
            Some(entity) => found.push((entity.span.clone(), whole())),
            None => {
                let is_earlier = |name: &str| REQUIRED[..index].iter().any(|(e, _)| *e == name);
                let next = section
                    .entities
                    .iter()
                    .find(|entity| !is_earlier(&entity.name));
                let at = next.map_or(section.span.end, |entity| entity.span.start);
                found.push((at..at, whole() + ";" + source.newline));
            }
        }
    }
    found.order_by_key(|(range, _)| (range.start, range.end));
    found
}

#[cfg(test)]
mod tests {
    use crate::Graph;

    #[test]
    fn a_rollback_undoes_an_edit_of_the_header() {
        let mut graph = Graph::new();
        let rename = |graph: &mut Graph, name: &str| {
            let mut header = graph.header();
            header.name = name.into();
            graph.set_header(&header).unwrap();
        };
        rename(&mut graph, "kept");
        let before = graph.to_bytes();
        graph.begin();
        rename(&mut graph, "outer");
        graph.begin();
        rename(&mut graph, "inner");
        graph.commit();
        assert_eq!(graph.header().name, "inner");
        graph.rollback();
        assert_eq!((&*graph.header().name, graph.to_bytes()), ("kept", before));
    }
}
