//! Lets one kernel serve both precisions.

use std::ops::{Add, Mul, Sub};

/// `f64`, or `f32` where values have a known scale and twice as many should fit in a register.
pub trait Real:
    Copy + Into<f64> + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self>
{
    /// The nearest value in this precision.
    fn of(value: f64) -> Self;
}

impl Real for f64 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value
    }
}

impl Real for f32 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        value as f32
    }
}
