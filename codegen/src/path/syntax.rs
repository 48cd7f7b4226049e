//! The syntax tree of a reference path.

use crate::source::Span;
use crate::vectors::CollectVec;

/// A sequence of terms.
pub type Path = Vec<Item>;

/// A term and where it stands.
#[derive(Clone, Debug, PartialEq)]
pub struct Item {
    /// What was written.
    pub term: Term,
    /// Where.
    pub span: Span,
}

/// One element of the notation. Names are in lower case.
#[derive(Clone, Debug, PartialEq)]
pub enum Term {
    /// An entity or type, as in `group` or `list_representation_item[i]`.
    Name(String, Option<Index>),
    /// `entity.attribute[i]`; the entity is absent in the second part of `a.b.c`.
    Attribute(Option<String>, String, Option<Index>),
    /// An operator, whose operands are its neighbours.
    Operator(Operator),
    /// A value to compare with.
    Constant(Constant),
    /// `{ }`.
    Condition(Path),
    /// `!{ }`.
    Negation(Path),
    /// `[ ] [ ]`.
    AllOf(Vec<Path>),
    /// `( ) ( )`, or `< > < >`.
    OneOf(Vec<Branch>),
    /// `|entity|`.
    Exactly(String),
    /// A bracket with `*`.
    Tree(Path),
    /// `/MAPPING_OF(X)/`, `/SUBTYPE(X)/` or `/SUPERTYPE(X)/`.
    MappingOf(Relation, String),
    /// `PATH`.
    WholePath,
    /// `IDENTICAL MAPPING`.
    Identical,
    /// `NOT MAPPED`.
    NotMapped,
    /// `see NOTE 1`, in place of a path.
    Footnote,
}

/// How the object in a [`Term::MappingOf`] is related to the one whose table names it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// `/MAPPING_OF(X)/`
    Unrelated,
    /// `/SUBTYPE(X)/`
    Subtype,
    /// `/SUPERTYPE(X)/`
    Supertype,
}

/// One of the alternatives of [`Term::OneOf`].
#[derive(Clone, Debug, PartialEq)]
pub struct Branch {
    /// The cases in which it applies, without `#`.
    pub labels: Vec<String>,
    /// Its content.
    pub path: Path,
    /// Where it opens.
    pub span: Span,
}

/// Which member of an aggregate.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Index {
    /// `[i]`.
    Any,
    /// `[n]`: any member, where their order counts.
    Ordered,
    /// `[i][i]`: any member of a member.
    Nested,
    /// `[1]`, counted from one.
    Nth(u32),
    /// `[2nd]`: by its place in the file, even in a set. It tells how many members there are.
    Listed(u32),
}

/// The operators.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Operator {
    /// `<=`
    SubtypeOf,
    /// `=>`
    SupertypeOf,
    /// `->`
    Forward,
    /// `<-`
    Backward,
    /// `=`
    Equals,
    /// `!=`
    Differs,
    /// `*>` or `<*`
    Extension,
}

/// A literal as written.
#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    /// `'text'`
    Text(String),
    /// `2` or `2.5`
    Number(f64),
    /// `.ITEM.`, in lower case.
    Enumeration(String),
}

impl Branch {
    /// An alternative that applies in every case.
    pub fn unlabelled(path: Path, span: Span) -> Self {
        let labels = Vec::new();
        Self { labels, path, span }
    }
}

impl Item {
    /// The paths nested directly in this item.
    pub fn children(&self) -> Vec<&Path> {
        match &self.term {
            Term::Condition(path) | Term::Negation(path) | Term::Tree(path) => vec![path],
            Term::AllOf(paths) => paths.iter().collect_vec(),
            Term::OneOf(branches) => branches.iter().map(|branch| &branch.path).collect_vec(),
            _ => Vec::new(),
        }
    }

    /// The first item, this one or a nested one, that passes `test`.
    pub fn find(&self, test: &dyn Fn(&Term) -> bool) -> Option<&Item> {
        if test(&self.term) {
            return Some(self);
        }
        for path in self.children() {
            if let Some(found) = path.iter().find_map(|item| item.find(test)) {
                return Some(found);
            }
        }
        None
    }
}

impl Term {
    /// The entity or type that the term starts with.
    pub fn leading_name(&self) -> Option<&str> {
        match self {
            Self::Name(name, _) | Self::Exactly(name) => Some(name),
            Self::Attribute(entity, ..) => entity.as_deref(),
            _ => None,
        }
    }
}
