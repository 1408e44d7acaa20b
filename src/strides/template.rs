//! The usual shape of a cycle, and how much one cycle is like it.

use crate::signal::stats::{self, dot};

use std::f64::consts::TAU;

/// The number of points in a shape, and of states in the tracker's ring.
pub const PHASES: usize = 32;

/// One channel over one cycle.
pub type Shape = [f64; PHASES];

/// The usual cycle of a recording.
#[derive(Debug, Clone, PartialEq)]
pub struct Template {
    /// One shape per channel, with no unit. The better a channel repeats, the larger its shape.
    pub shapes: Vec<Shape>,
    /// The usual duration of a cycle in seconds.
    pub stride_s: f64,
}

impl Template {
    /// The mean of cycles, each with one shape per channel, after scaling each shape to unit size.
    pub fn average(cycles: &[Vec<Shape>], stride_s: f64) -> Option<Self> {
        let mut shapes = vec![[0.0; PHASES]; cycles.first()?.len()];
        for cycle in cycles {
            for (sum, shape) in shapes.iter_mut().zip(cycle) {
                let mut shape = *shape;
                let size = stats::centre(&mut shape).sqrt() * cycles.len() as f64;
                for (sum, value) in sum.iter_mut().zip(shape).filter(|_| size > 0.0) {
                    *sum += value / size;
                }
            }
        }
        Some(Self { shapes, stride_s })
    }

    /// The share that each channel has in every judgement: more for one that repeats well.
    pub fn weights(&self) -> Vec<f64> {
        let raw: Vec<f64> = self.shapes.iter().map(|shape| dot(shape, shape).powi(2)).collect();
        let total = raw.iter().sum::<f64>().max(f64::MIN_POSITIVE);
        raw.iter().map(|weight| weight / total).collect()
    }

    /// The same cycle, started at another phase.
    #[must_use]
    pub fn starting_at(mut self, phase: usize) -> Self {
        for shape in &mut self.shapes {
            shape.rotate_left(phase);
        }
        self
    }
}

/// The slope of a closed shape at each phase.
pub fn ring_slope(shape: &Shape) -> Shape {
    let mut slope = [0.0; PHASES];
    for p in 1..PHASES - 1 {
        slope[p] = 0.5 * (shape[p + 1] - shape[p - 1]);
    }
    slope[0] = 0.5 * (shape[1] - shape[PHASES - 1]);
    slope[PHASES - 1] = 0.5 * (shape[0] - shape[PHASES - 2]);
    slope
}

/// Whether a shape of the trunk's vertical acceleration is one step rather than two. The trunk
/// bounces once per step, though a slow step fills the bounce with overtones.
pub fn bounces_once(shape: &Shape) -> bool {
    let harmonic = |order: usize| {
        let wave = |f: fn(f64) -> f64| -> Shape {
            std::array::from_fn(|p| f(TAU * (order * p) as f64 / PHASES as f64))
        };
        dot(shape, &wave(f64::sin)).hypot(dot(shape, &wave(f64::cos)))
    };
    2.0 * harmonic(1) > harmonic(2).max(harmonic(4))
}

/// A cycle's shape, from the frames at which some of its phases begin. The first knot is phase 0,
/// and the last is `PHASES`.
pub fn shape_between<T: Copy + Into<f64>>(frames: &[T], knots: &[(usize, f64)]) -> Shape {
    /// Positions are stepped in fixed point, as converting each from a float costs more than the rest.
    const BITS: u32 = 24;
    const ONE: f64 = (1 << BITS) as f64;
    let end = frames.len() - 1;
    let fixed = |frame: f64| (frame.clamp(0.0, end as f64) * ONE) as i64;
    let mut shape = [0.0; PHASES];
    for pair in knots.windows(2) {
        let ((first, from), (last, to)) = (pair[0], pair[1]);
        let (mut at, step) = (fixed(from), fixed((to - from) / (last - first) as f64));
        for value in &mut shape[first..last] {
            let (i, beyond) = ((at >> BITS) as usize, (at & ((1 << BITS) - 1)) as f64 / ONE);
            *value = match frames.get(i..i + 2) {
                Some(&[before, after]) => before.into() + beyond * (after.into() - before.into()),
                _ => frames[end].into(),
            };
            at += step;
        }
    }
    shape
}

/// How a cycle compares with the template.
#[derive(Debug, Clone, Copy, Default)]
pub struct Likeness {
    /// The mean of the correlations of value and of slope, from 0 to 1.
    pub score: f64,
    /// The cycle's standard deviation, in the signal's unit.
    pub size: f64,
}

/// Compares cycles with one template.
pub struct Judge {
    /// Per channel: its weight, and its value and slope at unit length.
    channels: Vec<(f64, Shape, Shape)>,
}

impl Judge {
    /// A judge for `template`.
    pub fn new(template: &Template) -> Self {
        let unit = |mut shape: Shape| {
            let length = (stats::centre(&mut shape) * PHASES as f64).sqrt().max(f64::MIN_POSITIVE);
            shape.map(|value| value / length)
        };
        let channels = template.weights().into_iter().zip(&template.shapes);
        Self { channels: channels.map(|(w, s)| (w, unit(*s), unit(ring_slope(s)))).collect() }
    }

    /// Compares one cycle, given as a shape per channel.
    pub fn compare(&self, cycle: &[Shape]) -> Likeness {
        let mut sum = Likeness::default();
        for ((weight, value, slope), shape) in self.channels.iter().zip(cycle) {
            let (mut own, own_slope) = (*shape, ring_slope(shape));
            let length = (stats::centre(&mut own) * PHASES as f64).sqrt();
            let both = dot(&own, value) / length
                + dot(&own_slope, slope) / dot(&own_slope, &own_slope).sqrt();
            if both.is_finite() {
                sum.score += weight * 0.5 * both;
                sum.size += weight * length;
            }
        }
        Likeness { score: sum.score.clamp(0.0, 1.0), size: sum.size / (PHASES as f64).sqrt() }
    }
}
