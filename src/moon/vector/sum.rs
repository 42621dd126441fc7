//! One vector of policies on its way through their tests.

use std::ops::Range;

use pulp::Simd;

use super::block::{Block, Tests, transpose, untranspose};
use super::form::Form;
use super::gram::Gram;
use super::kernel::{AHEAD, AT_ONE_TIME, FOR_EACH_TEST, Job, SUMMED, TILE};
use crate::MAX_TESTS;
use crate::simd::{Lanes, MAX_WIDTH, prefetch};

/// With a shorter interval, a length times a tiny mean could underflow.
const SHORTEST_INTERVAL: f64 = 1e-15;
/// A form that cannot skip over periodic tests leaves longer schedules to a road that Ctrl-C stops.
const MOST_PERIODIC_TESTS: f64 = 512.0;
/// One less an unavailability over this would lose too many digits.
const MOSTLY_FAILED: f64 = 0.8;

pub struct Sum<S: Simd, const U: usize, const SHAPE: u8> {
    simd: S,
    job: Job,
    policies: Range<usize>,
    rate: Lanes<S, U>,
    coverage: Lanes<S, U>,
    hidden_rate: Lanes<S, U>,
    /// The terms of equation (35), or whatever else will show a NaN among the arguments.
    total: Lanes<S, U>,
    /// The last test so far.
    interval: Lanes<S, U>,
    /// The least of everything that must not be negative.
    margin: Lanes<S, U>,
    highest_exposure: Lanes<S, U>,
}

impl<S: Simd, const U: usize, const SHAPE: u8> Sum<S, U, SHAPE> {
    const LANES: usize = Lanes::<S, U>::WIDTH;

    #[inline(always)]
    pub fn new(simd: S, job: Job, block: &Block<'_>, policies: Range<usize>) -> Self {
        let rate = Lanes::load(simd, &block.rate[policies.start..]);
        let coverage = Lanes::load(simd, &block.coverage[policies.start..]);
        prefetch(block.rate, policies.start + AHEAD, Self::LANES);
        prefetch(block.coverage, policies.start + AHEAD, Self::LANES);
        let zero = rate.constant(0.0);
        let mut sum = Self {
            simd,
            job,
            policies,
            rate,
            coverage,
            hidden_rate: rate * (rate.constant(1.0) - coverage),
            total: zero,
            interval: zero,
            margin: rate,
            highest_exposure: zero,
        };
        sum.require_fraction(coverage);
        sum
    }

    #[inline(always)]
    pub fn require_fraction(&mut self, value: Lanes<S, U>) {
        self.margin = self.margin.min(value).min(value.constant(1.0) - value);
    }

    #[inline(always)]
    pub fn run(
        mut self,
        form: &mut impl Form<S, U>,
        block: &Block<'_>,
        tile: &mut [f64],
        out: &mut [f64],
    ) {
        if SHAPE == SUMMED {
            form.begin(self.rate);
        }
        match block.tests {
            Tests::Periodic { interval, partial_tests } if SHAPE == SUMMED => {
                self.over_periodic(form, interval, partial_tests);
            }
            tests => self.over_listed(form, tests, tile, out),
        }
        match SHAPE {
            SUMMED => {
                let mean = form.vouch(self.total / self.interval, self.interval);
                self.screened(mean, form.reach()).store(out);
            }
            AT_ONE_TIME => {
                if self.job != Job::Max {
                    self.highest_exposure = self.exposure_at(block, tile);
                }
                let one = self.rate.constant(1.0);
                let mut result = form.at(self.highest_exposure) + self.total * one.constant(0.0);
                if self.job == Job::Availability {
                    result =
                        (one - result).where_ordered(result, one.constant(MOSTLY_FAILED), f64::NAN);
                }
                self.screened(result, form.reach()).store(out);
            }
            _ => self.finish_rows(form.reach(), block.tests, out),
        }
    }

    /// `result` where the arguments were valid and within `reach`, and NaN elsewhere.
    #[inline(always)]
    fn screened(&self, result: Lanes<S, U>, reach: f64) -> Lanes<S, U> {
        let zero = self.rate.constant(0.0);
        let margin = (self.margin.min(zero.constant(reach) - self.highest_exposure))
            .min(self.interval - zero.constant(SHORTEST_INTERVAL));
        result.where_ordered(zero, margin, f64::NAN)
    }

    /// The exposures at both ends of a span between tests.
    #[inline(always)]
    fn exposures(&mut self, start: Lanes<S, U>, length: Lanes<S, U>) -> (Lanes<S, U>, Lanes<S, U>) {
        let a = self.hidden_rate * start;
        let b = self.rate.mul_add(length, a);
        self.margin = self.margin.min(length);
        // A span of no length may be padding, and must not decide which road its policy takes.
        self.highest_exposure = self.highest_exposure.max(b.where_positive(length));
        (a, b)
    }

    /// Puts the `instants` of listed schedules in the rows of `tile`.
    #[inline(always)]
    fn load(&self, tests: Tests<'_>, instants: &Range<usize>, tile: &mut [f64]) {
        if !matches!(tests, Tests::Shared(_)) {
            let tile = &mut tile[..instants.len() * Self::LANES];
            transpose(tests, self.policies.clone(), instants.start, Self::LANES, tile);
        }
    }

    #[inline(always)]
    fn instant(&self, tests: Tests<'_>, i: usize, tile: &[f64]) -> Lanes<S, U> {
        match tests {
            Tests::Shared(times) => self.rate.constant(times[i]),
            _ => Lanes::load(self.simd, &tile[i % TILE * Self::LANES..][..Self::LANES]),
        }
    }

    #[inline(always)]
    fn over_listed(
        &mut self,
        form: &mut impl Form<S, U>,
        tests: Tests<'_>,
        tile: &mut [f64],
        out: &mut [f64],
    ) {
        let (zero, count) = (self.rate.constant(0.0), tests.longest(self.policies.clone()));
        let (mut length_before, mut any_at_start) = (zero, true);
        for first in (0..count).step_by(TILE) {
            let instants = first..count.min(first + TILE);
            self.load(tests, &instants, tile);
            let mut total = zero;
            for i in instants.clone() {
                if let Tests::Packed { times, count } = tests {
                    let ahead =
                        (self.policies.start + AHEAD.min(4096 / count + Self::LANES)) * count;
                    prefetch(times, ahead + i * Self::LANES, Self::LANES);
                }
                let instant = self.instant(tests, i, tile);
                let length = instant - self.interval;
                let (a, b) = self.exposures(self.interval, length);
                if SHAPE == SUMMED {
                    let mut rest = length;
                    // A test at time 0 must not change the bits, so a first span may come later.
                    if any_at_start {
                        let own = length.where_ordered(self.interval, zero, 0.0);
                        total = total + form.first_term(self.rate * own, own);
                        (rest, any_at_start) = (length - own, (zero - instant).highest() >= 0.0);
                    }
                    if i > 0 {
                        total = total + form.term(a, self.rate.mul_add(rest, a), rest);
                    }
                } else {
                    total = total + b;
                }
                if SHAPE == FOR_EACH_TEST && (self.job == Job::Intervals || i > 0) {
                    let width = self.rate * length;
                    let mut result = form.slope(a, b, width);
                    if self.job == Job::Gradient {
                        // As rises above U(a), the three terms do not cancel at a low coverage.
                        let revealed = self.coverage * self.rate * length_before;
                        let lost = (self.coverage * width * result).where_positive(length);
                        result = form.slope(a, a + revealed, revealed) * revealed - lost;
                    }
                    result.store(&mut tile[(i - first) * Self::LANES..][..Self::LANES]);
                }
                (self.interval, length_before) = (instant, length);
            }
            self.total = self.total + total;
            if SHAPE == FOR_EACH_TEST {
                let skipped = usize::from(self.job == Job::Gradient);
                let rows = &tile[(first.max(skipped) - first) * Self::LANES..][..];
                let columns = first.max(skipped) - skipped..instants.end - skipped;
                untranspose(rows, Self::LANES, columns, self.policies.len(), out);
            }
        }
    }

    /// Scales the gradients, pads short schedules with 0, and marks the policies that are declined.
    #[inline(always)]
    fn finish_rows(&self, reach: f64, tests: Tests<'_>, out: &mut [f64]) {
        let (one, skipped) = (self.rate.constant(1.0), usize::from(self.job == Job::Gradient));
        let scale = if self.job == Job::Gradient { one / self.interval } else { one };
        let mut scales = [0.0; MAX_WIDTH];
        self.screened(scale + self.total * one.constant(0.0), reach).store(&mut scales);
        let scales = &scales[..self.policies.len()];
        let is_ragged = matches!(tests, Tests::Scattered { .. });
        if !is_ragged && scales.iter().fold(true, |all, &scale| all & (scale == 1.0)) {
            return;
        }
        let rows = out.chunks_exact_mut(out.len() / scales.len());
        for ((row, &scale), policy) in rows.zip(scales).zip(self.policies.clone()) {
            if is_ragged {
                row[tests.longest(policy..policy + 1) - skipped..].fill(0.0);
            }
            for result in row {
                *result *= scale;
            }
        }
    }

    /// The exposure at each policy's own time, once `over_listed` has found the interval.
    #[inline(always)]
    fn exposure_at(&mut self, block: &Block<'_>, tile: &mut [f64]) -> Lanes<S, U> {
        let t = Lanes::load(self.simd, &block.t[self.policies.start..]);
        prefetch(block.t, self.policies.start + AHEAD, Self::LANES);
        let (zero, cycles) = (t.constant(0.0), (t / self.interval).rounded());
        self.margin = self.margin.min(t).min(t.constant(1e15) - cycles);
        // The remainder of a division is exact, if the product is not rounded on the way.
        let rest = (zero - cycles).fused(self.interval, t);
        let t = rest.select(zero, rest, rest + self.interval) + zero;

        let (mut last_test, count) = (zero, block.tests.longest(self.policies.clone()));
        for first in (0..count).step_by(TILE) {
            let instants = first..count.min(first + TILE);
            if count > TILE {
                self.load(block.tests, &instants, tile);
            }
            for i in instants {
                let instant = self.instant(block.tests, i, tile);
                last_test = instant.select(instant, t, last_test);
            }
        }
        self.rate * (zero - self.coverage).fused(last_test, t) + zero
    }

    #[inline(always)]
    fn over_periodic(
        &mut self,
        form: &mut impl Form<S, U>,
        interval: &[f64],
        partial_tests: &[f64],
    ) {
        let (zero, one) = (self.rate.constant(0.0), self.rate.constant(1.0));
        let given = Lanes::load(self.simd, &partial_tests[self.policies.clone()]);
        let most = if form.degree().is_some() { MAX_TESTS.into() } else { MOST_PERIODIC_TESTS };
        let last = given
            .where_ordered(zero, given, f64::NAN)
            .where_ordered(given, zero.constant(most), f64::NAN)
            .where_ordered(given, given.rounded(), f64::NAN)
            .where_ordered(given.rounded(), given, f64::NAN);
        self.interval = Lanes::load(self.simd, &interval[self.policies.clone()]);
        prefetch(interval, self.policies.start + AHEAD, Self::LANES);
        // A bad count adds nothing, and must still show.
        self.total = last * zero;
        let count = (last + one).where_ordered(zero, last, 0.0);
        let length = self.interval / count;
        self.exposures(last * length, length);

        // Many tests are summed by a rule with a few nodes. The rest are summed one by one.
        let (mut direct, mut nodes) = (count, &[][..]);
        let mut position = zero;
        if let Some(degree) = form.degree()
            && count.highest() > 2.0
        {
            let rule = Gram::of(degree);
            if count.highest() > rule.least {
                direct = count.where_ordered(count, zero.constant(rule.least), 0.0);
                let ratio = (zero.constant(rule.least) / count).min(one);
                (nodes, position) = (&rule.nodes, (ratio + ratio).mul_add(ratio, zero - one));
            }
        }
        let most_direct = direct.highest() as usize;
        if most_direct > 0 {
            let weight = length.where_ordered(one, direct, 0.0);
            self.total = self.total + form.first_term(self.rate * weight, weight);
        }
        let spans = most_direct.saturating_sub(1).max(nodes.len());
        for first in (0..spans).step_by(TILE) {
            let mut total = zero;
            for i in first..spans.min(first + TILE) {
                // A lane that has run out of tests gets spans of no length, which add nothing.
                let mut place = zero.constant(i as f64 + 1.0).min(last);
                let mut weight = length.where_ordered(zero.constant(i as f64 + 2.0), direct, 0.0);
                let mut own = weight;
                if let Some([node, share]) = nodes.get(i) {
                    let node = position.polynomial(node).mul_add(count, zero.constant(-0.5));
                    place = place.select(one, direct, node);
                    weight = weight.select(one, direct, position.polynomial(share) * self.interval);
                    own = length;
                }
                let a = self.hidden_rate * (place * length);
                total = total + form.term(a, self.rate.mul_add(own, a), weight);
            }
            self.total = self.total + total;
        }
    }
}
