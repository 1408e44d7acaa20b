"""A simulated bicycle ride: a rhythm of the legs that is not walking, as it has no stance and no impact."""

from __future__ import annotations

import numpy as np

from .._base.checks import Floats, as_integer, as_number, as_rate
from .._base.recording import Recording
from ._channels import all_channels
from ._gait import SIDES
from ._sensors import GRAVITY_M_S2

_CRANK_MM = 170.0
_AXLE_HEIGHT_MM = 280.0
_HALF_PEDAL_WIDTH_MM = 110.0
_HEEL_TO_PEDAL_MM = 190.0
# The saddle, from the crank's axle: behind it and above it.
_SADDLE_MM = (-220.0, 0.0, 780.0)
_TRUNK_LEAN_RAD = np.radians(30)
# A second harmonic of a third of the amplitude leaves nine tenths of the power in the first.
_OVERTONE = 1 / 3
# A rider's cadence drifts by a few percent over some seconds.
_DRIFT = 0.03
_DRIFT_S = 4.0
# The share of the road's vibration along forward, left and up, and what the legs feel of it.
_VIBRATION_AXES = (0.5, 0.3, 1.0)
_SHANK_DEG_S_PER_M_S2 = 4.0


def pedalling(
    duration_s: float = 30,
    rate: float = 100,
    *,
    seed: int = 0,
    cadence_rpm: float = 70,
    speed_m_s: float = 5,
    vibration_m_s2: float = 0,
    noise: float = 1,
) -> Recording:
    """Simulate a seated ride, with the channel names, units and noise of `walk`.

    It has ``left_gyro``, ``left_hip``, ``left_heel`` and ``left_toe``, their ``right_`` twins, ``pelvis`` and
    ``trunk_accel``, and no events. A `speed_m_s` of 0 is an exercise bicycle. `vibration_m_s2` is the
    standard deviation of the road's vertical shaking: about 1 on asphalt and 3 on cobbles.
    """
    duration_s = as_number("duration_s", duration_s, above=0)
    rate = as_rate(rate)
    rng = np.random.default_rng(as_integer("seed", seed, at_least=0, at_most=2**64 - 1))
    turns_per_s = as_number("cadence_rpm", cadence_rpm, at_least=20, at_most=150) / 60
    speed_m_s = as_number("speed_m_s", speed_m_s, at_least=0)
    vibration_m_s2 = as_number("vibration_m_s2", vibration_m_s2, at_least=0)
    noise = as_number("noise", noise, at_least=0)

    time_s = np.arange(max(round(duration_s * rate), 1)) / rate
    knots_s = np.arange(0, duration_s + _DRIFT_S, _DRIFT_S)
    crank_hz = turns_per_s * np.interp(time_s, knots_s, 1 + _DRIFT * rng.standard_normal(len(knots_s)))
    # The left crank's angle from the top, growing forward.
    crank = 2 * np.pi * np.cumsum(crank_hz) / rate
    axle_mm = np.outer(1000 * speed_m_s * time_s, [1, 0, 0]) + np.array([0, 0, _AXLE_HEIGHT_MM])
    road = vibration_m_s2 * rng.standard_normal((len(time_s), 3)) * _VIBRATION_AXES

    clean: dict[str, Floats] = {}
    for number, side in enumerate(SIDES):
        angle = crank + np.pi * number
        shank_deg_s = 95 * crank_hz * (np.cos(angle) + _OVERTONE * np.sin(2 * angle))
        toe, heel = _foot_mm(angle, outward=-1 if number else 1)
        clean |= {
            f"{side}_gyro": shank_deg_s + _SHANK_DEG_S_PER_M_S2 * road[:, 2],
            f"{side}_hip": 65 + 22 * np.cos(angle - 0.3) + 2 * np.cos(2 * angle),
            f"{side}_heel": axle_mm + heel,
            f"{side}_toe": axle_mm + toe,
        }
    clean["pelvis"] = axle_mm + _SADDLE_MM + np.outer(np.sin(crank), [0, 6, 0])
    clean["trunk_accel"] = _trunk_m_s2(crank, road)

    known = all_channels(treadmill=False)
    return Recording(
        {name: x + rng.normal(0, noise * known[name].noise, x.shape) for name, x in clean.items()},
        rate,
        units={name: known[name].unit for name in clean},
        metadata={"simulated": True, "seed": seed},
    )


def _foot_mm(angle: Floats, *, outward: int) -> tuple[Floats, Floats]:
    """Return the toe, which circles with the pedal, and the heel, which is raised most on the way up."""
    across = np.full_like(angle, outward * _HALF_PEDAL_WIDTH_MM)
    toe = np.column_stack([_CRANK_MM * np.sin(angle), across, _CRANK_MM * np.cos(angle)])
    pitch = np.radians(18 - 16 * np.sin(angle))
    return toe, toe + _HEEL_TO_PEDAL_MM * np.column_stack([-np.cos(pitch), 0 * pitch, np.sin(pitch)])


def _trunk_m_s2(crank: Floats, road: Floats) -> Floats:
    """Return the reading on a back that leans forward, rocks once a turn and bobs with each push."""
    rocking = np.column_stack([0.15 * np.sin(2 * crank), 0.7 * np.sin(crank), 0.18 * np.cos(2 * crank)])
    forward, left, up = (rocking + road + np.array([0, 0, GRAVITY_M_S2])).T
    cos, sin = np.cos(_TRUNK_LEAN_RAD), np.sin(_TRUNK_LEAN_RAD)
    return np.column_stack([cos * forward - sin * up, left, sin * forward + cos * up])
