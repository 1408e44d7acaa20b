//! A file's bytes: copied into memory on threads, and checked for what would need decoding.

use std::io::{self, Read, Seek, SeekFrom};
use std::mem::MaybeUninit;
use std::sync::{Mutex, PoisonError};

use memchr::{memchr, memchr_iter, memmem};
use rayon::prelude::*;

use super::memory;
use crate::Stop;

/// A file is copied this much at a time: a huge page.
const PIECE_BYTES: usize = 2 << 20;
/// Enough text to make a thread's task worth handing out, and little enough to stay in its cache.
pub(super) const BLOCK_BYTES: usize = 1 << 18;
/// DOS ends a file with this byte.
const CTRL_Z: u8 = 0x1A;

/// Fills `room` from the start of `source`. All of it is initialised, unless this fails.
///
/// Getting fresh memory takes longer than copying into it, so the threads do that side by side and
/// take turns at the source.
pub fn load(
    source: impl Read + Seek + Send,
    room: &mut [MaybeUninit<u8>],
    stop: &Stop,
) -> io::Result<()> {
    memory::ask_for_huge_pages(room);
    let source = Mutex::new(source);
    // The bridge hands the pieces out in order, which is how a disk reads fastest.
    room.chunks_mut(PIECE_BYTES).enumerate().par_bridge().try_for_each(|(index, piece)| {
        stop.check().map_err(io::Error::other)?;
        piece.fill(MaybeUninit::new(0));
        // SAFETY: every byte of the piece has just been written.
        let piece =
            unsafe { std::slice::from_raw_parts_mut(piece.as_mut_ptr().cast(), piece.len()) };
        let mut source = source.lock().unwrap_or_else(PoisonError::into_inner);
        source.seek(SeekFrom::Start((index * PIECE_BYTES) as u64))?;
        source.read_exact(piece)
    })
}

/// Whether the bytes can be parsed as they are.
///
/// That is so for UTF-8 whose lines end in LF or CR LF, with no byte-order mark, zero or final Ctrl-Z.
pub fn is_clean_text(bytes: &[u8]) -> bool {
    let is_clean = |block: &&[u8]| {
        let is_unmarked_utf8 = || {
            str::from_utf8(block).is_ok() && memmem::find(block, "\u{FEFF}".as_bytes()).is_none()
        };
        memchr(0, block).is_none()
            && memchr_iter(b'\r', block).all(|at| block.get(at + 1) == Some(&b'\n'))
            && (block.is_ascii() || is_unmarked_utf8())
    };
    bytes.last() != Some(&CTRL_Z)
        && cut(bytes, |rest| end_of_line(rest, BLOCK_BYTES)).par_iter().all(is_clean)
}

/// Cuts the bytes into blocks. `length` gives that of the first block of what is left.
pub(super) fn cut(mut bytes: &[u8], length: impl Fn(&[u8]) -> usize) -> Vec<&[u8]> {
    let mut blocks = Vec::new();
    while !bytes.is_empty() {
        let (block, rest) = bytes.split_at(length(bytes));
        blocks.push(block);
        bytes = rest;
    }
    blocks
}

/// The offset of the line after the one that the offset `at` is in.
pub(super) fn end_of_line(bytes: &[u8], at: usize) -> usize {
    let length = bytes.get(at..).and_then(|rest| memchr(b'\n', rest));
    length.map_or(bytes.len(), |length| at + length + 1)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_source_that_ends_early_is_an_error() {
        let mut room = vec![MaybeUninit::uninit(); 2 * PIECE_BYTES + 5];
        let outcome = load(io::Cursor::new(vec![7; 2 * PIECE_BYTES]), &mut room, &Stop::default());
        assert_eq!(outcome.map_err(|error| error.kind()), Err(io::ErrorKind::UnexpectedEof));
    }

    #[test]
    fn what_needs_decoding_is_seen_in_any_block() {
        let rows = "é,1\r\n".repeat(BLOCK_BYTES / 2).into_bytes();
        assert!(is_clean_text(&rows));
        for odd in [&b"\0"[..], b"\r", b"\xe9", b"\xef\xbb\xbf"] {
            assert!(!is_clean_text(&[&rows, odd, &rows].concat()), "{odd:?}");
        }
        assert!(!is_clean_text(&[&rows[..], &[CTRL_Z]].concat()));
    }
}
