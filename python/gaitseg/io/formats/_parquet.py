"""Parquet tables, through pyarrow."""

import json
from itertools import cycle
from typing import IO, Any

import numpy as np

from ..._base.recording import Recording
from .._arrays import from_arrays, is_rate_key
from .._request import Request
from .._table import Column


def matches(request: Request) -> bool:
    """Tell whether the file begins like Parquet, and not like a column named PAR1."""
    return request.start.startswith(b"PAR1") and b"\0" in request.start


def read(request: Request) -> Recording:
    """Read a Parquet table. A DataFrame's index counts as a column, and its ``attrs`` as metadata."""
    parquet = request.require("pyarrow.parquet")
    with request.parsing("Parquet"), request.path.open("rb") as source:
        file = parquet.ParquetFile(source)
        about = file.metadata
        request.check_columns(about.num_columns)
        groups = [about.row_group(i) for i in range(about.num_row_groups)]
        chunks = [group.column(i) for group in groups for i in range(group.num_columns)]
        # A value takes eight bytes, unless its type is wider.
        widths = [max(about.schema.column(i).length or 0, 8) for i in range(about.num_columns)]
        size = sum(chunk.num_values * width for chunk, width in zip(chunks, cycle(widths)))
        request.check_unpacked(max(size, 8 * about.num_rows, sum(g.total_byte_size for g in groups)))
        request.check_unpacked(_listed_text_bytes(request, source, chunks))
        frame = file.read(use_threads=False).to_pandas(use_threads=False)
        extra = {key.decode(): text.decode(errors="replace") for key, text in (about.metadata or {}).items()}
        metadata = {key: extra[key] for key in extra if is_rate_key(key)}
        metadata |= json.loads(extra.get("PANDAS_ATTRS", "{}"))
        index = frame.index
        if index.names != [None] or index.dtype.kind not in "iu":
            frame = frame.reset_index(names=[name or "time" for name in index.names], allow_duplicates=True)
        elif index.is_monotonic_increasing and index.is_unique:
            # As in a CSV file, unnamed row numbers show the rows that were dropped, or are Unix time.
            frame.insert(0, "", index, allow_duplicates=True)
        series = [_with_numpy_type(frame.iloc[:, i]) for i in range(frame.shape[1])]
        zone = next((each.dtype.tz for each in series if getattr(each.dtype, "tz", None)), None)
        names = ["_".join(filter(None, map(str, n))) if isinstance(n, tuple) else str(n) for n in frame]
        columns = list(zip(names, map(_from_series, series), strict=True))
    return from_arrays(request, columns, metadata | {"format": "parquet"}, zone=zone)


def _listed_text_bytes(request: Request, source: IO[bytes], chunks: list[Any]) -> int:
    """Return the size of the texts that are stored once in a list, when each row has its own copy."""
    listed = {c.path_in_schema for c in chunks if c.physical_type == "BYTE_ARRAY" and c.has_dictionary_page}
    if not listed:
        return 0
    file = request.require("pyarrow.parquet").ParquetFile(source, read_dictionary=list(listed))
    length = request.require("pyarrow.compute").binary_length
    table = file.read(list(listed), use_threads=False)
    size, arrays = 0, [array for column in table.columns for array in column.chunks]
    while arrays:
        if hasattr(array := arrays.pop(), "dictionary"):
            size += length(array.dictionary).take(array.indices).sum().as_py() or 0
        elif hasattr(array, "flatten"):
            inner = array.flatten()
            arrays += inner if isinstance(inner, list) else [inner]
    return size


def _with_numpy_type(series: Any) -> Any:
    """Return a column of one of Arrow's types as pandas holds it by default."""
    return series.array.__arrow_array__().to_pandas() if hasattr(series.dtype, "pyarrow_dtype") else series


def _from_series(series: Any) -> Column:
    if series.dtype.kind == "M" and series.dt.tz is not None:
        series = series.dt.tz_convert(None)
    if series.dtype.kind in "Mm":
        return np.asarray(series.to_numpy())
    kinds = {type(cell).__name__ for cell in series.dropna().iloc[:100]}
    if series.dtype.kind in "biuf" or kinds <= {"bool", "int", "float", "Decimal"}:
        return np.asarray(series.astype("float64").to_numpy(na_value=np.nan))
    if kinds == {"ndarray"} and all(cell is not None and cell.shape == (3,) for cell in series):
        return np.stack(series.tolist()).astype(np.float64)
    return np.asarray(series.astype(str).to_numpy(dtype=object))
