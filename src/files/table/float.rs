//! Plain floats, which are nearly all of a usual table.
//!
//! A general parser spends most of its time on the branches for sign and length, which sensor noise
//! makes unpredictable. So short decimals are read without branches, eight digits at a time. That
//! takes two fifths off the time for a whole table. All other forms go to `fast_float2`.

const EACH_BYTE: u64 = 0x0101_0101_0101_0101;
const POWERS_OF_TEN: [u64; 9] =
    [1, 10, 100, 1000, 10_000, 100_000, 1_000_000, 10_000_000, 100_000_000];
/// Below this an integer is exact as a float. One division of exact floats rounds correctly.
const EXACT: u64 = 1 << 53;
/// Room for a sign, a mark, two runs of eight digits and the byte after them.
const SHORT_BYTES: usize = 19;
/// No program writes a longer float, and one that is longer is still read, as any odd cell is.
const LONG_BYTES: usize = 40;

/// The float with which `bytes` start, and its length. `decimal` is a point or a comma.
#[inline]
pub fn leading_float(bytes: &[u8], decimal: u8) -> Option<(f64, usize)> {
    bytes.first_chunk().and_then(|bytes| short(bytes, decimal)).or_else(|| any(bytes, decimal))
}

#[inline]
fn short(bytes: &[u8; SHORT_BYTES], decimal: u8) -> Option<(f64, usize)> {
    let negative = bytes[0] == b'-';
    let (whole, digits) = leading_digits(*bytes[usize::from(negative)..].first_chunk()?);
    let mut end = usize::from(negative) + digits;
    let (mut fraction, mut decimals) = (0, 0);
    if bytes[end] == decimal {
        (fraction, decimals) = leading_digits(*bytes[end + 1..].first_chunk()?);
        end += 1 + decimals;
    }
    let scaled = whole * POWERS_OF_TEN[decimals] + fraction;
    let goes_on = matches!(bytes[end], b'0'..=b'9' | b'e' | b'E');
    (digits > 0 && !goes_on && scaled < EXACT).then(|| {
        let size = scaled as i64 as f64 / POWERS_OF_TEN[decimals] as i64 as f64;
        (f64::from_bits(size.to_bits() | u64::from(negative) << 63), end)
    })
}

/// The value of the digits with which eight bytes start, and their count.
#[inline]
fn leading_digits(bytes: [u8; 8]) -> (u64, usize) {
    let values = u64::from_le_bytes(bytes) ^ (EACH_BYTE * 0x30);
    // Adding 118 sets the top bit of each byte that is above nine.
    let others = (values.wrapping_add(EACH_BYTE * 118) | values) & (EACH_BYTE * 0x80);
    let count = others.trailing_zeros() / 8;
    // With zeros shifted in before them, neighbours join as pairs, then as fours, then as all eight.
    let digits = values.unbounded_shl(64 - 8 * count);
    let pairs = digits.wrapping_mul(10).wrapping_add(digits >> 8) & 0x00FF_00FF_00FF_00FF;
    let fours = pairs.wrapping_mul(100).wrapping_add(pairs >> 16) & 0x0000_FFFF_0000_FFFF;
    (fours.wrapping_mul(10_000).wrapping_add(fours >> 32) & 0xFFFF_FFFF, count as usize)
}

/// The same as [`leading_float`], by the general parser alone.
#[inline(never)]
pub fn any(bytes: &[u8], decimal: u8) -> Option<(f64, usize)> {
    if decimal == b'.' {
        return fast_float2::parse_partial(bytes).ok();
    }
    let mut swapped = [0; LONG_BYTES];
    for (to, &byte) in swapped.iter_mut().zip(bytes) {
        *to = if byte == b',' || byte == b'.' { byte ^ b',' ^ b'.' } else { byte };
    }
    fast_float2::parse_partial(swapped).ok().filter(|&(_, length)| length < LONG_BYTES)
}
