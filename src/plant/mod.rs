//! Whole safety functions: diverse channels in nested votes and series, with common cause,
//! imperfect and staggered tests, bypass, detected failures, repair and ageing.
//!
//! All is new at time 0. The vote is taken at each instant and then averaged over the mission.
//!
//! ```
//! use moonpfd::plant::{Channel, Model, ProofTest, Vote};
//!
//! let yearly = ProofTest::every(8760.0, 1.0);
//! let valve = Model::channel(Channel { tests: vec![yearly], ..Channel::new(2e-6) })?;
//! let valves = Model::vote(Vote { beta: 0.1, ..Vote::new(1.0, vec![valve; 2]) })?;
//! let figures = valves.mission(20.0 * 8760.0)?.figures()?;
//! assert_eq!(moonpfd::sil(figures.pfd_avg)?, 3);
//! # Ok::<(), moonpfd::Error>(())
//! ```

mod beta;
mod blocks;
mod calendar;
mod chance;
mod channel;
mod checked_vote;
mod cohort;
mod common_cause;
mod compiler;
mod cost;
mod device;
mod diagram;
mod evaluator;
mod gate;
mod gauss;
mod history;
mod horizon;
mod iec;
mod leaf;
mod logic;
mod lowering;
mod mission;
mod model;
mod points;
mod program;
mod sharing;
mod shock_sets;
mod shocks;
mod steps;
mod study;
mod tile;
mod value;
mod verification;
mod visit;
mod voting;
mod walk;
mod window;

pub use beta::{Beta, Multiplier};
pub use channel::{Channel, MAX_CHANNEL_TESTS, ProofTest, Timing};
pub use device::{Certificate, Device, DeviceType, Test, When};
pub use horizon::MAX_INSTANTS;
#[cfg(feature = "python")]
pub(crate) use horizon::common_period;
#[cfg(feature = "python")]
pub(crate) use mission::assess_each;
pub use mission::{Caveats, Figures, Mission, assess_all};
pub use model::{MAX_DEPTH, MAX_MEMBERS, MAX_TOTAL_CHANNELS, Model, Vote, Voting};
pub use study::{Measure, Study};
pub use value::{Parameter, Value};
pub use verification::{Barrier, Demand, Route};
