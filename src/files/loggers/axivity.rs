//! Axivity's `.cwa`, as Open Movement describes it: a header, and then blocks of 512 bytes.

use super::{Content, Index, Limits, Log, assemble, i16_at, seconds_of, signed, u16_at, u32_at};
use crate::Stop;
use crate::error::{Error, Result};
use crate::files::clock::{Block, Pace};

const HEADER_BYTES: usize = 1024;
const BLOCK_BYTES: usize = 512;
const BYTES_AT_ONCE: usize = 2048 * BLOCK_BYTES;
/// Where in a block its samples are.
const SAMPLES: std::ops::Range<usize> = 30..510;
/// The layout of three axes in 10 bits each, with a shared exponent.
const PACKED: u8 = 0x30;

/// Reads the accelerometer, and the gyroscope if there is one.
pub fn read(content: &Content<'_>, limits: Limits, stop: &Stop) -> Result<Log> {
    let (mut blocks, mut unread, mut setting) = (Vec::new(), Vec::new(), None);
    for start in (HEADER_BYTES..content.size()).step_by(BYTES_AT_ONCE) {
        stop.check()?;
        let piece = content.piece(start..content.size().min(start + BYTES_AT_ONCE))?;
        for (at, bytes) in (start..).step_by(BLOCK_BYTES).zip(piece.chunks(BLOCK_BYTES)) {
            match block(bytes, at) {
                Some(block) if block.count > 0 => {
                    let own = (bytes[24] & 15, bytes[25]);
                    if *setting.get_or_insert(own) != own {
                        let cause = format!("the rate or the sensors change at byte {at}");
                        return Err(Error::Input(format!("{cause}; split the file there")));
                    }
                    blocks.push(block);
                }
                // Erased memory holds only ones.
                None if bytes.iter().any(|&byte| byte != 0xff) => unread.push(at),
                _ => {}
            }
        }
    }
    let (code, layout) = setting.unwrap_or_default();
    let rate = rate_of(code);
    // A stamp names the newest sample in the sensor's queue, and is now and then one sample off.
    let slack_s = 2.0 / rate;
    let pace = Pace { rate, slack_s, jump_s: slack_s.max(0.2), drift: 0.01 };
    let index = Index { blocks, pace, unread };
    match sample_bytes(layout) {
        Some(size @ 12..) => assemble(
            content,
            index,
            |block, bytes, out| six_axes(bytes, block.count, size, out),
            limits,
            stop,
        ),
        _ if layout == PACKED => assemble(content, index, packed_axes, limits, stop),
        _ => assemble(content, index, three_axes, limits, stop),
    }
}

fn rate_of(code: u8) -> f64 {
    3200.0 / f64::from(1 << (15 - (code & 15)))
}

fn sample_bytes(layout: u8) -> Option<usize> {
    match layout {
        PACKED => Some(4),
        0x32 | 0x62 | 0x92 => Some(2 * usize::from(layout >> 4)),
        _ => None,
    }
}

/// The block that begins `at` that byte, if it is sound.
fn block(bytes: &[u8], at: usize) -> Option<Block> {
    let sum = bytes.chunks_exact(2).fold(0, |sum: u16, word| sum.wrapping_add(u16_at(word, 0)));
    if bytes.len() < BLOCK_BYTES || !bytes.starts_with(b"AX") || sum != 0 {
        return None;
    }
    let count = usize::from(u16_at(bytes, 28));
    if count * sample_bytes(bytes[25])? > SAMPLES.len() {
        return None;
    }
    let date = u32_at(bytes, 14);
    let [year, month, day, hour, minute, second] =
        [(26, 63), (22, 15), (17, 31), (12, 31), (6, 63), (0, 63)]
            .map(|(shift, mask)| date >> shift & mask);
    let fraction_s = f64::from(u16_at(bytes, 4).saturating_sub(0x8000)) / 32_768.0;
    // For readers that know no fractions, the logger took the fraction's samples off the offset.
    let taken_off = (fraction_s * rate_of(bytes[24]).floor()) as i32;
    Some(Block {
        time_s: seconds_of([2000 + year, month, day, hour, minute, second]) + fraction_s,
        stamped: i32::from(u16_at(bytes, 26) as i16) + taken_off,
        number: u32_at(bytes, 10),
        count,
        bytes: at..at + BLOCK_BYTES,
    })
}

/// The acceleration of one count.
fn unit_g(bytes: &[u8]) -> f32 {
    1.0 / f32::from(256_u16 << (u16_at(bytes, 18) >> 13))
}

fn packed_axes(block: &Block, bytes: &[u8], out: &mut Vec<[f32; 3]>) {
    let g = unit_g(bytes);
    out.extend(bytes[SAMPLES].chunks_exact(4).take(block.count).map(|sample| {
        let bits = u32_at(sample, 0);
        [0, 10, 20].map(|at| signed(bits >> at, 10) * f32::from(1_u8 << (bits >> 30)) * g)
    }));
}

fn three_axes(block: &Block, bytes: &[u8], out: &mut Vec<[f32; 3]>) {
    let g = unit_g(bytes);
    let samples = bytes[SAMPLES].chunks_exact(6).take(block.count);
    out.extend(samples.map(|sample| [0, 2, 4].map(|at| i16_at(sample, at) * g)));
}

/// A sample of `size` bytes holds the gyroscope, then the accelerometer, and perhaps a magnetometer.
fn six_axes(bytes: &[u8], count: usize, size: usize, out: &mut Vec<[f32; 6]>) {
    let range_deg_s = match u16_at(bytes, 18) >> 10 & 7 {
        0 => 2000.0,
        halvings => 8000.0 / f32::from(1_u16 << halvings),
    };
    let (g, deg_s) = (unit_g(bytes), range_deg_s / 32_768.0);
    out.extend(bytes[SAMPLES].chunks_exact(size).take(count).map(|sample| {
        let axis = |i: usize| i16_at(sample, 2 * i);
        [axis(3) * g, axis(4) * g, axis(5) * g, axis(0) * deg_s, axis(1) * deg_s, axis(2) * deg_s]
    }));
}
