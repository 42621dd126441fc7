//! The average over evenly spaced tests, at a cost that does not grow with their number.

use std::ops::Range;

use pulp::Simd;

use super::block::{Block, Tests};
use super::form::{ExposureRange, Form};
use super::gram::Gram;
use super::sum::Sum;
use super::traversal::{AHEAD, TILE, Traversal};
use crate::MAX_TESTS;
use crate::simd::{Lanes, prefetch};

/// A form that cannot skip over periodic tests leaves longer schedules to an algorithm that Ctrl-C stops.
const MOST_PERIODIC_TESTS: f64 = 512.0;

pub struct Periodic<'a> {
    interval: &'a [f64],
    partial_tests: &'a [f64],
}

impl<'a> Traversal<'a> for Periodic<'a> {
    #[inline(always)]
    fn new(block: Block<'a>, _lanes: usize) -> Self {
        match block.tests {
            Tests::Periodic { interval, partial_tests } => Self { interval, partial_tests },
            _ => unreachable!("the kernel has chosen this traversal by the kind of schedule"),
        }
    }

    #[inline(always)]
    fn run<S: Simd, const U: usize, const SHAPE: u8>(
        &mut self,
        mut sum: Sum<S, U, SHAPE>,
        form: &mut impl Form<S, U>,
        policies: Range<usize>,
        out: &mut [f64],
    ) {
        let (zero, one) = (sum.rate.constant(0.0), sum.rate.constant(1.0));
        prefetch(self.interval, policies.start + AHEAD, Lanes::<S, U>::WIDTH);
        let given = zero.read(&self.partial_tests[policies.clone()]);
        sum.interval = zero.read(&self.interval[policies]);
        let most = if form.degree().is_some() { MAX_TESTS.into() } else { MOST_PERIODIC_TESTS };
        // The last partial test's number. A bad one adds nothing, and must still show.
        let last = given.rounded().max(zero).min(zero.constant(most));
        let fault = zero.where_ordered(given, last, f64::NAN).where_ordered(last, given, f64::NAN);
        let count = (last + one).where_ordered(fault, zero, 0.0);
        let length = sum.interval / count;
        let last_span = sum.span(last * length, length);
        let (rate, hidden_rate) = (sum.rate, sum.hidden_rate);

        // Many tests are summed by a rule with a few nodes. The rest are summed one by one.
        let (mut direct, mut most_direct) = (count, count.highest());
        let (mut nodes, mut position) = (&[][..], zero);
        if let Some(degree) = form.degree()
            && most_direct > 2.0
        {
            let rule = Gram::of(degree);
            if most_direct > rule.least {
                direct = count.where_ordered(count, zero.constant(rule.least), 0.0);
                most_direct = direct.highest();
                let ratio = (zero.constant(rule.least) / count).min(one);
                (nodes, position) = (&rule.nodes, (ratio + ratio).mul_add(ratio, zero - one));
            }
        }
        sum.total = last_span.end.mul_add(zero, fault);
        if most_direct > 0.0 {
            let first = ExposureRange::new(zero, rate, length.where_ordered(one, direct, 0.0));
            sum.total = form.add_terms::<1, true>(sum.total, [first]);
        }
        let spans = (most_direct as usize).saturating_sub(1).max(nodes.len());
        for first in (0..spans).step_by(TILE) {
            let mut total = zero;
            for i in first..spans.min(first + TILE) {
                // A lane that has run out of tests gets spans of no length, which add nothing.
                let mut place = zero.constant(i as f64 + 1.0).min(last);
                let mut weight = length.where_ordered(zero.constant(i as f64 + 2.0), direct, 0.0);
                let mut own = weight;
                if let Some(powers) = nodes.get(i) {
                    let [node, share] = position.polynomials(powers);
                    place = place.select(one, direct, node.mul_add(count, zero.constant(-0.5)));
                    weight = weight.select(one, direct, share * sum.interval);
                    own = length;
                }
                let span = ExposureRange::new(hidden_rate * (place * length), rate, own);
                total =
                    form.add_terms::<1, false>(total, [ExposureRange { length: weight, ..span }]);
            }
            sum.total = sum.total + total;
        }
        sum.result(form).store(out);
    }
}
