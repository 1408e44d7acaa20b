//! The frames, taken apart into points and analog channels.

use std::collections::HashMap;
use std::ops::Range;

use super::layout::Layout;
use super::parameters::Parameters;
use crate::{Result, Stop};

/// Frames are decoded this many numbers at a time, which stay in the cache while channels take theirs.
const NUMBERS_AT_ONCE: usize = 1 << 15;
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
    let frame = layout.frame;
    let labels = layout.parameters.texts_for("POINT:LABELS", frame.points);
    let outputs = output_units(&layout.parameters, &labels);
    let scale = if frame.floats { 1.0 } else { layout.scale };
    let mut values = vec![[0.0; 3]; frame.points * layout.frames];
    in_pieces(layout, 0..4 * frame.points, false, stop, |first, numbers| {
        for (point, values) in values.chunks_exact_mut(layout.frames).enumerate() {
            // Capture systems also put an unseen marker at exactly the origin; an angle may well be zero.
            let is_position = outputs[point].is_none();
            let stored = numbers.as_chunks::<4>().0[point..].iter().step_by(frame.points);
            for (value, &[x, y, z, residual]) in values[first..].iter_mut().zip(stored) {
                let unseen = residual < 0.0 || (is_position && [x, y, z] == [0.0; 3]);
                *value =
                    if unseen { [f64::NAN; 3] } else { [x, y, z].map(|v| f64::from(v * scale)) };
            }
        }
    })?;
    let length_unit = layout.parameters.text("POINT:UNITS");
    let units =
        outputs.into_iter().map(|unit| unit.unwrap_or_else(|| length_unit.clone())).collect();
    Ok(Channels { labels, units, values: values.into_flattened() })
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
    let (samples, start) = (layout.frames * frame.subframes, 4 * frame.points);
    let mut values = vec![0.0; frame.channels * samples];
    in_pieces(
        layout,
        start..start + frame.channels * frame.subframes,
        unsigned,
        stop,
        |first, numbers| {
            for (channel, values) in values.chunks_exact_mut(samples).enumerate() {
                let (offset, scale) = (offsets[channel], scales[channel] * general);
                let stored = numbers[channel..].iter().step_by(frame.channels);
                for (value, &number) in values[first * frame.subframes..].iter_mut().zip(stored) {
                    *value = (f64::from(number) - offset) * scale;
                }
            }
        },
    )?;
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

/// Decodes that `part` of every frame's numbers, and has `take(first frame, numbers)` use each piece.
fn in_pieces(
    layout: &Layout<'_>,
    part: Range<usize>,
    unsigned: bool,
    stop: &Stop,
    mut take: impl FnMut(usize, &[f32]),
) -> Result<()> {
    let (frame, size, mut numbers) = (layout.frame, layout.frame.number_bytes(), Vec::new());
    if part.is_empty() {
        return Ok(());
    }
    let frames = NUMBERS_AT_ONCE.div_ceil(part.len());
    for (index, piece) in layout.data().chunks(frames * frame.bytes()).enumerate() {
        stop.check()?;
        numbers.clear();
        for bytes in piece.chunks_exact(frame.bytes()) {
            let bytes = &bytes[part.start * size..part.end * size];
            layout.parameters.processor.decode(bytes, frame.floats, unsigned, &mut numbers);
        }
        take(index * frames, &numbers);
    }
    Ok(())
}
