//! `segment`: the strides of one signal, and a look at whether it is the sensor that it was said to be.

use ndarray::{Array2, ArrayView2};

use super::likely;
use super::table::{self, Sensor};
use crate::doubt::Cause;
use crate::limits::resolving;
use crate::signal::gaps::Zeros;
use crate::signal::source::Source;
use crate::signal::table::Table;
use crate::strides::{Options, Tracked};
use crate::{Result, Stop, tracker, walking};

/// Cuts the signal of a named sensor from heel strike to heel strike, and any other where it repeats.
pub fn segment(
    signal: ArrayView2<f64>,
    rate: f64,
    sensor: Option<&str>,
    options: &Options,
    stop: &Stop,
) -> Result<Tracked> {
    let sensor = sensor.map(|name| table::sensor(name, signal.ncols())).transpose()?;
    let zeros = sensor.map_or(Zeros::Present, |sensor| sensor.zeros);
    let source = Source::new(Table::Double(signal), resolving(rate)?, options.max_gap_s, zeros)?;
    let tracked = match sensor {
        Some(sensor) => of_sensor(&source, sensor, options, stop)?,
        None => tracker::segment(&source, options, stop)?,
    };
    Ok(Tracked { seen: source.spans, ..tracked })
}

fn of_sensor(source: &Source, sensor: &Sensor, options: &Options, stop: &Stop) -> Result<Tracked> {
    if let Some(reason) = walking::unusable(source) {
        return Ok(Tracked::none(reason).with_empty_events(sensor.events));
    }
    let mut tracked = (sensor.cut)(source, sensor.events, options, stop)?;
    if let Some(other) = mistaken_for(source, sensor, &tracked, stop)? {
        tracked.warn(Cause::OtherSensor { sensor: other.name });
    }
    Ok(tracked)
}

/// Another sensor, if the signal bears its marks and holds its contacts too.
fn mistaken_for(
    source: &Source,
    given: &Sensor,
    tracked: &Tracked,
    stop: &Stop,
) -> Result<Option<&'static Sensor>> {
    let strikes = tracked.heel_strikes();
    let around = strikes.get(strikes.len() / 2).map(|&at| at as usize);
    let Some(rows) = walking::excerpt(source, around) else { return Ok(None) };
    let Some(other) = likely::sensor(source, &rows).filter(|other| other.name != given.name) else {
        return Ok(None);
    };
    let channels = source.channels(&rows);
    let table = Array2::from_shape_fn((rows.len(), channels.len()), |(row, k)| channels[k][row]);
    let excerpt = Source::new(Table::Double(table.view()), source.rate, 0.0, Zeros::Present)?;
    let found = (other.cut)(&excerpt, &[], &Options::default(), stop)?;
    Ok((found.heel_strikes().len() > 1).then_some(other))
}
