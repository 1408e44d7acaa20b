"""Tells a muscle's electrical signal from other channels, and gives its envelope."""

from __future__ import annotations

import re

import numpy as np

from .. import _core
from .._base.checks import MAX_GAP_S, Floats
from .._channels.outputs import Output
from .._channels.triads import is_inertial

# Below the first lie the skin's movement and an amplifier's offset. The second is usual for walking.
_HIGH_PASS_HZ, _ENVELOPE_HZ, _ORDER = 20, 6, 2
# A slower channel cannot hold raw EMG.
_LEAST_RATE_HZ = 200
# Raw EMG has nearly all of its variance above the high pass, and a force or a foot switch a few percent.
_LEAST_FAST_SHARE = 0.25
# A rectified signal reaches at most this share as far below zero as above.
_UNDERSHOOT = 0.05
_VOLTS = re.compile(r"[mµμu]?V|[Vv]olts?|")
_NAMED = re.compile(r"emg|rect|vast|hams|gast|tib|\bsol|glut|semi|bic|peron", re.IGNORECASE)


def is_emg(output: Output) -> bool:
    """Tell whether a channel is EMG: by its name, or as a voltage that mostly changes too fast for a limb."""
    values, rate = output.part[output.key], output.part.rate
    if (
        values.ndim != 1
        or output.is_of_plate
        or is_inertial(output.key, output.unit)
        or rate <= 2 * _HIGH_PASS_HZ
    ):
        return False
    if "emg" in output.key.casefold():
        return True
    if rate < _LEAST_RATE_HZ or not _VOLTS.fullmatch(output.unit):
        return False
    return bool(_NAMED.search(output.name.replace("_", " "))) or _is_fast(values, rate)


def envelope(values: Floats, rate: float) -> Floats:
    """Return the linear envelope of EMG. One that is rectified already is only smoothed."""
    if _is_raw(values, rate):
        values = np.abs(values - _smoothed(values, rate, _HIGH_PASS_HZ))
    return np.maximum(_smoothed(values, rate, _ENVELOPE_HZ), 0)


def _is_raw(values: Floats, rate: float) -> bool:
    if not len(known := values[np.isfinite(values)]):
        return False
    low, middle, high = known.min(), np.median(known), known.max()
    # Raw EMG on an offset is positive too, but reaches as far below its middle as above.
    return bool(low < -_UNDERSHOOT * high or (middle - low > (high - middle) / 3 and _is_fast(values, rate)))


def _is_fast(values: Floats, rate: float) -> bool:
    fast = values - _smoothed(values, rate, _HIGH_PASS_HZ)
    known = np.isfinite(fast)
    return bool(known.any() and fast[known].var() > _LEAST_FAST_SHARE * values[known].var() > 0)


def _smoothed(values: Floats, rate: float, cutoff_hz: float) -> Floats:
    return _core.lowpass(np.ascontiguousarray(values)[:, None], rate, cutoff_hz, _ORDER, MAX_GAP_S)[:, 0]
