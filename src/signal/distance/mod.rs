//! Distances between a base stretch of signal and windows of many lengths that start together.

mod hausdorff;
mod kolmogorov;

pub use hausdorff::{CurveHausdorff, Outline, amplitude_hausdorff};
pub use kolmogorov::{KolmogorovSmirnov, kolmogorov_survival};

/// The distinct values of a sample, ascending, with how many of the sample are at most each.
#[derive(Debug, Clone)]
pub struct Distribution {
    values: Vec<f64>,
    at_most: Vec<i64>,
    size: usize,
}

impl Distribution {
    /// The distribution of a sample of at least one finite value.
    pub fn of(sample: &[f64]) -> Self {
        let mut sorted = sample.to_vec();
        sorted.sort_unstable_by(f64::total_cmp);
        let (mut values, mut at_most, mut size) = (Vec::new(), Vec::new(), 0);
        for equal in sorted.chunk_by(|a, b| a == b) {
            size += equal.len();
            values.push(equal[0]);
            at_most.push(size as i64);
        }
        Self { values, at_most, size }
    }

    /// How many distinct values are less than `value`.
    #[inline]
    fn rank(&self, value: f64) -> usize {
        self.values.partition_point(|&own| own < value)
    }
}
