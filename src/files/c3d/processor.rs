//! The three ways in which a C3D file may store its numbers.

/// The kind of computer whose number formats a file has.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Processor {
    /// Little-endian integers and IEEE floats.
    Intel,
    /// Little-endian integers. A float has its halves swapped, and four times its IEEE value.
    Dec,
    /// Big-endian integers and IEEE floats.
    Mips,
}

/// Two in the exponent of a float, which is the factor of four between DEC and IEEE.
const DEC_EXPONENT_BIAS: u32 = 2 << 23;
const EXPONENT: u32 = 0xFF << 23;

impl Processor {
    /// The processor that the fourth byte of the parameter section names.
    pub fn from_code(code: u8) -> Option<Self> {
        match code {
            84 => Some(Self::Intel),
            85 => Some(Self::Dec),
            86 => Some(Self::Mips),
            _ => None,
        }
    }

    /// The 16-bit word at offset `at`, which the caller has seen to exist.
    #[inline]
    pub fn word(self, bytes: &[u8], at: usize) -> u16 {
        let pair = [bytes[at], bytes[at + 1]];
        if self == Self::Mips { u16::from_be_bytes(pair) } else { u16::from_le_bytes(pair) }
    }

    /// The float at offset `at`, which the caller has seen to exist.
    #[inline]
    pub fn float(self, bytes: &[u8], at: usize) -> f32 {
        let mut four = [0; 4];
        four.copy_from_slice(&bytes[at..at + 4]);
        match self {
            Self::Intel => f32::from_le_bytes(four),
            Self::Mips => f32::from_be_bytes(four),
            Self::Dec => match u32::from_le_bytes(four).rotate_left(16) {
                // DEC has no infinity, so its highest exponent is an ordinary one.
                bits if bits & EXPONENT == EXPONENT => f32::from_bits(bits - DEC_EXPONENT_BIAS),
                bits => f32::from_bits(bits) / 4.0,
            },
        }
    }

    /// Appends the floats, or else the words, that `bytes` hold. Each arm compiles to a loop of its own.
    pub fn decode(self, bytes: &[u8], floats: bool, unsigned: bool, numbers: &mut Vec<f32>) {
        let (fours, pairs) = (bytes.chunks_exact(4), bytes.chunks_exact(2));
        let value = |word: u16| if unsigned { f32::from(word) } else { f32::from(word as i16) };
        match (self, floats) {
            (Self::Intel, true) => numbers.extend(fours.map(|four| Self::Intel.float(four, 0))),
            (Self::Dec, true) => numbers.extend(fours.map(|four| Self::Dec.float(four, 0))),
            (Self::Mips, true) => numbers.extend(fours.map(|four| Self::Mips.float(four, 0))),
            (Self::Mips, false) => {
                numbers.extend(pairs.map(|pair| value(Self::Mips.word(pair, 0))));
            }
            (_, false) => numbers.extend(pairs.map(|pair| value(Self::Intel.word(pair, 0)))),
        }
    }

    /// The bytes of a 16-bit word.
    pub fn word_bytes(self, word: u16) -> [u8; 2] {
        if self == Self::Mips { word.to_be_bytes() } else { word.to_le_bytes() }
    }

    /// The bytes of a float.
    pub fn float_bytes(self, value: f32) -> [u8; 4] {
        match self {
            Self::Intel => value.to_le_bytes(),
            Self::Mips => value.to_be_bytes(),
            // Adding zero turns -0, which DEC reserves, into 0.
            Self::Dec => (value * 4.0 + 0.0).to_bits().rotate_left(16).to_le_bytes(),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_in_each_form() {
        let forms = [
            (Processor::Intel, [0, 0, 0x80, 0x3F]),
            (Processor::Dec, [0x80, 0x40, 0, 0]),
            (Processor::Mips, [0x3F, 0x80, 0, 0]),
        ];
        for (processor, bytes) in forms {
            assert_eq!(processor.float(&bytes, 0), 1.0);
            assert_eq!(processor.float_bytes(1.0), bytes);
        }
    }
}
