"""A table as a reader found it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._base.checks import Indices
from .._base.errors import FormatError
from ._events import Event
from ._request import Request

Column = NDArray[Any]
MISSING = frozenset(
    spelling
    for word in (
        *("", "-", "--", "---", "?", ".", "NaN", "-NaN", "NaT", "NA", "N/A", "n.a.", "<NA>", "Null", "None"),
        *("Missing", "#N/A", "#NV", "#DIV/0!", "#NUM!", "#VALUE!", "#REF!", "-nan(ind)", "\N{EM DASH}"),
        *("1.#IND", "-1.#IND", "1.#QNAN", "-1.#QNAN", "-1.#IND00", "1.#QNAN0", "\N{EN DASH}"),
    )
    for spelling in (word, word.lower(), word.upper())
)


@dataclass
class Table:
    """Columns of floats, (n,) or (n, 3), of strings or of datetimes. Names may be empty or repeated."""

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

    def error(self, request: Request, cause: str, row: int | np.integer[Any]) -> FormatError:
        """Return an error that names the row's place in the file."""
        return request.error(cause, int(self.lines[row]), word=self.line_word)

    def place(self, row: int | np.integer[Any]) -> str:
        """Return the row's place in the file, in words."""
        return f"{self.line_word} {self.lines[row]}"

    def keep_rows(self, rows: Any) -> None:
        """Drop all other rows."""
        self.columns, self.lines = [column[rows] for column in self.columns], self.lines[rows]
