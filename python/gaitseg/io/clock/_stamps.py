"""Turns dates and clock times into seconds, and finds the date and time of the first."""

import re
from contextlib import suppress
from datetime import datetime, timedelta, timezone

import numpy as np

from ... import _core
from ..._base.checks import Floats
from .._table import Column
from ._columns import is_time_name

_CELLS_TO_JUDGE = 50
_NUMERIC_DATE = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})")
_DATE_FORMS = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%Y %b %d")


def is_stamp(cell: str) -> bool:
    """Tell whether a cell is a clock time, with or without a date."""
    return _core.parse_stamp(cell) is not None


def holds_stamps(column: Column) -> bool:
    """Tell whether a column that is not numbers holds dates with times, or clock times."""
    if column.dtype.kind in "Mm":
        return True
    cells = [cell for cell in column[:: len(column) // _CELLS_TO_JUDGE + 1] if cell and isinstance(cell, str)]
    return sum(map(is_stamp, cells)) > len(cells) / 2


def stamps_to_seconds(column: Column, in_utc: bool) -> tuple[Floats, str, int]:
    """Return seconds from the first stamp, that stamp as text, and how often summer time began or ended.

    An empty cell gives NaN, and one that is not a time infinity. `in_utc` speaks of typed times.
    """
    if column.dtype.kind in "Mm":
        present = column[~np.isnat(column)]
        first = (present if len(present) else column)[0]
        seconds = np.asarray((column - first) / np.timedelta64(1, "s"))
        cell = f"{first}Z" if in_utc else str(first)
    else:
        cells = list(map(str, column.tolist()))
        seconds = _core.stamps_to_seconds(cells)
        unread = np.flatnonzero(np.isinf(seconds))
        # Physics Toolbox now and then writes the column's name in place of a stamp.
        seconds[[row for row in unread[:_CELLS_TO_JUDGE] if is_time_name(cells[row])]] = np.nan
        cell = cells[0]
    stamp = _core.parse_stamp(cell)
    is_local = stamp is not None and stamp[2] is None
    return seconds, cell, _core.undo_summer_time(seconds, time_of_day(cell)) if is_local else 0


def time_of_day(cell: str) -> float:
    """Return a stamp's seconds since midnight, or zero for any other cell."""
    return stamp[1] if (stamp := _core.parse_stamp(cell)) else 0.0


def parse_datetime(cell: str, *, day_first: bool | None = None) -> datetime | None:
    """Return a stamp's date and time, or None if its date is absent or may be in either of two months."""
    date, seconds, offset_s = _core.parse_stamp(cell) or ("", 0.0, None)
    forms = list(_DATE_FORMS)
    if _NUMERIC_DATE.fullmatch(date):
        # Only the countries that put the day first write dates with points.
        orders = {True: ["%d %m %Y"], False: ["%m %d %Y"], None: ["%d %m %Y", "%m %d %Y"]}
        forms = orders[True if "." in date else day_first]
    found = set()
    for form in forms:
        with suppress(ValueError, OverflowError):
            zone = None if offset_s is None else timezone(timedelta(seconds=offset_s))
            day = datetime.strptime(re.sub(r"[-/., ]+", " ", date), form).replace(tzinfo=zone)
            found.add(day + timedelta(seconds=seconds))
    return found.pop() if len(found) == 1 else None
