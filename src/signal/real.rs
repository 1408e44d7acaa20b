//! Lets one kernel serve both precisions, and vectors.

use std::ops::{Add, Mul, Sub};

/// `f64`, or `f32` where values have a known scale and twice as many should fit in a register.
pub trait Real: Copy + Add<Output = Self> + Sub<Output = Self> + Mul<Output = Self> {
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

impl Real for glam::Vec3A {
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::splat(value as f32)
    }
}

impl Real for glam::DVec3 {
    #[inline(always)]
    fn of(value: f64) -> Self {
        Self::splat(value)
    }
}
