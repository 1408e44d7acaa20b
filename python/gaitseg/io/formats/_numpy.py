"""NumPy's .npy and .npz."""

import math
import zipfile
from typing import IO

import numpy as np

from ..._base.recording import Recording
from .._arrays import from_arrays, from_named, split_array
from .._request import Request
from .._table import Column


def matches(request: Request) -> bool:
    """Tell whether the file is an array, or an archive of arrays."""
    return request.start.startswith(b"\x93NUMPY") or any(name.endswith(".npy") for name in request.members)


def read(request: Request) -> Recording:
    """Read one array, whose columns or fields are the channels, or an archive's longest arrays."""
    if not request.members:
        request.check_unpacked(size := request.path.stat().st_size)
        with request.parsing(".npy"), request.path.open("rb") as file:
            array = _load(request, file, size)
        return from_arrays(request, split_array(request, "", array), {"format": "npy"})
    arrays = {}
    with request.parsing(".npz"), zipfile.ZipFile(request.path) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as part:
                    arrays[member.filename.removesuffix(".npy")] = _load(request, part, member.file_size)
    return from_named(request, arrays, {"format": "npz"}, {})


def _load(request: Request, file: IO[bytes], size: int) -> Column:
    """Load an array once its header is seen to claim no more than the file holds."""
    npy = np.lib.format
    oldest = npy.read_magic(file) == (1, 0)
    if int.from_bytes(file.read(2 if oldest else 4), "little") > size:
        raise request.error("its header claims to be longer than the file: it is truncated or damaged")
    file.seek(npy.MAGIC_LEN)
    shape, _, dtype = (npy.read_array_header_1_0 if oldest else npy.read_array_header_2_0)(file)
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
