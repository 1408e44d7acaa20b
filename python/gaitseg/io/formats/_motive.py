"""OptiTrack Motive's CSV: a line of settings, then rows that give each column's type, name and quantity."""

from itertools import zip_longest

from ..._base.recording import Recording
from .._assemble import to_recording
from .._names import tidy
from .._table import Table
from ..text._decode import Text
from ..text._dialect import trimmed
from ..text._labs import dialect_of, filled, header_number, parse_below

_LENGTH_UNITS = {"meters": "m", "centimeters": "cm", "millimeters": "mm"}
_MOST_HEADER_LINES = 12


def matches(text: Text) -> bool:
    """Tell whether the text begins with Motive's settings, and has its line of axes below."""
    starts = [line.text.lstrip('" ').lower() for line in filled(text.head[:_MOST_HEADER_LINES])]
    return any(start.startswith("frame") for start in starts[4:]) and starts[0].startswith("format version")


def read(text: Text) -> Recording:
    """Read a take. A marker's columns are named like ``Walker:LHEE X``."""
    first, *lines = filled(text.head[:_MOST_HEADER_LINES])
    dialect = dialect_of(text, first.text)
    cells = dialect.split(first.text)
    settings = {key: value for key, value in zip(cells[::2], cells[1::2], strict=False) if key}
    setting = {key.lower(): value for key, value in settings.items()}.get
    at = next(
        i for i, line in enumerate(lines) if i > 2 and line.text.lstrip('" ').lower().startswith("frame")
    )
    # Rows of IDs and of parents lie between the names and the quantities.
    kinds, owners, *_, quantities, axes = (trimmed(dialect.split(line.text))[2:] for line in lines[: at + 1])
    length_unit = _LENGTH_UNITS.get(setting("length units", "").lower(), "")
    names, units = ["Frame", "Time"], ["", "s"]
    for kind, name, quantity, axis in zip_longest(kinds, owners, quantities, axes, fillvalue=""):
        if not name:
            raise text.request.error(
                f"the Motive header gives column {len(names) + 1} no name", lines[at].number
            )
        # Where a bone or a rigid body expects a marker has the same name as the marker that was seen.
        fitted = kind if kind.lower().endswith(" marker") else ""
        is_position = quantity.lower() == "position"
        names.append(tidy(f"{name} {fitted} {'' if is_position else quantity} {axis}"))
        units.append(length_unit if is_position else "")
    columns, numbers = parse_below(text, dialect.delimiter, names, lines[at])
    rate = header_number(text, setting("export frame rate"), "Export Frame Rate", first)
    table = Table(names, units, columns, numbers, [rate] if rate else [])
    table.metadata = {"format": "motive", "header": settings}
    return to_recording(text.request, table)
