"""What every command that works through files shares: its inputs, its progress and its tables."""

from __future__ import annotations

import sys
import warnings
from argparse import Namespace
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from .._base.cycles import Cycles
from .._base.errors import GaitWarning
from ..analysis._parameters import parameters
from ._output import as_csv, describe, say, write

if TYPE_CHECKING:
    import pandas as pd

_Result = TypeVar("_Result")


def inputs(arguments: Namespace) -> list[str]:
    """Return the files of a command, each once."""
    return list(dict.fromkeys(arguments.files))


def named_outputs(*outputs: str | None) -> list[str]:
    """Return those of a command's outputs that are files, for `check_outputs`."""
    return [output for output in outputs if output is not None and output != "-"]


def each_file(files: Sequence[str], work: Callable[[str], _Result]) -> dict[str, _Result]:
    """Return what `work` gives for each file that succeeds, and report the others. A terminal gets a bar."""
    from tqdm import tqdm

    results = {}
    for file in tqdm(files, unit="file", leave=False, disable=len(files) < 2 or not sys.stderr.isatty()):
        if (result := attempt(file, work, file)) is not None:
            results[file] = result
    if len(files) > 1 and len(results) < len(files):
        say(f"{len(files) - len(results)} of {len(files)} files failed")
    return results


def attempt(file: str, work: Callable[..., _Result], /, *args: Any, **options: Any) -> _Result | None:
    """Do one file's work, and report its warnings and its failure under the file's name."""

    def report(kind: str, message: str) -> None:
        # `read` begins its messages with the path as pathlib spells it, which drops a leading "./".
        named = message.startswith(tuple(name + mark for name in (file, str(Path(file))) for mark in ":,"))
        say(f"{kind}: {message}" if named else f"{kind}: {file}: {message}")

    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GaitWarning)
        try:
            return work(*args, **options)
        except Exception as error:
            report("error", describe(error))
            return None
        finally:
            for message in dict.fromkeys(str(warning.message) for warning in caught):
                report("warning", message)


def cycle_table(file: str, cycles: Cycles) -> pd.DataFrame:
    """Return one file's rows: each cycle's borders, events and parameters."""
    table = cycles.to_frame()
    measured = parameters(cycles)
    table = table.join(measured[measured.columns.difference(table.columns, sort=False)]).reset_index()
    table.insert(0, "file", file)
    return table


def write_tables(output: str | None, tables: Iterable[pd.DataFrame]) -> None:
    """Write one or more files' tables as one CSV, to standard output if `output` is None or "-"."""
    import pandas as pd

    listed = list(tables)
    text = as_csv(pd.concat([table for table in listed if len(table)] or listed[:1]))
    if output is None or output == "-":
        sys.stdout.write(text)
    else:
        write(output, text.encode())
