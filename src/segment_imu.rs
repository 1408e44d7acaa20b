//! `segment_imu`: the strides of one wearable, with their side, their lengths and their turns.

use std::ops::Range;

use rayon::prelude::*;

use crate::contacts::back::{self, Footfall};
use crate::contacts::gyro::{self, Place};
use crate::contacts::{self, impacts};
use crate::signal::axes::{self, Moments, Vector};
use crate::signal::source::Source;
use crate::signal::table::Table;
use crate::signal::vectors::ZERO;
use crate::spatial::leg::{Fault, Leg, Measures};
use crate::spatial::units::{self, Gravity};
use crate::strides::{self, Event, Options, Tracked};
use crate::{Cycles, Result, Stop, spatial, tracker};

/// A sensor that changes by less than this, in g, lies on a table or on someone asleep.
const STILL_G: f64 = 0.04;
/// The angular velocity of walking in radians per second, on a leg and on the back. Each range spans less than
/// the factor between the two units, so only one of them can fit.
const LEG_RATES: Range<f64> = 0.3..15.0;
const BACK_RATES: Range<f64> = 0.055..3.0;
/// A fault is worth a warning once it costs this share of the strides their length.
const MANY: f64 = 0.2;

const LEG_EVENTS: [Event; 2] = [Event::ToeOff, Event::MidSwing];
const BACK_EVENTS: [Event; 1] = [Event::OppositeHeelStrike];
const NO_GRAVITY: &str = "the acceleration holds no gravity; pass it as the sensor recorded it";

/// Where a sensor is worn.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Site {
    /// On a foot or a shank.
    Leg(Place),
    /// On the lower back.
    Back,
}

/// What the user says of a sensor.
#[derive(Debug, Clone, Copy)]
pub struct Setup {
    /// Where it is worn.
    pub site: Site,
    /// On the back, whether to follow the left foot and not the right.
    pub left: bool,
    /// On the back, its height above the ground.
    pub height_m: Option<f64>,
    /// Gravity in the accelerometer's unit.
    pub gravity: Option<f64>,
    /// The radians in the gyroscope's unit.
    pub radians: Option<f64>,
    /// The longest gap that is bridged.
    pub max_gap_s: f64,
}

/// Strides, with what is known of them in space.
pub struct Spatial {
    /// The strides.
    pub tracked: Tracked,
    /// On the back, whether the foot that was asked for could be told from the other.
    pub side_told: bool,
    /// The length of each, NaN where not known.
    pub lengths_m: Vec<f64>,
    /// The change of heading in each, positive to the left; NaN where not known.
    pub turns_deg: Vec<f64>,
}

impl Spatial {
    fn unmeasured(tracked: Tracked) -> Self {
        let unknown = vec![f64::NAN; tracked.cycles.len()];
        Self { tracked, side_told: false, lengths_m: unknown.clone(), turns_deg: unknown }
    }

    fn because(mut self, what: &str, why: &str) -> Self {
        if !self.tracked.cycles.is_empty() {
            self.tracked.warn(format!("{what} are NaN, because {why}"));
        }
        self
    }
}

/// The signals of one sensor, less the time in which it lay still.
struct Sensor<'a> {
    accel: Source<'a>,
    gyro: Option<Source<'a>>,
    gravity: Gravity,
    /// What the gyroscope reads at rest.
    bias: Vector,
    setup: Setup,
}

/// Cuts a wearable's recording from heel strike to heel strike. Each table has three columns.
pub fn segment_imu<'a>(
    accel: Table<'a>,
    gyro: Option<Table<'a>>,
    rate: f64,
    setup: Setup,
    stop: &Stop,
) -> Result<Spatial> {
    let events: &[Event] = if setup.site == Site::Back { &BACK_EVENTS } else { &LEG_EVENTS };
    let none =
        |reason: &str| Ok(Spatial::unmeasured(Tracked::none(reason).with_empty_events(events)));
    let both =
        Source::of(&[accel].into_iter().chain(gyro).collect::<Vec<_>>(), rate, setup.max_gap_s)?;
    if let Some(reason) = contacts::unusable(&both) {
        return none(reason);
    }
    let mut accel = both.beside(accel);
    accel.leave_out_zeros();
    let gravity = units::gravity(&accel);
    let bias = gyro.map_or(ZERO, |table| units::bias(&accel, &accel.beside(table), gravity.size()));
    if !matches!(gravity, Gravity::Absent(_)) {
        accel.leave_out_stillness(STILL_G * gravity.size(), stop)?;
    }
    if accel.spans.is_empty() {
        return none("the sensor lies still throughout");
    }
    let sensor =
        Sensor { gyro: gyro.map(|table| accel.beside(table)), accel, gravity, bias, setup };
    let mut found = match setup.site {
        Site::Leg(place) => sensor.on_leg(place, stop)?,
        Site::Back => sensor.on_back(stop)?,
    };
    if setup.gravity.is_some_and(|stated| !units::is_same(stated, gravity.size())) {
        found.lengths_m.fill(f64::NAN);
        found = found.because("lengths", "gravity does not have the size that accel_unit gives it");
    }
    Ok(found)
}

impl Sensor<'_> {
    fn on_leg(&self, place: Place, stop: &Stop) -> Result<Spatial> {
        let Some(gyro) = &self.gyro else { return self.on_leg_without_gyro(stop) };
        let mut finding = gyro::find(gyro, None, Some(place), stop)?;
        if let (Ok(contacts), Place::Foot) = (&mut finding, place) {
            contacts
                .events
                .heel_strikes
                .par_iter_mut()
                .for_each(|at| *at = impacts::at_impact(&self.accel, *at));
            contacts.events.heel_strikes.sort_by(f64::total_cmp);
        }
        let mut found =
            Spatial::unmeasured(strides::from_contacts(gyro, finding, &LEG_EVENTS, None, stop)?);
        let cycles = &found.tracked.cycles;
        let radians = match self.radians(gyro, &rows(cycles), LEG_RATES) {
            Ok(radians) => radians,
            Err(why) => return Ok(found.because("lengths and turns", why)),
        };

        if self.swings_about_vertical(gyro, cycles) {
            let why = "the leg seems to swing about the vertical; check that both sensors have the same axes, in the same order";
            return Ok(found.because("lengths and turns", why));
        }

        let leg = Leg {
            accel: &self.accel,
            gyro,
            place,
            gravity: self.gravity,
            bias: self.bias,
            radians,
        };
        let measures = cycles
            .start
            .par_iter()
            .zip(&cycles.end)
            .map(|(&start, &end)| stop.check().map(|()| leg.measure(start, end)));
        let measures: Vec<Measures> = measures.collect::<Result<_>>()?;
        found.turns_deg = measures.iter().map(|stride| stride.turn.to_degrees()).collect();
        let is_common = |fault: Fault| {
            measures.iter().filter(|stride| stride.length_m == Err(fault)).count() as f64
                > MANY * measures.len() as f64
        };
        if place == Place::Shank {
            let why = "the gyroscope hits its range";
            return Ok(if is_common(Fault::Clipped) {
                found.because("some turns", why)
            } else {
                found
            });
        }
        if is_common(Fault::Drifting) {
            // The strides that drift less are no more to be trusted.
            found.turns_deg.fill(f64::NAN);
            return Ok(found.because("lengths and turns", "the foot does not come back to rest when its movement is added up; check that both sensors have the same axes, in the same order"));
        }
        found.lengths_m =
            measures.iter().map(|stride| stride.length_m.unwrap_or(f64::NAN)).collect();
        let faults = [
            (Fault::Gap, "samples are missing in the swing"),
            (Fault::Clipped, "a sensor hits its range"),
            (
                Fault::Restless,
                "the foot is never flat and still, as in running or if the sensor is on the shank",
            ),
        ];
        Ok(faults
            .into_iter()
            .filter(|&(fault, _)| is_common(fault))
            .fold(found, |found, (_, why)| found.because("some lengths", why)))
    }

    fn on_leg_without_gyro(&self, stop: &Stop) -> Result<Spatial> {
        let finding = impacts::find(&self.accel, self.gravity.size(), stop)?;
        let mut tracked = strides::from_contacts(&self.accel, finding, &LEG_EVENTS, None, stop)?;
        let as_back = back::find(&self.accel, None, stop)?.and_then(std::result::Result::ok);
        if tracked.cycles.len() > 2
            && as_back.is_some_and(|steps| {
                steps.doubts.is_empty()
                    && steps.events.heel_strikes.len() > tracked.cycles.len() * 3 / 4
            })
        {
            tracked.warn("the sensor moves as one on the lower back does, where a stride has two contacts; check site".into());
        }
        Ok(Spatial::unmeasured(tracked))
    }

    /// Whether most strides turn about an axis nearer to the vertical than to the level, as no leg's do.
    fn swings_about_vertical(&self, gyro: &Source, cycles: &Cycles) -> bool {
        const LOOKED_AT: usize = 15;
        let strides: Vec<_> =
            rows(cycles).into_iter().step_by(1 + cycles.len() / LOOKED_AT).collect();
        let is_upright = |rows: &&Range<usize>| {
            let [accel, rates] = [
                Moments::of(self.accel.probes((*rows).clone(), 1)),
                Moments::of(gyro.probes((*rows).clone(), 1)),
            ];
            axes::dot(axes::unit(accel.mean()), rates.principal()).abs()
                > std::f64::consts::FRAC_1_SQRT_2
        };
        4 * strides.iter().filter(is_upright).count() > 3 * strides.len()
    }

    fn on_back(&self, stop: &Stop) -> Result<Spatial> {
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
        let radians = self.gyro.as_ref().map(|gyro| self.radians(gyro, &walking, BACK_RATES));
        let yaws = match (&self.gyro, radians) {
            (Some(gyro), Some(Ok(radians))) => {
                Some((spatial::back::yaws(gyro, self.bias, &footfalls, &bouts, stop)?, radians))
            }
            _ => None,
        };
        let twists: Option<Vec<f64>> = yaws
            .as_ref()
            .map(|(yaws, radians)| yaws.iter().map(|yaw| yaw.twist * radians).collect());
        let lefts = spatial::back::sides(&footfalls, twists.as_deref(), &bouts);
        let side_told = lefts.is_some() && finding.is_ok();
        if let (Ok(contacts), Some(lefts)) = (&mut finding, lefts) {
            contacts.feet = contacts::Feet::Told(
                lefts.into_iter().map(|left| left == self.setup.left).collect(),
            );
        }

        let tracked = strides::from_contacts(&self.accel, finding, &BACK_EVENTS, None, stop)?;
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

    /// The radians in the gyroscope's unit, or why the two signals cannot be measured with.
    fn radians(
        &self,
        gyro: &Source,
        walking: &[Range<usize>],
        usual: Range<f64>,
    ) -> std::result::Result<f64, &'static str> {
        if matches!(self.gravity, Gravity::Absent(_)) {
            return Err(NO_GRAVITY);
        }
        if gyro.is_flat() {
            return Err("the gyroscope's signal is flat");
        }
        match (
            self.setup.radians,
            units::radians(&self.accel, gyro, self.gravity.size(), walking, usual),
        ) {
            (Some(stated), Ok(found)) if !units::is_same(stated, found) => {
                Err("the gyroscope's values do not fit gyro_unit")
            }
            (Some(stated), Err(why)) if why == units::NO_USUAL_RATE => Ok(stated),
            (_, found) => found,
        }
    }
}

fn rows(cycles: &Cycles) -> Vec<Range<usize>> {
    cycles
        .start
        .iter()
        .zip(&cycles.end)
        .map(|(&start, &end)| start as usize..end as usize)
        .collect()
}

/// For each stride, the sum of a measure over its two steps.
fn over_steps(cycles: &Cycles, footfalls: &[Footfall], measure: impl Fn(usize) -> f64) -> Vec<f64> {
    let first = |start: f64| footfalls.partition_point(|footfall| footfall.at < start);
    cycles.start.iter().map(|&start| measure(first(start)) + measure(first(start) + 1)).collect()
}
