//! View, Group, Visual_appearance, Incremental_model_change and Property.

mod base;
mod edits;
mod errors;
mod handles;
mod random;
mod written;
