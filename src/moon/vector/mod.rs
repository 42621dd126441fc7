//! The vector path: many policies of one architecture, one in each lane.

pub(crate) mod block;
mod chebyshev;
pub(super) mod form;
pub(crate) mod gram;
pub(crate) mod job;
pub(crate) mod kernel;
mod listed;
mod periodic;
mod polynomial;
mod series;
mod short;
mod sum;
pub(super) mod table;
mod traversal;
mod uptime;
