//! One hip's sagittal angle. Swing is its rise from extension to flexion.
//!
//! Contact leaves no dependable mark on the angle, so both events are estimated from that rise.

use std::ops::Range;

use super::limb::{self, Events, Limb, Sign, Trace};
use super::swings::Lobe;
use crate::signal::axes::Vector;
use crate::signal::curve;
use crate::signal::frames::Clock;
use crate::signal::source::Source;
use crate::signal::stats;
use crate::tracker::seed::Sample;

const SIGMA_S: f64 = 0.03;
/// The toe lifts when the hip has flexed by this share of its rise.
const LIFT_LEVEL: f64 = 0.3;
/// The rise is timed between these shares of it.
const RISE_LEVELS: [f64; 3] = [0.1, 0.5, 0.9];
/// From the middle of the rise to heel strike takes these multiples of its first and second halves,
const STRIKE_PER_HALF_RISE: [f64; 2] = [2.0, 0.6];
/// plus this many seconds times the root of the stride in seconds: swing slows less than stance does.
const STRIKE_PER_ROOT_STRIDE_S: f64 = 0.065;
/// That delay is the median over this many swings on either side, as one rise's ends are noisy.
const NEIGHBOURS: usize = 2;
/// A rise at the start of a recording is whole if it reaches this share of the next one's height.
const WHOLE_RISE: f64 = 0.9;
/// Above this share of the rise, the hip is as flexed as it is at heel strike.
const FLEXED_LEVEL: f64 = 0.5;

pub struct Hip {
    sign: Sign,
    stride_s: f64,
    clock: Clock,
}

impl Limb for Hip {
    type Detail = ();

    fn calibrate(source: &Source, sample: &Sample, polarity: Option<f64>) -> Self {
        let hip = Self {
            sign: Sign::POSITIVE,
            stride_s: sample.period_s,
            clock: Clock::new(source.rate),
        };
        let evidence = || limb::swings_upwards(sample, |rows| hip.trace(source, rows).swing);
        Self { sign: Sign::new(polarity, evidence), ..hip }
    }

    fn orientation(&self) -> (Sign, Option<Vector>) {
        (self.sign, None)
    }

    fn trace(&self, source: &Source, rows: &Range<usize>) -> Trace<()> {
        let frames = self.clock.frames(&source.mix(rows, &[self.sign.value], 0.0));
        let angle = self.clock.smoother(SIGMA_S).all(&frames);
        Trace { swing: curve::slope(&angle), waveform: Some(angle), detail: () }
    }

    fn events(&self, trace: &Trace<()>, swings: &[Lobe]) -> Vec<Events> {
        let angle = trace.waveform();
        let usual = self.stride_s * self.clock.rate;
        let swing = |lift: f64, strike: f64| Events {
            toe_off: self.clock.sample(lift),
            mid_swing: f64::NAN,
            heel_strike: if (0.0..=(angle.len() - 1) as f64).contains(&strike) {
                self.clock.sample(strike)
            } else {
                f64::NAN
            },
        };
        let whole = |&i: &usize| {
            let cut_off =
                |next: &Lobe| height(angle, &swings[i]) < WHOLE_RISE * height(angle, next);
            swings[i].end < angle.len()
                && !(swings[i].start == 0 && swings.get(i + 1).is_some_and(cut_off))
        };
        let rises: Vec<usize> = (0..swings.len()).filter(whole).collect();
        let delay = |&i: &usize| {
            let [begins, middle, ends] =
                RISE_LEVELS.map(|level| rises_through(angle, &swings[i], level));
            let stride_s = limb::stride_around(swings, i, usual) / self.clock.rate;
            STRIKE_PER_HALF_RISE[0] * (middle - begins)
                + STRIKE_PER_HALF_RISE[1] * (ends - middle)
                + STRIKE_PER_ROOT_STRIDE_S * stride_s.sqrt() * self.clock.rate
        };
        let delays: Vec<f64> = rises.iter().map(delay).collect();

        let mut events = Vec::with_capacity(rises.len() + 1);
        for (k, lobe) in rises.iter().map(|&i| &swings[i]).enumerate() {
            let near = &delays[k.saturating_sub(NEIGHBOURS)..delays.len().min(k + NEIGHBOURS + 1)];
            let strike =
                rises_through(angle, lobe, RISE_LEVELS[1]) + stats::median(&mut near.to_vec());
            if events.is_empty() && (lobe.start as f64) < usual {
                // The recording starts after the previous rise began, but perhaps before its strike.
                events.extend(
                    stride_before(angle, lobe, usual)
                        .map(|length| swing(f64::NAN, strike - length)),
                );
            }
            events.push(swing(rises_through(angle, lobe, LIFT_LEVEL), strike));
        }
        events
    }
}

fn height(angle: &[f64], rise: &Lobe) -> f64 {
    angle[rise.end - 1] - angle[rise.start]
}

/// The frame at which a rise has covered `share` of its height.
fn rises_through(angle: &[f64], rise: &Lobe, share: f64) -> f64 {
    let level = angle[rise.start] + share * height(angle, rise);
    curve::rose_from(angle, rise.end - 1, level).unwrap_or(f64::NAN)
}

/// The time from the fall before the first rise to the fall after it, or `usual` if the recording
/// ends too soon. None if it does not start with the hip flexed.
fn stride_before(angle: &[f64], rise: &Lobe, usual: f64) -> Option<f64> {
    let level = angle[rise.start] + FLEXED_LEVEL * height(angle, rise);
    let flexed = angle[..rise.start].iter().rposition(|&value| value > level)?;
    let before = curve::falls_to(angle, flexed, level)?;
    Some(curve::falls_to(angle, rise.end - 1, level).map_or(usual, |after| after - before))
}
