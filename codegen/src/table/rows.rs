//! What a mapping table says, in the same form for every file format.
//!
//! Paths are still text here. Names of ARM objects and attributes are in lower case.

use super::Cell;
use crate::source::Span;

/// All tables of a run, merged and overlaid.
#[derive(Debug, Default)]
pub struct Tables {
    /// One table for each ARM object, in order of first appearance.
    pub objects: Vec<Table>,
    /// Write defaults for every object: paths that start at the entity that they complete.
    pub defaults: Vec<Cell>,
}

impl Tables {
    /// How many rows they have, the objects' own included.
    pub fn row_count(&self) -> usize {
        let count = |table: &Table| table.own_rows.len() + table.attribute_rows.len();
        self.objects.iter().map(count).sum()
    }
}

/// The table of one ARM object.
#[derive(Clone, Debug, Default)]
pub struct Table {
    /// The object's name.
    pub name: String,
    /// Where the name stands.
    pub span: Span,
    /// A `.map` file's own words about the object, for its doc comment.
    pub doc: String,
    /// The name and description of fields that no row maps, such as `kind`.
    pub field_docs: Vec<(String, String)>,
    /// The module that defines the object, if the tables only extend it: it has no own rows then.
    pub home_module: Option<String>,
    /// The cases that the object's own entry describes; all its rows can refer to them.
    pub cases: Vec<Case>,
    /// Supertypes that a `.map` file states, in place of the ARM schema's.
    pub supertypes: Vec<(String, Span)>,
    /// The rows for the object itself. Several are alternatives, from several tables.
    pub own_rows: Vec<Row>,
    /// The rows for its attributes. Several with one attribute name are alternatives.
    pub attribute_rows: Vec<Row>,
    /// Write defaults for the instances that this object and its subtypes write.
    pub defaults: Vec<Cell>,
}

/// One row of a table.
#[derive(Clone, Debug, Default)]
pub struct Row {
    /// The attribute; empty in an object's own row.
    pub attribute: String,
    /// The ARM types in `a to b, c or d (as attribute)`; empty in a plain row.
    pub targets: Vec<String>,
    /// Where the row's title stands.
    pub span: Span,
    /// A `.map` file's own words about the attribute, for its doc comment.
    pub doc: String,
    /// The AIM element column.
    pub element: Cell,
    /// The parts of ISO 10303 in the Source column, as written.
    pub sources: Vec<String>,
    /// The numbers or names in the Rules column.
    pub rules: Vec<String>,
    /// The reference path column, line by line.
    pub path: Cell,
    /// Cases that this row alone describes.
    pub cases: Vec<Case>,
    /// How many values there are, where a `.map` file states it.
    pub count: Option<Count>,
    /// A second path that is written with the same value, and never read.
    pub copy: Cell,
}

/// The description of a label such as `#1:`.
#[derive(Clone, Debug, Default)]
pub struct Case {
    /// The label without `#` and `:`.
    pub label: String,
    /// When the case applies.
    pub text: String,
    /// The name of its enum variant, where a `.map` file states it.
    pub name: Option<String>,
    /// What the case says about the attribute's value.
    pub meaning: CaseMeaning,
    /// Where the description stands.
    pub span: Span,
}

/// What a case says about a value. Later stages read this, and never the description.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CaseMeaning {
    /// The Boolean value that the case stands for.
    pub truth: Option<bool>,
    /// Whether the attribute has this case's value where a file leaves the whole path out.
    pub may_be_omitted: bool,
}

/// How many values an attribute has.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Count {
    /// Exactly one.
    One,
    /// One or none.
    Optional,
    /// Any number, in no order.
    Set,
    /// Any number, in order.
    List,
}
