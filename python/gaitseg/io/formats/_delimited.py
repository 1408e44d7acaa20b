"""Delimited text as people and devices write it: finds the table among the titles, headers and footers."""

import re
from collections import Counter
from collections.abc import Sequence

from ..._base.recording import Recording
from ..._core import is_comment
from .._assemble import to_recording
from .._table import Table
from ..text._decode import HEAD_LINES, Line, Text
from ..text._dialect import (
    Dialect,
    find_delimiter,
    find_dialect,
    is_setting,
    is_text,
    is_value,
    sample_lines,
    trimmed,
)
from ..text._header import Header, find_header
from ..text._makers import name_sites, read_comments
from ..text._preamble import stated_rates
from ..text._rows import parse_rows

_LINES_TO_LOOK_AHEAD = 50
_ROWS_FOR_SHAPE = 40
# Unless a blank line sets them off, more lines of words than this are faulty rows and not a footer.
_MOST_FOOTER_LINES = 20
_ONE_OR_TWO_NUMBERS = re.compile(r"-?\d+(,\d+([eE][-+]?\d+)?)?")


def matches(text: Text) -> bool:
    """Take any text that no other format has taken."""
    return True


def read(text: Text) -> Recording:
    """Read a table of which nothing is known beforehand."""
    sample = sample_lines(text, 0, len(text.data))
    dialect = Dialect(text.delimiter or _delimiter(text, sample))
    rows = [cells for line in sample if any(map(is_value, cells := dialect.split(line)))]
    # The preamble may be longer than the table, but it does not come last.
    width, valued = _shape(text, rows[-_ROWS_FOR_SHAPE:])
    first = _first_row(text, dialect, width, valued)
    stop, footer = _end_of_rows(text, dialect, first, valued)
    sample = sample_lines(text, first.offset, stop)
    dialect = find_dialect(dialect.delimiter, sample)
    header, first = find_header(text, dialect, first, [dialect.split(line) for line in sample])
    columns, lines = parse_rows(text, dialect, header.labels, first, stop)
    # The text is as large as the arrays, and placing the rows may copy those.
    text.data = b""
    table = Table(header.names, header.units, columns, lines, stated_rates(header.comments + footer))
    table.metadata = {"format": "text", "comments": header.comments + footer}
    _name_index(header, table)
    name_sites(text, dialect, table)
    read_comments(header.comments, table)
    return to_recording(text.request, table)


def _name_index(header: Header, table: Table) -> None:
    """Above a DataFrame's index, pandas writes the names of the header's rows, which name no channel."""
    index = table.columns[0]
    if header.stacked and index.dtype.kind == "f" and index[:3].tolist() == [0, 1, 2]:
        table.names[0] = ""


def _delimiter(text: Text, sample: Sequence[str]) -> str:
    """Return the delimiter, minding lines like 1,5: two whole numbers, or one with a decimal comma."""
    delimiter = find_delimiter(sample)
    rows = [line.strip() for line in sample if not any(map(is_text, Dialect(",").split(line)))]
    if delimiter != "," or not rows or not all(map(_ONE_OR_TWO_NUMBERS.fullmatch, rows)):
        return delimiter
    first = next((i for i, line in enumerate(text.head) if re.fullmatch(r"[-+\d,eE ]*\d", line.text)), 0)
    above = [line.text for line in text.head[:first] if line.text.strip() and not stated_rates([line.text])]
    switches = set(rows) <= {"0,0", "0,1", "1,0", "1,1"}
    if ("," in above[-1]) if above else switches:
        return ","
    if (above and not is_comment(above[-1])) or any(re.search(r",0\d|^-0,|^[^,]*$", row) for row in rows):
        return ";"
    raise text.request.error(
        f"{rows[0]!r} may be two whole numbers or one with a decimal comma; "
        "add a header row that names the columns",
        first + 1,
    )


def _shape(text: Text, rows: list[list[str]]) -> tuple[int, list[int]]:
    """Return the usual number of cells in a row, and the columns that hold values and not text."""
    if not rows:
        within = f" that starts in its first {HEAD_LINES} lines" if len(text.head) == HEAD_LINES else ""
        raise text.request.error(f"holds no table of numbers{within}, nor any other format that can be read")
    weights = Counter[int]()
    for row in rows:
        weights[len(row)] += sum(map(is_value, row))
    width = weights.most_common(1)[0][0]
    text.request.check_columns(width)
    usual = [row for row in rows if len(row) == width]
    votes = [sum(is_value(cell) - is_text(cell) for cell in column) for column in zip(*usual, strict=True)]
    return width, [i for i, vote in enumerate(votes) if vote >= 0]


def _count(cells: list[str], valued: list[int]) -> tuple[int, int]:
    """Return how many values and how many texts a line has in the columns that should hold values."""
    cells = [cells[i] for i in valued if i < len(cells)]
    return sum(map(is_value, cells)), sum(map(is_text, cells))


def _first_row(text: Text, dialect: Dialect, width: int, valued: list[int]) -> Line:
    """Return the first line of values, unless a line of names soon below it is fuller than any before."""
    fullest, candidate = 0, None
    for line in text.head:
        if candidate and line.number > candidate.number + _LINES_TO_LOOK_AHEAD:
            break
        if is_comment(line.text):
            continue
        cells = dialect.split(line.text)
        if valued[:1] == [0] and is_setting(cells):
            continue
        values, texts = _count(cells, valued)
        filled = sum(map(bool, cells)) if len(cells) >= width else 0
        if values > texts:
            candidate = candidate or line
        elif texts and not values and filled > fullest and len(trimmed(cells)) <= width + 1:
            candidate = None
        # A title such as "2024-01-01,12,3" may be as full as the names below it.
        fullest = fullest if values > texts > 0 else max(fullest, min(filled, width))
    if candidate is None:
        raise text.request.error(f"there is no row of numbers in the first {HEAD_LINES} lines")
    return candidate


def _end_of_rows(text: Text, dialect: Dialect, first: Line, valued: list[int]) -> tuple[int, list[str]]:
    """Return the offset at which the rows end, and the lines of words below them."""
    stop, footer = len(text.data), list[str]()
    set_off = stop, list[str]()
    for _ in range(HEAD_LINES):
        start, line = text.line_before(stop)
        if start <= first.offset:
            break
        if is_comment(line) or _is_footer(dialect.split(line), valued):
            footer.insert(0, line)
        elif line.strip('\t;,|" '):
            break
        else:
            set_off = start, list(footer)
        stop = start
    words = sum(not is_comment(line) for line in footer[: len(footer) - len(set_off[1])])
    return (stop, footer) if words <= _MOST_FOOTER_LINES else set_off


def _is_footer(cells: list[str], valued: list[int]) -> bool:
    """Tell whether a line is a remark, or a row such as "Total", which has a word for its first value."""
    first = next((cell for cell in cells[min(valued, default=0) :] if cell), cells[0] if cells else "")
    return is_text(first) and not re.match(r"[-+.]?\d", first)
