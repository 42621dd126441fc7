//! The history of one design, with its modes side by side in vectors.

use std::ops::Range;

use super::history::History;
use super::points::{Floats, Points, WIDTH};
use super::restorations::Restorations;
use crate::plant::calendar::spans::{ActiveModes, Calendar, Span};
use crate::plant::chance::Chance;
use crate::plant::compile::leaf::Leaf;
use crate::plant::compile::program::Program;
use crate::plant::reused::{Reused, reusable};

/// The modes are taken so many at a time, and made up to a multiple with idle ones.
const TOGETHER: usize = 8;

type Modes = Floats<TOGETHER>;
reusable!(Modes);

pub struct SingleHistory<'a> {
    history: History<'a, f64>,
    restorations: Restorations<Modes>,
    /// How many ended repairs each mode remembers.
    overlaps: Reused<Modes>,
    /// For each stream, its part of `masks` and `masked`.
    streams: Vec<Range<usize>>,
    /// A 1 for each mode that a stream restores, and which modes those are.
    masks: Reused<Modes>,
    masked: Reused<usize>,
    /// How many tests of each mode take effect just now.
    tests: Reused<Modes>,
    /// For each vector of modes, their chances of being down at the start of each lane's span.
    downs: Reused<Modes>,
    /// The leaves whose state in a lane is not that of their modes.
    corrections: Vec<(usize, usize, f64)>,
    /// Each mode's hazard rate.
    pub rates: Reused<f64>,
}

impl<'a> SingleHistory<'a> {
    #[inline(always)]
    pub fn new(program: &'a Program, design: usize) -> Self {
        let mut history = History::new(program, TOGETHER);
        let vectors = history.hidden.len() / TOGETHER;
        let [mut overlaps, mut in_repair, tests] =
            [(); 3].map(|()| Reused::filled(Modes::ZERO, vectors));
        for (mode, count) in program.leaves.iter().flat_map(Leaf::overlaps).enumerate() {
            overlaps[mode / TOGETHER][mode % TOGETHER] = count as f64;
        }
        let mut rates = Reused::<f64>::default();
        history.restart(
            |number| number.of(design),
            |rate, hazard| {
                in_repair[rates.len() / TOGETHER][rates.len() % TOGETHER] = hazard;
                rates.push(rate);
            },
        );
        rates.resize(history.hidden.len(), 0.0);
        let most =
            |counts: &Modes| counts.0.iter().map(|&count| count as usize).fold(0, usize::max);
        let mut restorations = Restorations::new(overlaps.iter().map(most));
        for (vector, &hazard) in in_repair.iter().enumerate() {
            restorations.restart(vector, hazard);
        }

        let (mut masks, mut masked) = (Reused::<Modes>::default(), Reused::<usize>::default());
        let of_stream = |stream| {
            let first = masks.len();
            for &mode in &history.restored[history.restored_by(stream)] {
                if masked[first..].last() != Some(&(mode / TOGETHER)) {
                    masked.push(mode / TOGETHER);
                    masks.push(Modes::ZERO);
                }
                masks[masked.len() - 1][mode % TOGETHER] = 1.0;
            }
            first..masks.len()
        };
        let streams = (0..program.timetable.first.streams.len()).map(of_stream).collect();
        let downs = Reused::filled(Modes::ZERO, WIDTH * vectors);
        Self {
            history,
            restorations,
            overlaps,
            streams,
            masks,
            masked,
            tests,
            downs,
            corrections: Vec::new(),
            rates,
        }
    }

    /// Passes some spans, each with its modes' chances of failing within it, which are 0 for those
    /// that stand still. Those that are measured get a lane each in `failed`, which has each leaf's
    /// chance of a hidden failure, a repair or a bypass at their start.
    #[inline(always)]
    pub fn pass<'s>(
        &mut self,
        calendar: &Calendar<'_>,
        spans: impl Iterator<Item = (&'s Span, &'s [f64])>,
        failed: &mut [Points],
    ) {
        let mut lane = 0;
        for (span, probabilities) in spans {
            for &stream in calendar.events(span) {
                let own = self.streams[stream].clone();
                for (&vector, &mask) in self.masked[own.clone()].iter().zip(&self.masks[own]) {
                    self.tests[vector] = self.tests[vector] + mask;
                }
            }
            if span.active_modes != ActiveModes::ALL && !calendar.events(span).is_empty() {
                self.spare_standing(calendar, span.active_modes);
            }
            debug_assert!(lane < WIDTH);
            self.history.pass_events(calendar, span);
            self.advance(probabilities, lane);
            if self.history.has_exceptions() {
                self.history.pass_exceptions(calendar, span, probabilities, |leaf, &own| {
                    self.corrections.push((leaf, lane, own))
                });
            }
            lane += usize::from(span.is_measured());
        }
        for (leaf, failed) in failed.iter_mut().enumerate() {
            let mut so_far = Points::ZERO;
            for mode in self.history.modes_of(leaf) {
                let downs = &self.downs[mode / TOGETHER * WIDTH..][..WIDTH];
                so_far = Points::from_fn(|lane| downs[lane][mode % TOGETHER]).or(so_far);
            }
            *failed = so_far;
        }
        for (leaf, lane, own) in self.corrections.drain(..) {
            failed[leaf][lane] = own;
        }
    }

    /// Takes the tests from the modes for which no time passes.
    #[inline(never)]
    fn spare_standing(&mut self, calendar: &Calendar<'_>, active_modes: ActiveModes) {
        for (leaf, modes) in self.history.modes.iter().enumerate() {
            let moving = calendar.moving(active_modes, leaf, modes.len());
            for mode in modes.clone().filter(|mode| !moving.contains(&(mode - modes.start))) {
                self.tests[mode / TOGETHER][mode % TOGETHER] = 0.0;
            }
        }
    }

    /// Lets the tests take effect, notes the state in this `lane`, and lets a span's time pass.
    #[inline(always)]
    fn advance(&mut self, probabilities: &[f64], lane: usize) {
        let hidden = self.history.hidden.as_chunks_mut::<TOGETHER>().0;
        let under_repair = self.history.under_repair.as_chunks::<TOGETHER>().0;
        let states =
            hidden.iter_mut().zip(under_repair).zip(probabilities.as_chunks::<TOGETHER>().0);
        let of_tests = self.tests.iter_mut().zip(self.overlaps.iter());
        let all = states.zip(of_tests).zip(self.downs.as_chunks_mut::<WIDTH>().0).enumerate();
        for (vector, ((((hidden, &under_repair), &probability), (tests, &overlaps)), downs)) in all
        {
            let (tests, probability) = (std::mem::replace(tests, Modes::ZERO), Floats(probability));
            let own = self.restorations.restore(
                vector,
                Floats(*hidden),
                #[inline(always)]
                |new, old, back| {
                    let changes = |i: usize| (tests[i] > 0.0) & (overlaps[i] >= back);
                    Modes::from_fn(|i| if changes(i) { new[i] } else { old[i] })
                },
                Some(&probability),
            );
            downs[lane] = own + Floats(under_repair);
            *hidden = (Modes::ONE - downs[lane]).fused(probability, own).0;
        }
    }
}
