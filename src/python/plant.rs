//! Bindings of the plant model.

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::Operand;
use super::detached;
use crate::batch::elementwise::Elementwise;
use crate::plant::{self, Channel, Mission, Model, ProofTest, Timing, Vote};
use crate::{Error, Result};

/// A checked proof test.
#[pyclass(frozen, from_py_object, module = "moonpfd._core")]
#[derive(Clone)]
pub struct Test(ProofTest);

#[pymethods]
impl Test {
    #[staticmethod]
    fn periodic(first: f64, every: f64, coverage: f64, duration: f64) -> PyResult<Self> {
        Self::checked(ProofTest { timing: Timing::Periodic { first, every }, coverage, duration })
    }

    #[staticmethod]
    fn listed(at: Vec<f64>, coverage: f64, duration: f64) -> PyResult<Self> {
        Self::checked(ProofTest { timing: Timing::At(at), coverage, duration })
    }
}

impl Test {
    fn checked(test: ProofTest) -> PyResult<Self> {
        test.validate()?;
        Ok(Self(test))
    }
}

/// A checked channel, vote or series.
#[pyclass(frozen, from_py_object, module = "moonpfd._core")]
#[derive(Clone)]
pub struct Node(Model);

fn models(nodes: Vec<Node>) -> Vec<Model> {
    nodes.into_iter().map(|node| node.0).collect()
}

#[pymethods]
impl Node {
    #[staticmethod]
    fn channel(
        rate: f64,
        tests: Vec<Test>,
        detected_rate: f64,
        mttr: f64,
        mrt: f64,
        shape: f64,
    ) -> PyResult<Self> {
        let tests = tests.into_iter().map(|test| test.0).collect();
        Ok(Self(Model::channel(Channel { rate, tests, detected_rate, mttr, mrt, shape })?))
    }

    #[staticmethod]
    fn series(members: Vec<Node>) -> PyResult<Self> {
        Ok(Self(Model::series(models(members))?))
    }

    #[staticmethod]
    fn vote(
        m: f64,
        members: Vec<Node>,
        beta: f64,
        beta_detected: f64,
        capacities: Option<Vec<f64>>,
    ) -> PyResult<Self> {
        Ok(Self(Model::vote(Vote {
            m,
            members: models(members),
            beta,
            beta_detected,
            capacities,
        })?))
    }

    fn split_common_cause(&self) -> Option<(Self, Self)> {
        self.0.split_common_cause().map(|(independent, common)| (Self(independent), Self(common)))
    }

    fn iec_pfd_avg(&self, mission: f64) -> PyResult<f64> {
        Ok(self.0.iec_pfd_avg(mission)?)
    }

    fn figures(&self, py: Python<'_>, mission: f64) -> PyResult<(f64, f64)> {
        self.over(py, mission, |mission| mission.figures())
            .map(|found| (found.pfd_avg, found.pfd_max))
    }

    fn time_in_sil(&self, py: Python<'_>, mission: f64) -> PyResult<[f64; 5]> {
        self.over(py, mission, |mission| mission.time_in_sil())
    }

    fn unavailability<'py>(
        &self,
        py: Python<'py>,
        mission: f64,
        t: Operand<'py>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let elements = Elementwise::new([("t", t.view()?)])?;
        let values = self.over(py, mission, |mission| {
            let mut times = Vec::new();
            elements.for_each(|_, [t]| mission.check_time(t).map(|()| times.push(t)))?;
            mission.unavailability(&times)
        })?;
        Ok(values.into_pyarray(py))
    }

    fn curve<'py>(
        &self,
        py: Python<'py>,
        mission: f64,
        points: usize,
    ) -> PyResult<[Bound<'py, PyArray1<f64>>; 2]> {
        let curve = self.over(py, mission, |mission| mission.curve(points))?;
        let (times, values): (Vec<_>, Vec<_>) = curve.into_iter().unzip();
        Ok([times.into_pyarray(py), values.into_pyarray(py)])
    }
}

impl Node {
    fn over<T: Send>(
        &self,
        py: Python<'_>,
        mission: f64,
        ask: impl FnOnce(&Mission<'_>) -> Result<T> + Send,
    ) -> PyResult<T> {
        detached(py, None, |control| {
            ask(&self.0.mission(mission)?.with_interrupt(control.interrupt))
        })
    }
}

/// The average and the peak of each model over its mission.
#[pyfunction]
pub fn assess_all(
    py: Python<'_>,
    nodes: Vec<Node>,
    missions: Vec<f64>,
    threads: Option<usize>,
) -> PyResult<Vec<(f64, f64)>> {
    let cases: Vec<_> = models(nodes).into_iter().zip(missions).collect();
    let outcomes = detached(py, threads, |control| plant::assess_all(&cases, control))?;
    let named = |i: usize, error: Error| PyValueError::new_err(format!("model[{i}]: {error}"));
    let figures = |(i, outcome): (usize, Result<plant::Figures>)| {
        outcome.map(|found| (found.pfd_avg, found.pfd_max)).map_err(|error| named(i, error))
    };
    outcomes.into_iter().enumerate().map(figures).collect()
}
