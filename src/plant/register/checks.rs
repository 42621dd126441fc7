//! The cells of a row that make no sense together, and what its blanks are taken to mean.

use super::columns::Row;
use super::findings::Findings;
use super::row::is_positive;
use crate::plant::verdict::bands::Demand;
use crate::plant::verdict::targets::Targets;

/// `place` is the row's among those of its function, whose `mission` is `None` in the long run.
pub fn check_device(row: &Row, place: usize, mission: Option<f64>, findings: &mut Findings) {
    let mut fault = |column, code, message| findings.fault(place, column, code, message);
    for (column, figure) in [("fixed_pfd", row.fixed_pfd), ("fixed_pfh", row.fixed_pfh)] {
        if is_positive(figure) {
            fault(
                column,
                "conflict",
                "stands beside a rate; give the rate or the certificate, and not both",
            );
        }
    }
    if row.architecture.is_none() {
        fault("architecture", "empty", "is empty; fill it in");
    }
    let Some(interval) = row.test_interval else {
        return fault("test_interval", "empty", "is empty; fill it in");
    };
    match (row.partial_interval, row.partial_coverage) {
        (Some(_), None) => {
            fault(
                "partial_coverage",
                "empty",
                "is needed with a partial_interval; give it, such as 60%",
            );
        }
        (None, coverage) if is_positive(coverage) => {
            fault(
                "partial_interval",
                "empty",
                "is needed with a partial_coverage; give it, such as 3 months",
            );
        }
        _ => {}
    }
    if row.partial_interval.is_some_and(|partial| partial > interval) {
        fault(
            "partial_interval",
            "conflict",
            "is longer than the test_interval; check both, and their units",
        );
    }
    if row.partial_coverage.is_some_and(|partial| partial > row.test_coverage.unwrap_or(1.0)) {
        fault("partial_coverage", "conflict", "is higher than the test_coverage; check both");
    }
    if row.test_duration.is_some_and(|duration| duration >= interval) {
        fault(
            "test_duration",
            "conflict",
            "is not shorter than the test_interval; check both, and their units",
        );
    }
    if row.has_alarms() && row.mttr.is_none() {
        fault(
            "mttr",
            "empty",
            "is needed with a lambda_dd or a DC; give it, or 0 if a detected failure trips at once",
        );
    }
    if row.has_imperfect_test() && mission.is_none() && row.lifetime.is_none() {
        fault(
            "mission",
            "empty",
            "is needed with a test_coverage under 100%; give it, such as 20 years, or give this \
             device a lifetime",
        );
    }
}

pub fn check_certificate(row: &Row, place: usize, targets: &Targets, findings: &mut Findings) {
    if row.fixed_pfd.or(row.fixed_pfh).is_none() {
        return findings.fault(place, "lambda_du", "empty", "is empty; fill it in");
    }
    for (column, bits) in row.cells().filter(|(column, _)| column.is_in_certificates) {
        if bits.is_some_and(|bits| bits != 0) {
            findings.note_about("unused_beside_certificate", &[place], column.name);
        }
    }
    if row.fixed_pfd == Some(0.0) {
        findings.note("zero_certificate", &[place]);
    }
    let is_high = targets.demand() == Demand::High;
    if row.fixed_pfh.is_none() && (is_high || targets.pfh.is_some()) {
        findings.fault(
            place,
            "fixed_pfh",
            "empty",
            "is needed where a function goes by its PFH; give it",
        );
    }
    let needs_pfd = !is_high || targets.pfd.is_some() || targets.rrf.is_some();
    if row.fixed_pfd.is_none() && needs_pfd {
        findings.fault(
            place,
            "fixed_pfd",
            "empty",
            "is needed where a function goes by its PFD; give it",
        );
    } else if row.fixed_pfd.is_none() {
        findings.note("certificate_without_pfd", &[place]);
    }
    if row.is_redundant() {
        findings.note("certificate_of_vote", &[place]);
    } else if row.n() > 1 {
        findings.note("certificate_of_each", &[place]);
    }
}

pub fn note_blanks(row: &Row, place: usize, findings: &mut Findings) {
    if row.architecture.is_some_and(|vote| vote.has_switch_over) {
        findings.note_about("switch_over", &[place], format!("{}oo{}D", row.m(), row.n()));
    }
    if !is_positive(row.lambda_du) {
        findings.note("zero_rate", &[place]);
    }
    if row.m() > 1 && is_positive(row.lambda_s) && row.mttr.is_none() {
        findings.note("no_mttr_for_trips", &[place]);
    }
}
