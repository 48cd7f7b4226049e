//! Short cuts for instances that the running transaction has created, which most writes go to.
//! Such an instance holds only values, and nothing that is done to it needs undoing.

use stepmap_schema::{AttributeId, Type};

use super::edit::SHORT_LIST;
use super::reverse::Edge;
use super::shape::key_of;
use super::{Cell, Graph, Id, Value};

impl Graph {
    /// Puts a text or a reference into an unset attribute, or with `as_member` appends it to a short
    /// aggregate that lacks it. In any other case nothing happens, and the value comes back.
    #[inline]
    pub(crate) fn fill(
        &mut self,
        id: Id,
        attribute: AttributeId,
        as_member: bool,
        value: Value,
    ) -> Option<Value> {
        let target = match value {
            Value::Text(_) => None,
            Value::Ref(target) => match self.numbering.get(target.number()) {
                None => return Some(value),
                found => found,
            },
            _ => return Some(value),
        };
        let Some(node) = self.fresh(id) else {
            return Some(value);
        };
        let shape = &self.shapes[self.nodes[node as usize].shape];
        let Some(position) = shape.position(attribute) else {
            return Some(value);
        };
        let is_aggregate = || {
            let slot = shape.slot(key_of(attribute));
            slot.is_some_and(|slot| {
                matches!(
                    self.dictionary.underlying(&slot.types[0]),
                    Type::Aggregate(_)
                )
            })
        };
        match &mut self.created[(node - self.file.node_count) as usize][position] {
            Cell::Value(unset @ Value::Unset) if !as_member => *unset = value,
            Cell::Value(unset @ Value::Unset) if is_aggregate() => {
                let mut members = Vec::with_capacity(4);
                members.push(value);
                *unset = Value::List(members);
            }
            Cell::Value(Value::List(members))
                if as_member && members.len() < SHORT_LIST && !members.contains(&value) =>
            {
                members.push(value)
            }
            _ => return Some(value),
        }
        if let Some(target) = target {
            self.reverse
                .link(target, Edge::new(key_of(attribute), node));
        }
        None
    }

    /// Whether the instance is a fresh one that has all its values and surely fits the schema. If
    /// not, the full check decides, and gives the cause.
    pub(crate) fn is_sound(&self, id: Id) -> bool {
        let Some(node) = self.fresh(id) else {
            return false;
        };
        let shape = self.shape_of(node);
        let cells = &self.created[(node - self.file.node_count) as usize];
        shape.combination(&self.dictionary).is_ok()
            && shape.slots.iter().all(|slot| {
                let cell = shape
                    .position(slot.attribute)
                    .map(|position| &cells[position]);
                match (cell, &slot.types[..]) {
                    (Some(Cell::Value(Value::Text(_))), [ty]) if !slot.derived => {
                        matches!(self.dictionary.underlying(ty), Type::String)
                    }
                    (Some(Cell::Value(Value::Ref(target))), [ty]) if !slot.derived => {
                        let admits = |&leaf: &_| self.dictionary.admits(ty, leaf);
                        self.leaves(*target).iter().any(admits)
                    }
                    (Some(Cell::Value(value)), _) => self.fits_slot(value, slot).is_ok(),
                    _ => false,
                }
            })
    }

    #[inline]
    fn fresh(&self, id: Id) -> Option<u32> {
        self.present(id)
            .filter(|&node| node >= self.file.node_count && !self.journal.covers(node))
    }
}
