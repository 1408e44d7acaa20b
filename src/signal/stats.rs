//! Sums and summary statistics of finite values. Averages of an empty slice are NaN.

use super::real::Real;

/// The arithmetic mean.
pub fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The quantile at `share` (0 to 1), interpolated as NumPy does. Reorders `values`.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    if values.is_empty() {
        return f64::NAN;
    }
    let position = share * (values.len() - 1) as f64;
    let (_, &mut low, above) = values.select_nth_unstable_by(position as usize, f64::total_cmp);
    if position.fract() == 0.0 {
        return low;
    }
    let high = above.iter().copied().fold(f64::INFINITY, f64::min);
    low + (high - low) * position.fract()
}

/// The median. Reorders `values`.
pub fn median(values: &mut [f64]) -> f64 {
    quantile(values, 0.5)
}

/// The sum of products, in eight running sums whatever the processor's vector width.
#[inline]
pub fn dot<T: Real>(a: &[T], b: &[T]) -> T {
    let len = a.len().min(b.len());
    let ((a, a_rest), (b, b_rest)) = (a[..len].as_chunks::<8>(), b[..len].as_chunks::<8>());
    let mut sums = [T::of(0.0); 8];
    for (a, b) in a.iter().zip(b) {
        for lane in 0..8 {
            sums[lane] = sums[lane] + a[lane] * b[lane];
        }
    }
    folded(sums) + a_rest.iter().zip(b_rest).fold(T::of(0.0), |sum, (&a, &b)| sum + a * b)
}

/// The sum, in eight running sums.
#[inline]
pub fn sum(values: &[f64]) -> f64 {
    let (chunks, rest) = values.as_chunks::<8>();
    let mut sums = [0.0; 8];
    for chunk in chunks {
        for lane in 0..8 {
            sums[lane] += chunk[lane];
        }
    }
    folded(sums) + rest.iter().sum::<f64>()
}

#[inline]
fn folded<T: Real>(s: [T; 8]) -> T {
    ((s[0] + s[4]) + (s[2] + s[6])) + ((s[1] + s[5]) + (s[3] + s[7]))
}

/// Subtracts the mean and returns the variance.
#[inline]
pub fn centre(values: &mut [f64]) -> f64 {
    let mean = sum(values) / values.len() as f64;
    for value in values.iter_mut() {
        *value -= mean;
    }
    dot(values, values) / values.len() as f64
}

/// The third standardised moment; 0 for a flat curve.
pub fn skewness(mut values: Vec<f64>) -> f64 {
    let spread = centre(&mut values).sqrt();
    let sum: f64 = values.iter().map(|value| (value / spread).powi(3)).sum();
    if sum.is_finite() && spread > 0.0 { sum / values.len() as f64 } else { 0.0 }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quantiles_interpolate_between_order_statistics() {
        assert_eq!(median(&mut [4.0, 1.0, 3.0, 2.0]), 2.5);
        assert_eq!(quantile(&mut [30.0, 10.0, 20.0], 0.25), 15.0);
        assert_eq!(quantile(&mut [30.0, 10.0, 20.0], 1.0), 30.0);
        assert!(median(&mut []).is_nan());
    }
}
