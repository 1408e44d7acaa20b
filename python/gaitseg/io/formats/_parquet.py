"""Parquet tables, through pyarrow."""

import json
from collections import Counter
from typing import Any

import numpy as np

from ..._base.recording import Recording
from .._arrays import RATE_KEYS, from_arrays, parsing
from .._request import Request
from .._table import Column


def matches(request: Request) -> bool:
    """Tell whether the file begins like Parquet, and not like a column named PAR1."""
    return request.start.startswith(b"PAR1") and b"\0" in request.start


def read(request: Request) -> Recording:
    """Read a Parquet table. A DataFrame's index counts as a column, and its ``attrs`` as metadata."""
    parquet = request.require("pyarrow.parquet")
    with parsing(request, "Parquet"), request.path.open("rb") as source:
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
        metadata = {key: extra[key] for key in RATE_KEYS if key in extra} | json.loads(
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
    return from_arrays(request, columns, metadata | {"format": "parquet"})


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
