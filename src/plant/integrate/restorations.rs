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

/// A repair that has ended.
#[derive(Clone, Copy)]
struct Ended<C> {
    /// The chance that it put the mode back to work.
    restored: C,
    /// `restored * expm1(rate * (mrt - time since))`, which counts while it is positive.
    excess: C,
}

/// The last repairs of all modes.
pub struct Restorations<C> {
    /// For each mode, `expm1(rate * mrt)` and its part of `ended`.
    modes: Vec<(C, Range<usize>)>,
    /// Each with its mode. A mode's latest comes first.
    ended: Vec<(usize, Ended<C>)>,
}

impl<C: Chance> Restorations<C> {
    const NOTHING: Ended<C> = Ended { restored: C::ZERO, excess: C::ZERO };

    /// For each mode, how many other repairs can end during one.
    pub fn new(overlaps: impl Iterator<Item = usize>, modes: usize) -> Self {
        let mut all = Self { modes: Vec::with_capacity(modes), ended: Vec::new() };
        for (mode, count) in overlaps.enumerate() {
            let first = all.ended.len();
            all.ended.resize(first + count, (mode, Self::NOTHING));
            all.modes.push((C::ZERO, first..first + count));
        }
        all
    }

    /// Makes a mode new, with this `hazard` during a repair.
    #[inline(always)]
    pub fn restart(&mut self, mode: usize, hazard: C) {
        let (odds, own) = &mut self.modes[mode];
        *odds = C::ZERO - (C::ZERO - hazard).failure_series::<13>();
        for (_, ended) in &mut self.ended[own.clone()] {
            *ended = Self::NOTHING;
        }
    }

    /// Ends a repair of a mode that is `down`. Of a new and an old value, `pick` gives the new one
    /// in the lanes where the repair ends.
    #[inline(always)]
    pub fn restore(&mut self, mode: usize, down: &mut C, pick: impl Fn(C, C) -> C) {
        let (odds, own) = &self.modes[mode];
        let (ended, mut after) = (&mut self.ended[own.clone()], (C::ONE - *down) * *odds);
        if !ended.is_empty() {
            for (_, earlier) in ended.iter() {
                after = after - earlier.excess.at_least_zero();
            }
            after = after.at_least_zero();
            for older in (1..ended.len()).rev() {
                let (newer, older) = (ended[older - 1].1, &mut ended[older].1);
                older.restored = pick(newer.restored, older.restored);
                older.excess = pick(newer.excess, older.excess);
            }
            let (latest, restored) = (&mut ended[0].1, *down - after);
            latest.restored = pick(restored, latest.restored);
            latest.excess = pick(restored * *odds, latest.excess);
        }
        *down = pick(after, *down);
    }

    /// Lets a span pass for all modes or `only` for some, each with its probability of failing.
    #[inline(always)]
    pub fn pass(&mut self, probabilities: &[C], only: Option<&[usize]>) {
        for (mode, Ended { restored, excess }) in &mut self.ended {
            if only.is_none_or(|moving| moving.binary_search(mode).is_ok()) {
                *excess = *excess - (*excess + *restored) * probabilities[*mode];
            }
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
            let mut restorations = Restorations::<f64>::new([overlaps].into_iter(), 1);
            restorations.restart(0, RATE * MRT);
            let (mut now, mut down) = (0.0, 0.0);
            for (test, expected) in tests.iter().zip(by_definition(tests)) {
                let probability = -(RATE * (now - test - MRT)).exp_m1();
                (now, down) = (test + MRT, down + (1.0 - down) * probability);
                restorations.pass(&[probability], None);
                restorations.restore(0, &mut down, |new, _| new);
                assert!((down / expected - 1.0).abs() < 1e-14, "{test}: {down}, {expected}");
            }
        }
    }
}
