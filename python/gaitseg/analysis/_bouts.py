"""Walking bouts: the strides of a long recording, grouped and put on the clock."""

from __future__ import annotations

import reprlib
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Floats, Indices, as_number
from .._base.cycles import Cycles, as_cycles
from .._base.errors import InputError
from ..segmenters._spatial import SpatialCycles

if TYPE_CHECKING:
    import pandas as pd

# Borders are fractions of a sample, so a break of just the allowed length may be off by rounding.
_ROUNDING_S = 1e-9


def bouts(
    cycles: Cycles, *, max_break_s: float = 3, start_time: datetime | np.datetime64 | str | None = None
) -> pd.DataFrame:
    """Return one row for each walking bout: a run of strides with no long break in it.

    Parameters
    ----------
    cycles
        One foot's strides, from any segmenter.
    max_break_s
        The longest time between two strides of one bout. With 0 the bouts are the unbroken runs of
        strides, which ``cycles.bout`` counts.
    start_time
        The date and time of the first sample, such as ``Recording.start_time``, or as ISO 8601 text. In a
        zone such as ``ZoneInfo("Europe/Berlin")``, clock times follow the changes of summer time.

    Returns
    -------
    pandas.DataFrame
        The columns depend on the arguments alone, so no cycles give the same columns and no rows.

        - ``start_s``, ``end_s``, ``duration_s``: from the start of the first stride to the end of the
          last, in seconds from the first sample. This includes the breaks, and the rest does not.
        - ``n_strides``: each is two steps. A lone stride is a bout too.
        - ``cadence``: steps per minute, which is 120 over the mean stride time.

        `SpatialCycles` also give these, from the strides whose length is known, and NaN if none is.

        - ``stride_length_m``: their mean length.
        - ``speed_m_s``: their total length over their total time.
        - ``distance_m``: ``stride_length_m`` times ``n_strides``.

        With `start_time` there are also ``start_time`` and ``end_time``, in its zone.

    Examples
    --------
    >>> import gaitseg as gs
    >>> cycles = gs.Cycles.from_events([1, 2, 3, 4, 60, 61.5, 63], 100)
    >>> table = gs.bouts(cycles, start_time="2024-05-06 08:00")
    >>> table["n_strides"].tolist(), table["cadence"].tolist()
    ([3, 2], [120.0, 80.0])
    >>> print(table["start_time"][1])
    2024-05-06 08:01:00
    """
    import pandas as pd

    cycles = as_cycles("cycles", cycles)
    max_break_s = as_number("max_break_s", max_break_s, at_least=0)
    origin = as_start_time(start_time)

    opens = cycles.start_s - np.append(-np.inf, cycles.end_s[:-1]) > max_break_s + _ROUNDING_S
    bout = np.cumsum(opens) - 1
    start_s, end_s = cycles.start_s[opens], cycles.end_s[np.roll(opens, -1)]
    n_strides = np.bincount(bout).astype(np.int64)
    columns: dict[str, Any] = {
        "start_s": start_s,
        "end_s": end_s,
        "duration_s": end_s - start_s,
        "n_strides": n_strides,
        "cadence": 120 * n_strides / np.bincount(bout, cycles.duration_s),
    }
    if isinstance(cycles, SpatialCycles):
        columns |= _lengths(cycles, bout, n_strides)
    if origin is not None:
        columns |= {"start_time": clock_times(origin, start_s), "end_time": clock_times(origin, end_s)}
    return pd.DataFrame(columns).rename_axis("bout")


def _lengths(cycles: SpatialCycles, bout: Indices, n_strides: Indices) -> dict[str, Floats]:
    known = np.isfinite(cycles.stride_length_m)
    count, length_m, time_s = (
        np.bincount(bout, np.where(known, values, 0.0))
        for values in (1.0, cycles.stride_length_m, cycles.duration_s)
    )
    with np.errstate(invalid="ignore"):
        mean_m, speed_m_s = length_m / count, length_m / time_s
    return {"stride_length_m": mean_m, "speed_m_s": speed_m_s, "distance_m": mean_m * n_strides}


def as_start_time(value: object) -> pd.Timestamp | None:
    """Return the option ``start_time``. Text must be ISO 8601, as 05/06/2024 may mean May or June."""
    import pandas as pd

    if value is None:
        return None
    moment: object = None
    if isinstance(value, datetime | np.datetime64):
        moment = pd.Timestamp(value)
    elif isinstance(value, str) and value[:4].isdigit():
        moment = pd.to_datetime(value, format="ISO8601", errors="coerce")
    if not isinstance(moment, pd.Timestamp):
        raise InputError(
            f"start_time must be a datetime or text such as '2024-05-06 08:00', got {reprlib.repr(value)}"
        )
    return moment.as_unit("us")


def clock_times(origin: pd.Timestamp, elapsed_s: Floats) -> pd.DatetimeIndex:
    """Return what a clock in the zone of `origin` shows, so many seconds after it."""
    import pandas as pd

    # A day is kept in hand for the zone's offset.
    left_s = (datetime.max - origin.to_pydatetime().replace(tzinfo=None)).total_seconds() - 86_400
    if len(elapsed_s) and elapsed_s.max() > left_s:
        raise InputError(f"start_time is {origin}, and {elapsed_s.max():g} s later is beyond the calendar")
    # The sum is made in UTC, where no hour is skipped or repeated.
    times = pd.DatetimeIndex(origin.to_datetime64() + np.rint(elapsed_s * 1e6).astype("timedelta64[us]"))
    return times if origin.tz is None else times.tz_localize("UTC").tz_convert(origin.tz)
