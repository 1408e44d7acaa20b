//! The events of both feet where no ground stays still, as in one camera's estimate of a walker in 3D.
//!
//! In a walk one foot is always down, so it is the other's ground. The distance from it along the way grows
//! throughout a swing and is greatest as the swinging foot lands (after Zeni et al. 2008, Gait and Posture
//! 27:710, who measure from the pelvis). Whatever moves the whole body, as an error in depth does, cancels.

use std::ops::Range;

use super::Foot;
use super::foot::path;
use super::mend;
use crate::signal::extent::Extent;
use crate::signal::smooth::Smoother;
use crate::signal::vectors::{self, Vector};
use crate::signal::{spans, stats};
use crate::walking::{Events, MIN_SPAN_S};

/// Faster recordings are averaged down to at most this rate.
const MAX_RATE_HZ: f64 = 60.0;
/// A keypoint may stray for this long either side of a frame, and jitters on this scale.
const STRAY_S: f64 = 0.04;
const SIGMA_S: f64 = 0.03;
/// The way is worked out over this width, about a step.
const WAY_SIGMA_S: f64 = 0.4;
/// A swing covers at least this share of a long step, and this many metres; or this many in perspective.
const MIN_OF_STEP: f64 = 0.4;
const MIN_SWING_M: [f64; 2] = [0.1, 0.04];
/// It takes this long, from a runner's to the slowest walker's.
const SWING_S: Range<f64> = 0.15..2.5;
/// A walker's foot rises and falls by less than this share of its swing. A pedal's does by as much as that.
const MAX_RISE: f64 = 0.7;
/// The toe lifts, and the heel lands, at these shares of the heel's swing. They make the errors cancel on the
/// plates' events of `benchmarks/video.py`.
const LIFT: f64 = 0.08;
const LANDING: f64 = 0.98;
/// A swing's ends may falter, but not once it is within this share of them.
const FALTERING: f64 = 0.2;
/// In this part of a swing the other foot lies flat.
const OTHER_FLAT: Range<f64> = 0.1..0.6;
/// In motion capture a flat foot's speed varies by up to 0.014 of the swing's top speed, and about the pelvis
/// by 0.028 or more.
const MAX_SLIDE: f64 = 0.022;
/// Steps that are quicker than this are a run, in which no foot is the other's ground.
const RUNNING_STEP_S: f64 = 0.4;
/// So are slower ones in which the heels' heights change by this much against each other, as a walker's do not.
const RUNNING_RISE_M: f64 = 0.45;
/// The two ways have found the same contact if they place it this close.
const SAME_S: f64 = 0.15;

/// What the distance between the feet shows.
#[derive(Default)]
pub struct Walk {
    /// The events of the left foot and of the right.
    pub events: [Events; 2],
    /// For each swing, how much the other foot's speed varies, as a share of the swing's top speed.
    slides: Vec<f64>,
    /// For each swing, how far one heel rises against the other.
    rises: Vec<f64>,
}

/// One stretch in which both heels are seen, in frames.
struct Stretch {
    /// The first frame's position in samples, the samples per frame, and the frames per second.
    first: f64,
    step: f64,
    rate: f64,
    /// The smoothed paths of each foot's markers.
    feet: [Vec<Vec<Vector>>; 2],
    /// How far the left foot has come ahead of the right along the way, from any origin.
    lead: Vec<f64>,
    /// The length of a long step.
    long_step: f64,
}

impl Walk {
    /// Finds the swings of markers in metres. With no `up`, they are seen in perspective along the walk.
    pub fn of(feet: &[Foot; 2], up: Option<Vector>) -> Self {
        let mut walk = Self::default();
        for rows in spans::overlaps(&feet[0].source.spans, &feet[1].source.spans) {
            if rows.len() >= feet[0].source.samples(MIN_SPAN_S).max(4) {
                Stretch::read(feet, &rows, up).add_swings(&mut walk, up);
                walk.events.iter_mut().for_each(|own| own.breaks.push((rows.end - 1) as f64));
            }
        }
        walk
    }

    /// Whether these events are to be preferred to the heel `strikes` of each foot over the ground. They are if
    /// the standing foot slides, and the two ways do not find the same contacts.
    pub fn overrules(&self, strikes: [&[f64]; 2], rate: f64) -> bool {
        let own = self.events.each_ref().map(|events| &events.heel_strikes[..]);
        let mut all = own.concat();
        all.sort_by(f64::total_cmp);
        let mut steps: Vec<f64> = all.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let is_run = stats::median(&mut steps) < RUNNING_STEP_S * rate
            || (stats::median(&mut self.rises.clone()) > RUNNING_RISE_M
                && strikes[0].len() + strikes[1].len() >= all.len());
        let is_missed = |k: usize| {
            own[k].iter().any(|&at| {
                let next =
                    strikes[k].get(strikes[k].partition_point(|&other| other < at - SAME_S * rate));
                next.is_none_or(|&other| other > at + SAME_S * rate)
            })
        };
        !is_run
            && stats::median(&mut self.slides.clone()) > MAX_SLIDE
            && (is_missed(0) || is_missed(1))
    }
}

impl Stretch {
    fn read(feet: &[Foot; 2], rows: &Range<usize>, up: Option<Vector>) -> Self {
        let step = (feet[0].source.rate / MAX_RATE_HZ).round().max(1.0);
        let rate = feet[0].source.rate / step;
        let read = |marker| {
            let mut points = path(marker, rows, step as usize);
            mend::bridge(&mut points);
            points
        };
        let smooth = |points: &[Vector]| {
            Smoother::new(SIGMA_S * rate).all(&medians(points, (STRAY_S * rate) as usize))
        };
        let raw =
            feet.each_ref().map(|foot| foot.markers.iter().copied().map(read).collect::<Vec<_>>());
        let less = |a: &[Vector], b: &[Vector]| {
            smooth(&a.iter().zip(b).map(|(&a, &b)| a - b).collect::<Vec<_>>())
        };
        let apart = less(&raw[0][0], &raw[1][0]);
        let is_whole =
            |pelvis| path(pelvis, rows, step as usize).iter().all(|point| point.is_finite());
        let pelvis = feet[0].pelvis.filter(|&pelvis| is_whole(pelvis)).map(read);
        let mut heels: Vec<_> = raw.iter().map(|own| smooth(&own[0])).collect();
        heels.extend(raw.iter().filter_map(|own| Some(less(&own[0], pelvis.as_ref()?))));
        let ways = ways(&heels, up, rate);
        let (mut lead, mut so_far) = (vec![0.0], 0.0);
        lead.extend(apart.windows(2).zip(&ways).map(|(pair, &way)| {
            so_far += (pair[1] - pair[0]).dot(way);
            so_far
        }));
        let mut reaches: Vec<f64> =
            apart.iter().zip(&ways).map(|(line, &way)| line.dot(way).abs()).collect();
        Self {
            first: rows.start as f64 + 0.5 * (step - 1.0),
            step,
            rate,
            feet: raw.map(|own| {
                own.iter().map(|points| Smoother::new(SIGMA_S * rate).all(points)).collect()
            }),
            lead,
            long_step: stats::quantile(&mut reaches, 0.9),
        }
    }

    fn add_swings(&self, walk: &mut Walk, up: Option<Vector>) {
        let least = (MIN_OF_STEP * self.long_step).max(MIN_SWING_M[usize::from(up.is_none())]);
        let points = turning_points(&self.lead, least);
        if let [first, second, ..] = points[..] {
            let side = usize::from(self.lead[first] < self.lead[second]);
            walk.events[side].heel_strikes.extend(self.early_landing(first, second));
        }
        for pair in points.windows(2) {
            let side = usize::from(self.lead[pair[1]] < self.lead[pair[0]]);
            let frames = self.without_rests(pair[0], pair[1]);
            let [from, to] = [frames.start, frames.end - 1].map(|frame| self.lead[frame]);
            let done: Vec<f64> =
                self.lead[frames.clone()].iter().map(|at| (at - from) / (to - from)).collect();
            let sample = |frame: f64| self.first + (frames.start as f64 + frame) * self.step;
            let rise = self.rise(&frames, up.unwrap_or_default());
            walk.rises.push(rise);
            if !SWING_S.contains(&(frames.len() as f64 / self.rate))
                || rise >= MAX_RISE * (to - from).abs()
            {
                walk.events[side].breaks.push(sample(0.0));
                continue;
            }
            let crossing = |level: f64, before: Option<usize>| {
                before.map_or(f64::NAN, |i| {
                    sample(i as f64 + (level - done[i]) / (done[i + 1] - done[i]))
                })
            };
            let lifts = done.iter().rposition(|&share| share <= LIFT).filter(|_| frames.start > 0);
            let lands = done.iter().position(|&share| share >= LANDING).map(|i| i - 1);
            let lands = lands.filter(|_| frames.end < self.lead.len());
            walk.events[side].push_swing(crossing(LIFT, lifts), f64::NAN, crossing(LANDING, lands));
            walk.slides.extend(self.slide(1 - side, &frames, &done));
        }
    }

    /// The landing of a swing that is all but over in the first frame. It is taken to be as long as the next.
    fn early_landing(&self, end: usize, next: usize) -> Option<f64> {
        let to_go =
            |frame: usize| (self.lead[end] - self.lead[frame]) / (self.lead[end] - self.lead[next]);
        let is_under_way = (0..end).all(|frame| to_go(frame) > to_go(frame + 1))
            && self.without_rests(end, next).start == end;
        // From standing, the first swing does not pass the other foot.
        let line = |frame: usize| self.feet[0][0][frame] - self.feet[1][0][frame];
        let passes = line(end).dot(line(next)) < 0.0;
        let lands = (0..end).find(|&frame| to_go(frame) <= 1.0 - LANDING).unwrap_or(end);
        (is_under_way && passes && lands > 0)
            .then_some(self.first + (lands as f64 - 0.5) * self.step)
    }

    /// The frames between two turning points, less any standing before the swing and after it.
    fn without_rests(&self, first: usize, last: usize) -> Range<usize> {
        let done = |frame: usize| {
            (self.lead[frame] - self.lead[first]) / (self.lead[last] - self.lead[first])
        };
        let mut start = (first..last).rfind(|&frame| done(frame) < FALTERING).unwrap_or(first);
        let mut end =
            (start + 1..last).find(|&frame| done(frame) > 1.0 - FALTERING).unwrap_or(last);
        while start > first && done(start - 1) < done(start) {
            start -= 1;
        }
        while end < last && done(end + 1) > done(end) {
            end += 1;
        }
        start..end + 1
    }

    fn rise(&self, frames: &Range<usize>, up: Vector) -> f64 {
        let height = |frame: usize| (self.feet[0][0][frame] - self.feet[1][0][frame]).dot(up);
        Extent::over(frames.clone().map(height)).width()
    }

    /// How much the speed of one foot's steadiest marker varies while the other swings.
    fn slide(&self, side: usize, frames: &Range<usize>, done: &[f64]) -> Option<f64> {
        let flat = || {
            frames
                .clone()
                .zip(done)
                .filter(|(_, share)| OTHER_FLAT.contains(share))
                .map(|(at, _)| at)
        };
        let spread = |points: &Vec<Vector>| {
            let steps = || flat().map(|frame| points[frame + 1] - points[frame]);
            let mean = vectors::mean(steps());
            (steps().map(|step| step.distance_squared(mean)).sum::<f64>() / steps().count() as f64)
                .sqrt()
        };
        let top = self.lead[frames.clone()]
            .windows(2)
            .map(|pair| (pair[1] - pair[0]).abs())
            .fold(0.0, f64::max);
        let least = self.feet[side].iter().map(spread).fold(f64::INFINITY, f64::min);
        (flat().count() > 2).then_some(least / top)
    }
}

/// The way that the walker goes from each frame to the next. On any ground, and about the pelvis too, a heel
/// goes that way faster than it goes back. Both paths count, as either may leap.
fn ways(heels: &[Vec<Vector>], up: Option<Vector>, rate: f64) -> Vec<Vector> {
    let push = |frame: usize| {
        let steps = heels.iter().map(|heel| {
            (heel[frame] - heel[frame - 1]).reject_from_normalized(up.unwrap_or_default())
        });
        steps.map(|step| step * step.length()).sum::<Vector>()
    };
    let sums = Smoother::new(WAY_SIGMA_S * rate).sums((1..heels[0].len()).map(push));
    sums.into_iter().map(Vector::normalize_or_zero).collect()
}

/// Each coordinate's median over the frames within `reach`, as far as there are as many on both sides.
fn medians(points: &[Vector], reach: usize) -> Vec<Vector> {
    let mut values = Vec::new();
    let mut median = |frame: usize, axis: usize| {
        values.clear();
        let near = spans::near(points, frame, reach.min(frame).min(points.len() - 1 - frame));
        values.extend(near.iter().map(|point| point[axis]));
        stats::median(&mut values)
    };
    (0..points.len()).map(|frame| [0, 1, 2].map(|axis| median(frame, axis)).into()).collect()
}

/// The frames of a curve's highs and lows in turn, each `least` or more from the last.
fn turning_points(curve: &[f64], least: f64) -> Vec<usize> {
    let (mut points, mut low, mut high, mut rises) = (Vec::new(), 0, 0, None);
    for (frame, &value) in curve.iter().enumerate() {
        high = if value > curve[high] { frame } else { high };
        low = if value < curve[low] { frame } else { low };
        if rises != Some(true) && value > curve[low] + least {
            points.push(low);
            (rises, high) = (Some(true), frame);
        } else if rises != Some(false) && value < curve[high] - least {
            points.push(high);
            (rises, low) = (Some(false), frame);
        }
    }
    points.extend(rises.map(|rises| if rises { high } else { low }));
    points
}
