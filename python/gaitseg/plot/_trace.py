"""Draws a long signal quickly."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Floats
from ._style import drawable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

# More than the pixels across a full-page figure at 300 dpi.
_COLUMNS = 2500


def trace(ax: Axes, signal: Floats, rate: float, span_s: tuple[float, float], **style: Any) -> Line2D:
    """Draw a signal from no more points than can be seen, and again whenever the view moves."""
    (line,) = ax.plot(*_outline(signal, rate, span_s), **style)
    ax.callbacks.connect("xlim_changed", lambda ax: line.set_data(*_outline(signal, rate, ax.get_xlim())))
    return line


def _outline(signal: Floats, rate: float, span_s: tuple[float, float]) -> tuple[Floats, Floats]:
    """Return the samples in view or, if they are many, the lowest and highest in each column."""
    first, last = np.clip(np.sort(span_s) * rate + [0, 2], 0, len(signal)).astype(int)
    values = drawable(signal[first:last])
    if len(values) <= 4 * _COLUMNS:
        return np.arange(first, last) / rate, values
    edges = np.linspace(0, len(values), _COLUMNS, endpoint=False).astype(int)
    extremes = np.column_stack([np.fmin.reduceat(values, edges), np.fmax.reduceat(values, edges)])
    return np.repeat((first + edges) / rate, 2), extremes.ravel()


def values_at(signal: Floats, rate: float, times_s: Floats) -> Floats:
    """Return the signal between its samples, and NaN for a time that is NaN."""
    position = np.clip(np.nan_to_num(times_s * rate), 0, len(signal) - 1)
    before, after = (
        drawable(signal[np.floor(position).astype(int)]),
        drawable(signal[np.ceil(position).astype(int)]),
    )
    return np.where(np.isfinite(times_s), before + (after - before) * (position % 1), np.nan)
