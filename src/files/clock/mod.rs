//! Puts timestamped rows on an even grid.
//!
//! Whatever the stamps do, the grid lasts as long as they say. What is decided here is which long
//! steps are lost samples, and whether the rows lie close enough to the grid to keep their values.

mod arrival;
mod column;
mod logger;
mod losses;
mod place;
mod stamps;
mod summer_time;
mod unwrap;

use rayon::prelude::*;

use super::memory;
use crate::signal::extent::Extent;

pub use column::{has_room, rises, typical_step};
pub use logger::{Block, Pace, Timeline, timeline};
pub use place::place;
pub use stamps::{Stamp, seconds_from_first};
pub use summer_time::undo_summer_time;
pub use unwrap::{Break, unwrap};

/// A row within this share of a step of its place keeps its values. Beyond that, all are interpolated.
const NEAR_ENOUGH: f64 = 0.2;
/// A gap of this many steps is a pause in the recording, whatever a counter says: at usual rates it
/// is a good part of a step of the walker, too much to spread over the other rows.
const PAUSE_STEPS: f64 = 25.0;
/// A counter with gaps is believed if it keeps every stamp within this many steps of its slot.
const COUNTER_SLACK_STEPS: f64 = 3.0;
/// With this share of its rows in bursts, a file was stamped on arrival, and its samples are even.
const OFTEN_DELAYED: f64 = 0.01;
/// This many values give a quantile to a fraction of a percent.
const ENOUGH_VALUES: usize = 50_000;
/// This many rows are worth a thread's task.
const ROWS_AT_ONCE: usize = 1 << 15;
/// Rows are spaced evenly only if that fits better than this. Otherwise their stamps place them.
const STEADY_MISFIT: f64 = 1.0;

/// Where the rows go.
#[derive(Debug, Default)]
pub struct Grid {
    /// Each row's sample. They are whole, but floats, since a wild timestamp overflows integers.
    pub slots: Vec<f64>,
    /// The time from one sample to the next, in the stamps' unit.
    pub step: f64,
    /// By how many steps the stamps leave the length of the whole in doubt.
    pub slack: f64,
    /// Each row's position in steps, where rows lie too far from their slots to keep their values.
    pub positions: Option<Vec<f64>>,
    /// The share of rows that were stamped together with the one before, if that marks the file.
    pub bunched: f64,
    /// The samples that the stamps show as lost, and an unbroken counter does not.
    pub overruled: f64,
}

/// What a table tells of its clock besides the stamps.
#[derive(Debug, Default, Clone, Copy)]
pub struct Hints<'a> {
    /// The slots that a counter gives.
    pub counted: Option<&'a [f64]>,
    /// Whether that counter is the device's own, and not just the numbers of the rows.
    pub counts_samples: bool,
    /// The steps that known rates suggest.
    pub periods: &'a [f64],
}

/// The grid for two or more timestamps, which start at zero, never fall and end higher.
pub fn fit(times: &[f64], hints: Hints<'_>) -> Grid {
    let grid = fit_stamps(times, hints);
    let unbroken = hints.counted.is_some_and(|counted| last(counted) < counted.len() as f64);
    if unbroken && hints.counts_samples { without_short_gaps(grid) } else { grid }
}

/// A grid of as many samples for a solver's variable steps, or nothing if the steps are regular.
pub fn fit_solver(times: &[f64]) -> Option<Grid> {
    /// Steps count as multiples of the shortest if nearly all are within this share of it of one.
    const NEAR_MULTIPLE: f64 = 0.34;
    let unit = step_quantile(times, |step| step > 0.0, 0.1);
    let regular = share(steps(times), |step| off_whole(step / unit) < NEAR_MULTIPLE) > 0.95
        && step_quantile(times, |_| true, 0.5) < 2.5 * unit;
    (!regular).then(|| judge(times, rows(times.len()), 0.0))
}

fn fit_stamps(times: &[f64], hints: Hints<'_>) -> Grid {
    let resolution = losses::resolution(times);
    let mean_step = last(times) / (times.len() - 1) as f64;
    let is_even = |some: &[f64]| spread(steps(some)) < NEAR_ENOUGH * mean_step;
    // Uneven stamps nearly always show in the first rows.
    if is_even(&times[..times.len().min(ROWS_AT_ONCE)]) && is_even(times) {
        return judge(times, rows(times.len()), resolution);
    }
    let rounded = |&period: &f64| losses::rounded_slots(times, period, resolution);
    if let Some(slots) = hints.periods.iter().find_map(rounded) {
        return judge(times, slots, resolution);
    }
    // The grid by steps is nearly always wanted, so it is fitted while the bunches are being found.
    let fit_steps = || {
        let repaired = arrival::undo_bursts(times);
        let stamps = repaired.as_deref().unwrap_or(times);
        (judge(stamps, losses::slots(stamps), resolution), repaired)
    };
    let ((by_steps, repaired), bunches) = rayon::join(fit_steps, || arrival::Bunches::find(times));
    let repaired = repaired.as_deref().filter(|_| !bunches.mark_the_file()).unwrap_or(times);
    if let Some(counted) =
        hints.counted.filter(|c| bunches.mark_the_file() || last(c) >= c.len() as f64)
    {
        let step = last(times) / last(counted);
        let stray = spread(repaired.iter().zip(counted).map(|(time, slot)| time - slot * step));
        let waiting = if bunches.mark_the_file() { 2.0 * bunches.interval } else { 0.0 };
        if stray <= COUNTER_SLACK_STEPS * step + waiting + resolution {
            return judge(repaired, counted.to_vec(), f64::INFINITY);
        }
    }
    if bunches.mark_the_file() {
        return bunches.spread_out();
    }
    by_steps_or_delays(by_steps, times, repaired, &bunches, resolution)
}

/// The grid for rows that mostly have a stamp of their own. `repaired` are the stamps without bursts.
fn by_steps_or_delays(
    by_steps: Grid,
    times: &[f64],
    repaired: &[f64],
    bunches: &arrival::Bunches<'_>,
    resolution: f64,
) -> Grid {
    if by_steps.positions.is_none() {
        return by_steps;
    }
    let shifts = times.iter().zip(repaired).map(|(old, new)| old - new);
    let moved = if std::ptr::eq(times, repaired) { 0.0 } else { share(shifts, |by| by != 0.0) };
    let has_gaps = last(&by_steps.slots) >= times.len() as f64;
    let in_doubt = match losses::are_whole(repaired, &by_steps) {
        Some(whole) => !whole,
        None => moved > OFTEN_DELAYED || (has_gaps && moved > 0.0),
    };
    if !in_doubt {
        return by_steps;
    }
    // The stamps do not fit that grid cleanly, so its gaps and its jitter may be only delays.
    let by_delays = Grid { bunched: 0.0, ..bunches.spread_out() };
    let misfit = |grid| bunches.misfit(grid, by_delays.step);
    let closed = last(&by_steps.slots) / last(&by_delays.slots) - 1.0;
    if by_delays.slots != by_steps.slots && misfit(&by_steps) <= misfit(&by_delays) {
        by_steps
    } else if moved.max(closed) > OFTEN_DELAYED && misfit(&by_delays) < STEADY_MISFIT {
        by_delays
    } else {
        judge(repaired, by_delays.slots, resolution)
    }
}

/// The grid with only its pauses for gaps.
fn without_short_gaps(grid: Grid) -> Grid {
    let slots =
        running_sum(steps(&grid.slots).map(|gap| if gap > PAUSE_STEPS { gap } else { 1.0 }));
    let overruled = last(&grid.slots) - last(&slots);
    if overruled == 0.0 && grid.positions.is_none() {
        return grid;
    }
    let times: Vec<f64> =
        grid.positions.unwrap_or(grid.slots).iter().map(|p| p * grid.step).collect();
    let even = judge(&times, slots, PAUSE_STEPS / 2.0 * grid.step);
    Grid { slack: even.slack.min(1.0), bunched: grid.bunched, overruled, ..even }
}

/// The grid through the first and last row, to be interpolated if the others stray from it by more
/// than stamps rounded to `resolution` would.
fn judge(times: &[f64], slots: Vec<f64>, resolution: f64) -> Grid {
    let step = last(times) / last(&slots);
    let strays = |(times, slots): (&[f64], &[f64])| {
        Extent::over(times.iter().zip(slots).map(|(time, slot)| time / step - slot))
    };
    let Extent { low, high } = (times.par_chunks(ROWS_AT_ONCE).zip(slots.par_chunks(ROWS_AT_ONCE)))
        .map(strays)
        .reduce(|| Extent::EMPTY, Extent::join);
    let rounding = 1.001 * resolution / step;
    let near = high.max(-low) <= NEAR_ENOUGH || high - low <= 2.0 * rounding;
    let positions = (!near).then(|| memory::from_fn(times.len(), |row| times[row] / step));
    Grid { slots, step, slack: (high - low).min(rounding.max(0.5)), positions, ..Grid::default() }
}

fn rows(count: usize) -> Vec<f64> {
    memory::from_fn(count, |row| row as f64)
}

fn steps(times: &[f64]) -> impl Iterator<Item = f64> + Clone {
    times.windows(2).map(|pair| pair[1] - pair[0])
}

/// Steps beyond this are jumps: three times what nine in ten of the rising steps stay under.
fn longest_usual_step(times: &[f64]) -> f64 {
    3.0 * step_quantile(times, |step| step > 0.0 && step.is_finite(), 0.9)
}

/// Zero, and the sum up to each step.
fn running_sum(steps: impl Iterator<Item = f64>) -> Vec<f64> {
    let mut sum = 0.0;
    let add = move |step| {
        sum += step;
        sum
    };
    memory::collect(std::iter::once(0.0).chain(steps).map(add))
}

fn last(values: &[f64]) -> f64 {
    values.last().copied().unwrap_or(f64::NAN)
}

fn spread(values: impl Iterator<Item = f64>) -> f64 {
    Extent::over(values).width()
}

fn mean(values: impl Iterator<Item = f64>) -> f64 {
    let (sum, count) = values.fold((0.0, 0.0), |(sum, count), value| (sum + value, count + 1.0));
    sum / count
}

fn share(values: impl Iterator<Item = f64>, test: impl Fn(f64) -> bool) -> f64 {
    let count = |(passed, all), value| (passed + usize::from(test(value)), all + 1);
    let (passed, all): (usize, usize) = values.fold((0, 0), count);
    passed as f64 / all as f64
}

fn off_whole(value: f64) -> f64 {
    (value - value.round()).abs()
}

/// The value at or just below that share of the sorted values; NaN if there are none.
fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.collect();
    let Some(top) = values.len().checked_sub(1) else { return f64::NAN };
    *values.select_nth_unstable_by((top as f64 * share) as usize, f64::total_cmp).1
}

/// The quantile of the steps that pass a `test`. Of very many steps, some will do.
fn step_quantile(times: &[f64], test: impl Fn(f64) -> bool, share: f64) -> f64 {
    const GOLDEN_RATIO: f64 = 1.618_033_988_749_895;
    let count = times.len().saturating_sub(1);
    let stride = count / ENOUGH_VALUES;
    if stride > 1 {
        // One from each stretch, at a place that keeps in step with no pattern.
        let row =
            |i: usize| i * stride + (i as f64 * GOLDEN_RATIO * stride as f64) as usize % stride;
        let picked = (0..count / stride).map(row).map(|row| times[row + 1] - times[row]);
        let some: Vec<f64> = picked.filter(|&step| test(step)).collect();
        if some.len() >= ENOUGH_VALUES / 10 {
            return quantile(some.into_iter(), share);
        }
    }
    quantile(steps(times).filter(|&step| test(step)), share)
}
