//! Resolves attribute rows into routes from the object's instance to the value.
//!
//! ```text
//! attribute method
//!   element: #1: (action_method.name) #2: (action.name)
//!   path: #1: (action.chosen_method -> action_method)
//! ```
//!
//! This row has two routes. The path gives the one for #1, and the AIM element alone that for #2.

use super::choices::{labels, labels_in};
use super::limits::Size;
use super::nested::branches_of;
use super::walker::Next;
use super::{AttributeRow, DeclaredType, Resolver, Result, language};
use crate::diagnostic::Finding;
use crate::path::{self, Branch, Path, Term};
use crate::pattern::{Alternative, Route};
use crate::table::Row;
use crate::vectors::CollectVec;

const FOOTNOTE_HELP: &str =
    "if the footnote gives a path, put it here with `replace:` in an overlay";

impl<'t> Resolver<'t> {
    pub(super) fn attribute_rows(&self, object: usize) -> Vec<AttributeRow<'t>> {
        let table = &self.tables[object];
        let (mut rows, mut load) = (Vec::new(), Size::default());
        for (index, row) in table.attribute_rows.iter().enumerate() {
            // The object will be left out, so its other rows are not worth the time.
            if load.is_too_heavy() {
                return rows;
            }
            let mut resolved = AttributeRow {
                row,
                id: (object, index),
                routes: Vec::new(),
                footnotes: Vec::new(),
                copies: Vec::new(),
                language: None,
                declared: self.declared(&table.name, row),
            };
            if let Err(finding) = self.attribute_row(&mut resolved) {
                let name = format!("{}.{}", table.name, row.attribute);
                self.report(finding.costing(format!("this row of `{name}` is left out")));
                continue;
            }
            load.add_row(&resolved);
            rows.push(resolved);
        }
        self.join_language_rows(&mut rows);
        rows
    }

    fn attribute_row(&self, resolved: &mut AttributeRow<'t>) -> Result<()> {
        for row in self.spelled_out(resolved.row)? {
            let known = resolved.routes.len();
            self.add_routes(row, resolved)?;
            // A row that points to another and names no target has the other's.
            if let ([], [target]) = (&resolved.row.targets[..], &row.targets[..])
                && resolved.language.is_none()
            {
                for route in &mut resolved.routes[known..] {
                    route.target.get_or_insert((target.clone(), row.span));
                }
            }
        }
        Ok(())
    }

    /// Adds the routes of `row`, which is the resolved row or one that it points to.
    fn add_routes(&self, row: &Row, resolved: &mut AttributeRow<'_>) -> Result<()> {
        let own = &self.own[resolved.id.0];
        let element = match path::parse(&row.element) {
            Err(_) if !row.path.is_blank() => Path::new(),
            element => element?,
        };
        let mut path = path::parse(&row.path)?;
        if language::is_language_row(row) {
            resolved.language = Some(language::attribute_name(&path, row.span)?);
            path = language::without_idiom(path);
        } else {
            self.complete_path(&mut path, &element, row)?;
        }
        let mut choices = own.choices.clone();
        choices.learn(&row.cases, &element);
        choices.separate(&mut path, self);
        let wants_instance = !language::is_language_row(row)
            && (!row.targets.is_empty() || matches!(resolved.declared.ty, DeclaredType::Object(_)));
        let (mut used, mut misfits) = (Vec::new(), Vec::new());
        for mut reading in self.walk(&path, &choices, Next::EndOfRow)? {
            self.ask_for_cases(&own.alternatives, &mut reading.route);
            if reading.is_truth {
                resolved.declared.ty = DeclaredType::Boolean;
            }
            if let Some(span) = reading.footnote {
                let message = "a footnote stands in place of the path";
                let cost = "writing this case is an error";
                self.warn("footnote", span, message, cost, FOOTNOTE_HELP);
                let Route { root, cases, .. } = reading.route;
                resolved.footnotes.push(Alternative::new(root, cases));
                continue;
            }
            let mut taken = reading.taken.clone();
            let route = reading.into_route(&element, wants_instance);
            if let Err(finding) = self.check_route(own, &route, row, &path) {
                misfits.push((taken, finding));
                continue;
            }
            used.append(&mut taken);
            if !resolved.routes.contains(&route) {
                self.check_target(&route, row);
                resolved.routes.push(route);
            }
        }
        if resolved.routes.is_empty() {
            let message = "the row has no path but a footnote";
            let no_path = Finding::error("no-path", row.span, message).or_help(FOOTNOTE_HELP);
            return Err(misfits.pop().map_or(no_path, |(_, finding)| finding));
        }
        // Alternatives that only paired up wrongly are not lost.
        for (taken, finding) in misfits {
            if let Some(&span) = taken.iter().find(|span| !used.contains(span)) {
                self.report(Finding { span, ..finding }.costing("this alternative is left out"));
            }
        }
        if !row.copy.is_blank() {
            let mut copy = path::parse(&row.copy)?;
            choices.separate(&mut copy, self);
            for reading in self.walk(&copy, &choices, Next::EndOfRow)? {
                let route = reading.into_route(&[], wants_instance);
                self.check_route(own, &route, row, &copy)?;
                resolved.copies.push(route);
            }
        }
        Ok(())
    }

    /// The AIM element is the path of a row that has none, and of the cases that its path lacks.
    fn complete_path(&self, path: &mut Path, element: &Path, row: &Row) -> Result<()> {
        if path.is_empty() && element.iter().all(|item| item.term == Term::WholePath) {
            let message = "the row has neither an AIM element nor a path, so its value is nowhere";
            let help = "state `element:` or `path:`";
            return Err(Finding::error("no-path", row.span, message).or_help(help));
        } else if path.is_empty() {
            *path = element.clone();
        } else if let ([_], [only]) = (&path[..], &element[..]) {
            self.add_cases(path, branches_of(only));
        }
        Ok(())
    }

    /// Adds to a path that is one labelled choice those cases of the AIM element that it lacks.
    fn add_cases(&self, path: &mut Path, cases: &[Branch]) {
        let mut named = labels_in(path);
        let Term::OneOf(branches) = &mut path[0].term else {
            return;
        };
        named.append(&mut labels(branches));
        let is_labelled = |branch: &Branch| !branch.labels.is_empty();
        let is_named = |branch: &Branch| branch.labels.iter().any(|label| named.contains(label));
        if !branches.iter().all(is_labelled) || !cases.iter().any(is_named) {
            return;
        }
        let is_attribute = |term: &Term| matches!(term, Term::Attribute(Some(_), ..));
        for case in cases.iter().filter(|it| is_labelled(it) && !is_named(it)) {
            if case.path.iter().any(|it| it.find(&is_attribute).is_some()) {
                branches.push(case.clone());
            } else {
                let message = "this case has neither a path nor an AIM attribute to read";
                let help = "give it a branch in the path";
                self.warn("no-path", case.span, message, "it is left out", help);
            }
        }
    }

    /// Makes a route ask what the object's own row does in the route's cases.
    fn ask_for_cases(&self, own: &[Alternative], route: &mut Route) {
        for case in &route.cases {
            let in_case = own.iter().filter(|it| it.cases.contains(case));
            let pattern = self.schema.any_of(&in_case.cloned().collect_vec());
            self.schema.merge(&mut route.root, &pattern);
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn the_aim_element_is_the_path_of_a_case_that_has_none() {
        let path = "#1: (action.chosen_method -> action_method)\n    \
                    element: #1: (action_method.name) #2: (action.name)";
        assert_eq!(
            routes("action", path),
            [
                "action chosen_method -> action_method .name",
                "action .name"
            ]
        );
    }
}
