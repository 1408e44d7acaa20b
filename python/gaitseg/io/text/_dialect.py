"""How a text table separates its cells and writes its numbers."""

import csv
import math
from collections.abc import Sequence
from dataclasses import dataclass

from ... import _core
from ..._core import is_comment
from ..clock._stamps import is_stamp
from ._decode import Text

SPACES = " "

# In order of preference: tabs and semicolons are seldom part of a cell, whereas commas and spaces often are.
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_CHARACTERS_TO_JUDGE = 500
_LINES_TO_JUDGE = 40
_NEARLY = 0.8
_SAMPLE_WINDOWS = 20
_SAMPLE_LINES = 8
_SAMPLE_CHARACTERS = 100_000


@dataclass(frozen=True)
class Dialect:
    """A delimiter and a decimal mark. `other_groups` tells if the other mark groups thousands in 1,234."""

    delimiter: str
    decimal: str = "."
    other_groups: bool | None = None

    def split(self, line: str) -> list[str]:
        """Return a line's cells without their quotes and padding."""
        spaces = self.delimiter == SPACES
        if '"' in line:
            line = line.replace("\t", SPACES).strip() if spaces else line
            try:
                cells = next(csv.reader([line], delimiter=self.delimiter, skipinitialspace=True))
                return [cell.strip() for cell in cells]
            except csv.Error:
                pass
        return line.split() if spaces else [cell.strip() for cell in line.split(self.delimiter)]


def is_ambiguous(cell: str) -> bool:
    """Tell whether a cell's one mark could be a decimal mark or a thousands separator."""
    decimal, group = _core.marks_in(cell)
    return decimal is not None and decimal == group


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number, in any dialect, or a time."""
    number = _core.parse_number(cell)
    return is_stamp(cell) if number is None else not math.isnan(number)


def is_text(cell: str) -> bool:
    """Tell whether a cell is neither a value nor missing."""
    return _core.parse_number(cell) is None and not is_stamp(cell)


def is_missing(cell: str) -> bool:
    """Tell whether a cell is empty, or stands for a missing value."""
    return math.isnan(_core.parse_number(cell) or 0)


def is_setting(cells: list[str]) -> bool:
    """Tell whether a line gives each column a setting, such as its rate, and is no row with a faulty cell."""
    label, *values = trimmed(cells) or [""]
    if not (values and is_text(label) and all(map(is_value, values))):
        return False
    if label.endswith((":", "=")):
        return True
    # A label such as "about 0" or "0.0O" is a mistyped time.
    worded = not any(map(str.isdigit, label))
    return worded and (len(set(values)) == 1 < len(values) or all(map(str.isdigit, values)))


def trimmed(cells: list[str]) -> list[str]:
    """Return the cells up to the last that is not empty."""
    return cells[: max((i + 1 for i, cell in enumerate(cells) if cell), default=0)]


def sample_lines(text: Text, start: int, stop: int) -> list[str]:
    """Return lines from all over a stretch of text, so that neither its header nor its first rows mislead."""
    found: dict[int, str] = {}
    for window in range(_SAMPLE_WINDOWS):
        offset = start + (stop - start) * window // _SAMPLE_WINDOWS
        offset = max(text.data.rfind(b"\n", start, offset) + 1, start)
        budget = _SAMPLE_CHARACTERS // _SAMPLE_WINDOWS
        for line in text.lines(offset, 0, _SAMPLE_LINES):
            if line.offset < stop and budget > 0 and line.text.strip() and not is_comment(line.text):
                found[line.offset] = line.text
                budget -= len(line.text)
    return list(found.values())


def find_delimiter(lines: Sequence[str]) -> str:
    """Return the delimiter under which most of the lines' digits fall in cells that are values."""
    lines = lines[:: len(lines) // _LINES_TO_JUDGE + 1]

    def merit(delimiter: str) -> tuple[int, int]:
        rows = [Dialect(delimiter).split(line[:_CHARACTERS_TO_JUDGE]) for line in lines]
        # A wrong delimiter glues numbers into text, or leaves a title's numbers as the only values.
        values = [cells for row in rows if (cells := list(filter(is_value, row)))]
        return sum(sum(map(str.isdigit, "".join(cells))) for cells in values), len(values)

    merits = {delimiter: merit(delimiter) for delimiter in _DELIMITERS}
    best = max(digits for digits, _ in merits.values())
    good = [delimiter for delimiter, (digits, _) in merits.items() if digits >= _NEARLY * best]
    used = [d for d in good if sum(len(Dialect(d).split(line)) > 1 for line in lines) >= merits[d][1] / 2]
    return (used or good)[0]


def find_dialect(delimiter: str, lines: Sequence[str]) -> Dialect:
    """Return the dialect that the unambiguous numbers in the lines show."""
    decimals, thousands, unsure = set(), set(), set()
    for line in lines:
        cells = Dialect(delimiter).split(line)
        # A title such as "Version;1.2" says nothing of the table's numbers.
        titled = len(cells) > 1 and is_text(cells[0]) and sum(map(is_value, cells)) < 2
        for decimal, group in () if titled else map(_core.marks_in, cells):
            if decimal == group:
                unsure.add(decimal)
            else:
                decimals.add(decimal)
                thousands.add(group)
    # Spreadsheets turn to semicolons because the comma is their decimal mark.
    implied = delimiter == ";" and "," in unsure and "." not in decimals
    comma = "," in decimals or "." in thousands or implied
    decimal, other = (",", ".") if comma and "," not in thousands else (".", ",")
    return Dialect(delimiter, decimal, other in thousands if other in thousands | decimals else None)
