//! From the markers of one foot to its strides.

use crate::doubt::Cause;
use crate::sensors::markers::{self, Foot, view};
use crate::strides::{self, Event, Tracked};
use crate::{Result, Stop};

/// Cuts the paths of one foot's markers from heel strike to heel strike.
pub fn segment_markers(foot: &Foot, stop: &Stop) -> Result<Tracked> {
    let finding = markers::find(foot, stop)?;
    let mut tracked = strides::from_contacts(&foot.source, finding, &[Event::ToeOff], None, stop)?;
    if view::is_frontal(foot) {
        tracked.warn(Cause::FrontalView);
    }
    Ok(Tracked { axis: None, ..tracked })
}
