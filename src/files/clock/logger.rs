//! The clock of a logger that writes its samples in blocks, and measures the time once for each.
//!
//! The rest of a block is stamped at the nominal rate, from which an Axivity's may be several percent off.

use super::{mean, quantile, running_sum};

/// Blocks follow each other this evenly, unless the logger's clock was set or a block was lost.
const USUAL_SPAN: f64 = 0.03;
/// From this many usual spans on, a block is missing.
const SPAN_OF_A_LOSS: f64 = 1.5;

/// Each sample's slot, and the rate in Hz, for stamps in nanoseconds that fill a number of `blocks`.
pub fn logger_slots(stamps: &[i64], blocks: usize) -> (Vec<f64>, f64) {
    let size = if blocks > 1 { stamps.len().div_ceil(blocks).max(1) } else { 1 };
    let elapsed = |from: usize, to: usize| stamps[to].saturating_sub(stamps[from]);
    let firsts = (0..stamps.len().saturating_sub(size)).step_by(size);
    let span_s = |first: usize| elapsed(first, first + size) as f64 / 1e9;
    let typical = quantile(firsts.clone().map(span_s), 0.5);
    let is_usual = |span: &f64| (span - typical).abs() <= USUAL_SPAN * typical.abs();
    let rate = size as f64 / mean(firsts.clone().map(span_s).filter(is_usual));

    let gap = |first: usize| {
        let before = (first..first + size).rev().max_by_key(|&row| elapsed(row, row + 1))?;
        Some((before, (span_s(first) * rate).round() - size as f64))
    };
    let mut gaps =
        firsts.filter(|&first| span_s(first) > SPAN_OF_A_LOSS * typical).filter_map(gap).peekable();
    let advance = |row: usize| 1.0 + gaps.next_if(|gap| gap.0 == row).map_or(0.0, |gap| gap.1);
    (running_sum((0..stamps.len().saturating_sub(1)).map(advance)), rate)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blocks_give_the_rate_and_a_lost_one_is_a_gap() {
        // Blocks of four samples come every 50 ms, and are stamped as if at 100 Hz.
        let block = |number: i64| (0..4).map(move |row| (50 * number + 10 * row) * 1_000_000);
        let stamps: Vec<i64> = [0, 1, 3, 4, 5].into_iter().flat_map(block).collect();
        let (slots, rate) = logger_slots(&stamps, 5);
        assert!((rate - 80.0).abs() < 1e-9);
        assert_eq!(slots, (0..8).chain(12..24).map(f64::from).collect::<Vec<_>>());
    }
}
