//! Lengths and headings.

pub mod back;
pub mod heels;
pub mod leg;
pub mod order;
mod rotation;
pub mod sides;
pub mod units;
pub mod vertical;
