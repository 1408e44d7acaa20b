"""The force of the ground on one foot, in the walker's own directions."""

from __future__ import annotations

import numpy as np

from .._base.checks import Floats
from .._base.plate import Plate
from ._gait import Scene
from ._plates import Contact

# The unloaded level is read this far before a contact and after it, as shares of its duration.
_UNLOADED = (0.1, 0.3)


def ground_force(plate: Plate, contact: Contact, axes: Floats, times_s: Floats) -> Floats:
    """Return a contact's force at some times, along `axes`. It is zero outside the contact."""
    beyond_s = np.linspace(*_UNLOADED) * (contact.end_s - contact.start_s)
    unloaded = _at(plate, np.append(contact.start_s - beyond_s, contact.end_s + beyond_s))
    force = (_at(plate, times_s) - np.median(unloaded, axis=0)) @ axes
    force[(times_s < contact.start_s) | (times_s > contact.end_s)] = 0
    # Some files hold the force on the plate instead of that on the foot.
    return np.asarray(force * np.copysign(1, force[:, 2].sum()))


def walkers_axes(scene: Scene, side: str, swing: tuple[float, float]) -> Floats:
    """Return as columns the directions forwards, towards the other foot, and up; NaN if the heel is lost.

    Forwards is where the heel goes in a `swing`, given in frames, which holds on a treadmill too.
    """
    heel = scene.paths[f"{side}_heel"][int(swing[0]) : int(swing[1]) + 1]
    heel = heel[np.isfinite(heel).all(axis=1)]
    way = heel[-1] - heel[0] if len(heel) else np.zeros(3)
    way = way - (way @ scene.up) * scene.up
    forwards = way / (np.linalg.norm(way) or np.nan)
    left = np.cross(scene.up, forwards)
    return np.column_stack([forwards, left if side == "right" else -left, scene.up])


def _at(plate: Plate, times_s: Floats) -> Floats:
    position = np.clip(times_s * plate.rate, 0, len(plate.force) - 1)
    before, after = plate.force[position.astype(int)], plate.force[np.ceil(position).astype(int)]
    return np.asarray(before + (after - before) * (position % 1)[:, None])
