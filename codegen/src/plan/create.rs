//! Plans the steps that belong to no field: those that make the object's own instance, and defaults.

use stepmap_schema::{AttributeId, EntityId};

use super::make::{Maker, Site, without};
use super::model::{Field, Step, Terminal, Way};
use super::value::literal_choices;
use crate::resolve::{Condition, Edge, Node, WriteDefault, types};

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

fn literal_place(condition: &Condition) -> Option<AttributeId> {
    literal_choices(&Node::with(condition.clone()))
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

pub fn without_choice(pattern: &Node, field: &Field) -> Node {
    let chosen = pattern
        .conditions
        .iter()
        .find(|condition| chooses(field, condition));
    chosen.map_or_else(|| pattern.clone(), |condition| without(pattern, condition))
}
