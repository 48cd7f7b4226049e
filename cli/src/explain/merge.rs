//! Merges the ways of an object's fields into one tree, in which a shared instance is once.
//!
//! Ways share an instance where the write plan does: by a single-valued attribute, or by a slot.
//! Alternatives of one field that differ only in their target share the instances before it.

use stepmap_codegen::plan::{Field, Origin, Terminal, Way};
use stepmap_codegen::resolve::{CaseText, Condition, Edge, Hop, Logic, Node};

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
    /// What all ways ask of it. In a target with several `ends` they each have their own.
    pub node: Node,
    /// How it is reached from its parent.
    pub edge: Option<Edge>,
    /// The cases in which it is there; none if in all.
    pub cases: Vec<String>,
    /// The ways that end here.
    pub ends: Vec<(&'a Field, &'a Way)>,
    /// The field that gives it, where ways go on from there.
    pub lender: Option<&'a str>,
    pub children: Vec<usize>,
    /// The neighbours that ways ask of the instance at which they start, and in which case.
    asked: Vec<(Node, Option<String>)>,
    slot: Option<u16>,
    users: Vec<&'a str>,
}

/// The instances; the first is the object's own, and each comes after its parent.
pub fn figures(subject: Subject<'_>) -> Vec<Figure<'_>> {
    let mut tree = Tree {
        subject,
        logic: subject.logic(),
        figures: vec![Figure {
            node: subject.pattern(),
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
        field.ways.iter().for_each(|way| tree.insert(0, field, way));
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
                    .extend(field.ways.iter().map(|way| (field, way)));
            } else if tree.lacks(at, field) {
                field
                    .ways
                    .iter()
                    .for_each(|way| tree.insert(at, field, way));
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
            .any(|one| one.node.conditions.iter().any(has_neighbour)),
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
    figure.ends.iter().any(|(_, way)| match &way.terminal {
        Terminal::Choice(options) => alternatives
            .iter()
            .all(|one| options.iter().any(|(_, node)| *node == one.node)),
        Terminal::Literals(place, _) => alternatives.iter().all(
            |one| matches!(one.node.conditions[..], [Condition::Equals(own, _)] if own == *place),
        ),
        _ => false,
    })
}

struct Tree<'a> {
    subject: Subject<'a>,
    logic: Logic<'a>,
    figures: Vec<Figure<'a>>,
}

impl<'a> Tree<'a> {
    fn add(&mut self, parent: usize, figure: Figure<'a>) -> usize {
        let index = self.figures.len();
        self.figures.push(figure);
        self.figures[parent].children.push(index);
        index
    }

    fn insert(&mut self, mut at: usize, field: &'a Field, way: &'a Way) {
        let (logic, hops) = (self.logic, &way.route.hops);
        let kind = self
            .subject
            .restriction(&way.route.root)
            .filter(|_| at == 0);
        let asked = logic.beyond(&way.route.root, &self.figures[at].node);
        for neighbour in asked.conditions.into_iter().filter(has_neighbour) {
            self.figures[at]
                .asked
                .push((Node::with(neighbour), kind.clone()));
        }
        let first_given = match &way.lent {
            Some((depth, _)) => *depth,
            None => hops.len() + usize::from(!way.is_handle()),
        };
        for (step, hop) in hops.iter().enumerate() {
            let depth = step + 1;
            let lender = way.borrowed.as_ref().filter(|(end, _)| *end == depth);
            let role = match hop.edge {
                _ if depth >= first_given || lender.is_some() => Role::Target,
                Edge::Backing(_) => Role::Backing,
                _ => Role::Inner,
            };
            let case = kind.clone().filter(|_| step == 0);
            let mut children = self.figures[at].children.iter().copied();
            let known = children.find(|&child| self.is_passed(child, role, field, way, step));
            at = known.unwrap_or_else(|| {
                let figure = Figure {
                    role,
                    node: hop.node.clone(),
                    edge: Some(hop.edge.clone()),
                    slot: way.slots.get(step).copied().flatten(),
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
                logic.merge(&mut figure.node, &hop.node);
            }
            figure.lender = figure.lender.or(lender.map(|(_, name)| name.as_str()));
            figure.users.push(&field.name);
        }
        self.figures[at].ends.push((field, way));
    }

    /// Whether a hop of the way leads to this figure.
    fn is_passed(&self, at: usize, role: Role, field: &Field, way: &Way, step: usize) -> bool {
        let (logic, figure, hop) = (self.logic, &self.figures[at], &way.route.hops[step]);
        if figure.edge.as_ref() != Some(&hop.edge) || figure.role != role {
            return false;
        }
        if let Some((_, lender)) = way.borrowed.as_ref().filter(|(depth, _)| step < *depth)
            && figure.users.contains(&lender.as_str())
        {
            return role == Role::Target || !logic.conflicts(&figure.node, &hop.node);
        }
        let is_alternative = figure.users.contains(&field.name.as_str());
        if role == Role::Target {
            let is_plain = |node: &Node| !node.conditions.iter().any(has_neighbour);
            let both_end = step + 1 == way.route.hops.len() && !figure.ends.is_empty();
            return (is_alternative || hop.edge.is_single())
                && (figure.node == hop.node
                    || both_end && is_plain(&figure.node) && is_plain(&hop.node));
        }
        if is_alternative {
            // Merging unlike alternatives would show one instance that meets them all.
            return figure.node == hop.node
                || figure.users.iter().any(|user| *user != field.name)
                    && logic.implies(&figure.node, &hop.node);
        }
        let slot = way.slots.get(step).copied().flatten();
        (hop.edge.is_single() || slot.is_some() && slot == figure.slot)
            && !logic.conflicts(&figure.node, &hop.node)
    }

    /// Adds the neighbours that the conditions of a figure ask for, unless a way has them.
    fn add_conditions(&mut self, at: usize) {
        let figure = &self.figures[at];
        let mut own = figure.node.clone();
        own.conditions
            .retain(|condition| !is_chosen_by_field(figure, condition));
        let mut nodes = vec![(own, None)];
        for (_, way) in &figure.ends {
            if let Terminal::Choice(options) = &way.terminal {
                let named =
                    |(chosen, node): &(_, Node)| (node.clone(), Some(notation::chosen(chosen)));
                nodes.extend(options.iter().map(named));
            }
        }
        nodes.extend_from_slice(&figure.asked);
        for (node, case) in nodes {
            self.add_neighbours(at, &node, case.as_deref());
        }
    }

    fn add_neighbours(&mut self, at: usize, node: &Node, case: Option<&str>) {
        for condition in &node.conditions {
            match condition {
                Condition::Via(hop) => self.add_neighbour(at, hop, case),
                Condition::Any(alternatives) if !self.shows(at, condition) => {
                    for (index, one) in alternatives.iter().enumerate() {
                        let own = alternative_name(&one.cases, index);
                        let name = case.map_or(own.clone(), |outer| format!("{outer}, {own}"));
                        self.add_neighbours(at, &one.node, Some(&name));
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
            if self.is_like(child, &hop.node) {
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
            if is_same && !self.logic.conflicts(&figure.node, &hop.node) {
                return self.logic.merge(&mut self.figures[child].node, &hop.node);
            }
        }
        let figure = Figure {
            role: match hop.edge {
                Edge::Backing(_) => Role::Backing,
                _ => Role::Condition,
            },
            node: hop.node.clone(),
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
                    && self.is_like(child, &hop.node)
            }),
            Condition::Any(alternatives) => alternatives.iter().all(|one| {
                let mut on_neighbours = one.node.conditions.iter().filter(|own| has_neighbour(own));
                on_neighbours.all(|condition| self.shows(at, condition))
            }),
            _ => false,
        }
    }

    fn is_like(&self, at: usize, node: &Node) -> bool {
        let figure = &self.figures[at];
        let ends = figure.ends.iter().map(|(_, way)| &way.known_end);
        let mut known = ends.chain([&figure.node]);
        known.any(|known| {
            let rest = self.logic.beyond(node, known);
            let is_shown = |condition: &Condition| {
                matches!(condition, Condition::Via(_)) && self.shows(at, condition)
            };
            rest.types.is_empty() && rest.conditions.iter().all(is_shown)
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
                && given().any(|hop| hop.edge == *edge && self.is_like(child, &hop.node))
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
            .node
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
                    .filter_map(|(_, way)| way.terminal.place()),
            );
        let owner = self.logic.0.attribute(*attribute).owner();
        figure.role != Role::Target
            && self.logic.is_a(&figure.node.types, owner)
            && filled.all(|place| place.attribute != *attribute)
    }
}
