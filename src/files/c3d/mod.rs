//! C3D, the motion-capture format, after the specification at <https://www.c3d.org>.
//!
//! A file is blocks of 512 bytes: a header, a section of parameters, and the frames. No count in it
//! is believed until the file is seen to be large enough, so a damaged one costs no more than its size.

mod events;
mod layout;
mod parameters;
mod plates;
mod processor;
mod rewrite;
mod samples;
mod segments;

pub use events::Event;
pub use plates::{LEAST_LOAD_N, Plate};
pub use rewrite::{Edit, SIGNATURE, with_events};
pub use samples::Channels;

use crate::{Error, Result, Stop};
use layout::Layout;
use parameters::Parameters;

const BLOCK: usize = 512;

/// What a file holds. A rate that it does not give is NaN.
#[derive(Debug)]
pub struct Trial {
    /// The number of frames.
    pub frames: usize,
    /// The first frame's number on the capture's clock, which starts at 1.
    pub first_frame: usize,
    /// The samples of each analog channel in a frame; 1 if there are no channels.
    pub analog_per_frame: usize,
    /// Frames per second.
    pub rate: f64,
    /// The same by the header, which should agree.
    pub header_rate: f64,
    /// Analog samples per second as the parameters state them, which should agree too.
    pub analog_rate: f64,
    /// Markers, the outputs of models, and the origins of segments.
    pub points: Channels,
    /// Analog channels.
    pub analog: Channels,
    /// The force plates among those.
    pub plates: Vec<Plate>,
    /// The events in the header.
    pub header_events: Vec<Event>,
    /// The events in the parameters.
    pub group_events: Vec<Event>,
    /// The name of each person or prop, and what the labels of its points begin with, if anything.
    pub subjects: Vec<(String, String)>,
    /// Whose each stored result of a gait analysis is.
    pub analysed: Vec<String>,
    /// What is doubtful or was left out, in words.
    pub notes: Vec<String>,
}

/// Reads a whole file.
pub fn read(bytes: &[u8], stop: &Stop) -> Result<Trial> {
    let layout = Layout::parse(bytes)?;
    let (parameters, mut notes) = (&layout.parameters, layout.notes.clone());
    let devices = || {
        let mut analog = samples::analog(&layout, stop)?;
        Result::Ok((plates::read(parameters, &mut analog, &mut notes), analog))
    };
    let (points, devices) = rayon::join(|| samples::points(&layout, stop), devices);
    let (plates, analog) = devices?;
    let mut points = points?;
    match segments::origins(&layout) {
        Ok(origins) => {
            points.labels.extend(origins.labels);
            points.units.extend(origins.units);
            points.values.extend(origins.values);
        }
        Err(cause) if layout.frame.bytes() == 0 => return Err(Error::Input(cause)),
        Err(cause) => notes.push(cause),
    }
    let (header_rate, rate) = layout.rates();
    Ok(Trial {
        frames: layout.frames,
        first_frame: layout.first_frame,
        analog_per_frame: layout.frame.subframes,
        rate,
        header_rate,
        analog_rate: parameters.unsigned("ANALOG:RATE").first().copied().unwrap_or(f64::NAN),
        points,
        analog,
        plates,
        header_events: events::in_header(&layout),
        group_events: events::in_group(parameters),
        subjects: subjects(parameters),
        analysed: events::analysed(parameters),
        notes,
    })
}

fn subjects(parameters: &Parameters) -> Vec<(String, String)> {
    let names = parameters.texts("SUBJECTS:NAMES");
    let prefixes = parameters.texts_for("SUBJECTS:LABEL_PREFIXES", names.len());
    names.into_iter().zip(prefixes).filter(|(name, _)| !name.is_empty()).collect()
}

fn damaged(cause: &str) -> Error {
    Error::Input(format!("the C3D file is damaged: {cause}"))
}

#[cfg(test)]
mod tests;
