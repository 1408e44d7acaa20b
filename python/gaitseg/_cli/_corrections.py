"""``--events FOLDER``: finds and reads the table that was corrected for each trial."""

from __future__ import annotations

import io
import re
from pathlib import Path
from typing import TYPE_CHECKING

from .._base.advice import option
from .._base.errors import FormatError, InputError
from ..analysis._analyze import MODES
from ..io._names import distinct_stems

if TYPE_CHECKING:
    import pandas as pd


def find_tables(folder: Path, trials: list[Path]) -> dict[Path, list[Path]]:
    """Return the tables that are named after each trial. A browser numbers one that is saved again."""
    if not folder.is_dir():
        raise InputError(f"{option('events')} must be {', '.join(MODES)} or a folder, got {str(folder)!r}")
    stems, names = list(distinct_stems(trials)), sorted(folder.iterdir())
    inputs = {trial.resolve() for trial in trials}
    tables = {}
    for trial, stem in zip(trials, stems, strict=True):
        pattern = re.compile(rf"{re.escape(stem)}(_events( ?\(\d+\)|-\d+)?)?\.csv", re.IGNORECASE)
        tables[trial] = [
            path for path in names if pattern.fullmatch(path.name) and path.resolve() not in inputs
        ]
    if not any(tables.values()):
        raise InputError(
            f"{folder} holds no table that is named after a trial, such as {stems[0]}_events.csv"
        )
    return tables


def read_table(tables: list[Path]) -> pd.DataFrame:
    """Return a trial's one table, also if a spreadsheet has saved it with semicolons and decimal commas."""
    import pandas as pd

    if len(tables) > 1:
        raise InputError(f"{' and '.join(map(str, tables))} are all its events; keep the right one")
    try:
        content = tables[0].read_bytes()
        encoding = "utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig"
        text = re.sub(r"^sep=.\s+", "", content.decode(encoding, errors="replace").strip())
        separator = max(",;\t", key=text.partition("\n")[0].count)
        table = pd.read_csv(io.StringIO(text), sep=separator, dtype=str, skipinitialspace=True)
        table = table.rename(columns=lambda name: name.strip().lower()).dropna(how="all")
        table = table.apply(lambda column: column.str.strip())
        table["time_s"] = table["time_s"].str.replace(",", ".").astype(float)
    except (ValueError, KeyError, AttributeError) as error:
        raise FormatError(f"{tables[0]}: is no table of time_s, side and event ({error})") from None
    return pd.DataFrame(table)
