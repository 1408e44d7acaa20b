//! The last strides that are like each other, and those that may come to replace them.

use std::collections::VecDeque;

use super::BINS;
use super::frames::{Features, Frames};
use crate::signal::vectors::{self, Vector};

/// The template is made of up to this many strides.
const KEPT: usize = 20;
/// Strides that differ by more than these factors are not alike, whatever their shapes.
const SIZE_RATIO: f64 = 3.0;
const DURATION_RATIO: f64 = 1.6;
/// A stride joins the template if it correlates this well with any in it.
const FAMILIAR: f64 = 0.5;
/// A new template takes three strides in a row that correlate this well or, if none is being followed, two that
/// correlate better than sway does.
const ALIKE: f64 = 0.6;
const PLAINLY_ALIKE: f64 = 0.85;

/// One stride, stretched to the usual number of phases.
pub struct Stride {
    pub features: Box<[Features; BINS]>,
    pub duration_s: f64,
    /// The phase of its toe-off, or NaN.
    pub lift: f64,
    /// The mean of its level, and the root of its squared distances from that.
    mean: Vector,
    size: f64,
}

impl Stride {
    /// The stride between two positions among the frames.
    pub fn of(frames: &Frames, start: f64, end: f64, lift: f64) -> Self {
        let at = |bin: usize| frames.features_at(start + (end - start) * bin as f64 / BINS as f64);
        let features: Box<[Features; BINS]> = Box::new(std::array::from_fn(at));
        let mean = vectors::mean(features.iter().map(|[level, _]| *level));
        let size =
            features.iter().map(|[level, _]| level.distance_squared(mean)).sum::<f64>().sqrt();
        Self {
            features,
            duration_s: (end - start) / frames.rate,
            lift: (lift - start) / (end - start),
            mean,
            size,
        }
    }

    /// The correlation of two strides' levels, or -1 if they differ in size or duration too much.
    fn likeness(&self, other: &Self) -> f64 {
        let within = |a: f64, b: f64, factor: f64| a < factor * b && b < factor * a;
        if !within(self.size, other.size, SIZE_RATIO)
            || !within(self.duration_s, other.duration_s, DURATION_RATIO)
        {
            return -1.0;
        }
        let pairs = self.features.iter().zip(other.features.iter());
        pairs.map(|(a, b)| (a[0] - self.mean).dot(b[0] - other.mean)).sum::<f64>()
            / self.size
            / other.size
    }
}

/// The strides that the template is made of, oldest first, and a run of later ones that are unlike them.
pub struct Memory {
    plainness: f64,
    strides: VecDeque<Stride>,
    rivals: VecDeque<Stride>,
}

impl Memory {
    /// An empty memory for a sensor of that [`plainness`](crate::calls::table::Sensor::plainness).
    pub fn new(plainness: f64) -> Self {
        Self { plainness, strides: VecDeque::new(), rivals: VecDeque::new() }
    }

    fn compare(&self, a: &Stride, b: &Stride) -> f64 {
        1.0 - self.plainness * (1.0 - a.likeness(b))
    }

    pub fn strides(&self) -> &VecDeque<Stride> {
        &self.strides
    }

    /// How like a stride is to the most alike that is remembered or, at first, that has been seen.
    pub fn likeness(&self, stride: &Stride) -> f64 {
        let known = if self.strides.is_empty() { &self.rivals } else { &self.strides };
        known.iter().map(|own| self.compare(own, stride)).fold(-1.0, f64::max)
    }

    /// Takes a stride, and returns whether that has changed the template's.
    pub fn add(&mut self, stride: Stride, is_following: bool) -> bool {
        if !self.strides.is_empty() && self.likeness(&stride) > FAMILIAR {
            if self.strides.len() == KEPT {
                self.strides.pop_front();
            }
            self.strides.push_back(stride);
            self.rivals.clear();
            return true;
        }
        let likeness = self.rivals.back().map_or(0.0, |last| self.compare(last, &stride));
        let is_plain = !is_following && likeness >= PLAINLY_ALIKE;
        if likeness < ALIKE {
            self.rivals.clear();
        }
        self.rivals.push_back(stride);
        let takes_over = self.rivals.len() >= if is_plain { 2 } else { 3 };
        if takes_over {
            self.strides = std::mem::take(&mut self.rivals);
        }
        takes_over
    }
}
