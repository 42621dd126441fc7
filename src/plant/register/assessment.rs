//! The verdict on one function of a register, and the figures of its rows.

use super::figures::{FunctionFigures, Wanted};
use super::function::{Built, Function, Line};
use super::parts;
use crate::plant::verdict::architecture::Route;
use crate::plant::verdict::assumptions::Assumption;
use crate::plant::verdict::judge::{Evidence, Verdict};
use crate::{Error, Result};

/// What is to be said of a function. Each note may cost an assessment of one of its groups.
#[derive(Debug, Clone, Copy, Default)]
pub enum Notes {
    #[default]
    Unwanted,
    /// What its rows take for granted, among its findings.
    OfRows,
    /// What its model rests on, in its verdict.
    OfModel,
}

#[derive(Debug, Clone, Copy, Default)]
pub struct Options {
    pub route: Option<Route>,
    /// Whether to add the figures of the IEC 61508-6 equations.
    pub iec: bool,
    /// Whether to add the figures of each row.
    pub rows: bool,
    /// Whether to add the PFH and the trip rate even without a route.
    pub frequencies: bool,
    pub notes: Notes,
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

impl Options {
    pub fn wanted(self) -> Wanted {
        Wanted {
            pfd: true,
            frequencies: self.frequencies || self.route.is_some(),
            parts: self.rows,
        }
    }
}

impl Function {
    /// Judges the function by its figures.
    pub fn assess(
        &self,
        built: &Built,
        figures: &FunctionFigures,
        assumptions: Vec<Assumption>,
        options: Options,
    ) -> Result<Assessed> {
        let (model, required) = (&built.model, self.targets.requirements()?);
        let least_pfh = figures.least_pfh(model).map(|pfh| pfh + self.added[1]);
        let evidence = Evidence {
            pfd_avg: (figures.pfd_avg + self.added[0]).min(1.0),
            pfh: least_pfh.filter(|_| required.needs_pfh()),
            assumptions,
        };
        let mut verdict = model.judge(evidence, required, options.route)?;
        // A register goes by what can be checked, which cannot be without its figure.
        if let Some(lack) = verdict.by_probability.unknown.first() {
            return Err(Error::Model(format!("{lack}, which the function goes by")));
        }
        if options.route.is_some() && options.rows {
            verdict.name_largest_term(model, |i, term| {
                let pfh = figures.pfh_of_terms.get(i).map(|own| own + term.certified_pfh());
                Ok(pfh.unwrap_or(figures.pfd_of_terms[i]))
            })?;
        }

        let pfd_iec = options.iec.then(|| model.iec_pfd_over(built.mission).ok()).flatten();
        let rows =
            if options.rows { self.rows_of(built, figures, options.iec) } else { Vec::new() };
        let pfh = least_pfh.filter(|_| model.has_known_pfh());
        let pfh_iec =
            pfh.filter(|_| options.iec).and_then(|_| model.iec_pfh(built.mission).ok()?);
        let trip_rate = figures.trip_rate;
        Ok(Assessed { verdict, pfd_iec, pfh, pfh_iec, trip_rate, rows })
    }

    fn rows_of(&self, built: &Built, figures: &FunctionFigures, iec: bool) -> Vec<RowFigures> {
        let mut alone = figures.pfd_of_rows.iter().copied();
        let row = |(place, &line): (usize, &Line)| {
            let of_term = figures.pfd_of_terms[line.member];
            let own = if line.is_whole { None } else { alone.next() };
            let model = || match own {
                Some(_) => parts::alone(&self.rows[place], built.mission).ok(),
                None => Some(built.model.terms()[line.member].clone()),
            };
            let pfd_iec = iec.then(|| model()?.iec_pfd_over(built.mission).ok()).flatten();
            let joined_pfd_avg = own.and(Some(of_term));
            RowFigures { line, pfd_avg: own.unwrap_or(of_term), pfd_iec, joined_pfd_avg }
        };
        built.lines.iter().enumerate().map(row).collect()
    }
}
