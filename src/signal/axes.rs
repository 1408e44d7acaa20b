//! Directions in space.

use crate::signal::curve;
use crate::signal::vectors::{plus, plus_times, scaled};

/// A vector.
pub type Vector = [f64; 3];

/// The scalar product.
#[inline]
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The vector product.
#[inline]
pub fn cross(a: Vector, b: Vector) -> Vector {
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]]
}

/// The vector at unit length, or zero if it has no direction.
pub fn unit(vector: Vector) -> Vector {
    let length = dot(vector, vector).sqrt();
    vector.map(|x| if length > 0.0 { x / length } else { 0.0 })
}

/// What is left of `vector` at right angles to the unit vector `axis`.
pub fn across(vector: Vector, axis: Vector) -> Vector {
    std::array::from_fn(|k| vector[k] - dot(vector, axis) * axis[k])
}

/// The same line with its largest component positive, and the sign that made it so.
pub fn canonical(axis: Vector) -> (Vector, f64) {
    let sign = axis[curve::argmax(axis.map(f64::abs))].signum();
    (axis.map(|x| sign * x), sign)
}

/// The sums from which the mean and the spread of some vectors follow.
#[derive(Debug, Clone, Copy, Default)]
pub struct Moments {
    count: f64,
    sum: Vector,
    products: [Vector; 3],
}

impl Moments {
    /// The moments of some vectors.
    pub fn of(vectors: impl Iterator<Item = Vector>) -> Self {
        vectors.fold(Self::default(), |sums, vector| {
            sums.join(&Self {
                count: 1.0,
                sum: vector,
                products: [
                    scaled(vector, vector[0]),
                    scaled(vector, vector[1]),
                    scaled(vector, vector[2]),
                ],
            })
        })
    }

    /// The moments of both sets of vectors.
    #[must_use]
    #[inline]
    pub fn join(&self, other: &Self) -> Self {
        let row = |k: usize| plus(self.products[k], other.products[k]);
        Self {
            count: self.count + other.count,
            sum: plus(self.sum, other.sum),
            products: [row(0), row(1), row(2)],
        }
    }

    /// The mean; zero if there are no vectors.
    pub fn mean(&self) -> Vector {
        self.sum.map(|x| x / self.count.max(1.0))
    }

    /// The mean square distance from the mean.
    pub fn variance(&self) -> f64 {
        let spread = self.spread();
        (spread[0][0] + spread[1][1] + spread[2][2]).max(0.0) / self.count.max(1.0)
    }

    /// The mean square distance from the mean along a unit vector.
    pub fn variance_along(&self, axis: Vector) -> f64 {
        let [x, y, z] = self.spread();
        dot(axis, [dot(x, axis), dot(y, axis), dot(z, axis)]) / self.count.max(1.0)
    }

    /// The direction along which the vectors spread most about their mean.
    pub fn principal(&self) -> Vector {
        strongest(self.spread())
    }

    fn spread(&self) -> [Vector; 3] {
        let mean = self.mean();
        std::array::from_fn(|k| plus_times(self.products[k], -self.sum[k], mean))
    }
}

/// The direction along which vectors about zero spread most.
pub fn principal(vectors: impl Iterator<Item = Vector>) -> Vector {
    strongest(Moments::of(vectors).products)
}

/// The eigenvector of a symmetric matrix's largest eigenvalue.
fn strongest(mut spread: [Vector; 3]) -> Vector {
    /// The matrix is raised to the power 2 to this.
    const SQUARINGS: usize = 12;
    for _ in 0..SQUARINGS {
        let trace = (spread[0][0] + spread[1][1] + spread[2][2]).max(f64::MIN_POSITIVE);
        let [x, y, z] = [0, 1, 2].map(|k| scaled(spread[k], trace.recip()));
        let row = |row: Vector| [dot(row, x), dot(row, y), dot(row, z)];
        spread = [row(x), row(y), row(z)];
    }
    canonical(unit(spread[curve::argmax((0..3).map(|k| spread[k][k]))])).0
}

/// The vectors of three channels.
pub fn vectors(channels: &[Vec<f64>]) -> impl Iterator<Item = Vector> {
    (0..channels[0].len()).map(|i| [channels[0][i], channels[1][i], channels[2][i]])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_principal_direction_is_that_of_most_spread() {
        let found = principal([[0.0, 3.0, -4.0], [0.0, -6.0, 8.0], [9.0, 0.0, 0.0]].into_iter());
        assert!(dot(found, [0.0, -0.6, 0.8]) > 1.0 - 1e-12);
    }
}
