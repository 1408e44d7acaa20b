//! Binds the readers of files.

use std::fs::File;
use std::mem::MaybeUninit;
use std::path::PathBuf;
use std::{ptr, slice};

use ndarray::{ArrayD, IxDyn};
use numpy::{IntoPyArray, PyArray1, PyArrayDyn, PyReadonlyArray1};
use pyo3::exceptions::PyRuntimeError;
use pyo3::ffi;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedStr;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};

use super::threads;
use crate::files::{c3d, clock, content, table};

/// An event's time, label and context.
type Event = (f64, String, String);

fn shaped<'py>(
    py: Python<'py>,
    values: Vec<f64>,
    shape: &[usize],
) -> PyResult<Bound<'py, PyArrayDyn<f64>>> {
    let array = ArrayD::from_shape_vec(IxDyn(shape), values);
    Ok(array.map_err(|error| PyRuntimeError::new_err(error.to_string()))?.into_pyarray(py))
}

#[pyfunction]
fn read_c3d<'py>(py: Python<'py>, content: &[u8]) -> PyResult<Bound<'py, PyDict>> {
    let trial = threads::run(py, |stop| c3d::read(content, stop))?;
    let samples = trial.frames * trial.analog_per_frame;
    let channels = |channels: c3d::Channels, each: &[usize]| {
        let shape = [&[channels.labels.len()], each].concat();
        PyResult::Ok((channels.labels, channels.units, shaped(py, channels.values, &shape)?))
    };
    let plate = |plate: c3d::Plate| {
        let vectors = |values| shaped(py, values, &[samples, 3]);
        Ok((vectors(plate.force)?, vectors(plate.center_of_pressure)?, plate.corners))
    };
    let events = |events: Vec<c3d::Event>| -> Vec<Event> {
        events.into_iter().map(|event| (event.time_s, event.label, event.context)).collect()
    };
    let found = PyDict::new(py);
    found.set_item("first_frame", trial.first_frame)?;
    found.set_item("analog_per_frame", trial.analog_per_frame)?;
    found.set_item("rate", trial.rate)?;
    found.set_item("header_rate", trial.header_rate)?;
    found.set_item("analog_rate", trial.analog_rate)?;
    found.set_item("points", channels(trial.points, &[trial.frames, 3])?)?;
    found.set_item("analog", channels(trial.analog, &[samples])?)?;
    found.set_item("plates", trial.plates.into_iter().map(plate).collect::<PyResult<Vec<_>>>()?)?;
    found.set_item("header_events", events(trial.header_events))?;
    found.set_item("group_events", events(trial.group_events))?;
    found.set_item("subjects", trial.subjects)?;
    found.set_item("notes", trial.notes)?;
    Ok(found)
}

#[pyfunction]
fn c3d_with_events<'py>(
    py: Python<'py>,
    content: &[u8],
    kept_in_header: Vec<usize>,
    kept_in_group: Vec<usize>,
    added: Vec<Event>,
) -> PyResult<Bound<'py, PyBytes>> {
    let event = |(time_s, label, context)| c3d::Event { time_s, label, context };
    let edit =
        c3d::Edit { kept_in_header, kept_in_group, added: added.into_iter().map(event).collect() };
    Ok(PyBytes::new(py, &threads::run(py, |_| c3d::with_events(content, &edit))?))
}

#[pyfunction]
fn load_file(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyAny>> {
    let (size, file) = py.detach(|| File::open(path).and_then(|f| Ok((f.metadata()?.len(), f))))?;
    let size = isize::try_from(size)?;
    // `PyBytes::new_with` would first write zeros on one thread, which takes longer than all the rest.
    // SAFETY: given no source, Python makes a bytes object for its maker to fill. Nothing else can
    // reach it until it is returned, and that happens only if `load` has filled it.
    let (bytes, room) = unsafe {
        let new = ffi::PyBytes_FromStringAndSize(ptr::null(), size);
        let bytes = Bound::from_owned_ptr_or_err(py, new)?;
        let start = ffi::PyBytes_AsString(new).cast::<MaybeUninit<u8>>();
        (bytes, slice::from_raw_parts_mut(start, size as usize))
    };
    threads::run(py, |stop| Ok(content::load(file, room, stop)))??;
    Ok(bytes)
}

#[pyfunction]
fn is_clean_text(py: Python<'_>, content: &[u8]) -> PyResult<bool> {
    threads::run(py, |_| Ok(content::is_clean_text(content)))
}

#[pyfunction]
fn parse_number(cell: &str) -> Option<f64> {
    table::number(cell, table::Marks { decimal: '.', other_groups: Some(false) })
}

#[pyfunction]
fn parse_rows<'py>(
    py: Python<'py>,
    content: &[u8],
    span: (usize, usize),
    dialect: (char, char, Option<bool>),
    width: usize,
    ragged: (bool, bool),
) -> PyResult<Bound<'py, PyDict>> {
    let (delimiter, decimal, other_groups) = dialect;
    let dialect = table::Dialect { delimiter, marks: table::Marks { decimal, other_groups } };
    let shape = table::Shape { dialect, width, may_be_short: ragged.0, may_be_long: ragged.1 };
    let text = content.get(span.0..span.1).unwrap_or_default();
    let outcome = threads::run(py, |stop| table::read(text, &shape, stop))?;
    let found = PyDict::new(py);
    found.set_item("fault", outcome.as_ref().err())?;
    let rows = outcome.unwrap_or_default();
    let mut texts = Vec::new();
    for (column, words, cells) in rows.texts {
        // A label that stays the same for many rows is one string.
        let runs = cells.chunk_by(|a, b| a == b);
        let strings =
            runs.flat_map(|run| std::iter::repeat_n(PyString::new(py, &run[0]), run.len()));
        let cells = PyList::new(py, strings.collect::<Vec<_>>())?;
        texts.push((column, words.count, words.line, words.first, cells));
    }
    let columns = rows.columns.into_iter().map(|column| column.into_pyarray(py));
    found.set_item("columns", columns.collect::<Vec<_>>())?;
    found.set_item("texts", texts)?;
    found.set_item("lines", rows.lines.into_pyarray(py))?;
    found.set_item("short", rows.short)?;
    found.set_item("notes", rows.notes)?;
    Ok(found)
}

#[pyfunction]
fn parse_stamp(cell: &str) -> Option<(&str, f64, Option<i64>)> {
    let stamp = clock::Stamp::parse(cell)?;
    Some((stamp.date, stamp.seconds as f64 + stamp.nanoseconds as f64 / 1e9, stamp.offset_s))
}

#[pyfunction]
fn stamps_to_seconds(
    py: Python<'_>,
    cells: Vec<PyBackedStr>,
) -> PyResult<Bound<'_, PyArray1<f64>>> {
    let seconds = |_: &_| Ok(clock::seconds_from_first(cells.iter().map(|cell| &**cell)));
    Ok(threads::run(py, seconds)?.into_pyarray(py))
}

#[pyfunction]
fn unwrap_clock(
    values: PyReadonlyArray1<'_, f64>,
    wraps: Vec<f64>,
) -> PyResult<(Bound<'_, PyArray1<f64>>, Option<clock::Break>)> {
    let (py, values) = (values.py(), values.as_slice()?);
    let outcome = threads::run(py, |_| Ok(clock::unwrap(values, &wraps)))?;
    let broken = outcome.as_ref().err().copied();
    Ok((outcome.unwrap_or_default().into_pyarray(py), broken))
}

#[pyfunction]
fn fit_grid<'py>(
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
fn place_rows<'py>(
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

pub fn register(module: &Bound<'_, PyModule>) -> PyResult<()> {
    module.add("LEAST_LOAD_N", c3d::LEAST_LOAD_N)?;
    module.add_function(wrap_pyfunction!(c3d_with_events, module)?)?;
    module.add_function(wrap_pyfunction!(fit_grid, module)?)?;
    module.add_function(wrap_pyfunction!(is_clean_text, module)?)?;
    module.add_function(wrap_pyfunction!(load_file, module)?)?;
    module.add_function(wrap_pyfunction!(parse_number, module)?)?;
    module.add_function(wrap_pyfunction!(parse_rows, module)?)?;
    module.add_function(wrap_pyfunction!(parse_stamp, module)?)?;
    module.add_function(wrap_pyfunction!(place_rows, module)?)?;
    module.add_function(wrap_pyfunction!(stamps_to_seconds, module)?)?;
    module.add_function(wrap_pyfunction!(unwrap_clock, module)?)?;
    module.add_function(wrap_pyfunction!(read_c3d, module)?)
}
