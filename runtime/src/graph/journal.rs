//! Transactions: a log of what undoes each edit.
//!
//! Edits to an instance that was created inside the innermost transaction are not logged, since
//! rolling back drops the instance whole. Writing a new object therefore logs next to nothing.

use std::mem;

use super::members::Place;
use super::shape::ABSENT;
use super::{Cell, Graph, Value};

/// What was done to a node, with all that it takes to go back.
#[derive(Clone)]
pub(super) enum Undo {
    Replaced {
        position: usize,
        cell: Cell,
    },
    Inserted {
        position: usize,
        place: Place,
    },
    Removed {
        position: usize,
        place: Place,
        member: Value,
    },
    Reshaped {
        shape: u32,
        moves: Vec<Option<usize>>,
    },
    Erased {
        shape: u32,
        cells: Vec<Cell>,
    },
}

#[derive(Clone, Copy)]
struct Savepoint {
    log_length: usize,
    node_count: usize,
    highest_number: u64,
}

#[derive(Clone, Default)]
pub(super) struct Journal {
    log: Vec<(u32, Undo)>,
    savepoints: Vec<Savepoint>,
}

impl Journal {
    /// Whether an edit to `node` has to be logged.
    pub(super) fn covers(&self, node: u32) -> bool {
        self.savepoints
            .last()
            .is_some_and(|savepoint| (node as usize) < savepoint.node_count)
    }
}

impl Graph {
    /// Starts a transaction, which may lie inside another.
    pub(crate) fn begin(&mut self) {
        self.journal.savepoints.push(Savepoint {
            log_length: self.journal.log.len(),
            node_count: self.nodes.len(),
            highest_number: self.highest_number,
        });
    }

    /// Ends the innermost transaction and keeps its edits, unless an outer one is rolled back.
    pub(crate) fn commit(&mut self) {
        let Some(ended) = self.journal.savepoints.pop() else {
            return;
        };
        // What the outer transaction created changes unlogged from here on, so no entry fits it.
        let mut index = ended.log_length;
        for read in ended.log_length..self.journal.log.len() {
            if self.journal.covers(self.journal.log[read].0) {
                self.journal.log.swap(index, read);
                index += 1;
            }
        }
        self.journal.log.truncate(index);
    }

    /// Ends the innermost transaction and undoes its edits.
    pub(crate) fn rollback(&mut self) {
        let Some(savepoint) = self.journal.savepoints.pop() else {
            return;
        };
        for (node, undo) in self
            .journal
            .log
            .split_off(savepoint.log_length)
            .into_iter()
            .rev()
        {
            self.undo(node, undo);
        }
        for node in (savepoint.node_count as u32..self.nodes.len() as u32).rev() {
            let cells = mem::take(self.cells_mut(node));
            self.for_each_cell(node, &cells, Self::unlink);
            self.set_shape(node, ABSENT);
        }
        for node in self.nodes.drain(savepoint.node_count..) {
            self.numbering.remove(node.number);
            self.created.pop();
            self.reverse.pop_node();
        }
        self.highest_number = savepoint.highest_number;
        // These numbers will be given to other instances.
        self.constants
            .retain(|_, id| id.number() <= savepoint.highest_number);
    }

    pub(super) fn record(&mut self, node: u32, undo: Undo) {
        if self.journal.covers(node) {
            self.journal.log.push((node, undo));
        }
    }

    fn undo(&mut self, node: u32, undo: Undo) {
        match undo {
            Undo::Replaced { position, cell } => _ = self.swap_cell(node, position, cell),
            Undo::Inserted { position, place } => _ = self.take_member(node, position, place),
            Undo::Removed {
                position,
                place,
                member,
            } => {
                self.insert_member(node, position, place, member);
            }
            Undo::Reshaped { shape, moves } => {
                let cells = self.cells_mut(node);
                let moved_back = moves.into_iter().map(|position| {
                    position.map_or(Cell::UNSET, |at| mem::replace(&mut cells[at], Cell::UNSET))
                });
                *self.cells_mut(node) = moved_back.collect();
                self.set_shape(node, shape);
            }
            Undo::Erased { shape, cells } => {
                self.set_shape(node, shape);
                self.for_each_cell(node, &cells, Self::link);
                *self.cells_mut(node) = cells;
            }
        }
    }
}
