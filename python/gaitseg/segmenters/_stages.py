"""The stages of each stride: the pieces of a trajectory, tied to gait cycles."""

from __future__ import annotations

from typing import Any

import numpy as np

from .._base.checks import Flags, Floats, Indices
from .._base.cycles import Cycles

# The equally spaced samples that describe a piece or a stage, both ends included.
SAMPLES = 5


def stage_columns(
    curve: Floats, rate: float, borders_s: Floats, cycles: Cycles, travels: bool, min_amplitude: float
) -> dict[str, Any]:
    """Return a table of the stages of one coordinate, whose pieces meet at `borders_s`."""
    cycle, start_s, end_s = _parts(borders_s, cycles)
    samples = _samples(curve, rate, start_s, end_s)
    large = _is_large(samples, cycle, len(cycles), min_amplitude)
    cycle, start_s, end_s = cycle[large], start_s[large], end_s[large]
    rising = _rises(samples[large], travels)

    # A stage is a run of parts that go one way within one cycle.
    first = np.flatnonzero((np.diff(cycle, prepend=-1) != 0) | np.diff(rising, prepend=False))
    last = np.append(first, len(cycle))[1:] - 1
    cycle, start_s, end_s, rising = cycle[first], start_s[first], end_s[last], rising[first]
    samples = _samples(curve, rate, start_s, end_s)
    maximum, minimum = samples.max(axis=1), samples.min(axis=1)
    return {
        "cycle": cycle,
        "stage": np.arange(len(cycle)) - np.searchsorted(cycle, cycle) + 1,
        "rising": rising,
        "start_s": start_s,
        "end_s": end_s,
        "start_pct": 100 * (start_s - cycles.start_s[cycle]) / cycles.duration_s[cycle],
        "end_pct": 100 * (end_s - cycles.start_s[cycle]) / cycles.duration_s[cycle],
        "duration_s": end_s - start_s,
        "maximum": maximum,
        "minimum": minimum,
        "amplitude": maximum - minimum,
    } | {f"sample_{i}": values for i, values in enumerate(samples.T)}


def _parts(borders_s: Floats, cycles: Cycles) -> tuple[Indices, Floats, Floats]:
    """Return the cycle, start and end of every part of a piece that lies within a cycle."""
    times_s = np.union1d(borders_s, np.append(cycles.start_s, cycles.end_s))
    start_s, end_s = times_s[:-1], times_s[1:]
    cycle = np.searchsorted(cycles.end_s, start_s, "right")
    inside = cycle < np.searchsorted(cycles.start_s, start_s, "right")
    return cycle[inside], start_s[inside], end_s[inside]


def _samples(curve: Floats, rate: float, start_s: Floats, end_s: Floats) -> Floats:
    at = np.linspace(start_s, end_s, SAMPLES, axis=1) * rate
    samples: Floats = np.interp(at, np.arange(len(curve)), curve)
    return samples


def _is_large(samples: Floats, cycle: Indices, n_cycles: int, min_amplitude: float) -> Flags:
    """Return which parts move by enough of their cycle's range. In a cycle with a gap, none does."""
    low, high = np.full(n_cycles, np.inf), np.full(n_cycles, -np.inf)
    with np.errstate(invalid="ignore"):
        np.minimum.at(low, cycle, samples.min(axis=1))
        np.maximum.at(high, cycle, samples.max(axis=1))
    large: Flags = np.ptp(samples, axis=1) > min_amplitude * (high[cycle] - low[cycle])
    return large


def _rises(samples: Floats, travels: bool) -> Flags:
    """Return where the coordinate rises or, along an axis of travel, where the speed does."""
    first, middle, last = samples[:, :: SAMPLES // 2].T
    rises: Flags = np.abs(last - middle) > np.abs(middle - first) if travels else last > first
    return rises
