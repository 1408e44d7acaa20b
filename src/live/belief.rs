//! The chance of each phase at each stride time, of standing, and of other movement, given all frames so far.

use super::BINS;
use super::template::{Evidence, OTHER, STANDING};
use crate::limits::{MAX_STRIDE_S, MIN_CYCLE_S};
use crate::signal::wide::widest;
use crate::signal::{curve, stats};

/// The number of stride times, which rise by 8% from each to the next.
const PACES: usize = 32;
/// Over a stride, the phase wanders by this much from where its stride time leads, and that time drifts by this share.
const WANDER: f64 = 0.03;
const DRIFT: f64 = 0.05;
/// How often a walk stops, turns into other movement, starts, and follows other movement; how often standing and
/// other movement alternate; and how often a walk leaps to another stride time, or slips to any phase. They are
/// weighed against evidence that is surer than it should be, so some are far rarer than in life.
const STOPS_HZ: f32 = 5e-4;
const STRAYS_HZ: f32 = 1e-4;
const STARTS_HZ: f32 = 0.2;
const RESUMES_HZ: f32 = 0.01;
const CHANGES_HZ: f32 = 0.5;
const LEAPS_HZ: f32 = 0.1;
const SLIPS_HZ: f32 = 1e-4;
/// A new stride time lies within about this share of the usual one.
const USUAL_SPREAD: f64 = 0.25;
/// The detector's last strike tells the phase up to this one, to within this much, and with this chance of no walk.
const LATEST_START: f64 = 0.8;
const START_SPREAD: f64 = 0.04;
const DOUBT_AT_START: f32 = 1e-3;
/// No frame makes a state less likely than by this logarithm, which keeps the chances from vanishing.
const WORST_FIT: f32 = -20.0;
/// The estimate is the mean of the phases within this many bins of the last one, while those hold this share.
const NEAR: usize = 20;
const HELD: f64 = 0.1;
/// It begins when a walk has this chance, and one place in the stride this; the trunk's two steps may share the rest.
const SURE: f32 = 0.99;
const FOCUSED: f64 = 0.45;
/// It ends when a walk has less than this chance.
const LOST: f64 = 0.1;

type Row = [f32; BINS];

/// Where in the stride the walker is.
#[derive(Debug, Clone, Copy)]
pub struct Estimate {
    /// From 0 to 1.
    pub phase: f64,
    pub stride_s: f64,
}

impl Estimate {
    /// The estimate for a little later.
    pub fn after(self, time_s: f64) -> Self {
        Self { phase: (self.phase + time_s / self.stride_s).fract(), ..self }
    }
}

/// How one stride time moves the chances in a frame: by some whole bins, or by one more or one fewer.
struct Pace {
    strides_per_s: f64,
    bins: usize,
    shares: [f32; 3],
    /// The share that goes to each neighbouring stride time.
    drift: f32,
    /// Its chance when nothing is known but the last strides.
    usual: f32,
}

/// A forward filter.
pub struct Belief {
    frame_s: f64,
    paces: [Pace; PACES],
    walking: Box<[Row; PACES]>,
    spare: Box<[Row; PACES]>,
    /// The sum of `walking` over the stride times.
    phases: Row,
    /// The chances of standing and of other movement.
    idle: [f32; 2],
    estimate: Option<Estimate>,
}

impl Belief {
    /// A filter for frames at a `rate`, of someone who stands.
    pub fn new(rate: f64) -> Self {
        let spacing = (MAX_STRIDE_S / MIN_CYCLE_S).ln() / (PACES - 1) as f64;
        let pace = |k: usize| {
            let strides_per_s = (-spacing * k as f64).exp() / MIN_CYCLE_S;
            let strides = strides_per_s / rate;
            let bins = strides * BINS as f64;
            let off = bins - bins.round();
            let square =
                ((WANDER * BINS as f64).powi(2) * strides + off * off).clamp(off.abs(), 0.7);
            Pace {
                strides_per_s,
                bins: bins.round() as usize,
                shares: [0.5 * (square - off), 1.0 - square, 0.5 * (square + off)]
                    .map(|share| share as f32),
                drift: (0.5 * (DRIFT / spacing).powi(2) * strides) as f32,
                usual: 0.0,
            }
        };
        Self {
            frame_s: rate.recip(),
            paces: std::array::from_fn(pace),
            walking: Box::new([[0.0; BINS]; PACES]),
            spare: Box::new([[0.0; BINS]; PACES]),
            phases: [0.0; BINS],
            idle: [0.5; 2],
            estimate: None,
        }
    }

    /// Where the walker is, if there is little doubt of a walk and of its phase.
    pub fn estimate(&self) -> Option<Estimate> {
        self.estimate
    }

    pub fn is_standing(&self) -> bool {
        self.idle[0] > SURE
    }

    /// Sets the stride time that a walk starts near, and keeps coming back to.
    pub fn expect(&mut self, stride_s: f64) {
        let nearness = |pace: &Pace| {
            (1.0 + ((pace.strides_per_s * stride_s).ln() / USUAL_SPREAD).powi(2)).powi(-2)
        };
        let total: f64 = self.paces.iter().map(nearness).sum();
        for pace in &mut self.paces {
            pace.usual = (nearness(pace) / total) as f32;
        }
    }

    /// Takes the walker to be near a phase, unless that lies beyond the stride.
    pub fn start(&mut self, phase: f64) {
        if phase >= LATEST_START {
            return;
        }
        let bump: Row = std::array::from_fn(|bin| {
            let off = wrapped(bin as f64 / BINS as f64 - phase) / START_SPREAD;
            (1.0 + off * off).powi(-4) as f32
        });
        let total: f32 = bump.iter().sum();
        let idle = DOUBT_AT_START;
        (self.phases, self.idle) =
            (bump.map(|chance| chance * (1.0 - 2.0 * idle) / total), [idle; 2]);
        for (row, pace) in self.walking.iter_mut().zip(&self.paces) {
            *row = self.phases.map(|chance| chance * pace.usual);
        }
    }

    /// Moves on by a frame, which gives some `evidence` unless it is missing.
    pub fn step(&mut self, evidence: Option<&Evidence>) {
        let frame_s = self.frame_s as f32;
        let fits = evidence.map_or([1.0; _], |evidence| {
            let best = evidence.iter().copied().fold(f32::MIN, f32::max);
            evidence.map(|fit| ((fit - best) * frame_s).max(WORST_FIT).exp())
        });
        let [stops, strays, starts, resumes, changes, leaps, slips] =
            [STOPS_HZ, STRAYS_HZ, STARTS_HZ, RESUMES_HZ, CHANGES_HZ, LEAPS_HZ, SLIPS_HZ]
                .map(|hz| hz * frame_s);
        let ([standing, other], walking) = (self.idle, self.phases.iter().sum::<f32>());
        self.idle = [
            (standing + walking * stops + (other - standing) * changes) * fits[STANDING],
            (other + walking * strays + (standing - other) * changes) * fits[OTHER],
        ];
        let entering = (standing * starts + other * resumes + walking * slips) / BINS as f32;
        let fresh: Row = self.phases.map(|chance| chance * leaps + entering);
        let masses = widest(
            #[inline(always)]
            || self.advance(&fresh, 1.0 - leaps, &std::array::from_fn(|bin| fits[bin])),
        );
        self.read(&masses);
    }

    /// Moves each stride time's chances on, weighs them by the `fits`, and returns their sums.
    #[inline(always)]
    fn advance(&mut self, fresh: &Row, kept: f32, fits: &Row) -> [f32; PACES] {
        self.phases = [0.0; BINS];
        for (k, (pace, out)) in self.paces.iter().zip(self.spare.iter_mut()).enumerate() {
            let [own, quicker, slower] =
                [k, k.saturating_sub(1), (k + 1).min(PACES - 1)].map(|k| &self.walking[k]);
            let mut twice = [0.0; 2 * BINS + 2];
            for bin in 0..BINS {
                let chance = own[bin] * (kept - 2.0 * pace.drift)
                    + (quicker[bin] + slower[bin]) * pace.drift
                    + fresh[bin] * pace.usual;
                (twice[bin + 1], twice[bin + 1 + BINS]) = (chance, chance);
            }
            (twice[0], twice[2 * BINS + 1]) = (twice[BINS], twice[1]);
            let (from, [fewer, whole, more]) =
                (&twice[BINS - pace.bins..][..BINS + 2], pace.shares);
            for bin in 0..BINS {
                out[bin] =
                    (from[bin] * more + from[bin + 1] * whole + from[bin + 2] * fewer) * fits[bin];
                self.phases[bin] += out[bin];
            }
        }
        let scale = (self.phases.iter().sum::<f32>() + self.idle[0] + self.idle[1]).recip();
        (self.phases, self.idle) =
            (self.phases.map(|chance| chance * scale), self.idle.map(|chance| chance * scale));
        let mut masses = [0.0; PACES];
        for ((row, new), mass) in self.walking.iter_mut().zip(self.spare.iter()).zip(&mut masses) {
            for bin in 0..BINS {
                row[bin] = new[bin] * scale;
            }
            *mass = stats::dot(row, &[1.0; BINS]);
        }
        masses
    }

    fn read(&mut self, masses: &[f32; PACES]) {
        let walking = f64::from(masses.iter().sum::<f32>());
        // The chance of the phases near a bin, and their mean.
        let around = |centre: usize| {
            let (mut mass, mut moment) = (0.0, 0.0);
            for k in 0..=2 * NEAR {
                let chance = f64::from(self.phases[(centre + BINS + k - NEAR) % BINS]);
                (mass, moment) = (mass + chance, moment + chance * k as f64);
            }
            (mass, ((centre as f64 - NEAR as f64 + moment / mass) / BINS as f64).rem_euclid(1.0))
        };
        let held = self.estimate.map(|last| around((last.phase * BINS as f64) as usize));
        let (mass, phase) = held.filter(|(mass, _)| *mass > HELD * walking).unwrap_or_else(|| {
            around(curve::argmax(self.phases.iter().map(|&chance| chance.into())))
        });
        let is_sure =
            if held.is_some() { walking > LOST } else { walking > SURE.into() && mass > FOCUSED };
        let speed = masses
            .iter()
            .zip(&self.paces)
            .map(|(&mass, pace)| f64::from(mass) * pace.strides_per_s);
        self.estimate = is_sure.then(|| Estimate { phase, stride_s: walking / speed.sum::<f64>() });
    }
}

/// A difference of phases, from -0.5 to 0.5.
pub fn wrapped(phases: f64) -> f64 {
    phases - phases.round()
}
