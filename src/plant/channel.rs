//! A channel and its proof tests.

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

    pub(crate) fn validate(&self) -> Result<()> {
        check::fraction("coverage", self.coverage)?;
        check::non_negative("duration", self.duration)?;
        match self.timing {
            Timing::At(ref instants) => check::instants("at", instants),
            Timing::Periodic { first, every } => {
                check::positive("every", every)?;
                check::non_negative("first", first)?;
                if self.duration < every {
                    return Ok(());
                }
                let allowed = format!("shorter than every, which is {}", number(every));
                Err(Error::value("duration", self.duration, allowed))
            }
        }
    }

    /// How many instants lie in `[0, end]`; a float, because it may be past any limit.
    pub(super) fn count_until(&self, end: f64) -> f64 {
        match self.timing {
            Timing::At(ref instants) => instants.partition_point(|&t| t <= end) as f64,
            Timing::Periodic { first, every } => (((end - first) / every).floor() + 1.0).max(0.0),
        }
    }

    pub(super) fn instant(&self, i: usize) -> f64 {
        match self.timing {
            Timing::At(ref instants) => instants[i],
            Timing::Periodic { first, every } => first + i as f64 * every,
        }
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

    pub(super) fn validate(&self) -> Result<()> {
        check::non_negative("rate", self.rate)?;
        check::non_negative("detected_rate", self.detected_rate)?;
        check::non_negative("mttr", self.mttr)?;
        check::non_negative("mrt", self.mrt)?;
        if !(0.1..=20.0).contains(&self.shape) {
            return Err(Error::value("shape", self.shape, "from 0.1 to 20"));
        }
        if self.tests.len() > MAX_CHANNEL_TESTS {
            return Err(Error::Model(format!(
                "a channel has {} tests; the most is {MAX_CHANNEL_TESTS}. One test can have \
                 many instants",
                self.tests.len()
            )));
        }
        self.tests.iter().try_for_each(ProofTest::validate)
    }

    /// The channel as independent modes in series, one for each step in coverage, lowest first.
    pub(super) fn modes(&self) -> Vec<Mode> {
        let mut levels: Vec<f64> =
            self.tests.iter().map(|test| test.coverage).chain([0.0, 1.0]).collect();
        levels.sort_by(f64::total_cmp);
        levels.dedup();
        levels
            .windows(2)
            .map(|pair| Mode { share: pair[1] - pair[0], revealed_by: pair[1] })
            .collect()
    }
}

#[derive(Clone, Copy)]
pub(super) struct Mode {
    pub share: f64,
    /// The least coverage that reveals it.
    pub revealed_by: f64,
}

/// The shares of a channel's undetected and detected hazards that are at work in some place.
#[derive(Debug, Clone, Copy, PartialEq)]
pub(super) struct Shares {
    pub undetected: f64,
    pub detected: f64,
}

impl Shares {
    pub const ALL: Self = Self { undetected: 1.0, detected: 1.0 };

    pub fn rest(self) -> Self {
        Self { undetected: 1.0 - self.undetected, detected: 1.0 - self.detected }
    }
}
