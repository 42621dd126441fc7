//! A channel and its proof tests in plain numbers: the short way to a [`Device`](crate::plant::Device).

use crate::error::number;
use crate::{Error, Result, check};

/// The most [`ProofTest`]s on one [`Channel`]. Each may have any number of instants.
pub const MAX_CHANNEL_TESTS: usize = 1000;

/// When a test takes place.
#[derive(Debug, Clone, PartialEq)]
pub enum Timing {
    /// At `first`, and again after each `every`.
    Periodic {
        /// The first instant.
        first: f64,
        /// The period.
        every: f64,
    },
    /// At these ascending instants.
    At(Vec<f64>),
}

impl Timing {
    /// Refuses instants out of order, and a bypass of this `duration` that never ends.
    pub(crate) fn check(&self, duration: f64) -> Result<()> {
        match *self {
            Self::At(ref instants) => check::instants("at", instants),
            Self::Periodic { every, .. } if duration < every => Ok(()),
            Self::Periodic { every, .. } => {
                let allowed = format!("shorter than every, which is {}", number(every));
                Err(Error::value("duration", duration, allowed))
            }
        }
    }

    /// How many instants lie in `[0, end]`; a float, because it may be past any limit.
    pub(crate) fn count_until(&self, end: f64) -> f64 {
        match *self {
            Self::At(ref instants) => instants.partition_point(|&t| t <= end) as f64,
            Self::Periodic { first, every } => (((end - first) / every).floor() + 1.0).max(0.0),
        }
    }

    /// How many instants are no later than `time`, whatever the rounding of a division.
    pub(crate) fn passed_by(&self, time: f64) -> u32 {
        let about = self.count_until(time) as u32;
        if about > 0 && self.instant(about - 1) > time {
            return about - 1;
        }
        about.saturating_add(u32::from(self.instant(about) <= time))
    }

    pub(crate) fn until(&self, end: f64) -> impl Iterator<Item = f64> {
        (0..self.count_until(end) as u32).map(move |number| self.instant(number))
    }

    /// The instant with this number, from 0. Past the last one it is infinite.
    pub(crate) fn instant(&self, number: u32) -> f64 {
        match *self {
            Self::At(ref instants) => {
                instants.get(number as usize).copied().unwrap_or(f64::INFINITY)
            }
            Self::Periodic { first, every } => first + f64::from(number) * every,
        }
    }

    pub(crate) fn shortest_gap(&self) -> f64 {
        match self {
            Self::At(all) => {
                all.windows(2).map(|two| two[1] - two[0]).fold(f64::INFINITY, f64::min)
            }
            Self::Periodic { every, .. } => *every,
        }
    }

    pub(crate) fn period(&self) -> Option<f64> {
        match *self {
            Self::At(_) => None,
            Self::Periodic { every, .. } => Some(every),
        }
    }
}

/// A recurring test of one channel.
#[derive(Debug, Clone, PartialEq)]
pub struct ProofTest {
    /// When it takes place.
    pub timing: Timing,
    /// The share of the channel's rate that it reveals, which includes all that lesser tests do.
    pub coverage: f64,
    /// For how long after each instant the channel is bypassed, and counts as failed.
    pub duration: f64,
}

impl ProofTest {
    /// A test after each period, that takes no time.
    pub fn every(every: f64, coverage: f64) -> Self {
        Self { timing: Timing::Periodic { first: every, every }, coverage, duration: 0.0 }
    }
}

/// One device's dangerous failures, and how they are found and repaired.
#[derive(Debug, Clone, PartialEq)]
pub struct Channel {
    /// The rate of dangerous undetected failures.
    pub rate: f64,
    /// Its tests. What none of them reveals stays for the whole mission.
    pub tests: Vec<ProofTest>,
    /// The rate of dangerous failures that diagnostics detect at once.
    pub detected_rate: f64,
    /// The mean of the exponential time to restore a detected failure.
    pub mttr: f64,
    /// The fixed time to repair a failure that a test reveals.
    pub mrt: f64,
    /// The Weibull shape, 0.1 to 20: the cumulative hazard is `(rate * age)^shape`.
    pub shape: f64,
}

impl Channel {
    /// A channel that is never tested and does not age.
    pub fn new(rate: f64) -> Self {
        Self { rate, tests: Vec::new(), detected_rate: 0.0, mttr: 0.0, mrt: 0.0, shape: 1.0 }
    }
}
