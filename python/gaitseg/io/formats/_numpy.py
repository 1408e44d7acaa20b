"""NumPy's .npy and .npz."""

import math
import zipfile
from typing import IO

import numpy as np

from ..._base.recording import Recording
from .._arrays import from_arrays, from_named, parsing, split_array
from .._request import Request
from .._table import Column


def matches(request: Request) -> bool:
    """Tell whether the file is an array, or an archive of arrays."""
    return request.start.startswith(b"\x93NUMPY") or any(name.endswith(".npy") for name in request.members)


def read(request: Request) -> Recording:
    """Read either kind."""
    return _read_npz(request) if request.members else _read_npy(request)


def _read_npy(request: Request) -> Recording:
    """Read one array, whose columns or fields are the channels."""
    request.check_unpacked(request.path.stat().st_size)
    with parsing(request, ".npy"), request.path.open("rb") as file:
        array = _load(request, file, request.path.stat().st_size)
    return from_arrays(request, split_array(request, "", array), {"format": "npy"})


def _read_npz(request: Request) -> Recording:
    """Read the longest arrays as channels and the rest as metadata, which may hold the rate."""
    arrays = {}
    with parsing(request, ".npz"), zipfile.ZipFile(request.path) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as file:
                    arrays[member.filename.removesuffix(".npy")] = _load(request, file, member.file_size)
    return from_named(request, arrays, {"format": "npz"}, {})


def _load(request: Request, file: IO[bytes], size: int) -> Column:
    """Load an array once its header is seen to claim no more than the file holds."""
    npy = np.lib.format
    shape, _, dtype = (
        npy.read_array_header_1_0 if npy.read_magic(file) == (1, 0) else npy.read_array_header_2_0
    )(file)
    if dtype.hasobject:
        raise request.error(
            "holds pickled objects, which are not loaded since they can run code; save plain arrays"
        )
    if math.prod(max(n, 1) for n in shape) * max(dtype.itemsize, 1) > size:
        raise request.error(
            f"its header claims an array of shape {shape}, more than it holds: it is truncated"
        )
    file.seek(0)
    return np.asarray(npy.read_array(file, allow_pickle=False))
