//! One design, with a span in each lane.

use pulp::Arch;

use super::ages::Ages;
use super::goal::{Goal, Sums};
use super::history::History;
use super::integrator::{Integrator, Measured};
use super::points::{Points, WIDTH, to_chances};
use super::span_rules::SpanRules;
use super::tile::add_hazard;
use crate::Result;
use crate::plant::calendar::spans::{Calendar, Span};
use crate::plant::chance::Chance;
use crate::plant::compile::program::Program;
use crate::simd::vectorised;

/// The most spans, with or without weight, that are followed for one tile.
const MOST_FOLLOWED: usize = 2 * WIDTH;
/// The bits of the hash by which a width's row is found again.
const RECALLED_BITS: u32 = 7;

/// A row for each width of span, with each mode's chance of failing within it.
struct ModeGains<'a> {
    program: &'a Program,
    design: usize,
    modes: usize,
    widths: Vec<f64>,
    /// The last row for each hash of a width.
    recalled: [u8; 1 << RECALLED_BITS],
    /// The rows in turn. Past the first `ready` values, they are hazards still.
    values: Vec<f64>,
    ready: usize,
}

impl<'a> ModeGains<'a> {
    fn new(program: &'a Program, design: usize) -> Self {
        let modes = program.leaves.iter().map(|leaf| leaf.modes.len()).sum();
        let widths = Vec::with_capacity(WIDTH);
        let values = Vec::with_capacity(WIDTH / 2 * modes);
        Self { program, design, modes, widths, recalled: [0; _], values, ready: 0 }
    }

    /// The row for a span, which is added unless an earlier one serves.
    #[inline(always)]
    fn row_for(&mut self, span: &Span, ages: Option<&Ages>) -> usize {
        // A multiplicative hash: the top bits of the product depend on all those of the width.
        let hash = span.width.to_bits().wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - RECALLED_BITS);
        let recalled = &mut self.recalled[hash as usize];
        if ages.is_none() && self.widths.get(usize::from(*recalled)) == Some(&span.width) {
            return usize::from(*recalled);
        }
        *recalled = self.widths.len() as u8;
        let (program, design) = (self.program, self.design);
        for (position, leaf) in program.leaves.iter().enumerate() {
            let exposure = match program.weibull(position).zip(ages) {
                Some((own, ages)) => own.exposure(ages.of(position, own.shape, span), span.width),
                None => span.width,
            };
            let rate = program.rate_of_exposure(position).of(design);
            let hazard = add_hazard(rate, leaf.share.of(design), exposure, 0.0);
            self.values.extend(leaf.modes.iter().map(|share| share.of(design) * hazard));
        }
        self.widths.push(span.width);
        self.widths.len() - 1
    }

    fn finish_rows(&mut self, arch: Arch) {
        for hazards in self.values[self.ready..].chunks_mut(WIDTH) {
            let mut lanes = [Points::ZERO];
            lanes[0].0[..hazards.len()].copy_from_slice(hazards);
            to_chances(arch, &mut lanes);
            hazards.copy_from_slice(&lanes[0].0[..hazards.len()]);
        }
        self.ready = self.values.len();
    }

    #[inline(always)]
    fn row(&self, row: usize) -> &[f64] {
        &self.values[row * self.modes..][..self.modes]
    }

    /// Keeps the table from growing with the mission.
    fn make_room(&mut self) {
        if self.widths.len() > WIDTH {
            self.widths.clear();
            self.values.clear();
            self.ready = 0;
        }
    }
}

impl Integrator<'_> {
    /// Follows one design, and calls `visit` whenever the tile holds the starts of the next spans
    /// that stand for some of the window. It also gets their widths.
    pub fn for_each_tile(
        &mut self,
        design: usize,
        calendar: &Calendar<'_>,
        mut visit: impl FnMut(&mut Self, &[&Span], &Points) -> Result<()>,
    ) -> Result<()> {
        self.load(&[design]);
        let program = self.program;
        let (mut history, mut ages) = (History::<f64>::new(&program.leaves), Ages::new(program));
        let mut gains = ModeGains::new(program, design);
        let mut down = vec![Points::ZERO; gains.modes];
        let (mut later, mut in_lanes) = (&calendar.spans[..], Vec::with_capacity(WIDTH));
        while !later.is_empty() {
            self.watch.check()?;
            let (mut widths, mut rows, mut count) = (Points::ZERO, [0; MOST_FOLLOWED], 0);
            in_lanes.clear();
            gains.make_room();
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
                    (*row, count) = (gains.row_for(span, ages.as_ref()), count + 1);
                    if span.is_measured() {
                        (self.tile.time[lane], widths[lane]) = (span.start.time(), span.width);
                        in_lanes.push(span);
                    }
                }
            });
            gains.finish_rows(self.arch);
            let followed;
            (followed, later) = later.split_at(count);
            let followed = followed.iter().zip(&rows).map(|(span, &row)| (span, gains.row(row)));
            vectorised!(
                self.arch,
                history.pass(calendar, followed.clone(), &mut down, &mut self.tile.hidden)
            );
            if let Some(first) = in_lanes.first() {
                vectorised!(self.arch, self.tile.begin(first.start.time() < program.settled));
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
                    integrator.mend_lane(&mut found, goal, lane, span.width, sums)?;
                }
                sums.add(goal, span, found.of(lane));
            }
            Ok(())
        })?;
        Ok(sums)
    }
}
