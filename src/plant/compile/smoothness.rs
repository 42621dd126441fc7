//! How fast each design's leaves change from one cycle to the next.

use super::cohort::Number;
use super::leaf::Leaf;
use crate::plant::calendar::bounds::{Bounds, CycleBounds, rounded_up};
use crate::plant::calendar::cycles::{Ageing, Cycles};
use crate::plant::calendar::gauss;
use crate::plant::few::Few;

/// The hazards that decide whether one kind of cycle can be skipped.
struct CycleHazards {
    /// Of the modes that its tests do not reveal, in all copies, over its longest run.
    others: Number,
    /// The most that one of its own modes meets during a repair.
    in_repair: Number,
}

pub struct Smoothness {
    cycles: Few<CycleHazards>,
    /// The two terms of the wear in [`gauss::nodes_with_ageing`].
    pub steepness: f64,
    pub worn: Number,
    /// Before this time, no more of `worn` has gathered than in proportion.
    pub wearing_time: f64,
    /// Whether ages grow from some cycle to the next.
    ages_grow: bool,
    /// The most hazard that a change of phase moves about, if the tests drift.
    drift: Option<Number>,
}

impl Smoothness {
    /// Each leaf comes with the number of its `copies`, and nothing gets older than `end`.
    pub fn new(leaves: &[Leaf], copies: &[f64], cycles: &Cycles, end: f64) -> Self {
        let none = || CycleHazards { others: Number::ZERO, in_repair: Number::ZERO };
        let mut hazards: Few<_> = cycles.nested.iter().map(|_| none()).collect();
        let (mut wear, mut steepest, mut total_rate) = (Number::ZERO, 1.0f64, Number::ZERO);
        let mut wearing_time = end;
        for (position, (leaf, &copies)) in leaves.iter().zip(copies).enumerate() {
            if cycles.nested.is_empty() && !leaf.ages() {
                continue;
            }
            let (shape, life, mrt) = (leaf.shape, leaf.life.min(end), leaf.mrt.of(0));
            let hazard_until = |age: f64| {
                leaf.rate.zip(&leaf.share, |rate, share| share * (rate * age).powf(shape))
            };
            let (rate, in_repair);
            if shape == 1.0 {
                rate = leaf.rate.zip(&leaf.share, |rate, share| rate * share);
                in_repair = rate.map(|rate| rate * mrt);
            } else {
                let whole = hazard_until(life);
                wear = wear.zip(&whole, |sum, hazard| sum + copies * shape * hazard);
                steepest = steepest.max(shape - 1.0);
                wearing_time = wearing_time.min(if shape > 1.0 { life } else { 0.0 });
                rate = Number::ZERO;
                // The hazard rate is highest at the end of a life, or else at its start.
                in_repair = match shape > 1.0 || mrt > life {
                    true => whole.map(|hazard| hazard * shape.max(2.0) * mrt / life),
                    false => hazard_until(mrt).map(|hazard| 2.0 * hazard),
                };
            }
            if cycles.drift.is_some() {
                total_rate = total_rate.zip(&rate, |sum, rate| sum + copies * rate);
            }
            for (cycle, hazards) in cycles.nested.iter().zip(&mut hazards) {
                if mrt > 0.0 && cycle.modes(position) > 0 {
                    let own = in_repair.zip(&sum(&leaf.modes[..cycle.modes(position)]), times);
                    hazards.in_repair = hazards.in_repair.zip(&own, highest);
                }
                let others = &leaf.modes[cycle.repeating(position)..];
                if !others.is_empty() {
                    let (own, time) = (rate.zip(&sum(others), times), copies * cycle.longest_run);
                    hazards.others = hazards.others.zip(&own, |sum, rate| sum + rate * time);
                }
            }
        }
        // A phase lengthens one interval and shortens another.
        let period = cycles.drift.map(|drift| cycles.nested[drift.cycle].period);
        Self {
            cycles: hazards,
            steepness: steepest,
            worn: wear,
            wearing_time,
            ages_grow: cycles.nested.iter().any(|cycle| cycle.ageing == Ageing::Continues),
            drift: period.map(|period| total_rate.map(|rate| 2.0 * rate * period)),
        }
    }

    /// Notes in `bounds` that are [none](Bounds::NONE), or another design's, what an integral over
    /// the window may skip.
    #[inline(always)]
    pub fn bound_integral(&self, bounds: &mut Bounds, design: usize) {
        let order = bounds.order;
        for (bounds, own) in bounds.cycles.iter_mut().zip(&self.cycles) {
            *bounds = CycleBounds::new(order, own.others.of(design), own.in_repair.of(design));
        }
        bounds.wear = self.ages_grow.then(|| rounded_up(self.steepness + self.worn.of(design)));
        // The phase also moves the ends of spans, which adds a power.
        let drift = self.drift.as_ref();
        bounds.phase_nodes = drift.and_then(|hazard| gauss::nodes(order + 1, hazard.of(design)));
    }

    /// The same for the search for the peak. It needs the last cycle of a run, unless ages grow:
    /// then the peak may be in any, as it may be at any phase.
    #[inline(always)]
    pub fn bound_peak(&self, bounds: &mut Bounds, design: usize) {
        for (own, hazards) in bounds.cycles.iter_mut().zip(&self.cycles) {
            *own = CycleBounds::new(bounds.order, 0.0, hazards.in_repair.of(design));
        }
    }
}

fn sum(shares: &[Number]) -> Number {
    shares.iter().fold(Number::ZERO, |sum, share| sum.zip(share, |sum, share| sum + share))
}

fn times(a: f64, b: f64) -> f64 {
    a * b
}

/// Unlike `f64::max`, it keeps a NaN, which then rules out every rule.
fn highest(a: f64, b: f64) -> f64 {
    if a.is_nan() || a > b { a } else { b }
}
