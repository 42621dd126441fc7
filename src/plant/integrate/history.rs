//! Every leaf followed from span to span, for one design or for many at once.
//!
//! It keeps probabilities, not hazards: over a span a mode that works fails with a chance that
//! depends only on the span's length and the age. So there is no exponential here.
//!
//! This is what `lane_history` and `single_history` have in common: the state, and the events that
//! are no [restorations](super::restorations).

use std::ops::Range;

use super::repairs::Repairs;
use crate::plant::calendar::shocks::Shocks;
use crate::plant::calendar::spans::{ActiveModes, Calendar, Span};
use crate::plant::calendar::timetable::{Change, Effect};
use crate::plant::chance::Chance;
use crate::plant::compile::cohort::Number;
use crate::plant::compile::leaf::Subsets;
use crate::plant::compile::program::Program;
use crate::plant::reused::{Reusable, Reused};

/// What each event of a stream does.
struct Actions {
    /// Its part of all modes that are restored, and of all steps of repairs.
    restored: Range<usize>,
    repair_steps: Range<usize>,
    /// Whether it also bypasses a leaf, or concerns shocks.
    has_exceptions: bool,
}

pub struct History<'a, C: Chance + Reusable> {
    program: &'a Program,
    /// For each leaf, the positions of its modes among all.
    pub modes: Vec<Range<usize>>,
    streams: Vec<Actions>,
    /// The modes whose tests take effect with no repair to follow, stream by stream.
    pub restored: Reused<usize>,
    /// The others, each with whether its repair begins or ends.
    repair_steps: Vec<(usize, bool)>,
    /// For each mode, the chance of a failure that is hidden, and of one that is being repaired.
    pub hidden: Reused<C>,
    pub under_repair: Reused<C>,
    /// For each mode, unless there are no steps of repairs.
    pub repairs: Vec<Repairs<C>>,
    /// Whether no event does anything else.
    only_restores: bool,
    /// How many spans have begun.
    spans: usize,
    /// Each leaf that is bypassed just now, once for each of its bypasses.
    bypassed: Vec<usize>,
    /// The common causes without cross-checks: each one's leaf, its subsets and its modes' shocks.
    shocks: Vec<(usize, &'a Subsets, Vec<Shocks<C>>)>,
    /// Room for the chance of each subset of a common cause.
    subset_chances: Vec<C>,
}

impl<'a, C: Chance + Reusable> History<'a, C> {
    /// The modes are made up with idle ones to a `multiple`.
    pub fn new(program: &'a Program, multiple: usize) -> Self {
        let (mut modes, mut count) = (Vec::with_capacity(program.leaves.len()), 0);
        let mut shocks = Vec::new();
        for (position, leaf) in program.leaves.iter().enumerate() {
            modes.push(count..count + leaf.modes.len());
            count += leaf.modes.len();
            if let Some(subsets) = &leaf.subsets {
                let own = leaf.modes.iter().map(|_| Shocks::new(leaf.regimes)).collect();
                shocks.push((position, subsets, own));
            }
        }
        let mut streams = Vec::with_capacity(program.timetable.first.streams.len());
        let (mut restored, mut repair_steps) = (Reused::<usize>::default(), Vec::new());
        for stream in &program.timetable.first.streams {
            let (firsts, mut has_exceptions) = ((restored.len(), repair_steps.len()), false);
            for &Effect { leaf, change, .. } in &stream.effects {
                let first = |count: usize| modes[leaf].clone().take(count);
                match change {
                    Change::Test { modes, takes_repair: false, .. } => {
                        restored.extend(first(modes))
                    }
                    Change::Test { modes, .. } => {
                        repair_steps.extend(first(modes).map(|i| (i, true)))
                    }
                    Change::Repaired { modes } => {
                        repair_steps.extend(first(modes).map(|i| (i, false)))
                    }
                    Change::Bypass(_) => has_exceptions = true,
                }
                has_exceptions |= program.leaves[leaf].subsets.is_some();
            }
            streams.push(Actions {
                restored: firsts.0..restored.len(),
                repair_steps: firsts.1..repair_steps.len(),
                has_exceptions,
            });
        }
        let with_repairs = if repair_steps.is_empty() { 0 } else { count };
        Self {
            only_restores: repair_steps.is_empty() && streams.iter().all(|own| !own.has_exceptions),
            program,
            modes,
            streams,
            restored,
            repair_steps,
            hidden: Reused::filled(C::ZERO, count.next_multiple_of(multiple)),
            under_repair: Reused::filled(C::ZERO, count.next_multiple_of(multiple)),
            repairs: (0..with_repairs).map(|_| Repairs::NONE).collect(),
            spans: 0,
            bypassed: Vec::new(),
            shocks,
            subset_chances: Vec::new(),
        }
    }

    /// Makes all new, for the designs whose values `value_of` gives. It tells `each_mode` in turn
    /// its hazard rate, and its hazard during a restoration.
    #[inline(always)]
    pub fn restart(&mut self, value_of: impl Fn(&Number) -> C, mut each_mode: impl FnMut(C, C)) {
        for (leaf, rate) in self.program.leaves.iter().zip(&self.program.hazard_rates) {
            let rate = value_of(rate);
            let repair = if leaf.has_restorations { value_of(&leaf.mrt) } else { C::ZERO };
            for share in &leaf.modes {
                let own = value_of(share) * rate;
                each_mode(own, own * repair);
            }
        }
        self.hidden.fill(C::ZERO);
        self.under_repair[..self.repairs.len()].fill(C::ZERO);
        self.repairs.iter_mut().for_each(Repairs::clear);
        self.bypassed.clear();
        self.shocks.iter_mut().flat_map(|shocks| &mut shocks.2).for_each(Shocks::restart);
    }

    #[inline(always)]
    pub fn modes_of(&self, leaf: usize) -> Range<usize> {
        self.modes[leaf].clone()
    }

    /// A stream's part of `restored`.
    #[inline(always)]
    pub fn restored_by(&self, stream: usize) -> Range<usize> {
        self.streams[stream].restored.clone()
    }

    /// The least time that passes for one of a leaf's modes between two of its restorations.
    pub fn shortest_gap(&self, calendar: &Calendar<'_>, leaf: usize, mode: usize) -> f64 {
        let modes = self.modes_of(leaf);
        let restores = |own| self.restored[self.restored_by(own)].contains(&(modes.start + mode));
        let restoring: Vec<bool> = (0..self.streams.len()).map(restores).collect();
        let moves =
            |span: &&Span| calendar.moving(span.active_modes, leaf, modes.len()).contains(&mode);
        let (mut shortest, mut since) = (f64::INFINITY, f64::INFINITY);
        for span in calendar.spans.iter().filter(moves) {
            if calendar.events(span).iter().any(|&stream| restoring[stream]) {
                shortest = shortest.min(std::mem::take(&mut since));
            }
            since += span.width;
        }
        shortest
    }

    /// Lists the modes for which time passes, unless it does for all.
    pub fn list_moving(
        &self,
        calendar: &Calendar<'_>,
        active_modes: ActiveModes,
        out: &mut Vec<usize>,
    ) {
        out.clear();
        for (leaf, modes) in
            self.modes.iter().enumerate().filter(|_| active_modes != ActiveModes::ALL)
        {
            out.extend(
                calendar.moving(active_modes, leaf, modes.len()).map(|mode| modes.start + mode),
            );
        }
    }

    pub fn has_shocks(&self) -> bool {
        !self.shocks.is_empty()
    }

    /// Passes what is no restoration among the events at the start of a span.
    #[inline(always)]
    pub fn pass_events(&mut self, calendar: &Calendar<'_>, span: &Span) {
        if self.only_restores {
            return;
        }
        self.spans += 1;
        for &stream in calendar.events(span) {
            let Actions { ref repair_steps, has_exceptions, .. } = self.streams[stream];
            for &(mode, begins) in &self.repair_steps[repair_steps.clone()] {
                let (repairs, sum) = (&mut self.repairs[mode], &mut self.under_repair[mode]);
                if begins {
                    repairs.begin(&self.hidden[mode], sum, self.spans);
                    self.hidden[mode] = C::ZERO;
                } else {
                    repairs.end(sum);
                }
            }
            if has_exceptions {
                self.pass_exceptional_event(stream);
            }
        }
    }

    /// Follows the bypasses and the shocks through an event.
    #[inline(never)]
    fn pass_exceptional_event(&mut self, stream: usize) {
        for &effect in &self.program.timetable.first.streams[stream].effects {
            let Effect { leaf, change, .. } = effect;
            match change {
                Change::Bypass(1) => self.bypassed.push(leaf),
                Change::Bypass(_) => {
                    let place = self.bypassed.iter().position(|&other| other == leaf);
                    debug_assert!(place.is_some(), "a bypass ends before it has begun");
                    place.map(|place| self.bypassed.swap_remove(place));
                }
                _ => {}
            }
            for (_, _, shocks) in self.shocks.iter_mut().filter(|shocks| shocks.0 == leaf) {
                for (mode, shocks) in shocks.iter_mut().enumerate() {
                    shocks.apply(mode, effect);
                }
            }
        }
    }

    #[inline(always)]
    pub fn has_exceptions(&self) -> bool {
        !(self.bypassed.is_empty() && self.shocks.is_empty())
    }

    /// Moves the shocks on by each mode's probability of failing. If the span is measured, it first
    /// tells `correct` the leaves whose state at its start is not that of their modes.
    #[inline(always)]
    pub fn pass_exceptions(
        &mut self,
        calendar: &Calendar<'_>,
        span: &Span,
        probabilities: &[C],
        mut correct: impl FnMut(usize, &C),
    ) {
        for &leaf in self.bypassed.iter().filter(|_| span.is_measured()) {
            correct(leaf, &C::ONE);
        }
        for (leaf, subsets, shocks) in &mut self.shocks {
            let probabilities = &probabilities[self.modes[*leaf].clone()];
            if let Some(cycle) = calendar.skipped(span.active_modes) {
                for mode in calendar.moving(span.active_modes, *leaf, probabilities.len()) {
                    shocks[mode]
                        .skip(probabilities[mode], |regime| cycle.reveals(*leaf, regime, mode));
                }
                continue;
            }
            let chances = &mut self.subset_chances;
            chances.clear();
            chances.resize(subsets.len() + 1, C::ZERO);
            for (shocks, &probability) in shocks.iter_mut().zip(probabilities) {
                shocks.pass(
                    probability,
                    #[inline(always)]
                    |regimes, chance| {
                        let set = subsets.binary_search_by_key(&regimes, |subset| subset.0);
                        let sum = &mut chances[set.unwrap_or(subsets.len())];
                        *sum = sum.or(chance);
                    },
                );
            }
            let leaves = subsets.iter().map(|each| each.1).chain([*leaf]);
            for (leaf, chance) in leaves.zip(chances.iter()).filter(|_| span.is_measured()) {
                correct(leaf, chance);
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::plant::{Channel, Model, ProofTest};

    fn program(mrt: f64) -> Program {
        let tests = vec![ProofTest::every(2.0, 0.5), ProofTest::every(5.5, 0.9)];
        let model = Model::channel(Channel { tests, mrt, ..Channel::new(1e-3) }).unwrap();
        Program::alone(&model, Some(12.0))
    }

    #[test]
    fn a_mode_is_restored_by_each_test_that_reveals_it() {
        let program = program(0.25);
        let (history, calendar) = (History::<f64>::new(&program, 1), program.whole_calendar());
        assert!(history.only_restores && history.repairs.is_empty());
        let gaps = [0, 1, 2].map(|mode| history.shortest_gap(&calendar, 0, mode));
        assert_eq!(gaps, [0.5, 5.5, f64::INFINITY]);
    }

    #[test]
    fn a_repair_that_outlasts_its_interval_is_followed_step_by_step() {
        let program = program(3.0);
        let (mut history, calendar) = (History::<f64>::new(&program, 1), program.whole_calendar());
        assert!(history.restored.is_empty());
        // What fails before each of the tests at 2 and 4 is under repair together until 5.
        let first_mode = calendar.spans[..4].iter().map(|span| {
            history.pass_events(&calendar, span);
            history.hidden[0] += 0.125;
            (span.start.time(), history.under_repair[0])
        });
        assert_eq!(
            Vec::from_iter(first_mode),
            [(0.0, 0.0), (2.0, 0.125), (4.0, 0.25), (5.0, 0.125)]
        );
    }
}
