"""The channels of a simulated walk that follow a shape: forces, switches, shank, hip and trunk."""

from __future__ import annotations

import numpy as np

from .._base.checks import Floats
from . import _shapes as shapes
from ._gait import Gait

_WEIGHT_N = 700.0
GRAVITY_M_S2 = 9.81
# The ground's push leans back on landing and forward on leaving, by this slope, and a little inward.
_RUNNING_LEAN = 0.35
_RUNNING_INWARD_LEAN = 0.05


def _running_load(gait: Gait, side: int) -> Floats:
    """Return a runner's force in body weights. One contact's impulse carries the body for a whole step."""
    step, phase_pct = gait.stride(side)
    mean_in_contact = shapes.RUNNING_FORCE.mean * 100 / shapes.TOE_OFF_PCT
    return shapes.RUNNING_FORCE(phase_pct) / (mean_in_contact * gait.contact_share[step])


def force(gait: Gait, side: int) -> Floats:
    """Return the total force under one foot."""
    if gait.steps.running:
        return _WEIGHT_N * _running_load(gait, side)
    walking = shapes.FORCE_BODY_WEIGHTS(gait.stride(side)[1]) * gait.follow(np.sqrt(gait.steps.vigour))
    return _WEIGHT_N * (gait.pace * walking + (1 - gait.pace) / 2)


def pressure(gait: Gait, side: int, *, heel: bool) -> Floats:
    """Return the part of the force that lies under the heel, or the rest."""
    step, phase_pct = gait.stride(side)
    share = np.empty_like(phase_pct)
    for number, contact in enumerate(shapes.CONTACTS.values()):
        where = gait.steps.contact[step] == number
        share[where] = contact.heel_share(phase_pct[where])
    return force(gait, side) * (share if heel else 1 - share)


def switches(gait: Gait, side: int) -> Floats:
    """Return the heel switch and those under the first and fifth metatarsal."""
    step, phase_pct = gait.stride(side)
    closed_pct = np.array([contact[:3] for contact in shapes.CONTACTS.values()])[gait.steps.contact[step]]
    closed = (closed_pct[..., 0] <= phase_pct[:, None]) & (phase_pct[:, None] < closed_pct[..., 1])
    return np.asarray(closed, dtype=float)


def shank_gyro(gait: Gait, side: int) -> Floats:
    """Return the shank's sagittal rate."""
    return gait.style.shank_deg_s(gait.leg(side)[1]) * gait.briskness(0.7)


def hip(gait: Gait, side: int) -> Floats:
    """Return the hip's flexion."""
    return gait.style.hip_deg(gait.leg(side)[1]) * gait.extent


def _running_accel(gait: Gait) -> Floats:
    """Return the ground's push on a runner's body per kilogram, which is nothing in flight."""
    push = np.zeros((len(gait.walking_s), 3))
    for side, inward in enumerate((-_RUNNING_INWARD_LEAN, _RUNNING_INWARD_LEAN)):
        load = _running_load(gait, side)
        # The push is upright when half of its impulse is spent, so the speed is kept over a step.
        forward = _RUNNING_LEAN * (2 * shapes.RUNNING_FORCE.share_so_far(gait.stride(side)[1]) - 1)
        push += GRAVITY_M_S2 * np.column_stack([load * forward, load * inward, load])
    return push


def trunk_accel(gait: Gait) -> Floats:
    """Return the trunk's acceleration with gravity, along forward, left and up."""
    if gait.steps.running:
        return _running_accel(gait)
    step_pct, stride_pct = gait.step % 1 * 100, gait.step % 2 * 50
    moving = np.column_stack(
        [
            shapes.TRUNK_FORWARD_M_S2(step_pct) * gait.briskness(0.8),
            shapes.TRUNK_LEFT_M_S2(stride_pct) * gait.briskness(0.5),
            shapes.TRUNK_UP_M_S2(step_pct) * gait.briskness(1.2),
        ]
    )
    return np.asarray(moving + np.array([0, 0, GRAVITY_M_S2]))
