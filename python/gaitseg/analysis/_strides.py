"""Reads any cycles as one foot's strides and events, whatever landmark they start at."""

from __future__ import annotations

from dataclasses import fields
from typing import NamedTuple

import numpy as np

from .._base.checks import Flags, Floats
from .._base.cycles import EVENTS, Cycles
from .._base.times import distinct
from ..segmenters._tracked import TrackedCycles


class Strides(NamedTuple):
    """For each cycle the stride that begins in it, with NaN for what is unknown."""

    strike_s: Floats
    next_strike_s: Floats
    # From one strike to the other, or else the cycle's own length.
    stride_s: Floats
    events_s: dict[str, Floats]
    interpolated: Flags


def has_strikes(cycles: Cycles) -> bool:
    """Return whether the method that made some cycles gives heel strikes."""
    return cycles.landmark == "heel_strike" or "heel_strike" in cycles.events_s


def strides_of(cycles: Cycles) -> Strides:
    """Pair each heel strike with the next, and with the events between them."""
    if cycles.landmark == "heel_strike":
        events_s = dict(cycles.events_s)
        return Strides(cycles.start_s, cycles.end_s, cycles.duration_s, events_s, cycles.interpolated)
    # A selection keeps its bout numbers, so only the borders tell which cycles are neighbours.
    joined = np.roll(cycles.start_s, -1) == cycles.end_s

    def of_next(times_s: Floats) -> Floats:
        return np.where(joined, np.roll(times_s, -1), np.nan)

    strike_s = cycles.events_s.get("heel_strike", np.full(len(cycles), np.nan))
    next_strike_s = np.where(of_next(strike_s) > strike_s, of_next(strike_s), np.nan)
    whole = np.isfinite(next_strike_s)
    stride_s = np.where(whole, next_strike_s - strike_s, cycles.duration_s)

    def in_stride(times_s: Floats) -> Floats:
        following_s = np.where(times_s >= strike_s, times_s, of_next(times_s))
        return np.where((following_s >= strike_s) & (following_s - strike_s < stride_s), following_s, np.nan)

    events_s = {name: in_stride(times_s) for name, times_s in cycles.events_s.items()}
    interpolated = cycles.interpolated | (whole & np.roll(cycles.interpolated, -1))
    return Strides(strike_s, next_strike_s, stride_s, events_s, interpolated)


def events_of(cycles: Cycles) -> dict[str, Floats]:
    """Return every heel strike and toe-off that was observed, in ascending order.

    In a short trial most of them lie outside whole cycles. Those of a cycle that is filled in, or that a
    selection left out, are not to be trusted, and then only the other cycles' events count.
    """
    seen = cycles[~cycles.interpolated]
    inside_s = dict(seen.events_s)
    if seen.landmark == "heel_strike":
        inside_s["heel_strike"] = np.append(seen.start_s, seen.end_s)
    outside_s = getattr(seen, "all_events_s", {}) if seen._outside_s is None else seen._outside_s
    return {name: distinct(*(at.get(name, np.empty(0)) for at in (inside_s, outside_s))) for name in EVENTS}


def as_tracked(cycles: Cycles) -> TrackedCycles:
    """Return any cycles as `TrackedCycles`, with NaN or None for what their method does not give."""
    if isinstance(cycles, TrackedCycles):
        return cycles
    known = {item.name: getattr(cycles, item.name) for item in fields(Cycles)}
    score = np.full(len(cycles), np.nan)
    return TrackedCycles(
        **known, all_events_s=events_of(cycles), score=score, template=None, polarity=None, axis=None
    )
