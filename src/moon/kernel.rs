//! Equation (5) for many policies of one architecture, one policy in each vector lane.
//!
//! The kernel screens its input as it goes. A policy that is invalid or beyond the table's reach
//! comes back as NaN, and the caller hands it to [`Policy`](super::Policy), which either names the
//! fault or takes a slower road. No lane ever sees another, so a result does not depend on its batch.

use pulp::{Arch, Simd, WithSimd};

use super::table::{BetaTable, Table};
use super::{Architecture, MAX_TESTS};
use crate::simd::{Lanes, MAX_WIDTH, prefetch};

/// Tests are loaded and summed this many at a time, which also keeps rounding from piling up.
const TILE: usize = 128;
/// With a shorter interval, a length times a tiny mean could underflow.
const SHORTEST_INTERVAL: f64 = 1e-15;

/// Columns with one entry for each policy.
#[derive(Clone, Copy)]
pub struct Block<'a> {
    pub rate: &'a [f64],
    pub coverage: &'a [f64],
    /// `None` where every beta is 0, and otherwise none may be.
    pub beta: Option<&'a [f64]>,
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

#[derive(Clone, Copy, Default)]
pub struct Row {
    pub first: usize,
    pub count: usize,
}

/// Writes each policy's average PFD, or NaN where the kernel declines it.
pub fn average(arch: Arch, architecture: Architecture, block: Block<'_>, out: &mut [f64]) {
    match Table::of(architecture) {
        Some(table) => arch.dispatch(Kernel { table, block, out }),
        None => out.fill(f64::NAN),
    }
}

struct Kernel<'a> {
    table: &'static Table,
    block: Block<'a>,
    out: &'a mut [f64],
}

impl WithSimd for Kernel<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        if self.out.len() <= Lanes::<S, 1>::WIDTH {
            self.run::<S, 1>(simd);
        } else if S::REGISTER_COUNT < 32 {
            // Horner's scheme holds four vectors, and a spilled one costs more than a shorter chain.
            self.run::<S, 3>(simd);
        } else {
            self.run::<S, 4>(simd);
        }
    }
}

impl Kernel<'_> {
    #[inline(always)]
    fn run<S: Simd, const U: usize>(self, simd: S) {
        let Self { table, block, out } = self;
        let width = Lanes::<S, U>::WIDTH;
        let longest = match block.tests {
            Tests::Periodic { .. } | Tests::Shared(_) => 0,
            Tests::Packed { count, .. } => count,
            Tests::Scattered { rows, .. } => longest(rows),
        };
        // Aligned, so that no vector straddles two cache lines.
        let mut memory =
            if longest == 0 { Vec::new() } else { vec![0.0; longest.min(TILE) * width + 8] };
        let skip = memory.as_ptr().align_offset(64).min(8).min(memory.len());
        let tile = &mut memory[skip..];
        let Some(betas) = block.beta else {
            for (i, out) in out.chunks_mut(width).enumerate() {
                let sum = Sum::<S, U>::new(simd, &block, i * width);
                sum.over_tests(table, block.tests, i * width..i * width + out.len(), tile)
                    .result(table.reach)
                    .store(out);
            }
            return;
        };
        let mut specialised = BetaTable::<S, U>::new(table, Lanes::load(simd, betas));
        let varies = betas.iter().fold(false, |varies, &beta| varies | (beta != betas[0]));
        for (i, out) in out.chunks_mut(width).enumerate() {
            let beta = Lanes::load(simd, &betas[i * width..]);
            if varies && i > 0 {
                specialised.set_beta(beta);
            }
            let mut sum = Sum::new(simd, &block, i * width);
            sum.require_fraction(beta);
            sum.over_tests(&specialised, block.tests, i * width..i * width + out.len(), tile)
                .result(table.reach)
                .store(out);
        }
    }
}

/// A trait where a closure would do, because a closure cannot be forced inline.
trait Mean<S: Simd, const U: usize> {
    fn between(&self, a: Lanes<S, U>, b: Lanes<S, U>) -> Lanes<S, U>;
}

impl<S: Simd, const U: usize> Mean<S, U> for Table {
    #[inline(always)]
    fn between(&self, a: Lanes<S, U>, b: Lanes<S, U>) -> Lanes<S, U> {
        self.mean(a, b)
    }
}

impl<S: Simd, const U: usize> Mean<S, U> for BetaTable<S, U> {
    #[inline(always)]
    fn between(&self, a: Lanes<S, U>, b: Lanes<S, U>) -> Lanes<S, U> {
        self.mean(a, b)
    }
}

#[inline(always)]
fn longest(rows: &[Row]) -> usize {
    rows.iter().map(|row| row.count).max().unwrap_or(0)
}

/// Equation (35) in progress for one vector of policies.
struct Sum<S: Simd, const U: usize> {
    simd: S,
    rate: Lanes<S, U>,
    hidden_rate: Lanes<S, U>,
    downtime: Lanes<S, U>,
    interval: Lanes<S, U>,
    /// The least of everything that must not be negative. A NaN shows in `downtime` instead.
    margin: Lanes<S, U>,
    highest_exposure: Lanes<S, U>,
}

impl<S: Simd, const U: usize> Sum<S, U> {
    #[inline(always)]
    fn new(simd: S, block: &Block<'_>, first: usize) -> Self {
        let rate = Lanes::load(simd, &block.rate[first..]);
        let coverage = Lanes::load(simd, &block.coverage[first..]);
        let width = Lanes::<S, U>::WIDTH;
        prefetch(block.rate, first + 2 * width, width);
        prefetch(block.coverage, first + 2 * width, width);
        let zero = rate.constant(0.0);
        let hidden_rate = rate * (rate.constant(1.0) - coverage);
        let mut sum = Self {
            simd,
            rate,
            hidden_rate,
            downtime: zero,
            interval: zero,
            margin: rate,
            highest_exposure: zero,
        };
        sum.require_fraction(coverage);
        sum
    }

    #[inline(always)]
    fn require_fraction(&mut self, value: Lanes<S, U>) {
        self.margin = self.margin.min(value).min(value.constant(1.0) - value);
    }

    /// The integral of the unavailability over one span between tests.
    #[inline(always)]
    fn span(
        &mut self,
        mean: &impl Mean<S, U>,
        start: Lanes<S, U>,
        length: Lanes<S, U>,
    ) -> Lanes<S, U> {
        let a = self.hidden_rate * start;
        let b = self.rate.mul_add(length, a);
        self.margin = self.margin.min(length);
        self.highest_exposure = self.highest_exposure.max(b);
        mean.between(a, b) * length
    }

    #[inline(always)]
    fn over_tests(
        mut self,
        mean: &impl Mean<S, U>,
        tests: Tests<'_>,
        policies: std::ops::Range<usize>,
        tile: &mut [f64],
    ) -> Self {
        let (zero, width) = (self.rate.constant(0.0), Lanes::<S, U>::WIDTH);
        let count = match tests {
            Tests::Periodic { interval, partial_tests } => {
                self.over_periodic(mean, &interval[policies.clone()], &partial_tests[policies]);
                return self;
            }
            Tests::Shared(times) => times.len(),
            Tests::Packed { count, .. } => count,
            Tests::Scattered { rows, .. } => longest(&rows[policies.clone()]),
        };
        for first in (0..count).step_by(TILE) {
            let instants = first..count.min(first + TILE);
            if !matches!(tests, Tests::Shared(_)) {
                let tile = &mut tile[..instants.len() * width];
                transpose(tests, policies.clone(), first, width, tile);
            }
            let mut downtime = zero;
            for i in instants {
                if let Tests::Packed { times, count } = tests {
                    prefetch(times, policies.end * count + (count + i) * width, width);
                }
                let instant = match tests {
                    Tests::Shared(times) => zero.constant(times[i]),
                    _ => Lanes::load(self.simd, &tile[(i - first) * width..][..width]),
                };
                downtime = downtime + self.span(mean, self.interval, instant - self.interval);
                self.interval = instant;
            }
            self.downtime = self.downtime + downtime;
        }
        self
    }

    #[inline(always)]
    fn over_periodic(&mut self, mean: &impl Mean<S, U>, interval: &[f64], partial_tests: &[f64]) {
        let (zero, one) = (self.rate.constant(0.0), self.rate.constant(1.0));
        let given = Lanes::load(self.simd, partial_tests);
        let shift = zero.constant(2f64.powi(52));
        let rounded = given + shift - shift;
        let last = given
            .where_ordered(zero, given, f64::NAN)
            .where_ordered(given, zero.constant(MAX_TESTS.into()), f64::NAN)
            .where_ordered(given, rounded, f64::NAN)
            .where_ordered(rounded, given, f64::NAN);
        self.interval = Lanes::load(self.simd, interval);

        let mut counts = [0.0; MAX_WIDTH];
        last.where_ordered(zero, last, 0.0).store(&mut counts);
        // Numbers that are not negative order as their bits do, and an integer maximum vectorises.
        let most = counts[..Lanes::<S, U>::WIDTH]
            .iter()
            .fold(0, |most, count| most.max(count.to_bits() as i64));
        let count = f64::from_bits(most as u64) as usize + 1;

        let length = self.interval / (last + one);
        for first in (0..count).step_by(TILE) {
            let mut downtime = zero;
            for i in first..count.min(first + TILE) {
                // A lane that has run out of tests repeats its last span, and adds nothing.
                let i = zero.constant(i as f64);
                let span = self.span(mean, i.min(last) * length, length);
                downtime = downtime + span.where_ordered(i, last, 0.0);
            }
            self.downtime = self.downtime + downtime;
        }
        // A bad count has added nothing, and must still show.
        self.downtime = self.downtime + last * zero;
    }

    #[inline(always)]
    fn result(self, reach: f64) -> Lanes<S, U> {
        let zero = self.rate.constant(0.0);
        let margin = self
            .margin
            .min(zero.constant(reach) - self.highest_exposure)
            .min(self.interval - zero.constant(SHORTEST_INTERVAL));
        (self.downtime / self.interval).where_ordered(zero, margin, f64::NAN)
    }
}

/// Lays schedules side by side, from their instant `first` on: one row of `width` for each instant.
#[inline(always)]
fn transpose(
    tests: Tests<'_>,
    policies: std::ops::Range<usize>,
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
