//! The PFD of a function's certificates over its record.
//!
//! A certificate gives only an average, so from one test to the next it has that of so long an
//! interval, by the rule for retiming.

use super::columns::Row;
use super::record::Record;
use super::retiming::Timing;
use crate::plant::calendar::timetable::Window;
use crate::plant::compile::program::in_series;

/// A certificate's row, and for each of its devices the ends of the intervals on record.
struct Certified<'a> {
    row: &'a Row,
    tests: Vec<Vec<f64>>,
}

pub struct DatedCertificates<'a> {
    all: Vec<Certified<'a>>,
    window: Window,
}

impl<'a> DatedCertificates<'a> {
    /// One that is given no records is tested on time.
    pub fn new(rows: impl Iterator<Item = (&'a Row, &'a [Record])>, window: Window) -> Self {
        let tests_of = |record: &Record| {
            let (Some(start), until) = (record.start, window.until) else { return Vec::new() };
            let mut hours = [&record.replacements[..], &record.full_tests].concat();
            hours.retain(|hour| (start..=until).contains(hour));
            hours.push(record.next_full_test.map_or(until, |next| next.min(until)));
            hours.sort_by(f64::total_cmp);
            hours
        };
        let certified = |(row, records): (_, &[Record])| Certified {
            row,
            tests: records.iter().map(tests_of).collect(),
        };
        Self { all: rows.filter(|own| own.0.is_certificate()).map(certified).collect(), window }
    }

    pub fn at(&self, hour: f64) -> f64 {
        self.all.iter().map(|own| own.at(hour, self.window.until)).fold(0.0, in_series)
    }

    pub fn mean(&self) -> f64 {
        let Window { from, until } = self.window;
        let tests = self.all.iter().flat_map(|own| own.tests.iter().flatten().copied());
        let mut hours: Vec<_> = tests.filter(|&hour| hour > from).chain([from, until]).collect();
        hours.sort_by(f64::total_cmp);
        let areas = hours.windows(2).map(|ends| self.at(ends[0]) * (ends[1] - ends[0]));
        if until > from { areas.sum::<f64>() / (until - from) } else { self.at(until) }
    }
}

impl Certified<'_> {
    /// It goes by its worst device. At the `end`, the last interval is still running.
    fn at(&self, hour: f64, end: f64) -> f64 {
        let interval = |tests: &Vec<f64>| {
            let closed = tests.len() - usize::from(tests.last() == Some(&end));
            let next = tests[..closed].partition_point(|&own| own <= hour);
            Some(tests.get(next)? - tests[next.checked_sub(1)?])
        };
        let (row, longest) = (self.row, self.tests.iter().filter_map(interval).reduce(f64::max));
        let planned = Timing {
            test_interval: row.test_interval,
            fixed_pfd: row.fixed_pfd,
            ..Timing::default()
        };
        let pfd = planned.retimed(longest, 0.0, row.fault_tolerance()).fixed_pfd;
        let copies = if row.is_redundant() { 1 } else { row.n() };
        std::iter::repeat_n(pfd.unwrap_or(0.0), copies).fold(0.0, in_series)
    }
}
