//! The input of the vector kernel: many policies of one architecture, column by column.

use std::ops::Range;

/// Columns with one entry for each policy.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub rate: &'a [f64],
    pub coverage: &'a [f64],
    /// `None` where every beta is 0, and otherwise none may be.
    pub beta: Option<&'a [f64]>,
    /// The times at which the availability is asked for; empty if it is not.
    pub t: &'a [f64],
    pub tests: Tests<'a>,
}

/// The schedules of a [`Block`].
#[derive(Clone, Copy)]
pub enum Tests<'a> {
    Periodic {
        interval: &'a [f64],
        partial_tests: &'a [f64],
    },
    /// One schedule for all.
    Shared(&'a [f64]),
    /// One schedule after another, each of `count` instants.
    Packed {
        times: &'a [f64],
        count: usize,
    },
    /// Schedules anywhere in `times`, their instants `step` apart.
    Scattered {
        times: &'a [f64],
        rows: &'a [Row],
        step: usize,
    },
}

impl Tests<'_> {
    /// The most instants in the listed schedules of some `policies`.
    #[inline(always)]
    pub fn longest(self, policies: Range<usize>) -> usize {
        match self {
            Self::Periodic { .. } => 0,
            Self::Shared(times) => times.len(),
            Self::Packed { count, .. } => count,
            Self::Scattered { rows, .. } => {
                rows[policies].iter().map(|row| row.count).max().unwrap_or(0)
            }
        }
    }
}

impl Block<'_> {
    /// Some neighbouring policies.
    pub fn part(self, policies: Range<usize>) -> Self {
        let Range { start, end } = policies;
        let tests = match self.tests {
            Tests::Periodic { interval, partial_tests } => Tests::Periodic {
                interval: &interval[start..end],
                partial_tests: &partial_tests[start..end],
            },
            Tests::Shared(times) => Tests::Shared(times),
            Tests::Packed { times, count } => {
                Tests::Packed { times: &times[start * count..], count }
            }
            Tests::Scattered { times, rows, step } => {
                Tests::Scattered { times, rows: &rows[start..end], step }
            }
        };
        Self {
            rate: &self.rate[start..end],
            coverage: &self.coverage[start..end],
            beta: self.beta.map(|beta| &beta[start..end]),
            t: self.t.get(start..end).unwrap_or_default(),
            tests,
        }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Row {
    pub first: usize,
    pub count: usize,
}
