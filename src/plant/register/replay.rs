//! A function over its record, with each device tested, replaced and down when its log says.
//!
//! The engine takes any dates, so no formula stands in for a history. The plan goes through the
//! very same steps, so that the two differ by the dates alone.

use super::columns::Row;
use super::dated_certificates::DatedCertificates;
use super::dated_model::DatedModel;
use super::dated_tests::{Clock, Stage};
use super::function::Function;
use super::record::Record;
use crate::parallel::Watch;
use crate::plant::calendar::timetable::Window;
use crate::plant::compile::program::in_series;
use crate::plant::mission::Mission;
use crate::plant::model::tree::Model;
use crate::plant::verdict::assumptions::MOST_TRIED_APART;
use crate::plant::verdict::significance::{NOTABLE_SHARE, PfdAndPfh};
use crate::{Error, Result};

const DAY: f64 = 24.0;
/// The model runs on for this share of its time, so that what happens at the very end is within it.
const MOMENT: f64 = 1e-13;
/// An unavailability that only rounding tells from 1.
const DEFEATED: f64 = 1.0 - 1e-12;

/// Pairs of an hour and the PFD.
pub type Curve = Vec<(f64, f64)>;

#[derive(Debug, Clone)]
pub struct Replayed {
    /// The hour at which the record begins.
    pub from: f64,
    /// The figures at each [`Stage`].
    pub stages: [PfdAndPfh; 4],
    pub pfd_now: f64,
    /// Whether downtime that goes on leaves no protection, and whether logged downtime ever did.
    pub is_defeated: bool,
    pub was_defeated: bool,
    /// Whether the figure would be notably higher if a test of one leg mended no other.
    pub rests_on_cross_checks: bool,
}

pub struct Replay<'a> {
    function: &'a Function,
    records: &'a [Vec<Record>],
    dated: DatedModel<'a>,
    clock: Clock,
    needs_pfh: bool,
    watch: &'a Watch<'a>,
}

impl<'a> Replay<'a> {
    /// The record up to the day that begins at `midnight`, or `None` if there is none by then.
    /// `records` has those of each row's devices, and at least one.
    pub fn new(
        function: &'a Function,
        records: &'a [Vec<Record>],
        midnight: f64,
        watch: &'a Watch<'a>,
    ) -> Result<Option<Self>> {
        if records.len() != function.rows.len() || records.iter().any(Vec::is_empty) {
            return Err(Error::Model("each row needs a record".into()));
        }
        let Some(clock) = clock(&function.rows, records, midnight) else { return Ok(None) };
        let needs_pfh = function.targets.requirements()?.needs_pfh();
        let dated = DatedModel::new(function, records, clock)?;
        Ok(Some(Self { function, records, dated, clock, needs_pfh, watch }))
    }

    /// Unless it is `in_detail`, the middle stages have the plan's figures, and only
    /// `is_defeated` is sure to be known of the rest.
    pub fn figures(&self, in_detail: bool) -> Result<Replayed> {
        let model = self.dated.model(Stage::Downtime)?;
        let mission = self.mission(&model)?;
        let recorded = self.measure(&mission, Stage::Downtime)?;
        let at = |stage| self.measure(&self.mission(&self.dated.model(stage)?)?, stage);
        let downtimes = || self.records.iter().flatten().flat_map(|own| &own.downtimes);
        let punctual = at(Stage::Plan)?;
        let mut stages = [punctual, punctual, punctual, recorded];
        if in_detail {
            stages[1] =
                if self.dated.has_replacements() { at(Stage::Replacements)? } else { punctual };
            stages[2] = if downtimes().next().is_some() { at(Stage::Tests)? } else { recorded };
        }

        let Window { from, until } = self.clock.window;
        let logged =
            downtimes().filter(|own| own.is_logged && own.from <= until && own.until > from);
        let hours = [until].into_iter().chain(logged.map(|own| own.from.max(from)));
        let origin = self.clock.origin;
        let times: Vec<_> = hours.map(|hour| (hour - origin) - (from - origin)).collect();
        let goes_on = downtimes().any(|own| own.from <= until && own.until == f64::INFINITY);
        let failed =
            if in_detail || goes_on { mission.unavailability(&times)? } else { vec![f64::NAN] };
        Ok(Replayed {
            from,
            stages,
            pfd_now: in_series(self.certificates(Stage::Downtime).at(until), failed[0]),
            is_defeated: goes_on && failed[0] >= DEFEATED,
            was_defeated: failed[1..].iter().any(|&own| own >= DEFEATED),
            rests_on_cross_checks: in_detail && self.rests_on_cross_checks(&mission, recorded)?,
        })
    }

    /// The PFD at a `stage`, as [`Mission::curve`] gives it.
    pub fn curve(&self, stage: Stage, points: usize) -> Result<Curve> {
        let (model, certificates) = (self.dated.model(stage)?, self.certificates(stage));
        let Window { from, until } = self.clock.window;
        let point = |(time, failed): (f64, f64)| {
            let hour = (from + time).min(until);
            (hour, in_series(certificates.at(hour), failed))
        };
        Ok(self.mission(&model)?.curve(points)?.into_iter().map(point).collect())
    }

    fn mission<'m>(&'m self, model: &'m Model) -> Result<Mission<'m>> {
        let Clock { origin, window } = self.clock;
        let end = window.until - origin;
        let whole = model.watched_over(Some(end + MOMENT * end.max(1.0)), self.watch.fork())?;
        Ok(whole.since(window.from - origin))
    }

    fn certificates(&self, stage: Stage) -> DatedCertificates<'_> {
        let records =
            self.records.iter().map(|own| if stage >= Stage::Tests { &own[..] } else { &[] });
        DatedCertificates::new(self.function.rows.iter().zip(records), self.clock.window)
    }

    fn measure(&self, mission: &Mission<'_>, stage: Stage) -> Result<PfdAndPfh> {
        let (pfd, pfh) = mission.pfd_and_pfh(self.needs_pfh)?;
        Ok([in_series(self.certificates(stage).mean(), pfd), pfh.unwrap_or(0.0)])
    }

    fn rests_on_cross_checks(&self, mission: &Mission<'_>, recorded: PfdAndPfh) -> Result<bool> {
        let rows = self.function.rows.iter();
        let unstated = rows.filter(|row| row.cross_check.is_none() && row.beta.is_some());
        match unstated.map(Row::n).max().filter(|_| mission.caveats().cross_checks) {
            None => return Ok(false),
            Some(legs) if legs > MOST_TRIED_APART => return Ok(true),
            Some(_) => {}
        }
        let apart = mission.model.with_votes(&|voting| voting.cross_check = false)?;
        match self.mission(&apart).and_then(|own| self.measure(&own, Stage::Downtime)) {
            Ok(other) => Ok((0..2).any(|i| other[i] > recorded[i] * (1.0 + NOTABLE_SHARE))),
            Err(Error::Interrupted) => Err(Error::Interrupted),
            Err(_) => Ok(true),
        }
    }
}

/// The record begins once each device that needs tests has had a full one, or been installed. It
/// ends with the last thing that is logged on its last day.
fn clock(rows: &[Row], records: &[Vec<Record>], midnight: f64) -> Option<Clock> {
    let all = || records.iter().flatten();
    let origin = all().filter_map(|own| own.first_hour).reduce(f64::min)?;
    let tested = rows.iter().zip(records).filter(|(row, _)| row.test_interval.is_some());
    let starts = tested.flat_map(|(_, own)| own).filter_map(|own| own.start);
    let from = starts.fold(origin, f64::max);
    let so_far = all().flat_map(Record::hours).filter(|&hour| hour < midnight + DAY);
    let until = so_far.fold(midnight, f64::max);
    (from <= until).then_some(Clock { origin, window: Window { from, until } })
}

#[cfg(test)]
mod tests {
    use super::super::cell::Architecture;
    use super::super::record::Downtime;
    use super::*;

    const YEAR: f64 = 8760.0;
    /// So low that first-order formulas hold.
    const RATE: f64 = 1e-13;
    /// The PFD of one device with that rate and yearly tests.
    const UNIT: f64 = RATE * YEAR / 2.0;

    fn row(m: usize, n: usize) -> Row {
        let architecture = Some(Architecture { m, n, has_switch_over: false });
        Row { architecture, lambda_du: Some(RATE), test_interval: Some(YEAR), ..Row::default() }
    }

    fn tested(years: &[f64]) -> Record {
        let full_tests: Vec<_> = years.iter().map(|year| year * YEAR).collect();
        let start = full_tests.first().copied();
        Record { first_hour: start, start, full_tests, ..Record::default() }
    }

    fn replayed(row: Row, records: Vec<Record>, year: f64) -> Option<Replayed> {
        let (function, records) = (Function { rows: vec![row], ..Function::default() }, [records]);
        let watch = Watch::new(None);
        let replay = Replay::new(&function, &records, year * YEAR, &watch).unwrap();
        replay.map(|own| own.figures(true).unwrap())
    }

    fn assert_stages(found: &Replayed, expected: [f64; 4]) {
        for ([pfd, _], expected) in found.stages.into_iter().zip(expected) {
            assert!((pfd / expected - 1.0).abs() < 1e-6, "{found:?}");
        }
    }

    #[test]
    fn a_gap_weighs_by_the_order_of_its_vote() {
        let found = replayed(row(1, 2), vec![tested(&[5.0, 6.0, 9.0]); 2], 9.0).unwrap();
        let punctual = 4.0 / 3.0 * UNIT * UNIT;
        assert_stages(&found, [1.0, 1.0, 7.0, 7.0].map(|times| times * punctual));
        assert_eq!((found.from, found.pfd_now), (5.0 * YEAR, 0.0));
    }

    #[test]
    fn the_record_begins_with_its_last_device() {
        let records = vec![tested(&[0.0, 1.0, 2.0]), tested(&[2.0])];
        assert_stages(&replayed(row(2, 2), records.clone(), 3.0).unwrap(), [2.0 * UNIT; 4]);
        assert!(replayed(row(2, 2), records, 1.0).is_none());
    }

    #[test]
    fn a_replacement_that_was_left_out_is_age() {
        let worn = Row { test_coverage: Some(0.0), lifetime: Some(2.0 * YEAR), ..row(1, 1) };
        let found = replayed(worn, vec![tested(&[0.0, 1.0, 2.0, 3.0])], 4.0).unwrap();
        assert_stages(&found, [2.0, 4.0, 4.0, 4.0].map(|years| years * UNIT));
    }

    #[test]
    fn downtime_that_goes_on_defeats_a_function_without_redundancy() {
        let downtimes = vec![Downtime { from: 0.75 * YEAR, until: f64::INFINITY, is_logged: true }];
        let records = vec![Record { downtimes, ..tested(&[0.0]) }, tested(&[0.0])];
        let [alone, backed_up] = [2, 1].map(|m| replayed(row(m, 2), records.clone(), 1.0).unwrap());
        assert_stages(&alone, [2.0 * UNIT, 2.0 * UNIT, 2.0 * UNIT, 0.25]);
        assert!(alone.is_defeated && alone.was_defeated);
        assert!(!backed_up.is_defeated && !backed_up.was_defeated);
        assert!((backed_up.pfd_now / (2.0 * UNIT) - 1.0).abs() < 1e-6);
    }

    #[test]
    fn a_certificate_has_the_figure_of_each_interval() {
        let certificate = Row { lambda_du: None, fixed_pfd: Some(UNIT), ..row(1, 2) };
        let found = replayed(certificate, vec![tested(&[0.0, 0.5, 1.0, 4.0])], 4.0).unwrap();
        assert_stages(&found, [1.0, 1.0, 7.0, 7.0].map(|times| times * UNIT));
        assert_eq!(found.pfd_now, UNIT);
    }
}
