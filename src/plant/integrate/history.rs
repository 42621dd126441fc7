//! Every leaf followed from span to span, for one design or for many at once.
//!
//! It keeps probabilities, not hazards: over a span a mode that works fails with a chance that
//! depends only on the span's length and the age. So there is no exponential here.

use pulp::{Arch, Simd, WithSimd};

use super::points::{Points, WIDTH};
use crate::plant::calendar::shocks::Shocks;
use crate::plant::calendar::spans::{Calendar, Passage, Span};
use crate::plant::calendar::timetable::{Change, Effect};
use crate::plant::chance::Chance;
use crate::plant::compile::leaf::{Leaf, Subsets};
use crate::simd::{Lanes, vectorised};

struct Mode<C: Chance> {
    hidden: C,
    /// The sum of the repairs under way.
    under_repair: C,
    repairs: usize,
    /// Whether the repairs are in the queue. If not, all but the oldest have found nothing.
    is_queued: bool,
    /// The number of the span at whose start it was last tested.
    tested_in: usize,
    queue: Option<Box<Queue<C>>>,
}

/// Repairs that overlap, as two stacks of running sums, so that none is ever subtracted.
struct Queue<C> {
    newer: Vec<(C, C)>,
    older: Vec<C>,
}

impl<C: Chance> Queue<C> {
    #[inline(always)]
    fn sum(&self) -> C {
        match (self.older.last(), self.newer.last()) {
            (Some(&older), Some(&(_, newer))) => older + newer,
            (Some(&only), None) | (None, Some(&(_, only))) => only,
            (None, None) => C::ZERO,
        }
    }
}

impl<C: Chance> Mode<C> {
    const NEW: Self = Self {
        hidden: C::ZERO,
        under_repair: C::ZERO,
        repairs: 0,
        is_queued: false,
        tested_in: 0,
        queue: None,
    };

    /// Gives the chance that it is down, and then lets it fail with `gain` if it is not.
    #[inline(always)]
    fn advance(&mut self, gain: C) -> C {
        let down = self.hidden + self.under_repair;
        self.hidden = (C::ONE - down).fused(gain, self.hidden);
        down
    }

    #[inline(always)]
    fn test(&mut self, takes_repair: bool, span: usize) {
        if takes_repair {
            match self.repairs {
                0 => self.under_repair = self.hidden,
                _ if self.tested_in == span && !self.is_queued => {}
                _ => self.enqueue(),
            }
            self.repairs += 1;
        }
        (self.hidden, self.tested_in) = (C::ZERO, span);
    }

    #[inline(always)]
    fn enqueue(&mut self) {
        let empty = || Box::new(Queue { newer: Vec::new(), older: Vec::new() });
        let queue = self.queue.get_or_insert_with(empty);
        if !std::mem::replace(&mut self.is_queued, true) {
            queue.newer.clear();
            queue.older.clear();
            queue.older.resize(self.repairs - 1, C::ZERO);
            queue.older.push(self.under_repair);
        }
        let before = queue.newer.last().map_or(C::ZERO, |last| last.1);
        queue.newer.push((self.hidden, before + self.hidden));
        self.under_repair = queue.sum();
    }

    #[inline(always)]
    fn end_repair(&mut self) {
        self.repairs = self.repairs.saturating_sub(1);
        self.is_queued &= self.repairs > 0;
        let (true, Some(queue)) = (self.is_queued, &mut self.queue) else {
            self.under_repair = C::ZERO;
            return;
        };
        if queue.older.is_empty() {
            let mut sum = C::ZERO;
            while let Some((found, _)) = queue.newer.pop() {
                sum = sum + found;
                queue.older.push(sum);
            }
        }
        queue.older.pop();
        self.under_repair = queue.sum();
    }
}

struct Track {
    first_mode: usize,
    modes: usize,
    bypasses: i32,
}

pub struct History<'a, C: Chance> {
    tracks: Vec<Track>,
    modes: Vec<Mode<C>>,
    /// How many spans have begun.
    spans: usize,
    /// The leaves that are bypassed just now.
    bypassed: Vec<usize>,
    /// The common causes without cross-checks: each one's leaf, its subsets and its modes' shocks.
    shocks: Vec<(usize, &'a Subsets, Vec<Shocks<C>>)>,
}

impl<'a, C: Chance> History<'a, C> {
    pub fn new(leaves: &'a [Leaf]) -> Self {
        let (mut tracks, mut modes) = (Vec::with_capacity(leaves.len()), 0);
        let mut shocks = Vec::new();
        for (position, leaf) in leaves.iter().enumerate() {
            tracks.push(Track { first_mode: modes, modes: leaf.modes.len(), bypasses: 0 });
            modes += leaf.modes.len();
            if let Some(subsets) = &leaf.subsets {
                let own = leaf.modes.iter().map(|_| Shocks::new(leaf.regimes)).collect();
                shocks.push((position, subsets, own));
            }
        }
        let modes = (0..modes).map(|_| Mode::NEW).collect();
        Self { tracks, modes, spans: 0, bypassed: Vec::new(), shocks }
    }

    /// Makes all new again.
    #[inline(always)]
    pub fn restart(&mut self) {
        for mode in &mut self.modes {
            *mode = Mode { queue: mode.queue.take(), ..Mode::NEW };
        }
        self.tracks.iter_mut().for_each(|track| track.bypasses = 0);
        self.bypassed.clear();
        self.shocks.iter_mut().flat_map(|shocks| &mut shocks.2).for_each(Shocks::restart);
    }

    pub fn has_shocks(&self) -> bool {
        !self.shocks.is_empty()
    }

    #[inline(always)]
    fn pass_events(&mut self, calendar: &Calendar<'_>, span: &Span) {
        self.spans += 1;
        calendar.for_each_effect(
            span,
            #[inline(always)]
            |effect| self.apply(effect),
        );
    }

    /// Tells `correct` the leaves whose state is not that of their modes, and moves the shocks on.
    #[inline(always)]
    fn exceptions(&mut self, gain: impl Fn(usize) -> C, mut correct: impl FnMut(usize, C)) {
        for &leaf in &self.bypassed {
            correct(leaf, C::ONE);
        }
        for (leaf, subsets, shocks) in &mut self.shocks {
            let mut chances = vec![C::ZERO; subsets.len() + 1];
            for (mode, shocks) in (self.tracks[*leaf].first_mode..).zip(shocks) {
                shocks.pass(gain(mode), |regimes, chance| {
                    let set = subsets.binary_search_by_key(&regimes, |subset| subset.0);
                    let sum = &mut chances[set.unwrap_or(subsets.len())];
                    *sum = sum.or(chance);
                });
            }
            for (leaf, chance) in subsets.iter().map(|each| each.1).chain([*leaf]).zip(chances) {
                correct(leaf, chance);
            }
        }
    }

    /// Lets the cycles that a span leaves out pass for the shocks.
    #[inline(always)]
    fn skip_shocks(&mut self, calendar: &Calendar<'_>, span: &Span, gain: impl Fn(usize) -> C) {
        let Some(cycle) = calendar.skipped(span.passage) else { return };
        for (leaf, _, shocks) in &mut self.shocks {
            let first = self.tracks[*leaf].first_mode;
            for (mode, shocks) in
                shocks.iter_mut().enumerate().skip(cycle.modes_of_all_regimes(*leaf))
            {
                shocks.skip(gain(first + mode), |regime| cycle.reveals(*leaf, regime, mode));
            }
        }
    }

    #[inline(never)]
    fn apply_to_shocks(&mut self, effect: Effect) {
        for (_, _, shocks) in self.shocks.iter_mut().filter(|shocks| shocks.0 == effect.leaf) {
            shocks.iter_mut().enumerate().for_each(|(mode, shocks)| shocks.apply(mode, effect));
        }
    }

    #[inline(always)]
    fn apply(&mut self, effect: &Effect) {
        if !self.shocks.is_empty() {
            self.apply_to_shocks(*effect);
        }
        let track = &mut self.tracks[effect.leaf];
        let all = &mut self.modes[track.first_mode..];
        match effect.change {
            Change::Bypass(step) => {
                self.bypassed.retain(|&leaf| leaf != effect.leaf);
                track.bypasses += step;
                self.bypassed.extend((track.bypasses > 0).then_some(effect.leaf));
            }
            Change::Test { modes, takes_repair, .. } => {
                for mode in &mut all[..modes] {
                    mode.test(takes_repair, self.spans);
                }
            }
            Change::Repaired { modes } => {
                for mode in &mut all[..modes] {
                    mode.end_repair();
                }
            }
        }
    }
}

// Both take each mode's chance of failing within a span, if it works at the start. They give each
// leaf's chance of a hidden failure, a repair or a bypass at the start, unless time passes for some
// modes only: such a span is never measured.

impl History<'_, Points> {
    /// Passes one span of a design in each lane.
    pub fn pass(
        &mut self,
        arch: Arch,
        calendar: &Calendar<'_>,
        span: &Span,
        gains: &[Points],
        failed: &mut [Points],
    ) {
        vectorised!(arch, self.pass_events(calendar, span));
        let (tracks, modes, passage) = (&self.tracks[..], &mut self.modes[..], span.passage);
        arch.dispatch(Advance { tracks, modes, calendar, passage, gains, failed });
        if self.bypassed.is_empty() && self.shocks.is_empty() {
            return;
        }
        vectorised!(
            arch,
            match passage {
                Passage::ALL => self.exceptions(|mode| gains[mode], |leaf, own| failed[leaf] = own),
                _ => self.skip_shocks(calendar, span, |mode| gains[mode]),
            }
        );
    }
}

/// [`Mode::advance`] for many designs. Left to the compiler, whole `Points` spill out of AVX2's registers.
struct Advance<'a> {
    tracks: &'a [Track],
    modes: &'a mut [Mode<Points>],
    calendar: &'a Calendar<'a>,
    passage: Passage,
    gains: &'a [Points],
    failed: &'a mut [Points],
}

impl WithSimd for Advance<'_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let one = Lanes::<S, 5>::splat(simd, 1.0);
        let parts = (0..WIDTH).step_by(Lanes::<S, 5>::WIDTH);
        for (leaf, (failed, track)) in self.failed.iter_mut().zip(self.tracks).enumerate() {
            let moving = self.calendar.moving(self.passage, leaf, track.modes);
            let own = track.first_mode + moving.start..track.first_mode + moving.end;
            let (modes, gains) = (&mut self.modes[own.clone()], &self.gains[own]);
            if self.passage != Passage::ALL {
                for (mode, gain) in modes.iter_mut().zip(gains) {
                    for first in parts.clone() {
                        advance_lanes(mode, gain, first, one);
                    }
                }
                continue;
            }
            for first in parts.clone() {
                let mut so_far = one.constant(0.0);
                for (mode, gain) in modes.iter_mut().zip(gains) {
                    let [up, down] = advance_lanes(mode, gain, first, one);
                    so_far = so_far.fused(up, down);
                }
                so_far.store(&mut failed.0[first..]);
            }
        }
    }
}

/// Advances the lanes from `first`, and gives their chances of being up and down before.
#[inline(always)]
fn advance_lanes<S: Simd>(
    mode: &mut Mode<Points>,
    gain: &Points,
    first: usize,
    one: Lanes<S, 5>,
) -> [Lanes<S, 5>; 2] {
    let hidden = one.read(&mode.hidden.0[first..]);
    let down = match mode.repairs {
        0 => hidden,
        _ => hidden + one.read(&mode.under_repair.0[first..]),
    };
    let up = one - down;
    up.fused(one.read(&gain.0[first..]), hidden).store(&mut mode.hidden.0[first..]);
    [up, down]
}

impl History<'_, f64> {
    /// Passes some spans of one design, each with its gains. Those that are measured get a lane
    /// each, and `down` is room for a value of each mode.
    #[inline(always)]
    pub fn pass<'s>(
        &mut self,
        calendar: &Calendar<'_>,
        spans: impl Iterator<Item = (&'s Span, &'s [f64])>,
        down: &mut [Points],
        failed: &mut [Points],
    ) {
        let (mut corrections, mut measured) = (Vec::new(), 0);
        for (span, gains) in spans {
            self.pass_events(calendar, span);
            if span.passage != Passage::ALL {
                for (leaf, track) in self.tracks.iter().enumerate() {
                    for mode in calendar.moving(span.passage, leaf, track.modes) {
                        self.modes[track.first_mode + mode].advance(gains[track.first_mode + mode]);
                    }
                }
                self.skip_shocks(calendar, span, |mode| gains[mode]);
                continue;
            }
            let lane = measured % WIDTH;
            for ((mode, &gain), down) in self.modes.iter_mut().zip(gains).zip(down.iter_mut()) {
                down[lane] = mode.advance(gain);
            }
            let correct =
                |leaf, own| corrections.extend(span.is_measured().then_some((leaf, lane, own)));
            self.exceptions(|mode| gains[mode], correct);
            measured += usize::from(span.is_measured());
        }
        for (failed, track) in failed.iter_mut().zip(&self.tracks) {
            *failed = Points::ZERO;
            for down in &down[track.first_mode..][..track.modes] {
                *failed = down.or(*failed);
            }
        }
        for (leaf, lane, own) in corrections {
            failed[leaf][lane] = own;
        }
    }
}
