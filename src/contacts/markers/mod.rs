//! Markers on one foot, in any axes and unit, over ground or on a treadmill.
//!
//! A foot is on the ground while some part of it moves with the ground. So a swing is a burst of speed
//! over the ground between two rests, and the events are where that burst begins and ends. This needs no
//! vertical, no pelvis and no second stride.

mod foot;
mod ground;
mod mend;
mod motion;
mod swings;
mod timing;
mod walking;

pub use self::foot::Foot;
use self::ground::Ground;
use self::motion::Motion;
use self::swings::Swing;
use super::{Contacts, Events, Finding, MIN_SPAN_S};
use crate::limits::MAX_STRIDE_S;
use crate::signal::axes::{Vector, unit};
use crate::signal::tiles::{self, Tile};
use crate::signal::vectors::{ZERO, plus};
use crate::{Result, Stop};

const LOOSE: &str = "heel and toe do not keep their distance, so they may not be on the same foot";
const SWAPPED: &str =
    "the toe marker trails the heel marker and rises higher, so the two are probably swapped";
const HEEL_RUNS: &str = "a runner's heel rests so briefly on a treadmill that another moment of the \
                         stride can be taken for its contact; pass toe= as well";

/// What one tile holds.
#[derive(Default)]
struct Found {
    events: Events,
    /// Where the markers jump and do not come back, in samples.
    jumps: Vec<f64>,
    swings: usize,
    /// In how many of the swings heel and toe seem to be swapped.
    swapped: usize,
    /// How many of them are a run on a treadmill.
    run_on_belt: usize,
    /// The sum of the heel's rises.
    rise: Vector,
    moves: bool,
    loose: bool,
}

/// The contacts of one foot. Their `axis` is the way that the heel rises.
pub fn find<'a>(foot: &'a Foot, stop: &Stop) -> Result<Finding<'a>> {
    let rate = foot.source.rate;
    let found = tiles::map(&foot.across_gaps, MIN_SPAN_S, |tile| search(foot, tile), stop)?;
    let events = Events::join(found.iter().map(|tile| tile.events.clone()), rate);
    if events.is_empty() {
        return Ok(Err(reason(foot, &found).into()));
    }
    let doubts = doubts(foot, &found, &events);
    let rise = unit(found.iter().map(|tile| tile.rise).fold(ZERO, plus));
    Ok(Ok(Contacts { doubts, axis: Some(rise), ..Contacts::of_one_foot(events, foot.waveform()) }))
}

fn search(foot: &Foot, tile: &Tile) -> Found {
    let motion = Motion::read(foot, &tile.rows);
    let ground = Ground::under(&motion);
    let swings = swings::find(&motion, &ground);
    let steps = walking::steps_among(&motion, &swings);
    let events = timing::events(&motion, &swings, &steps);
    let jumps =
        motion.jumps.iter().map(|&frame| tile.rows.start as f64 + motion.sample(frame as f64));
    let taken = || swings.iter().zip(&steps).filter(|(_, step)| **step).map(|(swing, _)| swing);
    Found {
        jumps: jumps.collect(),
        swings: taken().count(),
        swapped: taken().filter(|swing| swing.has_markers_swapped()).count(),
        run_on_belt: taken().filter(|swing| swing.is_run_on_belt()).count(),
        rise: taken().map(Swing::heel_rise).fold(ZERO, plus),
        moves: motion.moves(),
        loose: motion.loose && !foot.is_side_view(),
        events: events.owned_by(tile, foot.source.rate),
    }
}

fn reason(foot: &Foot, found: &[Found]) -> &'static str {
    let spans = &foot.source.spans;
    let too_short = spans.iter().all(|span| span.len() < foot.source.samples(MIN_SPAN_S));
    if spans.is_empty() {
        "every sample is missing (NaN, or zero on every axis), in at least one marker of the foot"
    } else if too_short && spans.len() > 1 {
        "every stretch between gaps is too short to hold a contact; see max_gap_s"
    } else if too_short {
        "the signal is too short to hold a contact; check the rate"
    } else if !found.iter().any(|tile| tile.moves) {
        "the signal is flat"
    } else if found.iter().all(|tile| tile.loose) {
        LOOSE
    } else {
        "the foot does not swing and come to rest as it does in walking; check the markers and the rate"
    }
}

fn doubts(foot: &Foot, found: &[Found], events: &Events) -> Vec<String> {
    let mut doubts = Vec::new();
    if foot.toe_is_lost {
        doubts.push("the toe marker is missing throughout, so the heel alone was used".into());
    }
    if found.iter().any(|tile| tile.loose && tile.swings > 0) {
        doubts.push(LOOSE.into());
    }
    let total = |count: fn(&Found) -> usize| found.iter().map(count).sum::<usize>();
    if 2 * total(|tile| tile.swapped) > total(|tile| tile.swings) {
        doubts.push(SWAPPED.into());
    }
    if foot.markers.len() == 1 && 2 * total(|tile| tile.run_on_belt) > total(|tile| tile.swings) {
        doubts.push(HEEL_RUNS.into());
    }
    let (strikes, rate) = (&events.heel_strikes, foot.source.rate);
    let amid_steps = |&&at: &&f64| {
        let next = strikes.partition_point(|&strike| strike < at);
        next > 0 && next < strikes.len() && strikes[next] - strikes[next - 1] < MAX_STRIDE_S * rate
    };
    if let Some(at) = found.iter().flat_map(|tile| &tile.jumps).find(amid_steps) {
        doubts.push(format!(
            "a marker jumps at {:.2} s, as when the legs or the labels are swapped; no stride spans a \
             jump, but the events after one may be the other foot's",
            at / rate
        ));
    }
    doubts
}
