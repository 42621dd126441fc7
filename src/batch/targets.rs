//! The least periodic testing that meets a target, searched for a whole chunk at a time.

use super::array::Column;
use super::chunk::{Chunk, Engine, Outcome};
use super::gather::pick;
use crate::MAX_TESTS;
use crate::binomial::ln_choose;
use crate::moon::vector::block::{Block, Tests};
use crate::moon::vector::job::Job;
use crate::parallel::Watch;
use crate::sil::TARGET_MARGIN;

/// A longest interval gives a PFD within this share of the most that meets the target.
const CLOSE: f64 = 1e-10;

/// The policies of a chunk that are still searching, with the values that they try next.
#[derive(Default)]
pub struct Search {
    places: Vec<u16>,
    columns: [Vec<f64>; 7],
    tried: Vec<f64>,
    pfd: Vec<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Unknown {
    /// `rate * interval`, which is all that the PFD takes from the two.
    Exposure,
    PartialTests,
}

/// The greatest value known to lie below the answer and the least above it, with what they gave.
#[derive(Clone, Copy)]
struct Bracket {
    low: (f64, f64),
    high: (f64, f64),
}

impl Search {
    /// Sets `pfd` for the policies at `places`, with `tried` in place of the unknown.
    fn evaluate(
        &mut self,
        engine: &mut Engine,
        chunk: Chunk<'_>,
        unknown: Unknown,
        watch: &Watch<'_>,
    ) -> Outcome {
        let Tests::Periodic { interval, partial_tests } = chunk.block.tests else { return Ok(()) };
        let (places, [m, n, beta, coverage, rate, other, unit]) = (&self.places, &mut self.columns);
        let [m, n, beta] = [(m, chunk.m), (n, chunk.n), (beta, chunk.beta)].map(|(buffer, all)| {
            if all.is_repeated() {
                all.first(places.len())
            } else {
                Column::from(pick(buffer, places, all.values))
            }
        });
        let (rate, tests) = if unknown == Unknown::Exposure {
            unit.resize(places.len(), 1.0);
            let partial_tests = pick(other, places, partial_tests);
            (&self.tried[..], Tests::Periodic { interval: unit, partial_tests })
        } else {
            let interval = pick(other, places, interval);
            (
                pick(rate, places, chunk.block.rate),
                Tests::Periodic { interval, partial_tests: &self.tried },
            )
        };
        let coverage = pick(coverage, places, chunk.block.coverage);
        let block = Block { rate, coverage, beta: None, t: &[], tests };
        self.pfd.resize(places.len(), 0.0);
        watch.check().map_err(|error| (0, error))?;
        let outcome = engine.run(Job::Average, Chunk { m, n, beta, block }, &mut self.pfd, watch);
        outcome.map_err(|(i, error)| (places[i].into(), error))
    }

    /// Evaluates until `next`, given a policy's place, value and PFD, has no more for any to try.
    fn run(
        &mut self,
        engine: &mut Engine,
        chunk: Chunk<'_>,
        unknown: Unknown,
        watch: &Watch<'_>,
        mut next: impl FnMut(usize, f64, f64) -> Option<f64>,
    ) -> Outcome {
        while !self.places.is_empty() {
            self.evaluate(engine, chunk, unknown, watch)?;
            let mut kept = 0;
            for i in 0..self.places.len() {
                if let Some(value) = next(self.places[i].into(), self.tried[i], self.pfd[i]) {
                    (self.places[kept], self.tried[kept]) = (self.places[i], value);
                    kept += 1;
                }
            }
            self.places.truncate(kept);
            self.tried.truncate(kept);
        }
        Ok(())
    }

    /// Writes each policy's longest interval: infinite if any will do, and 0 if none. `out` comes
    /// with the PFD of the chunk as it is, which has shown that the policies are valid.
    pub fn longest_interval(
        &mut self,
        engine: &mut Engine,
        chunk: Chunk<'_>,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> Outcome {
        let Chunk { m, n, beta, block } = chunk;
        let Tests::Periodic { partial_tests, .. } = block.tests else { return Ok(()) };
        // Neighbours that differ only in their rate have one answer.
        let columns = [m.values, n.values, beta.values, block.coverage, partial_tests, block.t];
        let is_new = |i: usize| i == 0 || columns.iter().any(|column| column[i] != column[i - 1]);
        self.places.clear();
        self.tried.clear();
        let mut first_order = ([0.0; 3], 0.0);
        for i in (0..out.len()).filter(|&i| is_new(i)) {
            let (key, order) =
                ([m.values[i], n.values[i], block.t[i]], n.values[i] - m.values[i] + 1.0);
            if key != first_order.0 {
                let ways = ln_choose(n.values[i] as u32, order as u32);
                first_order = (key, ((((order + 1.0) * block.t[i]).ln() - ways) / order).exp());
            }
            let by_common_cause = 2.0 * block.t[i] / (beta.values[i] + 0.0);
            self.places.push(i as u16);
            self.tried.push(first_order.1.min(by_common_cause).max(f64::MIN_POSITIVE));
        }
        // The PFD is nearly a power of the exposure, so the secant method runs on their logarithms.
        let mut states = vec![(0.0, f64::INFINITY, f64::NAN, f64::NAN, 0); out.len()];
        self.run(engine, chunk, Unknown::Exposure, watch, |i, exposure, pfd| {
            let (low, high, last_exposure, last_miss, rounds) = &mut states[i];
            let most = block.t[i] * (1.0 - TARGET_MARGIN);
            *(if pfd < most { &mut *low } else { &mut *high }) = exposure;
            out[i] = *low;
            if pfd < most && pfd >= most * (1.0 - CLOSE) {
                return None;
            }
            let miss = log_ratio(pfd, most * (1.0 - CLOSE / 2.0));
            let step = match *rounds {
                0 if beta.values[i] > 0.0 => -miss,
                0 => -miss / (n.values[i] - m.values[i] + 1.0),
                _ => -miss * log_ratio(exposure, *last_exposure) / (miss - *last_miss),
            };
            (*last_exposure, *last_miss, *rounds) = (exposure, miss, *rounds + 1);
            let mut next =
                exposure * if step.abs() < 0.25 { (2.0 + step) / (2.0 - step) } else { step.exp() };
            if !(*low < next && next < *high) || *rounds > 20 {
                // Positive floats order as their bits do, so halving those ends in 64 rounds.
                next = f64::from_bits(low.to_bits().midpoint(high.to_bits()));
            }
            (*low < next).then_some(next)
        })?;
        let mut exposure = 0.0;
        for (i, out) in out.iter_mut().enumerate() {
            exposure = if is_new(i) { *out } else { exposure };
            let interval =
                if block.rate[i] == 0.0 { f64::INFINITY } else { exposure / block.rate[i] };
            *out = if interval < f64::MIN_POSITIVE { 0.0 } else { interval };
        }
        Ok(())
    }

    /// Writes each policy's fewest partial tests, or -1 if no number is enough. `out` comes with
    /// the PFD without any.
    pub fn fewest_tests(
        &mut self,
        engine: &mut Engine,
        chunk: Chunk<'_>,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> Outcome {
        let block = chunk.block;
        let Tests::Periodic { interval, .. } = block.tests else { return Ok(()) };
        let most = |i: usize| block.t[i] * (1.0 - TARGET_MARGIN);
        let unmet = |pfd: f64| Bracket { low: (0.0, pfd), high: (f64::INFINITY, 0.0) };
        let mut brackets: Vec<Bracket> = out.iter().map(|&pfd| unmet(pfd)).collect();
        self.places.clear();
        self.places.extend((0..out.len()).filter(|&i| out[i] >= most(i)).map(|i| i as u16));
        out.fill(0.0);
        if self.places.is_empty() {
            return Ok(());
        }
        // Endless partial tests would leave just the failures that they cannot reveal.
        let hidden =
            |i: usize| (block.rate[i] * (1.0 - block.coverage[i]) * interval[i]).min(1e300);
        self.tried.clear();
        self.tried.extend(self.places.iter().map(|&i| hidden(i.into())));
        self.evaluate(engine, chunk, Unknown::Exposure, watch)?;
        let floors = std::mem::take(&mut self.places).into_iter().zip(&self.pfd);
        self.tried.clear();
        for (place, &floor) in floors {
            let i = usize::from(place);
            (out[i], brackets[i].high.1) = (-1.0, floor);
            if floor < most(i) {
                self.places.push(place);
                self.tried.push(brackets[i].guess(most(i), false));
            }
        }
        let mut rounds = vec![0; out.len()];
        self.run(engine, chunk, Unknown::PartialTests, watch, |i, tests, pfd| {
            let bracket = &mut brackets[i];
            if pfd < most(i) {
                (bracket.high, out[i]) = ((tests, pfd), tests);
            } else {
                bracket.low = (tests, pfd);
            }
            rounds[i] += 1;
            let is_open = bracket.low.0 + 1.0 < bracket.high.0 && bracket.low.0 < MAX_TESTS.into();
            is_open.then(|| bracket.guess(most(i), rounds[i] > 2 && rounds[i] % 2 == 1))
        })
    }
}

impl Bracket {
    /// The PFD is nearly a straight line in one over the number of tests. Where it is not, every
    /// other guess `halves` the range.
    fn guess(self, most: f64, halves: bool) -> f64 {
        let (wide, narrow) = (1.0 / (self.low.0 + 1.0), 1.0 / (self.high.0 + 1.0));
        let share = if halves { 0.5 } else { (most - self.high.1) / (self.low.1 - self.high.1) };
        let tests = f64::from((1.0 / (narrow + share * (wide - narrow))) as u32);
        tests.min(self.high.0 - 1.0).min(MAX_TESTS.into()).max(self.low.0 + 1.0)
    }
}

/// `ln(a / b)`, as exactly as the secant method needs it: the nearer to 0, the better.
fn log_ratio(a: f64, b: f64) -> f64 {
    let half = (a - b) / (a + b);
    if half.abs() < 0.125 { 2.0 * half } else { (a / b).ln() }
}
