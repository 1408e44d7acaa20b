"""Runs one analysis over many files."""

from __future__ import annotations

import logging
import os
import pickle
import reprlib
import sys
import traceback
import uuid
from collections.abc import Callable, Iterable
from concurrent.futures import Executor, Future, ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from importlib.util import find_spec
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, Generic, TypeVar

from .._base.checks import as_flag
from .._base.errors import CURRENT_FILE, FormatError, InputError
from .._base.public import public
from .._base.recording import Recording
from .._base.threads import get_num_threads

_Path = TypeVar("_Path", bound="str | os.PathLike[str]")
_Result = TypeVar("_Result")
_Outcome = tuple[Any, BaseException | None]


@public
@dataclass(frozen=True, repr=False)
class BatchResult(Generic[_Path, _Result]):
    """What `batch` found. Every path is in one of the two dicts, as it was given and in its order.

    Attributes
    ----------
    results
        What the function returned for each file.
    failures
        The exception of each file that could not be read or analysed. Unless it is a `FormatError`,
        its ``__notes__`` hold the traceback as text.
    """

    results: dict[_Path, _Result]
    failures: dict[_Path, BaseException]

    def __repr__(self) -> str:
        return f"<BatchResult: {len(self.results)} result(s), {len(self.failures)} failure(s)>"


def batch(
    paths: Iterable[_Path],
    function: Callable[[Recording], _Result],
    *,
    executor: Executor | None = None,
    reader: Callable[[_Path], Recording] | None = None,
    progress: bool | None = None,
) -> BatchResult[_Path, _Result]:
    """Read each file and call ``function(recording)`` on it, in parallel.

    A worker reads a file when its turn comes and keeps only the function's result, so memory holds
    one recording per worker. A file that fails loses no other result: its exception goes into
    ``failures``, and a line on the ``gaitseg`` logger, which by default is standard error, says so.

    Parameters
    ----------
    paths
        The files. One that is listed twice is analysed once.
    function
        Takes a `Recording` and returns anything.
    executor
        Any `concurrent.futures.Executor`, such as a process pool or Dask's ``client.get_executor()``.
        It is left running. The default is a pool of `get_num_threads` threads.
    reader
        Turns each of `paths` into a `Recording`, in place of `read`: for example
        ``functools.partial(gs.read, rate=100)``, or ``gs.datasets.load_gaitndd`` for record names.
    progress
        Whether to show a progress bar. The default shows one in a terminal or a notebook.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.simulate.walk(30, channels="left_gyro").to_frame().to_csv("walk.csv")
    >>> def count_strides(walk):
    ...     return len(gs.segment(walk["left_gyro"], walk.rate, sensor="gyro"))
    >>> done = gs.batch(["walk.csv", "missing.csv"], count_strides, progress=False)
    >>> done.results, list(done.failures)
    ({'walk.csv': 26}, ['missing.csv'])
    """
    unique = _as_paths(paths)
    if not callable(function):
        raise InputError(f"function must be callable, got {reprlib.repr(function)}")
    if reader is not None and not callable(reader):
        raise InputError(f"reader must be callable, got {reprlib.repr(reader)}")
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, got {type(executor).__name__}; "
            "for a Dask client pass client.get_executor()"
        )
    # A worker's current directory need not be the caller's.
    sources: list[Any] = [Path(path).absolute() for path in unique] if reader is None else unique
    with _progress_bar(len(unique), progress) as bar:
        pool = ThreadPoolExecutor(get_num_threads()) if executor is None else executor
        try:
            outcomes = _run(pool, sources, reader, function, bar.update)
        finally:
            if executor is None:
                pool.shutdown(wait=False)
    by_path = dict(zip(unique, outcomes, strict=True))
    found = BatchResult(
        results={path: result for path, (result, error) in by_path.items() if error is None},
        failures={path: error for path, (_, error) in by_path.items() if error is not None},
    )
    _report(found)
    return found


def _as_paths(paths: Iterable[_Path]) -> list[_Path]:
    if isinstance(paths, str | bytes | os.PathLike) or not isinstance(paths, Iterable):
        raise InputError(
            f"paths must be a list of files, such as sorted(Path(folder).glob('*.c3d')), got {paths!r}"
        )
    listed = list(paths)
    for path in listed:
        if not isinstance(path, str | os.PathLike):
            raise InputError(f"paths must hold strings or Path objects, got {reprlib.repr(path)}")
    return list(dict.fromkeys(listed))


def _progress_bar(total: int, progress: bool | None) -> Any:
    notebook = "ipykernel" in sys.modules
    if progress is None:
        progress = notebook or (sys.stderr is not None and sys.stderr.isatty())
    # Without ipywidgets, tqdm.auto warns before it falls back on text.
    if notebook and find_spec("ipywidgets"):
        from tqdm.auto import tqdm
    else:
        from tqdm import tqdm  # type: ignore[assignment]
    return tqdm(total=total, unit="file", disable=not as_flag("progress", progress))


def _run(
    pool: Executor, sources: list[Any], reader: Any, function: Any, advance: Callable[[], object]
) -> list[_Outcome]:
    """Return the outcome for each source. An interrupt cancels what has not begun."""
    futures: list[Future[_Outcome]] = []
    finished: SimpleQueue[Future[_Outcome]] = SimpleQueue()
    # Dask takes calls with equal arguments to have equal results, but a file may have been rewritten.
    run = uuid.uuid4().hex
    try:
        for source in sources:
            try:
                futures.append(pool.submit(_analyse, source, reader, function, run))
            except Exception as error:
                # A pool refuses work once a worker has died; what it had finished still counts.
                futures.append(Future())
                futures[-1].set_exception(error)
            futures[-1].add_done_callback(finished.put)
        for _ in futures:
            _next(finished)
            advance()
    except BaseException:
        for future in futures:
            future.cancel()
        raise
    return [_outcome(future) for future in futures]


def _next(finished: SimpleQueue[Future[_Outcome]]) -> Future[_Outcome]:
    # On Windows a wait with no timeout cannot be interrupted.
    while True:
        with suppress(Empty):
            return finished.get(timeout=0.2)


def _outcome(future: Future[_Outcome]) -> _Outcome:
    try:
        return future.result()
    except Exception as error:
        return None, error


def _analyse(source: Any, reader: Any, function: Any, run: str) -> _Outcome:
    """Do one file's work, on a worker. `run` only tells this call from that of another batch."""
    from ..io._read import read

    token = CURRENT_FILE.set(str(source))
    try:
        return function((read if reader is None else reader)(source)), None
    except (Exception, SystemExit) as error:
        return None, _portable(error)
    finally:
        CURRENT_FILE.reset(token)


def _portable(error: BaseException) -> BaseException:
    """Return a copy that can leave a process, without the frames that would keep the recording alive."""
    text = "".join(traceback.format_exception(error))
    # Dask teaches pickle to follow these.
    error.__traceback__ = error.__cause__ = error.__context__ = None
    try:
        copy: BaseException = pickle.loads(pickle.dumps(error))
    except Exception:
        copy = RuntimeError(f"{type(error).__name__}: {error}")
    if not isinstance(error, FormatError):
        vars(copy)["__notes__"] = [text]
    return copy


def _report(found: BatchResult[Any, Any]) -> None:
    """Log, because a warning that a filter turns into an error would lose every result."""
    log = logging.getLogger("gaitseg")
    total = len(found.results) + len(found.failures)
    if not total:
        log.warning("batch was given no paths")
    elif found.failures:
        path, error = next(iter(found.failures.items()))
        message = "%d of %d files failed; see .failures. The first is %s: %r"
        log.warning(message, len(found.failures), total, path, error)
