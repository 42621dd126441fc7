//! All that a reader has to say of a function, before any figure is asked for.

use super::columns::Row;
use super::findings::Findings;
use super::function::{Built, Function};
use super::row::is_positive;
use crate::plant::verdict::assumptions::Assumption;

impl Function {
    /// Adds all that is taken for granted, of which `timing` depends on when the tests fall.
    pub fn review(&self, built: &Built, timing: &[Assumption], findings: &mut Findings) {
        self.note_rows(built, findings);
        self.note_timing(built, timing, findings);
    }

    fn note_rows(&self, built: &Built, findings: &mut Findings) {
        for (place, (row, line)) in self.rows.iter().zip(&built.lines).enumerate() {
            if row.is_certificate() {
                continue;
            }
            let mut note = |text| findings.note(text, &[place]);
            if built.mission.is_some_and(|mission| row.test_interval > Some(mission)) {
                note("the test interval is longer than the mission, so the test never takes place");
            }
            if built.mission.is_none() && row.first_test > row.test_interval {
                note(
                    "the first test is later than one interval, which the long run does not count; \
                      give a mission",
                );
            }
            let cuts_life = |(mission, life): (f64, f64)| mission % life > 0.0;
            if self.mission.is_none()
                && row.has_imperfect_test()
                && built.mission.zip(row.lifetime).is_some_and(cuts_life)
            {
                note(
                    "the longest lifetime is the mission, and ends within this device's life, whose \
                      worst years it leaves out; give a mission",
                );
            }
            if !line.is_whole {
                for assumption in built.model.terms()[line.member].common_cause_assumptions() {
                    if let Assumption::BetaWithoutEffect(_) | Assumption::BetaLeavesOutShared(_) =
                        assumption
                    {
                        note("a shared device takes no part in the common cause of its group");
                    }
                }
            }
        }
    }

    fn note_timing(&self, built: &Built, timing: &[Assumption], findings: &mut Findings) {
        let places = |holds: &dyn Fn(&Row) -> bool| -> Vec<usize> {
            (0..self.rows.len()).filter(|&place| holds(&self.rows[place])).collect()
        };
        let all = places(&|_| true);
        for assumption in timing {
            match assumption {
                Assumption::CrossChecks => findings.note(
                    "legs are tested apart, and a common failure found in one is taken to be mended \
                     in all; if it is not, set cross_check to no",
                    &all,
                ),
                Assumption::DowntimeLeftOut(_) if self.rows.iter().any(|row| loses_downtime(row, built.mission)) => {
                    findings.note(
                        "the mission is so short that it leaves out part of the tests' bypass or \
                         repair time",
                        &all,
                    );
                }
                Assumption::NoPeriod => findings.note(
                    "the tests never all come together again, so the long run is the mean over \
                     1,000 of the longest interval",
                    &all,
                ),
                Assumption::BypassInHighDemand(_) => findings.note(
                    "in high demand, a demand during a test's bypass may meet no protection, which \
                     the PFH does not count",
                    &places(&|row| is_positive(row.test_duration)),
                ),
                Assumption::Paired(vote, causes) => {
                    let text = "nothing says which devices of the legs share a common cause (kind \
                                would), so the least favourable are paired";
                    let rows = places(&|row| row.group_name() == vote);
                    causes.iter().for_each(|parts| findings.note_about(text, &rows, parts.join(" with ")));
                }
                _ => {}
            }
        }
    }
}

/// Whether the bypass or the repair that the mission's end cuts off matters to a row's PFD.
fn loses_downtime(row: &Row, mission: Option<f64>) -> bool {
    let Some((mission, interval)) = mission.zip(row.test_interval) else { return false };
    // Leaving out the last repair lowers a device's PFD by a share of 2 mrt / mission.
    let loses_repair = |mrt: f64| mrt > 0.0 && (mission < 3.0 * interval || 200.0 * mrt > mission);
    (is_positive(row.test_duration) && mission < 20.0 * interval)
        || row.mrt.is_some_and(loses_repair)
}
