//! From contacts to cycles: pairing them, and only then a template to score them. It knows no sensor.

mod pair;
mod score;
pub mod template;
mod tracked;

pub(crate) use self::pair::holds_pause;
pub use self::template::{PHASES, Template};
pub use self::tracked::{Event, Options, Spatial, Tracked};
use crate::doubt::Cause;
use crate::signal::source::Source;
use crate::walking::{Contacts, Finding};
use crate::{Cycles, Result, Stop};

/// Cuts a recording from heel strike to heel strike. The result has the `wanted` events besides.
pub fn from_contacts(
    source: &Source,
    finding: Finding,
    wanted: &[Event],
    given: Option<&Template>,
    stop: &Stop,
) -> Result<Tracked> {
    let Contacts { events, feet, polarity, axis, doubts, waveform } = match finding {
        Ok(contacts) => contacts,
        Err(reason) => return Ok(Tracked::none(reason).with_empty_events(wanted)),
    };
    let paired = pair::strides(source, &events, &feet);
    // Strides are scored on one channel, which is the first of a template that has more.
    let given = given.filter(|given| !given.shapes.is_empty());
    let first = given.map(|given| Template { shapes: given.shapes[..1].to_vec(), ..*given });
    let (used, score) =
        score::against_template(source, &paired.strides, &waveform, first.as_ref(), stop)?;
    let template = used.map(|used| given.cloned().unwrap_or(used));

    let mut cycles = Cycles { doubts, ..Cycles::default() };
    for stride in &paired.strides {
        cycles.push(stride.start, stride.end, false);
    }
    if cycles.is_empty() {
        let (heel_strikes, toe_offs) = (events.heel_strikes.len(), events.toe_offs.len());
        cycles.doubts.insert(0, Cause::NoWholeStride { heel_strikes, toe_offs }.into());
    }

    // Where the other foot's strikes have a name of their own, they are listed under it alone.
    let strikes =
        if wanted.contains(&Event::OppositeHeelStrike) { paired.own } else { events.heel_strikes };
    let mut all_events = vec![(Event::HeelStrike.name(), strikes)];
    cycles.events.push((Event::HeelStrike.name(), cycles.start.clone()));
    for &event in wanted {
        let (all, of): (_, fn(&pair::Stride) -> f64) = match event {
            Event::HeelStrike => continue,
            Event::ToeOff => (&events.toe_offs, |stride| stride.toe_off),
            Event::MidSwing => (&events.mid_swings, |stride| stride.mid_swing),
            Event::OppositeHeelStrike => (&paired.opposite, |stride| stride.opposite),
        };
        all_events.push((event.name(), all.clone()));
        cycles.events.push((event.name(), paired.strides.iter().map(of).collect()));
    }
    Ok(Tracked { cycles, all_events, score, template, polarity, axis, seen: source.spans.clone() })
}
