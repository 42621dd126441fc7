//! One thread's share of a batch, read a chunk at a time.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pulp::Arch;

use super::array::Reader;
use super::chunk::{Chunk, Engine};
use super::schedules::ScheduleReader;
use super::targets::Search;
use super::{Batch, Quantity};
use crate::moon::vector::block::{Block, Tests};
use crate::moon::vector::job::Job;
use crate::parallel::Watch;
use crate::simd::vectorised;
use crate::{Error, FIRST_ORDER_LIMIT, Method, Result};

/// Policies read at a time, so that their columns stay in cache.
const CHUNK: usize = 4096;

pub struct Worker<'a> {
    batch: &'a Batch<'a>,
    quantity: &'a Quantity<'a>,
    shape: &'a [usize],
    arch: Arch,
    beyond_first_order: &'a AtomicBool,
    /// m, n, rate, coverage, beta, and t or the target.
    readers: [Reader<'a>; 6],
    schedules: ScheduleReader<'a>,
    engine: Engine,
    search: Search,
}

impl<'a> Worker<'a> {
    pub fn new(
        batch: &'a Batch<'a>,
        quantity: &'a Quantity<'a>,
        shape: &'a [usize],
        arch: Arch,
        beyond_first_order: &'a AtomicBool,
    ) -> Self {
        let unused = (&0.0).into();
        let coverage = batch.coverage.as_ref().unwrap_or(&unused);
        let t = quantity.argument().map_or(&unused, |argument| argument.1);
        let arrays = [&batch.m, &batch.n, &batch.rate, coverage, &batch.beta, t];
        Self {
            batch,
            quantity,
            shape,
            arch,
            beyond_first_order,
            readers: arrays.map(|array| Reader::new(array, shape)),
            schedules: ScheduleReader::new(&batch.schedules, shape),
            engine: Engine::new(arch, batch.method),
            search: Search::default(),
        }
    }

    pub fn run(
        &mut self,
        policies: Range<usize>,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> Result<()> {
        let width = out.len() / policies.len().max(1);
        for done in (0..policies.len()).step_by(CHUNK) {
            let count = CHUNK.min(policies.len() - done);
            watch.check()?;
            let out = &mut out[done * width..][..count * width];
            self.run_chunk(policies.start + done, count, out, watch)?;
        }
        Ok(())
    }

    fn run_chunk(
        &mut self,
        first: usize,
        count: usize,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> Result<()> {
        let (batch, quantity) = (self.batch, self.quantity);
        let [m, n, rate, coverage, beta, t] =
            self.readers.each_mut().map(|reader| reader.read(first, count));
        let tests = self.schedules.read(first, count);
        if let (None, Tests::Periodic { partial_tests, .. }) = (&batch.coverage, tests)
            && partial_tests.iter().fold(false, |any, &tests| any | (tests >= 1.0))
        {
            return Err(Error::MissingCoverage);
        }
        let t = if quantity.argument().is_some() { t.values } else { &[] };
        let block = Block { rate: rate.values, coverage: coverage.values, beta: None, t, tests };
        let (chunk, engine, job) = (Chunk { m, n, beta, block }, &mut self.engine, quantity.job());
        let outcome = engine.run(job, chunk, out, watch).and_then(|()| match quantity {
            Quantity::LongestInterval(_) => self.search.longest_interval(engine, chunk, out, watch),
            Quantity::FewestTests(_) => self.search.fewest_tests(engine, chunk, out, watch),
            _ => Ok(()),
        });
        outcome.map_err(|(i, error)| batch.locate(error, first + i, quantity, self.shape))?;
        if batch.method == Method::Approx && !self.beyond_first_order.load(Relaxed) {
            let holds = vectorised!(self.arch, first_order_holds(job, block, out));
            self.beyond_first_order.fetch_or(!holds, Relaxed);
        }
        Ok(())
    }
}

#[inline(always)]
fn first_order_holds(job: Job, block: Block<'_>, results: &[f64]) -> bool {
    // Folds have no early exit, and so they vectorise.
    let holds =
        |all: bool, (rate, interval): (&f64, f64)| all & (rate * interval <= FIRST_ORDER_LIMIT);
    let rates = block.rate.iter();
    let is_small = match block.tests {
        Tests::Periodic { interval, .. } => rates.zip(interval.iter().copied()).fold(true, holds),
        Tests::Shared(times) => rates.map(|rate| (rate, times[times.len() - 1])).fold(true, holds),
        Tests::Packed { times, count } => {
            rates.zip(times.chunks_exact(count).map(|row| row[count - 1])).fold(true, holds)
        }
        Tests::Scattered { times, rows, step } => rates
            .zip(rows.iter().map(|row| times[row.first + (row.count - 1) * step]))
            .fold(true, holds),
    };
    let is_chance = |all: bool, &result: &f64| all & (0.0..=1.0).contains(&result);
    is_small && (job == Job::Gradient || results.iter().fold(true, is_chance))
}
