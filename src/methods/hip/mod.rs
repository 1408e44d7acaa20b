//! Seven sub-phases of gait from the flexion of both hips (Khan and Badii, 2019).

mod deviation;
mod strides;

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{ArrayView1, Axis};

pub use self::deviation::Reference;
use self::strides::{Stride, least_swing, looks_inverted, strides};
use crate::limits::{MAX_CYCLE_S, MIN_CYCLE_S};
use crate::signal::activity::{moving_blocks, typical_range};
use crate::signal::extrema::Extent;
use crate::signal::gaps::{MAX_GAP_S, bridged, max_gap_samples, usable_spans};
use crate::signal::stats::{mean, median};
use crate::{Cycles, Result, Stop};

/// The sub-phases in their clinical order, each with its place among a stride's borders.
pub const PHASES: [(&str, usize); 7] =
    [("LR", 5), ("MSt", 6), ("TSt", 0), ("PSw", 1), ("ISw", 2), ("MSw", 3), ("TSw", 4)];

/// In a stride the hips correlate below this. Real walks, clearly atypical ones too, stay under -0.6.
const MAX_CORRELATION: f64 = -0.3;

/// No hip turns further than this.
const MAX_RANGE_DEG: f64 = 180.0;

/// So many strides, spread over the walk, settle its usual range.
const RANGED_STRIDES: usize = 100;

/// The settings of [`segment`].
#[derive(Debug, Clone)]
pub struct Options {
    /// Whether the angle is first moved so that its mean over the cycles is the reference's.
    pub align_mean: bool,
    /// A longer cycle holds a pause and is left out.
    pub max_cycle_s: f64,
    /// The longest gap that is bridged.
    pub max_gap_s: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { align_mean: false, max_cycle_s: MAX_CYCLE_S, max_gap_s: MAX_GAP_S }
    }
}

/// Cycles with their sub-phases as events, and how far each is from the reference.
#[derive(Debug, Clone, Default)]
pub struct Scored {
    /// The cycles, from terminal stance to terminal stance.
    pub cycles: Cycles,
    /// The RMS difference in each of [`PHASES`].
    pub deviation_deg: Vec<[f64; 7]>,
    /// What was added to each stride to make it cross zero.
    pub shift_deg: Vec<f64>,
    /// What was subtracted from the whole signal to align it.
    pub offset_deg: f64,
    /// By how much the hip's mean is above the reference's, before any alignment.
    pub excess_deg: f64,
    /// The usual range of a stride over that of the reference.
    pub range_ratio: f64,
}

/// Both hips, with their gaps bridged, and the spans in which neither has a long one.
struct Hips<'a> {
    hip: Cow<'a, [f64]>,
    opposite: Cow<'a, [f64]>,
    spans: Vec<Range<usize>>,
}

/// Segments `hip`, in degrees with flexion positive. `opposite` has the same length.
pub fn segment(
    [hip, opposite]: [ArrayView1<f64>; 2],
    rate: f64,
    reference: &Reference,
    options: &Options,
    stop: &Stop,
) -> Result<Scored> {
    let hips = Hips::new(hip, opposite, max_gap_samples(options.max_gap_s, rate))?;
    let range = typical_range(&moving_blocks(hip, rate, stop)?);
    let lengths = MIN_CYCLE_S..=options.max_cycle_s;
    let find = |zero: f64| -> Result<Vec<Stride>> {
        let mut found = Vec::new();
        for span in &hips.spans {
            found.extend(strides(
                &hips.hip,
                &hips.opposite,
                span.clone(),
                least_swing(range),
                zero,
                stop,
            )?);
        }
        found.retain(|stride| lengths.contains(&(stride.length() / rate)));
        Ok(hips.alternating(found))
    };
    let (mut found, mut offset_deg) = (if range > 0.0 { find(0.0)? } else { Vec::new() }, 0.0);
    let means: Vec<f64> = found.iter().map(|stride| stride.mean(&hips.hip)).collect();
    let excess_deg = mean(&means) - reference.mean_deg;
    if options.align_mean && !found.is_empty() {
        offset_deg = excess_deg;
        found = find(offset_deg)?;
    }
    let mut cycles =
        if found.is_empty() { Cycles::none(why_none(range, options)) } else { Cycles::default() };
    let mut deviation_deg = Vec::with_capacity(found.len());
    let in_gap = |at: f64| !(hip[at as usize].is_finite() && hip[at.ceil() as usize].is_finite());
    for stride in &found {
        stop.check()?;
        let [start, .., end] = stride.borders;
        cycles.push(start, end, in_gap(start) || in_gap(end));
        deviation_deg.push(reference.deviation(&hips.hip, stride, offset_deg));
    }
    let events = PHASES.into_iter().chain([("heel_strike", PHASES[0].1), ("toe_off", PHASES[4].1)]);
    cycles.events =
        events.map(|(name, at)| (name, found.iter().map(|s| s.borders[at]).collect())).collect();
    if !found.is_empty() {
        cycles.warning = doubt(&hips.hip, &found, reference, range);
    }
    let shift_deg = found.iter().map(|stride| stride.shift_deg).collect();
    let sampled = found.iter().step_by(found.len() / RANGED_STRIDES + 1);
    let mut ranges: Vec<f64> = sampled.map(|s| Extent::of(&hips.hip[s.rows()]).width()).collect();
    let range_ratio = median(&mut ranges) / reference.range_deg;
    Ok(Scored { cycles, deviation_deg, shift_deg, offset_deg, excess_deg, range_ratio })
}

/// The warning that is due if the angles seem to have the wrong sign or unit.
fn doubt(hip: &[f64], found: &[Stride], reference: &Reference, range: f64) -> Option<String> {
    let inverted = |name: &str, remedy: &str| {
        format!(
            "{name} falls faster than it rises, which suggests that extension is positive; \
             flexion must be, so try {remedy}"
        )
    };
    if looks_inverted(hip, found) {
        Some(inverted("hip", "-hip and -opposite"))
    } else if reference.looks_inverted {
        Some(inverted("reference", "-reference"))
    } else {
        (range > MAX_RANGE_DEG)
            .then(|| format!("hip moves by {range:.0} in a stride; is it in degrees?"))
    }
}

fn why_none(range: f64, options: &Options) -> String {
    if range == 0.0 {
        "hip is flat, noise, missing or too short".into()
    } else if range <= least_swing(range) {
        format!("hip moves by only {range:.2}; is it in degrees?")
    } else {
        format!(
            "there is no whole stride of {MIN_CYCLE_S} to {} s in which the hips move against each \
             other; is opposite the other leg, with the same sign, and is the rate right?",
            options.max_cycle_s
        )
    }
}

impl<'a> Hips<'a> {
    fn new(
        hip: ArrayView1<'a, f64>,
        opposite: ArrayView1<'a, f64>,
        max_gap: usize,
    ) -> Result<Self> {
        let own = usable_spans(hip.insert_axis(Axis(1)), max_gap)?;
        let other = usable_spans(opposite.insert_axis(Axis(1)), max_gap)?;
        let mut spans = Vec::new();
        for span in own {
            let later = &other[other.partition_point(|other| other.end <= span.start)..];
            let overlapping = later.iter().take_while(|other| other.start < span.end);
            spans.extend(
                overlapping.map(|other| span.start.max(other.start)..span.end.min(other.end)),
            );
        }
        Ok(Self {
            hip: bridged(hip, 0..hip.len()),
            opposite: bridged(opposite, 0..opposite.len()),
            spans,
        })
    }

    /// The strides in which the legs take turns; none if they do not on the whole, as in noise.
    fn alternating(&self, mut strides: Vec<Stride>) -> Vec<Stride> {
        let opposed = |[ab, aa, bb]: [f64; 3]| ab < MAX_CORRELATION * aa.sqrt() * bb.sqrt();
        let mut pooled = [0.0; 3];
        strides.retain(|stride| {
            let (hip, opposite) = (&self.hip[stride.rows()], &self.opposite[stride.rows()]);
            let (hip_mean, opposite_mean) = (mean(hip), mean(opposite));
            let centred = hip.iter().zip(opposite).map(|(a, b)| (a - hip_mean, b - opposite_mean));
            let sums =
                centred.fold([0.0; 3], |[ab, aa, bb], (a, b)| [ab + a * b, aa + a * a, bb + b * b]);
            pooled = [0, 1, 2].map(|k| pooled[k] + sums[k]);
            // At pre-swing the other leg is ahead, which it is not in a dip that is mere standing.
            opposed(sums) && self.opposite[stride.borders[1] as usize] > opposite_mean
        });
        if opposed(pooled) { strides } else { Vec::new() }
    }
}
