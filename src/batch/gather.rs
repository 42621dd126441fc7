//! Some policies of a block, copied side by side so that the kernel can take them.

use crate::moon::vector::block::{Block, Row, Tests};

#[derive(Default)]
pub struct Gather {
    rate: Vec<f64>,
    coverage: Vec<f64>,
    beta: Vec<f64>,
    t: Vec<f64>,
    times: Vec<f64>,
    partial_tests: Vec<f64>,
    rows: Vec<Row>,
}

impl Gather {
    /// The policies at these `places` of `all`.
    pub fn of<'a>(&'a mut self, all: Block<'a>, places: &[u16]) -> Block<'a> {
        let tests = match all.tests {
            Tests::Shared(times) => Tests::Shared(times),
            Tests::Periodic { interval, partial_tests } => Tests::Periodic {
                interval: pick(&mut self.times, places, interval),
                partial_tests: pick(&mut self.partial_tests, places, partial_tests),
            },
            // The kernel transposes short schedules quickest where they lie one after another.
            Tests::Packed { times, count: count @ ..=4 } => {
                self.times.resize(places.len() * count, 0.0);
                match count {
                    1 => pick_rows::<1>(&mut self.times, places, times),
                    2 => pick_rows::<2>(&mut self.times, places, times),
                    3 => pick_rows::<3>(&mut self.times, places, times),
                    _ => pick_rows::<4>(&mut self.times, places, times),
                }
                Tests::Packed { times: &self.times, count }
            }
            Tests::Packed { times, count } => {
                self.rows.clear();
                self.rows
                    .extend(places.iter().map(|&i| Row { first: usize::from(i) * count, count }));
                Tests::Scattered { times, rows: &self.rows, step: 1 }
            }
            Tests::Scattered { times, rows, step } => {
                Tests::Scattered { times, rows: pick(&mut self.rows, places, rows), step }
            }
        };
        Block {
            rate: pick(&mut self.rate, places, all.rate),
            coverage: pick(&mut self.coverage, places, all.coverage),
            beta: all.beta.map(|beta| pick(&mut self.beta, places, beta)),
            t: if all.t.is_empty() { &[] } else { pick(&mut self.t, places, all.t) },
            tests,
        }
    }
}

pub fn pick<'a, T: Copy>(buffer: &'a mut Vec<T>, places: &[u16], all: &[T]) -> &'a [T] {
    buffer.clear();
    buffer.extend(places.iter().map(|&i| all[usize::from(i)]));
    buffer
}

fn pick_rows<const N: usize>(buffer: &mut [f64], places: &[u16], all: &[f64]) {
    let all = all.as_chunks::<N>().0;
    for (row, &i) in buffer.as_chunks_mut::<N>().0.iter_mut().zip(places) {
        *row = all[usize::from(i)];
    }
}

/// Puts rows of `results` back at their `places` in `out`.
pub fn scatter(results: &[f64], places: &[u16], out: &mut [f64]) {
    let width = results.len() / places.len().max(1);
    if width == 1 {
        places.iter().zip(results).for_each(|(&i, &result)| out[usize::from(i)] = result);
        return;
    }
    for (&i, row) in places.iter().zip(results.chunks_exact(width.max(1))) {
        out[usize::from(i) * width..][..width].copy_from_slice(row);
    }
}
