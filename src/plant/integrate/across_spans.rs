//! One design, with a span in each lane.

use super::ages::Ages;
use super::goal::{Goal, Sums};
use super::integrator::{Integrator, Measured};
use super::mode_probabilities::ModeProbabilities;
use super::points::{Points, WIDTH};
use super::single_history::SingleHistory;
use super::span_rules::SpanRules;
use crate::Result;
use crate::plant::calendar::spans::{Calendar, Span};
use crate::plant::chance::Chance;
use crate::simd::vectorised;

/// The most spans, with or without weight, that are followed for one tile.
const MOST_FOLLOWED: usize = 2 * WIDTH;

impl Integrator<'_> {
    /// Follows one design, and calls `visit` whenever the tile holds the starts of the next spans
    /// that stand for some of the window. It also gets their widths.
    pub fn for_each_tile(
        &mut self,
        design: usize,
        calendar: &Calendar<'_>,
        mut visit: impl FnMut(&mut Self, &[&Span], &Points) -> Result<()>,
    ) -> Result<()> {
        self.load(&[design], calendar.has_rules);
        let program = self.program;
        let (mut history, mut ages) =
            (vectorised!(self.arch, SingleHistory::new(program, design)), Ages::new(program));
        let mut probabilities = ModeProbabilities::new(program, std::mem::take(&mut history.rates));
        let (mut later, mut in_lanes) = (&calendar.spans[..], Vec::with_capacity(WIDTH));
        while !later.is_empty() {
            self.watch.check()?;
            let (mut widths, mut rows, mut count) = (Points::ZERO, [0; MOST_FOLLOWED], 0);
            in_lanes.clear();
            probabilities.make_room();
            vectorised!(self.arch, {
                for (span, row) in later.iter().zip(&mut rows) {
                    let lane = in_lanes.len();
                    if lane == WIDTH {
                        break;
                    }
                    if let Some(ages) = &mut ages {
                        ages.pass(calendar, span);
                        self.tile
                            .set_ages(lane..lane + 1, |leaf, shape| ages.of(leaf, shape, span));
                    }
                    (*row, count) =
                        (probabilities.row_for(calendar, span, ages.as_ref()), count + 1);
                    if span.is_measured() {
                        (self.tile.time[lane], widths[lane]) = (span.start.time(), span.width);
                        in_lanes.push(span);
                    }
                }
            });
            probabilities.finish_rows(self.arch);
            let followed;
            (followed, later) = later.split_at(count);
            let followed =
                followed.iter().zip(&rows).map(|(span, &row)| (span, probabilities.row(row)));
            vectorised!(self.arch, history.pass(calendar, followed.clone(), &mut self.tile.hidden));
            if let Some(first) = in_lanes.first() {
                vectorised!(self.arch, self.tile.begin(first.start.time() < program.settling.end));
                visit(self, &in_lanes, &widths)?;
            }
        }
        Ok(())
    }

    pub(super) fn across_spans(
        &mut self,
        design: usize,
        calendar: &Calendar<'_>,
        goal: Goal,
        rules: &mut SpanRules,
    ) -> Result<Sums> {
        let (mut sums, mut found) = (Sums::default(), Measured::ZERO);
        let mut prepared_for: Option<Points> = None;
        self.for_each_tile(design, calendar, |integrator, spans, widths| {
            if spans.iter().all(|span| span.weight == 0.0) {
                return Ok(());
            }
            let recurs = integrator.program.recurs_from(spans[0].start.time());
            if !(recurs && prepared_for.is_some_and(|last| last.equals(widths))) {
                integrator.prepare(rules, widths, goal);
                prepared_for = recurs.then_some(*widths);
            }
            integrator.measure(rules, widths, goal, &mut found);
            for (lane, span) in (0..WIDTH).zip(spans).filter(|(_, span)| span.weight > 0.0) {
                if rules.doubtful >> lane & 1 == 1 {
                    integrator.refine_lane(&mut found, goal, lane, span.width, sums)?;
                }
                sums.add(goal, (span.weight, span.frequency), found.of(lane));
            }
            Ok(())
        })?;
        Ok(sums)
    }
}
