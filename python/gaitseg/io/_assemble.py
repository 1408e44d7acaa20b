"""Turns a table into a `Recording`: finds its clock, places its rows and reports what that took."""

from dataclasses import replace

import numpy as np

from .._base.advice import option
from .._base.recording import Recording
from ._events import event_table
from ._merge import Part, merge
from ._names import distinct
from ._request import Request
from ._table import Table
from .clock._find import Clock, find_clock
from .clock._mixtures import split_by_clock
from .clock._times import find_times

# This many single gaps, whose spacing varies by no more than rounding would, are a pattern.
_GAPS_FOR_A_PATTERN = 10
_ROUNDED_SPACING = 2


def to_recording(request: Request, table: Table) -> Recording:
    """Find the table's clock, or its several clocks, and return its other numeric columns on an even grid."""
    if len(table.lines) == 0:
        raise request.error("holds no samples")
    times = find_times(request, table)
    tables = split_by_clock(request, table, times)
    if not tables:
        whole = _on_grid(request, table, find_clock(request, table, times))
        if times.best is not None and times.units_s[times.best]:
            request.starts_s.append(whole.start_s)
        return whole.recording
    # `rate=` speaks of the slowest channels, so the others are read without it.
    own = replace(request, rate=None)
    parts = [_on_grid(own, part, find_clock(own, part, part_times)) for part, part_times in tables]
    request.starts_s.extend(part.start_s for part in parts)
    return merge(request, parts, table.metadata)


def _on_grid(request: Request, table: Table, clock: Clock) -> Part:
    if table.claimed_rows is not None and table.claimed_rows > clock.grid.size:
        raise request.error(
            f"the header announces {table.claimed_rows} samples but the file holds {clock.grid.size}: "
            "it is truncated, or the header needs mending"
        )
    labels = distinct(table.names, "column")
    others = [i for i in range(len(labels)) if i not in clock.columns]
    chosen = [i for i in others if _is_channel(table, i)]
    if not chosen:
        raise request.error("has no column of numbers other than its clock")
    rate = request.settle_rate(clock.rate, clock.why_no_rate)
    columns = clock.grid.place([table.columns[i] for i in chosen])
    _report(request, table, clock, rate)
    metadata = table.metadata | {"lost_samples": clock.grid.size - len(table.lines)}
    if texts := [labels[i] for i in others if table.columns[i].dtype.kind != "f"]:
        metadata["text_columns"] = texts
    recording = Recording(
        {labels[i]: column for i, column in zip(chosen, columns, strict=True)},
        rate,
        units={labels[i]: table.units[i] for i in chosen},
        events=event_table(table.events, (clock.rate or rate) / rate),
        metadata=metadata,
        start_time=clock.start_time or table.start_time,
    )
    return Part(recording, clock.start_s)


def _is_channel(table: Table, index: int) -> bool:
    column = table.columns[index]
    return column.dtype.kind == "f" and (bool(table.names[index]) or not np.isnan(column).all())


def _report(request: Request, table: Table, clock: Clock, rate: float) -> None:
    """Give one warning for all that had to be done to the rows."""
    notes = list(clock.notes)
    if lost := clock.grid.size - len(table.lines):
        after = np.flatnonzero(np.diff(clock.grid.slots) > 1) + 1
        gaps = clock.grid.slots[after] - clock.grid.slots[after - 1] - 1
        notes.append(
            f"{lost} of {clock.grid.size} samples were lost and are NaN; the longest gap, "
            f"{gaps.max() / rate:.3g} s, is before {table.place(after[gaps.argmax()])}"
        )
        spacing = np.diff(after)
        if gaps.max() == 1 and len(spacing) >= _GAPS_FOR_A_PATTERN and np.ptp(spacing) <= _ROUNDED_SPACING:
            coarse = option("rate", float(f"{rate * len(table.lines) / clock.grid.size:.3g}"))
            notes.append(
                "the gaps are regular, so the timestamps may only be coarsely rounded; "
                f"if so, pass {coarse} or the exact rate"
            )
    if notes:
        request.warn("; ".join(notes))
