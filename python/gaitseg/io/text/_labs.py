"""What the text formats of motion-capture software have in common."""

import re
from collections.abc import Sequence

import numpy as np

from ... import _core
from ..._base.checks import Floats, Indices
from .._table import Column
from ._decode import Line, Text
from ._dialect import SPACES, Dialect, find_dialect, is_text, sample_lines, trimmed
from ._rows import Ragged, parse_rows


def dialect_of(text: Text, line: str) -> Dialect:
    """Return a dialect that splits a line of keywords. A spreadsheet may have changed the delimiter."""
    return Dialect(text.delimiter or next((mark for mark in "\t;," if mark in line.strip()), SPACES))


def cells_of(text: Text, line: Line) -> list[str]:
    """Return the cells of a line of keywords, up to the last that is not empty."""
    return trimmed(dialect_of(text, line.text).split(line.text))


def filled(lines: Sequence[Line]) -> list[Line]:
    """Return the lines that hold more than delimiters."""
    return [line for line in lines if line.text.strip('\t;, "')]


def row_delimiter(text: Text, header: Line) -> str:
    """Return the rows' delimiter, which scripts do not always make the header's."""
    rows = filled(text.head[header.number : header.number + 20])
    row = rows[0].text.strip(SPACES) if rows else ""
    if text.delimiter is None and re.search(r"\d +[-\d]", row):
        return SPACES
    return dialect_of(text, row + "0").delimiter


def header_number(text: Text, cell: str | None, what: str, line: Line) -> float | None:
    """Return a number from a header, or None if it is not given."""
    if not cell:
        return None
    value = _core.parse_number(cell)
    if value is None or not 0 <= value < 1e18:
        raise text.request.error(f"{what} is {cell[:40]!r}, which is not a usable number", line.number)
    return value


def event_time(text: Text, cells: list[str], line: Line) -> float:
    """Return the time in a line about an event, which Nexus and QTM both put fourth."""
    if (time_s := header_number(text, "".join(cells[3:4]), "the event's time", line)) is None:
        raise text.request.error("the event has no time", line.number)
    return time_s


def parse_below(
    text: Text, delimiter: str, names: Sequence[str], below: Line, stop: int = 0, *, ragged: Ragged = None
) -> tuple[list[Column], Indices]:
    """Return the rows under the line `below`, up to the offset `stop` or the end."""
    start, stop = text.end_of_line(below.offset), stop or len(text.data)
    dialect = find_dialect(delimiter, sample_lines(text, start, stop))
    if dialect.other_groups is None:
        # These programs write no thousands separators.
        dialect = Dialect(delimiter, dialect.decimal, other_groups=False)
    return parse_rows(text, dialect, names, Line(below.number + 1, start, ""), stop, ragged=ragged)


def vector(text: Text, name: str, columns: Sequence[Column], lines: Indices) -> Floats:
    """Return three columns as (n, 3)."""
    for column in columns:
        if column.dtype.kind != "f":
            row = int(np.argmax([is_text(cell) for cell in column]))
            raise text.request.error(f"{column[row][:40]!r} in {name!r} is not a number", int(lines[row]))
    return np.column_stack(columns)


def marker(text: Text, name: str, columns: Sequence[Column], lines: Indices) -> Floats:
    """Return three columns as a marker. Capture systems write an unseen one at exactly the origin."""
    points = vector(text, name, columns, lines)
    points[(points == 0).all(axis=1)] = np.nan
    return points
