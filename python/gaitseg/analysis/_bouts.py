"""Walking bouts: the strides of a long recording, grouped and put on the clock."""

from __future__ import annotations

import reprlib
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING, Any

import numpy as np

from .._base.checks import Floats, as_number
from .._base.cycles import Cycles, as_cycles
from .._base.errors import InputError
from .._base.times import united
from ..segmenters._spatial import SpatialCycles
from ._gait import Gait

if TYPE_CHECKING:
    import pandas as pd

# Borders are fractions of a sample, so a break of just the allowed length may be off by rounding.
_ROUNDING_S = 1e-9
_SUMMED = (None, "stride_length_m", "duration_s")


def bouts(
    cycles: Cycles | Gait, *, max_break_s: float = 3, start_time: datetime | np.datetime64 | str | None = None
) -> pd.DataFrame:
    """Return one row for each walking bout: a run of strides with no long break in it.

    Parameters
    ----------
    cycles
        One foot's strides, from any segmenter, or a `Gait`, whose bouts are those of both feet together.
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
        - ``n_strides``: each is two steps. A lone stride is a bout too. Of a `Gait`, it counts the foot that
          has more, and the other figures come from both.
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

    feet = as_feet(cycles)
    max_break_s = as_number("max_break_s", max_break_s, at_least=0)
    origin = as_start_time(start_time)

    start_s, end_s = walking_spans_s(feet, max_break_s).T

    def totals(of: Callable[[Any], Floats]) -> Floats:
        """Return each foot's sum of a value of its strides, in each bout."""
        bout = [np.searchsorted(start_s, foot.start_s, "right") - 1 for foot in feet]
        return np.array(
            [np.bincount(k, of(foot), len(start_s)) for k, foot in zip(bout, feet, strict=True)], float
        )

    counts = totals(lambda foot: np.ones(len(foot)))
    n_strides = counts.max(axis=0).astype(np.int64)
    columns: dict[str, Any] = {
        "start_s": start_s,
        "end_s": end_s,
        "duration_s": end_s - start_s,
        "n_strides": n_strides,
        "cadence": 120 * counts.sum(axis=0) / totals(lambda foot: foot.duration_s).sum(axis=0),
    }
    if isinstance(feet[0], SpatialCycles):
        count, length_m, time_s = (totals(partial(_if_measured, name)).sum(axis=0) for name in _SUMMED)
        with np.errstate(invalid="ignore"):
            mean_m, speed_m_s = length_m / count, length_m / time_s
        columns |= {"stride_length_m": mean_m, "speed_m_s": speed_m_s, "distance_m": mean_m * n_strides}
    if origin is not None:
        columns |= {"start_time": clock_times(origin, start_s), "end_time": clock_times(origin, end_s)}
    return pd.DataFrame(columns).rename_axis("bout")


def as_feet(cycles: object) -> Sequence[Cycles]:
    """Return the one foot or the two of the argument ``cycles``."""
    return [cycles.left, cycles.right] if isinstance(cycles, Gait) else [as_cycles("cycles", cycles)]


def walking_spans_s(feet: Sequence[Cycles], max_break_s: float = 0) -> Floats:
    """Return the (start, end) rows that the strides of some feet cover, across breaks up to a length."""
    spans_s = np.vstack([np.column_stack([foot.start_s, foot.end_s]) for foot in feet])
    return united(spans_s, max_break_s + _ROUNDING_S)


def _if_measured(name: str | None, foot: SpatialCycles) -> Floats:
    """Return a value of each stride, or 1 for no `name`, with 0 for the strides that have no length."""
    return np.where(np.isfinite(foot.stride_length_m), getattr(foot, name) if name else 1.0, 0.0)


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
