"""Qualisys TSV: lines of ``KEY<tab>value``, then the table of markers, analog channels or forces."""

import re

from ..._base.recording import Recording
from .._assemble import to_recording
from .._events import Event
from .._names import tidy
from .._table import Table
from ..text._decode import Line, Text
from ..text._dialect import is_text, is_value, trimmed
from ..text._labs import dialect_of, filled, header_number, marker, parse_below

_KEY = re.compile(r'"?(?!(?:SAMPLE|FRAME|TIME|NAN|NULL|NA)\b)[A-Z][A-Z_\d]+"?(?:[\t;,]|\s*$)')
_TELLING_KEY = re.compile(
    r'"?(NO_OF_FRAMES|NO_OF_SAMPLES|NO_OF_MARKERS|MARKER_NAMES|TOT_NO_OF_CHAN|CHANNEL_NAMES)\b'
)
_AXIS = re.compile(r"(.+?)[ _](?:Pos )?([XYZ])", re.IGNORECASE)


def matches(text: Text) -> bool:
    """Tell whether the text is a QTM export with its header."""
    return any(_TELLING_KEY.match(line.text) for line in text.head[:30])


def read(text: Text) -> Recording:
    """Read a QTM export. Its line of column names, and its frame and time columns, are optional."""
    lines = filled(text.head)
    lines = lines[
        next(i for i, line in enumerate(lines) if _KEY.match(line.text) or _TELLING_KEY.match(line.text)) :
    ]
    dialect = dialect_of(text, lines[0].text)
    count = next((i for i, line in enumerate(lines) if not _KEY.match(line.text)), len(lines))
    if count == len(lines):
        raise text.request.error("there are no rows below the header", lines[-1].number)
    last = trimmed(dialect.split(lines[count - 1].text))
    if len(last) == len(trimmed(dialect.split(lines[count].text))) and all(map(str.isupper, last)):
        # Column names in capitals look like one more key.
        count -= count > 1 and not last[0].endswith(("_NAMES", "_TYPES"))
    entries = [(line, trimmed(dialect.split(line.text))) for line in lines[:count]]
    header = {cells[0]: cells[1:] for _, cells in entries if cells[0] != "EVENT"}
    places = {cells[0]: line for line, cells in entries}

    def numbers(key: str) -> list[float]:
        # An external time base gives the frequency as EXT.
        values = (
            header_number(text, cell, key, places[key]) for cell in header.get(key, ()) if cell != "EXT"
        )
        return sorted({value for value in values if value})

    rates = numbers("FREQUENCY") or numbers("CHANNEL_FREQUENCIES")
    if len(numbers("CHANNEL_FREQUENCIES")) > 1:
        raise text.request.error(
            "its channels have different rates; export one rate per file",
            places["CHANNEL_FREQUENCIES"].number,
        )

    cells = dialect.split(lines[count].text)
    if any(map(is_text, cells)) and not any(map(is_value, cells[:3])):
        names, below = [tidy(cell) for cell in trimmed(cells)], lines[count]
    else:
        names, below = (
            _names_from_header(text, header, cells, lines[count]),
            text.head[lines[count].number - 2],
        )
    columns, rows = parse_below(text, dialect.delimiter, names, below)

    table = Table([], [], [], rows, rates, {"format": "qualisys", "header": header})
    markers, i = header.get("MARKER_NAMES"), 0
    while i < len(names):
        axes = [match for name in names[i : i + 3] if (match := _AXIS.fullmatch(name))]
        if (
            markers
            and [(m[1], m[2].upper()) for m in axes] == [(m[1], a) for m in axes[:1] for a in "XYZ"] != []
        ):
            name, unit, column, width = (
                axes[0][1],
                "mm",
                marker(text, axes[0][1], columns[i : i + 3], rows),
                3,
            )
        else:
            name, unit, column, width = names[i], "s" if names[i].lower() == "time" else "", columns[i], 1
        table.names.append(name)
        table.units.append(unit)
        table.columns.append(column)
        i += width
    table.claimed_rows = int(max(numbers("NO_OF_FRAMES") + numbers("NO_OF_SAMPLES"), default=0))
    start_s = _start_s(table)
    for line, cells in entries:
        if cells[0] == "EVENT":
            time_s = header_number(text, cells[3] if len(cells) > 3 else None, "the event's time", line)
            if time_s is None:
                raise text.request.error("the event has no time", line.number)
            table.events = [*table.events, Event(time_s - start_s, cells[1])]
    return to_recording(text.request, table)


def _names_from_header(text: Text, header: dict[str, list[str]], row: list[str], line: Line) -> list[str]:
    names = [f"{name} {axis}" for name in header.get("MARKER_NAMES", ()) for axis in "XYZ"]
    names = names or header.get("CHANNEL_NAMES", [])
    # One cell more than the names is a trailing tab if it is empty.
    extra = len(row) - len(names)
    extra -= extra in (1, 3) and not row[-1]
    if not names or extra not in (0, 2):
        cause = f"the row has {len(row)} cells but the header names {len(names)} columns"
        raise text.request.error(f"{cause}; export with column headers", line.number)
    return ["Frame", "Time"][:extra] + names


def _start_s(table: Table) -> float:
    """Return the time of the first row on the capture's clock, by which events are timed."""
    times = [c for name, c in zip(table.names, table.columns, strict=True) if name.lower() == "time"]
    return (
        float(times[0][0])
        if times and times[0].dtype.kind == "f" and times[0].shape[:1] > (0,) and times[0].ndim == 1
        else 0.0
    )
