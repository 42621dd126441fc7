//! Arrays of policies, broadcast as in NumPy and evaluated with vector instructions and threads.
//!
//! On one machine a policy's result is bit-identical alone or in any batch.
//!
//! ```
//! use moonpfd::Control;
//! use moonpfd::batch::{Batch, Quantity, Schedules};
//!
//! let rates = [1e-7, 1e-6, 1e-5];
//! let yearly = Schedules::Periodic { interval: (&8760.0).into(), partial_tests: (&0.0).into() };
//! let batch = Batch::new((&2.0).into(), (&3.0).into(), rates[..].into(), yearly);
//! let mut pfd = [0.0; 3];
//! batch.evaluate(&Quantity::Average, &mut pfd, Control::default())?;
//! assert!(pfd[0] < pfd[1] && pfd[1] < pfd[2]);
//! # Ok::<(), moonpfd::Error>(())
//! ```

mod arguments;
pub(crate) mod array;
mod chunk;
#[cfg(feature = "python")]
pub(crate) mod elementwise;
mod evaluation;
mod gather;
mod grouping;
mod schedules;
mod targets;
mod worker;

pub use arguments::{Batch, Quantity};
pub use array::Array;
pub use evaluation::Report;
pub use schedules::Schedules;
