"""Reads the data sets' plain tables strictly, since files that users put in place have no checksum."""

from pathlib import Path

import numpy as np

from .._base.checks import Floats
from .._base.errors import FormatError

_MISSING = ("", "MISSING")


def read_numbers(path: Path, width: int) -> Floats:
    """Return a file that holds `width` numbers on every line and nothing else."""
    rows = read_rows(path, None)
    if not rows:
        raise FormatError(f"{path}: the file is empty")
    return np.array([as_numbers(path, line, cells, width) for line, cells in rows])


def read_rows(path: Path, separator: str | None) -> list[tuple[int, list[str]]]:
    """Return the number and the cells of each line that is not blank."""
    lines = path.read_text(encoding="latin-1").split("\n")
    return [(number, line.split(separator)) for number, line in enumerate(lines, 1) if line.strip()]


def as_numbers(path: Path, line: int, cells: list[str], width: int) -> list[float]:
    """Return the cells of one line as `width` numbers."""
    if len(cells) != width:
        raise FormatError(
            f"{path}, line {line}: expected {width} numbers, found {len(cells)}; is it damaged?"
        )
    try:
        return [np.nan if cell in _MISSING else float(cell) for cell in cells]
    except ValueError as error:
        raise FormatError(f"{path}, line {line}: {error}") from None
