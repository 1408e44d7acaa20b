//! The frames, taken apart into points and analog channels.

use std::collections::HashMap;

use rayon::prelude::*;

use super::layout::Layout;
use super::parameters::Parameters;
use crate::{Result, Stop};

/// Channels that one thread takes from each frame, enough to use whole cache lines.
const CHANNELS_PER_TASK: usize = 16;
/// Points of these kinds are not positions. The unit applies where the file gives none.
const POINT_KINDS: [(&str, &str); 6] = [
    ("ANGLE", "deg"),
    ("FORCE", "N"),
    ("MOMENT", "Nmm"),
    ("POWER", "W"),
    ("SCALAR", ""),
    ("REACTION", ""),
];
/// An offset this far from zero is the middle of an unsigned range, not a signed channel's bias.
const LEAST_UNSIGNED_OFFSET: f64 = 16_384.0;

/// Channels of one length. All the values of the first come before those of the second.
#[derive(Debug, Default)]
pub struct Channels {
    /// The names as stored, which may be empty or repeated.
    pub labels: Vec<String>,
    /// One unit for each label.
    pub units: Vec<String>,
    /// For a point, x, y and z of each frame in turn.
    pub values: Vec<f64>,
}

/// The points, with NaN where one was not seen.
pub fn points(layout: &Layout<'_>, stop: &Stop) -> Result<Channels> {
    let (frame, processor) = (layout.frame, layout.parameters.processor);
    let labels = layout.parameters.texts_for("POINT:LABELS", frame.points);
    let outputs = output_units(&layout.parameters, &labels);
    let number = |bytes: &[u8], index: usize| {
        if frame.floats {
            processor.float(bytes, 4 * index)
        } else {
            f32::from(processor.word(bytes, 2 * index) as i16) * layout.scale
        }
    };
    let values = gather(layout, frame.points, 3, stop, |bytes, point, xyz| {
        let [x, y, z, residual] = [0, 1, 2, 3].map(|i| f64::from(number(bytes, 4 * point + i)));
        // Capture systems also put an unseen marker at exactly the origin; an angle may well be zero.
        let unseen = residual < 0.0 || ([x, y, z] == [0.0; 3] && outputs[point].is_none());
        xyz.copy_from_slice(&if unseen { [f64::NAN; 3] } else { [x, y, z] });
    })?;
    let length_unit = layout.parameters.text("POINT:UNITS");
    let units =
        outputs.into_iter().map(|unit| unit.unwrap_or_else(|| length_unit.clone())).collect();
    Ok(Channels { labels, units, values })
}

/// The unit of each point that is a model's output, and nothing for each that is a position.
fn output_units(parameters: &Parameters, labels: &[String]) -> Vec<Option<String>> {
    let mut listed = HashMap::new();
    for (kind, usual) in POINT_KINDS {
        let stated = parameters.text(&format!("POINT:{kind}_UNITS"));
        let unit = if stated.is_empty() { usual } else { &stated };
        let members = parameters.texts(&format!("POINT:{kind}S"));
        listed.extend(members.into_iter().map(|label| (label, unit.to_owned())));
    }
    // Some writers drop the list of angles, but Plug-in Gait's names still tell.
    let by_name = |label: &str| label.ends_with("Angle") || label.ends_with("Angles");
    let unit = |label: &String| listed.get(label).cloned().or(by_name(label).then(|| "deg".into()));
    labels.iter().map(unit).collect()
}

/// The analog channels, each less its offset and times its scale.
pub fn analog(layout: &Layout<'_>, stop: &Stop) -> Result<Channels> {
    let (frame, parameters) = (layout.frame, &layout.parameters);
    let unsigned = is_unsigned(parameters);
    let key = "ANALOG:OFFSET";
    let mut offsets = if unsigned { parameters.unsigned(key) } else { parameters.numbers(key) };
    offsets.resize(frame.channels, 0.0);
    let mut scales = parameters.numbers("ANALOG:SCALE");
    scales.resize(frame.channels, 1.0);
    let general = parameters.numbers("ANALOG:GEN_SCALE").first().copied().unwrap_or(1.0);
    let number = |bytes: &[u8], index: usize| match (frame.floats, unsigned) {
        (true, _) => f64::from(parameters.processor.float(bytes, 4 * index)),
        (false, true) => f64::from(parameters.processor.word(bytes, 2 * index)),
        (false, false) => f64::from(parameters.processor.word(bytes, 2 * index) as i16),
    };
    let values =
        gather(layout, frame.channels, frame.subframes, stop, |bytes, channel, samples| {
            let (offset, scale) = (offsets[channel], scales[channel] * general);
            for (i, sample) in samples.iter_mut().enumerate() {
                *sample = (number(bytes, 4 * frame.points + i * frame.channels + channel) - offset)
                    * scale;
            }
        })?;
    let texts = |key| parameters.texts_for(key, frame.channels);
    Ok(Channels { labels: texts("ANALOG:LABELS"), units: texts("ANALOG:UNITS"), values })
}

fn is_unsigned(parameters: &Parameters) -> bool {
    match parameters.text("ANALOG:FORMAT").to_uppercase().as_str() {
        // Files older than that parameter show unsigned values only by their offsets.
        "" => parameters.numbers("ANALOG:OFFSET").iter().any(|o| o.abs() > LEAST_UNSIGNED_OFFSET),
        format => format == "UNSIGNED",
    }
}

/// Has `take(frame, channel, values)` fill in the `width` values that each frame has for each channel.
fn gather(
    layout: &Layout<'_>,
    channels: usize,
    width: usize,
    stop: &Stop,
    take: impl Fn(&[u8], usize, &mut [f64]) + Sync,
) -> Result<Vec<f64>> {
    let length = layout.frames * width;
    let mut values = vec![0.0; channels * length];
    values.par_chunks_mut(CHANNELS_PER_TASK * length).enumerate().try_for_each(
        |(task, values)| {
            let count = values.len() / length;
            for (frame, bytes) in layout.data().chunks_exact(layout.frame.bytes()).enumerate() {
                stop.check()?;
                for i in 0..count {
                    take(
                        bytes,
                        task * CHANNELS_PER_TASK + i,
                        &mut values[i * length + frame * width..][..width],
                    );
                }
            }
            Result::Ok(())
        },
    )?;
    Ok(values)
}
