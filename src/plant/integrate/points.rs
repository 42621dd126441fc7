//! Short arrays of floats, each lane of which is one span of one design, or one of its modes.
//!
//! The loops have no branches, so the compiler vectorises them for whichever instruction set is
//! dispatched. No lane sees another, and a processor that cannot fuse a multiplication and an
//! addition does it in software. So results are bit-identical on every instruction set.

use std::ops::{Add, Div, Index, IndexMut, Mul, Sub};

use pulp::Arch;

use crate::plant::chance::Chance;
use crate::plant::reused::reusable;
use crate::simd::vectorised;

/// A whole number of vectors that holds the nodes of the fine quadrature rule.
pub const WIDTH: usize = 40;

/// Up to this hazard, seven terms of the series leave a relative error under 1e-15.
const SMALL: f64 = 1.0 / 32.0;

#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Floats<const N: usize>(pub [f64; N]);

pub type Points = Floats<WIDTH>;

reusable!(Points);

impl<const N: usize> Chance for Floats<N> {
    const ZERO: Self = Self([0.0; N]);
    const ONE: Self = Self([1.0; N]);

    #[inline(always)]
    fn splat(value: f64) -> Self {
        Self([value; N])
    }

    #[inline(always)]
    fn at_least_zero(self) -> Self {
        Self::from_fn(|i| self[i].at_least_zero())
    }

    #[inline(always)]
    fn fused(mut self, factor: Self, addend: Self) -> Self {
        for lane in 0..N {
            self.0[lane] = self.0[lane].mul_add(factor.0[lane], addend.0[lane]);
        }
        self
    }

    #[inline(always)]
    fn at_most(self, limit: f64) -> Self {
        Self::from_fn(|i| self[i].at_most(limit))
    }
}

impl<const N: usize> Floats<N> {
    #[inline(always)]
    pub fn from_fn(mut value: impl FnMut(usize) -> f64) -> Self {
        let mut points = Self::ZERO;
        for lane in 0..N {
            points.0[lane] = value(lane);
        }
        points
    }

    /// Whether every lane passes a test.
    #[inline(always)]
    pub fn all(&self, test: impl Fn(f64) -> bool) -> bool {
        self.0.iter().fold(true, |all, &value| all & test(value))
    }

    /// Whether no lane is over `limit`. It is quicker than [`all`](Self::all), whose masks the
    /// compiler shuffles about, but it may overlook a NaN.
    #[inline(always)]
    pub fn is_at_most(&self, limit: f64) -> bool {
        let mut highest = Floats::<8>::splat(f64::NEG_INFINITY);
        for some in self.0.as_chunks::<8>().0 {
            highest = Floats::from_fn(|i| if some[i] > highest[i] { some[i] } else { highest[i] });
        }
        highest.all(|own| own <= limit)
    }

    /// `==`, without a branch for each lane.
    #[inline(always)]
    pub fn equals(&self, other: &Self) -> bool {
        (0..N).fold(true, |all, lane| all & (self[lane] == other[lane]))
    }

    #[inline(always)]
    pub fn is_above(&self, other: &Self) -> bool {
        (*other - *self).is_at_most(0f64.next_down())
    }

    /// `self` in the lanes where `test` is positive, and `otherwise` in the rest.
    #[inline(always)]
    pub fn where_positive(self, test: &Self, otherwise: Self) -> Self {
        Self::from_fn(|i| if test[i] > 0.0 { self[i] } else { otherwise[i] })
    }
}

impl Points {
    /// Turns hazards `x` into `1 - exp(-x)`. Which series a lane gets depends on that lane alone.
    #[inline(always)]
    pub fn chance(self) -> Self {
        if self.are_small() {
            return self.small_chance();
        }
        // Where the reduction changes nothing in any lane, leaving it out is bit-identical.
        let long =
            if self.all(|x| x <= 0.34) { self.failure_series::<13>() } else { self.reduced() };
        if self.all(|x| x > SMALL) {
            return long;
        }
        let short = self.small_chance();
        Self::from_fn(|i| if self[i] <= SMALL { short[i] } else { long[i] })
    }

    /// Whether these hazards, and so all lesser ones, get their
    /// [`small_chance`](Self::small_chance).
    #[inline(always)]
    pub fn are_small(&self) -> bool {
        self.is_at_most(SMALL)
    }

    #[inline(always)]
    pub fn small_chance(self) -> Self {
        self.failure_series::<7>()
    }

    /// Becomes the [`chance`](Self::chance) of a `hazard`, with only the short series in line.
    #[inline(always)]
    pub fn set_to_chance(&mut self, arch: Arch, hazard: Self) {
        if hazard.are_small() {
            *self = hazard.small_chance();
        } else {
            *self = hazard;
            to_chances(arch, std::slice::from_mut(self));
        }
    }

    /// With x = k ln 2 + r, the chance is (1 - 2^-k) + 2^-k (1 - exp(-r)).
    #[inline(always)]
    fn reduced(self) -> Self {
        // Adding ROUND leaves k in the low bits, from where it is shifted into an exponent.
        const ROUND: f64 = 1.5 * (1u64 << 52) as f64;
        let x = self.at_most(40.0);
        let shifted = x * Self::splat(std::f64::consts::LOG2_E) + Self::splat(ROUND);
        let scale =
            Self::from_fn(|i| f64::from_bits(1023u64.wrapping_sub(shifted[i].to_bits()) << 52));
        let rest = x - (shifted - Self::splat(ROUND)) * Self::splat(std::f64::consts::LN_2);
        (Self::ONE - scale) + scale * rest.failure_series::<13>()
    }
}

macro_rules! operator {
    ($trait:ident, $name:ident) => {
        impl<const N: usize> $trait for Floats<N> {
            type Output = Self;

            #[inline(always)]
            fn $name(mut self, other: Self) -> Self {
                for lane in 0..N {
                    self.0[lane] = self.0[lane].$name(other.0[lane]);
                }
                self
            }
        }
    };
}

operator!(Add, add);
operator!(Sub, sub);
operator!(Mul, mul);
operator!(Div, div);

impl<const N: usize> Index<usize> for Floats<N> {
    type Output = f64;

    #[inline(always)]
    fn index(&self, lane: usize) -> &f64 {
        &self.0[lane]
    }
}

impl<const N: usize> IndexMut<usize> for Floats<N> {
    #[inline(always)]
    fn index_mut(&mut self, lane: usize) -> &mut f64 {
        &mut self.0[lane]
    }
}

/// Turns each hazard into a chance.
#[inline(never)]
pub fn to_chances(arch: Arch, hazards: &mut [Points]) {
    vectorised!(
        arch,
        for hazard in hazards.iter_mut() {
            *hazard = hazard.chance();
        }
    )
}
