//! Merges the ways of one object into the tree of instances that a write makes.
//!
//! Two ways share an instance if they reach it alike, say the same of it, and do not go on through
//! one single-valued attribute to different ends. A set fans out at its last step that can hold it.

use stepmap_schema::AttributeId;

use super::meeting::tests;
use super::model::{Field, Terminal, Way};
use super::value::measure_entity;
use crate::resolve::{Condition, Edge, Hop, Logic, Node};

/// The instances of one object; the first is its own.
pub struct Tree {
    pub instances: Vec<Instance>,
    /// For each field and way that can be written, the instance at each depth.
    pub paths: Vec<Vec<Vec<usize>>>,
}

#[derive(Clone, Default)]
pub struct Instance {
    /// All that its ways ask of it.
    pub node: Node,
    /// How it is reached from its parent.
    pub edge: Option<Edge>,
    pub children: Vec<usize>,
    /// The attributes in which fields store values, and those fields.
    pub values: Vec<(AttributeId, usize)>,
    /// The fields whose ways pass it.
    pub users: Vec<usize>,
    /// Whether the caller gives it, as a target or through another field.
    pub is_given: bool,
    /// Whether each value of a set has one of its own.
    pub is_fresh: bool,
    /// Whether one way keeps it to itself.
    is_private: bool,
}

impl Instance {
    /// The instance that a way of the field at `index` has at `depth`, if it shares none.
    fn needed_by(fields: &[Field], index: usize, way: &Way, depth: usize) -> Self {
        let (field, hops) = (&fields[index], &way.route.hops);
        let edge = &hops[depth - 1].edge;
        let fan_out = way.fan_out().filter(|_| field.is_many());
        let is_borrowed = way
            .borrowed
            .as_ref()
            .is_some_and(|(borrowed, _)| depth <= *borrowed);
        // A value that can always go into the object's own instance is only read from elsewhere.
        let is_only_read = field.ways.iter().any(|other| {
            let is_own_attribute = other.route.hops.is_empty() && !other.is_handle();
            is_own_attribute && other.variant == way.variant && other.route.root.marks().is_empty()
        });
        // An assignment that holds the targets itself holds those of one case only.
        let holds_one_case = field.ways.len() > 1
            && way.is_handle()
            && fan_out == Some(depth)
            && depth + 1 == hops.len()
            && matches!(edge, Edge::Backward(_))
            && !is_passed_by_another(fields, index, &hops[..depth]);
        Self {
            edge: Some(edge.clone()),
            is_given: is_borrowed || depth >= way.first_given_depth(),
            is_fresh: fan_out.is_some_and(|first| depth > first),
            is_private: is_only_read || holds_one_case,
            ..Self::default()
        }
    }

    fn is_apart(&self) -> bool {
        self.is_fresh || self.is_private
    }
}

impl Tree {
    pub fn new(logic: Logic<'_>, pattern: &Node, fields: &[Field]) -> Self {
        let mut node = pattern.clone();
        for condition in &pattern.conditions {
            // Where the cases differ only in one neighbour, the choice is about that neighbour.
            if let Condition::Any(alternatives) = condition {
                logic.merge(&mut node, &logic.any_of(alternatives));
            }
        }
        let root = Instance {
            node,
            ..Instance::default()
        };
        let mut tree = Self {
            instances: vec![root],
            paths: Vec::new(),
        };
        for (index, field) in fields.iter().enumerate() {
            let paths = field
                .ways
                .iter()
                .map(|way| tree.insert(logic, fields, index, way))
                .collect();
            tree.paths.push(paths);
        }
        tree.lift_conditions(logic);
        tree
    }

    /// Adds a way of the field at `index`, and returns its instance at each depth.
    fn insert(
        &mut self,
        logic: Logic<'_>,
        fields: &[Field],
        index: usize,
        way: &Way,
    ) -> Vec<usize> {
        if way.obstacle.is_some() {
            return Vec::new();
        }
        let mut path = vec![0];
        for (step, hop) in way.route.hops.iter().enumerate() {
            let (parent, depth) = (path[step], step + 1);
            let new = Instance::needed_by(fields, index, way, depth);
            let can_join = |&child: &usize| {
                let other = &self.instances[child];
                let fits = if hop.edge.is_single() {
                    !logic.conflicts(&other.node, &hop.node) && new.is_fresh == other.is_fresh
                } else {
                    !new.is_apart()
                        && !other.is_apart()
                        && self.can_share(logic, fields, child, index, way, depth)
                };
                other.edge == new.edge && other.is_given == new.is_given && fits
            };
            let known = self.instances[parent]
                .children
                .iter()
                .copied()
                .find(can_join);
            let child = known.unwrap_or_else(|| self.add_child(parent, new));
            logic.merge(&mut self.instances[child].node, &hop.node);
            path.push(child);
        }
        for &instance in &path {
            if !self.instances[instance].users.contains(&index) {
                self.instances[instance].users.push(index);
            }
        }
        let values = stored_attributes(logic, way)
            .into_iter()
            .map(|attribute| (attribute, index));
        self.instances[path[way.route.hops.len()]]
            .values
            .extend(values);
        path
    }

    fn add_child(&mut self, parent: usize, instance: Instance) -> usize {
        let child = self.instances.len();
        self.instances.push(instance);
        self.instances[parent].children.push(child);
        child
    }

    /// Whether the instance at `depth` of `way` can be `instance`, as far as single steps lead on.
    fn can_share(
        &self,
        logic: Logic<'_>,
        fields: &[Field],
        instance: usize,
        field: usize,
        way: &Way,
        depth: usize,
    ) -> bool {
        let other = &self.instances[instance];
        let (own, theirs) = (way.route.node(depth).marks(), other.node.marks());
        let rest = &way.route.hops[depth..];
        let is_alternative = other.users == [field];
        if depth == way.route.hops.len() && way.is_handle() || other.is_given {
            return other.is_given
                && (is_alternative
                    || own == theirs
                        && (rest.is_empty() && way.is_handle() || way.borrowed.is_some()));
        }
        let values = if rest.is_empty() {
            stored_attributes(logic, way)
        } else {
            Vec::new()
        };
        let is_taken = |attribute: &AttributeId| {
            other
                .values
                .iter()
                .any(|(stored, user)| stored == attribute && *user != field)
        };
        let is_other_enumeration = |(_, user): &(AttributeId, usize)| {
            fields[*user]
                .ways
                .iter()
                .any(|other| excludes_literals(way, other))
        };
        if rest.is_empty() && other.values.iter().any(is_other_enumeration) {
            return false;
        }
        if own != theirs {
            // The less specific way would read both instances anyway, unless it goes on to a third.
            let stays_near = rest.iter().all(|hop| hop.edge.is_single());
            let absorbs = logic.implies(&theirs, &own) && stays_near
                || logic.implies(&own, &theirs) && self.stays_near(instance);
            let is_tested = |node: &Node, attribute: AttributeId| {
                node.conditions
                    .iter()
                    .any(|condition| tests(condition, attribute))
            };
            let clashes = values
                .iter()
                .any(|attribute| is_taken(attribute) || is_tested(&theirs, *attribute))
                || other
                    .values
                    .iter()
                    .any(|(attribute, _)| is_tested(&own, *attribute));
            if !absorbs || clashes {
                return false;
            }
        }
        if logic.conflicts(&other.node, way.route.node(depth)) {
            return false;
        }
        let Some(next) = rest.first().filter(|next| next.edge.is_single()) else {
            return true;
        };
        let mut same_edge = other
            .children
            .iter()
            .filter(|&&child| self.instances[child].edge.as_ref() == Some(&next.edge));
        is_alternative
            || same_edge.all(|&child| self.can_share(logic, fields, child, field, way, depth + 1))
    }

    fn stays_near(&self, instance: usize) -> bool {
        let is_single = |&child: &usize| {
            self.instances[child]
                .edge
                .as_ref()
                .is_some_and(Edge::is_single)
                && self.stays_near(child)
        };
        self.instances[instance].children.iter().all(is_single)
    }

    /// The child that a single step leads to; of two, the one that the object makes itself.
    pub fn child(&self, instance: usize, edge: &Edge) -> Option<usize> {
        let leads_there = |&child: &usize| self.instances[child].edge.as_ref() == Some(edge);
        self.instances[instance]
            .children
            .iter()
            .copied()
            .filter(leads_there)
            .min_by_key(|&child| self.instances[child].is_given)
            .filter(|_| edge.is_single())
    }

    /// Moves each condition on a single neighbour to that neighbour, where a way passes it.
    fn lift_conditions(&mut self, logic: Logic<'_>) {
        for index in 0..self.instances.len() {
            for condition in self.instances[index].node.conditions.clone() {
                if let Condition::Via(hop) = condition
                    && let Some(child) = self.child(index, &hop.edge)
                {
                    logic.merge(&mut self.instances[child].node, &hop.node);
                }
            }
        }
    }

    /// What is known of an instance once the fields that pass it are written.
    pub fn written(&self, logic: Logic<'_>, instance: usize) -> Node {
        let own = &self.instances[instance];
        let mut node = own.node.clone();
        node.conditions
            .retain(|condition| !matches!(condition, Condition::Via(_)));
        for &child in &own.children {
            let other = &self.instances[child];
            let next = logic.both(&other.node, &self.written(logic, child));
            node.conditions.extend(
                other
                    .edge
                    .clone()
                    .map(|edge| Condition::Via(Hop { edge, node: next })),
            );
        }
        node
    }
}

/// Whether another field goes along the same hops.
fn is_passed_by_another(fields: &[Field], field: usize, hops: &[Hop]) -> bool {
    let mut others = fields
        .iter()
        .enumerate()
        .filter(|(other, _)| *other != field)
        .flat_map(|(_, other)| &other.ways);
    let is_alike = |(own, theirs): (&Hop, &Hop)| {
        own.edge == theirs.edge && own.node.marks() == theirs.node.marks()
    };
    others.any(|other| {
        other.route.hops.len() >= hops.len() && hops.iter().zip(&other.route.hops).all(is_alike)
    })
}

/// The attributes of its last instance that a way stores its value in.
fn stored_attributes(logic: Logic<'_>, way: &Way) -> Vec<AttributeId> {
    match (&way.terminal, measure_entity(logic.0)) {
        (Terminal::Measure, Some(measure)) => logic
            .0
            .slots(&[measure])
            .iter()
            .map(|slot| slot.attribute)
            .collect(),
        (terminal, _) => terminal
            .place()
            .map(|place| place.attribute)
            .into_iter()
            .collect(),
    }
}

/// Whether both ways store literals in one attribute, and have none in common.
fn excludes_literals(way: &Way, other: &Way) -> bool {
    let (Terminal::Literals(place, own), Terminal::Literals(other_place, theirs)) =
        (&way.terminal, &other.terminal)
    else {
        return false;
    };
    place == other_place
        && own
            .iter()
            .all(|(_, literal)| theirs.iter().all(|(_, other)| other != literal))
}
