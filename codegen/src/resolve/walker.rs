//! Takes a path's terms in order, and its brackets: conditions, alternatives, all-of and trees.
//!
//! Alternatives multiply the positions. A position that meets a term it cannot take drops out,
//! which is how `(a)(b) ... (a.x)(b.y)` pairs up.

use std::collections::HashMap;

use stepmap_schema::{EntityId, Named, Type};

use super::choices::Choices;
use super::logic::Logic;
use super::pattern::{Alternative, Condition, Edge, Hop, Node};
use super::position::{Position, fault, suggestion};
use super::types;
use crate::diagnostic::Finding;
use crate::path::{Branch, Item, Operator, Path, Term};
use crate::source::Span;

/// How many readings the alternatives of one path may have. The published tables stay below 100.
const MAX_READINGS: usize = 512;
/// How many steps all readings of one path may take together.
const MAX_STEPS: usize = 100_000;

pub struct Walker<'a> {
    logic: Logic<'a>,
    choices: &'a Choices,
    /// What the objects resolved so far map to.
    mappings: &'a HashMap<String, Node>,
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
    Value,
    /// The end of a condition, where the position does not matter.
    Nothing,
}

impl<'a> Walker<'a> {
    pub fn new(
        logic: Logic<'a>,
        choices: &'a Choices,
        mappings: &'a HashMap<String, Node>,
    ) -> Self {
        Self {
            logic,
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
        self.readings(path, Next::Value, findings)
    }

    /// The readings of a path that only describes its first instance.
    pub fn alternatives(
        mut self,
        path: &Path,
        findings: &mut Vec<Finding>,
    ) -> Result<Vec<Alternative>, Finding> {
        self.keeps_cases = true;
        let logic = self.logic;
        let positions = self.readings(path, Next::Nothing, findings)?;
        Ok(positions
            .into_iter()
            .filter(|position| position.footnote.is_none())
            .map(|position| as_condition(logic, position))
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
            lost.sort_by_key(|finding| finding.span.start);
            let unclear = || {
                fault(
                    "path-syntax",
                    path.first().map(|item| item.span).unwrap_or_default(),
                    "no case fits this path".into(),
                )
            };
            return Err(lost.pop().unwrap_or_else(unclear));
        }
        for finding in lost {
            findings.push(Finding {
                message: format!("{}; this alternative is left out", finding.message),
                ..finding
            });
        }
        findings.extend(positions.iter().flat_map(|position| position.slips.clone()));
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
        let finding = fault(
            "no-attribute",
            span,
            "`<-` must be followed by `entity.attribute`".into(),
        );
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
                let taken = position.taken.clone();
                match self.item(position, item, next) {
                    Ok(reached) => positions.extend(reached),
                    Err(finding) if finding.code == "limit" => return Err(finding),
                    Err(finding) => self.failures.push((taken, finding)),
                }
                if positions.len() > MAX_READINGS || self.steps > MAX_STEPS {
                    let message = format!(
                        "the alternatives of this path expand to more than {MAX_READINGS} routes or {MAX_STEPS} steps"
                    );
                    return Err(fault("limit", item.span, message));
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
        let (logic, span) = (self.logic, item.span);
        match &item.term {
            _ if position.footnote.is_some() => {}
            Term::Name(name, _)
                if logic.0.lookup(name).is_none() && self.extensions.contains(name) =>
            {
                position.operator = None
            }
            Term::Name(name, index) => {
                position.name(logic, self.named(name, span)?, *index, span)?
            }
            Term::Attribute(entity, name, index) => {
                let entity = entity
                    .as_deref()
                    .map(|entity| self.entity(entity, span))
                    .transpose()?;
                position.attribute(logic, entity, name, *index, span)?;
                let deferred = std::mem::take(&mut position.deferred);
                return self.sequence(vec![position], &deferred, next);
            }
            Term::Operator(operator) => position.operator(logic, *operator, span)?,
            Term::Constant(constant) => position.constant(logic, constant, span)?,
            Term::Exactly(name) => {
                let entity = self.entity(name, span)?;
                position.name(logic, Named::Entity(entity), None, span)?;
                logic.add(position.route.end_mut(), Condition::Exactly(entity));
            }
            Term::Condition(path) => return self.condition(position, item, path, false),
            Term::Negation(path) => return self.condition(position, item, path, true),
            Term::OneOf(branches) => return self.one_of(&position, branches, next),
            Term::AllOf(paths) => return self.all_of(position, paths, next, span),
            Term::Tree(path) => self.tree(&mut position, path, span)?,
            Term::MappingOf(_, object) => self.mapping_of(&mut position, object, next, span)?,
            Term::Footnote if position.taken.is_empty() && !position.types().is_empty() => {}
            Term::Footnote => position.footnote = Some(span),
            Term::NotMapped => {
                return Err(fault(
                    "not-mapped",
                    span,
                    "the table says that this is not mapped".into(),
                ));
            }
            Term::WholePath | Term::Identical => {}
        }
        Ok(vec![position])
    }

    fn named(&self, name: &str, span: Span) -> Result<Named, Finding> {
        let schema = self.logic.0;
        schema.lookup(name).ok_or_else(|| {
            let known = schema
                .entities()
                .map(Named::Entity)
                .chain(schema.types().map(Named::Type));
            let help = suggestion(name, known.map(|named| schema.name_of(named)));
            fault(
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
            Named::Type(_) => Err(fault(
                "no-entity",
                span,
                format!("`{name}` is a type, not an entity"),
            )),
        }
    }

    /// The entity or type that the terms start with.
    fn first_named(&self, path: &[Item]) -> Option<Named> {
        let first = path
            .iter()
            .find_map(|item| item.find(&|term| term.leading_name().is_some()))?;
        self.logic.0.lookup(first.term.leading_name()?)
    }

    /// Whether the instance at `types` can be what a name speaks of, without a new supertype.
    fn fits(&self, types: &[EntityId], named: Named) -> bool {
        let entities = types::entities(self.logic.0, &Type::Named(named));
        types.is_empty()
            || entities
                .iter()
                .any(|&entity| self.logic.is_in_line(types, entity))
    }

    /// Goes through the open attribute if a bracket is about the instance behind it.
    fn approach(&self, position: &mut Position, path: &[Item]) {
        let (Some(open), Some(named)) = (position.reference(self.logic), self.first_named(path))
        else {
            return;
        };
        let restates = path.iter().find_map(|item| item.find(&|term| term.leading_name().is_some())).is_some_and(|item| {
            matches!(&item.term, Term::Attribute(_, name, _) if !open.followed && self.logic.0.attribute(open.written).name() == name)
        });
        let only_instances = types::members(self.logic.0, &Type::Named(named))
            .iter()
            .all(|member| matches!(member, Named::Entity(_)));
        let is_behind =
            only_instances && self.fits(&types::entities(self.logic.0, &open.ty), named);
        let is_here = self.fits(position.types(), named);
        if !restates
            && (is_behind && (open.followed || !is_here)
                || open.followed && only_instances && !is_here && matches!(named, Named::Entity(_)))
        {
            position.follow(self.logic);
            position.operator = None;
        }
    }

    fn condition(
        &mut self,
        mut position: Position,
        item: &Item,
        path: &Path,
        negated: bool,
    ) -> Result<Vec<Position>, Finding> {
        self.approach(&mut position, path);
        let mut depth = position.route.hops.len();
        if let Some(named @ Named::Entity(entity)) = self.first_named(path)
            && !self.fits(position.types(), named)
        {
            if position.awaits(Operator::Backward) {
                position.deferred.push(item.clone());
                return Ok(vec![position]);
            }
            // A condition that stands late is about the one earlier instance that it can be about.
            let earlier: Vec<usize> = (0..depth)
                .filter(|&at| self.logic.is_a(&position.route.node(at).types, entity))
                .collect();
            if let ([at], false) = (&earlier[..], self.logic.can_be(position.types(), entity)) {
                depth = *at;
            }
        }
        let readings = self.bracket(&position, depth, path, Next::Nothing)?;
        let chosen = position.route.cases.len();
        let is_tied = |reading: &Position| {
            reading.route.cases[chosen..]
                .iter()
                .any(|case| self.keeps_cases || self.choices.recurs(&case.label))
        };
        let groups = if !negated && readings.iter().any(is_tied) {
            readings.into_iter().map(|reading| vec![reading]).collect()
        } else {
            vec![readings]
        };
        let mut results = Vec::new();
        for group in groups.into_iter().filter(|group| !group.is_empty()) {
            let mut result = position.clone();
            if let [only] = &group[..] {
                result.route.cases.clone_from(&only.route.cases);
            }
            let mut node = self.absorb(&mut result, group);
            if negated {
                let known = Node {
                    types: result.route.node(depth).types.clone(),
                    conditions: Vec::new(),
                };
                node = Node::with(Condition::Not(self.logic.beyond(&node, &known)));
            }
            self.logic.merge(result.route.node_mut(depth), &node);
            results.push(result);
        }
        Ok(results)
    }

    /// The readings of a bracket that starts at the instance at `depth`.
    fn bracket(
        &mut self,
        position: &Position,
        depth: usize,
        path: &[Item],
        next: Next<'_>,
    ) -> Result<Vec<Position>, Finding> {
        let start = Position {
            taken: position.taken.clone(),
            ..position.branch_off(depth)
        };
        let mut readings = self.sequence(vec![start], path, next)?;
        if matches!(next, Next::Nothing) {
            readings.retain(|reading| self.is_complete(reading));
        }
        Ok(readings)
    }

    /// The node that holds where any of a bracket's readings does.
    fn absorb(&self, position: &mut Position, readings: Vec<Position>) -> Node {
        let chosen = position.route.cases.len();
        let mut alternatives = Vec::new();
        for mut reading in readings {
            position.slips.append(&mut reading.slips);
            let new: Vec<Span> = reading
                .taken
                .iter()
                .copied()
                .filter(|span| !position.taken.contains(span))
                .collect();
            position.taken.extend(new);
            reading
                .route
                .cases
                .drain(..chosen.min(reading.route.cases.len()));
            alternatives.push(as_condition(self.logic, reading));
        }
        self.logic.any_of(&alternatives)
    }

    fn one_of(
        &mut self,
        position: &Position,
        branches: &[Branch],
        next: Next<'_>,
    ) -> Result<Vec<Position>, Finding> {
        let mut results = Vec::new();
        for branch in branches {
            let mut start = position.clone();
            start.taken.push(branch.span);
            let mut starts = Vec::new();
            for label in branch
                .labels
                .iter()
                .filter(|label| self.choices.allows(&position.route.cases, label))
            {
                let mut start = start.clone();
                if start.route.cases.iter().all(|case| case.label != *label) {
                    start.route.cases.push(self.choices.case(label));
                }
                starts.push(start);
            }
            if branch.labels.is_empty() {
                starts.push(start);
            }
            results.extend(self.sequence(starts, &branch.path, next)?);
        }
        Ok(results)
    }

    /// All branches must hold. At most one of them carries the position on.
    fn all_of(
        &mut self,
        mut position: Position,
        paths: &[Path],
        next: Next<'_>,
        span: Span,
    ) -> Result<Vec<Position>, Finding> {
        if let [only] = paths {
            return self.sequence(vec![position], only, next);
        }
        self.approach(&mut position, &paths[0]);
        let depth = position.route.hops.len();
        let mut branches = Vec::new();
        for path in paths {
            let pending = position
                .operator
                .filter(|_| position.awaits(Operator::Backward));
            let pending = pending.map(|(operator, span)| Item {
                term: Term::Operator(operator),
                span,
            });
            let path: Path = pending.into_iter().chain(path.iter().cloned()).collect();
            branches.push(self.bracket(&position, depth, &path, next)?);
        }
        if branches.iter().any(Vec::is_empty) {
            return Ok(Vec::new());
        }
        let leader = self
            .leader(&position, &branches, next, span)?
            .map(|index| branches.remove(index));
        let ends_backward = branches
            .iter()
            .flatten()
            .find(|reading| reading.route.hops.is_empty() && reading.awaits(Operator::Backward));
        position.operator = ends_backward.and_then(|reading| reading.operator);
        position.last_name = None;
        for readings in branches {
            let node = self.absorb(&mut position, readings);
            self.logic.merge(position.route.end_mut(), &node);
        }
        let Some(leader) = leader else {
            return Ok(vec![position]);
        };
        let join = |mut reading: Position| {
            let mut route = position.route.clone();
            self.logic.merge(route.end_mut(), &reading.route.root);
            route.hops.append(&mut reading.route.hops);
            route.cases = reading.route.cases;
            reading.taken.extend(&position.taken);
            reading.slips.extend(position.slips.iter().cloned());
            Position { route, ..reading }
        };
        Ok(leader.into_iter().map(join).collect())
    }

    /// Which branch of an all-of the path goes on from; `None` if from where it was.
    fn leader(
        &self,
        position: &Position,
        branches: &[Vec<Position>],
        next: Next<'_>,
        span: Span,
    ) -> Result<Option<usize>, Finding> {
        let moves = |reading: &Position| {
            !reading.route.hops.is_empty() || reading.open.as_ref().is_some_and(|open| !open.tested)
        };
        let movers: Vec<usize> = (0..branches.len())
            .filter(|&index| branches[index].iter().any(moves))
            .collect();
        let one_stays = movers.len() < branches.len();
        let named = match next {
            Next::Nothing => return Ok(None),
            Next::Terms(terms) => self.first_named(terms),
            Next::Value => None,
        };
        let goes_on = |reading: &Position| {
            named.is_none_or(|named| match reading.reference(self.logic) {
                Some(open) => self.fits(&types::entities(self.logic.0, &open.ty), named),
                None => self.fits(reading.types(), named),
            })
        };
        let can_stay = match named {
            Some(_) => {
                goes_on(position)
                    || branches
                        .iter()
                        .flatten()
                        .any(|reading| !moves(reading) && goes_on(reading))
            }
            None => !position.route.hops.is_empty(),
        };
        let able: Vec<usize> = movers
            .into_iter()
            .filter(|&index| branches[index].iter().any(goes_on))
            .collect();
        match able[..] {
            _ if one_stays && can_stay => Ok(None),
            [] => Ok(None),
            [only] => Ok(Some(only)),
            _ if named.is_some()
                && can_stay
                && able
                    .iter()
                    .all(|&index| branches[index].iter().all(|reading| reading.open.is_none())) =>
            {
                Ok(None)
            }
            _ => {
                let message = "several of these required paths lead on, so it is not clear where the value is";
                Err(fault("ambiguous", span, message.into())
                    .with_help("put the paths that are only conditions in `{ }`".to_owned()))
            }
        }
    }

    fn tree(&mut self, position: &mut Position, path: &Path, span: Span) -> Result<(), Finding> {
        self.approach(position, path);
        let pending = position
            .operator
            .take()
            .filter(|(operator, _)| *operator == Operator::Backward);
        let pending = pending.map(|(operator, span)| Item {
            term: Term::Operator(operator),
            span,
        });
        let path: Path = pending.into_iter().chain(path.iter().cloned()).collect();
        let failures = self.failures.len();
        let mut readings = self.bracket(position, position.route.hops.len(), &path, Next::Value)?;
        if let (true, Some((_, finding))) = (readings.is_empty(), self.failures.get(failures)) {
            return Err(finding.clone());
        }
        let unclear = || {
            fault(
                "path-syntax",
                span,
                "a tree must repeat one chain of steps, from an instance to the next".into(),
            )
        };
        let (Some(mut reading), true) = (readings.pop(), readings.is_empty()) else {
            return Err(unclear());
        };
        if reading.reference(self.logic).is_some() {
            reading.follow(self.logic);
        }
        let node = Node {
            types: reading.types().to_vec(),
            conditions: Vec::new(),
        };
        if reading.route.hops.is_empty() {
            return Err(unclear());
        }
        self.logic
            .merge(position.route.end_mut(), &reading.route.root);
        position.route.hops.push(Hop {
            edge: Edge::Tree(reading.route.hops),
            node,
        });
        position.last_name = None;
        Ok(())
    }

    fn mapping_of(
        &self,
        position: &mut Position,
        object: &str,
        next: Next<'_>,
        span: Span,
    ) -> Result<(), Finding> {
        if position.reference(self.logic).is_some()
            && matches!(next, Next::Value)
            && !position.is_aside
        {
            position.follow_to_end(self.logic);
        }
        let is_target =
            matches!(next, Next::Value) && !position.is_aside && !position.route.hops.is_empty();
        if is_target {
            position.route.target = Some((object.to_owned(), span));
        }
        let Some(node) = self.mappings.get(object) else {
            // Anywhere else, a path that went on without the mapping would reach other instances.
            if is_target {
                return Ok(());
            }
            let mut known: Vec<&str> = self
                .mappings
                .keys()
                .map(String::as_str)
                .filter(|name| *name != object)
                .collect();
            known.sort_unstable();
            let message =
                format!("`{object}` has no usable table here, or its table leads back to this one");
            return Err(fault("unknown-object", span, message).with_help(suggestion(object, known)));
        };
        if position.reference(self.logic).is_some() {
            position.follow(self.logic);
        }
        for &entity in &node.types {
            position.enter(self.logic, entity, span)?;
        }
        self.logic.merge(position.route.end_mut(), node);
        position.operator = None;
        position.last_name = None;
        Ok(())
    }
}

/// What a reading asks of the instance that it started from.
fn as_condition(logic: Logic<'_>, mut reading: Position) -> Alternative {
    if reading.reference(logic).is_some_and(|open| open.followed) {
        reading.follow(logic);
    } else if let Some(open) = reading
        .open
        .as_ref()
        .filter(|open| open.place.wrapper.is_some() && !open.tested)
    {
        reading.require_of_value(logic, Condition::Typed(open.place), false);
    }
    Alternative {
        node: logic.both(&reading.route.root, &logic.chain(&reading.route.hops)),
        cases: reading.route.cases,
    }
}
