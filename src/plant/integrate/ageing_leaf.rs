//! An ageing leaf's age in each lane, and the power of it that its hazard goes by.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::points::{Points, WIDTH};
use crate::plant::chance::Chance;
use crate::plant::compile::weibull::Weibull;

/// Over all leaves: about a megabyte.
const MOST_EXPOSURES_KNOWN: usize = 1 << 15;

#[derive(Clone)]
pub struct AgeingLeaf {
    pub weibull: Weibull,
    /// Its hazard for each unit of exposure.
    pub rate: Points,
    pub age: Points,
    /// In a batch, the exposures so far by the bits of their age and time, since the next designs
    /// go through the same spans.
    known: RefCell<FxHashMap<[u64; 2], f64>>,
    most_known: usize,
}

impl AgeingLeaf {
    pub fn new(weibull: Weibull) -> Self {
        Self {
            weibull,
            rate: Points::ZERO,
            age: Points::ZERO,
            known: RefCell::default(),
            most_known: 0,
        }
    }

    /// From now on it keeps its exposures, as one of so many `leaves`.
    pub fn remember(&mut self, leaves: usize) {
        self.most_known = MOST_EXPOSURES_KNOWN / leaves;
    }

    /// Designs in one tile mostly share an age and a time, and then one lane's work serves all.
    #[inline(always)]
    pub fn exposure(&self, time: &Points) -> Points {
        if self.age.all(|age| age == self.age[0]) && time.all(|own| own == time[0]) {
            return Points::splat(self.recall(self.age[0], time[0]));
        }
        let mut exposure = Points::ZERO;
        for i in 0..WIDTH {
            let repeats = i > 0 && (self.age[i], time[i]) == (self.age[i - 1], time[i - 1]);
            exposure[i] = if repeats { exposure[i - 1] } else { self.recall(self.age[i], time[i]) };
        }
        exposure
    }

    fn recall(&self, age: f64, time: f64) -> f64 {
        // Round times differ in their high bits, and the hash goes by the low ones.
        let key = [age, time].map(|time| time.to_bits().swap_bytes());
        let mut known = self.known.borrow_mut();
        if let Some(&exposure) = known.get(&key) {
            return exposure;
        }
        let exposure = self.weibull.exposure(age, time);
        if known.len() < self.most_known {
            known.insert(key, exposure);
        }
        exposure
    }
}
