//! A model over its mission.
//!
//! Tests, bypasses and repairs cut the mission into segments. On each, every channel's
//! unavailability is smooth and rises, and so does that of any vote or series of them. So the peak
//! is at the end of a segment, and a segment crosses each SIL limit at most once.

use super::evaluator::{Evaluator, Points, Starts, WIDTH};
use super::history::{History, Moment, blurred};
use super::model::Model;
use super::program::Program;
use crate::error::number;
use crate::parallel::{self, Watch};
use crate::quadrature::{self, FINE_NODES, NEGLIGIBLE};
use crate::{Control, Error, Result, SIL_LIMITS, check, sil, simd};

/// The most test instants in a mission, over all channels that are not copies of one another.
pub const MAX_INSTANTS: usize = 2_000_000;
/// The most instants times operations for one instant: some minutes of work.
const MAX_WORK: f64 = 2e10;
/// Applied to a pessimistic error estimate; the true error is far smaller.
const TOLERANCE: f64 = 1e-11;

/// The headline figures of a mission.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The mean unavailability.
    pub pfd_avg: f64,
    /// The highest unavailability.
    pub pfd_max: f64,
}

/// A model from new until the end of its mission. See [`Model::mission`].
pub struct Mission<'a> {
    program: Program<'a>,
    length: f64,
    watch: Watch<'a>,
}

/// The [`Figures`] of many models and missions, on all threads, each with its own outcome.
///
/// # Errors
///
/// Only an interruption or a bad environment variable fails the whole.
pub fn assess_all(cases: &[(Model, f64)], control: Control<'_>) -> Result<Vec<Result<Figures>>> {
    let mut outcomes = vec![Ok(Figures::default()); cases.len()];
    parallel::fill(&mut outcomes, (cases.len() / 256).clamp(1, 64), control, || {
        |start: usize, piece: &mut [Result<Figures>], watch: &Watch<'_>| {
            for ((model, length), outcome) in cases[start..].iter().zip(piece) {
                *outcome = model.mission(*length).and_then(|mission| mission.figures_under(watch));
            }
            watch.check()
        }
    })?;
    Ok(outcomes)
}

impl Model {
    /// Prepares the model for a mission from time 0 to `length`.
    ///
    /// # Errors
    ///
    /// The length is not positive, or the mission is past [`MAX_INSTANTS`] or would take hours.
    pub fn mission(&self, length: f64) -> Result<Mission<'_>> {
        check::positive("mission", length)?;
        let program = Program::new(self);
        let tests = || program.leaves.iter().flat_map(|leaf| &leaf.channel.tests);
        let instants: f64 = tests().map(|test| test.count_until(blurred(length))).sum();
        if instants > MAX_INSTANTS as f64 {
            return Err(Error::Model(format!(
                "the mission holds {} test instants; the most is {MAX_INSTANTS}",
                number(instants)
            )));
        }
        if instants * program.cost() as f64 > MAX_WORK {
            // Channels that are tested together share their segments.
            let mut times: Vec<u64> = tests()
                .flat_map(|test| {
                    (0..test.count_until(length) as usize).map(|i| test.instant(i).to_bits())
                })
                .collect();
            times.sort_unstable();
            times.dedup();
            if times.len() as f64 * program.cost() as f64 > MAX_WORK {
                return Err(Error::Model(format!(
                    "the model is too large: {} test instants times {} operations is over \
                     {MAX_WORK:e}",
                    times.len(),
                    program.cost()
                )));
            }
        }
        Ok(Mission { program, length, watch: Watch::new(None) })
    }
}

/// Up to `WIDTH` consecutive segments, one in each lane.
struct Segments<'a> {
    starts: Starts,
    widths: Points,
    ends: Points,
    count: usize,
    evaluator: Evaluator<'a>,
    one: Starts,
}

impl Segments<'_> {
    /// The unavailability at the same share of every segment.
    fn across(&mut self, share: f64) -> Points {
        self.evaluator.unavailability(&self.starts, &self.widths.map(|width| width * share))
    }

    /// The unavailability within one segment, as a function of shares of it.
    fn within(&mut self, lane: usize) -> impl FnMut(&Points) -> Points {
        self.one.repeat(&self.starts, lane);
        move |shares| {
            self.evaluator.unavailability(&self.one, &shares.map(|share| share * self.widths[lane]))
        }
    }
}

impl<'a> Mission<'a> {
    /// Lets `interrupt` stop the calculations, as [`Control::interrupt`] does.
    pub fn with_interrupt(self, interrupt: Option<&'a dyn Fn() -> bool>) -> Self {
        Self { watch: Watch::new(interrupt), ..self }
    }

    /// The average and the peak, the former to a relative error under 1e-9.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted, or did not converge.
    pub fn figures(&self) -> Result<Figures> {
        self.figures_under(&self.watch)
    }

    fn figures_under(&self, watch: &Watch<'_>) -> Result<Figures> {
        let Some(cycle) = self.program.cycle().filter(|&cycle| cycle < self.length) else {
            return self.figures_until(self.length, watch);
        };
        let mut figures = self.figures_until(cycle, watch)?;
        let rest = self.length % cycle;
        if rest > 0.0 {
            let last = self.figures_until(rest, watch)?.pfd_avg;
            figures.pfd_avg += (last - figures.pfd_avg) * (rest / self.length);
        }
        Ok(figures)
    }

    fn figures_until(&self, end: f64, watch: &Watch<'_>) -> Result<Figures> {
        let rule = quadrature::coarse();
        let (mut pfd_avg, mut pfd_max) = (0.0, 0.0f64);
        self.for_each_segments(end, watch, |segments| {
            let (mut means, mut errors, mut values) = ([0.0; WIDTH], [0.0; WIDTH], [0.0; WIDTH]);
            for node in 0..rule.nodes.len() {
                values = segments.across(rule.nodes[node]);
                for i in 0..WIDTH {
                    means[i] += rule.weights[node] * values[i];
                    errors[i] += rule.error_weights[node] * values[i];
                }
            }
            let mut sum = 0.0;
            for lane in 0..segments.count {
                // What is summed so far is a floor for the result, so lesser segments need fewer
                // digits.
                let scale = means[lane].max(pfd_avg + sum);
                if errors[lane].abs() > TOLERANCE * scale + NEGLIGIBLE {
                    let mut within = segments.within(lane);
                    let integrand = |nodes: &[f64; FINE_NODES]| {
                        watch.check()?;
                        let values = within(&std::array::from_fn(|i| nodes[i.min(FINE_NODES - 1)]));
                        Ok(std::array::from_fn(|i| values[i]))
                    };
                    means[lane] = quadrature::refined_mean(integrand, TOLERANCE, pfd_avg + sum)?;
                }
                sum += means[lane] * (segments.widths[lane] / end);
                pfd_max = pfd_max.max(values[lane]);
            }
            pfd_avg += sum;
            Ok(())
        })?;
        Ok(Figures { pfd_avg: if pfd_avg > pfd_max { pfd_max } else { pfd_avg }, pfd_max })
    }

    /// The share of the mission that the unavailability spends in the band of SIL 0 to 4.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted.
    pub fn time_in_sil(&self) -> Result<[f64; 5]> {
        let mut shares = [0.0; 5];
        self.for_each_segments(self.length, &self.watch, |segments| {
            let (first, last) = (segments.across(0.0), segments.across(1.0));
            for lane in 0..segments.count {
                let weight = segments.widths[lane] / self.length;
                let (best, worst) =
                    (usize::from(sil::band(first[lane])), usize::from(sil::band(last[lane])));
                let mut entered = 0.0;
                for band in (worst + 1..=best).rev() {
                    self.watch.check()?;
                    let left = crossing(segments.within(lane), SIL_LIMITS[band - 1], entered);
                    shares[band] += (left - entered) * weight;
                    entered = left;
                }
                shares[worst] += (1.0 - entered) * weight;
            }
            Ok(())
        })?;
        Ok(shares)
    }

    /// The unavailability at each of `times`. At a test's instant it is the value after the test.
    ///
    /// # Errors
    ///
    /// A time lies outside the mission, or the calculation was interrupted.
    pub fn unavailability(&self, times: &[f64]) -> Result<Vec<f64>> {
        for (i, &t) in times.iter().enumerate() {
            self.check_time(t).map_err(|error| error.at(&[i]))?;
        }
        let mut order: Vec<usize> = (0..times.len()).collect();
        order.sort_by(|&a, &b| times[a].total_cmp(&times[b]));
        let mut histories = self.histories(self.length);
        let mut starts = Starts::new(histories.len());
        let mut evaluator = Evaluator::new(&self.program, simd::arch()?);
        let mut out = vec![0.0; times.len()];
        for positions in order.chunks(WIDTH) {
            self.watch.check()?;
            for (lane, &i) in positions.iter().enumerate() {
                starts.record(lane, Moment::at(times[i]), &mut histories, Moment::at(self.length));
            }
            for (&i, value) in
                positions.iter().zip(evaluator.unavailability(&starts, &[0.0; WIDTH]))
            {
                out[i] = value;
            }
        }
        Ok(out)
    }

    pub(crate) fn check_time(&self, t: f64) -> Result<()> {
        if (0.0..=blurred(self.length)).contains(&t) {
            return Ok(());
        }
        Err(Error::value("t", t, format!("from 0 to the mission, {}", number(self.length))))
    }

    /// Pairs of time and unavailability for drawing: both sides of every jump, and about `points`
    /// more spread over the mission.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted.
    pub fn curve(&self, points: usize) -> Result<Vec<(f64, f64)>> {
        let mut curve = Vec::new();
        self.for_each_segments(self.length, &self.watch, |segments| {
            for lane in 0..segments.count {
                let (start, end) = (segments.starts.time[lane], segments.ends[lane]);
                let steps =
                    (points as f64 * segments.widths[lane] / self.length).ceil().max(1.0) as usize;
                let mut within = segments.within(lane);
                for first in (0..=steps).step_by(WIDTH) {
                    self.watch.check()?;
                    let shares =
                        std::array::from_fn(|i| ((first + i) as f64 / steps as f64).min(1.0));
                    let time = |share: f64| {
                        if share < 1.0 { (start + share * (end - start)).min(end) } else { end }
                    };
                    curve.extend(
                        shares.map(time).into_iter().zip(within(&shares)).take(steps + 1 - first),
                    );
                }
            }
            Ok(())
        })?;
        Ok(curve)
    }

    fn histories(&self, until: f64) -> Vec<History<'_>> {
        self.program.leaves.iter().map(|&leaf| History::new(leaf, until)).collect()
    }

    fn for_each_segments(
        &self,
        until: f64,
        watch: &Watch<'_>,
        mut visit: impl FnMut(&mut Segments<'_>) -> Result<()>,
    ) -> Result<()> {
        let mut histories = self.histories(until);
        let mut segments = Segments {
            starts: Starts::new(histories.len()),
            widths: [0.0; WIDTH],
            ends: [0.0; WIDTH],
            count: 0,
            evaluator: Evaluator::new(&self.program, simd::arch()?),
            one: Starts::new(histories.len()),
        };
        let (mut now, end) = (Moment::default(), Moment::at(until));
        let is_over = |now: Moment| blurred(now.time()) >= until;
        while !is_over(now) {
            watch.check()?;
            segments.count = 0;
            while segments.count < WIDTH && !is_over(now) {
                let next = segments.starts.record(segments.count, now, &mut histories, end);
                (segments.widths[segments.count], segments.ends[segments.count]) =
                    (next.since(now), next.time());
                segments.count += 1;
                now = next;
            }
            visit(&mut segments)?;
        }
        Ok(())
    }
}

/// Where, from `low` to 1, a rising function reaches `limit`.
fn crossing(mut function: impl FnMut(&Points) -> Points, limit: f64, mut low: f64) -> f64 {
    let mut high = 1.0;
    // Each round narrows the range 41 times.
    for _ in 0..10 {
        let shares =
            std::array::from_fn(|i| low + (high - low) * (i + 1) as f64 / (WIDTH + 1) as f64);
        let under = function(&shares).iter().take_while(|&&value| value < limit).count();
        high = shares.get(under).copied().unwrap_or(high);
        low = if under > 0 { shares[under - 1] } else { low };
    }
    high
}
