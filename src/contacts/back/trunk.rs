//! The trunk's acceleration in the body's own directions, which follow the posture.

use std::ops::Range;

use crate::signal::axes::{self, Vector};
use crate::signal::curve;
use crate::signal::frames::Clock;
use crate::signal::smooth::Smoother;
use crate::signal::vectors;
use crate::signal::wide::widest;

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
    /// Upwards, without the ringing of the impact.
    pub bounce: Vec<f64>,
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
    /// The unit vector that points up.
    pub up: Vector,
    /// The sum of the upward acceleration times the level jerk. In walking the body is braked while it is
    /// pushed up, so this points backwards; in a vehicle it points anywhere.
    pub coupling: Vector,
    /// The sums of the squares of those two.
    pub powers: [f64; 2],
}

/// Three channels.
type Axes = [Vec<f64>; 3];
/// The frames of one block, which the processor works on at once.
type Lanes = [f64; BLOCK];

/// The blocks of some frames, of which the last is filled up with `filler`.
#[inline(always)]
fn lanes(frames: &[f64], filler: f64) -> impl Iterator<Item = Lanes> {
    let (whole, rest) = frames.as_chunks::<BLOCK>();
    let last =
        (!rest.is_empty()).then(|| std::array::from_fn(|i| rest.get(i).copied().unwrap_or(filler)));
    whole.iter().copied().chain(last)
}

/// One block of three channels that are whole blocks long.
#[inline(always)]
fn block_of(channels: &Axes, block: usize) -> [&Lanes; 3] {
    [
        &channels[0].as_chunks().0[block],
        &channels[1].as_chunks().0[block],
        &channels[2].as_chunks().0[block],
    ]
}

/// The component of each frame of a block along an axis.
#[inline(always)]
fn along([x, y, z]: [&Lanes; 3], axis: Vector) -> Lanes {
    let mut component = [0.0; BLOCK];
    for i in 0..BLOCK {
        component[i] = axis[0] * x[i] + axis[1] * y[i] + axis[2] * z[i];
    }
    component
}

/// The sum of the products of two blocks.
#[inline(always)]
fn product(a: &Lanes, b: &Lanes) -> f64 {
    let pair = |i: usize| a[i] * b[i] + a[i + 4] * b[i + 4];
    (pair(0) + pair(2)) + (pair(1) + pair(3))
}

/// The mean of the frames around each block, which is gravity if the sensor has it.
pub fn postures(channels: &[Vec<f64>], clock: Clock) -> Vec<Vector> {
    let sums =
        |k: usize| lanes(&channels[k], 0.0).map(|block| product(&block, &[1.0; BLOCK])).collect();
    let counts = channels[0].chunks(BLOCK).map(|block| block.len() as f64).collect();
    let [x, y, z, counts] =
        [sums(0), sums(1), sums(2), counts].map(|sums| around(sums, POSTURE_SIGMA_S, clock));
    (0..counts.len()).map(|i| vectors::scaled([x[i], y[i], z[i]], counts[i].recip())).collect()
}

/// The mean square of the acceleration about the posture, in each block.
pub fn shakes(channels: &[Vec<f64>], postures: &[Vector]) -> Vec<f64> {
    let mut shakes = vec![0.0; postures.len()];
    for (k, channel) in channels.iter().enumerate() {
        let filler = postures.last().map_or(0.0, |posture| posture[k]);
        for ((shake, mut block), posture) in
            shakes.iter_mut().zip(lanes(channel, filler)).zip(postures)
        {
            for value in &mut block {
                *value -= posture[k];
            }
            *shake += product(&block, &block) * (1.0 / BLOCK as f64);
        }
    }
    shakes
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

        let mut trunk = Self::vertical(&moving, &smooth, &jerk, &postures[blocks], g, clock);
        trunk.sharpen(clock);
        trunk.add_level(&smooth, &jerk, clock);
        for curve in [&mut trunk.up, &mut trunk.bounce, &mut trunk.push] {
            curve.truncate(frames.len());
        }
        trunk.level.truncate(frames.len());
        trunk
    }

    /// The movement along the vertical, and how the level jerk goes with it.
    fn vertical(
        moving: &Axes,
        smooth: &Axes,
        jerk: &Axes,
        postures: &[Vector],
        g: f64,
        clock: Clock,
    ) -> Self {
        let (mut ups, mut pushes) =
            (vec![[0.0; BLOCK]; postures.len()], vec![[0.0; BLOCK]; postures.len()]);
        let mut blocks = vec![Block::default(); postures.len()];
        widest(
            #[inline(always)]
            || {
                for (k, &posture) in postures.iter().enumerate() {
                    let up = vectors::scaled(
                        posture,
                        vectors::length(posture).max(f64::MIN_POSITIVE).recip(),
                    );
                    let (rise, [x, y, z]) = (along(block_of(smooth, k), up), block_of(jerk, k));
                    let upwards = along([x, y, z], up);
                    let all = [product(&rise, x), product(&rise, y), product(&rise, z)];
                    let level_power =
                        product(x, x) + product(y, y) + product(z, z) - product(&upwards, &upwards);
                    blocks[k] = Block {
                        posture: vectors::scaled(posture, g.recip()),
                        up,
                        coupling: vectors::plus_times(all, -axes::dot(all, up), up),
                        powers: [product(&rise, &rise), level_power.max(0.0)],
                    };
                    (ups[k], pushes[k]) = (along(block_of(moving, k), up), rise);
                }
            },
        );
        let up = ups.into_flattened();
        let bounce = clock.smoother(QUICK_SIGMA_S).all(&up);
        Self {
            rate: clock.rate,
            up,
            bounce,
            level: Vec::new(),
            push: pushes.into_flattened(),
            blocks,
        }
    }

    /// Finds which way is forwards, and with it adds the level movement, and the braking to the push.
    fn add_level(&mut self, smooth: &Axes, jerk: &Axes, clock: Clock) {
        // One jolt must not decide the direction for seconds around it, so large couplings are scaled down.
        let gain = |block: &Block| {
            (block.powers[0] * block.powers[1]).sqrt().sqrt().max(f64::MIN_POSITIVE).recip()
        };
        let gains: Vec<f64> = self.blocks.iter().map(gain).collect();
        let tempered = |k: usize| {
            self.blocks.iter().zip(&gains).map(|(block, gain)| block.coupling[k] * gain).collect()
        };
        let [x, y, z] = [0, 1, 2].map(|k| around(tempered(k), FORWARD_SIGMA_S, clock));
        self.level = vec![[0.0; 2]; self.push.len()];
        let (pushes, levels) =
            (self.push.as_chunks_mut::<BLOCK>().0, self.level.as_chunks_mut::<BLOCK>().0);
        widest(
            #[inline(always)]
            || {
                for (k, Block { up, .. }) in self.blocks.iter().enumerate() {
                    let backwards = [x[k], y[k], z[k]];
                    let level = vectors::plus_times(backwards, -axes::dot(backwards, *up), *up);
                    let forward = vectors::scaled(
                        level,
                        -vectors::length(level).max(f64::MIN_POSITIVE).recip(),
                    );
                    let speeding = along(block_of(jerk, k), forward);
                    let (ahead, left) = (
                        along(block_of(smooth, k), forward),
                        along(block_of(smooth, k), axes::cross(*up, forward)),
                    );
                    for i in 0..BLOCK {
                        pushes[k][i] -= BRAKING_S * clock.rate * speeding[i];
                        levels[k][i] = [ahead[i], left[i]];
                    }
                }
            },
        );
    }

    /// Smooths the push less where the steps are so quick that [`SIGMA_S`] would wipe them out.
    fn sharpen(&mut self, clock: Clock) {
        let power = |blocks: Vec<f64>| around(blocks, POSTURE_SIGMA_S, clock);
        let fine_power = power(
            lanes(&self.bounce, 0.0).map(|block| product(&block, &block) / BLOCK as f64).collect(),
        );
        let usual_power =
            power(self.blocks.iter().map(|block| block.powers[0] / BLOCK as f64).collect());
        let blocks = self.push.chunks_mut(BLOCK).zip(self.bounce.chunks(BLOCK));
        for ((push, fine), (fine_power, usual_power)) in
            blocks.zip(fine_power.iter().zip(&usual_power))
        {
            let least = (QUICK_GAIN.powi(2) * usual_power).max(MIN_QUICK_G.powi(2));
            let share = (fine_power / least - 1.0).clamp(0.0, 1.0);
            if share > 0.0 {
                for (push, fine) in push.iter_mut().zip(fine) {
                    *push += share * (fine - *push);
                }
            }
        }
    }

    /// The block that holds a frame.
    pub fn block(&self, frame: f64) -> &Block {
        &self.blocks[(frame as usize / BLOCK).min(self.blocks.len() - 1)]
    }
}

/// Some frames of channel `k`, less a line through the postures at the blocks' centres, times `gain`.
/// The last value is held to the end of its block.
fn without_gravity(
    channel: &[f64],
    postures: &[Vector],
    k: usize,
    frames: Range<usize>,
    gain: f64,
) -> Vec<f64> {
    let (first, filler) = (frames.start / BLOCK, channel[frames.end - 1]);
    let mut moving: Vec<Lanes> = lanes(&channel[frames], filler).collect();
    for (block, values) in (first..).zip(&mut moving) {
        let [before, after] = [block.saturating_sub(1), (block + 1).min(postures.len() - 1)];
        let slope = (postures[after][k] - postures[before][k]) * (0.5 / BLOCK as f64);
        let start = postures[block][k] - slope * 0.5 * (BLOCK - 1) as f64;
        for (i, value) in (0_i32..).zip(values) {
            *value = (*value - start - slope * f64::from(i)) * gain;
        }
    }
    moving.into_flattened()
}
