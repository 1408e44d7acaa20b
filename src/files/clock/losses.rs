//! Tells lost samples from jitter and rounding, where each row has a stamp of its own.

use std::f64::consts::TAU;

use super::{Grid, last, mean, off_whole, quantile, rows, running_sum, share, spread, steps};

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
        || quantile(steps(times), 0.01),
        || quantile(steps(times).filter(|&step| step > 0.0), 0.5),
    );
    let mut judged_by = period;
    for _ in 0..REFINEMENTS {
        judged_by = period;
        let usual = with_gaps(times, judged_by, shortest).filter(|&(_, is_gap)| !is_gap);
        period = mean(usual.map(|(step, _)| step));
        if (period - judged_by).abs() < 1e-3 * period {
            break;
        }
    }
    let advance =
        |(step, is_gap): (f64, bool)| if is_gap { (step / period).round().max(1.0) } else { 1.0 };
    running_sum(with_gaps(times, judged_by, shortest).map(advance))
}

/// Each step, and whether it is a gap at that period. The `shortest` steps show how large the jitter is.
fn with_gaps(times: &[f64], period: f64, shortest: f64) -> impl Iterator<Item = (f64, bool)> {
    let jitter = 1.0 - shortest / period;
    let longest = period * GAP_PERIODS.max(1.0 + JITTER_MARGIN * jitter);
    // After a late stamp comes a short step, but after a loss the clock stays ahead.
    let shortfall = move |neighbour: usize| {
        let i = neighbour.min(times.len() - 2);
        (period - (times[i + 1] - times[i])).max(0.0)
    };
    steps(times).enumerate().map(move |(i, step)| {
        let lasting = || step - shortfall(i.saturating_sub(1)) - shortfall(i + 1);
        (step, step > longest && lasting() > GAP_PERIODS * period)
    })
}

/// Whether a grid's gaps last whole periods, as lost samples do and delays do not. Few gaps cannot tell.
pub fn are_whole(times: &[f64], grid: &Grid) -> Option<bool> {
    let gaps = steps(times).zip(steps(&grid.slots)).filter(|step| step.1 > 1.0).map(|step| step.0);
    (gaps.clone().count() >= MANY_GAPS)
        .then(|| share(gaps, |gap| off_whole(gap / grid.step) < 0.25) > WHOLE_SHARE)
}
