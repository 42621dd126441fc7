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
    /// Tells `fill` each of a row's cells that is no null, with its column.
    fn read(
        &self,
        row: usize,
        sources: &[(usize, &Source<'py>)],
        mut fill: impl FnMut(usize, Given<'_>),
    ) -> PyResult<()> {
        let dict = (row < self.dicts.len()).then(|| self.dicts.get_item(row)).transpose()?;
        let dict = dict.as_ref().map(|dict| dict.cast::<PyDict>()).transpose()?;
        for &(column, source) in sources {
            let cell = match source {
                Source::Key(key) => dict.map_or(Ok(None), |dict| dict.get_item(key))?,
                Source::Objects(cells) => Some(cells.get_item(row)?),
                Source::Floats(values, are_hours) => {
                    if let Some(&value) = values.get(row).filter(|value| !value.is_nan()) {
                        fill(column, if *are_hours { Given::Hours } else { Given::Number }(value));
                    }
                    None
                }
            };
            let Some(cell) = cell else { continue };
            let plain;
            let given = match self.of_builtin(&cell) {
                Some(given) => given,
                None => {
                    plain = self.plain.call1((cell,))?;
                    self.of_builtin(&plain).map_or_else(|| described(&plain).map(Some), Ok)?
                }
            };
            given.into_iter().for_each(|given| fill(column, given));
        }
        Ok(())
    }

    /// `None` for an object that needs a closer look, and within that `None` for a null.
    fn of_builtin<'a>(&self, cell: &'a Bound<'py, PyAny>) -> Option<Option<Given<'a>>> {
        let given = if let Ok(number) = cell.cast_exact::<PyFloat>() {
            let value = number.value();
            return Some((!(value.is_nan() && self.nan_is_null)).then_some(Given::Number(value)));
        } else if cell.is_none() {
            return Some(None);
        } else if let Ok(text) = cell.cast_exact::<PyString>() {
            text.to_str().ok().map(Given::Text)
        } else if let Ok(flag) = cell.cast_exact::<PyBool>() {
            Some(Given::Flag(flag.is_true()))
        } else if cell.is_exact_instance_of::<PyInt>() {
            cell.extract().ok().map(Given::Whole)
        } else {
            // A list within a list is no name, and may hold itself.
            let name = |item: Bound<'py, PyAny>| {
                let flat = Some(&item).filter(|item| !item.is_instance_of::<PyList>())?;
                self.of_builtin(flat)??.as_name()
            };
            let list = cell.cast_exact::<PyList>().ok()?;
            list.iter().map(name).collect::<Option<_>>().map(Given::Names)
        };
        given.map(Some)
    }
}

/// What Python has said of an object that is none of its own.
fn described(plain: &Bound<'_, PyAny>) -> PyResult<Given<'static>> {
    Ok(match plain.cast::<PyDict>()?.get_item("hours")? {
        Some(hours) => Given::Hours(hours.extract()?),
        None => Given::Other(plain.get_item("shown")?.extract()?),
    })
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
            cells.read(position, &sources, |column, given| rows.fill(place, column, given))?;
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
