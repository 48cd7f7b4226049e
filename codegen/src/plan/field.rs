//! Turns the rows of one attribute into a field: its variants, and the ways to read them.

use super::inherit::is_about;
use super::model::{Field, Origin, RowId, Target, Terminal, ValueType, Way};
use super::value::{self, Value};
use super::variant::type_name;
use super::{Planner, count};
use crate::diagnostic::Finding;
use crate::resolve::{self, AttributeRow, Declared, Node, Route, Sort};
use crate::table::Count;

/// A route before its value has a type.
#[derive(Clone)]
pub struct Candidate {
    pub route: Route,
    pub target: Option<String>,
    pub language: Option<String>,
    pub rows: Vec<RowId>,
}

impl Planner<'_> {
    /// The field for one attribute, unless none of its rows applies to this object.
    pub(super) fn field(
        &mut self,
        object: usize,
        pattern: &Node,
        rows: &[&AttributeRow<'_>],
    ) -> Option<Field> {
        let logic = self.logic;
        let owner = rows[0].id.0;
        let language = rows.iter().find_map(|row| row.language.clone());
        let is_like_owner = owner == object
            || self.family.patterns[owner]
                .as_ref()
                .is_some_and(|general| logic.implies(pattern, general));
        let mut candidates = Vec::new();
        for row in rows {
            let mut applying = 0;
            for route in &row.routes {
                let applies = pattern.is_empty()
                    || !logic.conflicts(pattern, &route.root)
                        && (is_like_owner || is_about(logic, pattern, &route.root));
                let is_text =
                    row.language.is_some() || row.row.targets.is_empty() && route.value.is_some();
                let language = language.clone().filter(|_| is_text);
                let targets = if is_text {
                    vec![None]
                } else {
                    self.targets_of(route, &row.row.targets)
                };
                let candidate = |target| Candidate {
                    route: Route {
                        target: None,
                        ..route.clone()
                    },
                    target,
                    language: language.clone(),
                    rows: vec![row.id],
                };
                candidates.extend(targets.into_iter().filter(|_| applies).map(candidate));
                applying += usize::from(applies);
            }
            if owner == object && (1..row.routes.len()).contains(&applying) {
                let message = "an alternative of this path contradicts the object's own conditions, and is left out";
                self.findings
                    .push(Finding::error("contradiction", row.row.span, message));
            }
        }
        let name = &rows[0].row.attribute;
        let mut declared = self.declared(object, rows);
        declared.count = rows.iter().find_map(|row| row.row.count).or(declared.count);
        if declared.sort == Sort::Unknown && only_tell_cases(&candidates) {
            declared.sort = Sort::Discrete;
        }
        let field = self.build(name, owner, pattern, candidates, &declared)?;
        // A subtype that fixes an inherited attribute leaves nothing to say about it.
        let is_fixed = |way: &Way| {
            way.route.hops.is_empty()
                && matches!(&way.terminal, Terminal::Literals(_, options) if options.len() == 1)
        };
        if owner != object && field.ways.iter().all(is_fixed) {
            return None;
        }
        if owner == object {
            self.check_variants(&field);
        }
        Some(Field {
            origin: Origin::Rows(rows.iter().map(|row| row.id).collect()),
            ..field
        })
    }

    /// The second place that the rows of `source` give its value, if they give one.
    pub(super) fn copy(
        &mut self,
        source: &Field,
        pattern: &Node,
        rows: &[&AttributeRow<'_>],
    ) -> Option<Field> {
        let row = rows.iter().find(|row| !row.copies.is_empty())?;
        let target = row.row.targets.first().filter(|_| row.language.is_none());
        let candidate = |route: &Route| Candidate {
            route: route.clone(),
            target: target.cloned(),
            language: None,
            rows: Vec::new(),
        };
        let declared = Declared {
            count: Some(source.count),
            ..row.declared.clone()
        };
        let copy = self.build(
            &source.name,
            row.id.0,
            pattern,
            row.copies.iter().map(candidate).collect(),
            &declared,
        )?;
        let types = |field: &Field| {
            field
                .variants
                .iter()
                .map(|variant| type_name(&variant.ty))
                .collect::<Vec<_>>()
        };
        if types(&copy) != types(source) {
            let message = format!(
                "the copy holds another type of value than `{}`, and is left out",
                source.name
            );
            self.findings
                .push(Finding::error("wrong-copy", row.row.copy.origin(), message));
            return None;
        }
        Some(Field {
            origin: Origin::Copy(vec![row.id]),
            ..copy
        })
    }

    /// What is declared for the attribute, in the subtype if that redeclares it.
    fn declared(&self, object: usize, rows: &[&AttributeRow<'_>]) -> Declared {
        let stated = rows[0].declared.clone();
        let name = &self.resolved.objects[object].table.name;
        let narrowed = self
            .arm
            .filter(|_| stated == Declared::default())
            .and_then(|arm| resolve::declared(arm, name, &rows[0].row.attribute));
        narrowed.unwrap_or(stated)
    }

    /// The targets of a row that a route can end at.
    fn targets_of(&self, route: &Route, targets: &[String]) -> Vec<Option<String>> {
        // The row's own target is then a select, or `*`.
        if let Some((named, _)) = &route.target
            && !targets.iter().any(|target| self.has_plan(target))
        {
            return vec![Some(named.clone())];
        }
        let is_possible = |target: &&String| {
            self.pattern_of(target)
                .is_none_or(|pattern| !self.logic.conflicts(route.end(), pattern))
        };
        let possible: Vec<_> = targets
            .iter()
            .filter(is_possible)
            .cloned()
            .map(Some)
            .collect();
        if possible.is_empty() {
            vec![targets.first().cloned()]
        } else {
            possible
        }
    }

    /// A field from routes, whether rows or the schema call for it.
    pub(super) fn build(
        &mut self,
        name: &str,
        owner: usize,
        pattern: &Node,
        candidates: Vec<Candidate>,
        declared: &Declared,
    ) -> Option<Field> {
        let mut field = self.empty_field(name, owner);
        let mut aim_ends = Vec::new();
        for mut candidate in self.merged(pattern, candidates, declared.sort.is_discrete()) {
            let mut end = candidate.route.end().clone();
            if candidate.route.hops.is_empty() {
                self.logic.merge(&mut end, pattern);
            }
            let target = candidate.target.clone().or_else(|| match &declared.sort {
                Sort::Object(name) => Some(name.clone()),
                _ => None,
            });
            let has_table = target.as_ref().is_some_and(|target| self.has_plan(target));
            let value = match candidate.route.value {
                None if has_table => None,
                // A field for one attribute of a measure leaves the other to its own row.
                Some(place) if candidate.rows.is_empty() && candidate.route.hops.is_empty() => {
                    Some(value::attribute(
                        self.logic,
                        &mut candidate.route,
                        &end,
                        place,
                    ))
                }
                _ => value::classify(
                    self.logic,
                    &mut candidate.route,
                    &end,
                    &declared.sort,
                    candidate.target.is_some(),
                ),
            };
            let mut way = Way::new(candidate.route, end, candidate.rows);
            let ty = match (value, candidate.language) {
                (
                    Some(Value {
                        terminal: Terminal::Text(place),
                        ..
                    }),
                    Some(language),
                ) => {
                    way.terminal = Terminal::Translated(place, language);
                    ValueType::Translated
                }
                (Some(value), _) => {
                    way.terminal = value.terminal;
                    field.absent = field.absent.take().or(value.absent);
                    value.ty
                }
                (None, _) => ValueType::Handle(match target {
                    Some(target) if has_table => self.bind(&mut way, target),
                    Some(target) => Target::Marker(target),
                    None => {
                        aim_ends.push(self.aim_end(&way));
                        Target::Aim(String::new())
                    }
                }),
            };
            way.variant = self.variant_of(&mut field, &way, candidate.target, ty);
            field.ways.push(way);
        }
        self.name_aim_target(&mut field, &aim_ends);
        self.logic
            .sort_specific_first(&mut field.ways, |way| &way.known_end);
        field.count = declared
            .count
            .unwrap_or_else(|| count::infer(self.logic, pattern, &field));
        (!field.ways.is_empty()).then_some(field)
    }

    pub(super) fn empty_field(&self, name: &str, owner: usize) -> Field {
        Field {
            name: name.to_owned(),
            owner: self.resolved.objects[owner].table.name.clone(),
            origin: Origin::Kind,
            count: Count::One,
            variants: Vec::new(),
            ways: Vec::new(),
            writes: Vec::new(),
            given: Vec::new(),
            required_in: None,
            absent: None,
        }
    }
}

/// Whether a plain row stays on the object's instance, and only says what that is in each case.
fn only_tell_cases(candidates: &[Candidate]) -> bool {
    let stays = |Candidate { route, target, .. }: &Candidate| {
        target.is_none() && route.hops.is_empty() && route.value.is_none()
    };
    candidates.iter().all(stays)
        && candidates
            .iter()
            .any(|other| other.route.root != candidates[0].route.root)
}
