//! One device's tests over its record, as they were planned or as they were done.

use std::collections::BTreeMap;

use super::columns::Row;
use super::record::Record;
use crate::plant::calendar::timetable::Window;
use crate::plant::model::channel::{MAX_CHANNEL_TESTS, ProofTest, Timing};
use crate::plant::model::device::Test;

/// How much is taken from the log. Each stage has all that the one before it has.
#[derive(Debug, Clone, Copy, PartialEq, PartialOrd)]
pub enum Stage {
    Plan,
    Replacements,
    Tests,
    Downtime,
}

/// Where a vote's plan stands on the log's clock.
#[derive(Debug, Clone, Copy)]
pub struct Beginning {
    /// The vote's first record, at which a device is taken as new unless its own says when.
    first_hour: f64,
    /// A first full test or installation, and how far into the plan's cycle that is.
    start: f64,
    phase: f64,
}

impl Beginning {
    /// The plan goes by the device with the longest interval, since the others' tests fit between
    /// its own, and among those by the first. A vote without records begins at `otherwise`.
    pub fn new<'a>(devices: impl Iterator<Item = (&'a Row, &'a Record)>, otherwise: f64) -> Self {
        let (mut first_hour, mut leading) = (otherwise, None);
        for (row, record) in devices {
            first_hour = record.first_hour.map_or(first_hour, |own| own.min(first_hour));
            let Some((start, every)) = record.start.zip(row.test_interval) else { continue };
            let first_test = row.first_test.filter(|_| !record.starts_new());
            let own = (-every, start, first_test.map_or(0.0, |first| first % every));
            leading = leading.filter(|other| *other <= own).or(Some(own));
        }
        let (_, start, phase) = leading.unwrap_or((0.0, otherwise, 0.0));
        Self { first_hour, start, phase }
    }
}

/// The log's clock against the model's.
#[derive(Clone, Copy)]
pub struct Clock {
    /// The hour that is the model's time 0.
    pub origin: f64,
    /// The record, in the log's hours.
    pub window: Window,
}

impl Clock {
    fn listed(self, hours: impl IntoIterator<Item = f64>) -> Timing {
        let so_far = hours.into_iter().filter(|&hour| hour <= self.window.until);
        Timing::At(so_far.map(|hour| hour - self.origin).collect())
    }

    fn periodic(self, first: f64, every: f64) -> Timing {
        Timing::Periodic { first: first - self.origin, every }
    }

    /// Tests that reveal nothing, and bypass the device. Times of one length are one test.
    pub fn downtime(self, record: &Record) -> Vec<Test> {
        let mut starts = BTreeMap::<u64, Vec<f64>>::new();
        for own in record.downtimes.iter().filter(|own| own.from <= self.window.until) {
            let duration = own.until.min(self.window.until + 1.0) - own.from;
            starts.entry(duration.to_bits()).or_default().push(own.from);
        }
        let bypass = |(duration, hours)| {
            let (timing, duration) = (self.listed(hours), f64::from_bits(duration));
            ProofTest { timing, coverage: 0.0, duration }.into()
        };
        starts.into_iter().map(bypass).collect()
    }
}

/// One device of a row.
pub struct DatedDevice<'a> {
    pub row: &'a Row,
    pub record: &'a Record,
    pub beginning: Beginning,
    pub clock: Clock,
    /// That which the register gives, after which the whole function is renewed.
    pub mission: Option<f64>,
}

impl DatedDevice<'_> {
    pub fn tests(&self, stage: Stage) -> Vec<Test> {
        let is_logged = |from: Stage| stage >= from && self.record.start.is_some();
        let mut renewals = vec![self.birth()];
        if is_logged(Stage::Replacements) {
            let later = self.record.replacements.iter().filter(|&&hour| hour > self.born());
            renewals.push(self.clock.listed(later.copied()));
        } else {
            renewals.extend(self.planned_replacements());
        }
        let renewal = |timing| ProofTest { timing, coverage: 1.0, duration: 0.0 };
        let mut tests = if is_logged(Stage::Tests) { self.logged() } else { self.planned() };
        tests.extend(renewals.into_iter().map(renewal));
        tests.retain(|test| test.timing.instant(0) <= self.clock.window.until - self.clock.origin);
        let mut tests: Vec<_> = tests.into_iter().map(Test::from).collect();
        if stage == Stage::Downtime {
            tests.extend(self.clock.downtime(self.record));
        }
        tests
    }

    /// Whether it was replaced, or should have been.
    pub fn has_replacements(&self) -> bool {
        let until = self.clock.window.until - self.clock.origin;
        self.record.replacements.last().is_some_and(|&hour| hour > self.born())
            || self.planned_replacements().iter().any(|timing| timing.instant(0) <= until)
    }

    fn born(&self) -> f64 {
        self.record.installed().unwrap_or(self.beginning.first_hour)
    }

    /// A device that is younger than the model is renewed when it is born. One repair time earlier
    /// it is too, or it would begin its life with the repair of failures that it never had.
    fn birth(&self) -> Timing {
        let earlier = self.row.mrt.filter(|&mrt| mrt > 0.0).map(|mrt| self.born() - mrt);
        let hours = earlier.into_iter().chain([self.born()]);
        self.clock.listed(hours.filter(|&hour| hour > self.clock.origin))
    }

    /// Each mission repeats the first, with the replacements within it.
    fn planned_replacements(&self) -> Vec<Timing> {
        let Some(every) = self.mission.or(self.row.lifetime) else { return Vec::new() };
        let lifetime = self.row.lifetime.unwrap_or(every);
        let ages = (1..=MAX_CHANNEL_TESTS).map(|count| count as f64 * lifetime);
        let ages = ages.take_while(|&age| age < every).chain([every]);
        ages.map(|age| self.clock.periodic(self.born() + age, every)).collect()
    }

    fn planned(&self) -> Vec<ProofTest> {
        let Beginning { start, phase, .. } = self.beginning;
        let timing = |first: f64, every: f64| {
            if self.record.starts_new() && self.record.start == Some(start) {
                return self.clock.periodic(start + first, every);
            }
            // The plan is taken to have run before the record too.
            let first = ((start - self.clock.origin) + (first % every - phase)).rem_euclid(every);
            Timing::Periodic { first, every }
        };
        let full = self
            .row
            .test_interval
            .map(|every| self.full_test(timing(self.row.first_test.unwrap_or(every), every)));
        let partial =
            self.row.partial_interval.map(|every| self.partial_test(timing(every, every)));
        full.into_iter().chain(partial).collect()
    }

    fn logged(&self) -> Vec<ProofTest> {
        let (row, record, clock) = (self.row, self.record, self.clock);
        // What came before its first test is not known, and must not be repaired within the record.
        let before = record.start.zip(row.test_interval).map(|(start, every)| start - every);
        let before = before.filter(|&hour| hour > self.born() && !record.starts_new());
        // A test that is logged at the very end has been done, so its bypass is over.
        let (last, others): (Vec<_>, Vec<_>) =
            record.full_tests.iter().partition(|&&hour| hour == clock.window.until);
        let mut tests = vec![
            self.full_test(clock.listed(before.into_iter().chain(others))),
            ProofTest { duration: 0.0, ..self.full_test(clock.listed(last)) },
        ];
        let ahead = |next: Option<f64>, every: Option<f64>| Some(clock.periodic(next?, every?));
        tests
            .extend(ahead(record.next_full_test, row.test_interval).map(|own| self.full_test(own)));
        if row.partial_interval.is_some() {
            let done = clock.listed(record.partial_tests.iter().copied());
            let all =
                ahead(record.next_partial_test, row.partial_interval).into_iter().chain([done]);
            tests.extend(all.map(|timing| self.partial_test(timing)));
        }
        tests
    }

    fn full_test(&self, timing: Timing) -> ProofTest {
        let (coverage, duration) = (self.row.test_coverage, self.row.test_duration);
        ProofTest { timing, coverage: coverage.unwrap_or(1.0), duration: duration.unwrap_or(0.0) }
    }

    fn partial_test(&self, timing: Timing) -> ProofTest {
        ProofTest { timing, coverage: self.row.partial_coverage.unwrap_or(0.0), duration: 0.0 }
    }
}
