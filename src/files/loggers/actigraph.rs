//! The `log.bin` in `ActiGraph`'s `.gt3x`, after <https://github.com/actigraph/GT3X-File-Format>.
//!
//! It has a record of samples for each second, but none while the logger lies still in idle sleep.

use std::ops::Range;

use super::{Content, Index, Limits, Log, assemble, i16_at, signed, u16_at, u32_at};
use crate::Stop;
use crate::error::{Error, Result};
use crate::files::clock::{Block, Pace};

const SEPARATOR: u8 = 0x1e;
const HEADER_BYTES: usize = 8;
const ACTIVITY: u8 = 0x00;
const EVENT: u8 = 0x03;
const PARAMETERS: u8 = 0x15;
const ACTIVITY2: u8 = 0x1a;
/// The address and the identifier of the parameter that holds the counts in one g.
const ACCEL_SCALE: [u8; 4] = [0, 0, 55, 0];
/// The events at which idle sleep begins and ends, as `ActiGraph`'s pygt3x reads them.
const FALLS_ASLEEP: u8 = 0x08;
const WAKES: u8 = 0x09;
/// Samples resume within this time of waking.
const WAKING_S: f64 = 2.0;
/// Where no event tells of sleep, a second whose axes each stay within this range may lead into it.
const STILL_G: f32 = 0.1;
/// A longer pause outlasts the battery, and is a jump of the clock.
const LONGEST_SLEEP_S: f64 = 31.0 * 86_400.0;

struct Record {
    kind: u8,
    time_s: f64,
    /// From its separator up to its checksum.
    bytes: Range<usize>,
}

/// A record of samples, and what the log tells of the time up to the next.
struct Second {
    record: Record,
    falls_asleep: bool,
    wakes_s: Option<f64>,
    /// Whether the logger was plugged in, or a part of the log is damaged.
    is_broken_off: bool,
}

/// Reads the accelerometer. `scale` is the counts in one g, for a log that does not state them.
pub fn read(
    log: &[u8],
    rate: f64,
    mut scale: Option<f32>,
    limits: Limits,
    stop: &Stop,
) -> Result<Log> {
    let (mut seconds, mut unread) = (Vec::<Second>::new(), Vec::new());
    let (mut at, mut is_lost, mut end_s) = (0, false, 0.0);
    let checksums = running_xor(log);
    while at < log.len() {
        stop.check()?;
        let Some(record) = record(log, &checksums, at, is_lost) else {
            // Zeros may lie between sound records.
            if log[at] != 0 && !is_lost {
                is_lost = true;
                unread.push(at);
                if let Some(last) = seconds.last_mut() {
                    last.is_broken_off = true;
                }
            }
            at += 1;
            continue;
        };
        (at, is_lost, end_s) = (record.bytes.end + 1, false, record.time_s);
        match (record.kind, &log[record.bytes.clone()][HEADER_BYTES..], seconds.last_mut()) {
            (PARAMETERS, payload, _) => scale = stated_scale(payload).or(scale),
            (EVENT, [FALLS_ASLEEP], Some(last)) => (last.falls_asleep, last.wakes_s) = (true, None),
            (EVENT, [WAKES], Some(last)) => last.wakes_s = Some(record.time_s),
            // One byte in place of samples marks a USB connection.
            (ACTIVITY | ACTIVITY2, [_], Some(last)) => {
                last.wakes_s.get_or_insert(record.time_s);
                last.is_broken_off |= !last.falls_asleep;
            }
            (ACTIVITY | ACTIVITY2, ..) if count(&log[record.bytes.clone()]) > 0 => {
                seconds.push(Second {
                    record,
                    falls_asleep: false,
                    wakes_s: None,
                    is_broken_off: false,
                });
            }
            _ => {}
        }
    }
    drop(checksums);
    let Some(scale) = scale else {
        return Err(Error::Input(
            "nothing states the Acceleration Scale, the counts in one g".into(),
        ));
    };
    let blocks = blocks(log, &seconds, end_s, rate, scale);
    let decode = |block: &Block, record: &[u8], out: &mut Vec<[f32; 3]>| {
        let is_sleep = block.time_s > f64::from(u32_at(record, 2));
        let first = if is_sleep { count(record) - 1 } else { 0 };
        out.extend((first..count(record)).map(|i| sample(record, i).map(|value| value / scale)));
    };
    let pace = Pace { rate, slack_s: 0.5 / rate, jump_s: 0.5 / rate, drift: 0.0 };
    assemble(&Content::Loaded(log), Index { blocks, pace, unread }, decode, limits, stop)
}

/// The exclusive or of the bytes before each one, by which a damaged log is searched in linear time.
fn running_xor(log: &[u8]) -> Vec<u8> {
    let mut all = 0;
    let next = |&byte| {
        all ^= byte;
        all
    };
    [0].iter().chain(log).map(next).collect()
}

/// The record that begins `at` that byte, if it is sound.
fn record(log: &[u8], checksums: &[u8], at: usize, is_lost: bool) -> Option<Record> {
    let end_of = |at: usize| {
        let header = log.get(at..at + HEADER_BYTES).filter(|header| header[0] == SEPARATOR)?;
        let end = at + HEADER_BYTES + usize::from(u16_at(header, 6));
        (checksums.get(end + 1)? ^ checksums[at] == 0xff).then_some(end)
    };
    let end = end_of(at)?;
    // Among damaged bytes one checksum in 256 fits by chance, so the next record has to fit too.
    if is_lost && end + 1 < log.len() {
        end_of(end + 1)?;
    }
    Some(Record { kind: log[at + 1], time_s: f64::from(u32_at(log, at + 2)), bytes: at..end })
}

fn stated_scale(parameters: &[u8]) -> Option<f32> {
    let entry = parameters.chunks_exact(8).find(|entry| entry.starts_with(&ACCEL_SCALE))?;
    // A signed fraction in three bytes, and a signed power of two.
    let scale = signed(u32_at(entry, 4), 24) * 2_f32.powi(i32::from(entry[7] as i8) - 23);
    Some(scale).filter(|scale| (1.0..65_536.0).contains(scale))
}

/// A block for each second, and one for each sleep, which holds the last sample before it.
fn blocks(log: &[u8], seconds: &[Second], end_s: f64, rate: f64, scale: f32) -> Vec<Block> {
    let (mut blocks, mut number) = (Vec::new(), 0_u32);
    let time_of = |i: usize| seconds.get(i).map(|second| second.record.time_s);
    for (i, second) in seconds.iter().enumerate() {
        let Record { time_s, ref bytes, .. } = second.record;
        let record = &log[bytes.clone()];
        let own = Block { time_s, stamped: 0, number, count: count(record), bytes: bytes.clone() };
        let from_s = time_s + own.count as f64 / rate;
        let next_s = time_of(i + 1).unwrap_or(if second.falls_asleep { end_s } else { from_s });
        let until_s =
            second.wakes_s.filter(|wakes_s| wakes_s + WAKING_S < next_s).unwrap_or(next_s);
        // A pause that leads to or from a wrong stamp is none.
        let in_order = time_of(i + 2).is_none_or(|after_s| after_s >= next_s)
            && time_of(i.wrapping_sub(1)).is_none_or(|before_s| before_s <= time_s);
        let asleep = ((until_s - from_s) * rate).round() as usize;
        let sleeps = asleep > 0
            && until_s - from_s < LONGEST_SLEEP_S
            && !second.is_broken_off
            && (second.falls_asleep || (in_order && is_still(record, scale)));
        blocks.push(own.clone());
        if sleeps {
            number += 1;
            blocks.push(Block { time_s: from_s, number, count: asleep, ..own });
        }
        number += 1 + u32::from(second.is_broken_off || until_s < next_s);
    }
    blocks
}

fn is_still(record: &[u8], scale: f32) -> bool {
    (0..3).all(|axis| {
        let values = (0..count(record)).map(|i| sample(record, i)[axis]);
        values.clone().fold(f32::MIN, f32::max) - values.fold(f32::MAX, f32::min) <= STILL_G * scale
    })
}

fn count(record: &[u8]) -> usize {
    8 * (record.len() - HEADER_BYTES) / if record[1] == ACTIVITY { 36 } else { 48 }
}

/// The counts of x, y and z.
fn sample(record: &[u8], i: usize) -> [f32; 3] {
    let payload = &record[HEADER_BYTES..];
    if record[1] == ACTIVITY2 {
        return [0, 2, 4].map(|axis| i16_at(payload, 6 * i + axis));
    }
    // Twelve bits each, from the highest down, in the order y, x, z.
    [1, 0, 2].map(|axis| {
        let nibble = 9 * i + 3 * axis;
        let bits = u32::from(u16_at(payload, nibble / 2).swap_bytes());
        signed(if nibble.is_multiple_of(2) { bits >> 4 } else { bits }, 12)
    })
}
