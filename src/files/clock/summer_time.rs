//! The hour that stamps in local time gain or lose when summer time begins or ends.

const HOUR_S: f64 = 3600.0;
/// Clocks are changed on the hour, late at night. These are the hours that they may show afterwards.
const HOURS_OF_CHANGE: [f64; 6] = [23.0, 0.0, 1.0, 2.0, 3.0, 4.0];
/// The first stamp after a change is at most this far past the hour.
const ON_THE_HOUR_S: f64 = 1.5;
/// More steps of an hour than this, or any in fewer rows than this, may be a log with a row an hour.
const MOST_CHANGES: usize = 2;
const FEWEST_ROWS: usize = 51;

/// Takes out each step of just an hour that lands on a full hour of the night, and counts them.
///
/// The `seconds` count from the first stamp, which is `first_s` after midnight.
pub fn undo_summer_time(seconds: &mut [f64], first_s: f64) -> usize {
    let change = |row: usize| {
        let (step, clock_s) = (seconds[row] - seconds[row - 1], first_s + seconds[row]);
        let is_change = (step.abs() - HOUR_S).abs() <= ON_THE_HOUR_S
            && clock_s.rem_euclid(HOUR_S) <= ON_THE_HOUR_S
            && HOURS_OF_CHANGE.contains(&clock_s.div_euclid(HOUR_S).rem_euclid(24.0));
        is_change.then(|| (row, HOUR_S.copysign(step)))
    };
    let changes: Vec<(usize, f64)> = (1..seconds.len()).filter_map(change).collect();
    if changes.len() > MOST_CHANGES || seconds.len() < FEWEST_ROWS {
        return 0;
    }
    for &(row, shift_s) in &changes {
        seconds[row..].iter_mut().for_each(|second| *second -= shift_s);
    }
    changes.len()
}
