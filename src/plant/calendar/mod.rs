//! The instants of tests, and the spans between them.

pub(crate) mod gauss;
pub(crate) mod horizon;
pub(crate) mod shocks;
pub(crate) mod spans;
pub(crate) mod timetable;
