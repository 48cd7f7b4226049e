//! Plans the end of a way to a reference: what the target must be, and how it is joined.

use super::concrete;
use super::count::is_mandatory;
use super::make::{Maker, check_stored};
use super::model::{Field, Step, Target, ValueType, Way, Write};
use crate::resolve::{Condition, Edge, Hop, Literal, Member, Node, types};

impl Maker<'_> {
    pub(super) fn accept(&self, field: &Field, index: usize, write: &mut Write) {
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
                Condition::Equals(place, literal @ Literal::Text(_))
                    if place.member == Member::Whole =>
                {
                    Some((*place, literal.clone()))
                }
                _ => None,
            };
            write.completes = way.route.end().conditions.iter().filter_map(text).collect();
        }
    }

    pub(super) fn link(
        &self,
        pattern: &Node,
        way: &Way,
        hop: &Hop,
        holder: &Node,
    ) -> Result<Step, String> {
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
                    && is_mandatory(logic, &hop.node, place)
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
}
