//! Bindings of the optimizer's arithmetic. Every array has one row for each system.

use numpy::{PyArrayDyn, PyArrayMethods, PyReadonlyArray2, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use super::arrays::{empty, in_use};
use super::detached;
use crate::parallel::{Watch, fill};
use crate::{Architecture, Policy, Result, Schedule};

/// Calls `work` with each system's m, n, rate, coverage, beta and interval, and its row of `rows`.
fn for_each_system<'py>(
    systems: PyReadonlyArray2<'py, f64>,
    rows: PyReadonlyArray2<'py, f64>,
    width: usize,
    threads: Option<usize>,
    work: impl Fn(&[f64; 6], &[f64], &mut [f64], &Watch<'_>) -> Result<()> + Sync,
) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    let (count, row_length) = (rows.shape()[0], rows.shape()[1]);
    if systems.shape() != [count, 6]
        || !systems.is_c_contiguous()
        || !rows.is_c_contiguous()
        || width == 0
    {
        return Err(PyValueError::new_err(
            "the arrays do not have one contiguous row for each system",
        ));
    }
    let py = systems.py();
    let (systems, rows) = (systems.as_slice()?.as_chunks().0, rows.as_slice()?);
    let out = empty(py, &[count, width])?;
    let mut guard = out.try_readwrite().map_err(in_use)?;
    let results = guard.as_slice_mut()?;
    detached(py, threads, |control| {
        fill(results, count.div_ceil(64).max(1) * width, control, || {
            |start: usize, piece: &mut [f64], watch: &Watch<'_>| {
                (start / width..).zip(piece.chunks_mut(width)).try_for_each(|(i, out)| {
                    watch.check()?;
                    work(&systems[i], &rows[i * row_length..][..row_length], out, watch)
                })
            }
        })
    })?;
    Ok(out)
}

fn policy<'a>(&[m, n, rate, coverage, beta, _]: &[f64; 6], times: &'a [f64]) -> Result<Policy<'a>> {
    Policy::new(Architecture::from_floats(m, n)?, rate, Schedule::At(times), coverage)?
        .with_beta(beta)
}

#[pyfunction]
pub fn best_among<'py>(
    systems: PyReadonlyArray2<'py, f64>,
    candidates: PyReadonlyArray2<'py, f64>,
    tests: usize,
    gap: f64,
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    for_each_system(systems, candidates, tests, threads, |system, candidates, out, watch| {
        policy(system, &system[5..])?.best_among(candidates, gap, out, watch)
    })
}

#[pyfunction]
pub fn curvature<'py>(
    systems: PyReadonlyArray2<'py, f64>,
    times: PyReadonlyArray2<'py, f64>,
    threads: Option<usize>,
) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    let width = 2 * times.shape()[1].saturating_sub(1);
    for_each_system(systems, times, width, threads, |system, times, out, _| {
        policy(system, times).map(|policy| policy.fill_curvature(out))
    })
}
