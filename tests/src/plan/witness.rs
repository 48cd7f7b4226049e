//! Describes, from a plan, the instances of one whole object.
//!
//! Where the rows of a table overlap, values chosen field by field disagree. Instances built from
//! all rows at once, and then read, give values that agree.

use stepmap_codegen::plan::{Field, Object, Origin, Terminal, Way};
use stepmap_codegen::resolve::{Condition, Edge, Hop, Logic, Node};
use stepmap_codegen::table::Count;

/// A field, one of its ways, and which of that way's literals or alternatives.
pub type Goal<'a> = (&'a Field, &'a Way, usize);

#[derive(Clone, Default)]
struct Tree {
    node: Node,
    children: Vec<(Edge, Option<u16>, Tree)>,
}

/// The object's instance with the goal's value, a value for each mandatory field, and for `more`.
/// `turn` picks among the ways of those. `target` says what a way's last instance must be.
pub fn describe<'a>(
    logic: Logic<'_>,
    object: &'a Object,
    goal: Option<Goal<'a>>,
    more: &[&'a Field],
    turn: usize,
    target: &dyn Fn(&Way) -> Node,
) -> Option<Node> {
    let mut tree = Tree {
        node: object.pattern.clone()?,
        children: Vec::new(),
    };
    let lender = goal
        .and_then(|(_, way, _)| way.borrowed.as_ref())
        .map(|(_, name)| name);
    let is_wanted = |field: &&Field| {
        let is_mapped = matches!(field.origin, Origin::Rows(_) | Origin::Kind);
        let is_needed = field.count == Count::One
            || field.required_in.is_some()
            || lender == Some(&field.name)
            || more.contains(field);
        is_mapped && is_needed && goal.is_none_or(|(goal, ..)| goal.name != field.name)
    };
    if let Some((_, way, choice)) = goal {
        tree = tree.with(logic, way, choice, target)?;
    }
    for field in object.fields.iter().filter(is_wanted) {
        let options: Vec<(&Way, usize)> = field
            .ways
            .iter()
            .filter(|way| way.obstacle.is_none())
            .flat_map(|way| (0..choices(way)).map(move |choice| (way, choice)))
            .collect();
        let mut rotated = options.iter().cycle().skip(turn).take(options.len());
        tree = rotated
            .find_map(|(way, choice)| tree.with(logic, way, *choice, target))
            .unwrap_or(tree);
    }
    let given: Vec<&Hop> = object
        .fields
        .iter()
        .flat_map(|field| &field.given)
        .chain(&object.given)
        .collect();
    Some(tree.into_node(logic, &given))
}

/// How many values a way has to choose from.
pub fn choices(way: &Way) -> usize {
    match &way.terminal {
        Terminal::Literals(_, options) => options.len(),
        Terminal::Choice(options) => options.len(),
        Terminal::Present => 2,
        _ => 1,
    }
}

impl Tree {
    /// The tree with one more way, unless that contradicts it.
    fn with(
        &self,
        logic: Logic<'_>,
        way: &Way,
        choice: usize,
        target: &dyn Fn(&Way) -> Node,
    ) -> Option<Self> {
        let mut tree = self.clone();
        if way.terminal == Terminal::Present && choice == 1 {
            return Some(tree);
        }
        let mut at = &mut tree;
        at.add(logic, &way.route.root)?;
        for (step, hop) in way.route.hops.iter().enumerate() {
            let is_loose = way.slots[step].is_none();
            let is_same = |(edge, slot, child): &(Edge, Option<u16>, Self)| {
                let is_alike = !logic.conflicts(&child.node, &hop.node)
                    && logic.implies(&child.node, &hop.node.marks());
                *edge == hop.edge
                    && (edge.is_single()
                        || !is_loose && *slot == way.slots[step]
                        || (is_loose || slot.is_none()) && is_alike)
            };
            let index = at.children.iter().position(is_same).unwrap_or_else(|| {
                at.children
                    .push((hop.edge.clone(), way.slots[step], Self::default()));
                at.children.len() - 1
            });
            at = &mut at.children[index].2;
            at.add(logic, &hop.node)?;
        }
        let value = |place, literal| Node::with(Condition::Equals(place, literal));
        match &way.terminal {
            Terminal::Handle => at.add(logic, &target(way))?,
            Terminal::Literals(place, options) => {
                at.add(logic, &value(*place, options[choice].1.clone()))?
            }
            Terminal::Choice(options) => at.add(logic, &options[choice].1)?,
            // This asks for some value there, which may be the literal of another row.
            Terminal::Text(place) | Terminal::Translated(place, _) => {
                at.node.conditions.push(Condition::Typed(*place))
            }
            Terminal::Real(place) | Terminal::Integer(place) | Terminal::Raw(place) => {
                at.node.conditions.push(Condition::Typed(*place))
            }
            Terminal::Measure | Terminal::Present => {}
        }
        Some(tree)
    }

    fn add(&mut self, logic: Logic<'_>, node: &Node) -> Option<()> {
        (!logic.conflicts(&self.node, node)).then(|| logic.merge(&mut self.node, node))
    }

    fn into_node(mut self, logic: Logic<'_>, given: &[&Hop]) -> Node {
        let mut node = Node {
            types: self.node.types,
            conditions: Vec::new(),
        };
        let is_choice = |condition: &Condition| matches!(condition, Condition::Any(_));
        let chosen = Node {
            types: node.types.clone(),
            conditions: self
                .node
                .conditions
                .iter()
                .filter(|condition| !is_choice(condition))
                .cloned()
                .collect(),
        };
        self.node.conditions.retain(|condition| {
            !is_choice(condition) || !logic.implies(&chosen, &Node::with(condition.clone()))
        });
        for condition in self.node.conditions {
            // A condition that a field is there to meet is about that field's instance.
            if let Condition::Via(hop) = &condition
                && (hop.edge.is_single() || given.contains(&hop))
                && let Some((.., child)) = self.children.iter_mut().find(|(edge, _, child)| {
                    *edge == hop.edge && !logic.conflicts(&child.node, &hop.node)
                })
            {
                logic.merge(&mut child.node, &hop.node);
            } else {
                logic.add(&mut node, condition);
            }
        }
        for (edge, _, child) in self.children {
            logic.add(
                &mut node,
                Condition::Via(Hop {
                    edge,
                    node: child.into_node(logic, given),
                }),
            );
        }
        node
    }
}
