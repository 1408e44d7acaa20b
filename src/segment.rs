//! `segment` with a sensor: first its contacts, then strides, and only then a template to score them.

use ndarray::{Array2, ArrayView2};

pub use crate::contacts::likely::Sensor;
use crate::contacts::{self, Finding, back, force, gyro, hip, likely};
use crate::signal::source::Source;
use crate::strides::{self, Event, Options, Template, Tracked};
use crate::{Error, Result, Stop, tracker};

/// What there is to know about one sensor.
struct Kind {
    sensor: Sensor,
    name: &'static str,
    /// How a message calls it.
    described: &'static str,
    columns: &'static [usize],
    /// Its events besides heel strike.
    events: &'static [Event],
    /// Its contacts, given a sign or none. None if they cannot be found one by one in this signal.
    find: for<'a> fn(&'a Source, Option<f64>, &Stop) -> Result<Option<Finding<'a>>>,
}

const KINDS: [Kind; 4] = [
    Kind {
        sensor: Sensor::Force,
        name: "force",
        described: "the load under a foot",
        columns: &[1],
        events: &[Event::ToeOff],
        find: |source, sign, stop| force::find(source, sign, stop).map(Some),
    },
    Kind {
        sensor: Sensor::Gyro,
        name: "gyro",
        described: "a gyroscope on the leg",
        columns: &[1, 3],
        events: &[Event::ToeOff, Event::MidSwing],
        find: |source, sign, stop| gyro::find(source, sign, None, stop).map(Some),
    },
    Kind {
        sensor: Sensor::Accel,
        name: "accel",
        described: "an accelerometer",
        columns: &[1, 3],
        events: &[Event::OppositeHeelStrike],
        find: back::find,
    },
    Kind {
        sensor: Sensor::Hip,
        name: "hip",
        described: "a hip angle",
        columns: &[1],
        events: &[Event::ToeOff],
        find: |source, sign, stop| hip::find(source, sign, stop).map(Some),
    },
];

/// Cuts the signal of the sensor with this name from heel strike to heel strike.
pub fn segment(
    signal: ArrayView2<f64>,
    rate: f64,
    sensor: &str,
    options: &Options,
    stop: &Stop,
) -> Result<Tracked> {
    let kind =
        KINDS.iter().find(|kind| kind.name == sensor && kind.columns.contains(&signal.ncols()));
    let kind = kind.ok_or_else(|| {
        Error::Input(format!("no sensor {sensor:?} has {} column(s)", signal.ncols()))
    })?;
    let source = Source::new(&[signal.view()], rate, options.max_gap_s)?;
    if let Some(reason) = contacts::unusable(&source) {
        return Ok(Tracked::none(reason).with_empty_events(kind.events));
    }
    let mut tracked = match (kind.find)(&source, options.polarity, stop)? {
        Some(finding) => {
            // Strides are scored on one channel. That of a tracked trunk's template is its first.
            let first =
                |given: &Template| Template { shapes: given.shapes[..1].to_vec(), ..*given };
            let given = options.template.as_ref().filter(|given| !given.shapes.is_empty());
            let tracked = strides::from_contacts(
                &source,
                finding,
                kind.events,
                given.map(first).as_ref(),
                stop,
            )?;
            Tracked {
                template: tracked.template.map(|used| given.cloned().unwrap_or(used)),
                ..tracked
            }
        }
        None => tracker::trunk::segment(&source, options, stop)?,
    };
    if let Some(other) = mistaken_for(&source, kind, &tracked, stop)? {
        tracked.warn(format!(
            "the signal looks more like {}; should it be sensor={:?}?",
            other.described, other.name
        ));
    }
    Ok(tracked)
}

/// Another sensor, if the signal bears its marks and holds its contacts too.
fn mistaken_for(
    source: &Source,
    kind: &Kind,
    tracked: &Tracked,
    stop: &Stop,
) -> Result<Option<&'static Kind>> {
    let strikes = &tracked.all_events[0].1;
    let Some(rows) = likely::excerpt(source, strikes.get(strikes.len() / 2).map(|&at| at as usize))
    else {
        return Ok(None);
    };
    let likely = likely::sensor(source, &rows).filter(|&sensor| sensor != kind.sensor);
    let Some(other) = KINDS.iter().find(|other| Some(other.sensor) == likely) else {
        return Ok(None);
    };
    let channels = source.channels(&rows);
    let table = Array2::from_shape_fn((rows.len(), channels.len()), |(row, k)| channels[k][row]);
    let excerpt = Source::new(&[table.view()], source.rate, 0.0)?;
    let found = (other.find)(&excerpt, None, stop)?.and_then(std::result::Result::ok);
    Ok(found.is_some_and(|contacts| contacts.events.heel_strikes.len() > 1).then_some(other))
}
