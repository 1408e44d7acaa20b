//! Follows a walk as its samples arrive, and never looks ahead.
//!
//! The detector of `segment` labels the last seconds ([`teacher`]). Those strides make a template of the
//! causally filtered signal ([`memory`], [`template`]). A filter over phase and stride time follows it
//! ([`belief`]). While that phase is credible ([`watch`]), the events are where it passes them ([`pointer`]).
//!
//! The constants that weigh one thing against another were set by a search, one at a time, for the least error of
//! phase on about half of the walks in docs/accuracy.md, on the same at a swinging tempo, and on made sway.

mod belief;
mod frames;
mod memory;
mod pointer;
mod teacher;
mod template;
mod watch;

use self::belief::{Belief, Estimate};
use self::frames::{Frame, Frames};
use self::memory::Memory;
pub use self::pointer::Happened;
use self::pointer::Pointer;
use self::teacher::Teacher;
use self::template::Template;
use self::watch::Watch;
use crate::Result;
use crate::calls::table::{self, Sensor};
use crate::limits::resolving;
use crate::signal::vectors::Vector;

/// A stride is divided into this many phases.
const BINS: usize = 128;

/// One sensor's stream of samples.
pub struct Stream {
    frames: Frames,
    teacher: Teacher,
    memory: Memory,
    template: Option<Template>,
    /// Whether the memory has changed since the template was made.
    is_stale: bool,
    belief: Belief,
    watch: Watch,
    pointer: Pointer,
}

impl Stream {
    /// A stream of a named sensor's samples, each with so many `columns`.
    pub fn new(rate: f64, sensor: &str, columns: usize) -> Result<Self> {
        let sensor: &'static Sensor = table::sensor(sensor, columns)?;
        let frames = Frames::new(resolving(rate)?, sensor, columns);
        Ok(Self {
            teacher: Teacher::new(sensor),
            memory: Memory::new(sensor.plainness),
            template: None,
            is_stale: false,
            belief: Belief::new(frames.rate),
            watch: Watch::default(),
            pointer: Pointer::new(rate),
            frames,
        })
    }

    /// Takes the next sample, with zeros for any axes that the sensor lacks. Returns the phase at it or NaN, and
    /// adds to `events` what has become known.
    pub fn push(&mut self, sample: Vector, events: &mut Vec<Happened>) -> f64 {
        if let Some(frame) = self.frames.push(sample) {
            let estimate = self.follow(&frame);
            self.pointer.aim(estimate, self.frames.age_s());
            self.learn(estimate.is_some());
        }
        self.pointer.advance(events)
    }

    /// The stride time that is expected now, or NaN.
    pub fn stride_s(&self) -> f64 {
        self.pointer.stride_s()
    }

    fn follow(&mut self, frame: &Frame) -> Option<Estimate> {
        let template = self.template.as_ref()?;
        self.belief.step(frame.is_present().then(|| template.weigh(&frame.features)).as_ref());
        if self.belief.is_standing() {
            self.watch.rest();
        }
        let estimate = self.belief.estimate().filter(|_| !self.frames.is_lost());
        self.watch.pass(estimate, (template.stride_s * self.frames.rate).recip())
    }

    /// Does one part of the learning, so that no frame has all of it.
    fn learn(&mut self, is_following: bool) {
        if let Some(stride) = self.teacher.next_stride(&self.frames, &self.memory) {
            self.is_stale |= self.memory.add(stride, is_following);
        } else if std::mem::take(&mut self.is_stale) {
            let template = Template::of(self.memory.strides(), self.frames.columns);
            self.belief.expect(template.stride_s);
            if self.belief.estimate().is_none() {
                self.belief.start(self.teacher.since_last_s(&self.frames) / template.stride_s);
            }
            self.pointer.expect(template.stride_s, template.lift);
            self.watch.confirm(self.memory.strides().len());
            self.template = Some(template);
        } else {
            self.teacher.look(&self.frames, is_following);
        }
    }
}
