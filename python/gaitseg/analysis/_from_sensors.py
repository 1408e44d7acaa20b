"""The `Gait` of two insoles or inertial sensors, or of events alone."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from .._base.doubts import held_back, take_up
from .._base.recording import Recording
from .._base.times import match
from .._channels.feet import FootSensors
from .._channels.insoles import load_of
from ..segmenters._imu import segment_imu
from ..segmenters._segment import segment
from ..segmenters._spatial import Side, SpatialCycles
from ._conflicts import check_both_feet, check_foot, check_strides
from ._gait import Gait, as_foot, of_sensors
from ._given import Given
from ._measure import doubt_unless_alternating

_SIDES: tuple[Side, ...] = ("left", "right")
# Two sensors' strides are the same one if both borders lie this close.
_SAME_STRIDE_S = 0.25


def from_sensors(recording: Recording, sensors: dict[str, FootSensors], given: Given | None) -> Gait:
    """Take the times from the `given` events, else from force, else from the inertial sensors."""
    feet: dict[str, SpatialCycles] = {}
    for side in _SIDES:
        own = sensors.get(side)
        # With given events, what the sensors doubt of their own matters only for the lengths.
        with held_back():
            by_force = _by_force(own, side) if own and own.load else None
            inertial = _inertial(own, side) if own and own.triads else None
        for found in (inertial,) if given else (by_force, inertial):
            take_up(() if found is None else found.doubts, side)
        results = [found for found in (by_force, inertial) if found is not None]
        if given is not None:
            results.insert(0, _given(given, side, recording, results))
        feet[side] = (
            _with_lengths(results[0], inertial) if inertial is not None and results[1:] else results[0]
        )
    roles = {f"{side}_{kind}": names for side, own in sensors.items() for kind, names in own.roles.items()}
    gait = of_sensors(
        feet, markers=roles, recording=recording, **({"_events": given.columns} if given else {})
    )
    _check(gait, recording, given)
    return gait


def _by_force(sensors: FootSensors, side: Side) -> SpatialCycles:
    return as_foot(side, segment(load_of(sensors.part, sensors.load), sensors.part.rate, sensor="force"))


def _inertial(sensors: FootSensors, side: Side) -> SpatialCycles:
    part = sensors.part
    axes = {kind: part[triad.names] for kind, triad in sensors.triads.items()}
    if "accel" not in axes:
        return as_foot(side, segment(axes["gyro"], part.rate, sensor="gyro"))
    options: dict[str, Any] = {f"{kind}_unit": triad.unit for kind, triad in sensors.triads.items()}
    options |= {"gyro": axes.get("gyro"), "side": side}
    found = segment_imu(axes["accel"], part.rate, site=sensors.site or "foot", **options)
    if sensors.site is None and any(each.kind == "wrong_site" for each in found.doubts):
        return segment_imu(axes["accel"], part.rate, site="shank", **options)
    return found


def _given(given: Given, side: Side, recording: Recording, found: list[SpatialCycles]) -> SpatialCycles:
    """Return the strides of given events. What the sensors `found` still shows where the walk goes on."""
    foot = replace(as_foot(side, given.cycles(side, recording.rate)), _samples=len(recording))
    if not found:
        return foot
    return replace(foot, _seen_s=found[0]._seen_s, _more_strikes_s=found[0].all_events_s["heel_strike"])


def _with_lengths(timed: SpatialCycles, inertial: SpatialCycles) -> SpatialCycles:
    """Return strides with the lengths and turns of an inertial sensor, where that found the same stride."""
    timed_s, inertial_s = (np.column_stack([each.start_s, each.end_s]) for each in (timed, inertial))
    own, other = match(timed_s, inertial_s, _SAME_STRIDE_S)
    fields = {name: getattr(inertial, name) for name in ("_turns", "_heading_s", "_heading_doubts")}
    for name in ("stride_length_m", "turn_deg"):
        fields[name] = np.full(len(timed), np.nan)
        fields[name][own] = getattr(inertial, name)[other]
    return replace(timed, **fields)


def _check(gait: Gait, recording: Recording, given: Given | None) -> None:
    doubt_unless_alternating(gait.left, gait.right, "left and right")
    if given is not None:
        for side in _SIDES:
            check_foot(gait, side, dict.fromkeys(_SIDES, np.array([0, recording.duration_s])))
            check_strides(gait, side)
        check_both_feet(gait)
