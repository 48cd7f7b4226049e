//! Unchecked edits. Each keeps the indexes right and leaves in the journal what would undo it.

use std::mem;

use stepmap_schema::{AttributeId, CollectVec, EntityId};

use super::journal::Undo;
pub(super) use super::members::SHORT_LIST;
use super::members::{Members, Place};
use super::reverse::Edge;
use super::shape::{ABSENT, NO_ATTRIBUTE, Shape};
use super::{Cell, Edited, Graph, Id, Node, UNEDITED, Value, ValueRef};
use crate::{Error, ErrorKind, Result};

impl Graph {
    /// Adds an instance whose attributes are unset, or `*` where derived. Its number is above all
    /// that were ever used or referred to.
    pub(crate) fn create(&mut self, leaves: &[EntityId]) -> Result<Id> {
        let shape = self.shapes.of_entities(&self.dictionary, leaves);
        self.create_shaped(shape)
    }

    pub(super) fn create_shaped(&mut self, shape: u32) -> Result<Id> {
        if self.shapes[shape].leaves.is_empty() {
            return Err(Error::new(ErrorKind::Schema, "an instance needs an entity"));
        }
        let number = self.highest_number.checked_add(1);
        let Some(number) = number.filter(|_| self.nodes.len() < u32::MAX as usize / 2) else {
            let message = format!("no instance number is left above #{}", self.highest_number);
            return Err(Error::new(ErrorKind::Limit, message));
        };
        let node = self.push_node(number, blank_cells(&self.shapes[shape]));
        self.set_shape(node, shape);
        Ok(Id::new(number))
    }

    /// Makes the instance an `entity` too, keeping its values and its unknown partials.
    pub(crate) fn extend(&mut self, id: Id, entity: EntityId) {
        if let Some(node) = self.present(id).filter(|_| !self.is(id, entity)) {
            self.reshape(node, entity);
        }
    }

    /// Sets an attribute. It does nothing if the instance is absent or has no such attribute.
    pub(crate) fn put(&mut self, id: Id, attribute: AttributeId, value: Value) {
        if let Some((node, position)) = self.locate_for_edit(id, attribute) {
            self.replace_cell(node, position, Cell::Value(value));
        }
    }

    /// Appends to the attribute's list, inside its wrapper if it has one. Any other value, such as
    /// an unset one, gives way to a new list.
    pub(crate) fn push_member(&mut self, id: Id, attribute: AttributeId, member: Value) {
        let Some((node, position)) = self.locate_for_edit(id, attribute) else {
            return;
        };
        if let Some(members) = self.long_list(node, position) {
            let place = members.end();
            self.insert_member(node, position, place, member);
            self.journal
                .record(node, Undo::Inserted { position, place });
        } else {
            self.link(node, position, (&member).into());
            self.short_list(node, position).push(member);
        }
    }

    /// Removes the first member that equals `member`; the others keep their order.
    pub(crate) fn remove_member(&mut self, id: Id, attribute: AttributeId, member: &Value) {
        let Some(node) = self.present(id) else { return };
        let Some(position) = self.shape_of(node).position(attribute) else {
            return;
        };
        if let Some(members) = self.long_list(node, position) {
            if let Some(place) = members.find(member)
                && let Some(member) = self.take_member(node, position, place)
            {
                self.journal.record(
                    node,
                    Undo::Removed {
                        position,
                        place,
                        member,
                    },
                );
            }
        } else if let Some(mut members) = self.parameter(node, position).untyped().members()
            && let Some(index) = members.position(|other| match other.parsed() {
                Some(other) => other == member,
                None => other.to_value() == *member,
            })
        {
            let removed = self.short_list(node, position).remove(index);
            self.unlink(node, position, (&removed).into());
        }
    }

    /// Removes the instance, though others may still refer to it.
    pub(crate) fn erase(&mut self, id: Id) {
        let Some(node) = self.present(id) else { return };
        let cells = mem::take(self.cells_mut(node));
        self.for_each_cell(node, &cells, Self::unlink);
        let shape = self.set_shape(node, ABSENT);
        self.journal.record(node, Undo::Erased { shape, cells });
    }

    /// Gives each of two instances the entities and the values of the other.
    pub(crate) fn exchange(&mut self, first: Id, second: Id) {
        let (Some(first), Some(second)) = (self.present(first), self.present(second)) else {
            return;
        };
        let content = |node: u32| {
            let positions = 0..self.shape_of(node).keys.len();
            let values = positions
                .map(|at| self.parameter(node, at).to_value())
                .collect_vec();
            (self.nodes[node as usize].shape, values)
        };
        let (of_first, of_second) = (content(first), content(second));
        self.refill(first, of_second);
        self.refill(second, of_first);
    }

    fn refill(&mut self, node: u32, (shape, values): (u32, Vec<Value>)) {
        self.move_cells(node, shape, vec![None; self.shape_of(node).keys.len()]);
        for (position, value) in values.into_iter().enumerate() {
            self.replace_cell(node, position, Cell::Value(value));
        }
    }

    /// The node and position of an attribute. An instance that was read without it gets it now.
    fn locate_for_edit(&mut self, id: Id, attribute: AttributeId) -> Option<(u32, usize)> {
        let node = self.present(id)?;
        let shape = self.shape_of(node);
        if let Some(position) = shape.position(attribute) {
            return Some((node, position));
        }
        shape
            .slots
            .iter()
            .find(|slot| slot.attribute == attribute)?;
        self.reshape(node, shape.leaves[0]);
        Some((node, self.shape_of(node).position(attribute)?))
    }

    /// Gives a node the regular shape of its own entities and `entity`.
    fn reshape(&mut self, node: u32, entity: EntityId) {
        let old_shape = self.nodes[node as usize].shape;
        let new_shape = self.shapes.extended(&self.dictionary, old_shape, entity);
        let moves = moves_between(&self.shapes[old_shape], &self.shapes[new_shape]);
        self.move_cells(node, new_shape, moves);
    }

    /// Gives a node another shape, in which each of its cells goes to its place in `moves`.
    fn move_cells(&mut self, node: u32, new_shape: u32, moves: Vec<Option<usize>>) {
        let old_shape = self.nodes[node as usize].shape;
        for (position, destination) in moves.iter().enumerate() {
            if destination.is_none() {
                self.replace_cell(node, position, Cell::UNSET);
            }
        }
        let mut cells = blank_cells(&self.shapes[new_shape]);
        let old_cells = self.cells_mut(node);
        for (position, destination) in moves.iter().enumerate() {
            if let Some(destination) = *destination {
                mem::swap(&mut cells[destination], &mut old_cells[position]);
            }
        }
        *self.cells_mut(node) = cells;
        self.set_shape(node, new_shape);
        self.journal.record(
            node,
            Undo::Reshaped {
                shape: old_shape,
                moves,
            },
        );
    }

    pub(super) fn replace_cell(&mut self, node: u32, position: usize, cell: Cell) {
        let cell = self.swap_cell(node, position, cell);
        self.journal.record(node, Undo::Replaced { position, cell });
    }

    pub(super) fn swap_cell(&mut self, node: u32, position: usize, new: Cell) -> Cell {
        let old = mem::replace(&mut self.cells_mut(node)[position], Cell::UNSET);
        self.with_view(&old, |graph, value| graph.unlink(node, position, value));
        self.with_view(&new, |graph, value| graph.link(node, position, value));
        self.cells_mut(node)[position] = new;
        old
    }

    /// The list in a cell if it is long, in the form that makes edits cheap.
    ///
    /// The change of form is not undone, or each failed write to a hub would pay for it again.
    fn long_list(&mut self, node: u32, position: usize) -> Option<&mut Members> {
        let is_members = |cells: &[Cell]| matches!(cells[position], Cell::Members(_));
        if !self.cells(node).is_some_and(is_members) {
            let value = self.parameter(node, position);
            let (wrapper, list) = match value.typed() {
                Some((name, inner)) => (Some(name), inner),
                None => (None, value),
            };
            if list.member_count(&self.file.long_lists) <= SHORT_LIST {
                return None;
            }
            let wrapper = wrapper.map(|name| name.to_ascii_lowercase());
            let members = Members::new(
                wrapper,
                list.members()?.map(ValueRef::to_value).collect_vec(),
            );
            self.cells_mut(node)[position] = Cell::Members(Box::new(members));
        }
        match &mut self.cells_mut(node)[position] {
            Cell::Members(members) => Some(members),
            _ => None,
        }
    }

    /// The short list in a cell, to be edited in place. The journal has a copy of it as it is now.
    fn short_list(&mut self, node: u32, position: usize) -> &mut Vec<Value> {
        if self.parameter(node, position).untyped().members().is_none() {
            self.replace_cell(node, position, Cell::Value(Value::List(Vec::new())));
        } else if self.journal.covers(node) || node < self.file.node_count {
            let copy = Cell::Value(self.parameter(node, position).to_value());
            let cell = mem::replace(&mut self.cells_mut(node)[position], copy);
            self.journal.record(node, Undo::Replaced { position, cell });
        }
        let Cell::Value(value) = &mut self.cells_mut(node)[position] else {
            unreachable!("a short list of a created node is a value, and the others were copied");
        };
        let mut value = value;
        loop {
            match value {
                Value::Typed(_, inner) => value = inner,
                Value::List(members) => return members,
                _ => unreachable!("whatever was no list has been replaced by one"),
            }
        }
    }

    pub(super) fn insert_member(
        &mut self,
        node: u32,
        position: usize,
        place: Place,
        member: Value,
    ) {
        self.link(node, position, (&member).into());
        if let Cell::Members(members) = &mut self.cells_mut(node)[position] {
            members.insert(place, member);
        }
    }

    pub(super) fn take_member(
        &mut self,
        node: u32,
        position: usize,
        place: Place,
    ) -> Option<Value> {
        let Cell::Members(members) = &mut self.cells_mut(node)[position] else {
            return None;
        };
        let member = members.remove(place)?;
        self.unlink(node, position, (&member).into());
        Some(member)
    }

    /// The cells of a node. One from the file gets them now, all pointing into its text.
    pub(super) fn cells_mut(&mut self, node: u32) -> &mut Vec<Cell> {
        if let Some(index) = node.checked_sub(self.file.node_count) {
            return &mut self.created[index as usize];
        }
        let Node { shape, edited, .. } = self.nodes[node as usize];
        if edited == UNEDITED {
            let positions = 0..self.shapes[shape].keys.len();
            let cells = positions
                .map(|at| Cell::Read(self.offset_as_read(node, at)))
                .collect_vec();
            self.nodes[node as usize].edited = self.edited.len() as u32;
            self.edited.push(Edited {
                node,
                shape_as_read: shape,
                cells,
            });
        }
        &mut self.edited[self.nodes[node as usize].edited as usize].cells
    }

    pub(super) fn push_node(&mut self, number: u64, cells: Vec<Cell>) -> u32 {
        let node = self.nodes.len() as u32;
        self.nodes.push(Node::absent(number));
        self.created.push(cells);
        self.reverse.push_node();
        self.numbering.insert(number, node);
        self.highest_number = self.highest_number.max(number);
        node
    }

    /// Returns the shape that the node had.
    pub(super) fn set_shape(&mut self, node: u32, shape: u32) -> u32 {
        let old = mem::replace(&mut self.nodes[node as usize].shape, shape);
        self.nodes_by_shape.resize_with(self.shapes.len(), Vec::new);
        if old != ABSENT {
            self.len -= 1;
            // Anywhere else the entry stays, and readers pass over it.
            self.nodes_by_shape[old as usize].pop_if(|last| *last == node);
        }
        if shape != ABSENT {
            self.len += 1;
            self.nodes_by_shape[shape as usize].push(node);
        }
        old
    }

    /// Lets `edit` see a cell that is outside the graph, though its text may be in the file.
    fn with_view(&mut self, cell: &Cell, edit: impl FnOnce(&mut Self, ValueRef<'_>)) {
        match cell {
            Cell::Value(value) => edit(self, value.into()),
            _ => {
                let file = self.file.clone();
                edit(self, cell.view(&file.source));
            }
        }
    }

    pub(super) fn for_each_cell(
        &mut self,
        node: u32,
        cells: &[Cell],
        edit: impl Fn(&mut Self, u32, usize, ValueRef<'_>),
    ) {
        for (position, cell) in cells.iter().enumerate() {
            self.with_view(cell, |graph, value| edit(graph, node, position, value));
        }
    }

    /// Enters the references in `value`, which a parameter of `node` now holds.
    pub(super) fn link(&mut self, node: u32, position: usize, value: ValueRef<'_>) {
        let edge = Edge::new(self.shape_of(node).keys[position], node);
        value.each_reference(|id| {
            let target = self.numbering.get(id.number());
            let target = target.unwrap_or_else(|| self.push_node(id.number(), Vec::new()));
            self.reverse.link(target, edge);
        });
    }

    /// The reverse of [`Self::link`].
    pub(super) fn unlink(&mut self, node: u32, position: usize, value: ValueRef<'_>) {
        let edge = Edge::new(self.shape_of(node).keys[position], node);
        value.each_reference(|id| {
            if let Some(target) = self.numbering.get(id.number()) {
                self.reverse.unlink(target, edge);
            }
        });
    }
}

fn blank_cells(shape: &Shape) -> Vec<Cell> {
    let blank = |&derived: &bool| {
        if derived {
            Cell::Value(Value::Derived)
        } else {
            Cell::UNSET
        }
    };
    shape.derived.iter().map(blank).collect_vec()
}

/// Where each parameter of `old` goes in `new`. Surplus and newly derived ones go nowhere.
fn moves_between(old: &Shape, new: &Shape) -> Vec<Option<usize>> {
    let destination = |&key: &u32| {
        let position = new
            .keys
            .iter()
            .position(|&other| other == key && key != NO_ATTRIBUTE);
        position.filter(|&position| !new.derived[position])
    };
    let mut moves = old.keys.iter().map(destination).collect_vec();
    let mut unknown = new
        .placed_partials()
        .filter(|(p, _)| p.entity.is_none())
        .collect_vec();
    for (partial, from) in old.placed_partials() {
        if let Some(found) = unknown.iter().position(|&(other, _)| other == partial) {
            let (_, to) = unknown.remove(found);
            for step in 0..partial.parameters {
                moves[from + step] = Some(to + step);
            }
        }
    }
    moves
}
