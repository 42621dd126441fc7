//! Bindings of studies.

use pyo3::prelude::*;

use super::arrays::{Floats, Operand, fill};
use super::detached;
use super::model::Node;
use crate::plant::{self, Value};

/// What to compute for each design.
#[pyclass(frozen, from_py_object, module = "moonpfd._core")]
#[derive(Clone, Copy)]
pub enum Measure {
    Average,
    Peak,
    CostRate,
    Frequency,
    TripRate,
}

#[pyclass(frozen, module = "moonpfd._core")]
pub struct Study(plant::Study);

#[pymethods]
impl Study {
    #[new]
    fn new(node: Node, mission: Option<Value>) -> PyResult<Self> {
        Ok(Self(plant::Study::new(node.0, mission)?))
    }

    fn parameters(&self) -> Vec<(&str, f64, bool)> {
        self.0.parameters()
    }

    fn check(&self, name: &str, values: Operand<'_>) -> PyResult<()> {
        Ok(self.0.check(name, &values.view()?)?)
    }

    fn evaluate<'py>(
        &self,
        py: Python<'py>,
        measure: Measure,
        values: Vec<(String, Operand<'py>)>,
        out: Option<Floats<'py>>,
        threads: Option<usize>,
    ) -> PyResult<Floats<'py>> {
        let measure = match measure {
            Measure::Average => plant::Measure::Average,
            Measure::Peak => plant::Measure::Peak,
            Measure::CostRate => plant::Measure::CostRate,
            Measure::Frequency => plant::Measure::Frequency,
            Measure::TripRate => plant::Measure::TripRate,
        };
        let views = values.iter().map(|(name, operand)| Ok((name.as_str(), operand.view()?)));
        let views = views.collect::<PyResult<Vec<_>>>()?;
        let (out, ()) = fill(py, out, &self.0.shape(&views)?, |results| {
            detached(py, threads, |control| self.0.evaluate(&views, measure, results, control))
        })?;
        Ok(out)
    }
}
