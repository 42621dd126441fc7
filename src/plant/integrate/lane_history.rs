//! The history of a design in each lane.

use pulp::{Arch, Simd, WithSimd};

use super::history::History;
use super::points::{Points, WIDTH};
use super::repairs::Repairs;
use super::restorations::Restorations;
use super::tile::spread;
use crate::plant::calendar::spans::{ActiveModes, Calendar, Span};
use crate::plant::compile::program::Program;
use crate::simd::{Lanes, vectorised};

/// So many looks at a mode in a span take a few milliseconds.
const MOST_LOOKS: usize = 1_000_000;

pub struct LaneHistory<'a> {
    pub history: History<'a, Points>,
    restorations: Restorations<Points>,
    /// Each mode's hazard rate.
    pub rates: Vec<Points>,
    /// For each mode, the number of the last span at whose start it was restored.
    restored_in: Vec<usize>,
    spans: usize,
}

impl<'a> LaneHistory<'a> {
    /// A `calendar` that all lanes share may show that a mode need not remember its repairs.
    pub fn new(program: &'a Program, calendar: Option<&Calendar<'_>>) -> Self {
        let history = History::new(program, 1);
        let calendar = calendar.filter(|own| own.spans.len() * history.hidden.len() <= MOST_LOOKS);
        let mut overlaps = Vec::with_capacity(history.hidden.len());
        for (position, leaf) in program.leaves.iter().enumerate() {
            for (mode, count) in leaf.overlaps().enumerate() {
                // Twice the repair leaves no doubt to rounding, so forgetting changes no bit.
                let are_apart = |calendar| {
                    history.shortest_gap(calendar, position, mode) >= 2.0 * leaf.mrt.of(0)
                };
                overlaps.push(if count == 0 || calendar.is_some_and(are_apart) {
                    0
                } else {
                    count
                });
            }
        }
        let restorations = Restorations::new(overlaps.into_iter());
        let restored_in = vec![0; history.hidden.len()];
        Self { history, restorations, rates: Vec::new(), restored_in, spans: 0 }
    }

    /// Makes all new, with one of the `designs` in each lane.
    pub fn restart(&mut self, arch: Arch, designs: &[usize]) {
        self.rates.clear();
        vectorised!(arch, {
            self.history.restart(
                #[inline(always)]
                |number| spread(number, designs),
                #[inline(always)]
                |rate, in_repair| {
                    self.restorations.restart(self.rates.len(), in_repair);
                    self.rates.push(rate);
                },
            )
        });
    }

    /// Passes one span of a calendar, with the modes that were listed as `moving`.
    pub fn pass(
        &mut self,
        arch: Arch,
        calendar: &Calendar<'_>,
        span: &Span,
        moving: &[usize],
        probabilities: &[Points],
        failed: &mut [Points],
    ) {
        let only = (span.active_modes != ActiveModes::ALL).then_some(moving);
        if !calendar.events(span).is_empty() {
            vectorised!(arch, self.pass_events(calendar, span, only));
        }
        self.advance(arch, only, probabilities, failed);
        if self.history.has_exceptions() {
            vectorised!(
                arch,
                self.history
                    .pass_exceptions(calendar, span, probabilities, |i, own| failed[i] = *own)
            );
        }
    }

    #[inline(always)]
    fn pass_events(&mut self, calendar: &Calendar<'_>, span: &Span, only: Option<&[usize]>) {
        self.spans += 1;
        for &stream in calendar.events(span) {
            for place in self.history.restored_by(stream) {
                let mode = self.history.restored[place];
                // A second test at one instant finds nothing.
                if std::mem::replace(&mut self.restored_in[mode], self.spans) != self.spans
                    && only.is_none_or(|moving| moving.binary_search(&mode).is_ok())
                {
                    let down = &mut self.history.hidden[mode];
                    *down = self.restorations.restore(mode, *down, |new, _, _| new, None);
                }
            }
        }
        self.history.pass_events(calendar, span);
    }

    /// Restores a mode in the lanes where some of its `tests` take effect.
    #[inline(always)]
    pub fn restore_where(&mut self, tests: &Points, mode: usize) {
        let down = &mut self.history.hidden[mode];
        *down = self.restorations.restore(
            mode,
            *down,
            #[inline(always)]
            |new, old, _| new.where_positive(tests, old),
            None,
        );
    }

    /// Lets a span's time pass after its events, with each mode's chance of failing within it.
    ///
    /// If it passes for all modes, and not `only` for some, each leaf's chance of a hidden failure
    /// or a repair at its start goes to `failed`.
    pub fn advance(
        &mut self,
        arch: Arch,
        only: Option<&[usize]>,
        probabilities: &[Points],
        failed: &mut [Points],
    ) {
        arch.dispatch(Advance { lanes: self, only, probabilities, failed });
    }
}

/// One span of many designs. Left to the compiler, whole `Points` spill out of AVX2's registers.
struct Advance<'a, 'b> {
    lanes: &'a mut LaneHistory<'b>,
    only: Option<&'a [usize]>,
    probabilities: &'a [Points],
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
        let Self { lanes: LaneHistory { history, restorations, .. }, only, probabilities, failed } =
            self;
        let (count, remembers) = (history.hidden.len(), restorations.remembers());
        let (hidden, sums) = (&mut history.hidden[..count], &history.under_repair[..count]);
        let (probabilities, repairs) = (&probabilities[..count], &history.repairs[..]);
        let zero = Lanes::<S, 1>::splat(simd, 0.0);
        for first in (0..WIDTH / Lanes::<S, U>::WIDTH).map(|part| part * Lanes::<S, U>::WIDTH) {
            macro_rules! advance {
                ($mode:expr, $so_far:expr) => {{
                    let (hidden, probability) = (&mut hidden[$mode], &probabilities[$mode]);
                    match repairs.get($mode).is_none_or(Repairs::are_over) {
                        true => advance(hidden, None, probability, first, $so_far),
                        false => advance(hidden, Some(&sums[$mode]), probability, first, $so_far),
                    }
                }};
            }
            if let Some(moving) = only {
                for &mode in moving {
                    advance!(mode, &mut [zero; U]);
                }
                continue;
            }
            for (failed, modes) in failed.iter_mut().zip(&history.modes) {
                let mut so_far = [zero; U];
                for mode in modes.clone() {
                    advance!(mode, &mut so_far);
                }
                for (i, so_far) in so_far.into_iter().enumerate() {
                    so_far.store(&mut failed.0[first + i * Lanes::<S, 1>::WIDTH..]);
                }
            }
        }
        for (mode, probability) in probabilities.iter().enumerate().filter(|_| remembers) {
            if only.is_none_or(|moving| moving.binary_search(&mode).is_ok()) {
                restorations.pass(mode, probability);
            }
        }
    }
}

/// Joins a mode's chance of being down to that of the modes `so_far`, in the lanes from `first`,
/// and then lets it fail with `probability` if it is up.
#[inline(always)]
fn advance<S: Simd, const U: usize>(
    hidden: &mut Points,
    under_repair: Option<&Points>,
    probability: &Points,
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
        up.fused(one.read(&probability.0[at..]), before).store(&mut hidden.0[at..]);
        *so_far = so_far.fused(up, down);
    }
}
