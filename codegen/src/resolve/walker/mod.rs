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

use stepmap_schema::{Named, Order};

use super::choices::Choices;
use super::nested::paths_in;
use super::position::Position;
use super::{Resolver, Result, limits};
use crate::diagnostic::{Finding, suggestion};
use crate::path::{Constant, Item, Operator, Term};
use crate::pattern::{Budget, Condition, Schema};
use crate::source::Span;
use crate::vectors::PushAll;

/// How many readings the alternatives of one path may have. The published tables stay below 100.
const MAX_READINGS: usize = 512;
/// A step copies its reading, and so costs about as much as this many steps of a proof.
const STEP_COST: usize = 20;
/// How many steps all readings of one path may take together.
const MAX_STEPS: usize = 100_000;

/// One position for each way through the alternatives of some terms.
pub type Readings<'a> = Vec<Position<'a>>;

/// The walk through one cell. In its methods, `at` is the position before the term to take.
struct Walker<'a> {
    schema: Schema<'a>,
    resolver: &'a Resolver<'a>,
    choices: &'a Choices,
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
pub enum Next<'p> {
    Terms(&'p [Item]),
    /// The end of a row, whose last position is its value.
    EndOfRow,
    /// The end of a condition or of an object's own row, where the position does not matter.
    EndOfCondition,
}

impl Resolver<'_> {
    /// The readings of a whole cell. It is a fault if there is none.
    pub(super) fn walk<'a>(
        &'a self,
        path: &[Item],
        choices: &'a Choices,
        end: Next<'_>,
    ) -> Result<Readings<'a>> {
        let mut walker = Walker {
            schema: self.schema,
            resolver: self,
            choices,
            keeps_cases: matches!(end, Next::EndOfCondition),
            extensions: extensions(path),
            failures: Vec::new(),
            steps: 0,
        };
        let mut readings = walker.sequence(vec![Position::new(self.schema)], path, end)?;
        walker.drop_unfinished(&mut readings);
        if readings.is_empty() {
            let message = "the labels of this path exclude each other, so no case is left";
            let span = path.first().map(|item| item.span).unwrap_or_default();
            let unclear = Finding::error("path-syntax", span, message);
            // The reading that came furthest has the real cause; the others only paired up wrongly.
            let failures = walker.failures.into_iter().map(|(_, finding)| finding);
            return Err(failures.max_by_key(|it| it.span.start).unwrap_or(unclear));
        }
        for (taken, finding) in walker.failures {
            let survived = |span| readings.iter().any(|it| it.taken.contains(span));
            if !taken.iter().all(survived) {
                self.report(finding.costing("this alternative is left out"));
            }
        }
        for reading in &mut readings {
            self.findings.borrow_mut().append(&mut reading.warnings);
        }
        Ok(readings)
    }
}

/// The names on both sides of each `*>` and `<*`.
fn extensions(path: &[Item]) -> Vec<String> {
    let mut names = Vec::new();
    for path in paths_in(path) {
        for (index, item) in path.iter().enumerate() {
            if item.term == Term::Operator(Operator::Extension) {
                let beside = path[index.saturating_sub(1)..].iter().take(3);
                names.push_all(beside.filter_map(|it| it.term.leading_name().map(str::to_owned)));
            }
        }
    }
    names
}

impl<'a> Walker<'a> {
    /// Drops the readings that end in `<-`.
    fn drop_unfinished(&mut self, readings: &mut Readings<'a>) {
        readings.retain(|reading| {
            let (Some((Operator::Backward, span)), None) = (reading.operator, reading.footnote)
            else {
                return true;
            };
            let message = "nothing after this `<-` says what refers back";
            let finding = Finding::error("no-attribute", span, message);
            let finding = finding.or_help("follow it with `entity.attribute`");
            self.failures.push((reading.taken.clone(), finding));
            false
        });
    }

    /// Only a limit is an error here; other faults cost one position.
    fn sequence(
        &mut self,
        mut positions: Readings<'a>,
        path: &[Item],
        after: Next<'_>,
    ) -> Result<Readings<'a>> {
        for (index, item) in path.iter().enumerate() {
            let next = match &path[index + 1..] {
                [] => after,
                rest => Next::Terms(rest),
            };
            for position in std::mem::take(&mut positions) {
                self.steps += 1;
                Budget::spend(STEP_COST);
                let taken = position.taken.clone();
                match self.item(position, item, next) {
                    Ok(reached) => {
                        for position in reached {
                            limits::check_route(&position.route, item.span)?;
                            positions.push(position);
                        }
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

    fn item(&mut self, mut at: Position<'a>, item: &Item, next: Next<'_>) -> Result<Readings<'a>> {
        at.span = item.span;
        let is_merged =
            |name: &String| self.extensions.contains(name) && self.schema.lookup(name).is_none();
        match &item.term {
            _ if at.footnote.is_some() => {}
            Term::Name(name, _) if is_merged(name) => at.operator = None,
            Term::Name(name, None) if at.awaits_item(name) => {
                at.constant(&Constant::Enumeration(name.clone()))?
            }
            Term::Name(name, index) => at.name(at.named(name)?, *index)?,
            Term::Attribute(entity, name, index) => {
                let entity = match entity {
                    Some(entity) => at.entity(entity)?,
                    None => at.implied_entity(name)?,
                };
                at.attribute(entity, name, *index)?;
                let deferred = std::mem::take(&mut at.deferred);
                return self.sequence(vec![at], &deferred, next);
            }
            Term::Operator(operator) => at.operator(*operator),
            Term::Constant(constant) => at.constant(constant)?,
            Term::Exactly(name) => {
                let entity = at.entity(name)?;
                at.name(Named::Entity(entity), None)?;
                at.add(Condition::Exactly(entity));
            }
            Term::Condition(path) | Term::Negation(path) => return self.condition(at, item, path),
            Term::OneOf(branches) => return self.one_of(&at, branches, next),
            Term::AllOf(paths) => return self.all_of(at, paths, next),
            Term::Tree(path) => self.tree(&mut at, path)?,
            // After `<-`, it is about the instance that the next attribute will name.
            Term::MappingOf(..) if at.awaits(Operator::Backward) => at.deferred.push(item.clone()),
            Term::MappingOf(_, object) => self.mapping_of(&mut at, object, next)?,
            Term::Footnote if at.taken.is_empty() && !at.entities().is_empty() => {}
            Term::Footnote => at.footnote = Some(item.span),
            Term::NotMapped => {
                let help = "state a path in an overlay, or `drop` the row there";
                return at.fail("not-mapped", "the table says that this is not mapped", help);
            }
            Term::WholePath | Term::Identical => {}
        }
        Ok(vec![at])
    }

    /// `/MAPPING_OF(X)/`: the instance is what the table of `X` says.
    fn mapping_of(&self, at: &mut Position<'a>, object: &str, next: Next<'_>) -> Result<()> {
        let is_last = matches!(next, Next::EndOfRow) && !at.is_aside;
        if is_last {
            at.follow_to_end();
        }
        let is_target = is_last && !at.route.hops.is_empty();
        if is_target {
            at.route.target = Some((object.to_owned(), at.span));
        }
        if let Some(pattern) = self.resolver.mapping(object) {
            at.follow();
            for &entity in &pattern.entities {
                at.enter(entity)?;
            }
            at.require(pattern);
            (at.operator, at.last_name) = (None, None);
            return Ok(());
        }
        // The rest of the path says what the instance is. Without that, it could be anything.
        let is_named = matches!(next, Next::Terms(rest) if self.first_named(rest).is_some());
        let help = "add its table to the run";
        if is_named && !self.keeps_cases && !at.is_aside {
            let message = format!(
                "`{object}` has no usable table here, so whatever the path passes is taken for one"
            );
            at.warn("unchecked-target", &message, help);
        } else if !is_target {
            let mut known = self.resolver.object_names();
            known.retain(|name| self.resolver.mapping(name).is_some());
            known.order();
            let message = format!(
                "the path needs the mapping of `{object}`, which has no usable table here, or one that leads back to this"
            );
            let similar = suggestion(object, known);
            return at.fail(
                "unknown-object",
                &message,
                similar.as_deref().unwrap_or(help),
            );
        }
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
