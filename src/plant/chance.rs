//! The arithmetic of probabilities, for one design or for many.

use std::ops::{Add, Mul, Sub};

/// A probability for one design, or one in each lane.
pub trait Chance: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
    const ZERO: Self;
    const ONE: Self;

    fn splat(value: f64) -> Self;

    /// `self * factor + addend`, rounded once.
    fn fused(self, factor: Self, addend: Self) -> Self;

    fn at_most(self, limit: f64) -> Self;

    fn at_least_zero(self) -> Self;

    /// `1 - exp(-self)`, by so many terms of its series.
    #[inline(always)]
    fn failure_series<const TERMS: usize>(self) -> Self {
        let series = const { crate::binomial::failure_series::<TERMS>() };
        let mut sum = Self::splat(series[TERMS - 1]);
        for i in (0..TERMS - 1).rev() {
            sum = sum.fused(self, Self::splat(series[i]));
        }
        sum * self
    }

    /// The chance that this or an independent `other` has happened.
    #[inline(always)]
    fn or(self, other: Self) -> Self {
        other.fused(Self::ONE - self, self)
    }
}

impl Chance for f64 {
    const ZERO: Self = 0.0;
    const ONE: Self = 1.0;

    #[inline(always)]
    fn splat(value: f64) -> Self {
        value
    }

    #[inline(always)]
    fn at_least_zero(self) -> Self {
        if self > 0.0 { self } else { 0.0 }
    }

    #[inline(always)]
    fn fused(self, factor: Self, addend: Self) -> Self {
        self.mul_add(factor, addend)
    }

    #[inline(always)]
    fn at_most(self, limit: f64) -> Self {
        if self < limit { self } else { limit }
    }
}
