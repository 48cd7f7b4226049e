//! View, Group, Visual_appearance, Incremental_model_change and Property.

mod base;
mod conveniences;
mod edits;
mod errors;
mod finders;
mod handles;
mod random;
mod written;
