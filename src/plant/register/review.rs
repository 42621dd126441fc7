//! What a function's rows take for granted, as far as that moves its figure.

use super::columns::Row;
use super::findings::Findings;
use super::function::{Built, Function};
use super::group::{Group, groups};
use super::parts;
use super::row::is_positive;
use crate::Result;
use crate::plant::mission::Caveats;
use crate::plant::model::beta::Beta;
use crate::plant::model::tree::{Kind, Model};
use crate::plant::verdict::assumptions::Assumption;
use crate::plant::verdict::significance::Yardstick;

/// The review of one function.
pub struct Review<'a> {
    pub function: &'a Function,
    pub built: &'a Built,
    pub caveats: Caveats,
    pub yardstick: &'a Yardstick<'a>,
    pub findings: &'a mut Findings,
}

impl Review<'_> {
    /// `paired` has the pairings that were left open.
    pub fn run(mut self, paired: &[Assumption]) -> Result<()> {
        let rows = &self.function.rows;
        for (place, row) in rows.iter().enumerate().filter(|(_, row)| !row.is_certificate()) {
            self.note_device(place, row)?;
        }
        for (group, term) in groups(rows).iter().zip(self.built.model.terms()) {
            self.note_blanks(group, term)?;
            self.note_common_cause(group, term, paired)?;
        }
        for assumption in self.caveats.assumptions(self.yardstick)? {
            let is_of_all = assumption == Assumption::NoPeriod;
            let bears_on =
                |row: &Row| is_of_all || is_positive(row.test_duration) || is_positive(row.mrt);
            let places = (0..rows.len()).filter(|&place| bears_on(&rows[place]));
            self.findings.note(assumption.code(), &Vec::from_iter(places));
        }
        Ok(())
    }

    fn note_device(&mut self, place: usize, row: &Row) -> Result<()> {
        let (mission, demand) = (self.built.mission, self.function.targets.demand());
        let test = parts::proof_test(row);
        for assumption in test.assumptions(mission, demand) {
            self.findings.note(assumption(String::new()).code(), &[place]);
        }
        let cuts_life = |(mission, life): (f64, f64)| mission % life > 0.0;
        if self.function.mission.is_none()
            && row.has_imperfect_test()
            && mission.zip(row.lifetime).is_some_and(cuts_life)
        {
            self.findings.note("mission_cuts_life", &[place]);
        }
        let in_bypass = row.test_duration.zip(row.test_interval).map_or(0.0, |(a, b)| a / b);
        if row.is_redundant()
            && row.first_test.is_none()
            && self.yardstick.is_notable_pfd(in_bypass)?
        {
            self.findings.note("bypassed_together", &[place]);
        }
        Ok(())
    }

    fn note_blanks(&mut self, group: &Group<'_>, term: &Model) -> Result<()> {
        let lacks_mrt =
            |row: &Row| is_positive(row.lambda_du) && is_positive(row.mttr) && row.mrt.is_none();
        self.note_if_notable("no_mrt", group, term, lacks_mrt, |row| row.mrt = row.mttr)?;

        let (Kind::Vote(voting, ..), true) = (&term.0.kind, group.first().is_redundant()) else {
            return Ok(());
        };
        // A blank beside another leg's beta takes that one, so it leaves nothing out.
        let has_gap = |beta: &Beta| beta.values().iter().any(|value| value.get() == 0.0);
        // One device in several legs has no common cause with itself.
        let has_likes = |row: &Row| row.shared != Some(true);
        if has_gap(&voting.beta) {
            let code = if voting.beta.values().len() > 1 { "part_without_beta" } else { "no_beta" };
            let lacks = |row: &Row| has_likes(row) && row.beta.is_none();
            let at_highest =
                |row: &mut Row| (row.beta, row.beta_d) = (Some(1.0), row.beta_d.or(Some(1.0)));
            self.note_if_notable(code, group, term, lacks, at_highest)?;
        }
        if has_gap(&voting.beta_detected) {
            let lacks = |row: &Row| {
                has_likes(row) && row.has_alarms() && row.beta.is_some() && row.beta_d.is_none()
            };
            self.note_if_notable("no_beta_d", group, term, lacks, |row| row.beta_d = Some(1.0))?;
        }
        Ok(())
    }

    /// Notes the rows that have a blank, if the figure moves when that is filled in.
    fn note_if_notable(
        &mut self,
        code: &'static str,
        group: &Group<'_>,
        term: &Model,
        has_blank: impl Fn(&Row) -> bool,
        fill: impl Fn(&mut Row),
    ) -> Result<()> {
        let places: Vec<_> =
            group.own_rows().filter(|(_, row)| has_blank(row)).map(|(place, _)| place).collect();
        if places.is_empty() {
            return Ok(());
        }
        let mut rows: Vec<_> = group.own_rows().map(|(_, row)| row.clone()).collect();
        rows.iter_mut().filter(|row| has_blank(row)).for_each(fill);
        let filled = Group { rows: &rows, places: (0..rows.len()).collect() };
        let other = filled.model(self.built.mission, &mut Findings::default());
        if self.yardstick.is_notable(term, other.map(|(model, _)| model))? {
            self.findings.note(code, &places);
        }
        Ok(())
    }

    fn note_common_cause(
        &mut self,
        group: &Group<'_>,
        term: &Model,
        paired: &[Assumption],
    ) -> Result<()> {
        if group.is_one_plain_row() {
            return Ok(());
        }
        let of_shared =
            if term.0.has_shared { term.common_cause_assumptions() } else { Vec::new() };
        let leaves_out_shared = |assumption: &Assumption| {
            matches!(
                assumption,
                Assumption::BetaWithoutEffect(_) | Assumption::BetaLeavesOutShared(_)
            )
        };
        for assumption in of_shared.into_iter().filter(leaves_out_shared) {
            self.findings.note(assumption.code(), &group.places);
        }
        let is_stated = group.own_rows().all(|(_, row)| row.cross_check.is_some());
        if !is_stated && term.rests_on_cross_checks(self.caveats, self.yardstick)? {
            self.findings.note(Assumption::CrossChecks.code(), &group.places);
        }
        let is_of_group = |assumption: &&Assumption| matches!(assumption, Assumption::Paired(vote, _) if vote == group.first().group_name());
        for assumption in paired.iter().filter(is_of_group) {
            for parts in assumption.clone().into_names() {
                self.findings.note_about(assumption.code(), &group.places, parts);
            }
        }
        Ok(())
    }
}
