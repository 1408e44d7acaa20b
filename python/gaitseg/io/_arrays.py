"""What files of typed arrays have in common."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import numpy as np

from .._base.errors import FormatError
from .._base.recording import Recording
from ._assemble import to_recording
from ._names import split_units
from ._request import Request
from ._table import Column, Table

RATE_KEYS = (
    "rate",
    "rate_hz",
    "fs",
    "sfreq",
    "sample_rate",
    "sampling_rate",
    "sampling_rate_hz",
    "frequency",
)
_FEW_COLUMNS = 16


@contextmanager
def parsing(request: Request, kind: str) -> Iterator[None]:
    """Blame the file for whatever a library raises on it."""
    try:
        yield
    except FormatError:
        raise
    except Exception as error:
        raise request.error(f"is a truncated or damaged {kind} file ({error})") from None


def refuse_shape(request: Request, name: str, array: Column) -> None:
    """Refuse an array that is not samples by channels."""
    if array.ndim not in (1, 2, 3) or array.size == 0 or (array.ndim == 3 and array.shape[2] != 3):
        raise request.error(
            f"{name} has shape {array.shape}; it must be (n,), (n, channels) or (n, markers, 3)"
        )
    if array.ndim > 1 and array.shape[1] > max(len(array), _FEW_COLUMNS):
        raise request.error(
            f"{name} has shape {array.shape} and looks transposed: time must run along axis 0"
        )
    request.check_columns(math.prod(array.shape[1:]))


def split_array(request: Request, name: str, array: Column) -> list[tuple[str, Column]]:
    """Split an array into channels. Three columns stay together if they have a name."""
    refuse_shape(request, repr(name) if name else "the array", array)
    if array.dtype.names:
        return [column for field in array.dtype.names for column in split_array(request, field, array[field])]
    if array.dtype.kind in "cV":
        raise request.error(f"holds values of type {array.dtype}, not real numbers")
    array = array.astype(
        np.float64 if array.dtype.kind in "biuf" else array.dtype if array.dtype.kind in "Mm" else object,
        copy=False,
    )
    if array.ndim == 1 or (name and array.shape[1:] == (3,) and array.dtype.kind == "f"):
        return [(name, array)]
    if array.shape[1] == 1:
        return [(name, array[:, 0])]
    return [(name and f"{name}_{i + 1}", array[:, i]) for i in range(array.shape[1])]


def from_arrays(
    request: Request, columns: Sequence[tuple[str, Column]], metadata: dict[str, Any]
) -> Recording:
    """Return named columns as a recording. The metadata may state the rate."""
    request.check_columns(len(columns))
    names, units = split_units([name for name, _ in columns])
    rows = np.arange(len(columns[0][1]) if columns else 0)
    table = Table(
        names, units, [column for _, column in columns], rows, _stated(metadata), metadata, line_word="row"
    )
    return to_recording(request, table)


def _stated(metadata: dict[str, Any]) -> list[float]:
    rates = set()
    for key, value in metadata.items():
        if key.lower() in RATE_KEYS and isinstance(value, int | float | str):
            try:
                rates.add(float(value))
            except (ValueError, OverflowError):
                continue
    return sorted(rate for rate in rates if 0 < rate < math.inf)
