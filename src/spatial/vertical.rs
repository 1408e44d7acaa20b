//! Which way is up in a lab's axes.

use crate::contacts::markers::Foot;
use crate::signal::axes::{self, Vector, across, dot, unit};
use crate::signal::curve;
use crate::signal::vectors::{self, minus, plus};

/// A lab's axis is the vertical if it is within 20 degrees of the estimate, as far as a walker leans.
const SAME_AXIS_COSINE: f64 = 0.94;
/// A marker that is ever further than this from the heels is not on the pelvis.
const MAX_LEG_M: f64 = 1.6;
/// Positions are read at about this many instants.
const READINGS: usize = 2000;

/// The unit vector that points up: from the heels to the pelvis, or else the way that the heels `rise`.
pub fn upwards(feet: &[Foot; 2], rise: Vector) -> Vector {
    let rows = (0..feet[0].rows()).step_by(feet[0].rows() / READINGS + 1).map(|row| row as f64);
    let leg = |foot: &Foot, at: f64| Some(minus(foot.pelvis_at(at)?, foot.heel_at(at)?));
    let both = rows.clone().filter_map(|at| Some(plus(leg(&feet[0], at)?, leg(&feet[1], at)?)));
    let legs = vectors::mean(both.clone());
    let is_carried = both.clone().all(|legs| vectors::length(legs) < 2.0 * MAX_LEG_M);
    let rough = unit(if is_carried && vectors::is_finite(legs) { legs } else { rise });

    // The floor is level, so the line along which the heels spread corrects a lean or a slanted rise.
    let heels: Vec<Vector> =
        feet.iter().flat_map(|foot| rows.clone().filter_map(|at| foot.heel_at(at))).collect();
    let centre = vectors::mean(heels.iter().copied());
    let levelled =
        unit(across(rough, axes::principal(heels.iter().map(|&heel| minus(heel, centre)))));

    let nearest = curve::argmax(rough.map(f64::abs));
    let axis = std::array::from_fn(|k| if k == nearest { 1.0_f64.copysign(rough[k]) } else { 0.0 });
    let is_axis = dot(axis, rough).max(dot(axis, levelled)) > SAME_AXIS_COSINE;
    if is_axis || levelled == vectors::ZERO { axis } else { levelled }
}
