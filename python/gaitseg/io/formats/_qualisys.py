"""Qualisys TSV: lines of ``KEY<tab>value``, then the table of markers, analog channels or forces."""

import re
from datetime import timedelta

from ..._base.recording import Recording
from .._assemble import to_recording
from .._events import Event
from .._names import tidy
from .._table import Column, Table
from ..clock._stamps import parse_datetime
from ..text._decode import Line, Text
from ..text._dialect import Dialect, is_text, is_value, trimmed
from ..text._labs import dialect_of, event_time, filled, header_number, marker, parse_below

# What QTM gives of a force plate, in the order of its columns.
FORCE_UNITS = {"Force": "N", "Moment": "Nm", "COP": "mm"}
_KEY = re.compile(r'"?(?!(?:SAMPLE|FRAME|TIME|NAN|NULL|NA)\b)[A-Z][A-Z_\d]+"?(?:[\t;,]|\s*$)')
_TELLING_KEY = re.compile(r'"?(NO_OF_(FRAMES|SAMPLES|MARKERS)|(MARKER|CHANNEL)_NAMES|TOT_NO_OF_CHAN)\b')
_LONGEST_CAPTURE_S = 86_400
_AXIS = re.compile(r"(.+?)[ _](?:Pos )?([XYZ])", re.IGNORECASE)


def matches(text: Text) -> bool:
    """Tell whether the text is a QTM export with its header."""
    return any(_TELLING_KEY.match(line.text) for line in text.head[:30])


def read(text: Text) -> Recording:
    """Read a QTM export. Its line of column names, and its frame and time columns, are optional."""
    dialect, entries, below = _split_header(text)
    header = {cells[0]: cells[1:] for _, cells in entries if cells[0] != "EVENT"}
    places = {cells[0]: line for line, cells in entries}

    def numbers(*keys: str) -> list[float]:
        # An external time base gives the frequency as EXT.
        cells = ((key, cell) for key in keys for cell in header.get(key, ()) if cell != "EXT")
        return sorted({n for key, cell in cells if (n := header_number(text, cell, key, places[key]))})

    if len(rates := numbers("CHANNEL_FREQUENCIES")) > 1:
        cause = "its channels have different rates; export one rate per file"
        raise text.request.error(cause, places["CHANNEL_FREQUENCIES"].number)
    cells = dialect.split(below.text)
    if any(map(is_text, cells)) and not any(map(is_value, cells[:3])):
        names = [tidy(cell) for cell in trimmed(cells)]
    else:
        names, below = _names_from_header(text, header, cells, below), text.head[below.number - 2]
    columns, rows = parse_below(text, dialect.delimiter, names, below)
    table = Table([], [], [], rows, numbers("FREQUENCY") or rates, {"format": "qualisys", "header": header})
    table.claimed_rows = int(max([0, *numbers("NO_OF_FRAMES", "NO_OF_SAMPLES", "CHANNEL_SAMPLE_COUNTS")]))
    _add_channels(text, table, names, columns, header)
    # Events are timed on the capture's clock, and the first row need not be its start.
    times = (c for name, c in zip(names, columns, strict=True) if name.lower() == "time")
    start_s = next((float(column[0]) for column in times if column.dtype.kind == "f" and len(column)), 0.0)
    table.events = [Event(event_time(text, c, at) - start_s, c[1]) for at, c in entries if c[0] == "EVENT"]
    captured = parse_datetime("".join(header.get("TIME_STAMP", ())[:1]))
    if captured and abs(start_s) < _LONGEST_CAPTURE_S:
        table.start_time = captured + timedelta(seconds=start_s)
    return to_recording(text.request, table)


def _split_header(text: Text) -> tuple[Dialect, list[tuple[Line, list[str]]], Line]:
    """Return the dialect, each line of a key with its cells, and the first line below those."""
    first = next(line for line in text.head if _KEY.match(line.text) or _TELLING_KEY.match(line.text))
    lines = filled(text.head[first.number - 1 :])
    dialect = dialect_of(text, lines[0].text)
    count = next((i for i, line in enumerate(lines) if not _KEY.match(line.text)), len(lines))
    if count == len(lines):
        raise text.request.error("there are no rows below the header", lines[-1].number)
    last = trimmed(dialect.split(lines[count - 1].text))
    # Column names in capitals look like one more key.
    like_names = len(last) == len(trimmed(dialect.split(lines[count].text))) and all(map(str.isupper, last))
    if like_names and count > 1 and not last[0].endswith(("_NAMES", "_TYPES")):
        count -= 1
    return dialect, [(line, trimmed(dialect.split(line.text))) for line in lines[:count]], lines[count]


def _add_channels(
    text: Text, table: Table, names: list[str], columns: list[Column], header: dict[str, list[str]]
) -> None:
    markers, units = header.get("MARKER_NAMES"), _force_columns(header)
    i = 0
    while i < len(names):
        axes = [(match[1], match[2].upper()) for name in names[i : i + 3] if (match := _AXIS.fullmatch(name))]
        is_marker = markers and axes and axes == [(axes[0][0], axis) for axis in "XYZ"]
        if is_marker:
            table.add(axes[0][0], "mm", marker(text, axes[0][0], columns[i : i + 3], table.lines))
        else:
            unit = "s" if names[i].lower() == "time" else units.get(names[i], "")
            table.add(names[i], unit, columns[i])
        i += 3 if is_marker else 1


def _force_columns(header: dict[str, list[str]]) -> dict[str, str]:
    """Return the names and units of a force export's columns, and none for any other export."""
    if "".join(header.get("DATA_INCLUDED", ())).lower() != "force":
        return {}
    return {f"{kind}_{axis}": unit for kind, unit in FORCE_UNITS.items() for axis in "XYZ"}


def _names_from_header(text: Text, header: dict[str, list[str]], row: list[str], line: Line) -> list[str]:
    names = [f"{name} {axis}" for name in header.get("MARKER_NAMES", ()) for axis in "XYZ"]
    names = names or header.get("CHANNEL_NAMES") or list(_force_columns(header))
    # One cell more than the names is a trailing tab if it is empty.
    extra = len(row) - len(names)
    if extra in (1, 3) and not row[-1]:
        extra -= 1
    if not names or extra not in (0, 2):
        cause = f"the row has {len(row)} cells but the header names {len(names)} columns"
        raise text.request.error(f"{cause}; export with column headers", line.number)
    return ["Frame", "Time"][:extra] + names
