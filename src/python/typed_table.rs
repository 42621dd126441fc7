//! Bindings of a platform's own table: Python's cells in, and a summary out.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyFloat, PyInt, PyList, PyString};

use super::detached_for;
use super::summary::{Brief, Summary};
use crate::plant::Route;
use crate::plant::register::assessment::{Notes, Options};
use crate::plant::register::columns::COLUMNS;
use crate::plant::register::examination::examine;
use crate::plant::register::typed::{self, Given, TypedRows};

/// Where the cells of one column are.
#[derive(FromPyObject)]
enum Source<'py> {
    /// Under this key, in a dict for each row.
    Key(Bound<'py, PyString>),
    Objects(Bound<'py, PyList>),
    /// Floats with NaN for a null, and whether they are durations in hours.
    Floats(PyReadonlyArray1<'py, f64>, bool),
}

/// The table's cells.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
pub struct Cells<'py> {
    sources: Vec<(String, Source<'py>)>,
    dicts: Bound<'py, PyList>,
    nan_is_null: bool,
    /// Turns any other object into one of Python's own, a dict with its `hours`, or a dict with
    /// how it is `shown`.
    plain: Bound<'py, PyAny>,
}

impl<'py> Cells<'py> {
    fn at(&self, source: &Source<'py>, row: usize) -> PyResult<Option<Given>> {
        match source {
            Source::Key(key) => {
                let cell = self.dicts.get_item(row)?.cast_into::<PyDict>()?.get_item(key)?;
                cell.map_or(Ok(None), |cell| self.given(&cell))
            }
            Source::Objects(cells) => self.given(&cells.get_item(row)?),
            Source::Floats(values, are_hours) => {
                let value = values.get(row).copied().filter(|value| !value.is_nan());
                Ok(value.map(if *are_hours { Given::Hours } else { Given::Number }))
            }
        }
    }

    fn given(&self, cell: &Bound<'py, PyAny>) -> PyResult<Option<Given>> {
        if let Some(given) = self.of_builtin(cell)? {
            return Ok(given);
        }
        let plain = self.plain.call1((cell,))?;
        if let Some(given) = self.of_builtin(&plain)? {
            return Ok(given);
        }
        Ok(Some(match plain.cast::<PyDict>()?.get_item("hours")? {
            Some(hours) => Given::Hours(hours.extract()?),
            None => Given::Other(plain.get_item("shown")?.extract()?),
        }))
    }

    /// `None` for an object that needs a closer look, and within that `None` for a null.
    fn of_builtin(&self, cell: &Bound<'py, PyAny>) -> PyResult<Option<Option<Given>>> {
        let given = if let Ok(number) = cell.cast_exact::<PyFloat>() {
            let value = number.value();
            return Ok(Some(
                (!(value.is_nan() && self.nan_is_null)).then_some(Given::Number(value)),
            ));
        } else if cell.is_none() {
            return Ok(Some(None));
        } else if let Ok(text) = cell.cast_exact::<PyString>() {
            text.to_str().ok().map(|text| Given::Text(text.into()))
        } else if let Ok(flag) = cell.cast_exact::<PyBool>() {
            Some(Given::Flag(flag.is_true()))
        } else if cell.is_exact_instance_of::<PyInt>() {
            cell.extract().ok().map(Given::Whole)
        } else if let Ok(list) = cell.cast_exact::<PyList>() {
            let mut names = Vec::with_capacity(list.len());
            for item in list {
                // A list within it is no name, and may hold itself.
                let is_flat = !item.is_instance_of::<PyList>();
                let given = if is_flat { self.of_builtin(&item)?.flatten() } else { None };
                let Some(name) = given.and_then(|given| given.as_name()) else { return Ok(None) };
                names.push(name);
            }
            Some(Given::Names(names))
        } else {
            None
        };
        Ok(given.map(Some))
    }
}

/// Judges some functions, each of which is given by the positions of its rows.
#[pyfunction]
pub fn verify_rows(
    py: Python<'_>,
    cells: Cells<'_>,
    functions: Vec<Vec<usize>>,
    route: Option<Route>,
    threads: Option<usize>,
    seconds: Option<f64>,
) -> PyResult<Summary> {
    let mut sources = Vec::with_capacity(cells.sources.len());
    for (name, source) in &cells.sources {
        let column = COLUMNS.iter().position(|column| column.name == name);
        sources.push((column.ok_or_else(|| PyValueError::new_err(name.clone()))?, source));
    }
    let (mut sound, mut refused) = (Vec::with_capacity(functions.len()), Vec::new());
    for positions in &functions {
        let mut rows = TypedRows::new(positions.len());
        for (place, &position) in positions.iter().enumerate() {
            for &(column, source) in &sources {
                if let Some(given) = cells.at(source, position)? {
                    rows.fill(place, column, given);
                }
            }
        }
        let outcome = rows.into_function().map(|function| sound.push(function));
        refused.push(outcome.err().map(|findings| Brief::refused(findings, String::new())));
    }

    let options = Options { route, frequencies: true, notes: Notes::OfRows, ..Options::default() };
    let briefs = detached_for(py, threads, seconds, |control| {
        examine(&sound, Some(options), control, |function, found| {
            Brief::new(found, |findings, verdict| {
                (typed::notes(function, findings, verdict), Vec::new())
            })
        })
    })?;
    let mut briefs = briefs.into_iter();
    Ok(refused.into_iter().filter_map(|refusal| refusal.or_else(|| briefs.next())).collect())
}
