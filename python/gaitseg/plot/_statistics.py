"""Plots of what is measured from cycles."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import as_floats, as_integer
from .._base.cycles import Cycles, as_cycles
from ..analysis._gait import Gait
from ..analysis._parameters import parameters
from . import _style as style

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes


def stride_times(
    cycles: Cycles | Gait, *, label: str | None = None, color: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the ``stride_s`` of `parameters` against the time at which each cycle starts.

    The line breaks between bouts, and cycles with a filled-in border are hollow. Call it again with
    the same `ax` to add the other foot or another walker.

    Parameters
    ----------
    cycles
        From any segmenter, or a `Gait` for a line per foot.
    label, color
        The name in the legend, and the colour in place of the next free one.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")
    >>> ax = gs.plot.stride_times(cycles, label="left")
    """
    if isinstance(cycles, Gait):
        for name, foot, colour in style.drawn_feet(cycles, label, color):
            ax = stride_times(foot, label=name, color=colour, ax=ax)
        assert ax is not None
        return ax
    cycles = as_cycles("cycles", cycles)
    ax = style.axes(ax, style.WIDE, "Time (s)", "Stride time (s)")
    if not len(cycles):
        return style.note(ax)
    colour = color or style.next_colour(ax)
    points = np.array([cycles.start_s, parameters(cycles)["stride_s"]])
    breaks = np.flatnonzero(cycles.start_s[1:] != cycles.end_s[:-1]) + 1
    ax.plot(*np.insert(points, breaks, np.nan, axis=1), ".-", color=colour, lw=0.7, ms=4, label=label)
    if cycles.interpolated.any():
        ax.plot(
            *points[:, cycles.interpolated],
            "o",
            color=colour,
            mfc="white",
            ms=4,
            label=style.once(ax, "filled in"),
        )
    style.legend(ax, beside=True)
    return ax


def ranking(ratios: pd.Series[float], *, top: int = 20, ax: Axes | None = None) -> Axes:
    """Draw the result of `fisher_ratio` as bars, the highest at the top.

    Parameters
    ----------
    ratios
        A ratio for each feature. One that is NaN or infinite is written out, with no bar.
    top
        How many features to show at most.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> features = {"cadence": [100, 110, 104, 102], "stride_cv": [1, 3, 5, 7]}
    >>> ax = gs.plot.ranking(gs.fisher_ratio(features, ["control", "control", "patient", "patient"]))
    """
    import pandas as pd

    ratios = style.as_result("ratios", ratios, pd.Series, "fisher_ratio")
    values = as_floats("ratios", ratios)
    order = np.argsort(-values, kind="stable")[: as_integer("top", top, at_least=1, at_most=200)]
    ax = style.axes(ax, (5.5, max(0.9 + 0.24 * len(order), 2)), "Fisher ratio", "")
    if not len(order):
        return style.note(ax, "no features")
    rows = range(len(order))
    bars = ax.barh(rows, np.nan_to_num(style.drawable(values[order])), height=0.7, color=style.BLUE)
    ax.bar_label(bars, [f"{value:#.2g}".rstrip(".") for value in values[order]], padding=3, fontsize="small")
    ax.set_yticks(rows, [str(name) for name in ratios.index[order]], parse_math=False)
    ax.tick_params(axis="y", length=0)
    ax.margins(x=0.12)
    ax.set_ylim(len(order) - 0.4, -0.6)
    return ax
