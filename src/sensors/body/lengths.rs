//! How long a stride was, from how the trunk vaults over the leg.
//!
//! On a stiff leg the trunk is an inverted pendulum, whose rise gives the length (Zijlstra and Hof 2003, Gait
//! and Posture 18(2):1). But a trunk also rises as a hip is hitched or the weight is shifted, which gains no
//! ground. Only vaulting trades speed for height, so a rise counts for more the better it matches a slowing.
//! And a limp adds to one step's rise, so the lesser of a stride's two steps speaks for both.

use std::ops::Range;

use crate::imu::units::GRAVITY;
use crate::signal::extent::{greater, lesser};

/// A stride is this many times the pendulum's if height and speed are unrelated. Fitted by `training/lengths.py`.
const BASE_FACTOR: f64 = 0.98;
/// What is added to that factor if all height comes from speed. Fitted by `training/lengths.py`.
const EXCHANGE_FACTOR: f64 = 0.44;
/// Zijlstra and Hof's factor for healthy walkers, which no stride exceeds.
const HEALTHY_FACTOR: f64 = 1.25;
/// The largest standard deviation of the upward acceleration in walking, in g. A smooth bounce that just
/// reaches free fall has 0.71, and a runner's has more.
const MAX_BOUNCE_G: f64 = 0.6;
/// Fewer frames cannot show both the size and the phase of a rise and fall.
const MIN_FRAMES: f64 = 3.0;

/// How the trunk passes over the leg in one step.
#[derive(Debug, Clone, Copy)]
pub struct Vault {
    /// From its lowest to its highest.
    rise_m: f64,
    /// The share of the height's variance that goes with a loss of forward speed, from 0 to 1.
    exchange: f64,
}

impl Vault {
    /// That of a step which is missing, or is not walked. Its stride's length is NaN.
    pub const UNKNOWN: Self = Self { rise_m: f64::NAN, exchange: f64::NAN };

    /// Measures a `step`, from one contact to the next, in accelerations in g at `rate` frames per second.
    ///
    /// The contacts may lie between frames; rounding them would show as a variability of stride length. The
    /// step is taken to end at the height and the speeds that it began with, so offsets change nothing.
    pub fn of(up: &[f32], forward: &[f32], step: Range<f64>, rate: f64) -> Self {
        let (start, end) = ((step.start + 0.5).max(0.0), (step.end + 0.5).min(up.len() as f64));
        let frames = end - start;
        if frames < MIN_FRAMES {
            return Self::UNKNOWN;
        }
        let rows = start as usize..up.len().min(end as usize + 1);
        let shares =
            rows.clone().map(|i| i as f64).map(|at| lesser(end, at + 1.0) - greater(start, at));
        let up = centred(&up[rows.clone()], shares.clone(), frames);
        let forward = centred(&forward[rows], shares.clone(), frames);

        let (mut climb, mut climbs, mut power) = (Integral(0.0), 0.0, 0.0);
        for (share, up) in shares.clone().zip(up.clone()) {
            climbs += share * climb.middle(up, share);
            power += share * up * up;
        }
        if power > MAX_BOUNCE_G.powi(2) * frames {
            return Self::UNKNOWN;
        }

        let [mut climb, mut height, mut speed] = [-climbs / frames, 0.0, 0.0].map(Integral);
        let (mut lowest, mut highest, mut sums) = (0.0, 0.0, Sums::default());
        for (share, (up, forward)) in shares.zip(up.zip(forward)) {
            let climbing = climb.middle(up, share);
            sums.add(height.middle(climbing, share), speed.middle(forward, share), share);
            (lowest, highest) = (lesser(lowest, height.0), greater(highest, height.0));
        }
        Self {
            rise_m: (highest - lowest) * GRAVITY / rate.powi(2),
            exchange: sums.exchange(frames),
        }
    }
}

/// The length in metres of a stride of two steps, for a sensor that is `height_m` above the ground in standing.
pub fn stride_m([first, second]: [Vault; 2], height_m: f64) -> f64 {
    if !(first.rise_m < height_m && second.rise_m < height_m) {
        return f64::NAN;
    }
    let [a_m, b_m] =
        [first, second].map(|step| 2.0 * (step.rise_m * (2.0 * height_m - step.rise_m)).sqrt());
    let factor = BASE_FACTOR + EXCHANGE_FACTOR * first.exchange.min(second.exchange);
    (factor * 2.0 * a_m.min(b_m)).min(HEALTHY_FACTOR * (a_m + b_m))
}

/// Some values less their mean, in which each counts by its share of all `frames`.
fn centred(
    values: &[f32],
    shares: impl Iterator<Item = f64>,
    frames: f64,
) -> impl Iterator<Item = f64> + Clone {
    let values = values.iter().copied().map(f64::from);
    let mean = values.clone().zip(shares).map(|(value, share)| value * share).sum::<f64>() / frames;
    values.map(move |value| value - mean)
}

/// A running integral over frames.
struct Integral(f64);

impl Integral {
    /// Moves on by a `share` of a frame at some `slope`, and gives the value halfway.
    fn middle(&mut self, slope: f64, share: f64) -> f64 {
        self.0 += slope * share;
        self.0 - 0.5 * slope * share
    }
}

/// The sums over a step that give the correlation of height and speed.
#[derive(Default)]
struct Sums {
    height: f64,
    speed: f64,
    height_squared: f64,
    speed_squared: f64,
    product: f64,
}

impl Sums {
    fn add(&mut self, height: f64, speed: f64, share: f64) {
        self.height += share * height;
        self.speed += share * speed;
        self.height_squared += share * height * height;
        self.speed_squared += share * speed * speed;
        self.product += share * height * speed;
    }

    /// The square of the correlation if it is negative, and else 0.
    fn exchange(&self, frames: f64) -> f64 {
        let covariance = self.product - self.height * self.speed / frames;
        let variances = (self.height_squared - self.height.powi(2) / frames)
            * (self.speed_squared - self.speed.powi(2) / frames);
        if covariance < 0.0 { (covariance.powi(2) / variances).min(1.0) } else { 0.0 }
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;

    /// A step of `step_s` in 48 frames, in which the speed is lowest `lag` steps after the trunk is highest.
    fn step(rise_m: f64, step_s: f64, lag: f64) -> Vault {
        sampled(rise_m, step_s, lag, 48.0, 0.0)
    }

    fn sampled(rise_m: f64, step_s: f64, lag: f64, frames: f64, offset_g: f64) -> Vault {
        let size_g = 0.5 * rise_m * (TAU / step_s).powi(2) / GRAVITY;
        let wave = |shift: f64| -> Vec<f32> {
            let at = |i: u8| (TAU * (f64::from(i) / frames - shift)).cos();
            (0..100).map(|i| (size_g * at(i) + offset_g) as f32).collect()
        };
        Vault::of(&wave(0.0), &wave(lag - 0.25), frames..2.0 * frames, frames / step_s)
    }

    fn assert_near(found: f64, expected: f64, share: f64) {
        assert!((found / expected - 1.0).abs() < share, "{found} is not {expected}");
    }

    fn even(vault: Vault, height_m: f64) -> f64 {
        stride_m([vault; 2], height_m)
    }

    #[test]
    fn a_rise_counts_by_how_well_it_matches_a_slowing() {
        // A leg of 1 m that sweeps 0.56 m lifts the trunk by 4 cm.
        for (lag, exchange) in [(0.0, 1.0), (0.125, 0.5), (-0.125, 0.5), (0.25, 0.0), (0.5, 0.0)] {
            let expected =
                2.0 * 0.56 * HEALTHY_FACTOR.min(BASE_FACTOR + EXCHANGE_FACTOR * exchange);
            assert_near(even(step(0.04, 0.55, lag), 1.0), expected, 0.005);
        }
    }

    #[test]
    fn a_hitched_hip_on_either_side_gains_no_ground() {
        let (sound, hitched) = (step(0.02, 0.6, 0.15), step(0.05, 0.8, 0.15));
        assert_near(stride_m([sound, hitched], 1.0), even(sound, 1.0), 1e-5);
        assert_near(stride_m([hitched, sound], 1.0), even(sound, 1.0), 1e-5);
    }

    #[test]
    fn a_child_and_a_tall_adult_who_walk_alike_step_in_proportion() {
        let share = |leg_m: f64| even(step(0.03 * leg_m, 0.55 * leg_m.sqrt(), 0.05), leg_m) / leg_m;
        assert_near(share(0.5), share(1.25), 1e-5);
    }

    #[test]
    fn neither_an_offset_nor_where_the_frames_fall_matters() {
        let length =
            |frames: f64, offset_g: f64| even(sampled(0.03, 0.55, 0.1, frames, offset_g), 1.0);
        assert_near(length(14.0, 0.3), length(14.0, 0.0), 1e-5);
        for frames in [13.0, 13.25, 13.5, 13.75, 48.0] {
            assert_near(length(frames, 0.0), length(14.0, 0.0), 0.01);
        }
    }

    #[test]
    fn a_shuffle_is_short_and_standing_goes_nowhere() {
        assert!((0.1..0.3).contains(&even(step(0.002, 0.4, 0.2), 1.0)));
        assert!(even(step(0.0, 0.5, 0.0), 1.0).abs() < 1e-9);
    }

    #[test]
    fn only_two_walked_steps_have_a_length() {
        let (brisk, run, fall) =
            (step(0.07, 0.45, 0.0), step(0.07, 0.36, 0.5), step(0.6, 2.0, 0.0));
        assert!(even(brisk, 0.5).is_finite());
        for other in
            [run, fall, sampled(0.03, 0.6, 0.0, 2.0, 0.0), Vault::of(&[], &[], 0.0..9.0, 25.0)]
        {
            assert!(stride_m([brisk, other], 0.5).is_nan(), "{other:?}");
            assert!(stride_m([other, brisk], 0.5).is_nan(), "{other:?}");
        }
    }
}
