//! Shares work among the threads of the pool that it is called in.

use rayon::prelude::*;

/// What `work` gives for each item, in order. Outside a pool this thread does it all, and no pool is started.
pub fn map<T: Sync, U: Send>(items: &[T], work: impl Fn(&T) -> U + Sync) -> Vec<U> {
    if rayon::current_thread_index().is_some() {
        items.par_iter().map(&work).collect()
    } else {
        items.iter().map(work).collect()
    }
}
