//! Which axes the walker travels along.

use ndarray::{ArrayView1, ArrayView3, Axis, s};

use crate::{Result, Stop};

/// Positions are compared this far apart, so that noise adds little to the path.
const STEP_S: f64 = 0.125;

/// The steps in a window of three seconds: longer than a stride, and shorter than a walkway between two turns.
const WINDOW_STEPS: usize = 24;

/// Along an axis of travel, more than this share of the path is progress. On a treadmill it is near 0.1.
const MIN_STRAIGHTNESS: f64 = 0.5;

/// A second axis counts, as on a diagonal or a circuit, with this share of the first one's progress.
const MIN_PROGRESS_SHARE: f64 = 0.2;

/// The axes of (samples, markers, 3) along which the markers get somewhere.
pub fn axes(xyz: ArrayView3<f64>, rate: f64, stop: &Stop) -> Result<[bool; 3]> {
    let every = ((STEP_S * rate) as usize).clamp(1, xyz.len_of(Axis(0)));
    let mut moved = [(0.0, 0.0); 3];
    for (axis, total) in moved.iter_mut().enumerate() {
        for marker in xyz.slice(s![..;every, .., axis]).columns() {
            stop.check()?;
            let (progress, path) = progress_and_path(marker);
            *total = (total.0 + progress, total.1 + path);
        }
    }
    let furthest = moved.iter().map(|&(progress, _)| progress).fold(0.0, f64::max);
    let straight = |(progress, path): (f64, f64)| progress > MIN_STRAIGHTNESS * path;
    let travels = moved.into_iter().any(|axis| axis.0 == furthest && straight(axis));
    Ok(moved.map(|axis| travels && straight(axis) && axis.0 >= MIN_PROGRESS_SHARE * furthest))
}

/// The distance from end to end of each window, and that along the way, summed over the windows.
fn progress_and_path(positions: ArrayView1<f64>) -> (f64, f64) {
    let steps =
        positions.iter().zip(positions.iter().skip(1)).map(|(before, after)| after - before);
    let steps: Vec<f64> = steps.filter(|step| step.is_finite()).collect();
    // Windows of equal length, because a short remainder is always straight.
    let length = steps.len().div_ceil((steps.len() / WINDOW_STEPS).max(1)).max(1);
    let progress = steps.chunks(length).map(|window| window.iter().sum::<f64>().abs()).sum();
    (progress, steps.iter().map(|step| step.abs()).sum())
}
