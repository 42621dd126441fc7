//! One vector of policies on its way through their tests.

use pulp::Simd;

use super::form::{ExposureRange, Form};
use super::job::{FOR_EACH_TEST, Job, SUMMED};
use crate::simd::Lanes;

/// With a shorter interval, a length times a tiny mean could underflow.
const SHORTEST_INTERVAL: f64 = 1e-15;
/// One less an unavailability over this would lose too many digits.
const MOSTLY_FAILED: f64 = 0.8;

pub struct Sum<S: Simd, const U: usize, const SHAPE: u8> {
    pub job: Job,
    pub rate: Lanes<S, U>,
    coverage: Lanes<S, U>,
    pub hidden_rate: Lanes<S, U>,
    /// The terms of equation (35), or whatever else will show a NaN among the arguments.
    pub total: Lanes<S, U>,
    /// The last test so far, and the time since the one before it.
    pub interval: Lanes<S, U>,
    last_length: Lanes<S, U>,
    /// The least of everything that must not be negative.
    margin: Lanes<S, U>,
    highest_exposure: Lanes<S, U>,
}

impl<S: Simd, const U: usize, const SHAPE: u8> Sum<S, U, SHAPE> {
    #[inline(always)]
    pub fn new(job: Job, rate: Lanes<S, U>, coverage: Lanes<S, U>) -> Self {
        let zero = rate.constant(0.0);
        let mut sum = Self {
            job,
            rate,
            coverage,
            hidden_rate: rate * (rate.constant(1.0) - coverage),
            total: zero,
            interval: zero,
            last_length: zero,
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

    /// The span from a test at `start`, which will be checked against the form's reach.
    #[inline(always)]
    pub fn span(&mut self, start: Lanes<S, U>, length: Lanes<S, U>) -> ExposureRange<S, U> {
        let span = ExposureRange::new(self.hidden_rate * start, self.rate, length);
        self.margin = self.margin.min(length);
        self.highest_exposure = self.highest_exposure.max(span.end);
        span
    }

    /// Goes on through `K` tests, which may be the `FIRST`.
    ///
    /// If the job has a result for each test, this gives the mean of the span before it, or the
    /// derivative by the instant before it. They are yet to be multiplied by `row_scale`.
    #[inline(always)]
    pub fn advance<const K: usize, const FIRST: bool>(
        &mut self,
        form: &mut impl Form<S, U>,
        instants: [Lanes<S, U>; K],
    ) -> [Lanes<S, U>; K] {
        let mut spans = [ExposureRange::up_to(self.rate); K];
        let mut revealed = spans;
        for k in 0..K {
            spans[k] = self.span(self.interval, instants[k] - self.interval);
            revealed[k] =
                ExposureRange::new(spans[k].start, self.coverage * self.rate, self.last_length);
            (self.interval, self.last_length) = (instants[k], spans[k].length);
        }
        if const { SHAPE == SUMMED } {
            self.total = form.add_terms::<K, FIRST>(self.total, spans);
            return instants;
        }
        for span in spans {
            self.total = self.total + span.end;
        }
        if const { SHAPE != FOR_EACH_TEST } {
            return instants;
        }
        let mut results = form.slopes::<K, FIRST>(spans);
        if const { K > 1 || !FIRST } && self.job == Job::Gradient {
            // As rises above U(start), the three terms do not cancel at a low coverage.
            let gains = form.slopes::<K, false>(revealed);
            for k in usize::from(FIRST)..K {
                let lost = self.coverage * spans[k].width * results[k];
                results[k] = gains[k] * revealed[k].width - lost.where_positive(spans[k].length);
            }
        }
        results
    }

    /// Ends a listed schedule as a span of no length would, so that padding changes nothing.
    #[inline(always)]
    pub fn close(&mut self) {
        self.highest_exposure = self.highest_exposure.max(self.hidden_rate * self.interval);
    }

    /// Where each policy's time `t` falls in its interval.
    #[inline(always)]
    pub fn phase(&mut self, t: Lanes<S, U>) -> Lanes<S, U> {
        let (zero, cycles) = (t.constant(0.0), (t / self.interval).rounded());
        self.margin = self.margin.min(t).min(t.constant(1e15) - cycles);
        // The remainder of a division is exact, if the product is not rounded on the way.
        let rest = (zero - cycles).fused(self.interval, t);
        rest.select(zero, rest, rest + self.interval) + zero
    }

    /// Makes `result` that at this `phase`, in place of the peak.
    #[inline(always)]
    pub fn stop_at(&mut self, phase: Lanes<S, U>, last_test: Lanes<S, U>) {
        let zero = phase.constant(0.0);
        self.highest_exposure = self.rate * (zero - self.coverage).fused(last_test, phase) + zero;
    }

    /// The result of a job that has one for each policy.
    #[inline(always)]
    pub fn result(&self, form: &impl Form<S, U>) -> Lanes<S, U> {
        let one = self.rate.constant(1.0);
        if const { SHAPE == SUMMED } {
            // This division need not wait for the total.
            let mean = self.total * (one / self.interval);
            return self.screened(form.vouch(mean, self.interval), form);
        }
        let mut result = self.total.mul_add(one.constant(0.0), form.at(self.highest_exposure));
        if self.job == Job::Availability {
            result = (one - result).where_ordered(result, one.constant(MOSTLY_FAILED), f64::NAN);
        }
        self.screened(result, form)
    }

    /// What a policy's row of results is multiplied by: NaN, if it is declined.
    #[inline(always)]
    pub fn row_scale(&self, form: &impl Form<S, U>) -> Lanes<S, U> {
        let one = self.rate.constant(1.0);
        let scale = if self.job == Job::Gradient { one / self.interval } else { one };
        self.screened(self.total.mul_add(one.constant(0.0), scale), form)
    }

    /// `result` where the arguments were valid and within the form's reach, and NaN elsewhere.
    #[inline(always)]
    fn screened(&self, result: Lanes<S, U>, form: &impl Form<S, U>) -> Lanes<S, U> {
        let zero = self.rate.constant(0.0);
        let margin = (self.margin.min(zero.constant(form.reach()) - self.highest_exposure))
            .min(self.interval - zero.constant(SHORTEST_INTERVAL));
        result.where_ordered(zero, margin, f64::NAN)
    }
}
