//! From a sensor on the lower back: which foot took each step, how far it went, and how much the walker turned.

use std::ops::Range;

use rayon::prelude::*;

use super::units::GRAVITY;
use crate::contacts::back::{Footfall, MAX_STEP_S};
use crate::signal::axes::{self, Vector};
use crate::signal::frames::Clock;
use crate::signal::resample::value_at;
use crate::signal::source::Source;
use crate::signal::vectors::{minus, plus_times};
use crate::{Result, Stop};

/// The gyroscope is read at about this rate, and for this many steps at a time.
const FRAME_RATE_HZ: f64 = 25.0;
const BATCH: usize = 128;
/// The pelvis follows the leg that swings forwards, and so twists away from it. Brisk walkers do so in mid-swing
/// and slow ones as the foot lands; this part of a step around the contact serves both.
const TWIST: Range<f64> = -0.3..0.1;
/// A sway of this size in g, or a twist in radians per second, is half as telling as any can be.
const TELLING_SWAY_G: f64 = 0.03;
const TELLING_TWIST: f64 = 0.1;
/// Feet alternate, so the same one lands twice only against this much evidence, in plain steps.
const REPEAT_COST: f64 = 2.0;
/// A bout's sides are clear if its evidence for them is this much per step, and this much in all.
const CLEAR: (f64, f64) = (0.25, 1.5);
/// Sides are told if this share of all steps lies in clear bouts.
const MOSTLY: f64 = 0.8;
/// The trunk vaults over a stiff leg for only part of a step, so the pendulum falls short by this
/// factor (Zijlstra and Hof 2003, Gait and Posture 18(2):1).
const PENDULUM_FACTOR: f64 = 1.25;

/// How the trunk turns about the vertical at one contact, in the gyroscope's unit.
#[derive(Debug, Clone, Copy)]
pub struct Yaw {
    /// The rate as the foot lands, less the mean rate of the steps on both sides.
    pub twist: f64,
    /// The angle from it to the next.
    pub turn: f64,
}

/// The ranges of footfalls that follow one another with no halt or gap.
pub fn bouts(source: &Source, footfalls: &[Footfall]) -> Vec<Range<usize>> {
    let follows = |a: &Footfall, b: &Footfall| {
        b.at - a.at <= MAX_STEP_S * source.rate && source.span(a.at as usize).end as f64 > b.at
    };
    let mut first = 0;
    let range = |bout: &[Footfall]| {
        first += bout.len();
        first - bout.len()..first
    };
    footfalls.chunk_by(follows).map(range).collect()
}

/// The yaw at every footfall, less the `bias` that the gyroscope reads at rest.
pub fn yaws(
    gyro: &Source,
    bias: Vector,
    footfalls: &[Footfall],
    bouts: &[Range<usize>],
    stop: &Stop,
) -> Result<Vec<Yaw>> {
    let batches: Vec<_> = bouts
        .iter()
        .flat_map(|bout| bout.clone().step_by(BATCH).map(move |first| (bout, first)))
        .collect();
    let yaws = batches.par_iter().map(|&(bout, first)| {
        stop.check()?;
        let at = |i: usize| footfalls[i.clamp(bout.start, bout.end - 1)].at;
        let end = bout.end.min(first + BATCH);
        let angle = angles(gyro, at(first.saturating_sub(1))..at(end));
        let yaw = |i: usize| {
            let turned = |from: f64, to: f64| {
                axes::dot(
                    plus_times(minus(angle(to), angle(from)), (from - to) / gyro.rate, bias),
                    footfalls[i].up,
                )
            };
            let rate = |from: f64, to: f64| turned(from, to) * gyro.rate / (to - from);
            let (before, own, after) = (at(i.saturating_sub(1)), at(i), at(i + 1));
            let length = 0.5 * (after - before);
            let twist =
                rate(own + TWIST.start * length, own + TWIST.end * length) - rate(before, after);
            Yaw {
                twist: if before < own && own < after { twist } else { 0.0 },
                turn: turned(own, after),
            }
        };
        Ok((first..end).map(yaw).collect())
    });
    Ok(yaws.collect::<Result<Vec<Vec<Yaw>>>>()?.concat())
}

/// The integral of the angular velocity up to any of some positions.
fn angles(gyro: &Source, positions: Range<f64>) -> impl Fn(f64) -> Vector + use<> {
    let (clock, first) = (Clock::near(gyro.rate, FRAME_RATE_HZ), positions.start as usize);
    let end = gyro.span(first).end.min(positions.end as usize + clock.samples_per_frame() + 2);
    let integral = |frames: &Vec<f64>| -> Vec<f64> {
        let mut sum = 0.0;
        let running = |frame: &f64| {
            sum += frame / clock.rate;
            sum
        };
        std::iter::once(0.0).chain(frames.iter().map(running)).collect()
    };
    let sums: Vec<Vec<f64>> =
        gyro.vector_frames(&(first..end), clock).iter().map(integral).collect();
    move |at| [0, 1, 2].map(|k| value_at(&sums[k], (clock.frame(at - first as f64) + 0.5).max(0.0)))
}

/// Whether each footfall is the left foot's, if that is clear. `twists` are in radians per second.
///
/// The leg that has landed pushes the body towards the other side, and the pelvis turns that way too.
pub fn sides(
    footfalls: &[Footfall],
    twists: Option<&[f64]>,
    bouts: &[Range<usize>],
) -> Option<Vec<bool>> {
    let telling = |value: f64, half: f64| -value / (value.abs() + half);
    let for_left = |i: usize| {
        let sway = telling(footfalls[i].sway, TELLING_SWAY_G);
        twists.map_or(sway, |twists| 0.5 * (sway + telling(twists[i], TELLING_TWIST)))
    };
    let (mut lefts, mut clear) = (Vec::with_capacity(footfalls.len()), 0);
    for bout in bouts {
        let evidence: Vec<f64> = bout.clone().map(for_left).collect();
        let (decoded, support) = alternating(&evidence);
        clear += if support >= (CLEAR.0 * bout.len() as f64).max(CLEAR.1) { bout.len() } else { 0 };
        lefts.extend(decoded);
    }
    (clear as f64 >= MOSTLY * footfalls.len() as f64).then_some(lefts)
}

/// The sides that best fit the evidence for the left one at each step, and how much evidence is left for them.
fn alternating(evidence: &[f64]) -> (Vec<bool>, f64) {
    // The best totals of the sequences that end with the right foot and with the left, and whether they repeat it.
    let (mut totals, mut repeats) = ([0.0_f64; 2], Vec::with_capacity(evidence.len()));
    for &for_left in evidence {
        let repeat = [0, 1].map(|side| totals[side] - 2.0 * REPEAT_COST > totals[1 - side]);
        totals = [(0, -for_left), (1, for_left)]
            .map(|(side, gain)| gain + totals[1 - side].max(totals[side] - 2.0 * REPEAT_COST));
        repeats.push(repeat);
    }
    let mut left = totals[1] > totals[0];
    let step_back = |repeat: &[bool; 2]| {
        let own = left;
        left = own == repeat[usize::from(own)];
        own
    };
    let mut lefts: Vec<bool> = repeats.iter().rev().map(step_back).collect();
    lefts.reverse();
    (lefts, totals[0].max(totals[1]))
}

/// The length in metres of the step after a footfall, were the leg a stiff pendulum as long as the sensor is high.
pub fn step_length(footfall: &Footfall, height_m: f64) -> f64 {
    let rise = footfall.rise * GRAVITY;
    if rise < height_m {
        PENDULUM_FACTOR * 2.0 * (rise * (2.0 * height_m - rise)).sqrt()
    } else {
        f64::NAN
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_odd_step_is_outvoted_but_a_missed_one_is_noticed() {
        let letters = |evidence: &[f64]| {
            alternating(evidence)
                .0
                .iter()
                .map(|&left| if left { 'L' } else { 'R' })
                .collect::<String>()
        };
        assert_eq!(letters(&[1.0, -1.0, -1.0, -1.0, 1.0]), "LRLRL");
        assert_eq!(letters(&[1.0, -1.0, 1.0, -1.0, -1.0, 1.0, -1.0, 1.0]), "LRLRRLRL");
    }
}
