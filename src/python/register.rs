//! Bindings of registers: typed columns in, and findings, models and verdicts out.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::detached;
use super::model::Node;
use super::summary::{Brief, FaultTuple, Summary, faults_of};
use super::verdict::{Verdict, demand_name};
use crate::plant::register::assessment::{self, Options};
use crate::plant::register::examination::{Examined, examine};
use crate::plant::register::function::{Built, Function, Line};
use crate::plant::register::row::{self, Name, Row};
use crate::plant::{Multiplier, Route, Targets};

/// Columns by name: arrays of floats with NaN for a blank, or else the different cells, with `None`
/// for a blank, and the position of each row's among them. A column that is absent is blank throughout.
struct Columns<'a, 'py> {
    columns: &'a Bound<'py, PyDict>,
    rows: Vec<Row>,
}

impl Columns<'_, '_> {
    fn fill<T>(&mut self, name: &str, cells: Vec<T>, set: impl Fn(&mut Row, T)) -> PyResult<()> {
        if cells.len() != self.rows.len() {
            return Err(PyValueError::new_err(format!("the column {name} has another length")));
        }
        self.rows.iter_mut().zip(cells).for_each(|(row, cell)| set(row, cell));
        Ok(())
    }

    fn numbers(&mut self, name: &str, set: impl Fn(&mut Row, Option<f64>)) -> PyResult<()> {
        let Some(column) = self.columns.get_item(name)? else { return Ok(()) };
        let cells = column.extract::<PyReadonlyArray1<'_, f64>>()?.as_array().to_vec();
        self.fill(name, cells, |row, cell| set(row, Some(cell).filter(|cell| !cell.is_nan())))
    }

    fn objects<T>(&mut self, name: &str, set: impl Fn(&mut Row, Option<T>)) -> PyResult<()>
    where
        T: Clone + for<'a, 'py> FromPyObject<'a, 'py>,
    {
        let Some(column) = self.columns.get_item(name)? else { return Ok(()) };
        let (distinct, codes): (Vec<Option<T>>, PyReadonlyArray1<'_, isize>) = column.extract()?;
        let cell = |code: isize| distinct.get(code as usize).cloned().flatten();
        self.fill(name, codes.as_array().to_vec(), |row, code| set(row, cell(code)))
    }

    fn into_rows(mut self) -> PyResult<Vec<Row>> {
        macro_rules! as_they_are {
            ($read:ident: $($name:ident)*) => {
                $(self.$read(stringify!($name), |row, cell| row.$name = cell)?;)*
            };
        }
        as_they_are!(numbers: beta beta_d lambda_du lambda_dd lambda_s mttr mrt lifetime);
        as_they_are!(numbers: test_interval test_coverage test_duration test_cost first_test);
        as_they_are!(numbers: partial_interval partial_coverage partial_cost fixed_pfd fixed_pfh);
        as_they_are!(objects: leg kind source shared cross_check device_type capability certified_sil);
        let name = |(text, key)| Name { text, key };
        self.objects("group", |row, cell| row.group = cell.map(name).unwrap_or_default())?;
        self.objects("tag", |row, cell| row.tag = cell.map(name))?;
        self.objects("architecture", |row, cell| {
            (row.m, row.n, row.has_switch_over) = cell.unwrap_or((1, 1, false));
        })?;
        self.objects("on_detection", |row, cell: Option<String>| {
            row.trips_on_detection = cell.is_some_and(|word| word == "trip");
        })?;
        self.objects("beta_multiplier", |row, cell| row.beta_multiplier = cell)?;
        Ok(self.rows)
    }
}

/// A number, or any text for the PDS method's factor.
impl FromPyObject<'_, '_> for Multiplier {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, '_, PyAny>) -> PyResult<Self> {
        if object.is_instance_of::<pyo3::types::PyString>() {
            return Ok(Self::Pds);
        }
        Ok(Self::Factor(object.extract::<f64>()?.into()))
    }
}

/// A function's name, count of rows, given mission and targets, and any model in place of rows.
type Heading = (String, usize, Option<f64>, Targets, Option<Node>);
/// A line as its member, its leg, its part, and whether it is the whole member.
type LineTuple = (usize, usize, usize, bool);
type ModelTuple = (Node, Option<f64>, Vec<LineTuple>);
/// A note's text, rows and name.
type NoteTuple = (&'static str, Vec<usize>, Option<String>);
/// A function's mission and demand, its notes and its faults.
type Review = (Option<f64>, &'static str, Vec<NoteTuple>, Vec<FaultTuple>);

/// Some functions of a register.
#[pyclass(frozen, module = "moonpfd._core")]
pub struct Functions(Vec<Function>);

#[pyclass(frozen, get_all, module = "moonpfd._core")]
pub struct Assessed {
    verdict: Verdict,
    pfd_iec: Option<f64>,
    pfh: Option<f64>,
    pfh_iec: Option<f64>,
    trip_rate: Option<f64>,
    /// Each row's member, its own PFD, that by the IEC equations, and that of its whole vote.
    rows: Vec<(usize, f64, Option<f64>, Option<f64>)>,
}

/// What came of a function: its results, or why there are none.
#[derive(IntoPyObject)]
enum Outcome {
    Assessed(Assessed),
    Refused(String),
}

#[pymethods]
impl Functions {
    /// The rows of each function follow those of the one before.
    #[new]
    fn new(headings: Vec<Heading>, columns: &Bound<'_, PyDict>) -> PyResult<Self> {
        let blank = Row { m: 1, n: 1, ..Row::default() };
        let rows = vec![blank; headings.iter().map(|heading| heading.1).sum()];
        let mut rows = Columns { columns, rows }.into_rows()?.into_iter();
        let function = |(name, count, mission, targets, model): Heading| {
            let (rows, model) = (rows.by_ref().take(count).collect(), model.map(|node| node.0));
            Function { name, rows, mission, targets, model }
        };
        Ok(Self(headings.into_iter().map(function).collect()))
    }

    fn review(&self, py: Python<'_>, threads: Option<usize>) -> PyResult<Vec<Review>> {
        detached(py, threads, |control| {
            examine(&self.0, None, control, |function, Examined { mut findings, .. }| {
                let notes = findings.notes.drain(..).map(|note| (note.text, note.rows, note.about));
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

    fn assess(
        &self,
        py: Python<'_>,
        route: Option<Route>,
        iec: bool,
        threads: Option<usize>,
    ) -> PyResult<Vec<Option<Outcome>>> {
        let options = Some(Options { route, iec, rows: true });
        detached(py, threads, |control| {
            examine(&self.0, options, control, |function, found| {
                found.assessed.map(|assessed| match assessed {
                    Ok(found) => Outcome::Assessed(Assessed::new(found, &function.targets)),
                    Err(error) => Outcome::Refused(error.to_string()),
                })
            })
        })
    }

    /// Reviews and assesses in one pass, without the figures of the rows.
    fn summarize(
        &self,
        py: Python<'_>,
        route: Option<Route>,
        threads: Option<usize>,
    ) -> PyResult<Summary> {
        let options = Some(Options { route, iec: false, rows: false });
        let briefs =
            detached(py, threads, |control| examine(&self.0, options, control, Brief::new))?;
        Ok(briefs.into_iter().collect())
    }
}

impl Assessed {
    fn new(found: assessment::Assessed, targets: &Targets) -> Self {
        let assessment::Assessed { verdict, pfd_iec, pfh, pfh_iec, trip_rate, rows } = found;
        let rows =
            rows.iter().map(|row| (row.line.member, row.pfd_avg, row.pfd_iec, row.joined_pfd_avg));
        let verdict = Verdict::new(verdict, targets);
        Self { verdict, pfd_iec, pfh, pfh_iec, trip_rate, rows: rows.collect() }
    }
}

#[pyfunction]
pub fn names_a_device(tag: &str) -> bool {
    row::names_a_device(tag)
}
