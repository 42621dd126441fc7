//! A table's polynomial, and its divided differences by a doubled Horner scheme.

use pulp::Simd;

use super::form::{ExposureRange, Form};
use crate::simd::Lanes;

/// `s^power` times a polynomial in `s - centre`, whose highest coefficient comes first.
pub struct Polynomial {
    pub power: u32,
    pub centre: f64,
    pub reach: f64,
    pub coefficients: Vec<f64>,
}

/// One number for all lanes, or one for each.
pub trait Coefficient<S: Simd, const U: usize>: Copy {
    fn spread(self, like: Lanes<S, U>) -> Lanes<S, U>;
}

impl<S: Simd, const U: usize> Coefficient<S, U> for f64 {
    #[inline(always)]
    fn spread(self, like: Lanes<S, U>) -> Lanes<S, U> {
        like.constant(self)
    }
}

impl<S: Simd, const U: usize> Coefficient<S, U> for Lanes<S, U> {
    #[inline(always)]
    fn spread(self, _like: Self) -> Self {
        self
    }
}

impl Polynomial {
    /// The divided differences over `spans`, with these `coefficients` in place of its own.
    ///
    /// The scheme carries the value at a span's end and the slope so far. Its last step multiplies
    /// that slope by the span's start, so a span from zero needs only the value.
    #[inline(always)]
    pub fn slopes_with<S: Simd, const U: usize, const K: usize, const FROM_ZERO: bool>(
        &self,
        coefficients: &[impl Coefficient<S, U>],
        spans: [ExposureRange<S, U>; K],
    ) -> [Lanes<S, U>; K] {
        let (centre, mut centred) = (spans[0].end.constant(self.centre), spans);
        for span in &mut centred {
            (span.start, span.end) = (span.start - centre, span.end - centre);
        }
        let mut values = [coefficients[0].spread(centre); K];
        let mut slopes = [centre.constant(0.0); K];
        for coefficient in &coefficients[1..] {
            let coefficient = coefficient.spread(centre);
            for k in 0..K {
                slopes[k] = slopes[k].mul_add(centred[k].start, values[k]);
                values[k] = values[k].mul_add(centred[k].end, coefficient);
            }
        }
        for _ in 1..self.power {
            for k in 0..K {
                slopes[k] = slopes[k].mul_add(spans[k].start, values[k]);
                values[k] = values[k] * spans[k].end;
            }
        }
        for k in usize::from(FROM_ZERO)..K {
            values[k] = slopes[k].mul_add(spans[k].start, values[k]);
        }
        values
    }
}

impl<S: Simd, const U: usize> Form<S, U> for &Polynomial {
    #[inline(always)]
    fn reach(&self) -> f64 {
        self.reach
    }

    #[inline(always)]
    fn degree(&self) -> Option<usize> {
        Some(self.power as usize + self.coefficients.len() - 1)
    }

    #[inline(always)]
    fn at(&self, exposure: Lanes<S, U>) -> Lanes<S, U> {
        self.slopes::<1, true>([ExposureRange::up_to(exposure)])[0] * exposure
    }

    #[inline(always)]
    fn slopes<const K: usize, const FROM_ZERO: bool>(
        &self,
        spans: [ExposureRange<S, U>; K],
    ) -> [Lanes<S, U>; K] {
        self.slopes_with::<S, U, K, FROM_ZERO>(&self.coefficients, spans)
    }
}
