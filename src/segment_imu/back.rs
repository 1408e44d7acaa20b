//! A wearable on the lower back: its steps, then their sides, and then the strides of one foot.

use std::ops::Range;

use super::{NO_GRAVITY, OFF_VERTICAL, Sensor, Spatial};
use crate::contacts::back::{self, Footfall};
use crate::spatial::units;
use crate::strides::{self, Event, Options};
use crate::{Cycles, Result, Stop, contacts, spatial, tracker};

/// The events besides heel strike.
pub const EVENTS: [Event; 1] = [Event::OppositeHeelStrike];
/// The trunk's angular velocity in walking, in radians per second.
const RATES: Range<f64> = 0.055..3.0;

impl Sensor<'_> {
    pub(super) fn on_back(&self, stop: &Stop) -> Result<Spatial> {
        let Some((mut finding, footfalls)) = back::find_footfalls(&self.accel, None, true, stop)?
        else {
            let options = Options { max_gap_s: self.setup.max_gap_s, ..Options::default() };
            let tracked = tracker::trunk::segment(&self.accel, &options, stop)?;
            return Ok(Spatial::unmeasured(tracked).because("lengths and turns", NO_GRAVITY));
        };
        let bouts = spatial::back::bouts(&self.accel, &footfalls);
        let walking: Vec<_> = bouts
            .iter()
            .flat_map(|bout| footfalls[bout.clone()].windows(3).step_by(2))
            .map(|three| three[0].at as usize..three[2].at as usize)
            .collect();
        let radians = self.gyro.as_ref().map(|gyro| {
            let radians = self.radians(gyro, &walking, RATES)?;
            let differ =
                units::turns_off_vertical(&self.accel, gyro, (self.bias, radians), &walking);
            if differ { Err(OFF_VERTICAL) } else { Ok(radians) }
        });
        let yaws = match (&self.gyro, radians) {
            (Some(gyro), Some(Ok(radians))) => {
                Some((spatial::back::yaws(gyro, self.bias, &footfalls, &bouts, stop)?, radians))
            }
            _ => None,
        };
        let twists: Option<Vec<f64>> = yaws
            .as_ref()
            .map(|(yaws, radians)| yaws.iter().map(|yaw| yaw.twist * radians).collect());
        let lefts = spatial::sides::lefts(&footfalls, twists.as_deref(), &bouts);
        let side_told = lefts.is_some() && finding.is_ok();
        if let (Ok(contacts), Some(lefts)) = (&mut finding, lefts) {
            contacts.feet = contacts::Feet::Told(
                lefts.into_iter().map(|left| left == self.setup.left).collect(),
            );
        }

        let tracked = strides::from_contacts(&self.accel, finding, &EVENTS, None, stop)?;
        let mut found = Spatial { side_told, ..Spatial::unmeasured(tracked) };
        let cycles = &found.tracked.cycles;
        if let Some((yaws, radians)) = yaws {
            found.turns_deg =
                over_steps(cycles, &footfalls, |i| (yaws[i].turn * radians).to_degrees());
        }
        if let Some(height_m) = self.setup.height_m {
            found.lengths_m = over_steps(cycles, &footfalls, |i| {
                spatial::back::step_length(&footfalls[i], height_m)
            });
        }
        Ok(match radians {
            Some(Err(why)) => found.because("turns", why),
            _ => found,
        })
    }
}

/// For each stride, the sum of a measure over its two steps.
fn over_steps(cycles: &Cycles, footfalls: &[Footfall], measure: impl Fn(usize) -> f64) -> Vec<f64> {
    let first = |start: f64| footfalls.partition_point(|footfall| footfall.at < start);
    cycles.start.iter().map(|&start| measure(first(start)) + measure(first(start) + 1)).collect()
}
