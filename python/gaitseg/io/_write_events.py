"""`write_events`: puts gait events into a copy of a C3D file."""

from __future__ import annotations

import math
import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from .. import _core
from .._base.errors import InputError
from .._base.recording import as_events
from ._events import Event, side_and_name
from ._request import Request, as_path
from .formats import _c3d

if TYPE_CHECKING:
    import pandas as pd

_NEXUS_LABELS = {"heel_strike": "Foot Strike", "toe_off": "Foot Off"}
_NEXUS_CONTEXTS = {"left": "Left", "right": "Right", "": "General"}
# Times this close are one event, rounded twice.
_SAME_TIME_S = 1e-4


def write_events(
    source: str | os.PathLike[str], events: pd.DataFrame | Mapping[str, Any], target: str | os.PathLike[str]
) -> None:
    """Write a copy of a C3D file whose gait events are `events`.

    They become ``Foot Strike`` and ``Foot Off`` events of the contexts ``Left`` and ``Right``, as in
    Vicon Nexus, and replace the file's own strikes and toe-offs. Its other events, its other parameters
    and its samples stay as they are.

    Parameters
    ----------
    source
        The C3D file, which is not changed.
    events
        A table like `Recording.events`: ``time_s`` from the first sample, ``side`` and ``event``. A row
        that is no ``"heel_strike"`` or ``"toe_off"`` is added under its own name, unless the file has it.
    target
        Where to write the copy. A file that is there is replaced, whole or not at all.

    Raises
    ------
    InputError
        If `target` is `source` or cannot be written, or if the copy would have more than the 255 events
        that C3D can hold.

    Examples
    --------
    >>> import gaitseg as gs
    >>> events = {"time_s": [0.5, 1.125], "side": ["left", "left"], "event": ["heel_strike", "toe_off"]}
    >>> gs.write_events("trial.c3d", events, "trial_with_events.c3d")
    >>> gs.read("trial_with_events.c3d").events
       time_s  side        event
    0   0.500  left  heel_strike
    1   1.125  left      toe_off
    """
    request, path = Request(as_path(source, "source")), as_path(target, "target")
    given = _as_rows(events)
    with request.opening():
        if not _c3d.matches(request):
            raise request.error("is not a C3D file, the one format that events are written to")
        content = request.load()
    with request.blamed():
        trial = _core.read_c3d(content)
    if math.isnan(trial["rate"]):
        raise request.error("states no sampling rate, so events cannot be put on its clock")
    start_s = (trial["first_frame"] - 1) / trial["rate"]
    header, group = ([Event(*event) for event in trial[key]] for key in ("header_events", "group_events"))
    added = _to_add([event._replace(time_s=event.time_s + start_s) for event in given], header + group)
    try:
        copy = _core.c3d_with_events(content, _not_of_gait(header), _not_of_gait(group), added)
    except InputError as error:
        raise InputError(f"{request.path}: {error}") from None
    _write_whole(path, copy, request.path)


def _as_rows(events: Any) -> list[Event]:
    # `as_events` takes None for an empty table, which here would erase the file's events by accident.
    table = as_events(() if events is None else events)
    rows = [Event(time_s, name, side) for time_s, side, name in zip(*table.values(), strict=True)]
    for row in rows:
        if not math.isfinite(row.time_s):
            raise InputError(f"events['time_s'] must be finite, got {row.time_s} for {row.label!r}")
        side, name = side_and_name(row)
        if row.context and not side and name in _NEXUS_LABELS:
            raise InputError(f"events['side'] must be 'left', 'right' or '', got {row.context!r}")
    return rows


def _not_of_gait(events: list[Event]) -> list[int]:
    return [i for i, event in enumerate(events) if side_and_name(event)[1] not in _NEXUS_LABELS]


def _to_add(given: list[Event], stored: list[Event]) -> list[Event]:
    """Return the events under Nexus's names, without those that the copy has anyway."""
    kept = [(side_and_name(stored[i]), stored[i].time_s) for i in _not_of_gait(stored)]
    added = []
    for event in given:
        side, name = side_and_name(event)
        same_kind = (time_s for kind, time_s in kept if kind == (side, name))
        if not any(abs(time_s - event.time_s) < _SAME_TIME_S for time_s in same_kind):
            added.append(Event(event.time_s, _NEXUS_LABELS.get(name, name), _NEXUS_CONTEXTS[side]))
    return added


def _write_whole(path: Path, content: bytes, source: Path) -> None:
    """Write beside the target and then rename, so that a failure leaves no half of a file."""
    try:
        if path.exists() and path.samefile(source):
            raise InputError(f"target is the source itself, {source}; give the copy another name")
        if path.exists() and not path.is_file():
            raise InputError(f"target must be the path of a file, and {path} is a folder or a device")
        real = Path(os.path.realpath(path))
        partial = real.with_name(f".{uuid.uuid4().hex}.part")
        try:
            partial.write_bytes(content)
            partial.replace(real)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"target {path} cannot be written: {error.strerror or error}") from error
