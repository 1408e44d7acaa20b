//! A file's bytes: copied into memory on threads, and checked for what would need decoding.

use std::fs::File;
use std::mem::MaybeUninit;
use std::{io, slice};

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

/// Fills `room` from the start of a file. All of it is initialised, unless this fails.
pub fn load(file: &File, room: &mut [MaybeUninit<u8>], stop: &Stop) -> io::Result<()> {
    memory::ask_for_huge_pages(room);
    // The bridge hands the pieces out in order, which is how a disk reads fastest.
    room.chunks_mut(PIECE_BYTES).enumerate().par_bridge().try_for_each(|(index, piece)| {
        stop.check().map_err(io::Error::other)?;
        piece.fill(MaybeUninit::new(0));
        // SAFETY: every byte of the piece has just been written.
        let piece = unsafe { slice::from_raw_parts_mut(piece.as_mut_ptr().cast(), piece.len()) };
        read_at(file, piece, (index * PIECE_BYTES) as u64).map_err(|error| match error.kind() {
            io::ErrorKind::UnexpectedEof => io::Error::other("the file shrank while it was read"),
            _ => error,
        })
    })
}

#[cfg(unix)]
fn read_at(file: &File, piece: &mut [u8], offset: u64) -> io::Result<()> {
    std::os::unix::fs::FileExt::read_exact_at(file, piece, offset)
}

#[cfg(not(unix))]
fn read_at(mut file: &File, piece: &mut [u8], offset: u64) -> io::Result<()> {
    use std::io::{Read, Seek, SeekFrom};
    use std::sync::{Mutex, PoisonError};

    // The file has one position, so the threads take turns.
    static TURN: Mutex<()> = Mutex::new(());
    let _turn = TURN.lock().unwrap_or_else(PoisonError::into_inner);
    file.seek(SeekFrom::Start(offset))?;
    file.read_exact(piece)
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
    fn a_file_that_is_shorter_than_it_was_is_an_error() -> io::Result<()> {
        let (file, mut room) = (File::open(file!())?, vec![MaybeUninit::uninit(); PIECE_BYTES]);
        let outcome = load(&file, &mut room, &Stop::default()).map_err(|error| error.to_string());
        assert_eq!(outcome, Err("the file shrank while it was read".into()));
        Ok(())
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
