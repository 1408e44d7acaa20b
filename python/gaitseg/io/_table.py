"""A table as a reader found it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, tzinfo
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Indices
from .._base.errors import FormatError
from ._events import Event
from ._request import Request

Column = NDArray[Any]


@dataclass
class Table:
    """Contiguous columns of floats, (n,) or (n, 3), strings or datetimes. Names may be empty or repeated."""

    names: list[str]
    units: list[str]
    columns: list[Column]
    # The line, or with `line_word` the row, that each sample is on.
    lines: Indices
    stated_rates: Sequence[float] = ()
    metadata: dict[str, Any] = field(default_factory=dict)
    events: Sequence[Event] = ()
    claimed_rows: int | None = None
    line_word: str = "line"
    # Whether the rows may be a solver's steps, where a long one is no loss.
    simulated: bool = False
    # What a header says of the first row, and the zone of any column of datetimes, which are then in UTC.
    start_time: datetime | None = None
    zone: tzinfo | None = None

    def error(self, request: Request, cause: str, row: int | np.integer[Any]) -> FormatError:
        """Return an error that names the row's place in the file."""
        return request.error(cause, int(self.lines[row]), word=self.line_word)

    def place(self, row: int | np.integer[Any]) -> str:
        """Return the row's place in the file, in words."""
        return f"{self.line_word} {self.lines[row]}"

    def add(self, name: str, unit: str, column: Column) -> None:
        """Put a column at the end."""
        self.names.append(name)
        self.units.append(unit)
        self.columns.append(column)

    def drop_rows(self, rows: Indices) -> None:
        """Take those rows out."""
        if len(rows):
            self.columns = [np.delete(column, rows, axis=0) for column in self.columns]
            self.lines = np.delete(self.lines, rows)
