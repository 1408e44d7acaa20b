"""C3D, through ezc3d in a process of its own."""

import importlib.util
import json
import os
import subprocess
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from ..._base.checks import Floats
from ..._base.recording import Recording
from .._events import Event, event_table
from .._names import distinct
from .._request import Request, rates_agree
from ._c3d_layout import BLOCK_BYTES, LAST_COUNTABLE_FRAME, Layout, check_frames, read_layout

_SIGNATURE = 0x50
# ezc3d holds each number of the file in objects of its own, and then again in arrays.
_MEMORY_PER_BYTE = 100
_SPARE_MEMORY_BYTES = 256 << 20
_SECONDS_PER_BYTE = 2e-6
_SPARE_SECONDS = 3
# Where processor time cannot be limited, the wall clock must allow for a busy computer.
_WALL_PER_PROCESSOR_SECOND = 20
# Points of these kinds are not positions. The unit is the one that applies where the file gives none.
_POINT_KINDS = {"ANGLE": "deg", "FORCE": "N", "MOMENT": "Nmm", "POWER": "W", "SCALAR": "", "REACTION": ""}


class _Parameters:
    """Parameters by ``GROUP:NAME``. One of the wrong type counts as absent."""

    def __init__(self, values: dict[str, list[Any]]) -> None:
        self._values = values

    def _all(self, key: str) -> list[Any]:
        """Return the values, with those past 255, which go on in KEY2, KEY3..."""
        values, part = list(self._values.get(key, ())), 2
        while f"{key}{part}" in self._values:
            values, part = values + self._values[f"{key}{part}"], part + 1
        return values

    def texts(self, key: str, count: int | None = None) -> list[str]:
        """Return the strings, cut or padded to `count`."""
        texts = [_repair(value) for value in self._all(key) if isinstance(value, str)]
        return texts if count is None else (texts + [""] * count)[:count]

    def numbers(self, key: str, count: int | None = None, default: float = 0.0) -> Floats:
        """Return the numbers, cut or padded to `count`."""
        numbers = [value for value in self._all(key) if not isinstance(value, str)]
        return np.array(numbers if count is None else (numbers + [default] * count)[:count], dtype=np.float64)

    def frame(self, key: str) -> int | None:
        """Return a frame number that is stored as two 16-bit words."""
        words = self.numbers(key)
        return (
            int(words[0] % 65536 + words[1] % 65536 * 65536)
            if len(words) == 2 and np.isfinite(words).all()
            else None
        )


def _repair(text: str) -> str:
    """Decode as Windows-1252 a string that ezc3d could not decode as UTF-8."""
    if any("\udc80" <= character <= "\udcff" for character in text):
        text = text.encode(errors="surrogateescape").decode("cp1252", errors="replace")
    return text.strip("\0 ")


def matches(request: Request) -> bool:
    """Tell whether a file begins like C3D. UTF-16 text that starts with a P has the same second byte."""
    start, path = request.start, request.path
    signed = len(start) > 1 and start[1] == _SIGNATURE and start[0] > 0
    return signed and (path.suffix.lower() == ".c3d" or (start[0] < 9 and b"\0\0" in start))


def read(request: Request) -> Recording:
    """Read points, analog channels and events."""
    layout = read_layout(request)
    points, file_rate, channels_found, parameters = _run_ezc3d(request, layout)
    if channels_found == layout.analog_values:
        # MotionMonitor puts the number of channels where the header should have the values per frame.
        layout = replace(layout, analog_values=channels_found * layout.analog_per_frame)
    if channels_found * layout.analog_per_frame != layout.analog_values or not layout.frame_bytes:
        raise request.error(
            "the C3D file is damaged: its header and parameters differ on the analog channels"
        )
    first_frame, frames = _frame_range(request, layout, parameters)
    if len(points) != layout.points or (layout.points and points.shape[1] < frames):
        found = f"{points.shape[1]} of {len(points)}"
        raise request.error(f"announces {frames} frames of {layout.points} points, but ezc3d finds {found}")

    if layout.rate > 0 and file_rate > 0 and request.rate is None and not rates_agree(layout.rate, file_rate):
        raise request.error(
            f"its header says {layout.rate:g} Hz and its parameters {file_rate:g}; pass rate="
        )

    # Without points, the recording that `rate=` speaks of is the analog one.
    per_frame = 1 if layout.points else max(layout.analog_per_frame, 1)
    rate = request.settle_rate(file_rate * per_frame) / per_frame
    file_rate = file_rate if 0 < file_rate < np.inf else rate
    start_s = (first_frame - 1) / file_rate
    events = [event._replace(time_s=event.time_s - start_s) for event in _events(parameters) or layout.events]
    shared: dict[str, Any] = {
        "events": event_table(events, file_rate / rate),
        "metadata": {
            "format": "c3d",
            "first_frame": first_frame,
            "subjects": list(filter(None, parameters.texts("SUBJECTS:NAMES"))),
        },
    }
    analog = None
    if layout.analog_values:
        channels, units = _analog(request, layout, parameters, frames, file_rate)
        analog = Recording(
            channels, request.usable_rate(rate * layout.analog_per_frame), units=units, **shared
        )
    if analog is not None and not layout.points:
        return analog
    channels, units = _points(points[:, :frames], parameters)
    return Recording(channels, rate, units=units, analog=analog, **shared)


def _run_ezc3d(request: Request, layout: Layout) -> tuple[Floats, float, int, _Parameters]:
    """Return the points as (points, frames, 3), their rate, the count of analog channels, and the rest."""
    if sys.modules.get("ezc3d", True) is None or not (
        "ezc3d" in sys.modules or importlib.util.find_spec("ezc3d")
    ):
        request.require("ezc3d")
    worker = Path(__file__).with_name("_c3d_worker.py")
    memory = _SPARE_MEMORY_BYTES + _MEMORY_PER_BYTE * layout.file_bytes
    seconds = _SPARE_SECONDS + int(_SECONDS_PER_BYTE * layout.file_bytes)
    paths = os.pathsep.join(filter(None, map(str, sys.path)))
    try:
        done = subprocess.run(
            [sys.executable, str(worker), str(request.path.absolute()), str(memory), str(seconds)],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            timeout=_WALL_PER_PROCESSOR_SECOND * seconds,
            env=os.environ | {"PYTHONPATH": paths, "OPENBLAS_NUM_THREADS": "1"},
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise request.error("the C3D file is damaged: ezc3d does not finish reading it") from None
    if done.returncode != 0:
        said = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise request.error(
            f"the C3D file is damaged, or ezc3d cannot read it ({said or 'it crashed or did not finish'})"
        )
    end = done.stdout.index(b"\n")
    found = json.loads(done.stdout[:end])
    points = np.frombuffer(done.stdout, "<f4", offset=end + 1).reshape(found["shape"]).astype(np.float64)
    # The shortest decimal that gives the stored float32 is the rate that was meant, such as 59.94.
    return (
        points,
        float(str(np.float32(found["rate"]))),
        found["analog_channels"],
        _Parameters(found["parameters"]),
    )


def _frame_range(request: Request, layout: Layout, parameters: _Parameters) -> tuple[int, int]:
    """Return the first frame's number and the number of frames. The header counts only to 65535."""
    first, frames = layout.first_frame, layout.last_frame - layout.first_frame + 1
    start, end = parameters.frame("TRIAL:ACTUAL_START_FIELD"), parameters.frame("TRIAL:ACTUAL_END_FIELD")
    stated = parameters.numbers("POINT:LONG_FRAMES", 1)[0]
    if start and end and start <= end > LAST_COUNTABLE_FRAME:
        first, frames = start, end - start + 1
    elif LAST_COUNTABLE_FRAME - first < stated < np.inf:
        frames = int(stated)
    elif layout.last_frame == LAST_COUNTABLE_FRAME:
        frames = layout.frames_held - _padding_frames(request, layout)
    check_frames(request, layout, frames)
    if frames < 1:
        raise request.error("holds no frames")
    return first, frames


def _padding_frames(request: Request, layout: Layout) -> int:
    """Return how many frames at the end are only the zeros that fill the last block."""
    end = layout.offset + layout.frames_held * layout.frame_bytes
    with request.path.open("rb") as file:
        file.seek(end - BLOCK_BYTES)
        tail = file.read(BLOCK_BYTES)
    return (len(tail) - len(tail.rstrip(b"\0"))) // layout.frame_bytes


def _points(points: Floats, parameters: _Parameters) -> tuple[dict[str, Floats], dict[str, str]]:
    labels = parameters.texts("POINT:LABELS", len(points))
    special = {
        label: parameters.texts(f"POINT:{kind}_UNITS", 1)[0] or default
        for kind, default in _POINT_KINDS.items()
        for label in parameters.texts(f"POINT:{kind}S")
    }
    names, units = distinct(labels, "point"), {}
    for name, label, values in zip(names, labels, points, strict=True):
        # Some writers drop the list of angles, but Plug-in Gait's names still tell.
        unit = special.get(label, "deg" if label.endswith(("Angle", "Angles")) else None)
        if unit is None:
            values[(values == 0).all(axis=1)] = np.nan
        units[name] = parameters.texts("POINT:UNITS", 1)[0] if unit is None else unit
    return dict(zip(names, points, strict=True)), units


def _analog(
    request: Request, layout: Layout, parameters: _Parameters, frames: int, frame_rate: float
) -> tuple[dict[str, Floats], dict[str, str]]:
    """Scale the stored values here: ezc3d 1.7 reads unsigned ones as signed, and drops the offset's sign."""
    count = layout.analog_values // layout.analog_per_frame
    stated, implied = parameters.numbers("ANALOG:RATE", 1)[0], frame_rate * layout.analog_per_frame
    if stated > 0 and not rates_agree(stated, implied):
        request.warn(
            f"the analog rate is given as {stated:g} Hz but the frames hold {implied:g} Hz, which is used"
        )
    offsets = parameters.numbers("ANALOG:OFFSET", count)
    coding = parameters.texts("ANALOG:FORMAT", 1)[0].upper()
    # Files older than ANALOG:FORMAT show unsigned values by an offset near the middle of their range.
    unsigned = coding == "UNSIGNED" or (not coding and bool((np.abs(offsets) > 2**14).any()))
    scales = parameters.numbers("ANALOG:SCALE", count, 1) * parameters.numbers("ANALOG:GEN_SCALE", 1, 1)
    values = (
        layout.analog_counts(request, frames, unsigned=unsigned) - (offsets % 65536 if unsigned else offsets)
    ) * scales
    names = distinct(parameters.texts("ANALOG:LABELS", count), "analog")
    return dict(zip(names, values.T, strict=True)), dict(
        zip(names, parameters.texts("ANALOG:UNITS", count), strict=True)
    )


def _events(parameters: _Parameters) -> list[Event]:
    """Return the EVENT group's events on the capture's clock. Each time is a pair of minutes and seconds."""
    times = parameters.numbers("EVENT:TIMES")
    used = parameters.numbers("EVENT:USED", 1, len(times) // 2)[0]
    count = int(min(used, len(times) // 2)) if used > 0 else 0
    seconds = 60 * times[: 2 * count : 2] + times[1 : 2 * count : 2]
    labels, contexts = parameters.texts("EVENT:LABELS", count), parameters.texts("EVENT:CONTEXTS", count)
    return [Event(*event) for event in zip(seconds.tolist(), labels, contexts, strict=True)]
