//! A model's unavailability at many instants at once.
//!
//! The loops run over short fixed arrays and have no branches, so the compiler vectorises them for
//! whichever instruction set is dispatched. Nothing is fused, and every set gives the same bits.

use pulp::{Arch, Simd, WithSimd};

use super::diagram::{FAILS, FIRST_STATE, WORKS};
use super::history::{History, Moment};
use super::program::{Leaf, Program, Step};

/// A whole number of vectors that holds the nodes of the fine quadrature rule.
pub const WIDTH: usize = 40;
pub type Points = [f64; WIDTH];

/// Starting instants, one in each lane, with the state of every leaf at them.
pub struct Starts {
    pub time: Points,
    hazard: Vec<Points>,
    age: Vec<Points>,
}

impl Starts {
    pub fn new(leaves: usize) -> Self {
        Self {
            time: [0.0; WIDTH],
            hazard: vec![[0.0; WIDTH]; leaves],
            age: vec![[0.0; WIDTH]; leaves],
        }
    }

    /// Advances the histories to `now` and records them in `lane`. Gives their next event.
    pub fn record(
        &mut self,
        lane: usize,
        now: Moment,
        histories: &mut [History<'_>],
        end: Moment,
    ) -> Moment {
        self.time[lane] = now.time();
        let (mut next, mut next_time) = (end, end.time());
        for ((history, hazard), age) in
            histories.iter_mut().zip(&mut self.hazard).zip(&mut self.age)
        {
            (hazard[lane], age[lane]) = history.advance(now);
            if history.next_time < next_time {
                (next, next_time) = (history.next_event().unwrap_or(end), history.next_time);
            }
        }
        next
    }

    /// Puts one lane of `other` in every lane.
    pub fn repeat(&mut self, other: &Self, lane: usize) {
        self.time = [other.time[lane]; WIDTH];
        let own = self.hazard.iter_mut().chain(&mut self.age);
        for (own, other) in own.zip(other.hazard.iter().chain(&other.age)) {
            *own = [other[lane]; WIDTH];
        }
    }
}

pub struct Evaluator<'a> {
    program: &'a Program<'a>,
    arch: Arch,
    values: Vec<Points>,
    layers: [Vec<Points>; 2],
}

impl<'a> Evaluator<'a> {
    pub fn new(program: &'a Program<'a>, arch: Arch) -> Self {
        let mut outcomes = vec![[0.0; WIDTH]; FIRST_STATE as usize];
        (outcomes[WORKS as usize], outcomes[FAILS as usize]) = ([0.0; WIDTH], [1.0; WIDTH]);
        let values = vec![[0.0; WIDTH]; program.steps.len()];
        Self { program, arch, values, layers: [outcomes.clone(), outcomes] }
    }

    /// The unavailability at `offsets` after `starts`, with no event in between.
    pub fn unavailability(&mut self, starts: &Starts, offsets: &Points) -> Points {
        self.arch.dispatch(Evaluation { evaluator: self, starts, offsets })
    }
}

struct Evaluation<'a, 'b> {
    evaluator: &'b mut Evaluator<'a>,
    starts: &'b Starts,
    offsets: &'b Points,
}

impl WithSimd for Evaluation<'_, '_> {
    type Output = Points;

    #[inline(always)]
    fn with_simd<S: Simd>(self, _: S) -> Points {
        let Evaluator { program, values, layers: [later, earlier], .. } = self.evaluator;
        for (position, step) in program.steps.iter().enumerate() {
            let (done, rest) = values.split_at_mut(position);
            let out = &mut rest[0];
            match step {
                Step::Leaf(i) => leaf(&program.leaves[*i], self.starts, *i, self.offsets, out),
                Step::Series(inputs) => {
                    *out = [0.0; WIDTH];
                    for &input in inputs {
                        in_series(out, &done[input]);
                    }
                }
                Step::Vote(diagram, inputs) => {
                    // From the last member back: each state's probability of ending in failure.
                    for layer in diagram.layers.iter().rev() {
                        let failed = &done[inputs[layer.member]];
                        let needed = FIRST_STATE as usize + layer.branches.len();
                        if earlier.len() < needed {
                            earlier.resize(needed, [0.0; WIDTH]);
                        }
                        for (state, &(works, fails)) in
                            earlier[FIRST_STATE as usize..].iter_mut().zip(&layer.branches)
                        {
                            let (low, high) = (&later[works as usize], &later[fails as usize]);
                            for i in 0..WIDTH {
                                state[i] = low[i] + failed[i] * (high[i] - low[i]);
                            }
                        }
                        std::mem::swap(later, earlier);
                    }
                    *out = later[FIRST_STATE as usize];
                }
            }
        }
        values[values.len() - 1]
    }
}

#[inline(always)]
fn leaf(leaf: &Leaf<'_>, starts: &Starts, number: usize, offsets: &Points, out: &mut Points) {
    let (channel, hazard, age) = (leaf.channel, &starts.hazard[number], &starts.age[number]);
    if channel.shape == 1.0 {
        let rate = leaf.shares.undetected * channel.rate;
        for i in 0..WIDTH {
            out[i] = hazard[i] + rate * offsets[i];
        }
    } else {
        for i in 0..WIDTH {
            out[i] = hazard[i] + leaf.hazard_over(age[i], offsets[i]);
        }
    }
    to_probabilities(out);

    // The two-state Markov chain of a detected failure and its repair, from new.
    let odds = (leaf.shares.detected * channel.detected_rate * channel.mttr).min(1e300);
    if odds > 0.0 {
        let (steady, pace) = (odds / (1.0 + odds), ((1.0 + odds) / channel.mttr).min(f64::MAX));
        let mut detected = [0.0; WIDTH];
        for i in 0..WIDTH {
            detected[i] = pace * (starts.time[i] + offsets[i]);
        }
        to_probabilities(&mut detected);
        for probability in &mut detected {
            *probability *= steady;
        }
        in_series(out, &detected);
    }
}

#[inline(always)]
fn in_series(failed: &mut Points, other: &Points) {
    for i in 0..WIDTH {
        failed[i] += other[i] * (1.0 - failed[i]);
    }
}

/// Turns hazards `x` into `1 - exp(-x)`.
#[inline(always)]
fn to_probabilities(hazards: &mut Points) {
    const SMALL: f64 = 1.0 / 16.0;
    const SATURATED: f64 = 40.0;
    let (mut all_small, mut all_saturated) = (true, true);
    for &hazard in hazards.iter() {
        all_small &= hazard <= SMALL;
        all_saturated &= hazard >= SATURATED;
    }
    if all_saturated {
        *hazards = [1.0; WIDTH];
    } else if all_small {
        for hazard in hazards {
            *hazard = taylor::<9>(*hazard);
        }
    } else {
        // With x = k ln 2 + r, the result is (1 - 2^-k) + 2^-k (1 - exp(-r)). Adding ROUND leaves k
        // in the low bits, from where it is shifted into an exponent.
        const ROUND: f64 = 1.5 * (1u64 << 52) as f64;
        for hazard in hazards {
            let x = if *hazard < SATURATED { *hazard } else { SATURATED };
            let shifted = x * std::f64::consts::LOG2_E + ROUND;
            let scale = f64::from_bits(1023u64.wrapping_sub(shifted.to_bits()) << 52);
            let rest = x - (shifted - ROUND) * std::f64::consts::LN_2;
            *hazard = (1.0 - scale) + scale * taylor::<13>(rest);
        }
    }
}

/// The first terms of the series of `1 - exp(-x)`.
#[inline(always)]
fn taylor<const TERMS: usize>(x: f64) -> f64 {
    let coefficients = const { crate::binomial::failure_series::<TERMS>() };
    let mut sum = coefficients[TERMS - 1];
    for i in (0..TERMS - 1).rev() {
        sum = sum * x + coefficients[i];
    }
    sum * x
}
