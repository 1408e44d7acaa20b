//! Learns the template from the sample: one cycle to begin with, then decoding and averaging in turn.

use super::decode::{Run, decode};
use super::seed::Sample;
use crate::limits::MAX_STRIDE_S;
use crate::signal::curve;
use crate::signal::frames::{Clock, Features};
use crate::signal::resample::value_at;
use crate::signal::shared;
use crate::signal::stats::dot;
use crate::strides::template::{PHASES, Shape, Template, ring_slope, shape_between};

/// Decoding and averaging take turns this often, after which the template hardly changes.
const ROUNDS: usize = 3;
/// The first cycle comes from a window whose period is within this factor of the median.
const USUAL_PERIOD: f64 = 1.2;
/// Cycles that differ by less than this mean square are equal but for rounding.
const MIN_DIFFERENCE: f64 = 0.01;
/// Cycles alternate if, in this share of them, the next but one is more alike than the next.
const ALTERNATING_SHARE: f64 = 0.75;
/// Windows may overlap, so the votes for alternation must exceed those of a tossed coin by this many
/// of its standard deviations.
const VOTE_DEVIATIONS: f64 = 3.0;
/// Cycles plainly alternate if the next differs this many times more than the next but one.
const PLAIN_RATIO: f64 = 1.6;

/// The standardised features of the sample's windows.
pub struct Lesson<'a> {
    /// The windows.
    pub sample: &'a Sample,
    /// For each window, the features of each channel.
    pub features: Vec<Vec<Features>>,
    /// The frame clock.
    pub clock: Clock,
}

impl Lesson<'_> {
    /// The template of a stride: the sample's period, doubled for as long as it `is_part` of one.
    pub fn learn_stride(&self, is_part: impl Fn(&Template) -> bool) -> Template {
        let (mut periods, mut template) = (1, self.learn(1));
        while 2.0 * template.stride_s < MAX_STRIDE_S && is_part(&template) {
            periods *= 2;
            template = self.learn(periods);
        }
        template
    }

    /// The template of a cycle that lasts `periods` of the sample's periods.
    fn learn(&self, periods: usize) -> Template {
        let mut template = self.first_cycle(periods);
        for _ in 0..ROUNDS {
            template = self.reestimate(template);
        }
        template
    }

    /// The runs in each window, and their total cost.
    pub fn decode(&self, template: &Template) -> (Vec<Vec<Run>>, f64) {
        let decoded: Vec<_> = shared::map(&self.features, |f| decode(f, template, self.clock.rate));
        let cost = decoded.iter().map(|(_, cost)| cost).sum();
        (decoded.into_iter().map(|(runs, _)| runs).collect(), cost)
    }

    /// The cycle that is most like the one after it, in the most regular of the usual windows.
    fn first_cycle(&self, periods: usize) -> Template {
        let best = curve::argmax(self.sample.windows.iter().map(|window| {
            let usual =
                (window.rhythm.period_s / self.sample.period_s).ln().abs() < USUAL_PERIOD.ln();
            if usual { window.rhythm.significance } else { 0.0 }
        }));
        let stride_s = periods as f64 * self.sample.windows[best].rhythm.period_s;
        let (channels, length) = (&self.features[best], stride_s * self.clock.rate);
        let frames = channels[0].value.len();
        let lag = (length.round() as usize).min(frames - 1);
        let overlap = lag.min(frames - lag);
        let agreement = |x: &[f64], at: usize| dot(&x[at..at + overlap], &x[at + lag..]);
        // Loud agreement scores, and loudness that does not come again costs.
        let start = curve::argmax((0..=frames - lag - overlap).map(|at| {
            let lasting = |x: &[f64]| {
                2.0 * agreement(x, at) - 0.5 * dot(&x[at..at + lag + overlap], &x[at..])
            };
            channels.iter().map(|channel| lasting(&channel.value) + lasting(&channel.slope)).sum()
        }));
        let knots = [(0, start as f64), (PHASES, start as f64 + length)];
        let shapes = channels.iter().map(|channel| {
            // In a single cycle noise is as large as signal, so shrink what does not repeat.
            let own = &channel.value[start..start + overlap];
            let repeats = (agreement(&channel.value, start) / dot(own, own).max(f64::MIN_POSITIVE))
                .clamp(0.1, 1.0);
            shape_between(&channel.value, &knots).map(|value| value * repeats.sqrt())
        });
        Template { shapes: shapes.collect(), stride_s }
    }

    /// The mean of the sample at each phase of its cheapest path.
    fn reestimate(&self, mut template: Template) -> Template {
        let mut sums = vec![[0.0; PHASES]; template.shapes.len()];
        let mut counts = [0.0; PHASES];
        for (runs, channels) in self.decode(&template).0.iter().zip(&self.features) {
            for (phase, frame) in runs.iter().flat_map(Run::phases) {
                counts[phase] += 1.0;
                for (sum, channel) in sums.iter_mut().zip(channels) {
                    sum[phase] += value_at(&channel.value, frame);
                }
            }
        }
        for (shape, sum) in template.shapes.iter_mut().zip(sums) {
            for phase in (0..PHASES).filter(|&phase| counts[phase] > 0.0) {
                shape[phase] = sum[phase] / counts[phase];
            }
        }
        template
    }

    /// Whether the template's cycles come in two kinds by turns, as left and right steps do.
    pub fn alternates(&self, template: &Template) -> bool {
        // Every channel counts alike: the one that tells left from right has no weight in a step.
        let difference = |a: &[Shape], b: &[Shape]| -> f64 {
            let apart = |a: &Shape, b: &Shape| dot(a, a) + dot(b, b) - 2.0 * dot(a, b);
            a.iter().zip(b).map(|(a, b)| apart(a, b)).sum::<f64>() / (a.len() * PHASES) as f64
        };
        // A border is sharpest where the template changes fastest.
        let steepest = curve::argmax(steepness(template));
        let (mut votes, mut total, mut sums) = (0.0_f64, 0.0_f64, [0.0; 2]);
        for (runs, channels) in self.decode(template).0.iter().zip(&self.features) {
            for run in runs {
                let shapes = |cycle: &[f64]| -> Vec<Shape> {
                    let knots = [(0, cycle[0]), (PHASES, cycle[PHASES])];
                    channels.iter().map(|channel| shape_between(&channel.value, &knots)).collect()
                };
                let cycles: Vec<_> = run.cycles(steepest).map(shapes).collect();
                for three in cycles.windows(3) {
                    let [next, but_one] = [1, 2].map(|k| difference(&three[0], &three[k]));
                    total += 1.0;
                    votes += f64::from(next > MIN_DIFFERENCE + but_one);
                    sums = [sums[0] + next, sums[1] + but_one];
                }
            }
        }
        let many = votes - total / 2.0 > VOTE_DEVIATIONS * total.sqrt() / 2.0;
        // A short trial has few votes, but sideways sway makes each of them plain.
        let plain = template.shapes.len() > 1 && total >= 2.0 && sums[0] > PLAIN_RATIO * sums[1];
        votes > ALTERNATING_SHARE * total && (many || plain)
    }
}

/// How fast the template changes at each phase.
pub fn steepness(template: &Template) -> Shape {
    let mut sum = [0.0; PHASES];
    for (shape, weight) in template.shapes.iter().zip(template.weights()) {
        for (sum, slope) in sum.iter_mut().zip(ring_slope(shape)) {
            *sum += weight * slope * slope;
        }
    }
    sum
}
