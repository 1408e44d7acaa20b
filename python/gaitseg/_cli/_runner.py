"""The one loop over files: it checks the outputs, reads each file, reports on it and writes the results."""

from __future__ import annotations

import argparse
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

import gaitseg as gs

from .._base.checks import as_rate
from .._base.errors import CURRENT_FILE, FormatError, GaitWarning, InputError
from .._base.outputs import Kind, check_outputs, write
from ..io._names import distinct_stems
from ..io._read import files_of
from ..io._request import as_path
from ._figure import FIGURE, name_row, new_figure, render
from ._tables import TABLE, as_csv
from ._terminal import describe, is_standard_output, say, show

if TYPE_CHECKING:
    import pandas as pd
    from matplotlib.axes import Axes

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Table(Generic[_Result]):
    """One CSV with the rows of every file. Its `output` is "-" for standard output, and None if unwanted."""

    name: str
    output: str | None
    rows: Callable[[_Result], pd.DataFrame]


@dataclass(frozen=True)
class Picture(Generic[_Result]):
    """One figure with a row of panels, of these relative `widths`, for every file."""

    output: str | None
    widths: tuple[int, ...]
    draw: Callable[[_Result, list[Axes]], object]


@dataclass(frozen=True)
class Folder(Generic[_Result]):
    """A folder with an output for every file, named after it. `kind` is given the input's path."""

    output: str | None
    suffix: str
    kind: Callable[[Path], Kind]
    # It is also given the output's name without the suffix.
    content: Callable[[_Result, str], bytes]


@dataclass(frozen=True)
class Pooled(Generic[_Result]):
    """One figure of what is made of all files' results, by file."""

    output: str | None
    content: Callable[[dict[str, _Result], str], bytes]


def add_inputs(command: argparse.ArgumentParser) -> None:
    """Give a command the options that say what to read."""
    command.add_argument("files", nargs="+", metavar="FILE")
    command.add_argument("--rate", type=_rate, metavar="HZ", help="the sampling rate, if the file has none")
    command.add_argument("--key", metavar="PATH", help="the struct or group to read in a MATLAB or HDF5 file")
    about = "take all the files for one recording, such as a phone's accelerometer and gyroscope"
    command.add_argument("--join", action="store_true", help=about)


def recordings(arguments: argparse.Namespace) -> dict[str, list[Path]]:
    """Return the files of each recording, by the one that it is named after."""
    paths = {file: as_path(file, "FILE") for file in arguments.files}
    if arguments.join:
        return {arguments.files[0]: list(paths.values())}
    return {file: [path] for file, path in paths.items()}


def add_table(command: argparse.ArgumentParser, metavar: str, row: str) -> None:
    """Give a command the option that says where its main table goes."""
    about = f"a row per {row}; the default is standard output"
    command.add_argument("-o", "--output", default="-", metavar=metavar, help=about)


def over_files(
    arguments: argparse.Namespace,
    work: Callable[[gs.Recording], _Result],
    *,
    tables: Sequence[Table[_Result]] = (),
    picture: Picture[_Result] | None = None,
    folders: Sequence[Folder[_Result]] = (),
    pooled: Pooled[_Result] | None = None,
    also_read: Sequence[Path] = (),
) -> bool:
    """Do the `work` on every file and write the outputs. Whatever fails costs nothing but itself."""
    inputs = recordings(arguments)
    files, paths = list(inputs), {file: own[0] for file, own in inputs.items()}
    places = _places(tables)
    pages = {folder: _pages(folder, paths) for folder in folders if folder.output is not None}
    outputs = [(path, TABLE) for path in places.values() if path is not None]
    outputs += [page for by_file in pages.values() for page in by_file.values()]
    image: Path | None = None
    panels: dict[str, list[Axes]] = {}
    if picture is not None and picture.output is not None:
        figure, panels = new_figure(picture.output, files, picture.widths)
        outputs.append((image := as_path(picture.output, "an output"), FIGURE))
    page = None if pooled is None or pooled.output is None else as_path(pooled.output, "an output")
    outputs += [(page, FIGURE)] if page else []
    to_make = [as_path(folder.output, "a folder") for folder in pages]
    read = (each for own in (*inputs.values(), also_read) for path in own for each in files_of(path))
    check_outputs(outputs, read, folders=to_make)
    for path in to_make:
        path.mkdir(parents=True, exist_ok=True)

    failures: list[str] = []
    drawn: set[str] = set()
    results: dict[str, _Result] = {}
    rows: dict[str, dict[Table[_Result], pd.DataFrame]] = {}

    def do(file: str) -> None:
        """Keep only the rows unless a page pools the results, as a file may fill much of the memory."""
        result = work(gs.read(inputs[file], rate=arguments.rate, key=arguments.key))
        rows[file] = {}
        results.update({file: result} if page else {})
        for table in places:
            with reported(file, failures):
                rows[file][table] = table.rows(result)
        for folder, by_file in pages.items():
            with reported(file, failures):
                path, kind = by_file[file]
                write(path, folder.content(result, path.stem), kind)
        if picture is not None and panels:
            picture.draw(result, panels[file])
            drawn.add(file)

    for file in _with_progress(files):
        with reported(file, failures):
            do(file)
    if len(files) > 1 and len(rows) < len(files):
        say(f"{len(files) - len(rows)} of {len(files)} files failed")
    if not rows:
        return False

    if image is not None:
        with reported(str(image), failures):
            for file in files:
                name_row(panels[file], file, failed=file not in drawn)
            write(image, render(figure, image.suffix), FIGURE)
    if pooled is not None and page is not None:
        with reported(str(page), failures):
            write(page, pooled.content(results, page.suffix), FIGURE)
    # Standard output comes last, because a reader that closes it ends the command.
    for table, place in sorted(places.items(), key=lambda item: item[1] is None):
        with reported(str(place or "standard output"), failures):
            if made := {file: own[table] for file, own in rows.items() if table in own}:
                text = as_csv(made)
                show(text) if place is None else write(place, text.encode(), TABLE)
    return not failures


def _rate(text: str) -> float:
    try:
        return as_rate(float(text))
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a positive number of Hz, got {text!r}") from None


def _places(tables: Sequence[Table[_Result]]) -> dict[Table[_Result], Path | None]:
    """Return the file of each table that is wanted, or None for standard output."""
    paths = {table: as_path(table.output, "an output") for table in tables if table.output is not None}
    shown = [table for table, path in paths.items() if table.output == "-" or is_standard_output(path)]
    if len(shown) > 1:
        names = " and the ".join(table.name for table in shown)
        raise InputError(f"the {names} cannot both go to standard output; give one of them another file")
    return {table: None if table in shown else path for table, path in paths.items()}


def _pages(folder: Folder[_Result], paths: dict[str, Path]) -> dict[str, tuple[Path, Kind]]:
    """Return each file's output in a folder. An input of the same format lends the case of its suffix."""
    place, pages = as_path(folder.output, "a folder"), {}
    for (file, path), stem in zip(paths.items(), distinct_stems(list(paths.values())), strict=True):
        suffix = path.suffix if path.suffix.casefold() == folder.suffix else folder.suffix
        pages[file] = place / (stem + suffix), folder.kind(path)
    return pages


def _with_progress(files: list[str]) -> Iterator[str]:
    from tqdm import tqdm

    return iter(tqdm(files, unit="file", leave=False, disable=len(files) < 2 or not sys.stderr.isatty()))


@contextmanager
def reported(file: str, failures: list[str]) -> Iterator[None]:
    """Report the block's warnings and its error, each with a file's name, and list the file if it fails."""
    token = CURRENT_FILE.set(file)
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", GaitWarning)
        try:
            yield
        except BrokenPipeError:
            raise
        except Exception as error:
            is_named = isinstance(error, FormatError) or (isinstance(error, OSError) and error.filename)
            say(f"error: {'' if is_named else f'{file}: '}{describe(error)}")
            failures.append(file)
        finally:
            CURRENT_FILE.reset(token)
            named = (f"{'' if w.category is GaitWarning else f'{file}: '}{w.message}" for w in caught)
            for message in dict.fromkeys(named):
                say(f"warning: {message}")
