"""The limit on results whose size an option sets."""

from .errors import InputError

# 1 GiB of float64.
_ALWAYS_ALLOWED = 2**27
_MAX_GROWTH = 10


def require_affordable(values: float, given: int, cause: str) -> None:
    """Refuse a result of so many values if that is both large and far more than was `given`."""
    if not values <= max(_ALWAYS_ALLOWED, _MAX_GROWTH * given):
        raise InputError(f"the result would take {values * 8 / 2**30:.3g} GiB; {cause}")
