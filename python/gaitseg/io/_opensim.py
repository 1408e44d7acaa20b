"""OpenSim's marker files (.trc) and storage files (.mot, .sto)."""

import re

from .._base.recording import Recording
from ._dialect import SPACES, is_text, trimmed
from ._labs import dialect_of, filled, header_number, marker, parse_below
from ._table import Table, to_recording
from ._text import Line, Text

_END_OF_HEADER = re.compile(r'[\s"]*endheader[\s",;]*', re.IGNORECASE)
_SETTING = re.compile(r'[\s"]*(\w+)(?:\s*=\s*|(?:(?<=datarows)|(?<=datacolumns))\s+)([^\t;"]*?)[\s",;]*')
# A storage file says only whether its angles are in degrees. Which columns are angles shows in their names.
_TRANSLATION = re.compile(r"(?:^|_)t[xyz](?:_[lr])?$|translation")
_NOT_A_COORDINATE = re.compile(
    r"force|torque|moment|_[vp][xyz]$|activation|excitation|length|power|reserve|residual"
)
_JOINT_WORD = re.compile(
    r"angle|flex|exten|duction|rot|tilt|list|obliq|bend|pro_sup|_dev|_add|version|_r[xyz](?:_|$)"
)


def is_trc(text: Text) -> bool:
    """Tell whether the text is a marker file."""
    return any(line.text.lstrip('" ').lower().startswith("pathfiletype") for line in filled(text.head[:5]))


def read_trc(text: Text) -> Recording:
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

    cells = trimmed(dialect_of(text, heading.text).split(heading.text))[2:]
    spaced = not any(cells[1::3] + cells[2::3])
    markers = cells[::3] if spaced else [cell for cell in cells if cell]
    names = ["Frame", "Time", *(name for name in markers for _ in "XYZ")]
    below = axes if any(map(is_text, dialect_of(text, axes.text).split(axes.text))) else heading
    labels = sum(map(bool, dialect_of(text, axes.text).split(axes.text)))
    if below is axes and (labels % 3 or labels < 3 * len(markers)):
        raise text.request.error(f"{labels} axes do not fit the {len(markers)} markers above", axes.number)
    # Cortex writes unidentified markers after the named ones, in rows of any length.
    columns, rows = parse_below(text, _row_delimiter(text, below), names, below, ragged="short or long")
    points = [marker(text, name, columns[2 + 3 * i : 5 + 3 * i], rows) for i, name in enumerate(markers)]
    units = ["", "s", *[setting("units") or ""] * len(markers)]
    table = Table(["Frame", "Time", *markers], units, [*columns[:2], *points], rows, [rate] if rate else [])
    table.metadata, table.claimed_rows = {"format": "trc", "header": settings}, int(frames or 0)
    return to_recording(text.request, table)


def _row_delimiter(text: Text, header: Line) -> str:
    """Return the rows' delimiter, which scripts do not always make the header's."""
    rows = filled(text.head[header.number : header.number + 20])
    row = rows[0].text.strip(SPACES) if rows else ""
    if text.delimiter is None and re.search(r"\d +[-\d]", row):
        return SPACES
    return dialect_of(text, row + "0").delimiter


def is_storage(text: Text) -> bool:
    """Tell whether the text is a motion or storage file."""
    return any(_END_OF_HEADER.fullmatch(line.text) for line in text.head[:200])


def read_storage(text: Text) -> Recording:
    """Read a motion or storage file: settings, ``endheader``, the columns' names, and the rows."""
    end = next(line for line in text.head if _END_OF_HEADER.fullmatch(line.text))
    matches = (_SETTING.fullmatch(line.text[:200]) for line in text.head[: end.number - 1])
    settings = {match[1]: match[2] for match in matches if match}
    setting = {key.lower(): value for key, value in settings.items()}.get
    heading = next(iter(filled(text.head[end.number :])), None)
    if heading is None:
        raise text.request.error("the file ends after its header: it is truncated", end.number)
    if (kind := setting("datatype", "double")).lower() != "double":
        raise text.request.error(f"its cells are of type {kind}; only DataType=double can be read")
    claimed = header_number(text, setting("nrows") or setting("datarows"), "the number of rows", end)

    names = trimmed(dialect_of(text, heading.text).split(heading.text))
    columns, rows = parse_below(text, _row_delimiter(text, heading), names, heading)
    angle = {"yes": "deg", "no": "rad"}.get(setting("indegrees", "").lower(), "")
    table = Table(names, [_unit(name, angle) for name in names], columns, rows, simulated=True)
    table.metadata, table.claimed_rows = {"format": "opensim", "header": settings}, int(claimed or 0)
    return to_recording(text.request, table)


def _unit(name: str, angle: str) -> str:
    """Return the unit of a joint coordinate. Forces and positions are in whatever unit their writer chose."""
    name = name.lower()
    if name == "time":
        return "s"
    path = re.fullmatch(r"/jointset/.*/([^/]+)/(value|speed)", name)
    coordinate = path[1] if path else name.removesuffix("_u").removesuffix("_vel")
    per_second = "/s" if (path[2] == "speed" if path else coordinate != name) else ""
    if not path and (_NOT_A_COORDINATE.search(name) or "/" in name):
        return ""
    if _TRANSLATION.search(coordinate):
        return "m" + per_second
    return angle + per_second if angle and (path or _JOINT_WORD.search(coordinate)) else ""
