"""Converts between the units in which labs store one quantity."""

from __future__ import annotations

import math
import re

# Each spelling, without spaces or dots, with its quantity and its size.
_UNITS = {
    spelling: (quantity, size)
    for quantity, sizes in {
        "angle": {"deg": 1, "degrees": 1, "°": 1, "rad": 180 / math.pi, "radians": 180 / math.pi},
        "length": {"m": 1, "cm": 0.01, "mm": 0.001},
        "moment": {"Nm": 1, "Nmm": 0.001},
        "moment by mass": {"Nm/kg": 1, "Nmm/kg": 0.001},
        "voltage": {"V": 1, "mV": 1e-3, "uV": 1e-6, "µV": 1e-6, "μV": 1e-6},
    }.items()
    for spelling, size in sizes.items()
}


def factor(unit: str, to: str) -> float | None:
    """Return what turns values in one unit into another, or None if nothing does. No unit fits any."""
    own, other = (re.sub(r"[ .*·-]", "", each) for each in (unit, to))
    if own == other or not (own and other):
        return 1
    if own in _UNITS and other in _UNITS and _UNITS[own][0] == _UNITS[other][0]:
        return _UNITS[own][1] / _UNITS[other][1]
    return None
