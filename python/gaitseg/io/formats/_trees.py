"""MATLAB and HDF5 files: trees of named arrays, of which one struct or group is read."""

import re
from dataclasses import replace
from itertools import islice
from typing import Any

import numpy as np

from ..._base.advice import option
from ..._base.errors import FormatError
from ..._base.recording import Recording
from .._arrays import from_named, is_rate_key, is_rate_of
from .._join import Source, join
from .._request import Request
from ..clock._columns import is_time_name
from . import _hdf5, _matlab, _qualisys_mat
from ._hdf5 import Place, as_text

# Shorter arrays are settings, such as a calibration, unless the file has no longer ones.
_FEWEST_SAMPLES = 20
_MOST_KEYS_LISTED = 30
# Links that share their targets can make a small file a vast tree.
_MOST_LEAVES = 100_000
# Where each of APDM's sensors says where it was worn.
_APDM_SITE = ("Configuration", "Label 0")
# Structs of settings whose frequency is not that of the samples.
_NOT_OF_SAMPLING = re.compile("filt|pass|cut|notch|butter|stim|metronom|cadence", re.IGNORECASE)


def matches(request: Request) -> bool:
    """Tell whether the file is HDF5 or MATLAB. MATLAB's oldest kind has no signature."""
    oldest = request.path.suffix.lower() == ".mat" and b"\0" in request.start[:4]
    return oldest or request.start.startswith((b"\x89HDF", b"MATLAB ")) or _hdf5.has_user_block(request)


def read(request: Request) -> Recording:
    """Read the arrays at the request's key, or else in the one place that holds signals."""
    matlab = request.start.startswith(b"MATLAB ")
    # The files of MATLAB's option -v7.3 are HDF5, and begin "MATLAB 7.3" or, at first, "MATLAB 7.0".
    if not request.start.startswith((b"\x89HDF", b"MATLAB 7")) and (
        matlab or not _hdf5.has_user_block(request)
    ):
        leaves = _matlab.load(request)
        with request.parsing("MATLAB"):
            return _read_leaves(request, leaves, "matlab")
    h5py = request.require("h5py")
    with request.parsing("HDF5"), h5py.File(request.path, "r") as root:
        leaves = dict(islice(_hdf5.walk(request, h5py, (), root), _MOST_LEAVES))
        if len(leaves) == _MOST_LEAVES:
            request.warn(f"only its first {_MOST_LEAVES} arrays and attributes were looked at")
        return _read_leaves(request, leaves, "matlab" if matlab else "hdf5")


def _read_leaves(request: Request, leaves: dict[Place, Any], kind: str) -> Recording:
    """Read a Qualisys capture, all of APDM's sensors, or else one struct or group."""
    wanted = tuple(filter(None, (request.key or "").split("/")))
    captures = [place for place in _qualisys_mat.captures(leaves) if place[: len(wanted)] == wanted]
    if len(captures) > 1:
        raise _ask_for_key(request, "holds several captures", captures)
    if captures:
        return _qualisys_mat.read(request, leaves, captures[0])
    sensors = [place for place in _places(leaves, ("Sensors",)) if (*place, *_APDM_SITE) in leaves]
    if request.key is not None or len(sensors) < 2:
        return _read_tree(request, leaves, _choose(request, leaves, wanted), kind)
    sources = []
    for place in sensors:
        own, site = replace(request), as_text(leaves[(*place, *_APDM_SITE)]).strip()
        sources.append(Source(_read_tree(own, leaves, place, kind), own, site or place[-1]))
    recording = join(sources, label_all=True)
    recording.metadata["key"] = "Sensors"
    return recording


def _length(array: Any) -> int:
    """Return the number of samples, if an array can be a signal: numbers, or records, by channels."""
    shape = [n for n in array.shape if n != 1]
    numeric = array.dtype.kind in "biuf" or (array.dtype.names and not array.dtype.hasobject)
    return max(shape, default=0) if numeric and (len(shape) < 3 or 3 in (shape[0], shape[-1])) else 0


def _lengths(leaves: dict[Place, Any]) -> dict[Place, int]:
    return {path: _length(array) for path, array in leaves.items() if not is_time_name(path[-1])}


def _places(leaves: dict[Place, Any], below: Place = ()) -> list[Place]:
    """Return the structs or groups that hold signals."""
    lengths = _lengths(leaves)
    fewest = max(min(_FEWEST_SAMPLES, max(lengths.values(), default=0)), 2)
    groups = dict.fromkeys(path[:-1] for path, length in lengths.items() if length >= fewest)
    return [group for group in groups if group[: len(below)] == below]


def _choose(request: Request, leaves: dict[Place, Any], wanted: Place) -> Place:
    """Return the path of the group, or of the one array, to read."""
    if request.key is not None and any(n > 1 and wanted in (p, p[:-1]) for p, n in _lengths(leaves).items()):
        return wanted
    if len(below := _places(leaves, wanted)) == 1:
        return below[0]
    if not (groups := below or _places(leaves)):
        raise request.error("holds no array of numbers; a MATLAB table must first be saved as a struct")
    cause = "holds signals in several places" if below else f"has no signals at key={request.key!r}"
    raise _ask_for_key(request, cause, groups)


def _ask_for_key(request: Request, cause: str, places: list[Place]) -> FormatError:
    keys = [repr("/".join(place) or "/") for place in places]
    if len(keys) > _MOST_KEYS_LISTED:
        keys[_MOST_KEYS_LISTED:] = [f"... ({len(keys)} in all)"]
    return request.error(f"{cause}; pass as {option('key')} one of {', '.join(keys)}")


def _read_tree(request: Request, leaves: dict[Place, Any], key: Place, kind: str) -> Recording:
    if (*key, "pandas_type") in leaves:
        raise request.error("is a DataFrame in pandas' own HDF5 layout; save it with to_parquet")
    group = key[:-1] if key in leaves else key
    paths = {path[-1]: path for path in leaves if key in (path, path[:-1])}
    samples = max(_length(leaves[path]) for path in paths.values())
    if not any(map(is_time_name, paths)):
        # Sensors often share a clock that is stored above them.
        above = sorted((path for path in leaves if path[:-1] == group[: len(path) - 1]), key=len)
        paths |= {p[-1]: p for p in above if is_time_name(p[-1]) and _length(leaves[p]) == samples}
    request.check_unpacked(
        sum(leaves[path].size * max(leaves[path].dtype.itemsize, 8) for path in paths.values())
    )
    arrays = {name: _oriented(_hdf5.unpacked(request, leaves, path), samples) for name, path in paths.items()}
    units = {path[-2]: as_text(leaves[path]) for path in leaves if path[:-2] == group and _is_unit(path)}
    rates = [np.ravel(leaves[path][()])[0] for path in _rate_paths(leaves, group, list(paths), samples)]
    metadata = {"format": kind, "key": "/".join(key), "stated_rates": rates}
    return from_named(request, arrays, metadata, units)


def _oriented(values: Any, samples: int) -> Any:
    """Return an array with time along its first axis. MATLAB's HDF5 files have all axes reversed."""
    array = np.squeeze(values)
    return array.T if array.shape[:1] != (samples,) and array.shape[-1:] == (samples,) else array


def _is_unit(path: Place) -> bool:
    return len(path) > 1 and path[-1].lower() in ("unit", "units")


def _rate_paths(leaves: dict[Place, Any], group: Place, names: list[str], samples: int) -> list[Place]:
    """Return where the rate is stated: by the arrays, else in or beside their group, else further up."""
    signals = {path: n for path, leaf in leaves.items() if (n := _length(leaf)) >= _FEWEST_SAMPLES}
    read = {name for name in names if signals.get((*group, name)) == samples}
    # A rate that is named after a signal, as in emg.fs, Fs.emg or fs_emg, is that signal's alone.
    unread = {path[-1] for path in signals} - read
    stated = [path for path, leaf in leaves.items() if leaf.size == 1 and any(map(is_rate_key, path[-2:]))]
    beside = [path for path, leaf in leaves.items() if leaf.size == 1 and path[:-1] == group[: len(path) - 1]]
    own = [path for path in stated if path[:-2] == group and read & set(path[-2:])]
    if own := own + [path for path in beside if is_rate_of(path[-1], [*read, *group[len(path) - 1 :]])]:
        return own
    # So is that of a struct which has signals of its own.
    others = {path[:-1] for path in signals}
    signals = {
        path: n for path, n in signals.items() if not any(is_rate_of(p[-1], path[-1:]) for p in beside)
    }
    in_settings = [
        path
        for path in stated
        if path[:-1] not in others
        and not unread & set(path[-2:])
        and not _NOT_OF_SAMPLING.search("".join(path[-2:-1]))
    ]
    for place in (group[:depth] for depth in range(len(group), -1, -1)):
        if near := [p for p in stated if p[:-1] == place] + [p for p in in_settings if p[:-2] == place]:
            longest = max((n for path, n in signals.items() if path[:-1] == place), default=samples)
            return near if longest == samples else []
    return []
