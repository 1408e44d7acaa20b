"""Plots of how a method chose its threshold or period."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from ..segmenters._baselines import PeriodicCycles
from ..segmenters._peaks import PeakCycles
from . import _style as style

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def threshold_sweep(cycles: PeakCycles, *, ax: Axes | None = None) -> Axes:
    """Draw the variance of cycle length at each threshold that `segment_peaks` tried, and its choice.

    The variances are those before repair. Thresholds that do not compete by variance are left blank,
    and channels other than the chosen one are grey. The choice is not the lowest point where the peaks
    of least variance do not keep the signal's period.

    Parameters
    ----------
    cycles
        From `segment_peaks`.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> ax = gs.plot.threshold_sweep(gs.segment_peaks(walk["left_gyro"], walk.rate))
    """
    cycles = style.as_result("cycles", cycles, PeakCycles, "segment_peaks")
    ax = style.axes(ax, style.NARROW, "Threshold (share of the range)", "Variance of cycle length (samples²)")
    sweep = cycles.sweep
    chosen = (sweep["channel"] == cycles.channel) & (sweep["threshold"] == cycles.threshold)
    if not chosen.any():
        return style.note(ax, "no eligible threshold")
    sweep["variance"] = sweep["variance"].where(sweep["eligible"] | chosen)
    for (channel, extrema), rows in sweep.groupby(["channel", "extrema"]):
        threshold, variance = rows["threshold"].to_numpy(), rows["variance"].to_numpy()
        if channel != cycles.channel:
            label = style.once(ax, "other channels")
            ax.plot(threshold, variance, color=style.GREY, linewidth=0.6, zorder=1, label=label)
            continue
        colour, label = (style.BLUE, "minima") if extrema == "min" else (style.VERMILION, "maxima")
        ax.plot(threshold, variance, ".-", color=colour, linewidth=1, markersize=3, label=label)
        if cycles.landmark.startswith(str(extrema)):
            best = np.abs(threshold - cycles.threshold).argmin()
            label = f"chosen: {cycles.threshold:.2f}"
            ax.plot(threshold[best], variance[best], label=label, **style.CHOSEN)
    least, most = sweep["variance"].min(), sweep["variance"].max()
    if least > 0 and most > 10 * least:
        ax.set_yscale("log")
    style.legend(ax)
    return ax


def periodogram(cycles: PeriodicCycles, *, ylabel: str = "Strength", ax: Axes | None = None) -> Axes:
    """Draw the strength of each period that a baseline method considered, and its choice.

    Parameters
    ----------
    cycles
        From `segment_autocorrelation` or `segment_spectrum`.
    ylabel
        The name of the strength, which has no unit: the autocorrelation, or a share of the power.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(22, variability_pct=0)
    >>> ax = gs.plot.periodogram(gs.segment_autocorrelation(walk["left_gyro"], walk.rate))
    """
    cycles = style.as_result("cycles", cycles, PeriodicCycles, "segment_autocorrelation or segment_spectrum")
    ax = style.axes(ax, style.NARROW, "Period (s)", ylabel)
    period_s, strength = cycles.periodogram[["period_s", "strength"]].to_numpy().T
    ax.plot(period_s, strength, color=style.next_colour(ax), linewidth=1.2)
    if not np.isfinite(cycles.period_s):
        return style.note(ax, "no period")
    height = np.interp(cycles.period_s, period_s, strength)
    ax.plot(cycles.period_s, height, label=f"chosen: {cycles.period_s:.2f} s", **style.CHOSEN)
    ax.margins(x=0, y=0.08)
    style.legend(ax, loc="lower right", bbox_to_anchor=(1, 0.97), borderaxespad=0)
    return ax
