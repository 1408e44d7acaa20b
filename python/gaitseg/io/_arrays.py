"""What files of typed arrays have in common."""

import math
import re
from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from datetime import tzinfo
from itertools import zip_longest
from typing import Any

import numpy as np

from .._base.checks import FEW_COLUMNS
from .._base.recording import Recording
from ._assemble import to_recording
from ._names import split_units
from ._request import Request
from ._table import Column, Table

_RATE_KEY = re.compile("(fs|(s|sample|sampling|frame|stated)?(rates?|freq|frequency))(hz)?")
_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+|\d+")
# An array that has this share of the longest one's samples is no setting, nor a signal at another rate.
_NEARLY_AS_LONG = 0.9


def refuse_shape(request: Request, name: str, array: Column) -> None:
    """Refuse an array that is not samples by channels."""
    if array.ndim not in (1, 2, 3) or array.size == 0 or (array.ndim == 3 and array.shape[2] != 3):
        raise request.error(f"{name} has shape {array.shape}, not (n,), (n, channels) or (n, markers, 3)")
    if array.ndim > 1 and array.shape[1] > max(len(array), FEW_COLUMNS):
        raise request.error(f"{name} has shape {array.shape} and looks transposed: time runs along axis 0")
    request.check_columns(math.prod(array.shape[1:]))


def split_array(request: Request, name: str, array: Column) -> list[tuple[str, Column]]:
    """Split an array into channels. Three columns stay together if they have a name."""
    refuse_shape(request, repr(name) if name else "the array", array)
    if array.dtype.names:
        return [column for field in array.dtype.names for column in split_array(request, field, array[field])]
    if array.dtype.kind in "cV":
        raise request.error(f"holds values of type {array.dtype}, not real numbers")
    if array.dtype.kind not in "Mm":
        array = array.astype(np.float64 if array.dtype.kind in "biuf" else object, copy=False)
    if array.ndim == 1 or (name and array.shape[1:] == (3,) and array.dtype.kind == "f"):
        return [(name, array)]
    if array.shape[1] == 1:
        return [(name, array[:, 0])]
    return [(name and f"{name}_{i + 1}", array[:, i]) for i in range(array.shape[1])]


def from_named(
    request: Request, arrays: Mapping[str, Column], metadata: dict[str, Any], units: Mapping[str, str]
) -> Recording:
    """Return the longest arrays as channels and the rest as metadata, which may hold the rate."""
    longest = max(arrays.values(), key=lambda array: max(array.shape, default=0))
    refuse_shape(request, "an array", longest)
    columns, own_units, others = [], list[str](), {}
    for name, array in arrays.items():
        if array.shape[:1] == longest.shape[:1]:
            columns += split_array(request, name, array)
            own_units += [units.get(name, "")] * (len(columns) - len(own_units))
        else:
            others[name] = array.item() if array.size == 1 else array
    read = [name for name in arrays if name not in others]
    own_rates = [value for name, value in others.items() if np.ndim(value) == 0 and is_rate_of(name, read)]
    recording = from_arrays(request, columns, others | metadata, units=own_units, own_rates=own_rates)
    least = max(_NEARLY_AS_LONG * len(longest), 2)
    if short := [repr(name) for name, value in others.items() if max(np.shape(value), default=0) >= least]:
        request.warn(
            f"{', '.join(short)} cannot be placed beside the {len(longest)} samples of {read[0]!r}, "
            "and went into the metadata; give the arrays one length"
        )
    return recording


def from_arrays(
    request: Request,
    columns: Sequence[tuple[str, Column]],
    metadata: dict[str, Any],
    *,
    units: Sequence[str] = (),
    zone: tzinfo | None = None,
    own_rates: Sequence[Any] = (),
) -> Recording:
    """Return named columns as a recording. Without `own_rates`, the metadata may state one or more."""
    request.check_columns(len(columns))
    names, named_units = split_units([name for name, _ in columns])
    units = [own or named for own, named in zip_longest(units, named_units)]
    rates = set[float]()
    for value in own_rates or [value for key, value in metadata.items() if is_rate_key(key)]:
        with suppress(TypeError, ValueError, OverflowError):
            rates.update(map(float, value if isinstance(value, list) else [value]))
    stated = sorted(rate for rate in rates if 0 < rate < math.inf)
    rows = np.arange(len(columns[0][1]) if columns else 0)
    arrays = [np.require(column, requirements=["C", "A"]) for _, column in columns]
    table = Table(names, units, arrays, rows, stated, metadata, line_word="row", zone=zone)
    return to_recording(request, table)


def is_rate_key(name: object) -> bool:
    """Tell whether a name is one for the sampling rate, such as ``fs`` or ``Sample Rate (Hz)``."""
    return _RATE_KEY.fullmatch(re.sub("[^a-z]", "", str(name).lower())) is not None


def is_rate_of(name: str, arrays: Collection[str]) -> bool:
    """Tell whether a name is one for the rate of one of the arrays, as ``fs_emg`` and ``emgRate`` are."""
    words = _words(name)
    for cut in range(1, len(words)):
        for key, owner in ((words[:cut], words[cut:]), (words[cut:], words[:cut])):
            # ``fs_emg`` also speaks of ``emg_left``, but ``step_rate`` does not speak of ``step_length``.
            compared = len(owner) if key[0].startswith(("fs", "s")) else None
            if is_rate_key("".join(key)) and any(_words(array)[:compared] == owner for array in arrays):
                return True
    return False


def _words(name: str) -> list[str]:
    return [word.lower() for word in _WORD.findall(name[:100])]
