//! The clock of a logger that writes its samples in blocks, and measures the time once for each.
//!
//! An Axivity's sensor keeps its own pace, which is some percent from its setting and drifts, so the
//! stamps say where the samples belong. The blocks' numbers tell a lost block from a wrong stamp.

use std::ops::Range;

use super::quantile;
use crate::error::{Error, Result};

/// Up to this many stamps in a row are wrong, if the next one is on time again.
const MOST_WRONG_STAMPS: usize = 8;
/// Samples follow stamps this far apart, so that a stamp's jitter of one sample moves no stride time.
const KNOT_S: f64 = 20.0;
/// No working sensor is off its setting by this factor.
const MOST_RATE_FACTOR: f64 = 1.5;

/// Samples that were written together.
#[derive(Debug, Clone)]
pub struct Block {
    /// The stamp in seconds, or NaN if it is no date.
    pub time_s: f64,
    /// The sample that was taken at that time, counted from the block's first. It may lie outside.
    pub stamped: i32,
    /// It rises by one from block to block.
    pub number: u32,
    /// How many samples the block stands for.
    pub count: usize,
    /// Where in the file they are.
    pub bytes: Range<usize>,
}

/// How well a kind of logger keeps time.
#[derive(Debug, Clone, Copy)]
pub struct Pace {
    /// The rate that it was set to, in Hz.
    pub rate: f64,
    /// How far a sound stamp may be off. Samples that stay this near to an even grid keep their values.
    pub slack_s: f64,
    /// A step from stamp to stamp that is off by more than this is a jump.
    pub jump_s: f64,
    /// The share by which the rate may stray from its usual value.
    pub drift: f64,
}

/// Where the blocks go on an even grid.
#[derive(Debug, Default)]
pub struct Timeline {
    /// The grid's rate in Hz.
    pub rate: f64,
    /// The time of its first row, on the stamps' clock.
    pub start_s: f64,
    /// For each block, the position in rows of its first sample and of the one after its last.
    pub places: Vec<Range<f64>>,
    /// The blocks whose stamps were not believed.
    pub wrong_stamps: Vec<usize>,
    /// The blocks at which the clock falls back for good, and by how many seconds.
    pub set_back: Vec<(usize, f64)>,
}

/// Blocks between two jumps of the clock.
struct Run {
    blocks: Range<usize>,
    /// The stamps that are believed, each as a sample's number and its time. There is at least one.
    stamps: Vec<(f64, f64)>,
}

/// Places blocks, none of which is empty, by their stamps.
pub fn timeline(blocks: &[Block], pace: Pace) -> Result<Timeline> {
    let usual = usual_rate(blocks, pace);
    let on_time = |samples: f64, elapsed_s: f64| {
        (elapsed_s - samples / usual).abs() <= pace.jump_s + pace.drift * samples.abs() / usual
    };
    let firsts = first_samples(blocks, on_time);
    let (runs, wrong_stamps) = runs(blocks, &firsts, on_time);
    let Some(&(sample, time_s)) = runs.first().map(|run| &run.stamps[0]) else {
        return Err(Error::Input("no block is stamped with a valid date".into()));
    };
    let rate = mean_rate(&runs, pace)?;
    let start_s = time_s - sample / rate;
    let mut line = Timeline { rate, start_s, wrong_stamps, ..Timeline::default() };
    let mut zero_s = start_s;
    for run in &runs {
        let (first, (sample, time_s)) = (run.blocks.start, run.stamps[0]);
        let stamped = (time_s - zero_s) * rate - (sample - firsts[first]);
        let free = line.places.last().map_or(0.0, |place| place.end.ceil());
        let mut start = stamped.round().max(free);
        if (free - stamped) / rate > pace.jump_s {
            line.set_back.push((first, (free - stamped) / rate));
            // Nothing tells how long a logger paused, but no stride may span the pause.
            start += if follows(blocks, first) { 0.0 } else { rate.ceil() };
            zero_s -= (start - stamped) / rate;
        }
        let knots = knots(run, start + sample - firsts[first], rate, pace);
        line.places.extend(run.blocks.clone().map(|i| {
            position(&knots, firsts[i])..position(&knots, firsts[i] + blocks[i].count as f64)
        }));
    }
    Ok(line)
}

fn follows(blocks: &[Block], i: usize) -> bool {
    i > 0 && i < blocks.len() && blocks[i].number == blocks[i - 1].number.wrapping_add(1)
}

/// The samples and the seconds from one stamp to the next, if no block was lost between them.
fn step(from: &Block, to: &Block) -> (f64, f64) {
    (from.count as f64 + f64::from(to.stamped) - f64::from(from.stamped), to.time_s - from.time_s)
}

fn is_possible(rate: f64, pace: Pace) -> bool {
    rate < pace.rate * MOST_RATE_FACTOR && rate > pace.rate / MOST_RATE_FACTOR
}

fn usual_rate(blocks: &[Block], pace: Pace) -> f64 {
    let steps = blocks.windows(2).map(|pair| step(&pair[0], &pair[1]));
    let rates = steps.map(|(samples, elapsed_s)| samples / elapsed_s);
    let median = quantile(rates.filter(|&rate| is_possible(rate, pace)), 0.5);
    if median.is_nan() || pace.drift == 0.0 { pace.rate } else { median }
}

/// The number of each block's first sample. Lost blocks count where numbers and stamps agree on them.
fn first_samples(blocks: &[Block], on_time: impl Fn(f64, f64) -> bool) -> Vec<f64> {
    super::running_sum(blocks.windows(2).map(|pair| {
        let (count, (samples, elapsed_s)) = (pair[0].count as f64, step(&pair[0], &pair[1]));
        let lost =
            f64::from(pair[1].number.saturating_sub(pair[0].number).saturating_sub(1)) * count;
        if on_time(samples + lost, elapsed_s) { count + lost } else { count }
    }))
}

/// The runs, and the blocks whose stamps fit none.
fn runs(
    blocks: &[Block],
    firsts: &[f64],
    on_time: impl Fn(f64, f64) -> bool,
) -> (Vec<Run>, Vec<usize>) {
    let stamp = |i: usize| (firsts[i] + f64::from(blocks[i].stamped), blocks[i].time_s);
    let agrees =
        |(sample, time_s): (f64, f64), i| on_time(stamp(i).0 - sample, stamp(i).1 - time_s);
    let ahead = |i: usize| i + 1..blocks.len().min(i + 1 + MOST_WRONG_STAMPS);
    let (mut runs, mut wrong) = (Vec::<Run>::new(), Vec::new());
    for i in 0..blocks.len() {
        let last = runs.last().and_then(|run| run.stamps.last().copied());
        if let Some(run) = runs.last_mut().filter(|_| last.is_some_and(|last| agrees(last, i))) {
            run.stamps.push(stamp(i));
            continue;
        }
        let returns = last.is_some_and(|last| ahead(i).any(|later| agrees(last, later)));
        let is_borne_out = ahead(i).any(|later| agrees(stamp(i), later));
        let has_neighbour =
            if last.is_some() { follows(blocks, i) } else { follows(blocks, i + 1) };
        if blocks[i].time_s.is_nan() || returns || (has_neighbour && !is_borne_out) {
            wrong.push(i);
            continue;
        }
        let first = runs.last_mut().map_or(0, |run| {
            run.blocks.end = i;
            i
        });
        runs.push(Run { blocks: first..blocks.len(), stamps: vec![stamp(i)] });
    }
    (runs, wrong)
}

/// The rate over all runs, or the set one if the stamps cannot tell the two apart.
fn mean_rate(runs: &[Run], pace: Pace) -> Result<f64> {
    let (mut samples, mut elapsed_s) = (0.0, 0.0);
    for run in runs {
        let (first, last) = (run.stamps[0], run.stamps[run.stamps.len() - 1]);
        samples += last.0 - first.0;
        elapsed_s += last.1 - first.1;
    }
    let rate = (samples / elapsed_s * 1e6).round() / 1e6;
    if (elapsed_s - samples / pace.rate).abs() <= pace.slack_s {
        Ok(pace.rate)
    } else if is_possible(rate, pace) {
        Ok(rate)
    } else {
        Err(Error::Input(format!(
            "the rate is set to {} Hz, but the stamps give {rate:.3} Hz",
            pace.rate
        )))
    }
}

/// Samples' numbers with their positions, between which a run is even. Its first stamp is at `origin`.
fn knots(run: &Run, origin: f64, rate: f64, pace: Pace) -> Vec<(f64, f64)> {
    let (first, first_s) = run.stamps[0];
    let mut knots = vec![(first, origin)];
    let strays = |&(sample, time_s): &(f64, f64)| {
        (time_s - first_s - (sample - first) / rate).abs() > pace.slack_s
    };
    if run.stamps.iter().any(strays) {
        let end = run.stamps[run.stamps.len() - 1].0;
        for &(sample, time_s) in &run.stamps {
            let (before, at) = knots[knots.len() - 1];
            let has_room = (sample - before).min(end - sample) >= KNOT_S * rate / 2.0;
            if (has_room && sample - before >= KNOT_S * rate) || (sample == end && sample > before)
            {
                let least = at + (sample - before) / MOST_RATE_FACTOR;
                knots.push((sample, least.max(origin + (time_s - first_s) * rate)));
            }
        }
    }
    knots
}

/// A sample's position. Before the first knot and after the last, samples are one row apart.
fn position(knots: &[(f64, f64)], sample: f64) -> f64 {
    let next = knots.partition_point(|knot| knot.0 <= sample);
    let from = knots[next.saturating_sub(1)];
    let to = knots.get(next).filter(|_| next > 0);
    from.1 + (sample - from.0) * to.map_or(1.0, |to| (to.1 - from.1) / (to.0 - from.0))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_blocks_give_the_rate_and_a_lost_one_is_a_gap() -> Result<()> {
        // Blocks of 40 samples come every 0.5 s, from a logger that is set to 100 Hz.
        let block = |number| Block {
            time_s: f64::from(number) / 2.0,
            stamped: 0,
            number,
            count: 40,
            bytes: 0..0,
        };
        let pace = Pace { rate: 100.0, slack_s: 0.02, jump_s: 0.2, drift: 0.01 };
        let line = timeline(&[0, 1, 3, 4].map(block), pace)?;
        assert_eq!(line.rate, 80.0);
        assert_eq!(line.places, [0.0..40.0, 40.0..80.0, 120.0..160.0, 160.0..200.0]);
        Ok(())
    }
}
