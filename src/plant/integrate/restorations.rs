//! A test and its repair as one event, at the repair's end.
//!
//! A mode that is found failed stays failed during its repair, and one that works goes on failing.
//! So its unavailability is smooth through the test, and no span need end there. When the repair
//! ends, the mode is down only if it has failed since the test. Its chance `up` to work has fallen
//! at the mode's rate meanwhile, so that is `up * expm1(rate * mrt)`.
//!
//! Where an earlier repair has ended meanwhile, part of `up` came only then. What the formula counts
//! too much for it is that repair's `excess`.

use std::ops::Range;

use crate::plant::chance::Chance;
use crate::plant::few::Few;
use crate::plant::reused::{Reusable, Reused};

/// The last repairs of all modes. A `C` holds one mode of several designs, or several of one.
pub struct Restorations<C: Reusable> {
    /// For each mode, `expm1(rate * mrt)`, and its part of the repairs that have ended.
    odds: Reused<C>,
    places: Few<Range<usize>>,
    /// For each repair that has ended, a mode's latest first: the chance that it put the mode back
    /// to work, and that times `expm1(rate * (mrt - time since))`, which counts while it is positive.
    restored: Reused<C>,
    excess: Reused<C>,
}

impl<C: Chance + Reusable> Restorations<C> {
    /// For each mode, how many other repairs can end during one.
    pub fn new(overlaps: impl Iterator<Item = usize>) -> Self {
        let mut ended = 0;
        let place = |count: usize| {
            ended += count;
            ended - count..ended
        };
        let places: Few<_> = overlaps.map(place).collect();
        let [odds, restored, excess] =
            [places.len(), ended, ended].map(|count| Reused::filled(C::ZERO, count));
        Self { odds, places, restored, excess }
    }

    pub fn remembers(&self) -> bool {
        !self.excess.is_empty()
    }

    /// Makes a mode new, with this `hazard` during a repair.
    #[inline(always)]
    pub fn restart(&mut self, mode: usize, hazard: C) {
        self.odds[mode] = C::ZERO - (C::ZERO - hazard).failure_series::<13>();
        for place in self.places[mode].clone() {
            (self.restored[place], self.excess[place]) = (C::ZERO, C::ZERO);
        }
    }

    /// Ends a repair of a mode that is `down`. Of a new and an old value, `pick` gives the new one
    /// wherever a repair ends. It is also told how many repairs back the value belongs.
    #[inline(always)]
    pub fn restore(&mut self, mode: usize, down: &mut C, pick: impl Fn(C, C, u8) -> C) {
        let (odds, places) = (self.odds[mode], self.places[mode].clone());
        let (restored, excess) = (&mut self.restored[places.clone()], &mut self.excess[places]);
        let mut after = (C::ONE - *down) * odds;
        for earlier in excess.iter() {
            after = after - earlier.at_least_zero();
        }
        after = after.at_least_zero();
        for older in (1..excess.len()).rev() {
            restored[older] = pick(restored[older - 1], restored[older], older as u8 + 1);
            excess[older] = pick(excess[older - 1], excess[older], older as u8 + 1);
        }
        if !excess.is_empty() {
            let latest = (*down - after).at_least_zero();
            restored[0] = pick(latest, restored[0], 1);
            excess[0] = pick(latest * odds, excess[0], 1);
        }
        *down = pick(after, *down, 0);
    }

    /// Lets a span pass, in which a mode that works fails with this `probability`.
    #[inline(always)]
    pub fn pass(&mut self, mode: usize, probability: &C) {
        let places = self.places[mode].clone();
        for (excess, &restored) in
            self.excess[places.clone()].iter_mut().zip(&self.restored[places])
        {
            *excess = *excess - (*excess + restored) * *probability;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Restorations;

    const RATE: f64 = 0.02;
    const MRT: f64 = 10.0;

    /// The chance to be down after the repair of each test, with the tests' instants as edges.
    fn by_definition(tests: &[f64]) -> Vec<f64> {
        let ends = tests.iter().enumerate().map(|(i, test)| (test + MRT, i, true));
        let mut events: Vec<_> =
            tests.iter().enumerate().map(|(i, &test)| (test, i, false)).chain(ends).collect();
        events.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut now, mut hidden, mut found) = (0.0, 0.0, vec![0.0; tests.len()]);
        let mut downs = Vec::new();
        for (time, test, is_end) in events {
            hidden -= (1.0 - hidden - found.iter().sum::<f64>()) * (RATE * (now - time)).exp_m1();
            now = time;
            found[test] = if is_end { 0.0 } else { std::mem::take(&mut hidden) };
            downs.extend(is_end.then(|| hidden + found.iter().sum::<f64>()));
        }
        downs
    }

    #[test]
    fn one_event_does_what_a_test_and_its_repair_do() {
        let apart = [0.0, 30.0, 40.0, 100.0];
        let overlapping = [50.0, 53.0, 59.9, 61.0, 69.0, 69.5, 200.0, 200.0 + 1e-9];
        for (tests, overlaps) in [(&apart[..], 0), (&apart, 3), (&overlapping, 3)] {
            let mut restorations = Restorations::<f64>::new([overlaps].into_iter());
            restorations.restart(0, RATE * MRT);
            let (mut now, mut down) = (0.0, 0.0);
            for (test, expected) in tests.iter().zip(by_definition(tests)) {
                let probability = -(RATE * (now - test - MRT)).exp_m1();
                (now, down) = (test + MRT, down + (1.0 - down) * probability);
                restorations.pass(0, &probability);
                restorations.restore(0, &mut down, |new, _, _| new);
                assert!((down / expected - 1.0).abs() < 1e-14, "{test}: {down}, {expected}");
            }
        }
    }
}
