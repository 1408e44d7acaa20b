//! Sums, differences and lengths of vectors.

use super::axes::{Vector, dot};

/// The vector of no length.
pub const ZERO: Vector = [0.0; 3];

/// The sum.
#[inline]
pub fn plus(a: Vector, b: Vector) -> Vector {
    [a[0] + b[0], a[1] + b[1], a[2] + b[2]]
}

/// The difference.
#[inline]
pub fn minus(a: Vector, b: Vector) -> Vector {
    [a[0] - b[0], a[1] - b[1], a[2] - b[2]]
}

/// The vector, multiplied by a number.
#[inline]
pub fn scaled(vector: Vector, factor: f64) -> Vector {
    [vector[0] * factor, vector[1] * factor, vector[2] * factor]
}

/// The Euclidean length.
#[inline]
pub fn length(vector: Vector) -> f64 {
    dot(vector, vector).sqrt()
}

/// The length of the difference.
#[inline]
pub fn distance(a: Vector, b: Vector) -> f64 {
    length(minus(a, b))
}

/// Its square, which is enough for comparing and costs no root.
#[inline]
pub fn squared_distance(a: Vector, b: Vector) -> f64 {
    dot(minus(a, b), minus(a, b))
}

/// The mean; NaN if there are no vectors.
#[inline]
pub fn mean(vectors: impl IntoIterator<Item = Vector>) -> Vector {
    let (sum, count) = vectors.into_iter().fold((ZERO, 0.0), |(sum, n), v| (plus(sum, v), n + 1.0));
    sum.map(|x| x / count)
}

/// Whether no component is missing.
#[inline]
pub fn is_finite(vector: Vector) -> bool {
    vector.iter().all(|x| x.is_finite())
}

/// The sum of `a` and `factor` times `b`.
#[inline]
pub fn plus_times(a: Vector, factor: f64, b: Vector) -> Vector {
    plus(a, scaled(b, factor))
}
