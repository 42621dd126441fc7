//! One thread's share of a batch: the vector kernel first, then whatever it left, one by one.

use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pulp::Arch;

use super::array::Reader;
use super::grouping::Grouper;
use super::schedules::{ScheduleReader, schedule_of};
use super::{Batch, Quantity};
use crate::moon::vector::block::{Block, Tests};
use crate::moon::vector::kernel;
use crate::parallel::Watch;
use crate::{Architecture, Error, FIRST_ORDER_LIMIT, Method, Policy, Result};

/// Policies read at a time, so that their columns stay in cache.
const CHUNK: usize = 1024;

pub struct Worker<'a> {
    batch: &'a Batch<'a>,
    quantity: &'a Quantity<'a>,
    shape: &'a [usize],
    arch: Arch,
    beyond_first_order: &'a AtomicBool,
    /// m, n, rate, coverage, beta and t.
    readers: [Reader<'a>; 6],
    schedules: ScheduleReader<'a>,
    grouper: Grouper,
    instants: Vec<f64>,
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
        let t = quantity.instants().unwrap_or(&unused);
        let arrays = [&batch.m, &batch.n, &batch.rate, coverage, &batch.beta, t];
        Self {
            batch,
            quantity,
            shape,
            arch,
            beyond_first_order,
            readers: arrays.map(|array| Reader::new(array, shape)),
            schedules: ScheduleReader::new(&batch.schedules, shape),
            grouper: Grouper::default(),
            instants: Vec::new(),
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
            self.run_chunk(
                policies.start + done,
                count,
                &mut out[done * width..][..count * width],
                watch,
            )?;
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

        let vectorised = matches!(quantity, Quantity::Average) && batch.method == Method::Exact;
        if vectorised {
            let common = (beta.values[0] != 0.0).then_some(beta.values);
            let block = Block { rate: rate.values, coverage: coverage.values, beta: common, tests };
            let alike = m.agrees(|m| m) && n.agrees(|n| n) && beta.agrees(|beta| beta != 0.0);
            let complete = match Architecture::from_floats(m.values[0], n.values[0]) {
                Ok(architecture) if alike && similar_lengths(tests) => {
                    kernel::average(self.arch, architecture, block, out)
                }
                _ => self.grouper.average(self.arch, m.values, n.values, beta.values, block, out),
            };
            if complete {
                return Ok(());
            }
        }

        let width = out.len() / count;
        let mut tests_since_check = 0;
        for i in 0..count {
            let out = &mut out[i * width..][..width];
            if vectorised && !out[0].is_nan() {
                continue;
            }
            let mut evaluate = || {
                let architecture = Architecture::from_floats(m.values[i], n.values[i])?;
                let schedule = schedule_of(tests, i, &mut self.instants)?;
                let policy =
                    Policy::new(architecture, rate.values[i], schedule, coverage.values[i])?
                        .with_beta(beta.values[i])?
                        .with_method(batch.method);
                tests_since_check += schedule.tests();
                if tests_since_check > 256 {
                    tests_since_check = 0;
                    watch.check()?;
                }
                write(quantity, &policy, t.values[i], out, watch)?;
                if batch.method == Method::Approx && !first_order_holds(quantity, &policy, out) {
                    self.beyond_first_order.store(true, Relaxed);
                }
                Ok(())
            };
            evaluate().map_err(|error| batch.locate(error, first + i, quantity, self.shape))?;
        }
        Ok(())
    }
}

/// Whether padding every schedule to the longest costs less than sorting them would.
fn similar_lengths(tests: Tests<'_>) -> bool {
    const SPARE_TESTS: usize = 12;
    match tests {
        Tests::Periodic { partial_tests, .. } => {
            let near = |tests: f64| (tests - partial_tests[0]).abs() <= SPARE_TESTS as f64;
            partial_tests.iter().fold(true, |all, &tests| all & near(tests))
        }
        Tests::Scattered { rows, .. } => {
            rows.iter().all(|row| row.count.abs_diff(rows[0].count) <= SPARE_TESTS)
        }
        Tests::Shared(_) | Tests::Packed { .. } => true,
    }
}

fn write(
    quantity: &Quantity<'_>,
    policy: &Policy<'_>,
    t: f64,
    out: &mut [f64],
    watch: &Watch<'_>,
) -> Result<()> {
    match quantity {
        Quantity::Average => out[0] = policy.average_by_span(watch)?,
        Quantity::Max => out[0] = policy.pfd_max()?,
        Quantity::Unavailability(_) => out[0] = policy.unavailability(t)?,
        Quantity::Availability(_) => out[0] = policy.availability(t)?,
        Quantity::Intervals => {
            out.fill(0.0);
            policy.fill_intervals(out, watch)?;
        }
        Quantity::Gradient => {
            out.fill(0.0);
            policy.fill_gradient(out, watch)?;
        }
    }
    Ok(())
}

fn first_order_holds(quantity: &Quantity<'_>, policy: &Policy<'_>, results: &[f64]) -> bool {
    policy.rate * policy.schedule.interval() <= FIRST_ORDER_LIMIT
        && (matches!(quantity, Quantity::Gradient)
            || results.iter().all(|p| (0.0..=1.0).contains(p)))
}
