//! A chunk of policies: the vector kernel's algorithms first, then whatever they left, one by one.

use pulp::Arch;

use super::array::Column;
use super::gather::{Gather, scatter};
use super::grouping::Grouper;
use super::schedules::schedule_of;
use crate::moon::vector::block::{Block, Tests};
use crate::moon::vector::job::Job;
use crate::moon::vector::kernel::{Pass, is_complete};
use crate::parallel::Watch;
use crate::simd::vectorised;
use crate::{Architecture, Error, Method, Policy, Result};

/// An error, with the place in its chunk of the policy that has it.
pub type Outcome = std::result::Result<(), (usize, Error)>;

/// Policies of any votes. The block's own `beta` is not used.
#[derive(Clone, Copy)]
pub struct Chunk<'a> {
    pub m: Column<'a>,
    pub n: Column<'a>,
    pub beta: Column<'a>,
    pub block: Block<'a>,
}

/// One thread's buffers.
pub struct Engine {
    arch: Arch,
    method: Method,
    grouper: Grouper,
    sorted: Gather,
    results: Vec<f64>,
    fallback: Fallback,
    instants: Vec<f64>,
}

impl Engine {
    pub fn new(arch: Arch, method: Method) -> Self {
        let (grouper, sorted, results, fallback, instants) = Default::default();
        Self { arch, method, grouper, sorted, results, fallback, instants }
    }

    /// Writes a row of results for each policy.
    pub fn run(
        &mut self,
        job: Job,
        chunk: Chunk<'_>,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> Outcome {
        if !out.is_empty() && self.run_in_lanes(job, chunk, out) {
            return Ok(());
        }
        let Chunk { m, n, beta, block } = chunk;
        let (width, mut tests_since_check) = (out.len() / block.rate.len(), 0);
        for i in 0..block.rate.len() {
            let out = &mut out[i * width..][..width];
            if width > 0 && is_complete(out) {
                continue;
            }
            let mut evaluate = || -> Result<()> {
                let architecture = Architecture::from_floats(m.values[i], n.values[i])?;
                let schedule = schedule_of(block.tests, i, &mut self.instants)?;
                let policy = Policy::new(architecture, block.rate[i], schedule, block.coverage[i])?
                    .with_beta(beta.values[i])?
                    .with_method(self.method);
                tests_since_check += schedule.tests();
                if tests_since_check > 256 {
                    tests_since_check = 0;
                    watch.check()?;
                }
                policy.fill_alone(job, block.t.get(i).copied().unwrap_or(0.0), out, watch)
            };
            evaluate().map_err(|error| (i, error))?;
        }
        Ok(())
    }

    /// Tells whether the kernel took every policy.
    fn run_in_lanes(&mut self, job: Job, chunk: Chunk<'_>, out: &mut [f64]) -> bool {
        let (Chunk { m, n, beta, block }, arch, method) = (chunk, self.arch, self.method);
        let is_alike = vectorised!(arch, {
            m.agrees(|m| m)
                && n.agrees(|n| n)
                && beta.agrees(|beta| beta != 0.0)
                && similar_lengths(block.tests)
        });
        if is_alike && let Ok(architecture) = Architecture::from_floats(m.values[0], n.values[0]) {
            let block = Block { beta: (beta.values[0] != 0.0).then_some(beta.values), ..block };
            return self.fallback.run(arch, Pass { job, method, architecture }, block, out);
        }
        self.grouper.sort(arch, m.values, n.values, beta.values, block);
        let has_beta = !beta.is_repeated() || beta.values[0] != 0.0;
        let block = Block { beta: has_beta.then_some(beta.values), ..block };
        let (sorted, width) =
            (self.sorted.of(block, &self.grouper.order), out.len() / block.rate.len());
        self.results.resize(out.len(), 0.0);
        let mut is_done = true;
        for (places, vote) in self.grouper.groups.iter().cloned() {
            let results = &mut self.results[places.start * width..places.end * width];
            let mut block = sorted.part(places);
            block.beta = block.beta.filter(|beta| beta[0] != 0.0);
            is_done &= match vote {
                Some(architecture) => {
                    self.fallback.run(arch, Pass { job, method, architecture }, block, results)
                }
                None => decline(results),
            };
        }
        scatter(&self.results, &self.grouper.order, out);
        is_done
    }
}

fn decline(results: &mut [f64]) -> bool {
    results.fill(f64::NAN);
    false
}

/// Buffers for the policies that one algorithm has declined, which go on to the next together.
#[derive(Default)]
struct Fallback {
    places: Vec<u16>,
    gather: Gather,
    results: Vec<f64>,
}

impl Fallback {
    fn run(&mut self, arch: Arch, pass: Pass, block: Block<'_>, out: &mut [f64]) -> bool {
        let mut algorithms = pass.algorithms(block.tests);
        let Some(first) = algorithms.next() else { return decline(out) };
        let width = out.len() / block.rate.len();
        pass.run(arch, first, block, out)
            || algorithms.any(|algorithm| {
                self.places.resize(block.rate.len() + 1, 0);
                let mut count = 0;
                // Without a branch, which the processor could not foresee.
                for (place, row) in out.chunks_exact(width).enumerate() {
                    self.places[count] = place as u16;
                    count += usize::from(if width == 1 {
                        !row[0].is_finite()
                    } else {
                        !is_complete(row)
                    });
                }
                let places = &self.places[..count];
                self.results.resize(count * width, 0.0);
                let is_done =
                    pass.run(arch, algorithm, self.gather.of(block, places), &mut self.results);
                scatter(&self.results, places, out);
                is_done
            })
    }
}

/// Whether padding every schedule to the longest costs less than sorting them would.
#[inline(always)]
fn similar_lengths(tests: Tests<'_>) -> bool {
    const SPARE_TESTS: usize = 4;
    /// The sort does not tell longer schedules apart.
    const MANY_TESTS: f64 = 128.0;
    match tests {
        Tests::Periodic { partial_tests, .. } => {
            let first = partial_tests[0].min(MANY_TESTS);
            let near = |tests: f64| (tests.min(MANY_TESTS) - first).abs() <= SPARE_TESTS as f64;
            partial_tests.iter().fold(true, |all, &tests| all & near(tests))
        }
        Tests::Scattered { rows, .. } => {
            rows.iter().all(|row| row.count.abs_diff(rows[0].count) <= SPARE_TESTS)
        }
        Tests::Shared(_) | Tests::Packed { .. } => true,
    }
}
