//! Whether a picture was taken along the walk, so that a step shows only in perspective.

use super::Foot;
use super::foot::{path, point};
use crate::signal::smooth::Smoother;
use crate::signal::vectors::{self, Vector};

/// The heel's movement is judged in windows of this length, smoothed over this time.
const WINDOW_S: f64 = 1.0;
const SIGMA_S: f64 = 0.04;
/// A window with less than this share of the greatest movement, squared, is standing.
const STANDING: f64 = 0.05;
/// Seen from the side, even a sprinter's heel moves up and down at less than this share of its speed to and fro.
const MAX_RISE: f64 = 0.75;
/// A walk is not seen from the side if it exceeds that for this share of its time.
const FRONTAL_SHARE: f64 = 0.3;

/// Whether a heel in a picture moves mostly along the leg or, with no pelvis, along the second axis.
pub fn is_frontal(foot: &Foot) -> bool {
    if !foot.is_flat() {
        return false;
    }
    let (heel, rate) = (foot.markers[0], foot.source.rate);
    let legs =
        (0..foot.rows()).filter_map(|row| Some(point(foot.pelvis?, row)? - point(heel, row)?));
    let up = vectors::mean(legs).try_normalize().unwrap_or(Vector::Y);
    let mut windows: Vec<[f64; 2]> = Vec::new();
    for span in &foot.source.spans {
        let mut points = path(heel, span, 1);
        super::mend::bridge(&mut points);
        let points = Smoother::new(SIGMA_S * rate).all(&points);
        windows.extend(points.chunks(foot.source.samples(WINDOW_S).max(2)).map(|part| {
            let steps = || part.windows(2).map(|pair| pair[1] - pair[0]);
            [
                steps().map(|step| step.dot(up).powi(2)).sum(),
                steps().map(Vector::length_squared).sum(),
            ]
        }));
    }
    let most = windows.iter().map(|window| window[1]).fold(0.0, f64::max);
    windows.retain(|window| window[1] > STANDING * most);
    let rising = windows.iter().filter(|[up, all]| *up > MAX_RISE.powi(2) * (all - up)).count();
    rising as f64 > FRONTAL_SHARE * windows.len() as f64
}
