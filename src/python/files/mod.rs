//! Binds the readers of files. What concerns a file as a whole is here.

pub mod c3d;
pub mod clock;
pub mod loggers;
pub mod table;

use std::fs::File;
use std::mem::MaybeUninit;
use std::path::PathBuf;
use std::{ptr, slice};

use pyo3::ffi;
use pyo3::prelude::*;

use super::threads;
use crate::files::{content, matlab};

#[pyfunction]
pub fn load_file(py: Python<'_>, path: PathBuf) -> PyResult<Bound<'_, PyAny>> {
    let (size, file) = py.detach(|| File::open(path).and_then(|f| Ok((f.metadata()?.len(), f))))?;
    let size = isize::try_from(size)?;
    // `PyBytes::new_with` would first write zeros on one thread, which takes longer than all the rest.
    // SAFETY: given no source, Python makes a bytes object for its maker to fill. Nothing else can
    // reach it until it is returned, and that happens only if `load` has filled it.
    let (bytes, room) = unsafe {
        let new = ffi::PyBytes_FromStringAndSize(ptr::null(), size);
        let bytes = Bound::from_owned_ptr_or_err(py, new)?;
        let start = ffi::PyBytes_AsString(new).cast::<MaybeUninit<u8>>();
        (bytes, slice::from_raw_parts_mut(start, size as usize))
    };
    threads::run(py, |stop| Ok(content::load(&file, room, stop)))??;
    Ok(bytes)
}

#[pyfunction]
pub fn is_clean_text(py: Python<'_>, content: &[u8]) -> PyResult<bool> {
    threads::run(py, |_| Ok(content::is_clean_text(content)))
}

#[pyfunction]
pub fn check_matlab(py: Python<'_>, content: &[u8], limit: u64) -> PyResult<usize> {
    let limit = usize::try_from(limit).unwrap_or(usize::MAX);
    threads::run(py, |stop| matlab::unpacked_size(content, limit, stop))
}
