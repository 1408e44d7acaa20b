//! Moves a column's rows to their samples.

/// A channel with no more levels than this is a switch or a label, with nothing between its levels.
const FEW_LEVELS: usize = 8;
/// It must also have this many values for each level, or it may just be short.
const VALUES_PER_LEVEL: usize = 4;

/// The column on the grid, with NaN for lost samples. A row is one value, or the three of a marker.
///
/// Without `positions` each row goes to its slot as it is. With them, samples are interpolated.
pub fn place(column: &[f64], slots: &[f64], positions: Option<&[f64]>) -> Vec<f64> {
    if column.len() == slots.len() {
        place_rows::<1>(column.as_chunks().0, slots, positions).into_flattened()
    } else {
        place_rows::<3>(column.as_chunks().0, slots, positions).into_flattened()
    }
}

fn place_rows<const WIDTH: usize>(
    rows: &[[f64; WIDTH]],
    slots: &[f64],
    positions: Option<&[f64]>,
) -> Vec<[f64; WIDTH]> {
    let size = slots.last().map_or(0, |&last| last as usize + 1);
    if let Some(positions) = positions {
        return interpolate(rows, slots, positions, size);
    }
    let mut placed = Vec::with_capacity(size);
    for (&row, &slot) in rows.iter().zip(slots) {
        if slot as usize != placed.len() {
            placed.resize(slot as usize, [f64::NAN; WIDTH]);
        }
        placed.push(row);
    }
    placed
}

fn interpolate<const WIDTH: usize>(
    rows: &[[f64; WIDTH]],
    slots: &[f64],
    positions: &[f64],
    size: usize,
) -> Vec<[f64; WIDTH]> {
    let (stepped, mut before) = (has_few_levels(rows.as_flattened(), rows.len()), 0);
    let sample = |sample: usize| {
        let at = sample as f64;
        // With jitter, the rows passed are none, one or two at random, so those are counted without a branch.
        let passes = |row: usize| usize::from(row + 1 < positions.len() && positions[row] <= at);
        before += passes(before + 1) + passes(before + 2);
        while passes(before + 1) == 1 {
            before += 1;
        }
        let (from, to) = (positions[before], positions[before + 1]);
        let weight = if at >= to { 1.0 } else { ((at - from) / (to - from)).max(0.0) };
        let (left, right) = (rows[before], rows[before + 1]);
        let blend: [f64; WIDTH] = std::array::from_fn(|i| left[i] + weight * (right[i] - left[i]));
        let in_gap = slots[before + 1] - slots[before] > 1.0;
        if !stepped && !in_gap && blend.iter().all(|value| value.is_finite()) {
            return blend;
        }
        // Beside a gap or a missing value, the nearest row is the best that there is.
        let nearest = before + usize::from(weight > 0.5);
        if in_gap && (positions[nearest] - at).abs() > 0.5 {
            [f64::NAN; WIDTH]
        } else {
            rows[nearest]
        }
    };
    (0..size).map(sample).collect()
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
