//! Stage 3: syntax trees and schemas become typed paths, and diagnostics.
//!
//! A fault costs only the row that has it. It is reported with the severity of an error, and
//! the caller decides whether it stops the run.

mod arm;
mod attribute_row;
mod choices;
mod kinship;
mod language;
mod limits;
mod logic;
mod own_row;
mod pattern;
mod position;
mod proof;
mod route_checks;
pub mod types;
mod walker;

use std::collections::HashMap;

use stepmap_schema::{Dictionary, EntityId};

pub use arm::{Declared, Sort, declared};
pub use logic::Logic;
pub use pattern::{
    Alternative, CaseText, Condition, Edge, Hop, Literal, Member, Node, Place, Route,
};
pub use position::suggestion;

use crate::diagnostic::Finding;
use crate::path;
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
}

/// What to add to every new instance of an entity, where no row has said otherwise.
#[derive(Clone, Debug)]
pub struct WriteDefault {
    /// The entity that the default's path starts at.
    pub entity: EntityId,
    /// What the instance becomes.
    pub node: Node,
    /// Where the default stands.
    pub span: Span,
}

/// What an object's own rows say.
#[derive(Clone, Debug)]
pub enum Mapping {
    /// Its instance is like this.
    Stated(Node),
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
    pub gaps: Vec<Alternative>,
    /// The ways to a second place that is written with the value.
    pub copies: Vec<Route>,
    /// In a row for the languages of a text: how assignments name the text's attribute.
    pub language: Option<String>,
    /// What the ARM schema or a `.map` file says of the attribute.
    pub declared: Declared,
}

struct Resolver<'a> {
    logic: Logic<'a>,
    arm: Option<&'a Dictionary>,
    tables: &'a Tables,
    index: HashMap<&'a str, usize>,
    /// What each object resolved so far maps to.
    mappings: HashMap<String, Node>,
    own: Vec<Option<own_row::Own>>,
    /// The nearest supertypes of each object.
    supertypes: Vec<Vec<usize>>,
    findings: &'a mut Vec<Finding>,
}

/// Resolves all tables against the schemas.
pub fn resolve<'t>(
    tables: &'t Tables,
    aim: &Dictionary,
    arm: Option<&Dictionary>,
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
        logic: Logic(aim),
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
        resolver.check_cases(table);
        objects.push(Object {
            table,
            supertypes: resolver.supertypes[index].clone(),
            mapping: resolver.own[index]
                .as_ref()
                .map_or(Mapping::Faulty, |own| own.mapping.clone()),
            rows: resolver.attribute_rows(index, table),
            defaults: resolver.defaults(&table.defaults),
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
                    "cases #{} and #{} have the same description; the instances decide between them",
                    twin.label, case.label
                );
                self.findings
                    .push(Finding::warning("same-case-text", case.span, message));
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
        let span = cell.span(0..cell.text().len());
        let mut alternatives = self.alternatives(cell, &mut Choices::default())?;
        let path = path::parse(cell)?;
        let entity = walker::first_name_term(&path)
            .and_then(|term| self.logic.0.entity_named(term.leading_name()?));
        match (entity, alternatives.pop(), alternatives.is_empty()) {
            (Some(entity), Some(only), true) => Ok(WriteDefault {
                entity,
                node: only.node,
                span,
            }),
            _ => Err(Finding::error(
                "ambiguous",
                span,
                "a default is one path that starts at an entity",
            )),
        }
    }
}
