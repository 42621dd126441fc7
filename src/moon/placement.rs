//! What an optimizer of test instants needs beyond the gradient: a global start, and curvature.

use super::exact::Exact;
use super::schedule::TestInterval;
use super::{Curve, Policy};
use crate::Result;
use crate::parallel::Watch;

impl Policy<'_> {
    /// Chooses `out.len() - 1` of the ascending `candidates` as partial tests, at least `gap` from
    /// each other and from the full tests, for the least average PFD. The full test comes last in
    /// `out`. All are NaN if there is no such choice.
    ///
    /// This is dynamic programming over the tests in turn. The cost of a span from `s` to `t` has
    /// the mixed derivative `-Eλ U' <= 0`, so a later test never prefers an earlier predecessor,
    /// and each round takes `g log g` spans for `g` candidates instead of `g²`.
    pub(crate) fn best_among(
        &self,
        candidates: &[f64],
        gap: f64,
        out: &mut [f64],
        watch: &Watch<'_>,
    ) -> Result<()> {
        let interval = self.schedule.interval();
        let points = [&[0.0], candidates, &[interval]].concat();
        let last = points.len() - 1;
        let curve = Exact::new(self.architecture, self.beta);
        let mut downtime = vec![f64::INFINITY; points.len()];
        downtime[0] = 0.0;
        let mut rounds = Vec::with_capacity(out.len());
        for test in 1..=out.len() {
            let ends = if test == out.len() { last..last + 1 } else { 1..last };
            let mut round = Round {
                policy: self,
                curve: &curve,
                points: &points,
                gap,
                before: downtime,
                after: vec![f64::INFINITY; points.len()],
                predecessors: vec![0; points.len()],
                spans: 0,
                watch,
            };
            round.solve(ends, 0, last - 1)?;
            downtime = round.after;
            rounds.push(round.predecessors);
        }
        let mut point = last;
        for (instant, predecessors) in out.iter_mut().zip(&rounds).rev() {
            *instant = if downtime[last].is_finite() { points[point] } else { f64::NAN };
            point = predecessors[point] as usize;
        }
        Ok(())
    }

    /// For each partial test, the second derivative of the average PFD by its instant, and the
    /// mixed one with the next test. No other is different from 0.
    pub(crate) fn fill_curvature(&self, out: &mut [f64]) {
        let curve = Exact::new(self.architecture, self.beta);
        let scale = self.rate / self.schedule.interval();
        let (coverage, hidden) = (self.coverage, 1.0 - self.coverage);
        let mut before = curve.density(self.exposures(self.schedule.span(0)).1);
        for (i, pair) in out.chunks_exact_mut(2).enumerate() {
            let (start, width) = self.exposures(self.schedule.span(i + 1));
            let (after, next) = (curve.density(start), curve.density(start + width));
            pair[0] = scale * (before - hidden * hidden * after + coverage * coverage * next);
            pair[1] = -scale * coverage * next;
            before = next;
        }
    }
}

/// The placing of one more test, given the least downtime up to each place for the one before.
struct Round<'a> {
    policy: &'a Policy<'a>,
    curve: &'a dyn Curve,
    points: &'a [f64],
    gap: f64,
    before: Vec<f64>,
    after: Vec<f64>,
    predecessors: Vec<u32>,
    spans: usize,
    watch: &'a Watch<'a>,
}

impl Round<'_> {
    fn solve(
        &mut self,
        ends: std::ops::Range<usize>,
        earliest: usize,
        latest: usize,
    ) -> Result<()> {
        if ends.is_empty() {
            return Ok(());
        }
        let end = ends.start + ends.len() / 2;
        let mut best = earliest;
        for start in earliest..=latest.min(end) {
            let length = self.points[end] - self.points[start];
            if length < self.gap {
                break;
            }
            if self.before[start].is_infinite() {
                continue;
            }
            self.spans += 1;
            if self.spans.is_multiple_of(256) {
                self.watch.check()?;
            }
            let span = TestInterval { start: self.points[start], length };
            let downtime = self.before[start] + length * self.policy.span_mean(self.curve, span)?;
            if downtime < self.after[end] {
                (self.after[end], best) = (downtime, start);
            }
        }
        self.predecessors[end] = best as u32;
        self.solve(ends.start..end, earliest, best)?;
        self.solve(end + 1..ends.end, best, latest)
    }
}
