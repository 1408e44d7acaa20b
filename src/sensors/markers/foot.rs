//! The markers of one foot as they were recorded, and where they are present.

use std::ops::Range;

use ndarray::{ArrayView2, s};

use super::mend;
use crate::limits::{MAX_STRIDE_S, resolving};
use crate::signal::frames::Clock;
use crate::signal::gaps::{self, Zeros};
use crate::signal::source::Source;
use crate::signal::table::Table;
use crate::signal::vectors::{self, Vector};
use crate::signal::{curve, spans};
use crate::walking::Waveform;
use crate::{Error, Result};

/// Strides are scored on a path that is smoothed this much, which keeps its shape and drops its jitter.
const WAVEFORM_SIGMA_S: f64 = 0.03;
/// A foot that stands on the border of the cameras' view shows its heel without its toe for up to this long.
const BORDER_OF_VIEW_S: f64 = 1.0;

/// The paths of a foot's markers, each with three columns, or two in a picture.
pub struct Foot<'a> {
    /// The spans in which the foot is in view, which takes its heel. A gap in the pelvis costs nothing.
    pub source: Source<'a>,
    /// The parts of those spans in which every marker of the foot is present.
    pub(super) complete: Vec<Range<usize>>,
    /// The other parts, in which the toe is lost.
    pub(super) toe_gaps: Vec<Range<usize>>,
    /// The same foot without its toe, if that has gaps.
    pub(super) heel_alone: Option<Box<Self>>,
    /// The markers with spans that reach over gaps, so that a fragment is judged with the strides around it.
    pub(super) across_gaps: Source<'a>,
    /// The heel, and then the toe if there is one.
    pub(super) markers: Vec<ArrayView2<'a, f64>>,
    pub(super) pelvis: Option<ArrayView2<'a, f64>>,
    /// Whether a toe was given that is never present.
    pub(super) toe_is_lost: bool,
}

impl<'a> Foot<'a> {
    /// Joins markers that were recorded together. A toe that only repeats the heel is passed over.
    pub fn new(
        heel: ArrayView2<'a, f64>,
        toe: Option<ArrayView2<'a, f64>>,
        pelvis: Option<ArrayView2<'a, f64>>,
        rate: f64,
        max_gap_s: f64,
    ) -> Result<Self> {
        let alike = [toe, pelvis].iter().flatten().all(|other| other.dim() == heel.dim());
        if !alike || !matches!(heel.ncols(), 2 | 3) {
            return Err(Error::Input("the markers must all be (n, 3), or all (n, 2)".into()));
        }
        let same = |a: &f64, b: &f64| a.to_bits() == b.to_bits();
        let toe = toe.filter(|toe| !toe.iter().zip(heel).all(|(a, b)| same(a, b)));
        let toe_is_lost =
            toe.is_some_and(|toe| (0..toe.nrows()).all(|row| point(toe, row).is_none()));
        let markers: Vec<_> = [heel].into_iter().chain(toe.filter(|_| !toe_is_lost)).collect();

        let present: Vec<_> = markers
            .iter()
            .map(|&marker| gaps::present_rows(marker, Zeros::Missing))
            .collect::<Result<_>>()?;
        let (rate, over) =
            (resolving(rate)?, |spans| Source::over(Table::Double(heel), rate, spans));
        let max_gap = gaps::max_gap_samples(max_gap_s, rate);
        let across_gaps =
            over(common_spans(&present, max_gap.max(gaps::max_gap_samples(MAX_STRIDE_S, rate))));
        let complete = common_spans(&present, max_gap);
        let border = across_gaps.samples(BORDER_OF_VIEW_S).max(max_gap);
        let trim = |span| without_borders(span, &complete, heel.nrows(), [max_gap, border]);
        let source =
            over(common_spans(&present[..1], max_gap).into_iter().filter_map(trim).collect());
        let toe_gaps: Vec<_> =
            source.spans.iter().flat_map(|span| spans::uncovered(span, &complete)).collect();
        let heel_alone = if toe_gaps.is_empty() {
            None
        } else {
            Some(Box::new(Self::new(heel, None, pelvis, rate, max_gap_s)?))
        };
        Ok(Self {
            source,
            complete,
            toe_gaps,
            heel_alone,
            across_gaps,
            markers,
            pelvis,
            toe_is_lost,
        })
    }

    /// The first and the last sample at which the foot is in view, if it ever is.
    pub fn in_view(&self) -> Option<[usize; 2]> {
        let spans = &self.source.spans;
        Some([spans.first()?.start, spans.last()?.end - 1])
    }

    /// The number of samples.
    pub fn rows(&self) -> usize {
        self.markers[0].nrows()
    }

    /// Whether a position in samples lies within a span.
    pub fn is_present(&self, at: f64) -> bool {
        let spans = &self.source.spans;
        let span = spans.get(spans.partition_point(|span| ((span.end - 1) as f64) < at));
        span.is_some_and(|span| span.start as f64 <= at)
    }

    /// Where the heel is at a position in samples, unless it is lost there.
    pub fn heel_at(&self, at: f64) -> Option<Vector> {
        self.between_rows(self.markers[0], at)
    }

    /// Where the toe is.
    pub fn toe_at(&self, at: f64) -> Option<Vector> {
        self.between_rows(*self.markers.get(1)?, at)
    }

    /// Where the pelvis is.
    pub fn pelvis_at(&self, at: f64) -> Option<Vector> {
        self.between_rows(self.pelvis?, at)
    }

    /// The source as one span, for events that do not rest on the markers.
    pub fn without_gaps(&self) -> Source<'a> {
        Source::over(
            Table::Double(self.markers[0]),
            self.source.rate,
            std::iter::once(0..self.rows()).collect(),
        )
    }

    /// What strides are scored on: the heel's speed.
    pub fn waveform(&self) -> Waveform<'_> {
        Waveform::Read(Box::new(|rows| vec![self.heel_speed(rows)]))
    }

    /// The straight line between a marker's nearest samples, over no more than a short gap.
    fn between_rows(&self, marker: ArrayView2<f64>, at: f64) -> Option<Vector> {
        if !(0.0..=(self.rows() - 1) as f64).contains(&at) {
            return None;
        }
        let reach = gaps::max_gap_samples(gaps::MAX_GAP_S, self.source.rate) + 1;
        let seen = |row: usize| Some((row as f64, point(marker, row)?));
        let (from, a) = (0..=at as usize).rev().take(reach).find_map(seen)?;
        let (to, b) = (at.ceil() as usize..self.rows()).take(reach).find_map(seen)?;
        Some(if to > from { a + (b - a) * ((at - from) / (to - from)) } else { a })
    }

    /// Whether the markers are points in a picture.
    pub fn is_flat(&self) -> bool {
        self.markers[0].ncols() == 2
    }

    /// The heel's speed over some rows of one span, as frames to score strides on.
    fn heel_speed(&self, rows: &Range<usize>) -> Vec<f64> {
        let mut path = path(self.markers[0], rows, 1);
        mend::bridge(&mut path);
        let clock = Clock::new(self.source.rate);
        let smoother = clock.smoother(WAVEFORM_SIGMA_S);
        let [x, y, z] = [0, 1, 2].map(|axis| {
            let samples: Vec<f64> = path.iter().map(|point| point[axis]).collect();
            smoother.all(&curve::slope(&clock.frames(&samples)))
        });
        (0..x.len()).map(|i| Vector::new(x[i], y[i], z[i]).length()).collect()
    }
}

/// A marker's position, unless it is missing. Many systems write a lost marker as the origin.
#[inline]
pub fn point(marker: ArrayView2<f64>, row: usize) -> Option<Vector> {
    let depth = if marker.ncols() > 2 { marker[[row, 2]] } else { 0.0 };
    Some(Vector::new(marker[[row, 0]], marker[[row, 1]], depth)).filter(|&point| is_seen(point))
}

/// The mean position in each run of `step` rows, and NaN where there is none.
pub fn path(marker: ArrayView2<f64>, rows: &Range<usize>, step: usize) -> Vec<Vector> {
    let marker = marker.slice(s![rows.clone(), ..]);
    let or_missing = |point: Vector| if is_seen(point) { point } else { Vector::NAN };
    let points: Vec<Vector> = match whole_rows(marker) {
        Some(points) => points.iter().copied().map(or_missing).collect(),
        None => (0..rows.len()).map(|row| point(marker, row).unwrap_or(Vector::NAN)).collect(),
    };
    let mean =
        |run: &[Vector]| vectors::mean(run.iter().copied().filter(|point| !point[0].is_nan()));
    if step == 1 { points } else { points.chunks_exact(step).map(mean).collect() }
}

#[inline]
fn is_seen(point: Vector) -> bool {
    let size = point.abs().element_sum();
    size > 0.0 && size < f64::INFINITY
}

/// The rows as vectors, if they lie in memory as such. Reading them so is several times faster.
fn whole_rows(marker: ArrayView2<'_, f64>) -> Option<&[Vector]> {
    marker.to_slice().filter(|_| marker.ncols() == 3).map(bytemuck::cast_slice)
}

/// The spans that begin and end with every marker present, and in which none is lost for over `max_gap` rows.
fn common_spans(present: &[Vec<Range<usize>>], max_gap: usize) -> Vec<Range<usize>> {
    let in_all = |max_gap: usize| {
        let each = present.iter().map(|runs| spans::joined(runs.iter().cloned(), max_gap));
        each.reduce(|a, b| spans::overlaps(&a, &b)).unwrap_or_default()
    };
    let together = in_all(0);
    let trimmed = |span: &Range<usize>| {
        let runs = spans::touching(&together, span);
        Some(runs.first()?.start..runs.last()?.end)
    };
    in_all(max_gap).iter().filter_map(trimmed).collect()
}

/// A span of the heel, less a short end in which the toe is missing. That is up to `at_edge` rows at an edge
/// of the recording's `rows`, and up to `at_border` rows where the heel leaves the view as well.
fn without_borders(
    span: Range<usize>,
    complete: &[Range<usize>],
    rows: usize,
    [at_edge, at_border]: [usize; 2],
) -> Option<Range<usize>> {
    let [before, after] = [span.start == 0, span.end == rows]
        .map(|is_edge| if is_edge { at_edge } else { at_border });
    let parts = spans::touching(complete, &span);
    let Some((first, last)) = parts.first().zip(parts.last()) else {
        return Some(span).filter(|span| span.len() > before.max(after));
    };
    let start = if first.start - span.start <= before { first.start } else { span.start };
    let end = if span.end - last.end <= after { last.end } else { span.end };
    Some(start..end)
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn the_origin_is_a_gap_but_a_single_zero_is_not() {
        let marker = array![
            [0.0, 0.0],
            [0.0, 1.0],
            [0.0, 0.0],
            [2.0, 1.0],
            [f64::NAN, 1.0],
            [0.0, 0.0],
            [3.0, 1.0]
        ];
        assert_eq!(
            common_spans(&[gaps::present_rows(marker.view(), Zeros::Missing).unwrap()], 1),
            [1..4, 6..7]
        );
    }

    #[test]
    fn a_heel_without_its_toe_counts_except_on_the_border_of_the_view() {
        let complete = [10..30, 40..90];
        assert_eq!(without_borders(0..100, &complete, 200, [5, 20]), Some(0..90));
        assert_eq!(without_borders(120..130, &complete, 200, [5, 20]), None);
    }
}
