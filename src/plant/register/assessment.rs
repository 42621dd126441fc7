//! The figures and the verdict of one function of a register, and the figures of its rows.

use super::findings::Findings;
use super::function::{Built, Function, Line};
use super::parts;
use crate::parallel::Watch;
use crate::plant::compile::cohort::Cohort;
use crate::plant::model::device::Failure;
use crate::plant::model::tree::{Kind, Model};
use crate::plant::verdict::architecture::Route;
use crate::plant::verdict::judge::Verdict;
use crate::{Error, Result};

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub route: Option<Route>,
    /// Whether to add the figures of the IEC 61508-6 equations.
    pub iec: bool,
}

#[derive(Debug, Clone)]
pub struct Assessed {
    pub verdict: Verdict,
    pub pfd_iec: Option<f64>,
    pub pfh: Option<f64>,
    pub pfh_iec: Option<f64>,
    pub trip_rate: Option<f64>,
    pub rows: Vec<RowFigures>,
}

/// One row, assessed on its own over its function's mission.
#[derive(Debug, Clone, Copy)]
pub struct RowFigures {
    pub line: Line,
    pub pfd_avg: f64,
    pub pfd_iec: Option<f64>,
    /// That of its whole vote, where it is only a part of one.
    pub joined_pfd_avg: Option<f64>,
}

impl Built {
    /// A model that no rows describe. Each of its terms in series stands for one.
    pub fn from_model(model: Model, mission: Option<f64>) -> Self {
        let line = |member| Line { member, is_whole: true, ..Line::default() };
        Self { lines: (0..model.terms().len()).map(line).collect(), model, mission }
    }
}

impl Function {
    /// Builds the model, where a review has found no fault.
    pub fn built(&self) -> Result<Built> {
        let mut findings = Findings::default();
        self.build(&mut findings).ok_or_else(|| {
            let faults =
                findings.faults.iter().map(|fault| format!("{} {}", fault.column, fault.message));
            Error::Model(faults.collect::<Vec<_>>().join("; "))
        })
    }

    pub fn assess(&self, built: &Built, options: Options, watch: &Watch<'_>) -> Result<Assessed> {
        let Built { model, mission, lines } = built;
        let whole = model.watched_over(*mission, watch.fork())?;
        let mut verdict = whole.verdict(&self.targets, options.route)?;
        // A register goes by what can be checked, which cannot be without its figure.
        if let Some(lack) = verdict.by_probability.unknown.first() {
            return Err(Error::Model(format!("{lack}, which the function goes by")));
        }

        let pfd_of = |part: &Model| part.watched_over(*mission, watch.fork())?.pfd_avg();
        let iec_of = |part: &Model| options.iec.then(|| part.iec_pfd_over(*mission).ok()).flatten();
        let of_members = model.terms().iter().map(pfd_of).collect::<Result<Vec<_>>>()?;
        let mut rows = Vec::with_capacity(lines.len());
        for (place, &line) in lines.iter().enumerate() {
            let of_member = of_members[line.member];
            rows.push(if line.is_whole {
                let pfd_iec = iec_of(&model.terms()[line.member]);
                RowFigures { line, pfd_avg: of_member, pfd_iec, joined_pfd_avg: None }
            } else {
                let alone = parts::alone(&self.rows[place], *mission)?;
                let (pfd_avg, pfd_iec) = (pfd_of(&alone)?, iec_of(&alone));
                RowFigures { line, pfd_avg, pfd_iec, joined_pfd_avg: Some(of_member) }
            });
        }

        let (mut pfh, mut trip_rate) = (verdict.pfh, None);
        if options.route.is_some() {
            verdict.name_largest_term(&whole, Some(&of_members))?;
            pfh = if pfh.is_some() { pfh } else { whole.pfh()? };
            trip_rate = can_trip(model).then(|| whole.trip_rate()).transpose()?;
        }
        let pfh_iec = pfh.filter(|_| options.iec).and_then(|_| model.iec_pfh(*mission).ok()?);
        Ok(Assessed { verdict, pfd_iec: iec_of(model), pfh, pfh_iec, trip_rate, rows })
    }
}

fn can_trip(model: &Model) -> bool {
    let cohort = Cohort::default();
    model.distinct_parts().iter().any(|part| {
        matches!(&part.0.kind, Kind::Device(device) if cohort.is_positive(&device.rate_of(Failure::Safe, &cohort)))
    })
}
