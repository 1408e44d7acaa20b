//! Where the feet are on a plate, by their markers.

use super::super::Foot;
use super::{Plate, Stance, Verdict, extent};
use crate::signal::vectors::Vector;

/// The length of a foot with no toe marker, in metres.
const USUAL_FOOT_M: f64 = 0.2;
/// The part of a sole that bears weight.
const SOLE: Outline = Outline { behind: -0.1, ahead: 0.15, aside: 0.1 };
/// All that a shoe can touch.
const SHOE: Outline = Outline { behind: 0.05, ahead: 0.35, aside: 0.25 };
/// The back of the heel is this wide, as a share of the forefoot.
const HEEL_WIDTH: f64 = 0.4;

/// How far a foot reaches beyond the line from its heel marker to its toe marker, in lengths of that line.
#[derive(Clone, Copy)]
struct Outline {
    behind: f64,
    ahead: f64,
    aside: f64,
}

/// What the markers say of a stance on a plate: `Clean`, `PartlyOff` or `Shared`. None if it is elsewhere.
pub fn judge(
    plate: &Plate,
    stance: Stance,
    [foot, other]: [&Foot; 2],
    up: Vector,
) -> Option<Verdict> {
    let known = extent(stance, foot.source.rate)?;
    let on_plate = |foot: &Foot, at: f64, reach: Outline| {
        outline(foot, at, reach, up).map(|points| points.map(|point| holds(plate, point, up)))
    };
    let instants = [known.start, f64::midpoint(known.start, known.end), known.end];
    let own: Vec<bool> =
        instants.into_iter().filter_map(|at| on_plate(foot, at, SOLE)).flatten().collect();
    let touches = |at: f64| on_plate(other, at, SHOE).is_some_and(|points| points.contains(&true));
    if !own.contains(&true) {
        None
    } else if own.contains(&false) {
        Some(Verdict::PartlyOff)
    } else if stance.into_iter().flatten().any(touches) {
        Some(Verdict::Shared)
    } else {
        Some(Verdict::Clean)
    }
}

/// Whether a point lies above a plate.
fn holds(Plate { corners, .. }: &Plate, point: Vector, up: Vector) -> bool {
    let side = |k: usize| (corners[(k + 1) % 4] - corners[k]).cross(point - corners[k]).dot(up);
    (0..4).all(|k| side(k) > 0.0) || (0..4).all(|k| side(k) < 0.0)
}

/// The corners of a foot. With no toe to show which way it points, it may point any way.
fn outline(foot: &Foot, at: f64, reach: Outline, up: Vector) -> Option<[Vector; 4]> {
    let heel = foot.heel_at(at)?;
    let Some(toe) = foot.toe_at(at) else {
        let level = up.cross(Vector::AXES[up.abs().min_position()]).normalize_or_zero();
        let ways = [level, up.cross(level)].map(|way| way * USUAL_FOOT_M);
        return Some([heel + ways[0], heel + ways[1], heel - ways[0], heel - ways[1]]);
    };
    let along = (toe - heel).reject_from_normalized(up).normalize_or_zero() * (toe - heel).length();
    let aside = up.cross(along) * reach.aside;
    let ends = [heel - along * reach.behind, toe + along * reach.ahead];
    let narrow = aside * HEEL_WIDTH;
    Some([ends[0] + narrow, ends[0] - narrow, ends[1] + aside, ends[1] - aside])
}
