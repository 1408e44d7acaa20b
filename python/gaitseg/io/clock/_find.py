"""Works out a table's rate, and each row's place in time, from its timestamps, its counter and its header."""

from dataclasses import dataclass, field

import numpy as np

from ..._base.checks import Flags, Floats
from .._request import MAX_CLAIM, SPARE_SAMPLES, Request, rates_agree
from .._table import Table
from . import _columns as naming
from ._grid import Grid, fit_grid, fit_solver_grid
from ._mixtures import note_turn_taking, refuse_interleaved, refuse_second_clock
from ._stamps import holds_stamps, stamps_to_seconds

_COUNTER_WRAPS = (2.0**8, 2.0**16, 2.0**24, 2.0**32)
# These could as well be the length of a trial, so they count only if the counter fills them.
_RARE_WRAPS = (100, 128, 1000, 1024, 4096, 10_000, 32_768)
_TIMER_WRAPS = (2.0**32,)
# A fall is a wrap only if the step across it is under this share of the counter's range.
_LONGEST_WRAP = 1 / 8
_LONGEST_STEP_S = 0.2
_LARGEST_STAMP = 1e30


@dataclass
class Clock:
    """The rows' grid, the file's own rate, the columns that gave them, and what the user should be told."""

    grid: Grid
    rate: float | None = None
    why_no_rate: str = "the file has no time column and states no sampling rate"
    columns: set[int] = field(default_factory=set)
    notes: list[str] = field(default_factory=list)


def find_clock(request: Request, table: Table) -> Clock:
    """Return the table's clock. Rows that are not samples are dropped from the table."""
    known = [*table.stated_rates, *filter(None, [request.rate])]
    clock = Clock(Grid(np.zeros(1), 1.0))
    time, unit_s = _time_column(request, table, known, clock)
    counter = _counter_column(request, table, clock)
    _drop_spare_rows(table, time, counter, clock)
    counted = None if counter is None else _count(request, table, counter, clock, alone=time is None)
    if time is not None and len(table.lines) > 1:
        times = _timestamps(request, table, time)
        periods = [1 / (rate * unit_s) for rate in known] if unit_s else []
        solver = fit_solver_grid(times) if table.simulated else None
        clock.grid = solver or fit_grid(times, counted, periods)
        if solver and solver.positions is not None:
            clock.notes.append("the time steps vary, so the rows were interpolated at their mean rate")
        _rate_from_timestamps(request, table, time, unit_s, clock)
    else:
        clock.grid = Grid(np.arange(len(table.lines), dtype=np.float64) if counted is None else counted, 1.0)
    _refuse_jumps(request, table, clock.grid)
    clock.notes += note_turn_taking(table)
    if clock.rate is None and len(table.stated_rates) == 1:
        clock.rate = table.stated_rates[0]
    elif clock.rate is None and table.stated_rates:
        clock.why_no_rate = (
            f"the stated rate may be {' or '.join(f'{rate:g}' for rate in table.stated_rates)} Hz"
        )
    return clock


def _time_column(
    request: Request, table: Table, known: list[float], clock: Clock
) -> tuple[int | None, float | None]:
    """Return the best column of timestamps, made numeric, and its unit in seconds if that can be told."""
    found: dict[int, float | None] = {}
    for i, (name, unit, column) in enumerate(zip(table.names, table.units, table.columns, strict=True)):
        named = naming.is_time_name(name, unit)
        if column.dtype.kind != "f" and holds_stamps(column):
            seconds = stamps_to_seconds(column)
            if (named and np.isfinite(seconds).any()) or naming.rises(seconds):
                table.columns[i], found[i] = seconds, 1.0
        elif column.dtype.kind != "f" or column.ndim > 1:
            if named:
                clock.why_no_rate = (
                    f"{str(column[0])[:40]!r} in column {name!r} is not a time that can be read"
                )
        elif named or (naming.may_be_time_name(name, unit) and naming.rises(column)):
            found[i] = naming.seconds_per_unit(name, unit, column, known)
        elif i == 0 and not name and naming.rises(column) and naming.typical_step(column) != 1:
            # With no name to go by, only a rate that it matches shows this column to be the time.
            if unit_s := naming.unit_for_rate(naming.typical_step(column), known, 0.01):
                found[i] = unit_s
            clock.why_no_rate = "the first column may be the time, but no header says so or gives its unit"
    clock.columns |= {i for i in found if naming.is_time_name(table.names[i], table.units[i])}
    found = {
        i: unit
        for i, unit in found.items()
        if np.fmax.reduce(table.columns[i]) > np.fmin.reduce(table.columns[i])
    }
    if not found:
        return None, None

    def merit(i: int) -> tuple[bool, bool, bool]:
        # A slowly rising "stride_time (s)" must not displace a "time" whose unit is unknown.
        unit_s, named = found[i], i in clock.columns
        told = unit_s is not None and (
            named or naming.typical_step(table.columns[i]) * unit_s < _LONGEST_STEP_S
        )
        return told, naming.rises(table.columns[i]), named

    best = max(found, key=merit)
    refuse_second_clock(request, table, found, best)
    clock.columns |= {i for i in found if table.names[i] == table.names[best]}
    return best, found[best]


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
        elif len(steps) == 0 or np.mean(steps > 0) > 0.7:
            found[i] = kind
        elif "packet" in name.lower() and np.mean(steps == 0) > 0.3 and np.mean(steps == 1) > 0.05:
            refuse_interleaved(request, table, i)
            clock.notes.append(
                f"{name!r} repeats, so it was not used to find lost samples; are sensors interleaved?"
            )
    clock.columns |= found.keys()
    return min(found, key=lambda i: ("packets", "frames", "rows").index(found[i]), default=None)


def _drop_spare_rows(table: Table, time: int | None, counter: int | None, clock: Clock) -> None:
    """Drop empty rows, and rows that were sent twice."""
    keys = [table.columns[i] for i in (time, counter) if i is not None]
    numeric = [column for column in table.columns if column.dtype.kind == "f"]
    empty = np.flatnonzero(_missing(keys[0] if keys else numeric[0])) if numeric else np.zeros(0, int)
    for column in numeric:
        empty = empty[_missing(column[empty])]
    if not keys:
        # With no clock to say otherwise, an empty row among the others is a sample.
        empty = empty[empty - np.arange(len(empty)) < len(table.lines) - len(empty)]
        if len(empty):
            where = f"{table.line_word} {table.lines[empty[0]]}"
            clock.notes += [
                f"{len(empty)} empty row(s), the first on {where}, are kept as missing samples"
            ] * (table.line_word == "line")
        return
    if len(empty):
        table.keep_rows(np.delete(np.arange(len(table.lines)), empty))
    key = table.columns[
        counter
        if counter is not None and (time is None or naming.counter_kind(table.names[counter]) != "rows")
        else time or 0
    ]
    again = np.flatnonzero(key[1:] == key[:-1]) + 1
    if 0 < len(again) < len(key) * (0.3 if counter is not None else 0.05):
        for column in table.columns if counter is None else ():
            if column.dtype.kind == "f":
                same = (column[again] == column[again - 1]) | np.isnan(column[again])
                again = again[same.reshape(len(again), -1).all(axis=1)] if len(again) else again
        if len(again):
            clock.notes.append(
                f"{len(again)} repeated row(s) were dropped, the first on {table.place(again[0])}"
            )
            table.keep_rows(np.delete(np.arange(len(table.lines)), again))


def _missing(column: Floats) -> Flags:
    return np.isnan(column) if column.ndim == 1 else np.asarray(np.isnan(column).all(axis=1))


def _unwrap(request: Request, table: Table, index: int, wraps: tuple[float, ...]) -> Floats:
    """Return a clock column from zero, with its wraps undone and its empty cells filled in."""
    values, name = table.columns[index], table.names[index] or "the first column"
    usable = np.abs(values) < _LARGEST_STAMP
    if not usable.all():
        wrong = ~usable & ~np.isnan(values)
        wrong[[0, -1]] = ~usable[[0, -1]]
        if wrong.any():
            raise table.error(request, f"{name!r} is empty or cannot be read here", wrong.argmax())
    rows = np.flatnonzero(usable) if not usable.all() else None
    known = values if rows is None else values[rows]
    falls = np.flatnonzero(known[1:] < known[:-1])
    result = known - known[0]
    if len(falls):
        wrap = next((wrap for wrap in wraps if np.ptp(known) < wrap and not (known % 1).any()), 0.0)
        across = known[falls + 1] - known[falls] + wrap
        if (backwards := (across <= 0) | (across > wrap * _LONGEST_WRAP)).any():
            row = falls[backwards.argmax()] + 1
            cause = f"time runs backwards: {name!r} falls by {known[row - 1] - known[row]:.6g}"
            raise table.error(request, cause, row if rows is None else rows[row])
        result += wrap * np.searchsorted(falls, np.arange(len(known)))
    return np.asarray(result if rows is None else np.interp(np.arange(len(values)), rows, result))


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
        clock.notes.append(
            f"{name!r} rises by {stride} a row; check that the stated rate is that of the rows"
        )
    return np.round(values) / stride


def _timestamps(request: Request, table: Table, index: int) -> Floats:
    times = _unwrap(request, table, index, _TIMER_WRAPS)
    if times[-1] < len(times) / _LARGEST_STAMP:
        raise table.error(request, f"{table.names[index]!r} does not advance", 0)
    return times


def _rate_from_timestamps(
    request: Request, table: Table, index: int, unit_s: float | None, clock: Clock
) -> None:
    name, grid, stated = table.names[index], clock.grid, table.stated_rates
    if grid.bunched:
        refuse_interleaved(request, table, index)
    if unit_s is None:
        clock.why_no_rate = (
            f"column {name!r} rises by {grid.step:.6g} a row, in a unit that cannot be told; "
            f"name it as in '{name} (ms)'"
        )
        if len(stated) == 1 and request.rate is None and abs(grid.step - 1) > 0.01:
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
    if grid.bunched and not stated and request.rate is None:
        clock.notes.append(f"rows share their timestamps, so they were spaced evenly, at {clock.rate:g} Hz")


def _refuse_jumps(request: Request, table: Table, grid: Grid) -> None:
    if not grid.slots[-1] < MAX_CLAIM * len(grid.slots) + SPARE_SAMPLES:
        claim = f"{grid.slots[-1] + 1:.6g} samples where the file holds {len(grid.slots)}"
        cause = f"the clock jumps, and claims {claim}; split the file here"
        raise table.error(request, cause, np.diff(grid.slots).argmax() + 1)
