//! Signal processing that knows no contact or stride.

pub mod activity;
pub mod convolve;
pub mod curve;
pub mod distance;
pub mod extent;
pub mod filter;
pub mod frames;
pub mod gaps;
mod glitches;
pub mod peaks;
pub mod real;
pub mod resample;
pub mod shared;
pub mod smooth;
pub mod source;
pub mod spans;
pub mod stats;
pub mod table;
pub mod vectors;
pub mod wide;
