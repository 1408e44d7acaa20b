"""How strides vary within trials: their spread, their long-range correlation and the feet's coordination."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from .._base.checks import Floats

# Fewer strides span too few sizes of box for a slope.
_DFA_STRIDES = 100
# Boxes run from this many strides to this share of them all, with this many sizes to each doubling.
_LEAST_BOX, _LARGEST_BOX, _BOXES_PER_OCTAVE = 4, 0.25, 4
# Stride times that vary by less than this share differ only in rounding.
_ROUNDING = 1e-9


def mean(trials: Sequence[Floats]) -> float:
    """Return the mean of all trials' values."""
    values = np.concatenate(trials)
    return float(values.mean()) if len(values) else math.nan


def pooled_sd(trials: Sequence[Floats]) -> float:
    """Return the sample standard deviation about each trial's own mean."""
    several = [values for values in trials if len(values) > 1]
    squares = sum(float(values.var()) * len(values) for values in several)
    return math.sqrt(squares / sum(len(values) - 1 for values in several)) if several else math.nan


def phase_coordination_pct(phases_deg: Sequence[Floats]) -> float:
    """Return Plotnik's index of the phases at which the other foot lands: their spread plus their error."""
    spread = pooled_sd(phases_deg) / (mean(phases_deg) or math.nan)
    return 100 * (spread + mean([np.abs(phases - 180) for phases in phases_deg]) / 180)


def dfa(trials: Sequence[Floats]) -> float:
    """Return the exponent of detrended fluctuation analysis, as a mean of the trials long enough for it."""
    long = [
        times for times in trials if len(times) >= _DFA_STRIDES and times.std() > _ROUNDING * times.mean()
    ]
    return (
        float(np.average([_exponent(each) for each in long], weights=list(map(len, long))))
        if long
        else math.nan
    )


def boxes(count: int) -> list[int]:
    """Return the sizes of box for a series of `count` strides."""
    steps = np.arange(int(_BOXES_PER_OCTAVE * math.log2(_LARGEST_BOX * count / _LEAST_BOX)) + 1)
    return sorted({int(size) for size in _LEAST_BOX * 2 ** (steps / _BOXES_PER_OCTAVE)})


def _exponent(series: Floats) -> float:
    """Follow Peng et al. 1994: the summed series, in boxes that do not overlap, less a line in each."""
    walk, sizes = np.cumsum(series - series.mean()), boxes(len(series))
    fluctuations = []
    for size in sizes:
        parts, place = walk[: len(walk) // size * size].reshape(-1, size), np.arange(size) - (size - 1) / 2
        lines = parts.mean(axis=1, keepdims=True) + np.outer(parts @ place / (place @ place), place)
        fluctuations.append(np.sqrt(np.mean((parts - lines) ** 2)))
    return float(np.polyfit(np.log(sizes), np.log(fluctuations), 1)[0]) if all(fluctuations) else math.nan
