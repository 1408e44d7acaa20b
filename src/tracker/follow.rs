//! Follows a template through the channels of a recording, and measures each cycle against it.

use std::ops::Range;

use super::accept;
use super::decode::decode;
use super::learn::Lesson;
use super::seed::Sample;
use super::tiles::{self, Stride};
use crate::signal::frames::{Clock, Features};
use crate::signal::shared;
use crate::signal::source::Source;
use crate::signal::stats;
use crate::strides::template::{Judge, Likeness, PHASES, Shape, Template, shape_between};
use crate::{Result, Stop};

/// Features are smoothed over this share of a stride.
const SIGMA_OF_STRIDE: f64 = 0.03;
/// Less smoothing than the first of these leaves noise, and more than the second blurs a contact.
const SIGMA_BOUNDS_S: (f64, f64) = (0.03, 0.06);
/// Below this share of the variance of walking, a channel is quiet.
const QUIET: f64 = 0.03;
/// A cycle is scored after aligning this many parts of it: enough for an uneven stride, too few
/// to bend noise into shape.
const SCORED_PARTS: usize = 4;
/// Two cycles that together are within this factor of the strides on both sides are one stride.
const SAME_LENGTH: f64 = 1.2;

/// Reads the features of a recording's channels.
pub struct Follower<'a, 'data, Read> {
    source: &'a Source<'data>,
    sample: &'a Sample,
    read: Read,
    clock: Clock,
    sigma_s: f64,
    /// The variance of each channel during walking.
    variance: Vec<f64>,
}

/// The features of some rows, for a sensor to place its borders with.
pub struct View {
    /// The channels at the full rate.
    pub samples: Vec<Vec<f64>>,
    /// Their standardised features.
    pub features: Vec<Features>,
    /// The frame clock.
    pub clock: Clock,
}

impl<'a, 'data, Read: Fn(&Range<usize>) -> Vec<Vec<f64>> + Sync> Follower<'a, 'data, Read> {
    /// A follower of the channels that `read` derives from rows of `source`.
    pub fn new(source: &'a Source<'data>, sample: &'a Sample, read: Read) -> Self {
        let clock = Clock::new(source.rate);
        let sigma_s = (SIGMA_OF_STRIDE * sample.period_s).clamp(SIGMA_BOUNDS_S.0, SIGMA_BOUNDS_S.1);
        let power =
            |samples: &Vec<f64>| stats::centre(&mut Features::new(samples, clock, sigma_s).value);
        let powers: Vec<Vec<f64>> =
            shared::map(&sample.windows, |w| read(&w.rows).iter().map(power).collect());
        let median = |k: usize| stats::median(&mut powers.iter().map(|p| p[k]).collect::<Vec<_>>());
        let variance = (0..powers[0].len()).map(median).collect();
        Self { source, sample, read, clock, sigma_s, variance }
    }

    /// The sample, ready to learn from.
    pub fn lesson(&self) -> Lesson<'a> {
        let features = shared::map(&self.sample.windows, |w| self.view(&w.rows).0.features);
        Lesson { sample: self.sample, features, clock: self.clock }
    }

    /// The strides of walking. Given a view, `place` makes the function that turns the frames of a
    /// cycle's phases into its start, its end and one event, in samples.
    pub fn strides<Place: Fn(&[f64]) -> [f64; 3]>(
        &self,
        template: &Template,
        place: impl Fn(View) -> Place + Sync,
        stop: &Stop,
    ) -> Result<Vec<Stride>> {
        let judge = Judge::new(template);
        let find = |rows: &Range<usize>| -> Vec<Stride> {
            let (view, values) = self.view(rows);
            let runs = decode(&view.features, template, self.clock.rate).0;
            let place = place(view);
            let stride = |cycle: &[f64]| {
                let [start, end, event] = place(cycle);
                let knots: [_; SCORED_PARTS + 1] =
                    std::array::from_fn(|k| k * PHASES / SCORED_PARTS).map(|p| (p, cycle[p]));
                let shapes: Vec<Shape> = values.iter().map(|v| shape_between(v, &knots)).collect();
                Stride { start, end, event, likeness: judge.compare(&shapes) }
            };
            let mut strides = Vec::new();
            for run in &runs {
                let mut cycles: Vec<Vec<f64>> = run.cycles(0).map(<[f64]>::to_vec).collect();
                join_halves(&mut cycles);
                strides.extend(cycles.iter().map(|cycle| stride(cycle)));
            }
            strides
        };
        let sampled: Vec<Likeness> = shared::map(&self.sample.windows, |window| find(&window.rows))
            .into_iter()
            .flatten()
            .map(|stride| stride.likeness)
            .collect();
        let strides = tiles::strides(self.source, find, stop)?;
        let channels = template.weights().iter().map(|weight| weight * weight).sum::<f64>().recip();
        Ok(accept::walking(self.source, strides, accept::usual(&sampled), channels))
    }

    /// The view of some rows, and each channel's value in units of its size during walking.
    fn view(&self, rows: &Range<usize>) -> (View, Vec<Vec<f64>>) {
        let samples = (self.read)(rows);
        let each = samples.iter().zip(&self.variance).map(|(samples, &variance)| {
            let own = Features::new(samples, self.clock, self.sigma_s);
            let gain = if variance.is_normal() { variance.sqrt().recip() } else { 0.0 };
            (
                own.standardised(self.clock, QUIET * variance),
                own.value.iter().map(|v| v * gain).collect(),
            )
        });
        let (features, values): (Vec<Features>, Vec<Vec<f64>>) = each.unzip();
        (View { samples, features, clock: self.clock }, values)
    }
}

/// Mends strides in which the tracker went round twice, as it can when their two steps are alike.
fn join_halves(cycles: &mut Vec<Vec<f64>>) {
    let length = |cycle: &[f64]| cycle[PHASES] - cycle[0];
    let mut i = 1;
    while i + 2 < cycles.len() {
        let both = length(&cycles[i]) + length(&cycles[i + 1]);
        let alike = |other: &[f64]| (both / length(other)).max(length(other) / both) < SAME_LENGTH;
        if alike(&cycles[i - 1]) && alike(&cycles[i + 2]) {
            let second = cycles.remove(i + 1);
            cycles[i] = cycles[i][..PHASES].iter().chain(&second).step_by(2).copied().collect();
        }
        i += 1;
    }
}
