//! Probability of failure on demand (PFD) of safety functions under partial and full proof tests.
//!
//! - [`Policy`] is one MooN vote of identical channels with its test schedule: the model of
//!   Brissaud, Barros and Bérenguer, *Probability of Failure of Safety-Critical Systems Subject to
//!   Partial Tests*. Equation numbers in this crate are that paper's.
//! - [`batch`] evaluates broadcast arrays of policies with vector instructions and threads.
//! - [`plant`] assesses whole safety functions, and judges them against their targets.
//!
//! Any consistent time unit will do.
//!
//! ```
//! use moonpfd::{Architecture, Policy, Schedule};
//!
//! let quarterly = Schedule::Periodic { interval: 8760.0, partial_tests: 3 };
//! let policy = Policy::new(Architecture::new(2, 6)?, 6.1e-5, quarterly, 0.42)?;
//! assert!((policy.pfd_avg()? / 2.058230126212659e-3 - 1.0).abs() < 1e-13);
//! # Ok::<(), moonpfd::Error>(())
//! ```

pub mod batch;
mod binomial;
mod check;
mod error;
mod moon;
mod parallel;
// Registers and the parts of reports have no caller but the bindings.
#[cfg_attr(not(feature = "python"), allow(dead_code))]
pub mod plant;
#[cfg(feature = "python")]
mod python;
mod quadrature;
mod sil;
mod simd;

pub use error::{Error, Result};
pub use moon::{
    Architecture, FIRST_ORDER_LIMIT, MAX_CHANNELS, MAX_TESTS, Method, Policy, Schedule,
};
pub use parallel::{Control, available_threads};
pub use sil::{SIL_LIMITS, sil};
pub use simd::instruction_set;
