//! Schedules of a few instants, which go from memory to their result in registers.

use std::ops::Range;

use pulp::Simd;

use super::block::{Block, Tests};
use super::form::Form;
use super::job::{AT_ONE_TIME, FOR_EACH_TEST, Job};
use super::sum::Sum;
use super::traversal::{AHEAD, Traversal};
use crate::simd::{Lanes, prefetch};

/// Packed or shared schedules of `K` instants.
pub struct Short<'a, const K: usize> {
    times: &'a [f64],
    is_shared: bool,
    t: &'a [f64],
}

impl<'a, const K: usize> Traversal<'a> for Short<'a, K> {
    const SPANS: usize = K;
    const IS_WHOLE: bool = true;

    #[inline(always)]
    fn new(block: Block<'a>, _lanes: usize) -> Self {
        match block.tests {
            Tests::Shared(times) => Self { times, is_shared: true, t: block.t },
            Tests::Packed { times, .. } => Self { times, is_shared: false, t: block.t },
            _ => unreachable!("the kernel has chosen this traversal by the kind of schedule"),
        }
    }

    #[inline(always)]
    fn run<S: Simd, const U: usize, const SHAPE: u8>(
        &mut self,
        mut sum: Sum<S, U, SHAPE>,
        form: &mut impl Form<S, U>,
        Range { start, .. }: Range<usize>,
        out: &mut [f64],
    ) {
        let (zero, lanes) = (sum.rate.constant(0.0), Lanes::<S, U>::WIDTH);
        let mut instants = [zero; K];
        if self.is_shared {
            for (instant, &time) in instants.iter_mut().zip(&self.times[..K]) {
                *instant = zero.constant(time);
            }
        } else {
            prefetch(self.times, (start + AHEAD) * K, lanes * K);
            instants = zero.columns(&self.times[start * K..]);
        }
        let mut results = sum.advance::<K, true>(form, instants);
        sum.close();
        if const { SHAPE == FOR_EACH_TEST } {
            let scale = sum.row_scale(form);
            for result in &mut results {
                *result = *result * scale;
            }
            return match sum.job {
                Job::Gradient => Lanes::store_columns(&results[1..], out),
                _ => Lanes::store_columns(&results, out),
            };
        }
        if const { SHAPE == AT_ONE_TIME } && sum.job != Job::Max {
            prefetch(self.t, start + AHEAD, lanes);
            let (phase, mut last_test) = (sum.phase(zero.read(&self.t[start..][..lanes])), zero);
            for instant in instants {
                last_test = instant.select(instant, phase, last_test);
            }
            sum.stop_at(phase, last_test);
        }
        sum.result(form).store(&mut out[..lanes]);
    }
}
