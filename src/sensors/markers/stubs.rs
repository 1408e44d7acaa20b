//! Tells the end of a swing that the recording cuts off from the ripple that a filter leaves at its edge.
//!
//! Both are a moment's movement beside a stance. But a whole stance follows a true landing, and begins with
//! the foot coming down flat. The same holds backwards in time for a lift on the last frames.

use super::motion::Motion;
use super::swings::Swing;
use crate::signal::vectors::Vector;

/// A zero-lag filter at 6 Hz, the lowest that is usual, rings for about this long.
const RIPPLE_S: f64 = 0.1;
/// A true stance lasts at least this share of the one beyond it.
const OF_NEXT_STANCE: f64 = 0.8;
/// Even in a brisk walk it lasts this many times the core of a swing. A runner's does not, so a run of less than
/// two stances loses a contact at its very edge.
const OF_SWING: f64 = 1.25;
/// Within this time of a true landing or lift, heel or toe moves by this many foot lengths more than the other.
const ROLL_S: f64 = 0.15;
const MIN_ROLL_FEET: f64 = 0.04;

/// Whether swing `k` is only a ripple at the edge of its piece.
pub fn is_ripple(motion: &Motion, swings: &[Swing], k: usize) -> bool {
    let stub = &swings[k];
    if stub.is_whole() || stub.core.len() > motion.frames(RIPPLE_S) {
        return false;
    }
    let opens = stub.core.start == stub.piece.start;
    let inwards = |count: usize| {
        let other = swings.get(if opens { k + count } else { k.checked_sub(count)? })?;
        (other.piece == stub.piece).then_some(other)
    };
    let is_short = inwards(1).is_some_and(|next| {
        let own = stance(stub, next) + stub.core.len() as f64;
        match inwards(2) {
            Some(beyond) => own < OF_NEXT_STANCE * stance(next, beyond),
            None => own < OF_SWING * next.core.len() as f64,
        }
    });
    is_short || lies_flat(motion, stub, opens)
}

/// The frames between two swings, in either order.
fn stance(a: &Swing, b: &Swing) -> f64 {
    a.core.start.max(b.core.start).saturating_sub(a.core.end.min(b.core.end)) as f64
}

/// Whether the foot keeps its attitude through a stub and the time beside it. One with no toe cannot show that.
fn lies_flat(motion: &Motion, Swing { core, room, .. }: &Swing, opens: bool) -> bool {
    let reach = motion.frames(ROLL_S);
    let frames = if opens {
        core.start..room.end.min(core.end + reach)
    } else {
        room.start.max(core.end.saturating_sub(core.len() + reach))..core.end
    };
    let edge = motion.pointing(if opens { frames.start } else { frames.end - 1 });
    let is_same =
        |frame: usize| motion.pointing(frame).distance(edge) < MIN_ROLL_FEET * motion.foot_length;
    edge != Vector::ZERO && frames.into_iter().all(is_same)
}
