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

use super::choices::one_of;
use super::nested::items_in;
use super::{MAX_CHAIN, Resolver, Result};
use crate::diagnostic::{Finding, suggestion};
use crate::path::{self, Branch, Item, Path, Relation, Term};
use crate::source::Span;
use crate::table::{Row, Table};
use crate::vectors::{CollectVec, PushAll, add_new};

/// A cell that lists subtypes means any one of them, also without brackets.
pub fn unite_subtypes(path: Path) -> Path {
    let is_subtype = |item: &Item| matches!(item.term, Term::MappingOf(Relation::Subtype, _));
    if path.len() < 2 || !path.iter().all(is_subtype) {
        return path;
    }
    let mut branches = Vec::new();
    for item in path {
        let span = item.span;
        branches.push(Branch::unlabelled(vec![item], span));
    }
    vec![one_of(branches)]
}

/// The objects that a row points to; none if it does anything else.
fn pointers(row: &Row) -> Vec<(Relation, String, Span)> {
    if !row.path.is_blank() {
        return Vec::new();
    }
    let is_flat = |branch: &Branch| branch.path.iter().all(|it| it.children().is_empty());
    let mut found = Vec::new();
    for item in items_in(&path::parse(&row.element).unwrap_or_default()) {
        match &item.term {
            Term::MappingOf(relation, object) => found.push((*relation, object.clone(), item.span)),
            // `(/SUBTYPE(A)/) (/SUBTYPE(B)/)`, but no brackets within those.
            Term::OneOf(branches) if branches.iter().all(is_flat) => {}
            _ => return Vec::new(),
        }
    }
    found
}

impl<'t> Resolver<'t> {
    /// The objects with tables whose mappings the own rows of a table use.
    pub(super) fn objects_named(&self, table: &Table) -> Vec<(Relation, usize)> {
        let mut found = Vec::new();
        for cell in table.own_rows.iter().flat_map(|it| [&it.element, &it.path]) {
            for item in items_in(&path::parse(cell).unwrap_or_default()) {
                if let Term::MappingOf(relation, name) = &item.term {
                    found.push_all(self.index.get(name.as_str()).map(|&it| (*relation, it)));
                }
            }
        }
        found
    }

    /// Takes each object's supertypes from a `.map` file, the ARM schema or the notation, in that order.
    pub(super) fn find_supertypes(&mut self) {
        self.supertypes = vec![Vec::new(); self.tables.len()];
        for (index, table) in self.tables.iter().enumerate() {
            for (relation, other) in self.objects_named(table) {
                match relation {
                    Relation::Supertype => self.supertypes[index].push(other),
                    Relation::Subtype => self.supertypes[other].push(index),
                    Relation::Unrelated => {}
                }
            }
        }
        for (index, table) in self.tables.iter().enumerate() {
            if !table.supertypes.is_empty() {
                self.supertypes[index].clear();
            } else if let Some(declared) = self.arm_supertypes(&table.name) {
                self.supertypes[index] = declared;
            }
            for (name, span) in &table.supertypes {
                match self.table_named(name, *span) {
                    Ok(stated) => self.supertypes[index].push(stated),
                    Err(finding) => self.report(finding),
                }
            }
        }
        self.cut_cycles();
    }

    fn table_named(&self, name: &str, span: Span) -> Result<usize> {
        self.index.get(name).copied().ok_or_else(|| {
            let message = format!("there is no table for `{name}`");
            let help = suggestion(name, self.object_names());
            Finding::error("unknown-object", span, message).with_help(help)
        })
    }

    /// Drops the supertypes of an object whose chain of supertypes never ends, or is too long.
    fn cut_cycles(&mut self) {
        let mut is_grounded = vec![false; self.supertypes.len()];
        for _ in 0..MAX_CHAIN {
            let stands = |supertypes: &Vec<usize>| supertypes.iter().all(|&it| is_grounded[it]);
            is_grounded = self.supertypes.iter().map(stands).collect_vec();
        }
        for index in (0..self.tables.len()).filter(|&index| !is_grounded[index]) {
            let Table { name, span, .. } = &self.tables[index];
            let message = format!(
                "the supertypes of `{name}` form a cycle, or a chain of more than {MAX_CHAIN}"
            );
            let finding = Finding::error("supertype-cycle", *span, message);
            let help = "check each `subtype of:` and `/SUPERTYPE/` on the way";
            self.report(finding.costing("it inherits nothing").or_help(help));
            self.supertypes[index].clear();
        }
    }

    /// The row itself, or the rows of other tables to which it only points.
    pub(super) fn spelled_out(&self, row: &'t Row) -> Result<Vec<&'t Row>> {
        let mut rows = Vec::new();
        for (relation, object, span) in pointers(row) {
            let table = self.table_named(&object, span);
            let mut found = table
                .as_ref()
                .map_or(Vec::new(), |&it| self.rows_like(row, it));
            // `/MAPPING_OF(X)/` may also name the target.
            if found.is_empty() && relation != Relation::Unrelated {
                table?;
                let attribute = &row.attribute;
                let message = format!("the table of `{object}` has no path for `{attribute}`");
                let help = "state the path in one of the two rows";
                return Err(Finding::error("no-path", span, message).or_help(help));
            }
            rows.append(&mut found);
        }
        Ok(if rows.is_empty() { vec![row] } else { rows })
    }

    /// The rows with a path that an object has or inherits for the attribute and targets of `row`.
    fn rows_like(&self, row: &Row, object: usize) -> Vec<&'t Row> {
        let (mut lineage, mut next) = (vec![object], 0);
        while let Some(&index) = lineage.get(next) {
            let mut rows = self.tables[index].attribute_rows.iter().collect_vec();
            rows.retain(|other| other.attribute == row.attribute && pointers(other).is_empty());
            if rows.iter().any(|other| other.targets == row.targets) {
                rows.retain(|other| other.targets == row.targets);
            }
            if !rows.is_empty() {
                return rows;
            }
            add_new(&mut lineage, &self.supertypes[index]);
            next += 1;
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
                panic!("not two objects")
            };
            assert_eq!(tool.supertypes, [0]);
            assert_eq!(tool.rows[0].routes, part.rows[0].routes);
        });
    }
}
