//! Works through a recording in overlapping tiles, in parallel.
//!
//! The tiles depend on the recording alone, so no result depends on the thread count.

use std::ops::Range;

use crate::signal::shared;
use crate::signal::source::Source;
use crate::{Result, Stop};

/// Short enough to stay in the processor's cache at the usual rates.
const TILE_S: f64 = 180.0;
/// Room on both sides for the slowest stride and the local statistics around it.
const MARGIN_S: f64 = 10.0;

/// A stretch of a recording with no long gap.
#[derive(Debug, Clone)]
pub struct Tile {
    /// The rows to read.
    pub rows: Range<usize>,
    /// The rows among them that no other tile answers for.
    pub own: Range<usize>,
}

/// What `work` gives for each tile, in order. Spans shorter than `min_span_s` are passed over.
pub fn map<T: Send>(
    source: &Source,
    min_span_s: f64,
    work: impl Fn(&Tile) -> T + Sync,
    stop: &Stop,
) -> Result<Vec<T>> {
    let (length, margin) = (source.samples(TILE_S), source.samples(MARGIN_S));
    let cut = |span: Range<usize>| {
        span.clone().step_by(length).map(move |at| Tile {
            rows: at.saturating_sub(margin).max(span.start)..span.end.min(at + length + margin),
            own: at..span.end.min(at + length),
        })
    };
    let spans = source.spans.iter().filter(|span| span.len() >= source.samples(min_span_s));
    let tiles: Vec<Tile> = spans.cloned().flat_map(cut).collect();
    shared::map(&tiles, |tile| stop.check().map(|()| work(tile))).into_iter().collect()
}
