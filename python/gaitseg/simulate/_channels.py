"""The table of a simulated walk's channels, each worked out from the one `Gait`."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from .._base.checks import Floats
from . import _inertial as inertial
from . import _markers as markers
from . import _sensors as sensors
from ._gait import SIDES, Gait


class Channel(NamedTuple):
    """How to make one channel, and the standard deviation of a typical sensor's noise in its unit."""

    make: Callable[[Gait], Floats]
    columns: int
    unit: str
    noise: float


def all_channels(*, treadmill: bool) -> dict[str, Channel]:
    """Return every channel by name. A new one goes last, because the position seeds the noise."""
    marker = partial(markers.foot, treadmill=treadmill)
    per_foot: dict[str, tuple[Callable[..., Floats], int, str, float]] = {
        "force": (sensors.force, 1, "N", 3.0),
        "heel_pressure": (partial(sensors.pressure, heel=True), 1, "N", 2.0),
        "forefoot_pressure": (partial(sensors.pressure, heel=False), 1, "N", 2.0),
        "switches": (sensors.switches, 3, "", 0.0),
        "gyro": (sensors.shank_gyro, 1, "deg/s", 2.0),
        "hip": (sensors.hip, 1, "deg", 0.1),
        "heel": (partial(marker, toe=False), 3, "mm", 0.2),
        "toe": (partial(marker, toe=True), 3, "mm", 0.2),
    }
    bodies: dict[str, Callable[[Gait], inertial.Body]] = {
        "left_foot": partial(inertial.Foot, side=0),
        "right_foot": partial(inertial.Foot, side=1),
        "back": inertial.Back,
    }
    six_axes = {"accel": (inertial.accelerometer, "m/s^2", 0.05), "gyro": (inertial.gyroscope, "deg/s", 0.3)}
    return {
        f"{side}_{name}": Channel(partial(make, side=number), columns, unit, noise)
        for number, side in enumerate(SIDES)
        for name, (make, columns, unit, noise) in per_foot.items()
    } | {
        "pelvis": Channel(partial(markers.pelvis, treadmill=treadmill), 3, "mm", 0.2),
        "trunk_accel": Channel(sensors.trunk_accel, 3, "m/s^2", 0.05),
        **{
            f"{place}_{name}": Channel(partial(read, move), 3, unit, noise)
            for place, move in bodies.items()
            for name, (read, unit, noise) in six_axes.items()
        },
    }
