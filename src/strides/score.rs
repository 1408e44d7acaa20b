//! Learns the usual stride from a bounded sample, and scores every stride against it.

use super::pair::Stride;
use super::template::{Judge, PHASES, Shape, Template, shape_between};
use crate::signal::frames::Clock;
use crate::signal::shared;
use crate::signal::source::Source;
use crate::signal::stats;
use crate::walking::Waveform;
use crate::{Result, Stop};

/// Strides are read in batches of up to this many, which stay in the processor's cache.
const BATCH: usize = 64;
/// The template is the mean of this many batches, spread over the recording.
const SAMPLE_BATCHES: usize = 6;
/// Read on either side of a batch, so that smoothing does not bend its ends.
const MARGIN_S: f64 = 0.2;
/// Shapes have toe-off at this phase, so that a long stance does not spoil a stride's score.
const TOE_OFF_PHASE: usize = 20;

/// The template, given or learnt, and each stride's likeness to it. No strides have no template.
pub fn against_template(
    source: &Source,
    strides: &[Stride],
    waveform: &Waveform,
    given: Option<&Template>,
    stop: &Stop,
) -> Result<(Option<Template>, Vec<f64>)> {
    let batches: Vec<&[Stride]> =
        strides.chunk_by(|a, b| a.end == b.start).flat_map(|bout| bout.chunks(BATCH)).collect();
    let learn = || {
        let spread = batches
            .iter()
            .step_by(batches.len().div_ceil(SAMPLE_BATCHES).max(1))
            .collect::<Vec<_>>();
        let sample: Vec<Vec<Shape>> =
            shared::map(&spread, |batch| each_cycle(source, batch, waveform, <[Shape]>::to_vec))
                .into_iter()
                .flatten()
                .collect();
        let mut lengths: Vec<f64> =
            strides.iter().map(|stride| stride.end - stride.start).collect();
        Template::average(&sample, stats::median(&mut lengths) / source.rate)
    };
    let Some(template) = given.filter(|_| !strides.is_empty()).cloned().or_else(learn) else {
        return Ok((None, Vec::new()));
    };
    let judge = Judge::new(&template);
    let scores = shared::map(&batches, |batch| {
        stop.check()?;
        Ok(each_cycle(source, batch, waveform, |shapes| judge.compare(shapes).score))
    });
    Ok((Some(template), scores.into_iter().collect::<Result<Vec<Vec<f64>>>>()?.concat()))
}

/// What `work` makes of each of some successive strides, given as one shape per channel.
fn each_cycle<T>(
    source: &Source,
    batch: &[Stride],
    waveform: &Waveform,
    work: impl Fn(&[Shape]) -> T,
) -> Vec<T> {
    match waveform {
        Waveform::Kept(traces) => {
            let mut k = traces.partition_point(|trace| trace.end() < batch[0].end);
            let shape = |stride: &Stride| {
                k += traces[k..].iter().take_while(|trace| trace.end() < stride.end).count();
                let trace = &traces[k.min(traces.len() - 1)];
                work(&[shape_between(trace.values(), &knots(stride, |at| trace.index(at)))])
            };
            batch.iter().map(shape).collect()
        }
        Waveform::Read(read) => {
            let (first, last) = (batch[0].start as usize, batch[batch.len() - 1].end as usize);
            let (span, margin) = (source.span(first), source.samples(MARGIN_S));
            let rows =
                first.saturating_sub(margin).max(span.start)..span.end.min(last + margin + 1);
            let (channels, clock) = (read(&rows), Clock::new(source.rate));
            let shape = |stride: &Stride| {
                let knots = knots(stride, |at| clock.frame(at - rows.start as f64));
                work(
                    &channels
                        .iter()
                        .map(|frames| shape_between(frames, &knots))
                        .collect::<Vec<_>>(),
                )
            };
            batch.iter().map(shape).collect()
        }
    }
}

/// The phases of a stride's heel strikes and toe-off, each with the `frame` of its sample.
fn knots(
    &Stride { start, end, toe_off, .. }: &Stride,
    frame: impl Fn(f64) -> f64,
) -> [(usize, f64); 3] {
    let usual_lift = start + (end - start) * TOE_OFF_PHASE as f64 / PHASES as f64;
    let lift = if toe_off.is_finite() { toe_off } else { usual_lift };
    [(0, frame(start)), (TOE_OFF_PHASE, frame(lift)), (PHASES, frame(end))]
}
