"""Calls pandas' C parser, on a block of rows or on a whole file."""

import csv
import io
from typing import Any

import numpy as np

from .._table import Column
from ._decode import Line, Text, pieces
from ._dialect import SPACES, Dialect, is_text

# Rarer spellings come back as text, for `Dialect.number` to settle.
_COMMONLY_MISSING = ["", "NaN", "nan", "NA", "N/A", "#N/A", "null", "NULL"]


def read_block(block: bytes, dialect: Dialect, width: int | None = None) -> list[Column] | None:
    """Return columns of numbers or of strings, with one row per line, or None if pandas refuses the block."""
    names = None if width is None else range(width)
    padded = b'"' in block and b' "' in block
    return _read(io.BytesIO(block), dialect, names=names, skipinitialspace=padded, low_memory=False)


def read_file(text: Text, dialect: Dialect, first: Line, width: int) -> list[Column] | None:
    """Return the columns if the file from `first` on is all numbers. pandas is quickest given a path."""
    cells = dialect.split(text.data[first.offset : text.end_of_line(first.offset)].decode())
    if not text.as_stored or dialect.delimiter == SPACES or len(cells) != width or any(map(is_text, cells)):
        return None
    path, skip = str(text.request.path.absolute()), first.number - 1
    columns = _read(path, dialect, skiprows=skip, dtype="float64", quoting=csv.QUOTE_NONE, compression=None)
    if columns is None or len(columns) != width:
        return None
    # pandas pads short rows, and cuts a long one that falls on the border of its own chunks.
    mark = ord(dialect.delimiter)
    separators = sum(np.count_nonzero(piece == mark) for piece in pieces(text.data, first.offset))
    return columns if separators == len(columns[0]) * (width - 1) else None


def _read(source: io.BytesIO | str, dialect: Dialect, **options: Any) -> list[Column] | None:
    import pandas as pd

    try:
        frame = pd.read_csv(
            source,
            sep=r"\s+" if dialect.delimiter == SPACES else dialect.delimiter,
            decimal=dialect.decimal,
            header=None,
            engine="c",
            skip_blank_lines=False,
            na_values=_COMMONLY_MISSING,
            keep_default_na=False,
            **options,
        )
    except (ValueError, OverflowError):
        return None
    return [column.to_numpy() for _, column in frame.items()]
