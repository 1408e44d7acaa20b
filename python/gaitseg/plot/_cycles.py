"""Plots of a signal with its cycles."""

from __future__ import annotations

from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_channels
from .._base.cycles import Cycles, as_cycles, require_within
from ..analysis._gait import Gait
from ..analysis._normalize import normalize
from . import _style as style
from ._trace import trace, values_at

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.lines import Line2D

# With more cycles in view, their borders would hide the signal.
_MAX_BORDERS = 50
_NO_LANDMARK = ("arbitrary", "template")
_MARKS = {"heel_strike": ("v", style.BLUE), "toe_off": ("^", style.VERMILION)}
_OTHER_MARKS = tuple(zip("osDPX", (*style.PALETTE[2:6], style.INK), strict=True))
# One kind of event: its label, symbol, colour and times.
_Mark = tuple[str, str, str, Floats]


def cycles(
    signal: ArrayLike,
    cycles: Cycles | Gait,
    *,
    span_s: tuple[float, float] | None = None,
    ylabel: str = "Signal",
    ax: Axes | None = None,
) -> Axes:
    """Draw a signal with the borders and events of its cycles.

    Time outside any cycle is grey, and cycles with a filled-in border are orange. A long signal is
    drawn as its outline, and its borders appear once the view holds at most 50 cycles.

    Parameters
    ----------
    signal
        (n,) or (n, k), at the rate of `cycles`. Of several channels, the one nearest the segmenter's
        choice, or else the one that varies most, is drawn dark and carries the events.
    cycles
        From any segmenter. Of a `Gait`, the left foot gives the borders, and both feet's events are drawn.
    span_s
        The (start, end) to show; the default is everything.
    ylabel
        The signal's name and unit.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")
    >>> ax = gs.plot.cycles(walk["left_gyro"], cycles, span_s=(5, 10), ylabel="Shank rate (°/s)")
    """
    gait = cycles if isinstance(cycles, Gait) else None
    cycles = style.drawn_feet(gait, None, None)[0][1] if gait else as_cycles("cycles", cycles)
    channels = as_channels("signal", signal)
    require_within(cycles, len(channels))
    duration_s = len(channels) / cycles.rate
    span_s = style.as_span(span_s, (0, duration_s))
    ax = style.axes(ax, style.WIDE, "Time (s)", ylabel)

    main = _main_channel(channels, cycles)
    for other in np.flatnonzero(np.arange(channels.shape[1]) != main):
        trace(ax, channels[:, other], cycles.rate, span_s, color=style.SILVER, linewidth=0.7)
    line = trace(ax, channels[:, main], cycles.rate, span_s, color=style.INK, linewidth=0.8)
    ax.set_xlim(span_s)
    if not len(cycles):
        return style.note(ax)
    _mark_cycles(ax, line, channels[:, main], cycles, _marks_of_gait(gait) if gait else _marks(cycles))

    start_s, end_s = np.append(0, cycles.end_s), np.append(cycles.start_s, duration_s)
    outside, filled = start_s < end_s, cycles[cycles.interpolated]
    style.shade(ax, start_s[outside], end_s[outside], facecolor=style.PALE, label="no cycle")
    style.shade(
        ax, filled.start_s, filled.end_s, facecolor=style.ORANGE, alpha=0.3, zorder=2.5, label="filled in"
    )
    style.legend(ax, beside=True)
    for handle in ax.get_legend().get_lines():  # type: ignore[union-attr]
        handle.set(markersize=5)
    return ax


def _main_channel(channels: Floats, cycles: Cycles) -> int:
    chosen = getattr(cycles, "channel", None)
    if isinstance(chosen, int) and chosen < channels.shape[1]:
        return chosen
    if (axis := getattr(cycles, "axis", None)) is not None and len(axis) == channels.shape[1]:
        return int(np.argmax(axis))
    sample = np.ma.masked_invalid(style.drawable(channels[:: len(channels) // 10_000 + 1]))
    return int(sample.std(axis=0).filled(0).argmax())


def _mark_cycles(ax: Axes, line: Line2D, signal: Floats, cycles: Cycles, events: list[_Mark]) -> None:
    """Draw borders and events, which make way for the signal while many cycles are in view."""
    borders_s = np.union1d(cycles.start_s, cycles.end_s)
    (borders,) = ax.plot(
        np.repeat(borders_s, 3),
        np.tile([0, 1, np.nan], len(borders_s)),
        transform=ax.get_xaxis_transform(),
        scaley=False,
        color=style.GREY,
        linewidth=0.6,
        zorder=1,
    )
    marks = []
    for label, marker, colour, times_s in events:
        values = values_at(signal, cycles.rate, times_s)
        marks += ax.plot(times_s, values, marker, color=colour, scaley=False, zorder=3, label=label)

    def fit_to_view(ax: Axes) -> None:
        few = np.ptp(np.searchsorted(cycles.start_s, ax.get_xlim())) <= _MAX_BORDERS
        borders.set_visible(bool(few))
        line.set(color=style.INK if few else style.GREY, linewidth=0.8 if few else 0.5)
        for mark in marks:
            mark.set_markersize(4.5 if few else 2)

    fit_to_view(ax)
    ax.callbacks.connect("xlim_changed", fit_to_view)


def _marks(cycles: Cycles) -> list[_Mark]:
    others = cycle(_OTHER_MARKS)
    return [
        (", ".join(map(style.words, names)), *(_MARKS.get(names[0]) or next(others)), times_s)
        for names, times_s in _distinct_events(cycles)
    ]


def _marks_of_gait(gait: Gait) -> list[_Mark]:
    return [
        (
            f"{side} {style.words(str(event))}",
            _MARKS[str(event)][0],
            style.COLOURS[str(side)],
            times_s.to_numpy(),
        )
        for (side, event), times_s in gait.events.groupby(["side", "event"])["time_s"]
    ]


def _distinct_events(cycles: Cycles) -> list[tuple[list[str], Floats]]:
    """Return the events that were found, each with all its names; with none, the landmark is one."""
    events_s = dict(cycles.events_s)
    if cycles.landmark in events_s or not (events_s or cycles.landmark in _NO_LANDMARK):
        events_s[cycles.landmark] = np.union1d(cycles.start_s, cycles.end_s)
    names: dict[bytes, list[str]] = {}
    for name in sorted(events_s, key=lambda name: name not in _MARKS):
        if np.isfinite(events_s[name]).any():
            names.setdefault(events_s[name].tobytes(), []).append(name)
    return [(same, events_s[same[0]]) for same in names.values()]


def ensemble(
    signal: ArrayLike,
    cycles: Cycles | Gait,
    *,
    rate: float | None = None,
    label: str | None = None,
    color: str | None = None,
    ylabel: str = "Signal",
    ax: Axes | None = None,
) -> Axes:
    """Draw the mean cycle from 0 to 100%, in a band of one sample standard deviation either side.

    A dotted line marks the mean toe-off, where the cycles have one. Missing samples are left out
    point by point. Call it again with the same `ax` to compare sides or conditions.

    Parameters
    ----------
    signal
        (n,) or (n, k); each channel gets a curve.
    cycles
        From any segmenter. A `Gait` draws the signal over each foot's strides.
    rate
        The signal's sampling rate in Hz, if it is not that of `cycles`, or of a `Gait`'s left foot.
    label, color
        The name in the legend, and the colour in place of the next free one.
    ylabel
        The signal's name and unit.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")
    >>> ax = gs.plot.ensemble(walk["left_hip"], cycles, label="left", ylabel="Hip flexion (°)")
    >>> ax = gs.plot.ensemble(walk["right_hip"], cycles, label="right", ax=ax)
    """
    if isinstance(cycles, Gait):
        rate = cycles.left.rate if rate is None else rate
        for name, foot, colour in style.drawn_feet(cycles, label, color):
            ax = ensemble(signal, foot, rate=rate, label=name, color=colour, ylabel=ylabel, ax=ax)
        assert ax is not None
        return ax
    channels, cycles = as_channels("signal", signal), as_cycles("cycles", cycles)
    curves = normalize(channels, cycles, rate=rate)
    origin = "" if cycles.landmark in _NO_LANDMARK else f" from {style.words(cycles.landmark)}"
    ax = style.axes(ax, (5.8, 3.2), f"Gait cycle{origin} (%)", ylabel)
    ax.set_xlim(0, 100)
    if not len(cycles):
        return style.note(ax)

    phase_pct = np.linspace(0, 100, curves.shape[1])
    several = channels.shape[1] > 1
    for number in range(channels.shape[1]):
        colour = color or style.next_colour(ax)
        name = f"{label or 'channel'} {number}" if several else label or "mean ± SD"
        style.mean_band(ax, phase_pct, curves[..., number], colour, name)

    lift_pct = 100 * (cycles.events_s.get("toe_off", np.nan) - cycles.start_s) / cycles.duration_s
    if np.isfinite(lift_pct).any():
        colour = style.GREY if several else colour
        ax.axvline(
            float(np.nanmean(lift_pct)),
            color=colour,
            linestyle=":",
            linewidth=1,
            label=style.once(ax, "toe-off"),
        )
    style.legend(ax, beside=True)
    return ax
