//! NumPy arrays in and out.

use numpy::{Element, PyArrayDyn, PyArrayMethods, PyReadonlyArrayDyn, PyUntypedArrayMethods};
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::batch::Array;
use crate::batch::array::tuple;

pub type Floats<'py> = Bound<'py, PyArrayDyn<f64>>;

/// An argument as the facade prepares it: a contiguous array, and the shape that it stands for.
/// The two differ along the axes on which the caller's array was itself a broadcast view.
pub struct Operand<'py> {
    memory: Memory<'py>,
    shape: Vec<usize>,
}

enum Memory<'py> {
    Scalar(f64),
    Float(PyReadonlyArrayDyn<'py, f64>),
    Integer(PyReadonlyArrayDyn<'py, i64>),
}

impl<'py> FromPyObject<'_, 'py> for Operand<'py> {
    type Error = PyErr;

    fn extract(object: Borrowed<'_, 'py, PyAny>) -> PyResult<Self> {
        if let Ok(scalar) = object.cast::<pyo3::types::PyFloat>() {
            return Ok(Self { memory: Memory::Scalar(scalar.value()), shape: Vec::new() });
        }
        let (array, shape): (Bound<'py, PyAny>, Vec<usize>) = object.extract()?;
        let memory = match array.cast::<PyArrayDyn<f64>>() {
            Ok(floats) => Memory::Float(floats.try_readonly().map_err(in_use)?),
            Err(_) => {
                Memory::Integer(array.cast::<PyArrayDyn<i64>>()?.try_readonly().map_err(in_use)?)
            }
        };
        Ok(Self { memory, shape })
    }
}

impl Operand<'_> {
    pub fn view(&self) -> PyResult<Array<'_>> {
        let (flat, lengths, strides): (Array<'_>, _, _) = match &self.memory {
            Memory::Scalar(value) => return Ok(value.into()),
            Memory::Float(array) => (array.as_slice()?.into(), array.shape(), array.strides()),
            Memory::Integer(array) => (array.as_slice()?.into(), array.shape(), array.strides()),
        };
        let in_elements = |(&length, &stride): (&usize, &isize)| {
            if length > 1 { stride.unsigned_abs() / size_of::<f64>() } else { 0 }
        };
        let strides: Vec<_> = lengths.iter().zip(strides).map(in_elements).collect();
        Ok(flat.strided(&self.shape, &strides)?)
    }
}

pub fn in_use(_: numpy::BorrowError) -> PyErr {
    PyValueError::new_err("an array is read-only, or is the out of a call in another thread")
}

/// A new array from `numpy.empty`, which raises `MemoryError` where rust-numpy would panic.
pub fn empty<'py, T: Element>(
    py: Python<'py>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyArrayDyn<T>>> {
    static EMPTY: pyo3::sync::PyOnceLock<Py<PyAny>> = pyo3::sync::PyOnceLock::new();
    let array = EMPTY.import(py, "numpy", "empty")?.call1((shape, numpy::dtype::<T>(py)))?;
    Ok(array.cast_into()?)
}

/// Lets `work` fill `out`, which must have `shape`, or else a new array.
pub fn fill<'py, T>(
    py: Python<'py>,
    out: Option<Floats<'py>>,
    shape: &[usize],
    work: impl FnOnce(&mut [f64]) -> PyResult<T>,
) -> PyResult<(Floats<'py>, T)> {
    let out = out.map_or_else(|| empty(py, shape), Ok)?;
    if out.shape() != shape || !out.is_c_contiguous() {
        let (given, needed) = (tuple(out.shape()), tuple(shape));
        return Err(PyValueError::new_err(format!(
            "out has shape {given}; it must have shape {needed}"
        )));
    }
    let outcome = work(out.try_readwrite().map_err(in_use)?.as_slice_mut()?)?;
    Ok((out, outcome))
}
