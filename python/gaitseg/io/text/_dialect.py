"""How a text table separates its cells and writes its numbers."""

import csv
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from .._table import MISSING
from ..clock._stamps import STAMP
from ._decode import Text

SPACES = " "

# In order of preference: tabs and semicolons are seldom part of a cell, whereas commas and spaces often are.
_DELIMITERS = ("\t", ";", ",", "|", SPACES)
_COMMENT = re.compile(r"\s*(?:#(?!N/A|NV|DIV/0|NUM!|VALUE!|REF!)|//|%)")
_PLAIN = re.compile(r"[-+]?(?:\d+(?:([.,])\d*)?|([.,])\d+)(?:[eE][-+]?\d+)?", re.ASCII)
_GROUPED = re.compile(
    r"[-+]?[1-9]\d{0,2}([.,' \xa0\u202f\u2019])\d{3}(?:\1\d{3})*(?:(?!\1)([.,])\d+)?", re.ASCII
)
_TO_ASCII = {ord("\N{MINUS SIGN}"): ord("-")} | {code + 0xFEE0: code for code in range(ord("+"), ord(";"))}
_WORDS = {"true": 1.0, "false": 0.0} | {
    sign + word: float(f"{sign}inf") for sign in ("", "+", "-") for word in ("inf", "infinity")
}
_CHARACTERS_TO_JUDGE = 500
_LINES_TO_JUDGE = 40
_NEARLY = 0.8
_SAMPLE_WINDOWS = 20
_SAMPLE_LINES = 8
_SAMPLE_CHARACTERS = 100_000


@dataclass(frozen=True)
class Dialect:
    """A delimiter and a decimal mark. `other_mark` is what the other of point and comma means in 1,234."""

    delimiter: str
    decimal: str = "."
    other_mark: Literal["thousands", "decimal"] | None = None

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

    def number(self, cell: str) -> float | None:
        """Return the number in a cell, NaN for a missing one, and None for text or what is ambiguous."""
        if cell in MISSING:
            return math.nan
        cell = _in_ascii(cell)
        plain, grouped = _PLAIN.fullmatch(cell), _GROUPED.fullmatch(cell)
        if plain and (not grouped or grouped[1] == self.decimal or self.other_mark == "decimal"):
            return float(cell.replace(",", "."))
        if grouped and (not plain or self.other_mark == "thousands"):
            return float(cell.replace(grouped[1], "").replace(",", "."))
        return _WORDS.get(cell.lower())


def _in_ascii(cell: str) -> str:
    """Undo typeset minus signs, full-width digits, and the apostrophe that marks a spreadsheet's text."""
    if not cell.isascii():
        cell = cell.translate(_TO_ASCII)
    return cell.removeprefix("'")


def is_ambiguous(cell: str) -> bool:
    """Tell whether a cell's one mark could be a decimal mark or a thousands separator."""
    return bool(_PLAIN.fullmatch(cell) and _GROUPED.fullmatch(cell))


def is_value(cell: str) -> bool:
    """Tell whether a cell is a number, in any dialect, or a time."""
    cell = _in_ascii(cell)
    return (
        bool(_PLAIN.fullmatch(cell) or _GROUPED.fullmatch(cell) or STAMP.fullmatch(cell))
        or cell.lower() in _WORDS
    )


def is_text(cell: str) -> bool:
    """Tell whether a cell is neither a value nor missing."""
    return cell not in MISSING and not is_value(cell)


def is_comment(line: str) -> bool:
    """Tell whether a line starts with a comment mark."""
    return _COMMENT.match(line) is not None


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
        rows = [row for row in rows if any(map(is_value, row))]
        digits = sum(sum(map(str.isdigit, cell)) for row in rows for cell in row if is_value(cell))
        return digits, len(rows)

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
        for cell in cells if sum(map(is_value, cells)) > (len(cells) > 1 and is_text(cells[0])) else ():
            plain, grouped = _PLAIN.fullmatch(cell), _GROUPED.fullmatch(cell)
            if plain and grouped:
                unsure.add(grouped[1])
            elif plain:
                decimals.add(plain[1] or plain[2])
            elif grouped:
                decimals.add(grouped[2])
                thousands.add(grouped[1])
    # Spreadsheets turn to semicolons because the comma is their decimal mark.
    comma = (
        "," in decimals or "." in thousands or (delimiter == ";" and "," in unsure and "." not in decimals)
    )
    decimal, other = (",", ".") if comma and "," not in thousands else (".", ",")
    return Dialect(
        delimiter, decimal, "thousands" if other in thousands else "decimal" if other in decimals else None
    )
