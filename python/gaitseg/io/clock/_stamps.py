"""Turns dates and clock times into seconds."""

import re

import numpy as np

from ..._base.checks import Floats
from .._table import MISSING, Column

DATE = r"(?:\d{1,4}[-/. ]\w{1,9}|[A-Za-z]{3,9} \d\d?,?)[-/. ]\d{1,4}[Tt _,]{1,2}"
STAMP = re.compile(
    rf"(?:(?:{DATE})?\d{{1,3}}:\d\d|\d{{8}}[Tt]\d{{6}})(?:[:.,]\d+){{0,2}}[ A-Za-z\d:+-]{{0,12}}"
)
_DAY_S = 86_400
_LONGEST_GAP_AT_MIDNIGHT_S = 3600
_CLOCK = re.compile(
    f"(?:{DATE})?"
    r"(?:(\d{1,3}):)?(\d{1,3}):(\d\d)(?:[.,](\d+)|:(\d{3}|\d{6}))? ?([AP]M)?(?:Z| UTC|[-+]\d\d:?\d\d)?",
    re.IGNORECASE | re.ASCII,
)


def holds_stamps(column: Column) -> bool:
    """Tell whether a column that is not numbers holds dates with times, or clock times."""
    if column.dtype.kind in "Mm":
        return True
    cells = [cell.strip() for cell in column[:: len(column) // 50 + 1] if isinstance(cell, str)]
    return sum(STAMP.fullmatch(cell.removeprefix("0 days ")) is not None for cell in cells) > len(cells) / 2


def stamps_to_seconds(column: Column) -> Floats:
    """Return seconds from the first stamp: NaN for an empty cell, and infinity for one that is not a time."""
    import pandas as pd

    if column.dtype.kind in "Mm":
        present = column[~np.isnat(column)]
        return np.asarray((column - (present if len(present) else column)[0]) / np.timedelta64(1, "s"))
    cells = [cell.strip() if isinstance(cell, str) else str(cell) for cell in column.tolist()]
    if re.match(r"\d{4}-\d\d-\d\d|\d{8}[Tt]", next((cell for cell in cells if cell not in MISSING), "")):
        dates = pd.to_datetime(
            [c.replace(",", ".").upper() for c in cells], format="ISO8601", utc=True, errors="coerce"
        )
        if np.count_nonzero(dates.notna()) > len(cells) / 2:
            seconds = stamps_to_seconds(dates.tz_localize(None).to_numpy())
            seconds[[i for i in np.flatnonzero(dates.isna()) if cells[i] not in MISSING]] = np.inf
            return seconds
    return _past_midnight(np.array([_time_of_day(cell) for cell in cells]))


def _time_of_day(cell: str) -> float:
    """Ignore any date, so that it does not matter whether 01/02/2024 is in January or February."""
    match = _CLOCK.fullmatch(cell.removeprefix("0 days "))
    if match is None:
        return np.nan if cell in MISSING else np.inf
    hours, minutes, seconds, fraction, milliseconds, half = match.groups()
    if hours is None and not fraction:
        # Without seconds, 10:30 may be hours and minutes or minutes and seconds.
        return np.inf
    hour = int(hours or 0) if half is None else int(hours or 0) % 12 + 12 * (half.upper() == "PM")
    return 3600 * hour + 60 * int(minutes) + float(f"{seconds}.{fraction or milliseconds or 0}")


def _past_midnight(seconds: Floats) -> Floats:
    known = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[known])
    seconds[known[1:]] += _DAY_S * np.cumsum(steps < _LONGEST_GAP_AT_MIDNIGHT_S - _DAY_S)
    return np.asarray(seconds - seconds[known[0]]) if len(known) else seconds
