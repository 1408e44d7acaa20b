"""Warns of events of the two feet that cannot all be true."""

from __future__ import annotations

from collections.abc import Mapping
from itertools import product

import numpy as np

from .._base.checks import Flags, Floats
from .._base.cycles import EVENTS
from .._base.doubts import doubt, doubt_places
from .._base.limits import MIN_CYCLE_S
from .._base.times import count_between, match, united
from .._channels.markers import SIDES
from ._gait import Gait

# An interval of over this many usual strides holds a pause, after which either foot may go first.
_PAUSE_STRIDES = 1.6
# With no stride to go by, the usual one is taken to be this long.
_USUAL_STRIDE_S = 1.2
# Even in a gallop the two feet land further apart than this.
_LEAST_STEP_S = 0.05
# Heels that stay this far beyond each other through whole strides have changed sides. Where they land says
# less, since a runner may land across the other foot.
_CROSSED_M = 0.04
# A stored event and the markers' are the same one if they lie this close.
_SAME_EVENT_S = 0.1
# Conflicts further apart than this are doubts of their own, so that the strides between them stay steady.
_APART_S = 3.0
_OTHER = {"left": "right", "right": "left"}

# The first and the last time at which a foot is in view, or None if it never is.
View = Floats | None


def check_foot(gait: Gait, side: str, views_s: Mapping[str, View]) -> None:
    """Warn of a foot's events that repeat with none of those between them that should be."""
    own, opposite = (getattr(gait, name).all_events_s for name in (side, _OTHER[side]))
    longest_s = _longest_s(gait)
    alone = _with_none_between(own["heel_strike"], opposite["heel_strike"], longest_s)
    _doubt_spans("no_step_between", _within(views_s[_OTHER[side]], alone), side=side, other=_OTHER[side])
    for event, between in (EVENTS, EVENTS[::-1]):
        if len(own[between]):
            twice = _with_none_between(own[event], own[between], longest_s)
            _doubt_spans("event_twice", _within(views_s[side], twice), side=side, event=event)


def check_stored(
    gait: Gait, side: str, by_markers_s: Mapping[str, Mapping[str, Floats]], view_s: View
) -> None:
    """Warn of stored events that a foot's markers do not show, and of stored strides that seem to be none."""
    cycles = getattr(gait, side)
    for event in EVENTS:
        stored_s = cycles.all_events_s[event]
        if len(wrong := _unmatched(_in_view(stored_s, view_s), by_markers_s[side][event])):
            swapped = not len(_unmatched(wrong, by_markers_s[_OTHER[side]][event]))
            cause = "stored_on_other_foot" if swapped else "stored_not_shown"
            _doubt_spans(cause, np.column_stack([wrong, wrong]), side=side, event=event, total=len(stored_s))
    inner_s = cycles.start_s + MIN_CYCLE_S, cycles.end_s - MIN_CYCLE_S
    skipping = count_between(by_markers_s[side]["heel_strike"], *inner_s) > 0
    _doubt_spans("stored_stride_skips", np.column_stack([cycles.start_s, cycles.end_s])[skipping], side=side)
    check_strides(gait, side, ~skipping)


def check_strides(gait: Gait, side: str, judged: Flags | bool = True) -> None:
    """Warn of strides between given events that are far shorter or longer than the others."""
    cycles = getattr(gait, side)
    odd = judged & ((cycles.duration_s < MIN_CYCLE_S) | (cycles.duration_s > _longest_s(gait)))
    _doubt_spans("stored_stride_is_odd", np.column_stack([cycles.start_s, cycles.end_s])[odd], side=side)


def check_table(
    gait: Gait, by_markers_s: Mapping[str, Mapping[str, Floats]], views_s: Mapping[str, View]
) -> None:
    """Warn of a table that is mostly at odds with the markers. A few corrections are meant to be."""
    total = wrong = 0
    for side, event in product(SIDES, EVENTS):
        judged = _in_view(getattr(gait, side).all_events_s[event], views_s[side])
        total, wrong = total + len(judged), wrong + len(_unmatched(judged, by_markers_s[side][event]))
    if 2 * wrong > total:
        doubt("table_not_shown", count=total - wrong, total=total)


def check_both_feet(gait: Gait) -> None:
    """Warn of feet that land at once, or that have changed sides."""
    left_s, right_s = (getattr(gait, side).all_events_s["heel_strike"] for side in SIDES)
    together = left_s[count_between(right_s, left_s - _LEAST_STEP_S, left_s + _LEAST_STEP_S) > 0]
    _doubt_spans("feet_land_at_once", np.column_stack([together, together]))
    if gait._scene is None:
        return

    spans_s = np.vstack([np.column_stack([foot.start_s, foot.end_s]) for foot in (gait.left, gait.right)])
    order = np.argsort(spans_s[:, 0])
    crossed = np.concatenate([gait._strides[side]["feet_apart_m"] for side in SIDES])[order] < -_CROSSED_M
    # One stride may seem crossed in a sharp turn, but not its neighbour as well.
    beside = np.pad(crossed, 1, constant_values=len(crossed) == 1)
    _doubt_spans("feet_crossed", spans_s[order][crossed & (beside[:-2] | beside[2:])])


def _doubt_spans(cause: str, spans_s: Floats, **figures: object) -> None:
    """Warn once of any number of ascending spans. Those that follow closely make one doubt."""
    if len(spans_s):
        joined_s = united(spans_s, _APART_S)
        parts = np.split(spans_s, np.searchsorted(spans_s[:, 0], joined_s[1:, 0]))
        own = ({"count": len(part), "first_end_s": part[0, 1]} for part in parts)
        doubt_places(cause, list(zip(map(tuple, joined_s), own, strict=True)), **figures)


def _in_view(times_s: Floats, view_s: View) -> Floats:
    """Return the events that the markers can show, as they have some frames around them."""
    return np.asarray(_within(view_s, times_s[:, None] + [-_SAME_EVENT_S, _SAME_EVENT_S]).mean(axis=1))


def _longest_s(gait: Gait) -> float:
    """Return the longest interval that holds no pause."""
    strides_s = np.append(gait.left.duration_s, gait.right.duration_s)
    return _PAUSE_STRIDES * (float(np.median(strides_s)) if len(strides_s) else _USUAL_STRIDE_S)


def _with_none_between(times_s: Floats, others_s: Floats, longest_s: float) -> Floats:
    """Return as rows the successive times, short of a pause apart, with none of the others between them."""
    alone = (np.diff(np.searchsorted(others_s, times_s)) == 0) & (np.diff(times_s) < longest_s)
    return np.asarray(np.column_stack([times_s[:-1], times_s[1:]])[alone])


def _within(view_s: View, spans_s: Floats) -> Floats:
    """Return the spans that lie between a foot's entering the cameras' view and its leaving it."""
    if view_s is None:
        return spans_s[:0]
    return np.asarray(spans_s[(spans_s[:, 0] >= view_s[0]) & (spans_s[:, 1] <= view_s[1])])


def _unmatched(times_s: Floats, others_s: Floats) -> Floats:
    return np.delete(times_s, match(times_s, others_s, _SAME_EVENT_S)[0])
