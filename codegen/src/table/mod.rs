//! Stage 1: files in any table format become rows.

mod rows;

pub use rows::{Case, Count, Row, Table, Tables};
