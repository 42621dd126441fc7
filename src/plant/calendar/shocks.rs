//! A common cause without cross-checks: each member stays failed until a test of its own.
//!
//! The tests cut the past into windows. Shocks in different windows are independent, and those of
//! one window hold down just the crews that have not mended their member since. So the shocks that
//! hold down a given set of crews are a leaf of their own, which those crews' members share.

use std::collections::VecDeque;

use super::spans::{Change, Effect};
use crate::plant::chance::Chance;

/// From one test to the next, with the chance of a shock in it.
struct Stretch<C: Chance> {
    number: usize,
    chance: C,
    has_length: bool,
}

/// The shocks of one mode.
pub struct Shocks<C: Chance> {
    stretches: Vec<Stretch<C>>,
    tests: usize,
    /// For each crew, the first stretch that still holds it down, and what repairs will make it.
    mended: Vec<(usize, VecDeque<usize>)>,
}

impl<C: Chance> Shocks<C> {
    pub fn new(crews: usize) -> Self {
        let first = Stretch { number: 0, chance: C::ZERO, has_length: false };
        Self { stretches: vec![first], tests: 0, mended: vec![(0, VecDeque::new()); crews] }
    }

    /// Follows an effect on the leaf whose `mode` this is.
    pub fn apply(&mut self, mode: usize, Effect { crew, change, .. }: Effect) {
        match change {
            Change::Test { modes, takes_repair, .. } if mode < modes => {
                self.tests += 1;
                let number = self.tests;
                self.stretches.push(Stretch { number, chance: C::ZERO, has_length: false });
                self.mended[crew].1.push_back(number);
                if !takes_repair {
                    self.mend(crew);
                }
            }
            Change::Repaired { modes } if mode < modes => self.mend(crew),
            _ => {}
        }
    }

    fn mend(&mut self, crew: usize) {
        let Some(first) = self.mended[crew].1.pop_front() else { return };
        let unmarked = std::mem::replace(&mut self.mended[crew].0, first);
        if let Ok(place @ 1..) = self.stretches.binary_search_by_key(&unmarked, |each| each.number)
        {
            let later = self.stretches.remove(place);
            let earlier = &mut self.stretches[place - 1];
            earlier.chance = earlier.chance.or(later.chance);
            earlier.has_length |= later.has_length;
        }
        let oldest = self.mended.iter().fold(usize::MAX, |oldest, crew| oldest.min(crew.0));
        self.stretches.retain(|stretch| stretch.number >= oldest);
    }

    /// Tells `visit` each stretch's crews and chance, and then lets a span with this `gain` pass.
    pub fn pass(&mut self, gain: C, mut visit: impl FnMut(u64, C)) {
        for stretch in self.stretches.iter().filter(|stretch| stretch.has_length) {
            let held = self.mended.iter().enumerate().filter(|(_, crew)| crew.0 <= stretch.number);
            visit(held.fold(0, |crews, (crew, _)| crews | 1 << crew), stretch.chance);
        }
        if let Some(present) = self.stretches.last_mut() {
            (present.chance, present.has_length) = (present.chance.or(gain), true);
        }
    }
}
