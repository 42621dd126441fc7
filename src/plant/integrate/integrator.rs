//! The integrals over the spans in the lanes of a tile.
//!
//! The lanes hold either one span of many designs, or many spans of one design. Each lane sees the
//! same arithmetic either way, and a design's spans are summed in order, so its result is
//! bit-identical alone or in any batch.

use pulp::Arch;

use super::evaluator::Evaluator;
use super::goal::{Goal, SpanFigures, Sums};
use super::points::{Points, WIDTH};
use super::span_rules::SpanRules;
use super::tile::{Tile, spread};
use crate::Result;
use crate::parallel::Watch;
use crate::plant::calendar::gauss::{self, Reaches};
use crate::plant::chance::Chance;
use crate::plant::compile::program::Program;
use crate::plant::compile::settling::OCTAVE;
use crate::plant::compile::smoothness::Smoothness;
use crate::quadrature::{self, FINE_NODES, NEGLIGIBLE};
use crate::simd::vectorised;

/// Applied to a pessimistic error estimate; the true error is far smaller.
const TOLERANCE: f64 = 1e-11;
const ROUNDING: f64 = 4.0 * f64::EPSILON;

/// What is integrated over a span.
#[derive(Clone, Copy, PartialEq)]
pub enum Integrand {
    Unavailability,
    /// See [`Evaluator::restorations_after`].
    Restorations,
}

/// The mean of an integrand over each lane's span.
struct Means {
    values: Points,
    /// An estimate of the error, in the lanes that no Gauss rule is sure of.
    errors: Points,
    integrand: Integrand,
}

/// What the spans of a tile give, as far as the goal asks for it.
pub struct Measured {
    unavailability: Means,
    restorations: Means,
    /// The unavailability at the ends, and its rise from the starts.
    ends: Points,
    rises: Points,
}

impl Measured {
    pub const ZERO: Self = {
        const fn none(integrand: Integrand) -> Means {
            Means { values: Points::ZERO, errors: Points::ZERO, integrand }
        }
        Self {
            unavailability: none(Integrand::Unavailability),
            restorations: none(Integrand::Restorations),
            ends: Points::ZERO,
            rises: Points::ZERO,
        }
    };

    #[inline(always)]
    pub fn of(&self, lane: usize) -> SpanFigures {
        SpanFigures {
            mean: self.unavailability.values[lane],
            end: self.ends[lane],
            rise: self.rises[lane],
            restorations: self.restorations.values[lane],
        }
    }
}

pub struct Integrator<'a> {
    pub(super) program: &'a Program,
    pub(super) arch: Arch,
    pub(super) watch: &'a Watch<'a>,
    pub tile: Tile<'a>,
    pub evaluator: Evaluator<'a>,
    /// Whether any detected failures are restored.
    restores: bool,
    reaches: &'static Reaches,
    total_rate: Points,
    relaxation_rate: Points,
    worn: Points,
    one: Option<Tile<'a>>,
}

impl<'a> Integrator<'a> {
    /// An integrator that has no designs yet.
    pub fn new(program: &'a Program, watch: &'a Watch<'a>) -> Result<Self> {
        let arch = crate::simd::arch()?;
        Ok(Self {
            program,
            arch,
            watch,
            tile: Tile::new(program, arch),
            evaluator: Evaluator::new(&program.logic, arch),
            restores: program.leaves.iter().any(|leaf| leaf.detected.is_some()),
            reaches: gauss::reaches(program.order),
            total_rate: Points::ZERO,
            relaxation_rate: Points::ZERO,
            worn: Points::ZERO,
            one: None,
        })
    }

    /// Gives each lane one of the `designs`, whose calendar `has_rules` for its runs or not.
    pub(super) fn load(&mut self, designs: &[usize], has_rules: bool) {
        self.reaches = match (self.program.ages(), has_rules) {
            (true, _) => gauss::reaches_with_ageing(self.program.order),
            (false, true) => gauss::reaches_of_runs(self.program.order),
            (false, false) => gauss::reaches(self.program.order),
        };
        vectorised!(self.arch, {
            self.tile.load(designs);
            self.total_rate = spread(&self.program.total_rate, designs);
            self.relaxation_rate = spread(&self.program.settling.rate, designs);
            self.worn = spread(&self.program.smoothness.worn, designs);
        });
    }

    /// Chooses each lane's rule, and computes the blocks' probabilities of failing by its nodes.
    pub(super) fn prepare(&self, rules: &mut SpanRules, widths: &Points, goal: Goal) {
        let (program, tile) = (self.program, &self.tile);
        rules.clear();
        if goal.average || (goal.intensity && self.restores) {
            vectorised!(self.arch, {
                let mut sizes = self.total_rate * *widths;
                if program.settling.end > 0.0 {
                    let fastest =
                        |i: usize| (OCTAVE / tile.time[i]).at_most(self.relaxation_rate[i]);
                    let more = sizes + Points::from_fn(fastest) * *widths;
                    let is_settling = |lane: usize| tile.time[lane] < program.settling.end;
                    sizes = Points::from_fn(|i| if is_settling(i) { more[i] } else { sizes[i] });
                }
                if program.ages() {
                    let Smoothness { steepness, wearing_time, .. } = program.smoothness;
                    let so_far = ((tile.time + *widths) / Points::splat(wearing_time)).at_most(1.0);
                    let wear = self.worn.fused(so_far, Points::splat(steepness));
                    sizes = sizes + wear * *widths / tile.youngest();
                }
                rules.choose(self.reaches, &sizes, widths);
            });
        }
        let (blocks, needs_end) = (program.blocks.len(), goal.peak || goal.intensity);
        let room =
            rules.probabilities.len().max((rules.offsets.len() + usize::from(needs_end)) * blocks);
        rules.probabilities.resize(room, Points::ZERO);
        for (node, offsets) in rules.offsets.iter().chain(needs_end.then_some(widths)).enumerate() {
            tile.probabilities(offsets, &mut rules.probabilities[node * blocks..][..blocks]);
        }
    }

    /// Whether a span takes so long that Ctrl-C is to be looked for at each.
    pub(super) fn is_slow(&self) -> bool {
        self.program.logic.choices.len() > 1000
    }

    /// Measures the tile's spans. A mean that is doubtful is yet to be
    /// [refined](Self::refine_lane).
    pub(super) fn measure(
        &mut self,
        rules: &SpanRules,
        widths: &Points,
        goal: Goal,
        found: &mut Measured,
    ) {
        let blocks = self.tile.failed.len();
        let (nodes, end) = rules.probabilities.split_at(rules.weights.len() * blocks);
        if goal.average {
            self.evaluator.weigh(
                &self.tile,
                nodes,
                &rules.weights,
                &mut found.unavailability.values,
            );
            self.sample(rules, widths, &mut found.unavailability);
        }
        if goal.peak {
            self.evaluator.weigh(&self.tile, end, &[Points::ONE], &mut found.ends);
        }
        if goal.intensity {
            found.rises = self.evaluator.rise(&self.tile, end);
        }
        if goal.intensity && self.restores {
            let mean = &mut found.restorations.values;
            *mean = Points::ZERO;
            for (node, (offsets, weights)) in
                rules.offsets.iter().zip(rules.weights.iter()).enumerate()
            {
                let own =
                    self.evaluator.restorations_after(&self.tile, &nodes[node * blocks..], offsets);
                vectorised!(self.arch, *mean = *mean + *weights * own);
            }
            self.sample(rules, widths, &mut found.restorations);
        }
    }

    /// Fills in the doubtful lanes' means by a rule with an estimate of its error.
    #[inline(always)]
    fn sample(&mut self, rules: &SpanRules, widths: &Points, means: &mut Means) {
        if rules.doubtful == 0 {
            return;
        }
        let rule = quadrature::coarse();
        let doubtful = || rules.doubtful_lanes(WIDTH);
        means.errors = Points::ZERO;
        // The other lanes stay at their starts, where an age costs nothing.
        let mut offsets = Points::ZERO;
        for node in 0..rule.nodes.len() {
            doubtful().for_each(|lane| offsets[lane] = widths[lane] * rule.nodes[node]);
            let values = value_at(&mut self.evaluator, &self.tile, &offsets, means.integrand);
            for lane in doubtful() {
                means.values[lane] += rule.weights[node] * values[lane];
                means.errors[lane] += rule.error_weights[node] * values[lane];
            }
        }
    }

    /// Refines a doubtful lane's means. What is summed `so_far` is a floor for the result, so
    /// lesser spans need fewer digits.
    pub(super) fn refine_lane(
        &mut self,
        found: &mut Measured,
        goal: Goal,
        lane: usize,
        width: f64,
        so_far: Sums,
    ) -> Result<()> {
        if goal.average {
            self.refine(&mut found.unavailability, lane, width, so_far.average)?;
        }
        if goal.intensity && self.restores {
            // Restorations go by the chance of working, whose digits are lost beside a high one of
            // having failed. No refinement gets under that rounding.
            let failed = found.unavailability.values[lane];
            let rounding = ROUNDING * failed * self.tile.detected_rate(lane);
            let floor = so_far.intensity.max(rounding / TOLERANCE);
            self.refine(&mut found.restorations, lane, width, floor)?;
        }
        Ok(())
    }

    fn refine(&mut self, means: &mut Means, lane: usize, width: f64, floor: f64) -> Result<()> {
        let is_doubtful =
            means.errors[lane].abs() > TOLERANCE * means.values[lane].max(floor) + NEGLIGIBLE;
        if !is_doubtful {
            return Ok(());
        }
        // A power of the age is not smooth at 0. With the time as the fourth power of another
        // variable, it nearly is, and the integrand still rises.
        let power = if self.tile.youngest()[lane] < width / 2.0 { 4 } else { 1 };
        let watch = self.watch;
        let mut within = self.within(lane, width, means.integrand);
        let integrand = |nodes: &[f64; FINE_NODES]| {
            watch.check()?;
            let values = within(&Points::from_fn(|i| nodes[i.min(FINE_NODES - 1)].powi(power)));
            Ok(std::array::from_fn(|i| values[i] * f64::from(power) * nodes[i].powi(power - 1)))
        };
        means.values[lane] = quadrature::refined_mean(integrand, TOLERANCE, floor)?;
        Ok(())
    }

    /// The integrand within one lane's span, as a function of shares of its `width`.
    pub fn within(
        &mut self,
        lane: usize,
        width: f64,
        integrand: Integrand,
    ) -> impl FnMut(&Points) -> Points {
        let one = self.one.get_or_insert_with(|| self.tile.clone());
        one.copy(0..WIDTH, &mut self.tile, lane);
        let evaluator = &mut self.evaluator;
        move |shares| value_at(evaluator, one, &(*shares * Points::splat(width)), integrand)
    }
}

fn value_at(
    evaluator: &mut Evaluator<'_>,
    tile: &Tile<'_>,
    offsets: &Points,
    integrand: Integrand,
) -> Points {
    match integrand {
        Integrand::Unavailability => evaluator.at(tile, offsets),
        Integrand::Restorations => evaluator.restorations_at(tile, offsets),
    }
}
