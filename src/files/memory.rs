//! Memory for the large arrays that a file fills.
//!
//! The system hands out fresh memory a page at a time, when it is first written. In pages of 4 KiB
//! that takes about as long as to parse the numbers that go there. So, like NumPy, this asks Linux for
//! huge pages.

use std::mem::MaybeUninit;

use rayon::prelude::*;

/// This many values are worth a thread's task: a huge page of floats.
const VALUES_AT_ONCE: usize = 1 << 18;

/// An empty vector with room for `capacity` values, all of which are going to be written.
pub fn with_room<T>(capacity: usize) -> Vec<T> {
    let mut values = Vec::with_capacity(capacity);
    ask_for_huge_pages(values.spare_capacity_mut());
    values
}

/// The values in a vector that has room for the most that there can be.
pub fn collect<T>(values: impl Iterator<Item = T>) -> Vec<T> {
    let mut all = with_room(values.size_hint().1.unwrap_or(0));
    all.extend(values);
    all
}

/// The `value` of each index below `count`, worked out on threads.
pub fn from_fn<T: Send>(count: usize, value: impl Fn(usize) -> T + Send + Sync) -> Vec<T> {
    let mut all = with_room(count);
    all.par_extend((0..count).into_par_iter().with_min_len(VALUES_AT_ONCE).map(value));
    all
}

/// Asks for the whole huge pages that lie within `room`. The system is free to refuse.
#[cfg(target_os = "linux")]
pub fn ask_for_huge_pages<T>(room: &mut [MaybeUninit<T>]) {
    const HUGE_PAGE: usize = 2 << 20;
    let start = room.as_mut_ptr().cast::<libc::c_void>();
    let skipped = start.addr().wrapping_neg() % HUGE_PAGE;
    let size = size_of_val(room).saturating_sub(skipped) / HUGE_PAGE * HUGE_PAGE;
    if size > 0 {
        // SAFETY: the range lies within `room`, and this advice does not change what it holds.
        unsafe { libc::madvise(start.byte_add(skipped), size, libc::MADV_HUGEPAGE) };
    }
}

/// Does nothing, since only Linux takes such advice.
#[cfg(not(target_os = "linux"))]
pub fn ask_for_huge_pages<T>(_room: &mut [MaybeUninit<T>]) {}
