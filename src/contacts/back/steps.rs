//! Finds the steps in the trunk's pushes, and times their contacts.

use super::trunk::Trunk;
use crate::contacts::chain::{self, Candidate, Spacing};
use crate::limits::{MAX_STRIDE_S, MIN_CYCLE_S};
use crate::signal::extrema::lesser;
use crate::signal::{curve, stats};

/// Even a shuffle makes a push stand out by this much, in g; breathing and swaying do not.
const MIN_PROMINENCE_G: f64 = 0.025;
/// A push stands out from the lowest points within this time on either side.
const PROMINENCE_S: f64 = 1.0;
/// Pushes are compared in size with those within this time.
const NEAR_S: f64 = 1.2;
/// One of this share of their size is as likely a small step as a ripple; timing and sway decide.
const SMALL_STEP: f64 = 0.3;
/// After this long without a step, the next may start a new bout.
const REST_S: f64 = 1.5;
/// The most that one change of tempo costs, where a step of full size is worth `1 - SMALL_STEP`.
const MAX_UNEVENNESS: f64 = 1.0;
/// The most that it is worth to sway to the other side than in the step before.
const SWAY_WORTH: f64 = 0.8;
/// Sway is compared with the level acceleration within this time.
const SWAY_S: f64 = 2.0;

/// A step that no other follows within this many step times may have ended a walk.
const STOP: f64 = 1.6;
/// It did not if the body then falls by this share of the step's size, because some foot caught the fall,
const FALL: f64 = 0.15;
/// within this many step times.
const CATCH: f64 = 1.1;

/// Two steps take at least this long in anyone who limps.
const MIN_LIMPING_STRIDE_S: f64 = 0.72;
/// Successive steps mirror each other sideways. Intervals that correlate by this much in every level
/// direction are strides, of which only the harder step was found.
const UNMIRRORED: f64 = 0.3;
/// That is judged over this many intervals on either side.
const LIMP_NEIGHBOURS: usize = 3;

/// The contact is at the steepest rise within this share of a step before the push is greatest,
const CONTACT_SEARCH: f64 = 0.4;
/// of the upward acceleration smoothed over this share of a step,
const CONTACT_SIGMA: f64 = 0.085;
/// plus this share of the push, which keeps to the right one of several rises.
const PUSH_SHARE: f64 = 0.5;
/// Of two rises, the one nearer to this share of a step before the push is preferred.
const CONTACT_LEAD: f64 = 0.17;
/// That rise takes in the other leg's push-off, so it is steepest this share of a step early.
const CONTACT_DELAY: f64 = 0.035;
/// The step time of a contact that has no neighbour.
const USUAL_STEP_S: f64 = 0.55;

/// One foot's push on the trunk.
#[derive(Debug, Clone, Copy)]
pub struct Step {
    /// The frame at which it is greatest.
    pub frame: f64,
    /// How far it stands out, plus its height, in g.
    pub size: f64,
    /// Whether it was too faint to find, and was put between the other foot's steps.
    pub inferred: bool,
}

/// The longest step, in seconds.
pub const MAX_STEP_S: f64 = 0.5 * MAX_STRIDE_S;

/// The likeliest sequence of steps, whether or not they are walking.
pub fn choose(trunk: &Trunk) -> Vec<Step> {
    let peaks = peaks(trunk);
    let times_s: Vec<f64> = peaks.iter().map(|peak| peak.frame / trunk.rate).collect();
    let shares = chain::shares_of_largest(
        &times_s,
        &peaks.iter().map(|peak| peak.size).collect::<Vec<_>>(),
        NEAR_S,
    );
    let candidate = |(&time_s, share): (&f64, f64)| Candidate { time_s, worth: share - SMALL_STEP };
    let candidates: Vec<Candidate> = times_s.iter().zip(shares).map(candidate).collect();

    // Running sums of the sideways acceleration, and of the square of all level acceleration.
    let mut sum = [0.0; 2];
    let running = |[forward, left]: &[f64; 2]| {
        sum = [sum[0] + left, sum[1] + forward * forward + left * left];
        sum
    };
    let sums: Vec<[f64; 2]> = trunk.level.iter().map(running).collect();
    let per_power = |peak: &Step| {
        let first = (peak.frame - SWAY_S * trunk.rate) as usize;
        let last = ((peak.frame + SWAY_S * trunk.rate) as usize).min(sums.len() - 1);
        (last - first) as f64 / (sums[last][1] - sums[first][1]).max(f64::MIN_POSITIVE.sqrt())
    };
    let per_powers: Vec<f64> = peaks.iter().map(per_power).collect();
    let interval = |from: usize, to: usize| {
        let (first, last) = (peaks[from].frame, peaks[to].frame);
        (last - first, (sums[last as usize][0] - sums[first as usize][0]) / (last - first))
    };
    let cost =
        |&(last, last_sway): &(f64, f64), between: usize, &(next, next_sway): &(f64, f64)| {
            chain::change(last, next).powi(2).min(MAX_UNEVENNESS)
                + SWAY_WORTH * (last_sway * next_sway * per_powers[between]).clamp(-1.0, 1.0)
        };
    let spacing = Spacing { within_s: 0.5 * MIN_CYCLE_S..=MAX_STEP_S, rest_s: REST_S };
    chain::best(&candidates, &spacing, interval, cost).into_iter().map(|i| peaks[i]).collect()
}

/// The pushes that stand out.
fn peaks(trunk: &Trunk) -> Vec<Step> {
    let (push, reach) = (&trunk.push, (PROMINENCE_S * trunk.rate) as usize);
    let tops =
        (1..).zip(push.windows(3)).filter(|(_, three)| three[0] < three[1] && three[1] >= three[2]);
    let step = |i: usize| {
        let below = |value: &&f64| **value <= push[i];
        let before =
            push[..i].iter().rev().take(reach).take_while(below).copied().fold(push[i], lesser);
        let after =
            push[i + 1..].iter().take(reach).take_while(below).copied().fold(push[i], lesser);
        // The recording may end before a push does.
        let prominence =
            push[i] - if after == push[push.len() - 1] { before } else { before.max(after) };
        let size = (prominence + push[i]).max(MIN_PROMINENCE_G);
        (prominence >= MIN_PROMINENCE_G).then(|| Step {
            frame: curve::summit(|k| push[k], i, push.len()),
            size,
            inferred: false,
        })
    };
    // A push that is still growing as the recording ends has had its contact if it is already upwards.
    let cut_off =
        push.last_chunk().filter(|[before, last]| before.max(0.0) < *last).map(|_| push.len() - 1);
    tops.map(|(i, _)| i).chain(cut_off).filter_map(step).collect()
}

/// Adds the step that brings the feet together wherever a bout stops. It has no push of its own, but ends a fall.
pub fn with_closing_steps(trunk: &Trunk, steps: &[Step]) -> Vec<Step> {
    let closing = |i: usize| {
        let (step, length) = (steps[i], steps[i].frame - steps[i.checked_sub(1)?].frame);
        let length = length.min(step.frame - steps[i.checked_sub(2)?].frame - length);
        steps.get(i + 1).is_none_or(|next| next.frame - step.frame > STOP * length).then_some(())?;
        let after = trunk.push.get(step.frame as usize..=(step.frame + CATCH * length) as usize)?;
        let lowest = curve::argmax(after.iter().map(|push| -push));
        let caught = lowest + curve::argmax(after[lowest..].iter().copied());
        let fall = (-after[lowest]).min(after[caught] - after[lowest]);
        (fall > FALL * step.size)
            .then_some(Step { frame: step.frame.floor() + caught as f64, ..step })
    };
    (0..steps.len()).flat_map(|i| [Some(steps[i]), closing(i)]).flatten().collect()
}

/// Adds the other foot's step to each interval of a bout that turns out to be a stride.
pub fn with_faint_steps(trunk: &Trunk, steps: &[Step]) -> Vec<Step> {
    let is_slow =
        |pair: &[Step]| pair[1].frame - pair[0].frame >= MIN_LIMPING_STRIDE_S * trunk.rate;
    let likeness = |three: &[Step]| {
        if is_slow(three) && is_slow(&three[1..]) { likeness(trunk, three) } else { [0.0; 3] }
    };
    let likenesses: Vec<[f64; 3]> = steps.windows(3).map(likeness).collect();
    let mut all = Vec::with_capacity(steps.len());
    for (i, pair) in steps.windows(2).enumerate() {
        all.push(pair[0]);
        let near = &likenesses
            [i.saturating_sub(LIMP_NEIGHBOURS)..likenesses.len().min(i + LIMP_NEIGHBOURS)];
        let [forward, both, left] = [0, 1, 2].map(|k| near.iter().map(|sums| sums[k]).sum::<f64>());
        let enough = near.iter().filter(|sums| sums[0] != 0.0).count() >= LIMP_NEIGHBOURS;
        if is_slow(pair) && enough && forward > 0.0 && forward * left > both * both {
            all.push(Step {
                frame: 0.5 * (pair[0].frame + pair[1].frame),
                inferred: true,
                ..pair[0]
            });
        }
    }
    all.extend(steps.last());
    all
}

/// The covariance of the level acceleration in two successive intervals, less [`UNMIRRORED`] times that within
/// them. Its three entries form a positive definite matrix if the intervals correlate by more in every direction.
fn likeness(trunk: &Trunk, three: &[Step]) -> [f64; 3] {
    let [first, second, end] = [0, 1, 2].map(|k| three[k].frame as usize);
    let pairs = trunk.level[first..second].iter().zip(&trunk.level[second..end]);
    pairs.fold([0.0; 3], |sums, (a, b)| {
        let entry = |j: usize, k: usize| {
            a[j] * b[k] + a[k] * b[j] - UNMIRRORED * (a[j] * a[k] + b[j] * b[k])
        };
        [sums[0] + entry(0, 0), sums[1] + entry(0, 1), sums[2] + entry(1, 1)]
    })
}

/// The frame of each step's contact.
pub fn contacts(trunk: &Trunk, steps: &[Step]) -> Vec<f64> {
    let intervals: Vec<f64> = steps.windows(2).map(|pair| pair[1].frame - pair[0].frame).collect();
    let (mut kernel, mut rise) = (Vec::new(), Vec::new());
    let contact = |(i, step): (usize, &Step)| {
        let near = &intervals[i.saturating_sub(2)..intervals.len().min(i + 2)];
        let mut four = [USUAL_STEP_S * trunk.rate; 4];
        four[..near.len()].copy_from_slice(near);
        let length = stats::median(&mut four[..near.len().max(1)]);
        slope_kernel(CONTACT_SIGMA * length, &mut kernel);

        let (first, last) = ((step.frame - CONTACT_SEARCH * length) as usize, trunk.up.len() - 1);
        let slope =
            |x: &[f64], at: usize, lag: usize| x[(at + lag).min(last)] - x[at.saturating_sub(lag)];
        rise.clear();
        rise.extend((first..=last.min(step.frame as usize + 1)).map(|at| {
            let around = at
                .checked_sub(kernel.len())
                .and_then(|from| trunk.up.get(from..=at + kernel.len()));
            let up: f64 = match around.map(|around| around.split_at(kernel.len())) {
                Some((before, after)) => kernel
                    .iter()
                    .zip(before.iter().rev())
                    .zip(&after[1..])
                    .map(|((w, a), b)| w * (b - a))
                    .sum(),
                None => {
                    (1..).zip(&kernel).map(|(lag, weight)| weight * slope(&trunk.up, at, lag)).sum()
                }
            };
            up + PUSH_SHARE * 0.5 * slope(&trunk.push, at, 1)
        }));
        let expected = step.frame - CONTACT_LEAD * length - first as f64;
        let is_top = |k: &usize| {
            rise[k.saturating_sub(1)..rise.len().min(k + 2)].iter().all(|other| *other <= rise[*k])
        };
        let merit =
            |k: usize| rise[k] / (1.0 + ((k as f64 - expected) / (CONTACT_LEAD * length)).powi(2));
        let top = (0..rise.len()).filter(is_top).max_by(|&a, &b| merit(a).total_cmp(&merit(b)))?;
        let steepest = curve::summit(|k| rise[k], top, rise.len());
        // A rise that is steepest as the recording opens began before it.
        (first > 0 || steepest > 0.0).then_some(first as f64 + steepest + CONTACT_DELAY * length)
    };
    let mut contacts: Vec<f64> = steps.iter().enumerate().filter_map(contact).collect();
    contacts.sort_by(f64::total_cmp);
    contacts
}

/// The weights, from lag 1 on, by which differences across a frame give its slope after Gaussian smoothing.
fn slope_kernel(sigma: f64, weights: &mut Vec<f64>) {
    let sigma = sigma.max(0.5);
    // Each Gaussian weight follows from the last by a factor that itself shrinks by a constant one.
    let mut factor = (-0.5 / (sigma * sigma)).exp();
    let (shrink, mut gaussian, mut total) = (factor * factor, 1.0, 0.0);
    weights.clear();
    for lag in (1..=(3.0 * sigma).ceil() as u32).map(f64::from) {
        (gaussian, factor) = (gaussian * factor, factor * shrink);
        weights.push(lag * gaussian);
        total += 2.0 * lag * lag * gaussian;
    }
    for weight in weights {
        *weight /= total;
    }
}
