"""Axivity's .cwa and GENEActiv's .bin, through actfast."""

from typing import Any

import numpy as np

from ..._base.checks import Floats
from ..._base.recording import Recording
from .._arrays import parsing
from .._assemble import to_recording
from .._request import Request
from .._table import Table
from ..clock._stamps import parse_datetime

_FORMATS = {b"MD\xfc\x03": "Axivity", b"Device Identity": "GENEActiv"}
_SENSORS = {"acceleration": ("accel", "g"), "gyroscope": ("gyro", "deg/s")}
# Blocks follow each other this evenly, unless the logger's clock was set or a block was lost.
_USUAL_SPAN = 0.03
_SPAN_OF_A_LOSS = 1.5


def matches(request: Request) -> bool:
    """Tell whether the file begins with either logger's header."""
    return request.start.startswith(tuple(_FORMATS))


def read(request: Request) -> Recording:
    """Read the accelerometer, and the gyroscope if there is one."""
    kind = next(kind for magic, kind in _FORMATS.items() if request.start.startswith(magic))
    actfast = request.require("actfast")
    with parsing(request, kind):
        content = actfast.read(request.path, lenient=True)
    series = content["timeseries"]["high_frequency"]
    stamps = series["datetime"]
    if len(stamps) < 2:
        raise request.error(f"the {kind} file holds no samples")
    if faults := content["warnings"]:
        request.warn(f"{len(faults)} part(s) could not be read; the first: {faults[0]}")
    slots, rate = _clock(stamps, len(content["timeseries"]["low_frequency"]["datetime"]))
    table = Table(["counter"], [""], [slots], np.arange(len(slots)), [rate], line_word="sample")
    for sensor in sorted(_SENSORS.keys() & series.keys()):
        name, unit = _SENSORS[sensor]
        table.names += [f"{name}_{axis}" for axis in "xyz"]
        table.units += [unit] * 3
        table.columns += [column.astype(np.float64) for column in series.pop(sensor).T]
    # The logger's clock keeps local time, and only GENEActiv says which.
    zone = content["metadata"].get("Configuration Info", {}).get("Time Zone", "")
    table.start_time = parse_datetime(f"{stamps[0].astype('datetime64[ns]')} {zone}")
    table.metadata = {"format": kind.lower(), "header": content["metadata"]}
    return to_recording(request, table)


def _clock(stamps: Any, blocks: int) -> tuple[Floats, float]:
    """Return each sample's slot, and the rate. Only a block's first stamp is measured.

    The rest of a block is stamped at the nominal rate, from which an Axivity's may be several percent off.
    """
    size = -(-len(stamps) // blocks) if blocks > 1 else 1
    spans = np.diff(stamps[::size]) / 1e9
    typical = np.quantile(spans, 0.5, method="lower")
    rate = size / spans[np.abs(spans - typical) <= _USUAL_SPAN * abs(typical)].mean()
    advances = np.ones(len(stamps))
    for block in np.flatnonzero(spans > _SPAN_OF_A_LOSS * typical):
        after_gap = block * size + 1 + np.diff(stamps[block * size :][: size + 1]).argmax()
        advances[after_gap] += np.round(spans[block] * rate) - size
    return np.cumsum(advances), round(float(rate), 5)
