//! Binds `segment_markers`, and what finds the faults in markers before it.

use numpy::{IntoPyArray, PyArray1, PyArray2, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert::spans;
use super::segment::tracked_dict;
use super::threads;
use crate::sensors::markers::{Foot, held, swaps};

#[pyfunction]
pub fn segment_markers<'py>(
    py: Python<'py>,
    heel: PyReadonlyArray2<f64>,
    toe: Option<PyReadonlyArray2<f64>>,
    pelvis: Option<PyReadonlyArray2<f64>>,
    rate: f64,
    max_gap_s: f64,
) -> PyResult<Bound<'py, PyDict>> {
    let heel = heel.as_array();
    let [toe, pelvis] =
        [&toe, &pelvis].map(|marker| marker.as_ref().map(PyReadonlyArray2::as_array));
    let tracked = threads::run(py, |stop| {
        crate::calls::markers::segment_markers(
            &Foot::new(heel, toe, pelvis, rate, max_gap_s)?,
            stop,
        )
    })?;
    tracked_dict(py, tracked)
}

#[pyfunction]
pub fn held_rows(
    marker: PyReadonlyArray2<'_, f64>,
    rate: f64,
    of_walker: bool,
) -> PyResult<Bound<'_, PyArray2<f64>>> {
    let (py, marker) = (marker.py(), marker.as_array());
    let rows = threads::run(py, |_| {
        Ok(if of_walker { held::of_walker(marker, rate) } else { held::of_marker(marker) })
    })?;
    Ok(spans(py, &rows))
}

#[pyfunction]
pub fn swapped_rows<'py>(
    py: Python<'py>,
    heels: [PyReadonlyArray2<f64>; 2],
    rate: f64,
) -> PyResult<Bound<'py, PyArray1<bool>>> {
    let heels = heels.each_ref().map(PyReadonlyArray2::as_array);
    Ok(threads::run(py, |_| Ok(swaps::find(heels, rate)))?.into_pyarray(py))
}
