"""Six-axis sensors on the foot and the lower back, worked out from how a rigid body moves.

Rates and accelerations are differences between samples. That stands in for a sensor's low-pass filter,
and summing the samples leads back to the true path at any sampling rate.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

import numpy as np

from .._base.checks import Floats, Indices
from . import _shapes as shapes
from ._course import Places
from ._gait import Gait
from ._markers import FOOT_MM, PELVIS_HEIGHT_MM, footprints_mm, headings_rad, landings_mm
from ._sensors import GRAVITY_M_S2, trunk_accel

_FOOT_SENSOR_HEIGHT_M = 0.06
# A foot tips by about 60 degrees in a usual stride, and by no more than 80 in the longest.
_LARGEST_FOOT_EXTENT = 1.3
# A cubic stays monotone while its end slopes are within three times its mean slope.
_STEEPEST_END = 3.0
# Real steps are longer than an inverted pendulum's by this factor (Zijlstra and Hof 2003).
_STEP_FACTOR = 1.25
# How far the pelvis turns, tips and tilts either way.
_YAW_RAD, _PITCH_RAD, _ROLL_RAD = np.radians([4.0, 0.7, 1.5])
# The landing leg's side is furthest forward, and highest, this many steps after its heel strike.
_YAW_LAG_STEPS = 0.5


class Body(Protocol):
    """A rigid body, at every sample. Its axes are forward, left and up while its angles are zero."""

    yaw_rad: Floats
    pitch_rad: Floats
    roll_rad: Floats

    def push_m_s2(self) -> tuple[Places, Floats]:
        """Return its acceleration over the ground, and that upward with gravity."""


def accelerometer(move: Callable[[Gait], Body], gait: Gait) -> Floats:
    """Return a body's acceleration with gravity, along its own axes."""
    body = move(gait)
    level, up = body.push_m_s2()
    level = level * np.exp(-1j * body.yaw_rad)
    forward, up = _rotate(level.real, up, body.pitch_rad)
    left, up = _rotate(level.imag, up, -body.roll_rad)
    return np.column_stack([forward, left, up])


def gyroscope(move: Callable[[Gait], Body], gait: Gait) -> Floats:
    """Return a body's rate of turn about its own axes, in deg/s."""
    body = move(gait)
    yaw, pitch, roll = (_slope(angle, gait) for angle in (body.yaw_rad, body.pitch_rad, body.roll_rad))
    forward, up = _rotate(np.zeros_like(yaw), yaw, body.pitch_rad)
    left, up = _rotate(pitch, up, -body.roll_rad)
    return np.asarray(np.degrees(np.column_stack([forward + roll, left, up])))


class Foot:
    """A foot that lies still, rolls over its toes, swings to the next footprint and rolls over its heel."""

    def __init__(self, gait: Gait, side: int) -> None:
        self._gait = gait
        self._step, self._since_pct = _since_mid_stance(gait, side)
        self._done = shapes.FOOT_FORWARD(self._since_pct)
        self._extent = np.minimum(gait.step_extent, _LARGEST_FOOT_EXTENT)[self._step]
        heading, step = headings_rad(gait), self._step
        self.yaw_rad: Floats = heading[step] + (heading[step + 2] - heading[step]) * self._done
        self.pitch_rad: Floats = np.radians(shapes.FOOT_PITCH_DEG(self._since_pct)) * self._extent
        self.roll_rad: Floats = np.zeros_like(self._done)

    def push_m_s2(self) -> tuple[Places, Floats]:
        """Return the acceleration of a point above the heel."""
        # The point about which the foot tips passes from the toes to the heel during the swing.
        pivot_m = FOOT_MM / 1000 * (1 - self._done)
        ahead_m, above_m = _rotate(-pivot_m, np.full_like(pivot_m, _FOOT_SENSOR_HEIGHT_M), -self.pitch_rad)
        print_m, step = footprints_mm(self._gait) / 1000, self._step
        place_m = print_m[step] + (print_m[step + 2] - print_m[step]) * self._done
        place_m += (pivot_m + ahead_m) * np.exp(1j * self.yaw_rad)
        height_m = shapes.FOOT_UP_M(self._since_pct) * self._extent + above_m
        x, y, up = (_curvature(way, self._gait) for way in (place_m.real, place_m.imag, height_m))
        return np.asarray(x + 1j * y), up + GRAVITY_M_S2


class Back:
    """A lower back that is pushed like the trunk, vaults over each step, and turns with the pelvis."""

    def __init__(self, gait: Gait) -> None:
        self._gait = gait
        self._heading_rad = gait.course.heading_rad(gait.follow(gait.travel_mm))
        extent = gait.extent
        left_leads = extent * np.cos(np.pi * (gait.step - _YAW_LAG_STEPS))
        self.yaw_rad: Floats = self._heading_rad - _YAW_RAD * left_leads
        self.pitch_rad: Floats = _PITCH_RAD * extent * np.sin(2 * np.pi * gait.step)
        self.roll_rad: Floats = _ROLL_RAD * left_leads

    def push_m_s2(self) -> tuple[Places, Floats]:
        """Return the trunk's acceleration, with the pull towards the middle of a curve."""
        gait = self._gait
        forward, left, up = trunk_accel(gait).T
        inward = gait.follow(gait.steps.speed_m_s) * _slope(self._heading_rad, gait)
        level = (forward + 1j * (left + inward)) * np.exp(1j * self._heading_rad)
        return level, up if gait.steps.running else _vaulting_m_s2(gait) + GRAVITY_M_S2


def _vaulting_m_s2(gait: Gait) -> Floats:
    """Return the upward acceleration that makes each step's rise and fall fit its length."""
    leg_m = PELVIS_HEIGHT_MM / 1000
    half_chord_m = np.diff(landings_mm(gait)) / 1000 / (2 * _STEP_FACTOR)
    rise_m = leg_m - np.sqrt(np.maximum(leg_m**2 - half_chord_m**2, 0))
    scale = rise_m / gait.step_s[:-1] ** 2 / shapes.TRUNK_UP_M_S2.excursion
    step, done = np.divmod(gait.step, 1)
    push = shapes.TRUNK_UP_M_S2(100 * done) - shapes.TRUNK_UP_M_S2.mean
    return np.asarray(push * scale[step.astype(np.int64)] * gait.pace)


def _since_mid_stance(gait: Gait, side: int) -> tuple[Indices, Floats]:
    """Return the step of one foot's last mid-stance, and the phase since then on the shapes' scale.

    A jump in the pace of the phase would read as an impact. So the stance begins and ends at the pace
    of the neighbouring swings, and makes up the difference in its middle, where the foot is still.
    """
    step, phase_pct = gait.stride(side)
    strike_s, lift_s = gait.events_s(side).T
    stance_pace = shapes.TOE_OFF_PCT / (lift_s - strike_s)
    swing_pace = np.pad((100 - shapes.TOE_OFF_PCT) / (strike_s[1:] - lift_s[:-1]), 1, "edge")
    first, last = (
        np.minimum(pace / stance_pace, _STEEPEST_END)[step // 2] - 1
        for pace in (swing_pace[:-1], swing_pace[1:])
    )
    done = np.minimum(phase_pct / shapes.TOE_OFF_PCT, 1)
    phase_pct += shapes.TOE_OFF_PCT * done * (1 - done) * (first * (1 - done) - last * done)
    return step - 2 * (phase_pct < shapes.MID_STANCE_PCT), (phase_pct - shapes.MID_STANCE_PCT) % 100


def _rotate(x: Floats, y: Floats, angle_rad: Floats) -> tuple[Floats, Floats]:
    cos, sin = np.cos(angle_rad), np.sin(angle_rad)
    return cos * x - sin * y, sin * x + cos * y


def _slope(values: Floats, gait: Gait) -> Floats:
    """Return the rate of change, which is nothing from the first sample of a pause to its last."""
    if len(values) < 2:
        return np.zeros_like(values)
    return np.where(gait.pace > 0, np.gradient(values) * gait.rate, 0)


def _curvature(values: Floats, gait: Gait) -> Floats:
    """Return the second derivative, in the same way."""
    if len(values) < 3:
        return np.zeros_like(values)
    return np.where(gait.pace > 0, np.pad(np.diff(values, 2), 1, "edge") * gait.rate**2, 0)
