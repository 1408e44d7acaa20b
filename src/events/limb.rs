//! What the sensors on one leg share: find each swing, time its two ends, and keep what is walking.

use std::ops::Range;

use rayon::prelude::*;

use super::swings::{self, Lobe};
use crate::signal::axes::Vector;
use crate::signal::frames::Clock;
use crate::signal::source::Source;
use crate::strides::template::{Judge, Likeness, PHASES, Shape, Template, shape_between};
use crate::tracker::seed::{self, Sample};
use crate::tracker::tiles::{self, Stride};
use crate::tracker::{Options, Tracked, accept};
use crate::{Result, Stop};

/// The names of a stride's events after heel strike.
pub const EVENTS: [&str; 2] = ["toe_off", "mid_swing"];
/// A little under the fastest stride.
const MIN_PERIOD_S: f64 = 0.5;
/// Shapes have toe-off at this phase, so that a long stance does not spoil a stride's score.
pub const TOE_OFF_PHASE: usize = 20;

/// The sign is in doubt if one direction has less than this factor of the other's vigour.
const CLEAR_VIGOUR: f64 = 1.1;

/// The sign by which a signal is multiplied.
#[derive(Debug, Clone, Copy)]
pub struct Sign {
    pub value: f64,
    pub doubtful: bool,
}

impl Sign {
    pub const POSITIVE: Self = Self { value: 1.0, doubtful: false };

    /// The user's sign, or else that of the `evidence`, which is clear beyond 1 or -1.
    pub fn new(given: Option<f64>, evidence: impl FnOnce() -> f64) -> Self {
        let evidence = given.unwrap_or_else(evidence);
        Self { value: if evidence < 0.0 { -1.0 } else { 1.0 }, doubtful: evidence.abs() < 1.0 }
    }
}

/// The events of one swing, in samples; NaN where not found.
#[derive(Debug, Clone, Copy)]
pub struct Events {
    pub toe_off: f64,
    pub mid_swing: f64,
    pub heel_strike: f64,
}

/// Some rows of a recording, as one sensor sees them.
pub struct Trace<Detail> {
    /// Frames that are positive during swing.
    pub swing: Vec<f64>,
    /// Frames of the waveform that strides are scored on; None if that is `swing`.
    pub waveform: Option<Vec<f64>>,
    /// Whatever else the sensor needs to time its events.
    pub detail: Detail,
}

impl<Detail> Trace<Detail> {
    pub fn waveform(&self) -> &[f64] {
        self.waveform.as_deref().unwrap_or(&self.swing)
    }
}

/// A sensor on one leg, calibrated to one recording.
pub trait Limb: Sized + Sync {
    type Detail: Send + Sync;

    /// The channels in which to look for a rhythm.
    fn channels(source: &Source, rows: &Range<usize>) -> Vec<Vec<f64>> {
        source.channels(rows)
    }

    /// Works out from regular walking what the user did not say.
    fn calibrate(source: &Source, sample: &Sample, polarity: Option<f64>) -> Self;

    /// The sign and the axis that calibration chose.
    fn orientation(&self) -> (Sign, Option<Vector>);

    /// Reads some rows.
    fn trace(&self, source: &Source, rows: &Range<usize>) -> Trace<Self::Detail>;

    /// Times the events of each swing.
    fn events(&self, trace: &Trace<Self::Detail>, swings: &[Lobe]) -> Vec<Events>;
}

/// Cuts a recording of one leg from heel strike to heel strike.
pub fn segment<L: Limb>(source: &Source, options: &Options, stop: &Stop) -> Result<Tracked> {
    let given = options.template_for(1)?;
    let sample = match seed::find(source, MIN_PERIOD_S, |rows| L::channels(source, rows), stop)? {
        Ok(sample) => sample,
        Err(reason) => return Ok(Tracked::none(reason)),
    };
    let limb = L::calibrate(source, &sample, options.polarity);
    let traces: Vec<_> = sample.windows.par_iter().map(|w| limb.trace(source, &w.rows)).collect();
    let usual_area =
        swings::usual_area(traces.iter().flat_map(|t| swings::lobes(&t.swing)).collect());

    let clock = Clock::new(source.rate);
    let cut = |trace: &Trace<L::Detail>| {
        let lobes = swings::lobes(&trace.swing);
        let found = swings::swings(&lobes, usual_area, sample.period_s * clock.rate, clock.rate);
        limb.events(trace, &found)
    };
    let sampled: Vec<Vec<Shape>> = (traces.iter())
        .flat_map(|t| {
            strides(&cut(t), t.waveform(), clock).map(|(_, shape)| vec![shape]).collect::<Vec<_>>()
        })
        .collect();
    let Some(template) = given.cloned().or_else(|| Template::average(&sampled, sample.period_s))
    else {
        return Ok(Tracked::none("the signal repeats, but holds no two successive heel strikes"));
    };
    let judge = Judge::new(&template);
    let usual =
        accept::usual(&sampled.iter().map(|shape| judge.compare(shape)).collect::<Vec<_>>());

    let find = |rows: &Range<usize>| {
        let trace = limb.trace(source, rows);
        let scored = |(stride, shape): (Stride, Shape)| Stride {
            likeness: judge.compare(&[shape]),
            ..stride
        };
        strides(&cut(&trace), trace.waveform(), clock).map(scored).collect()
    };
    let walking = accept::walking(source, tiles::strides(source, find, stop)?, usual, 1.0);
    let (sign, axis) = limb.orientation();
    let doubt = sign.doubtful.then(|| {
        format!(
            "the waveform leaves its sign in doubt, and polarity={} was assumed; look at the \
             events, and pass polarity=1 or -1",
            sign.value
        )
    });
    Ok(Tracked::new(&walking, &EVENTS, template, &sample).oriented(sign.value, axis, doubt))
}

/// The strides between successive heel strikes, not yet scored, with their shapes.
fn strides(
    swings: &[Events],
    waveform: &[f64],
    clock: Clock,
) -> impl Iterator<Item = (Stride, Shape)> {
    let mut reached = 0.0;
    swings.windows(2).filter_map(move |pair| {
        let (start, Events { toe_off, mid_swing, heel_strike: end }) =
            (pair[0].heel_strike, pair[1]);
        if !(reached <= start && start < end) {
            return None;
        }
        reached = end;
        let usual_lift = start + (end - start) * TOE_OFF_PHASE as f64 / PHASES as f64;
        let lift = if start < toe_off && toe_off < end { toe_off } else { usual_lift };
        let knots =
            [(0, start), (TOE_OFF_PHASE, lift), (PHASES, end)].map(|(p, at)| (p, clock.frame(at)));
        let stride =
            Stride { start, end, events: [toe_off, mid_swing], likeness: Likeness::default() };
        Some((stride, shape_between(waveform, &knots)))
    })
}

/// The evidence that swing is the positive direction of a velocity, which `read` gives in frames.
///
/// A leg goes forwards in one quick movement, and back more slowly or in parts. So swing is the
/// direction whose movements have the greater product of distance and mean speed. Unlike the highest
/// peak, this holds on the foot too, and under clipping.
pub fn swings_upwards(sample: &Sample, read: impl Fn(&Range<usize>) -> Vec<f64>) -> f64 {
    let vigour = |velocity: &[f64]| {
        let lobes = swings::lobes(velocity);
        let distance: f64 = lobes.iter().map(|lobe| lobe.area).sum();
        lobes
            .iter()
            .map(|lobe| lobe.area / distance * lobe.area.powi(2) / lobe.len() as f64)
            .sum::<f64>()
    };
    sample.median(|window| {
        let velocity = read(&window.rows);
        (vigour(&velocity) / vigour(&velocity.iter().map(|v| -v).collect::<Vec<_>>()))
            .log(CLEAR_VIGOUR)
    })
}

/// The most of `len` frames that is a whole number of periods; all of them if there is none.
pub fn whole_periods(len: usize, period: f64) -> usize {
    let periods = (len as f64 / period).floor();
    if periods < 1.0 { len } else { (periods * period) as usize }
}

/// The length in frames of the stride around swing `i`: the shorter of its distances to its
/// neighbours, as the other may hold a pause. With none near, `usual`.
pub fn stride_around(swings: &[Lobe], i: usize, usual: f64) -> f64 {
    let before = i.checked_sub(1).map(|k| swings[i].end - swings[k].end);
    let after =
        swings.get(i + 1).map(|next| next.start - swings[i].start).filter(|_| swings[i].start > 0);
    let nearest = before.into_iter().chain(after).min().map(|frames| frames as f64);
    nearest.filter(|&frames| frames < 6.0 * swings[i].len() as f64).unwrap_or(usual)
}
