//! Moves a table's rows to their samples.

use rayon::prelude::*;

use crate::files::memory;
use crate::{Result, Stop};

/// A channel with no more levels than this is a switch or a label, with nothing between its levels.
const FEW_LEVELS: usize = 8;
/// It must also have this many values for each level, or it may just be short.
const VALUES_PER_LEVEL: usize = 4;
/// The sources of this many samples stay in the cache while each column uses them.
const SAMPLES_AT_ONCE: usize = 4096;

/// Where an interpolated sample comes from.
#[derive(Clone, Copy)]
enum Source {
    /// Between a row and the next, with the weight of the next.
    Between(usize, f64),
    /// A row beside a gap.
    Row(usize),
    Lost,
}

/// The columns on the grid, with NaN for lost samples. A row is one value, or the three of a marker.
///
/// Without `positions` each row goes to its slot as it is. With them, samples are interpolated.
pub fn place(
    columns: &[&[f64]],
    slots: &[f64],
    positions: Option<&[f64]>,
    stop: &Stop,
) -> Result<Vec<Vec<f64>>> {
    let size = slots.last().map_or(0, |&last| last as usize + 1);
    // Each thread finds the rows' places once, for its share of the columns.
    let share = columns.len().div_ceil(rayon::current_num_threads()).max(1);
    let place_share = |columns: &[&[f64]]| match positions {
        Some(positions) => interpolate(columns, slots, positions, size, stop),
        None => insert_gaps(columns, slots, size, stop),
    };
    let shares: Vec<_> = columns.par_chunks(share).map(place_share).collect::<Result<_>>()?;
    Ok(shares.into_iter().flatten().collect())
}

fn insert_gaps(
    columns: &[&[f64]],
    slots: &[f64],
    size: usize,
    stop: &Stop,
) -> Result<Vec<Vec<f64>>> {
    let unbroken: Vec<&[f64]> = slots.chunk_by(|slot, next| next - slot == 1.0).collect();
    let place_column = |column: &&[f64]| {
        stop.check()?;
        let width = column.len() / slots.len();
        let (mut placed, mut taken) = (memory::with_room(size * width), 0);
        for run in &unbroken {
            placed.resize(run[0] as usize * width, f64::NAN);
            placed.extend_from_slice(&column[taken..][..run.len() * width]);
            taken += run.len() * width;
        }
        Ok(placed)
    };
    columns.iter().map(place_column).collect()
}

fn interpolate(
    columns: &[&[f64]],
    slots: &[f64],
    positions: &[f64],
    size: usize,
    stop: &Stop,
) -> Result<Vec<Vec<f64>>> {
    let rows = slots.len();
    let stepped: Vec<bool> = columns.iter().map(|column| has_few_levels(column, rows)).collect();
    let mut placed: Vec<Vec<f64>> =
        columns.iter().map(|column| memory::with_room(column.len() / rows * size)).collect();
    let (mut sources, mut before) = (Vec::new(), 0);
    for first in (0..size).step_by(SAMPLES_AT_ONCE) {
        stop.check()?;
        let samples = first..size.min(first + SAMPLES_AT_ONCE);
        sources.clear();
        sources.extend(samples.map(|sample| source(sample as f64, &mut before, slots, positions)));
        for ((column, placed), &stepped) in columns.iter().zip(&mut placed).zip(&stepped) {
            if column.len() == rows {
                placed.extend(
                    sources.iter().map(|&s| value::<1>(column.as_chunks().0, s, stepped)[0]),
                );
            } else {
                placed.extend(
                    sources.iter().flat_map(|&s| value::<3>(column.as_chunks().0, s, stepped)),
                );
            }
        }
    }
    Ok(placed)
}

/// The source of the sample `at`. `before` is the last row before it, and moves on from call to call.
#[inline]
fn source(at: f64, before: &mut usize, slots: &[f64], positions: &[f64]) -> Source {
    let passes = |row: usize| usize::from(row + 1 < positions.len() && positions[row] <= at);
    // With jitter, the rows passed are none, one or two at random, so those are counted without a branch.
    let mut row = *before + passes(*before + 1) + passes(*before + 2);
    while passes(row + 1) == 1 {
        row += 1;
    }
    *before = row;
    let (from, to) = (positions[row], positions[row + 1]);
    let weight = if at >= to { 1.0 } else { ((at - from) / (to - from)).max(0.0) };
    if slots[row + 1] - slots[row] <= 1.0 {
        return Source::Between(row, weight);
    }
    let nearest = row + usize::from(weight > 0.5);
    if (positions[nearest] - at).abs() > 0.5 { Source::Lost } else { Source::Row(nearest) }
}

#[inline]
fn value<const WIDTH: usize>(rows: &[[f64; WIDTH]], source: Source, stepped: bool) -> [f64; WIDTH] {
    match source {
        Source::Between(row, weight) => {
            let (left, right) = (rows[row], rows[row + 1]);
            let blend = std::array::from_fn(|i| left[i] + weight * (right[i] - left[i]));
            // Beside a missing value, the nearest row is the best that there is.
            let blends = !stepped && blend.iter().all(|value: &f64| value.is_finite());
            if blends { blend } else { rows[row + usize::from(weight > 0.5)] }
        }
        Source::Row(row) => rows[row],
        Source::Lost => [f64::NAN; WIDTH],
    }
}

fn has_few_levels(column: &[f64], rows: usize) -> bool {
    let mut levels: Vec<f64> = Vec::new();
    column.iter().all(|&value| {
        if !levels.iter().any(|&level| level == value || (level.is_nan() && value.is_nan())) {
            levels.push(value);
        }
        levels.len() <= FEW_LEVELS.min(rows / VALUES_PER_LEVEL)
    })
}
