//! Ties a border to the base cycle's phase, which the paper's search does not.

use std::ops::RangeInclusive;

use crate::signal::stats::{self, dot};

/// A border's surroundings are compared at about this many points.
const POINTS: usize = 96;

/// The one of `borders` whose surroundings in `values` correlate best with those of the base
/// cycle's own border: half a cycle on either side, at a pace of `period` samples. With it comes
/// that correlation.
///
/// Near the ends of `values`, the points that exist are compared. The first of equals wins.
pub fn best_border(
    values: &[f64],
    base: &[f64],
    period: usize,
    borders: RangeInclusive<usize>,
) -> Option<(usize, f64)> {
    let (step, half) = (period.div_ceil(POINTS), period / 2);
    let expected = |offset: usize| base[(offset + period - half) % period * base.len() / period];
    let (mut seen, mut model) = (Vec::new(), Vec::new());
    let correlations = borders.map(|border| {
        seen.clear();
        model.clear();
        for offset in (0..period).step_by(step) {
            if let Some(&value) = (border + offset).checked_sub(half).and_then(|at| values.get(at))
            {
                seen.push(value);
                model.push(expected(offset));
            }
        }
        let spread = (stats::centre(&mut seen) * stats::centre(&mut model)).sqrt();
        (border, dot(&seen, &model) / (seen.len() as f64 * spread))
    });
    let known = correlations.filter(|(_, correlation)| correlation.is_finite());
    known.min_by(|a, b| b.1.total_cmp(&a.1))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_border_goes_where_a_slower_cycle_begins_again() {
        let saw = |length: usize, samples: usize| -> Vec<f64> {
            (0..samples).map(|i| (i % length) as f64 / length as f64).collect()
        };
        assert_eq!(best_border(&saw(60, 150), &saw(40, 40), 60, 40..=80).unwrap().0, 60);
        assert_eq!(best_border(&[0.0; 150], &saw(40, 40), 60, 40..=80), None);
    }
}
