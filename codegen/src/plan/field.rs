//! Turns the rows of one attribute into a field: its variants, and the ways to read them.

use stepmap_schema::{Named, Type};

use super::inherit::is_about;
use super::model::{Field, Origin, RowId, Target, Terminal, ValueType, Variant, Way};
use super::value::{self, Value};
use super::{Planner, count};
use crate::diagnostic::Finding;
use crate::resolve::{Alternative, AttributeRow, Condition, Declared, Node, Route, Sort, types};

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
            .and_then(|arm| crate::resolve::declared(arm, name, &rows[0].row.attribute));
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
            count: crate::table::Count::One,
            variants: Vec::new(),
            ways: Vec::new(),
            writes: Vec::new(),
            given: Vec::new(),
            required_in: None,
            absent: None,
        }
    }

    /// Joins routes that differ in one instance, and leaves out what the object's own row says.
    ///
    /// In a discrete value, a choice of last instance is kept even where one alternative covers all.
    fn merged(
        &self,
        pattern: &Node,
        mut candidates: Vec<Candidate>,
        is_discrete: bool,
    ) -> Vec<Candidate> {
        let logic = self.logic;
        let longest = candidates
            .iter()
            .map(|candidate| candidate.route.hops.len())
            .max()
            .unwrap_or(0);
        for candidate in &mut candidates {
            candidate.route.root = self.root_beyond(pattern, &candidate.route.root);
        }
        for depth in 0..=longest {
            let mut groups: Vec<(Candidate, Vec<Alternative>)> = Vec::new();
            for mut candidate in candidates {
                let length = candidate.route.hops.len();
                let is_target = depth == length && candidate.target.is_some();
                let node = if depth <= length {
                    std::mem::take(candidate.route.node_mut(depth))
                } else {
                    Node::default()
                };
                let cases = candidate.route.cases.clone();
                let is_twin = |(other, nodes): &&mut (Candidate, Vec<Alternative>)| {
                    let (own, theirs) = (&candidate.route, &other.route);
                    // Labelled targets stay apart: each case gets an assignment of its own.
                    let stays_apart = is_target
                        && depth > 0
                        && !cases.is_empty()
                        && nodes[0].cases != cases
                        && nodes[0].node != node
                        // Joined, a route that only excludes would hold of a new instance as it
                        // is, and the one before it would never be written.
                        || depth > 0 && only_excludes(&node) && !only_excludes(&nodes[0].node);
                    (
                        &own.root,
                        &own.hops,
                        own.value,
                        &candidate.target,
                        &candidate.language,
                    ) == (
                        &theirs.root,
                        &theirs.hops,
                        theirs.value,
                        &other.target,
                        &other.language,
                    ) && !stays_apart
                };
                match groups.iter_mut().find(is_twin) {
                    Some((twin, nodes)) => {
                        twin.route.cases.retain(|case| cases.contains(case));
                        twin.rows.extend(candidate.rows);
                        twin.rows.sort_unstable();
                        twin.rows.dedup();
                        nodes.push(Alternative { node, cases });
                    }
                    None => groups.push((candidate, vec![Alternative { node, cases }])),
                }
            }
            let join = |(mut candidate, nodes): (Candidate, Vec<Alternative>)| {
                let (mut common, rests) = logic.factor(&nodes);
                let is_choice = is_discrete
                    && depth == candidate.route.hops.len()
                    && candidate.route.value.is_none()
                    && candidate.target.is_none();
                if is_choice
                    && rests.len() > 1
                    && (depth == 0 || rests.iter().any(|rest| rest.node.is_empty()))
                {
                    logic.add(&mut common, Condition::Any(rests));
                    *candidate.route.node_mut(depth) = common;
                } else if depth <= candidate.route.hops.len() {
                    let node = logic.any_of(&nodes);
                    *candidate.route.node_mut(depth) = if depth == 0 {
                        logic.beyond(&node, pattern)
                    } else {
                        node
                    };
                }
                candidate
            };
            candidates = groups.into_iter().map(join).collect();
        }
        candidates
            .iter_mut()
            .for_each(|candidate| candidate.route.cases.clear());
        candidates
    }

    /// What a route asks of the object's instance beyond the object's own row.
    pub(super) fn root_beyond(&self, pattern: &Node, root: &Node) -> Node {
        let mut root = self.logic.beyond(root, pattern);
        if count::is_kind(self.logic, pattern, &root) {
            // The entity and its literals tell the kinds apart; the rest is written later.
            root.conditions
                .retain(|condition| !matches!(condition, Condition::Via(_)));
        }
        root
    }

    /// Makes a way ask that its target is the object that the row names, where the path does not.
    fn bind(&self, way: &mut Way, target: String) -> Target {
        let logic = self.logic;
        match self.pattern_of(&target) {
            Some(pattern) if logic.implies(&way.known_end, pattern) => {}
            Some(pattern) if logic.conflicts(&way.known_end, pattern) => {}
            pattern => {
                pattern.inspect(|pattern| logic.merge(&mut way.known_end, pattern));
                way.table = Some(target.clone());
            }
        }
        Target::Object(target)
    }

    fn variant_of(
        &mut self,
        field: &mut Field,
        way: &Way,
        target: Option<String>,
        ty: ValueType,
    ) -> usize {
        let logic = self.logic;
        let name = target.unwrap_or_else(|| type_name(&ty));
        let is_alike = |other: &&Way| {
            other.terminal == way.terminal
                && other.has_walk_of(way)
                && logic.implies(&other.known_end, &way.known_end)
                && logic.implies(&way.known_end, &other.known_end)
                && [other, way].iter().all(|way| {
                    way.table
                        .as_ref()
                        .is_none_or(|table| self.pattern_of(table).is_some())
                })
        };
        if let Some(twin) = field.ways.iter().find(is_alike) {
            let kept = &field.variants[twin.variant].name;
            if let (true, Some(&row)) = (*kept != name, way.rows.first()) {
                let message = format!(
                    "`{name}` and `{kept}` have the same path, and no table tells them apart; both are read as `{kept}`"
                );
                self.findings
                    .push(Finding::warning("same-path", self.row(row).span, message));
            }
            return twin.variant;
        }
        let same_type = |known: &Variant| {
            known.ty == ty
                || matches!(
                    (&known.ty, &ty),
                    (ValueType::Enumeration(_), ValueType::Enumeration(_))
                )
        };
        let Some(index) = field
            .variants
            .iter()
            .position(|known| known.name == name && same_type(known))
        else {
            let is_taken = field.variants.iter().any(|known| known.name == name);
            let name = if is_taken {
                format!("{name}_{}", field.variants.len() + 1)
            } else {
                name
            };
            field.variants.push(Variant { name, ty });
            return field.variants.len() - 1;
        };
        if let (ValueType::Enumeration(known), ValueType::Enumeration(items)) =
            (&mut field.variants[index].ty, ty)
        {
            let new: Vec<_> = items
                .into_iter()
                .filter(|(name, _)| known.iter().all(|(other, _)| other != name))
                .collect();
            known.extend(new);
        }
        index
    }

    /// The AIM entity or select that a way without an ARM target ends at.
    fn aim_end(&self, way: &Way) -> (Node, Option<Named>) {
        let route = &way.route;
        let select = route
            .hops
            .last()
            .and_then(|hop| hop.edge.place())
            .and_then(|place| {
                match types::place_type(
                    self.logic.0,
                    &route.node(route.hops.len() - 1).types,
                    place,
                ) {
                    Type::Named(named) => Some(named),
                    _ => None,
                }
            });
        (
            Node {
                types: way.known_end.types.clone(),
                conditions: Vec::new(),
            },
            select,
        )
    }

    fn name_aim_target(&self, field: &mut Field, ends: &[(Node, Option<Named>)]) {
        let alternatives: Vec<Alternative> = ends
            .iter()
            .map(|(node, _)| Alternative {
                node: node.clone(),
                cases: Vec::new(),
            })
            .collect();
        let entity = self
            .logic
            .factor(&alternatives)
            .0
            .types
            .first()
            .copied()
            .map(Named::Entity);
        let select = ends
            .first()
            .and_then(|(_, select)| *select)
            .filter(|select| ends.iter().all(|(_, other)| *other == Some(*select)));
        let name = entity
            .or(select)
            .map_or("instance", |named| self.logic.0.name_of(named));
        for variant in &mut field.variants {
            if let ValueType::Handle(Target::Aim(target)) = &mut variant.ty {
                name.clone_into(target);
            }
        }
    }

    fn check_variants(&mut self, field: &Field) {
        for (index, way) in field.ways.iter().enumerate() {
            let includes = |other: &&Way| {
                other.variant != way.variant
                    && other.has_walk_of(way)
                    && self.logic.implies(&other.known_end, &way.known_end)
            };
            if let (Some(specific), Some(&row), true) = (
                field.ways[..index].iter().find(includes),
                way.rows.first(),
                way.is_handle(),
            ) {
                let (general, specific) = (
                    &field.variants[way.variant].name,
                    &field.variants[specific.variant].name,
                );
                let message = format!(
                    "this row also reaches a `{specific}`, which is read as that and not as a `{general}`"
                );
                self.findings.push(Finding::warning(
                    "overlapping-targets",
                    self.row(row).span,
                    message,
                ));
            }
        }
    }
}

impl Way {
    pub(super) fn new(route: Route, known_end: Node, rows: Vec<RowId>) -> Self {
        Self {
            slots: vec![None; route.hops.len()],
            route,
            variant: 0,
            terminal: Terminal::Handle,
            table: None,
            known_end,
            borrowed: None,
            lent: None,
            position: None,
            blank_is_none: false,
            obstacle: None,
            rows,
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

fn only_excludes(node: &Node) -> bool {
    let is_exclusion = |condition: &Condition| matches!(condition, Condition::Not(_));
    !node.conditions.is_empty() && node.conditions.iter().all(is_exclusion)
}

pub fn type_name(ty: &ValueType) -> String {
    match ty {
        ValueType::Text | ValueType::Translated => "text",
        ValueType::Real => "real",
        ValueType::Integer => "integer",
        ValueType::Boolean => "boolean",
        ValueType::Measure => "measure",
        ValueType::Raw => "value",
        ValueType::Enumeration(_) => "item",
        ValueType::Handle(Target::Aim(_)) => "instance",
        ValueType::Handle(Target::Object(name) | Target::Marker(name)) => name,
    }
    .to_owned()
}
