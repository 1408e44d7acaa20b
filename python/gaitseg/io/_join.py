"""Puts recordings that were made at the same time on the grid of the first."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from .. import _core
from .._base.checks import Floats
from .._base.plate import Plate
from .._base.recording import Recording
from ._events import Event, event_table
from ._names import distinct
from ._request import Request

# Samples that lie within this share of a step of the grid's are the same samples, and are copied.
_ON_THE_GRID = 0.01
# Devices start and stop one after another, so this long, or this share, may be in one recording alone.
_USUAL_ALONE_S, _USUAL_ALONE_SHARE = 1.0, 0.1
# A phone's sensors often differ in rate by a factor of two. Past that, the slower grid misses much.
_MOST_THINNING = 2.1


class Source(NamedTuple):
    """A recording, the request that read it, and the word that sets its channels apart."""

    recording: Recording
    request: Request
    label: str


class _Placed(NamedTuple):
    recording: Recording
    label: str
    offset_s: float


def join(sources: Sequence[Source], *, label_all: bool = False) -> Recording:
    """Return one recording. Names that collide, or with `label_all` all names, get their label in front."""
    first = sources[0]
    placed = [_Placed(first.recording, first.label, 0.0)]
    for source in sources[1:]:
        placed.append(_Placed(source.recording, source.label, _offset_s(source, first)))
        _check_cover(source, first, placed[-1].offset_s)
    return _on_one_grid(placed, first.recording, label_all)


def _start_s(source: Source) -> float | None:
    """Return the first sample's time on the recording's own clock, if it has one."""
    if source.request.starts_s:
        return min(source.request.starts_s)
    frame = source.recording.metadata.get("first_frame")
    return max(frame - 1, 0) / source.recording.rate if isinstance(frame, int) else None


def _offset_s(source: Source, first: Source) -> float:
    """Return how much later than the first a recording starts."""
    own, main = source.recording, first.recording
    if own.start_time and main.start_time:
        if (own.start_time.tzinfo is None) != (main.start_time.tzinfo is None):
            raise source.request.error(
                f"cannot be joined to {first.label!r}: the times of only one of them have a time zone"
            )
        if own.start_time.tzinfo is None:
            return (own.start_time - main.start_time).total_seconds()
        # Subtraction within one zone would overlook a change to summer time.
        return own.start_time.timestamp() - main.start_time.timestamp()
    own_s, main_s = _start_s(source), _start_s(first)
    if own_s is not None and main_s is not None:
        return own_s - main_s
    if abs(own.duration_s - main.duration_s) > 1 / min(own.rate, main.rate):
        source.request.warn(
            f"{source.label!r} and {first.label!r} share no clock and are taken to start together, "
            f"though they last {own.duration_s:g} and {main.duration_s:g} s"
        )
    return 0.0


def _check_cover(source: Source, first: Source, offset_s: float) -> None:
    """Refuse a recording of another time, and warn if the first one's grid loses much of it."""
    own, main = source.recording, first.recording
    shared_s = min(main.duration_s, offset_s + own.duration_s) - max(offset_s, 0)
    if not shared_s > 0.5 / main.rate:
        raise source.request.error(
            f"{source.label!r} starts {abs(offset_s):g} s {'after' if offset_s > 0 else 'before'} "
            f"{first.label!r}, and they do not overlap; only what was recorded at the same time, "
            "on one clock, can be joined"
        )
    longest_s = max(own.duration_s, main.duration_s)
    if longest_s - shared_s > max(_USUAL_ALONE_S, _USUAL_ALONE_SHARE * longest_s):
        source.request.warn(
            f"only {shared_s:g} s of the {own.duration_s:g} s of {source.label!r} lie within the "
            f"{main.duration_s:g} s of {first.label!r}, which the recording spans"
        )
    # Force plates keep their own rate.
    if own.rate > _MOST_THINNING * main.rate and not own.plates:
        source.request.warn(
            f"{source.label!r} is thinned from {own.rate:g} to {main.rate:g} Hz with no filter; "
            "to keep its rate, name it first"
        )


def _on_one_grid(parts: list[_Placed], main: Recording, label_all: bool) -> Recording:
    """Return the parts at the first one's rate, over the time of `main`, and their analog parts likewise."""
    rate = parts[0].recording.rate
    counts = Counter(name for part in parts for name in part.recording)
    names, columns, units = [], [], []
    for own, label, offset_s in parts:
        for name, unit in own.units.items():
            names.append(f"{label}_{name}" if label_all or counts[name] > 1 else name)
            columns.append(_resampled(own[name], own.rate, offset_s, rate, main.duration_s))
            units.append(unit)
    names = distinct(names, "column")
    faster = [
        part._replace(recording=analog) for part in parts if (analog := part.recording.analog) is not None
    ]
    lost = max(part.recording.metadata.get("lost_samples", 0) for part in parts)
    return Recording(
        dict(zip(names, columns, strict=True)),
        rate,
        units=dict(zip(names, units, strict=True)),
        events=event_table(event for part in parts for event in _events(part)),
        metadata=parts[0].recording.metadata | {"lost_samples": lost},
        analog=_on_one_grid(faster, main, label_all) if faster else None,
        plates=[_moved(plate, part.offset_s, main) for part in parts for plate in part.recording.plates],
        start_time=main.start_time,
    )


def _events(part: _Placed) -> list[Event]:
    rows = part.recording.events.to_dict("records")
    return [Event(r["time_s"] + part.offset_s, r["event"], r["side"], r.get("subject", "")) for r in rows]


def _moved(plate: Plate, offset_s: float, main: Recording) -> Plate:
    force, place = (
        _resampled(values, plate.rate, offset_s, plate.rate, main.duration_s)
        for values in (plate.force, plate.center_of_pressure)
    )
    return Plate(force, place, plate.corners, plate.rate)


def _resampled(values: Floats, own_rate: float, offset_s: float, rate: float, duration_s: float) -> Floats:
    """Return a channel that starts at `offset_s` on a grid from zero, with NaN outside its own time."""
    size, step = max(round(duration_s * rate), 1), rate / own_rate
    first = offset_s * rate
    last = first + (len(values) - 1) * step
    copied = max(abs(first - round(first)), abs(last - round(first) - len(values) + 1)) < _ON_THE_GRID
    if copied and round(first) == 0 and len(values) == size:
        return values
    placed = np.full((size, *values.shape[1:]), np.nan)
    start, stop = (
        max(int(np.ceil(first - _ON_THE_GRID)), 0),
        min(int(np.floor(last + _ON_THE_GRID)) + 1, size),
    )
    if start < stop and copied:
        placed[start:stop] = values[start - round(first) : stop - round(first)]
    elif start < stop:
        # Lost samples are NaN already, so all rows get one slot, the last, and no gap lies between them.
        slots = np.full(len(values), stop - start - 1.0)
        axes = [np.ascontiguousarray(axis) for axis in values.reshape(len(values), -1).T]
        moved = _core.place_rows(axes, slots, first - start + step * np.arange(len(values)))
        placed.reshape(size, -1)[start:stop] = np.column_stack(moved)
    return placed
