"""How many threads the Rust core uses."""

import os

from .. import _core
from .checks import as_integer

_MAX_THREADS = 1024
_VARIABLE = "GAITSEG_NUM_THREADS"
_threads: int | None = None


def set_num_threads(n: int | None) -> None:
    """Cap the threads that gaitseg computes on, in the whole process. Results do not depend on it.

    Parameters
    ----------
    n
        The number of threads. None restores the default: the environment variable
        ``GAITSEG_NUM_THREADS``, or else one thread per available processor.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.set_num_threads(2)
    >>> gs.get_num_threads()
    2
    >>> gs.set_num_threads(None)
    """
    global _threads
    _threads = None if n is None else as_integer("n", n, at_least=1, at_most=_MAX_THREADS)


def get_num_threads() -> int:
    """Return the number of threads that gaitseg computes on; see `set_num_threads`.

    Examples
    --------
    >>> import gaitseg as gs
    >>> gs.get_num_threads() >= 1
    True
    """
    global _threads
    if _threads is None:
        text = os.environ.get(_VARIABLE, "").strip() or str(min(_core.available_threads(), _MAX_THREADS))
        _threads = as_integer(
            _VARIABLE, int(text) if text.isdecimal() else text, at_least=1, at_most=_MAX_THREADS
        )
    return _threads
