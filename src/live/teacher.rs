//! Has the detector of `segment` label the last seconds, and hands out the strides that are new.

use std::collections::VecDeque;

use ndarray::Array2;

use super::frames::Frames;
use super::memory::{Memory, Stride};

use crate::calls::table::Sensor;
use crate::signal::gaps::{MAX_GAP_S, Zeros};
use crate::signal::source::Source;
use crate::signal::table::Table;
use crate::strides::{Event, Options, Tracked};
use crate::{Result, Stop, walking};

/// A stride is new if less than this share of it has been learnt from.
const OVERLAP: f64 = 0.25;
/// How often the detector looks, and how long ago a stride must have ended for its label to be final. Until there is
/// a phase, haste counts for more.
const FOLLOWING_S: (f64, f64) = (0.5, 0.3);
const SEARCHING_S: (f64, f64) = (0.15, 0.06);

/// A stride's positions among all frames. Those that it does not have are NaN.
#[derive(Clone, Copy)]
struct Label {
    start: f64,
    end: f64,
    lift: f64,
    /// Where the sensor feels both feet, the other's strikes within the stride and before it.
    opposite: [f64; 2],
}

/// The strides that wait to be learnt.
pub struct Teacher {
    sensor: &'static Sensor,
    waiting: VecDeque<Label>,
    /// The frame at which it last looked, and the end of the last stride that it handed out.
    looked: u64,
    taught: f64,
}

impl Teacher {
    pub fn new(sensor: &'static Sensor) -> Self {
        Self { sensor, waiting: VecDeque::new(), looked: 0, taught: f64::NEG_INFINITY }
    }

    /// Labels the frames, if that is due.
    pub fn look(&mut self, frames: &Frames, is_following: bool) {
        let (every_s, settling_s) = if is_following { FOLLOWING_S } else { SEARCHING_S };
        if ((frames.count - self.looked) as f64) < every_s * frames.rate {
            return;
        }
        self.looked = frames.count;
        let Ok(Tracked { cycles, .. }) = self.cut(frames) else { return };
        let event = |event: Event, i: usize| {
            let named = cycles.events.iter().find(|(name, _)| *name == event.name());
            named.map_or(f64::NAN, |(_, positions)| frames.first() + positions[i])
        };
        let settled = frames.count as f64 - settling_s * frames.rate;
        for i in 0..cycles.len() {
            let before = i.checked_sub(1).filter(|&before| cycles.end[before] == cycles.start[i]);
            let label = Label {
                start: frames.first() + cycles.start[i],
                end: frames.first() + cycles.end[i],
                lift: event(Event::ToeOff, i),
                opposite: [Some(i), before]
                    .map(|i| i.map_or(f64::NAN, |i| event(Event::OppositeHeelStrike, i))),
            };
            if self.is_new(label.start, label.end) && label.end <= settled {
                self.waiting.push_back(label);
            }
        }
    }

    /// The strides of the frames that are kept.
    fn cut(&self, frames: &Frames) -> Result<Tracked> {
        let shape = (frames.kept.len(), frames.columns);
        let table = Array2::from_shape_fn(shape, |(row, axis)| frames.kept[row].value[axis]);
        let source =
            Source::new(Table::Double(table.view()), frames.rate, MAX_GAP_S, Zeros::Present)?;
        if walking::unusable(&source).is_some() {
            return Ok(Tracked::default());
        }
        (self.sensor.cut)(&source, self.sensor.events, &Options::default(), &Stop::default())
    }

    fn is_new(&self, start: f64, end: f64) -> bool {
        start + OVERLAP * (end - start) > self.taught
    }

    /// The next stride to learn. Of two feet, it is that of the one which the `memory` holds.
    pub fn next_stride(&mut self, frames: &Frames, memory: &Memory) -> Option<Stride> {
        let Label { start, mut end, lift, opposite: [within, before] } =
            self.waiting.pop_front()?;
        let mut stride = Stride::of(frames, start, end, lift);
        if before.is_finite() {
            let other = Stride::of(frames, before, within, f64::NAN);
            if memory.likeness(&other) > memory.likeness(&stride) {
                if !self.is_new(before, within) {
                    return None;
                }
                (stride, end) = (other, within);
            }
        }
        self.taught = end;
        Some(stride)
    }

    /// The time since the end of the last stride that was handed out.
    pub fn since_last_s(&self, frames: &Frames) -> f64 {
        ((frames.count - 1) as f64 - self.taught) / frames.rate
    }
}
