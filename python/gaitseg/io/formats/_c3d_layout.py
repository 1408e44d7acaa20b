"""The fixed first block of a C3D file: where its samples lie, and its oldest kind of events."""

import math
from dataclasses import dataclass

import numpy as np

from ..._base.checks import Floats
from .._events import Event
from .._request import Request

BLOCK_BYTES = 512
LAST_COUNTABLE_FRAME = 0xFFFF
_INTEL, _DEC, _MIPS = 84, 85, 86
_MOST_HEADER_EVENTS = 18
_MOST_DIMENSIONS = 7
_MOST_PARAMETER_BYTES = 1 << 22


@dataclass(frozen=True)
class Layout:
    """A frame is four numbers per point and then `analog_values` more, all 16-bit integers or all floats."""

    points: int
    analog_values: int
    analog_per_frame: int
    first_frame: int
    last_frame: int
    offset: int
    rate: float
    floats: bool
    dec: bool
    events: list[Event]
    file_bytes: int

    @property
    def frame_bytes(self) -> int:
        """The size of one frame."""
        return (4 * self.points + self.analog_values) * (4 if self.floats else 2)

    @property
    def frames_held(self) -> int:
        """The number of frames that there is room for in the file."""
        return max(self.file_bytes - self.offset, 0) // self.frame_bytes

    def analog_counts(self, request: Request, frames: int, *, unsigned: bool) -> Floats:
        """Return the analog values as stored, as (samples, channels)."""
        dtype = "<u4" if self.floats else "<u2" if unsigned else "<i2"
        width = 4 * self.points + self.analog_values
        stored = np.fromfile(request.path, dtype, frames * width, offset=self.offset).reshape(frames, width)
        stored = np.ascontiguousarray(stored[:, 4 * self.points :])
        counts = _to_floats(stored.tobytes(), self.dec) if self.floats else stored.astype(np.float64)
        return counts.reshape(frames * self.analog_per_frame, -1)


def _to_floats(data: bytes, dec: bool) -> Floats:
    if dec:
        # A DEC float has its two halves swapped, and an exponent that is higher by two.
        return np.frombuffer(data, "<u2").reshape(-1, 2)[:, ::-1].ravel().view("<f4").astype(np.float64) / 4
    return np.frombuffer(data, "<f4").astype(np.float64)


def read_layout(request: Request) -> Layout:
    """Read the header, and refuse a file that cannot hold what it announces."""
    with request.path.open("rb") as file:
        header = file.read(BLOCK_BYTES)
        file.seek(max(header[0] - 1, 0) * BLOCK_BYTES)
        parameters = file.read(_MOST_PARAMETER_BYTES)
    if len(header) < BLOCK_BYTES or len(parameters) < 4:
        raise request.error("the C3D file ends before its parameters: it is truncated")
    if parameters[3] == _MIPS:
        raise request.error(
            "is C3D in the MIPS (SGI) byte order, which ezc3d cannot read; save it again as Intel"
        )
    if parameters[3] not in (_INTEL, _DEC):
        raise request.error("is not a C3D file, or is damaged: its parameters name no known processor")
    dec = parameters[3] == _DEC
    words = np.frombuffer(header, "<u2").tolist()
    count = min(words[150], _MOST_HEADER_EVENTS)
    labels = [header[396 + 4 * i : 400 + 4 * i].decode("latin-1").strip("\0 ") for i in range(count)]
    times = _to_floats(header[304:376], dec).tolist()
    layout = Layout(
        points=words[1],
        analog_values=words[2],
        analog_per_frame=words[9],
        first_frame=words[3],
        last_frame=words[4],
        offset=(words[8] - 1) * BLOCK_BYTES,
        floats=bool(_to_floats(header[12:16], dec)[0] < 0),
        rate=float(_to_floats(header[20:24], dec)[0]),
        dec=dec,
        events=[Event(time_s, label) for time_s, label in zip(times, labels, strict=False) if label],
        file_bytes=request.path.stat().st_size,
    )
    if layout.frame_bytes == 0 or layout.offset < BLOCK_BYTES:
        raise request.error("the C3D header announces no points and no analog channels, or no place for them")
    check_frames(request, layout, layout.last_frame - layout.first_frame + 1)
    _check_parameters(request, parameters)
    return layout


def _check_parameters(request: Request, section: bytes) -> None:
    """Walk the chain of groups and parameters, and refuse one that claims more than the file holds."""
    start = 4
    while start + 2 < len(section) and section[start]:
        length, group = (
            int.from_bytes(section[i : i + 1], "little", signed=True) for i in (start, start + 1)
        )
        link = start + 2 + abs(length)
        if group > 0 and len(section) > link + 3:
            shape = section[link + 4 : link + 4 + section[link + 3]]
            if len(shape) > _MOST_DIMENSIONS or math.prod(max(n, 1) for n in shape) > len(section):
                name = section[start + 2 : link].decode("latin-1")
                raise request.error(f"the C3D file is damaged: parameter {name!r} claims more than it holds")
        step = int.from_bytes(section[link : link + 2], "little")
        start = link + step if step else len(section)


def check_frames(request: Request, layout: Layout, frames: int) -> None:
    """Refuse a number of frames that the file has no room for."""
    if frames > layout.frames_held:
        raise request.error(
            f"announces {frames} frames but holds {layout.frames_held}: it is truncated or damaged"
        )
