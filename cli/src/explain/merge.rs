//! Merges the paths of an object's fields into one tree, in which a shared instance is once.
//!
//! Ways share an instance where the write plan does: by a single-valued attribute, or by a slot.
//! Alternatives of one field that differ only in their target share the instances before it.

use stepmap_codegen::view::{CaseText, Condition, Edge, Hop, Pattern, Schema};
use stepmap_codegen::view::{Field, FieldPath, Origin, Storage};

use super::Subject;
use super::notation;

/// What an instance is to the object.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Role {
    /// The object's own instance.
    #[default]
    Own,
    /// On the way to a value.
    Inner,
    /// It holds a derived attribute of the instance before it.
    Backing,
    /// A condition asks for it.
    Condition,
    /// It is the value of a field, or belongs to one.
    Target,
}

/// One instance of the tree.
#[derive(Default)]
pub struct Figure<'a> {
    pub role: Role,
    /// What all paths ask of it. In a target with several `ends` they each have their own.
    pub pattern: Pattern,
    /// How it is reached from its parent.
    pub edge: Option<Edge>,
    /// The cases in which it is there; none if in all.
    pub cases: Vec<String>,
    /// The paths that end here.
    pub ends: Vec<(&'a Field, &'a FieldPath)>,
    /// The field that gives it, where paths go on from there.
    pub giver: Option<&'a str>,
    pub children: Vec<usize>,
    /// The neighbours that paths ask of the instance at which they start, and in which case.
    asked: Vec<(Pattern, Option<String>)>,
    slot: Option<u16>,
    users: Vec<&'a str>,
}

/// The instances; the first is the object's own, and each comes after its parent.
pub fn figures(subject: Subject<'_>) -> Vec<Figure<'_>> {
    let mut tree = Tree {
        subject,
        schema: subject.schema(),
        figures: vec![Figure {
            pattern: subject.pattern(),
            ..Figure::default()
        }],
    };
    let object = subject.object;
    let is_inner = |field: &&Field| matches!(field.origin, Origin::InnerAttribute(_));
    // An attribute of inner instances needs the fields that make those instances.
    let shows_all = subject.field.as_ref().is_some_and(is_inner);
    let in_order = object
        .write_order()
        .into_iter()
        .map(|at| &object.fields[at]);
    let (inner, outer): (Vec<_>, Vec<_>) = in_order
        .filter(|field| shows_all || subject.includes(field))
        .partition(is_inner);
    for field in outer {
        field
            .paths
            .iter()
            .for_each(|path| tree.insert(0, field, path));
    }
    let mut next = 0;
    while next < tree.figures.len() {
        tree.add_conditions(next);
        next += 1;
    }
    for field in inner {
        for at in 1..next {
            if let Some(asked) = tree.asked_of(at, field) {
                let figure = &mut tree.figures[asked];
                figure.role = Role::Target;
                figure
                    .ends
                    .extend(field.paths.iter().map(|path| (field, path)));
            } else if tree.lacks(at, field) {
                field
                    .paths
                    .iter()
                    .for_each(|path| tree.insert(at, field, path));
            }
        }
    }
    tree.figures
}

/// Whether a condition is on a neighbour, in any of its cases.
pub fn has_neighbour(condition: &Condition) -> bool {
    match condition {
        Condition::Via(_) => true,
        Condition::Any(alternatives) => alternatives
            .iter()
            .any(|one| one.pattern.conditions.iter().any(has_neighbour)),
        _ => false,
    }
}

/// The name of an alternative: its cases, or else its place.
pub fn alternative_name(cases: &[CaseText], index: usize) -> String {
    match cases {
        [] => format!("option {}", index + 1),
        _ => format!("case {}", notation::cases(cases)),
    }
}

/// Whether a field that ends at the figure chooses among the alternatives of this condition.
pub fn is_chosen_by_field(figure: &Figure<'_>, condition: &Condition) -> bool {
    let Condition::Any(alternatives) = condition else {
        return false;
    };
    figure.ends.iter().any(|(_, path)| match &path.storage {
        Storage::Choice(options) => alternatives
            .iter()
            .all(|one| options.iter().any(|(_, pattern)| *pattern == one.pattern)),
        Storage::Literals(place, _) => alternatives.iter().all(
            |one| matches!(one.pattern.conditions[..], [Condition::Equals(own, _)] if own == *place),
        ),
        _ => false,
    })
}

struct Tree<'a> {
    subject: Subject<'a>,
    schema: Schema<'a>,
    figures: Vec<Figure<'a>>,
}

impl<'a> Tree<'a> {
    fn add(&mut self, parent: usize, figure: Figure<'a>) -> usize {
        let index = self.figures.len();
        self.figures.push(figure);
        self.figures[parent].children.push(index);
        index
    }

    fn insert(&mut self, mut at: usize, field: &'a Field, path: &'a FieldPath) {
        let (schema, hops) = (self.schema, &path.route.hops);
        let kind = self
            .subject
            .restriction(&path.route.root)
            .filter(|_| at == 0);
        let asked = schema.difference(&path.route.root, &self.figures[at].pattern);
        for neighbour in asked.conditions.into_iter().filter(has_neighbour) {
            self.figures[at]
                .asked
                .push((Pattern::from(neighbour), kind.clone()));
        }
        let first_given = path.written_depth() + usize::from(!path.is_reference());
        for (step, hop) in hops.iter().enumerate() {
            let depth = step + 1;
            let giver = path.start.as_ref().filter(|start| start.depth == depth);
            let role = match hop.edge {
                _ if depth >= first_given || giver.is_some() => Role::Target,
                Edge::Backing(_) => Role::Backing,
                _ => Role::Inner,
            };
            let case = kind.clone().filter(|_| step == 0);
            let mut children = self.figures[at].children.iter().copied();
            let known = children.find(|&child| self.is_passed(child, role, field, path, step));
            at = known.unwrap_or_else(|| {
                let figure = Figure {
                    role,
                    pattern: hop.pattern.clone(),
                    edge: Some(hop.edge.clone()),
                    slot: path.slots[step].as_ref().map(|slot| slot.number),
                    cases: Vec::from_iter(case.clone()),
                    ..Figure::default()
                };
                self.add(at, figure)
            });
            let figure = &mut self.figures[at];
            match case {
                Some(case) if figure.cases.is_empty() || figure.cases.contains(&case) => {}
                Some(case) => figure.cases.push(case),
                None => figure.cases.clear(),
            }
            if role != Role::Target {
                schema.merge(&mut figure.pattern, &hop.pattern);
            }
            figure.giver = figure.giver.or(giver.map(|start| start.field.as_str()));
            figure.users.push(&field.name);
        }
        self.figures[at].ends.push((field, path));
    }

    /// Whether a hop of the way leads to this figure.
    fn is_passed(
        &self,
        at: usize,
        role: Role,
        field: &Field,
        path: &FieldPath,
        step: usize,
    ) -> bool {
        let (schema, figure, hop) = (self.schema, &self.figures[at], &path.route.hops[step]);
        if figure.edge.as_ref() != Some(&hop.edge) || figure.role != role {
            return false;
        }
        if let Some(start) = path.start.as_ref().filter(|start| step < start.depth)
            && figure.users.contains(&start.field.as_str())
        {
            return role == Role::Target || !schema.conflicts(&figure.pattern, &hop.pattern);
        }
        let is_alternative = figure.users.contains(&field.name.as_str());
        if role == Role::Target {
            let is_plain = |pattern: &Pattern| !pattern.conditions.iter().any(has_neighbour);
            let both_end = step + 1 == path.route.hops.len() && !figure.ends.is_empty();
            return (is_alternative || hop.edge.is_single())
                && (figure.pattern == hop.pattern
                    || both_end && is_plain(&figure.pattern) && is_plain(&hop.pattern));
        }
        if is_alternative {
            // Merging unlike alternatives would show one instance that meets them all.
            return figure.pattern == hop.pattern
                || figure.users.iter().any(|user| *user != field.name)
                    && schema.implies(&figure.pattern, &hop.pattern);
        }
        let slot = path.slots[step].as_ref().map(|slot| slot.number);
        (hop.edge.is_single() || slot.is_some() && slot == figure.slot)
            && !schema.conflicts(&figure.pattern, &hop.pattern)
    }

    /// Adds the neighbours that the conditions of a figure ask for, unless a way has them.
    fn add_conditions(&mut self, at: usize) {
        let figure = &self.figures[at];
        let mut own = figure.pattern.clone();
        own.conditions
            .retain(|condition| !is_chosen_by_field(figure, condition));
        let mut nodes = vec![(own, None)];
        for (_, path) in &figure.ends {
            if let Storage::Choice(options) = &path.storage {
                let named = |(chosen, pattern): &(_, Pattern)| {
                    (pattern.clone(), Some(notation::chosen(chosen)))
                };
                nodes.extend(options.iter().map(named));
            }
        }
        nodes.extend_from_slice(&figure.asked);
        for (pattern, case) in nodes {
            self.add_neighbours(at, &pattern, case.as_deref());
        }
    }

    fn add_neighbours(&mut self, at: usize, pattern: &Pattern, case: Option<&str>) {
        for condition in &pattern.conditions {
            match condition {
                Condition::Via(hop) => self.add_neighbour(at, hop, case),
                Condition::Any(alternatives) if !self.shows(at, condition) => {
                    for (index, one) in alternatives.iter().enumerate() {
                        let own = alternative_name(&one.cases, index);
                        let name = case.map_or(own.clone(), |outer| format!("{outer}, {own}"));
                        self.add_neighbours(at, &one.pattern, Some(&name));
                    }
                }
                _ => {}
            }
        }
    }

    fn add_neighbour(&mut self, at: usize, hop: &Hop, case: Option<&str>) {
        let children = self.figures[at].children.clone();
        for child in children {
            let figure = &self.figures[child];
            if figure.edge.as_ref() != Some(&hop.edge) {
                continue;
            }
            if self.is_like(child, &hop.pattern) {
                let figure = &mut self.figures[child];
                if figure.role == Role::Condition && !figure.cases.is_empty() {
                    match case {
                        Some(case) if figure.cases.iter().any(|known| known == case) => {}
                        Some(case) => figure.cases.push(case.to_owned()),
                        None => figure.cases.clear(),
                    }
                }
                return;
            }
            let is_same = hop.edge.is_single() && case.is_none() && figure.cases.is_empty();
            if is_same && !self.schema.conflicts(&figure.pattern, &hop.pattern) {
                return self
                    .schema
                    .merge(&mut self.figures[child].pattern, &hop.pattern);
            }
        }
        let figure = Figure {
            role: match hop.edge {
                Edge::Backing(_) => Role::Backing,
                _ => Role::Condition,
            },
            pattern: hop.pattern.clone(),
            edge: Some(hop.edge.clone()),
            cases: Vec::from_iter(case.map(str::to_owned)),
            ..Figure::default()
        };
        self.add(at, figure);
    }

    /// Whether the tree has the neighbours that a condition asks of a figure.
    fn shows(&self, at: usize, condition: &Condition) -> bool {
        match condition {
            Condition::Via(hop) => self.figures[at].children.iter().any(|&child| {
                self.figures[child].edge.as_ref() == Some(&hop.edge)
                    && self.is_like(child, &hop.pattern)
            }),
            Condition::Any(alternatives) => alternatives.iter().all(|one| {
                let mut on_neighbours = one
                    .pattern
                    .conditions
                    .iter()
                    .filter(|own| has_neighbour(own));
                on_neighbours.all(|condition| self.shows(at, condition))
            }),
            _ => false,
        }
    }

    fn is_like(&self, at: usize, pattern: &Pattern) -> bool {
        let figure = &self.figures[at];
        let ends = figure.ends.iter().map(|(_, path)| &path.known_end);
        let mut known = ends.chain([&figure.pattern]);
        known.any(|known| {
            let rest = self.schema.difference(pattern, known);
            let is_shown = |condition: &Condition| {
                matches!(condition, Condition::Via(_)) && self.shows(at, condition)
            };
            rest.entities.is_empty() && rest.conditions.iter().all(is_shown)
        })
    }

    /// The neighbour that a condition asks of the figure, where the caller gives it in the field.
    fn asked_of(&self, at: usize, field: &Field) -> Option<usize> {
        let object = self.subject.object;
        let by_fields = object.fields.iter().flat_map(|field| &field.given);
        let given = || object.given.iter().chain(by_fields.clone());
        self.figures[at].children.iter().copied().find(|&child| {
            let figure = &self.figures[child];
            let Some(edge @ Edge::Forward(place)) = &figure.edge else {
                return false;
            };
            figure.role == Role::Condition
                && field.origin == Origin::InnerAttribute(place.attribute)
                && given().any(|hop| hop.edge == *edge && self.is_like(child, &hop.pattern))
        })
    }

    /// Whether the figure is one of the inner instances to which the field gives its attribute.
    fn lacks(&self, at: usize, field: &Field) -> bool {
        let (figure, Origin::InnerAttribute(attribute)) = (&self.figures[at], &field.origin) else {
            return false;
        };
        let forward = figure
            .children
            .iter()
            .filter_map(|&child| match self.figures[child].edge {
                Some(Edge::Forward(place)) => Some(place),
                _ => None,
            });
        let back = figure
            .edge
            .iter()
            .filter(|edge| !matches!(edge, Edge::Forward(_)));
        let fixed = figure
            .pattern
            .conditions
            .iter()
            .filter_map(|condition| match condition {
                Condition::Equals(place, _) => Some(*place),
                _ => None,
            });
        let mut filled = forward
            .chain(back.filter_map(Edge::place))
            .chain(fixed)
            .chain(
                figure
                    .ends
                    .iter()
                    .filter_map(|(_, path)| path.storage.place()),
            );
        let owner = self.schema.attribute(*attribute).owner();
        figure.role != Role::Target
            && self.schema.includes(&figure.pattern.entities, owner)
            && filled.all(|place| place.attribute != *attribute)
    }
}
