//! Finds a bounded sample of regular walking, however long the recording and however rare the walking.

use std::ops::Range;

use crate::doubt::Cause;
use crate::rhythm::{MIN_SPAN_S, Rhythm, RhythmTest};
use crate::signal::shared;
use crate::signal::source::Source;
use crate::signal::stats;
use crate::walking::too_little;
use crate::{Result, Stop};

/// How many regular windows, the liveliest first, settle how lively walking is.
const SCOUTS: usize = 4;
/// So many windows hold enough strides to learn from.
const SAMPLE_WINDOWS: usize = 10;
/// A window with less than this share of the activity of walking is not looked at.
const MIN_ACTIVITY: f64 = 0.04;
/// Noise that passes the test for rhythm seldom passes it by this many standard deviations.
const CLEAR_MARGIN: f64 = 0.5;

/// A window that repeats.
#[derive(Debug, Clone)]
pub struct Window {
    /// Its samples.
    pub rows: Range<usize>,
    /// How it repeats.
    pub rhythm: Rhythm,
}

/// The regular windows that everything is learnt from. Never empty.
pub struct Sample {
    /// The windows.
    pub windows: Vec<Window>,
    /// Their median period in seconds.
    pub period_s: f64,
    /// Whether even the best of them is so little above chance that it might be noise.
    pub doubtful: bool,
}

impl Sample {
    /// The median over the windows of some measure.
    pub fn median(&self, measure: impl Fn(&Window) -> f64) -> f64 {
        stats::median(&mut self.windows.iter().map(measure).collect::<Vec<_>>())
    }
}

/// Finds the sample in the channels that `read` derives from rows of `source`, or says why there is none.
pub fn find(
    source: &Source,
    min_period_s: f64,
    read: impl Fn(&Range<usize>) -> Vec<Vec<f64>> + Sync,
    stop: &Stop,
) -> Result<std::result::Result<Sample, Cause>> {
    let test = RhythmTest::new(&source.spans, source.rate);
    let windows = &test.windows;
    let activity: Vec<f64> = shared::map(windows, |rows| source.liveliness(rows));
    let mut liveliest: Vec<usize> = (0..windows.len()).filter(|&i| activity[i] > 0.0).collect();
    liveliest.sort_by(|&a, &b| activity[b].total_cmp(&activity[a]));

    let regular = |batch: &[usize]| -> Result<Vec<(usize, Rhythm)>> {
        let tried = shared::map(batch, |&i| {
            stop.check()?;
            let rhythm = test.rhythm(&read(&windows[i]));
            let rhythm = rhythm.filter(|r| r.period_s >= min_period_s && test.passes(r));
            Ok(rhythm.map(|rhythm| (i, rhythm)))
        });
        tried.into_iter().filter_map(Result::transpose).collect()
    };

    let (mut scouts, mut floor, mut done) = (Vec::new(), 0.0, 0);
    while scouts.len() < SCOUTS && liveliest.get(done).is_some_and(|&i| activity[i] >= floor) {
        let batch = &liveliest[done..(2 * done + SCOUTS).min(liveliest.len())];
        scouts.extend(regular(batch)?);
        done += batch.len();
        floor = scouts.first().map_or(0.0, |&(i, _)| MIN_ACTIVITY * activity[i]);
    }
    scouts.retain(|&(i, _)| activity[i] >= floor);
    scouts.truncate(SCOUTS);
    if scouts.is_empty() {
        let moving = if liveliest.is_empty() { Cause::Flat } else { Cause::NoRhythm };
        return Ok(Err(too_little(&source.spans, source.samples(MIN_SPAN_S)).unwrap_or(moving)));
    }

    // The liveliest walking is not the usual walking, so the sample is spread over all of it.
    let lively: Vec<usize> = (0..windows.len())
        .filter(|&i| activity[i] >= floor && scouts.iter().all(|scout| scout.0 != i))
        .collect();
    let count = lively.len().min(SAMPLE_WINDOWS);
    let spread: Vec<_> =
        (0..count).map(|k| lively[(2 * k + 1) * lively.len() / (2 * count)]).collect();
    let mut found = regular(&spread)?;
    found.extend(scouts);
    found.truncate(SAMPLE_WINDOWS);

    let mut periods: Vec<f64> = found.iter().map(|(_, rhythm)| rhythm.period_s).collect();
    periods.sort_by(f64::total_cmp);
    let doubtful = found.iter().all(|(_, rhythm)| rhythm.significance < test.bar + CLEAR_MARGIN);
    let windows = found.into_iter().map(|(i, rhythm)| Window { rows: windows[i].clone(), rhythm });
    Ok(Ok(Sample {
        windows: windows.collect(),
        period_s: periods[(periods.len() - 1) / 2],
        doubtful,
    }))
}
