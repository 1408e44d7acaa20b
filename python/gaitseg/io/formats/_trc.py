"""OpenSim's and Motion Analysis' marker files, .trc."""

from ..._base.recording import Recording
from .._assemble import to_recording
from .._table import Table
from ..text._decode import Text
from ..text._dialect import is_text, trimmed
from ..text._labs import cells_of, dialect_of, filled, header_number, marker, parse_below, row_delimiter


def matches(text: Text) -> bool:
    """Tell whether the text is a marker file."""
    return any(line.text.lstrip('" ').lower().startswith("pathfiletype") for line in filled(text.head[:5]))


def read(text: Text) -> Recording:
    """Read a marker file: a line of keys, a line of values, the markers' names, their axes, and the rows."""
    lines = filled(text.head[:40])
    at = next((i for i, line in enumerate(lines) if line.text.lstrip('" \t').lower().startswith("frame")), 0)
    if at < 3 or at + 1 >= len(lines):
        raise text.request.error(
            "the TRC header is incomplete: it needs its keys, values and a 'Frame#' line"
        )
    keys, values, heading, axes = lines[at - 2 : at + 2]
    split = dialect_of(text, keys.text).split
    settings = dict(zip(trimmed(split(keys.text)), split(values.text), strict=False))
    setting = {key.lower(): value for key, value in settings.items()}.get
    rate = header_number(text, setting("datarate"), "DataRate", values)
    frames = header_number(text, setting("numframes"), "NumFrames", values)

    cells = cells_of(text, heading)[2:]
    spaced = not any(cells[1::3] + cells[2::3])
    markers = cells[::3] if spaced else [cell for cell in cells if cell]
    names = ["Frame", "Time", *(name for name in markers for _ in "XYZ")]
    below = axes if any(map(is_text, cells_of(text, axes))) else heading
    labels = sum(map(bool, cells_of(text, axes)))
    if below is axes and (labels % 3 or labels < 3 * len(markers)):
        raise text.request.error(f"{labels} axes do not fit the {len(markers)} markers above", axes.number)
    # Cortex writes unidentified markers after the named ones, in rows of any length.
    columns, rows = parse_below(text, row_delimiter(text, below), names, below, ragged="short or long")
    points = [marker(text, name, columns[2 + 3 * i : 5 + 3 * i], rows) for i, name in enumerate(markers)]
    units = ["", "s", *[setting("units") or ""] * len(markers)]
    table = Table(["Frame", "Time", *markers], units, [*columns[:2], *points], rows, [rate] if rate else [])
    table.metadata, table.claimed_rows = {"format": "trc", "header": settings}, int(frames or 0)
    if len(rows) and columns[0].dtype.kind == "f" and float(columns[0][0]).is_integer():
        table.metadata["first_frame"] = int(columns[0][0])
    return to_recording(text.request, table)
