//! Whole sets of tables, compiled and run.

mod annotations;
mod forms;
mod messages;
mod notation;
mod plans;
mod round_trips;
mod uncompiled;
mod updates;
