//! Finds the frames in which the left and the right leg have each other's labels.
//!
//! The line from one heel to the other changes smoothly. A swap turns it round: with a leap while the feet are
//! apart, and with a sharp bounce if they are just passing each other, where they are most often confused.

use std::ops::Range;

use ndarray::ArrayView2;

use super::foot::path;
use super::mend;
use crate::signal::gaps::{self, MAX_GAP_S};
use crate::signal::vectors::{self, Vector};
use crate::signal::{spans, stats};

/// A kink in the line counts in units of its usual kink plus this share of its top speed, up to this many units.
const KINK_OF_SPEED: f64 = 0.1;
const MAX_KINK: f64 = 6.0;
/// What a swap costs in those units, and each second that it lasts. So kinks alone undo only brief ones.
const SWAP_COST: f64 = 3.0;
const COST_PER_S: f64 = 4.0;
/// The line's course into a frame, and out of it, is that over this time. It begins this far from the frame,
/// beyond most of what a filter has blurred.
const COURSE_S: f64 = 0.1;
const BLUR_S: f64 = 0.025;
/// At a lasting swap the two courses differ by this share of the line's greatest length, and turning one round
/// leaves less than this share of that difference.
const MIN_BREAK: f64 = 0.35;
const MAX_LEFT: f64 = 0.3;
/// Usual sizes are read at about this many frames.
const READINGS: usize = 2000;

/// Whether each row is swapped, from the left heel and the right. Most rows between two gaps are taken to be right.
pub fn find(heels: [ArrayView2<f64>; 2], rate: f64) -> Vec<bool> {
    let rows = 0..heels[0].nrows();
    let [left, right] = heels.map(|heel| path(heel, &rows, 1));
    let mut lines: Vec<Vector> =
        left.iter().zip(right).map(|(&left, right)| left - right).collect();
    let present = spans::runs(rows.clone(), |row| lines[row].is_finite());
    let mut swapped = vec![false; rows.len()];
    for piece in spans::joined(present, gaps::max_gap_samples(MAX_GAP_S, rate)) {
        let (lines, swapped) = (&mut lines[piece.clone()], &mut swapped[piece]);
        for (row, line) in
            brief(lines, rate).into_iter().map(|row| (row, -lines[row])).collect::<Vec<_>>()
        {
            (swapped[row], lines[row]) = (true, line);
        }
        mend::bridge(lines);
        let (mut is_turned, mut turns) = (false, lasting(lines, rate).into_iter().peekable());
        for (row, swapped) in swapped.iter_mut().enumerate() {
            is_turned ^= turns.next_if_eq(&row).is_some();
            *swapped ^= is_turned;
        }
        if 2 * swapped.iter().filter(|&&is| is).count() > swapped.len() {
            for is in swapped {
                *is = !*is;
            }
        }
    }
    swapped
}

/// A quantile of some measure of the rows.
fn usual(rows: Range<usize>, share: f64, measure: impl Fn(usize) -> f64) -> f64 {
    let some = rows.clone().step_by(rows.len() / READINGS + 1).map(measure);
    stats::quantile(&mut some.filter(|value| value.is_finite()).collect::<Vec<_>>(), share)
}

/// The rows to turn round so that the line has the fewest kinks. A state says which of the last two are turned.
fn brief(lines: &[Vector], rate: f64) -> Vec<usize> {
    let seen: Vec<usize> = (0..lines.len()).filter(|&row| lines[row].is_finite()).collect();
    let kink = |k: usize, signs: [f64; 3]| {
        let rows = [seen[k - 2], seen[k - 1], seen[k]];
        let [a, b, c] = [0, 1, 2].map(|i| lines[rows[i]] * signs[i]);
        let [before, after] = [rows[1] - rows[0], rows[2] - rows[1]].map(|apart| apart as f64);
        ((c - b) / after).distance((b - a) / before)
    };
    let inner = 2..seen.len().max(2);
    let speed = usual(inner.clone(), 0.9, |k| lines[seen[k]].distance(lines[seen[k - 1]]));
    let unit = usual(inner.clone(), 0.5, |k| kink(k, [1.0; 3])) + KINK_OF_SPEED * speed;
    if !inner.clone().any(|k| kink(k, [1.0; 3]) > SWAP_COST * unit) {
        return Vec::new();
    }
    let sign = |turned: usize| if turned & 1 == 1 { -1.0 } else { 1.0 };
    let (mut costs, mut ways) = ([0.0, SWAP_COST, SWAP_COST, 0.0], Vec::new());
    for k in inner {
        let into = |state: usize| {
            let from = |before: usize| {
                let size = kink(k, [sign(before >> 1), sign(before), sign(state)]) / unit;
                (costs[before] + size.min(MAX_KINK), before as u8)
            };
            let (a, b) = (from(state >> 1), from(2 + (state >> 1)));
            let own = [0.0, SWAP_COST + COST_PER_S / rate, SWAP_COST, COST_PER_S / rate][state];
            if b.0 < a.0 { (b.0 + own, b.1) } else { (a.0 + own, a.1) }
        };
        let next = [0, 1, 2, 3].map(into);
        costs = next.map(|(cost, _)| cost);
        ways.push(next.map(|(_, before)| before));
    }
    let mut state = (0..4).min_by(|&a, &b| costs[a].total_cmp(&costs[b])).unwrap_or(0);
    let mut turned = Vec::new();
    for (k, &row) in seen.iter().enumerate().rev() {
        turned.extend((state & 1 == 1).then_some(row));
        state = k.checked_sub(2).map_or(state >> 1, |k| ways[k][state].into());
    }
    turned
}

/// The rows from which on the line has to be turned round to go on as it came.
fn lasting(lines: &[Vector], rate: f64) -> Vec<usize> {
    let (half, blur) =
        (((0.5 * COURSE_S * rate).round() as usize).max(1), (BLUR_S * rate) as usize);
    let reach = blur + 2 * half;
    let least = MIN_BREAK * usual(0..lines.len(), 0.95, |row| lines[row].length());
    let mean = |first: usize| vectors::mean(lines[first..first + half].iter().copied());
    // Where a course meets the border before `row`, and how far it goes in `COURSE_S`, from its two halves.
    let lead = (blur as f64 + 0.5 * half as f64) / half as f64;
    let course = |near: Vector, far: Vector| (near + (near - far) * lead, (near - far) * 2.0);
    let left_over = |row: usize| {
        let (before, coming) = course(mean(row - blur - half), mean(row - reach));
        let (after, back) = course(mean(row + blur), mean(row + blur + half));
        let misfit = |sign: f64| before.distance(after * sign) + coming.distance(-back * sign);
        if misfit(1.0) > least { misfit(-1.0) / misfit(1.0) } else { 1.0 }
    };
    let inner = reach..(lines.len() + 1).saturating_sub(reach).max(reach);
    let runs = spans::joined(spans::runs(inner, |row| left_over(row) < MAX_LEFT), reach);
    // The very row is the one at which turning the line round brings it nearest to where it was.
    let gain =
        |&row: &usize| lines[row].distance(lines[row - 1]) - lines[row].distance(-lines[row - 1]);
    let exact = |run: Range<usize>| {
        (run.start - blur..run.end + blur).max_by(|a, b| gain(a).total_cmp(&gain(b)))
    };
    runs.into_iter().filter_map(exact).collect()
}
