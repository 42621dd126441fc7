//! How long detected failures take to settle from new, and the spans that this needs.

use super::cohort::{Cohort, Number};
use super::leaf::Leaf;
use super::weibull::power_of_two;

/// Detected failures settle as a sum of exponentials in time. On a span from `t` to `2t`, any such
/// sum is as easy to integrate as one exponential that falls by this much, and on other spans from
/// `t` in proportion to their width.
pub const OCTAVE: f64 = 4.0;
/// Until they have settled, no span ends later than this many times its start.
const GROWTH: f64 = 3.0;
/// After so many of its time constants, an exponential is lost in rounding.
const SETTLED: f64 = 37.0;

pub struct Settling {
    /// The rates at which all copies forget their start, which bound how fast the sum bends.
    pub rate: Number,
    /// From this time on, they have settled.
    pub end: f64,
    /// The times at which a span must end, up to that one.
    pub cuts: Vec<f64>,
}

impl Settling {
    /// In the long run, they have settled already.
    pub const OVER: Self = Self { rate: Number::ZERO, end: 0.0, cuts: Vec::new() };

    /// Each leaf comes with the number of its `copies`.
    pub fn new(leaves: &[Leaf], copies: &[f64], cohort: &Cohort) -> Self {
        let (mut rate, mut slowest) = (Number::ZERO, Number::One(f64::INFINITY));
        for (leaf, &copies) in leaves.iter().zip(copies) {
            if let Some(detected) = &leaf.detected
                && cohort.is_positive(&detected.mttr)
            {
                // That of the two-state chain of a detected failure and its repair.
                let own = detected.rate.zip(&detected.mttr, |a, mttr| (a + 1.0 / mttr).min(1e300));
                rate = rate.zip(&own, |sum, own| sum + copies * own);
                slowest = slowest.zip(&own, f64::min);
            }
        }
        if !cohort.is_positive(&rate) {
            return Self::OVER;
        }
        let first = cohort.decide(&rate, |rate| power_of_two((GROWTH - 1.0) * OCTAVE / rate));
        let end = cohort.decide(&slowest, |rate| 2.0 * power_of_two(SETTLED / rate));
        let ends = std::iter::successors(Some(first), |cut| Some(GROWTH * cut));
        Self { rate, end, cuts: ends.take_while(|&cut| cut < end).chain([end]).collect() }
    }
}
