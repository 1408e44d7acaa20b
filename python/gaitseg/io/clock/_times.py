"""Finds a table's columns of timestamps, and chooses the one that times its rows."""

from dataclasses import dataclass, field
from datetime import datetime, timedelta, timezone

import numpy as np

from ..._core import rises, typical_step
from .._request import Request
from .._table import Table
from . import _columns as naming
from ._stamps import holds_stamps, parse_datetime, stamps_to_seconds, time_of_day

# A column that rises more slowly than this is a quantity of time, such as a stride's, and not the clock.
_LONGEST_STEP_S = 0.2
# An unnamed column must match a known rate this closely to be taken for the time.
_UNNAMED_TOLERANCE = 0.01
_UNIX_EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)


@dataclass
class Times:
    """The time columns that advance, each with its unit in seconds if that can be told."""

    units_s: dict[int, float | None] = field(default_factory=dict)
    best: int | None = None
    # The columns that can be nothing but timestamps, and so are no channels.
    named: set[int] = field(default_factory=set)
    # Where a column is zero: the date and time, and for clock times the seconds since midnight.
    origins: dict[int, datetime] = field(default_factory=dict)
    first_s: dict[int, float] = field(default_factory=dict)
    why_no_rate: str = "the file has no time column and states no sampling rate"
    notes: list[str] = field(default_factory=list)


def find_times(request: Request, table: Table) -> Times:
    """Return the table's time columns. Those of dates or clock times are replaced by seconds."""
    times, known = Times(), [*table.stated_rates, *filter(None, [request.rate])]
    for i, column in enumerate(table.columns):
        if column.dtype.kind != "f" or column.ndim > 1:
            _try_stamps(table, i, times)
        else:
            _try_numbers(table, i, known, times)
    times.named = {i for i in times.units_s if naming.is_time_name(table.names[i], table.units[i])}
    for i in list(times.units_s):
        column = table.columns[i]
        if not (column[-1] > column[0] or np.fmax.reduce(column) > np.fmin.reduce(column)):
            del times.units_s[i]

    def merit(i: int) -> tuple[bool, bool, bool]:
        # A slowly rising "stride_time (s)" must not displace a "time" whose unit is unknown.
        unit_s, named, column = times.units_s[i], i in times.named, table.columns[i]
        told = unit_s is not None and (named or typical_step(column) * unit_s < _LONGEST_STEP_S)
        return told, rises(column), named

    times.best = max(times.units_s, key=merit, default=None)
    return times


def _try_stamps(table: Table, i: int, times: Times) -> None:
    name, column = table.names[i], table.columns[i]
    named = naming.is_time_name(name, table.units[i])
    if column.ndim == 1 and holds_stamps(column):
        seconds, first, changes = stamps_to_seconds(column, table.zone is not None)
        if (named and np.isfinite(seconds).any()) or rises(seconds):
            table.columns[i], times.units_s[i] = seconds, 1.0
            times.first_s[i] = time_of_day(first)
            # The date may have a column of its own, just before.
            if start := parse_datetime(first) or parse_datetime(f"{table.columns[i - 1][0]} {first}"):
                times.origins[i] = start.astimezone(table.zone) if table.zone and start.tzinfo else start
            if changes:
                times.notes.append(f"{name!r} jumps by an hour at night, which is taken for summer time")
    elif named:
        times.why_no_rate = f"{str(column[0])[:40]!r} in column {name!r} is not a time that can be read"


def _try_numbers(table: Table, i: int, known: list[float], times: Times) -> None:
    name, unit, column = table.names[i], table.units[i], table.columns[i]
    if naming.is_time_name(name, unit) or (naming.may_be_time_name(name, unit) and rises(column)):
        times.units_s[i] = naming.seconds_per_unit(name, unit, column, known)
        if times.units_s[i] is None and (day := naming.days_at_1970(column)):
            # Day numbers are local time.
            table.columns[i], times.units_s[i] = (column - day) * naming.DAY_S, 1.0
            times.origins[i] = _UNIX_EPOCH.replace(tzinfo=None)
    elif i == 0 and not name and rises(column) and (step := typical_step(column)) != 1:
        # With no name to go by, only a rate that it matches or the size of Unix time shows the time.
        if unit_s := naming.unit_for_rate(step, known, _UNNAMED_TOLERANCE) or naming.unix_unit(column):
            times.units_s[i] = unit_s
        times.why_no_rate = "the first column may be the time, but no header says so or gives its unit"
    if times.units_s.get(i) and times.units_s[i] == naming.unix_unit(column) and np.isfinite(column[0]):
        times.origins[i] = _UNIX_EPOCH


def start_time(table: Table, times: Times) -> datetime | None:
    """Return the first row's date and time, from the best column that has them."""
    for i in sorted(times.origins, key=lambda i: i != times.best):
        first_s = table.columns[i][0] * (times.units_s.get(i) or np.nan)
        if np.isfinite(first_s):
            return times.origins[i] + timedelta(seconds=float(first_s))
    return None
