//! The integration of a program over its calendar.
//!
//! The lanes of a tile hold either one span of many designs, or many spans of one design. Each
//! lane sees the same arithmetic either way, and a design's spans are summed in order, so its
//! result is bit-identical alone or in any batch.

use pulp::Arch;

use super::ages::Ages;
use super::evaluator::Evaluator;
use super::history::History;
use super::points::{Points, WIDTH};
use super::tile::{Tile, lanes_of};
use crate::Result;
use crate::parallel::Watch;
use crate::plant::calendar::bounds::Bounds;
use crate::plant::calendar::gauss::{self, FEWEST_NODES, MOST_NODES};
use crate::plant::calendar::spans::{Calendar, Span};
use crate::plant::chance::Chance;
use crate::plant::compile::program::{OCTAVE, Program};
use crate::quadrature::{self, FINE_NODES, NEGLIGIBLE};
use crate::simd::vectorised;

/// Applied to a pessimistic error estimate; the true error is far smaller.
const TOLERANCE: f64 = 1e-11;
/// Fewer designs than this are quicker one by one.
const FEWEST_ACROSS_DESIGNS: usize = 6;
/// The most leaves times lengths of span for which gains are kept.
const MOST_KEPT: usize = 4096;

#[derive(Clone, Copy, PartialEq)]
pub enum Goal {
    Average,
    Peak,
    AverageAndPeak,
    /// The mean intensity of failures.
    Frequency,
}

/// The mean of the unavailability or the intensity, and the peak of the former, of the leaves.
#[derive(Clone, Copy, Default)]
pub struct Sums {
    pub mean: f64,
    pub peak: f64,
}

/// All about a tile's spans that does not depend on the state at their start.
#[derive(Default)]
struct Quadrature {
    modes: Vec<Points>,
    /// The offsets and weights of the Gauss nodes; a lane that needs fewer has weights of 0.
    offsets: Vec<Points>,
    weights: Vec<Points>,
    /// The gain of each block up to each node, and then up to the end if that is needed.
    gains: Vec<Points>,
    /// The lanes that no Gauss rule is sure of, by their bits.
    doubtful: u64,
}

/// Designs in the lanes of a tile.
pub struct Integrator<'a> {
    program: &'a Program,
    arch: Arch,
    pub tile: Tile<'a>,
    pub evaluator: Evaluator<'a>,
    mode_shares: Vec<Vec<Points>>,
    total_rate: Points,
    relaxation_rate: Points,
    one: Option<Tile<'a>>,
    watch: &'a Watch<'a>,
}

/// Integrates the program for each of `designs`, and tells `store`.
pub fn integrate(
    program: &Program,
    designs: &mut [usize],
    goal: Goal,
    watch: &Watch<'_>,
    mut store: impl FnMut(usize, Sums),
) -> Result<()> {
    let arch = crate::simd::arch()?;
    for (bounds, mut designs) in by_bounds(program, designs, goal) {
        let calendar = program.calendar(&bounds);
        // Designs that need as many nodes share a tile.
        designs.sort_by_key(|&design| program.total_rate.of(design).to_bits());
        for some in designs.chunks(WIDTH) {
            if some.len() >= FEWEST_ACROSS_DESIGNS {
                let integrator = Integrator::new(program, some, arch, watch);
                let sums = integrator.across_designs(&calendar, goal, some.len())?;
                some.iter().zip(sums).for_each(|(&design, sums)| store(design, sums));
                continue;
            }
            for &design in some {
                let mut integrator = Integrator::new(program, &[design], arch, watch);
                store(design, integrator.across_spans(&calendar, goal)?);
            }
        }
    }
    Ok(())
}

/// The average and the peak of a program's only design.
pub fn average_and_peak(program: &Program, watch: &Watch<'_>) -> Result<Sums> {
    let mut integrator = Integrator::new(program, &[0], crate::simd::arch()?, watch);
    let calendar = program.calendar(&bounds(program, 0, Goal::Average));
    if calendar.holds_peak {
        return integrator.across_spans(&calendar, Goal::AverageAndPeak);
    }
    let mean = integrator.across_spans(&calendar, Goal::Average)?.mean;
    let calendar = program.calendar(&bounds(program, 0, Goal::Peak));
    Ok(Sums { mean, peak: integrator.across_spans(&calendar, Goal::Peak)?.peak })
}

#[inline]
fn bounds(program: &Program, design: usize, goal: Goal) -> Bounds {
    match goal {
        Goal::Peak => program.smoothness.for_peak(program.order, design),
        _ => program.smoothness.for_integral(program.order, design),
    }
}

/// The designs that can share each calendar.
fn by_bounds(program: &Program, designs: &[usize], goal: Goal) -> Vec<(Bounds, Vec<usize>)> {
    let mut groups: Vec<(Bounds, Vec<usize>)> = Vec::new();
    for &design in designs {
        let bounds = bounds(program, design, goal);
        match groups.iter_mut().find(|group| group.0 == bounds) {
            Some(group) => group.1.push(design),
            None => groups.push((bounds, vec![design])),
        }
    }
    groups
}

impl<'a> Integrator<'a> {
    pub fn new(program: &'a Program, designs: &[usize], arch: Arch, watch: &'a Watch<'a>) -> Self {
        let lanes = lanes_of(designs);
        let shares = program.leaves.iter().map(|leaf| leaf.modes.iter().map(&lanes).collect());
        Self {
            program,
            arch,
            tile: Tile::new(program, arch, &lanes),
            evaluator: Evaluator::new(&program.logic, arch),
            mode_shares: shares.collect(),
            total_rate: lanes(&program.total_rate),
            relaxation_rate: lanes(&program.relaxation_rate),
            one: None,
            watch,
        }
    }

    /// Follows one design, and calls `visit` whenever the tile holds the starts of its next spans.
    pub fn for_each_tile(
        &mut self,
        calendar: &Calendar<'_>,
        mut visit: impl FnMut(&mut Self, &[Span], &Points) -> Result<()>,
    ) -> Result<()> {
        let leaves = &self.program.leaves;
        let (mut history, mut ages) = (History::<f64>::new(leaves), self.ages());
        let (mut gains, mut gains_for, mut down) = (Vec::new(), None, Vec::new());
        for spans in calendar.spans.chunks(WIDTH) {
            self.watch.check()?;
            let mut widths = Points::ZERO;
            for (lane, span) in spans.iter().enumerate() {
                (self.tile.time[lane], widths[lane]) = (span.start.time(), span.width);
                self.age(&mut ages, calendar, span, lane..lane + 1);
            }
            if !self.repeats(&mut gains_for, &widths) {
                self.tile.mode_gains(&self.mode_shares, &widths, &mut gains);
            }
            down.resize(gains.len(), Points::ZERO);
            let settling = self.tile.time[0] < self.program.settled;
            vectorised!(self.arch, {
                history.pass(calendar, spans, &gains, &mut down, &mut self.tile.hidden);
                self.tile.begin(settling);
            });
            visit(self, spans, &widths)?;
        }
        Ok(())
    }

    /// Whether what was computed for the `last` widths holds for these, which then take their place.
    fn repeats(&self, last: &mut Option<Points>, widths: &Points) -> bool {
        let recurs = self.program.recurs_from(self.tile.time[0]);
        let is_same = recurs && last.as_ref() == Some(widths);
        if !is_same {
            *last = recurs.then_some(*widths);
        }
        is_same
    }

    fn ages(&self) -> Option<Ages> {
        self.program.ages.then(|| Ages::new(&self.program.leaves))
    }

    #[inline(always)]
    fn age(
        &mut self,
        ages: &mut Option<Ages>,
        calendar: &Calendar<'_>,
        span: &Span,
        lanes: std::ops::Range<usize>,
    ) {
        let Some(ages) = ages else { return };
        ages.pass(calendar, span);
        for (leaf, shape, age) in self.tile.ages() {
            age.0[lanes.clone()].fill(ages.of(leaf, shape, span.start));
        }
    }

    fn across_spans(&mut self, calendar: &Calendar<'_>, goal: Goal) -> Result<Sums> {
        let (mut sums, mut rules, mut prepared_for) =
            (Sums::default(), Quadrature::default(), None);
        self.for_each_tile(calendar, |integrator, spans, widths| {
            if spans.iter().all(|span| span.weight == 0.0) {
                return Ok(());
            }
            if !integrator.repeats(&mut prepared_for, widths) {
                integrator.prepare(&mut rules, widths, goal);
            }
            let (mut means, mut ends) = (Points::ZERO, Points::ZERO);
            integrator.measure(&rules, goal, &mut means, &mut ends);
            let errors =
                (rules.doubtful != 0).then(|| integrator.sample(&rules, widths, goal, &mut means));
            let Sums { mut mean, mut peak } = sums;
            for (lane, span) in (0..WIDTH).zip(spans).filter(|(_, span)| span.weight > 0.0) {
                match goal {
                    Goal::Frequency => mean += ends[lane] * span.frequency,
                    _ => peak = if ends[lane] > peak { ends[lane] } else { peak },
                }
                if let Some(errors) = &errors {
                    integrator.refine(lane, span, goal, &mut means[lane], errors[lane], mean)?;
                }
                mean += means[lane] * span.weight;
            }
            sums = Sums { mean, peak };
            Ok(())
        })?;
        Ok(sums)
    }

    fn across_designs(
        mut self,
        calendar: &Calendar<'_>,
        goal: Goal,
        count: usize,
    ) -> Result<Vec<Sums>> {
        let program = self.program;
        let (mut history, mut ages) = (History::<Points>::new(&program.leaves), self.ages());
        let (mut kept, mut passing) = (Vec::<(f64, Quadrature)>::new(), Quadrature::default());
        // The totals, the peaks, and room for one span's means and ends.
        let mut sums = [Points::ZERO; 4];
        let has_shocks = program.leaves.iter().any(|leaf| leaf.subsets.is_some());
        let check_every =
            if program.ages || has_shocks || program.logic.choices.len() > 1000 { 1 } else { 256 };
        for (number, span) in calendar.spans.iter().enumerate() {
            if number % check_every == 0 {
                self.watch.check()?;
            }
            self.age(&mut ages, calendar, span, 0..WIDTH);
            let time = span.start.time();
            let settling = time < program.settled;
            let recurs = program.recurs_from(time);
            let known = kept.iter().find(|kept| recurs && kept.0 == span.width).map(|kept| &kept.1);
            if known.is_none() {
                self.tile.time = Points::splat(time);
                let widths = Points::splat(span.width);
                self.tile.mode_gains(&self.mode_shares, &widths, &mut passing.modes);
            }
            let modes = &known.unwrap_or(&passing).modes;
            history.pass(self.arch, calendar, span, modes, &mut self.tile.hidden);
            vectorised!(self.arch, self.tile.begin(settling));
            if known.is_none() {
                self.prepare(&mut passing, &Points::splat(span.width), goal);
            }
            let rules = known.unwrap_or(&passing);
            if span.weight > 0.0 {
                self.add(rules, span, goal, count, &mut sums)?;
            }
            if known.is_none() && recurs && kept.len() * program.leaves.len().max(64) < MOST_KEPT {
                kept.push((span.width, std::mem::take(&mut passing)));
            }
        }
        Ok((0..count).map(|lane| Sums { mean: sums[0][lane], peak: sums[1][lane] }).collect())
    }

    /// Adds one span of `count` designs to their sums.
    fn add(
        &mut self,
        rules: &Quadrature,
        span: &Span,
        goal: Goal,
        count: usize,
        [total, peak, means, ends]: &mut [Points; 4],
    ) -> Result<()> {
        vectorised!(self.arch, {
            self.measure(rules, goal, means, ends);
            match goal {
                Goal::Average => {}
                Goal::Frequency => *total = *total + *ends * Points::splat(span.frequency),
                _ => *peak = Points::from_fn(|lane| peak[lane].max(ends[lane])),
            }
            if rules.doubtful != 0 {
                let errors = self.sample(rules, &Points::splat(span.width), goal, means);
                for lane in 0..count {
                    self.refine(lane, span, goal, &mut means[lane], errors[lane], total[lane])?;
                }
            }
            *total = *total + *means * Points::splat(span.weight);
            Ok(())
        })
    }

    /// Chooses each lane's rule, and computes the blocks' gains at its nodes.
    fn prepare(&self, rules: &mut Quadrature, widths: &Points, goal: Goal) {
        let program = self.program;
        let reaches = gauss::reaches(program.order);
        let mut integrates = match goal {
            Goal::Frequency => program.leaves.iter().any(|leaf| leaf.detected.is_some()),
            _ => goal != Goal::Peak,
        };
        rules.offsets.clear();
        rules.weights.clear();
        rules.gains.clear();
        rules.doubtful = 0;
        let fewest = |lane: usize| self.total_rate[lane] * widths[lane] <= reaches[FEWEST_NODES];
        let is_plain = integrates && program.recurs_from(self.tile.time[0]);
        if is_plain && vectorised!(self.arch, (0..WIDTH).fold(true, |all, lane| all & fewest(lane)))
        {
            integrates = false;
            vectorised!(
                self.arch,
                for &(node, weight) in gauss::rule(FEWEST_NODES) {
                    rules.offsets.push(Points::splat(node) * *widths);
                    rules.weights.push(Points::splat(weight));
                }
            );
        }
        for lane in (0..WIDTH).filter(|&lane| integrates && widths[lane] > 0.0) {
            let mut hazard = self.total_rate[lane] * widths[lane];
            if self.tile.time[lane] < program.settled {
                hazard += (self.relaxation_rate[lane] * widths[lane]).min(OCTAVE);
            }
            let count = (FEWEST_NODES..=MOST_NODES).find(|&nodes| hazard <= reaches[nodes]);
            let Some(count) = count.filter(|_| !program.ages) else {
                rules.doubtful |= 1 << lane;
                continue;
            };
            if rules.offsets.len() < count {
                rules.offsets.resize(count, Points::ZERO);
                rules.weights.resize(count, Points::ZERO);
            }
            let nodes = rules.offsets.iter_mut().zip(&mut rules.weights);
            for ((offsets, weights), &(node, weight)) in nodes.zip(gauss::rule(count)) {
                (offsets[lane], weights[lane]) = (node * widths[lane], weight);
            }
        }
        rules.gains.reserve((rules.offsets.len() + 1) * program.blocks.len());
        for offsets in &rules.offsets {
            self.tile.gains(offsets, &mut rules.gains);
        }
        if goal != Goal::Average {
            self.tile.gains(widths, &mut rules.gains);
        }
    }

    /// Sets `means` by the Gauss rules, and `ends` to the unavailability at the ends or, for a
    /// frequency, to its rise.
    #[inline(always)]
    fn measure(&mut self, rules: &Quadrature, goal: Goal, means: &mut Points, ends: &mut Points) {
        let (tile, evaluator) = (&self.tile, &mut self.evaluator);
        let (nodes, end) = rules.gains.split_at(rules.weights.len() * tile.failed.len());
        *means = Points::ZERO;
        if goal == Goal::Frequency {
            for (node, (offsets, &weights)) in rules.offsets.iter().zip(&rules.weights).enumerate()
            {
                let gains = &nodes[node * tile.failed.len()..];
                *means = *means + weights * evaluator.restorations_after(tile, gains, offsets);
            }
            *ends = evaluator.rise(tile, end);
            return;
        }
        evaluator.weigh(tile, nodes, &rules.weights, means);
        if goal != Goal::Average {
            *ends = evaluator.after(tile, end);
        }
    }

    /// Fills in the doubtful lanes' means by a rule with an estimate of its error, and gives that.
    fn sample(
        &mut self,
        rules: &Quadrature,
        widths: &Points,
        goal: Goal,
        means: &mut Points,
    ) -> Points {
        let rule = quadrature::coarse();
        let mut errors = Points::ZERO;
        for node in 0..rule.nodes.len() {
            let offsets = *widths * Points::splat(rule.nodes[node]);
            let values = integrand(&mut self.evaluator, &self.tile, &offsets, goal);
            for lane in (0..WIDTH).filter(|lane| rules.doubtful >> lane & 1 == 1) {
                means[lane] += rule.weights[node] * values[lane];
                errors[lane] += rule.error_weights[node] * values[lane];
            }
        }
        errors
    }

    /// Mends a mean whose error is too large. What is summed so far is a `floor` for the result,
    /// so lesser spans need fewer digits.
    fn refine(
        &mut self,
        lane: usize,
        span: &Span,
        goal: Goal,
        mean: &mut f64,
        error: f64,
        floor: f64,
    ) -> Result<()> {
        if error.abs() > TOLERANCE * mean.max(floor) + NEGLIGIBLE {
            let watch = self.watch;
            let mut within = self.within(lane, span.width, goal);
            let integrand = |nodes: &[f64; FINE_NODES]| {
                watch.check()?;
                let values = within(&Points::from_fn(|i| nodes[i.min(FINE_NODES - 1)]));
                Ok(std::array::from_fn(|i| values[i]))
            };
            *mean = quadrature::refined_mean(integrand, TOLERANCE, floor)?;
        }
        Ok(())
    }

    /// The integrand within one lane's span, as a function of shares of its `width`.
    pub fn within(&mut self, lane: usize, width: f64, goal: Goal) -> impl FnMut(&Points) -> Points {
        let one = self.one.get_or_insert_with(|| self.tile.clone());
        one.copy(0..WIDTH, &mut self.tile, lane);
        let evaluator = &mut self.evaluator;
        move |shares| integrand(evaluator, one, &(*shares * Points::splat(width)), goal)
    }
}

fn integrand(
    evaluator: &mut Evaluator<'_>,
    tile: &Tile<'_>,
    offsets: &Points,
    goal: Goal,
) -> Points {
    match goal {
        Goal::Frequency => evaluator.restorations_at(tile, offsets),
        _ => evaluator.at(tile, offsets),
    }
}
