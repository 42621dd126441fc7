//! The vector path: many policies of one architecture, one in each lane.

pub(crate) mod block;
mod chebyshev;
pub(crate) mod kernel;
pub(super) mod table;
mod uptime;
