"""One call of `read`: the file, the caller's options, the limits, and how to complain."""

import importlib
import os
import reprlib
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from types import ModuleType

from .. import _core
from .._base.advice import by_caller, option
from .._base.checks import as_rate
from .._base.errors import FormatError, InputError, warn

MAX_COLUMNS = 16_384
MAX_LINE_BYTES = 1 << 20
MAX_UNPACKED_BYTES = 64 << 30
# Recordings pack 3 to 30 times; only long runs of the same bytes pack better than this.
MAX_PACKING = 200
ALWAYS_UNPACKED_BYTES = 64 << 20
# A clock may claim this many samples for each one that the file holds, plus the spare ones.
MAX_CLAIM = 10
SPARE_SAMPLES = 1000
# Or, for a pause, so many that all columns together take 512 MiB: a day of six channels at 100 Hz.
MAX_PAUSED_VALUES = 1 << 26

# Rates this close are the same nominal rate on two crystals.
_RATE_TOLERANCE = 0.005
# A smaller file is read in less time than it takes to share out the work.
_BYTES_FOR_THREADS = 4 << 20


# With the bases the other way round, `__new__` is ValueError's and Dask cannot unpickle it.
class _NoFileError(FileNotFoundError, FormatError):
    """A `FormatError` that code written for `open` can catch too."""


def as_path(path: object, name: str) -> Path:
    """Return the argument of that name as a path."""
    if not isinstance(path, str | os.PathLike) or "\0" in os.fsdecode(path):
        raise InputError(f"{name} must be the path of a file, got {reprlib.repr(path)}")
    return Path(os.path.expanduser(os.fsdecode(path)))  # noqa: PTH111 (Path's own raises on Excel's ~$name)


def rates_agree(a: float, b: float) -> bool:
    """Tell whether two rates differ by too little to mention."""
    return abs(a - b) <= _RATE_TOLERANCE * max(a, b)


@dataclass(frozen=True)
class Request:
    """The file to read, with the options that the caller gave."""

    path: Path
    rate: float | None = None
    encoding: str | None = None
    key: str | None = None
    # Reading lists here where each of the file's timestamps begin, by which several files are joined.
    starts_s: list[float] = field(default_factory=list, init=False, compare=False)

    @cached_property
    def start(self) -> bytes:
        """The first bytes, by which formats are told apart."""
        if self.path.exists() and not self.path.is_file():
            many = by_caller(python="gaitseg.batch reads many files", shell="name the files, as in FOLDER/*")
            raise self.error(f"is a folder or a device, not a file; {many}")
        with self.path.open("rb") as file:
            if start := file.read(512):
                return start
        raise self.error("the file is empty")

    @cached_property
    def members(self) -> list[str]:
        """The names in a zip archive, and none for any other file."""
        if not self.start.startswith((b"PK\3\4", b"PK\5\6")):
            return []
        with self.parsing("zip, .xlsx or .npz"), zipfile.ZipFile(self.path) as archive:
            self.check_unpacked(sum(member.file_size for member in archive.infolist()))
            return archive.namelist()

    def load(self) -> bytes:
        """Return all the bytes of the file."""
        self.check_unpacked(size := self.path.stat().st_size)
        return self.path.read_bytes() if size < _BYTES_FOR_THREADS else _core.load_file(str(self.path))

    def error(self, cause: str, line: int | None = None, *, word: str = "line") -> FormatError:
        """Return the error to raise."""
        return FormatError(f"{self.path}{'' if line is None else f', {word} {line}'}: {cause}")

    @contextmanager
    def opening(self) -> Iterator[None]:
        """Turn the system's errors about the file into errors that name it."""
        try:
            yield
        except FileNotFoundError:
            raise _NoFileError(f"{self.path}: no such file") from None
        except OSError as error:
            raise self.error(error.strerror or str(error)) from None

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Name the file in an error of the Rust core, which sees only its bytes."""
        try:
            yield
        except FormatError:
            raise
        except InputError as error:
            raise self.error(str(error)) from None

    @contextmanager
    def parsing(self, kind: str) -> Iterator[None]:
        """Blame the file for whatever a library raises on it, which may be anything."""
        try:
            yield
        except (FormatError, MemoryError, Warning, KeyboardInterrupt, SystemExit):
            raise
        except BaseException as error:  # A library that is written in Rust panics with no `Exception`.
            cause = f"is not a readable {kind} file, and may be truncated or damaged"
            raise self.error(f"{cause} ({type(error).__name__}: {error})") from None

    def warn(self, message: str) -> None:
        """Warn about this file."""
        warn(message, file=self.path)

    def settle_rate(self, found: float | None, why_none: str = "the file states no sampling rate") -> float:
        """Return the caller's rate if there is one, and else the one found in the file."""
        try:
            found = None if found is None else as_rate(found)
        except InputError:
            found, why_none = None, f"the file's sampling rate, {found:g} Hz, is impossible"
        if self.rate is None:
            if found is None:
                raise self.error(f"{why_none}; pass {option('rate')} in Hz")
            return found
        if found is not None and not rates_agree(found, self.rate):
            given = option("rate", self.rate)
            self.warn(f"{given} disagrees with the file's {found:g} Hz; using {self.rate:g} Hz")
        return self.rate

    def usable_rate(self, rate: float) -> float:
        """Return a rate that follows from the settled one, such as that of analog channels."""
        try:
            return as_rate(rate)
        except InputError:
            raise self.error(f"some of its channels would be sampled at {rate:g} Hz") from None

    def check_columns(self, count: int, line: int | None = None) -> None:
        """Refuse a table that is too wide."""
        if count > MAX_COLUMNS:
            raise self.error(
                f"{count} columns, past the limit of {MAX_COLUMNS}; time must run down the rows", line
            )

    @cached_property
    def limit(self) -> int:
        """The most bytes that the file may unpack to."""
        return min(max(ALWAYS_UNPACKED_BYTES, MAX_PACKING * self.path.stat().st_size), MAX_UNPACKED_BYTES)

    def check_unpacked(self, size: int) -> None:
        """Refuse content that is too large, in itself or for the file that it comes from."""
        if size > self.limit:
            raise self.error(f"unpacks to more than {self.limit >> 20} MiB, the limit for a file of its size")

    def require(self, module: str) -> ModuleType:
        """Import an optional dependency."""
        try:
            return importlib.import_module(module)
        except ImportError as error:
            package = module.partition(".")[0]
            raise self.error(f"reading this file needs {package}; run: pip install {package}") from error
