//! The verdicts on a register's functions, as the columns of a table.

use pyo3::prelude::*;

use super::verdict::{barriers, outcome_name};
use crate::plant::register::examination::Examined;
use crate::plant::register::findings::{Coded, Findings};
use crate::plant::register::function::Function;
use crate::plant::{Outcome, Verdict};

/// A fault's row, column, message and code.
pub type FaultTuple = (usize, &'static str, String, &'static str);

/// The short form of what came of some functions. Python makes no object for each of them.
#[pyclass(frozen, get_all, module = "moonpfd._core")]
#[derive(Default)]
pub struct Summary {
    pfd_avg: Vec<Option<f64>>,
    pfh: Vec<Option<f64>>,
    trip_rate: Vec<Option<f64>>,
    sil: Vec<Option<u8>>,
    by_probability: Vec<Option<u8>>,
    by_architecture: Vec<Option<u8>>,
    by_capability: Vec<Option<u8>>,
    outcome: Vec<Option<&'static str>>,
    notes: Vec<Vec<Coded>>,
    /// What limits the SIL, where a target is missed or a barrier is open.
    reasons: Vec<Vec<String>>,
    /// The functions that have no result, each by its position, with its faults or else why.
    refused: Vec<(usize, Vec<FaultTuple>, String)>,
}

/// One function's part of a [`Summary`].
#[derive(Default)]
pub struct Brief {
    frequencies: [Option<f64>; 2],
    verdict: Option<(f64, u8, &'static str)>,
    barriers: [Option<u8>; 3],
    notes: Vec<Coded>,
    reasons: Vec<String>,
    refusal: Option<(Vec<FaultTuple>, String)>,
}

/// A function's notes, and the reasons for its verdict.
type Words = (Vec<Coded>, Vec<String>);

/// It gives reasons only where a target is missed or a barrier is open.
pub fn in_words(function: &Function, findings: Findings, verdict: &Verdict) -> Words {
    let notes = findings.notes.into_iter().map(|note| (note.code, Vec::from_iter(note.about)));
    let is_explained = verdict.route.is_some()
        && (verdict.outcome == Outcome::Missed || barriers(verdict).contains(&None));
    (notes.collect(), if is_explained { verdict.reasons(&function.targets) } else { Vec::new() })
}

impl Brief {
    pub fn new(examined: Examined, words: impl FnOnce(Findings, &Verdict) -> Words) -> Self {
        let found = match examined.assessed {
            Some(Ok(found)) => found,
            other => {
                let cause = other.and_then(Result::err).map(|error| error.to_string());
                return Self::refused(examined.findings, cause.unwrap_or_default());
            }
        };
        let verdict = &found.verdict;
        let (notes, reasons) = words(examined.findings, verdict);
        Self {
            frequencies: [found.pfh, found.trip_rate],
            verdict: Some((verdict.pfd_avg, verdict.sil, outcome_name(verdict.outcome))),
            barriers: barriers(verdict),
            notes,
            reasons,
            refusal: None,
        }
    }

    pub fn refused(findings: Findings, cause: String) -> Self {
        Self { refusal: Some((faults_of(findings), cause)), ..Self::default() }
    }
}

impl FromIterator<Brief> for Summary {
    fn from_iter<I: IntoIterator<Item = Brief>>(briefs: I) -> Self {
        let mut all = Self::default();
        for (position, brief) in briefs.into_iter().enumerate() {
            all.pfd_avg.push(brief.verdict.map(|verdict| verdict.0));
            all.sil.push(brief.verdict.map(|verdict| verdict.1));
            all.outcome.push(brief.verdict.map(|verdict| verdict.2));
            all.pfh.push(brief.frequencies[0]);
            all.trip_rate.push(brief.frequencies[1]);
            all.by_probability.push(brief.barriers[0]);
            all.by_architecture.push(brief.barriers[1]);
            all.by_capability.push(brief.barriers[2]);
            all.notes.push(brief.notes);
            all.reasons.push(brief.reasons);
            all.refused.extend(brief.refusal.map(|(faults, cause)| (position, faults, cause)));
        }
        all
    }
}

pub fn faults_of(findings: Findings) -> Vec<FaultTuple> {
    findings
        .faults
        .into_iter()
        .map(|fault| (fault.row, fault.column, fault.message, fault.code))
        .collect()
}
