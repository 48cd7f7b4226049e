//! Plans the steps that make a new instance like a node, and finds what the caller must add.

use stepmap_schema::{AttributeId, EntityId, Named, Order, Type};

use super::concrete::{self, Referrer};
use super::model::Step;
use super::sharing::Tree;
use crate::resolve::{Alternative, Condition, Edge, Hop, Logic, Node, Place, WriteDefault, types};

/// A mandatory attribute that nothing in the tables gives a value.
#[derive(Clone, Debug, PartialEq)]
pub struct Hole {
    pub attribute: AttributeId,
    /// The entities of the instance that has it.
    pub holder: Vec<EntityId>,
    /// The instance in the tree that has it, or whose condition's instance has it.
    pub at: usize,
    /// Whether it is in a condition's instance.
    pub is_in_condition: bool,
    /// What a condition asks of its value.
    pub asked: Node,
}

/// Plans instances for one object.
pub struct Maker<'a> {
    pub logic: Logic<'a>,
    pub tree: &'a Tree,
    pub defaults: &'a [&'a WriteDefault],
    pub holes: Vec<Hole>,
    /// The conditions that are checked and not made true.
    pub given: Vec<Hop>,
    /// Whether a field may read an instance that was made for a condition or by default.
    pub is_seen: bool,
}

/// Where a new instance stands.
#[derive(Clone, Default)]
pub struct Site {
    /// The instance in the tree that it is, or that it hangs from.
    pub at: usize,
    /// Whether it only serves a condition, and so is not in the tree.
    pub is_condition: bool,
    /// Whether it serves a default, whose neighbours are all shared.
    pub is_default: bool,
    /// The attributes that will refer to it.
    pub referrers: Vec<Referrer>,
    /// Its attributes that the steps around it set.
    pub set: Vec<AttributeId>,
}

/// A planned instance.
pub struct Made {
    /// Its entities, without those of a choice that is made later.
    pub entities: Vec<EntityId>,
    /// What to do once it exists.
    pub steps: Vec<Step>,
}

impl Made {
    /// The step that reaches the instance, and then its own steps.
    pub fn reached_by(self, edge: &Edge, slot: Option<u16>) -> Vec<Step> {
        let go = self
            .entities
            .first()
            .map(|&entity| Step::Go(edge.clone(), entity, slot));
        go.into_iter()
            .chain(self.entities.iter().skip(1).map(|&entity| Step::Is(entity)))
            .chain(self.steps)
            .collect()
    }

    /// The steps for an instance that is `known` already.
    pub fn beyond(self, logic: Logic<'_>, known: &[EntityId]) -> Vec<Step> {
        self.entities
            .into_iter()
            .filter(|&entity| !logic.is_a(known, entity))
            .map(Step::Is)
            .chain(self.steps)
            .collect()
    }
}

impl<'a> Maker<'a> {
    pub fn new(logic: Logic<'a>, tree: &'a Tree, defaults: &'a [&'a WriteDefault]) -> Self {
        Self {
            logic,
            tree,
            defaults,
            holes: Vec::new(),
            given: Vec::new(),
            is_seen: false,
        }
    }

    /// Plans an instance like `node`, which is like `context` too by other steps.
    pub fn instance(&mut self, node: &Node, context: &Node, site: &Site) -> Result<Made, String> {
        let logic = self.logic;
        let mut whole = logic.both(node, context);
        let mut referrers = site.referrers.clone();
        referrers.extend(concrete::referrers_in(logic, node));
        let mut steps = Vec::new();
        let mut chosen = Node::default();
        for condition in &node.conditions {
            if let Condition::Any(alternatives) = condition {
                let (alternative, made) =
                    self.first_possible(alternatives, &without(&whole, condition), site)?;
                whole = logic.both(&without(&whole, condition), alternative);
                logic.merge(
                    &mut chosen,
                    &Node {
                        types: made.entities.clone(),
                        conditions: Vec::new(),
                    },
                );
                steps.push(Step::Ensure(
                    Node::with(condition.clone()),
                    made.beyond(logic, &node.types),
                ));
            }
        }
        logic.merge(&mut whole, &chosen);
        if logic.0.check_combination(&whole.types).is_err() {
            // A choice that other steps make may be what gives an abstract entity its subtype.
            let subtypes = context
                .conditions
                .iter()
                .filter_map(|condition| match condition {
                    Condition::Any(alternatives) => alternatives
                        .iter()
                        .find(|alternative| !logic.conflicts(node, &alternative.node)),
                    _ => None,
                });
            subtypes
                .flat_map(|alternative| &alternative.node.types)
                .for_each(|&entity| logic.add_type(&mut whole, entity));
        }
        let leaves = concrete::entities(logic, &whole.types, &referrers)?;
        let mut own = Node {
            types: node.types.clone(),
            conditions: Vec::new(),
        };
        let is_needed =
            |entity: &&EntityId| !logic.is_a(&whole.types, **entity) || node.types.is_empty();
        leaves
            .iter()
            .filter(is_needed)
            .for_each(|&entity| logic.add_type(&mut own, entity));
        whole.types.clone_from(&leaves);
        for condition in &node.conditions {
            match condition {
                Condition::Equals(place, literal) => {
                    check_stored(logic, &leaves, place.attribute)?;
                    steps.insert(0, Step::Set(*place, literal.clone()));
                }
                Condition::Via(hop) => steps.push(self.neighbour(hop, &whole, site)?),
                Condition::Any(_) => {}
                Condition::Exactly(_) | Condition::Typed(_) | Condition::Not(_) => {
                    steps.push(Step::Require(Node::with(condition.clone())))
                }
            }
        }
        if !context.conditions.iter().any(|condition| {
            matches!(condition, Condition::Any(_)) && !node.conditions.contains(condition)
        }) {
            self.find_holes(&whole, site);
        }
        Ok(Made {
            entities: own.types,
            steps,
        })
    }

    fn first_possible<'n>(
        &mut self,
        alternatives: &'n [Alternative],
        context: &Node,
        site: &Site,
    ) -> Result<(&'n Node, Made), String> {
        let logic = self.logic;
        // An alternative that admits only integers is a last resort, since the value may be a real.
        let is_narrow = |alternative: &&Alternative| {
            let leaves = logic.both(context, &alternative.node).types;
            let is_integer = |leaves: &[EntityId], attribute| {
                *logic
                    .0
                    .underlying(&types::value_type(logic.0, leaves, attribute))
                    == Type::Integer
            };
            self.tree.instances[site.at]
                .values
                .iter()
                .any(|(attribute, _)| {
                    is_integer(&leaves, *attribute) && !is_integer(&context.types, *attribute)
                })
        };
        let mut ordered: Vec<&Alternative> = alternatives
            .iter()
            .filter(|alternative| !logic.conflicts(context, &alternative.node))
            .collect();
        ordered.order_by_key(is_narrow);
        let mut reason =
            "the alternatives of one of its steps contradict its other conditions".to_owned();
        for alternative in ordered {
            let holes = self.holes.len();
            let mut node = alternative.node.clone();
            context
                .types
                .iter()
                .for_each(|&entity| logic.add_type(&mut node, entity));
            match self.instance(&node, context, site) {
                Ok(made) => return Ok((&alternative.node, made)),
                Err(cause) => reason = cause,
            }
            self.holes.truncate(holes);
        }
        Err(reason)
    }

    /// The step that sees to a condition on a neighbour of an instance like `holder`.
    fn neighbour(&mut self, hop: &Hop, holder: &Node, site: &Site) -> Result<Step, String> {
        let logic = self.logic;
        let test = Node::with(Condition::Via(hop.clone()));
        if let Edge::Tree(hops) = &hop.edge {
            let mut once = hops.clone();
            once.last_mut()
                .into_iter()
                .for_each(|last| logic.merge(&mut last.node, &hop.node));
            let made = self.instance(&logic.chain(&once), holder, site)?;
            return Ok(Step::Ensure(test, made.steps));
        }
        let child = self
            .tree
            .child(site.at, &hop.edge)
            .filter(|_| !site.is_condition);
        let is_written =
            !site.is_condition && logic.implies(&self.tree.written(logic, site.at), &test);
        // A field would take what is made here for its target, so that field has to give it.
        let is_target = |&other: &usize| {
            let other = &self.tree.instances[other];
            other.is_given
                && other.edge.as_ref() == Some(&hop.edge)
                && logic.implies(&hop.node, &other.node)
        };
        let is_written = is_written
            || !site.is_condition && self.tree.instances[site.at].children.iter().any(is_target);
        if child.map_or(is_written, |child| self.tree.instances[child].is_given) {
            self.given.push(hop.clone());
            return Ok(Step::Require(test));
        }
        let siblings = &self.tree.instances[site.at].children;
        let is_alike = |&other: &usize| {
            self.tree.instances[other].edge.as_ref() == Some(&hop.edge)
                && !logic.conflicts(&self.tree.instances[other].node, &hop.node)
        };
        self.is_seen |= !site.is_condition && siblings.iter().any(is_alike);
        let mut next = Site {
            at: child.unwrap_or(site.at),
            is_condition: child.is_none(),
            is_default: site.is_default,
            ..Site::default()
        };
        let forward = match hop.edge {
            Edge::Forward(place) => Some(place),
            _ => None,
        };
        match forward {
            Some(place) => {
                check_stored(logic, &holder.types, place.attribute)?;
                next.referrers
                    .push(concrete::referrer(logic, holder, place));
            }
            None => next
                .set
                .extend(hop.edge.place().map(|place| place.attribute)),
        }
        let context = child
            .map(|child| self.tree.instances[child].node.clone())
            .unwrap_or_default();
        let (holes, given) = (self.holes.len(), self.given.len());
        let made = self.instance(&hop.node, &context, &next);
        let Some(place) = forward.filter(|_| child.is_none()) else {
            return Ok(Step::Ensure(test, made?.reached_by(&hop.edge, None)));
        };
        match made {
            Ok(made) if self.holes.len() == holes => Ok(match made.entities.first() {
                Some(&entity)
                    if (site.is_default || hop.node.has_literal()) && only_refers(&hop.node) =>
                {
                    let mut node = hop.node.clone();
                    logic.add_type(&mut node, entity);
                    Step::Constant(place, entity, node, made.beyond(logic, &[entity]))
                }
                _ => Step::Ensure(test, made.reached_by(&hop.edge, None)),
            }),
            // What cannot be made from nothing is the caller's to give, as a whole.
            _ => {
                concrete::check_given(logic, &hop.node, &next.referrers[0])?;
                self.holes.truncate(holes);
                self.given.truncate(given);
                self.given.push(hop.clone());
                self.add_hole(place.attribute, &holder.types, site, hop.node.clone());
                Ok(Step::Require(test))
            }
        }
    }

    fn add_hole(&mut self, attribute: AttributeId, holder: &[EntityId], site: &Site, asked: Node) {
        let hole = Hole {
            attribute,
            holder: holder.to_vec(),
            at: site.at,
            is_in_condition: site.is_condition,
            asked,
        };
        if !self.holes.contains(&hole) {
            self.holes.push(hole);
        }
    }

    fn find_holes(&mut self, node: &Node, site: &Site) {
        let (logic, schema) = (self.logic, self.logic.0);
        let mut node = node.clone();
        let applying: Vec<&&WriteDefault> = self
            .defaults
            .iter()
            .filter(|default| logic.is_a(&node.types, default.entity))
            .collect();
        applying
            .iter()
            .for_each(|default| logic.merge(&mut node, &default.node));
        let mut set = site.set.clone();
        mentioned(&node, &mut set);
        let own = &self.tree.instances[site.at];
        if !site.is_condition {
            let forward = |&child: &usize| match &self.tree.instances[child].edge {
                Some(Edge::Forward(place)) => Some(place.attribute),
                Some(Edge::Tree(hops)) => hops[0].edge.place().map(|place| place.attribute),
                _ => None,
            };
            set.extend(own.children.iter().filter_map(forward));
            set.extend(own.values.iter().map(|(attribute, _)| *attribute));
            set.extend(
                own.edge
                    .as_ref()
                    .filter(|edge| !matches!(edge, Edge::Forward(_)))
                    .and_then(Edge::place)
                    .map(|place| place.attribute),
            );
        }
        for slot in schema
            .slots(&node.types)
            .into_iter()
            .filter(|slot| !slot.optional && !slot.derived)
        {
            let has_default = match schema.underlying(&slot.types[0]) {
                Type::String => true,
                Type::Named(Named::Entity(entity)) => schema.is_all_text(*entity),
                Type::Aggregate(aggregate) => aggregate.lower == 0,
                _ => false,
            };
            if !has_default && !set.contains(&slot.attribute) {
                self.add_hole(slot.attribute, &node.types, site, Node::default());
            } else if has_default && !site.is_condition {
                let edge = Edge::Forward(Place::whole(slot.attribute));
                let default = types::declared_node(schema, &slot.types[0]);
                let child = self
                    .tree
                    .child(site.at, &edge)
                    .map(|child| &self.tree.instances[child]);
                self.is_seen |= child.is_some_and(|child| {
                    logic.implies(&default, &child.node) && child.users != own.users
                });
            }
        }
    }
}

/// Fails if the schema computes this attribute in an instance of `leaves`.
pub fn check_stored(
    logic: Logic<'_>,
    leaves: &[EntityId],
    attribute: AttributeId,
) -> Result<(), String> {
    if logic.is_a(leaves, logic.0.attribute(attribute).owner())
        && logic.0.slot(leaves, attribute).derived
    {
        let (attribute, entities) = (
            types::attribute_name(logic.0, attribute),
            types::entity_names(logic.0, leaves),
        );
        return Err(format!(
            "`{attribute}` is derived in {entities}, so it cannot be set"
        ));
    }
    Ok(())
}

pub fn without(node: &Node, condition: &Condition) -> Node {
    Node {
        types: node.types.clone(),
        conditions: node
            .conditions
            .iter()
            .filter(|other| *other != condition)
            .cloned()
            .collect(),
    }
}

/// Whether nothing has to refer to the instance, so that one can serve everybody.
fn only_refers(node: &Node) -> bool {
    node.conditions.iter().all(|condition| match condition {
        Condition::Via(hop) => matches!(hop.edge, Edge::Forward(_)) && only_refers(&hop.node),
        Condition::Any(alternatives) => alternatives
            .iter()
            .all(|alternative| only_refers(&alternative.node)),
        _ => true,
    })
}

/// Collects the attributes to which the conditions of a node give a value.
fn mentioned(node: &Node, set: &mut Vec<AttributeId>) {
    for condition in &node.conditions {
        match condition {
            Condition::Equals(place, _)
            | Condition::Via(Hop {
                edge: Edge::Forward(place),
                ..
            }) => set.push(place.attribute),
            _ => {}
        }
    }
}
