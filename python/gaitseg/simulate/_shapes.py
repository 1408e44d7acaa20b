"""What each sensor reads over one cycle at a comfortable speed.

A shape is a few landmarks of the normal adult curve, as {percent of the cycle: value}, joined
smoothly. Heel strike is at 0 and toe-off at `TOE_OFF_PCT`, or where the shape's `Style` puts it.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from .._base.checks import Floats

TOE_OFF_PCT = 62.0
MID_STANCE_PCT = 25.0
_GRID_PCT = np.linspace(0, 100, 2001)


class Shape:
    """A periodic curve through landmarks that never overshoots them, so a flat stretch stays flat."""

    def __init__(self, landmarks: Mapping[float, float]) -> None:
        at = np.concatenate([np.array(list(landmarks)) + shift for shift in (-100.0, 0.0, 100.0)])
        value = np.tile(np.array(list(landmarks.values()), dtype=float), 3)
        width = np.diff(at)
        chord = np.diff(value) / width
        # The harmonic mean of the neighbouring chords keeps each cubic piece monotone.
        product, total = chord[:-1] * chord[1:], chord[:-1] + chord[1:]
        slope = np.pad(np.divide(2 * product, total, out=np.zeros_like(total), where=product > 0), 1)
        i = np.searchsorted(at, _GRID_PCT, "right") - 1
        u = (_GRID_PCT - at[i]) / width[i]
        bend = (1 - u) * (slope[i] - chord[i]) - u * (slope[i + 1] - chord[i])
        self._table = value[i] + width[i] * u * (chord[i] + (1 - u) * bend)

    def __call__(self, phase_pct: Floats) -> Floats:
        return np.asarray(np.interp(phase_pct, _GRID_PCT, self._table))

    @property
    def mean(self) -> float:
        """The mean over the whole cycle."""
        return float(self._table[:-1].mean())

    @property
    def excursion(self) -> float:
        """How far a body moves to and fro with this acceleration, less its mean, in cycles of a second."""
        speed = np.cumsum(self._table[:-1] - self.mean)
        return float(np.ptp(np.cumsum(speed - speed.mean())) / len(speed) ** 2)

    def share_so_far(self, phase_pct: Floats) -> Floats:
        """Return how much of the area under the curve lies before each phase, from 0 to 1."""
        area = np.append(0, np.cumsum(self._table[:-1] + self._table[1:]))
        return np.asarray(np.interp(phase_pct, _GRID_PCT, area / area[-1]))


class Motion:
    """Where a speed that follows a `Shape` has led since mid-stance, when the foot lies still.

    It is integrated exactly between the points of the table, so that it can be differentiated twice.
    A speed of both signs is balanced to lead back to the start, and the result is in its unit times
    seconds at the usual stride time. A speed of one sign leads from 0 to 1.
    """

    def __init__(self, speed: Shape) -> None:
        table = speed((_GRID_PCT + MID_STANCE_PCT) % 100)
        forth, back = np.maximum(table, 0), np.maximum(-table, 0)
        if back.any():
            self._speed = (forth - back * forth.sum() / back.sum()) * WALKING.stride_s / (len(table) - 1)
        else:
            self._speed = forth / forth.sum()
        self._change = np.diff(self._speed)
        self._way = np.append(0, np.cumsum(self._speed[:-1] + self._change / 2))

    def __call__(self, since_pct: Floats) -> Floats:
        place = since_pct / _GRID_PCT[1]
        i = np.minimum(place.astype(np.int64), len(self._change) - 1)
        rest = place - i
        return np.asarray(self._way[i] + rest * (self._speed[i] + rest * self._change[i] / 2))


class Style(NamedTuple):
    """How the leg moves in walking or in running, and the speed and stride time at which it does so."""

    speed_m_s: float
    stride_s: float
    toe_off_pct: float
    shank_deg_s: Shape
    hip_deg: Shape
    heel_speed: Shape
    toe_speed: Shape
    heel_lift_mm: Shape
    toe_lift_mm: Shape


class Contact(NamedTuple):
    """One way to put the foot down: when each switch is closed, and the heel's share of the load."""

    heel_pct: tuple[float, float]
    first_metatarsal_pct: tuple[float, float]
    fifth_metatarsal_pct: tuple[float, float]
    heel_share: Shape


# The normal contact comes first.
CONTACTS = {
    "HFPS": Contact((0, 38), (11, 62), (8, 57), Shape({0: 1, 5: 1, 13: 0.6, 28: 0.4, 42: 0, 62: 0})),
    "PFPS": Contact((9, 34), (2, 62), (0, 57), Shape({0: 0, 7: 0, 15: 0.45, 26: 0.4, 38: 0, 62: 0})),
    "FPS": Contact((0, 36), (2, 62), (0, 57), Shape({0: 0.5, 13: 0.5, 27: 0.4, 40: 0, 62: 0})),
    "PS": Contact((0, 0), (2, 62), (0, 57), Shape({0: 0, 62: 0})),
}

# fmt: off
FORCE_BODY_WEIGHTS = Shape(
    {0: 0, 0.5: 0.1, 2: 0.4, 6: 0.75, 13: 1.08, 30: 0.8, 47: 1.08, 53: 0.88, 58: 0.35, 61: 0.06, 62: 0}
)
# A runner's force has one hump, whose height follows from the time on the ground.
RUNNING_FORCE = Shape({0: 0, 1: 0.08, 8: 0.52, 17: 0.87, 26: 1, 36: 0.85, 48: 0.42, 58: 0.09, 62: 0})

WALKING = Style(
    speed_m_s=1.3,
    stride_s=1.1,
    toe_off_pct=TOE_OFF_PCT,
    shank_deg_s=Shape(
        {0.5: -135, 4: -90, 8: -145, 15: -80, 28: -42, 42: -68, 51: -135, 58.5: -195, 62: -150, 67: 0,
         76: 235, 87: 345, 92: 270, 96.5: 20}
    ),
    hip_deg=Shape(
        {0: 30, 7: 28, 20: 15.5, 37: -1.5, 46: -8, 52.5: -10, 57: -7, 62: 1.5, 70: 17.5, 79: 29, 88: 33,
         95: 31}
    ),
    heel_speed=Shape(
        {0: 0.09, 3: 0.02, 9: 0, 36: 0, 48: 0.06, 55: 0.25, 62: 0.5, 72: 0.78, 85: 1, 92: 0.74, 97: 0.27}
    ),
    toe_speed=Shape({0: 0.13, 4: 0.05, 10: 0, 48: 0, 55: 0.04, 62: 0.3, 70: 0.78, 81: 1, 90: 0.83, 96: 0.38}),
    heel_lift_mm=Shape({0: 1, 3: 0, 25: 4, 40: 14, 50: 45, 62: 165, 69: 205, 79: 130, 89: 35, 96: 9}),
    toe_lift_mm=Shape({0: 65, 5: 26, 11: 9, 42: 6, 55: 0, 62: 14, 72: 52, 84: 27, 97: 72}),
)
RUNNING = Style(
    speed_m_s=3.0,
    stride_s=0.72,
    toe_off_pct=35.0,
    shank_deg_s=Shape(
        {0: -230, 3: -190, 8: -380, 16: -230, 24: -170, 35: -340, 45: -260, 54: 0, 66: 350, 79: 570, 87: 460,
         94: 40}
    ),
    hip_deg=Shape({0: 35, 8: 34, 20: 14, 33: -8, 39: -12, 50: -1, 65: 28, 80: 48, 91: 41}),
    heel_speed=Shape(
        {0: 0.15, 3: 0.02, 7: 0, 17: 0, 26: 0.08, 35: 0.3, 45: 0.55, 60: 0.85, 75: 1, 86: 0.82, 94: 0.42}
    ),
    toe_speed=Shape(
        {0: 0.2, 5: 0.03, 9: 0, 27: 0, 32: 0.03, 35: 0.14, 42: 0.45, 55: 0.76, 72: 1, 85: 0.92, 94: 0.52}
    ),
    heel_lift_mm=Shape(
        {0: 8, 4: 0, 14: 3, 22: 30, 30: 110, 35: 180, 45: 330, 57: 430, 70: 300, 83: 110, 93: 55}
    ),
    toe_lift_mm=Shape({0: 55, 5: 12, 9: 3, 28: 0, 33: 4, 36: 20, 42: 110, 56: 270, 70: 150, 82: 80, 93: 100}),
)

# The foot as a rigid body. It tips toes down at a rate in deg/s, and the point about which it tips moves
# forward and up, in m/s. That point still moves as it lands, and stops within 2% of the stride.
FOOT_PITCH_DEG = Motion(Shape(
    {0: 30, 2.5: 290, 6: 230, 12: 0, 37: 0, 46: 70, 55: 330, 62: 470, 66: 0, 71: -260, 82: -320, 91: -330,
     96: -190}
))
FOOT_FORWARD = Motion(Shape({0: 0.75, 2: 0, 56: 0, 62: 0.9, 71: 3.3, 83: 4.5, 92: 3.2, 98.5: 0.9}))
FOOT_UP_M = Motion(Shape({0: -0.45, 2: 0, 59: 0, 66: 0.5, 74: 0.1, 81: -0.1, 89: 0, 96: -0.3}))

# The trunk repeats with every step, so these run from one foot's strike to the other's.
TRUNK_FORWARD_M_S2 = Shape({0: 1.7, 7: 0.2, 17: -2.1, 32: -1.1, 52: -0.2, 76: 0.9, 95: 1.9})
TRUNK_UP_M_S2 = Shape({0: 0.65, 10: 3.1, 19: 1.7, 27: 1.9, 42: -0.7, 62: -1.8, 82: -1.15, 93: -0.3})
# Its sway repeats with every stride: this runs from one left heel strike to the next.
TRUNK_LEFT_M_S2 = Shape(
    {0: 0.3, 4: 1.0, 12: -0.8, 26: -0.45, 41: -0.6, 50: -0.3, 54: -1.0, 62: 0.8, 76: 0.45, 91: 0.6}
)
# fmt: on
