//! What the segmenters that need no tuning take and give.

use std::ops::Range;

use super::template::Template;
use crate::doubt::{Cause, Doubt};
use crate::signal::gaps::MAX_GAP_S;
use crate::signal::vectors::Vector;
use crate::{Cycles, Error, Result};

/// The options of every self-tuning segmenter.
#[derive(Debug, Clone)]
pub struct Options {
    /// 1 or -1, by which the signal is multiplied; None to work it out.
    pub polarity: Option<f64>,
    /// Another recording's template, to use in place of learning one.
    pub template: Option<Template>,
    /// The longest gap that is bridged.
    pub max_gap_s: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { polarity: None, template: None, max_gap_s: MAX_GAP_S }
    }
}

impl Options {
    /// The given template, if there is one and it has this many channels.
    pub(crate) fn template_for(&self, channels: usize) -> Result<Option<&Template>> {
        match &self.template {
            Some(template) if template.shapes.len() != channels => Err(Error::Input(format!(
                "template has {} channel(s), but this signal needs one with {channels}",
                template.shapes.len()
            ))),
            template => Ok(template.as_ref()),
        }
    }
}

/// A kind of event that a result can hold.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Event {
    /// The foot lands.
    HeelStrike,
    /// It lifts.
    ToeOff,
    /// It swings fastest.
    MidSwing,
    /// The other foot lands.
    OppositeHeelStrike,
}

impl Event {
    /// The name that users know it by.
    pub fn name(self) -> &'static str {
        match self {
            Self::HeelStrike => "heel_strike",
            Self::ToeOff => "toe_off",
            Self::MidSwing => "mid_swing",
            Self::OppositeHeelStrike => "opposite_heel_strike",
        }
    }
}

/// Cycles, and what was worked out on the way to them.
#[derive(Debug, Clone, Default)]
pub struct Tracked {
    /// The cycles.
    pub cycles: Cycles,
    /// Every position of each named event, also outside whole cycles.
    pub all_events: Vec<(&'static str, Vec<f64>)>,
    /// How much each cycle is like the template, from 0 to 1.
    pub score: Vec<f64>,
    /// The template; None if there are no cycles.
    pub template: Option<Template>,
    /// The sign by which the signal was multiplied; None if there was no walking to tell it from.
    pub polarity: Option<f64>,
    /// The unit vector along which three axes were read, before the sign.
    pub axis: Option<Vector>,
    /// The rows in which a step could have been seen. A walk that ends within them has stopped.
    pub seen: Vec<Range<usize>>,
}

impl Tracked {
    /// No walking, for the given reason.
    pub(crate) fn none(reason: impl Into<Doubt>) -> Self {
        Self { cycles: Cycles::none(reason), ..Self::default() }
    }

    /// Every heel strike, also outside whole cycles.
    pub fn heel_strikes(&self) -> &[f64] {
        self.all_events.first().map_or(&[], |(_, strikes)| strikes)
    }

    /// Adds to what the user is told.
    pub(crate) fn warn(&mut self, doubt: impl Into<Doubt>) {
        self.cycles.doubts.push(doubt.into());
    }

    /// Gives a result with no walking the same events as one with: heel strike and the `others`.
    #[must_use]
    pub(crate) fn with_empty_events(mut self, others: &[Event]) -> Self {
        let events = [Event::HeelStrike].iter().chain(others);
        self.all_events = events.map(|event| (event.name(), Vec::new())).collect();
        self.cycles.events.clone_from(&self.all_events);
        self
    }
}

/// Strides, with what is known of them in space.
pub struct Spatial {
    /// The strides.
    pub tracked: Tracked,
    /// For a sensor that feels both feet, whether the one that was asked for could be told from the other.
    pub side_told: bool,
    /// The length of each, NaN where not known.
    pub lengths_m: Vec<f64>,
    /// The change of heading in each, positive to the left; NaN where not known.
    pub turns_deg: Vec<f64>,
    /// The radians in the gyroscope's unit, if that and its axes are beyond doubt. The heading needs it.
    pub radians: Option<f64>,
}

impl Spatial {
    pub(crate) fn unmeasured(tracked: Tracked) -> Self {
        let unknown = vec![f64::NAN; tracked.cycles.len()];
        Self {
            tracked,
            side_told: false,
            lengths_m: unknown.clone(),
            turns_deg: unknown,
            radians: None,
        }
    }

    /// Says why measures are missing, if there are strides that miss them.
    pub(crate) fn because(mut self, cause: Cause) -> Self {
        if !self.tracked.cycles.is_empty() {
            self.tracked.warn(cause);
        }
        self
    }
}
