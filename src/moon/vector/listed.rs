//! Listed schedules of any length and layout, which are laid side by side a tile at a time.

use std::ops::Range;

use pulp::Simd;

use super::block::{Block, Tests};
use super::form::Form;
use super::job::{AT_ONE_TIME, FOR_EACH_TEST, Job};
use super::sum::Sum;
use super::traversal::{AHEAD, TILE, Traversal};
use crate::simd::{Lanes, MAX_WIDTH, prefetch};

pub struct Listed<'a> {
    tests: Tests<'a>,
    t: &'a [f64],
    lanes: usize,
    /// From `skip` on, a row of lanes for each instant, or for its result.
    memory: Vec<f64>,
    skip: usize,
    /// How many packed instants ahead memory is asked for.
    ahead: usize,
}

impl<'a> Traversal<'a> for Listed<'a> {
    #[inline(always)]
    fn new(block: Block<'a>, lanes: usize) -> Self {
        let count = block.tests.longest(0..block.rate.len());
        let memory = vec![0.0; count.min(TILE) * lanes + 8];
        // Aligned, so that no vector straddles two cache lines.
        let skip = memory.as_ptr().align_offset(64).min(8);
        let ahead = (AHEAD * count).min(4096 + lanes * count);
        Self { tests: block.tests, t: block.t, lanes, memory, skip, ahead }
    }

    #[inline(always)]
    fn run<S: Simd, const U: usize, const SHAPE: u8>(
        &mut self,
        mut sum: Sum<S, U, SHAPE>,
        form: &mut impl Form<S, U>,
        policies: Range<usize>,
        out: &mut [f64],
    ) {
        let (zero, lanes) = (sum.rate.constant(0.0), Lanes::<S, U>::WIDTH);
        let (count, mut total) = (self.tests.longest(policies.clone()), zero);
        let skipped = usize::from(sum.job == Job::Gradient);
        for first in (0..count).step_by(TILE) {
            let instants = first..count.min(first + TILE);
            self.load(policies.clone(), instants.clone());
            for i in instants.clone() {
                if let Tests::Packed { times, count } = self.tests {
                    prefetch(times, policies.start * count + self.ahead + i * lanes, lanes);
                }
                let instant = [self.instant(zero, i)];
                let [result] = match i {
                    0 => sum.advance::<1, true>(form, instant),
                    _ => sum.advance::<1, false>(form, instant),
                };
                if const { SHAPE == FOR_EACH_TEST } {
                    result.store(&mut self.memory[self.skip + (i - first) * lanes..][..lanes]);
                }
            }
            (total, sum.total) = (total + sum.total, zero);
            if const { SHAPE == FOR_EACH_TEST } {
                self.unload(first.max(skipped)..instants.end, skipped, policies.len(), out);
            }
        }
        sum.total = total;
        sum.close();
        if const { SHAPE == FOR_EACH_TEST } {
            let mut scales = [0.0; MAX_WIDTH];
            sum.row_scale(form).store(&mut scales);
            return self.finish_rows(&scales[..policies.len()], policies, skipped, out);
        }
        if const { SHAPE == AT_ONE_TIME } && sum.job != Job::Max {
            prefetch(self.t, policies.start + AHEAD, lanes);
            let (phase, mut last_test) = (sum.phase(zero.read(&self.t[policies.start..])), zero);
            for i in 0..count {
                if count > TILE && i % TILE == 0 {
                    self.load(policies.clone(), i..count.min(i + TILE));
                }
                let instant = self.instant(zero, i);
                last_test = instant.select(instant, phase, last_test);
            }
            sum.stop_at(phase, last_test);
        }
        sum.result(form).store(out);
    }
}

impl Listed<'_> {
    #[inline(always)]
    fn instant<S: Simd, const U: usize>(&self, like: Lanes<S, U>, i: usize) -> Lanes<S, U> {
        let lanes = Lanes::<S, U>::WIDTH;
        match self.tests {
            Tests::Shared(times) => like.constant(times[i]),
            _ => like.read(&self.memory[self.skip + i % TILE * lanes..][..lanes]),
        }
    }

    /// Puts these `instants` of the policies' schedules in the tile.
    fn load(&mut self, policies: Range<usize>, instants: Range<usize>) {
        let (tile, lanes) = (&mut self.memory[self.skip..], self.lanes);
        let tile = &mut tile[..instants.len() * lanes];
        match self.tests {
            Tests::Packed { times, count } => {
                let times = &times[policies.start * count..policies.end * count];
                for (row, i) in tile.chunks_exact_mut(lanes).zip(instants) {
                    for (slot, schedule) in row.iter_mut().zip(times.chunks_exact(count)) {
                        *slot = schedule[i];
                    }
                }
            }
            Tests::Scattered { times, rows, step } => {
                let rows = &rows[policies];
                for (row, i) in tile.chunks_exact_mut(lanes).zip(instants) {
                    for (slot, schedule) in row.iter_mut().zip(rows) {
                        // A short schedule repeats its full test, which adds spans of no length.
                        *slot = times[schedule.first + i.min(schedule.count - 1) * step];
                    }
                }
            }
            Tests::Periodic { .. } | Tests::Shared(_) => {}
        }
    }

    /// Copies the results of these `instants` to `out`, whose rows lack the first `skipped`.
    fn unload(&self, instants: Range<usize>, skipped: usize, policies: usize, out: &mut [f64]) {
        let tile = &self.memory[self.skip + instants.start % TILE * self.lanes..];
        for (lane, row) in out.chunks_exact_mut(out.len() / policies).enumerate() {
            let results = &mut row[instants.start - skipped..instants.end - skipped];
            for (result, all) in results.iter_mut().zip(tile.chunks_exact(self.lanes)) {
                *result = all[lane];
            }
        }
    }

    /// Scales the rows, and pads those of short schedules with 0.
    #[inline(always)]
    fn finish_rows(&self, scales: &[f64], policies: Range<usize>, skipped: usize, out: &mut [f64]) {
        let is_ragged = matches!(self.tests, Tests::Scattered { .. });
        if !is_ragged && scales.iter().fold(true, |all, &scale| all & (scale == 1.0)) {
            return;
        }
        let rows = out.chunks_exact_mut(out.len() / scales.len());
        for ((row, &scale), policy) in rows.zip(scales).zip(policies) {
            if is_ragged {
                row[self.tests.longest(policy..policy + 1) - skipped..].fill(0.0);
            }
            for result in row {
                *result *= scale;
            }
        }
    }
}
