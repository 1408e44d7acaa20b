"""Loads a MATLAB file from before version 7.3 through SciPy, which believes whatever sizes it claims."""

import struct
from typing import Any

import numpy as np

from ... import _core
from .._request import Request
from ._hdf5 import Leaves, Place

# In version 4, a matrix begins with its type, rows, columns, whether it is complex, and its name's length.
_HEADER_BYTES = 20
# The type's thousands are the byte order, up to 4, and its tens say how large a number is.
_TYPES, _NUMBER_BYTES = 5000, {0: 8, 1: 4, 2: 4, 3: 2, 4: 2, 5: 1}


def load(request: Request) -> dict[Place, Any]:
    """Return the file's arrays."""
    loadmat = request.require("scipy.io").loadmat
    if request.start.startswith(b"MATLAB "):
        with request.blamed():
            request.check_unpacked(_core.check_matlab(request.load(), request.limit))
    else:
        _check_version_4(request, request.load())
    with request.parsing("MATLAB"), request.path.open("rb") as file:
        return dict(_walk((), loadmat(file, simplify_cells=True)))


def _check_version_4(request: Request, content: bytes) -> None:
    order, at = "<" if int.from_bytes(content[:4], "little") < _TYPES else ">", 0
    while at + _HEADER_BYTES <= len(content):
        kind, rows, columns, imaginary, name = struct.unpack_from(f"{order}5I", content, at)
        # A sparse matrix, of class 2, has its imaginary parts in a column.
        parts = 2 if imaginary == 1 and kind % 10 != 2 else 1
        at += _HEADER_BYTES + name + rows * columns * parts * _NUMBER_BYTES.get(kind // 10 % 10, 8)
        if at > len(content) or max(rows, columns) > len(content):
            raise request.error("a matrix claims more than the file holds: it is truncated or damaged")


def _walk(path: Place, value: Any) -> Leaves:
    """Walk what SciPy loaded. The elements of cells and arrays of structs count from 1, as in MATLAB."""
    if isinstance(value, dict):
        children = [(name, child) for name, child in value.items() if not name.startswith("__")]
    elif isinstance(value, list) or getattr(value, "dtype", None) == np.dtype(object):
        children = [(str(number), child) for number, child in enumerate(value, 1)]
    else:
        children = []
        yield path, np.asarray(value)
    for name, child in children:
        yield from _walk((*path, name), child)
