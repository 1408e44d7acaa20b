//! What a plate's force says of a stance that the markers have shown on it.

use std::ops::Range;

use super::{Plate, Stance, Verdict, extent};
use crate::signal::extent::Extent;
use crate::signal::vectors::Vector;
use crate::signal::{curve, spans, stats};

/// A plate's event that lies further from the markers' is another foot's, or part of a contact.
const AGREEMENT_S: f64 = 0.12;
/// The unloaded level is read this long before the strike and after the lift, well within a swing.
const UNLOADED_S: Range<f64> = 0.04..0.2;
/// A runner's other foot lands sooner, so it is read for no more than this share of the stance.
const UNLOADED_OF_STANCE: f64 = 0.5;
/// The force stays under the threshold for this long beside a true event.
const QUIET_S: f64 = 0.04;
/// The threshold must be this many standard deviations of the unloaded force, or noise sets the time.
const NOISE_MARGIN: f64 = 3.0;
/// An empty plate's level, beneath its noise, changes by less than this share of a foot's load.
const MAX_DRIFT: f64 = 0.05;
/// The median absolute deviation of a normal distribution, in standard deviations.
const MAD_PER_SD: f64 = 0.6745;
/// Even a toddler loads a plate with more newtons than this.
const MIN_LOAD_N: f64 = 60.0;
/// No foot lands or lifts and undoes that within this time, so such a crossing of the threshold is chatter.
const CHATTER_S: f64 = 0.005;

/// The stance as the plate times it, and whether that is at `threshold_n` itself or above the plate's noise.
pub fn time(
    plate: &Plate,
    stance: Stance,
    marker_rate: f64,
    up: Vector,
    threshold_n: f64,
) -> Result<(Stance, bool), Verdict> {
    let per_sample = plate.rate / marker_rate;
    let stance = stance.map(|at| at.map(|at| at * per_sample));
    let load = Load::around(plate, stance, up).ok_or(Verdict::NoLoad)?;
    let threshold = threshold_n.max(NOISE_MARGIN * load.noise);
    if threshold > threshold_n && !load.is_level {
        return Err(Verdict::OutOfStep);
    }
    let contact = load.contact(threshold, plate.rate).ok_or(Verdict::NoLoad)?;
    let by_plate = load.edges(&contact, threshold, plate.rate);
    let mut timed = [None; 2];
    for ((timed, by_markers), by_plate) in timed.iter_mut().zip(stance).zip(by_plate) {
        if let Some(by_markers) = by_markers {
            let agrees = |at: &f64| (at - by_markers).abs() < AGREEMENT_S * plate.rate;
            *timed = Some(by_plate.filter(agrees).ok_or(Verdict::OutOfStep)? / per_sample);
        }
    }
    Ok((timed, threshold == threshold_n))
}

/// The upward force around one stance, above its unloaded level.
struct Load {
    newtons: Vec<f64>,
    /// The plate's row at which it begins.
    first: usize,
    /// The index of mid-stance.
    middle: usize,
    /// The standard deviation of the unloaded force.
    noise: f64,
    /// Whether that force stays on one level, however noisy it is. It does not if the other foot steps on it.
    is_level: bool,
}

impl Load {
    /// Reads a stance that is given in the plate's samples. None if the plate bears no foot.
    fn around(plate: &Plate, stance: Stance, up: Vector) -> Option<Self> {
        let known = extent(stance, plate.rate)?;
        let row = |at: f64| (at.round() as usize).min(plate.force.nrows());
        let whole = stance[0].zip(stance[1]).map_or(f64::INFINITY, |(strike, lift)| lift - strike);
        let reach = (UNLOADED_S.end * plate.rate).min(UNLOADED_OF_STANCE * whole);
        let rows = row(known.start - reach)..row(known.end + reach);
        let within = |at: f64| row(at).clamp(rows.start, rows.end) - rows.start;
        let upwards = |row: usize| Vector::from([0, 1, 2].map(|k| plate.force[[row, k]])).dot(up);
        let mut newtons: Vec<f64> = rows.clone().map(upwards).collect();

        let margin = UNLOADED_S.start * plate.rate;
        let before = &newtons[..stance[0].map_or(0, |strike| within(strike - margin))];
        let after = &newtons[stance[1].map_or(newtons.len(), |lift| within(lift + margin))..];
        let (level, noise) = level_and_noise([before, after].concat());
        let halves = [before, after].into_iter().flat_map(|part| part.chunks(part.len() / 2 + 1));
        let levels = Extent::over(halves.map(stats::mean));
        // Some files hold the force on the plate instead of that on the foot.
        let middle = within(f64::midpoint(known.start, known.end));
        let bearing = stats::median(
            &mut spans::near(&newtons, middle.min(newtons.len().checked_sub(1)?), 1).to_vec(),
        ) - level;
        for value in &mut newtons {
            *value = (*value - level) * bearing.signum();
        }
        let is_level = levels.width() < MAX_DRIFT * bearing.abs();
        let bears = bearing.abs() > MIN_LOAD_N && stats::sum(&newtons).is_finite();
        bears.then_some(Self { newtons, first: rows.start, middle, noise, is_level })
    }

    /// The run above a threshold that holds mid-stance. Chatter neither lengthens it nor breaks it.
    fn contact(&self, threshold: f64, rate: f64) -> Option<Range<usize>> {
        let brief = ((CHATTER_S * rate) as usize).max(1);
        let mut runs = spans::runs(0..self.newtons.len(), |i| self.newtons[i] > threshold);
        runs.retain(|run| run.len() > brief);
        spans::joined(runs, brief).into_iter().find(|run| run.contains(&self.middle))
    }

    /// Where a contact begins and ends among the plate's rows, at each end beyond which the plate bears nothing.
    fn edges(&self, contact: &Range<usize>, threshold: f64, rate: f64) -> Stance {
        let (quiet, newtons) = ((QUIET_S * rate).round() as usize, &self.newtons);
        // A plate may ring after a landing or a lift, but that is over the threshold only briefly or slightly.
        let is_quiet = |part: &[f64]| {
            let over = part.iter().filter(|&&value| value > threshold).count();
            over <= ((CHATTER_S * rate) as usize).max(1)
                || (2 * over < part.len() && Extent::of(part).high < threshold + MIN_LOAD_N)
        };
        let before = &newtons[contact.start.saturating_sub(quiet)..contact.start];
        let after = &newtons[contact.end..newtons.len().min(contact.end + quiet)];
        let strike =
            curve::rose_from(newtons, contact.start, threshold).filter(|_| is_quiet(before));
        let lift = curve::falls_to(newtons, contact.end - 1, threshold).filter(|_| is_quiet(after));
        [strike, lift].map(|at| Some(self.first as f64 + at?))
    }
}

/// The median and a robust standard deviation; NaN if there are no values.
fn level_and_noise(mut values: Vec<f64>) -> (f64, f64) {
    let level = stats::median(&mut values);
    for value in &mut values {
        *value = (*value - level).abs();
    }
    (level, stats::median(&mut values) / MAD_PER_SD)
}
