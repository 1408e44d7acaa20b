//! Lengths and headings.

pub mod heels;
pub mod vertical;
