//! The extension module `moonpfd._core`: convert, release the GIL, call, map errors.

mod arrays;
mod assessment;
mod columns;
mod fields;
mod model;
mod notes;
mod planning;
mod register;
mod replay;
mod retiming;
mod schedules;
mod study;
mod summary;
mod typed_table;
mod verdict;
mod votes;

use std::sync::OnceLock;
use std::time::Instant;

use pyo3::exceptions::{PyKeyboardInterrupt, PyTimeoutError, PyValueError};
use pyo3::prelude::*;

use crate::{Control, Error};

impl From<Error> for PyErr {
    fn from(error: Error) -> Self {
        match error {
            Error::Interrupted => PyKeyboardInterrupt::new_err(()),
            _ => PyValueError::new_err(error.to_string()),
        }
    }
}

/// Runs `work` without the GIL, and lets Python's signal handlers stop it.
fn detached<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    work: impl FnOnce(Control<'_>) -> crate::Result<T> + Send,
) -> PyResult<T> {
    detached_for(py, threads, None, work)
}

/// As [`detached`], for at most so many `seconds`.
fn detached_for<T: Send>(
    py: Python<'_>,
    threads: Option<usize>,
    seconds: Option<f64>,
    work: impl FnOnce(Control<'_>) -> crate::Result<T> + Send,
) -> PyResult<T> {
    let limit = seconds.map(|seconds| (Instant::now(), seconds));
    let check_time = move || match limit {
        Some((began, seconds)) if began.elapsed().as_secs_f64() >= seconds => {
            Err(PyTimeoutError::new_err("the calculation took longer than its timeout"))
        }
        _ => Ok(()),
    };
    check_time()?;
    // The environment is read while the GIL still keeps `os.environ` from changing it.
    crate::instruction_set()?;
    let threads = Some(crate::available_threads()?.min(threads.unwrap_or(usize::MAX)));
    let raised = OnceLock::new();
    let outcome = py.detach(|| {
        let interrupt = || match Python::try_attach(|py| py.check_signals().and(check_time())) {
            Some(Err(error)) => raised.set(error).is_ok(),
            _ => false,
        };
        work(Control { threads, interrupt: Some(&interrupt) })
    });
    raised.into_inner().map_or_else(|| check_time().and(Ok(outcome?)), Err)
}

#[pyfunction]
fn instruction_set() -> PyResult<&'static str> {
    Ok(crate::instruction_set()?)
}

#[pyfunction]
fn available_threads() -> PyResult<usize> {
    Ok(crate::available_threads()?)
}

// PyO3 would declare the module safe on free-threaded CPython, where it has not been tested.
#[pymodule(gil_used = true)]
mod _core {
    #[pymodule_export]
    use super::assessment::{Mission, assess_all};
    #[pymodule_export]
    use super::columns::register_columns;
    #[pymodule_export]
    use super::fields::fields_of;
    #[pymodule_export]
    use super::model::{Node, Test};
    #[pymodule_export]
    use super::planning::{best_among, curvature};
    #[pymodule_export]
    use super::register::{Assessed, Functions};
    #[pymodule_export]
    use super::replay::Replayed;
    #[pymodule_export]
    use super::retiming::retime;
    #[pymodule_export]
    use super::schedules::end_to_end;
    #[pymodule_export]
    use super::study::{Measure, Study};
    #[pymodule_export]
    use super::summary::Summary;
    #[pymodule_export]
    use super::typed_table::verify_rows;
    #[pymodule_export]
    use super::verdict::{Verdict, meets, requirements, verify_all};
    #[pymodule_export]
    use super::votes::{Quantity, evaluate, log_s_coefficient, sil, sil_of, single};
    #[pymodule_export]
    use super::{available_threads, instruction_set};

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
    #[pymodule_export]
    const OPTIMIZED: bool = !cfg!(debug_assertions);
    #[pymodule_export]
    const FIRST_ORDER_LIMIT: f64 = crate::FIRST_ORDER_LIMIT;
    #[pymodule_export]
    const MAX_TESTS: u32 = crate::MAX_TESTS;
    #[pymodule_export]
    const FREQUENCY_LIMITS: [f64; 4] = crate::plant::verdict::bands::FREQUENCY_LIMITS;
    #[pymodule_export]
    const MAX_TOTAL_CHANNELS: usize = crate::plant::MAX_TOTAL_CHANNELS;
    #[pymodule_export]
    const MAX_DEPTH: usize = crate::plant::MAX_DEPTH;
    #[pymodule_export]
    const TARGET_MARGIN: f64 = crate::sil::TARGET_MARGIN;
    #[pymodule_export]
    const SIL_LIMITS: [f64; 4] = crate::SIL_LIMITS;
}
