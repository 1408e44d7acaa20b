//! The load under one foot. Contact begins and ends at the knees where the load leaves its floor.

use std::ops::Range;

use super::limb::{self, Events, Limb, Sign, Trace};
use super::swings::Lobe;
use crate::signal::axes::Vector;
use crate::signal::curve;
use crate::signal::extrema::Extent;
use crate::signal::frames::Clock;
use crate::signal::smooth::Smoother;
use crate::signal::source::Source;
use crate::signal::stats;
use crate::tracker::seed::{Sample, Window};

const FRAME_SIGMA_S: f64 = 0.02;
const SAMPLE_SIGMA_S: f64 = 0.003;
/// The floor and the ceiling are the extremes of this many blocks on either side: half the slowest
/// stride, and so they follow drift.
const BLOCK_S: f64 = 0.4;
const BLOCKS_AROUND: usize = 5;
/// The foot may be in the air below this share of the way from floor to ceiling.
const UNLOADED: f64 = 0.3;
/// A load that varies by less than this share of its range in walking is standing or sitting.
const MIN_RANGE: f64 = 0.2;
/// A knee is where the load's slope falls to this many ranges per stride. Loading is abrupt, and
/// what creeps up before it is the shoe pressing on the sensor; unloading can tail off slowly.
const STRIKE_SLOPE: f64 = 3.5;
const LIFT_SLOPE: f64 = 1.2;
/// A knee is looked for this far into the swing: as shares of the stride, and of the swing itself.
const STRIKE_SEARCH: f64 = 0.15;
const LIFT_SEARCH: f64 = 0.25;
const MAX_SEARCH_OF_SWING: f64 = 0.6;
/// An event is where the load stands this share of its range above the knee.
const ABOVE_KNEE: f64 = 0.02;
/// A knee lies no higher than this share of the range above the lowest load near it.
const MAX_KNEE: f64 = 0.1;
/// A change of this share of the range within one sample is a switch, which closed between samples.
const SWITCH_JUMP: f64 = 0.9;

pub struct Force {
    sign: Sign,
    /// The range of the load in walking.
    range: f64,
    stride_s: f64,
    rate: f64,
    clock: Clock,
    smoother: Smoother,
}

pub struct Detail {
    samples: Vec<f64>,
    /// The local range in each block of frames.
    ranges: Vec<f64>,
}

impl Limb for Force {
    type Detail = Detail;

    fn calibrate(source: &Source, sample: &Sample, polarity: Option<f64>) -> Self {
        let clock = Clock::new(source.rate);
        let frames = |window: &Window| {
            let mut frames = clock.frames(&source.mix(&window.rows, &[1.0], 0.0));
            frames.truncate(limb::whole_periods(frames.len(), window.rhythm.period_s * clock.rate));
            frames
        };
        let upright = || {
            sample
                .median(|window| uprightness(&frames(window), window.rhythm.period_s * clock.rate))
        };
        Self {
            sign: Sign::new(polarity, upright),
            range: sample.median(|window| extent(frames(window)).1),
            stride_s: sample.period_s,
            rate: source.rate,
            clock,
            smoother: Smoother::new(SAMPLE_SIGMA_S * source.rate),
        }
    }

    fn orientation(&self) -> (Sign, Option<Vector>) {
        (self.sign, None)
    }

    fn trace(&self, source: &Source, rows: &Range<usize>) -> Trace<Detail> {
        let samples = source.mix(rows, &[self.sign.value], 0.0);
        let load = self.clock.smoother(FRAME_SIGMA_S).all(&self.clock.frames(&samples));
        let block = self.block();
        let extremes: Vec<Extent> = load.chunks(block).map(Extent::of).collect();
        let (mut swing, mut ranges) =
            (Vec::with_capacity(load.len()), Vec::with_capacity(extremes.len()));
        for (k, frames) in load.chunks(block).enumerate() {
            let around = k.saturating_sub(BLOCKS_AROUND)..extremes.len().min(k + BLOCKS_AROUND + 1);
            let near = extremes[around].iter().copied().fold(Extent::EMPTY, Extent::join);
            let (floor, range) = (near.low, near.width());
            let gain = if range > MIN_RANGE * self.range { range.recip() } else { 0.0 };
            swing.extend(frames.iter().map(|load| (floor + UNLOADED * range - load) * gain));
            ranges.push(range);
        }
        Trace { swing, waveform: Some(load), detail: Detail { samples, ranges } }
    }

    fn events(&self, trace: &Trace<Detail>, swings: &[Lobe]) -> Vec<Events> {
        let events = swings.iter().enumerate().map(|(i, lobe)| {
            let frames = limb::stride_around(swings, i, self.stride_s * self.clock.rate);
            let stride = frames / self.clock.rate * self.rate;
            let edge =
                |lift: bool| self.edge(&trace.detail, lobe, stride, lift).unwrap_or(f64::NAN);
            Events { toe_off: edge(true), mid_swing: f64::NAN, heel_strike: edge(false) }
        });
        events.collect()
    }
}

impl Force {
    fn block(&self) -> usize {
        (BLOCK_S * self.clock.rate) as usize
    }

    /// Times one end of a swing, read from the loaded side inwards. None if there is no edge there.
    fn edge(&self, detail: &Detail, lobe: &Lobe, stride: f64, lift: bool) -> Option<f64> {
        let (frame, inwards) = if lift { (lobe.start, 1.0) } else { (lobe.end - 1, -1.0) };
        let range = detail.ranges[frame / self.block()];
        let outer = self.clock.sample(frame as f64 - 3.0 * inwards);
        let search = stride * if lift { LIFT_SEARCH } else { STRIKE_SEARCH };
        let depth =
            search.min(MAX_SEARCH_OF_SWING * lobe.len() as f64 / self.clock.rate * self.rate);
        let inner = self.clock.sample(frame as f64) + inwards * depth.max(1.0);
        let rows =
            outer.min(inner) as usize..detail.samples.len().min(outer.max(inner) as usize + 2);
        let mut load = self.smoother.part(&detail.samples, rows.clone());
        if !lift {
            load.reverse();
        }

        let Extent { low: floor, high: top } = Extent::of(&load);
        if top - floor < 0.5 * MIN_RANGE * self.range {
            return None;
        }
        let tilt = range * if lift { LIFT_SLOPE } else { STRIKE_SLOPE } / stride;
        let high = floor + (MAX_KNEE * range).min(0.5 * (top - floor));
        let tilted = (0_i32..)
            .zip(&load)
            .map(|(i, &v)| if v > high { f64::MIN } else { -v - tilt * f64::from(i) });
        let knee = curve::argmax(tilted);
        let level = load[knee] + ABOVE_KNEE * range;
        let loaded = load[..knee].iter().rposition(|&value| value > level)?;
        let drop = load[loaded] - load[loaded + 1];
        let position = loaded as f64
            + if drop > SWITCH_JUMP * range { 0.5 } else { (load[loaded] - level) / drop };
        Some(if lift { rows.start as f64 + position } else { (rows.end - 1) as f64 - position })
    }
}

/// The floor and the range of a load, less its few most extreme frames.
fn extent(mut frames: Vec<f64>) -> (f64, f64) {
    let floor = stats::quantile(&mut frames, 0.03);
    (floor, stats::quantile(&mut frames, 0.97) - floor)
}

/// The evidence that load is up. Three things tell, and no one of them holds for every sensor.
fn uprightness(frames: &[f64], stride: f64) -> f64 {
    // Standing is flat too, at any load, so only strides are looked at; each on its own scale, against drift.
    let least = 0.5 * Extent::of(frames).width();
    let strides = frames.chunks(stride as usize).map(|part| (part, Extent::of(part)));
    let scaled = strides.filter(|(_, extent)| extent.width() >= least);
    let mut load: Vec<f64> =
        scaled.flat_map(|(part, extent)| part.iter().map(move |&v| extent.scale(v))).collect();
    let abrupt = stats::skewness(curve::slope(frames));
    let [floor, low, high, ceiling] =
        [0.03, 0.25, 0.75, 0.97].map(|q| stats::quantile(&mut load, q));
    let range = ceiling - floor;
    let share_near = |level: f64, reach: f64| {
        load.iter().filter(|&&value| (value - level).abs() < reach * range).count() as f64
            / load.len() as f64
    };

    // Swing is flatter than stance. A perfectly flat floor outweighs the rest, which mislead on a
    // sensor under just one part of the sole.
    let flatter = ((ceiling - high + 0.02 * range) / (low - floor + 0.02 * range)).ln();
    let flatter = flatter * (2.0 + flatter.abs());
    // Stance is the longer phase, which shows only if the load keeps to two levels.
    let two_levels =
        ((share_near(floor, 0.2) + share_near(ceiling, 0.2) - 0.5) / 0.3).clamp(0.0, 1.0);
    let longer = 50.0 * (share_near(ceiling, 0.5) - 0.5).clamp(-0.15, 0.15) * two_levels;
    // The foot is loaded faster than it is unloaded.
    flatter + longer + abrupt.clamp(-1.5, 1.5)
}
