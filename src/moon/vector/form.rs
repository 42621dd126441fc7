//! The ways to compute a vote's unavailability, or its integral, in vector lanes.

use pulp::Simd;

use crate::simd::Lanes;

/// A rising function `F` of exposure, for a `beta` in each lane. A result that has lost its digits
/// is NaN. This is a trait because a closure cannot be forced inline.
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

    /// `(F(b) - F(a)) / width`, where `b` is `a + width`.
    fn slope(&self, a: Lanes<S, U>, b: Lanes<S, U>, width: Lanes<S, U>) -> Lanes<S, U>;

    /// That slope times the span's `length`, as a term of a sum that `vouch` will judge.
    #[inline(always)]
    fn term(&mut self, a: Lanes<S, U>, b: Lanes<S, U>, length: Lanes<S, U>) -> Lanes<S, U> {
        self.slope(a, b, b - a) * length
    }

    /// The same for the first span, which starts at no exposure.
    #[inline(always)]
    fn first_term(&mut self, b: Lanes<S, U>, length: Lanes<S, U>) -> Lanes<S, U> {
        self.term(b.constant(0.0), b, length)
    }

    /// The mean of the terms over `interval` where it has kept its digits, and NaN elsewhere.
    #[inline(always)]
    fn vouch(&self, mean: Lanes<S, U>, _interval: Lanes<S, U>) -> Lanes<S, U> {
        mean
    }
}
