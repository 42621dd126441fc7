//! Equation (5) for many policies of one architecture, one policy in each vector lane.
//!
//! The kernel screens its input as it goes. It tries the table, and past its reach the uptime. A
//! policy that is invalid, or that neither can vouch for, comes back as NaN, and the caller hands
//! it to [`Policy`](crate::Policy), which either names the fault or takes a slower road. No lane
//! ever sees another, so a result does not depend on its batch.

use pulp::{Arch, Simd, WithSimd};

use super::block::{Block, Row, Tests, transpose};
use super::table::{BetaTable, Table};
use super::uptime::{self, Uptime};
use crate::simd::{Lanes, MAX_WIDTH, prefetch};
use crate::{Architecture, MAX_TESTS};

/// Tests are loaded and summed this many at a time, which also keeps rounding from piling up.
const TILE: usize = 128;
/// With a shorter interval, a length times a tiny mean could underflow.
const SHORTEST_INTERVAL: f64 = 1e-15;

/// Writes each policy's average PFD, or NaN where the kernel declines it. Tells whether it took
/// all.
pub fn average(arch: Arch, architecture: Architecture, block: Block<'_>, out: &mut [f64]) -> bool {
    let Some(table) = Table::of(architecture) else {
        out.fill(f64::NAN);
        return false;
    };
    arch.dispatch(Kernel::<false> { architecture, table, block, out })
        || architecture.n() <= uptime::MOST_CHANNELS
            && arch.dispatch(Kernel::<true> { architecture, table, block, out })
}

/// Whether no result was declined.
#[inline(always)]
pub fn is_complete(results: &[f64]) -> bool {
    // A fold has no early exit, and so it vectorises.
    !results.iter().fold(false, |any, pfd| any | pfd.is_nan())
}

/// One pass over a block: by the table or, as a `SECOND` pass, by the uptime.
struct Kernel<'a, const SECOND: bool> {
    architecture: Architecture,
    table: &'static Table,
    block: Block<'a>,
    out: &'a mut [f64],
}

impl<const SECOND: bool> WithSimd for Kernel<'_, SECOND> {
    type Output = bool;

    #[inline(always)]
    fn with_simd<S: Simd>(mut self, simd: S) -> bool {
        if self.out.len() <= Lanes::<S, 1>::WIDTH {
            self.run::<S, 1>(simd);
        } else if S::REGISTER_COUNT < 32 {
            // Horner's scheme holds four vectors, and a spilled one costs more than a shorter
            // chain.
            self.run::<S, 3>(simd);
        } else {
            self.run::<S, 4>(simd);
        }
        is_complete(self.out)
    }
}

impl<const SECOND: bool> Kernel<'_, SECOND> {
    #[inline(always)]
    fn run<S: Simd, const U: usize>(&mut self, simd: S) {
        let Self { architecture, mut table, block, ref mut out } = *self;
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
        if SECOND {
            for (i, out) in out.chunks_mut(width).enumerate() {
                if !is_complete(out) {
                    by_uptime::<S, U>(simd, architecture, &block, i * width, tile, out);
                }
            }
            return;
        }
        let Some(betas) = block.beta else {
            for (i, out) in out.chunks_mut(width).enumerate() {
                let sum = Sum::<S, U>::new(simd, &block, i * width);
                sum.over_tests(&mut table, block.tests, i * width..i * width + out.len(), tile)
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
            sum.over_tests(&mut specialised, block.tests, i * width..i * width + out.len(), tile)
                .result(table.reach)
                .store(out);
        }
    }
}

/// Fills in the results of one vector of policies that are still NaN.
#[inline(always)]
fn by_uptime<S: Simd, const U: usize>(
    simd: S,
    architecture: Architecture,
    block: &Block<'_>,
    first: usize,
    tile: &mut [f64],
    out: &mut [f64],
) {
    let mut sum = Sum::<S, U>::new(simd, block, first);
    let mut beta = None;
    if let Some(betas) = block.beta {
        sum.require_fraction(*beta.insert(Lanes::load(simd, &betas[first..])));
    }
    let mut uptime = Uptime::new(architecture, sum.rate, beta);
    let sum = sum.over_tests(&mut uptime, block.tests, first..first + out.len(), tile);
    let (interval, mut results) = (sum.interval, [0.0; MAX_WIDTH]);
    uptime.vouch(sum.result(f64::MAX), interval).store(&mut results);
    for (pfd, result) in out.iter_mut().zip(results) {
        *pfd = if pfd.is_nan() { result } else { *pfd };
    }
}

/// A way to integrate the unavailability over a span of `length`, from exposure `a` to `b`.
/// It is a trait because a closure cannot be forced inline.
trait Form<S: Simd, const U: usize> {
    fn integrate(&mut self, a: Lanes<S, U>, b: Lanes<S, U>, length: Lanes<S, U>) -> Lanes<S, U>;
}

impl<S: Simd, const U: usize> Form<S, U> for &Table {
    #[inline(always)]
    fn integrate(&mut self, a: Lanes<S, U>, b: Lanes<S, U>, length: Lanes<S, U>) -> Lanes<S, U> {
        self.mean(a, b) * length
    }
}

impl<S: Simd, const U: usize> Form<S, U> for BetaTable<S, U> {
    #[inline(always)]
    fn integrate(&mut self, a: Lanes<S, U>, b: Lanes<S, U>, length: Lanes<S, U>) -> Lanes<S, U> {
        self.mean(a, b) * length
    }
}

impl<S: Simd, const U: usize> Form<S, U> for Uptime<S, U> {
    #[inline(always)]
    fn integrate(&mut self, a: Lanes<S, U>, b: Lanes<S, U>, length: Lanes<S, U>) -> Lanes<S, U> {
        self.downtime(a, b, length)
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
        form: &mut impl Form<S, U>,
        start: Lanes<S, U>,
        length: Lanes<S, U>,
    ) -> Lanes<S, U> {
        let a = self.hidden_rate * start;
        let b = self.rate.mul_add(length, a);
        self.margin = self.margin.min(length);
        // A span of no length may be padding, and must not decide which road its policy takes.
        self.highest_exposure = self.highest_exposure.max(b.where_positive(length));
        form.integrate(a, b, length)
    }

    #[inline(always)]
    fn over_tests(
        mut self,
        form: &mut impl Form<S, U>,
        tests: Tests<'_>,
        policies: std::ops::Range<usize>,
        tile: &mut [f64],
    ) -> Self {
        let (zero, width) = (self.rate.constant(0.0), Lanes::<S, U>::WIDTH);
        let count = match tests {
            Tests::Periodic { interval, partial_tests } => {
                self.over_periodic(form, &interval[policies.clone()], &partial_tests[policies]);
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
                downtime = downtime + self.span(form, self.interval, instant - self.interval);
                self.interval = instant;
            }
            self.downtime = self.downtime + downtime;
        }
        self
    }

    #[inline(always)]
    fn over_periodic(
        &mut self,
        form: &mut impl Form<S, U>,
        interval: &[f64],
        partial_tests: &[f64],
    ) {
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
                // A lane that has run out of tests gets spans of no length, which add nothing.
                let i = zero.constant(i as f64);
                let own_length = length.where_ordered(i, last, 0.0);
                downtime = downtime + self.span(form, i.min(last) * length, own_length);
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
