//! Binds `segment`.

use numpy::{IntoPyArray, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::convert::{cycles_dict, events_dict, spans};
use super::threads;
use crate::calls;
use crate::strides::{Options, PHASES, Template, Tracked};

/// A template as its shapes, one per channel, and its stride in seconds.
type TemplateParts = (Vec<[f64; PHASES]>, f64);

#[pyfunction]
pub fn segment<'py>(
    py: Python<'py>,
    signal: PyReadonlyArray2<f64>,
    rate: f64,
    sensor: Option<&str>,
    polarity: Option<f64>,
    template: Option<TemplateParts>,
    max_gap_s: f64,
) -> PyResult<Bound<'py, PyDict>> {
    let template = template.map(|(shapes, stride_s)| Template { shapes, stride_s });
    let (signal, options) = (signal.as_array(), Options { polarity, template, max_gap_s });
    let tracked =
        threads::run(py, |stop| calls::segment::segment(signal, rate, sensor, &options, stop))?;
    tracked_dict(py, tracked)
}

/// The dictionary that `gaitseg.segmenters._tracked.tracked` reads.
pub fn tracked_dict(py: Python<'_>, tracked: Tracked) -> PyResult<Bound<'_, PyDict>> {
    let found = cycles_dict(py, tracked.cycles)?;
    found.set_item("all_events", events_dict(py, tracked.all_events)?)?;
    found.set_item("score", tracked.score.into_pyarray(py))?;
    found.set_item("template", tracked.template.map(|t| (t.shapes, t.stride_s)))?;
    found.set_item("polarity", tracked.polarity)?;
    found.set_item("axis", tracked.axis.map(|axis| axis.to_array()))?;
    found.set_item("seen", spans(py, &tracked.seen))?;
    Ok(found)
}
