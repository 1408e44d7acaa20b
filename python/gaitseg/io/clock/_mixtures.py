"""Notices tables that mix several sensors' streams, which would pass for one even recording."""

import re

import numpy as np

from .._request import Request
from .._table import Table
from ._columns import rises, typical_step

_FEW_SENSORS = 16
_ROWS_TO_JUDGE = 1000
_SAME_STEP = 0.05
_SENSOR_NAME = re.compile(r"(?:sensor|device|imu|node|side|foot)[ _]?(id|name|type)?", re.IGNORECASE)


def refuse_second_clock(request: Request, table: Table, units_s: dict[int, float | None], time: int) -> None:
    """Refuse a table in which another of the time columns `units_s` times channels of its own."""
    own, own_unit_s = table.columns[time], units_s[time]
    step = typical_step(own)
    for i, unit_s in units_s.items():
        other = table.columns[i]
        heads_channels = abs(i - time) > 1 and i + 1 < len(table.names) and i + 1 not in units_s
        if i != time and table.names[i] == table.names[time]:
            differs = not np.allclose(other, own, rtol=0, atol=step / 2, equal_nan=True)
        elif heads_channels and unit_s and own_unit_s and rises(other):
            differs = abs(typical_step(other) * unit_s / (step * own_unit_s) - 1) > _SAME_STEP
        else:
            continue
        if differs:
            names = " and ".join(dict.fromkeys(repr(table.names[k]) for k in (time, i)))
            raise request.error(f"its columns {names} hold different times; export one rate per file")


def refuse_interleaved(request: Request, table: Table, time: int) -> None:
    """Refuse a table in which rows share a time because each is from another sensor."""
    for i, (name, column) in enumerate(zip(table.names, table.columns, strict=True)):
        cells = column[:_ROWS_TO_JUDGE].astype(str) if column.ndim == 1 and i != time else np.zeros(0, str)
        period = len(set(cells))
        if 1 < period <= min(_FEW_SENSORS, len(cells) / 4):
            labels = column.dtype.kind != "f" and np.mean(cells[1:] != cells[:-1]) > 0.4
            if labels or (
                np.mean(cells[period:] == cells[:-period]) > 0.9 and np.mean(cells[1:] != cells[:-1]) > 0.9
            ):
                raise request.error(
                    f"rows share their time and take turns in column {name!r}; "
                    "give each sensor its own columns or file"
                )


def note_turn_taking(table: Table) -> list[str]:
    """Return a note for each column that names a sensor and keeps changing from row to row."""
    notes = []
    for name, column in zip(table.names, table.columns, strict=True):
        match = _SENSOR_NAME.fullmatch(name)
        # Numbers under a bare "sensor" are its signal.
        if match and column.ndim == 1 and (match[1] or column.dtype.kind != "f"):
            cells = column[:_ROWS_TO_JUDGE].astype(str)
            if len(set(cells)) <= _FEW_SENSORS and np.sum(cells[1:] != cells[:-1]) > max(len(cells) / 20, 4):
                notes.append(
                    f"rows take turns in column {name!r}, so each channel may mix several sensors; "
                    "give each sensor its own columns or file"
                )
    return notes
