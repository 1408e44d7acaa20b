"""Files of typed arrays: .npy, .npz and Parquet."""

import json
import math
import zipfile
from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from .._base.errors import FormatError
from .._base.recording import Recording
from ._names import split_units
from ._parsers import Column
from ._request import Request
from ._table import Table, to_recording

_RATE_KEYS = (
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
def _parsing(request: Request, kind: str) -> Iterator[None]:
    """Blame the file for whatever a library raises on it."""
    try:
        yield
    except FormatError:
        raise
    except Exception as error:
        raise request.error(f"is a truncated or damaged {kind} file ({error})") from None


def read_npy(request: Request) -> Recording:
    """Read one array, whose columns or fields are the channels."""
    with _parsing(request, ".npy"), request.path.open("rb") as file:
        array = _load(request, file, request.path.stat().st_size)
    return _to_recording(request, _columns(request, "", array), {"format": "npy"})


def read_npz(request: Request) -> Recording:
    """Read the longest arrays as channels and the rest as metadata, which may hold the rate."""
    arrays = {}
    with _parsing(request, ".npz"), zipfile.ZipFile(request.path) as archive:
        for member in archive.infolist():
            if member.filename.endswith(".npy"):
                with archive.open(member) as file:
                    arrays[member.filename.removesuffix(".npy")] = _load(request, file, member.file_size)
    longest = max(arrays.values(), key=lambda array: max(array.shape, default=0))
    _refuse_shape(request, "an array", longest)
    columns, others = [], {}
    for name, array in arrays.items():
        if array.shape[:1] == longest.shape[:1]:
            columns += _columns(request, name, array)
        else:
            others[name] = array.item() if array.size == 1 else array
    return _to_recording(request, columns, others | {"format": "npz"})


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


def _refuse_shape(request: Request, name: str, array: Column) -> None:
    if array.ndim not in (1, 2, 3) or array.size == 0 or (array.ndim == 3 and array.shape[2] != 3):
        raise request.error(
            f"{name} has shape {array.shape}; it must be (n,), (n, channels) or (n, markers, 3)"
        )
    if array.ndim > 1 and array.shape[1] > max(len(array), _FEW_COLUMNS):
        raise request.error(
            f"{name} has shape {array.shape} and looks transposed: time must run along axis 0"
        )
    request.check_columns(math.prod(array.shape[1:]))


def _columns(request: Request, name: str, array: Column) -> list[tuple[str, Column]]:
    """Split an array into channels. Three columns stay together if they have a name."""
    _refuse_shape(request, repr(name) if name else "the array", array)
    if array.dtype.names:
        return [column for field in array.dtype.names for column in _columns(request, field, array[field])]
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


def read_parquet(request: Request) -> Recording:
    """Read a Parquet table. A DataFrame's index counts as a column, and its ``attrs`` as metadata."""
    parquet = request.require("pyarrow.parquet")
    with _parsing(request, "Parquet"), request.path.open("rb") as source:
        file = parquet.ParquetFile(source)
        about = file.metadata
        request.check_columns(about.num_columns)
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        values = sum(group.column(i).num_values for group in groups for i in range(group.num_columns))
        request.check_unpacked(
            max(8 * values, 8 * about.num_rows, sum(group.total_byte_size for group in groups))
        )
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
        extra = {
            key.decode(): value.decode(errors="replace") for key, value in (about.metadata or {}).items()
        }
        metadata = {key: extra[key] for key in _RATE_KEYS if key in extra} | json.loads(
            extra.get("PANDAS_ATTRS", "{}")
        )
        if frame.index.names != [None] or frame.index.dtype.kind != "i":
            frame = frame.reset_index(
                names=[name or "time" for name in frame.index.names], allow_duplicates=True
            )
        columns = [
            (
                "_".join(filter(None, map(str, name))) if isinstance(name, tuple) else str(name),
                _from_series(series),
            )
            for name, series in frame.items()
        ]
    return _to_recording(request, columns, metadata | {"format": "parquet"})


def _from_series(series: Any) -> Column:
    if series.dtype.kind == "M" and series.dt.tz is not None:
        series = series.dt.tz_convert(None)
    if series.dtype.kind in "Mm":
        return np.asarray(series.to_numpy())
    kinds = Counter(type(cell).__name__ for cell in series.dropna()[:100])
    if series.dtype.kind in "biuf" or kinds.keys() <= {"bool", "int", "float", "Decimal"}:
        return np.asarray(series.astype("float64").to_numpy(na_value=np.nan))
    if kinds.keys() == {"ndarray"} and all(cell is not None and cell.shape == (3,) for cell in series):
        return np.stack(series.tolist()).astype(np.float64)
    return np.asarray(series.astype(str).to_numpy(dtype=object))


def _to_recording(
    request: Request, columns: Sequence[tuple[str, Column]], metadata: dict[str, Any]
) -> Recording:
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
        if key.lower() in _RATE_KEYS and isinstance(value, int | float | str):
            try:
                rates.add(float(value))
            except (ValueError, OverflowError):
                continue
    return sorted(rate for rate in rates if 0 < rate < math.inf)
