//! Tests of what the crate alone can reach.
