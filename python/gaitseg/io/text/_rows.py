"""Has the Rust core parse a table's rows, and judges the columns in which it found words."""

import re
from collections.abc import Sequence
from typing import Literal

import numpy as np

from ... import _core
from ..._base.checks import Floats, Indices
from .._request import Request
from .._table import Column
from ._decode import Line, Text
from ._dialect import Dialect, is_ambiguous

# How a format lets rows differ in length: they may leave out empty cells at the end, or carry unnamed ones.
Ragged = Literal["short", "short or long"] | None

# Such as (9.81), 9.81- or 9.81 m/s2.
_NEARLY_A_NUMBER = re.compile(r"\W{0,2}\d{1,20}[.,]\d{1,20}(?: ?[^\d\s.,].{0,6})?")
# A column with numbers in this share of its rows, and no more words than numbers, is one of numbers.
_NUMERIC_SHARE = 0.25


def parse_rows(
    text: Text, dialect: Dialect, names: Sequence[str], first: Line, stop: int, *, ragged: Ragged = None
) -> tuple[list[Column], Indices]:
    """Return one column per name, as floats or as strings, and the line that each row is on.

    The rows run from `first` to the offset `stop`. Words beyond the last column go to the metadata.
    """
    request, width = text.request, len(names)
    request.check_columns(width, first.number)
    if stop <= first.offset:
        raise request.error("there are no rows below the header", first.number)
    marks = dialect.delimiter, dialect.decimal, dialect.other_groups
    with request.blamed():
        rows = _core.parse_rows(
            text.data, (first.offset, stop), marks, width, (bool(ragged), ragged == "short or long")
        )
    if fault := rows["fault"]:
        raise request.error(fault[1], first.number + fault[0])
    columns, lines = rows["columns"], rows["lines"]
    lines += first.number
    if rows["notes"] and ragged != "short or long":
        noted = np.searchsorted(lines, [first.number + line for line, _ in rows["notes"]])
        _refuse_slipped(request, [columns[i] for i, *_ in rows["texts"]] + columns[-1:], lines, noted)
    for i, count, line, word, cells in rows["texts"]:
        _judge_words(request, names[i], columns[i], count, word, first.number + line)
        columns[i] = np.array(cells, dtype=object)
    if rows["notes"]:
        text.metadata["notes"] = [(first.number + line, note) for line, note in rows["notes"]]
    narrowest = min((cells for _, cells in rows["short"]), default=width)
    if any(names[i] and columns[i].dtype.kind == "f" for i in range(narrowest, width)):
        request.warn(
            f"{len(rows['short'])} row(s), the first on line {first.number + rows['short'][0][0]}, "
            f"have fewer than {width} cells; the last columns are NaN there"
        )
    return columns, lines


def _refuse_slipped(request: Request, columns: list[Floats], lines: Indices, noted: Indices) -> None:
    """Refuse a row with a word past its end and a number where others have none: it has a cell too many."""
    for column in columns:
        numbers = ~np.isnan(column)
        if numbers[noted].any() and numbers.mean() < _NUMERIC_SHARE:
            raise request.error(
                "the row has more cells than the table has columns; is a delimiter also a decimal mark?",
                int(lines[noted[numbers[noted].argmax()]]),
            )


def _judge_words(request: Request, name: str, values: Floats, words: int, first: str, line: int) -> None:
    """Refuse a column of numbers that has words in it, and warn of one that may be meant as numbers."""
    numbers = np.count_nonzero(~np.isnan(values))
    if is_ambiguous(first):
        raise request.error(
            f"the mark in {first!r}, in column {name!r}, may be a decimal mark or a thousands separator; "
            "save the file with decimal points and no thousands separators",
            line,
        )
    if numbers >= max(words, _NUMERIC_SHARE * len(values)):
        raise request.error(
            f"{first[:40]!r} in column {name!r} is not a number; mend it or leave it empty", line
        )
    if numbers > words or _NEARLY_A_NUMBER.fullmatch(first):
        request.warn(f"column {name!r} is left out as text, because line {line} has {first[:40]!r} in it")
