//! Sorting a chunk of unlike policies into blocks that the kernel can take.

use pulp::Arch;

use super::schedules::tests_of;
use crate::Architecture;
use crate::binomial::SMALL;
use crate::moon::vector::block::{Block, Row, Tests};
use crate::moon::vector::kernel;

const POSITION_BITS: u32 = 16;
const TESTS_BITS: u32 = 20;

/// Buffers for the policies of one group.
#[derive(Default)]
pub struct Grouper {
    keys: Vec<u64>,
    rate: Vec<f64>,
    coverage: Vec<f64>,
    beta: Vec<f64>,
    interval: Vec<f64>,
    partial_tests: Vec<f64>,
    rows: Vec<Row>,
    results: Vec<f64>,
}

impl Grouper {
    /// As [`kernel::average`], for any mix of architectures and of betas that are and are not 0.
    pub fn average(
        &mut self,
        arch: Arch,
        m: &[f64],
        n: &[f64],
        beta: &[f64],
        all: Block<'_>,
        out: &mut [f64],
    ) -> bool {
        out.fill(f64::NAN);
        self.keys.clear();
        for i in 0..out.len() {
            let (small_m, small_n) = (m[i] as u8, n[i] as u8);
            if f64::from(small_m) == m[i]
                && f64::from(small_n) == n[i]
                && u32::from(small_n) <= SMALL
            {
                let group =
                    u64::from(small_m) << 9 | u64::from(small_n) << 1 | u64::from(beta[i] != 0.0);
                // Schedules of like length share a vector, so that few lanes wait for a long one.
                let tests = tests_of(all.tests, i) as u64;
                self.keys.push((group << TESTS_BITS | tests) << POSITION_BITS | i as u64);
            }
        }
        self.keys.sort_unstable();

        for group in self.keys.chunk_by(|a, b| (a ^ b) >> (TESTS_BITS + POSITION_BITS) == 0) {
            let first = position(group[0]);
            let Ok(architecture) = Architecture::from_floats(m[first], n[first]) else { continue };
            let tests = match all.tests {
                Tests::Shared(times) => Tests::Shared(times),
                Tests::Periodic { interval, partial_tests } => Tests::Periodic {
                    interval: pick(&mut self.interval, group, |i| interval[i]),
                    partial_tests: pick(&mut self.partial_tests, group, |i| partial_tests[i]),
                },
                Tests::Packed { times, count } => {
                    let rows = pick(&mut self.rows, group, |i| Row { first: i * count, count });
                    Tests::Scattered { times, rows, step: 1 }
                }
                Tests::Scattered { times, rows, step } => {
                    Tests::Scattered { times, rows: pick(&mut self.rows, group, |i| rows[i]), step }
                }
            };
            let block = Block {
                rate: pick(&mut self.rate, group, |i| all.rate[i]),
                coverage: pick(&mut self.coverage, group, |i| all.coverage[i]),
                beta: (beta[first] != 0.0).then(|| pick(&mut self.beta, group, |i| beta[i])),
                tests,
            };
            self.results.resize(group.len(), 0.0);
            kernel::average(arch, architecture, block, &mut self.results);
            for (&key, &result) in group.iter().zip(&self.results) {
                out[position(key)] = result;
            }
        }
        kernel::is_complete(out)
    }
}

fn position(key: u64) -> usize {
    (key & ((1 << POSITION_BITS) - 1)) as usize
}

fn pick<'a, T>(buffer: &'a mut Vec<T>, group: &[u64], read: impl Fn(usize) -> T) -> &'a [T] {
    buffer.clear();
    buffer.extend(group.iter().map(|&key| read(position(key))));
    buffer
}
