//! Stage 3: syntax trees and schemas become typed paths.
//!
//! ```text
//! object part
//!   element: product                  the pattern `product`
//!   attribute trade
//!     path: product.frame_of_reference[i] -> product_context.discipline_type
//!                                     a route with one hop, and the value at its end
//! ```
//!
//! | Module | Job |
//! |---|---|
//! | `object_row`, `attribute_row` | Turn the columns of one row into a pattern, or into routes |
//! | `walker` | Takes a path's terms in order; each bracket has its meaning here |
//! | `position` | What one name, attribute, operator or literal does to a path so far, and how the path ends |
//! | `nested` | Finds terms at any depth of brackets |
//! | `choices`, `inheritance`, `language`, `arm` | Case labels, supertypes, translated texts, and what an ARM schema adds |
//! | `route_checks`, `limits` | Refuse routes that no file can have, or that are too large |
//!
//! A fault costs only the row that has it. It is reported with the severity of an error, and
//! the caller decides whether it stops the run.

mod arm;
mod attribute_row;
mod choices;
mod inheritance;
mod language;
mod limits;
mod nested;
mod object_row;
mod position;
mod route_checks;
mod walker;

use std::cell::RefCell;

use stepmap_schema::{EntityId, Map};

pub use arm::{Declared, DeclaredType, declared};
pub use language::is_language_row;

use crate::diagnostic::Finding;
use crate::path;
use crate::pattern::{Alternative, Pattern, Route, Schema};
use crate::source::Span;
use crate::table::{Cell, Row, Table, Tables};
use crate::vectors::CollectVec;
use choices::Choices;
use object_row::ObjectRows;

/// How long a chain of supertypes or of `/MAPPING_OF/` may be.
const MAX_CHAIN: usize = 64;

/// A value, or the fault that stands in its way.
type Result<T> = std::result::Result<T, Finding>;

/// All tables, resolved.
#[derive(Default)]
pub struct Resolved<'t> {
    /// The objects, in the order of their tables.
    pub objects: Vec<Object<'t>>,
    /// Write defaults for every object.
    pub defaults: Vec<WriteDefault>,
}

/// One table, resolved.
pub struct Object<'t> {
    /// The table.
    pub table: &'t Table,
    /// The nearest supertypes that have tables, by index. There are no cycles.
    pub supertypes: Vec<usize>,
    /// What its own instance is.
    pub mapping: Mapping,
    /// Its attribute rows that have no fault.
    pub rows: Vec<AttributeRow<'t>>,
    /// Its write defaults.
    pub defaults: Vec<WriteDefault>,
    /// What there is to say about its rows, if the run needs the object.
    pub findings: Vec<Finding>,
}

/// What to add to every new instance of an entity, where no row has said otherwise.
#[derive(Clone)]
pub struct WriteDefault {
    /// The entity that the default's path starts at.
    pub entity: EntityId,
    /// What the instance becomes.
    pub pattern: Pattern,
    /// Where the default stands.
    pub span: Span,
}

/// What an object's own rows say.
#[derive(Clone, Debug, Default)]
pub enum Mapping {
    /// Its instance is like this.
    Stated(Pattern),
    /// Nothing: the object is what its supertypes or subtypes are.
    Unstated,
    /// Something that could not be resolved.
    #[default]
    Faulty,
}

/// One attribute row, resolved.
#[derive(Clone)]
pub struct AttributeRow<'t> {
    /// The row.
    pub row: &'t Row,
    /// Its table's index, and its own in the table.
    pub id: (usize, usize),
    /// The ways to its value.
    pub routes: Vec<Route>,
    /// The cases, as what the object's instance is in them, for which a footnote replaces the path.
    pub footnotes: Vec<Alternative>,
    /// The ways to a second place that is written with the value.
    pub copies: Vec<Route>,
    /// In a row for the languages of a text: how assignments name the text's attribute.
    pub language: Option<String>,
    /// What the ARM schema or a `.map` file says of the attribute.
    pub declared: Declared,
}

struct Resolver<'t> {
    schema: Schema<'t>,
    arm: Option<Schema<'t>>,
    tables: &'t [Table],
    /// Each object's place in `tables`, `own` and `supertypes`.
    index: Map<&'t str, usize>,
    /// The own rows of each object.
    own: Vec<ObjectRows>,
    /// The nearest supertypes of each object.
    supertypes: Vec<Vec<usize>>,
    findings: RefCell<Vec<Finding>>,
}

/// Resolves all tables against the schemas.
pub fn resolve<'t>(
    tables: &'t Tables,
    schema: Schema<'t>,
    arm: Option<Schema<'t>>,
    findings: &mut Vec<Finding>,
) -> Resolved<'t> {
    if let Some(finding) = limits::check_count(&tables.objects) {
        findings.push(finding);
        return Resolved::default();
    }
    let names = tables.objects.iter().map(|table| table.name.as_str());
    let mut resolver = Resolver {
        schema,
        arm,
        tables: &tables.objects,
        index: names.zip(0..).collect(),
        own: vec![ObjectRows::default(); tables.objects.len()],
        supertypes: Vec::new(),
        findings: RefCell::default(),
    };
    resolver.find_supertypes();
    (0..tables.objects.len()).for_each(|index| resolver.resolve_own(index, 0));
    let defaults = resolver.defaults(&tables.defaults);
    findings.append(resolver.findings.get_mut());
    let mut objects = Vec::new();
    for (index, table) in tables.objects.iter().enumerate() {
        let own = &resolver.own[index];
        resolver.findings.replace(own.findings.clone());
        resolver.check_cases(table);
        objects.push(Object {
            table,
            supertypes: resolver.supertypes[index].clone(),
            mapping: own.mapping.clone(),
            rows: resolver.attribute_rows(index),
            defaults: resolver.defaults(&table.defaults),
            findings: resolver.findings.take(),
        });
    }
    limits::drop_heavy_objects(&mut objects, findings);
    Resolved { objects, defaults }
}

impl Resolver<'_> {
    fn report(&self, finding: Finding) {
        self.findings.borrow_mut().push(finding);
    }

    /// Warns that something is wrong, what it costs, and how to mend it.
    fn warn(&self, code: &'static str, span: Span, message: &str, cost: &str, help: &str) {
        let warning = Finding::warning(code, span, message);
        self.report(warning.costing(cost).or_help(help));
    }

    /// What an object maps to, if its own rows are resolved and say so.
    fn mapping(&self, object: &str) -> Option<&Pattern> {
        match &self.own[*self.index.get(object)?].mapping {
            Mapping::Stated(pattern) => Some(pattern),
            _ => None,
        }
    }

    fn object_names(&self) -> Vec<&str> {
        self.tables.iter().map(|it| it.name.as_str()).collect_vec()
    }

    fn check_cases(&self, table: &Table) {
        for (index, case) in table.cases.iter().enumerate() {
            let twin = table.cases[..index].iter().find(|it| it.text == case.text);
            if let Some(twin) = twin.filter(|_| !case.text.is_empty()) {
                let message = format!(
                    "cases #{} and #{} have the same description, so it does not say which one applies",
                    twin.label, case.label
                );
                let (cost, help) = ("the instances decide", "reword one of them");
                self.warn("same-case-text", case.span, &message, cost, help);
            }
        }
    }

    fn defaults(&self, cells: &[Cell]) -> Vec<WriteDefault> {
        let mut defaults = Vec::new();
        for cell in cells {
            match self.default(cell) {
                Ok(default) => defaults.push(default),
                Err(finding) => self.report(finding),
            }
        }
        defaults
    }

    fn default(&self, cell: &Cell) -> Result<WriteDefault> {
        let (path, span) = (path::parse(cell)?, cell.origin());
        let first = nested::first_name_term(&path).and_then(|term| term.leading_name());
        let entity = first.and_then(|name| self.schema.entity_named(name));
        let alternatives = self.alternatives(cell, &mut Choices::default())?;
        let (Some(entity), [only]) = (entity, &alternatives[..]) else {
            let message = "this default has alternatives or names no entity, so it is not clear what to write";
            let help = "state one path, such as `product_context.discipline_type = 'mechanical'`";
            return Err(Finding::error("ambiguous", span, message).or_help(help));
        };
        Ok(WriteDefault {
            entity,
            pattern: only.pattern.clone(),
            span,
        })
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::resolve;

    #[test]
    fn a_default_is_a_pattern_for_its_first_entity() {
        let map = "default: product_context.discipline_type = 'mechanical'\nobject part\n  element: product";
        resolve(map, |schema, resolved| {
            let spelt = schema.spell(&resolved.defaults[0].pattern);
            assert_eq!(spelt, "product_context {discipline_type = 'mechanical'}");
        });
    }
}
