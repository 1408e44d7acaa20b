//! Tells lost samples from jitter and rounding, where each row has a stamp of its own.

use std::f64::consts::TAU;
use std::ops::Range;

use super::{Grid, last, mean, off_whole, rows, share, spread, step_quantile, steps};
use crate::files::memory;

const ROWS_TO_JUDGE: usize = 2000;
/// A period of fewer units than this can round to steps that look like losses.
const COARSE_UNITS: f64 = 3.0;
/// With more loss than this, a known rate is more likely wrong than the timestamps are coarse.
const FEW_LOST: f64 = 0.05;
/// A step is nearer to two periods than to one from this length on.
const GAP_PERIODS: f64 = 1.5;
/// Jitter makes steps as much too long as too short. A gap must exceed that by this factor.
const JITTER_MARGIN: f64 = 1.6;
/// By chance, half of all gaps are within a quarter of a period of whole. Of this many, seldom such a share.
const MANY_GAPS: usize = 20;
const WHOLE_SHARE: f64 = 0.72;
const REFINEMENTS: usize = 6;

/// The power of ten to which the timestamps were rounded, or zero.
pub fn resolution(times: &[f64]) -> f64 {
    let all_over = times.iter().step_by(times.len() / ROWS_TO_JUDGE + 1);
    let mut some: Vec<f64> = times.iter().take(ROWS_TO_JUDGE).chain(all_over).copied().collect();
    some.push(last(times));
    some.sort_by(f64::total_cmp);
    let shortest = steps(&some).filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
    let mut units =
        (0..6).map(|finer| 10_f64.powf((1.01 * shortest).log10().floor() - f64::from(finer)));
    units.find(|unit| some.iter().all(|time| off_whole(time / unit) < 0.01)).unwrap_or(0.0)
}

/// The slots at a known period, if coarse rounding is what makes the timestamps look uneven.
pub fn rounded_slots(times: &[f64], period: f64, resolution: f64) -> Option<Vec<f64>> {
    let units = if resolution > 0.0 { period / resolution } else { 1.0 };
    if units >= COARSE_UNITS || (units > 0.5 && off_whole(units) < 1e-6) {
        return None;
    }
    let slots = if units > 1.0 {
        let average =
            |part: fn(f64) -> f64| mean(times.iter().map(|time| part(TAU * time / period)));
        let phase = average(f64::sin).atan2(average(f64::cos)) / TAU;
        times.iter().map(|time| (time / period - phase).round() - (-phase).round()).collect()
    } else {
        rows(times.len())
    };
    let few_lost =
        last(&slots) < (1.0 + FEW_LOST) * slots.len() as f64 && steps(&slots).all(|s| s > 0.0);
    let stray = spread(times.iter().zip(&slots).map(|(time, slot)| time - slot * period));
    (few_lost && stray <= 1.001 * resolution).then_some(slots)
}

/// The slots, with a gap at each step that is longer than jitter or its neighbours explain.
pub fn slots(times: &[f64]) -> Vec<f64> {
    let (shortest, mut period) = rayon::join(
        || step_quantile(times, |_| true, 0.01),
        || step_quantile(times, |step| step > 0.0, 0.5),
    );
    let mut runs = Vec::new();
    for _ in 0..REFINEMENTS {
        let judged_by = period;
        runs = runs_between_gaps(times, judged_by, shortest);
        let lengths = runs.iter().map(|run| times[run.end - 1] - times[run.start]);
        period = lengths.sum::<f64>() / (times.len() - runs.len()) as f64;
        if (period - judged_by).abs() < 1e-3 * period {
            break;
        }
    }
    let mut slots = memory::with_room(times.len());
    for run in runs {
        let gap = || ((times[run.start] - times[run.start - 1]) / period).round().max(1.0);
        let first = slots.last().map_or(0.0, |slot| slot + gap());
        slots.extend((0..run.len()).map(|row| first + row as f64));
    }
    slots
}

/// The runs of rows with no gap at that period. The `shortest` steps show how large the jitter is.
fn runs_between_gaps(times: &[f64], period: f64, shortest: f64) -> Vec<Range<usize>> {
    let jitter = 1.0 - shortest / period;
    let longest = period * GAP_PERIODS.max(1.0 + JITTER_MARGIN * jitter);
    let step_to = |row: usize| times[row] - times[row - 1];
    // After a late stamp comes a short step, but after a loss the clock stays ahead.
    let shortfall = |row: usize| (period - step_to(row.clamp(1, times.len() - 1))).max(0.0);
    let lasting = |row: usize| step_to(row) - shortfall(row - 1) - shortfall(row + 1);
    let long = (1..).zip(steps(times)).filter(|&(_, step)| step > longest).map(|(row, _)| row);
    let mut start = 0;
    (long.filter(|&row| lasting(row) > GAP_PERIODS * period).chain([times.len()]))
        .map(|end| std::mem::replace(&mut start, end)..end)
        .collect()
}

/// Whether a grid's gaps last whole periods, as lost samples do and delays do not. Few gaps cannot tell.
pub fn are_whole(times: &[f64], grid: &Grid) -> Option<bool> {
    if last(&grid.slots) < (times.len() - 1 + MANY_GAPS) as f64 {
        return None;
    }
    let gaps: Vec<f64> = steps(times)
        .zip(steps(&grid.slots))
        .filter(|step| step.1 > 1.0)
        .map(|step| step.0)
        .collect();
    (gaps.len() >= MANY_GAPS)
        .then(|| share(gaps.into_iter(), |gap| off_whole(gap / grid.step) < 0.25) > WHOLE_SHARE)
}
