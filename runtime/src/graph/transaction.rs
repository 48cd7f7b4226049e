//! Transactions: edits that are kept or undone together, by playing the journal backwards.

use std::mem;

use stepmap_schema::CollectVec;

use super::journal::{Savepoint, Undo};
use super::shape::ABSENT;
use super::{Cell, Graph, Id};

impl Graph {
    /// Makes several edits as one: if `edits` returns an error or panics, all of them are undone.
    /// Transactions may lie inside each other. The numbers of undone instances are given out again,
    /// so keep no reference to them.
    ///
    /// ```
    /// # fn main() -> stepmap::Result<()> {
    /// let mut graph = stepmap::Graph::new();
    /// let result = graph.transaction(|graph| {
    ///     graph.add(&["group"], [("name", "bolts".into())])?;
    ///     graph.add(&["no_such_entity"], [])
    /// });
    /// assert!(result.is_err() && graph.is_empty());
    /// # Ok(())
    /// # }
    /// ```
    pub fn transaction<T, E>(
        &mut self,
        edits: impl FnOnce(&mut Self) -> Result<T, E>,
    ) -> Result<T, E> {
        struct Open<'g>(&'g mut Graph, bool);
        impl Drop for Open<'_> {
            fn drop(&mut self) {
                if self.1 {
                    self.0.commit()
                } else {
                    self.0.rollback()
                }
            }
        }
        self.begin();
        let mut open = Open(self, false);
        let result = edits(open.0);
        open.1 = result.is_ok();
        result
    }

    /// Starts a transaction, which may lie inside another.
    pub(crate) fn begin(&mut self) {
        self.journal.begin(Savepoint {
            node_count: self.nodes.len(),
            highest_number: self.highest_number,
            edited_header: self.edited_header.clone(),
        });
    }

    /// Ends the innermost transaction and keeps its edits, unless an outer one is rolled back.
    pub(crate) fn commit(&mut self) {
        self.journal.commit();
    }

    /// Ends the innermost transaction and undoes its edits.
    pub(crate) fn rollback(&mut self) {
        let Some((savepoint, mut log)) = self.journal.abort() else {
            return;
        };
        while let Some((node, undo)) = log.pop() {
            self.undo(node, undo);
        }
        for node in (savepoint.node_count as u32..self.nodes.len() as u32).rev() {
            let cells = mem::take(self.cells_mut(node));
            self.for_each_cell(node, &cells, Self::unlink);
            self.set_shape(node, ABSENT);
        }
        while self.nodes.len() > savepoint.node_count
            && let Some(node) = self.nodes.pop()
        {
            self.numbering.remove(node.number);
            self.created.pop();
            self.reverse.pop_node();
        }
        self.highest_number = savepoint.highest_number;
        self.edited_header = savepoint.edited_header;
        // These numbers will be given to other instances.
        let stays = |id: &Id| id.number() <= savepoint.highest_number;
        if !self.saved_last.members().iter().all(stays) {
            self.saved_last = self
                .saved_last
                .members()
                .iter()
                .copied()
                .filter(stays)
                .collect();
        }
        if !self.constants.entries().iter().all(|(_, id)| stays(id)) {
            for &(key, id) in mem::take(&mut self.constants).entries() {
                if stays(&id) {
                    self.constants.insert(key, id);
                }
            }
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
                let moved_back = moves.iter().map(|position| {
                    position.map_or(Cell::UNSET, |at| mem::replace(&mut cells[at], Cell::UNSET))
                });
                *self.cells_mut(node) = moved_back.collect_vec();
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
