//! The instants of tests, their cycles, and the spans that stand for a mission.

pub(crate) mod bounds;
pub(crate) mod cover;
pub(crate) mod cycles;
mod events;
pub(crate) mod gauss;
pub(crate) mod horizon;
mod phases;
mod point_rule;
mod runs;
pub(crate) mod shocks;
pub(crate) mod spans;
pub(crate) mod timetable;
pub(crate) mod walking;

#[cfg(test)]
mod tests;
