//! Markers on one foot, in any axes and unit, over ground or on a treadmill.
//!
//! A foot is on the ground while some part of it moves with the ground. So a swing is a burst of speed
//! over the ground between two rests, and the events are where that burst begins and ends. This needs no
//! vertical, no pelvis and no second stride.

mod foot;
mod ground;
pub mod heading;
pub mod held;
pub mod lengths;
mod mend;
mod motion;
pub mod plates;
pub mod relative;
mod stand_in;
mod stubs;
pub mod swaps;
mod swings;
mod timing;
pub mod vertical;
pub mod view;
mod walking;

pub use self::foot::Foot;
use self::ground::Ground;
use self::motion::Motion;
use self::swings::Swing;
use crate::doubt::{Cause, Doubt};
use crate::limits::MAX_STRIDE_S;
use crate::signal::vectors::Vector;
use crate::walking::tiles::{self, Tile};
use crate::walking::{Contacts, Events, Finding, MIN_SPAN_S, too_little};
use crate::{Result, Stop};

/// What one tile holds.
#[derive(Default)]
struct Found {
    events: Events,
    /// Where the markers jump and do not come back, in samples.
    jumps: Vec<f64>,
    /// How many swings are steps.
    swings: usize,
    /// In how many of the swings heel and toe seem to be swapped.
    swapped: usize,
    /// How many of the swings are a run on a treadmill.
    run_on_belt: usize,
    /// The sum of the heel's rises.
    rise: Vector,
    /// Whether any marker moves at all.
    moves: bool,
    /// Whether heel and toe change their distance more than a foot allows.
    loose: bool,
}

/// The contacts of one foot. Their `axis` is the way that the heel rises.
pub fn find<'a>(foot: &'a Foot, stop: &Stop) -> Result<Finding<'a>> {
    let (found, mut events) = search_tiles(foot, stop)?;
    let (mut by_heel, mut of_gaps) = (Vec::new(), None);
    if let Some(heel) = &foot.heel_alone {
        let heel_events;
        (by_heel, heel_events) = search_tiles(heel, stop)?;
        let is_sure = !in_most_swings(&by_heel, |tile| tile.run_on_belt);
        of_gaps = stand_in::complete(foot, &mut events, is_sure.then_some(&heel_events));
    }
    if events.is_empty() {
        let in_gaps = of_gaps.map(|doubt| Doubt { cause: Cause::OnlyToeGaps, ..doubt });
        return Ok(Err(in_gaps.unwrap_or_else(|| reason(foot, &found).into())));
    }
    let jumps_in_gaps = jumps(&by_heel).filter(|&at| stand_in::is_near_gap(foot, at));
    let mut doubts = doubts(foot, &found);
    doubts.extend(of_gaps);
    doubts.extend(jump_amid_steps(jumps(&found).chain(jumps_in_gaps), &events, foot.source.rate));
    let rise =
        found.iter().chain(&by_heel).map(|tile| tile.rise).sum::<Vector>().normalize_or_zero();
    Ok(Ok(Contacts { doubts, axis: Some(rise), ..Contacts::of_one_foot(events, foot.waveform()) }))
}

/// What each tile holds, and the events of them all.
fn search_tiles(foot: &Foot, stop: &Stop) -> Result<(Vec<Found>, Events)> {
    let found = tiles::map(&foot.across_gaps, MIN_SPAN_S, |tile| search(foot, tile), stop)?;
    let events = Events::join(found.iter().map(|tile| tile.events.clone()), foot.source.rate);
    Ok((found, events))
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
        rise: taken().map(Swing::heel_rise).sum::<Vector>(),
        moves: motion.moves(),
        loose: motion.loose && !foot.is_flat(),
        events: events.owned_by(tile, foot.source.rate),
    }
}

fn reason(foot: &Foot, found: &[Found]) -> Cause {
    match too_little(&foot.complete, foot.source.samples(MIN_SPAN_S)) {
        Some(Cause::AllMissing) => Cause::MarkersMissing,
        Some(cause) => cause,
        None if !found.iter().any(|tile| tile.moves) => Cause::Flat,
        None if found.iter().all(|tile| tile.loose) => Cause::OnlyLooseToe,
        None => Cause::NoFootSwings,
    }
}

fn doubts(foot: &Foot, found: &[Found]) -> Vec<Doubt> {
    let has_swings = found.iter().any(|tile| tile.swings > 0);
    let signs = [
        (Cause::LostToe, foot.toe_is_lost),
        (Cause::LooseToe, found.iter().any(|tile| tile.loose && (tile.swings > 0 || !has_swings))),
        (Cause::SwappedToe, in_most_swings(found, |tile| tile.swapped)),
        (
            Cause::HeelRuns,
            foot.markers.len() == 1 && in_most_swings(found, |tile| tile.run_on_belt),
        ),
    ];
    signs.into_iter().filter(|&(_, holds)| holds).map(|(cause, _)| cause.into()).collect()
}

/// Whether what is counted holds in more than half of the swings.
fn in_most_swings(found: &[Found], count: fn(&Found) -> usize) -> bool {
    2 * found.iter().map(count).sum::<usize>() > found.iter().map(|tile| tile.swings).sum()
}

fn jumps(found: &[Found]) -> impl Iterator<Item = f64> {
    found.iter().flat_map(|tile| tile.jumps.iter().copied())
}

/// The doubt about the jumps that have a heel strike shortly before them and one shortly after.
fn jump_amid_steps(jumps: impl Iterator<Item = f64>, events: &Events, rate: f64) -> Option<Doubt> {
    let strikes = &events.heel_strikes;
    let amid_steps = |&at: &f64| {
        let next = strikes.partition_point(|&strike| strike < at);
        next > 0 && next < strikes.len() && strikes[next] - strikes[next - 1] < MAX_STRIDE_S * rate
    };
    Cause::Jumps.over(jumps.filter(amid_steps))
}
