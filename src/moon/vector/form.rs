//! The ways to compute a vote's unavailability, or its integral, in vector lanes.

use pulp::Simd;

use crate::simd::Lanes;

/// The exposures from one test to the next.
#[derive(Clone, Copy)]
pub struct ExposureRange<S: Simd, const U: usize> {
    pub start: Lanes<S, U>,
    pub end: Lanes<S, U>,
    /// `end - start`, without the rounding of that difference.
    pub width: Lanes<S, U>,
    /// The time that it stands for.
    pub length: Lanes<S, U>,
}

impl<S: Simd, const U: usize> ExposureRange<S, U> {
    #[inline(always)]
    pub fn new(start: Lanes<S, U>, rate: Lanes<S, U>, length: Lanes<S, U>) -> Self {
        Self { start, end: rate.mul_add(length, start), width: rate * length, length }
    }

    #[inline(always)]
    pub fn up_to(end: Lanes<S, U>) -> Self {
        Self { start: end.constant(0.0), end, width: end, length: end }
    }

    /// The same time at a share of the rate.
    #[inline(always)]
    pub fn scaled(self, share: Lanes<S, U>) -> Self {
        Self { start: self.start * share, end: self.end * share, width: self.width * share, ..self }
    }
}

/// A rising function `F` of exposure, for a `beta` in each lane. A result that has lost its digits
/// is NaN. This is a trait because a closure cannot be forced inline.
///
/// Spans come `K` at a time, so that their chains of arithmetic overlap. `FROM_ZERO` says that the
/// first one starts at no exposure, which saves work. Neither changes a bit of any result.
pub trait Form<S: Simd, const U: usize> {
    /// The greatest exposure for which it holds.
    fn reach(&self) -> f64;

    /// The degree of `F`, if it is a polynomial.
    #[inline(always)]
    fn degree(&self) -> Option<usize> {
        None
    }

    #[inline(always)]
    fn set_beta(&mut self, _beta: Lanes<S, U>) {}

    /// Starts on a new vector of policies.
    #[inline(always)]
    fn begin(&mut self, _rate: Lanes<S, U>) {}

    fn at(&self, exposure: Lanes<S, U>) -> Lanes<S, U>;

    /// `(F(end) - F(start)) / width` for each span.
    fn slopes<const K: usize, const FROM_ZERO: bool>(
        &self,
        spans: [ExposureRange<S, U>; K],
    ) -> [Lanes<S, U>; K];

    /// Adds each slope times its span's length to a `total` that `vouch` will judge.
    #[inline(always)]
    fn add_terms<const K: usize, const FROM_ZERO: bool>(
        &mut self,
        mut total: Lanes<S, U>,
        spans: [ExposureRange<S, U>; K],
    ) -> Lanes<S, U> {
        let slopes = self.slopes::<K, FROM_ZERO>(spans);
        for k in 0..K {
            total = slopes[k].mul_add(spans[k].length, total);
        }
        total
    }

    /// The mean of the terms over `interval` where it has kept its digits, and NaN elsewhere.
    #[inline(always)]
    fn vouch(&self, mean: Lanes<S, U>, _interval: Lanes<S, U>) -> Lanes<S, U> {
        mean
    }
}
