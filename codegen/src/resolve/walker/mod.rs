//! Takes a path's terms in order, and gives its *readings*: one for each way through its alternatives.
//!
//! ```text
//! path: (group) (person) (group.name) (person.id)
//! ```
//!
//! Each alternative makes a copy of the position so far. A position that meets a term it cannot take
//! drops out, so of these four combinations two are left: `group.name` and `person.id`.

mod branches;
mod condition;
mod required;

use std::collections::HashMap;

use stepmap_schema::{EntityId, Named, Order};

use super::choices::Choices;
use super::limits::Size;
use super::position::Position;
use crate::diagnostic::{Finding, suggestion};
use crate::path::{Constant, Item, Operator, Path, Term};
use crate::pattern::{Alternative, Budget, Condition, Pattern, Schema};
use crate::source::Span;
use condition::as_condition;

pub use condition::first_name_term;

/// How many readings the alternatives of one path may have. The published tables stay below 100.
const MAX_READINGS: usize = 512;
/// A step copies its reading, and so costs about as much as this many steps of a proof.
const STEP_COST: usize = 20;
/// How many steps all readings of one path may take together.
const MAX_STEPS: usize = 100_000;

pub struct Walker<'a> {
    schema: Schema<'a>,
    choices: &'a Choices,
    /// What the objects resolved so far map to.
    mappings: &'a HashMap<String, Pattern>,
    /// Whether every labelled alternative gives a reading of its own, even inside a condition.
    keeps_cases: bool,
    /// Names of selects that the long form has merged away.
    extensions: Vec<String>,
    /// Why positions dropped out, with the alternatives that they had taken.
    failures: Vec<(Vec<Span>, Finding)>,
    steps: usize,
}

/// What comes after a term.
#[derive(Clone, Copy)]
enum Next<'p> {
    Terms(&'p [Item]),
    /// The end of a row, whose last position is its value.
    EndOfRow,
    /// The end of a condition, where the position does not matter.
    EndOfCondition,
}

impl<'a> Walker<'a> {
    pub fn new(
        schema: Schema<'a>,
        choices: &'a Choices,
        mappings: &'a HashMap<String, Pattern>,
    ) -> Self {
        Self {
            schema,
            choices,
            mappings,
            keeps_cases: false,
            extensions: Vec::new(),
            failures: Vec::new(),
            steps: 0,
        }
    }

    /// The readings of an attribute's path.
    pub fn routes(
        self,
        path: &Path,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Position>, Finding> {
        self.readings(path, Next::EndOfRow, findings)
    }

    /// The readings of a path that only describes its first instance.
    pub fn alternatives(
        mut self,
        path: &Path,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Alternative>, Finding> {
        self.keeps_cases = true;
        let schema = self.schema;
        let positions = self.readings(path, Next::EndOfCondition, findings)?;
        Ok(positions
            .into_iter()
            .filter(|position| position.footnote.is_none())
            .map(|position| as_condition(schema, position))
            .collect())
    }

    fn readings(
        mut self,
        path: &Path,
        next: Next<'_>,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Position>, Finding> {
        self.note_extensions(path);
        let mut positions = self.sequence(vec![Position::default()], path, next)?;
        positions.retain(|position| self.is_complete(position));
        let survived = |span: &Span| {
            positions
                .iter()
                .any(|position| position.taken.contains(span))
        };
        let lost = self
            .failures
            .iter()
            .filter(|(taken, _)| positions.is_empty() || !taken.iter().all(survived));
        let mut lost: Vec<Finding> = lost.map(|(_, finding)| finding.clone()).collect();
        if positions.is_empty() {
            // The reading that came furthest has the real cause; the others only paired up wrongly.
            lost.order_by_key(|finding| finding.span.start);
            let span = path.first().map(|item| item.span).unwrap_or_default();
            let unclear = || {
                Finding::error(
                    "path-syntax",
                    span,
                    "the labels of this path exclude each other, so no case is left",
                )
            };
            return Err(lost.pop().unwrap_or_else(unclear));
        }
        findings.extend(
            lost.into_iter()
                .map(|it| it.costing("this alternative is left out")),
        );
        findings.extend(
            positions
                .iter()
                .flat_map(|position| position.warnings.clone()),
        );
        Ok(positions)
    }

    fn note_extensions(&mut self, path: &Path) {
        for (index, item) in path.iter().enumerate() {
            if item.term == Term::Operator(Operator::Extension) {
                let neighbours = path[index.saturating_sub(1)..].iter().take(3);
                self.extensions.extend(
                    neighbours.filter_map(|item| item.term.leading_name().map(str::to_owned)),
                );
            }
            item.children()
                .into_iter()
                .for_each(|inner| self.note_extensions(inner));
        }
    }

    fn is_complete(&mut self, position: &Position) -> bool {
        let Some((Operator::Backward, span)) =
            position.operator.filter(|_| position.footnote.is_none())
        else {
            return true;
        };
        let finding = Finding::error(
            "no-attribute",
            span,
            "nothing after this `<-` says what refers back",
        )
        .or_help("follow it with `entity.attribute`");
        self.failures.push((position.taken.clone(), finding));
        false
    }

    /// Only a limit is an error here; other faults cost one position.
    fn sequence(
        &mut self,
        mut positions: Vec<Position>,
        path: &[Item],
        after: Next<'_>,
    ) -> Result<Vec<Position>, Finding> {
        for (index, item) in path.iter().enumerate() {
            let next = if index + 1 < path.len() {
                Next::Terms(&path[index + 1..])
            } else {
                after
            };
            for position in std::mem::take(&mut positions) {
                self.steps += 1;
                Budget::spend(STEP_COST);
                let taken = position.taken.clone();
                match self.item(position, item, next) {
                    Ok(reached) => {
                        for position in &reached {
                            Size::of_route(&position.route).check(item.span)?;
                        }
                        positions.extend(reached);
                    }
                    Err(finding) if finding.code == "limit" => return Err(finding),
                    Err(finding) => self.failures.push((taken, finding)),
                }
                if positions.len() > MAX_READINGS || self.steps > MAX_STEPS || Budget::is_spent() {
                    let message = format!(
                        "the alternatives of this path expand to more than {MAX_READINGS} routes or {MAX_STEPS} steps"
                    );
                    return Err(Finding::error("limit", item.span, message));
                }
            }
        }
        Ok(positions)
    }

    fn item(
        &mut self,
        mut position: Position,
        item: &Item,
        next: Next<'_>,
    ) -> Result<Vec<Position>, Finding> {
        let (schema, span) = (self.schema, item.span);
        match &item.term {
            _ if position.footnote.is_some() => {}
            Term::Name(name, _)
                if schema.lookup(name).is_none() && self.extensions.contains(name) =>
            {
                position.operator = None
            }
            Term::Name(name, None) if position.awaits_item(schema, name) => {
                position.constant(schema, &Constant::Enumeration(name.clone()), span)?
            }
            Term::Name(name, index) => {
                position.name(schema, self.named(name, span)?, *index, span)?
            }
            Term::Attribute(entity, name, index) => {
                let entity = entity
                    .as_deref()
                    .map(|entity| self.entity(entity, span))
                    .transpose()?;
                position.attribute(schema, entity, name, *index, span)?;
                let deferred = std::mem::take(&mut position.deferred);
                return self.sequence(vec![position], &deferred, next);
            }
            Term::Operator(operator) => position.operator(schema, *operator, span)?,
            Term::Constant(constant) => position.constant(schema, constant, span)?,
            Term::Exactly(name) => {
                let entity = self.entity(name, span)?;
                position.name(schema, Named::Entity(entity), None, span)?;
                schema.add(position.route.end_mut(), Condition::Exactly(entity));
            }
            Term::Condition(path) => return self.condition(position, item, path, false),
            Term::Negation(path) => return self.condition(position, item, path, true),
            Term::OneOf(branches) => return self.one_of(&position, branches, next),
            Term::AllOf(paths) => return self.all_of(position, paths, next, span),
            Term::Tree(path) => self.tree(&mut position, path, span)?,
            // After `<-`, it is about the instance that the next attribute will name.
            Term::MappingOf(..) if position.awaits(Operator::Backward) => {
                position.deferred.push(item.clone())
            }
            Term::MappingOf(_, object) => self.mapping_of(&mut position, object, next, span)?,
            Term::Footnote if position.taken.is_empty() && !position.entities().is_empty() => {}
            Term::Footnote => position.footnote = Some(span),
            Term::NotMapped => {
                return Err(Finding::error(
                    "not-mapped",
                    span,
                    "the table says that this is not mapped",
                )
                .or_help("state a path in an overlay, or `drop` the row there"));
            }
            Term::WholePath | Term::Identical => {}
        }
        Ok(vec![position])
    }

    fn named(&self, name: &str, span: Span) -> Result<Named, Finding> {
        let schema = self.schema;
        schema.lookup(name).ok_or_else(|| {
            let known = schema
                .entities()
                .map(Named::Entity)
                .chain(schema.types().map(Named::Type));
            let similar = suggestion(name, known.map(|named| schema.name_of(named)));
            let help = match stepmap_schema::Builtin::names_with(name) {
                Some(builtins) => Some(format!(
                    "it is in {builtins}: choose such a schema with `aim`, or add it with `also_aim`{}",
                    similar.map(|it| format!("; or {it}")).unwrap_or_default()
                )),
                None => similar,
            };
            Finding::error(
                "unknown-name",
                span,
                format!("schema `{}` has no entity or type `{name}`", schema.name()),
            )
            .with_help(help)
        })
    }

    fn entity(&self, name: &str, span: Span) -> Result<EntityId, Finding> {
        match self.named(name, span)? {
            Named::Entity(entity) => Ok(entity),
            Named::Type(_) => Err(Finding::error(
                "no-entity",
                span,
                format!("`{name}` is a type, and only an entity can stand here"),
            )
            .or_help("name the entity that has the attribute")),
        }
    }

    fn mapping_of(
        &self,
        position: &mut Position,
        object: &str,
        next: Next<'_>,
        span: Span,
    ) -> Result<(), Finding> {
        let is_last = matches!(next, Next::EndOfRow) && !position.is_aside;
        if is_last && position.reference(self.schema).is_some() {
            position.follow_to_end(self.schema);
        }
        let is_target = is_last && !position.route.hops.is_empty();
        if is_target {
            position.route.target = Some((object.to_owned(), span));
        }
        let Some(pattern) = self.mappings.get(object) else {
            // The rest of the path says what the instance is. Without that, it could be anything.
            if is_target {
                return Ok(());
            } else if matches!(next, Next::Terms(rest) if self.first_named(rest).is_some())
                && !self.keeps_cases
                && !position.is_aside
            {
                let message = format!(
                    "`{object}` has no usable table here, so whatever the path passes is taken for one"
                );
                position.warnings.push(
                    Finding::warning("unchecked-target", span, message)
                        .or_help("add its table to the run"),
                );
                return Ok(());
            }
            let mut known: Vec<&str> = self
                .mappings
                .keys()
                .map(String::as_str)
                .filter(|name| *name != object)
                .collect();
            known.order();
            let message = format!(
                "the path needs the mapping of `{object}`, which has no usable table here, or one that leads back to this"
            );
            return Err(Finding::error("unknown-object", span, message)
                .with_help(suggestion(object, known))
                .or_help("add its table to the run"));
        };
        if position.reference(self.schema).is_some() {
            position.follow(self.schema);
        }
        for &entity in &pattern.entities {
            position.enter(self.schema, entity, span)?;
        }
        self.schema.merge(position.route.end_mut(), pattern);
        position.operator = None;
        position.last_name = None;
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use crate::testing::routes;

    #[test]
    fn alternatives_pair_up_by_what_is_possible() {
        let path = "(group) (person) {} (group.name) (person.id)";
        assert_eq!(
            routes("(group) (person)", path),
            ["group .name", "person .id"]
        );
    }
}
