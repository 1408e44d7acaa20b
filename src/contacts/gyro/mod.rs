//! A gyroscope on the shank or the foot, read about the axis that the leg swings around.

mod mounting;
mod timing;

use std::ops::Range;

use self::mounting::Mounting;
pub use self::timing::Place;
use self::timing::Timer;
use super::bouts::{self, Bout};
use super::swings::{Bounds, Turning};
use super::{Contacts, Events, Finding, MIN_SPAN_S, limb};
use crate::signal::curve;
use crate::signal::frames::Clock;
use crate::signal::source::Source;
use crate::signal::tiles::{self, Tile};
use crate::{Result, Stop};

const FRAME_SIGMA_S: f64 = 0.025;
/// Pedalling has nine tenths of its power in its first harmonic, and walking about half.
const BOUNDS: Bounds = Bounds { purity: 0.85, difference: 0.72 };

/// How one bout was read.
#[derive(Clone)]
struct Reading {
    mounting: Mounting,
    sign: f64,
    doubtful: bool,
    /// Where its last event is.
    end: f64,
}

/// The contacts of one leg. The sign and the place are worked out for each bout unless given.
pub fn find<'a>(
    source: &'a Source,
    polarity: Option<f64>,
    place: Option<Place>,
    stop: &Stop,
) -> Result<Finding<'a>> {
    let in_tile = |tile: &Tile| -> Vec<Bout<Reading>> {
        let mountings = mounting::mountings(source, &tile.rows);
        mountings
            .iter()
            .flat_map(|mounting| bouts_in(source, tile, mounting, polarity, place))
            .collect()
    };
    let bouts = bouts::large(
        tiles::map(source, MIN_SPAN_S, in_tile, stop)?.into_iter().flatten().collect(),
    );
    let Some(main) = bouts.get(curve::argmax(bouts.iter().map(Bout::weight))) else {
        return Ok(Err("nothing in the signal swings and lands as a leg does in walking; pedalling has no stance".into()));
    };
    let (sign, axis) =
        (main.detail.sign, (source.columns.len() == 3).then_some(main.detail.mounting.axis));
    let doubts = Vec::from_iter(main.detail.doubtful.then(|| limb::sign_in_doubt(sign)));

    let (events, readings): (Vec<Events>, Vec<Reading>) =
        bouts.into_iter().map(|bout| (bout.events, bout.detail)).unzip();
    let waveform = move |rows: &Range<usize>| {
        let middle = usize::midpoint(rows.start, rows.end) as f64;
        let reading =
            &readings[readings.partition_point(|r| r.end < middle).min(readings.len() - 1)];
        vec![frames(&reading.mounting.read(source, rows, reading.sign), source.rate)]
    };
    let contacts = Contacts::of_one_foot(Events::join(events, source.rate), Box::new(waveform));
    Ok(Ok(Contacts { polarity: Some(sign), axis, doubts, ..contacts }))
}

/// The bouts of walking in one stretch of movement.
fn bouts_in(
    source: &Source,
    tile: &Tile,
    mounting: &Mounting,
    polarity: Option<f64>,
    place: Option<Place>,
) -> Vec<Bout<Reading>> {
    let mut samples = mounting.read(source, &mounting.rows, 1.0);
    let mut frames = frames(&samples, source.rate);
    let Some(first) = frames.first_mut() else { return Vec::new() };
    // Smoothing must not hide the last moment of a swing that the recording starts in.
    *first = samples[0];
    let turning = Turning::new(&frames, Clock::new(source.rate).rate);
    let needed = bouts::needed(source.span_s(tile.own.start));
    let limb::Walk { sign, doubtful, bouts } = limb::walk(&turning, polarity, &BOUNDS, needed);
    if sign < 0.0 && !bouts.is_empty() {
        samples.iter_mut().chain(&mut frames).for_each(|value| *value = -*value);
    }

    let timer = Timer::new(
        &samples,
        &frames,
        place.unwrap_or_else(|| Place::of(&frames, &bouts)),
        source.rate,
    );
    let stretch = Tile { rows: mounting.rows.clone(), own: tile.own.clone() };
    let bout = |swings: &Vec<_>| {
        let events = timer.events(swings).owned_by(&stretch, source.rate);
        let end = events.heel_strikes.iter().chain(&events.toe_offs).copied().fold(0.0, f64::max);
        Bout {
            events,
            size: limb::size(swings),
            detail: Reading { mounting: mounting.clone(), sign, doubtful, end },
        }
    };
    bouts.iter().map(bout).collect()
}

fn frames(samples: &[f64], rate: f64) -> Vec<f64> {
    let clock = Clock::new(rate);
    clock.smoother(FRAME_SIGMA_S).all(&clock.frames(samples))
}
