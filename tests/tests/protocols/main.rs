//! Whole sets of tables, compiled and run.

mod annotations;
mod notation;
mod plans;
mod round_trips;
