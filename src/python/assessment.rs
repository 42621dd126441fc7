//! Bindings of the figures of one plant model. A mission of `None` is the long run.

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::Operand;
use super::detached;
use super::model::Node;
use super::notes::{coded, has_long_run};
use crate::batch::elementwise::Elementwise;
use crate::parallel::Watch;
use crate::plant::register::findings::Coded;
use crate::plant::verdict::assumptions::PairedParts;
use crate::plant::{self, Demand, Model};
use crate::{Error, Result};

#[pyclass(frozen, module = "moonpfd._core")]
pub struct Mission {
    model: Model,
    length: Option<f64>,
}

#[pymethods]
impl Mission {
    #[new]
    fn new(node: Node, length: Option<f64>) -> Self {
        Self { model: node.0, length }
    }

    fn iec_pfd_avg(&self) -> PyResult<f64> {
        Ok(self.model.iec_pfd_over(self.length)?)
    }

    fn iec_pfh(&self) -> PyResult<Option<f64>> {
        Ok(self.model.iec_pfh(self.length)?)
    }

    fn figures(&self, py: Python<'_>) -> PyResult<(f64, f64)> {
        self.ask(py, |mission| mission.figures()).map(|found| (found.pfd_avg, found.pfd_max))
    }

    fn pfd_avg(&self, py: Python<'_>) -> PyResult<f64> {
        self.ask(py, |mission| mission.pfd_avg())
    }

    fn pfh(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        self.ask(py, |mission| mission.pfh())
    }

    fn trip_rate(&self, py: Python<'_>) -> PyResult<f64> {
        self.ask(py, |mission| mission.trip_rate())
    }

    /// What the PFD and the PFH rest on. Without a `demand`, only what holds by any method.
    fn assumptions(&self, py: Python<'_>, demand: Option<Demand>) -> PyResult<Vec<Coded>> {
        let Some(demand) = demand else { return Ok(coded(self.model.assumptions(), || false)) };
        self.ask(py, |mission| {
            let found = mission.assumptions_by(demand, &mission.yardstick(true))?;
            Ok(coded(found, || has_long_run(mission)))
        })
    }

    /// Each vote with diverse legs: its name, whether the pairing is assumed, and what is paired.
    fn paired_parts(&self, py: Python<'_>, demand: Demand) -> PyResult<Vec<PairedParts>> {
        self.ask(py, |mission| mission.paired_parts(demand))
    }

    fn time_in_sil(&self, py: Python<'_>) -> PyResult<[f64; 5]> {
        self.ask(py, |mission| mission.time_in_sil())
    }

    fn unavailability<'py>(
        &self,
        py: Python<'py>,
        t: Operand<'py>,
    ) -> PyResult<Bound<'py, PyArray1<f64>>> {
        let elements = Elementwise::new([("t", t.view()?)])?;
        let values = self.ask(py, |mission| {
            let mut times = Vec::new();
            elements.for_each(None, |_, [t]| mission.check_time(t).map(|()| times.push(t)))?;
            mission.unavailability(&times)
        })?;
        Ok(values.into_pyarray(py))
    }

    fn curve<'py>(
        &self,
        py: Python<'py>,
        points: usize,
    ) -> PyResult<[Bound<'py, PyArray1<f64>>; 2]> {
        let curve = self.ask(py, |mission| mission.curve(points))?;
        let (times, values): (Vec<_>, Vec<_>) = curve.into_iter().unzip();
        Ok([times.into_pyarray(py), values.into_pyarray(py)])
    }
}

impl Mission {
    fn ask<T: Send>(
        &self,
        py: Python<'_>,
        ask: impl FnOnce(&plant::Mission<'_>) -> Result<T> + Send,
    ) -> PyResult<T> {
        detached(py, None, |control| {
            ask(&self.model.watched_over(self.length, Watch::new(control.interrupt))?)
        })
    }
}

/// The average and the peak of each model over its mission.
#[pyfunction]
pub fn assess_all(
    py: Python<'_>,
    nodes: Vec<Node>,
    missions: Vec<Option<f64>>,
    threads: Option<usize>,
) -> PyResult<Vec<(f64, f64)>> {
    let cases: Vec<_> = nodes.into_iter().map(|node| node.0).zip(missions).collect();
    let outcomes = detached(py, threads, |control| plant::assess_all_over(&cases, control))?;
    let named = |i: usize, error: Error| PyValueError::new_err(format!("model[{i}]: {error}"));
    let figures = |(i, outcome): (usize, Result<plant::Figures>)| {
        outcome.map(|found| (found.pfd_avg, found.pfd_max)).map_err(|error| named(i, error))
    };
    outcomes.into_iter().enumerate().map(figures).collect()
}
