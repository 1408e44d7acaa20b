"""Brings a trial's markers to metres, by the file's unit if the walker's size bears it out."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from .._base.checks import Floats
from .._base.doubts import doubt
from .._base.errors import InputError
from .._base.recording import Recording
from .._channels.markers import SIDES, Roles, is_seen
from .._channels.points import PIXELS

_METRES = {"mm": 0.001, "cm": 0.01, "m": 1.0, "dm": 0.1, "in": 0.0254, "ft": 0.3048}
_SPELLINGS = {"millimet": "mm", "centimet": "cm", "met": "m", "inch": "in", "pix": PIXELS}
_USUAL_UNITS = ("mm", "cm", "m")
# From a toddler to the tallest adult, in metres. Each range spans less than a factor of ten, so that only
# one of the usual units fits it.
_LEG_M, _FOOT_M, _STEP_M = (0.25, 1.5), (0.045, 0.4), (0.16, 1.55)
_ADULT_M = {"leg": 0.9, "foot": 0.2, "step": 0.65}
# Even on a treadmill every walker sways by more than this share of their size.
_FLAT, _IN_A_PICTURE = 1e-3, 2


class Scaled(NamedTuple):
    """Each role's path as (n, 3), with NaN where it is lost."""

    paths: dict[str, Floats]
    # If the unit is unknown, the paths are scaled to an adult's size instead.
    is_metric: bool
    # Whether they are points in a picture. Their third coordinate is then zero.
    is_flat: bool


@np.errstate(over="ignore")
def in_metres(recording: Recording, roles: Roles) -> Scaled:
    """Return the paths in metres, as far as that can be done."""
    stated = _stated_unit(recording, roles["left_heel"])
    paths = {role: _path(recording, names, stated) for role, names in roles.items()}
    if len({path.shape[1] for path in paths.values()}) > 1:
        raise InputError(f"the markers must all be (n, 3) or all (n, 2), and {dict(roles)} are not")
    what, size, range_m = _size(paths)
    axes = _axes_in_use(paths, size)
    is_flat = len(axes) == _IN_A_PICTURE
    # A picture may be of any size, so its size does not tell its unit.
    is_unknown = stated == PIXELS or (is_flat and not stated)
    unit = "" if is_unknown else _true_unit(stated, what, size, range_m, () if is_flat else _USUAL_UNITS)
    scale = _METRES[unit] if unit else _ADULT_M[what] / size if what else 1.0
    padding = [(0, 0), (0, 3 - len(axes))]
    paths = {
        role: np.ascontiguousarray(np.pad(path[:, axes], padding) * scale) for role, path in paths.items()
    }
    return Scaled(paths, bool(unit), is_flat)


def _axes_in_use(paths: Mapping[str, Floats], size: float) -> list[int]:
    """Return the axes, less one along which no marker moves, as when a picture is written in 3D."""
    spreads = np.fmax.reduce([np.fmax.reduce(path) - np.fmin.reduce(path) for path in paths.values()])
    moving = np.flatnonzero(spreads > _FLAT * size).tolist()
    return moving if len(moving) == _IN_A_PICTURE else list(range(len(spreads)))


def _stated_unit(recording: Recording, name: str | tuple[str, ...]) -> str:
    unit = recording.units[name if isinstance(name, str) else name[0]].strip().casefold()
    unit = next((short for start, short in _SPELLINGS.items() if unit.startswith(start)), unit)
    return unit if unit in (*_METRES, PIXELS) else ""


def _path(recording: Recording, names: str | tuple[str, ...], unit: str) -> Floats:
    """Return the mean of some markers in one unit."""
    if not isinstance(names, str):
        return np.asarray(np.mean([_path(recording, name, unit) for name in names], axis=0))
    own = _stated_unit(recording, names)
    factor = _METRES[own] / _METRES[unit] if {own, unit} <= set(_METRES) else 1.0
    return np.where(is_seen(recording[names])[:, None], recording[names] * factor, np.nan)


def _size(paths: Mapping[str, Floats]) -> tuple[str, float, tuple[float, float]]:
    """Return the surest measure of the walker that the markers give, its value, and its range in metres."""
    # The heels are a step apart only when they are furthest apart, hence the high quantile.
    for what, first, second, quantile, range_m in (
        *(("leg", f"{side}_heel", "pelvis", 0.5, _LEG_M) for side in SIDES),
        *(("foot", f"{side}_heel", f"{side}_toe", 0.5, _FOOT_M) for side in SIDES),
        ("step", "left_heel", "right_heel", 0.95, _STEP_M),
    ):
        if second in paths:
            apart = np.linalg.norm(paths[first] - paths[second], axis=1)
            if len(apart := apart[np.isfinite(apart) & (apart > 0)]):
                return what, float(np.quantile(apart, quantile)), range_m
    return "", math.nan, _STEP_M


def _true_unit(
    stated: str, what: str, size: float, range_m: tuple[float, float], others: Sequence[str]
) -> str:
    """Return the unit that makes a walker of that `size`, or "" if none does. Any doubt is warned of."""

    def fits(unit: str) -> bool:
        return range_m[0] <= size * _METRES[unit] <= range_m[1]

    if math.isnan(size) or (stated and fits(stated)):
        return stated
    unit = next(filter(fits, others), "")
    if not unit:
        doubt("size_fits_no_unit" if others else "picture_of_no_unit", what=what, size=size, stated=stated)
        return ""
    if stated:
        doubt("stated_unit_is_wrong", what=what, size_m=size * _METRES[stated], stated=stated, unit=unit)
    # An adult who is measured in inches has the numbers of a small child who is measured in cm.
    if unit == "cm" and fits("in"):
        doubt("cm_or_inches", what=what, size_m=size * _METRES[unit])
    return unit
