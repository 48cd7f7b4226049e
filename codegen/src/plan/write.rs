//! Plans how one way of a field is written: the steps from the object's instance to the value.

use std::ops::Range;

use stepmap_schema::{EntityId, Type};

use super::concrete;
use super::count::is_kind;
use super::create::without_choice;
use super::inherit::possible_types;
use super::make::{Made, Maker, Site, check_stored};
use super::model::{Chosen, Field, Step, Terminal, Way, Write};
use crate::resolve::{Condition, Edge, Hop, Logic, Node, Place};
use crate::table::Count;

/// A way while its steps are planned.
struct Progress<'w> {
    way: &'w Way,
    /// Its instances in the tree.
    path: &'w [usize],
    steps: Vec<Step>,
    /// All that is known of the instance that the steps have reached.
    holder: Node,
    /// In a list, the depth of the instance that holds a member's position, and where.
    position: Option<(usize, Place)>,
}

impl Maker<'_> {
    /// The write plan for one way, and where it stores a position; `path` has its instances in the tree.
    pub fn write(
        &mut self,
        pattern: &Node,
        field: &Field,
        index: usize,
        path: &[usize],
    ) -> Result<(Write, Option<(usize, Place)>), String> {
        let (logic, way) = (self.logic, &field.ways[index]);
        check_consistent(logic, pattern, way)?;
        let mut write = Write {
            variant: Some(way.variant),
            guard: Node::default(),
            accepts: None,
            completes: Vec::new(),
            rivals: Vec::new(),
            steps: Vec::new(),
        };
        if way.is_handle() {
            self.accept(field, index, &mut write);
        }
        if way.is_identity() {
            write.steps.push(Step::Adopt);
            return Ok((write, None));
        }
        let root = &way.route.root;
        let mut progress = Progress {
            way,
            path,
            steps: Vec::new(),
            holder: logic.both(pattern, root),
            position: None,
        };
        if is_kind(logic, pattern, root) {
            write.guard = root.clone();
        } else if !root.is_empty() {
            progress.steps = self.narrow_root(pattern, root)?;
        }
        let own = progress.skip_given(logic)?;
        for step in own.clone() {
            let hop = self.unroll(
                &way.route.hops[step],
                &mut progress.holder,
                path[step],
                &mut progress.steps,
            )?;
            let is_last = step + 1 == own.end;
            if is_last && way.is_handle() {
                progress
                    .steps
                    .push(self.link(pattern, way, &hop, &progress.holder)?);
                break;
            }
            let holes = self.holes.len();
            self.advance(&mut progress, step, &hop, is_last)?;
            if field.count == Count::List
                && way.fan_out() == Some(step)
                && let Some(place) = self.take_position(holes, path[step + 1])
            {
                progress.steps.push(Step::Number(place));
                progress.position = Some((step + 1, place));
            }
        }
        if let Some(place) = way.terminal.place() {
            check_stored(logic, &progress.holder.types, place.attribute)?;
        }
        write.steps = progress.steps;
        match &way.terminal {
            Terminal::Handle | Terminal::Present => {}
            Terminal::Choice(options) if way.route.hops.is_empty() => {
                write.steps.push(self.choose(
                    options,
                    &without_choice(pattern, field),
                    &[],
                    path[own.end],
                )?);
            }
            Terminal::Choice(options) => {
                let end = way.route.end();
                write
                    .steps
                    .push(self.choose(options, end, &end.types, path[own.end])?);
            }
            terminal => write.steps.push(Step::Put(terminal.clone())),
        }
        Ok((write, progress.position))
    }

    /// The steps that make the object's instance like `root` too.
    fn narrow_root(&mut self, pattern: &Node, root: &Node) -> Result<Vec<Step>, String> {
        let mut root = root.clone();
        for &entity in &pattern.types {
            self.logic.add_type(&mut root, entity);
        }
        let made = self.instance(&root, pattern, &Site::default())?;
        Ok(made.beyond(self.logic, &pattern.types))
    }

    /// Takes one hop, to an instance that the write makes or shares.
    fn advance(
        &mut self,
        progress: &mut Progress<'_>,
        step: usize,
        hop: &Hop,
        is_last: bool,
    ) -> Result<(), String> {
        let (logic, way) = (self.logic, progress.way);
        let mut site = Site {
            at: progress.path[step + 1],
            ..Site::default()
        };
        let next = way.route.hops.get(step + 1);
        site.referrers
            .extend(next.and_then(|next| concrete::referrer_by(logic, &next.edge, &next.node)));
        self.enter(&hop.edge, &progress.holder, &mut site)?;
        let context = self.tree.instances[site.at].node.clone();
        let mut node = hop.node.clone();
        if let (true, Some(place)) = (is_last, way.terminal.place()) {
            node.conditions
                .retain(|condition| *condition != Condition::Typed(place));
        }
        let made = match way.terminal {
            Terminal::Choice(_) if is_last => Made {
                entities: node.types,
                steps: Vec::new(),
            },
            _ => self.instance(&node, &context, &site)?,
        };
        let entities = Node {
            types: made.entities.clone(),
            conditions: Vec::new(),
        };
        progress.holder = logic.both(&context, &entities);
        progress
            .steps
            .extend(made.reached_by(&hop.edge, way.slots[step]));
        Ok(())
    }

    /// The step that makes an instance like `base`, which is `known` already, like the chosen option.
    fn choose(
        &mut self,
        options: &[(Chosen, Node)],
        base: &Node,
        known: &[EntityId],
        at: usize,
    ) -> Result<Step, String> {
        let (logic, site) = (
            self.logic,
            Site {
                at,
                ..Site::default()
            },
        );
        let planned: Vec<_> = options
            .iter()
            .map(|(_, node)| self.instance(&logic.both(base, node), &Node::default(), &site))
            .collect();
        if planned.iter().all(Result::is_err) {
            return Err(planned
                .into_iter()
                .find_map(Result::err)
                .unwrap_or_default());
        }
        let steps = planned.into_iter().map(|made| match made {
            Ok(made) => made.beyond(logic, known),
            Err(reason) => vec![Step::Refuse(reason)],
        });
        let values = options.iter().map(|(chosen, _)| chosen.clone());
        Ok(Step::Choose(values.zip(steps).collect()))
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
    fn take_position(&mut self, from: usize, at: usize) -> Option<Place> {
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
        Some(Place::whole(self.holes.remove(index).attribute))
    }
}

impl Progress<'_> {
    /// Passes the instances that another field or the target gives. Returns the hops that are left.
    fn skip_given(&mut self, logic: Logic<'_>) -> Result<Range<usize>, String> {
        let (way, route) = (self.way, &self.way.route);
        let mut own = 0..route.hops.len();
        if let Some((depth, from)) = &way.borrowed {
            self.steps
                .push(Step::Borrow(route.hops[..*depth].to_vec(), from.clone()));
            (own.start, self.holder) = (*depth, route.node(*depth).clone());
        }
        if let Some((depth, from)) = &way.lent {
            let back = route.reversed(*depth, own.end).unwrap_or_default();
            self.steps.push(Step::Retarget(back, from.clone()));
            own.end = *depth;
        }
        let first = route.hops.get(own.start);
        if let Some(referrer) =
            first.and_then(|hop| concrete::referrer_by(logic, &hop.edge, &hop.node))
        {
            let types = possible_types(&self.holder);
            if way.borrowed.is_some() {
                concrete::check_given(logic, &self.holder, &referrer)?;
            } else if !concrete::admits(logic, &types, &referrer.0) {
                return Err(concrete::not_admitted(logic, &types, &referrer));
            }
        }
        Ok(own)
    }
}

fn check_consistent(logic: Logic<'_>, pattern: &Node, way: &Way) -> Result<(), String> {
    let mut hops = way.route.hops.clone();
    if let Some(last) = hops.last_mut() {
        last.node.clone_from(&way.known_end);
    }
    if logic.conflicts(pattern, &logic.chain(&hops)) {
        return Err(
            "the path contradicts a condition of the object or of its supertypes".to_owned(),
        );
    }
    Ok(())
}
