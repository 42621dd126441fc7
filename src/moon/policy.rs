//! A vote with its failure data and test schedule, and every figure that the paper gives for it.

use super::exact::Exact;
use super::first_order::FirstOrder;
use super::schedule::TestInterval;
use super::vector::block::{Block, Tests};
use super::vector::job::Job;
use super::vector::kernel::Pass;
use super::{Architecture, Curve, Method, Schedule};
use crate::parallel::Watch;
use crate::{Error, Result, check, simd};

/// Exposures are capped here, long after every channel has failed, so that no sum is infinite.
const SATURATED: f64 = 1e300;

/// An MooN vote of identical channels under one test schedule.
#[derive(Debug, Clone, Copy)]
pub struct Policy<'a> {
    pub(crate) architecture: Architecture,
    pub(crate) rate: f64,
    pub(crate) schedule: Schedule<'a>,
    pub(super) coverage: f64,
    pub(super) beta: f64,
    method: Method,
}

impl<'a> Policy<'a> {
    /// Channels that fail undetected at `rate`, of which a partial test reveals the share
    /// `coverage`.
    ///
    /// # Errors
    ///
    /// A negative or infinite rate, a coverage outside 0 to 1, or a schedule that is empty,
    /// unsorted or longer than [`MAX_TESTS`](crate::MAX_TESTS).
    pub fn new(
        architecture: Architecture,
        rate: f64,
        schedule: Schedule<'a>,
        coverage: f64,
    ) -> Result<Self> {
        let rate = check::non_negative("rate", rate)?;
        schedule.validate()?;
        let coverage = check::fraction("coverage", coverage)?;
        Ok(Self { architecture, rate, schedule, coverage, beta: 0.0, method: Method::Exact })
    }

    /// Lets the share `beta` of the rate fail all channels at once.
    ///
    /// # Errors
    ///
    /// `beta` is outside 0 to 1.
    pub fn with_beta(self, beta: f64) -> Result<Self> {
        Ok(Self { beta: check::fraction("beta", beta)?, ..self })
    }

    /// Chooses between the exact and the first-order formulas.
    pub fn with_method(self, method: Method) -> Self {
        Self { method, ..self }
    }

    /// The average PFD over the full-test interval: equations (5), (12) and (16).
    ///
    /// The result is bit-identical to that of the same policy in a [batch](crate::batch).
    ///
    /// # Errors
    ///
    /// `MOONPFD_SIMD` is not understood, or a first-order formula overflows.
    pub fn pfd_avg(&self) -> Result<f64> {
        self.one(Job::Average, 0.0)
    }

    /// The average PFD between each test and the next: equation (4).
    ///
    /// Between two equal instants it is the unavailability just after them.
    ///
    /// # Errors
    ///
    /// A first-order formula overflows.
    pub fn pfd_intervals(&self) -> Result<Vec<f64>> {
        let mut means = vec![0.0; self.schedule.tests()];
        self.fill(Job::Intervals, 0.0, &mut means).map(|()| means)
    }

    /// The highest unavailability, which is reached just before one of the tests.
    ///
    /// # Errors
    ///
    /// A first-order formula overflows.
    pub fn pfd_max(&self) -> Result<f64> {
        self.one(Job::Max, 0.0)
    }

    /// The derivative of [`pfd_avg`](Self::pfd_avg) with respect to each partial test's instant.
    ///
    /// # Formula
    ///
    /// `τ ∂PFD/∂tᵢ = U(bᵢ) - (1-E) U(aᵢ₊₁) - E U(bᵢ₊₁)`, where interval `i` runs from exposure
    /// `aᵢ` to `bᵢ`.
    ///
    /// # Errors
    ///
    /// A first-order formula overflows.
    pub fn pfd_gradient(&self) -> Result<Vec<f64>> {
        let mut gradient = vec![0.0; self.schedule.tests() - 1];
        self.fill(Job::Gradient, 0.0, &mut gradient).map(|()| gradient)
    }

    /// One less equation (2). It repeats after each full test; at a test it is the value after it.
    ///
    /// # Errors
    ///
    /// `t` is negative or not finite, or a first-order formula overflows.
    pub fn unavailability(&self, t: f64) -> Result<f64> {
        self.one(Job::Unavailability, t)
    }

    /// Equations (2), (10) and (14), to full relative accuracy even where the result is tiny.
    ///
    /// # Errors
    ///
    /// As [`unavailability`](Self::unavailability).
    pub fn availability(&self, t: f64) -> Result<f64> {
        self.one(Job::Availability, t)
    }

    fn one(&self, job: Job, t: f64) -> Result<f64> {
        let mut result = [0.0];
        self.fill(job, t, &mut result).map(|()| result[0])
    }

    /// Tries the algorithms that the policy would try in a batch.
    fn fill(&self, job: Job, t: f64, out: &mut [f64]) -> Result<()> {
        let (interval, partial_tests) =
            ([self.schedule.interval()], [self.schedule.tests() as f64 - 1.0]);
        let tests = match self.schedule {
            Schedule::At(times) => Tests::Shared(times),
            Schedule::Periodic { .. } => {
                Tests::Periodic { interval: &interval, partial_tests: &partial_tests }
            }
        };
        let beta = (self.beta != 0.0).then_some(std::slice::from_ref(&self.beta));
        let block = Block { rate: &[self.rate], coverage: &[self.coverage], beta, t: &[t], tests };
        let (arch, pass) =
            (simd::arch()?, Pass { job, method: self.method, architecture: self.architecture });
        if out.is_empty()
            || pass.algorithms(tests).any(|algorithm| pass.run(arch, algorithm, block, out))
        {
            return Ok(());
        }
        self.fill_alone(job, t, out, &Watch::new(None))
    }

    /// For the policies that the vector kernel declines. A row that is too long is padded with 0.
    pub(crate) fn fill_alone(
        &self,
        job: Job,
        t: f64,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> Result<()> {
        out.fill(0.0);
        let result = match job {
            Job::Intervals => return self.fill_intervals(out, watch),
            Job::Gradient => return self.fill_gradient(out, watch),
            Job::Average => self.average_by_span(watch)?,
            Job::Max => {
                let ends =
                    (0..self.schedule.tests()).map(|i| self.exposures(self.schedule.span(i)));
                let highest = ends.map(|(start, width)| start + width).fold(0.0, f64::max);
                self.with_curve(|curve| curve.unavailability(highest))
            }
            Job::Unavailability | Job::Availability => {
                let (exposure, residual) = self.exposure_at(t)?;
                self.with_curve(|curve| match job {
                    Job::Availability => curve.availability(exposure, residual),
                    _ => curve.unavailability(exposure),
                })
            }
        };
        finite(result).map(|result| out[0] = result)
    }

    /// Equation (35).
    fn average_by_span(&self, watch: &Watch<'_>) -> Result<f64> {
        let interval = self.schedule.interval();
        let (mut total, mut lost) = (0.0, 0.0);
        self.for_each_index(self.schedule.tests(), watch, |curve, i| {
            let span = self.schedule.span(i);
            // Kahan's summation: many equal terms would otherwise round the same way.
            let term = self.span_mean(curve, span)? * (span.length / interval) - lost;
            let sum = total + term;
            (lost, total) = ((sum - total) - term, sum);
            Ok(())
        })?;
        Ok(if self.method == Method::Exact { total.min(1.0) } else { total })
    }

    fn fill_intervals(&self, out: &mut [f64], watch: &Watch<'_>) -> Result<()> {
        self.for_each_index(self.schedule.tests(), watch, |curve, i| {
            out[i] = self.span_mean(curve, self.schedule.span(i))?;
            Ok(())
        })
    }

    fn fill_gradient(&self, out: &mut [f64], watch: &Watch<'_>) -> Result<()> {
        self.for_each_index(self.schedule.tests() - 1, watch, |curve, i| {
            // As rises above U(aᵢ₊₁), the three terms do not cancel at a low coverage.
            let (after, growth) = self.exposures(self.schedule.span(i + 1));
            let revealed =
                (self.coverage * self.rate * self.schedule.span(i).length).min(SATURATED);
            let slope = curve.rise(after, revealed)? - self.coverage * curve.rise(after, growth)?;
            out[i] = finite(slope)? / self.schedule.interval();
            Ok(())
        })
    }

    pub(super) fn span_mean(&self, curve: &dyn Curve, span: TestInterval) -> Result<f64> {
        let (start, width) = self.exposures(span);
        finite(curve.mean(start, width)?)
    }

    fn for_each_index(
        &self,
        count: usize,
        watch: &Watch<'_>,
        mut visit: impl FnMut(&dyn Curve, usize) -> Result<()>,
    ) -> Result<()> {
        self.with_curve(|curve| {
            (0..count).try_for_each(|i| {
                if i % 32 == 31 {
                    watch.check()?;
                }
                visit(curve, i)
            })
        })
    }

    fn with_curve<T>(&self, use_curve: impl FnOnce(&dyn Curve) -> T) -> T {
        let Self { architecture, beta, .. } = *self;
        match self.method {
            Method::Exact => use_curve(&Exact::new(architecture, beta)),
            Method::Approx => use_curve(&FirstOrder { architecture, beta }),
        }
    }

    /// The exposure at the start of a span, and how much it grows.
    pub(super) fn exposures(&self, span: TestInterval) -> (f64, f64) {
        let start = self.rate * (1.0 - self.coverage) * span.start;
        (start.min(SATURATED), (self.rate * span.length).min(SATURATED))
    }

    /// The exposure at `t`, and the residual of its rounding.
    fn exposure_at(&self, t: f64) -> Result<(f64, f64)> {
        let t = check::non_negative("t", t)? % self.schedule.interval();
        let last_test = self.schedule.last_test(t);
        let cleared = self.coverage * last_test;
        let rough = t - cleared;
        let correction = ((t - rough) - cleared) - self.coverage.mul_add(last_test, -cleared);
        let age = rough + correction;
        let exposure = self.rate * age;
        if exposure >= SATURATED {
            return Ok((SATURATED, 0.0));
        }
        let age_residual = correction - (age - rough);
        Ok((exposure, self.rate.mul_add(age, -exposure) + self.rate * age_residual))
    }
}

fn finite(value: f64) -> Result<f64> {
    if value.is_finite() {
        return Ok(value);
    }
    Err(Error::Model("the first-order formulas overflow here; use the exact method".into()))
}
