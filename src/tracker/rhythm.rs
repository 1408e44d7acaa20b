//! Whether a window of a few seconds repeats, and with what period.

use std::f64::consts::SQRT_2;

use crate::signal::curve;
use crate::signal::frames::{Clock, Features};
use crate::signal::stats::{self, dot};

/// The longest period that is looked for, a little over the slowest stride.
pub const MAX_PERIOD_S: f64 = 4.4;
const SIGMA_S: f64 = 0.04;
/// Smoothed frames are redundant, so lags are tried on every second one.
const THINNING: usize = 2;
/// A window must hold a period and this share of the next.
const MIN_OVERLAP: f64 = 0.3;
/// The first peak this near the highest is the period; later ones are its multiples.
const NEAR_HIGHEST: f64 = 0.6;
/// The slope's say beside the value's. It tells walking from slow noise, but punishes uneven strides.
const SLOPE_SHARE: f64 = 0.35;
/// A limb's waveform is skewed and noise is not, which counts for up to this much significance. In
/// a trial of one stride there is little else to go by.
const MAX_LOPSIDEDNESS: f64 = 1.6;
/// Degrees of freedom granted per second to the first two seconds of overlap, so that a smooth
/// trial of one stride can pass.
const SHORT_TRIAL_CREDIT: f64 = 1.4;
/// Uneven strides may match at just one lag, which chance does more easily by this much.
const UNEVEN_PENALTY: f64 = 1.0;
const MAX_CORRELATION: f64 = 0.995;
/// With less of a channel's variance in the band of gait, what is left is leakage of hum.
const MIN_BAND_SHARE: f64 = 0.01;

/// How a window repeats.
#[derive(Debug, Clone)]
pub struct Rhythm {
    /// The period in seconds: a stride or, on the trunk, perhaps a step.
    pub period_s: f64,
    /// The correlation of the window with itself one period on.
    pub regularity: f64,
    /// How far that correlation is above chance, in standard deviations.
    pub significance: f64,
    /// The variance of each channel in the band of gait.
    pub variance: Vec<f64>,
}

/// One channel's likeness to itself at every lag.
struct Likeness {
    by_lag: Vec<f64>,
    variance: f64,
    /// Roughly how many independent values a second of the channel would hold, were it noise.
    freedom_hz: f64,
    /// What its shape adds to its significance.
    lopsidedness: f64,
}

/// The rhythm of a window's channels, if it has one.
pub fn rhythm(channels: &[Vec<f64>], clock: Clock) -> Option<Rhythm> {
    let rate = clock.rate / THINNING as f64;
    let each: Vec<Likeness> = channels.iter().map(|samples| likeness(samples, clock)).collect();
    // Channels that repeat well count most, so that a dead or noisy one does no harm.
    let height = |c: &Likeness| peaks(&c.by_lag, rate).map(|lag| c.by_lag[lag]).fold(0.0, f64::max);
    let weights: Vec<f64> = each.iter().map(|channel| height(channel).powi(3)).collect();
    let total: f64 = weights.iter().sum();
    let average = |of: &dyn Fn(&Likeness) -> f64| {
        each.iter().zip(&weights).map(|(channel, weight)| weight * of(channel)).sum::<f64>() / total
    };
    let by_lag: Vec<f64> =
        (0..each.first()?.by_lag.len()).map(|lag| average(&|c| c.by_lag[lag])).collect();

    let seconds = clock.frame(channels[0].len() as f64) / clock.rate;
    let freedom_hz = average(&|channel| channel.freedom_hz);
    // A long lag leaves little overlap, in which a high correlation comes cheap.
    let support = |lag: usize| by_lag[lag] * (1.0 - lag as f64 / rate / seconds).sqrt();
    let best = peaks(&by_lag, rate).max_by(|&a, &b| support(a).total_cmp(&support(b)))?;
    let lag = peaks(&by_lag, rate).find(|&lag| support(lag) >= NEAR_HIGHEST * support(best))?;
    let period_s = curve::summit(|i| by_lag[i], lag, by_lag.len()) / rate;
    let regularity = by_lag[best];
    let evidence = |lag: usize| {
        let overlap_s = seconds - lag as f64 / rate;
        let freedom = freedom_hz * overlap_s + SHORT_TRIAL_CREDIT * overlap_s.min(2.0);
        by_lag[lag].min(MAX_CORRELATION).atanh() * freedom.sqrt()
    };
    // Walking repeats again after two periods, where chance seldom does.
    let again = (2 * lag - lag / 6..=2 * lag + lag / 6).filter(|&i| i < by_lag.len()).map(evidence);
    let repeats = match again.reduce(f64::max) {
        Some(again) => ((evidence(lag) + again) / SQRT_2).max(evidence(best) - UNEVEN_PENALTY),
        None => evidence(best),
    };
    Some(Rhythm {
        period_s,
        regularity,
        significance: repeats + average(&|channel| channel.lopsidedness),
        variance: each.iter().map(|channel| channel.variance).collect(),
    })
}

/// The highest lag of each positive hump after the first fall below zero.
fn peaks(by_lag: &[f64], rate: f64) -> impl Iterator<Item = usize> {
    let first = by_lag.iter().position(|&r| r < 0.0).unwrap_or(by_lag.len()).max(1);
    (first..by_lag.len().saturating_sub(1).min((MAX_PERIOD_S * rate) as usize))
        .filter(|&i| by_lag[i] > 0.0 && by_lag[i] > by_lag[i - 1] && by_lag[i] >= by_lag[i + 1])
}

fn likeness(samples: &[f64], clock: Clock) -> Likeness {
    let features = Features::new(samples, clock, SIGMA_S);
    let thin = |x: &[f64]| x.iter().step_by(THINNING).copied().collect::<Vec<_>>();
    let (mut value, mut slope) = (thin(&features.value), thin(&features.slope));
    let (variance, slope_variance) = (stats::centre(&mut value), stats::centre(&mut slope));
    let longest = 1.5 * MAX_PERIOD_S * clock.rate / THINNING as f64;
    let lags = longest.min(value.len() as f64 / (1.0 + MIN_OVERLAP)) as usize + 1;
    let band_share = variance / stats::centre(&mut samples.to_vec());
    if !(band_share > MIN_BAND_SHARE && variance.is_normal() && slope_variance.is_normal()) {
        return Likeness {
            by_lag: vec![0.0; lags],
            variance: 0.0,
            freedom_hz: 0.0,
            lopsidedness: 0.0,
        };
    }
    let skew = stats::skewness(value.clone()).abs().max(stats::skewness(slope.clone()).abs());
    let by_lag = autocorrelation(&value, lags).zip(autocorrelation(&slope, lags));
    let frequency_hz = (slope_variance / variance).sqrt() * clock.rate / std::f64::consts::TAU;
    Likeness {
        by_lag: by_lag.map(|(value, slope)| value + SLOPE_SHARE * (slope - value)).collect(),
        variance,
        freedom_hz: 0.6 + 3.0 * frequency_hz.min(2.5),
        lopsidedness: band_share.min(1.0) * MAX_LOPSIDEDNESS * skew.min(1.0),
    }
}

/// The normalised square difference function of McLeod and Wyvill, which stays fair at lags that
/// leave little overlap. An overlap that misses the action is no evidence, and is scaled down.
fn autocorrelation(values: &[f64], lags: usize) -> impl Iterator<Item = f64> {
    let (n, total) = (values.len(), dot(values, values));
    let mut energy = 2.0 * total;
    (0..lags).map(move |lag| {
        if lag > 0 {
            energy -= values[lag - 1].powi(2) + values[n - lag].powi(2);
        }
        2.0 * dot(values, &values[lag..]) / energy.max(0.6 * total * (n - lag) as f64 / n as f64)
    })
}
