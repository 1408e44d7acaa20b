//! The trunk's acceleration in the body's own directions, which follow the posture.

use std::ops::Range;

use crate::signal::axes::{self, Vector};
use crate::signal::frames::Clock;
use crate::signal::smooth::Smoother;
use crate::signal::vectors;
use crate::signal::{curve, stats};

/// Directions are worked out for blocks of this many frames.
pub const BLOCK: usize = 8;
/// The posture is the mean over this width, which lets through little of a step and follows a bend.
const POSTURE_SIGMA_S: f64 = 0.8;
/// Forwards is worked out over this width, several strides.
const FORWARD_SIGMA_S: f64 = 3.0;
/// This leaves one push per step, without the ringing of the impact.
const SIGMA_S: f64 = 0.1;
/// The steps of a sprinter or a small child need this instead.
const QUICK_SIGMA_S: f64 = 0.05;
/// It makes their pushes, at 2.8 Hz and more, this many times larger,
const QUICK_GAIN: f64 = 3.2;
/// and larger than a tremor, in g.
const MIN_QUICK_G: f64 = 0.03;
/// The time by which the rate of braking is multiplied to weigh about as much as the push upwards.
const BRAKING_S: f64 = 0.1;

/// The acceleration of some rows in g, less gravity, in frames.
pub struct Trunk {
    /// Frames per second.
    pub rate: f64,
    /// Upwards, not smoothed.
    pub up: Vec<f64>,
    /// Forwards and sideways.
    pub level: Vec<[f64; 2]>,
    /// High where a leg takes the body's weight, and so pushes it up and brakes it.
    pub push: Vec<f64>,
    /// The blocks.
    pub blocks: Vec<Block>,
}

/// What [`BLOCK`] frames have in common.
#[derive(Debug, Clone, Copy, Default)]
pub struct Block {
    /// Gravity, in g.
    pub posture: Vector,
    /// The sum of the upward acceleration times the level jerk. In walking the body is braked while it is
    /// pushed up, so this points backwards; in a vehicle it points anywhere.
    pub coupling: Vector,
    /// The sums of the squares of those two.
    pub powers: [f64; 2],
}

/// The mean of the frames around each block, which is gravity if the sensor has it.
pub fn postures(channels: &[Vec<f64>], clock: Clock) -> Vec<Vector> {
    let sums = |k: usize| channels[k].chunks(BLOCK).map(|block| block.iter().sum()).collect();
    let counts = channels[0].chunks(BLOCK).map(|block| block.len() as f64).collect();
    let [x, y, z, counts] =
        [sums(0), sums(1), sums(2), counts].map(|sums| around(sums, POSTURE_SIGMA_S, clock));
    (0..counts.len()).map(|i| [x[i], y[i], z[i]].map(|sum| sum / counts[i])).collect()
}

/// The weighted sum of the blocks around each, with nothing beyond the ends.
fn around(mut blocks: Vec<f64>, sigma_s: f64, clock: Clock) -> Vec<f64> {
    let count = blocks.len();
    blocks.insert(0, 0.0);
    blocks.push(0.0);
    Smoother::new(sigma_s * clock.rate / BLOCK as f64).part(&blocks, 1..count + 1)
}

impl Trunk {
    /// Reads the `blocks` of three channels, in which gravity has the size `g`. With `sign` -1, up is down.
    pub fn new(
        channels: &[Vec<f64>],
        postures: &[Vector],
        blocks: Range<usize>,
        g: f64,
        sign: f64,
        clock: Clock,
    ) -> Self {
        let frames = blocks.start * BLOCK..channels[0].len().min(blocks.end * BLOCK);
        let moving =
            [0, 1, 2].map(|k| without_gravity(&channels[k], postures, k, frames.clone(), sign / g));
        let smoother = clock.smoother(SIGMA_S);
        let smooth = moving.each_ref().map(|channel| smoother.all(channel));
        let jerk = smooth.each_ref().map(|channel| curve::slope(channel));
        let at =
            |channels: &[Vec<f64>; 3], i: usize| [channels[0][i], channels[1][i], channels[2][i]];
        let frames_of = |block: usize| block * BLOCK..frames.len().min((block + 1) * BLOCK);

        let mut trunk = Self {
            rate: clock.rate,
            up: Vec::with_capacity(frames.len()),
            level: Vec::with_capacity(frames.len()),
            push: Vec::with_capacity(frames.len()),
            blocks: Vec::with_capacity(blocks.len()),
        };
        for (block, posture) in postures[blocks].iter().enumerate() {
            let (up, mut sums) = (
                axes::unit(*posture),
                Block { posture: posture.map(|x| x / g), ..Block::default() },
            );
            for i in frames_of(block) {
                let (rise, level_jerk) =
                    (axes::dot(at(&smooth, i), up), axes::across(at(&jerk, i), up));
                sums.coupling = vectors::plus_times(sums.coupling, rise, level_jerk);
                sums.powers = [
                    sums.powers[0] + rise * rise,
                    sums.powers[1] + axes::dot(level_jerk, level_jerk),
                ];
                trunk.up.push(axes::dot(at(&moving, i), up));
                trunk.push.push(rise);
            }
            trunk.blocks.push(sums);
        }
        trunk.sharpen(clock);
        // One jolt must not decide the direction for seconds around it, so large couplings are scaled down.
        let tempered = |block: &Block| {
            vectors::scaled(
                block.coupling,
                (block.powers[0] * block.powers[1]).sqrt().sqrt().max(f64::MIN_POSITIVE).recip(),
            )
        };
        let couplings: Vec<Vector> = trunk.blocks.iter().map(tempered).collect();
        let backwards = [0, 1, 2].map(|k| {
            around(couplings.iter().map(|coupling| coupling[k]).collect(), FORWARD_SIGMA_S, clock)
        });
        for (block, sums) in trunk.blocks.iter().enumerate() {
            let up = axes::unit(sums.posture);
            let forward = axes::unit(axes::across(at(&backwards, block), up)).map(|x| -x);
            let left = axes::cross(up, forward);
            for i in frames_of(block) {
                trunk.push[i] -= BRAKING_S * clock.rate * axes::dot(at(&jerk, i), forward);
                trunk.level.push([forward, left].map(|axis| axes::dot(at(&smooth, i), axis)));
            }
        }
        trunk
    }

    /// Smooths the push less where the steps are so quick that [`SIGMA_S`] would wipe them out.
    fn sharpen(&mut self, clock: Clock) {
        let fine = clock.smoother(QUICK_SIGMA_S).all(&self.up);
        let power = |blocks: Vec<f64>| around(blocks, POSTURE_SIGMA_S, clock);
        let fine_power = power(
            fine.chunks(BLOCK).map(|block| stats::dot(block, block) / BLOCK as f64).collect(),
        );
        let usual_power =
            power(self.blocks.iter().map(|block| block.powers[0] / BLOCK as f64).collect());
        let blocks = self.push.chunks_mut(BLOCK).zip(fine.chunks(BLOCK));
        for ((push, fine), (fine_power, usual_power)) in
            blocks.zip(fine_power.iter().zip(&usual_power))
        {
            let least = (QUICK_GAIN.powi(2) * usual_power).max(MIN_QUICK_G.powi(2));
            let share = (fine_power / least - 1.0).clamp(0.0, 1.0);
            for (push, fine) in push.iter_mut().zip(fine).filter(|_| share > 0.0) {
                *push += share * (fine - *push);
            }
        }
    }

    /// The block that holds a frame.
    pub fn block(&self, frame: f64) -> &Block {
        &self.blocks[(frame as usize / BLOCK).min(self.blocks.len() - 1)]
    }
}

/// Some frames of channel `k`, less a line through the postures at the blocks' centres, times `gain`.
fn without_gravity(
    channel: &[f64],
    postures: &[Vector],
    k: usize,
    frames: Range<usize>,
    gain: f64,
) -> Vec<f64> {
    let mut moving = Vec::with_capacity(frames.len());
    for (block, values) in (frames.start / BLOCK..).zip(channel[frames].chunks(BLOCK)) {
        let [before, after] = [block.saturating_sub(1), (block + 1).min(postures.len() - 1)];
        let slope = (postures[after][k] - postures[before][k]) / (2 * BLOCK) as f64;
        let first = postures[block][k] - slope * 0.5 * (BLOCK - 1) as f64;
        moving.extend(
            (0_i32..).zip(values).map(|(i, value)| (value - first - slope * f64::from(i)) * gain),
        );
    }
    moving
}
