//! An ageing leaf's hazard, as a factor of each design's own times one that they all share.

use super::cohort::{Cohort, Number};

/// The most that a rate times its unit of time may be, so that no power of it overflows.
const MOST_PER_UNIT: f64 = 1e5;

/// `(rate * age)^shape` is `(rate * unit)^shape * (age / unit)^shape`.
#[derive(Clone, Copy, PartialEq)]
pub struct Weibull {
    pub shape: f64,
    unit: f64,
}

impl Weibull {
    /// Also gives the factor of each design's own. Nothing gets older than `end`.
    pub fn new(rate: &Number, shape: f64, end: f64, cohort: &Cohort) -> (Self, Number) {
        let unit = cohort.decide(rate, |rate| end.min(power_of_two(MOST_PER_UNIT / rate)));
        (Self { shape, unit }, rate.map(|rate| (rate * unit).powf(shape)))
    }

    /// The shared factor's rise over `time` from `age`, without subtracting two powers.
    #[inline]
    pub fn exposure(self, age: f64, time: f64) -> f64 {
        if time == 0.0 {
            return 0.0;
        }
        let share_since = -(-self.shape * (time / age).ln_1p()).exp_m1();
        (((age + time) / self.unit).powf(self.shape).min(1e200)) * share_since
    }
}

/// The greatest that is not over `value`.
pub fn power_of_two(value: f64) -> f64 {
    f64::from_bits(value.clamp(f64::MIN_POSITIVE, 1e307).to_bits() & (u64::MAX << 52))
}
