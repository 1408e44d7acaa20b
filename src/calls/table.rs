//! The sensors of `segment` and the sites of `segment_imu`. Python and the command line read them from here.

use crate::imu::heading::Carrier;
use crate::imu::{Imu, Wearing};
use crate::sensors::body::Kind;
use crate::sensors::leg::gyro::Place;
use crate::sensors::{body, force, leg};
use crate::signal::gaps::Zeros;
use crate::signal::source::Source;
use crate::strides::{self, Event, Options, Spatial, Tracked};
use crate::{Error, Result, Stop};

/// A kind of signal that `segment` knows.
pub struct Sensor {
    /// The value of the option `sensor`.
    pub name: &'static str,
    /// The numbers of columns that it may have.
    pub columns: &'static [usize],
    /// What a row of zeros means.
    pub zeros: Zeros,
    /// Whether its level shifts with the posture.
    pub feels_gravity: bool,
    /// What is quicker than this does not repeat from stride to stride, so a live stream smooths it away.
    pub detail_s: f64,
    /// How many times a lack of correlation between two strides counts there. Any two plain waves correlate.
    pub plainness: f64,
    /// Its events besides heel strike.
    pub events: &'static [Event],
    /// Cuts it into strides with those events.
    pub cut: fn(&Source, &[Event], &Options, &Stop) -> Result<Tracked>,
}

/// A place on the body at which `segment_imu` knows a wearable.
pub struct Site {
    /// The value of the option `site`.
    pub name: &'static str,
    /// Its events besides heel strike.
    pub events: &'static [Event],
    /// Whether the sensor's height above the ground gives lengths.
    pub takes_height: bool,
    /// How the sensor's heading follows the walker's.
    pub carrier: Carrier,
    /// Cuts it into strides with those events, and measures them.
    pub cut: fn(&Imu, &[Event], &Wearing, &Stop) -> Result<Spatial>,
}

const ONE_LEG: &[Event] = &[Event::ToeOff, Event::MidSwing];
const BOTH_FEET: &[Event] = &[Event::OppositeHeelStrike];

/// The load under one foot.
pub const FORCE: Sensor = Sensor {
    name: "force",
    columns: &[1],
    zeros: Zeros::Present,
    feels_gravity: false,
    detail_s: 0.005,
    plainness: 1.0,
    events: &[Event::ToeOff],
    cut: |source, events, options, stop| {
        let found = force::find(source, options.polarity, stop)?;
        strides::from_contacts(source, found, events, options.template.as_ref(), stop)
    },
};
/// A gyroscope on the shank or the foot.
pub const GYRO: Sensor = Sensor {
    name: "gyro",
    columns: &[1, 3],
    zeros: Zeros::Present,
    feels_gravity: false,
    detail_s: 0.012,
    plainness: 1.0,
    events: ONE_LEG,
    cut: |source, events, options, stop| {
        let found = leg::gyro::find(source, options.polarity, None, stop)?;
        strides::from_contacts(source, found, events, options.template.as_ref(), stop)
    },
};
/// An accelerometer on the lower back.
pub const ACCEL: Sensor = Sensor {
    name: "accel",
    columns: &[1, 3],
    zeros: Zeros::Missing,
    feels_gravity: true,
    detail_s: 0.03,
    plainness: 1.0,
    events: BOTH_FEET,
    cut: body::segment,
};
/// One hip's sagittal angle.
pub const HIP: Sensor = Sensor {
    name: "hip",
    columns: &[1],
    zeros: Zeros::Present,
    feels_gravity: false,
    detail_s: 0.015,
    plainness: 3.0,
    events: &[Event::ToeOff],
    cut: |source, events, options, stop| {
        let found = leg::hip::find(source, options.polarity, stop)?;
        strides::from_contacts(source, found, events, options.template.as_ref(), stop)
    },
};

/// Every sensor.
pub const SENSORS: &[Sensor] = &[FORCE, GYRO, ACCEL, HIP];

/// Every site.
pub const SITES: &[Site] = &[
    Site {
        name: "foot",
        events: ONE_LEG,
        takes_height: false,
        carrier: Carrier::Leg,
        cut: |imu, events, _, stop| leg::worn::cut(imu, events, Place::Foot, stop),
    },
    Site {
        name: "shank",
        events: ONE_LEG,
        takes_height: false,
        carrier: Carrier::Leg,
        cut: |imu, events, _, stop| leg::worn::cut(imu, events, Place::Shank, stop),
    },
    Site {
        name: "lower_back",
        events: BOTH_FEET,
        takes_height: true,
        carrier: Carrier::Trunk,
        cut: |imu, events, wearing, stop| body::worn::cut(imu, events, Kind::Back, wearing, stop),
    },
    Site {
        name: "hip",
        events: BOTH_FEET,
        takes_height: false,
        carrier: Carrier::Trunk,
        cut: |imu, events, wearing, stop| body::worn::cut(imu, events, Kind::Any, wearing, stop),
    },
    Site {
        name: "chest",
        events: BOTH_FEET,
        takes_height: false,
        carrier: Carrier::Trunk,
        cut: |imu, events, wearing, stop| body::worn::cut(imu, events, Kind::Chest, wearing, stop),
    },
    Site {
        name: "thigh",
        events: BOTH_FEET,
        takes_height: false,
        carrier: Carrier::Leg,
        cut: |imu, events, wearing, stop| body::worn::cut(imu, events, Kind::Thigh, wearing, stop),
    },
    Site {
        name: "pocket",
        events: BOTH_FEET,
        takes_height: false,
        carrier: Carrier::Loose,
        cut: |imu, events, wearing, stop| body::worn::cut(imu, events, Kind::Pocket, wearing, stop),
    },
    Site {
        name: "wrist",
        events: BOTH_FEET,
        takes_height: false,
        carrier: Carrier::Loose,
        cut: |imu, events, wearing, stop| body::worn::cut(imu, events, Kind::Wrist, wearing, stop),
    },
];

/// The sensor with this name, if it may have so many columns.
pub fn sensor(name: &str, columns: usize) -> Result<&'static Sensor> {
    let found = SENSORS.iter().find(|each| each.name == name && each.columns.contains(&columns));
    found.ok_or_else(|| Error::Input(format!("no sensor {name:?} has {columns} column(s)")))
}

/// The site with this name.
pub fn site(name: &str) -> Result<&'static Site> {
    let found = SITES.iter().find(|each| each.name == name);
    found.ok_or_else(|| Error::Input(format!("there is no site {name:?}")))
}
