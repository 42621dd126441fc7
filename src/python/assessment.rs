//! Bindings of the figures of one plant model. A mission of `None` is the long run.

use numpy::{IntoPyArray, PyArray1};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::Operand;
use super::detached;
use super::model::Node;
use crate::batch::elementwise::Elementwise;
use crate::parallel::Watch;
use crate::plant::{self, Barrier, Demand, Model, Route};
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

    fn pfh(&self, py: Python<'_>) -> PyResult<Option<f64>> {
        self.ask(py, |mission| mission.pfh())
    }

    fn trip_rate(&self, py: Python<'_>) -> PyResult<f64> {
        self.ask(py, |mission| mission.trip_rate())
    }

    fn caveats(&self, py: Python<'_>) -> PyResult<(bool, f64, bool)> {
        let found = self.ask(py, |mission| Ok(mission.caveats()))?;
        Ok((found.cross_checks, found.downtime_left_out, found.no_period))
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

/// The limits by architecture and by systematic capability.
#[pyfunction]
pub fn barriers(
    py: Python<'_>,
    node: Node,
    route: &str,
    high_demand: bool,
) -> PyResult<[(u8, String, Vec<String>); 2]> {
    let route = match route {
        "1H" => Route::OneH,
        "2H" => Route::TwoH,
        _ => Route::Iec61511,
    };
    let both = py.detach(|| {
        node.0.architecture(route, demand(high_demand)).map(|first| [first, node.0.capability()])
    })?;
    Ok(both.map(|Barrier { at_most, reason, unknown }| (at_most, reason, unknown)))
}

fn demand(is_high: bool) -> Demand {
    if is_high { Demand::High } else { Demand::Low }
}

#[pyfunction]
pub fn sil_by_demand(figure: f64, high_demand: bool) -> u8 {
    demand(high_demand).sil(figure)
}

#[pyfunction]
pub fn common_period(periods: Vec<f64>, most: u32) -> Option<f64> {
    plant::common_period(&periods, most)
}
