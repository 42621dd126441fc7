//! A program's state from span to span, and its quadrature in vector lanes.

mod across_designs;
mod across_policies;
mod across_spans;
mod ageing_leaf;
mod ages;
mod clocks;
mod detected;
mod evaluator;
pub(crate) mod goal;
mod history;
pub(crate) mod integration;
pub(crate) mod integrator;
mod lane_history;
pub(crate) mod measure;
mod mode_probabilities;
pub(crate) mod points;
mod repairs;
mod restorations;
mod single_history;
mod span_rules;
mod tile;
mod totals;
