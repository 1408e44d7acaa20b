//! What a column shows of a clock before any grid is fitted: whether it rises, and by how much.

use super::{longest_usual_step, mean, steps};

/// This many rows show how a column behaves.
const ROWS_TO_JUDGE: usize = 10_000;
/// A clock may fall in one row of this many, at a wrap or a fault, and still be known for one.
const ROWS_PER_FALL: usize = 20;

/// The mean step in the middle of a column, leaving out falls and jumps. NaN if it never rises there.
pub fn typical_step(values: &[f64]) -> f64 {
    let start = values.len().saturating_sub(ROWS_TO_JUDGE) / 2;
    let middle = &values[start..values.len().min(start + ROWS_TO_JUDGE)];
    let usual = 0.0..=longest_usual_step(middle);
    mean(steps(middle).filter(|step| usual.contains(step)))
}

/// Whether a column climbs like a clock, a few faults and empty cells aside.
pub fn rises(values: &[f64]) -> bool {
    let first = values.iter().skip_while(|value| !value.is_finite()).take(ROWS_TO_JUDGE);
    let some: Vec<f64> = first.copied().filter(|value| value.is_finite()).collect();
    let count = |test: fn(&f64) -> bool| steps(&some).filter(test).count();
    let all = some.len().saturating_sub(1);
    2 * count(|&step| step > 0.0) > all && ROWS_PER_FALL * count(|&step| step < 0.0) <= all
}

/// For each of the `rows`, which have the stamp of the row before, whether the clock has room for it.
///
/// It has if the stamps on both sides of the equal ones are a step apart for each row between them.
pub fn has_room(stamps: &[f64], rows: &[usize]) -> Vec<bool> {
    let step = typical_step(stamps);
    let highest_so_far = |highest: &mut f64, stamp: &f64| {
        *highest = highest.max(*stamp);
        Some(*highest)
    };
    let rising: Vec<f64> = stamps.iter().scan(f64::NEG_INFINITY, highest_so_far).collect();
    let has_room = |&row: &usize| {
        let before = rising.partition_point(|&stamp| stamp < stamps[row]).saturating_sub(1);
        let after = rising.partition_point(|&stamp| stamp <= stamps[row]).min(stamps.len() - 1);
        ((stamps[after] - stamps[before]) / step).round_ties_even() >= (after - before) as f64
    };
    rows.iter().map(has_room).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_pause_and_a_wrap_change_neither_the_step_nor_the_rise() {
        let stamp = |row: i32| f64::from((2 * row + if row > 30 { 500 } else { 0 }) % 600);
        let stamps: Vec<f64> = (0..100).map(stamp).collect();
        assert_eq!((typical_step(&stamps), rises(&stamps)), (2.0, true));
        assert!(typical_step(&[3.0; 5]).is_nan() && !rises(&[3.0; 5]));
    }

    #[test]
    fn a_late_stamp_has_room_and_a_repeat_has_none() {
        let mut stamps: Vec<f64> = (0..50).map(f64::from).collect();
        stamps[10] = 11.0;
        stamps.insert(30, 29.0);
        assert_eq!(has_room(&stamps, &[11, 30]), [true, false]);
    }
}
