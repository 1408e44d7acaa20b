"""The limits of a gait cycle, and of results whose size an option sets."""

from .. import _core
from .errors import InputError

MIN_CYCLE_S = _core.MIN_CYCLE_S
MAX_CYCLE_S = _core.MAX_CYCLE_S

# A result of up to this many values, 1 GiB of float64, is never refused.
_ALWAYS_ALLOWED = 2**27
# A larger result may be at most this many times the size of its input.
_MAX_GROWTH = 10


def require_affordable(values: float, given: int, cause: str) -> None:
    """Refuse a result of so many values if that is both large and far more than was `given`."""
    if not values <= max(_ALWAYS_ALLOWED, _MAX_GROWTH * given):
        raise InputError(f"the result would take {values * 8 / 2**30:.3g} GiB; {cause}")
