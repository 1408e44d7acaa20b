"""Qualisys' MATLAB export: a struct of markers, analog boards, force plates and events."""

from typing import Any

import numpy as np

from ..._base.checks import Floats
from ..._base.recording import Recording
from .._events import Event
from .._merge import Part, merge
from .._names import distinct
from .._request import Request
from ._hdf5 import Place, as_text
from ._qualisys import FORCE_UNITS

_MARKERS = ("Trajectories", "Labeled")


def captures(leaves: dict[Place, Any]) -> list[Place]:
    """Return the structs that are captures with labelled markers."""
    found = (path[:-3] for path, leaf in leaves.items() if path[-3:] == (*_MARKERS, "Data") and leaf.size)
    return [capture for capture in found if (*capture, "FrameRate") in leaves]


def read(request: Request, leaves: dict[Place, Any], capture: Place) -> Recording:
    """Read one capture. Its markers are the recording, and its devices are at ``analog``."""
    own = {path[len(capture) :]: leaf for path, leaf in leaves.items() if path[: len(capture)] == capture}
    request.check_unpacked(8 * sum(leaf.size for leaf in own.values()))
    # With an external time base, the rate is a word.
    rate = _number(own, "FrameRate") or request.settle_rate(None)
    markers = {}
    for name, rows in _labelled(request, own, _MARKERS).items():
        # The fourth row is the residual.
        if rows.ndim != 2 or len(rows) not in (3, 4):
            raise request.error(f"the marker {name!r} has shape {rows.shape}, not 3 or 4 rows by the frames")
        markers[name] = np.where((rows[:3] == 0).all(axis=0), np.nan, rows[:3]).T
    parts = [_part(markers, dict.fromkeys(markers, "mm"), rate, rank=0)]
    for board in _elements(own, "Analog", "Data"):
        parts.append(_part(_labelled(request, own, board), {}, _frequency(request, own, board)))
    for number, plate in enumerate(_elements(own, "Force", "Force"), 1):
        name = as_text(own.get((*plate, "ForcePlateName"))) or f"plate_{number}"
        kinds = {f"{name}_{kind}": kind for kind in FORCE_UNITS if (*plate, kind) in own}
        channels = {channel: _values(own[(*plate, kind)]).T for channel, kind in kinds.items()}
        units = {channel: FORCE_UNITS[kind] for channel, kind in kinds.items()}
        parts.append(_part(channels, units, _frequency(request, own, plate)))
    first_frame = int(_number(own, "StartFrame") or 1)
    events = [
        Event(_number(own, *event, "Time") - (first_frame - 1) / rate, as_text(own.get((*event, "Label"))))
        for event in _elements(own, "Events", "Time")
    ]
    metadata = {"format": "matlab", "key": "/".join(capture), "first_frame": first_frame}
    return merge(request, parts, metadata, events)


def _part(channels: dict[str, Floats], units: dict[str, str], rate: float, rank: int = 1) -> Part:
    return Part(Recording(channels, rate, units=units, metadata={"lost_samples": 0}), 0.0, rank)


def _elements(own: dict[Place, Any], struct: str, field: str) -> list[Place]:
    """Return a struct, or each element of an array of structs, in which that field is not empty."""
    return [path[:-1] for path, leaf in own.items() if (path[0], path[-1]) == (struct, field) and leaf.size]


def _values(leaf: Any) -> Floats:
    """Return an array with MATLAB's order of axes, which its own HDF5 files reverse."""
    array = np.asarray(np.squeeze(leaf[()]), dtype=float)
    return array.T if "MATLAB_class" in getattr(leaf, "attrs", ()) else array


def _number(own: dict[Place, Any], *path: str) -> float:
    """Return the one number at a place, or else zero."""
    leaf = own.get(path)
    return _values(leaf).item() if leaf is not None and leaf.size == 1 and leaf.dtype.kind in "iuf" else 0.0


def _frequency(request: Request, own: dict[Place, Any], device: Place) -> float:
    if not (rate := _number(own, *device, "Frequency")):
        raise request.error(f"{'/'.join(device)} does not state one Frequency; export without it")
    return rate


def _labelled(request: Request, own: dict[Place, Any], struct: Place) -> dict[str, Floats]:
    """Return the rows of a struct's ``Data`` by its ``Labels``."""
    labels = [as_text(leaf) for path, leaf in own.items() if path[: len(struct) + 1] == (*struct, "Labels")]
    data = _values(own[(*struct, "Data")])
    # An axis of one is lost in loading.
    rows = [data] if len(labels) == 1 and data.ndim < (3 if struct == _MARKERS else 2) else list(data)
    if len(rows) != len(labels):
        raise request.error(f"{'/'.join(struct)} has {len(labels)} labels for {len(rows)} rows of data")
    return dict(zip(distinct(labels, "column"), rows, strict=True))
