"""Tables that mix several sensors' streams, side by side or row by row, and would pass for one."""

import re
from dataclasses import replace

import numpy as np

from ..._core import rises, typical_step
from .._request import Request
from .._table import Table
from ._columns import counter_kind
from ._times import Times

_FEW_SENSORS = 16
_ROWS_TO_JUDGE = 1000
_SAME_STEP = 0.05
# Copies of one clock differ by up to a step, where one of them is stamped late.
_SAME_CLOCK_STEPS = 1.5
# A running total, such as the time spent in stance, stands still in more than this share of the rows.
_MOST_STANDING = 0.1
# Taking turns, a label changes in this share of the rows, and a number keeps to its cycle in this share.
_CHANGING_LABEL, _CYCLING = 0.4, 0.9
_SEPARATE = "give each sensor its own columns or file"
_SENSOR_NAME = re.compile(r"(?:sensor|device|imu|node|side|foot)[ _]?(id|name|type)?", re.IGNORECASE)


def split_by_clock(request: Request, table: Table, times: Times) -> list[tuple[Table, Times]]:
    """Return a table for each time column and the channels to its right, or none if one clock times all."""
    if times.best is None:
        return []
    _refuse_trailing_clocks(request, table, times)
    heads = [i for i in times.units_s if i + 1 < len(table.names) and i + 1 not in times.units_s]
    others = {i: _differs(table, times, times.best, i) if i in heads else None for i in times.units_s}
    if not any(others.values()):
        return []
    starts = [i for i, differs in others.items() if differs is not None or i == times.best]
    parts = []
    for time, start, stop in zip(starts, [0, *starts[1:]], [*starts[1:], len(table.names)], strict=True):
        twin = table.names[time] == table.names[times.best]
        if not twin:
            _refuse_running_total(request, table, time)
        unit_s = times.units_s[time] or (times.units_s[times.best] if twin else None)
        own = {field: getattr(table, field)[start:stop] for field in ("names", "units", "columns")}
        at, named = time - start, {i - start for i in times.named if start <= i < stop}
        origins = {at: times.origins[time]} if time in times.origins else {}
        clock = Times({at: unit_s}, at, named, origins, {at: times.first_s.get(time, 0.0)})
        parts.append((replace(table, **own), clock))
    return parts


def _differs(table: Table, times: Times, best: int, i: int) -> bool | None:
    """Tell whether a time column keeps other times than the best, or None if it is no clock of its own."""
    if i == best:
        return False
    own, other, step = table.columns[best], table.columns[i], typical_step(table.columns[best])
    if table.names[i] == table.names[best]:
        return not np.allclose(other, own, rtol=0, atol=_SAME_CLOCK_STEPS * step, equal_nan=True)
    unit_s, own_unit_s = times.units_s[i], times.units_s[best]
    if abs(i - best) > 1 and unit_s and own_unit_s and rises(other):
        return abs(typical_step(other) * unit_s / (step * own_unit_s) - 1) > _SAME_STEP
    return None


def _refuse_trailing_clocks(request: Request, table: Table, times: Times) -> None:
    """Refuse clocks that differ and each follow their channels, which would get their neighbour's."""
    first, last = min(times.units_s), len(table.names) - 1
    led = any(table.columns[i].dtype.kind == "f" and not counter_kind(table.names[i]) for i in range(first))
    if led and last in times.units_s and any(_differs(table, times, first, i) for i in times.units_s):
        raise request.error(
            "its time columns hold different times and follow their channels; "
            "put each before its channels, or export one rate per file"
        )


def _refuse_running_total(request: Request, table: Table, time: int) -> None:
    """Refuse a second clock that often stands still, since it may as well be a channel."""
    steps = np.diff(table.columns[time])
    if np.sum(steps == 0) > _MOST_STANDING * np.isfinite(steps).sum():
        raise request.error(
            f"its time columns hold different times, and {table.names[time]!r} often stands still; "
            "move it to the end if it is a channel, or else export one rate per file"
        )


def refuse_interleaved(request: Request, table: Table, time: int) -> None:
    """Refuse a table in which rows share a time because each is from another sensor."""
    for i, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        cells = column[:_ROWS_TO_JUDGE].astype(str) if column.ndim == 1 and i != time else np.zeros(0, str)
        period = len(set(cells))
        if not 1 < period <= min(_FEW_SENSORS, len(cells) / 4):
            continue
        changes = np.mean(cells[1:] != cells[:-1])
        cycles = min(changes, np.mean(cells[period:] == cells[:-period])) > _CYCLING
        if cycles or (column.dtype.kind != "f" and changes > _CHANGING_LABEL):
            raise request.error(f"rows share their time and take turns in column {name!r}; {_SEPARATE}")


def note_turn_taking(table: Table) -> list[str]:
    """Return a note for each column that names a sensor and keeps changing from row to row."""
    notes = []
    for name, column in zip(table.names, table.columns, strict=True):
        match = _SENSOR_NAME.fullmatch(name)
        # Numbers under a bare "sensor" are its signal.
        if match and column.ndim == 1 and (match[1] or column.dtype.kind != "f"):
            cells = column[:_ROWS_TO_JUDGE].astype(str)
            if len(set(cells)) <= _FEW_SENSORS and np.sum(cells[1:] != cells[:-1]) > max(len(cells) / 20, 4):
                notes.append(f"rows take turns in column {name!r}, so channels may mix sensors; {_SEPARATE}")
    return notes
