//! The sums of a design in each lane.

use super::goal::{Goal, Sums};
use super::integrator::Measured;
use super::points::{Points, WIDTH};
use crate::plant::chance::Chance;

/// The [`Sums`] of each lane, laid out so that they are added to in vectors.
pub struct Totals {
    average: Points,
    peak: Points,
    intensity: Points,
}

impl Totals {
    pub const ZERO: Self =
        Self { average: Points::ZERO, peak: Points::ZERO, intensity: Points::ZERO };

    #[inline(always)]
    pub fn of(&self, lane: usize) -> Sums {
        Sums { average: self.average[lane], peak: self.peak[lane], intensity: self.intensity[lane] }
    }

    /// Adds each lane's span, whose weight and frequency `shares` gives.
    #[inline(always)]
    pub fn add(&mut self, goal: Goal, shares: impl Fn(usize) -> (f64, f64), found: &Measured) {
        // With the usual goal known, the loop leaves the other sums alone.
        match goal {
            Goal::AVERAGE => self.add_each(Goal::AVERAGE, shares, found),
            _ => self.add_each(goal, shares, found),
        }
    }

    #[inline(always)]
    fn add_each(&mut self, goal: Goal, shares: impl Fn(usize) -> (f64, f64), found: &Measured) {
        for lane in 0..WIDTH {
            let mut sums = self.of(lane);
            sums.add(goal, shares(lane), found.of(lane));
            (self.average[lane], self.peak[lane], self.intensity[lane]) =
                (sums.average, sums.peak, sums.intensity);
        }
    }
}
