//! The downtime of a small vote beyond its table's reach, in vector lanes.
//!
//! The uptime still to come at exposure `s` is `T(s) = e^(-βs) Σ_{k<r} P(K = k) mₖ`, where `mₖ` is
//! the mean life with `k` channels down. A span's downtime is its length less `(T(a) - T(b)) / λ`.
//! That has an absolute error, which is harmless just where the tables end: at a high PFD.

use pulp::Simd;

use super::form::{ExposureRange, Form};
use crate::Architecture;
use crate::binomial::choose;
use crate::simd::Lanes;

/// The rounding error of `T` grows with the number of channels.
pub const MOST_CHANNELS: u32 = 16;
/// How many times the total downtime may be outweighed by the terms that it is made from.
const TOLERABLE_LOSS: f64 = 80.0;

pub struct Uptime<S: Simd, const U: usize> {
    architecture: Architecture,
    beta: Option<Lanes<S, U>>,
    time_per_exposure: Lanes<S, U>,
    /// `C(N, k) mₖ`, so that the first is `T(0)`.
    weights: [Lanes<S, U>; MOST_CHANNELS as usize],
    spans: Lanes<S, U>,
}

impl<S: Simd, const U: usize> Uptime<S, U> {
    #[inline(always)]
    pub fn new(simd: S, architecture: Architecture) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        let weights = [zero; MOST_CHANNELS as usize];
        let mut uptime =
            Self { architecture, beta: None, time_per_exposure: zero, weights, spans: zero };
        uptime.specialise(zero);
        uptime
    }

    #[inline(always)]
    fn specialise(&mut self, beta: Lanes<S, U>) {
        let (n, one, mut life) = (self.architecture.n(), beta.constant(1.0), beta.constant(0.0));
        for k in (0..self.architecture.order()).rev() {
            let independent = beta.constant((n - k).into()) * (one - beta);
            life = independent.mul_add(life, one) / (independent + beta);
            self.weights[k as usize] = beta.constant(choose(n, k)) * life;
        }
    }

    #[inline(always)]
    fn after(&self, exposure: Lanes<S, U>) -> Lanes<S, U> {
        let one = exposure.constant(1.0);
        let (own, spared) = match self.beta {
            Some(beta) => ((one - beta) * exposure, one - failed_after(beta * exposure)),
            None => (exposure, one),
        };
        let failed = failed_after(own);
        let working = one - failed;
        let (mut sum, mut power) = (exposure.constant(0.0), spared);
        for _ in 0..self.architecture.m() {
            power = power * working;
        }
        for &weight in self.weights[..self.architecture.order() as usize].iter().rev() {
            sum = sum.mul_add(failed, weight * power);
            power = power * working;
        }
        sum
    }
}

impl<S: Simd, const U: usize> Form<S, U> for Uptime<S, U> {
    #[inline(always)]
    fn reach(&self) -> f64 {
        f64::MAX
    }

    #[inline(always)]
    fn set_beta(&mut self, beta: Lanes<S, U>) {
        self.beta = Some(beta);
        self.specialise(beta);
    }

    #[inline(always)]
    fn begin(&mut self, rate: Lanes<S, U>) {
        (self.time_per_exposure, self.spans) = (rate.constant(1.0) / rate, rate.constant(0.0));
    }

    /// Only a whole sum can be vouched for, so single values and slopes are declined.
    #[inline(always)]
    fn at(&self, exposure: Lanes<S, U>) -> Lanes<S, U> {
        exposure.constant(f64::NAN)
    }

    #[inline(always)]
    fn slopes<const K: usize, const FROM_ZERO: bool>(
        &self,
        spans: [ExposureRange<S, U>; K],
    ) -> [Lanes<S, U>; K] {
        [self.at(spans[0].end); K]
    }

    #[inline(always)]
    fn add_terms<const K: usize, const FROM_ZERO: bool>(
        &mut self,
        mut total: Lanes<S, U>,
        spans: [ExposureRange<S, U>; K],
    ) -> Lanes<S, U> {
        for (k, ExposureRange { start, end, length, .. }) in spans.into_iter().enumerate() {
            self.spans = self.spans + length.constant(1.0).where_positive(length);
            let before = if FROM_ZERO && k == 0 { self.weights[0] } else { self.after(start) };
            let downtime = length - (before - self.after(end)) * self.time_per_exposure;
            // This shows a NaN exposure, which the cap in `failed_after` would hide.
            total = total + end.mul_add(end.constant(0.0), downtime);
        }
        total
    }

    #[inline(always)]
    fn vouch(&self, pfd: Lanes<S, U>, interval: Lanes<S, U>) -> Lanes<S, U> {
        let terms = self.spans * (self.weights[0] + pfd.constant(0.25)) * self.time_per_exposure;
        pfd.where_ordered(terms, pfd * interval * pfd.constant(TOLERABLE_LOSS), f64::NAN)
            .where_ordered(pfd, pfd.constant(1.0), f64::NAN)
    }
}

/// `1 - exp(-x)`: a Taylor series at `x / 256`, then eight doublings `q → q (2 - q)`.
#[inline(always)]
fn failed_after<S: Simd, const U: usize>(x: Lanes<S, U>) -> Lanes<S, U> {
    let small = x.min(x.constant(40.0)) * x.constant(1.0 / 256.0);
    let mut failed = x.constant(0.0);
    for &coefficient in const { crate::binomial::failure_series::<11>() }.iter().rev() {
        failed = failed.mul_add(small, x.constant(coefficient));
    }
    failed = failed * small;
    for _ in 0..8 {
        failed = failed.mul_add(x.constant(1.0) - failed, failed);
    }
    failed
}
