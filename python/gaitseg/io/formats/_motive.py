"""OptiTrack Motive's CSV: a line of settings, then rows that give each column's type, name and quantity."""

from itertools import zip_longest

from ..._base.recording import Recording
from .._assemble import to_recording
from .._names import tidy
from .._table import Table
from ..text._decode import Line, Text
from ..text._dialect import trimmed
from ..text._labs import dialect_of, filled, header_number, parse_below

_LENGTH_UNITS = {"meters": "m", "centimeters": "cm", "millimeters": "mm"}
_MOST_HEADER_LINES = 30


def matches(text: Text) -> bool:
    """Tell whether the text has Motive's header."""
    return bool(_header(text))


def _header(text: Text) -> list[Line]:
    """Return the lines from the settings to the axes, between which lie types, names and quantities."""
    lines = filled(text.head[:_MOST_HEADER_LINES])
    starts = [tidy(line.text[:40]).lstrip('"').lower() for line in lines]
    first = next((i for i, start in enumerate(starts) if start.startswith("format version")), len(lines))
    last = next((i for i in range(first + 4, len(lines)) if starts[i].startswith("frame")), -1)
    return lines[first : last + 1]


def read(text: Text) -> Recording:
    """Read a take. A marker's columns are named like ``Walker:LHEE X``."""
    first, *lines = _header(text)
    dialect = dialect_of(text, first.text)
    cells = dialect.split(first.text)
    settings = {key: value for key, value in zip(cells[::2], cells[1::2], strict=False) if key}
    setting = {tidy(key).lower(): value for key, value in settings.items()}.get
    # Rows of IDs and of parents lie between the names and the quantities.
    kinds, owners, *between, quantities, axes = (trimmed(dialect.split(line.text))[2:] for line in lines)
    length_unit = _LENGTH_UNITS.get(setting("length units", "").lower(), "")
    names, units = ["Frame", "Time"], ["", "s"]
    for kind, name, quantity, axis in zip_longest(kinds, owners, quantities, axes, fillvalue=""):
        if not name:
            raise text.request.error(
                f"the Motive header gives column {len(names) + 1} no name", lines[-1].number
            )
        # Where a bone or a rigid body expects a marker has the same name as the marker that was seen.
        fitted = kind if kind.lower().endswith(" marker") else ""
        is_position = quantity.lower() == "position"
        names.append(tidy(f"{name} {fitted} {'' if is_position else quantity} {axis}"))
        units.append(length_unit if is_position else "")
    columns, numbers = parse_below(text, dialect.delimiter, names, lines[-1])
    rate = header_number(text, setting("export frame rate"), "Export Frame Rate", first)
    table = Table(names, units, columns, numbers, [rate] if rate else [])
    # A column also answers to its ID, as in C07A_Position_X.
    by_id = map("_".join, zip(between[-1] if between else (), quantities, axes, strict=False))
    table.metadata = {
        "format": "motive",
        "header": settings,
        "aliases": dict(zip(by_id, names[2:], strict=False)),
    }
    return to_recording(text.request, table)
