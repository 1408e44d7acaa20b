//! Binds the clocks of tables.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray1, PyReadwriteArray1};
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::PyDict;

use crate::files::clock;
use crate::python::threads;

#[pyfunction]
pub fn parse_stamp(cell: &str) -> Option<(&str, f64, Option<i64>)> {
    let stamp = clock::Stamp::parse(cell)?;
    Some((stamp.date, stamp.seconds as f64 + stamp.nanoseconds as f64 / 1e9, stamp.offset_s))
}

#[pyfunction]
pub fn stamps_to_seconds(
    py: Python<'_>,
    cells: Vec<PyBackedStr>,
) -> PyResult<Bound<'_, PyArray1<f64>>> {
    let seconds = |_: &_| Ok(clock::seconds_from_first(cells.iter().map(|cell| &**cell)));
    Ok(threads::run(py, seconds)?.into_pyarray(py))
}

#[pyfunction]
pub fn undo_summer_time(mut seconds: PyReadwriteArray1<'_, f64>, first_s: f64) -> PyResult<usize> {
    let (py, seconds) = (seconds.py(), seconds.as_slice_mut()?);
    threads::run(py, |_| Ok(clock::undo_summer_time(seconds, first_s)))
}

// This and the next look at too few rows to be worth another thread.
#[pyfunction]
pub fn typical_step(values: PyReadonlyArray1<'_, f64>) -> PyResult<f64> {
    Ok(clock::typical_step(values.as_slice()?))
}

#[pyfunction]
pub fn rises(values: PyReadonlyArray1<'_, f64>) -> PyResult<bool> {
    Ok(clock::rises(values.as_slice()?))
}

#[pyfunction]
pub fn has_room(
    stamps: PyReadonlyArray1<'_, f64>,
    rows: Vec<usize>,
) -> PyResult<Bound<'_, PyArray1<bool>>> {
    let (py, stamps) = (stamps.py(), stamps.as_slice()?);
    Ok(threads::run(py, |_| Ok(clock::has_room(stamps, &rows)))?.into_pyarray(py))
}

#[pyfunction]
pub fn unwrap_clock(
    values: PyReadonlyArray1<'_, f64>,
    wraps: Vec<f64>,
) -> PyResult<(Bound<'_, PyArray1<f64>>, Option<clock::Break>)> {
    let (py, values) = (values.py(), values.as_slice()?);
    let outcome = threads::run(py, |_| Ok(clock::unwrap(values, &wraps)))?;
    let broken = outcome.as_ref().err().copied();
    Ok((outcome.unwrap_or_default().into_pyarray(py), broken))
}

#[pyfunction]
pub fn fit_grid<'py>(
    times: PyReadonlyArray1<'py, f64>,
    counted: Option<PyReadonlyArray1<'py, f64>>,
    counts_samples: bool,
    periods: Vec<f64>,
    simulated: bool,
) -> PyResult<Bound<'py, PyDict>> {
    let (py, times) = (times.py(), times.as_slice()?);
    let counted = counted.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
    let hints = clock::Hints { counted, counts_samples, periods: &periods };
    let (solved, grid) = threads::run(py, |_| {
        let solver = if simulated { clock::fit_solver(times) } else { None };
        Ok((solver.is_some(), solver.unwrap_or_else(|| clock::fit(times, hints))))
    })?;
    let found = PyDict::new(py);
    found.set_item("slots", grid.slots.into_pyarray(py))?;
    found.set_item("step", grid.step)?;
    found.set_item("slack", grid.slack)?;
    found.set_item("positions", grid.positions.map(|positions| positions.into_pyarray(py)))?;
    found.set_item("bunched", grid.bunched)?;
    found.set_item("overruled", grid.overruled)?;
    found.set_item("solved", solved)?;
    Ok(found)
}

#[pyfunction]
pub fn place_rows<'py>(
    columns: Vec<PyReadonlyArray1<'py, f64>>,
    slots: PyReadonlyArray1<'py, f64>,
    positions: Option<PyReadonlyArray1<'py, f64>>,
) -> PyResult<Vec<Bound<'py, PyArray1<f64>>>> {
    let (py, slots) = (slots.py(), slots.as_slice()?);
    let columns = columns.iter().map(PyReadonlyArray1::as_slice).collect::<Result<Vec<_>, _>>()?;
    let positions = positions.as_ref().map(PyReadonlyArray1::as_slice).transpose()?;
    let placed = threads::run(py, |stop| clock::place(&columns, slots, positions, stop))?;
    Ok(placed.into_iter().map(|column| column.into_pyarray(py)).collect())
}
