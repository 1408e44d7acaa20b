//! Checks the structure of a MATLAB file of versions 5 to 7, before SciPy reads it.
//!
//! SciPy believes the types, counts and depths that a file states, and a wrong one can crash the
//! interpreter. This walks the same elements in the same order, and reads no values.

use miniz_oxide::inflate::{TINFLStatus, decompress_to_vec_zlib_with_limit};

use crate::{Error, Result, Stop};

const HEADER_BYTES: usize = 128;
/// The types of element that hold other elements.
const MATRIX: u32 = 14;
const COMPRESSED: u32 = 15;
/// The types that hold numbers or text.
const PLAIN_TYPES: [u32; 13] = [1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18];
/// The classes of a matrix. Those from 6 to 15 are numbers.
const CELL: u32 = 1;
const STRUCT: u32 = 2;
const OBJECT: u32 = 3;
const TEXT: u32 = 4;
const SPARSE: u32 = 5;
const FUNCTION: u32 = 16;
const OPAQUE: u32 = 17;
const COMPLEX_FLAG: u32 = 1 << 11;
/// SciPy calls itself for each level of cells and structs, on a stack that may be small.
const MOST_LEVELS: usize = 100;
/// Blank text and structs without fields are stored in no bytes, but SciPy makes room for each element.
const MOST_UNSTORED: usize = 1 << 20;

/// The size of a sound file once it is unpacked. Past `limit`, some larger size is given unchecked.
pub fn unpacked_size(bytes: &[u8], limit: usize, stop: &Stop) -> Result<usize> {
    let header = bytes.get(..HEADER_BYTES).ok_or_else(truncated)?;
    let mut file =
        Elements { rest: &bytes[HEADER_BYTES..], little_endian: header.ends_with(b"IM") };
    let mut size = 0;
    while !file.rest.is_empty() && size <= limit {
        stop.check()?;
        let mut variable = file;
        let (kind, length) = (file.word()?, file.word()? as usize);
        let stored = file.take(length)?;
        if kind == COMPRESSED {
            let unpacked = match decompress_to_vec_zlib_with_limit(stored, limit - size) {
                Ok(unpacked) => unpacked,
                Err(error) if error.status == TINFLStatus::HasMoreOutput => return Ok(usize::MAX),
                // MATLAB itself sometimes leaves out the end of the stream.
                Err(error) if error.status == TINFLStatus::FailedCannotMakeProgress => error.output,
                Err(_) => return Err(damaged("a compressed variable cannot be unpacked")),
            };
            Elements { rest: &unpacked, ..file }.matrix(0)?;
            size += unpacked.len();
        } else {
            variable.matrix(0)?;
            size += length;
        }
    }
    Ok(size)
}

/// A place among elements, each of which is a type, a length and that many bytes.
#[derive(Clone, Copy)]
struct Elements<'a> {
    rest: &'a [u8],
    little_endian: bool,
}

impl<'a> Elements<'a> {
    /// Passes a matrix that lies within `level` others.
    fn matrix(&mut self, level: usize) -> Result<()> {
        let (kind, length) = (self.word()?, self.word()?);
        if kind != MATRIX || level > MOST_LEVELS {
            return Err(damaged("a variable is no matrix, or is nested too deeply"));
        }
        if length > 0 {
            for _ in 0..self.own_parts()? {
                self.matrix(level + 1)?;
            }
        }
        Ok(())
    }

    /// Passes a matrix's flags, shape, name and values, and gives the number of matrices inside it.
    fn own_parts(&mut self) -> Result<usize> {
        let [_, _, flags, _] = [self.word()?, self.word()?, self.word()?, self.word()?];
        let (class, imaginary) = (flags & 0xFF, usize::from(flags & COMPLEX_FLAG != 0));
        if class == OPAQUE {
            return self.pass(3).map(|()| 1);
        }
        let count = self.shape()?;
        self.pass(if class == OBJECT { 2 } else { 1 })?;
        let (inside, stored) = match class {
            CELL => (count, count),
            STRUCT | OBJECT => {
                let name_length = self.plain()?.word()? as usize;
                let fields = self.plain()?.rest.len().checked_div(name_length);
                let values =
                    count.saturating_mul(fields.ok_or_else(|| damaged("a field has no name"))?);
                (values, values)
            }
            TEXT => (0, self.plain()?.rest.len()),
            SPARSE => return self.pass(3 + imaginary).map(|()| 0),
            6..=15 => return self.pass(1 + imaginary).map(|()| 0),
            FUNCTION => return Ok(1),
            _ => return Err(damaged("a matrix is of no known class")),
        };
        if count > stored.max(MOST_UNSTORED) {
            return Err(damaged("a matrix claims more than it holds"));
        }
        Ok(inside)
    }

    /// Passes a matrix's dimensions, and gives their product.
    fn shape(&mut self) -> Result<usize> {
        let mut dimensions = self.plain()?;
        let mut count = dimensions.word()? as usize;
        while !dimensions.rest.is_empty() {
            count = count.saturating_mul(dimensions.word()? as usize);
        }
        Ok(count)
    }

    fn pass(&mut self, elements: usize) -> Result<()> {
        (0..elements).try_for_each(|_| self.plain().map(drop))
    }

    /// Passes an element of numbers or text, and gives its content.
    fn plain(&mut self) -> Result<Self> {
        let tag = self.word()?;
        // Up to four bytes may share eight with their type and their length.
        let (kind, content) = if tag >> 16 > 0 {
            (tag & 0xFFFF, self.take(4)?.get(..(tag >> 16) as usize).ok_or_else(truncated)?)
        } else {
            let length = self.word()? as usize;
            let content = self.take(length)?;
            self.rest = self.rest.get(length.wrapping_neg() % 8..).unwrap_or_default();
            (tag, content)
        };
        if !PLAIN_TYPES.contains(&kind) {
            return Err(damaged("an element is of no known type"));
        }
        Ok(Self { rest: content, ..*self })
    }

    fn word(&mut self) -> Result<u32> {
        let bytes = *self.take(4)?.first_chunk().ok_or_else(truncated)?;
        Ok(if self.little_endian { u32::from_le_bytes(bytes) } else { u32::from_be_bytes(bytes) })
    }

    fn take(&mut self, length: usize) -> Result<&'a [u8]> {
        self.rest.split_off(..length).ok_or_else(truncated)
    }
}

fn damaged(cause: &str) -> Error {
    Error::Input(format!("the MATLAB file is damaged: {cause}"))
}

fn truncated() -> Error {
    damaged("an element is longer than what is left, as if truncated")
}
