//! The core of gaitseg: every loop over samples, with no knowledge of files or tables.
//!
//! Imports point down only: the Python binding uses the segmenters, and those use [`signal`].

pub mod contacts;
pub mod cycles;
pub mod error;
pub mod files;
pub mod limits;
pub mod methods;
pub mod segment;
pub mod segment_imu;
pub mod segment_markers;
pub mod signal;
pub mod spatial;
pub mod stop;
pub mod strides;
pub mod tracker;
pub mod trial;

#[cfg(feature = "python")]
mod python;

pub use cycles::Cycles;
pub use error::{Error, Result};
pub use stop::Stop;
