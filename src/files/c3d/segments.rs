//! The poses of body segments, which markerless capture stores after the frames.
//!
//! The group `ROTATION` describes them. A pose is a 4 by 4 matrix, column by column, and then
//! a reliability, all as floats.

use super::BLOCK;
use super::layout::Layout;
use super::samples::Channels;

const POSE_BYTES: usize = 4 * 17;
/// The matrix's last column begins with the segment's origin.
const ORIGIN_AT: usize = 4 * 12;
const RELIABILITY_AT: usize = 4 * 16;
/// Rates this close are one rate, rounded in two ways.
const RATE_TOLERANCE: f64 = 1e-3;

/// Each segment's origin as a point, with NaN where it was not seen, or else why they cannot be read.
pub fn origins(layout: &Layout<'_>) -> Result<Channels, String> {
    let (parameters, count) = (&layout.parameters, layout.rotations());
    if count == 0 {
        return Ok(Channels::default());
    }
    let unread = |cause| format!("the rotations of its {count} segment(s) are not read: {cause}");
    let other_rate =
        |&rate: &f64| rate > 0.0 && (rate / layout.rates().1 - 1.0).abs() > RATE_TOLERANCE;
    if parameters.count("ROTATION:RATIO").is_some_and(|ratio| ratio > 1)
        || parameters.unsigned("ROTATION:RATE").iter().any(other_rate)
    {
        return Err(unread("they have another rate than its frames"));
    }
    let start = (parameters.count("ROTATION:DATA_START"))
        .map(|block| block.saturating_sub(1).saturating_mul(BLOCK))
        .filter(|&at| at >= layout.data_at + layout.data().len())
        .ok_or_else(|| unread("it gives no place for them"))?;
    let size = count.saturating_mul(layout.frames).saturating_mul(POSE_BYTES);
    let stored = (layout.bytes.get(start..start.saturating_add(size)))
        .ok_or_else(|| unread("it ends before they do, as if truncated"))?;
    let origin = |pose: &[u8]| {
        let float = |at| f64::from(parameters.processor.float(pose, at));
        let seen = float(RELIABILITY_AT) >= 0.0;
        [0, 4, 8].map(|axis| if seen { float(ORIGIN_AT + axis) } else { f64::NAN })
    };
    let path =
        |segment| stored.chunks_exact(POSE_BYTES).skip(segment).step_by(count).flat_map(origin);
    let labels = parameters.texts_for("ROTATION:LABELS", count);
    Ok(Channels {
        // Theia3D ends every label with the shape of its matrix.
        labels: labels.iter().map(|label| label.trim_end_matches("_4X4").to_owned()).collect(),
        units: vec![parameters.text("POINT:UNITS"); count],
        values: (0..count).flat_map(path).collect(),
    })
}
