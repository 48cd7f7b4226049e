//! How tables refer to each other: supertypes, and rows that only point to another table's.
//!
//! ```text
//! object tool
//!   element: /SUPERTYPE(Part)/        `tool` is a subtype of `part`, and maps like it
//!   attribute id
//!     element: /SUPERTYPE(Part)/      the path of `part.id`
//! ```
//!
//! Modules say in this way what an ARM schema would, so they can be compiled without one.

use super::{MAX_CHAIN, Resolver, arm};
use crate::diagnostic::{Finding, suggestion};
use crate::path::{self, Branch, Item, Path, Relation, Term};
use crate::source::Span;
use crate::table::{Row, Table};

fn collect_objects(path: &Path, found: &mut Vec<(Relation, String)>) {
    for item in path {
        if let Term::MappingOf(relation, name) = &item.term {
            found.push((*relation, name.clone()));
        }
        item.children()
            .into_iter()
            .for_each(|inner| collect_objects(inner, found));
    }
}

/// The objects whose mappings the own rows of a table use.
pub fn objects_named(table: &Table) -> Vec<(Relation, String)> {
    let mut found = Vec::new();
    for cell in table
        .own_rows
        .iter()
        .flat_map(|row| [&row.element, &row.path])
    {
        collect_objects(&path::parse(cell).unwrap_or_default(), &mut found);
    }
    found
}

/// A cell that lists subtypes means any one of them, also without brackets.
pub fn unite_subtypes(path: Path) -> Path {
    let is_subtype = |item: &Item| matches!(item.term, Term::MappingOf(Relation::Subtype, _));
    if path.len() < 2 || !path.iter().all(is_subtype) {
        return path;
    }
    let span = path[0].span;
    let branch = |item: Item| Branch {
        labels: Vec::new(),
        span: item.span,
        path: vec![item],
    };
    vec![Item {
        term: Term::OneOf(path.into_iter().map(branch).collect()),
        span,
    }]
}

/// The objects that a row points to, if it does nothing else.
fn pointers(row: &Row) -> Option<Vec<(Relation, String, Span)>> {
    let element = path::parse(&row.element)
        .ok()
        .filter(|_| row.path.is_blank())?;
    let items = element.iter().flat_map(|item| match &item.term {
        Term::OneOf(branches) => branches.iter().flat_map(|branch| &branch.path).collect(),
        _ => vec![item],
    });
    let pointer = |item: &Item| match &item.term {
        Term::MappingOf(relation, object) => Some((*relation, object.clone(), item.span)),
        _ => None,
    };
    items
        .map(pointer)
        .collect::<Option<Vec<_>>>()
        .filter(|pointers| !pointers.is_empty())
}

impl<'a> Resolver<'a> {
    /// Takes each object's supertypes from a `.map` file, the ARM schema or the notation, in that order.
    pub(super) fn find_supertypes(&mut self) {
        let tables = &self.tables.objects;
        let mut noted = vec![Vec::new(); tables.len()];
        for (index, table) in tables.iter().enumerate() {
            for (relation, name) in objects_named(table) {
                match (relation, self.index.get(name.as_str())) {
                    (Relation::Supertype, Some(&other)) => noted[index].push(other),
                    (Relation::Subtype, Some(&other)) => noted[other].push(index),
                    _ => {}
                }
            }
        }
        for (table, noted) in tables.iter().zip(noted) {
            let supertypes = match self
                .arm
                .filter(|arm| arm.entity_named(&table.name).is_some())
            {
                _ if !table.supertypes.is_empty() => table
                    .supertypes
                    .iter()
                    .filter_map(|(name, span)| {
                        self.table_named(name, *span)
                            .map_err(|finding| self.findings.push(finding))
                            .ok()
                    })
                    .collect(),
                Some(arm) => {
                    arm::supertypes(arm, &table.name, &|name| self.index.contains_key(name))
                        .iter()
                        .map(|name| self.index[name.as_str()])
                        .collect()
                }
                None => noted,
            };
            self.supertypes.push(supertypes);
        }
        self.cut_cycles();
    }

    fn table_named(&self, name: &str, span: Span) -> Result<usize, Finding> {
        self.index.get(name).copied().ok_or_else(|| {
            let known = self.tables.objects.iter().map(|table| table.name.as_str());
            Finding::error(
                "unknown-object",
                span,
                format!("there is no table for `{name}`"),
            )
            .with_help(suggestion(name, known))
        })
    }

    /// Drops the supertypes of an object whose chain of supertypes never ends, or is too long.
    fn cut_cycles(&mut self) {
        let mut is_grounded = vec![false; self.supertypes.len()];
        for _ in 0..MAX_CHAIN {
            let stands = |supertypes: &Vec<usize>| {
                supertypes.iter().all(|&supertype| is_grounded[supertype])
            };
            is_grounded = self.supertypes.iter().map(stands).collect();
        }
        for (index, table) in self
            .tables
            .objects
            .iter()
            .enumerate()
            .filter(|(index, _)| !is_grounded[*index])
        {
            let message = format!(
                "the supertypes of `{}` form a cycle, or a chain of more than {MAX_CHAIN}",
                table.name
            );
            self.findings.push(
                Finding::error("supertype-cycle", table.span, message)
                    .costing("it inherits nothing")
                    .or_help("check each `subtype of:` and `/SUPERTYPE/` on the way"),
            );
            self.supertypes[index].clear();
        }
    }

    /// The row itself, or the rows of other tables to which it only points.
    pub(super) fn spelled_out<'r>(&self, row: &'r Row) -> Result<Vec<&'r Row>, Finding>
    where
        'a: 'r,
    {
        let mut rows = Vec::new();
        for (relation, object, span) in pointers(row).unwrap_or_default() {
            let found = self
                .table_named(&object, span)
                .map(|index| self.rows_like(row, index));
            // `/MAPPING_OF(X)/` may also name the target.
            if relation == Relation::Unrelated {
                rows.extend(found.unwrap_or_default());
            } else if found.as_ref().is_ok_and(Vec::is_empty) {
                let message = format!(
                    "the table of `{object}` has no path for `{}`",
                    row.attribute
                );
                return Err(Finding::error("no-path", span, message)
                    .or_help("state the path in one of the two rows"));
            } else {
                rows.extend(found?);
            }
        }
        Ok(if rows.is_empty() { vec![row] } else { rows })
    }

    /// The rows with a path that an object has or inherits for the attribute and targets of `row`.
    fn rows_like(&self, row: &Row, object: usize) -> Vec<&'a Row> {
        let mut lineage = vec![object];
        let mut next = 0;
        while let Some(&index) = lineage.get(next) {
            next += 1;
            let mut rows: Vec<&Row> = self.tables.objects[index]
                .attribute_rows
                .iter()
                .filter(|other| other.attribute == row.attribute && pointers(other).is_none())
                .collect();
            if rows.iter().any(|other| other.targets == row.targets) {
                rows.retain(|other| other.targets == row.targets);
            }
            if !rows.is_empty() {
                return rows;
            }
            for supertype in &self.supertypes[index] {
                if !lineage.contains(supertype) {
                    lineage.push(*supertype);
                }
            }
        }
        Vec::new()
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::resolve;

    #[test]
    fn a_pointer_gives_a_supertype_and_its_path() {
        let map = "object part\n  element: product\n  attribute id\n    element: product.id\n\
                   object tool\n  element: /SUPERTYPE(Part)/\n  attribute id\n    element: /SUPERTYPE(Part)/";
        resolve(map, |_, resolved| {
            let [part, tool] = &resolved.objects[..] else {
                panic!("{resolved:?}")
            };
            assert_eq!(tool.supertypes, [0]);
            assert_eq!(tool.rows[0].routes, part.rows[0].routes);
        });
    }
}
