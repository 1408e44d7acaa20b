"""OpenSim's motion and storage files, .mot and .sto."""

import re

import numpy as np

from ... import _core
from ..._base.plate import Plate
from ..._base.recording import Recording
from .._assemble import to_recording
from .._table import Table
from ..text._decode import Text
from ..text._labs import cells_of, filled, header_number, parse_below, row_delimiter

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
# The results of an analysis all have the coordinates' names, and only their title tells what they are.
_PER_SECOND = {"speeds": "/s", "velocities": "/s", "accelerations": "/s^2"}
_NOT_OF_MOTION = re.compile(r"actuator|controls$|static optimization$|.*generalized forces$")
# Such as ground_force_r_vx, whose point of application is ground_force_r_px. Old files repeat the names.
_FORCE_X = re.compile(r"(.*(?:force|grf).*_)vx(_\d+)?", re.IGNORECASE)
# No lab is this many metres long, so a centre of pressure further out is in millimetres.
_LONGEST_LAB_M = 50


def matches(text: Text) -> bool:
    """Tell whether the text is a motion or storage file."""
    return any(_END_OF_HEADER.fullmatch(line.text) for line in text.head[:200])


def read(text: Text) -> Recording:
    """Read a motion or storage file: settings, ``endheader``, the columns' names, and the rows."""
    end = next(line for line in text.head if _END_OF_HEADER.fullmatch(line.text))
    found = (_SETTING.fullmatch(line.text[:200]) for line in text.head[: end.number - 1])
    settings = {match[1]: match[2] for match in found if match}
    setting = {key.lower(): value for key, value in settings.items()}.get
    heading = next(iter(filled(text.head[end.number :])), None)
    if heading is None:
        raise text.request.error("the file ends after its header: it is truncated", end.number)
    if (kind := setting("datatype", "double")).lower() != "double":
        raise text.request.error(f"its cells are of type {kind}; only DataType=double can be read")
    claimed = header_number(text, setting("nrows") or setting("datarows"), "the number of rows", end)

    names = cells_of(text, heading)
    columns, rows = parse_below(text, row_delimiter(text, heading), names, heading)
    angle = {"yes": "deg", "no": "rad"}.get(setting("indegrees", "").lower(), "")
    if claimed and claimed != len(rows):
        # Scripts that crop or extend a file seldom mend its header.
        text.request.warn(
            f"the header announces {claimed:g} rows but the file holds {len(rows)}; is it whole?"
        )
    title = filled(text.head)[0].text.strip('\t;, "').lower()
    table = Table(names, [_unit(name, angle, title) for name in names], columns, rows, simulated=True)
    table.metadata = {"format": "opensim", "header": settings}
    return _with_plates(to_recording(text.request, table))


def _with_plates(recording: Recording) -> Recording:
    """Add a plate for each external load that has a force and a point. The file gives no corners."""
    plates, names = [], {name.lower(): name for name in recording}
    for match in filter(None, map(_FORCE_X.fullmatch, names)):
        wanted = [f"{match[1]}{kind}{axis}{match[2] or ''}" for kind in "vp" for axis in "xyz"]
        if all(name in names for name in wanted):
            force, place = np.hsplit(recording[[names[name] for name in wanted]], 2)
            place[~(np.linalg.norm(force, axis=1) >= _core.LEAST_LOAD_N)] = np.nan
            distances = np.linalg.norm(place[np.isfinite(place).all(axis=1)], axis=1)
            scale = 1e-3 if len(distances) and np.median(distances) > _LONGEST_LAB_M else 1
            plates.append(Plate(force, place * scale, np.full((4, 3), np.nan), recording.rate))
    channels = {name: recording[name] for name in recording}
    return Recording(
        channels, recording.rate, units=recording.units, metadata=recording.metadata, plates=plates
    )


def _unit(name: str, angle: str, title: str) -> str:
    """Return the unit of a joint coordinate. Forces and positions are in whatever unit their writer chose."""
    name = name.lower()
    if name == "time":
        return "s"
    path = re.fullmatch(r"/jointset/.*/([^/]+)/(value|speed)", name)
    coordinate = path[1] if path else name.removesuffix("_u").removesuffix("_vel")
    per_second = "/s" if (path[2] == "speed" if path else coordinate != name) else ""
    per_second = per_second or _PER_SECOND.get(title, "")
    if not path and (_NOT_OF_MOTION.match(title) or _NOT_A_COORDINATE.search(name) or "/" in name):
        return ""
    if _TRANSLATION.search(coordinate):
        return "m" + per_second
    return angle + per_second if angle and (path or _JOINT_WORD.search(coordinate)) else ""
