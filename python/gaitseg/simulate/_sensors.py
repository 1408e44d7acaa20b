"""The channels of a simulated walk, each worked out from the one `Gait`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from .._base.checks import Floats
from . import _shapes as shapes
from ._gait import SIDES, Gait

_WEIGHT_N = 700.0
GRAVITY_M_S2 = 9.81
_FOOT_MM = 190.0
_MARKER_HEIGHT_MM = 35.0
_PELVIS_HEIGHT_MM = 980.0
_HALF_STEP_WIDTH_MM = 60.0
# How far ahead of the pelvis the heel lands, as a share of the stride's length.
_REACH = 0.235
# The same for a runner, as a share of the way that the body travels during the contact.
_RUNNING_REACH = 0.3
# A runner's pelvis sinks and rises by this much either way, about twice as far as a walker's.
_RUNNING_BOUNCE_MM = 40.0
# The ground's push leans back on landing and forward on leaving, by this slope, and a little inward.
_RUNNING_LEAN = 0.35
_RUNNING_INWARD_LEAN = 0.05


class Channel(NamedTuple):
    """How to make one channel, and the standard deviation of a typical sensor's noise in its unit."""

    make: Callable[[Gait], Floats]
    columns: int
    unit: str
    noise: float


def _briskness(gait: Gait, power: float) -> Floats:
    """Return the factor by which rates grow with speed; it is zero while standing."""
    return gait.pace * gait.follow(gait.steps.vigour * (gait.steps.speed_m_s / gait.style.speed_m_s) ** power)


def _extent(gait: Gait) -> Floats:
    """Return the factor by which excursions grow with the length of the stride."""
    usual_m = gait.style.speed_m_s * gait.style.stride_s
    return gait.follow(gait.steps.vigour * np.sqrt(gait.steps.stride_m / usual_m))


def _contact_share(gait: Gait) -> Floats:
    """Return the share of each step that a runner spends on the ground."""
    steps = gait.steps
    share = (steps.lift_s - steps.strike_s)[:-1] / np.diff(steps.strike_s)
    return np.append(share, share[-1])


def _running_load(gait: Gait, side: int) -> Floats:
    """Return a runner's force in body weights. One contact's impulse carries the body for a whole step."""
    step, phase_pct = gait.stride(side)
    mean_in_contact = shapes.RUNNING_FORCE.mean * 100 / shapes.TOE_OFF_PCT
    return shapes.RUNNING_FORCE(phase_pct) / (mean_in_contact * _contact_share(gait)[step])


def _force(gait: Gait, side: int) -> Floats:
    if gait.steps.running:
        return _WEIGHT_N * _running_load(gait, side)
    walking = shapes.FORCE_BODY_WEIGHTS(gait.stride(side)[1]) * gait.follow(np.sqrt(gait.steps.vigour))
    return _WEIGHT_N * (gait.pace * walking + (1 - gait.pace) / 2)


def _pressure(gait: Gait, side: int, *, heel: bool) -> Floats:
    step, phase_pct = gait.stride(side)
    share = np.empty_like(phase_pct)
    for number, contact in enumerate(shapes.CONTACTS.values()):
        where = gait.steps.contact[step] == number
        share[where] = contact.heel_share(phase_pct[where])
    return _force(gait, side) * (share if heel else 1 - share)


def _switches(gait: Gait, side: int) -> Floats:
    step, phase_pct = gait.stride(side)
    closed_pct = np.array([contact[:3] for contact in shapes.CONTACTS.values()])[gait.steps.contact[step]]
    closed = (closed_pct[..., 0] <= phase_pct[:, None]) & (phase_pct[:, None] < closed_pct[..., 1])
    return np.asarray(closed, dtype=float)


def _gyro(gait: Gait, side: int) -> Floats:
    return gait.style.shank_deg_s(gait.leg(side)[1]) * _briskness(gait, 0.7)


def _hip(gait: Gait, side: int) -> Floats:
    return gait.style.hip_deg(gait.leg(side)[1]) * _extent(gait)


def _travel_mm(gait: Gait) -> Floats:
    """Return how far the walker has come at each heel strike."""
    steps = gait.steps
    travel_mm = 1000 * np.append(0, np.cumsum(np.diff(steps.strike_s) * steps.speed_m_s[:-1]))
    return np.asarray(travel_mm - np.interp(0, steps.strike_s, travel_mm))


def _foot_marker(gait: Gait, side: int, *, toe: bool, treadmill: bool) -> Floats:
    step, phase_pct = gait.leg(side)
    style = gait.style
    speed, lift = (style.toe_speed, style.toe_lift_mm) if toe else (style.heel_speed, style.heel_lift_mm)
    reach = _RUNNING_REACH * _contact_share(gait) / 2 if gait.steps.running else _REACH
    travel_mm = _travel_mm(gait)
    print_mm = travel_mm + 1000 * reach * gait.steps.stride_m + toe * _FOOT_MM
    forward = print_mm[step] + (print_mm[step + 2] - print_mm[step]) * speed.share_so_far(phase_pct)
    if treadmill:
        forward -= gait.follow(travel_mm)
    outward = _HALF_STEP_WIDTH_MM + 25 * toe + 12 * np.sin(np.pi * speed.share_so_far(phase_pct))
    return np.column_stack(
        [forward, -outward if side else outward, _MARKER_HEIGHT_MM + lift(phase_pct) * _extent(gait)]
    )


def _pelvis(gait: Gait, *, treadmill: bool) -> Floats:
    # A walker's pelvis is lowest and fastest in double support, and furthest out in single support.
    # A runner's is lowest, slowest and furthest out in mid-stance.
    if gait.steps.running:
        angle = 2 * np.pi * (gait.step - gait.follow(_contact_share(gait)) / 2)
        forward = -6 * np.sin(angle) + (0 if treadmill else gait.follow(_travel_mm(gait)))
        height = _PELVIS_HEIGHT_MM - _RUNNING_BOUNCE_MM * np.cos(angle)
        return np.column_stack([forward, 10 * np.cos(angle / 2), height])
    angle = 2 * np.pi * (gait.step - 0.1)
    extent = _extent(gait)
    forward = 11 * extent * np.sin(angle) + (0 if treadmill else gait.follow(_travel_mm(gait)))
    return np.column_stack([forward, 22 * np.sin(angle / 2), _PELVIS_HEIGHT_MM - 18 * extent * np.cos(angle)])


def _running_accel(gait: Gait) -> Floats:
    """Return the ground's push on a runner's body per kilogram, which is nothing in flight."""
    push = np.zeros((len(gait.walking_s), 3))
    for side, inward in enumerate((-_RUNNING_INWARD_LEAN, _RUNNING_INWARD_LEAN)):
        load = _running_load(gait, side)
        # The push is upright when half of its impulse is spent, so the speed is kept over a step.
        forward = _RUNNING_LEAN * (2 * shapes.RUNNING_FORCE.share_so_far(gait.stride(side)[1]) - 1)
        push += GRAVITY_M_S2 * np.column_stack([load * forward, load * inward, load])
    return push


def _accel(gait: Gait) -> Floats:
    if gait.steps.running:
        return _running_accel(gait)
    step_pct, stride_pct = gait.step % 1 * 100, gait.step % 2 * 50
    moving = np.column_stack(
        [
            shapes.TRUNK_FORWARD_M_S2(step_pct) * _briskness(gait, 0.8),
            shapes.TRUNK_LEFT_M_S2(stride_pct) * _briskness(gait, 0.5),
            shapes.TRUNK_UP_M_S2(step_pct) * _briskness(gait, 1.2),
        ]
    )
    return np.asarray(moving + np.array([0, 0, GRAVITY_M_S2]))


def all_channels(*, treadmill: bool) -> dict[str, Channel]:
    """Return every channel by name. A new one goes last, because the position seeds the noise."""
    marker = partial(_foot_marker, treadmill=treadmill)
    per_foot: dict[str, tuple[Callable[..., Floats], int, str, float]] = {
        "force": (_force, 1, "N", 3.0),
        "heel_pressure": (partial(_pressure, heel=True), 1, "N", 2.0),
        "forefoot_pressure": (partial(_pressure, heel=False), 1, "N", 2.0),
        "switches": (_switches, 3, "", 0.0),
        "gyro": (_gyro, 1, "deg/s", 2.0),
        "hip": (_hip, 1, "deg", 0.1),
        "heel": (partial(marker, toe=False), 3, "mm", 0.2),
        "toe": (partial(marker, toe=True), 3, "mm", 0.2),
    }
    return {
        f"{side}_{name}": Channel(partial(make, side=number), columns, unit, noise)
        for number, side in enumerate(SIDES)
        for name, (make, columns, unit, noise) in per_foot.items()
    } | {
        "pelvis": Channel(partial(_pelvis, treadmill=treadmill), 3, "mm", 0.2),
        "trunk_accel": Channel(_accel, 3, "m/s^2", 0.05),
    }
