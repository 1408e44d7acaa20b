"""Joins the parts of a file that have a clock each."""

from collections.abc import Sequence
from typing import Any, NamedTuple, cast

import numpy as np

from .._base.recording import Recording
from ._events import Event, event_table
from ._names import distinct
from ._request import Request


class Part(NamedTuple):
    """Channels on one clock, and the time of their first sample on the clock of the whole file."""

    recording: Recording
    start_s: float
    # Parts of one rate are joined only if this is the same. The lowest come first, whatever their rate.
    rank: int = 0


def merge(
    request: Request, parts: list[Part], metadata: dict[str, Any], events: Sequence[Event] = ()
) -> Recording:
    """Return the slowest parts as the recording, and each faster rate as the ``analog`` of the last."""
    groups: list[list[Part]] = []
    for part in sorted(parts, key=lambda part: (part.rank, part.recording.rate)):
        if groups and _in_step(groups[-1][0], part):
            groups[-1].append(part)
        else:
            groups.append([part])
    first = min(parts, key=lambda part: part.start_s)
    main_rate = groups[0][0].recording.rate
    stretch = main_rate / request.settle_rate(main_rate)
    table = event_table([event._replace(time_s=event.time_s - first.start_s) for event in events], stretch)
    recording = None
    for group in reversed(groups):
        recording = Recording(
            rate=request.usable_rate(group[0].recording.rate / stretch),
            events=table,
            metadata=metadata | {"lost_samples": max(p.recording.metadata["lost_samples"] for p in group)},
            analog=recording,
            start_time=first.recording.start_time,
            **_join(request, group, first.start_s),
        )
    return cast(Recording, recording)


def _in_step(a: Part, b: Part) -> bool:
    """Tell whether two parts drift apart by less than half a sample."""
    drift = abs(a.recording.rate / b.recording.rate - 1) * max(len(a.recording), len(b.recording))
    return a.rank == b.rank and drift < 0.5


def _join(request: Request, parts: list[Part], start_s: float) -> dict[str, Any]:
    """Return a recording's ``channels`` and ``units``, with NaN where a part has not begun or has ended."""
    offsets = [(part.start_s - start_s) * part.recording.rate for part in parts]
    end = max(offset + len(part.recording) for offset, part in zip(offsets, parts, strict=True))
    if not end <= 2 * min(len(part.recording) for part in parts):
        raise request.error("its parts cover different frames: it is truncated, or joins several trials")
    size = max(round(offset) + len(part.recording) for offset, part in zip(offsets, parts, strict=True))
    names, columns, units = [], [], []
    for before, (recording, *_) in zip(map(round, offsets), parts, strict=True):
        for name, unit in recording.units.items():
            values = recording[name]
            if len(values) < size:
                padding = [(before, size - before - len(values))] + [(0, 0)] * (values.ndim - 1)
                values = np.pad(values, padding, constant_values=np.nan)
            names.append(name)
            columns.append(values)
            units.append(unit)
    names = distinct(names, "column")
    return {"channels": dict(zip(names, columns, strict=True)), "units": dict(zip(names, units, strict=True))}
