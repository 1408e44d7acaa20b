//! `segment_imu`: the strides of one wearable, with their side and lengths, its turns, and when it was worn.

use std::ops::Range;

use super::table::{self, Site};
use super::turning;
use crate::doubt::Cause;
use crate::imu::units::Gravity;
use crate::imu::{Imu, Units, Wearing, wear};
use crate::limits::resolving;
use crate::sensors::body::{self, contacts::Search};
use crate::signal::table::Table;
use crate::strides::{Event, Spatial, Tracked};
use crate::walking::turns::Turning;
use crate::{Result, Stop, walking};

/// What the user says of a sensor.
#[derive(Debug, Clone, Copy)]
pub struct Setup<'a> {
    /// The name of its site.
    pub site: &'a str,
    /// How it is worn there.
    pub wearing: Wearing,
    /// Its units.
    pub units: Units,
    /// The longest gap that is bridged.
    pub max_gap_s: f64,
}

/// All that a wearable's recording shows.
pub struct Findings {
    /// Its strides.
    pub spatial: Spatial,
    /// Its turns, also between strides.
    pub turning: Turning,
    /// The rows in which it was worn; None if it holds no gravity, which tells how little is still.
    pub worn: Option<Vec<Range<usize>>>,
}

/// Cuts a wearable's recording from heel strike to heel strike. Each table has three columns.
pub fn segment_imu<'a>(
    accel: Table<'a>,
    gyro: Option<Table<'a>>,
    rate: f64,
    setup: Setup,
    stop: &Stop,
) -> Result<Findings> {
    let site = table::site(setup.site)?;
    let mut imu = Imu::new(accel, gyro, resolving(rate)?, setup.max_gap_s, setup.units)?;
    let recorded = imu.accel.spans.clone();
    let mut spatial = strides(&mut imu, site, &setup.wearing, stop)?;
    spatial.tracked.seen.clone_from(&recorded);
    imu.put_back_rests(recorded);
    let worn = match imu.gravity {
        _ if imu.accel.is_flat() => Some(Vec::new()),
        Gravity::Absent(_) => None,
        gravity => Some(wear::worn(&imu.accel, gravity.size(), stop)?),
    };
    let turning = turning::of_wearable(imu, &spatial, site.carrier, stop)?;
    Ok(Findings { spatial, turning, worn })
}

/// The strides outside the long rests, which this takes out of the sensor's spans.
fn strides(imu: &mut Imu, site: &Site, wearing: &Wearing, stop: &Stop) -> Result<Spatial> {
    let none =
        |reason| Ok(Spatial::unmeasured(Tracked::none(reason).with_empty_events(site.events)));
    let is_alive = |cause: &Cause| {
        *cause == Cause::Flat && imu.gyro.as_ref().is_some_and(|gyro| !gyro.is_flat())
    };
    if let Some(reason) = walking::unusable(&imu.accel).filter(|cause| !is_alive(cause)) {
        return none(reason);
    }
    imu.leave_out_rests(stop)?;
    if imu.accel.spans.is_empty() {
        return none(Cause::LiesStill);
    }
    let mut found = (site.cut)(imu, site.events, wearing, stop)?;
    if is_on_back(imu, site, &found, stop)? {
        found.tracked.warn(Cause::MovesLikeBack);
    }
    if imu.contradicts_accel_unit() {
        found.lengths_m.fill(f64::NAN);
        found = found.because(Cause::OtherAccelUnit);
    }
    Ok(found)
}

/// Whether the jolts of an accelerometer that was said to be on a leg are rather the steps of both feet.
fn is_on_back(imu: &Imu, site: &Site, found: &Spatial, stop: &Stop) -> Result<bool> {
    let strides = found.tracked.cycles.len();
    if imu.gyro.is_some() || site.events.contains(&Event::OppositeHeelStrike) || strides <= 2 {
        return Ok(false);
    }
    let search = Search { kind: body::Kind::Back, polarity: None, measured: false };
    let Some((Ok(steps), _)) = body::contacts::find(&imu.accel, search, stop)? else {
        return Ok(false);
    };
    Ok(steps.doubts.is_empty() && steps.events.heel_strikes.len() > strides * 3 / 4)
}
