"""Parses the rows of a text table a block at a time.

Row ``i`` of a block is always its line ``i``, so that any fault can name its line. A block that is not a
plain rectangle is tidied line by line first, which keeps the cost of an odd line to its own block.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from ..._base.checks import Floats, Indices
from .._table import Column
from ..clock._stamps import STAMP
from ._decode import Line, Text, join_quoted, opens_quote
from ._dialect import SPACES, Dialect, is_ambiguous, is_comment, is_value, trimmed
from ._parsers import read_block, read_file

# How a format lets rows differ in length: they may leave out empty cells at the end, or carry unnamed ones.
Ragged = Literal["short", "short or long"] | None

# Large enough to hide the cost of a call to pandas, and small enough to stay in the processor's cache.
_BLOCK_BYTES = 1 << 22
_BLOCK_BYTES_PER_COLUMN = 1 << 15
_LARGEST_BLOCK_BYTES = 1 << 26
_MOST_DISTINCT_TO_TRY = 200
_CELLS_PER_BYTE = 16
_SPARE_CELLS = 1 << 22
# Such as (9.81), 9.81- or 9.81 m/s2.
_NEARLY_A_NUMBER = re.compile(r"\W{0,2}\d{1,20}[.,]\d{1,20}(?: ?[^\d\s.,].{0,6})?")


def parse_rows(
    text: Text, dialect: Dialect, names: Sequence[str], first: Line, stop: int, *, ragged: Ragged = None
) -> tuple[list[Column], Indices]:
    """Return one column per name, as floats or as strings, and the line that each row is on.

    The rows run from `first` to the offset `stop`.
    """
    text.request.check_columns(len(names), first.number)
    large = stop == len(text.data) and stop - first.offset > _BLOCK_BYTES
    if large and (whole := read_file(text, dialect, first, len(names))):
        return whole, np.arange(first.number, first.number + len(whole[0]))
    parser = _Parser(text, dialect, names, ragged, first.number, stop - first.offset)
    blocks = [parser.parse(block) for block in _blocks(text, first.offset, stop, len(names))]
    if not blocks:
        raise text.request.error("there are no rows below the header", first.number)
    lines = np.arange(first.number, parser.line)
    keep = (
        np.delete(np.arange(len(lines)), np.array(parser.skipped, int) - first.number)
        if parser.skipped
        else slice(None)
    )
    columns = [_join(parser, name, [block.pop(0) for block in blocks], lines)[keep] for name in names]
    if any(column.dtype.kind == "f" for column in columns[parser.narrowest :]):
        text.request.warn(
            f"{len(parser.short)} row(s), the first on line {parser.short[0]}, have fewer than {len(names)} "
            "cells; the last columns are NaN there"
        )
    return columns, lines[keep]


def _blocks(text: Text, start: int, stop: int, width: int) -> Iterator[bytes]:
    size = min(max(_BLOCK_BYTES, _BLOCK_BYTES_PER_COLUMN * width), _LARGEST_BLOCK_BYTES)
    while start < stop:
        end = min(text.end_of_line(start + size), stop)
        if text.data.find(b'"', start, end) >= 0 and text.data.count(b'"', start, end) % 2:
            closing = text.data.find(b'"', end, min(end + size, stop))
            end = end if closing < 0 else min(text.end_of_line(closing), stop)
        yield text.data[start:end]
        start = end


@dataclass
class _Parser:
    text: Text
    dialect: Dialect
    names: Sequence[str]
    ragged: Ragged
    line: int
    size: int
    cells: int = 0
    seen_short: bool = False
    narrowest: int = 1 << 30
    skipped: list[int] = field(default_factory=list)
    short: list[int] = field(default_factory=list)

    def parse(self, block: bytes) -> list[Column]:
        """Return a block's columns, and move on to the next block's first line."""
        width, columns = len(self.names), None
        if width <= len(self.dialect.split(block[: block.find(b"\n") + 1 or None].decode())) <= width + 1:
            columns = read_block(block, self.dialect)
            columns = columns if columns and self._is_rectangle(columns, block) else None
        if columns is None:
            tidy, rows = self._tidy(block)
            columns = read_block(tidy, self.dialect, width)
            if columns is None or len(columns[0]) != rows:
                cause = "the rows from here on cannot be parsed; check their quotes"
                raise self.text.request.error(cause, self.line)
        self.line += len(columns[0])
        return columns[:width]

    def _is_rectangle(self, columns: list[Column], block: bytes) -> bool:
        """Tell whether every line gave one full row. pandas refuses long rows itself, but pads short ones."""
        import pandas as pd

        rows, width, quoted = len(columns[0]), len(self.names), b'"' in block
        if len(columns) < width or not all(pd.isna(spare).all() for spare in columns[width:]):
            return False
        if quoted and rows != block.count(b"\n") + (not block.endswith(b"\n")):
            return False
        if columns[0].dtype.kind == "O" and any(mark in block for mark in (b"#", b"//", b"%")):
            return False
        if not pd.isna(columns[-1]).any():
            return True
        separators = block.count(self.dialect.delimiter.encode())
        return not quoted and self.dialect.delimiter != SPACES and separators == rows * (len(columns) - 1)

    def _tidy(self, block: bytes) -> tuple[bytes, int]:
        """Give each line as many cells as there are names."""
        width, delimiter = len(self.names), self.dialect.delimiter
        self.cells += width * block.count(b"\n")
        if self.cells > _CELLS_PER_BYTE * self.size + _SPARE_CELLS:
            raise self.text.request.error(
                f"the rows hold far fewer than the header's {width} cells", self.line
            )
        lines = join_quoted(block.decode().removesuffix("\n").split("\n"))
        empty = delimiter.join(["NaN"] * width)
        for i, line in enumerate(lines):
            if is_comment(line) or (width > 1 and not line.strip(SPACES if delimiter == "\t" else None)):
                self.skipped.append(self.line + i)
                lines[i] = empty
            elif '"' in line or delimiter == SPACES or line.count(delimiter) != width - 1:
                if line.count('"') % 2 and opens_quote(line):
                    raise self.text.request.error("a quote is opened and not closed", self.line + i)
                cut_off = i == len(lines) - 1 and not block.endswith(b"\n")
                cells = self._fit(self.dialect.split(line), self.line + i, cut_off)
                lines[i] = delimiter.join('"' + cell.replace('"', '""') + '"' for cell in cells)
        return "\n".join(lines).encode() + b"\n", len(lines)

    def _fit(self, cells: list[str], line: int, cut_off: bool) -> list[str]:
        width, error = len(self.names), self.text.request.error
        if len(cells) > width and self.ragged != "short or long" and len(trimmed(cells)) > width:
            raise error(f"{len(trimmed(cells))} cells, where the table has {width} columns", line)
        if len(cells) < width and any(cells):
            if cut_off and not self.seen_short:
                raise error(
                    f"the file ends after {len(cells)} of the row's {width} cells: it is truncated", line
                )
            if self.dialect.delimiter == SPACES and not self.ragged:
                raise error(f"{len(cells)} cells of {width}, and spaces do not show which are missing", line)
            self.seen_short = True
            if not self.ragged:
                self.short.append(line)
                self.narrowest = min(self.narrowest, len(cells))
        return cells[:width] + [""] * (width - len(cells))


def _join(parser: _Parser, name: str, pieces: list[Column], lines: Indices) -> Column:
    """Return a column's pieces as floats if it is a column of numbers, and else as strings."""
    if all(piece.dtype.kind in "biuf" for piece in pieces):
        return np.concatenate(pieces, dtype=np.float64)
    import pandas as pd

    cells = np.concatenate(pieces, dtype=object)
    codes, distinct = pd.factorize(cells)
    if len(distinct) > _MOST_DISTINCT_TO_TRY and not any(
        _may_be_number(cell) for cell in distinct[:: len(distinct) // _MOST_DISTINCT_TO_TRY]
    ):
        return cells
    numbers = [parser.dialect.number(c.strip()) if isinstance(c, str) else _to_float(c) for c in distinct]
    # The code of a missing cell is -1, which picks the entry appended here.
    values: Floats = np.array([*numbers, None], dtype=np.float64)[codes]
    bad = np.array([number is None for number in numbers] + [False])[codes]
    if not bad.any():
        return values
    request, good = parser.text.request, np.count_nonzero(~np.isnan(values))
    cell, line = str(cells[bad.argmax()]).strip(), int(lines[bad.argmax()])
    if is_ambiguous(cell):
        raise request.error(
            f"the mark in {cell!r}, in column {name!r}, may be a decimal mark or a thousands separator; "
            "save the file with decimal points and no thousands separators",
            line,
        )
    if good >= bad.sum() and good >= len(cells) / 4:
        raise request.error(
            f"{cell[:40]!r} in column {name!r} is not a number; mend it or leave it empty", line
        )
    if good > bad.sum() or _NEARLY_A_NUMBER.fullmatch(cell):
        request.warn(f"column {name!r} is left out as text, because line {line} has {cell[:40]!r} in it")
    return cells


def _may_be_number(cell: object) -> bool:
    if not isinstance(cell, str):
        return True
    cell = cell.strip()
    return bool(_NEARLY_A_NUMBER.fullmatch(cell)) or (is_value(cell) and not STAMP.fullmatch(cell))


def _to_float(cell: object) -> float:
    """Convert what pandas parsed itself: a flag, a float, or an integer of any length."""
    return float(cell) if isinstance(cell, bool | np.bool_) else float(str(cell))
