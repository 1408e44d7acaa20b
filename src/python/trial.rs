//! Binds `analyze`.

use numpy::{IntoPyArray, PyArray1, PyReadonlyArray2};
use pyo3::prelude::*;
use pyo3::types::PyDict;

use super::segment::tracked_dict;
use super::threads;
use super::turns::turning_dict;
use crate::calls::trial::{self, Floor, Side, Timing, Trial};
use crate::sensors::markers::Foot;
use crate::sensors::markers::lengths::Measures;
use crate::sensors::markers::plates::{Contact, Plate};
use crate::signal::gaps::MAX_GAP_S;
use crate::signal::vectors::Vector;
use crate::walking::Events;

/// A foot's heel and toe.
type Markers<'py> = (PyReadonlyArray2<'py, f64>, Option<PyReadonlyArray2<'py, f64>>);
/// A plate's force, corners and rate.
type PlateParts<'py> = (PyReadonlyArray2<'py, f64>, [[f64; 3]; 4], f64);
/// A foot's heel strikes, toe-offs and strides, ascending and within the recording, in samples.
type Given = (Vec<f64>, Vec<f64>, Vec<[f64; 3]>);

#[pyfunction]
pub fn analyze<'py>(
    py: Python<'py>,
    feet: [Markers; 2],
    pelvis: Option<PyReadonlyArray2<f64>>,
    rate: f64,
    floor: (Vec<PlateParts>, f64),
    by_plates: bool,
    given: Option<[Given; 2]>,
) -> PyResult<Bound<'py, PyDict>> {
    let pelvis = pelvis.as_ref().map(PyReadonlyArray2::as_array);
    let feet = feet
        .each_ref()
        .map(|(heel, toe)| (heel.as_array(), toe.as_ref().map(PyReadonlyArray2::as_array)));
    let (plates, threshold_n) = floor;
    let plates = plates.iter().map(|(force, corners, rate)| Plate {
        force: force.as_array(),
        corners: corners.map(Vector::from),
        rate: *rate,
    });
    let as_events = |(heel_strikes, toe_offs, strides)| {
        (Events { heel_strikes, toe_offs, ..Events::default() }, strides)
    };
    let floor = Floor { plates: plates.collect(), threshold_n };
    let timing = match given {
        Some(given) => Timing::Given(Box::new(given.map(as_events))),
        None if by_plates => Timing::Plates,
        None => Timing::Markers,
    };
    let Trial { sides: [left, right], up, is_frontal, is_relative } = threads::run(py, |stop| {
        let [left, right] = feet.map(|(heel, toe)| Foot::new(heel, toe, pelvis, rate, MAX_GAP_S));
        trial::analyze(&[left?, right?], &floor, &timing, stop)
    })?;
    let found = PyDict::new(py);
    found.set_item("left", side_dict(py, left)?)?;
    found.set_item("right", side_dict(py, right)?)?;
    found.set_item("up", up.to_array())?;
    found.set_item("is_frontal", is_frontal)?;
    found.set_item("is_relative", is_relative)?;
    Ok(found)
}

/// The dictionary of `tracked_dict`, with what else `gaitseg.analysis._from_markers` reads.
fn side_dict(py: Python<'_>, side: Side) -> PyResult<Bound<'_, PyDict>> {
    let found = tracked_dict(py, side.tracked)?;
    let column = |of: fn(&Measures) -> f64| PyArray1::from_iter(py, side.measures.iter().map(of));
    found.set_item("stride_length_m", column(|stride| stride.stride_length))?;
    found.set_item("step_length_m", column(|stride| stride.step_length))?;
    found.set_item("step_width_m", column(|stride| stride.step_width))?;
    found.set_item("feet_apart_m", column(|stride| stride.feet_apart))?;
    found.set_item("turn_deg", column(|stride| stride.turn_deg))?;
    found.set_item("belt_travel_m", column(|stride| stride.belt_travel))?;
    found.set_item("turning", turning_dict(py, &side.turning)?)?;
    found.set_item("in_view", side.in_view)?;
    found.set_item("by_plates", side.by_plates.into_pyarray(py))?;
    let Events { heel_strikes, toe_offs, .. } = side.by_markers;
    found.set_item("by_markers", [heel_strikes, toe_offs].map(|at| at.into_pyarray(py)))?;
    let row = |contact: &Contact| {
        let [start, end] = contact.stance.map(|at| at.unwrap_or(f64::NAN));
        (start, end, contact.plate, format!("{:?}", contact.verdict))
    };
    found.set_item("contacts", side.contacts.iter().map(row).collect::<Vec<_>>())?;
    Ok(found)
}
