//! From the rows of one function to its model and its mission.

use super::checks::{check_certificate, check_device, note_blanks};
use super::columns::Row;
use super::findings::Findings;
use super::group::{Position, groups};
use crate::Result;
use crate::plant::model::tree::Model;
use crate::plant::verdict::targets::Targets;

/// One function as a register gives it.
#[derive(Debug, Clone, Default)]
pub struct Function {
    pub name: String,
    pub rows: Vec<Row>,
    /// The mission, if a row gives one. Infinity asks for the long run whatever the lifetimes, as
    /// a part of a function must that is judged on its own.
    pub mission: Option<f64>,
    pub targets: Targets,
    /// What stands in place of rows, in a function that none describe.
    pub model: Option<Model>,
    /// What its real dates add to its PFD and its PFH, in a follow-up.
    pub added: [f64; 2],
}

/// Where one row stands in its function's model.
#[derive(Debug, Clone, Copy, Default, PartialEq)]
pub struct Line {
    /// Its group, among the members of the model.
    pub member: usize,
    pub position: Position,
    /// Whether it is the whole of that group.
    pub is_whole: bool,
}

/// A function as the engine takes it.
#[derive(Debug, Clone)]
pub struct Built {
    /// The groups in series.
    pub model: Model,
    /// `None` for the long run.
    pub mission: Option<f64>,
    pub lines: Vec<Line>,
}

impl Function {
    /// The one given; or the longest lifetime, if every device has one; or else the long run.
    pub fn mission(&self) -> Option<f64> {
        let all_have_one =
            self.rows.iter().all(|row| row.is_certificate() || row.lifetime.is_some());
        let longest = self.rows.iter().filter_map(|row| row.lifetime).reduce(f64::max);
        self.mission.or(longest.filter(|_| all_have_one)).filter(|&own| own != f64::INFINITY)
    }

    /// Builds the model, where a review has found no fault.
    pub fn built(&self) -> Result<Built> {
        let mut findings = Findings::default();
        self.build(&mut findings).ok_or_else(|| findings.as_error())
    }

    /// `None` if the rows have faults, which `findings` then holds.
    pub fn build(&self, findings: &mut Findings) -> Option<Built> {
        if let Some(model) = self.model.clone() {
            // Each of its terms in series stands for a row.
            let line = |member| Line { member, is_whole: true, ..Line::default() };
            let lines = (0..model.terms().len()).map(line).collect();
            return Some(Built { model, mission: self.mission, lines });
        }
        let (mission, groups) = (self.mission(), groups(&self.rows));
        for (place, row) in self.rows.iter().enumerate() {
            if row.is_certificate() {
                check_certificate(row, place, &self.targets, findings);
            } else {
                check_device(row, place, mission, findings);
                note_blanks(row, place, findings);
            }
        }
        groups.iter().for_each(|group| group.check(findings));
        if !findings.faults.is_empty() {
            return None;
        }

        let (mut members, mut lines) = (Vec::new(), vec![Line::default(); self.rows.len()]);
        for (member, group) in groups.iter().enumerate() {
            let made = group.model(mission, findings);
            let (model, positions) = made
                .map_err(|error| {
                    findings.fault(
                        group.places[0],
                        "architecture",
                        "past_engine",
                        error.to_string(),
                    )
                })
                .ok()?;
            for (&place, position) in group.places.iter().zip(positions) {
                lines[place] = Line { member, position, is_whole: group.is_one_plain_row() };
            }
            members.push(model);
        }
        let model = Model::named_series(members, Some(self.name.clone()));
        let model = model
            .map_err(|error| findings.fault(0, "sif", "past_engine", error.to_string()))
            .ok()?;
        Some(Built { model, mission, lines })
    }
}
