//! `segment` with a sensor: first its contacts, then strides, and only then a template to score them.

use ndarray::{Array2, ArrayView2, s};

pub use crate::contacts::likely::Sensor;
use crate::contacts::{self, Finding, back, force, gyro, hip, likely};
use crate::signal::axes::Moments;
use crate::signal::source::Source;
use crate::signal::{gaps, stats, vectors};
use crate::spatial::units;
use crate::strides::{self, Event, Options, Template, Tracked};
use crate::{Error, Result, Stop, tracker};

/// A longer recording is first taken to be complete, as looking through it for gaps costs a fifth of the time.
const LONG_S: f64 = 600.0;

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
    // The last rows may fill no frame, and so never be read.
    let end = signal.slice(s![signal.nrows().saturating_sub(rate as usize).., ..]);
    if signal.nrows() as f64 > LONG_S * rate
        && gaps::usable_spans(end, 0).is_ok_and(|spans| spans.first() == Some(&(0..end.nrows())))
    {
        let mut source = Source::unseen(signal.view(), rate)?;
        let found = cut(&mut source, kind, options, stop);
        if !source.is_refuted() && contacts::unusable(&source).is_none() {
            return found;
        }
    }
    cut(&mut Source::new(&[signal.view()], rate, options.max_gap_s)?, kind, options, stop)
}

fn cut(source: &mut Source, kind: &Kind, options: &Options, stop: &Stop) -> Result<Tracked> {
    if let Some(reason) = contacts::unusable(source) {
        return Ok(Tracked::none(reason).with_empty_events(kind.events));
    }
    if kind.sensor == Sensor::Accel {
        source.leave_out_zeros();
    }
    let mut tracked = match (kind.find)(source, options.polarity, stop)? {
        Some(finding) => {
            // Strides are scored on one channel. That of a tracked trunk's template is its first.
            let first =
                |given: &Template| Template { shapes: given.shapes[..1].to_vec(), ..*given };
            let given = options.template.as_ref().filter(|given| !given.shapes.is_empty());
            let tracked = strides::from_contacts(
                source,
                finding,
                kind.events,
                given.map(first).as_ref(),
                stop,
            )?;
            let tracked = Tracked {
                template: tracked.template.map(|used| given.cloned().unwrap_or(used)),
                ..tracked
            };
            if kind.sensor == Sensor::Accel {
                or_tracked(source, tracked, options, stop)?
            } else {
                tracked
            }
        }
        None => tracker::trunk::segment(source, options, stop)?,
    };
    if let Some(other) = mistaken_for(source, kind, &tracked, stop)? {
        tracked.warn(format!(
            "the signal looks more like {}; should it be sensor={:?}?",
            other.described, other.name
        ));
    }
    Ok(tracked)
}

/// The strides that were found step by step, or the tracker's if those cover far more.
///
/// One axis does not show the trunk's braking, and an offset in raw counts passes for gravity and makes every
/// step too small. A signal that may be either is given to the tracker as well.
fn or_tracked(
    source: &Source,
    stepwise: Tracked,
    options: &Options,
    stop: &Stop,
) -> Result<Tracked> {
    /// Breathing shakes the trunk by less than this share of gravity.
    const MIN_SHAKE: f64 = 0.008;
    const FAR_MORE: f64 = 1.3;
    let covered =
        |tracked: &Tracked| stats::sum(&tracked.cycles.end) - stats::sum(&tracked.cycles.start);
    let walking = stepwise.cycles.start.first().map(|&at| at as usize);
    let Some(rows) = likely::excerpt(source, walking) else { return Ok(stepwise) };
    let moments = Moments::of(source.probes(rows, 1));
    let size = vectors::length(moments.mean());
    let is_sound = source.columns.len() == 3 && units::is_gravity(size);
    let is_covered =
        FAR_MORE * covered(&stepwise) > source.spans.iter().map(|span| span.len() as f64).sum();
    if is_sound || is_covered || moments.variance().sqrt() < MIN_SHAKE * size {
        return Ok(stepwise);
    }
    let mut tracked = tracker::trunk::segment(source, options, stop)?;
    if covered(&tracked) <= FAR_MORE * covered(&stepwise) {
        return Ok(stepwise);
    }
    tracked.warn("the steps could not be told one by one, so the rhythm was followed, which may be another activity's; three axes in g or m/s^2 give surer results".into());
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
