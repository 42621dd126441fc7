//! Bindings of targets and verdicts.

use numpy::{PyArrayDyn, PyReadonlyArrayDyn, ToPyArray};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyTuple;

use super::detached_for;
use super::model::Node;
use super::notes::{coded, has_long_run};
use crate::parallel::{self, Watch};
use crate::plant::register::findings::Coded;
use crate::plant::verdict::assumptions::PairedParts;
use crate::plant::{self, Assumption, Demand, Outcome, Route, Targets};

impl FromPyObject<'_, '_> for Demand {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(if object.extract::<PyBackedStr>()? == "high" { Self::High } else { Self::Low })
    }
}

pub fn demand_name(demand: Demand) -> &'static str {
    if demand == Demand::High { "high" } else { "low" }
}

impl FromPyObject<'_, '_> for Route {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        Ok(match &*object.extract::<PyBackedStr>()? {
            "1H" => Self::OneH,
            "2H" => Self::TwoH,
            _ => Self::Iec61511,
        })
    }
}

/// The SIL, the RRF, the PFD, the PFH and the demand.
impl FromPyObject<'_, '_> for Targets {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        let (sil, rrf, pfd, pfh, demand) = object.extract()?;
        Ok(Self { sil, rrf, pfd, pfh, demand })
    }
}

impl<'py> IntoPyObject<'py> for PairedParts {
    type Target = PyTuple;
    type Output = Bound<'py, PyTuple>;
    type Error = PyErr;

    fn into_pyobject(self, py: Python<'py>) -> PyResult<Self::Output> {
        (self.vote, self.is_assumed, self.causes).into_pyobject(py)
    }
}

#[pyclass(frozen, get_all, module = "moonpfd._core")]
#[derive(Clone)]
pub struct Verdict {
    outcome: &'static str,
    sil: u8,
    pfd_avg: f64,
    pfh: Option<f64>,
    /// The SIL by probability, by architecture and by capability, where each could be checked.
    barriers: [Option<u8>; 3],
    reasons: Vec<String>,
    bars: Vec<String>,
    assumptions: Vec<Coded>,
}

pub fn outcome_name(outcome: Outcome) -> &'static str {
    match outcome {
        Outcome::NoTarget => "no target",
        Outcome::Missed => "missed",
        Outcome::Open => "open",
        Outcome::Met => "met",
    }
}

pub fn barriers(verdict: &plant::Verdict) -> [Option<u8>; 3] {
    [&verdict.by_probability, &verdict.by_architecture, &verdict.by_capability]
        .map(plant::Barrier::sil)
}

impl Verdict {
    pub fn new(
        mut verdict: plant::Verdict,
        pfh: Option<f64>,
        targets: &Targets,
        has_long_run: impl Fn() -> bool,
    ) -> Self {
        // It bears on the peak alone, which is no part of a verdict.
        verdict.assumptions.retain(|assumption| *assumption != Assumption::ConstantCertificate);
        Self {
            outcome: outcome_name(verdict.outcome),
            sil: verdict.sil,
            pfd_avg: verdict.pfd_avg,
            pfh,
            barriers: barriers(&verdict),
            reasons: verdict.route.map_or(Vec::new(), |_| verdict.reasons(targets)),
            bars: verdict.bars(),
            assumptions: coded(verdict.assumptions, has_long_run),
        }
    }
}

/// What came of a function: its result, or why there is none.
#[derive(IntoPyObject)]
pub enum OrRefused<T> {
    Found(T),
    Refused(String),
}

impl<T> From<crate::Result<T>> for OrRefused<T> {
    fn from(result: crate::Result<T>) -> Self {
        result.map_or_else(|error| Self::Refused(error.to_string()), Self::Found)
    }
}

/// The verdict on each model, over its mission and by its targets.
#[pyfunction]
pub fn verify_all(
    py: Python<'_>,
    cases: Vec<(Node, Option<f64>, Targets)>,
    route: Option<Route>,
    threads: Option<usize>,
    seconds: Option<f64>,
) -> PyResult<Vec<OrRefused<Verdict>>> {
    let verified = |(node, length, targets): &(Node, _, Targets), watch: &Watch<'_>| {
        let mission = node.0.watched_over(*length, watch.fork())?;
        let (required, has_pfh) = (targets.requirements()?, node.0.has_known_pfh());
        let figures = mission.pfd_and_pfh(has_pfh || required.needs_pfh())?;
        let mut verdict = mission.verdict_by(figures, required, route)?;
        verdict.compute_largest_term(&mission)?;
        let pfh = figures.1.filter(|_| has_pfh);
        Ok(Verdict::new(verdict, pfh, targets, || has_long_run(&mission)))
    };
    detached_for(py, threads, seconds, |control| {
        parallel::map(&cases, control, |case, watch| verified(case, watch).into())
    })
}

/// The least SIL, and the highest PFD and PFH, that some targets ask for.
#[pyfunction]
pub fn requirements(targets: Targets) -> PyResult<(Option<u8>, Option<f64>, Option<f64>)> {
    let required = targets.requirements()?;
    Ok((required.sil, required.pfd, required.pfh))
}

#[pyfunction]
pub fn meets<'py>(
    figures: PyReadonlyArrayDyn<'py, f64>,
    limit: f64,
) -> Bound<'py, PyArrayDyn<bool>> {
    figures.as_array().map(|&figure| plant::meets(figure, limit)).to_pyarray(figures.py())
}
