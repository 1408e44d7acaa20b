"""Axivity's .cwa and GENEActiv's .bin, through actfast."""

import numpy as np

from ... import _core
from ..._base.recording import Recording
from .._assemble import to_recording
from .._request import Request
from .._table import Table
from ..clock._stamps import parse_datetime

_FORMATS = {b"MD\xfc\x03": "Axivity", b"Device Identity": "GENEActiv"}
_SENSORS = {"acceleration": ("accel", "g"), "gyroscope": ("gyro", "deg/s")}


def matches(request: Request) -> bool:
    """Tell whether the file begins with either logger's header."""
    return request.start.startswith(tuple(_FORMATS))


def read(request: Request) -> Recording:
    """Read the accelerometer, and the gyroscope if there is one."""
    kind = next(kind for magic, kind in _FORMATS.items() if request.start.startswith(magic))
    actfast = request.require("actfast")
    with request.parsing(kind):
        content = actfast.read(request.path, lenient=True)
    series = content["timeseries"]["high_frequency"]
    stamps = series["datetime"]
    if len(stamps) < 2:
        raise request.error(f"the {kind} file holds no samples")
    if faults := content["warnings"]:
        request.warn(f"{len(faults)} part(s) could not be read; the first: {faults[0]}")
    # Light and temperature are measured once a block.
    slots, rate = _core.logger_slots(stamps, len(content["timeseries"]["low_frequency"]["datetime"]))
    table = Table(["counter"], [""], [slots], np.arange(len(slots)), [round(rate, 5)], line_word="sample")
    for sensor in sorted(_SENSORS.keys() & series.keys()):
        name, unit = _SENSORS[sensor]
        for axis, column in zip("xyz", series.pop(sensor).T, strict=True):
            table.add(f"{name}_{axis}", unit, column.astype(np.float64))
    # The logger's clock keeps local time, and only GENEActiv says which.
    zone = content["metadata"].get("Configuration Info", {}).get("Time Zone", "")
    table.start_time = parse_datetime(f"{stamps[0].astype('datetime64[ns]')} {zone}")
    table.metadata = {"format": kind.lower(), "header": content["metadata"]}
    return to_recording(request, table)
