//! Binds `Stream`. It works on the caller's thread, and never on the pool.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;

use crate::live;
use crate::signal::vectors::Vector;

/// A push of up to this many samples keeps the GIL, as to get it back from a busy thread takes milliseconds.
const BRIEF: usize = 64;

/// The phases, the stride time, and each event's name and two times.
type Update<'py> = (Bound<'py, PyArray1<f64>>, f64, Vec<(&'static str, f64, f64)>);

#[pyclass(module = "gaitseg._core")]
pub struct Stream(live::Stream);

#[pymethods]
impl Stream {
    #[new]
    fn new(rate: f64, sensor: &str, columns: usize) -> PyResult<Self> {
        Ok(Self(live::Stream::new(rate, sensor, columns)?))
    }

    fn push<'py>(&mut self, samples: PyReadonlyArray2<'py, f64>) -> Update<'py> {
        let (py, samples, mut events) = (samples.py(), samples.as_array(), Vec::new());
        let mut work = || -> Vec<f64> {
            let vectors = samples.rows().into_iter().map(|row| {
                Vector::from([0, 1, 2].map(|axis| row.get(axis).copied().unwrap_or(0.0)))
            });
            vectors.map(|sample| self.0.push(sample, &mut events)).collect()
        };
        let phases = if samples.nrows() <= BRIEF { work() } else { py.detach(work) };
        let events = events.iter().map(|each| (each.event.name(), each.time_s, each.detected_s));
        (phases.into_pyarray(py), self.0.stride_s(), events.collect())
    }
}
