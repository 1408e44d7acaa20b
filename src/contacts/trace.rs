//! Keeps a small copy of each bout's waveform, so that scoring its strides need not read the recording again.

use std::ops::Range;

use super::Waveform;
use crate::signal::extrema::Extent;
use crate::signal::frames::Clock;

/// A stride's shape needs no more frames than this a second.
const MAX_RATE_HZ: f64 = 38.0;
/// Kept on either side of a bout.
const MARGIN_S: f64 = 0.6;

/// The smoothed frames of one bout.
#[derive(Debug, Clone)]
pub struct Trace {
    /// The position of the first value in samples, and the samples from one to the next.
    first: f64,
    step: f64,
    /// The values scaled from 0 to 1, which single precision holds in any unit.
    values: Vec<f32>,
}

impl Trace {
    /// Keeps the frames around a bout. The first of all `frames` is that of `clock` from the row `origin`.
    pub fn new(frames: &[f64], bout: Range<usize>, clock: Clock, origin: f64) -> Self {
        let margin = (MARGIN_S * clock.rate) as usize;
        let first = bout.start.saturating_sub(margin);
        let part = &frames[first..frames.len().min(bout.end + margin)];
        let (extent, thinning) = (Extent::of(part), (clock.rate / MAX_RATE_HZ).ceil());
        let gain = extent.width().max(f64::MIN_POSITIVE).recip();
        let mut values = vec![0.0; part.len().div_ceil(thinning as usize)];
        for (value, frame) in values.iter_mut().zip(part.iter().step_by(thinning as usize)) {
            *value = ((frame - extent.low) * gain) as f32;
        }
        Self {
            first: origin + clock.sample(first as f64),
            step: clock.sample(thinning) - clock.sample(0.0),
            values,
        }
    }

    /// The position of its last value in samples.
    pub fn end(&self) -> f64 {
        self.first + self.step * (self.values.len() - 1) as f64
    }

    /// Its values, in a unit of its own.
    pub fn values(&self) -> &[f32] {
        &self.values
    }

    /// The position among its values of a position in samples.
    pub fn index(&self, sample: f64) -> f64 {
        (sample - self.first) / self.step
    }
}

/// The waveform that the traces of some bouts make up.
pub fn waveform(mut traces: Vec<Trace>) -> Waveform<'static> {
    traces.sort_by(|a, b| a.end().total_cmp(&b.end()));
    Waveform::Kept(traces)
}
