//! Directions in space.

use crate::signal::curve;

/// A vector.
pub type Vector = [f64; 3];

/// The scalar product.
pub fn dot(a: Vector, b: Vector) -> f64 {
    a[0] * b[0] + a[1] * b[1] + a[2] * b[2]
}

/// The vector product.
pub fn cross(a: Vector, b: Vector) -> Vector {
    std::array::from_fn(|k| a[(k + 1) % 3] * b[(k + 2) % 3] - a[(k + 2) % 3] * b[(k + 1) % 3])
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

/// The direction along which vectors about zero spread most.
pub fn principal(vectors: impl Iterator<Item = Vector>) -> Vector {
    /// The matrix is raised to the power 2 to this.
    const SQUARINGS: usize = 12;
    let mut spread = [[0.0; 3]; 3];
    for vector in vectors {
        spread =
            std::array::from_fn(|i| std::array::from_fn(|j| spread[i][j] + vector[i] * vector[j]));
    }
    for _ in 0..SQUARINGS {
        let trace = (spread[0][0] + spread[1][1] + spread[2][2]).max(f64::MIN_POSITIVE);
        let scaled = spread.map(|row| row.map(|x| x / trace));
        spread = scaled.map(|row| scaled.map(|column| dot(row, column)));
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
