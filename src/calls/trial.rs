//! From a lab's trial to the strides of both feet: markers, then plates, then lengths and turns.

use crate::doubt::Cause;
use crate::sensors::markers::lengths::{self, Measures, Track};
use crate::sensors::markers::plates::{self, Contact, Plate};
use crate::sensors::markers::relative::Walk;
use crate::sensors::markers::{self, Foot, heading, vertical, view};
use crate::signal::source::Source;
use crate::signal::vectors::Vector;
use crate::strides::{self, Event, Tracked};
use crate::walking::turns::Turning;
use crate::walking::{Contacts, Events, Feet, Finding};
use crate::{Result, Stop};

/// Where a trial's events come from.
pub enum Timing {
    /// The markers alone.
    Markers,
    /// The markers, overruled by a plate where a stance is clean.
    Plates,
    /// These events of the left foot and of the right, each with its strides as in [`Feet::Paired`].
    Given(Box<[(Events, Vec<[f64; 3]>); 2]>),
}

/// A trial's force plates.
pub struct Floor<'a> {
    /// The plates.
    pub plates: Vec<Plate<'a>>,
    /// The load that counts as contact.
    pub threshold_n: f64,
}

/// What was found for one foot.
pub struct Side {
    /// Its strides and events.
    pub tracked: Tracked,
    /// The positions of those of its events that a plate gave.
    pub by_plates: Vec<f64>,
    /// The events that the markers show, whichever were used.
    pub by_markers: Events,
    /// The stances that the markers show on a plate.
    pub contacts: Vec<Contact>,
    /// The first and the last sample at which it is in view, if it ever is.
    pub in_view: Option<[usize; 2]>,
    /// The lengths of each stride.
    pub measures: Vec<Measures>,
    /// Its turns, also between strides.
    pub turning: Turning,
}

/// What was found for both feet.
pub struct Trial {
    /// The left foot and the right.
    pub sides: [Side; 2],
    /// The unit vector that points up.
    pub up: Vector,
    /// Whether it is a picture that was taken along the walk.
    pub is_frontal: bool,
    /// Whether the events come from the feet's distance, as no ground stays still.
    pub is_relative: bool,
}

/// Analyses markers that are in metres, or scaled to about that.
pub fn analyze(feet: &[Foot; 2], floor: &Floor, timing: &Timing, stop: &Stop) -> Result<Trial> {
    let mut found = [markers::find(&feet[0], stop)?, markers::find(&feet[1], stop)?];
    let rise = found.iter().flatten().filter_map(|contacts| contacts.axis).sum::<Vector>();
    let up = vertical::upwards(feet, rise);
    let is_frontal = feet.iter().any(view::is_frontal);
    let walk = Walk::of(feet, (!is_frontal).then_some(up));
    let strikes = found
        .each_ref()
        .map(|found| found.as_ref().map_or(&[][..], |own| &own.events.heel_strikes));
    let is_relative = walk.overrules(strikes, feet[0].source.rate);
    if is_relative {
        for ((found, events), foot) in found.iter_mut().zip(walk.events).zip(feet) {
            *found = Ok(Contacts::of_one_foot(events, foot.waveform()));
        }
    }
    let [left, right] = found;
    let mut sides = [
        side(feet, 0, left, floor, timing, up, stop)?,
        side(feet, 1, right, floor, timing, up, stop)?,
    ];
    let tracks = [0, 1].map(|k| track(&feet[k], &sides[k].tracked, &sides[k].by_markers.toe_offs));
    let measures = lengths::measure(&tracks, up);
    let has_strides = sides.iter().any(|side| !side.tracked.cycles.is_empty());
    for ((side, measures), foot) in sides.iter_mut().zip(measures).zip(feet) {
        let ways: Vec<Vector> = measures.iter().map(|stride| stride.way).collect();
        side.turning = heading::turning(foot, &side.tracked.cycles, &ways, up);
        side.measures = measures;
        // In a short trial it is usual for one foot to have contacts but no whole stride.
        side.tracked.cycles.doubts.retain(|doubt| match doubt.cause {
            Cause::NoWholeStride { heel_strikes, toe_offs } => {
                !has_strides || heel_strikes + toe_offs == 0
            }
            _ => true,
        });
    }
    Ok(Trial { sides, up, is_frontal, is_relative })
}

fn side<'a>(
    feet: &'a [Foot; 2],
    k: usize,
    mut found: Finding<'a>,
    floor: &Floor,
    timing: &Timing,
    up: Vector,
    stop: &Stop,
) -> Result<Side> {
    let foot = &feet[k];
    let cut = |source: &Source, found| {
        strides::from_contacts(source, found, &[Event::ToeOff], None, stop)
    };
    let by_markers = found.as_ref().map(|found| found.events.clone()).unwrap_or_default();
    let contacts =
        plates::contacts(&by_markers, [foot, &feet[1 - k]], &floor.plates, up, floor.threshold_n);
    let mut by_plates = Vec::new();
    let mut tracked = match timing {
        Timing::Markers => cut(&foot.source, found)?,
        Timing::Plates => {
            if let Ok(Contacts { events, .. }) = &mut found {
                by_plates = plates::overrule(events, &contacts, foot);
            }
            cut(&foot.source, found)?
        }
        // A lab's events hold whether or not the markers are there.
        Timing::Given(given) => {
            let (events, strides) = given[k].clone();
            let mut stored = Contacts::of_one_foot(events, foot.waveform());
            stored.feet = Feet::Paired(strides);
            stored.doubts = found.map(|contacts| contacts.doubts).unwrap_or_default();
            stored.doubts.retain(|doubt| {
                !matches!(doubt.cause, Cause::HeelStandsIn { .. } | Cause::ToeGapsLeftOut)
            });
            cut(&foot.without_gaps(), Ok(stored))?
        }
    };
    (tracked.axis, tracked.seen) = (None, foot.source.spans.clone());
    Ok(Side {
        tracked,
        by_plates,
        by_markers,
        contacts,
        in_view: foot.in_view(),
        measures: Vec::new(),
        turning: Turning::default(),
    })
}

/// A foot's strides. One with no toe-off gets the markers', which tells a runner's stance from a walker's.
fn track<'a, 'm>(foot: &'a Foot<'m>, tracked: &'a Tracked, by_markers: &[f64]) -> Track<'a, 'm> {
    let named = |events: &'a [(&str, Vec<f64>)], event: Event| {
        events
            .iter()
            .find(|(name, _)| *name == event.name())
            .map_or(&[][..], |(_, positions)| positions)
    };
    let (cycles, lifts) = (&tracked.cycles, named(&tracked.cycles.events, Event::ToeOff));
    let shown = |start: f64, end: f64| {
        let next = by_markers.get(by_markers.partition_point(|&lift| lift <= start));
        next.copied().filter(|&lift| lift < end).unwrap_or(f64::NAN)
    };
    let strides = cycles.start.iter().zip(lifts).zip(&cycles.end).map(|((&start, &lift), &end)| {
        [start, if lift.is_nan() { shown(start, end) } else { lift }, end]
    });
    Track {
        foot,
        strikes: named(&tracked.all_events, Event::HeelStrike),
        strides: strides.collect(),
    }
}
