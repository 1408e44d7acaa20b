//! Missing samples: short gaps are bridged, and long ones cut a recording into spans.

use std::borrow::Cow;
use std::ops::Range;

use ndarray::{ArrayView1, ArrayView2, Axis, s};
use rayon::prelude::*;

use super::wide::widest;
use crate::{Error, Result};

/// The longest gap that is bridged unless the user says otherwise.
pub const MAX_GAP_S: f64 = 0.1;

/// Sums of squares of anything larger could overflow. No sensor gives such values.
pub const MAX_MAGNITUDE: f64 = 1e100;

/// Rows that are checked at once, without a branch, before any is looked at alone.
const BLOCK_ROWS: usize = 1024;
/// Rows that one thread scans at a time.
const PART_ROWS: usize = 1 << 18;

/// How many missing samples in a row may be bridged.
pub fn max_gap_samples(max_gap_s: f64, rate: f64) -> usize {
    (max_gap_s * rate + 1e-9) as usize
}

/// The spans of rows that hold no gap of more than `max_gap` samples.
///
/// A row is missing if any of its values is not finite. Each span starts and ends on a row that
/// is present. Values too large to compute with are refused.
pub fn usable_spans<T: Copy + Into<f64> + Sync>(
    signal: ArrayView2<T>,
    max_gap: usize,
) -> Result<Vec<Range<usize>>> {
    let parts = (0..signal.nrows().div_ceil(PART_ROWS)).into_par_iter().map(|index| {
        let first = index * PART_ROWS;
        scan(signal.slice(s![first..signal.nrows().min(first + PART_ROWS), ..]), first, max_gap)
    });
    let mut spans = Vec::new();
    // Collected first, so that the error is the earliest whatever the threads do.
    for part in parts.collect::<Vec<_>>() {
        part?.into_iter().for_each(|rows| extend(&mut spans, rows, max_gap));
    }
    Ok(spans)
}

/// The usable spans of a part of a signal that begins at row `first`.
fn scan<T: Copy + Into<f64>>(
    part: ArrayView2<T>,
    first: usize,
    max_gap: usize,
) -> Result<Vec<Range<usize>>> {
    let mut spans = Vec::new();
    for (first, block) in
        (first..).step_by(BLOCK_ROWS).zip(part.axis_chunks_iter(Axis(0), BLOCK_ROWS))
    {
        if is_ordinary(block) {
            extend(&mut spans, first..first + block.nrows(), max_gap);
            continue;
        }
        for (at, row) in (first..).zip(block.rows()) {
            let values = || row.iter().map(|&value| -> f64 { value.into() });
            if let Some(value) = values().find(|v| v.is_finite() && v.abs() > MAX_MAGNITUDE) {
                return Err(Error::Input(format!(
                    "sample {at} is {value:e}, too large to compute with (the limit is \
                     {MAX_MAGNITUDE:e}); mark missing samples with NaN"
                )));
            }
            if values().all(f64::is_finite) {
                extend(&mut spans, at..at + 1, max_gap);
            }
        }
    }
    Ok(spans)
}

/// Whether every value is present and small enough.
fn is_ordinary<T: Copy + Into<f64>>(block: ArrayView2<T>) -> bool {
    let count = |sum: u64, &value: &T| sum + u64::from(value.into().abs() <= MAX_MAGNITUDE);
    let ordinary = match block.to_slice() {
        Some(values) => widest(
            #[inline(always)]
            || values.iter().fold(0, count),
        ),
        None => block.fold(0, count),
    };
    ordinary == block.len() as u64
}

fn extend(spans: &mut Vec<Range<usize>>, rows: Range<usize>, max_gap: usize) {
    match spans.last_mut() {
        Some(last) if rows.start - last.end <= max_gap => last.end = rows.end,
        _ => spans.push(rows),
    }
}

/// One of [`usable_spans`] of a column, with its gaps bridged by straight lines.
///
/// Nothing is copied if the column is contiguous and complete.
pub fn bridged(column: ArrayView1<'_, f64>, span: Range<usize>) -> Cow<'_, [f64]> {
    let part = column.slice_move(s![span]);
    match part.to_slice() {
        Some(values) if values.iter().fold(true, |all, v| all & v.is_finite()) => values.into(),
        _ => {
            let mut values = part.to_vec();
            bridge(&mut values);
            values.into()
        }
    }
}

/// Draws a straight line across every gap that has a finite value on both sides.
pub fn bridge(values: &mut [f64]) {
    let mut previous: Option<usize> = None;
    for i in 0..values.len() {
        if !values[i].is_finite() {
            continue;
        }
        if let Some(from) = previous.filter(|&from| from + 1 < i) {
            let slope = (values[i] - values[from]) / (i - from) as f64;
            for j in from + 1..i {
                values[j] = slope * (j - from) as f64 + values[from];
            }
        }
        previous = Some(i);
    }
}

/// Bridges gaps, and holds the nearest value through a gap at either end.
pub fn fill(values: &mut [f64]) {
    bridge(values);
    let mut held = values.iter().copied().find(|value| value.is_finite()).unwrap_or(0.0);
    for value in values {
        held = if value.is_finite() { *value } else { held };
        *value = held;
    }
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    const NAN: f64 = f64::NAN;

    #[test]
    fn short_gaps_are_bridged_and_long_ones_cut() {
        let column = array![NAN, 0.0, NAN, 2.0, NAN, f64::INFINITY, 5.0, 6.0, NAN];
        let spans = usable_spans(column.view().insert_axis(Axis(1)), 1).unwrap();
        assert_eq!(spans, [1..4, 6..8]);
        assert_eq!(*bridged(column.view(), 1..4), [0.0, 1.0, 2.0]);
        assert!(matches!(bridged(column.view(), 6..8), Cow::Borrowed(_)));
    }

    #[test]
    fn huge_values_are_refused_by_position() {
        let error = usable_spans(array![[0.0], [1e308]].view(), 0).unwrap_err();
        assert!(error.to_string().starts_with("sample 1 is 1e308"));
    }
}
