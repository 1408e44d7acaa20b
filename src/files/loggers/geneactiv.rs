//! `GENEActiv`'s `.bin`: text, in pages of some named lines and one line of hexadecimal samples.

use memchr::memmem;

use super::{Content, Index, Limits, Log, assemble, seconds_of, signed};
use crate::Stop;
use crate::error::Result;
use crate::files::clock::{Block, Pace};

const PAGE_START: &[u8] = b"Recorded Data";
const PAGE_SAMPLES: usize = 300;
/// Three for each axis, and three for the light and the button.
const SAMPLE_DIGITS: usize = 12;
/// The clock ticks in half seconds, and the first page's stamp may be one tick early.
const SLACK_S: f64 = 0.6;

/// Reads the pages from byte `first` on, with each axis's gain and offset from the header.
pub fn read(
    content: &[u8],
    first: usize,
    rate: f64,
    calibration: [(f32, f32); 3],
    limits: Limits,
    stop: &Stop,
) -> Result<Log> {
    let mut starts: Vec<_> =
        memmem::find_iter(content, PAGE_START).filter(|&at| at >= first).collect();
    starts.push(content.len());
    let (mut blocks, mut unread) = (Vec::new(), Vec::new());
    for pair in starts.windows(2) {
        stop.check()?;
        let block = page(&content[pair[0]..pair[1]], pair[0]);
        if block.as_ref().is_none_or(|block| block.count < PAGE_SAMPLES) {
            unread.push(block.as_ref().map_or(pair[0], |block| block.bytes.end));
        }
        blocks.extend(block);
    }
    let decode = |_: &Block, digits: &[u8], out: &mut Vec<[f32; 3]>| {
        out.extend(digits.chunks_exact(SAMPLE_DIGITS).map(|sample| {
            std::array::from_fn(|axis| {
                let (gain, offset) = calibration[axis];
                (count(&sample[3 * axis..][..3]) * 100.0 - offset) / gain
            })
        }));
    };
    let pace = Pace { rate, slack_s: SLACK_S, jump_s: SLACK_S, drift: 0.0 };
    assemble(&Content::Loaded(content), Index { blocks, pace, unread }, decode, limits, stop)
}

fn count(digits: &[u8]) -> f32 {
    let value = |&digit| char::from(digit).to_digit(16).unwrap_or(0);
    signed(digits.iter().fold(0, |bits, digit| bits << 4 | value(digit)), 12)
}

/// The page that begins `at` that byte, if it has samples.
fn page(text: &[u8], at: usize) -> Option<Block> {
    let line_after = |name: &[u8]| {
        let start = memmem::find(text, name)? + name.len();
        Some(start..start + memchr::memchr(b'\n', &text[start..])?)
    };
    let numbers = |name| -> Option<Vec<u32>> {
        let line = std::str::from_utf8(&text[line_after(name)?]).ok()?;
        line.trim().split(['-', ' ', ':', '.']).map(|number| number.parse().ok()).collect()
    };
    let time_s = match numbers(b"Page Time:").as_deref() {
        Some(&[year, month, day, hour, minute, second, ms]) => {
            seconds_of([year, month, day, hour, minute, second]) + f64::from(ms) / 1000.0
        }
        _ => f64::NAN,
    };
    let number = *numbers(b"Sequence Number:")?.first()?;
    let start = line_after(b"Measurement Frequency:")?.end + 1;
    let line = &text[start..];
    let digits = line[..memchr::memchr(b'\n', line).unwrap_or(line.len())].trim_ascii_end();
    let count = digits.len() / SAMPLE_DIGITS;
    // A line that is short anywhere but at the file's end may have lost digits in its middle.
    let is_whole = digits.len() == PAGE_SAMPLES * SAMPLE_DIGITS;
    let is_cut_off = digits.len() == line.len() && (1..PAGE_SAMPLES).contains(&count);
    if !(is_whole || is_cut_off) || !digits.iter().all(u8::is_ascii_hexdigit) {
        return None;
    }
    let bytes = at + start..at + start + count * SAMPLE_DIGITS;
    Some(Block { time_s, stamped: 0, number, count, bytes })
}
