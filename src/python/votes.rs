//! Bindings of the array functions.

use numpy::{PyArray1, PyArrayDyn, PyArrayMethods, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyFloat, PyInt, PyList, PyTuple};

use super::arrays::{Floats, Operand, empty, fill, in_use};
use super::detached;
use crate::batch::elementwise::{self, Elementwise};
use crate::batch::{self, Batch, Schedules};
use crate::{Architecture, MAX_TESTS, Method, Policy, Schedule, check};

/// What to compute for each policy.
#[pyclass(frozen, from_py_object, module = "moonpfd._core")]
#[derive(Clone, Copy)]
pub enum Quantity {
    Average,
    Max,
    Intervals,
    Gradient,
    Unavailability,
    Availability,
    LongestInterval,
    FewestTests,
}

/// The arguments that an array function was given, by their Python names.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Arguments<'py> {
    m: Operand<'py>,
    n: Operand<'py>,
    rate: Operand<'py>,
    beta: Operand<'py>,
    coverage: Option<Operand<'py>>,
    /// The times of an availability, or the targets of a plan.
    t: Option<Operand<'py>>,
    times: Option<Operand<'py>>,
    ragged: Option<(numpy::PyReadonlyArray1<'py, f64>, numpy::PyReadonlyArray1<'py, usize>)>,
    interval: Option<Operand<'py>>,
    partial_tests: Option<Operand<'py>>,
}

impl Arguments<'_> {
    pub fn batch(&self) -> PyResult<Batch<'_>> {
        let schedules = match (&self.times, &self.ragged, &self.interval, &self.partial_tests) {
            (Some(times), ..) => Schedules::At(times.view()?),
            (_, Some((times, ends)), ..) => Schedules::ragged(times.as_slice()?, ends.as_slice()?),
            (.., Some(interval), Some(tests)) => {
                Schedules::Periodic { interval: interval.view()?, partial_tests: tests.view()? }
            }
            _ => return Err(PyValueError::new_err("no schedule was given")),
        };
        let mut batch = Batch::new(self.m.view()?, self.n.view()?, self.rate.view()?, schedules);
        batch.coverage = self.coverage.as_ref().map(Operand::view).transpose()?;
        batch.beta = self.beta.view()?;
        Ok(batch)
    }
}

/// Evaluates a batch into `out` or a new array. Also says whether an approximation was strained.
#[pyfunction]
pub fn evaluate<'py>(
    py: Python<'py>,
    quantity: Quantity,
    arguments: Arguments<'py>,
    approx: bool,
    out: Option<Floats<'py>>,
    threads: Option<usize>,
) -> PyResult<(Floats<'py>, bool)> {
    let quantity = match (quantity, &arguments.t) {
        (Quantity::Average, _) => batch::Quantity::Average,
        (Quantity::Max, _) => batch::Quantity::Max,
        (Quantity::Intervals, _) => batch::Quantity::Intervals,
        (Quantity::Gradient, _) => batch::Quantity::Gradient,
        (Quantity::Unavailability, Some(t)) => batch::Quantity::Unavailability(t.view()?),
        (Quantity::Availability, Some(t)) => batch::Quantity::Availability(t.view()?),
        (Quantity::LongestInterval, Some(t)) => batch::Quantity::LongestInterval(t.view()?),
        (Quantity::FewestTests, Some(t)) => batch::Quantity::FewestTests(t.view()?),
        (_, None) => return Err(PyValueError::new_err("no t was given")),
    };
    let mut batch = arguments.batch()?;
    batch.method = if approx { Method::Approx } else { Method::Exact };
    let (out, report) = fill(py, out, &batch.shape(&quantity)?, |results| {
        detached(py, threads, |control| batch.evaluate(&quantity, results, control))
    })?;
    Ok((out, report.beyond_first_order))
}

/// The exact average PFD of one small, valid policy of plain Python numbers, and otherwise `None`.
/// `times` is an interval where `partial_tests` is given.
///
/// This spares the commonest scalar call the set-up of a batch, which takes ten times as long.
#[pyfunction]
pub fn single(
    m: &Bound<'_, PyAny>,
    n: &Bound<'_, PyAny>,
    rate: &Bound<'_, PyAny>,
    times: &Bound<'_, PyAny>,
    partial_tests: Option<&Bound<'_, PyAny>>,
    coverage: Option<&Bound<'_, PyAny>>,
    beta: &Bound<'_, PyAny>,
) -> Option<f64> {
    let architecture = Architecture::from_floats(plain(m)?, plain(n)?).ok()?;
    let (rate, beta) = (plain(rate)?, plain(beta)?);
    let mut buffer = [0.0; SINGLE_TESTS];
    let schedule = match partial_tests {
        Some(tests) => Schedule::Periodic {
            interval: plain(times)?,
            partial_tests: check::whole("partial_tests", plain(tests)?, 0, MAX_TESTS).ok()?,
        },
        None => Schedule::At(plain_instants(times, &mut buffer)?),
    };
    if schedule.tests() > SINGLE_TESTS || architecture.n() > crate::binomial::SMALL {
        return None;
    }
    // A coverage that is missing or idle is for the long way to report.
    if coverage.is_some() == (schedule.tests() == 1) {
        return None;
    }
    let coverage = coverage.map_or(Some(0.0), plain)?;
    Policy::new(architecture, rate, schedule, coverage).ok()?.with_beta(beta).ok()?.pfd_avg().ok()
}

/// Longer schedules are worth releasing the GIL for.
const SINGLE_TESTS: usize = 64;

pub fn plain(number: &Bound<'_, PyAny>) -> Option<f64> {
    let is_plain = number.is_exact_instance_of::<PyInt>() || number.is_instance_of::<PyFloat>();
    if is_plain { number.extract().ok() } else { None }
}

fn plain_instants<'a>(times: &Bound<'_, PyAny>, buffer: &'a mut [f64]) -> Option<&'a [f64]> {
    if let Some(interval) = plain(times) {
        buffer[0] = interval;
        return Some(&buffer[..1]);
    }
    if let Ok(array) = times.cast_exact::<PyArray1<f64>>() {
        let instants = buffer.get_mut(..array.len())?;
        instants.copy_from_slice(array.try_readonly().ok()?.as_slice().ok()?);
        return Some(instants);
    }
    if !times.is_exact_instance_of::<PyList>() && !times.is_exact_instance_of::<PyTuple>() {
        return None;
    }
    let instants = buffer.get_mut(..times.len().ok()?)?;
    for (slot, instant) in instants.iter_mut().zip(times.try_iter().ok()?) {
        *slot = plain(&instant.ok()?)?;
    }
    Some(instants)
}

#[pyfunction]
pub fn sil_of(pfd: f64) -> PyResult<u8> {
    Ok(crate::sil(pfd)?)
}

#[pyfunction]
pub fn sil<'py>(py: Python<'py>, pfd: Operand<'py>) -> PyResult<Bound<'py, PyArrayDyn<i64>>> {
    let elements = Elementwise::new([("pfd", pfd.view()?)])?;
    let out = empty::<i64>(py, &elements.shape)?;
    let mut guard = out.try_readwrite().map_err(in_use)?;
    let levels = guard.as_slice_mut()?;
    detached(py, None, |control| {
        elements.for_each(control.interrupt, |i, [pfd]| {
            crate::sil(pfd).map(|level| levels[i] = level.into())
        })
    })?;
    Ok(out)
}

#[pyfunction]
pub fn log_s_coefficient<'py>(
    py: Python<'py>,
    m: Operand<'py>,
    n: Operand<'py>,
    x: Operand<'py>,
) -> PyResult<(Floats<'py>, Floats<'py>)> {
    let elements = Elementwise::new([("m", m.view()?), ("n", n.view()?), ("x", x.view()?)])?;
    let out = (empty::<f64>(py, &elements.shape)?, empty::<f64>(py, &elements.shape)?);
    let mut guards =
        (out.0.try_readwrite().map_err(in_use)?, out.1.try_readwrite().map_err(in_use)?);
    let (signs, logs) = (guards.0.as_slice_mut()?, guards.1.as_slice_mut()?);
    detached(py, None, |control| {
        elements.for_each(control.interrupt, |i, values| {
            (signs[i], logs[i]) = elementwise::log_s_coefficient(values)?;
            Ok(())
        })
    })?;
    Ok(out)
}
