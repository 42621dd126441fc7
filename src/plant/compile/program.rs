//! A model and its mission, compiled for a cohort of designs.

use super::blocks::Blocks;
use super::cohort::{Cohort, Number};
use super::cohort_timing::CohortTimetable;
use super::compiler::{Compiler, Side};
use super::gate::Gate;
use super::leaf::Leaf;
use super::logic::Logic;
use super::pairing::Pairings;
use super::settling::Settling;
use super::shock_sets;
use super::smoothness::Smoothness;
use super::weibull::Weibull;
use super::window::Horizon;
use crate::Result;
use crate::parallel::Watch;
use crate::plant::calendar::bounds::Bounds;
use crate::plant::calendar::cover::cover;
use crate::plant::calendar::cycles::Cycles;
use crate::plant::calendar::horizon;
use crate::plant::calendar::spans::Calendar;
use crate::plant::calendar::timetable::{Timetable, Window};
use crate::plant::calendar::walking::skipping_pays;
use crate::plant::few::Few;
use crate::plant::model::tree::Model;
use crate::plant::model::value::Value;

const DESIGNS_BETWEEN_CHECKS: usize = 8;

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
    pub timetable: CohortTimetable,
    /// The first design's, and each one's if they walk by times of their own.
    pub windows: Few<Window>,
    cycles: Cycles,
    pub smoothness: Smoothness,
    /// The highest power of time with which the unavailability can start.
    pub order: usize,
    /// The hidden rates of all copies together, which bound how fast the unavailability bends.
    pub total_rate: Number,
    /// The most failures in a unit of time while the function works: all rates together.
    pub highest_intensity: Number,
    pub settling: Settling,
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
        let (leaves, first) = (&compiler.leaves, &compiler.timetable.first);
        let copies = copies(&compiler.gates, root, leaves.len());
        let (horizon, settling) = match mission.filter(|_| side == Side::Dangerous) {
            Some(length) => {
                (Horizon::Mission(cohort.number(length)), Settling::new(leaves, &copies, cohort))
            }
            None => (Horizon::long_run(leaves, first, cohort)?, Settling::OVER),
        };
        let (window, is_exact) = horizon.window(first, 0, 0)?;

        let can_walk = leaves.iter().all(Leaf::can_walk);
        let walks = can_walk && !skipping_pays(first, window.until, horizon.is_long_run());
        let cycles = match walks {
            true => Cycles::default(),
            false => {
                let outlines = leaves.iter().map(Leaf::outline);
                Cycles::new(first, outlines, window.until, horizon.is_long_run())
            }
        };
        let smoothness = Smoothness::new(leaves, &copies, &cycles, window.until);
        shock_sets::add_subsets(&mut compiler, &cycles, window, watch)?;
        let Compiler { leaves, gates, mut timetable, cross_checks, .. } = compiler;
        let mut blocks = Blocks::new(gates.len());
        let root = blocks.add(&gates, root);
        let logic = Logic::new(&blocks.gates, root, blocks.leaves.len())?;
        let cost = leaves.iter().map(Leaf::cost).sum::<usize>() + logic.choices.len();
        horizon::check_size(&timetable.first, window.until, cost)?;

        let mut windows = Few::from_elem(window, 1);
        let mission_varies = matches!(&horizon, Horizon::Mission(length) if length.varies());
        if can_walk && (mission_varies || !timetable.varied.is_empty()) {
            windows = window_of_each(&timetable, &horizon, cost, cohort, watch)?;
        }
        if !walks {
            share_times(&mut timetable, &horizon, &leaves, cohort);
            windows.truncate(1);
        }

        let (hazard_rates, ageing) = hazard_rates(&leaves, window.until, cohort);
        let (total_rate, highest_intensity) = total_rates(&leaves, &copies);
        let (certified_pfd, certified_pfh) = certified(model, side, cohort);
        Ok(Self {
            order: logic.order(blocks.leaves.len()),
            blocks: blocks.leaves,
            leaves,
            hazard_rates,
            ageing,
            logic,
            timetable,
            windows,
            cycles,
            smoothness,
            total_rate,
            highest_intensity,
            settling,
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

    /// Whether the designs walk by times of their own. If not, those of the first hold for all.
    pub fn has_own_times(&self) -> bool {
        self.windows.len() > 1
    }

    pub fn window(&self, design: usize) -> Window {
        self.windows[if self.has_own_times() { design } else { 0 }]
    }

    /// Whether, from `time` on, the chances of failing within a span depend on its width alone.
    #[inline(always)]
    pub fn recurs_from(&self, time: f64) -> bool {
        !self.ages() && time >= self.settling.end
    }

    /// The spans that stand for the first design's window, for designs within these `bounds`.
    pub fn calendar(&self, bounds: &Bounds) -> Calendar<'_> {
        cover(&self.timetable.first, &self.cycles, self.window(0), &self.settling.cuts, bounds)
    }

    /// The spans of a `design` that walks by times of its own, which are put in `room`.
    pub fn own_calendar<'a>(&'a self, design: usize, room: &'a mut Timetable) -> Calendar<'a> {
        self.timetable.set_times(room, design);
        cover(room, &self.cycles, self.window(design), &self.settling.cuts, &Bounds::NONE)
    }

    /// Every span of the first design in turn, from one event to the next.
    pub fn whole_calendar(&self) -> Calendar<'_> {
        cover(&self.timetable.first, &self.cycles, self.window(0), &[], &Bounds::NONE)
    }

    /// An unavailability of the leaves, with the certificates in series.
    pub fn with_certificates(&self, failed: f64, design: usize) -> f64 {
        in_series(self.certified_pfd.of(design), failed).min(1.0)
    }
}

#[cfg(test)]
impl Program {
    /// That of a model with its own values, whose pairings go by rank of rate.
    pub fn alone(model: &Model, mission: Option<f64>) -> Self {
        let (mission, pairings) = (mission.map(Value::from), Pairings::default());
        let (cohort, watch) = (Cohort::default(), Watch::new(None));
        Self::new(model, mission.as_ref(), Side::Dangerous, &pairings, &cohort, &watch).unwrap()
    }
}

/// Sets apart the designs that walk where the first skips or the other way round, those whose long
/// run is of the other kind, and those that are refused.
fn window_of_each(
    timetable: &CohortTimetable,
    horizon: &Horizon,
    cost: usize,
    cohort: &Cohort,
    watch: &Watch<'_>,
) -> Result<Few<Window>> {
    let mut windows = Few::from_elem(Window { from: 0.0, until: 1.0 }, cohort.size());
    let (mut own, mut stopped) = (timetable.first.clone(), Ok(()));
    cohort.decide_each(|design| {
        if stopped.is_ok() && design % DESIGNS_BETWEEN_CHECKS == 0 {
            stopped = watch.check();
        }
        if stopped.is_err() {
            return usize::MAX;
        }
        timetable.set_times(&mut own, design);
        let Ok((window, is_exact)) = horizon.window(&own, design, cost) else { return usize::MAX };
        windows[design] = window;
        let skips = skipping_pays(&own, window.until, horizon.is_long_run());
        2 * usize::from(skips) + usize::from(is_exact)
    });
    stopped.map(|()| windows)
}

/// A calendar that was planned for the first design holds only for those with the same times.
fn share_times(
    timetable: &mut CohortTimetable,
    horizon: &Horizon,
    leaves: &[Leaf],
    cohort: &Cohort,
) {
    timetable.share(cohort);
    let mission = if let Horizon::Mission(length) = horizon { Some(length) } else { None };
    for time in leaves.iter().map(|leaf| &leaf.mrt).chain(mission) {
        cohort.decide(time, |time| time);
    }
}

/// Nothing gets older than `end`.
fn hazard_rates(leaves: &[Leaf], end: f64, cohort: &Cohort) -> (Vec<Number>, Vec<Option<Weibull>>) {
    let (mut rates, mut ageing) = (Vec::with_capacity(leaves.len()), Vec::new());
    let any_ages = leaves.iter().any(Leaf::ages);
    for leaf in leaves {
        let weibull = leaf.ages().then(|| Weibull::new(&leaf.rate, leaf.shape, end, cohort));
        let rate = weibull.as_ref().map_or(&leaf.rate, |weibull| &weibull.1);
        rates.push(rate.zip(&leaf.share, |rate, share| (rate * share).min(f64::MAX)));
        ageing.extend(any_ages.then(|| weibull.map(|weibull| weibull.0)));
    }
    (rates, ageing)
}

/// Over all copies: the hidden rates, and the most that all rates together can be.
fn total_rates(leaves: &[Leaf], copies: &[f64]) -> (Number, Number) {
    let (mut hidden, mut detected) = (Number::ZERO, Number::ZERO);
    for (leaf, &copies) in leaves.iter().zip(copies) {
        let rate = leaf.rate.zip(&leaf.share, |rate, share| rate * share);
        hidden = hidden.zip(&rate, |sum, rate| sum + copies * rate);
        if let Some(own) = &leaf.detected {
            detected = detected.zip(&own.rate, |sum, rate| sum + copies * rate);
        }
    }
    let unbounded = if leaves.iter().any(Leaf::ages) { f64::INFINITY } else { 0.0 };
    let all = hidden.zip(&detected, |hidden, detected| hidden + detected + unbounded);
    (hidden, all)
}

/// The PFD and the PFH of the certificates.
fn certified(model: &Model, side: Side, cohort: &Cohort) -> (Number, Option<Number>) {
    let (mut pfd, mut pfh) = (Number::ZERO, Some(Number::ZERO));
    for certificate in model.certificates().filter(|_| side == Side::Dangerous) {
        pfd = pfd.zip(&cohort.number(&certificate.pfd), in_series);
        pfh = (pfh.zip(certificate.pfh.as_ref()))
            .map(|(sum, own)| sum.zip(&cohort.number(own), |sum, own| sum + own));
    }
    (pfd, pfh)
}

/// The chance that either of two independent things has failed.
pub fn in_series(a: f64, b: f64) -> f64 {
    a + b * (1.0 - a)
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
