//! When the tests of one full-test interval take place.

use crate::{Error, Result, check};

/// The most partial tests between two full tests.
pub const MAX_TESTS: u32 = 100_000;

/// The tests from one full test to the next.
#[derive(Debug, Clone, Copy, PartialEq)]
pub enum Schedule<'a> {
    /// Ascending instants, of which the last is the full test.
    At(&'a [f64]),
    /// Evenly spaced tests.
    Periodic {
        /// The time between full tests.
        interval: f64,
        /// How many partial tests lie between them.
        partial_tests: u32,
    },
}

/// The stretch from one test to the next.
#[derive(Clone, Copy)]
pub(super) struct TestInterval {
    pub start: f64,
    pub length: f64,
}

impl Schedule<'_> {
    pub(crate) fn check_length(tests: usize) -> Result<()> {
        if (1..=MAX_TESTS as usize + 1).contains(&tests) {
            return Ok(());
        }
        Err(Error::Shape(format!(
            "times has a schedule of {tests} instants; it must hold the full test and at most \
             {MAX_TESTS} partial tests"
        )))
    }

    pub(super) fn validate(self) -> Result<()> {
        match self {
            Self::At(times) => {
                Self::check_length(times.len())?;
                check::instants("times", times)?;
                check::positive("times", self.interval()).map_err(|e| e.at(&[times.len() - 1]))?;
            }
            Self::Periodic { interval, partial_tests } => {
                check::positive("interval", interval)?;
                check::whole("partial_tests", partial_tests.into(), 0, MAX_TESTS)?;
            }
        }
        Ok(())
    }

    /// The number of tests, the full one included.
    pub(crate) fn tests(self) -> usize {
        match self {
            Self::At(times) => times.len(),
            Self::Periodic { partial_tests, .. } => partial_tests as usize + 1,
        }
    }

    pub(crate) fn interval(self) -> f64 {
        match self {
            Self::At(times) => times[times.len() - 1],
            Self::Periodic { interval, .. } => interval,
        }
    }

    pub(super) fn span(self, i: usize) -> TestInterval {
        match self {
            Self::At(times) => {
                let start = if i == 0 { 0.0 } else { times[i - 1] };
                TestInterval { start, length: times[i] - start }
            }
            Self::Periodic { interval, .. } => {
                let length = interval / self.tests() as f64;
                TestInterval { start: i as f64 * length, length }
            }
        }
    }

    /// The instant of the last test at or before `t`, which lies inside the first interval.
    pub(super) fn last_test(self, t: f64) -> f64 {
        let done = match self {
            Self::At(times) => times.partition_point(|&instant| instant <= t),
            Self::Periodic { .. } => {
                let guess = (t / self.span(0).length) as usize;
                let candidates = 0..=guess.saturating_add(1).min(self.tests() - 1);
                candidates.rev().find(|&i| self.span(i).start <= t).unwrap_or(0)
            }
        };
        self.span(done).start
    }
}
