"""The plot of when a long recording holds walking."""

from __future__ import annotations

import math
from datetime import datetime, timezone
from typing import TYPE_CHECKING

import numpy as np

from .._base.checks import Floats
from .._base.cycles import Cycles
from .._base.errors import InputError
from .._base.times import time_within
from ..analysis._bouts import as_feet, as_start_time, clock_times, walking_spans_s
from ..analysis._gait import Gait
from . import _style as style

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_MINUTE_S, _HOUR_S, _DAY_S = 60, 3600, 86_400
# A bar stands for the shortest of these times that keeps the bars wide enough to see.
_BARS_S = (1, 2, 5, 10, 20, 30, 60, 120, 300, 600)
_MOST_BARS = 180
_MOST_DAYS = 1000
# Beyond a month the figure grows no taller, and only some rows are labelled.
_MOST_LABELS = 31
_ROW_INCHES = 0.36
# The share of a day's row that a full bar takes.
_FULL_BAR = 0.9


def activity(
    cycles: Cycles | Gait, *, start_time: datetime | np.datetime64 | str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw when the walking of a long recording took place.

    Each bar is the share of a short span of time that lies within cycles. Up to 24 hours are drawn along
    one time axis. More get a row for each day, with a bar for every 10 minutes and the day's total on the
    right. The plot runs from the first sample to the last cycle.

    Parameters
    ----------
    cycles
        One foot's strides, from any segmenter, or a `Gait`.
    start_time
        The date and time of the first sample, as for `bouts`. Without it, hours and days count from the
        first sample. An hour that is repeated at the end of summer time shows the mean of both passes
        in its day's row, and both count in the total.
    ax
        Where to draw; the default is a new figure.

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(600, pauses_s=[(100, 400)], channels="left_gyro")
    >>> cycles = gs.segment(walk["left_gyro"], walk.rate, sensor="gyro")
    >>> ax = gs.plot.activity(cycles, start_time="2024-05-06 08:00")
    """
    spans_s = walking_spans_s(as_feet(cycles))
    origin = as_start_time(start_time)
    if not len(spans_s):
        return style.note(style.axes(ax, style.WIDE, "Time", "Walking (%)"))
    if (days := spans_s[-1, 1] / _DAY_S) > _MOST_DAYS:
        raise InputError(
            f"cycles must end within {_MOST_DAYS} days to be drawn, but end after {days:.0f}; "
            "are their times in seconds from the first sample?"
        )
    return _hours(spans_s, origin, ax) if days <= 1 else _days(spans_s, origin, ax)


def _walking_per_bar(spans_s: Floats, origin: pd.Timestamp | None, bar_s: int) -> tuple[Floats, Floats]:
    """Return the borders of bars that start at round clock times, and the seconds of walking in each."""
    clock_s = 0 if origin is None else origin.minute * _MINUTE_S + origin.second + origin.microsecond / 1e6
    first_s = -(clock_s % bar_s)
    borders_s = first_s + bar_s * np.arange(np.ceil((spans_s[-1, 1] - first_s) / bar_s) + 1)
    return borders_s, time_within(spans_s[:, 0], spans_s[:, 1], borders_s)


def _hours(spans_s: Floats, origin: pd.Timestamp | None, ax: Axes | None) -> Axes:
    """Draw up to a day along one time axis."""
    from matplotlib import dates

    bar_s = next(bar_s for bar_s in _BARS_S if spans_s[-1, 1] <= bar_s * _MOST_BARS)
    borders_s, walking_s = _walking_per_bar(spans_s, origin, bar_s)
    ylabel = f"Walking (% of each {_in_words(bar_s)})"
    if origin is None:
        units = (("h", _HOUR_S), ("min", _MINUTE_S))
        unit, unit_s = next((each for each in units if borders_s[-1] >= 3 * each[1]), ("s", 1))
        ax, borders = style.axes(ax, style.WIDE, f"Time ({unit})", ylabel), borders_s / unit_s
    else:
        # Matplotlib counts days in UTC, and takes a time without a zone to be in UTC too.
        borders = dates.date2num(origin.to_datetime64()) + borders_s / _DAY_S  # type: ignore[no-untyped-call]
        ax = style.axes(ax, style.WIDE, f"Clock time, from {origin:%a %Y-%m-%d}", ylabel)
        _label_clock_times(ax, origin, seconds=borders_s[-1] < 10 * _MINUTE_S)
    ax.stairs(100 * walking_s / bar_s, borders, fill=True, color=style.BLUE, linewidth=0)
    ax.set(xlim=(borders[0], borders[-1]), ylim=(0, 100))
    return ax


def _label_clock_times(ax: Axes, origin: pd.Timestamp, *, seconds: bool) -> None:
    from matplotlib import dates

    zone = origin.tz or timezone.utc
    ax.xaxis.set_major_locator(dates.AutoDateLocator(zone, minticks=3))  # type: ignore[no-untyped-call]
    pattern = "%H:%M:%S" if seconds else "%H:%M"
    ax.xaxis.set_major_formatter(dates.DateFormatter(pattern, zone))  # type: ignore[no-untyped-call]


def _days(spans_s: Floats, origin: pd.Timestamp | None, ax: Axes | None) -> Axes:
    """Draw a row for each day, the first on top."""
    bar_s = _BARS_S[-1]
    borders_s, walking_s = _walking_per_bar(spans_s, origin, bar_s)
    day, bar = np.divmod(
        _since_first_midnight_s(origin, borders_s[:-1] + bar_s / 2) // bar_s, _DAY_S // bar_s
    )
    place = day.astype(np.int64), bar.astype(np.int64)
    total_s, passes = np.zeros((2, place[0].max() + 1, _DAY_S // bar_s))
    np.add.at(total_s, place, walking_s)
    np.add.at(passes, place, 1)

    size = (style.WIDE[0], max(style.WIDE[1], 1 + _ROW_INCHES * min(len(total_s), _MOST_LABELS)))
    xlabel = "Hours into each day of the recording" if origin is None else "Time of day (h)"
    ax = style.axes(ax, size, xlabel, f"Walking (a full bar is {_in_words(bar_s)})")
    hours = np.linspace(0, 24, total_s.shape[1] + 1)
    for row, share in enumerate(total_s / np.maximum(passes, 1) / bar_s):
        ax.stairs(
            row + 1 - _FULL_BAR * share, hours, baseline=row + 1, fill=True, color=style.BLUE, linewidth=0
        )
    # Each row's base line begins with the recording, so that time before it does not look like rest.
    begins = hours[np.argmax(passes > 0, axis=1)]
    ax.hlines(np.arange(len(total_s)) + 1, begins, 24, color=style.SILVER, linewidth=0.6, zorder=0)
    ax.set(xlim=(0, 24), xticks=range(0, 25, 3), ylim=(len(total_s) + 0.1, 0))
    _label_days(ax, origin, total_s.sum(axis=1))
    return ax


def _since_first_midnight_s(origin: pd.Timestamp | None, elapsed_s: Floats) -> Floats:
    """Return times as the local clock counts them, with 24 hours to every day."""
    if origin is None:
        return elapsed_s
    on_the_wall = clock_times(origin, elapsed_s).tz_localize(None)
    return np.asarray((on_the_wall - origin.tz_localize(None).normalize()).total_seconds())


def _label_days(ax: Axes, origin: pd.Timestamp | None, walking_s: Floats) -> None:
    """Name the days on the left, and give their minutes of walking on the right."""
    rows = np.arange(0, len(walking_s), math.ceil(len(walking_s) / _MOST_LABELS))
    if origin is None:
        names = [f"Day {row + 1}" for row in rows]
    else:
        first = origin.tz_localize(None).normalize()
        names = list(clock_times(first, _DAY_S * rows.astype(np.float64)).strftime("%a %Y-%m-%d"))
    ax.set_yticks(rows + 0.6, names)
    ax.tick_params(axis="y", length=0)
    ax.spines["left"].set_visible(False)
    for row in rows:
        total = f"{walking_s[row] / _MINUTE_S:.0f} min"
        ax.text(1.01, row + 0.6, total, va="center", fontsize="small", transform=ax.get_yaxis_transform())


def _in_words(time_s: int) -> str:
    return f"{time_s} s" if time_s < _MINUTE_S else f"{time_s // _MINUTE_S} min"
