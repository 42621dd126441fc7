//! A steep or large vote beyond its table's reach, as a sum of positive terms in vector lanes.
//!
//! With `q` a channel's own chance of failure and `x` its odds, `P(K = k) = C(N, k) (1-q)^N x^k`.
//! The independent part of the unavailability is `e^(-βs) Σ_{k≥r} P(K = k)`, and its integral is
//! `e^(-βs) (Σ_{k>r} hₖ P(K = k) + q^N Σ τⱼ y^(j+1))`, where `y = q / κ`, `κ = 1 - β`,
//! `hₖ₊₁ = hₖ + (1 + βhₖ) / κ(N-k)`, `τ₀ = (1 + βh_N) / (N+1)` and
//! `τⱼ₊₁ = τⱼ (κ(N+j+1) + β) / (N+j+2)`. Both are polynomials in `x`.

use pulp::Simd;

use super::form::{ExposureRange, Form};
use super::polynomial::Polynomial;
use super::table::Table;
use crate::binomial::{Chances, SMALL, choose, failure_series};
use crate::simd::Lanes;
use crate::{Architecture, Method};

/// Up to here, no power of the odds can overflow.
pub const MOST_CHANNELS: u32 = 256;
const REACH: f64 = 1.0;

pub struct Series<S: Simd, const U: usize> {
    architecture: Architecture,
    is_integral: bool,
    /// A power of two that is taken into the odds, so that they underflow no sooner than the result.
    scale: f64,
    /// `C(N, k) / scale^r` for `k` from `r`.
    binomials: Vec<f64>,
    /// The same with `hₖ`, and the `τⱼ` times the last of the binomials.
    coefficients: Vec<Lanes<S, U>>,
    tail: Vec<Lanes<S, U>>,
    single: &'static Polynomial,
    beta: Option<Lanes<S, U>>,
    time_per_exposure: Lanes<S, U>,
    /// The sum of all that the terms were differences of.
    size: Lanes<S, U>,
}

impl<S: Simd, const U: usize> Series<S, U> {
    #[inline(always)]
    pub fn new(simd: S, architecture: Architecture, is_integral: bool) -> Self {
        let zero = Lanes::splat(simd, 0.0);
        let (scale, binomials) = scaled_binomials(architecture);
        let mut series = Self {
            architecture,
            is_integral,
            scale,
            coefficients: vec![zero; binomials.len()],
            binomials,
            tail: vec![zero; if is_integral { tail_terms(architecture) } else { 0 }],
            single: Table::single(Method::Exact).polynomial(is_integral),
            beta: None,
            time_per_exposure: zero,
            size: zero,
        };
        series.specialise(zero);
        series
    }

    #[inline(always)]
    fn specialise(&mut self, beta: Lanes<S, U>) {
        let (one, n) = (beta.constant(1.0), f64::from(self.architecture.n()));
        let (kept, mut dwell) = (one - beta, beta.constant(f64::from(!self.is_integral)));
        let (last, per_kept) = (self.binomials.len() - 1, one / kept);
        for (i, &binomial) in self.binomials.iter().enumerate() {
            self.coefficients[i] = dwell * beta.constant(binomial);
            if self.is_integral && i < last {
                let step = per_kept * beta.constant(1.0 / (last - i) as f64);
                dwell = beta.mul_add(dwell, one).mul_add(step, dwell);
            }
        }
        let mut term = beta.mul_add(dwell, one) * beta.constant(self.binomials[last] / (n + 1.0));
        for (j, slot) in self.tail.iter_mut().enumerate() {
            *slot = term;
            let count = n + 1.0 + j as f64;
            term = term
                * kept.mul_add(beta.constant(count), beta)
                * beta.constant(1.0 / (count + 1.0));
        }
    }

    /// The independent part at `K` exposures together, whose chains of arithmetic overlap.
    #[inline(always)]
    fn independent<const K: usize>(&self, exposures: [Lanes<S, U>; K]) -> [Lanes<S, U>; K] {
        let (zero, one) = (exposures[0].constant(0.0), exposures[0].constant(1.0));
        let (mut odds, mut factor, mut y) = (exposures, exposures, exposures);
        for i in 0..K {
            let own = self.beta.map_or(
                exposures[i],
                #[inline(always)]
                |beta| (one - beta) * exposures[i],
            );
            let growth = growth_rate(own);
            odds[i] = growth * own;
            let working = one / (one + odds[i]);
            y[i] = growth * exposures[i] * working;
            factor[i] = power(working, self.architecture.n());
            if let Some(beta) = self.beta {
                let common = beta * exposures[i];
                factor[i] = factor[i] / growth_rate(common).mul_add(common, one);
            }
        }
        let mut sum = [zero; K];
        for &term in self.tail.iter().rev() {
            for i in 0..K {
                sum[i] = sum[i].mul_add(y[i], term);
            }
        }
        for &coefficient in self.coefficients.iter().rev() {
            for i in 0..K {
                sum[i] = sum[i].mul_add(y[i], coefficient);
            }
            y = odds;
        }
        for i in 0..K {
            let leading = power(odds[i] * one.constant(self.scale), self.architecture.order());
            sum[i] = leading * (sum[i] * factor[i]);
        }
        sum
    }

    /// The independent part at both ends of span `k`, and the slope of the common part.
    #[inline(always)]
    fn parts<const FROM_ZERO: bool>(
        &self,
        spans: &[ExposureRange<S, U>],
        k: usize,
    ) -> [Lanes<S, U>; 3] {
        let (span, zero) = (spans[k], spans[k].end.constant(0.0));
        let [low, high] = if FROM_ZERO && k == 0 {
            [zero, self.independent([span.end])[0]]
        } else {
            self.independent([span.start, span.end])
        };
        let Some(beta) = self.beta else { return [low, high, zero] };
        let [slope] = self.single.slopes::<1, false>([span.scaled(beta)]);
        [low, high, if self.is_integral { slope } else { slope * beta }]
    }

    /// `value`, unless it is a difference of terms of this `size` that has cancelled too far.
    #[inline(always)]
    fn sure(&self, value: Lanes<S, U>, size: Lanes<S, U>) -> Lanes<S, U> {
        // Larger votes promise fewer digits, and so does a gradient.
        let loss = match (self.is_integral, self.architecture.n()) {
            (false, _) => 1000.0,
            (true, ..=32) => 6.0,
            (true, _) => 80.0,
        };
        let most = if self.is_integral { 1.0 } else { 1e300 };
        let is_sure = value.where_ordered(size, value * value.constant(loss), f64::NAN);
        capped(is_sure, most)
    }
}

impl<S: Simd, const U: usize> Form<S, U> for Series<S, U> {
    #[inline(always)]
    fn reach(&self) -> f64 {
        REACH
    }

    #[inline(always)]
    fn set_beta(&mut self, beta: Lanes<S, U>) {
        self.beta = Some(beta);
        self.specialise(beta);
    }

    #[inline(always)]
    fn begin(&mut self, rate: Lanes<S, U>) {
        (self.time_per_exposure, self.size) = (rate.constant(1.0) / rate, rate.constant(0.0));
    }

    #[inline(always)]
    fn at(&self, exposure: Lanes<S, U>) -> Lanes<S, U> {
        let [own] = self.independent([exposure]);
        let Some(beta) = self.beta else { return capped(own, 1.0) };
        capped(own + self.single.at(beta * exposure), 1.0)
    }

    #[inline(always)]
    fn slopes<const K: usize, const FROM_ZERO: bool>(
        &self,
        spans: [ExposureRange<S, U>; K],
    ) -> [Lanes<S, U>; K] {
        let mut slopes = [self.size; K];
        for k in 0..K {
            let [low, high, common] = self.parts::<FROM_ZERO>(&spans, k);
            let per_width = low.constant(1.0) / spans[k].width;
            slopes[k] =
                self.sure((high - low).mul_add(per_width, common), (high + low) * per_width);
        }
        slopes
    }

    #[inline(always)]
    fn add_terms<const K: usize, const FROM_ZERO: bool>(
        &mut self,
        mut total: Lanes<S, U>,
        spans: [ExposureRange<S, U>; K],
    ) -> Lanes<S, U> {
        for k in 0..K {
            let ([low, high, common], length) =
                (self.parts::<FROM_ZERO>(&spans, k), spans[k].length);
            self.size = self.size + (high + low).where_positive(length);
            total = total + (high - low).mul_add(self.time_per_exposure, common * length);
        }
        total
    }

    #[inline(always)]
    fn vouch(&self, mean: Lanes<S, U>, interval: Lanes<S, U>) -> Lanes<S, U> {
        // A downtime that underflows may still be the whole of a mean that does not.
        let exposure = interval / self.time_per_exposure;
        self.sure(mean, self.size / exposure).where_ordered(
            mean.constant(1e-20),
            exposure,
            f64::NAN,
        )
    }
}

/// At most `most`, and NaN unless it is finite.
#[inline(always)]
fn capped<S: Simd, const U: usize>(value: Lanes<S, U>, most: f64) -> Lanes<S, U> {
    value.min(value.constant(most)).where_ordered(value, value.constant(1e300), f64::NAN)
}

/// `(exp(x) - 1) / x`, for `x` up to 1.
#[inline(always)]
fn growth_rate<S: Simd, const U: usize>(x: Lanes<S, U>) -> Lanes<S, U> {
    let mut sum = x.constant(0.0);
    for &coefficient in const { failure_series::<18>() }.iter().rev() {
        sum = sum.mul_add(x, x.constant(coefficient.abs()));
    }
    sum
}

#[inline(always)]
fn power<S: Simd, const U: usize>(base: Lanes<S, U>, exponent: u32) -> Lanes<S, U> {
    let mut result = base;
    for bit in (0..exponent.ilog2()).rev() {
        result = result * result;
        if exponent >> bit & 1 == 1 {
            result = result * base;
        }
    }
    result
}

fn scaled_binomials(architecture: Architecture) -> (f64, Vec<f64>) {
    let (n, order) = (architecture.n(), architecture.order());
    let mut binomials = vec![1.0; architecture.m() as usize];
    for k in (order..n).rev() {
        let above = binomials[(k + 1 - order) as usize];
        binomials[(k - order) as usize] =
            if n <= SMALL { choose(n, k) } else { above * f64::from(k + 1) / f64::from(n - k) };
    }
    let bits = (binomials[0].log2() / f64::from(order)).ceil() as i32;
    let unit = 0.5f64.powi(bits * order as i32);
    (2f64.powi(bits), binomials.iter().map(|binomial| binomial * unit).collect())
}

/// Where all channels having failed is a small part of the unavailability, few terms will do.
fn tail_terms(architecture: Architecture) -> usize {
    let channel = Chances::after(REACH);
    let failed = architecture.failed_and_working(channel).0;
    let terms = (1e-17 * failed).ln() / channel.failed.ln() - f64::from(architecture.n());
    terms.max(4.0) as usize
}
