//! A register of safety functions: from typed rows to models, figures and verdicts.
//!
//! This is the one path for a register of any size. Its functions do not depend on one another, so
//! they go to all threads.

pub(crate) mod assessment;
pub(crate) mod bypass;
pub(crate) mod cell;
mod checks;
pub(crate) mod columns;
mod dated_certificates;
mod dated_model;
pub(crate) mod dated_tests;
pub(crate) mod examination;
mod family;
mod figures;
pub(crate) mod findings;
pub(crate) mod function;
pub(crate) mod group;
mod parts;
pub(crate) mod record;
pub(crate) mod replay;
pub(crate) mod retiming;
mod review;
mod row;
#[cfg(test)]
mod tests;
pub(crate) mod typed;
