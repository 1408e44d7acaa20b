//! Samples far outside the range of those around them, such as a bit error or a logger's code for no reading.

use std::ops::Range;

use super::extrema::Extent;
use super::gaps;

/// The signal is looked at in blocks of this length.
const BLOCK_S: f64 = 1.0;
/// Samples are compared with this many blocks on either side, which hold the slowest stride.
const NEAR_BLOCKS: usize = 4;
/// A wild sample lies this many times their range outside that range.
const WILD: f64 = 4.0;
/// No contact or swing is this brief.
const BRIEF_S: f64 = 0.05;

/// Draws a straight line across each glitch in finite samples, as one would outweigh minutes of walking.
///
/// A glitch is a run of wild samples that is brief, or that holds one value in a signal which otherwise varies.
pub fn bridge(samples: &mut [f64], rate: f64) {
    let length = ((BLOCK_S * rate) as usize).max(1);
    let mut extents: Vec<Extent> = samples.chunks(length).map(Extent::of).collect();
    for k in 0..extents.len() {
        // The first block has nothing before it, so those after it stand in.
        let near = if k == 0 {
            2..extents.len().min(2 + NEAR_BLOCKS)
        } else {
            k.saturating_sub(NEAR_BLOCKS)..k
        };
        let usual =
            extents.get(near).unwrap_or_default().iter().copied().fold(Extent::EMPTY, Extent::join);
        if !is_wild(extents[k].low, usual) && !is_wild(extents[k].high, usual) {
            continue;
        }
        let start =
            k * length + samples[k * length..].iter().take_while(|&&v| !is_wild(v, usual)).count();
        let end =
            start + samples[start..].iter().take_while(|&&value| is_wild(value, usual)).count();
        if is_glitch(samples, start..end, rate) {
            samples[start..end].fill(f64::NAN);
            let around = start.saturating_sub(1)..samples.len().min(end + 1);
            gaps::fill(&mut samples[around]);
            for (extent, block) in
                extents.iter_mut().zip(samples.chunks(length)).take(end.div_ceil(length)).skip(k)
            {
                *extent = Extent::of(block);
            }
        }
    }
}

fn is_wild(value: f64, usual: Extent) -> bool {
    let margin = WILD * usual.width();
    margin > 0.0 && (value < usual.low - margin || value > usual.high + margin)
}

/// Whether a run of samples is brief or stuck, and wild among those on both sides of it.
fn is_glitch(samples: &[f64], run: Range<usize>, rate: f64) -> bool {
    let reach = (NEAR_BLOCKS as f64 * BLOCK_S * rate) as usize;
    let before = Extent::of(&samples[run.start.saturating_sub(reach)..run.start]);
    let after = Extent::of(&samples[run.end..samples.len().min(run.end + reach)]);
    let own = Extent::of(&samples[run.clone()]);
    (run.len() as f64 <= BRIEF_S * rate || (run.len() > 1 && own.width() == 0.0))
        && [own.low, own.high].iter().any(|&value| is_wild(value, before.join(after)))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bridged(rows: Range<usize>, value: impl Fn(usize) -> f64) -> Vec<f64> {
        let sample = |i: usize| if rows.contains(&i) { value(i) } else { (i % 7) as f64 };
        let mut samples: Vec<f64> = (0..2000).map(sample).collect();
        bridge(&mut samples, 100.0);
        samples
    }

    #[test]
    fn a_brief_or_stuck_run_is_bridged_anywhere() {
        assert_eq!(bridged(499..502, |i| i as f64), bridged(0..0, |_| 0.0));
        for rows in [0..1, 30..60, 550..1400, 1999..2000] {
            assert_eq!(Extent::of(&bridged(rows, |_| -9999.0)), Extent { low: 0.0, high: 6.0 });
        }
    }

    #[test]
    fn a_lone_contact_is_kept() {
        assert_eq!(bridged(495..505, |i| i as f64)[500], 500.0);
    }
}
