//! What the features are like at each phase of this walker's stride, in standing, and in any other movement.

use std::collections::VecDeque;

use super::BINS;
use super::frames::Features;
use super::memory::Stride;
use crate::signal::stats;
use crate::signal::vectors::{self, Vector};

/// The states after the phases.
pub const STANDING: usize = BINS;
pub const OTHER: usize = BINS + 1;
const STATES: usize = BINS + 2;
/// No misfit counts as more than this many deviations, so that their product stays a number.
const FURTHEST: f32 = 100.0;
/// The degrees of freedom of a misfit. So few let one odd jolt pass.
const FREEDOM: f32 = 3.0;
/// Neither successive frames nor the axes are independent. A second counts as this many readings of one axis.
const READINGS_HZ: f32 = 30.0;
/// Each stride counts this much of the one after it.
const FADE: f64 = 0.9;
/// An axis with little movement is measured in at least this share of the main one's unit.
const MINOR_AXIS: f64 = 0.48;
/// The deviation at a phase is pooled over this many phases on either side. It has a floor, which is higher with
/// few strides, and a part that grows with the mean, as a stride may be larger as a whole.
const REACH: usize = 3;
const FLOOR: f64 = 0.19;
const FLOOR_OF_FEW: f64 = 0.125;
const GAIN: f64 = 0.1;
/// The deviations of level and slope in standing.
const STANDING_DEVIATIONS: [f64; 2] = [0.8, 0.12];

/// The log likelihood of a frame in each state.
pub type Evidence = [f32; STATES];

/// One feature along one axis, in units of its deviation over whole strides, from its mean.
struct Channel {
    feature: usize,
    axis: Vector,
    centre: f64,
    unit: f64,
    /// For each state, its mean and one over its deviation.
    means: [f32; STATES],
    sharpness: [f32; STATES],
}

/// The usual stride.
pub struct Template {
    channels: Vec<Channel>,
    /// For each state, the log likelihood of a perfect fit.
    heights: Evidence,
    pub stride_s: f64,
    /// The phase of toe-off, if the sensor shows it.
    pub lift: Option<f64>,
}

impl Template {
    /// From two or more strides, of which the later count for more.
    pub fn of(strides: &VecDeque<Stride>, columns: usize) -> Self {
        let mut weights: Vec<f64> =
            (0..strides.len()).rev().map(|age| FADE.powi(age as i32)).collect();
        let total = stats::sum(&weights);
        for weight in &mut weights {
            *weight /= total;
        }
        let usual: [Features; BINS] = std::array::from_fn(|bin| {
            [0, 1].map(|k| {
                strides.iter().zip(&weights).map(|(own, &w)| own.features[bin][k] * w).sum()
            })
        });
        let axes = axes(&usual);
        let mut channels = Vec::new();
        for feature in 0..2 {
            let courses: Vec<Course> = axes[..columns]
                .iter()
                .map(|&axis| Course::of(strides, &weights, &usual, feature, axis))
                .collect();
            let least = MINOR_AXIS * courses[0].deviation();
            channels.extend(
                courses
                    .iter()
                    .map(|course| Channel::of(course, least, stats::dot(&weights, &weights))),
            );
        }
        let heights = std::array::from_fn(|state| {
            channels.iter().map(|channel| channel.sharpness[state]).product::<f32>().ln()
        });
        let mut lifts: Vec<f64> =
            strides.iter().map(|own| own.lift).filter(|lift| lift.is_finite()).collect();
        Self {
            channels,
            heights,
            stride_s: strides
                .iter()
                .zip(&weights)
                .map(|(own, weight)| own.duration_s * weight)
                .sum(),
            lift: Some(stats::median(&mut lifts)).filter(|lift| lift.is_finite()),
        }
    }

    /// How well a frame fits each state, by Student's t, and for each second that it lasts.
    pub fn weigh(&self, features: &Features) -> Evidence {
        let mut misfits = [1.0_f32; STATES];
        for Channel { feature, axis, centre, unit, means, sharpness } in &self.channels {
            let value = ((features[*feature].dot(*axis) - centre) / unit) as f32;
            let standing = misfits[STANDING];
            for ((misfit, mean), sharpness) in misfits.iter_mut().zip(means).zip(sharpness) {
                let off = ((value - mean) * sharpness).abs().min(FURTHEST);
                *misfit *= 1.0 + off * off * FREEDOM.recip();
            }
            // One can stand at any level.
            if *feature == 0 {
                misfits[STANDING] = standing;
            }
        }
        let per_s = 2.0 * READINGS_HZ / self.channels.len() as f32;
        std::array::from_fn(|state| {
            per_s * (self.heights[state] - 0.5 * (FREEDOM + 1.0) * misfits[state].ln())
        })
    }
}

/// The directions in which the usual stride's level moves, from the most to the least.
fn axes(usual: &[Features; BINS]) -> [Vector; 3] {
    let levels = || usual.iter().map(|[level, _]| *level);
    let first = vectors::principal(levels()).normalize_or(Vector::X);
    let second = vectors::principal(levels().map(|level| level.reject_from_normalized(first)));
    let second = second.reject_from_normalized(first).normalize_or(first.any_orthonormal_vector());
    [first, second, first.cross(second)]
}

/// One feature along one axis: the strides' mean and variance at each phase.
struct Course {
    feature: usize,
    axis: Vector,
    means: [f64; BINS],
    variances: [f64; BINS],
}

impl Course {
    fn of(
        strides: &VecDeque<Stride>,
        weights: &[f64],
        usual: &[Features; BINS],
        feature: usize,
        axis: Vector,
    ) -> Self {
        let means = usual.each_ref().map(|at| at[feature].dot(axis));
        let mut variances = [0.0; BINS];
        for (stride, weight) in strides.iter().zip(weights) {
            for ((variance, at), mean) in
                variances.iter_mut().zip(stride.features.iter()).zip(means)
            {
                *variance += weight * (at[feature].dot(axis) - mean).powi(2);
            }
        }
        Self { feature, axis, means, variances }
    }

    /// The standard deviation over whole strides.
    fn deviation(&self) -> f64 {
        let centre = stats::mean(&self.means);
        (stats::mean(&self.means.map(|mean| (mean - centre).powi(2)))
            + stats::mean(&self.variances))
        .sqrt()
    }
}

impl Channel {
    /// Its unit is `least` or more. `lone` is the sum of the strides' squared weights: one over their number.
    fn of(course: &Course, least: f64, lone: f64) -> Self {
        let (centre, unit) = (stats::mean(&course.means), course.deviation().max(least));
        let means = course.means.map(|mean| (mean - centre) / unit);
        // The spread about a mean of so few strides is smaller than the next stride's will be.
        let scale = (1.0 + lone) / (1.0 - lone) / (2 * REACH + 1) as f64;
        let floor = FLOOR.powi(2) + FLOOR_OF_FEW.powi(2) * lone;
        let deviation = |state: usize| match state {
            STANDING => STANDING_DEVIATIONS[course.feature],
            OTHER => 1.0,
            bin => {
                let near =
                    (0..=2 * REACH).map(|k| course.variances[(bin + BINS + k - REACH) % BINS]);
                (near.sum::<f64>() / unit / unit * scale + floor + (GAIN * means[bin]).powi(2))
                    .sqrt()
            }
        };
        Self {
            feature: course.feature,
            axis: course.axis,
            centre,
            unit,
            means: std::array::from_fn(|state| means.get(state).map_or(0.0, |&mean| mean as f32)),
            sharpness: std::array::from_fn(|state| deviation(state).recip() as f32),
        }
    }
}
