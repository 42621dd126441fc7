//! The cells of a row that make no sense together, and what its blanks are taken to mean.

use super::columns::Row;
use super::findings::Findings;
use super::row::is_positive;
use crate::plant::verdict::bands::Demand;
use crate::plant::verdict::targets::Targets;

/// `place` is the row's among those of its function, whose `mission` is `None` in the long run.
pub fn check_device(row: &Row, place: usize, mission: Option<f64>, findings: &mut Findings) {
    let mut fault = |column, code, message| findings.fault(place, column, code, message);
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
        findings.note("a certificate has no PFD, so the function's PFD leaves it out", &[place]);
    }
    if row.is_redundant() {
        findings.note("a certificate's figure is taken as that of the whole vote", &[place]);
    } else if row.n() > 1 {
        findings.note("a certificate's figure is counted once for each channel", &[place]);
    }
}

pub fn note_blanks(row: &Row, place: usize, findings: &mut Findings) {
    if row.architecture.is_some_and(|vote| vote.has_switch_over) {
        let text = "read as the plain vote, whose switch-over is taken never to fail";
        findings.note_about(text, &[place], format!("{}oo{}D", row.m(), row.n()));
    }
    let mut note = |text| findings.note(text, &[place]);
    if !is_positive(row.lambda_du) {
        note("the undetected rate is 0, so no hidden failure is counted");
    } else if is_positive(row.mttr) && row.mrt.is_none() {
        note("an mttr but no mrt, so what a test finds is taken to be repaired at once");
    }
    if row.m() > 1 && is_positive(row.lambda_s) && row.mttr.is_none() {
        note("no mttr, so safe failures trip this vote only by a common cause");
    }
    if !row.is_redundant() {
        return;
    }
    if is_positive(row.test_duration) && row.first_test.is_none() {
        note("all legs are taken to be bypassed together; stagger them with leg and first_test");
    }
    // One device in several legs has no common cause with itself.
    if row.shared == Some(true) {
        return;
    }
    if row.beta.is_none() {
        note("a redundant group has no beta, so no common cause is counted");
    } else if row.has_alarms() && row.beta_d.is_none() {
        note("no beta_d, so detected failures have no common cause");
    }
}
