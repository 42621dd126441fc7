//! A test and its repair as one event, at the repair's end.
//!
//! A mode that is found failed stays failed during its repair, and one that works goes on failing.
//! So its unavailability is smooth through the test, and no span need end there. When the repair
//! ends, the mode is down only if it has failed since the test. Its chance `up` to work has fallen
//! at the mode's rate meanwhile, so that is `up * expm1(rate * mrt)`.
//!
//! Where an earlier repair has ended meanwhile, part of `up` came only then. What the formula
//! counts too much for it is that repair's `excess`.

use crate::plant::chance::Chance;
use crate::plant::reused::{Reusable, Reused};

/// The last repairs of all modes. A `C` holds one mode of several designs, or several of one.
pub struct Restorations<C: Reusable> {
    /// For each mode, `expm1(rate * mrt)`, and where its repairs begin among those that have ended.
    odds: Reused<C>,
    firsts: Reused<usize>,
    /// Two values for each, a mode's latest first: the chance that it put the mode back to work,
    /// and its excess, which is that times `expm1(rate * (mrt - time since))` while this is
    /// positive.
    ended: Reused<C>,
}

impl<C: Chance + Reusable> Restorations<C> {
    /// For each mode, how many other repairs can end during one.
    pub fn new(overlaps: impl Iterator<Item = usize>) -> Self {
        let (mut firsts, mut count) = (Reused::filled(0, 1), 0);
        for own in overlaps {
            count += own;
            firsts.push(count);
        }
        let [odds, ended] = [firsts.len() - 1, 2 * count].map(|size| Reused::filled(C::ZERO, size));
        Self { odds, firsts, ended }
    }

    pub fn remembers(&self) -> bool {
        !self.ended.is_empty()
    }

    #[inline(always)]
    fn ended(&mut self, mode: usize) -> &mut [[C; 2]] {
        &mut self.ended.as_chunks_mut().0[self.firsts[mode]..self.firsts[mode + 1]]
    }

    /// Makes a mode new, with this `hazard` during a repair.
    #[inline(always)]
    pub fn restart(&mut self, mode: usize, hazard: C) {
        self.odds[mode] = C::ZERO - (C::ZERO - hazard).failure_series::<13>();
        self.ended(mode).as_flattened_mut().fill(C::ZERO);
    }

    /// Gives the chance that a mode is down after a repair, from that before. It may also
    /// [`pass`](Self::pass) the span that follows.
    ///
    /// Of a new and an old value, `pick` gives the new one wherever a repair ends. It is also told
    /// how many repairs back the value belongs.
    #[inline(always)]
    pub fn restore(
        &mut self,
        mode: usize,
        down: C,
        pick: impl Fn(C, C, f64) -> C,
        then_pass: Option<&C>,
    ) -> C {
        let (odds, ended) = (self.odds[mode], self.ended(mode));
        let mut after = (C::ONE - down) * odds;
        for [_, excess] in ended.iter() {
            after = after - excess.at_least_zero();
        }
        after = after.at_least_zero();
        let restored = (down - after).at_least_zero();
        let (mut newer, mut back) = ([restored, restored * odds], 0.0);
        for own in ended {
            back += 1.0;
            let [restored, mut excess] =
                [pick(newer[0], own[0], back), pick(newer[1], own[1], back)];
            if let Some(&probability) = then_pass {
                excess = later_excess(restored, excess, probability);
            }
            newer = std::mem::replace(own, [restored, excess]);
        }
        pick(after, down, 0.0)
    }

    /// Lets a span pass, in which a mode that works fails with this `probability`.
    #[inline(always)]
    pub fn pass(&mut self, mode: usize, probability: &C) {
        for [restored, excess] in self.ended(mode) {
            *excess = later_excess(*restored, *excess, *probability);
        }
    }
}

#[inline(always)]
fn later_excess<C: Chance>(restored: C, excess: C, probability: C) -> C {
    excess - (excess + restored) * probability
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
                down = restorations.restore(0, down, |new, _, _| new, None);
                assert!((down / expected - 1.0).abs() < 1e-14, "{test}: {down}, {expected}");
            }
        }
    }
}
