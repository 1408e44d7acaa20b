//! Heel, toe and pelvis markers, in any lab axes, over ground or on a treadmill.
//!
//! Swing is the foot's movement forwards from under the pelvis (Zeni et al. 2008). The heel is still
//! sliding when that ends, so heel strike is placed by the heel's speed over the ground.

use std::ops::Range;

use super::limb::{self, Events, Limb, Sign, Trace};
use super::swings::Lobe;
use crate::signal::axes::{self, Vector};
use crate::signal::curve;
use crate::signal::frames::Clock;
use crate::signal::smooth::Smoother;
use crate::signal::source::Source;
use crate::signal::stats;
use crate::tracker::seed::Sample;

/// The first column of each marker.
const HEEL: usize = 0;
const TOE: usize = 3;
const PELVIS: usize = 6;

const FRAME_SIGMA_S: f64 = 0.03;
const SAMPLE_SIGMA_S: f64 = 0.01;
/// The foot's heading is smoothed over its pitching in swing, but not over a turn.
const HEADING_SIGMA_S: f64 = 0.3;
/// The heel has landed when its speed over the ground is down to this share of its peak in swing.
const STRIKE_SPEED: f64 = 0.09;
/// The toe has left when its speed over the ground is up to this share.
const LIFT_SPEED: f64 = 0.2;
/// The ground's speed is the foot's in this part of stance, in swing lengths from the swing.
const ON_GROUND: Range<f64> = 0.2..0.7;

pub struct Markers {
    sign: Sign,
    clock: Clock,
    smoother: Smoother,
}

impl Limb for Markers {
    type Detail = Vec<Vec<f64>>;

    fn channels(source: &Source, rows: &Range<usize>) -> Vec<Vec<f64>> {
        let mut reach = between(&source.channels(rows), PELVIS, HEEL);
        for channel in &mut reach {
            stats::centre(channel);
        }
        let line = axes::principal(axes::vectors(&reach));
        vec![axes::vectors(&reach).map(|vector| axes::dot(vector, line)).collect()]
    }

    fn calibrate(source: &Source, sample: &Sample, _polarity: Option<f64>) -> Self {
        let smoother = Smoother::new(SAMPLE_SIGMA_S * source.rate);
        let markers = Self { sign: Sign::POSITIVE, clock: Clock::new(source.rate), smoother };
        let evidence = || limb::swings_upwards(sample, |rows| markers.trace(source, rows).swing);
        // The foot points the way, so only clear evidence overrules it.
        let sign = Some(Sign::new(None, evidence)).filter(|sign| !sign.doubtful);
        Self { sign: sign.unwrap_or(Sign::POSITIVE), ..markers }
    }

    fn orientation(&self) -> (Sign, Option<Vector>) {
        (self.sign, None)
    }

    fn trace(&self, source: &Source, rows: &Range<usize>) -> Trace<Self::Detail> {
        let samples = source.channels(rows);
        let frames: Vec<Vec<f64>> =
            samples.iter().map(|channel| self.clock.frames(channel)).collect();
        let smooth = |from: usize, to: usize, sigma_s: f64| -> Vec<Vec<f64>> {
            let smoother = self.clock.smoother(sigma_s);
            between(&frames, from, to).iter().map(|channel| smoother.all(channel)).collect()
        };
        let (heel, toe) = (smooth(PELVIS, HEEL, FRAME_SIGMA_S), smooth(PELVIS, TOE, FRAME_SIGMA_S));
        let foot: Vec<Vec<f64>> = (0..3)
            .map(|k| heel[k].iter().zip(&toe[k]).map(|(a, b)| 0.5 * (a + b)).collect())
            .collect();
        let down = axes::unit(std::array::from_fn(|k| stats::mean(&foot[k])));
        let velocity: Vec<Vec<f64>> = foot.iter().map(|channel| curve::slope(channel)).collect();
        let heading = smooth(HEEL, TOE, HEADING_SIGMA_S);
        let forwards =
            axes::vectors(&velocity).zip(axes::vectors(&heading)).map(|(velocity, heading)| {
                self.sign.value * axes::dot(velocity, axes::unit(axes::across(heading, down)))
            });
        Trace { swing: forwards.collect(), waveform: None, detail: samples }
    }

    fn events(&self, trace: &Trace<Self::Detail>, swings: &[Lobe]) -> Vec<Events> {
        swings.iter().map(|lobe| self.time(&trace.detail, lobe)).collect()
    }
}

impl Markers {
    fn time(&self, samples: &[Vec<f64>], lobe: &Lobe) -> Events {
        let row = |frame: f64| (self.clock.sample(frame) as usize).min(samples[0].len() - 1);
        let (start, end, length) = (lobe.start as f64, lobe.end as f64, lobe.len() as f64);
        // A swing that the recording cuts off says little of how long the stance after it is.
        let length = length.max(0.3 * self.clock.rate);
        let ahead = |i: usize, k: usize| {
            samples[HEEL + k][i] + samples[TOE + k][i] - 2.0 * samples[PELVIS + k][i]
        };
        let direction =
            axes::unit(std::array::from_fn(|k| ahead(row(end), k) - ahead(row(start), k)));

        let first = row(start - ON_GROUND.end * length);
        let speed = |marker: usize| {
            let along =
                |i: usize| axes::dot(direction, std::array::from_fn(|k| samples[marker + k][i]));
            let path: Vec<f64> = (first..=row(end + ON_GROUND.end * length)).map(along).collect();
            self.smoother.all(&curve::slope(&path))
        };
        let (heel, toe) = (speed(HEEL), speed(TOE));
        let part =
            |speed: &[f64], from: f64, to: f64| speed[row(from) - first..row(to) - first].to_vec();
        let mut grounded =
            part(&toe, start - ON_GROUND.end * length, start - ON_GROUND.start * length);
        grounded.extend(part(&heel, end + ON_GROUND.start * length, end + ON_GROUND.end * length));
        let ground = stats::median(&mut grounded);

        let top = |speed: &[f64]| row(start) - first + curve::argmax(part(speed, start, end));
        let level = |speed: &[f64], share: f64| ground + share * (speed[top(speed)] - ground);
        let position = |at: Option<f64>| at.map_or(f64::NAN, |at| first as f64 + at);
        Events {
            toe_off: position(curve::rose_from(&toe, top(&toe), level(&toe, LIFT_SPEED))),
            mid_swing: f64::NAN,
            heel_strike: position(curve::falls_to(&heel, top(&heel), level(&heel, STRIKE_SPEED))),
        }
    }
}

/// The three channels of the vector from one marker to another.
fn between(channels: &[Vec<f64>], from: usize, to: usize) -> Vec<Vec<f64>> {
    (0..3)
        .map(|k| channels[to + k].iter().zip(&channels[from + k]).map(|(a, b)| a - b).collect())
        .collect()
}
