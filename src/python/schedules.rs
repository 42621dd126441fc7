//! Python's lists of schedules, laid end to end.

use numpy::{IntoPyArray, PyArray1, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyList, PyTuple};

use super::votes::plain;

/// All the instants, and for each schedule the position just past its last.
type EndToEnd<'py> = (Bound<'py, PyArray1<f64>>, Bound<'py, PyArray1<usize>>);

/// `None` unless each row is a list or a tuple of plain numbers, or a flat array of floats.
/// Python then takes a closer look, and names any fault.
#[pyfunction]
pub fn end_to_end<'py>(rows: &Bound<'py, PyList>) -> Option<EndToEnd<'py>> {
    let (mut instants, mut ends) = (Vec::new(), Vec::with_capacity(rows.len()));
    for row in rows {
        let mut add = |item: Bound<'py, PyAny>| plain(&item).map(|own| instants.push(own));
        if let Ok(list) = row.cast_exact::<PyList>() {
            list.iter().try_for_each(&mut add)?;
        } else if let Ok(tuple) = row.cast_exact::<PyTuple>() {
            tuple.iter().try_for_each(&mut add)?;
        } else {
            let array = row.cast_exact::<PyArray1<f64>>().ok()?.try_readonly().ok()?;
            instants.extend_from_slice(array.as_slice().ok()?);
        }
        ends.push(instants.len());
    }
    Some((instants.into_pyarray(rows.py()), ends.into_pyarray(rows.py())))
}
