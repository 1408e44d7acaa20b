//! The core of gaitseg: every loop over samples.
//!
//! Each folder uses only those after it: [`live`], [`calls`], [`sensors`], [`tracker`], [`methods`], [`strides`],
//! [`walking`], [`imu`], [`rhythm`], [`files`], [`signal`]. The Python binding stands on top of them all.

pub mod calls;
pub mod cycles;
pub mod doubt;
pub mod error;
pub mod files;
pub mod imu;
pub mod limits;
pub mod live;
pub mod methods;
pub mod rhythm;
pub mod sensors;
pub mod signal;
pub mod stop;
pub mod strides;
pub mod tracker;
pub mod walking;

#[cfg(feature = "python")]
mod python;

pub use cycles::Cycles;
pub use error::{Error, Result};
pub use stop::Stop;
