//! Bindings of the replay: the devices' records in, and each function's figures out.

use pyo3::prelude::*;

use crate::plant::register::record::{Downtime, Record};
use crate::plant::register::replay;
use crate::plant::verdict::significance::PfdAndPfh;

/// Any object with the fields of a [`Record`].
#[derive(FromPyObject)]
pub struct GivenRecord {
    first_hour: Option<f64>,
    start: Option<f64>,
    replacements: Vec<f64>,
    full_tests: Vec<f64>,
    partial_tests: Vec<f64>,
    downtimes: Vec<(f64, f64, bool)>,
    next_full_test: Option<f64>,
    next_partial_test: Option<f64>,
}

impl From<GivenRecord> for Record {
    fn from(given: GivenRecord) -> Self {
        let downtime = |(from, until, is_logged)| Downtime { from, until, is_logged };
        Self {
            first_hour: given.first_hour,
            start: given.start,
            replacements: given.replacements,
            full_tests: given.full_tests,
            partial_tests: given.partial_tests,
            downtimes: given.downtimes.into_iter().map(downtime).collect(),
            next_full_test: given.next_full_test,
            next_partial_test: given.next_partial_test,
        }
    }
}

/// Takes the records of each row's devices.
pub fn records_of(rows: Vec<Vec<GivenRecord>>) -> Vec<Vec<Record>> {
    rows.into_iter().map(|row| row.into_iter().map(Record::from).collect()).collect()
}

#[pyclass(frozen, get_all, module = "moonpfd._core")]
pub struct Replayed {
    first_hour: f64,
    stages: [PfdAndPfh; 4],
    pfd_now: f64,
    is_defeated: bool,
    was_defeated: bool,
    rests_on_cross_checks: bool,
}

impl From<replay::Replayed> for Replayed {
    fn from(found: replay::Replayed) -> Self {
        Self {
            first_hour: found.from,
            stages: found.stages,
            pfd_now: found.pfd_now,
            is_defeated: found.is_defeated,
            was_defeated: found.was_defeated,
            rests_on_cross_checks: found.rests_on_cross_checks,
        }
    }
}
