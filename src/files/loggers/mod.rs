//! Wearable loggers' files: each format finds its blocks, and their samples are put on one even grid.

pub mod actigraph;
pub mod axivity;
pub mod geneactiv;

use std::borrow::Cow;
use std::fs::File;
use std::io::{Read, Seek, SeekFrom};
use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use super::clock::{Block, Pace, Timeline, timeline};
use super::memory;
use crate::Stop;
use crate::error::{Error, Result};

/// This many rows are worth a thread's task, and their samples stay in its cache.
const ROWS_AT_ONCE: usize = 1 << 12;

/// A file's bytes.
pub enum Content<'a> {
    /// All of them.
    Loaded(&'a [u8]),
    /// An open file and its size. It is read a piece at a time, so that it takes no memory.
    OnDisk(Mutex<File>, usize),
}

impl Content<'_> {
    fn size(&self) -> usize {
        match self {
            Self::Loaded(bytes) => bytes.len(),
            Self::OnDisk(_, size) => *size,
        }
    }

    fn piece(&self, range: Range<usize>) -> Result<Cow<'_, [u8]>> {
        match self {
            Self::Loaded(bytes) => Ok(Cow::Borrowed(&bytes[range])),
            Self::OnDisk(file, _) => {
                let mut piece = vec![0; range.len()];
                let mut file = file.lock().unwrap_or_else(PoisonError::into_inner);
                (file.seek(SeekFrom::Start(range.start as u64)))
                    .and_then(|_| file.read_exact(&mut piece))
                    .map_err(|error| Error::Input(error.to_string()))?;
                Ok(Cow::Owned(piece))
            }
        }
    }
}

/// How many rows a clock may claim.
#[derive(Debug, Clone, Copy)]
pub struct Limits {
    /// So many for each sample that the blocks stand for.
    pub per_sample: usize,
    /// But no more than this.
    pub rows: usize,
    /// This many values, in all columns together, are always allowed.
    pub spare_values: usize,
}

/// What a format found in a file.
struct Index {
    blocks: Vec<Block>,
    pace: Pace,
    /// Where each part begins that could not be read.
    unread: Vec<usize>,
}

/// A logger's recording.
#[derive(Debug)]
pub struct Log {
    /// Row by row: the acceleration in g, and then any angular velocity in deg/s.
    pub values: Vec<f32>,
    /// Three or six.
    pub columns: usize,
    /// How many blocks were read.
    pub blocks: usize,
    /// The rate in Hz.
    pub rate: f64,
    /// The first row's time, in seconds from 1970 on the logger's own clock.
    pub start_s: f64,
    /// The first row and the length of each gap.
    pub gaps: Vec<(usize, usize)>,
    /// The first row of each block whose stamp was not believed.
    pub wrong_stamps: Vec<usize>,
    /// The rows at which the clock falls back for good, and by how many seconds.
    pub set_back: Vec<(usize, f64)>,
    /// The first byte of each part that could not be read.
    pub unread: Vec<usize>,
}

/// Puts the samples on their grid. `decode` appends the samples in a block's bytes, at least one.
fn assemble<const N: usize>(
    content: &Content<'_>,
    index: Index,
    decode: impl Fn(&Block, &[u8], &mut Vec<[f32; N]>) + Sync,
    limits: Limits,
    stop: &Stop,
) -> Result<Log> {
    let Index { mut blocks, pace, unread } = index;
    blocks.dedup_by(|a, b| (a.number, a.time_s, a.stamped) == (b.number, b.time_s, b.stamped));
    if blocks.is_empty() {
        let why = if unread.is_empty() { "" } else { " that can be read" };
        return Err(Error::Input(format!("there are no samples{why}")));
    }
    let Timeline { rate, start_s, places, wrong_stamps, set_back } = timeline(&blocks, pace)?;
    let size = rows(&places[places.len() - 1]).end;
    let gaps: Vec<_> = (places.windows(2).map(|pair| rows(&pair[0]).end..rows(&pair[1]).start))
        .filter(|gap| !gap.is_empty())
        .map(|gap| (gap.start, gap.len()))
        .collect();
    let held: usize = blocks.iter().map(|block| block.count).sum();
    if size > limits.rows.min(held.saturating_mul(limits.per_sample)).max(limits.spare_values / N) {
        let longest = gaps.iter().max_by_key(|gap| gap.1);
        let jump = longest.map_or(String::new(), |&(row, length)| {
            format!("; it jumps by {:.0} s after {:.0} s", length as f64 / rate, row as f64 / rate)
        });
        return Err(Error::Input(format!(
            "the clock claims {size} samples, too many for a file of its size{jump}"
        )));
    }

    let mut values = memory::from_fn(size, |_| [f32::NAN; N]);
    values.par_chunks_mut(ROWS_AT_ONCE).enumerate().try_for_each(|(task, out)| {
        stop.check()?;
        let wanted = task * ROWS_AT_ONCE..task * ROWS_AT_ONCE + out.len();
        let first = places.partition_point(|place| rows(place).end <= wanted.start);
        // The block after the last gives the sample that its last rows lead up to.
        let end =
            blocks.len().min(places.partition_point(|place| rows(place).start < wanted.end) + 1);
        let offset = blocks[first].bytes.start;
        let bytes = content.piece(offset..blocks[end - 1].bytes.end)?;
        let decode = |block: &Block, samples: &mut Vec<[f32; N]>| {
            decode(block, &bytes[block.bytes.start - offset..block.bytes.end - offset], samples);
        };
        fill(out, wanted, &blocks[first..end], &places[first..end], decode);
        Result::Ok(())
    })?;
    let row_of = |block: usize| rows(&places[block]).start;
    let wrong_stamps = wrong_stamps.into_iter().map(row_of).collect();
    let set_back = set_back.into_iter().map(|(block, by_s)| (row_of(block), by_s)).collect();
    let (values, columns, blocks) = (values.into_flattened(), N, blocks.len());
    Ok(Log { values, columns, blocks, rate, start_s, gaps, wrong_stamps, set_back, unread })
}

/// Writes the `wanted` rows. A block that gives fewer samples than it stands for holds its first.
fn fill<const N: usize>(
    out: &mut [[f32; N]],
    wanted: Range<usize>,
    blocks: &[Block],
    places: &[Range<f64>],
    decode: impl Fn(&Block, &mut Vec<[f32; N]>),
) {
    let (mut samples, mut starts) = (Vec::with_capacity(2 * out.len()), vec![0]);
    for block in blocks {
        decode(block, &mut samples);
        starts.push(samples.len());
    }
    for (i, (block, place)) in blocks.iter().zip(places).enumerate() {
        let joins = places.get(i + 1).is_some_and(|next| next.start == place.end);
        let own = &samples[starts[i]..starts[i + 1] + usize::from(joins)];
        let is_held = starts[i + 1] - starts[i] < block.count;
        let step = if is_held { 0.0 } else { block.count as f64 / (place.end - place.start) };
        for row in rows(place).start.max(wanted.start)..rows(place).end.min(wanted.end) {
            out[row - wanted.start] = interpolated(own, (row as i64 as f64 - place.start) * step);
        }
    }
}

fn rows(place: &Range<f64>) -> Range<usize> {
    place.start.ceil() as usize..place.end.ceil() as usize
}

/// The values at a position among the `samples`, or the last of them.
#[inline]
fn interpolated<const N: usize>(samples: &[[f32; N]], at: f64) -> [f32; N] {
    let whole = at as u32;
    let share = (at - f64::from(whole)) as f32;
    let [from, to] = [0, 1].map(|next| &samples[(whole as usize + next).min(samples.len() - 1)]);
    std::array::from_fn(|i| from[i] + share * (to[i] - from[i]))
}

/// The seconds from 1970 to a year, month, day, hour, minute and second; NaN if they are no date.
fn seconds_of([year, month, day, hour, minute, second]: [u32; 6]) -> f64 {
    const DAYS_BEFORE: [u32; 12] = [0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334];
    // In these years every fourth is a leap year.
    let is_date =
        (1970..2100).contains(&year) && (1..=12).contains(&month) && (1..=31).contains(&day);
    if !is_date || hour > 23 || minute > 59 || second > 59 {
        return f64::NAN;
    }
    let leap_days = (year - 1969 + u32::from(month > 2)) / 4;
    let days = 365 * (year - 1970) + leap_days + DAYS_BEFORE[month as usize - 1] + day - 1;
    f64::from(days) * 86_400.0 + f64::from(3600 * hour + 60 * minute + second)
}

#[inline]
fn u16_at(bytes: &[u8], at: usize) -> u16 {
    u16::from_le_bytes([bytes[at], bytes[at + 1]])
}

#[inline]
fn i16_at(bytes: &[u8], at: usize) -> f32 {
    f32::from(u16_at(bytes, at) as i16)
}

#[inline]
fn u32_at(bytes: &[u8], at: usize) -> u32 {
    u32::from_le_bytes([bytes[at], bytes[at + 1], bytes[at + 2], bytes[at + 3]])
}

/// The signed number in the lowest `width` of the `bits`.
fn signed(bits: u32, width: u32) -> f32 {
    ((bits << (32 - width)) as i32 >> (32 - width)) as f32
}
