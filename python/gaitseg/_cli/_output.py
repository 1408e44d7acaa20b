"""Where the command line's messages, tables and figures go."""

from __future__ import annotations

import os
import re
import secrets
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from .._base.errors import InputError

if TYPE_CHECKING:
    import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@")
_MAX_HEADER_BYTES = 1 << 20


def printable(text: str) -> str:
    """Spell out control characters, with which a name from a file could rewrite the terminal."""
    return "".join(letter if letter.isprintable() else ascii(letter)[1:-1] for letter in text)


def say(message: str) -> None:
    """Write one line to standard error."""
    from tqdm import tqdm

    # It clears a progress bar for the line, and draws it again.
    tqdm.write(f"gaitseg: {printable(message)}", file=sys.stderr)


def describe(error: Exception) -> str:
    """Return an error's message, with options spelled as they are on the command line."""
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    if isinstance(error, InputError | ImportError | OSError):
        text = re.sub(r"(?<= )rate= ?", "--rate ", str(error)).rstrip()
        text = re.sub(r'\bevents="(\w+)"', r"--events \1", text)
        return re.sub(r"markers=\{.*?\}", "--marker left_heel=NAME --marker right_heel=NAME", text)
    return f"{type(error).__name__}: {error}"


def as_csv(table: pd.DataFrame) -> str:
    """Return a table as CSV in which a spreadsheet runs nothing."""

    def as_text(cell: str) -> str:
        cell = printable(cell)
        return f"'{cell}" if cell.lstrip().startswith(_FORMULA_STARTS) else cell

    table = table.round(6).rename(columns=as_text)
    for name, column in table.items():
        if column.dtype.kind not in "biuf":
            table[name] = column.map({cell: as_text(str(cell)) for cell in column.dropna().unique()})
    return table.to_csv(index=False, lineterminator="\n")


def check_outputs(outputs: Sequence[str], inputs: Sequence[str], *, folders: Sequence[str] = ()) -> None:
    """Refuse, before any work is done, outputs that cannot be written or would destroy data.

    The `folders` will be made, so they need not exist.
    """
    to_make = {_checked_folder(folder) for folder in folders}
    protected = {_identity(file) for name in inputs for file in _files_of(name) if file.exists()}
    targets: set[Path] = set()
    for output in outputs:
        target = Path(os.path.realpath(output))
        if target in targets:
            raise InputError(f"two outputs cannot both go to {output}")
        targets.add(target)
        if target.is_dir() or target in to_make:
            raise InputError(f"{output!r} is a folder; name a file to write")
        if not Path(output).exists():
            if not target.parent.is_dir() and target.parent not in to_make:
                raise InputError(f"cannot write {output}: there is no folder {target.parent}")
        elif _identity(Path(output)) in protected:
            raise InputError(f"{output} is one of the inputs; write to another file")


def _checked_folder(folder: str) -> Path:
    path = Path(os.path.realpath(folder))
    nearest = next(place for place in (path, *path.parents) if place.exists())
    if not nearest.is_dir():
        raise InputError(f"cannot write into {folder}: {nearest} is a file, not a folder")
    return path


def _identity(path: Path) -> tuple[int, int]:
    """Return what is the same for every name of one file."""
    status = path.stat()
    return status.st_dev, status.st_ino


def _files_of(name: str) -> list[Path]:
    """Return the files that an input stands for: a WFDB record has a header, which names the others."""
    path = Path(name)
    files = [path]
    for header in {path.parent / f"{path.stem}.hea", path.parent / f"{path.name}.hea"}:
        if header.is_file():
            with header.open(errors="replace") as text:
                lines = text.read(_MAX_HEADER_BYTES).splitlines()
            named = {word for line in lines for word in line.split()[:1]}
            files += [header, *(file for file in header.parent.iterdir() if file.name in named)]
    return files


def write(output: str, content: bytes) -> None:
    """Write a file whole or not at all."""
    if Path(output).exists() and not Path(output).is_file():
        # A pipe or a device must be written to, not replaced.
        Path(output).write_bytes(content)
        return
    target = Path(os.path.realpath(output))
    draft = target.with_name(f".gaitseg-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if target.exists():
                shutil.copymode(target, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        draft.replace(target)
    except OSError as error:
        raise OSError(error.errno, error.strerror, output) from None
    finally:
        draft.unlink(missing_ok=True)
