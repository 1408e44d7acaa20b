"""The signals in which one foot's events can be checked."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.checks import Floats
from .._channels.insoles import load_of
from ._gait import Gait

# The axis of swing is worked out from about this many samples.
_PROBES = 10_000


class Signal(NamedTuple):
    """One curve over the whole recording."""

    name: str
    # What it measures, with its unit. Signals of one quantity share a scale.
    quantity: str
    values: Floats
    rate: float


def signals_of(gait: Gait, side: str) -> list[Signal]:
    """Return the heights of a foot's markers, or else what its sensors measured, the most telling first."""
    if (scene := gait._scene) is not None:
        quantity = "height (m)" if scene.in_metres else "height"
        return [
            Signal(
                f"{part}: {str(gait.markers[role]).rpartition(':')[2]}",
                quantity,
                scene.paths[role] @ scene.up,
                gait.left.rate,
            )
            for part in ("heel", "toe")
            if (role := f"{side}_{part}") in scene.paths
        ]
    kinds = [kind for kind in ("force", "gyro", "accel") if f"{side}_{kind}" in gait.markers]
    return [_of_sensor(gait, side, kind) for kind in kinds[:2]]


def _of_sensor(gait: Gait, side: str, kind: str) -> Signal:
    names, part = tuple(gait.markers[f"{side}_{kind}"]), gait.recording
    assert part is not None
    part = part if names[0] in part or part.analog is None else part.analog
    if kind == "force":
        name, values = "load", load_of(part, names)
    elif kind == "gyro":
        name, values = "rotation", _about_main_axis(part[names])
    else:
        name, values = "acceleration", np.linalg.norm(part[names], axis=1)
    unit = part.units[names[0]]
    return Signal(name, f"{name} ({unit})" if unit else name, values, part.rate)


def _about_main_axis(rates: Floats) -> Floats:
    """Return the rate about the axis of most rotation."""
    probes = np.nan_to_num(rates[:: len(rates) // _PROBES + 1], posinf=0, neginf=0)
    axis = np.linalg.svd(probes, full_matrices=False)[2][0]
    return np.asarray(rates @ (axis * np.sign(axis[np.abs(axis).argmax()])))
