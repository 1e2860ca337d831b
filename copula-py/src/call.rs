//! Calls into the core: without the GIL, open to Ctrl-C, and with its errors as Python's.

use std::cell::Cell;
use std::rc::Rc;
use std::time::{Duration, Instant};

use cotail::Error;
use cotail::numeric::with_monitor;
use pyo3::prelude::*;

use crate::convert::record;

/// Progress is shown once a call has run for this long.
const QUIET: Duration = Duration::from_secs(1);

/// The exception that `cotail._support.errors` makes for `error`.
pub fn exception(error: Error) -> PyErr {
    if matches!(error, Error::Interrupted) {
        return pyo3::exceptions::PyKeyboardInterrupt::new_err(());
    }
    let make = |py: Python<'_>| {
        let place = match &error {
            Error::Input { place, problem } | Error::Fit { place, problem } => {
                Some(record!(py, place => { argument, row, columns }, problem: problem)?)
            }
            _ => None,
        };
        let arguments = (error.to_string(), matches!(error, Error::Fit { .. }), place);
        let errors = py.import("cotail._support.errors")?;
        errors.call_method1("from_core", arguments).map(PyErr::from_value)
    };
    Python::attach(make).unwrap_or_else(|failure| failure)
}

fn show_progress(py: Python<'_>, done: Option<f64>) -> PyResult<()> {
    py.import("cotail._support.progress")?.call_method1("show", (done,)).map(drop)
}

/// Runs `work` without the GIL. An exception from a signal handler stops it, and is raised.
pub fn run<T: Send>(
    py: Python<'_>,
    work: impl FnOnce() -> cotail::Result<T> + Send,
) -> PyResult<T> {
    let (result, raised, shown) = py.detach(|| {
        let (state, started) = (Rc::new((Cell::new(None), Cell::new(false))), Instant::now());
        let monitor = {
            let state = state.clone();
            move |done: Option<f64>| {
                let (raised, shown) = &*state;
                let poll = |py: Python<'_>| {
                    py.check_signals()?;
                    if done.is_some() && started.elapsed() > QUIET {
                        shown.set(true);
                        show_progress(py, done)?;
                    }
                    Ok(())
                };
                // With no interpreter to attach to, the process is ending.
                Python::try_attach(poll)
                    .is_some_and(|polled| polled.map_err(|e: PyErr| raised.set(Some(e))).is_ok())
            }
        };
        (with_monitor(monitor, work), state.0.take(), state.1.get())
    });
    if shown {
        show_progress(py, None)?;
    }
    raised.map_or_else(|| result.map_err(exception), Err)
}
