//! Which way a foot faces over time, from its markers, and the turns in that.

use super::Foot;
use super::foot::path;
use crate::Cycles;
use crate::doubt::Cause;
use crate::imu::heading::Heading;
use crate::signal::frames::Clock;
use crate::signal::stats;
use crate::signal::vectors::Vector;
use crate::walking::turns::{self, Turning};

/// The foot is looked at about this often, which keeps its fastest pivot well under `MAX_CHANGE_DEG` a frame.
const FRAME_RATE_HZ: f64 = 10.0;
/// A foot points somewhere while this share of its length is level. At toe-off it points at the ground.
const MIN_LEVEL: f64 = 0.6;
/// A toe whose distance from the heel is off by this factor is another marker.
const OTHER_MARKER: f64 = 1.5;
/// A foot may be steep or hidden for this long, which is a slow swing, and still have turned the shorter way.
const MAX_UNSEEN_S: f64 = 1.0;
/// A foot turns by less than this from one sighting to the next. Swapped labels turn it by 180 degrees.
const MAX_CHANGE_DEG: f64 = 150.0;
/// A stride of less than a foot's length, in metres, is a step on the spot and has no direction.
const MIN_STRIDE_M: f64 = 0.25;

/// A position in samples, and the level direction there.
type Sighting = (f64, Vector);

/// The turns of the line from heel to toe or, with no toe, of the `ways` that the heel goes in its strides.
pub fn turning(foot: &Foot, cycles: &Cycles, ways: &[Vector], up: Vector) -> Turning {
    if foot.is_flat() {
        return Turning::unknown(Cause::FlatView);
    }
    let rate = foot.source.rate;
    let stride_s = turns::stride_s(cycles, rate);
    let (sightings, unseen_s) = match pointing(foot, up) {
        // Successive strides are one apart, and those around a missed one or a halt at least two.
        none if none.is_empty() => (going(cycles, ways, up), 1.5 * stride_s),
        some => (some, MAX_UNSEEN_S),
    };
    let follows = |a: &Sighting, b: &Sighting| {
        b.0 - a.0 <= unseen_s * rate && change_deg(a.1, b.1, up).abs() < MAX_CHANGE_DEG
    };
    let mut turning = Turning::default();
    for run in sightings.chunk_by(follows).filter(|run| run.len() > 1) {
        let (from, to) = (run[0].0, run[run.len() - 1].0);
        let pieces = turns::pieces(&through(run, up, rate), from..to, stride_s);
        turning.turns.extend(turns::joined(pieces));
        turning.known.push(from as usize..to as usize);
    }
    if turning.known.is_empty() { Turning::unknown(Cause::NoUnbrokenHeading) } else { turning }
}

fn clock(rate: f64) -> Clock {
    Clock::near(rate, FRAME_RATE_HZ.min(rate))
}

/// Where the foot points, in each frame in which that shows.
fn pointing(foot: &Foot, up: Vector) -> Vec<Sighting> {
    let &[heel, toe] = foot.markers.as_slice() else { return Vec::new() };
    let clock = clock(foot.source.rate);
    let [heels, toes] =
        [heel, toe].map(|marker| path(marker, &(0..foot.rows()), clock.samples_per_frame()));
    let lines = || heels.iter().zip(&toes).map(|(&heel, &toe)| toe - heel);
    let mut lengths: Vec<f64> = lines().map(Vector::length).filter(|l| l.is_finite()).collect();
    let usual = stats::median(&mut lengths);
    let sighting = |(frame, line): (u32, Vector)| {
        let (level, length) = (line.reject_from_normalized(up), line.length());
        let is_foot = (usual / OTHER_MARKER..usual * OTHER_MARKER).contains(&length);
        (is_foot && level.length() > MIN_LEVEL * length)
            .then(|| (clock.sample(frame.into()), level))
    };
    (0..).zip(lines()).filter_map(sighting).collect()
}

/// Where the heel goes, in the middle of each stride.
fn going(cycles: &Cycles, ways: &[Vector], up: Vector) -> Vec<Sighting> {
    let middles = cycles.start.iter().zip(&cycles.end).map(|(&start, &end)| start.midpoint(end));
    let sightings = middles.zip(ways.iter().map(|way| way.reject_from_normalized(up)));
    sightings.filter(|(_, way)| way.length() > MIN_STRIDE_M).collect()
}

fn change_deg(from: Vector, to: Vector, up: Vector) -> f64 {
    from.cross(to).dot(up).atan2(from.dot(to)).to_degrees()
}

/// The heading that changes evenly from each sighting to the next.
fn through(sightings: &[Sighting], up: Vector, rate: f64) -> Heading {
    let clock = clock(rate);
    let (first, step) = (sightings[0].0, clock.samples_per_frame() as f64);
    let (mut heading, mut so_far) =
        (Heading { first, step, rate: clock.rate, degrees: vec![0.0] }, 0.0);
    for pair in sightings.windows(2) {
        let [from, to] = [pair[0].0, pair[1].0].map(|at| heading.frame(at));
        let change = change_deg(pair[0].1, pair[1].1, up);
        let frames = heading.degrees.len()..=to as usize;
        let at = |frame: usize| so_far + change * (frame as f64 - from) / (to - from);
        heading.degrees.extend(frames.map(at));
        so_far += change;
    }
    heading
}
