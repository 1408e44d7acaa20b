//! Gives each sample a phase that does not run backwards, and reports the events that it passes.

use super::belief::{Estimate, wrapped};
use crate::limits::MAX_STRIDE_S;
use crate::strides::Event;

const EVENTS: [Event; 2] = [Event::HeelStrike, Event::ToeOff];

/// An estimate that lies this far from the pointer is a new start, and the pointer leaps to it.
const LEAP: f64 = 0.25;
/// An event does not come again within this share of a stride.
const SOONEST: f64 = 0.4;
/// By this phase the estimate has taken in the landing, and so tells when the stride began.
const SETTLED: f64 = 0.1;

/// An event, with its times from the first sample.
#[derive(Debug, Clone, Copy, PartialEq)]
pub struct Happened {
    /// Heel strike or toe-off.
    pub event: Event,
    /// When it happened.
    pub time_s: f64,
    /// The sample at which it became known.
    pub detected_s: f64,
}

/// The phase that is given out.
pub struct Pointer {
    rate: f64,
    /// The template's stride time, and its phases of the [`EVENTS`].
    usual_s: f64,
    marks: [Option<f64>; 2],
    /// The number of the next sample, and the estimate for it.
    sample: u64,
    aim: Option<Estimate>,
    /// The last sample's phase in the template, and as it was given out.
    phase: f64,
    share: f64,
    /// When this stride began, or NaN if that was not seen.
    began_s: f64,
    /// When each event last happened.
    last_s: [f64; 2],
}

impl Pointer {
    pub fn new(rate: f64) -> Self {
        Self {
            rate,
            usual_s: f64::NAN,
            marks: [None; 2],
            sample: 0,
            aim: None,
            phase: f64::NAN,
            share: f64::NAN,
            began_s: f64::NAN,
            last_s: [f64::NEG_INFINITY; 2],
        }
    }

    /// Takes a new template's stride time and phase of toe-off.
    pub fn expect(&mut self, stride_s: f64, lift: Option<f64>) {
        (self.usual_s, self.marks) = (stride_s, [Some(0.0), lift]);
    }

    /// Takes the estimate for a time `age_s` before the next sample.
    pub fn aim(&mut self, estimate: Option<Estimate>, age_s: f64) {
        self.aim = estimate.map(|old| old.after(age_s));
    }

    pub fn stride_s(&self) -> f64 {
        self.aim.map_or(f64::NAN, |aim| aim.stride_s)
    }

    /// The next sample's phase.
    pub fn advance(&mut self, events: &mut Vec<Happened>) -> f64 {
        let now_s = self.sample as f64 / self.rate;
        self.sample += 1;
        let Some(aim) = self.aim else {
            [self.phase, self.share, self.began_s] = [f64::NAN; 3];
            return f64::NAN;
        };
        self.aim = Some(aim.after(self.rate.recip()));
        let from = self.phase;
        self.phase = onwards(from, aim.phase);
        self.report(from, now_s, aim.stride_s, events);
        if self.phase < SETTLED {
            self.began_s = now_s - self.phase * aim.stride_s;
        } else if self.phase < from {
            self.began_s = f64::NAN;
        }
        // Strides differ in how they divide their time. The time so far is known, so the template is needed
        // only for what is left, which goes at a pace between the present one and the usual.

        let (passed_s, left_s) =
            (now_s - self.began_s, (1.0 - self.phase) * self.usual_s.midpoint(aim.stride_s));
        let share =
            if passed_s < MAX_STRIDE_S { passed_s / (passed_s + left_s) } else { self.phase };
        self.share = onwards(self.share, share);
        self.share
    }

    /// Adds the events that lie between the phase that it came `from` and the present one.
    fn report(&mut self, from: f64, now_s: f64, stride_s: f64, events: &mut Vec<Happened>) {
        for (k, (event, mark)) in EVENTS.into_iter().zip(self.marks).enumerate() {
            let Some(mark) = mark else { continue };
            let beyond = wrapped(self.phase - mark);
            let is_passed = (0.0..LEAP).contains(&beyond) && beyond < wrapped(self.phase - from);
            if is_passed && now_s - self.last_s[k] > SOONEST * stride_s {
                self.last_s[k] = (now_s - beyond * stride_s).max(self.last_s[1 - k]);
                events.push(Happened { event, time_s: self.last_s[k], detected_s: now_s });
            }
        }
    }
}

/// The new phase, unless it lies a little behind the old one.
fn onwards(old: f64, new: f64) -> f64 {
    if (-LEAP..0.0).contains(&wrapped(new - old)) { old } else { new }
}
