//! Short decimals on x86-64, where one vector register holds a whole cell.
//!
//! One comparison finds the decimal mark and the end, one shuffle lines the digits up, and three
//! multiplications join them. That is much less work than the portable code in `float.rs` does.

use std::arch::x86_64::{
    __m128i, _mm_cmpeq_epi8, _mm_cmplt_epi8, _mm_cvtepi32_pd, _mm_cvtsd_f64, _mm_madd_epi16,
    _mm_maddubs_epi16, _mm_movemask_epi8, _mm_packs_epi32, _mm_set_epi64x, _mm_set1_epi8,
    _mm_set1_epi16, _mm_set1_epi32, _mm_shuffle_epi8, _mm_sub_epi8, _mm_subs_epu8, _mm_unpackhi_pd,
};

/// A number and the byte after it must fit in this. Fifteen digits are always exact as a float.
const BYTES: usize = 16;
/// What makes a shuffle put zero in a place.
const NO_BYTE: u8 = 0x80;

/// By the number of decimals, the power of ten to divide by: for a positive number and a negative one.
static DIVISORS: [[f64; 2]; BYTES] = {
    let (mut table, mut decimals) = ([[1.0, -1.0]; BYTES], 1);
    while decimals < BYTES {
        table[decimals] = [10.0 * table[decimals - 1][0], 10.0 * table[decimals - 1][1]];
        decimals += 1;
    }
    table
};

/// By the offsets of a number's mark and of its end, the shuffle that right-aligns all but the mark.
static ALIGNMENTS: [[[u8; BYTES]; BYTES]; BYTES] = {
    let mut table = [[[NO_BYTE; BYTES]; BYTES]; BYTES];
    let mut entry = 0;
    while entry < BYTES * BYTES {
        let (mark, end) = (entry / BYTES, entry % BYTES);
        let (mut from, mut to) = (end, BYTES);
        while from > 0 {
            from -= 1;
            if from != mark {
                to -= 1;
                table[mark][end][to] = from as u8;
            }
        }
        entry += 1;
    }
    table
};

/// Whether this processor can run the functions here.
pub fn is_available() -> bool {
    is_x86_feature_detected!("ssse3")
}

/// Reads the row at the start of `bytes` into that `line` of the columns, and gives what follows it.
///
/// Nothing unless it is one short decimal for each column, with only the `delimiter` between them.
#[inline]
#[target_feature(enable = "ssse3")]
pub fn short_row<'a>(
    mut bytes: &'a [u8],
    (delimiter, decimal): (u8, u8),
    columns: &mut [&mut [f64]],
    line: usize,
) -> Option<&'a [u8]> {
    let mut after = delimiter;
    for column in columns {
        let cell = bytes.first_chunk().filter(|_| after == delimiter)?;
        let (value, length) = leading_digits(cell, decimal)?;
        *column.get_mut(line)? = value;
        (after, bytes) = (cell[length], &bytes[length + 1..]);
    }
    match after {
        b'\n' => Some(bytes),
        b'\r' => bytes.strip_prefix(b"\n"),
        _ => None,
    }
}

/// The decimal with which `bytes` start, and its length. Nothing if it is long or has an exponent.
#[inline]
#[target_feature(enable = "ssse3")]
pub fn short(bytes: &[u8; BYTES], decimal: u8) -> Option<(f64, usize)> {
    leading_digits(bytes, decimal).filter(|&(_, length)| !matches!(bytes[length], b'e' | b'E'))
}

/// The value of the sign, digits and mark with which `bytes` start, and their length, if they end there.
#[inline]
#[target_feature(enable = "ssse3")]
fn leading_digits(bytes: &[u8; BYTES], decimal: u8) -> Option<(f64, usize)> {
    let text = register(bytes);
    // Shifted so, the ten digits are the lowest of all signed bytes.
    let shifted = _mm_sub_epi8(text, _mm_set1_epi8((b'0' + 128) as i8));
    let digits = _mm_movemask_epi8(_mm_cmplt_epi8(shifted, _mm_set1_epi8(i8::MIN + 10))) as u32;
    let sign = _mm_movemask_epi8(_mm_cmpeq_epi8(text, _mm_set1_epi8(b'-' as i8))) as u32 & 1;
    let others = !digits ^ sign;
    let mark = others.trailing_zeros() as usize;
    let (mut end, mut decimals) = (mark, 0);
    if *bytes.get(mark)? == decimal {
        end = (others & (others - 1)).trailing_zeros() as usize;
        decimals = end - mark - 1;
    }
    if end >= BYTES || mark == sign as usize {
        return None;
    }
    // The subtraction stops at zero, so a minus sign becomes a leading zero.
    let values = _mm_subs_epu8(text, _mm_set1_epi8(b'0' as i8));
    let aligned = _mm_shuffle_epi8(values, register(&ALIGNMENTS[mark][end]));
    // One division of exact floats rounds correctly.
    Some((join(aligned) / DIVISORS[decimals % BYTES][sign as usize], end))
}

/// The number that sixteen digits make. Neighbours join as pairs, fours, eights and then all.
#[inline]
#[target_feature(enable = "ssse3")]
fn join(digits: __m128i) -> f64 {
    // Each factor is two halves: the weight of the earlier neighbour, and 1 for the later.
    let pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(10 + (1 << 8)));
    let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(100 + (1 << 16)));
    let eights = _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(10_000 + (1 << 16)));
    let halves = _mm_cvtepi32_pd(eights);
    _mm_cvtsd_f64(halves) * 1e8 + _mm_cvtsd_f64(_mm_unpackhi_pd(halves, halves))
}

#[inline]
#[target_feature(enable = "ssse3")]
fn register(bytes: &[u8; BYTES]) -> __m128i {
    let all = u128::from_le_bytes(*bytes);
    _mm_set_epi64x((all >> 64) as i64, all as i64)
}
