//! From samples to frames with causally filtered features, of which the last seconds are kept.

use std::collections::VecDeque;

use crate::calls::table::Sensor;
use crate::signal::gaps::{self, MAX_GAP_S, Zeros};
use crate::signal::vectors::Vector;

/// Faster samples are averaged down to about this rate.
const RATE_HZ: f64 = 100.0;
/// What is kept holds two of the slowest strides, with the swing that leads up to them.
const KEPT_S: f64 = 12.0;
/// An accelerometer's level is measured from its mean over this time, which follows the posture.
const POSTURE_S: f64 = 1.0;
/// No sensor gives a larger value, and its square is still a number.
const LARGEST: f64 = 1e100;

/// A signal's smoothed level, and how much that changes from frame to frame.
pub type Features = [Vector; 2];

/// The mean of a few samples.
#[derive(Clone, Copy)]
pub struct Frame {
    /// NaN if they were all missing.
    pub value: Vector,
    /// Where they were, these are the last known ones.
    pub features: Features,
}

impl Frame {
    pub fn is_present(&self) -> bool {
        self.value.is_finite()
    }
}

/// The last frames, and the one that is being filled.
pub struct Frames {
    /// Frames per second.
    pub rate: f64,
    pub columns: usize,
    /// The oldest comes first.
    pub kept: VecDeque<Frame>,
    /// How many there have been.
    pub count: u64,
    samples_each: usize,
    zeros: Zeros,
    /// The present samples' sum and number, and the number of all, since the last frame.
    filling: (Vector, f64, usize),
    /// How many frames in a row have been missing.
    missing: usize,
    filter: Filter,
}

/// Two first-order low-passes in a row, which neither ring nor overshoot.
struct Filter {
    /// The share of the way to each new value that the stages go, and that the posture goes.
    shares: [f64; 2],
    stages: [Vector; 2],
    posture: Vector,
}

impl Frames {
    pub fn new(rate: f64, sensor: &Sensor, columns: usize) -> Self {
        let samples_each = ((rate / RATE_HZ).round() as usize).max(1);
        let rate = rate / samples_each as f64;
        let share = |time_s: f64| 1.0 / (1.0 + time_s * rate);
        let posture = if sensor.feels_gravity { share(POSTURE_S) } else { 0.0 };
        Self {
            rate,
            columns,
            kept: VecDeque::with_capacity((KEPT_S * rate) as usize),
            count: 0,
            samples_each,
            zeros: sensor.zeros,
            filling: (Vector::ZERO, 0.0, 0),
            missing: usize::MAX,
            filter: Filter {
                shares: [share(sensor.detail_s), posture],
                stages: [Vector::ZERO; 2],
                posture: Vector::ZERO,
            },
        }
    }

    /// The frame that a sample completes, if it does.
    pub fn push(&mut self, sample: Vector) -> Option<Frame> {
        let is_blank = self.zeros == Zeros::Missing && self.columns > 1 && sample == Vector::ZERO;
        let (sum, present, all) = &mut self.filling;
        if sample.abs().cmplt(Vector::splat(LARGEST)).all() && !is_blank {
            (*sum, *present) = (*sum + sample, *present + 1.0);
        }
        *all += 1;
        if *all < self.samples_each {
            return None;
        }
        let (sum, present, _) = std::mem::take(&mut self.filling);
        let features = self.kept.back().map_or_else(Features::default, |last| last.features);
        let mut frame = Frame { value: sum / present, features };
        if frame.is_present() {
            if self.is_lost() {
                self.filter.restart(frame.value);
            }
            // A short gap is made up for, so that the signal's leap across it is no slope.
            let steps = if self.is_lost() { 1 } else { self.missing + 1 };
            let from =
                self.kept.iter().nth_back(steps - 1).filter(|_| steps > 1).map(|last| last.value);
            for step in 1..=steps {
                let value = from.map(|from| from.lerp(frame.value, step as f64 / steps as f64));
                frame.features = self.filter.step(value.unwrap_or(frame.value));
            }
            self.missing = 0;
        } else {
            self.missing = self.missing.saturating_add(1);
        }
        if self.kept.len() == (KEPT_S * self.rate) as usize {
            self.kept.pop_front();
        }
        self.kept.push_back(frame);
        self.count += 1;
        Some(frame)
    }

    /// Whether the signal has been missing for longer than is bridged.
    pub fn is_lost(&self) -> bool {
        self.missing > gaps::max_gap_samples(MAX_GAP_S, self.rate)
    }

    /// The time from the middle of a frame to its last sample.
    pub fn age_s(&self) -> f64 {
        0.5 * (1.0 - 1.0 / self.samples_each as f64) / self.rate
    }

    /// The number of the oldest frame that is kept.
    pub fn first(&self) -> f64 {
        (self.count - self.kept.len() as u64) as f64
    }

    /// The features at a position among all frames, or those nearest to it that are kept.
    pub fn features_at(&self, position: f64) -> Features {
        let at = (position - self.first()).clamp(0.0, (self.kept.len() - 1) as f64);
        let [from, to] = [at.floor(), at.ceil()].map(|row| self.kept[row as usize].features);
        [0, 1].map(|k| from[k].lerp(to[k], at.fract()))
    }
}

impl Filter {
    fn restart(&mut self, value: Vector) {
        self.stages = [value; 2];
        if self.shares[1] > 0.0 {
            self.posture = value;
        }
    }

    fn step(&mut self, value: Vector) -> Features {
        let ([share, of_posture], [first, second]) = (self.shares, &mut self.stages);
        *first += (value - *first) * share;
        let slope = (*first - *second) * share;
        *second += slope;
        // A glitch moves the posture no more than a jolt of one g does.
        self.posture += (value - self.posture).clamp_length_max(self.posture.length()) * of_posture;
        [*second - self.posture, slope]
    }
}
