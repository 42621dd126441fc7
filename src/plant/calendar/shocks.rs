//! A common cause without cross-checks: each member stays failed until a test of its own.
//!
//! The tests cut the past into windows. Shocks in different windows are independent, and those of
//! one window hold down just the members whose test regime has not repaired them since. So the
//! shocks that hold down a given subset of regimes are a leaf, which their members share.

use std::collections::VecDeque;

use super::timetable::{Change, Effect};
use crate::plant::chance::Chance;

/// From one test to the next, with the chance of a shock in it.
struct Period<C: Chance> {
    number: usize,
    chance: C,
    has_length: bool,
}

/// The shocks of one mode.
pub struct Shocks<C: Chance> {
    periods: Vec<Period<C>>,
    tests: usize,
    /// For each regime, the first period that still holds it down, and what repairs will make it.
    mended: Vec<(usize, VecDeque<usize>)>,
}

impl<C: Chance> Shocks<C> {
    pub fn new(regimes: usize) -> Self {
        let first = Period { number: 0, chance: C::ZERO, has_length: false };
        Self { periods: vec![first], tests: 0, mended: vec![(0, VecDeque::new()); regimes] }
    }

    pub fn restart(&mut self) {
        *self = Self::new(self.mended.len());
    }

    /// Follows an effect on the leaf whose `mode` this is.
    #[inline(always)]
    pub fn apply(&mut self, mode: usize, Effect { regime, change, .. }: Effect) {
        match change {
            Change::Test { modes, takes_repair, .. } if mode < modes => {
                self.tests += 1;
                let number = self.tests;
                self.periods.push(Period { number, chance: C::ZERO, has_length: false });
                self.mended[regime].1.push_back(number);
                if !takes_repair {
                    self.mend(regime);
                }
            }
            Change::Repaired { modes } if mode < modes => self.mend(regime),
            _ => {}
        }
    }

    #[inline(always)]
    fn mend(&mut self, regime: usize) {
        let Some(first) = self.mended[regime].1.pop_front() else { return };
        let unmarked = std::mem::replace(&mut self.mended[regime].0, first);
        if let Ok(place @ 1..) = self.periods.binary_search_by_key(&unmarked, |each| each.number) {
            let later = self.periods.remove(place);
            let earlier = &mut self.periods[place - 1];
            earlier.chance = earlier.chance.or(later.chance);
            earlier.has_length |= later.has_length;
        }
        let oldest = self.mended.iter().fold(usize::MAX, |oldest, regime| oldest.min(regime.0));
        self.periods.retain(|period| period.number >= oldest);
    }

    /// Lets whole cycles with this `probability` of a shock pass, in each of which the `quick`
    /// regimes are mended. Their shocks hold down just the other regimes, as those before the quick
    /// ones' marks do.
    #[inline(always)]
    pub fn skip(&mut self, probability: C, quick: impl Fn(usize) -> bool) {
        let marks = self.mended.iter().enumerate().filter(|(regime, _)| quick(*regime));
        let first_held = marks.map(|(_, regime)| regime.0).min().unwrap_or(usize::MAX);
        if let Some(period) = self.periods.iter_mut().rfind(|period| period.number < first_held) {
            (period.chance, period.has_length) = (period.chance.or(probability), true);
        }
    }

    /// Tells `visit` each period's regimes and chance, and then lets a span with this `probability`
    /// of a shock pass.
    #[inline(always)]
    pub fn pass(&mut self, probability: C, mut visit: impl FnMut(u64, C)) {
        for period in self.periods.iter().filter(|period| period.has_length) {
            let held =
                self.mended.iter().enumerate().filter(|(_, regime)| regime.0 <= period.number);
            visit(held.fold(0, |regimes, (regime, _)| regimes | 1 << regime), period.chance);
        }
        if let Some(present) = self.periods.last_mut() {
            (present.chance, present.has_length) = (present.chance.or(probability), true);
        }
    }
}
