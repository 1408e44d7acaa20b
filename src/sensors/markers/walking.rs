//! Tells steps from other bursts of speed: noise, pedalling, a leg that dangles or kicks.

use std::ops::Range;

use super::motion::Motion;
use super::stubs;
use super::swings::Swing;
use crate::limits::MAX_STRIDE_S;

/// The core of a swing lasts this long, from a toddler's to that of the slowest stride.
const CORE_S: Range<f64> = 0.1..2.5;
/// A foot rests while one of its markers has less than this share of the swing's top speed.
const REST_SPEED: f64 = 0.12;
/// Even a sprinter's heel rests for this share of the core's time.
const MIN_REST: f64 = 0.12;
/// A true rest is flat: it fills this share of the time spent below `SLOW_SPEED`. A pedal, which only
/// passes through rest, fills 0.4 of it.
const MIN_FLATNESS: f64 = 0.5;
/// A foot is slow while one of its markers has less than this share of the swing's top speed.
const SLOW_SPEED: f64 = 0.3;
/// A foot that rests for less than this share of the core's time is a runner's, or no walker's at all.
const WALKING_REST: f64 = 0.6;
/// Flight is ballistic, so a runner's core is no longer than this.
const MAX_RUNNING_CORE_S: f64 = 0.7;
/// A runner's foot also rises by this share of its travel, which one that swings to and fro does not.
const MIN_RUNNING_RISE: f64 = 0.04;
/// Jitter is larger at the edge of a recording, so a swing that is cut off there must be this many times as fast.
const MIN_STUB_JITTERS: f64 = 20.0;
/// Bursts are judged in runs of this many, so that noise passes by no single chance.
const RUN: usize = 5;

/// The rest on the better side of a swing.
#[derive(Clone, Copy)]
struct Rest {
    /// Its time over that of the core.
    length: f64,
    /// Its time over that spent below `SLOW_SPEED`.
    flatness: f64,
}

/// Which swings are steps: those that end or begin in a rest, among others that mostly look like walking.
pub fn steps_among(motion: &Motion, swings: &[Swing]) -> Vec<bool> {
    let rests: Vec<Rest> = swings.iter().map(|swing| rest(motion, swing)).collect();
    let possible: Vec<bool> = (0..swings.len())
        .map(|k| is_possible(motion, &swings[k], rests[k]) && !stubs::is_ripple(motion, swings, k))
        .collect();
    let (mut steps, mut first) = (vec![false; swings.len()], 0);
    for bout in swings.chunk_by(|a, b| b.core.start - a.core.end < motion.frames(MAX_STRIDE_S)) {
        let verdict = |k: usize| {
            let is_like = possible[first + k] && is_gait(motion, bout, k, rests[first + k]);
            // A swing that is cut off may show too little to pass, which is no evidence against the rest.
            (is_like || bout[k].is_whole()).then_some(is_like)
        };
        let verdicts: Vec<Option<bool>> = (0..bout.len()).map(verdict).collect();
        let run = RUN.min(bout.len());
        for (start, verdicts) in (first..).zip(verdicts.windows(run)) {
            let count =
                |wanted: bool| verdicts.iter().filter(|&&verdict| verdict == Some(wanted)).count();
            if count(true) >= (2 * count(false)).max(1) {
                steps[start..start + run].copy_from_slice(&possible[start..start + run]);
            }
        }
        first += bout.len();
    }
    steps
}

fn rest(motion: &Motion, swing: &Swing) -> Rest {
    let (core, room) = (&swing.core, &swing.room);
    let reach = (2 * core.len()).max(motion.frames(MAX_RUNNING_CORE_S));
    let before = core.start.saturating_sub(reach).max(room.start)..core.start;
    let after = core.end..room.end.min(core.end + reach);
    let [still, slow] = [REST_SPEED, SLOW_SPEED].map(|share| (share * swing.top_speed).powi(2));
    let count = |stance: Range<usize>, ground| {
        let slips = stance.map(|frame| motion.squared_slip(frame, ground));
        slips.fold((0_u32, 0_u32), |sums, slip| {
            (sums.0 + u32::from(slip < still), sums.1 + u32::from(slip < slow))
        })
    };
    let (still, slow) = count(before, swing.grounds[0]).max(count(after, swing.grounds[1]));
    Rest {
        length: f64::from(still) / core.len() as f64,
        flatness: f64::from(still) / f64::from(slow),
    }
}

fn is_possible(motion: &Motion, swing: &Swing, rest: Rest) -> bool {
    let core_s = swing.core.len() as f64 / motion.rate;
    rest.length >= MIN_REST && core_s < CORE_S.end && (core_s >= CORE_S.start || !swing.is_whole())
}

/// Whether swing `k` of a bout goes the way of one beside it, between true rests on one ground, and has a
/// walker's long rest or a runner's form.
fn is_gait(motion: &Motion, bout: &[Swing], k: usize, rest: Rest) -> bool {
    let swing = &bout[k];
    let beside = || {
        [k.wrapping_sub(1), k + 1]
            .into_iter()
            .filter_map(|other| bout.get(other))
            .filter(|other| other.top_is_seen)
    };
    let goes_on =
        beside().count() == 0 || beside().any(|other| other.travel.dot(swing.travel) > 0.0);
    let is_flat = rest.flatness >= MIN_FLATNESS;
    let runs = swing.core.len() <= motion.frames(MAX_RUNNING_CORE_S)
        && swing
            .rises
            .iter()
            .any(|&rise| rise.length() >= MIN_RUNNING_RISE * swing.travel.length());
    let is_one_ground = swing.grounds[0].distance(swing.grounds[1]) < REST_SPEED * swing.top_speed;
    let is_clear = swing.is_whole() || swing.top_speed > MIN_STUB_JITTERS * motion.jitter;
    goes_on && is_clear && is_flat && is_one_ground && (rest.length >= WALKING_REST || runs)
}
