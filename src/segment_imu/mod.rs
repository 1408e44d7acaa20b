//! `segment_imu`: the strides of one wearable, with their side, their lengths and their turns.

mod back;
mod leg;

use std::ops::Range;

use crate::contacts;
use crate::contacts::gyro::Place;
use crate::signal::axes::Vector;
use crate::signal::source::Source;
use crate::signal::table::Table;
use crate::signal::vectors::ZERO;
use crate::spatial::units::{self, Gravity};
use crate::strides::{Event, Tracked};
use crate::{Result, Stop};

/// A sensor that changes by less than this, in g, lies on a table or on someone asleep.
const STILL_G: f64 = 0.04;

const OFF_VERTICAL: &str = "the gyroscope does not turn about the vertical that gravity shows; check that both sensors have the same axes, in the same order";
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
    let events: &[Event] = if setup.site == Site::Back { &back::EVENTS } else { &leg::EVENTS };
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
    /// The radians in the gyroscope's unit, or why the two signals cannot be measured with.
    ///
    /// The `usual` rates of walking must span less than the factor between the two units, so that only one fits.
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
