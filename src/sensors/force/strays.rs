//! Finds the events that the other foot spoils by straying onto a belt or a plate.
//!
//! Its share of the weight keeps the plate loaded after the foot has left, or loads it before the foot
//! lands. So the swing is cut short at one end, and the load's ramp there is longer by as much.

use super::Swing;
use crate::signal::spans;
use crate::signal::stats;

/// A swing is compared with this many on either side.
const NEIGHBOURS: usize = 5;
/// With fewer than this in a bout, what is usual is not known.
const MIN_SWINGS: usize = 4;
/// Strays come in runs, so the usual ramp is this quantile of them, and the usual swing the opposite one.
const CLEAN_QUANTILE: f64 = 0.3;
/// A spoilt event cuts this share off the usual swing, which is far beyond a walker's own variation.
const CUT: f64 = 0.18;
/// An insole's swing loses up to 0.4 in a turn, in gaitpdb. So a sensor that may be one has to lose this share.
const INSOLE_CUT: f64 = 0.6;
/// A spoilt event cuts at least this much time off the swing.
const MIN_CUT_S: f64 = 0.08;
/// The load's ramp at a spoilt event is longer than usual by at least this share of the cut.
const RAMP_SHARE: f64 = 0.8;
/// The strides around a spoilt event are within this share of each other, as those of a turn or a stumble are not.
const STEADY: f64 = 0.08;

/// Whether a load may be an insole's. That cannot be pulled on, while an empty plate's scatters around zero.
pub fn may_be_insole(samples: &[f64]) -> bool {
    samples.iter().all(|&load| load >= 0.0)
}

/// Blanks each spoilt event, and returns where they were.
pub fn blank(swings: &mut [Swing], rate: f64, may_be_insole: bool) -> Vec<f64> {
    let least_cut = if may_be_insole { INSOLE_CUT } else { CUT };
    if swings.len() < MIN_SWINGS {
        return Vec::new();
    }
    let found = swings.to_vec();
    let mut spoilt = Vec::new();
    for (i, swing) in swings.iter_mut().enumerate() {
        let near = spans::near(&found, i, NEIGHBOURS);
        let length = |swing: &Swing| swing.events[1] - swing.events[0];
        // Most swings are dismissed here, without the cost of a quantile.
        if !near.iter().any(|other| length(swing) < (1.0 - least_cut) * length(other)) {
            continue;
        }
        let usual_length = quantile(near.iter().map(length), 1.0 - CLEAN_QUANTILE);
        let cut = usual_length - length(swing);
        for (end, other) in [(0, 1), (1, 0)] {
            let excess =
                swing.ramps[end] - quantile(near.iter().map(|s| s.ramps[end]), CLEAN_QUANTILE);
            let stride = |pair: &[Swing]| pair[1].events[other] - pair[0].events[other];
            let usual_stride = quantile(near.windows(2).map(stride), 0.5);
            let mut own = spans::near(&found, i, 1).windows(2).map(stride);
            let steady = own.all(|stride| (stride - usual_stride).abs() < STEADY * usual_stride);
            if cut > (least_cut * usual_length).max(MIN_CUT_S * rate)
                && excess > RAMP_SHARE * cut
                && steady
            {
                spoilt.push(std::mem::replace(&mut swing.events[end], f64::NAN));
            }
        }
    }
    spoilt
}

fn quantile(values: impl Iterator<Item = f64>, share: f64) -> f64 {
    stats::quantile(&mut values.filter(|value| value.is_finite()).collect::<Vec<_>>(), share)
}
