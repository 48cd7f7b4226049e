//! Parts that are stored in other files: the names of these, and opening them.
//!
//! A followed file's root becomes one with the part that names it. That part keeps its name and
//! gains the root's components, bodies and properties.

use std::collections::{HashMap, HashSet};
use std::path::{Component as Segment, Path, PathBuf};

use stepmap::{Id, OpenOptions, Ref};
use stepmap_ap214::cad::{DocumentedDefinition, FileLocation, ManagedDocument, StatedProperty};
use stepmap_ap214::{DesignDisciplineItemDefinition as Definition, Document, DocumentAssignment};

use crate::source::{Lookup, Source};
use crate::{Model, Part};

const STEP_ENDINGS: [&str; 6] = [".stp", ".step", ".p21", ".stpz", ".stp.gz", ".step.gz"];

/// A part by the position of its file and its instance.
type Key = (usize, Id);

/// Which parts of different files are one.
#[derive(Default)]
pub(crate) struct Links {
    /// For each followed file, its path from the model's folder and the file that first named it.
    files: Vec<(PathBuf, usize)>,
    /// From a part to the one that stands for it.
    stands_for: HashMap<Key, Key>,
    /// The other way round, from those that no other stands for.
    includes: HashMap<Key, Vec<Key>>,
}

impl Links {
    pub fn path_of(&self, file: usize) -> Option<&Path> {
        Some(&self.files.get(file.checked_sub(1)?)?.0)
    }

    fn representative(&self, key: Key) -> Key {
        self.stands_for.get(&key).copied().unwrap_or(key)
    }

    /// The part that was met first stands for both.
    fn join(&mut self, a: Key, b: Key) {
        let [a, b] = [a, b].map(|key| self.representative(key));
        let (first, second) = (a.min(b), a.max(b));
        if first != second {
            let others = self.includes.remove(&second).unwrap_or_default();
            for key in [second].into_iter().chain(others) {
                self.stands_for.insert(key, first);
                self.includes.entry(first).or_default().push(key);
            }
        }
    }

    /// The file, the one that named it, and so on up to the model's own.
    fn chain(&self, file: usize) -> impl Iterator<Item = usize> {
        std::iter::successors(Some(file), |file| Some(self.files[file.checked_sub(1)?].1))
    }
}

impl<'m> Part<'m> {
    /// The part that stands for this one in the tree.
    pub(crate) fn linked(self) -> Self {
        match self.model.links.stands_for.get(&(self.file, self.id)) {
            Some(&(file, id)) => Self::new(self.model, file, id).unwrap_or(self),
            None => self,
        }
    }

    /// The part as each file has it alone: this one, and then the followed files that hold it.
    /// Use it to learn which file the instances of its bodies and properties are in.
    pub fn in_each_file(self) -> Vec<Self> {
        let others = self.model.links.includes.get(&(self.file, self.id));
        let others = others.filter(|_| !self.is_alone).into_iter().flatten();
        let others = others.filter_map(|&(file, id)| Self::new(self.model, file, id));
        let alone = |part| Self {
            is_alone: true,
            ..part
        };
        [self].into_iter().chain(others).map(alone).collect()
    }

    /// What all its files say of it.
    pub(crate) fn gather<T>(self, read: impl Fn(Self) -> Vec<T>) -> Vec<T> {
        self.in_each_file().into_iter().flat_map(read).collect()
    }
}

fn is_step(name: &str) -> bool {
    let name = name.trim().to_ascii_lowercase();
    STEP_ENDINGS.iter().any(|ending| name.ends_with(ending))
}

pub(crate) fn named_by(part: Part<'_>) -> Vec<String> {
    let source = part.source();
    if let Some(uri) = source.graph.external_uri(part.id) {
        return vec![uri.split('#').next().unwrap_or(uri).to_owned()];
    }
    let mut documents = source.listed_documents(part.id);
    for owner in [part.id].into_iter().chain(part.version_id()) {
        for assignment in source.referring::<DocumentAssignment>(owner) {
            let read = DocumentAssignment::read_assigned_document;
            if let Some(document) = source.get(assignment, read) {
                documents.push(document.id());
                documents.extend(source.files_of_managed(document.id()));
            }
        }
    }
    let documents = documents.into_iter();
    documents.filter_map(|it| source.file_name(it)).collect()
}

impl Source {
    fn listed_documents(&self, definition: Id) -> Vec<Id> {
        let has_some = self.is::<DocumentedDefinition>(definition);
        let documents =
            has_some.then(|| self.get(definition, DocumentedDefinition::read_documents));
        let documents = documents.flatten().into_iter().flatten();
        documents.map(Ref::id).collect()
    }

    /// A PDM system keeps a document as an item, whose definitions list the files.
    fn files_of_managed(&self, document: Id) -> Vec<Id> {
        let links = self.referring::<ManagedDocument>(document);
        let kept = links.filter_map(|link| self.get(link, ManagedDocument::read_kept_as));
        let kept = kept.flat_map(|it| [it.id()].into_iter().chain(self.referrers(it)));
        kept.flat_map(|it| self.listed_documents(it)).collect()
    }

    /// None for a document that holds no geometry, such as a specification.
    fn file_name(&self, document: Id) -> Option<String> {
        let locations = self.referring::<FileLocation>(document);
        let mut locations = locations.filter_map(|it| self.get(it, FileLocation::from_aim));
        let (name, folder) = match locations.next() {
            Some(location) => (location.name, location.source.unwrap_or_default()),
            None => Default::default(),
        };
        let name = match name.trim() {
            "" => self.get(document, Document::read_document_id)?,
            _ => name,
        };
        let path = match (folder.trim(), name.trim()) {
            ("", name) => name.to_owned(),
            (path, name) if is_step(path) || path.ends_with(name) => path.to_owned(),
            (folder, name) => format!("{}/{name}", folder.trim_end_matches(['/', '\\'])),
        };
        let is_definition = |property| {
            let name = self.get(property, StatedProperty::read_name);
            name.is_some_and(|name| name == "external definition")
        };
        let kind = Document::read_document_type(&self.graph, Ref::new(document));
        let has_geometry = is_step(&path)
            || kind.is_ok_and(|kind| kind == "geometry")
            || self
                .referring::<StatedProperty>(document)
                .any(is_definition);
        (has_geometry && !path.is_empty()).then_some(path)
    }
}

/// The state of [`Model::follow_files`].
struct Follower<'a> {
    model: &'a mut Model,
    options: &'a OpenOptions,
    /// The model's folder as it was given, for messages, and with all symbolic links resolved.
    folder: PathBuf,
    real_folder: PathBuf,
    /// By the path from the folder: the position of the file, or why it cannot be opened.
    opened: HashMap<PathBuf, Result<usize, String>>,
    roots: HashMap<usize, Vec<(Id, String, String)>>,
}

impl Model {
    /// Opens the STEP files that hold this one's parts, and those that they name in turn. The tree
    /// then goes on into them.
    ///
    /// Only files in or below the folder of the model's own are opened, also where a symbolic link
    /// leads elsewhere. One that is outside, missing or damaged, or that closes a cycle, is a problem.
    pub fn follow_files(&mut self, options: &OpenOptions) {
        self.sources.truncate(1);
        self.links = Links::default();
        let path = self.source().path.clone().unwrap_or_default();
        let folder = path.parent().unwrap_or(&path).to_owned();
        let mut follower = Follower {
            options,
            real_folder: Path::new(".")
                .join(&folder)
                .canonicalize()
                .unwrap_or_default(),
            folder,
            opened: HashMap::from([(path.file_name().unwrap_or_default().into(), Ok(0))]),
            roots: HashMap::new(),
            model: self,
        };
        let mut file = 0;
        while file < follower.model.sources.len() {
            let parts = follower.model.parts_in(file).into_iter();
            let named: Vec<(Id, Vec<String>)> = parts.map(|it| (it.id, named_by(it))).collect();
            for (part, names) in named {
                names
                    .iter()
                    .for_each(|it| follower.follow((file, part), it));
            }
            file += 1;
        }
    }
}

impl Follower<'_> {
    fn follow(&mut self, part @ (file, id): Key, name: &str) {
        let source = &self.model.sources[file];
        if !is_step(name) && source.graph.external_uri(id).is_none() {
            let message = format_args!("{name} is not named as a STEP file, and is not opened");
            return source.warn(id, message);
        }
        let target = self.locate(file, name).and_then(|it| self.open(file, it));
        if let Err(cause) = target.and_then(|target| self.link(part, target)) {
            self.model.sources[file].error(id, format_args!("cannot follow {name}: {cause}"));
        }
    }

    /// The path from the model's folder. A name that leaves it is refused before the disk is asked.
    fn locate(&self, from: usize, name: &str) -> Result<PathBuf, String> {
        const OUTSIDE: &str = "it is not in or below the folder of the first file";
        if self.model.source().path.is_none() || self.real_folder.as_os_str().is_empty() {
            return Err("the folder of the first file is not known".into());
        }
        let name = name.replace('\\', "/");
        let from = self.model.links.path_of(from).and_then(Path::parent);
        let mut relative = from.map(Path::to_owned).unwrap_or_default();
        let mut rest = Path::new(&name);
        if let Ok(inside) = rest.strip_prefix(&self.real_folder) {
            (relative, rest) = (PathBuf::new(), inside);
        } else if name.contains(':') {
            // A URL, or a drive of another machine.
            return Err(OUTSIDE.into());
        }
        for segment in rest.components() {
            match segment {
                Segment::Normal(segment) => relative.push(segment),
                Segment::CurDir => {}
                Segment::ParentDir if relative.pop() => {}
                _ => return Err(OUTSIDE.into()),
            }
        }
        let real = self.real_folder.join(&relative).canonicalize();
        let real = real.map_err(|error| match error.kind() {
            std::io::ErrorKind::NotFound => "the file is missing".to_owned(),
            _ => error.to_string(),
        })?;
        let relative = real.strip_prefix(&self.real_folder).map_err(|_| OUTSIDE)?;
        // Reading a pipe would never end.
        let plain = real.is_file().then(|| relative.to_owned());
        plain.ok_or_else(|| "it is no plain file".into())
    }

    fn open(&mut self, from: usize, relative: PathBuf) -> Result<usize, String> {
        let entry = self.opened.entry(relative.clone()).or_insert_with(|| {
            let path = self.folder.join(&relative);
            let graph = self.options.open(&path).map_err(|it| it.to_string())?;
            self.model.sources.push(Source::new(graph, Some(path)));
            self.model.links.files.push((relative, from));
            Ok(self.model.sources.len() - 1)
        });
        entry.clone()
    }

    fn link(&mut self, (file, id): Key, target: usize) -> Result<(), String> {
        let model = &*self.model;
        if let Some(length) = model.links.chain(file).position(|it| it == target) {
            let mut cycle: Vec<usize> = model.links.chain(file).take(length + 1).collect();
            cycle.reverse();
            let paths = cycle.into_iter().chain([target]);
            let paths = paths.filter_map(|it| Some(model.sources[it].path.as_ref()?.display()));
            let paths: Vec<String> = paths.map(|path| path.to_string()).collect();
            return Err(format!("it closes a cycle: {}", paths.join(" names ")));
        }
        let anchor = model.sources[file].graph.external_uri(id);
        let anchor = anchor.and_then(|uri| Some(uri.split_once('#')?.1));
        let other = &model.sources[target];
        let anchored = anchor.and_then(|name| other.graph.anchor(name));
        if let Some(anchored) = anchored.filter(|&it| other.is::<Definition>(it)) {
            self.model.links.join((file, id), (target, anchored));
            return Ok(());
        }
        let roots = self.roots.entry(target).or_insert_with(|| {
            let usages = model.sources[target].all_usages();
            let used: HashSet<Id> = usages.iter().map(|usage| usage.part).collect();
            let parts = model.parts_in(target).into_iter();
            let roots = parts.filter(|it| !used.contains(&it.id) && !crate::bom::is_stock(*it));
            roots.map(|it| (it.id, it.number(), it.name())).collect()
        });
        let part = Part::new(model, file, id).ok_or("its part cannot be read")?;
        let (number, name) = (part.number(), part.name());
        let by_number = || roots.iter().find(|root| root.1 == number);
        let (root, ..) = match &roots[..] {
            [only] => only,
            _ => by_number()
                .or_else(|| roots.iter().find(|root| root.2 == name))
                .ok_or(format!(
                    "none of the parts at its top is '{}'",
                    part.title()
                ))?,
        };
        if let Some(anchor) = anchor {
            let cause = "names no part in its file; the part at the top is taken";
            part.source()
                .warn(id, format_args!("the anchor {anchor} {cause}"));
        }
        self.model.links.join((file, id), (target, *root));
        Ok(())
    }
}
