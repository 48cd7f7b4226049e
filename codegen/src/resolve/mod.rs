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
//! | `position` | What one name, attribute, operator or literal does to a path so far |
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
mod object_row;
mod position;

mod route_checks;

mod walker;

use std::collections::HashMap;

use stepmap_schema::EntityId;

pub use arm::{Declared, DeclaredType, declared};
pub use language::is_language_row;

use crate::diagnostic::Finding;
use crate::path;
use crate::pattern::{Alternative, Pattern, Route, Schema};
use crate::source::{Cell, Span};
use crate::table::{Row, Table, Tables};
use choices::Choices;

/// How long a chain of supertypes or of `/MAPPING_OF/` may be.
pub const MAX_CHAIN: usize = 64;

/// All tables, resolved.
#[derive(Debug)]
pub struct Resolved<'t> {
    /// The objects, in the order of their tables.
    pub objects: Vec<Object<'t>>,
    /// Write defaults for every object.
    pub defaults: Vec<WriteDefault>,
}

/// One table, resolved.
#[derive(Debug)]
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
#[derive(Clone, Debug)]
pub struct WriteDefault {
    /// The entity that the default's path starts at.
    pub entity: EntityId,
    /// What the instance becomes.
    pub pattern: Pattern,
    /// Where the default stands.
    pub span: Span,
}

/// What an object's own rows say.
#[derive(Clone, Debug)]
pub enum Mapping {
    /// Its instance is like this.
    Stated(Pattern),
    /// Nothing: the object is what its supertypes or subtypes are.
    Unstated,
    /// Something that could not be resolved.
    Faulty,
}

/// One attribute row, resolved.
#[derive(Clone, Debug)]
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

struct Resolver<'a> {
    schema: Schema<'a>,
    arm: Option<Schema<'a>>,
    tables: &'a Tables,
    index: HashMap<&'a str, usize>,
    /// What each object resolved so far maps to.
    mappings: HashMap<String, Pattern>,
    /// The own rows of each object, once they are resolved.
    own: Vec<Option<object_row::ObjectRows>>,
    /// The nearest supertypes of each object.
    supertypes: Vec<Vec<usize>>,
    findings: &'a mut Vec<Finding>,
}

/// Resolves all tables against the schemas.
pub fn resolve<'t>(
    tables: &'t Tables,
    schema: Schema<'_>,
    arm: Option<Schema<'_>>,
    findings: &mut Vec<Finding>,
) -> Resolved<'t> {
    if let Err(finding) = limits::check_count(tables) {
        findings.push(finding);
        return Resolved {
            objects: Vec::new(),
            defaults: Vec::new(),
        };
    }
    let index = tables
        .objects
        .iter()
        .enumerate()
        .map(|(index, table)| (table.name.as_str(), index))
        .collect();
    let own = vec![None; tables.objects.len()];
    let mut resolver = Resolver {
        schema,
        arm,
        tables,
        index,
        mappings: HashMap::new(),
        own,
        supertypes: Vec::new(),
        findings,
    };
    resolver.find_supertypes();
    (0..tables.objects.len()).for_each(|index| resolver.resolve_own(index, 0));
    let mut objects: Vec<Object<'t>> = Vec::new();
    for (index, table) in tables.objects.iter().enumerate() {
        let first_finding = resolver.findings.len();
        resolver.check_cases(table);
        let own = resolver.own[index].as_ref();
        resolver
            .findings
            .extend(own.into_iter().flat_map(|it| it.findings.clone()));
        objects.push(Object {
            table,
            supertypes: resolver.supertypes[index].clone(),
            mapping: own.map_or(Mapping::Faulty, |own| own.mapping.clone()),
            rows: resolver.attribute_rows(index, table),
            defaults: resolver.defaults(&table.defaults),
            findings: resolver.findings.split_off(first_finding),
        });
    }
    let defaults = resolver.defaults(&tables.defaults);
    limits::drop_heavy_objects(&mut objects, findings);
    Resolved { objects, defaults }
}

impl Resolver<'_> {
    fn check_cases(&mut self, table: &Table) {
        for (index, case) in table
            .cases
            .iter()
            .enumerate()
            .filter(|(_, case)| !case.text.is_empty())
        {
            if let Some(twin) = table.cases[..index]
                .iter()
                .find(|other| other.text == case.text)
            {
                let message = format!(
                    "cases #{} and #{} have the same description, so it does not say which one applies",
                    twin.label, case.label
                );
                let finding = Finding::warning("same-case-text", case.span, message);
                self.findings.push(
                    finding
                        .costing("the instances decide")
                        .or_help("reword one of them"),
                );
            }
        }
    }

    fn defaults(&mut self, cells: &[Cell]) -> Vec<WriteDefault> {
        let resolved: Vec<_> = cells.iter().map(|cell| self.default(cell)).collect();
        resolved
            .into_iter()
            .filter_map(|default| default.map_err(|finding| self.findings.push(finding)).ok())
            .collect()
    }

    fn default(&mut self, cell: &Cell) -> Result<WriteDefault, Finding> {
        let span = cell.origin();
        let mut alternatives = self.alternatives(cell, &mut Choices::default())?;
        let path = path::parse(cell)?;
        let entity = walker::first_name_term(&path)
            .and_then(|term| self.schema.entity_named(term.leading_name()?));
        match (entity, alternatives.pop(), alternatives.is_empty()) {
            (Some(entity), Some(only), true) => Ok(WriteDefault {
                entity,
                pattern: only.pattern,
                span,
            }),
            _ => {
                let message = "this default has alternatives or names no entity, so it is not clear what to write";
                Err(Finding::error("ambiguous", span, message).or_help(
                    "state one path, such as `product_context.discipline_type = 'mechanical'`",
                ))
            }
        }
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
