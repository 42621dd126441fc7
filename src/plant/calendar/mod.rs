//! The instants of tests, and the spans between them.

mod bounds;
mod cycles;
mod events;
pub(crate) mod gauss;
pub(crate) mod horizon;
mod point_rule;
pub(crate) mod shocks;
pub(crate) mod spans;
pub(crate) mod timetable;
