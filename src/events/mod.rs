//! Heel strike and toe-off, one file per sensor.
//!
//! A sensor on the leg shows one unmistakable swing per stride, so [`limb`] finds the swings directly.
//! The trunk shows none, so [`accel`] places its events on the general tracker's phases.

mod accel;
mod force;
mod gyro;
mod hip;
mod limb;
mod swings;

use ndarray::ArrayView2;

use crate::signal::source::Source;
use crate::tracker::{Options, Tracked};
use crate::{Error, Result, Stop};

/// What recorded a signal.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Sensor {
    /// The load under one foot.
    Force,
    /// A gyroscope on the shank or foot, with one axis or three.
    Gyro,
    /// An accelerometer on the lower back, with the vertical axis or three.
    Accel,
    /// One hip's sagittal angle.
    Hip,
}

/// Cuts one sensor's signal from heel strike to heel strike.
pub fn segment(
    signal: ArrayView2<f64>,
    rate: f64,
    sensor: Sensor,
    options: &Options,
    stop: &Stop,
) -> Result<Tracked> {
    let spatial = matches!(sensor, Sensor::Gyro | Sensor::Accel);
    require_columns(signal, if spatial { &[1, 3] } else { &[1] })?;
    let source = Source::new(&[signal.view()], rate, options.max_gap_s)?;
    let (tracked, events) = match sensor {
        Sensor::Force => {
            (limb::segment::<force::Force>(&source, options, stop)?, &limb::EVENTS[..1])
        }
        Sensor::Gyro => (limb::segment::<gyro::Gyro>(&source, options, stop)?, &limb::EVENTS[..]),
        Sensor::Hip => (limb::segment::<hip::Hip>(&source, options, stop)?, &limb::EVENTS[..1]),
        Sensor::Accel => (accel::segment(&source, options, stop)?, &accel::EVENTS[..]),
    };
    Ok(with_events(tracked, events))
}

fn require_columns(table: ArrayView2<f64>, allowed: &[usize]) -> Result<()> {
    if allowed.contains(&table.ncols()) {
        return Ok(());
    }
    Err(Error::Input(format!(
        "the number of columns must be in {allowed:?}, got {}",
        table.ncols()
    )))
}

/// Leaves the result with heel strike and just the named events, also when it has no cycles.
fn with_events(mut tracked: Tracked, names: &[&'static str]) -> Tracked {
    let cycles = &mut tracked.cycles;
    let mut found = std::mem::take(&mut cycles.events).into_iter().map(|(_, positions)| positions);
    cycles.events.push(("heel_strike", cycles.start.clone()));
    cycles.events.extend(names.iter().map(|&name| (name, found.next().unwrap_or_default())));
    let mut strikes = [&cycles.start[..], &cycles.end[..]].concat();
    strikes.sort_by(f64::total_cmp);
    strikes.dedup();
    tracked.all_events.clone_from(&cycles.events);
    tracked.all_events[0].1 = strikes;
    tracked.all_events.iter_mut().for_each(|(_, all)| all.retain(|at| at.is_finite()));
    tracked
}
