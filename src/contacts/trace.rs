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
    /// The values from 0 to 1 within their extent, which single precision holds in any unit.
    values: Vec<f32>,
    extent: Extent,
}

impl Trace {
    /// Keeps the frames around a bout. The first of all `frames` is that of `clock` from the row `origin`.
    pub fn new(frames: &[f64], bout: Range<usize>, clock: Clock, origin: f64) -> Self {
        let margin = (MARGIN_S * clock.rate) as usize;
        let first = bout.start.saturating_sub(margin);
        let part = &frames[first..frames.len().min(bout.end + margin)];
        let (extent, thinning) = (Extent::of(part), (clock.rate / MAX_RATE_HZ).ceil());
        let gain = extent.width().max(f64::MIN_POSITIVE).recip();
        Self {
            first: origin + clock.sample(first as f64),
            step: clock.sample(thinning) - clock.sample(0.0),
            values: part
                .chunks(thinning as usize)
                .map(|run| ((run[0] - extent.low) * gain) as f32)
                .collect(),
            extent,
        }
    }

    fn end(&self) -> f64 {
        self.first + self.step * (self.values.len() - 1) as f64
    }

    /// The value at a position in steps from the first. The end values are held.
    #[inline]
    fn at(&self, steps: f64) -> f64 {
        let last = self.values.len() - 1;
        let steps = if steps > 0.0 { steps } else { 0.0 };
        let whole = steps as i32;
        let [before, after] =
            [0, 1].map(|k| f64::from(self.values[(whole as usize + k).min(last)]));
        self.extent.low
            + self.extent.width() * (before + (steps - f64::from(whole)) * (after - before))
    }
}

/// The waveform of a recording at `rate`, from the traces of at least one bout.
pub fn waveform(mut traces: Vec<Trace>, rate: f64) -> Waveform<'static> {
    traces.sort_by(|a, b| a.end().total_cmp(&b.end()));
    let clock = Clock::new(rate);
    Box::new(move |rows| {
        let count = clock.frame(rows.len() as f64) as i32 + 1;
        let position = |frame: i32| rows.start as f64 + clock.sample(f64::from(frame));
        let (mut frames, mut done) = (Vec::with_capacity(count as usize), 0);
        let first = traces.partition_point(|trace| trace.end() < position(0)).min(traces.len() - 1);
        for (k, trace) in traces.iter().enumerate().skip(first) {
            let covers = clock.frame(trace.end() - rows.start as f64) as i32 + 1;
            let until = if k + 1 == traces.len() { count } else { covers.clamp(done, count) };
            let per_sample = trace.step.recip();
            frames.extend(
                (done..until).map(|frame| trace.at((position(frame) - trace.first) * per_sample)),
            );
            done = until;
            if done == count {
                break;
            }
        }
        vec![frames]
    })
}
