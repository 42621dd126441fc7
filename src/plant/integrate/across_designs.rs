//! Many designs with one calendar, with a design in each lane.

use super::ages::Ages;
use super::goal::{Goal, Sums};
use super::integrator::{Integrator, Measured};
use super::lane_history::LaneHistory;
use super::points::{Points, WIDTH};
use super::span_rules::SpanRules;
use super::totals::Totals;
use crate::Result;
use crate::plant::calendar::spans::{ActiveModes, Calendar, Span};
use crate::plant::chance::Chance;
use crate::plant::compile::program::Program;
use crate::simd::vectorised;

/// The most leaves times kinds of span for which probabilities are kept.
const MOST_KEPT: usize = 4096;
const MOST_KINDS: usize = 128;

/// What spans of one width and the same active modes have in common, for the designs in the tile.
#[derive(Default)]
struct Kind {
    /// The modes for which time passes, unless it does for all.
    moving: Vec<usize>,
    mode_probabilities: Vec<Points>,
    has_probabilities: bool,
    rules: SpanRules,
    has_rules: bool,
}

/// A calendar, with the room that one tile of designs after another needs for it.
pub struct Batch<'a> {
    calendar: &'a Calendar<'a>,
    /// For each span, its place in `kinds`. The first place is for spans that are like no other.
    kind_of: Vec<u8>,
    kinds: Vec<Kind>,
    lanes: LaneHistory<'a>,
}

impl<'a> Batch<'a> {
    pub fn new(program: &'a Program, calendar: &'a Calendar<'a>) -> Self {
        let most = (MOST_KEPT / program.leaves.len().max(1)).min(MOST_KINDS);
        let mut known: Vec<(f64, ActiveModes)> = Vec::new();
        let kind_of = |span: &Span| {
            if !program.recurs_from(span.start.time()) {
                return 0;
            }
            let own = (span.width, span.active_modes);
            match known.iter().position(|kind| *kind == own) {
                Some(place) => place as u8 + 1,
                None if known.len() < most => {
                    known.push(own);
                    known.len() as u8
                }
                None => 0,
            }
        };
        Self {
            calendar,
            kind_of: calendar.spans.iter().map(kind_of).collect(),
            kinds: (0..=known.len()).map(|_| Kind::default()).collect(),
            lanes: LaneHistory::new(program, Some(calendar)),
        }
    }

    /// The sums of up to a tile of `designs`, in their order.
    pub fn integrate(
        &mut self,
        integrator: &mut Integrator<'_>,
        designs: &[usize],
        goal: Goal,
    ) -> Result<[Sums; WIDTH]> {
        let (program, arch, calendar) = (integrator.program, integrator.arch, self.calendar);
        self.start(integrator, designs);
        let (mut ages, mut found) = (Ages::new(program), Measured::ZERO);
        let mut totals = Totals::ZERO;
        let is_slow = self.lanes.history.has_shocks() || integrator.is_slow();
        let mut widths = Points::ZERO;
        // The last span has no width.
        let spans = &calendar.spans[..calendar.spans.len() - 1];
        for (number, (span, &kind)) in spans.iter().zip(&self.kind_of).enumerate() {
            if is_slow || number % 64 == 0 {
                integrator.watch.check()?;
            }
            let (tile, own) = (&mut integrator.tile, &mut self.kinds[usize::from(kind)]);
            let is_new = kind == 0 || !own.has_probabilities;
            let needs_rules = span.weight > 0.0 && (kind == 0 || !own.has_rules);
            if is_new || needs_rules || own.rules.doubtful != 0 {
                vectorised!(arch, {
                    (tile.time, widths) =
                        (Points::splat(span.start.time()), Points::splat(span.width));
                    if let Some(ages) = &mut ages {
                        ages.pass(calendar, span);
                        tile.set_ages(0..WIDTH, |leaf, shape| ages.of(leaf, shape, span));
                    }
                });
            }
            if is_new {
                let wanted = |leaf, modes| calendar.moving(span.active_modes, leaf, modes);
                tile.mode_probabilities(
                    &self.lanes.rates,
                    &widths,
                    wanted,
                    &mut own.mode_probabilities,
                );
                own.has_probabilities = true;
                self.lanes.history.list_moving(calendar, span.active_modes, &mut own.moving);
            }
            self.lanes.pass(
                arch,
                calendar,
                span,
                &own.moving,
                &own.mode_probabilities,
                &mut tile.hidden,
            );
            if span.weight == 0.0 {
                continue;
            }
            vectorised!(arch, tile.begin(span.start.time() < program.settling.end));
            if needs_rules {
                integrator.prepare(&mut own.rules, &widths, goal);
                own.has_rules = true;
            }
            integrator.measure(&own.rules, &widths, goal, &mut found);
            for lane in own.rules.doubtful_lanes(designs.len()) {
                integrator.refine_lane(&mut found, goal, lane, span.width, totals.of(lane))?;
            }
            vectorised!(arch, totals.add(goal, |_| (span.weight, span.frequency), &found));
        }
        Ok(std::array::from_fn(|lane| totals.of(lane)))
    }

    fn start(&mut self, integrator: &mut Integrator<'_>, designs: &[usize]) {
        integrator.load(designs, self.calendar.has_rules);
        self.lanes.restart(integrator.arch, designs);
        for kind in &mut self.kinds {
            (kind.has_probabilities, kind.has_rules) = (false, false);
        }
    }
}
