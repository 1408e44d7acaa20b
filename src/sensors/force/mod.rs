//! The load on a plate or in a shoe. Contact begins and ends at the knees where the load leaves its floor.

mod load;
mod polarity;
mod strays;

use std::ops::Range;

use self::load::{Edge, Load};
use crate::doubt::{Cause, Doubt};
use crate::limits::MAX_STRIDE_S;
use crate::signal::frames::Clock;
use crate::signal::source::Source;
use crate::signal::spans;
use crate::signal::stats;
use crate::signal::vectors::Vector;
use crate::walking::bouts::{self, Bout, MAX_DOUBT};
use crate::walking::lobes::{self, Lobe};
use crate::walking::tiles::{self, Tile};
use crate::walking::trace::Trace;
use crate::walking::{Contacts, Events, Feet, Finding, MIN_SPAN_S};
use crate::{Result, Stop};

/// Frames are smoothed over this width, which keeps even a sprinter's contact.
const FRAME_SIGMA_S: f64 = 0.02;
/// A walker's stance is this share of a stride.
const STANCE_SHARE: f64 = 0.6;
/// Edges are timed as for a stride within these bounds, also in running and for a lone contact.
const TIMED_STRIDE_S: (f64, f64) = (0.7, MAX_STRIDE_S);
/// A sprinter's contact lasts a tenth of a second. Anything much shorter is a knock or a glitch.
const MIN_CONTACT_S: f64 = 0.08;
/// The trough of a smooth wave is this flat; see [`Load::flatness`]. A swing this much flatter is plainly one.
const WAVE_FLATNESS: f64 = 0.67;
const FLATNESS_MARGIN: f64 = 0.1;
/// A bout whose usual swing is less flat than this gets a warning.
const CLEAR_FLATNESS: f64 = WAVE_FLATNESS + 0.25 * FLATNESS_MARGIN;
/// Even a runner's swing takes no more than this many stances. Beyond that, the plate is just empty.
const MAX_SWING_OF_STANCE: f64 = 2.0;
/// A walker's foot is in the air for longer than this.
const MIN_SWING_S: f64 = 0.15;
/// A floor within this share of the range from zero is that of a calibrated sensor with nothing on it.
const EMPTY: f64 = 0.08;
/// What such a floor adds to a swing's evidence: enough to make a clear one of the least flat.
const EMPTY_WORTH: f64 = 2.0;
/// A plate that is empty for this long between loads, and this flat, needs no other evidence.
const EMPTY_PLATE: (f64, f64) = (1.5, 0.95);
/// No foot lands twice within this time while it spends [`MIN_RUNNING_DUTY`] of it on the ground, so those are
/// the contacts of a runner's two feet.
const MAX_RUNNING_STEP_S: f64 = 0.48;
const MIN_RUNNING_DUTY: f64 = 0.42;

/// The toe-off and the heel strike of one swing in samples, NaN where not found, and the load's ramp at each.
#[derive(Debug, Clone, Copy)]
struct Swing {
    events: [f64; 2],
    ramps: [f64; 2],
}

/// What one bout shows besides its events.
struct Reading {
    /// Whether its swings are flat or empty, as those of one foot are.
    clear: bool,
    /// Where the other foot spoilt an event.
    spoilt: Vec<f64>,
}

/// The bouts of one tile, with the evidence for a positive sign and the sign that they were read with.
struct Findings {
    upright: f64,
    sign: f64,
    bouts: Vec<Bout<Reading>>,
}

/// The contacts of one foot, or of a runner's two.
pub fn find<'a>(source: &'a Source, polarity: Option<f64>, stop: &Stop) -> Result<Finding<'a>> {
    let read = |sign: Option<f64>| {
        tiles::map(source, MIN_SPAN_S, |tile| read_tile(source, tile, sign), stop)
    };
    let mut found: Vec<Findings> = read(polarity)?.into_iter().flatten().collect();
    // A force sensor keeps its sign, so the tiles vote on it.
    let weight = |tile: &Findings| tile.bouts.iter().map(Bout::weight).sum::<f64>();
    let upright = found.iter().map(|tile| weight(tile) * tile.upright).sum::<f64>()
        / found.iter().map(weight).sum::<f64>();
    let sign = polarity.unwrap_or(if upright < 0.0 { -1.0 } else { 1.0 });
    if found.iter().any(|tile| tile.sign != sign && !tile.bouts.is_empty()) {
        found = read(Some(sign))?.into_iter().flatten().collect();
    }
    let bouts = bouts::large(found.into_iter().flat_map(|tile| tile.bouts).collect());
    if bouts.is_empty() {
        return Ok(Err(Cause::NoFloor.into()));
    }

    let mut doubts = doubts(&bouts);
    doubts.extend(
        (polarity.is_none() && upright.abs() < polarity::CLEAR)
            .then_some(Doubt::from(Cause::UnclearSign { sign })),
    );
    let contacts = bouts::joined(bouts, source.rate);
    Ok(Ok(Contacts {
        feet: feet(&contacts.events, source.rate),
        polarity: Some(sign),
        doubts,
        ..contacts
    }))
}

fn read_tile(source: &Source, tile: &Tile, sign: Option<f64>) -> Option<Findings> {
    let (clock, mut samples) = (Clock::new(source.rate), source.mix(&tile.rows, Vector::X, 0.0));
    let mut frames = clock.smoother(FRAME_SIGMA_S).all(&clock.frames(&samples));
    let polarity::Calibration { upright, range } = polarity::calibrate(&frames, clock.rate)?;
    let sign = sign.unwrap_or(if upright < 0.0 { -1.0 } else { 1.0 });
    if sign < 0.0 {
        samples.iter_mut().chain(&mut frames).for_each(|value| *value = -*value);
    }
    let load = Load::new(&samples, &frames, range, source.rate);
    let (needed, may_be_insole) = (bouts::needed(source, tile), strays::may_be_insole(&samples));
    let mut bouts = Vec::new();
    for run in load.swings().chunk_by(|a, b| (a.apart(b) as f64) < MAX_STRIDE_S * clock.rate) {
        let evidence: Vec<f64> =
            run.iter().map(|swing| evidence(&load, swing, clock, needed)).collect();
        // A swing that the recording or a standstill cuts short shows little, but has a true edge.
        let joins = |bout: &Range<usize>, i: usize| {
            bouts::rank(bout, i) == 1 && (load.is_cut(&run[i]) || !is_brief(&run[i], clock))
        };
        let found = bouts::convincing(&evidence, needed, joins).into_iter();
        bouts.extend(
            found.map(|bout| timed(source, tile, &load, &frames, &run[bout], may_be_insole)),
        );
    }
    Some(Findings { upright, sign, bouts })
}

fn is_brief(swing: &Lobe, clock: Clock) -> bool {
    (swing.len() as f64) < MIN_SWING_S * clock.rate
}

fn is_empty(load: &Load, swing: &Lobe) -> bool {
    let extent = load.extent(usize::midpoint(swing.start, swing.end));
    extent.low.abs() < EMPTY * extent.width()
}

/// How much a swing counts for walking or running. A runner's flight is too short to look flat, but is empty.
fn evidence(load: &Load, swing: &Lobe, clock: Clock, needed: f64) -> f64 {
    let flatness = Load::flatness(swing);
    if swing.len() as f64 > EMPTY_PLATE.0 * clock.rate && flatness > EMPTY_PLATE.1 {
        return needed.max(1.0);
    }
    let flat = if is_brief(swing, clock) {
        -1.0
    } else {
        ((flatness - WAVE_FLATNESS) / FLATNESS_MARGIN).max(-1.0)
    };
    (flat + EMPTY_WORTH * f64::from(is_empty(load, swing))).clamp(-MAX_DOUBT, 1.0)
}

/// Times the swings of one bout.
fn timed(
    source: &Source,
    tile: &Tile,
    load: &Load,
    frames: &[f64],
    lobes: &[Lobe],
    may_be_insole: bool,
) -> Bout<Reading> {
    let clock = Clock::new(source.rate);
    let empty = 2 * lobes.iter().filter(|lobe| is_empty(load, lobe)).count() > lobes.len();
    let swing = |i: usize| {
        let stride_s =
            (stride_around(lobes, i) / clock.rate).clamp(TIMED_STRIDE_S.0, TIMED_STRIDE_S.1);
        let edges = [Edge::Lift, Edge::Strike];
        let events = edges.map(|edge| load.time(&lobes[i], edge, stride_s).unwrap_or(f64::NAN));
        Swing {
            events,
            ramps: [0, 1].map(|k| if empty { load.ramp(events[k], edges[k]) } else { f64::NAN }),
        }
    };
    let mut swings: Vec<Swing> = (0..lobes.len()).map(swing).collect();
    for i in 1..swings.len() {
        if swings[i].events[0] - swings[i - 1].events[1] < MIN_CONTACT_S * source.rate {
            (swings[i - 1].events[1], swings[i].events[0]) = (f64::NAN, f64::NAN);
        }
    }
    // Only a plate, which reads zero when it is empty, can be stepped on by the other foot.
    let mut spoilt =
        if empty { strays::blank(&mut swings, source.rate, may_be_insole) } else { Vec::new() };
    spoilt.retain_mut(|at| {
        *at += tile.rows.start as f64;
        tile.own.contains(&(*at as usize))
    });

    let mut events = Events::default();
    for swing in swings {
        events.push_swing(swing.events[0], f64::NAN, swing.events[1]);
    }
    let flatness = stats::median(&mut lobes.iter().map(Load::flatness).collect::<Vec<_>>());
    let size = stats::median(
        &mut lobes.iter().map(|lobe| load.extent(lobe.start).width()).collect::<Vec<_>>(),
    );
    let clear = empty || flatness > CLEAR_FLATNESS;
    let trace = Trace::new(frames, lobes::span(lobes), clock, tile.rows.start as f64);
    Bout {
        events: events.owned_by(tile, source.rate),
        size,
        trace,
        detail: Reading { clear, spoilt },
    }
}

/// The stride around swing `i` in frames, but no more than its stances allow, as a plate may be long empty.
fn stride_around(lobes: &[Lobe], i: usize) -> f64 {
    let near = spans::near(lobes, i, 1).windows(2);
    let stance = near.map(|pair| pair[0].apart(&pair[1])).min().unwrap_or(0) as f64;
    if lobes[i].start == 0 || i + 1 == lobes.len() {
        return stance / STANCE_SHARE;
    }
    stance + (lobes[i].len() as f64).min(MAX_SWING_OF_STANCE * stance)
}

fn feet(events: &Events, rate: f64) -> Feet {
    let mut steps: Vec<f64> =
        events.heel_strikes.windows(2).map(|pair| pair[1] - pair[0]).collect();
    let step = stats::median(&mut steps);
    let contact = |&strike: &f64| {
        Some(events.toe_offs.get(events.toe_offs.partition_point(|&at| at < strike))? - strike)
    };
    let duty = || {
        stats::median(&mut events.heel_strikes.iter().filter_map(contact).collect::<Vec<_>>())
            / step
    };
    if step < MAX_RUNNING_STEP_S * rate && duty() > MIN_RUNNING_DUTY {
        Feet::Both
    } else {
        Feet::One
    }
}

fn doubts(bouts: &[Bout<Reading>]) -> Vec<Doubt> {
    let weight = |clear: bool| {
        bouts.iter().filter(|bout| bout.detail.clear == clear).map(Bout::weight).sum::<f64>()
    };
    let unclear = (weight(false) > weight(true)).then_some(Cause::UnclearFloor.into());
    let spoilt = bouts.iter().flat_map(|bout| bout.detail.spoilt.iter().copied());
    let count = spoilt.clone().count();
    // One such event is as likely a turn on an insole, and is left out like any other that cannot be timed.
    unclear.into_iter().chain(Cause::Strays { count }.over(spoilt).filter(|_| count > 1)).collect()
}
