//! Which threshold is taken: the paper's, unless its peaks do not keep the signal's own time.

use super::{Channel, Options, Trial};
use crate::{Result, Stop};

/// The paper's choice is no stride if its mean differs from the signal's period by more than this factor.
const SAME_CYCLE: f64 = 1.25;
/// The paper's choice stands unless another finds this many times as much of the signal in time.
const CLEAR_GAIN: f64 = 1.1;
/// Half periods win over whole ones only if they cover this many times as much of the signal, as
/// a foot has two troughs in a stride too.
const STEP_HANDICAP: f64 = 1.25;

/// A trial, and what the repair starts from.
#[derive(Debug, Clone)]
pub struct Choice<'a> {
    pub channel: &'a Channel<'a>,
    pub trial: Trial,
    /// Its peaks in each span.
    pub peaks: Vec<Vec<usize>>,
    /// The length of a cycle in samples.
    pub mean: f64,
    /// Its merit: the samples between successive peaks that are one cycle apart.
    covered: f64,
}

/// The trial to cut at, if any gives three peaks at an allowed distance.
///
/// Least variance rewards whatever makes cycles short or few, such as the ringing after each step
/// on the waist, and one turn can take its mean away from every stride.
pub fn choose<'a>(
    channels: &'a [Channel],
    options: &Options,
    stop: &Stop,
) -> Result<Option<Choice<'a>>> {
    let papers = least_variance(channels, options, stop)?;
    if options.threshold.is_some() {
        return Ok(papers);
    }
    let to_beat = match &papers {
        Some(choice) if choice.channel.period().is_none_or(|p| is_near(choice.mean, p)) => {
            CLEAR_GAIN * choice.covered
        }
        _ => 0.0,
    };
    let mut best = papers.map(|choice| Choice { covered: to_beat, ..choice });
    for channel in channels {
        let samples: usize = channel.survey.spans.iter().map(|span| span.values.len()).sum();
        if to_beat < samples as f64 {
            best = most_in_time(channel, best, options, stop)?;
        }
    }
    Ok(best)
}

fn is_near(mean: f64, period: f64) -> bool {
    (period / SAME_CYCLE..=period * SAME_CYCLE).contains(&mean)
}

/// Equations 4 and 5. The first of equals wins.
fn least_variance<'a>(
    channels: &'a [Channel],
    options: &Options,
    stop: &Stop,
) -> Result<Option<Choice<'a>>> {
    let all = channels.iter().flat_map(|channel| channel.trials.iter().map(move |t| (*t, channel)));
    let eligible = all.filter(|(trial, _)| trial.eligible);
    let Some((trial, channel)) = eligible.min_by(|a, b| a.0.variance.total_cmp(&b.0.variance))
    else {
        return Ok(None);
    };
    let peaks = channel.turns.peaks(trial.threshold, trial.kind, stop)?;
    let covered = in_time(&peaks, trial.mean, options.tolerance);
    Ok(Some(Choice { channel, trial, peaks, mean: trial.mean, covered }))
}

/// The trial that covers most of a channel with peaks one period apart, or else `best` if none
/// covers more. Half a period will do too, as the trunk peaks at every step.
fn most_in_time<'a>(
    channel: &'a Channel,
    mut best: Option<Choice<'a>>,
    options: &Options,
    stop: &Stop,
) -> Result<Option<Choice<'a>>> {
    let Some(period) = channel.period() else { return Ok(best) };
    let mut last: Option<&Trial> = None;
    for trial in channel.trials.iter().filter(|trial| trial.cycles >= 2) {
        // A higher threshold only takes peaks away, so these are the peaks of the trial before.
        if last.replace(trial).is_some_and(|last| last.has_peaks_of(trial)) {
            continue;
        }
        let peaks = channel.turns.peaks(trial.threshold, trial.kind, stop)?;
        for (mean, handicap) in [(period, 1.0), (period / 2.0, STEP_HANDICAP)] {
            let covered = in_time(&peaks, mean, options.tolerance) / handicap;
            if options.scope.allows(mean, channel.survey.rate)
                && covered > best.as_ref().map_or(0.0, |best| best.covered)
            {
                best = Some(Choice { channel, trial: *trial, peaks: peaks.clone(), mean, covered });
            }
        }
    }
    Ok(best)
}

/// The sum of the distances between successive peaks that are within `tolerance` of `length`.
fn in_time(peaks: &[Vec<usize>], length: f64, tolerance: f64) -> f64 {
    let distances =
        peaks.iter().flat_map(|span| span.windows(2)).map(|pair| (pair[1] - pair[0]) as f64);
    distances.filter(|distance| (distance - length).abs() < tolerance * length).sum()
}
