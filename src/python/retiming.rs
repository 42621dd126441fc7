//! Bindings of retiming, on columns with NaN for a blank.

use numpy::ndarray::Array2;
use numpy::{IntoPyArray, PyArray2, PyReadonlyArray2};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::plant::register::retiming::Timing;

/// Takes a column for each field of [`Timing`], and then for each argument of its `retimed`.
#[pyfunction]
pub fn retime<'py>(columns: PyReadonlyArray2<'py, f64>) -> PyResult<Bound<'py, PyArray2<f64>>> {
    let given = columns.as_array();
    if given.nrows() != 7 {
        return Err(PyValueError::new_err("retiming takes seven columns"));
    }
    let mut retimed = Array2::zeros((4, given.ncols()));
    for (row, mut out) in given.columns().into_iter().zip(retimed.columns_mut()) {
        let [test_interval, first_test, lifetime, fixed_pfd, interval, unattended, tolerance] =
            std::array::from_fn(|i| Some(row[i]).filter(|cell| !cell.is_nan()));
        let timing = Timing { test_interval, first_test, lifetime, fixed_pfd };
        let new =
            timing.retimed(interval, unattended.unwrap_or(0.0), tolerance.unwrap_or(0.0) as usize);
        let cells = [new.test_interval, new.first_test, new.lifetime, new.fixed_pfd];
        out.iter_mut().zip(cells).for_each(|(out, cell)| *out = cell.unwrap_or(f64::NAN));
    }
    Ok(retimed.into_pyarray(columns.py()))
}
