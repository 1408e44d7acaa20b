"""`Doubt`: what a call warned of, kept on its result."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from functools import wraps
from typing import Any, ParamSpec, TypeVar

import numpy as np

from .checks import Floats
from .errors import SILENT, warn
from .public import public
from .wording import in_words

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result", bound=Any)


@public
@dataclass(frozen=True, kw_only=True)
class Doubt:
    """One thing that a call warned of, as kept in ``Cycles.doubts`` and ``Gait.doubts``.

    The constructor is not part of the interface.

    Attributes
    ----------
    kind
        A short word for programs to test, such as ``"no_walking"``. It stays the same in later releases,
        which may add others.
    message
        The same for people, as the `GaitWarning` gave it. Its wording may change.
    start_s, end_s
        The time that it concerns, in seconds from the first sample. None if it concerns the whole.

    Examples
    --------
    >>> import warnings
    >>> import gaitseg as gs
    >>> with warnings.catch_warnings():
    ...     warnings.simplefilter("ignore", gs.GaitWarning)
    ...     cycles = gs.segment([0.0] * 3000, 100, sensor="gyro")
    >>> [doubt.kind for doubt in cycles.doubts]
    ['no_walking']
    """

    kind: str
    message: str
    start_s: float | None = None
    end_s: float | None = None


_GATHERING: ContextVar[tuple[tuple[str | None, list[Doubt]], ...]] = ContextVar("_GATHERING", default=())
# The public function that is running, whose options advice may name.
_CALLER: ContextVar[str] = ContextVar("_CALLER", default="")


def doubt(
    cause: str, /, *, span_s: tuple[float, float] | None = None, foot: str | None = None, **figures: Any
) -> None:
    """Warn of a cause that `wording` knows, and hand it to those `gathering`.

    It concerns one foot if it has a figure ``side``, or a `foot`, which then begins the message.
    """
    warn(_noted(cause, span_s, foot, figures))


def pass_on(found: Iterable[tuple[str, Any, dict[str, Any]]], rate: float, foot: str | None = None) -> None:
    """Do the same for the core's doubts, whose spans are in samples.

    They make one warning, so that a script which stops at it still shows them all.
    """
    messages = [
        _noted(cause, span and (span[0] / rate, span[1] / rate), foot, figures)
        for cause, span, figures in found
    ]
    if messages:
        warn(". Also, ".join(messages))


def doubt_places(
    cause: str, places: Sequence[tuple[tuple[float, float], dict[str, Any]]], **figures: Any
) -> None:
    """Keep a doubt for each span and its own figures, so that the time between is in none, but warn once."""
    first, *more = (_noted(cause, span_s, None, figures | own) for span_s, own in places)
    warn(f"{first}. The same holds in {len(more)} more place(s), which are in doubts" if more else first)


def take_up(doubts: Iterable[Doubt], foot: str) -> None:
    """Warn of the doubts of one foot's result that were `held_back`."""
    for each in doubts:
        warn(_kept(replace(each, message=f"{foot} foot: {each.message}"), foot))


def spans_of(doubts: Iterable[Doubt]) -> Floats:
    """Return the (start, end) rows of those doubts that have them."""
    spans_s = [(each.start_s, each.end_s) for each in doubts if each.start_s is not None]
    return np.array(spans_s, dtype=float).reshape(-1, 2)


def worded(cause: str, span_s: tuple[float, float] | None, figures: dict[str, Any]) -> Doubt:
    """Return a doubt with no warning, for a result to keep until it matters."""
    start_s, end_s = (None, None) if span_s is None else map(float, span_s)
    kind, message = in_words(cause, figures | {"start_s": start_s, "end_s": end_s, "caller": _CALLER.get()})
    return Doubt(kind=kind, message=message, start_s=start_s, end_s=end_s)


def _noted(cause: str, span_s: tuple[float, float] | None, foot: str | None, figures: dict[str, Any]) -> str:
    noted = worded(cause, span_s, figures)
    noted = noted if foot is None else replace(noted, message=f"{foot} foot: {noted.message}")
    return _kept(noted, foot or figures.get("side"))


def _kept(noted: Doubt, foot: str | None) -> str:
    for wanted, doubts in _GATHERING.get():
        if wanted in (None, foot):
            doubts.append(noted)
    return noted.message


@contextmanager
def held_back() -> Iterator[None]:
    """Make the calls in the block keep their doubts to themselves, with no warning."""
    tokens = _GATHERING.set(()), SILENT.set(True)
    try:
        yield
    finally:
        _GATHERING.reset(tokens[0])
        SILENT.reset(tokens[1])


@contextmanager
def gathering(foot: str | None = None) -> Iterator[list[Doubt]]:
    """Give a list that fills with the doubts that arise within the block: all, or those of one `foot`."""
    doubts: list[Doubt] = []
    token = _GATHERING.set((*_GATHERING.get(), (foot, doubts)))
    try:
        yield doubts
    finally:
        _GATHERING.reset(token)


def keeps_doubts(function: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """Make a function put all that it warns of into the ``doubts`` of its result."""

    @wraps(function)
    def keeping(*args: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        token = _CALLER.set(function.__name__)
        try:
            with gathering() as doubts:
                result = function(*args, **options)
        finally:
            _CALLER.reset(token)
        return replace(result, doubts=tuple(doubts)) if doubts else result

    return keeping
