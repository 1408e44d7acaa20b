"""Excel workbooks, through openpyxl. A sheet becomes text, so every layout of a text file works here."""

import datetime
from typing import Any

from .._request import Request
from ._decode import Text, checked

_EXCEL_ROWS = 1_048_576
_ROWS_TO_JUDGE = 200
_ROWS_OF_A_TABLE = 20


def is_workbook(request: Request) -> bool:
    """Tell whether the file is an .xlsx workbook."""
    return any(name.startswith("xl/") for name in request.members)


def load_sheet(request: Request) -> Text:
    """Return the workbook's first sheet of samples as tab-separated text, with one line per row."""
    openpyxl = request.require("openpyxl")
    # An open file spares openpyxl from judging the format by the suffix.
    with request.parsing("Excel"), request.path.open("rb") as file:
        workbook = openpyxl.load_workbook(file, read_only=True, data_only=True)
        sheet = _choose_sheet(request, workbook.worksheets)
        data = _as_text(request, sheet)
    return checked(Text(request, data, {"sheet": sheet.title}, "\t"))


def _choose_sheet(request: Request, sheets: list[Any]) -> Any:
    counts = []
    for sheet in sheets:
        # The size that a sheet claims for itself is often wrong.
        sheet.reset_dimensions()
        rows = sheet.iter_rows(max_row=_ROWS_TO_JUDGE, values_only=True)
        counts.append(sum(any(isinstance(cell, int | float) for cell in row) for row in rows))
    tables = [sheet for sheet, count in zip(sheets, counts, strict=True) if count >= _ROWS_OF_A_TABLE]
    if len(tables) > 1:
        others = ", ".join(repr(sheet.title) for sheet in tables[1:])
        request.warn(f"only the sheet {tables[0].title!r} was read, not {others}")
    return tables[0] if tables else sheets[counts.index(max(counts))]


def _as_text(request: Request, sheet: Any) -> bytes:
    rows, width, size = [], 0, 0
    for number, row in enumerate(sheet.iter_rows(values_only=True), 1):
        if number > _EXCEL_ROWS:
            raise request.error(f"the sheet claims more than Excel's {_EXCEL_ROWS} rows")
        line = "\t".join(map(_as_cell, row)).rstrip("\t")
        rows.append(line)
        width, size = max(width, line.count("\t")), size + len(line) + len(row)
        if number % 256 == 0:
            request.check_unpacked(size + width * number)
    while rows and not rows[-1]:
        rows.pop()
    return "".join(line + "\t" * (width - line.count("\t")) + "\n" for line in rows).encode()


def _as_cell(value: object) -> str:
    if isinstance(value, datetime.timedelta):
        minutes, seconds = divmod(value.total_seconds(), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:09.6f}"
    if isinstance(value, str):
        return " ".join(value.replace('"', "'").split())
    return "" if value is None else str(value)
