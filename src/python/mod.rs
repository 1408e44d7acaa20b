//! The extension module `gaitseg._core`, and the only place that names pyo3.
//!
//! Each function converts its arguments, does its work inside [`threads::run`] and converts back.
//! The Python layer has checked shapes and options, and passes C-contiguous float64 arrays.

mod convert;
mod files;
mod footswitch;
mod hip;
mod imu;
mod live;
mod markers;
mod peaks;
mod preprocess;
mod quasiperiodic;
mod segment;
mod threads;
mod trajectory;
mod trial;
mod turns;

#[pyo3::pymodule]
mod _core {
    use pyo3::prelude::*;
    use pyo3::types::IntoPyDict;

    #[pymodule_export]
    use super::{
        files::c3d::{c3d_with_events, read_c3d},
        files::clock::{
            fit_grid, has_room, parse_stamp, place_rows, rises, stamps_to_seconds, typical_step,
            undo_summer_time, unwrap_clock,
        },
        files::loggers::{read_actigraph, read_axivity, read_geneactiv},
        files::table::{is_comment, marks_in, parse_number, parse_rows},
        files::{check_matlab, is_clean_text, load_file},
        footswitch::{segment_footswitch, switches_from_pressure},
        hip::segment_hip,
        imu::{segment_imu, step_evidence},
        live::Stream,
        markers::{held_rows, segment_markers, swapped_rows},
        peaks::{peakdet, segment_peaks},
        preprocess::{active_span, lowpass, magnitude, normalize, resample},
        quasiperiodic::{gyro_events, segment_periodic, segment_quasiperiodic},
        segment::segment,
        threads::available_threads,
        trajectory::{rebuild_trajectory, segment_trajectory, trajectory_at},
        trial::analyze,
    };
    use crate::calls::table::{SENSORS, SITES};
    use crate::strides::Event;

    #[pymodule_init]
    fn add_constants(module: &Bound<'_, PyModule>) -> PyResult<()> {
        module.add("__version__", env!("CARGO_PKG_VERSION"))?;
        module.add("MIN_CYCLE_S", crate::limits::MIN_CYCLE_S)?;
        module.add("MAX_CYCLE_S", crate::limits::MAX_CYCLE_S)?;
        module.add("MAX_GAP_S", crate::signal::gaps::MAX_GAP_S)?;
        module.add("C3D_SIGNATURE", crate::files::c3d::SIGNATURE)?;
        module.add("LEAST_LOAD_N", crate::files::c3d::LEAST_LOAD_N)?;
        module.add("CAUSES", crate::doubt::Cause::ALL.to_vec())?;
        let sensors = SENSORS.iter().map(|sensor| (sensor.name, sensor.columns));
        module.add("SENSORS", sensors.into_py_dict(module.py())?)?;
        let sites = SITES.iter().map(|site| {
            (site.name, (site.events.contains(&Event::OppositeHeelStrike), site.takes_height))
        });
        module.add("SITES", sites.into_py_dict(module.py())?)
    }
}
