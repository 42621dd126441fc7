//! Bindings of a register's columns: their declarations out, and the importer's cells in.

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;
use pyo3::types::{PyBool, PyDict, PyString};

use crate::plant::register::cell::{Architecture, Cell, Name, Sort, Tag};
use crate::plant::register::columns::{COLUMNS, Row};

/// A column's name, sort, choices, help, header and spellings, and whether it is the function's.
type Declaration =
    (&'static str, String, Vec<&'static str>, &'static str, &'static str, &'static str, bool);

#[pyfunction]
pub fn register_columns() -> Vec<Declaration> {
    let declarations = COLUMNS.iter().map(|column| {
        let (sort, choices) = match column.sort {
            Sort::Choice(words) => ("Choice".into(), words.to_vec()),
            sort => (format!("{sort:?}"), Vec::new()),
        };
        let (help, header, spellings) = (column.help, column.header, column.spellings);
        (column.name, sort, choices, help, header, spellings, column.is_of_function)
    });
    declarations.collect()
}

/// Takes columns by name: arrays of floats with NaN for a blank, or else the different cells, with
/// `None` for a blank, and the position of each row's among them. One that is absent is blank.
pub fn rows_of(columns: &Bound<'_, PyDict>, count: usize) -> PyResult<Vec<Row>> {
    let mut rows = vec![Row::default(); count];
    for (position, column) in COLUMNS.iter().enumerate() {
        let Some(given) = columns.get_item(column.name)? else { continue };
        let mut fill = |cells: &mut dyn ExactSizeIterator<Item = Option<Cell>>| {
            let fits = |(row, cell): (&mut Row, Option<Cell>)| {
                cell.is_none_or(|cell| row.set(position, cell).is_some())
            };
            cells.len() == count && rows.iter_mut().zip(cells).all(fits)
        };
        let fits = if let Ok(numbers) = given.extract::<PyReadonlyArray1<'_, f64>>() {
            let cell = |&number: &f64| (!number.is_nan()).then_some(Cell::Number(number));
            fill(&mut numbers.as_array().iter().map(cell))
        } else {
            let (distinct, codes): (Vec<Bound<'_, PyAny>>, PyReadonlyArray1<'_, isize>) =
                given.extract()?;
            let distinct = distinct.iter().map(|cell| cell_of(cell, column.sort));
            let distinct = distinct.collect::<PyResult<Vec<_>>>()?;
            let cell = |&code: &isize| distinct.get(code as usize).cloned().flatten();
            fill(&mut codes.as_array().iter().map(cell))
        };
        if !fits {
            return Err(PyValueError::new_err(format!("the column {} does not fit", column.name)));
        }
    }
    Ok(rows)
}

/// Names and tags come with their keys, and a vote as M, N and whether it has a D.
fn cell_of(object: &Bound<'_, PyAny>, sort: Sort) -> PyResult<Option<Cell>> {
    Ok(Some(match sort {
        _ if object.is_none() => return Ok(None),
        Sort::Name => object.extract().map(|(text, key)| Cell::Name(Name { text, key }))?,
        Sort::Tag => {
            let (text, key, is_device) = object.extract()?;
            Cell::Tag(Tag { text, key, is_device })
        }
        Sort::Vote => {
            let (m, n, has_switch_over) = object.extract()?;
            Cell::Vote(Architecture { m, n, has_switch_over })
        }
        _ if object.is_instance_of::<PyBool>() => Cell::Flag(object.extract()?),
        _ if object.is_instance_of::<PyString>() => Cell::Text(object.extract()?),
        _ => Cell::Number(object.extract()?),
    }))
}
