//! Short decimals on x86-64, where one vector register holds a whole cell.
//!
//! One comparison finds the decimal mark and the end, one shuffle lines the digits up, and three
//! multiplications join them. That is a third of the work of the portable code in `float.rs`.

use std::arch::x86_64::{
    __m128i, _mm_cmplt_epi8, _mm_cvtsi128_si64, _mm_madd_epi16, _mm_maddubs_epi16,
    _mm_movemask_epi8, _mm_packs_epi32, _mm_set_epi64x, _mm_set1_epi8, _mm_set1_epi16,
    _mm_set1_epi32, _mm_shuffle_epi8, _mm_sub_epi8, _mm_subs_epu8,
};

/// A number and the byte after it must fit in this. Fifteen digits are always exact as a float.
const BYTES: usize = 16;
/// What makes a shuffle put zero in a place.
const NO_BYTE: u8 = 0x80;
const POWERS_OF_TEN: [f64; BYTES] =
    [1e0, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6, 1e7, 1e8, 1e9, 1e10, 1e11, 1e12, 1e13, 1e14, 1e15];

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

/// Whether this processor can run [`short`].
pub fn is_available() -> bool {
    is_x86_feature_detected!("ssse3")
}

/// The decimal with which `bytes` start, and its length. Whatever follows, even an exponent, is ignored.
#[inline]
#[target_feature(enable = "ssse3")]
pub fn short(bytes: &[u8; BYTES], decimal: u8) -> Option<(f64, usize)> {
    let text = register(bytes);
    // Shifted so, the ten digits are the lowest of all signed bytes.
    let shifted = _mm_sub_epi8(text, _mm_set1_epi8((b'0' + 128) as i8));
    let digits = _mm_movemask_epi8(_mm_cmplt_epi8(shifted, _mm_set1_epi8(i8::MIN + 10))) as u32;
    let negative = bytes[0] == b'-';
    let others = !digits ^ u32::from(negative);
    let mark = others.trailing_zeros() as usize;
    let (mut end, mut decimals) = (mark, 0);
    if *bytes.get(mark)? == decimal {
        end = (others & (others - 1)).trailing_zeros() as usize;
        decimals = end - mark - 1;
    }
    if end >= BYTES || mark == usize::from(negative) {
        return None;
    }
    // The subtraction stops at zero, so a minus sign becomes a leading zero.
    let values = _mm_subs_epu8(text, _mm_set1_epi8(b'0' as i8));
    let aligned = _mm_shuffle_epi8(values, register(&ALIGNMENTS[mark][end]));
    // One division of exact floats rounds correctly.
    let size = join(aligned) as f64 / POWERS_OF_TEN[decimals % BYTES];
    Some((f64::from_bits(size.to_bits() | u64::from(negative) << 63), end))
}

/// The number that sixteen digits make. Neighbours join as pairs, fours, eights and then all.
#[inline]
#[target_feature(enable = "ssse3")]
fn join(digits: __m128i) -> i64 {
    // Each factor is two halves: the weight of the earlier neighbour, and 1 for the later.
    let pairs = _mm_maddubs_epi16(digits, _mm_set1_epi16(10 + (1 << 8)));
    let fours = _mm_madd_epi16(pairs, _mm_set1_epi32(100 + (1 << 16)));
    let eights = _mm_madd_epi16(_mm_packs_epi32(fours, fours), _mm_set1_epi32(10_000 + (1 << 16)));
    let both = _mm_cvtsi128_si64(eights);
    (both & 0xFFFF_FFFF) * 100_000_000 + (both >> 32)
}

#[inline]
#[target_feature(enable = "ssse3")]
fn register(bytes: &[u8; BYTES]) -> __m128i {
    let all = u128::from_le_bytes(*bytes);
    _mm_set_epi64x((all >> 64) as i64, all as i64)
}
