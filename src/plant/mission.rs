//! One design over its mission.
//!
//! Tests, bypasses and repairs cut the mission into spans. On each, every channel's unavailability
//! is smooth and rises, and so does that of any vote or series of them. So the peak is at the end
//! of a span, and a span crosses each SIL limit at most once.

use super::calendar::spans::Span;
use super::calendar::timetable::{Change, Moment, with_rounding};
use super::chance::Chance;
use super::compile::cohort::Cohort;
use super::compile::pairing::Pairings;
use super::compile::program::Program;
use super::integrate::integration;
use super::integrate::integrator::{Integrand, Integrator};
use super::integrate::measure::{self, Measure};
use super::integrate::points::{Points, WIDTH};
use super::model::channel::Timing;
use super::model::tree::Model;
use super::pairing_search;
use crate::error::number;
use crate::parallel::{self, Watch};
use crate::{Control, Error, Result, SIL_LIMITS, check, sil};

/// The headline figures of a mission.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Figures {
    /// The mean unavailability.
    pub pfd_avg: f64,
    /// The highest unavailability.
    pub pfd_max: f64,
}

/// What a mission's figures rest on, beyond the model as it is written.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
#[non_exhaustive]
pub struct Caveats {
    /// Members with a common cause are tested apart, and a test of one is taken to mend all.
    pub cross_checks: bool,
    /// The greatest share of a periodic test's bypass or repair time that the mission leaves out.
    pub downtime_left_out: f64,
    /// The tests of a long run never come together again, so it is a long stretch and no period.
    pub no_period: bool,
    /// The most that the bypasses which are left out could add to the PFD.
    pub(crate) bypass_left_out: f64,
    /// The same for the repairs, as a share of the PFD.
    pub(crate) repair_left_out: f64,
}

impl Caveats {
    /// Those of a program's `design`, for a mission that has an end, or else for the long run.
    pub(crate) fn of(program: &Program, design: usize, has_end: bool) -> Self {
        let (length, timetable) = (program.window(design).length(), program.timetable.of(design));
        let mut bypasses = Vec::new();
        let mut caveats = Self {
            cross_checks: program.cross_checks,
            no_period: !program.is_exact,
            ..Self::default()
        };
        for stream in timetable.streams.iter().filter(|_| has_end) {
            let ends_repair = stream.ends_repairs();
            let ends_bypass =
                stream.effects.iter().any(|own| matches!(own.change, Change::Bypass(-1)));
            let (true, Timing::Periodic { every, .. }) =
                (ends_repair || ends_bypass, &stream.timing)
            else {
                continue;
            };
            let inside = stream.timing.until(length).map(|t| (length - t).min(stream.delay));
            let share = (1.0 - inside.sum::<f64>() / (length / every * stream.delay)).max(0.0);
            caveats.downtime_left_out = caveats.downtime_left_out.max(share);
            let of_mission = share * stream.delay / every;
            // Streams that differ in other designs may be one in this.
            if ends_bypass && !bypasses.contains(&(&stream.timing, stream.delay)) {
                bypasses.push((&stream.timing, stream.delay));
                caveats.bypass_left_out += of_mission;
            }
            if ends_repair {
                // An unavailability that rises as the kth power of time ends at k + 1 times its mean.
                let of_pfd = (program.order + 1) as f64 * of_mission;
                caveats.repair_left_out = caveats.repair_left_out.max(of_pfd);
            }
        }
        caveats
    }
}

/// A model from new until the end of its mission, or over one period of its long run.
/// See [`Model::mission`] and [`Model::long_run`].
pub struct Mission<'a> {
    pub(crate) model: &'a Model,
    /// `None` for the long run.
    pub(crate) length: Option<f64>,
    pub(crate) pairings: Pairings,
    program: Program,
    pub(crate) watch: Watch<'a>,
}

/// The [`Figures`] of many models and missions, on all threads, each with its own outcome.
///
/// # Errors
///
/// Only an interruption or a bad environment variable fails the whole.
pub fn assess_all(cases: &[(Model, f64)], control: Control<'_>) -> Result<Vec<Result<Figures>>> {
    let cases: Vec<_> =
        cases.iter().map(|(model, length)| (model.clone(), Some(*length))).collect();
    assess_all_over(&cases, control)
}

/// As [`assess_all`], where a mission of `None` is the long run.
///
/// # Errors
///
/// As [`assess_all`].
pub fn assess_all_over(
    cases: &[(Model, Option<f64>)],
    control: Control<'_>,
) -> Result<Vec<Result<Figures>>> {
    parallel::map(cases, control, |(model, length), watch| {
        model.watched_over(*length, watch.fork())?.figures()
    })
}

impl Model {
    /// Whether each of its certificates gives a PFH.
    pub(crate) fn has_known_pfh(&self) -> bool {
        self.certificates().all(|certificate| certificate.pfh.is_some())
    }

    /// The sum of the PFHs that its certificates give.
    pub(crate) fn certified_pfh(&self) -> f64 {
        let given = self.certificates().filter_map(|certificate| certificate.pfh.as_ref());
        given.fold(0.0, |sum, pfh| sum + pfh.get())
    }

    /// Prepares the model for a mission from time 0 to `length`.
    ///
    /// # Errors
    ///
    /// The length is not positive, the mission is past [`MAX_INSTANTS`](super::MAX_INSTANTS) or
    /// would take hours, the shared devices are too entangled, or the parts of a vote's legs can
    /// pair in more than [`MAX_PAIRINGS`](super::MAX_PAIRINGS) ways.
    pub fn mission(&self, length: f64) -> Result<Mission<'_>> {
        self.over(Some(length))
    }

    /// Prepares the model for the long run, in which the start is forgotten.
    ///
    /// # Errors
    ///
    /// As [`mission`](Self::mission), or some failures are never revealed, or a channel ages and is
    /// never renewed.
    pub fn long_run(&self) -> Result<Mission<'_>> {
        self.over(None)
    }

    /// Prepares the model for a mission of this `length` or, without one, for the long run.
    ///
    /// # Errors
    ///
    /// As [`mission`](Self::mission) and [`long_run`](Self::long_run).
    pub fn over(&self, length: Option<f64>) -> Result<Mission<'_>> {
        self.watched_over(length, Watch::new(None))
    }

    pub(crate) fn watched_over<'a>(
        &'a self,
        length: Option<f64>,
        watch: Watch<'a>,
    ) -> Result<Mission<'a>> {
        let length = length.map(|length| check::positive("mission", length)).transpose()?;
        let (program, pairings) = compile(self, length, Measure::Average, &watch)?;
        Ok(Mission { model: self, length, program, pairings, watch })
    }
}

fn compile(
    model: &Model,
    length: Option<f64>,
    what: Measure,
    watch: &Watch<'_>,
) -> Result<(Program, Pairings)> {
    pairing_search::compile(model, length.map(Into::into).as_ref(), what, &Cohort::default(), watch)
}

impl<'a> Mission<'a> {
    /// Lets `interrupt` stop the calculations, as [`Control::interrupt`] does.
    pub fn with_interrupt(self, interrupt: Option<&'a dyn Fn() -> bool>) -> Self {
        Self { watch: Watch::new(interrupt), ..self }
    }

    /// Leaves the time before `start` out of its figures, so that it only sets their state.
    pub(crate) fn since(mut self, start: f64) -> Self {
        debug_assert!((0.0..self.program.window(0).until).contains(&start));
        self.program.windows[0].from = start;
        self
    }

    /// The time that is averaged over: the mission, or one period of the long run.
    pub fn length(&self) -> f64 {
        self.program.window(0).length()
    }

    /// The average and the peak, the former to a relative error under 1e-9.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted, or did not converge.
    pub fn figures(&self) -> Result<Figures> {
        let sums = integration::average_and_peak(&self.program, &self.watch)?;
        Ok(Figures { pfd_avg: self.whole(sums.average), pfd_max: self.whole(sums.peak) })
    }

    /// Dangerous failures for each unit of time in which the function works, or `None` if a
    /// certificate gives none.
    ///
    /// # Formula
    ///
    /// The mean of `Σ Iᵢ hᵢ (1 - qᵢ)` over independent modes, each with its Birnbaum importance,
    /// hazard rate and unavailability, over the mean availability. The certificates' figures are
    /// added after.
    ///
    /// # Errors
    ///
    /// As [`figures`](Self::figures).
    pub fn pfh(&self) -> Result<Option<f64>> {
        let known = self.program.certified_pfh.is_some();
        known.then(|| self.least_pfh()).transpose()
    }

    /// The PFH, to which a certificate that gives none adds nothing.
    pub(crate) fn least_pfh(&self) -> Result<f64> {
        let paired_anew =
            (!self.pairings.is_empty()).then(|| self.compiled_for(Measure::Frequency));
        let paired_anew = paired_anew.transpose()?;
        let program = paired_anew.as_ref().map_or(&self.program, |compiled| &compiled.0);
        let mut own = 0.0;
        measure::pfh(program, &[0], &self.watch, |_, pfh| own = pfh)?;
        Ok(own + self.model.certified_pfh())
    }

    /// The average PFD and, if it is wanted, the [`least_pfh`](Self::least_pfh).
    pub(crate) fn pfd_and_pfh(&self, wants_pfh: bool) -> Result<(f64, Option<f64>)> {
        if !(wants_pfh && self.pairings.is_empty()) {
            return Ok((self.pfd_avg()?, wants_pfh.then(|| self.least_pfh()).transpose()?));
        }
        let mut figures = (0.0, None);
        measure::pfd_and_pfh(&self.program, &[0], &self.watch, |_, pfd, pfh| {
            figures = (pfd, Some(pfh + self.model.certified_pfh()));
        })?;
        Ok(figures)
    }

    pub(crate) fn compiled_for(&self, what: Measure) -> Result<(Program, Pairings)> {
        let (mut program, pairings) = compile(self.model, self.length, what, &self.watch)?;
        if self.length.is_some() && what != Measure::TripRate {
            program.windows[0] = self.program.window(0);
        }
        Ok((program, pairings))
    }

    /// The steady frequency of spurious trips. Certificates add nothing to it.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted.
    pub fn trip_rate(&self) -> Result<f64> {
        let (program, _) = self.compiled_for(Measure::TripRate)?;
        self.one(&program, Measure::TripRate)
    }

    /// The average PFD without the peak, which is quicker.
    pub(crate) fn pfd_avg(&self) -> Result<f64> {
        self.one(&self.program, Measure::Average)
    }

    fn one(&self, program: &Program, what: Measure) -> Result<f64> {
        let mut result = 0.0;
        measure::measure(program, &[0], what, &self.watch, |_, value| result = value)?;
        Ok(result)
    }

    /// What the figures rest on.
    pub fn caveats(&self) -> Caveats {
        Caveats::of(&self.program, 0, self.length.is_some())
    }

    /// The share of the mission that the unavailability spends in the band of SIL 0 to 4.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted.
    pub fn time_in_sil(&self) -> Result<[f64; 5]> {
        let mut shares = [0.0; 5];
        self.integrator()?.for_each_tile(
            0,
            &self.program.whole_calendar(),
            |integrator, spans, widths| {
                let [first, last] =
                    [&Points::ZERO, widths].map(|t| integrator.evaluator.at(&integrator.tile, t));
                for (lane, span) in spans.iter().enumerate().filter(|(_, span)| span.weight > 0.0) {
                    let [best, worst] = [first[lane], last[lane]]
                        .map(|end| usize::from(sil::band(self.whole(end))));
                    let mut entered = 0.0;
                    for band in (worst + 1..=best).rev() {
                        self.watch.check()?;
                        let is_under = |failed| self.whole(failed) < SIL_LIMITS[band - 1];
                        let left = crossing(
                            integrator.within(lane, span.width, Integrand::Unavailability),
                            is_under,
                            entered,
                        );
                        shares[band] += (left - entered) * span.weight;
                        entered = left;
                    }
                    shares[worst] += (1.0 - entered) * span.weight;
                }
                Ok(())
            },
        )?;
        Ok(shares)
    }

    /// The unavailability at each of `times`. At a test's instant it is the value after the test.
    /// A mission leaves out a bypass that would begin at its very end, and the value there is then
    /// the one just before. A long run repeats without end.
    ///
    /// # Errors
    ///
    /// A time lies outside the mission, or the calculation was interrupted.
    pub fn unavailability(&self, times: &[f64]) -> Result<Vec<f64>> {
        let mut asked = Vec::with_capacity(times.len());
        for (i, &t) in times.iter().enumerate() {
            self.check_time(t).map_err(|error| error.at(&[i]))?;
            let t = if self.length.is_none() { t % self.length() } else { t };
            asked.push((self.program.window(0).from + t, i));
        }
        asked.sort_by(|a, b| a.0.total_cmp(&b.0));
        let (mut out, mut asked) = (vec![0.0; times.len()], &asked[..]);
        let mut calendar = self.program.whole_calendar();
        if self.length.is_some() && calendar.ends_with_bypass() {
            calendar.spans.pop();
        }
        let (mut later, mut picked) = (calendar.measured(), None);
        self.integrator()?.for_each_tile(0, &calendar, |integrator, spans, _| {
            later = &later[spans.len()..];
            let end = later.first().map_or(f64::INFINITY, |span| span.start.time());
            let now;
            (now, asked) = asked.split_at(asked.partition_point(|&(t, _)| with_rounding(t) < end));
            for some in now.chunks(WIDTH) {
                self.watch.check()?;
                let (tile, mut offsets) =
                    (picked.get_or_insert_with(|| integrator.tile.clone()), Points::ZERO);
                for (lane, &(t, _)) in some.iter().enumerate() {
                    let from =
                        spans[1..].partition_point(|span| span.start.time() <= with_rounding(t));
                    tile.copy(lane..lane + 1, &mut integrator.tile, from);
                    offsets[lane] = Moment::at(t).since(spans[from].start);
                }
                for (&(_, i), failed) in some.iter().zip(integrator.evaluator.at(tile, &offsets).0)
                {
                    out[i] = self.whole(failed);
                }
            }
            Ok(())
        })?;
        Ok(out)
    }

    pub(crate) fn check_time(&self, t: f64) -> Result<()> {
        if self.length.is_none() {
            return check::non_negative("t", t).map(drop);
        }
        if (0.0..=with_rounding(self.length())).contains(&t) {
            return Ok(());
        }
        Err(Error::value("t", t, format!("from 0 to the mission, {}", number(self.length()))))
    }

    /// Pairs of time and unavailability for drawing: both sides of every jump, and about `points`
    /// more spread over the mission.
    ///
    /// # Errors
    ///
    /// The calculation was interrupted.
    pub fn curve(&self, points: usize) -> Result<Vec<(f64, f64)>> {
        let (mut curve, calendar) = (Vec::new(), self.program.whole_calendar());
        let time = |span: &Span| (span.start.time() - self.program.window(0).from).max(0.0);
        let mut ends = calendar.measured()[1..].iter().map(time);
        self.integrator()?.for_each_tile(0, &calendar, |integrator, spans, _| {
            for ((lane, span), end) in spans.iter().enumerate().zip(&mut ends) {
                if span.weight == 0.0 {
                    continue;
                }
                let (start, steps) = (time(span), (points as f64 * span.weight).ceil().max(1.0));
                let mut within = integrator.within(lane, span.width, Integrand::Unavailability);
                for first in (0..=steps as usize).step_by(WIDTH) {
                    self.watch.check()?;
                    let shares = Points::from_fn(|i| ((first + i) as f64 / steps).min(1.0));
                    let point = |(share, failed): (f64, f64)| {
                        let t = if share < 1.0 { start + share * (end - start) } else { end };
                        (t.min(end), self.whole(failed))
                    };
                    let pairs = shares.0.into_iter().zip(within(&shares).0);
                    curve.extend(pairs.map(point).take(steps as usize + 1 - first));
                }
            }
            Ok(())
        })?;
        Ok(curve)
    }

    fn whole(&self, failed: f64) -> f64 {
        self.program.with_certificates(failed, 0)
    }

    fn integrator(&self) -> Result<Integrator<'_>> {
        Integrator::new(&self.program, &self.watch)
    }
}

/// Where, from `low` to 1, a rising function stops being under its limit.
fn crossing(
    mut function: impl FnMut(&Points) -> Points,
    is_under: impl Fn(f64) -> bool,
    mut low: f64,
) -> f64 {
    let mut high = 1.0;
    // Each round narrows the range 41 times.
    for _ in 0..10 {
        let shares = Points::from_fn(|i| low + (high - low) * (i + 1) as f64 / (WIDTH + 1) as f64);
        let under = function(&shares).0.iter().take_while(|&&value| is_under(value)).count();
        high = shares.0.get(under).copied().unwrap_or(high);
        low = if under > 0 { shares[under - 1] } else { low };
    }
    high
}
