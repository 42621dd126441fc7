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

/// Lays schedules side by side, from their instant `first` on: one row of `width` for each instant.
#[inline(always)]
pub fn transpose(
    tests: Tests<'_>,
    policies: Range<usize>,
    first: usize,
    width: usize,
    tile: &mut [f64],
) {
    match tests {
        Tests::Packed { times, count } => {
            let times = &times[policies.start * count..policies.end * count];
            match count {
                // With both sizes known, the compiler turns these into shuffles.
                1 if policies.len() == width => transpose_fixed::<1>(times, width, tile),
                2 if policies.len() == width => transpose_fixed::<2>(times, width, tile),
                3 if policies.len() == width => transpose_fixed::<3>(times, width, tile),
                4 if policies.len() == width => transpose_fixed::<4>(times, width, tile),
                _ => {
                    for (lane, schedule) in times.chunks_exact(count).enumerate() {
                        for (row, &instant) in tile.chunks_exact_mut(width).zip(&schedule[first..])
                        {
                            row[lane] = instant;
                        }
                    }
                }
            }
        }
        Tests::Scattered { times, rows, step } => {
            for (lane, schedule) in rows[policies].iter().enumerate() {
                for (row, i) in tile.chunks_exact_mut(width).zip(first..) {
                    // A short schedule repeats its full test, which adds spans of no length.
                    row[lane] = times[schedule.first + i.min(schedule.count - 1) * step];
                }
            }
        }
        Tests::Periodic { .. } | Tests::Shared(_) => {}
    }
}

#[inline(always)]
fn transpose_fixed<const COUNT: usize>(times: &[f64], width: usize, tile: &mut [f64]) {
    let (times, tile) = (&times[..COUNT * width], &mut tile[..COUNT * width]);
    for lane in 0..width {
        for i in 0..COUNT {
            tile[i * width + lane] = times[lane * COUNT + i];
        }
    }
}

/// Copies rows of `width` from `tile` into these `columns` of `out`, which has a row for each policy.
#[inline(always)]
pub fn untranspose(
    tile: &[f64],
    width: usize,
    columns: Range<usize>,
    policies: usize,
    out: &mut [f64],
) {
    let row = out.len() / policies;
    match row {
        3 if policies == width && columns.len() == row => untranspose_fixed::<3>(tile, width, out),
        4 if policies == width && columns.len() == row => untranspose_fixed::<4>(tile, width, out),
        _ => {
            for (lane, results) in out.chunks_exact_mut(row).enumerate() {
                for (result, all) in
                    results[columns.clone()].iter_mut().zip(tile.chunks_exact(width))
                {
                    *result = all[lane];
                }
            }
        }
    }
}

#[inline(always)]
fn untranspose_fixed<const COUNT: usize>(tile: &[f64], width: usize, out: &mut [f64]) {
    let (tile, out) = (&tile[..COUNT * width], &mut out[..COUNT * width]);
    for lane in 0..width {
        for i in 0..COUNT {
            out[lane * COUNT + i] = tile[i * width + lane];
        }
    }
}
