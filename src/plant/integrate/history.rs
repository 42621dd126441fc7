//! Every leaf followed from span to span, for one design or for many at once.
//!
//! It keeps probabilities, not hazards: over a span a mode that works fails with a chance that
//! depends only on the span's length and the age. So there is no exponential here.

use std::ops::Range;

use pulp::{Arch, Simd, WithSimd};

use super::points::{Points, WIDTH};
use super::repairs::Repairs;
use super::restorations::Restorations;
use crate::plant::calendar::shocks::Shocks;
use crate::plant::calendar::spans::{Calendar, Passage, Span};
use crate::plant::calendar::timetable::{Change, Effect};
use crate::plant::chance::Chance;
use crate::plant::compile::cohort::Number;
use crate::plant::compile::leaf::{Leaf, Subsets};
use crate::plant::compile::program::Program;
use crate::simd::{Lanes, vectorised};

/// One design's modes are advanced so many at a time, and made up to a multiple with idle ones.
pub const MODES_TOGETHER: usize = 4;

/// What an event does to one mode.
#[derive(Clone, Copy)]
enum Action {
    Reveal,
    Restore,
    RevealAndRepair,
    EndRepair,
}

/// What each event of a stream does.
struct Actions {
    /// Its part of all actions.
    on_modes: Range<usize>,
    /// Whether it also bypasses a leaf, or concerns shocks.
    has_exceptions: bool,
}

struct Track {
    modes: Range<usize>,
    bypasses: i32,
}

pub struct History<'a, C: Chance> {
    program: &'a Program,
    tracks: Vec<Track>,
    streams: Vec<Actions>,
    actions: Vec<(usize, Action)>,
    /// For each mode, the chance of a failure that is hidden, and of one that is being repaired.
    hidden: Vec<C>,
    under_repair: Vec<C>,
    repairs: Vec<Repairs<C>>,
    restorations: Restorations<C>,
    /// How many spans have begun.
    spans: usize,
    /// The leaves that are bypassed just now.
    bypassed: Vec<usize>,
    /// The common causes without cross-checks: each one's leaf, its subsets and its modes' shocks.
    shocks: Vec<(usize, &'a Subsets, Vec<Shocks<C>>)>,
    /// Room for the chance of each subset of a common cause.
    subset_chances: Vec<C>,
}

impl<'a, C: Chance> History<'a, C> {
    pub fn new(program: &'a Program) -> Self {
        let (mut tracks, mut modes) = (Vec::with_capacity(program.leaves.len()), 0);
        let mut shocks = Vec::new();
        for (position, leaf) in program.leaves.iter().enumerate() {
            tracks.push(Track { modes: modes..modes + leaf.modes.len(), bypasses: 0 });
            modes += leaf.modes.len();
            if let Some(subsets) = &leaf.subsets {
                let own = leaf.modes.iter().map(|_| Shocks::new(leaf.regimes)).collect();
                shocks.push((position, subsets, own));
            }
        }
        let mut streams = Vec::with_capacity(program.timetable.first.streams.len());
        let mut actions = Vec::with_capacity(2 * modes);
        for stream in &program.timetable.first.streams {
            let (first, mut has_exceptions) = (actions.len(), false);
            for effect in &stream.effects {
                let (modes, action) = match effect.change {
                    Change::Test { modes, takes_repair: true, .. } => {
                        (modes, Action::RevealAndRepair)
                    }
                    Change::Test { modes, .. } if stream.delay > 0.0 => (modes, Action::Restore),
                    Change::Test { modes, .. } => (modes, Action::Reveal),
                    Change::Repaired { modes } => (modes, Action::EndRepair),
                    Change::Bypass(_) => (0, Action::Reveal),
                };
                actions.extend(tracks[effect.leaf].modes.clone().take(modes).map(|i| (i, action)));
                has_exceptions |= matches!(effect.change, Change::Bypass(_))
                    || program.leaves[effect.leaf].subsets.is_some();
            }
            streams.push(Actions { on_modes: first..actions.len(), has_exceptions });
        }
        let padded = modes.next_multiple_of(MODES_TOGETHER);
        Self {
            program,
            tracks,
            streams,
            actions,
            hidden: vec![C::ZERO; padded],
            under_repair: vec![C::ZERO; padded],
            repairs: (0..modes).map(|_| Repairs::NONE).collect(),
            restorations: Restorations::new(program.leaves.iter().flat_map(Leaf::overlaps), modes),
            spans: 0,
            bypassed: Vec::new(),
            shocks,
            subset_chances: Vec::new(),
        }
    }

    /// Makes all new, for the designs whose values `value_of` gives. It lists each mode's hazard
    /// rate in `rates`.
    #[inline(always)]
    pub fn restart(&mut self, value_of: impl Fn(&Number) -> C, rates: &mut Vec<C>) {
        rates.clear();
        rates.reserve(self.hidden.len());
        for (leaf, rate) in self.program.leaves.iter().zip(&self.program.hazard_rates) {
            let rate = value_of(rate);
            let repair = if leaf.has_restorations { value_of(&leaf.mrt) } else { C::ZERO };
            for share in &leaf.modes {
                let own = value_of(share) * rate;
                self.restorations.restart(rates.len(), own * repair);
                rates.push(own);
            }
        }
        rates.resize(self.hidden.len(), C::ZERO);
        self.hidden.fill(C::ZERO);
        self.under_repair.fill(C::ZERO);
        self.repairs.iter_mut().for_each(Repairs::clear);
        self.tracks.iter_mut().for_each(|track| track.bypasses = 0);
        self.bypassed.clear();
        self.shocks.iter_mut().flat_map(|shocks| &mut shocks.2).for_each(Shocks::restart);
    }

    /// The positions of a leaf's modes among all.
    pub fn modes_of(&self, leaf: usize) -> Range<usize> {
        self.tracks[leaf].modes.clone()
    }

    pub fn has_shocks(&self) -> bool {
        !self.shocks.is_empty()
    }

    #[inline(always)]
    fn pass_events(&mut self, calendar: &Calendar<'_>, span: &Span) {
        self.spans += 1;
        let number = self.spans;
        for &stream in calendar.events(span) {
            let Actions { ref on_modes, has_exceptions } = self.streams[stream];
            let (modes, repairs) = (self.repairs.len(), &mut self.repairs[..]);
            let (hidden, sums) = (&mut self.hidden[..modes], &mut self.under_repair[..modes]);
            for &(mode, action) in &self.actions[on_modes.clone()] {
                let (repairs, hidden, sum) =
                    (&mut repairs[mode], &mut hidden[mode], &mut sums[mode]);
                match action {
                    Action::Reveal => *hidden = C::ZERO,
                    // A second test at one instant finds nothing.
                    Action::Restore if !repairs.is_first_in(number) => {}
                    Action::Restore => self.restorations.restore(mode, hidden, |new, _| new),
                    Action::RevealAndRepair => {
                        repairs.begin(hidden, sum, number);
                        *hidden = C::ZERO;
                    }
                    Action::EndRepair => repairs.end(sum),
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
            if let Change::Bypass(step) = change {
                self.bypassed.retain(|&other| other != leaf);
                self.tracks[leaf].bypasses += step;
                self.bypassed.extend((self.tracks[leaf].bypasses > 0).then_some(leaf));
            }
            for (_, _, shocks) in self.shocks.iter_mut().filter(|shocks| shocks.0 == leaf) {
                for (mode, shocks) in shocks.iter_mut().enumerate() {
                    shocks.apply(mode, effect);
                }
            }
        }
    }

    #[inline(always)]
    fn has_exceptions(&self) -> bool {
        !(self.bypassed.is_empty() && self.shocks.is_empty())
    }

    /// Moves the shocks on by each mode's gain. If the span is measured, it first tells `correct`
    /// the leaves whose state at its start is not that of their modes.
    #[inline(always)]
    fn pass_exceptions(
        &mut self,
        calendar: &Calendar<'_>,
        span: &Span,
        gains: &[C],
        mut correct: impl FnMut(usize, &C),
    ) {
        for &leaf in self.bypassed.iter().filter(|_| span.is_measured()) {
            correct(leaf, &C::ONE);
        }
        for (leaf, subsets, shocks) in &mut self.shocks {
            let gains = &gains[self.tracks[*leaf].modes.clone()];
            if let Some(cycle) = calendar.skipped(span.passage) {
                for mode in calendar.moving(span.passage, *leaf, gains.len()) {
                    shocks[mode].skip(gains[mode], |regime| cycle.reveals(*leaf, regime, mode));
                }
                continue;
            }
            let chances = &mut self.subset_chances;
            chances.clear();
            chances.resize(subsets.len() + 1, C::ZERO);
            for (shocks, &gain) in shocks.iter_mut().zip(gains) {
                shocks.pass(
                    gain,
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

// Both take each mode's chance of failing within a span, if it works at the start. For a span that
// is measured, they give each leaf's chance of a hidden failure, a repair or a bypass at the start.

impl History<'_, Points> {
    /// Lists the modes for which time passes, unless it does for all.
    pub fn list_moving(&self, calendar: &Calendar<'_>, passage: Passage, out: &mut Vec<usize>) {
        out.clear();
        for (leaf, track) in self.tracks.iter().enumerate().filter(|_| passage != Passage::ALL) {
            let own = calendar.moving(passage, leaf, track.modes.len());
            out.extend(own.map(|mode| track.modes.start + mode));
        }
    }

    /// Passes one span of a design in each lane, with the modes that were listed as `moving`.
    pub fn pass(
        &mut self,
        arch: Arch,
        calendar: &Calendar<'_>,
        span: &Span,
        moving: &[usize],
        gains: &[Points],
        failed: &mut [Points],
    ) {
        if !calendar.events(span).is_empty() {
            vectorised!(arch, self.pass_events(calendar, span));
        }
        self.advance(arch, (span.passage != Passage::ALL).then_some(moving), gains, failed);
        if self.has_exceptions() {
            vectorised!(
                arch,
                self.pass_exceptions(calendar, span, gains, |i, own| failed[i] = *own)
            );
        }
    }

    /// Lets the tests of a mode take effect in the lanes that have some.
    #[inline(always)]
    pub fn restore_where(&mut self, tests: &Points, mode: usize) {
        self.restorations.restore(
            mode,
            &mut self.hidden[mode],
            #[inline(always)]
            |new, old| new.where_positive(tests, old),
        );
    }

    /// Lets a span's time pass, after its events: for all modes, or `only` for some.
    pub fn advance(
        &mut self,
        arch: Arch,
        only: Option<&[usize]>,
        gains: &[Points],
        failed: &mut [Points],
    ) {
        arch.dispatch(Advance { history: self, only, gains, failed });
    }
}

/// One span of many designs. Left to the compiler, whole `Points` spill out of AVX2's registers.
struct Advance<'a, 'b> {
    history: &'a mut History<'b, Points>,
    only: Option<&'a [usize]>,
    gains: &'a [Points],
    failed: &'a mut [Points],
}

impl WithSimd for Advance<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        match Lanes::<S, 5>::WIDTH == WIDTH {
            true => self.in_registers::<S, 5>(simd),
            false => self.in_registers::<S, 10>(simd),
        }
    }
}

impl Advance<'_, '_> {
    /// Keeps a leaf's chance so far in `U` registers.
    #[inline(always)]
    fn in_registers<S: Simd, const U: usize>(self, simd: S) {
        let Self { history, only, gains, failed } = self;
        let count = history.repairs.len();
        let (hidden, sums) = (&mut history.hidden[..count], &history.under_repair[..count]);
        let (gains, repairs) = (&gains[..count], &history.repairs[..]);
        let zero = Lanes::<S, 1>::splat(simd, 0.0);
        for first in (0..WIDTH / Lanes::<S, U>::WIDTH).map(|part| part * Lanes::<S, U>::WIDTH) {
            macro_rules! advance {
                ($mode:expr, $so_far:expr) => {{
                    let (hidden, gain) = (&mut hidden[$mode], &gains[$mode]);
                    match repairs[$mode].are_over() {
                        true => advance(hidden, None, gain, first, $so_far),
                        false => advance(hidden, Some(&sums[$mode]), gain, first, $so_far),
                    }
                }};
            }
            if let Some(moving) = only {
                for &mode in moving {
                    advance!(mode, &mut [zero; U]);
                }
                continue;
            }
            for (failed, track) in failed.iter_mut().zip(&history.tracks) {
                let mut so_far = [zero; U];
                for mode in track.modes.clone() {
                    advance!(mode, &mut so_far);
                }
                for (i, so_far) in so_far.into_iter().enumerate() {
                    so_far.store(&mut failed.0[first + i * Lanes::<S, 1>::WIDTH..]);
                }
            }
        }
        history.restorations.pass(gains, only);
    }
}

/// Joins a mode's chance of being down to that of the modes `so_far`, in the lanes from `first`,
/// and then lets it fail with `gain` if it is up.
#[inline(always)]
fn advance<S: Simd, const U: usize>(
    hidden: &mut Points,
    under_repair: Option<&Points>,
    gain: &Points,
    first: usize,
    so_far: &mut [Lanes<S, 1>; U],
) {
    for (i, so_far) in so_far.iter_mut().enumerate() {
        let (one, at) = (so_far.constant(1.0), first + i * Lanes::<S, 1>::WIDTH);
        let before = one.read(&hidden.0[at..]);
        let down = match under_repair {
            Some(under_repair) => before + one.read(&under_repair.0[at..]),
            None => before,
        };
        let up = one - down;
        up.fused(one.read(&gain.0[at..]), before).store(&mut hidden.0[at..]);
        *so_far = so_far.fused(up, down);
    }
}

/// For some modes, the chance of being down at the start of each lane's span.
pub type Downs = [[f64; MODES_TOGETHER]; WIDTH];

/// As [`advance`], for one design. The chances of being down go to this `lane`.
#[inline(always)]
fn advance_together(
    hidden: &mut [f64],
    under_repair: &[f64],
    gains: &[f64],
    downs: &mut [Downs],
    lane: usize,
) {
    // Slices of one length leave the loop no bounds to check.
    let hidden = &mut hidden.as_chunks_mut::<MODES_TOGETHER>().0[..downs.len()];
    let under_repair = &under_repair.as_chunks::<MODES_TOGETHER>().0[..downs.len()];
    let gains = &gains.as_chunks::<MODES_TOGETHER>().0[..downs.len()];
    for some in 0..downs.len() {
        let (mut after, mut down, gains) = (hidden[some], under_repair[some], gains[some]);
        for i in 0..MODES_TOGETHER {
            down[i] += after[i];
            after[i] = (1.0 - down[i]).fused(gains[i], after[i]);
        }
        (hidden[some], downs[some][lane]) = (after, down);
    }
}

impl History<'_, f64> {
    /// Passes some spans of one design, each with its gains, which are 0 for the modes that stand
    /// still. Those that are measured get a lane each.
    #[inline(always)]
    pub fn pass<'s>(
        &mut self,
        calendar: &Calendar<'_>,
        spans: impl Iterator<Item = (&'s Span, &'s [f64])>,
        room: &mut Vec<Downs>,
        failed: &mut [Points],
    ) {
        room.resize(self.hidden.len() / MODES_TOGETHER, [[0.0; MODES_TOGETHER]; WIDTH]);
        let (mut corrections, mut lane) = (Vec::new(), 0);
        for (span, gains) in spans {
            self.pass_events(calendar, span);
            advance_together(&mut self.hidden, &self.under_repair, gains, room, lane);
            self.restorations.pass(gains, None);
            if self.has_exceptions() {
                self.pass_exceptions(calendar, span, gains, |i, &own| {
                    corrections.push((i, lane, own))
                });
            }
            lane += usize::from(span.is_measured());
        }
        for (failed, track) in failed.iter_mut().zip(&self.tracks) {
            *failed = Points::ZERO;
            for mode in track.modes.clone() {
                let (downs, own) = (&room[mode / MODES_TOGETHER], mode % MODES_TOGETHER);
                *failed = Points::from_fn(|lane| downs[lane][own]).or(*failed);
            }
        }
        for (leaf, lane, own) in corrections {
            failed[leaf][lane] = own;
        }
    }
}
