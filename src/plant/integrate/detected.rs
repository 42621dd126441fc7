//! Detected failures, from new until they have settled.

use pulp::Arch;

use super::points::{Points, to_chances};
use crate::plant::chance::Chance;
use crate::plant::reused::reusable;

/// The two-state Markov chain of a detected failure and its repair, from new.
#[derive(Clone)]
pub struct Chain {
    pub rate: Points,
    /// `rate * mttr`
    pub odds: Points,
    pub steady: Points,
    /// `1 / mttr`
    pub restoration: Points,
    /// Chains with one number here have the same `restoration`.
    pub restored_as: usize,
    /// The chance of failure still to come from this span's start, if it works then.
    pub to_come: Points,
}

reusable!(Chain);

impl Chain {
    /// The chain that comes after the `previous` one.
    #[inline(always)]
    pub fn new(rate: Points, mttr: Points, previous: Option<&Self>) -> Self {
        let (odds, restoration) =
            ((rate * mttr).at_most(1e300), (Points::ONE / mttr).at_most(1e300));
        let restored_as = match previous {
            Some(other) => other.restored_as + usize::from(!restoration.equals(&other.restoration)),
            None => 0,
        };
        let steady = odds / (Points::ONE + odds);
        Self { rate, odds, steady, restoration, restored_as, to_come: Points::ZERO }
    }

    pub fn columns(&mut self) -> [&mut Points; 5] {
        let Self { rate, odds, steady, restoration, to_come, .. } = self;
        [rate, odds, steady, restoration, to_come]
    }
}

/// How far chains settle within one time. Most have the same `mttr`, and a rate that is so small
/// beside it as to need only a short series.
pub struct Settling<'a> {
    time: &'a Points,
    /// The chain whose chance of a restoration within the time is known.
    known_for: Option<usize>,
    restored: Points,
}

impl<'a> Settling<'a> {
    #[inline(always)]
    pub fn new(time: &'a Points) -> Self {
        Self { time, known_for: None, restored: Points::ZERO }
    }

    #[inline(always)]
    pub fn of(&mut self, arch: Arch, chain: &Chain) -> Points {
        if self.known_for.replace(chain.restored_as) != Some(chain.restored_as) {
            self.restored = chain.restoration * *self.time;
            to_chances(arch, std::slice::from_mut(&mut self.restored));
        }
        let mut failed = Points::ZERO;
        failed.set_to_chance(arch, chain.rate * *self.time);
        failed.or(self.restored)
    }
}
