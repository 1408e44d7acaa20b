//! Binds the readers of wearable loggers' files.

use std::fs::File;
use std::path::PathBuf;
use std::sync::Mutex;

use numpy::{IntoPyArray, PyArrayMethods};
use pyo3::prelude::*;
use pyo3::types::{PyBytes, PyDict};

use crate::files::loggers::{Content, Limits, Log, actigraph, axivity, geneactiv};
use crate::python::threads;

/// The fields of [`Limits`], in their order.
type LimitParts = (usize, usize, usize);

fn as_limits((per_sample, rows, spare_values): LimitParts) -> Limits {
    Limits { per_sample, rows, spare_values }
}

fn log_dict(py: Python<'_>, log: Log) -> PyResult<Bound<'_, PyDict>> {
    let shape = [log.values.len() / log.columns, log.columns];
    let found = PyDict::new(py);
    found.set_item("values", log.values.into_pyarray(py).reshape(shape)?)?;
    found.set_item("blocks", log.blocks)?;
    found.set_item("rate", log.rate)?;
    found.set_item("start_s", log.start_s)?;
    found.set_item("gaps", log.gaps)?;
    found.set_item("wrong_stamps", log.wrong_stamps)?;
    found.set_item("set_back", log.set_back)?;
    found.set_item("unread", log.unread)?;
    Ok(found)
}

/// `source` is the file's bytes or its path.
#[pyfunction]
pub fn read_axivity<'py>(
    source: &Bound<'py, PyAny>,
    limits: LimitParts,
) -> PyResult<Bound<'py, PyDict>> {
    let content = if let Ok(bytes) = source.cast::<PyBytes>() {
        Content::Loaded(bytes.as_bytes())
    } else {
        let file = File::open(source.extract::<PathBuf>()?)?;
        let size = usize::try_from(file.metadata()?.len())?;
        Content::OnDisk(Mutex::new(file), size)
    };
    let py = source.py();
    log_dict(py, threads::run(py, |stop| axivity::read(&content, as_limits(limits), stop))?)
}

#[pyfunction]
pub fn read_geneactiv<'py>(
    py: Python<'py>,
    content: &[u8],
    first: usize,
    rate: f64,
    calibration: [(f32, f32); 3],
    limits: LimitParts,
) -> PyResult<Bound<'py, PyDict>> {
    let read =
        |stop: &_| geneactiv::read(content, first, rate, calibration, as_limits(limits), stop);
    log_dict(py, threads::run(py, read)?)
}

#[pyfunction]
pub fn read_actigraph<'py>(
    py: Python<'py>,
    log: &[u8],
    rate: f64,
    scale: Option<f32>,
    limits: LimitParts,
) -> PyResult<Bound<'py, PyDict>> {
    log_dict(
        py,
        threads::run(py, |stop| actigraph::read(log, rate, scale, as_limits(limits), stop))?,
    )
}
