//! The paper's model: one MooN vote of identical channels that are tested together.
//!
//! Everything is a function of the *exposure* `s = rate * (t - coverage * last test)`, the
//! cumulative hazard that one channel carries at time `t`.

mod architecture;
mod exact;
mod first_order;
mod method;
#[cfg(feature = "python")]
mod placement;
mod policy;
mod schedule;
pub(crate) mod vector;

pub use architecture::{Architecture, MAX_CHANNELS};
pub use first_order::FIRST_ORDER_LIMIT;
pub use method::Method;
pub use policy::Policy;
pub use schedule::{MAX_TESTS, Schedule};

use crate::Result;

/// The unavailability of a vote and its common cause, as a function of exposure.
trait Curve {
    fn unavailability(&self, exposure: f64) -> f64;

    /// The availability at `exposure + residual`, where `residual` is what rounding left over.
    fn availability(&self, exposure: f64, residual: f64) -> f64;

    /// The mean unavailability from `start` to `start + width`.
    fn mean(&self, start: f64, width: f64) -> Result<f64>;

    /// How much the unavailability grows from `start` to `start + width`.
    fn rise(&self, start: f64, width: f64) -> Result<f64>;
}
