//! Turns a column of stamps or counts into values that start at zero and never fall.

use crate::files::memory;

/// Beyond this a value is no time and no count, and sums of it would overflow.
const LARGEST: f64 = 1e30;
/// A fall is a wrap only if the step across it is under this share of the counter's range.
const LONGEST_WRAP: f64 = 1.0 / 8.0;

/// The row at which a clock cannot be followed, and by how much it falls there if that is why.
pub type Break = (usize, Option<f64>);

/// The values from the first, with each empty cell filled in and each wrap undone.
///
/// Whole numbers may wrap at the first of the `wraps` that their range fits under.
pub fn unwrap(values: &[f64], wraps: &[f64]) -> Result<Vec<f64>, Break> {
    let first = values.first().copied().unwrap_or(0.0);
    // Most clocks need no mending. NaN is in order with nothing, so an empty cell fails this test.
    if values.is_sorted() && first > -LARGEST && super::last(values) < LARGEST {
        return Ok(memory::from_fn(values.len(), |row| values[row] - first));
    }
    let mut wrap = None;
    let find_wrap = || {
        let whole = values.iter().all(|value| value.is_nan() || value.fract() == 0.0);
        let range = super::spread(values.iter().copied());
        wraps.iter().copied().find(|&wrap| whole && range < wrap).unwrap_or(0.0)
    };
    let (mut result, mut previous, mut added) = (memory::with_room(values.len()), 0, 0.0);
    for (row, &value) in values.iter().enumerate() {
        if value.is_nan() && row > 0 && row + 1 < values.len() {
            continue;
        }
        if value.is_nan() || value.abs() >= LARGEST {
            return Err((row, None));
        }
        let fall = values[previous] - value;
        if fall > 0.0 {
            let wrap = *wrap.get_or_insert_with(find_wrap);
            if fall >= wrap || wrap - fall > wrap * LONGEST_WRAP {
                return Err((row, Some(fall)));
            }
            added += wrap;
        }
        let (from, to) = (result.last().copied().unwrap_or(0.0), value - first + added);
        let steps = row - previous;
        result.extend((1..steps).map(|step| from + (to - from) * step as f64 / steps as f64));
        result.push(to);
        previous = row;
    }
    Ok(result)
}
