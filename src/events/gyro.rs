//! A gyroscope on the shank or the foot, read about the axis that the leg swings around.

use std::ops::Range;

use super::limb::{self, Events, Limb, Sign, Trace};
use super::swings::{self, Lobe};
use crate::signal::axes::{self, Vector};
use crate::signal::curve;
use crate::signal::frames::{Clock, Features};
use crate::signal::smooth::Smoother;
use crate::signal::source::Source;
use crate::signal::stats;
use crate::tracker::seed::{Sample, Window};

const FRAME_SIGMA_S: f64 = 0.025;
const SHANK_SIGMA_S: f64 = 0.012;
const FOOT_SIGMA_S: f64 = 0.007;
/// The leg ends each stride at the angle it began with, so a mean beyond this many standard
/// deviations is the sensor's offset.
const MAX_MEAN_SD: f64 = 0.2;
/// In this part of stance a foot lies flat, while a shank keeps turning over it.
const MID_STANCE: Range<f64> = 0.25..0.5;
/// A foot turns there at less than this share of its mean rate in stance.
const MAX_FOOT_FLAT_RATE: f64 = 0.2;
/// The swing ends where the rate has come down to this share of its peak, for good.
const FLANK: f64 = 0.3;
/// The shank lands where its fall out of swing slows to this many swing peaks per second. The
/// lowest point comes later, and impact vibration makes several.
const STRIKE_SLOPE_HZ: f64 = 4.0;
const STRIKE_SEARCH_S: f64 = 0.16;
/// The push-off trough lies within this share of a swing's length before the swing.
const PUSH_OFF_SEARCH: f64 = 0.55;
/// The foot lifts as its push-off collapses, at this share of the trough's depth.
const FOOT_LIFT_DEPTH: f64 = 0.8;
/// The shank lifts this share of the way from the trough to the start of its forward swing.
const SHANK_LIFT_SHARE: f64 = 0.42;
/// The rate is within this share of its peak around mid-swing; a clipped peak has a middle too.
const PEAK_LEVEL: f64 = 0.98;

pub struct Gyro {
    axis: Option<Vector>,
    sign: Sign,
    offset: f64,
    on_foot: bool,
    rate: f64,
    clock: Clock,
    smoother: Smoother,
}

impl Limb for Gyro {
    type Detail = Vec<f64>;

    fn calibrate(source: &Source, sample: &Sample, polarity: Option<f64>) -> Self {
        let (rate, clock) = (source.rate, Clock::new(source.rate));
        let axis = (source.columns.len() == 3).then(|| swing_axis(source, sample, clock));
        let smoother = Smoother::new(SHANK_SIGMA_S * rate);
        let mut gyro =
            Self { axis, sign: Sign::POSITIVE, offset: 0.0, on_foot: false, rate, clock, smoother };

        let offset = sample.median(|window| gyro.offset_in(source, window));
        gyro.offset = offset;
        let evidence = || limb::swings_upwards(sample, |rows| gyro.trace(source, rows).swing);
        gyro.sign = Sign::new(polarity, evidence);
        gyro.offset = gyro.sign.value * offset;
        gyro.on_foot =
            sample.median(|window| gyro.mid_stance_rate(source, window)) < MAX_FOOT_FLAT_RATE;
        if gyro.on_foot {
            gyro.smoother = Smoother::new(FOOT_SIGMA_S * rate);
        }
        gyro
    }

    fn orientation(&self) -> (Sign, Option<Vector>) {
        (self.sign, self.axis)
    }

    fn trace(&self, source: &Source, rows: &Range<usize>) -> Trace<Vec<f64>> {
        let weights = self.axis.unwrap_or([1.0; 3]).map(|weight| self.sign.value * weight);
        let samples = source.mix(rows, &weights[..source.columns.len()], self.offset);
        let mut swing = self.clock.smoother(FRAME_SIGMA_S).all(&self.clock.frames(&samples));
        // Smoothing must not hide the last moment of a swing that the recording starts in.
        swing[0] = swing[0].max(samples[0]);
        Trace { swing, waveform: None, detail: samples }
    }

    fn events(&self, trace: &Trace<Vec<f64>>, swings: &[Lobe]) -> Vec<Events> {
        let frames = &trace.swing;
        let mut usual_peak = swings.get(1).map_or(0.0, |next| frames[next.top(frames)]);
        let events = swings.iter().map(|lobe| {
            let top = lobe.top(frames);
            let peak = frames[top];
            let inside = &frames[lobe.start..lobe.end];
            let flank = |at: Option<usize>| {
                self.clock.sample((lobe.start + at.unwrap_or(0)) as f64) as usize
            };
            let rises = flank(inside.iter().position(|&value| value >= FLANK * peak));
            let falls = flank(inside.iter().rposition(|&value| value >= FLANK * peak));
            let around_peak = curve::rose_from(frames, top, PEAK_LEVEL * peak)
                .zip(curve::falls_to(frames, top, PEAK_LEVEL * peak));
            // The peak of a swing that the recording cuts off is taken from the next one.
            let steepness = if lobe.start == 0 { usual_peak.max(peak) } else { peak };
            usual_peak = peak;
            Events {
                toe_off: self.toe_off(&trace.detail, lobe, rises).unwrap_or(f64::NAN),
                mid_swing: around_peak.map_or(f64::NAN, |(a, b)| self.clock.sample(0.5 * (a + b))),
                heel_strike: self
                    .heel_strike(&trace.detail, lobe, falls, steepness)
                    .unwrap_or(f64::NAN),
            }
        });
        events.collect()
    }
}

impl Gyro {
    fn heel_strike(&self, samples: &[f64], lobe: &Lobe, falls: usize, peak: f64) -> Option<f64> {
        let search = if self.on_foot { 1 } else { (STRIKE_SEARCH_S * self.rate) as usize + 1 };
        let end = self.clock.sample(lobe.end as f64 + 1.0) as usize + search + 1;
        let rate = self.smoother.part(samples, falls..end.min(samples.len()));
        let stops = curve::falls_to(&rate, 0, 0.0)?;
        if self.on_foot {
            return Some(falls as f64 + stops);
        }
        let first = stops as usize;
        let after = &rate[first..rate.len().min(first + search)];
        let tilted = |i: usize| -after[i] - STRIKE_SLOPE_HZ * peak / self.rate * i as f64;
        let knee = curve::argmax((0..after.len()).map(tilted));
        let seen = falls + first + knee + 1 < samples.len();
        seen.then(|| (falls + first) as f64 + curve::summit(tilted, knee, after.len()))
    }

    fn toe_off(&self, samples: &[f64], lobe: &Lobe, rises: usize) -> Option<f64> {
        let start =
            self.clock.sample(lobe.start as f64 - PUSH_OFF_SEARCH * lobe.len() as f64) as usize;
        let rate = self.smoother.part(samples, start..samples.len().min(rises + 2));
        let turns = curve::rose_from(&rate, rate.len().checked_sub(1)?, 0.0)?;
        let lowest = curve::argmax(rate[..=turns as usize].iter().map(|value| -value));
        let lift = if self.on_foot {
            curve::rose_from(&rate, rate.len() - 1, FOOT_LIFT_DEPTH * rate[lowest])?
        } else {
            let trough = curve::summit(|i| -rate[i], lowest, rate.len());
            trough + SHANK_LIFT_SHARE * (turns - trough)
        };
        Some(start as f64 + lift)
    }

    fn offset_in(&self, source: &Source, window: &Window) -> f64 {
        let mut frames = self.trace(source, &window.rows).swing;
        frames
            .truncate(limb::whole_periods(frames.len(), window.rhythm.period_s * self.clock.rate));
        let mean = stats::mean(&frames);
        if mean.abs() > MAX_MEAN_SD * stats::centre(&mut frames).sqrt() { mean } else { 0.0 }
    }

    /// The median rate in mid-stance, as a share of the mean rate in stance.
    fn mid_stance_rate(&self, source: &Source, window: &Window) -> f64 {
        let frames = self.trace(source, &window.rows).swing;
        let (lobes, stride) = (swings::lobes(&frames), window.rhythm.period_s * self.clock.rate);
        let found =
            swings::swings(&lobes, swings::usual_area(lobes.clone()), stride, self.clock.rate);
        let share = |pair: &[Lobe]| {
            let stance = &frames[pair[0].end..pair[1].start];
            let at = |share: f64| (share * stance.len() as f64) as usize;
            stats::mean(&stance[at(MID_STANCE.start)..at(MID_STANCE.end)]) / stats::mean(stance)
        };
        let mut shares: Vec<f64> = found.windows(2).map(share).filter(|s| s.is_finite()).collect();
        if shares.is_empty() { 1.0 } else { stats::median(&mut shares) }
    }
}

/// The axis about which the sensor turns most while walking.
fn swing_axis(source: &Source, sample: &Sample, clock: Clock) -> Vector {
    let smooth = |window: &Window| -> Vec<Vec<f64>> {
        let channels = source.channels(&window.rows);
        channels
            .iter()
            .map(|channel| Features::new(channel, clock, 2.0 * FRAME_SIGMA_S).value)
            .collect()
    };
    let windows: Vec<_> = sample.windows.iter().map(smooth).collect();
    axes::principal(windows.iter().flat_map(|channels| axes::vectors(channels)))
}
