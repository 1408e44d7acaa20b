//! A recording, read a stretch at a time so that memory does not grow with its length.
//!
//! Its gaps and glitches are found once, here, and every way of reading it bridges them.

use std::borrow::Cow;
use std::ops::Range;

use super::shared;

use super::frames::Clock;
use super::gaps::{self, Zeros};
use super::table::Table;
use super::vectors::Vector;
use super::wide::widest;
use super::{glitches, spans};
use crate::Result;

/// The time that one thread looks through at once, which at the usual rates stays in the processor's cache.
const PART_S: f64 = 120.0;
/// Liveliness is judged from samples that lie these shares of a stretch apart, in turn. No period divides both.
const PROBE_STEPS: [f64; 2] = [0.053, 0.086];

/// The channels of a recording, and the spans in which all of them are present.
pub struct Source<'a> {
    table: Table<'a>,
    /// The runs of rows with no gap or glitch at all.
    sound: Vec<Range<usize>>,
    /// The sampling rate in Hz.
    pub rate: f64,
    /// The stretches with no long gap.
    pub spans: Vec<Range<usize>>,
}

impl<'a> Source<'a> {
    /// Looks through a table for missing rows and glitches. Up to `max_gap_s` of them in a row are bridged.
    pub fn new(table: Table<'a>, rate: f64, max_gap_s: f64, zeros: Zeros) -> Result<Self> {
        let ((len, width), part) = (table.dim(), ((PART_S * rate) as usize).max(1));
        let look = |&first: &usize| {
            let rows = first..len.min(first.saturating_add(part));
            let values = table.rows(&rows);
            let present = gaps::present(&values, width, first, zeros)?;
            Ok((present, glitches::find(table, &rows, &values, rate)))
        };
        // Collected first, so that the error is the earliest whatever the threads do.
        let parts: Vec<Result<_>> = shared::map(&(0..len).step_by(part).collect::<Vec<_>>(), look);
        let (present, glitches): (Vec<_>, Vec<_>) = parts.into_iter().collect::<Result<_>>()?;
        let (present, mut glitches) = (spans::joined(present.concat(), 0), glitches.concat());
        if present.is_empty() && zeros == Zeros::Missing {
            // Nothing but zeros is a flat signal.
            return Self::new(table, rate, max_gap_s, Zeros::Present);
        }
        glitches.sort_by_key(|run| run.start);
        let sound =
            spans::overlaps(&present, &spans::uncovered(&(0..len), &spans::joined(glitches, 0)));
        let spans = spans::joined(sound.iter().cloned(), gaps::max_gap_samples(max_gap_s, rate));
        Ok(Self { table, sound, rate, spans })
    }

    /// A table whose spans are known, and which its owner reads.
    pub fn over(table: Table<'a>, rate: f64, spans: Vec<Range<usize>>) -> Self {
        Self { table, sound: spans.clone(), rate, spans }
    }

    /// The number of channels.
    pub fn width(&self) -> usize {
        self.table.dim().1
    }

    /// The whole number of samples nearest to a duration.
    pub fn samples(&self, seconds: f64) -> usize {
        (seconds * self.rate).round() as usize
    }

    /// The span that holds a row, which must lie in one.
    pub fn span(&self, row: usize) -> &Range<usize> {
        &self.spans[self.spans.partition_point(|span| span.end <= row)]
    }

    /// The runs of some rows that are gaps or glitches.
    pub fn holes(&self, rows: &Range<usize>) -> Vec<Range<usize>> {
        spans::uncovered(rows, &self.sound)
    }

    /// Whether some rows hold no hole.
    fn is_sound(&self, rows: &Range<usize>) -> bool {
        let run = self.sound.get(self.sound.partition_point(|run| run.end < rows.end));
        run.is_some_and(|run| run.start <= rows.start)
    }

    /// Every so many of some rows, less those in a hole.
    fn sound_rows(&self, rows: Range<usize>, spacing: usize) -> impl Iterator<Item = usize> {
        let all = self.is_sound(&rows);
        rows.step_by(spacing).filter(move |&row| all || self.is_sound(&(row..row + 1)))
    }

    /// The first three channels in every so many sound rows, with zero for those that there are not.
    pub fn probes(&self, rows: Range<usize>, spacing: usize) -> impl Iterator<Item = Vector> {
        let (table, width) = (self.table, self.width());
        let whole = table.as_vectors();
        let at = move |row: usize, k: usize| if k < width { table.at(row, k) } else { 0.0 };
        self.sound_rows(rows, spacing).map(move |row| match whole {
            Some(vectors) => vectors[row],
            None => Vector::new(at(row, 0), at(row, 1), at(row, 2)),
        })
    }

    /// The mean square change between a dozen or so of some rows: a ranking that costs next to nothing.
    pub fn liveliness(&self, rows: &Range<usize>) -> f64 {
        let steps = PROBE_STEPS.map(|share| (share * rows.len() as f64).ceil() as usize);
        let is_sound = |row: usize| self.is_sound(&(row..row + 1));
        let (mut at, mut count, mut sum) = (rows.start, 0, 0.0);
        while at + steps[count % 2] < rows.end {
            let next = at + steps[count % 2];
            if is_sound(at) && is_sound(next) {
                let change = |k: usize| self.table.at(next, k) - self.table.at(at, k);
                sum += (0..self.width()).map(|k| change(k).powi(2)).sum::<f64>();
            }
            (at, count) = (next, count + 1);
        }
        sum / count as f64
    }

    /// Whether no channel ever changes within a span.
    pub fn is_flat(&self) -> bool {
        self.spans.iter().all(|span| {
            let mut rows = self.sound_rows(span.clone(), 1);
            let same = |a, b| (0..self.width()).all(|k| self.table.at(a, k) == self.table.at(b, k));
            rows.next().is_none_or(|first| rows.all(|row| same(first, row)))
        })
    }

    /// The values of some rows, row after row. A straight line bridges each hole, and one at an end is held.
    fn values(&self, rows: &Range<usize>) -> Cow<'a, [f64]> {
        let (mut values, width) = (self.table.rows(rows), self.width());
        for hole in self.holes(rows) {
            let (first, end, values) =
                (hole.start - rows.start, hole.end - rows.start, values.to_mut());
            for k in 0..width {
                let [before, after] = [first.checked_sub(1), Some(end)]
                    .map(|row| values.get(row? * width + k).copied());
                let (from, to) = (before.or(after).unwrap_or(0.0), after.or(before).unwrap_or(0.0));
                let slope = (to - from) / (hole.len() + 1) as f64;
                for (step, row) in (1_u32..).zip(first..end) {
                    values[row * width + k] = slope * f64::from(step) + from;
                }
            }
        }
        values
    }

    /// Every channel over `rows`.
    pub fn channels(&self, rows: &Range<usize>) -> Vec<Vec<f64>> {
        let (values, width) = (self.values(rows), self.width());
        (0..width).map(|k| values.chunks_exact(width).map(|row| row[k]).collect()).collect()
    }

    /// The rows of a source with three channels.
    pub fn vectors(&self, rows: &Range<usize>) -> Cow<'a, [Vector]> {
        match self.values(rows) {
            Cow::Borrowed(values) => bytemuck::cast_slice(values).into(),
            Cow::Owned(values) => bytemuck::cast_slice(&values).to_vec().into(),
        }
    }

    /// The frames of the first three channels over `rows`, with zeros for those that there are not.
    pub fn vector_frames(&self, rows: &Range<usize>, clock: Clock) -> Vec<Vec<f64>> {
        if self.width() == 3 && clock.samples_per_frame() > 0 {
            return row_means(bytemuck::cast_slice(&self.values(rows)), clock.samples_per_frame());
        }
        let mut frames: Vec<_> =
            self.channels(rows).iter().map(|each| clock.frames(each)).collect();
        frames.resize(3, vec![0.0; frames[0].len()]);
        frames
    }

    /// The weighted sum of one channel or three over `rows`, less `offset`.
    pub fn mix(&self, rows: &Range<usize>, weights: Vector, offset: f64) -> Vec<f64> {
        let values = self.values(rows);
        widest(
            #[inline(always)]
            || {
                let mut sum = Vec::with_capacity(rows.len());
                if self.width() == 3 {
                    let vectors: &[Vector] = bytemuck::cast_slice(&values);
                    sum.extend(vectors.iter().map(|&vector| weights.dot(vector) - offset));
                } else {
                    sum.extend(values.iter().map(|value| weights.x * value - offset));
                }
                sum
            },
        )
    }
}

/// The means of every `step` rows, one list per column.
fn row_means(rows: &[Vector], step: usize) -> Vec<Vec<f64>> {
    #[inline(always)]
    fn fill(rows: &[Vector], step: usize, [xs, ys, zs]: [&mut Vec<f64>; 3]) {
        let gain = (step as f64).recip();
        for (((x, y), z), rows) in xs.iter_mut().zip(ys).zip(zs).zip(rows.chunks_exact(step)) {
            (*x, *y, *z) = (rows[1..].iter().fold(rows[0], |sum, &row| sum + row) * gain).into();
        }
    }
    let [mut xs, mut ys, mut zs] = [0; 3].map(|_| vec![0.0; rows.len() / step]);
    let means = [&mut xs, &mut ys, &mut zs];
    // The usual steps are unrolled, as this loop sees every sample.
    match step {
        2 => fill(rows, 2, means),
        4 => fill(rows, 4, means),
        _ => fill(rows, step, means),
    }
    vec![xs, ys, zs]
}

#[cfg(test)]
mod tests {
    use ndarray::array;

    use super::*;

    #[test]
    fn a_gap_is_bridged_and_one_at_an_end_holds_the_nearest_value() {
        let table = array![[f64::NAN], [1.0], [f64::NAN], [3.0], [f64::NAN]];
        let source = Source::new(Table::Double(table.view()), 10.0, 0.1, Zeros::Present).unwrap();
        assert_eq!(source.channels(&(0..5)), [[1.0, 1.0, 2.0, 3.0, 3.0]]);
        assert_eq!(source.probes(0..5, 3).collect::<Vec<_>>(), [Vector::X * 3.0]);
    }
}
