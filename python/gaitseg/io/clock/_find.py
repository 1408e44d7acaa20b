"""Works out a table's rate, and each row's place in time, from its timestamps, its counter and its header."""

from dataclasses import dataclass
from datetime import datetime

import numpy as np

from ... import _core
from ..._base.checks import Flags, Floats
from .._request import MAX_CLAIM, MAX_PAUSED_VALUES, SPARE_SAMPLES, Request, rates_agree
from .._table import Table
from . import _columns as naming
from ._grid import Grid
from ._mixtures import note_turn_taking, refuse_interleaved
from ._times import Times, start_time

_COUNTER_WRAPS = (2.0**8, 2.0**16, 2.0**24, 2.0**32)
# These could as well be the length of a trial, so they count only if the counter fills them.
_RARE_WRAPS = (100, 128, 1000, 1024, 4096, 10_000, 32_768)
_TIMER_WRAPS = (2.0**32,)
# Xsens' SampleTimeFine starts again after a day of its 10 kHz ticks.
_XSENS_DAY_TICKS = 864e6
# A clock whose mean step is under this stands still, and dividing by the step would overflow.
_SHORTEST_STEP = 1e-30
# A counter rises in most rows. One that often stands, and sometimes rises by one, counts several sensors.
_MOSTLY_RISES, _SHARED_COUNTER = 0.7, ((0, 0.3), (1, 0.05))
# With more repeats than this share, the rows share a coarse counter or stamp and were not sent twice.
_MOST_REPEATED_COUNTS, _MOST_REPEATED_STAMPS = 0.3, 0.05
# A file of this many rows shows its rate well enough for a pause of hours to be believed.
_ROWS_FOR_A_PAUSE = 100


@dataclass
class Clock:
    """The rows' grid, the file's own rate, the columns that gave them, and what the user should be told."""

    grid: Grid
    columns: set[int]
    notes: list[str]
    why_no_rate: str
    rate: float | None = None
    # The first row's time: in seconds on the file's own clock, and as a date.
    start_s: float = 0.0
    start_time: datetime | None = None


def find_clock(request: Request, table: Table, times: Times) -> Clock:
    """Return the table's clock. Rows that are not samples are dropped from the table."""
    time = times.best
    twins = {i for i in times.units_s if time is not None and table.names[i] == table.names[time]}
    clock = Clock(Grid(np.zeros(1)), times.named | twins, times.notes, times.why_no_rate)
    counter = _counter_column(request, table, clock)
    _drop_empty_rows(table, [i for i in (time, counter) if i is not None], clock)
    _drop_repeated_rows(table, time, counter, clock)
    counted = None if counter is None else _count(request, table, counter, clock, alone=time is None)
    if time is not None and len(table.lines) > 1:
        unit_s, stamps = times.units_s[time], _timestamps(request, table, time)
        periods = [1 / (r * unit_s) for r in (*table.stated_rates, request.rate) if r and unit_s]
        trusted = counter is not None and naming.counts_samples(table.names[counter], table.columns[counter])
        clock.grid = Grid(**_core.fit_grid(stamps, counted, trusted, periods, table.simulated))
        clock.start_s = times.first_s.get(time, 0.0) + table.columns[time][0] * (unit_s or 0)
        clock.start_time = start_time(table, times)
        _settle_rate(request, table, time, unit_s, clock)
    else:
        clock.grid = Grid(np.arange(len(table.lines), dtype=np.float64) if counted is None else counted)
    _refuse_jumps(request, table, clock.grid)
    clock.notes += note_turn_taking(table)
    if clock.rate is None and len(table.stated_rates) == 1:
        clock.rate = table.stated_rates[0]
    elif clock.rate is None and table.stated_rates:
        clock.why_no_rate = f"the stated rate may be {' or '.join(f'{r:g}' for r in table.stated_rates)} Hz"
    return clock


def _counter_column(request: Request, table: Table, clock: Clock) -> int | None:
    """Return the column that counts samples: the device's own before a spreadsheet's row numbers."""
    found: dict[int, str] = {}
    for i, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        kind = naming.counter_kind(name)
        if kind is None or i in clock.columns or column.dtype.kind != "f" or column.ndim > 1:
            continue
        values = column[~np.isnan(column)]
        if len(values) < len(column) / 2 or not (np.abs(values) < 2**53).all() or (values % 1).any():
            continue
        steps = np.diff(values)
        if kind == "rows":
            # In a table with no header at all, a rising first column may as well be a signal.
            if (name or (i == 0 and any(table.names))) and (steps > 0).all():
                found[i] = kind
        elif len(steps) == 0 or np.mean(steps > 0) > _MOSTLY_RISES:
            found[i] = kind
        elif "packet" in name.lower() and all(np.mean(steps == n) > least for n, least in _SHARED_COUNTER):
            refuse_interleaved(request, table, i)
            clock.notes.append(f"{name!r} repeats, so it shows no lost samples; are sensors interleaved?")
    clock.columns |= found.keys()
    return min(found, key=lambda i: ("packets", "frames", "rows").index(found[i]), default=None)


def _drop_empty_rows(table: Table, keys: list[int], clock: Clock) -> None:
    """Drop the rows that hold no number, if a time or a counter, the `keys`, can place the others."""
    numeric = [table.columns[i] for i in keys] + [c for c in table.columns if c.dtype.kind == "f"]
    empty = np.flatnonzero(_missing(numeric[0])) if numeric else np.zeros(0, int)
    for column in numeric:
        empty = empty[_missing(column[empty])]
    if keys:
        table.drop_rows(empty)
        return
    # The empty rows at the very end are only padding.
    inner = empty[empty - np.arange(len(empty)) < len(table.lines) - len(empty)]
    if len(inner) and table.line_word == "line":
        clock.notes.append(f"{len(inner)} empty row(s), the first on {table.place(inner[0])}, are NaN")


def _drop_repeated_rows(table: Table, time: int | None, counter: int | None, clock: Clock) -> None:
    """Drop rows that were sent twice: by their count, or else by their stamp and values."""
    if counter is not None and (time is None or naming.counter_kind(table.names[counter]) != "rows"):
        key, most = table.columns[counter], _MOST_REPEATED_COUNTS
    elif time is not None:
        key, most = table.columns[time], _MOST_REPEATED_STAMPS
    else:
        return
    again = np.flatnonzero(key[1:] == key[:-1]) + 1
    if not 0 < len(again) < len(key) * most:
        return
    if time is not None and key is table.columns[time]:
        again = again[~_core.has_room(key, again.tolist())]
        for i, column in enumerate(table.columns):
            if column.dtype.kind == "f" and i != counter and len(again):
                same = (column[again] == column[again - 1]) | np.isnan(column[again])
                again = again[same.reshape(len(again), -1).all(axis=1)]
    if len(again):
        clock.notes.append(f"{len(again)} repeated row(s) were dropped, the first on {table.place(again[0])}")
        table.drop_rows(again)


def _missing(column: Floats) -> Flags:
    return np.isnan(column) if column.ndim == 1 else np.asarray(np.isnan(column).all(axis=1))


def _unwrap(request: Request, table: Table, index: int, wraps: tuple[float, ...]) -> Floats:
    """Return a clock column from zero, with its wraps undone and its empty cells filled in."""
    values, broken = _core.unwrap_clock(table.columns[index], wraps)
    if broken:
        (row, fall), name = broken, table.names[index] or "the first column"
        if fall is None:
            raise table.error(request, f"{name!r} is empty or cannot be read here", row)
        raise table.error(request, f"time runs backwards: {name!r} falls by {fall:.6g}", row)
    return values


def _count(request: Request, table: Table, index: int, clock: Clock, *, alone: bool) -> Floats | None:
    """Return the slots that the counter gives."""
    name = table.names[index]
    kind, top = naming.counter_kind(name), np.fmax.reduce(table.columns[index]) + 1
    rare = (top,) if kind == "packets" and top in _RARE_WRAPS else ()
    values = _unwrap(request, table, index, rare + _COUNTER_WRAPS if kind != "rows" else ())
    steps = np.diff(np.round(values))
    if not (steps > 0).all():
        return None
    stride = int(np.gcd.reduce(steps.astype(np.int64))) if len(steps) > 2 else 1
    if stride > 1 and alone and request.rate is None:
        clock.notes.append(f"{name!r} rises by {stride} a row; is the stated rate that of the rows?")
    return np.round(values) / stride


def _timestamps(request: Request, table: Table, index: int) -> Floats:
    daily = (_XSENS_DAY_TICKS,) if naming.is_xsens_time(table.names[index]) else ()
    times = _unwrap(request, table, index, daily + _TIMER_WRAPS)
    if times[-1] < len(times) * _SHORTEST_STEP:
        raise table.error(request, f"{table.names[index]!r} does not advance", 0)
    return times


def _settle_rate(request: Request, table: Table, index: int, unit_s: float | None, clock: Clock) -> None:
    name, grid, stated = table.names[index], clock.grid, table.stated_rates
    if grid.bunched:
        refuse_interleaved(request, table, index)
    if grid.solved and grid.positions is not None:
        clock.notes.append("the time steps vary, so the rows were interpolated at their mean rate")
    if grid.overruled:
        clock.notes.append(f"{name!r} skips {grid.overruled:g} step(s), but the counter shows no loss")
    if unit_s is None:
        clock.why_no_rate = (
            f"column {name!r} rises by {grid.step:.6g} a row, in a unit that cannot be told; "
            f"name it as in '{name} (ms)'"
        )
        if len(stated) == 1 and request.rate is None and not rates_agree(grid.step, 1):
            clock.notes.append(
                f"the stated {stated[0]:g} Hz is used, though {name!r} rises by {grid.step:.6g} a row, "
                "which fits it in no usual unit"
            )
        return
    clock.rate = grid.rate(unit_s, stated)
    clock.grid = grid.at_step(1 / (clock.rate * unit_s))
    if stated and request.rate is None and not any(rates_agree(clock.rate, rate) for rate in stated):
        clock.notes.append(
            f"the header states {stated[0]:g} Hz but {name!r} gives {clock.rate:g} Hz, which is used"
        )
    # Where most rows have a stamp of their own, those show the rate.
    if grid.bunched >= 0.5 and not stated and request.rate is None:
        clock.notes.append(f"rows share their timestamps, so they were spaced evenly, at {clock.rate:g} Hz")


def _refuse_jumps(request: Request, table: Table, grid: Grid) -> None:
    paused = MAX_PAUSED_VALUES // len(table.columns) if len(grid.slots) >= _ROWS_FOR_A_PAUSE else 0
    if not grid.slots[-1] < max(MAX_CLAIM * len(grid.slots) + SPARE_SAMPLES, paused):
        claim = f"{grid.slots[-1] + 1:.6g} samples where the file holds {len(grid.slots)}"
        cause = f"the clock jumps, and claims {claim}; split the file here"
        raise table.error(request, cause, np.diff(grid.slots).argmax() + 1)
