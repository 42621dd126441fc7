//! Bindings of registers: typed columns in, and findings, models and verdicts out.

use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::columns::rows_of;
use super::detached;
use super::model::Node;
use super::replay::{GivenRecord, Replayed, records_of};
use super::summary::{Brief, FaultTuple, Summary, faults_of, in_words};
use super::verdict::{OrRefused, Verdict, demand_name};
use crate::parallel;
use crate::plant::register::assessment::{self, Notes, Options};
use crate::plant::register::bypass::Outage;
use crate::plant::register::dated_tests::Stage;
use crate::plant::register::examination::{Examined, examine};
use crate::plant::register::function::{Built, Function, Line};
use crate::plant::register::replay::{Curve, Replay};
use crate::plant::{Route, Targets};

/// A function's name, count of rows, given mission and targets, any model in place of rows, and
/// what is added to its figures.
type Heading = (String, usize, Option<f64>, Targets, Option<Node>, [f64; 2]);
/// A line as its member, its leg, its part, and whether it is the whole member.
type LineTuple = (usize, usize, usize, bool);
type ModelTuple = (Node, Option<f64>, Vec<LineTuple>);
/// A note's code, rows and name.
type NoteTuple = (&'static str, Vec<usize>, Option<String>);
/// A function's mission and demand, its notes and its faults.
type Review = (Option<f64>, &'static str, Vec<NoteTuple>, Vec<FaultTuple>);

/// What came of each function's record, with `None` where it has none.
type Replays<T> = Vec<OrRefused<Option<T>>>;

/// Some functions of a register.
#[pyclass(frozen, module = "moonpfd._core")]
pub struct Functions(Vec<Function>);

#[pyclass(frozen, get_all, module = "moonpfd._core")]
pub struct Assessed {
    verdict: Verdict,
    pfd_iec: Option<f64>,
    pfh_iec: Option<f64>,
    trip_rate: Option<f64>,
    /// Each row's member, its own PFD, that by the IEC equations, and that of its whole vote.
    rows: Vec<(usize, f64, Option<f64>, Option<f64>)>,
}

#[pymethods]
impl Functions {
    /// The rows of each function follow those of the one before.
    #[new]
    fn new(headings: Vec<Heading>, columns: &Bound<'_, PyDict>) -> PyResult<Self> {
        let mut rows =
            rows_of(columns, headings.iter().map(|heading| heading.1).sum())?.into_iter();
        let function = |(name, count, mission, targets, model, added): Heading| {
            let (rows, model) = (rows.by_ref().take(count).collect(), model.map(|node| node.0));
            Function { name, rows, mission, targets, model, added }
        };
        Ok(Self(headings.into_iter().map(function).collect()))
    }

    fn review(&self, py: Python<'_>, threads: Option<usize>) -> PyResult<Vec<Review>> {
        detached(py, threads, |control| {
            examine(&self.0, None, control, |function, Examined { mut findings, .. }| {
                let notes = findings.notes.drain(..).map(|note| (note.code, note.rows, note.about));
                let (notes, demand) = (notes.collect(), demand_name(function.targets.demand()));
                (function.mission(), demand, notes, faults_of(findings))
            })
        })
    }

    /// Each function's model and mission, and where its rows stand in it.
    fn models(&self) -> PyResult<Vec<ModelTuple>> {
        let line = |own: &Line| (own.member, own.position.leg, own.position.part, own.is_whole);
        let model = |found: Built| {
            (Node(found.model), found.mission, found.lines.iter().map(line).collect())
        };
        self.0.iter().map(|function| Ok(model(function.built()?))).collect()
    }

    /// What is left of each. Each row has how many devices it names, and those out of service.
    fn bypassed(&self, outages: Vec<(usize, Vec<usize>)>) -> Self {
        let mut outages = outages.into_iter().map(|(named, bypassed)| Outage { named, bypassed });
        let left = |function: &Function| {
            function.bypassed(&Vec::from_iter(outages.by_ref().take(function.rows.len())))
        };
        Self(self.0.iter().flat_map(left).collect())
    }

    /// Each over its record, up to the day that begins at its midnight.
    fn replay(
        &self,
        py: Python<'_>,
        records: Vec<Vec<GivenRecord>>,
        midnights: Vec<f64>,
        in_detail: bool,
        threads: Option<usize>,
    ) -> PyResult<Replays<Replayed>> {
        self.replayed(py, records, midnights, threads, |replay| {
            replay.figures(in_detail).map(Replayed::from)
        })
    }

    /// The same as curves: as it was planned, and as it was recorded.
    fn replay_curves(
        &self,
        py: Python<'_>,
        records: Vec<Vec<GivenRecord>>,
        midnights: Vec<f64>,
        points: usize,
    ) -> PyResult<Replays<(Curve, Curve)>> {
        self.replayed(py, records, midnights, None, |replay| {
            Ok((replay.curve(Stage::Plan, points)?, replay.curve(Stage::Downtime, points)?))
        })
    }

    fn assess(
        &self,
        py: Python<'_>,
        route: Option<Route>,
        iec: bool,
        threads: Option<usize>,
    ) -> PyResult<Vec<Option<OrRefused<Assessed>>>> {
        let options =
            Some(Options { route, iec, rows: true, frequencies: false, notes: Notes::OfModel });
        detached(py, threads, |control| {
            examine(&self.0, options, control, |function, found| {
                let exported = |assessed| Assessed::new(assessed, &function.targets);
                found.assessed.map(|assessed| assessed.map(exported).into())
            })
        })
    }

    /// Reviews and assesses in one pass, without the figures of the rows.
    fn summarize(
        &self,
        py: Python<'_>,
        route: Option<Route>,
        with_notes: bool,
        threads: Option<usize>,
    ) -> PyResult<Summary> {
        let notes = if with_notes { Notes::OfRows } else { Notes::Unwanted };
        let options = Some(Options { route, notes, ..Options::default() });
        let briefs = detached(py, threads, |control| {
            examine(&self.0, options, control, |function, found| {
                Brief::new(found, |findings, verdict| in_words(function, findings, verdict))
            })
        })?;
        Ok(briefs.into_iter().collect())
    }
}

impl Functions {
    fn replayed<T: Send>(
        &self,
        py: Python<'_>,
        records: Vec<Vec<GivenRecord>>,
        midnights: Vec<f64>,
        threads: Option<usize>,
        ask: impl Fn(&Replay<'_>) -> crate::Result<T> + Send + Sync,
    ) -> PyResult<Replays<T>> {
        let mut rows = records_of(records).into_iter();
        let cases: Vec<_> = (self.0.iter().zip(midnights))
            .map(|(own, hour)| (own, Vec::from_iter(rows.by_ref().take(own.rows.len())), hour))
            .collect();
        detached(py, threads, |control| {
            parallel::map(&cases, control, |(function, records, midnight), watch| {
                let watch = watch.fork();
                let replay = Replay::new(function, records, *midnight, &watch);
                replay.and_then(|own| own.as_ref().map(&ask).transpose()).into()
            })
        })
    }
}

impl Assessed {
    fn new(found: assessment::Assessed, targets: &Targets) -> Self {
        let assessment::Assessed { verdict, pfd_iec, pfh, pfh_iec, trip_rate, rows } = found;
        let rows =
            rows.iter().map(|row| (row.line.member, row.pfd_avg, row.pfd_iec, row.joined_pfd_avg));
        // Without its mission, a function of a register may go by its lifetimes.
        let verdict = Verdict::new(verdict, pfh, targets, || false);
        Self { verdict, pfd_iec, pfh_iec, trip_rate, rows: rows.collect() }
    }
}
