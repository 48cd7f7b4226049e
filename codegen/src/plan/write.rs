//! Plans how each way of a field is written, and how the object's own instance is.

use stepmap_schema::{EntityId, Type};

use super::concrete;
use super::count::is_kind;
use super::inherit::possible_types;
use super::make::{Maker, Site, check_stored, without};
use super::model::{Field, Step, Target, Terminal, ValueType, Way, Write};
use crate::resolve::{Condition, Edge, Hop, Logic, Member, Node, WriteDefault, types};
use crate::table::Count;

impl Maker<'_> {
    /// The steps that make the object's instance, apart from what its fields choose.
    pub fn create(&mut self, pattern: &Node, fields: &[Field]) -> Result<Vec<Step>, String> {
        let mut common = pattern.clone();
        let is_kind_field =
            |condition: &Condition| fields.iter().any(|field| chooses(field, condition));
        common
            .conditions
            .retain(|condition| !is_kind_field(condition));
        if fields.iter().any(|field| {
            field
                .ways
                .iter()
                .any(|way| way.rows.is_empty() && matches!(way.terminal, Terminal::Choice(_)))
        }) {
            // The kind completes the entities; each of its cases is planned with all of this.
            return Ok(Vec::new());
        }
        let set = pattern
            .conditions
            .iter()
            .filter_map(literal_place)
            .collect();
        // An abstract entity will do if a field makes it one of its subtypes, whichever way it goes.
        let is_abstract = self.logic.0.check_combination(&common.types).is_err();
        let narrows = |way: &Way| !way.route.root.types.is_empty();
        let subtype = fields
            .iter()
            .find(|field| is_abstract && field.ways.iter().all(narrows))
            .map(|field| field.ways[0].route.root.clone());
        let made = self.instance(
            &common,
            &subtype.unwrap_or_default(),
            &Site {
                set,
                ..Site::default()
            },
        )?;
        Ok(made.beyond(self.logic, &[]))
    }

    /// The write plan for one way; `path` has its instances in the tree.
    pub fn write(
        &mut self,
        pattern: &Node,
        field: &Field,
        index: usize,
        path: &[usize],
    ) -> Result<(Write, Option<(usize, crate::resolve::Place)>), String> {
        let (logic, way) = (self.logic, &field.ways[index]);
        let route = &way.route;
        let mut write = Write {
            variant: Some(way.variant),
            guard: Node::default(),
            accepts: None,
            completes: Vec::new(),
            rivals: Vec::new(),
            steps: Vec::new(),
        };
        let mut hops = route.hops.clone();
        hops.last_mut()
            .into_iter()
            .for_each(|last| last.node.clone_from(&way.known_end));
        if logic.conflicts(pattern, &logic.chain(&hops)) {
            return Err(
                "the path contradicts a condition of the object or of its supertypes".to_owned(),
            );
        }
        if way.is_handle() {
            self.accept(field, index, &mut write);
        }
        if way.is_identity() {
            write.steps.push(Step::Adopt);
            return Ok((write, None));
        }
        let mut holder = logic.both(pattern, &route.root);
        if is_kind(logic, pattern, &route.root) {
            write.guard = route.root.clone();
        } else if !route.root.is_empty() {
            let mut root = route.root.clone();
            pattern
                .types
                .iter()
                .for_each(|&entity| logic.add_type(&mut root, entity));
            write.steps = self
                .instance(&root, pattern, &Site::default())?
                .beyond(logic, &pattern.types);
        }
        let mut first = 0;
        if let Some((depth, from)) = &way.borrowed {
            write
                .steps
                .push(Step::Borrow(route.hops[..*depth].to_vec(), from.clone()));
            (first, holder) = (*depth, route.node(*depth).clone());
        }
        let mut last = route.hops.len();
        if let Some((depth, from)) = &way.lent {
            write.steps.push(Step::Retarget(
                route.reversed(*depth, last).unwrap_or_default(),
                from.clone(),
            ));
            last = *depth;
        }
        if let Some(referrer) = route
            .hops
            .get(first)
            .and_then(|hop| concrete::referrer_by(logic, &hop.edge, &hop.node))
        {
            if way.borrowed.is_some() {
                concrete::check_given(logic, &holder, &referrer)?;
            } else if !concrete::admits(logic, &possible_types(&holder), &referrer.0) {
                return Err(concrete::not_admitted(
                    logic,
                    &possible_types(&holder),
                    &referrer,
                ));
            }
        }
        let mut position = None;
        for step in first..last {
            let hop = self.unroll(&route.hops[step], &mut holder, path[step], &mut write.steps)?;
            if step + 1 == last && way.is_handle() {
                write.steps.push(self.link(pattern, way, &hop, &holder)?);
                break;
            }
            let mut site = Site {
                at: path[step + 1],
                ..Site::default()
            };
            site.referrers.extend(
                route
                    .hops
                    .get(step + 1)
                    .and_then(|next| concrete::referrer_by(logic, &next.edge, &next.node)),
            );
            self.enter(&hop.edge, &holder, &mut site)?;
            let context = self.tree.instances[site.at].node.clone();
            let mut node = hop.node.clone();
            if step + 1 == last {
                let is_value = |condition: &Condition| matches!(condition, Condition::Typed(place) if Some(*place) == way.terminal.place());
                node.conditions.retain(|condition| !is_value(condition));
            }
            let holes = self.holes.len();
            let made = match (&way.terminal, step + 1 == last) {
                (Terminal::Choice(_), true) => super::make::Made {
                    entities: node.types.clone(),
                    steps: Vec::new(),
                },
                _ => self.instance(&node, &context, &site)?,
            };
            holder = logic.both(
                &context,
                &Node {
                    types: made.entities.clone(),
                    conditions: Vec::new(),
                },
            );
            write
                .steps
                .extend(made.reached_by(&hop.edge, way.slots[step]));
            if field.count == Count::List
                && way.fan_out() == Some(step)
                && let Some(place) = self.take_position(holes, site.at)
            {
                write.steps.push(Step::Number(place));
                position = Some((step + 1, place));
            }
        }
        if let Some(place) = way.terminal.place() {
            check_stored(logic, &holder.types, place.attribute)?;
        }
        match &way.terminal {
            Terminal::Handle | Terminal::Present => {}
            Terminal::Choice(options) => {
                let base = if route.hops.is_empty() {
                    without_choice(pattern, field)
                } else {
                    route.end().clone()
                };
                let site = Site {
                    at: path[last],
                    ..Site::default()
                };
                let planned: Vec<_> = options
                    .iter()
                    .map(|(_, node)| {
                        self.instance(&logic.both(&base, node), &Node::default(), &site)
                    })
                    .collect();
                if planned.iter().all(Result::is_err) {
                    return Err(planned
                        .into_iter()
                        .find_map(Result::err)
                        .unwrap_or_default());
                }
                let known = if route.hops.is_empty() {
                    &[]
                } else {
                    &base.types[..]
                };
                let steps = planned.into_iter().map(|made| {
                    made.map_or_else(
                        |reason| vec![Step::Refuse(reason)],
                        |made| made.beyond(logic, known),
                    )
                });
                write.steps.push(Step::Choose(
                    options
                        .iter()
                        .map(|(chosen, _)| chosen.clone())
                        .zip(steps)
                        .collect(),
                ));
            }
            terminal => write.steps.push(Step::Put(terminal.clone())),
        }
        Ok((write, position))
    }

    /// Tells a site how it is joined to the instance before it.
    fn enter(&self, edge: &Edge, holder: &Node, site: &mut Site) -> Result<(), String> {
        match edge {
            Edge::Forward(place) => {
                check_stored(self.logic, &holder.types, place.attribute)?;
                site.referrers
                    .push(concrete::referrer(self.logic, holder, *place));
            }
            _ => site.set.extend(edge.place().map(|place| place.attribute)),
        }
        Ok(())
    }

    /// Writes a tree as one level, up to its last hop. Any other hop is its own last.
    fn unroll(
        &mut self,
        hop: &Hop,
        holder: &mut Node,
        at: usize,
        steps: &mut Vec<Step>,
    ) -> Result<Hop, String> {
        let Edge::Tree(hops) = &hop.edge else {
            return Ok(hop.clone());
        };
        if hops.iter().any(|hop| hop.edge.place().is_none()) {
            return Err("a tree within a tree has no one form to write".to_owned());
        }
        for pair in hops.windows(2) {
            let mut site = Site {
                at,
                is_condition: true,
                ..Site::default()
            };
            site.set
                .extend(pair[1].edge.place().map(|place| place.attribute));
            self.enter(&pair[0].edge, holder, &mut site)?;
            steps.extend(
                self.instance(&pair[0].node, &Node::default(), &site)?
                    .reached_by(&pair[0].edge, None),
            );
            holder.clone_from(&pair[0].node);
        }
        let last = &hops[hops.len() - 1];
        Ok(Hop {
            edge: last.edge.clone(),
            node: self.logic.both(&last.node, &hop.node),
        })
    }

    /// In a list, the one number that a member's own instance lacks is its position.
    fn take_position(&mut self, from: usize, at: usize) -> Option<crate::resolve::Place> {
        let schema = self.logic.0;
        let is_number = |index: &usize| {
            let hole = &self.holes[*index];
            let ty = schema.underlying(schema.attribute(hole.attribute).ty());
            hole.at == at
                && !hole.is_in_condition
                && matches!(ty, Type::Integer | Type::Number | Type::Real)
        };
        let numbers: Vec<usize> = (from..self.holes.len()).filter(is_number).collect();
        let [index] = numbers[..] else { return None };
        Some(crate::resolve::Place::whole(
            self.holes.remove(index).attribute,
        ))
    }

    fn accept(&self, field: &Field, index: usize, write: &mut Write) {
        let way = &field.ways[index];
        write.accepts = Some((way.route.end().clone(), way.table.clone()));
        let is_rival = |&other: &usize| {
            let other = &field.ways[other];
            other.variant != way.variant
                && other.is_handle()
                && other.has_walk_of(way)
                && !self.logic.conflicts(&other.known_end, &way.known_end)
        };
        write.rivals = (0..index).filter(is_rival).collect();
        let has_no_table = !matches!(
            field.variants[way.variant].ty,
            ValueType::Handle(Target::Object(_))
        );
        if has_no_table
            && !way.is_identity()
            && field
                .ways
                .iter()
                .filter(|other| other.variant == way.variant)
                .count()
                == 1
        {
            let text = |condition: &Condition| match condition {
                Condition::Equals(place, literal @ crate::resolve::Literal::Text(_))
                    if place.member == Member::Whole =>
                {
                    Some((*place, literal.clone()))
                }
                _ => None,
            };
            write.completes = way.route.end().conditions.iter().filter_map(text).collect();
        }
    }

    fn link(&self, pattern: &Node, way: &Way, hop: &Hop, holder: &Node) -> Result<Step, String> {
        let logic = self.logic;
        match hop.edge {
            Edge::Forward(place) => {
                check_stored(logic, &holder.types, place.attribute)?;
                concrete::check_given(logic, &hop.node, &concrete::referrer(logic, holder, place))?;
            }
            Edge::Backward(place) | Edge::Backing(place) if place.member != Member::Each => {
                check_stored(logic, &hop.node.types, place.attribute)?;
                let depth = way
                    .lent
                    .as_ref()
                    .map_or(way.route.hops.len(), |(depth, _)| *depth);
                let mut back = way
                    .route
                    .reversed(0, depth)
                    .ok_or("a target that refers to a tree has no one owner")?;
                back.last_mut()
                    .into_iter()
                    .for_each(|root| logic.merge(&mut root.node, pattern));
                let declared = types::declared_node(
                    logic.0,
                    &types::place_type(logic.0, &hop.node.types, place),
                );
                if depth == 1
                    && super::count::is_mandatory(logic, &hop.node, place)
                    && logic.implies(&declared, pattern)
                {
                    let attribute = types::attribute_name(logic.0, place.attribute);
                    return Err(format!(
                        "every target refers to such an object already, by `{attribute}`; set it there"
                    ));
                }
                return Ok(Step::Claim(place, logic.chain(&back)));
            }
            _ => {}
        }
        Ok(Step::Link(hop.edge.clone()))
    }

    /// The steps of a write default. Each applies only where the rows have left room for it.
    pub fn default(&mut self, default: &WriteDefault) -> Result<(EntityId, Vec<Step>), String> {
        let (logic, holes) = (self.logic, self.holes.len());
        let site = Site {
            is_condition: true,
            is_default: true,
            ..Site::default()
        };
        let made = self.instance(&default.node, &Node::default(), &site)?;
        let own: Vec<_> = logic
            .0
            .slots(&default.node.types)
            .iter()
            .map(|slot| slot.attribute)
            .collect();
        let lacking = self
            .holes
            .drain(holes..)
            .find(|hole| !own.contains(&hole.attribute) || !hole.asked.is_empty());
        if let Some(hole) = lacking {
            return Err(format!(
                "it gives no whole value for `{}`",
                types::attribute_name(logic.0, hole.attribute)
            ));
        }
        let guarded = |step: Step| {
            let place = match &step {
                Step::Set(place, _) | Step::Constant(place, ..) => Some(*place),
                Step::Ensure(_, steps) => match steps.first() {
                    Some(Step::Go(Edge::Forward(place), ..)) => Some(*place),
                    _ => None,
                },
                _ => None,
            };
            place.map_or(step.clone(), |place| Step::IfUnset(place, vec![step]))
        };
        Ok((
            default.entity,
            made.beyond(logic, &[default.entity])
                .into_iter()
                .map(guarded)
                .collect(),
        ))
    }
}

fn literal_place(condition: &Condition) -> Option<stepmap_schema::AttributeId> {
    super::value::literal_choices(&Node::with(condition.clone()))
        .next()
        .map(|(place, _)| place.attribute)
}

/// Whether a field's value is this choice of the object's own row.
pub fn chooses(field: &Field, condition: &Condition) -> bool {
    let Condition::Any(alternatives) = condition else {
        return false;
    };
    field
        .ways
        .iter()
        .filter(|way| way.route.hops.is_empty())
        .any(|way| match &way.terminal {
            Terminal::Literals(place, _) => literal_place(condition) == Some(place.attribute),
            Terminal::Choice(options) => alternatives
                .iter()
                .all(|alternative| options.iter().any(|(_, node)| *node == alternative.node)),
            _ => false,
        })
}

fn without_choice(pattern: &Node, field: &Field) -> Node {
    let chosen = pattern
        .conditions
        .iter()
        .find(|condition| chooses(field, condition));
    chosen.map_or_else(|| pattern.clone(), |condition| without(pattern, condition))
}

/// Puts writes for particular kinds before the general one, and those that change the root last.
pub fn order(logic: Logic<'_>, writes: &mut Vec<Write>) {
    writes.sort_by_key(|write| {
        matches!(
            write.steps.first(),
            Some(Step::Is(_) | Step::Set(..) | Step::Ensure(..))
        )
    });
    logic.sort_specific_first(writes, |write| &write.guard);
}
