//! The log of what undoes each edit of the open transactions.
//!
//! Edits to an instance that was created inside the innermost transaction are not logged, since
//! rolling back drops the instance whole. Writing a new object therefore logs next to nothing.

use std::sync::Arc;

use super::members::Place;
use super::{Cell, EditedHeader, Value};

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

/// The state of a graph when a transaction began.
#[derive(Clone)]
pub(super) struct Savepoint {
    pub(super) node_count: usize,
    pub(super) highest_number: u64,
    pub(super) edited_header: Option<Arc<EditedHeader>>,
}

#[derive(Clone, Default)]
pub(super) struct Journal {
    log: Vec<(u32, Undo)>,
    /// The open transactions, each with the length that the log had at its start.
    open: Vec<(Savepoint, usize)>,
}

impl Journal {
    /// Whether an edit to `node` has to be logged.
    pub(super) fn covers(&self, node: u32) -> bool {
        self.open
            .last()
            .is_some_and(|(savepoint, _)| (node as usize) < savepoint.node_count)
    }

    pub(super) fn record(&mut self, node: u32, undo: Undo) {
        if self.covers(node) {
            self.log.push((node, undo));
        }
    }

    pub(super) fn begin(&mut self, savepoint: Savepoint) {
        self.open.push((savepoint, self.log.len()));
    }

    /// Hands the entries of the innermost transaction to the one around it.
    pub(super) fn commit(&mut self) {
        let Some((_, start)) = self.open.pop() else {
            return;
        };
        // What the outer transaction created changes unlogged from here on, so no entry fits it.
        let mut index = start;
        for read in start..self.log.len() {
            if self.covers(self.log[read].0) {
                self.log.swap(index, read);
                index += 1;
            }
        }
        self.log.truncate(index);
    }

    /// Ends the innermost transaction, and returns its savepoint and its entries.
    pub(super) fn abort(&mut self) -> Option<(Savepoint, Vec<(u32, Undo)>)> {
        let (savepoint, start) = self.open.pop()?;
        Some((savepoint, self.log.split_off(start)))
    }
}
