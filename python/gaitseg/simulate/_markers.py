"""Where a simulated walker's feet land, and the markers on the feet and the pelvis."""

from __future__ import annotations

import numpy as np

from .._base.checks import Floats
from ._course import Places
from ._gait import Gait

FOOT_MM = 190.0
PELVIS_HEIGHT_MM = 980.0
_MARKER_HEIGHT_MM = 35.0
_HALF_STEP_WIDTH_MM = 60.0
_TOE_OUT_MM = 25.0
_SWING_OUT_MM = 12.0
# How far ahead of the pelvis the heel lands, as a share of the stride's length.
_REACH = 0.235
# The same for a runner, as a share of the way that the body travels during the contact.
_RUNNING_REACH = 0.3
# How far the pelvis moves either way from its mean: forward, sideways and up.
_WALKING_SWAY_MM = (11, 22, 18)
_RUNNING_SWAY_MM = (6, 10, 40)


def landings_mm(gait: Gait) -> Floats:
    """Return how far along the course each heel lands."""
    reach = _RUNNING_REACH * gait.contact_share / 2 if gait.steps.running else _REACH
    return gait.travel_mm + 1000 * reach * gait.steps.stride_m


def headings_rad(gait: Gait) -> Floats:
    """Return the direction of each footprint, which is the walker's as the foot lands."""
    return gait.course.heading_rad(gait.travel_mm)


def footprints_mm(gait: Gait, *, toe: bool = False) -> Places:
    """Return where the heel, or the toe, rests in each contact."""
    outward = np.resize([1j, -1j], len(gait.travel_mm))
    offset_mm = toe * FOOT_MM + outward * (_HALF_STEP_WIDTH_MM + toe * _TOE_OUT_MM)
    return np.asarray(gait.course.place_mm(landings_mm(gait)) + offset_mm * np.exp(1j * headings_rad(gait)))


def foot(gait: Gait, side: int, *, toe: bool, treadmill: bool) -> Floats:
    """Return the heel's or the toe's marker, which swings from each footprint to the next."""
    step, phase_pct = gait.leg(side)
    style = gait.style
    speed, lift = (style.toe_speed, style.toe_lift_mm) if toe else (style.heel_speed, style.heel_lift_mm)
    done = speed.share_so_far(phase_pct)
    print_mm = footprints_mm(gait, toe=toe)
    outward = (-1j if side else 1j) * np.exp(1j * headings_rad(gait))
    place = print_mm[step] + (print_mm[step + 2] - print_mm[step]) * done
    place += outward[step] * (_SWING_OUT_MM * np.sin(np.pi * done))
    if treadmill:
        place -= gait.follow(gait.travel_mm)
    return np.column_stack([place.real, place.imag, _MARKER_HEIGHT_MM + lift(phase_pct) * gait.extent])


def pelvis(gait: Gait, *, treadmill: bool) -> Floats:
    """Return the pelvis's marker, which sways about the course."""
    sway_mm, rise_mm = _running_sway_mm(gait) if gait.steps.running else _walking_sway_mm(gait)
    travel_mm = gait.follow(gait.travel_mm)
    place = sway_mm * np.exp(1j * gait.course.heading_rad(travel_mm))
    if not treadmill:
        place += gait.course.place_mm(travel_mm)
    return np.column_stack([place.real, place.imag, PELVIS_HEIGHT_MM + rise_mm])


def _walking_sway_mm(gait: Gait) -> tuple[Places, Floats]:
    # The pelvis is lowest and fastest in double support, and furthest out in single support.
    forward, left, up = _WALKING_SWAY_MM
    angle, extent = 2 * np.pi * (gait.step - 0.1), gait.extent
    return forward * extent * np.sin(angle) + 1j * left * np.sin(angle / 2), -up * extent * np.cos(angle)


def _running_sway_mm(gait: Gait) -> tuple[Places, Floats]:
    # The pelvis is lowest, slowest and furthest out in mid-stance.
    forward, left, up = _RUNNING_SWAY_MM
    angle = 2 * np.pi * (gait.step - gait.follow(gait.contact_share) / 2)
    return -forward * np.sin(angle) + 1j * left * np.cos(angle / 2), -up * np.cos(angle)
