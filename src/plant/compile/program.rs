//! A model and its mission, compiled for a cohort of designs.

use super::blocks::Blocks;
use super::cohort::{Cohort, Number};
use super::compiler::{Compiler, Side};
use super::gate::Gate;
use super::leaf::Leaf;
use super::logic::Logic;
use super::pairing::Pairings;
use super::shock_sets;
use super::smoothness::Smoothness;
use super::weibull::{Weibull, power_of_two};
use super::window;
use crate::Result;
use crate::parallel::Watch;
use crate::plant::calendar::bounds::Bounds;
use crate::plant::calendar::cover::cover;
use crate::plant::calendar::cycles::Cycles;
use crate::plant::calendar::horizon;
use crate::plant::calendar::spans::Calendar;
use crate::plant::calendar::timetable::{Timetable, Window};
use crate::plant::few::Few;
use crate::plant::model::tree::Model;
use crate::plant::model::value::Value;

/// Detected failures settle as a sum of exponentials in time. On a span from `t` to `2t`, any such
/// sum is as easy to integrate as one exponential that falls by this much, and on other spans from
/// `t` in proportion to their width.
pub const OCTAVE: f64 = 4.0;
/// Until they have settled, no span ends later than this many times its start.
const GROWTH: f64 = 3.0;
/// After so many of its time constants, an exponential is lost in rounding.
const SETTLED: f64 = 37.0;

pub struct Program {
    pub leaves: Vec<Leaf>,
    /// Each leaf's hazard of hidden failures in a unit of time or, if it ages, of
    /// [`Weibull::exposure`].
    pub hazard_rates: Vec<Number>,
    /// Empty if no leaf ages.
    ageing: Vec<Option<Weibull>>,
    /// The leaves in series that each input of the logic stands for.
    pub blocks: Vec<Few<usize>>,
    pub logic: Logic,
    pub timetable: Timetable,
    pub window: Window,
    cycles: Cycles,
    pub smoothness: Smoothness,
    /// The highest power of time with which the unavailability can start.
    pub order: usize,
    /// The hidden rates of all copies together, which bound how fast the unavailability bends.
    pub total_rate: Number,
    /// The most failures in a unit of time while the function works: all rates together.
    pub highest_intensity: Number,
    /// As `total_rate`, for the settling of detected failures, which ends at `settled`.
    pub relaxation_rate: Number,
    pub settled: f64,
    cuts: Vec<f64>,
    /// The PFD of the certificates in series, and the sum of their PFH if all have one.
    pub certified_pfd: Number,
    pub certified_pfh: Option<Number>,
    pub cross_checks: bool,
    /// Whether the window of a long run is a true period.
    pub is_exact: bool,
}

impl Program {
    /// Without a `mission`, it is the long run.
    pub fn new(
        model: &Model,
        mission: Option<&Value>,
        side: Side,
        pairings: &Pairings,
        cohort: &Cohort,
        watch: &Watch<'_>,
    ) -> Result<Self> {
        let mut compiler = Compiler::new(cohort, side, pairings);
        let root = compiler.add(model)?;
        let mission = mission.filter(|_| side == Side::Dangerous);
        let (leaves, timetable) = (&compiler.leaves, &compiler.timetable);
        let (window, is_exact) = match mission {
            Some(length) => (Window { from: 0.0, until: cohort.shared(length) }, true),
            None => window::long_run(leaves, timetable, cohort)?,
        };
        horizon::check_size(timetable, window.until, 0)?;

        let (mut total_rate, mut relaxation_rate) = (Number::ZERO, Number::ZERO);
        let mut detected_rate = Number::ZERO;
        let mut slowest = Number::One(f64::INFINITY);
        let copies = copies(&compiler.gates, root, leaves.len());
        for (leaf, &copies) in leaves.iter().zip(&copies) {
            let rate = leaf.rate.zip(&leaf.share, |rate, share| rate * share);
            total_rate = total_rate.zip(&rate, |sum, rate| sum + copies * rate);
            if let Some(detected) = &leaf.detected {
                detected_rate = detected_rate.zip(&detected.rate, |sum, rate| sum + copies * rate);
            }
            if let Some(detected) = &leaf.detected
                && mission.is_some()
                && cohort.is_positive(&detected.mttr)
            {
                let own = detected.rate.zip(&detected.mttr, settling);
                relaxation_rate = relaxation_rate.zip(&own, |sum, own| sum + copies * own);
                slowest = slowest.zip(&own, f64::min);
            }
        }
        let (mut cuts, mut settled) = (Vec::new(), 0.0);
        if cohort.is_positive(&relaxation_rate) {
            let first = cohort
                .decide(&relaxation_rate, |rate| power_of_two((GROWTH - 1.0) * OCTAVE / rate));
            settled = cohort.decide(&slowest, |rate| 2.0 * power_of_two(SETTLED / rate));
            let ends = std::iter::successors(Some(first), |cut| Some(GROWTH * cut));
            cuts.extend(ends.take_while(|&cut| cut < settled.min(window.until)));
            cuts.push(settled.min(window.until));
        }

        let outlines = leaves.iter().map(Leaf::outline);
        let cycles = Cycles::new(timetable, outlines, window.until, mission.is_none());
        let smoothness = Smoothness::new(leaves, &copies, &cycles, window.until);
        shock_sets::add_subsets(&mut compiler, &cycles, window, watch)?;
        let Compiler { leaves, gates, timetable, cross_checks, .. } = compiler;
        let mut blocks = Blocks::new(gates.len());
        let root = blocks.add(&gates, root);
        let logic = Logic::new(&blocks.gates, root, blocks.leaves.len())?;
        let cost = |leaf: &Leaf| if leaf.shape == 1.0 { 9 + leaf.modes.len() } else { 200 };
        let cost = leaves.iter().map(cost).sum::<usize>() + logic.choices.len();
        horizon::check_size(&timetable, window.until, cost)?;

        let (mut certified_pfd, mut certified_pfh) = (Number::ZERO, Some(Number::ZERO));
        for certificate in model.certificates().filter(|_| side == Side::Dangerous) {
            certified_pfd = certified_pfd.zip(&cohort.number(&certificate.pfd), in_series);
            certified_pfh = (certified_pfh.zip(certificate.pfh.as_ref()))
                .map(|(sum, pfh)| sum.zip(&cohort.number(pfh), |sum, pfh| sum + pfh));
        }
        let ages = leaves.iter().any(|leaf| leaf.shape != 1.0);
        let (mut hazard_rates, mut ageing) = (Vec::with_capacity(leaves.len()), Vec::new());
        for leaf in &leaves {
            let weibull = (leaf.shape != 1.0)
                .then(|| Weibull::new(&leaf.rate, leaf.shape, window.until, cohort));
            let rate = weibull.as_ref().map_or(&leaf.rate, |weibull| &weibull.1);
            hazard_rates.push(rate.zip(&leaf.share, |rate, share| (rate * share).min(f64::MAX)));
            ageing.extend(ages.then(|| weibull.map(|weibull| weibull.0)));
        }
        let unbounded = if ages { f64::INFINITY } else { 0.0 };
        Ok(Self {
            highest_intensity: total_rate.zip(&detected_rate, |a, b| a + b + unbounded),
            order: logic.order(blocks.leaves.len()),
            blocks: blocks.leaves,
            hazard_rates,
            ageing,
            leaves,
            logic,
            timetable,
            window,
            cycles,
            smoothness,
            total_rate,
            relaxation_rate,
            settled,
            cuts,
            certified_pfd,
            certified_pfh,
            cross_checks,
            is_exact,
        })
    }

    #[inline(always)]
    pub fn ages(&self) -> bool {
        !self.ageing.is_empty()
    }

    /// How a leaf ages, if it does.
    pub fn weibull(&self, leaf: usize) -> Option<Weibull> {
        *self.ageing.get(leaf)?
    }

    /// Whether, from `time` on, the chances of failing within a span depend on its width alone.
    #[inline(always)]
    pub fn recurs_from(&self, time: f64) -> bool {
        !self.ages() && time >= self.settled
    }

    /// The spans that stand for the window, for designs within these `bounds`.
    pub fn calendar(&self, bounds: &Bounds) -> Calendar<'_> {
        cover(&self.timetable, &self.cycles, self.window, &self.cuts, bounds)
    }

    /// Every span in turn, from one event to the next.
    pub fn whole_calendar(&self) -> Calendar<'_> {
        cover(&self.timetable, &self.cycles, self.window, &[], &Bounds::NONE)
    }

    /// An unavailability of the leaves, with the certificates in series.
    pub fn with_certificates(&self, failed: f64, design: usize) -> f64 {
        in_series(self.certified_pfd.of(design), failed).min(1.0)
    }
}

fn in_series(a: f64, b: f64) -> f64 {
    a + b * (1.0 - a)
}

/// How fast the two-state chain of a detected failure and its repair forgets its start.
fn settling(rate: f64, mttr: f64) -> f64 {
    (rate + 1.0 / mttr).min(1e300)
}

/// How many independent copies each leaf stands for. Inputs come before their gates.
fn copies(gates: &[Gate], root: usize, leaves: usize) -> Vec<f64> {
    let (mut of_gate, mut of_leaf) = (vec![0.0; gates.len()], vec![0.0; leaves]);
    of_gate[root] = 1.0;
    for (position, gate) in gates.iter().enumerate().rev() {
        let copies = if matches!(gate, Gate::Shared(_)) { 1.0 } else { of_gate[position] };
        if let Gate::Leaf(leaf) = gate {
            of_leaf[*leaf] += copies;
        }
        gate.inputs().iter().for_each(|&input| of_gate[input] += copies);
    }
    of_leaf
}
