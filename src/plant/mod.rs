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

mod calendar;
mod chance;
mod compile;
mod cost;
mod few;
mod iec;
mod integrate;
mod mission;
pub(crate) mod model;
mod pairing_search;
pub(crate) mod register;
mod reused;
mod study;
pub(crate) mod verdict;

pub use calendar::horizon::MAX_INSTANTS;
pub use integrate::measure::Measure;
pub use mission::{Caveats, Figures, Mission, assess_all, assess_all_over};
pub use model::beta::{Beta, Multiplier};
pub use model::channel::{Channel, MAX_CHANNEL_TESTS, ProofTest, Timing};
pub use model::device::{Certificate, Device, DeviceType, Test, When};
pub use model::tree::{MAX_DEPTH, MAX_MEMBERS, MAX_TOTAL_CHANNELS, Model, Vote, Voting};
pub use model::value::{Parameter, Value};
pub use pairing_search::MAX_PAIRINGS;
pub use study::Study;
pub use verdict::architecture::Route;
pub use verdict::assumptions::Assumption;
pub use verdict::bands::Demand;
pub use verdict::barrier::Barrier;
pub use verdict::judge::{Outcome, Verdict};
pub use verdict::targets::{Requirements, Targets, meets};
