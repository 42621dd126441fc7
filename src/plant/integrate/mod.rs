//! A program's state from span to span, and its quadrature in vector lanes.

mod ages;
pub(crate) mod evaluator;
pub(crate) mod history;
pub(crate) mod integrator;
pub(crate) mod measure;
pub(crate) mod points;
pub(crate) mod tile;
