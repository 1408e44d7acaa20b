"""Reads names and units from the lines above a table's first row."""

import re
from dataclasses import dataclass, field
from itertools import takewhile

from ..._core import is_comment
from .._names import distinct, fill_right, is_unit, split_units, tidy, unbracket
from ..clock._columns import counter_kind, is_time_name, may_be_time_name
from ._decode import Line, Text
from ._dialect import SPACES, Dialect, is_missing, is_setting, is_text, is_value, trimmed
from ._preamble import stated_rates

_MOST_HEADER_ROWS = 6
# Above rows of settings, these label the row of names, and name no column.
_ROW_LABELS = ("name", "names", "label", "channel")
_COMMENT_MARK = re.compile(r"^\s*(?:#+|//+|%+)\s*")
_RULE = re.compile(r"[\s,;|\"]*|[\s,;|#/]*[-=_*]{3}[-=_*\s,;|+]*")
# YEI 3-Space lists its columns as "%int(ChipTimeUS),%float(RawGyroX)".
_TYPED_NAME = re.compile(r"%[a-z]+\((\w+)\)")


@dataclass
class Header:
    """Each column's name and unit, which may be empty, and the lines above that gave neither."""

    names: list[str]
    units: list[str]
    comments: list[str] = field(default_factory=list)
    stacked: bool = False

    @property
    def labels(self) -> list[str]:
        """The names to use in messages."""
        return distinct(self.names, "column")


def find_header(text: Text, dialect: Dialect, first: Line, rows: list[list[str]]) -> tuple[Header, Line]:
    """Return the header above `first`, and the line on which the rows really start."""
    above = [line for line in text.head[: first.number - 1] if not _RULE.fullmatch(line.text[:200])]
    # Rows in which every cell is missing are still rows.
    while above and all(is_missing(c) and c not in ("-", "--") for c in dialect.split(above[-1].text)):
        first = above.pop()
    width = _usual_width(rows)
    settings = _take_settings(dialect, above, width, rows)
    labelled = bool(above) and _fit(dialect, above[-1], width, rows) is not None
    numbered = not labelled and _is_numbered_header(dialect.split(first.text), rows)
    if numbered and first.number < len(text.head):
        above, first = [*above, first], text.head[first.number]
    stack: list[list[str]] = []
    for line in reversed(above[-_MOST_HEADER_ROWS:]):
        if not (cells := _fit(dialect, line, width, rows)):
            break
        stack.append(cells)
    if not stack and (stack := _short_header(dialect, above, width)):
        text.request.warn(f"the header names only some of the {width} columns")
    if not stack:
        _refuse_misfit(text, dialect, above, width)
        return Header([""] * width, [""] * width, _as_comments(above)), first
    if len(stack) > 1 and is_value(stack[0][0]) and all(map(is_text, stack[1])):
        # It starts with a number and lies under a full row of names, so it is a faulty row.
        return find_header(text, dialect, above[-1], rows)
    header, used = _combine(stack)
    header.comments = _as_comments(above[: len(above) - used] + settings)
    if settings and header.names[0].lower() in _ROW_LABELS:
        header.names[0] = ""
    return header, _first_empty_row(text, dialect, above[-1], first)


def _take_settings(dialect: Dialect, above: list[Line], width: int, rows: list[list[str]]) -> list[Line]:
    """Remove and return the comments and settings, such as each channel's range, that lie under the names."""
    for count, line in enumerate(reversed(above)):
        cells, names = dialect.split(line.text), _fit(dialect, line, width, rows)
        is_remark = is_comment(line.text) and names is None
        if not is_remark and (is_time_name(cells[0]) or not is_setting(cells)):
            names = names or next(iter(_short_header(dialect, above[: len(above) - count], width)), [])
            named = sum(map(is_text, names)) > 1 and not any(map(is_value, names))
            return [above.pop() for _ in range(count)][::-1] if named else []
    return []


def _short_header(dialect: Dialect, above: list[Line], width: int) -> list[list[str]]:
    """Return the rows of a header that starts with the clock, and leaves its last columns without names."""
    stack = [dialect.split(line.text) for line in reversed(above[-3:])]
    names = next((row for row in stack[:2] if is_time_name(row[0]) or counter_kind(row[0]) == "frames"), None)
    # A header that is short by mistake does not end in a delimiter.
    if not names or names[-1] or dialect.delimiter == ",":
        return []
    return [cells + [""] * (width - len(cells)) for cells in takewhile(lambda c: len(c) >= len(names), stack)]


def _first_empty_row(text: Text, dialect: Dialect, header: Line, first: Line) -> Line:
    """Return `first`, or the first of the rows of bare delimiters that lead up to it."""
    for line in reversed(text.head[header.number : first.number - 1]):
        if not line.text.strip(SPACES) or not all(map(is_missing, dialect.split(line.text))):
            break
        first = line
    return first


def _as_comments(lines: list[Line]) -> list[str]:
    return [line.text.strip().rstrip(",;\t") for line in lines]


def _usual_width(rows: list[list[str]]) -> int:
    """Return the number of cells that half of the rows fill."""
    widths = sorted(len(trimmed(row)) for row in rows if any(row)) or [1]
    full = sorted(len(row) for row in rows if any(row)) or [1]
    # Empty cells at the end are columns if some rows fill them, and else trailing separators.
    return max(width for width in widths if width <= full[len(full) // 2])


def _is_numbered_header(cells: list[str], rows: list[list[str]]) -> bool:
    """Tell whether a line that looks like a row names its columns 0, 1, 2... or 1, 2, 3..."""
    numbers = [cell for cell in cells if is_value(cell)]
    counts_up = any(numbers == [str(start + i) for i in range(len(numbers))] for start in (0, 1))
    others = rows[1:]
    named = any(
        is_text(cell) and all(not is_text(r[i]) for r in others if i < len(r)) for i, cell in enumerate(cells)
    )
    fractions = any(not cell.lstrip("-").isdigit() for row in others for cell in row[1:] if is_value(cell))
    return counts_up and len(numbers) > 1 and bool(others) and (named or (fractions and len(cells) > 2))


def _fit(dialect: Dialect, line: Line, width: int, rows: list[list[str]]) -> list[str] | None:
    """Return a line's cells if they can be a row of the header."""
    if len(typed := _TYPED_NAME.findall(line.text)) == width:
        return typed
    # A first cell that is only "#" names a column of row numbers.
    numbered = dialect.delimiter != SPACES and line.text.startswith("#" + dialect.delimiter)
    content = line.text if numbered else _COMMENT_MARK.sub("", line.text)
    if stated_rates([content]) and sum(map(bool, dialect.split(content))) <= max(2, width - 1):
        return None
    cells = dialect.split(content)
    if dialect.delimiter == SPACES and len(cells) != width:
        with_units = re.findall(r"\S+(?: [(\[][^)\]]{0,24}[)\]])?", content)
        splits = (with_units, re.split(r"\s{2,}|\t", content.strip()))
        cells = next((split for split in splits if len(split) == width), cells)
    if len(cells) == width - 1 > 1 and [row[0] for row in rows[:2]] == ["1", "2"] and '"' in content:
        return ["", *cells]  # R's write.table gives its row numbers no name.
    exact = dialect.delimiter == SPACES or is_comment(line.text)
    if len(cells) < width or (exact and len(trimmed(cells)) > max(width, len(rows[0]))):
        return None
    return cells[: max(width, len(trimmed(cells)))]


def _refuse_misfit(text: Text, dialect: Dialect, above: list[Line], width: int) -> None:
    """Refuse a header of the wrong length, whose names would go to the wrong columns."""
    if above and not is_comment(above[-1].text) and not stated_rates([above[-1].text]):
        cells = trimmed(dialect.split(above[-1].text))
        if len(cells) >= max(2, width / 2) and not re.search("[:=]", above[-1].text):
            raise text.request.error(
                f"the header has {len(cells)} names but the rows have {width} cells; "
                "give each column one name, check that no delimiter is also a decimal mark, "
                "or start a title with #",
                above[-1].number,
            )


def _combine(stack: list[list[str]]) -> tuple[Header, int]:
    """Return the header that the rows make, listed from the table upwards, and how many of them it takes."""
    width = max(len(cells) for cells in stack[:2]) if _are_units(stack) else len(stack[0])
    stack = [(cells + [""] * width)[:width] for cells in stack]
    units, index_name, used = [""] * width, "", 0
    if _are_units(stack):
        units, used = ["" if is_missing(cell) else unbracket(cell) for cell in stack[0]], 1
    elif len(stack) > 1 and width > 1 and not any(stack[0][1:]) and all(stack[1][1:]):
        index_name, used = stack[0][0], 1
    labels = [tidy(cell) for cell in stack[used]]
    used += 1
    stacked = used < len(stack) and _are_groups(stack[used], labels)
    timed = [is_time_name(name) for name in split_units(labels)[0]]
    lowest = used
    for level, upper in enumerate(stack[lowest:] if stacked else (), lowest):
        # A group's name starts over its first channel, so it does not name the clock of the next group.
        groups = ["" if timed[i] and not (i and upper[i]) else g for i, g in enumerate(fill_right(upper))]
        joined = ["_".join(filter(None, pair)) for pair in zip(groups, labels, strict=True)]
        # Rows further up count only if they tell more columns apart.
        if level == lowest or (len(set(joined)) > len(set(labels)) and _are_groups(upper, labels)):
            labels, used = joined, level + 1
    labels[0] = index_name or labels[0]
    names, named_units = split_units(labels)
    units = [own or named for own, named in zip(units, named_units, strict=True)]
    return Header(names, units, stacked=stacked and not index_name and not is_time_name(names[0])), used


def _are_units(stack: list[list[str]]) -> bool:
    cells = [cell for cell in stack[0] if cell]
    units = sum(is_unit(cell) or unbracket(cell) != cell for cell in cells)
    if len(stack) < 2 or sum(map(bool, stack[1])) < len(cells) - 1:
        return False
    if units < len(cells) / 2:
        # Units of unknown kinds show by the time's, unless the row is needed to tell the names apart.
        names, unit = trimmed(stack[1]), stack[0][0]
        timed = is_unit(unit) and (is_time_name(stack[1][0]) or may_be_time_name(stack[1][0], unit))
        return timed and all(names) and len(set(names)) == len(names)
    # Below a title, "t,a,g" are names, though each is some unit's symbol.
    return sum(map(bool, stack[1])) > 1 or len(stack[1]) == 1


def _are_groups(upper: list[str], names: list[str]) -> bool:
    """Tell whether a row heads groups of the names below it, and is not a title."""
    groups = [cell for cell in upper if cell]
    if (len(groups) == 1 and upper[0]) or any(cell.endswith(":") for cell in groups):
        return False
    repeats = len(set(names)) < len(names) or not all(names)
    spans = len(set(groups)) < len(groups) or (not upper[0] and len(groups) > 1)
    return repeats or spans or is_time_name(upper[0])
