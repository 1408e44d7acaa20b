"""Which channels of a file are the load under one foot."""

from __future__ import annotations

import re

import numpy as np

from .._base.checks import Floats
from .._base.recording import Recording
from .sides import split_side, words_of

_FORCE_WORDS = frozenset({"force", "forces", "load", "fz", "vgrf"})
_CELL_WORDS = frozenset({"pressure", "insole", "fsr"})
# With no other word, as in gaitndd's "left-foot", these name a load too.
_BARE_WORDS = frozenset({"foot", "sole", "total", "grf"})
_OTHER_WORDS = frozenset(
    {"center", "centre", "cop", "px", "py", "pz", "moment", "torque", "hip", "knee", "ankle", "area", "max"}
)
_TOTAL_WORDS = frozenset({"total", "sum"})
_AXIS_WORD = re.compile(r"[fv]?[xyz]|vertical|ap|ml")
_FORCE_UNIT, _PRESSURE_UNIT = re.compile(r"k?N|newtons?"), re.compile(r"k?Pa|N/cm(\^?2|²)|psi")


def find_load(recording: Recording, side: str) -> tuple[str, ...]:
    """Return the channels that add up to one foot's load: its total, its vertical axis, or all its cells."""
    units = recording.units
    forces: dict[str, set[str]] = {}
    cells: dict[str, set[str]] = {}
    for name, unit in units.items():
        own, rest = split_side(name, units)
        if own != side or recording[name].ndim != 1 or (words := words_of(rest)) & _OTHER_WORDS:
            continue
        if words & _FORCE_WORDS or _FORCE_UNIT.fullmatch(unit):
            forces[name] = words
        elif words & _CELL_WORDS or _PRESSURE_UNIT.fullmatch(unit) or _is_bare(words, unit):
            cells[name] = words
    found = forces or cells
    # A total is called so, or has no word for a part of the sole, which all the others have.
    totals = [name for name, words in found.items() if words & _TOTAL_WORDS] or [
        name for name, words in found.items() if all(words < found[other] for other in set(found) - {name})
    ]
    names = totals or list(found)
    if totals or any(_AXIS_WORD.fullmatch(word) for name in names for word in found[name]):
        return (max(names, key=lambda name: np.nansum(np.abs(recording[name]))),)
    return tuple(names)


def load_of(recording: Recording, names: tuple[str, ...]) -> Floats:
    """Return the sum of some channels. A cell that is missing throughout is left out of it."""
    alive = [name for name in names if np.isfinite(recording[name]).any()] or names
    return np.asarray(recording[alive].sum(axis=1))


def _is_bare(words: set[str], unit: str) -> bool:
    # In a lab's voltages, GRF may be a muscle: the French "grand fessier".
    return all(word in _BARE_WORDS or word.isdigit() for word in words) and not ("grf" in words and unit)
