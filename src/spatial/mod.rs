//! Lengths and headings.

pub mod back;
pub mod heels;
pub mod leg;
mod rotation;
pub mod units;
pub mod vertical;
