//! Finds the stances that are on a force plate, and times the clean ones by it.
//!
//! The markers say which foot is where and roughly when. The plate then only has to be trusted for the
//! milliseconds, so one that is off, misplaced or shared gives no event, rather than a wrong one.

mod load;
mod place;

use std::ops::Range;

use ndarray::ArrayView2;

use super::Foot;
use crate::limits::MAX_STRIDE_S;
use crate::signal::vectors::Vector;
use crate::walking::Events;

/// A stance that the recording cuts off is looked at for this long, which is within the shortest one.
const CUT_STANCE_S: f64 = 0.15;

/// A force plate, in the markers' axes and in metres.
pub struct Plate<'a> {
    /// The force in newtons, with three columns.
    pub force: ArrayView2<'a, f64>,
    /// The corners, in order around it.
    pub corners: [Vector; 4],
    /// The sampling rate in Hz.
    pub rate: f64,
}

/// Where a stance begins and ends, in the markers' samples, as far as the recording holds that.
type Stance = [Option<f64>; 2];

/// What a stance on a plate is good for. The words for each are in `gaitseg.analysis._plates`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// The force is this foot's alone, and times the stance.
    Clean,
    /// It is this foot's alone, but too noisy for the threshold.
    Noisy,
    /// The other foot is at the plate's edge or in the air above it, but puts no load on it.
    Beside,
    /// The foot reaches beyond the plate.
    PartlyOff,
    /// The other foot is on it too.
    Shared,
    /// It shows no load, or misses samples.
    NoLoad,
    /// Its load does not begin and end with the stance.
    OutOfStep,
}

/// One stance on one plate.
pub struct Contact {
    /// The plate's index.
    pub plate: usize,
    /// The stance, as the plate times it if its force is this foot's alone, and else as the markers do.
    pub stance: Stance,
    /// What it is good for.
    pub verdict: Verdict,
    /// The index of its heel strike and of its toe-off among the markers' events.
    events: [Option<usize>; 2],
}

/// Every stance of the first of two `feet` in which it is on a plate, wholly or in part.
pub fn contacts(
    events: &Events,
    feet: [&Foot; 2],
    plates: &[Plate],
    up: Vector,
    threshold_n: f64,
) -> Vec<Contact> {
    let (rate, mut found) = (feet[0].source.rate, Vec::new());
    for [strike, lift] in stances(events, rate) {
        let stance = [strike.map(|k| events.heel_strikes[k]), lift.map(|k| events.toe_offs[k])];
        for (index, plate) in plates.iter().enumerate() {
            let Some(placed) = place::judge(plate, stance, feet, up) else { continue };
            let (stance, verdict) = match (placed, load::time(plate, stance, rate, up, threshold_n))
            {
                (Verdict::Clean, Ok((timed, true))) => (timed, Verdict::Clean),
                (Verdict::Clean, Ok((timed, false))) => (timed, Verdict::Noisy),
                (Verdict::Clean, Err(fault)) => (stance, fault),
                // The other foot bears the walker as this one lands and lifts, and the plate is empty then.
                (Verdict::Shared, Ok((timed, _))) => (timed, Verdict::Beside),
                _ => (stance, placed),
            };
            found.push(Contact { plate: index, stance, verdict, events: [strike, lift] });
        }
    }
    found
}

/// Moves the events of each clean contact to where its plate has them, and returns the moved ones.
pub fn overrule(events: &mut Events, contacts: &[Contact], foot: &Foot) -> Vec<f64> {
    let mut moved = Vec::new();
    // Of plates that lie on one another, the first has the last word.
    for contact in contacts.iter().rev().filter(|contact| contact.verdict == Verdict::Clean) {
        let lists = [&mut events.heel_strikes, &mut events.toe_offs];
        for ((list, k), at) in lists.into_iter().zip(contact.events).zip(contact.stance) {
            if let Some((k, at)) = k.zip(at.filter(|&at| foot.is_present(at))) {
                list[k] = at;
                moved.push(at);
            }
        }
    }
    events.heel_strikes.sort_by(f64::total_cmp);
    events.toe_offs.sort_by(f64::total_cmp);
    moved
}

/// The index of the heel strike and of the toe-off of each stance.
fn stances(events: &Events, rate: f64) -> Vec<[Option<usize>; 2]> {
    let (strikes, lifts) = (&events.heel_strikes, &events.toe_offs);
    let mut paired = vec![false; lifts.len()];
    let mut stances = Vec::new();
    for (k, &strike) in strikes.iter().enumerate() {
        let latest = strikes
            .get(k + 1)
            .map_or(f64::INFINITY, |&next| next)
            .min(strike + MAX_STRIDE_S * rate);
        let lift = Some(lifts.partition_point(|&lift| lift <= strike))
            .filter(|&j| lifts.get(j).is_some_and(|&lift| lift < latest));
        if let Some(j) = lift {
            paired[j] = true;
        }
        stances.push([Some(k), lift]);
    }
    stances.extend((0..lifts.len()).filter(|&j| !paired[j]).map(|j| [None, Some(j)]));
    stances
}

/// The part of a stance that is known, in samples at `rate`.
fn extent([strike, lift]: Stance, rate: f64) -> Option<Range<f64>> {
    let start = strike.or(lift.map(|lift| lift - CUT_STANCE_S * rate))?;
    Some(start..lift.unwrap_or(start + CUT_STANCE_S * rate))
}
