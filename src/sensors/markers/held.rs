//! Finds where a marker only repeats a position, as pose tools fill the frames in which they lost it.
//!
//! A foot comes to rest gradually. A copy of its last position stops dead in mid-swing, which would pass
//! for a landing, or leaps when the marker is found again.

use std::ops::Range;

use ndarray::ArrayView2;

use super::foot::path;
use crate::signal::vectors::Vector;
use crate::signal::{spans, stats};

/// A marker's top speed is this quantile of its steps from sample to sample, of about this many.
const TOP: f64 = 0.95;
const READINGS: usize = 2000;
/// No living body stays within this share of its top speed, though a filtered copy soon does.
const DEAD: f64 = 1e-4;
/// A foot that lands has slowed to less than this share by its last sample, even at 25 Hz.
const ABRUPT: f64 = 0.3;
/// A filter makes a dead stop ring for a while, below this share of the top speed.
const RINGING: f64 = 0.1;
/// A pelvis takes a step or more to stop. A filtered copy is still at half of its top speed this long before.
const STOPPING_S: f64 = 0.12;
/// Nor does a pelvis stay dead still for this long, as a frame that a video repeats does briefly.
const REPEATED_S: f64 = 0.1;

/// The rows in which a marker repeats a position that it came to, or leaves, abruptly.
pub fn of_marker(marker: ArrayView2<f64>) -> Vec<Range<usize>> {
    let repeats = |row: usize| {
        marker[[row, 0]] == marker[[row - 1, 0]] && marker.row(row) == marker.row(row - 1)
    };
    let mut runs = spans::runs(1..marker.nrows(), repeats);
    if !runs.is_empty() {
        let (steps, top) = steps(marker);
        // Step `i` leads from row `i` to the next.
        let is_abrupt = |i: Option<usize>| {
            i.and_then(|i| steps.get(i)).is_some_and(|&step| step > ABRUPT * top)
        };
        runs.retain(|run| is_abrupt(run.start.checked_sub(2)) || is_abrupt(Some(run.end - 1)));
    }
    runs
}

/// The rows in which a whole walker is held and was then filtered, as the pelvis shows.
pub fn of_walker(pelvis: ArrayView2<f64>, rate: f64) -> Vec<Range<usize>> {
    let ((steps, top), stopping) = (steps(pelvis), ((STOPPING_S * rate) as usize).max(1));
    let held = |run: Range<usize>| {
        let rings = |step: &&f64| **step < RINGING * top;
        let start = run.start - steps[..run.start].iter().rev().take_while(rings).count();
        let end = run.end + steps[run.end..].iter().take_while(rings).count();
        let around = start.saturating_sub(stopping)..steps.len().min(end + stopping);
        let is_brisk = |part: &[f64]| part.iter().any(|&step| step > 0.5 * top);
        (is_brisk(&steps[around.start..start]) || is_brisk(&steps[end..around.end]))
            .then_some(around.start..around.end + 1)
    };
    let dead = spans::runs(0..steps.len(), |i| steps[i] < DEAD * top);
    dead.into_iter().filter(|run| run.len() as f64 > REPEATED_S * rate).filter_map(held).collect()
}

/// How far a marker goes from each sample to the next, and at its top speed.
fn steps(marker: ArrayView2<f64>) -> (Vec<f64>, f64) {
    let points = path(marker, &(0..marker.nrows()), 1);
    let steps: Vec<f64> =
        points.windows(2).map(|pair| Vector::distance(pair[0], pair[1])).collect();
    let some = steps.iter().copied().step_by(steps.len() / READINGS + 1);
    let top = stats::quantile(&mut some.filter(|&step| step > 0.0).collect::<Vec<_>>(), TOP);
    (steps, top)
}
