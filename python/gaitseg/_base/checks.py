"""The input conventions, which every public function applies through these functions."""

import math
import numbers
import reprlib
from collections.abc import Collection
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from .. import _core
from .errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
Flags = NDArray[np.bool_]

# The default of the option ``max_gap_s``.
MAX_GAP_S = _core.MAX_GAP_S
# With no more columns than this, a wide array is more likely a very short recording than a transposed one.
FEW_COLUMNS = 16

_Choice = TypeVar("_Choice")


def as_floats(name: str, value: object) -> Floats:
    """Return any real array-like as C-contiguous float64, with NaN for what is masked or absent."""
    try:
        array = np.asarray(value)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be a rectangular array of numbers: {error}") from None
    if array.dtype.kind == "O" and array.ndim > 0:
        array = _from_objects(name, array)
    if array.dtype.kind not in "biuf":
        got = reprlib.repr(value) if array.ndim == 0 else f"an array of {array.dtype}"
        raise InputError(f"{name} must hold real numbers, got {got}")
    with np.errstate(over="ignore", invalid="ignore"):
        floats: Floats = np.require(array, np.float64, ["C", "A"])
    # Only a subclass can be masked, and naming np.ma for every array would import it.
    if type(value) is not np.ndarray and isinstance(value, np.ma.MaskedArray):
        return np.ascontiguousarray(np.where(np.ma.getmaskarray(value), np.nan, floats))
    return floats


def _from_objects(name: str, array: NDArray[Any]) -> Floats:
    def number(item: Any) -> float:
        if item is None or type(item).__name__ == "NAType":
            return math.nan
        if not isinstance(item, str | bytes | complex):
            try:
                return float(item)
            except (TypeError, ValueError, OverflowError):
                pass
        raise InputError(f"{name} must hold real numbers, got {reprlib.repr(item)} among its values")

    return np.array([number(item) for item in array.flat], dtype=np.float64).reshape(array.shape)


def as_channels(name: str, value: object, *, columns: Collection[int] | None = None) -> Floats:
    """Return a non-empty signal as (n, k), where (n,) counts as one column and k is one of `columns`."""
    array = as_floats(name, value)
    shapes = " or ".join("(n,)" if k == 1 else f"(n, {k})" for k in columns or (1, "k"))
    if array.size == 0:
        raise InputError(f"{name} is empty, with shape {array.shape}; it needs at least one sample")
    if array.ndim not in (1, 2):
        raise InputError(f"{name} must have shape {shapes}, got {array.shape}")
    table = array.reshape(len(array), -1)
    rows, width = table.shape
    if columns is not None and width in columns:
        return table
    if width > max(rows, FEW_COLUMNS) or (columns is not None and rows in columns and width > rows):
        raise InputError(
            f"{name} has shape {array.shape} and looks transposed: time runs along axis 0, "
            f"so the shape must be {shapes}; pass {name}.T"
        )
    if columns is not None:
        raise InputError(f"{name} must have shape {shapes}, got {array.shape}")
    return table


def as_signal(name: str, value: object) -> Floats:
    """Return a non-empty signal of one channel as (n,)."""
    return as_channels(name, value, columns=(1,))[:, 0]


def same_length(**signals: Floats) -> None:
    """Refuse signals that should have been recorded together but differ in length."""
    if len({len(signal) for signal in signals.values()}) > 1:
        lengths = ", ".join(f"{name} has {len(signal)}" for name, signal in signals.items())
        raise InputError(f"{' and '.join(signals)} must have the same number of samples, but {lengths}")


def as_number(
    name: str,
    value: object,
    *,
    above: float | None = None,
    below: float | None = None,
    at_least: float | None = None,
    at_most: float | None = None,
) -> float:
    """Return a finite real number within the given bounds."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value.item()
    try:
        number = float(value) if isinstance(value, numbers.Real) and not isinstance(value, bool) else math.nan
    except OverflowError:
        number = math.inf
    if (
        math.isfinite(number)
        and (above is None or number > above)
        and (below is None or number < below)
        and (at_least is None or number >= at_least)
        and (at_most is None or number <= at_most)
    ):
        return number
    bounds = {"above": above, "of at least": at_least, "below": below, "of at most": at_most}
    wanted = " and".join(f" {words} {bound:g}" for words, bound in bounds.items() if bound is not None)
    raise InputError(f"{name} must be a finite number{wanted}, got {reprlib.repr(value)}")


def as_integer(name: str, value: object, *, at_least: int, at_most: int) -> int:
    """Return a whole number within the given bounds."""
    if isinstance(value, int | np.integer) and not isinstance(value, bool) and at_least <= value <= at_most:
        return int(value)
    raise InputError(f"{name} must be a whole number from {at_least} to {at_most}, got {reprlib.repr(value)}")


def as_rate(value: object, name: str = "rate") -> float:
    """Return a sampling rate in Hz. The bounds keep every conversion between seconds and samples finite."""
    rate = as_number(f"{name} (in Hz)", value, above=0)
    return as_number(f"{name} (in Hz)", rate, at_least=1e-9, at_most=1e9)


def as_max_gap(value: object) -> float:
    """Return the option ``max_gap_s``."""
    return as_number("max_gap_s", value, at_least=0)


def as_flag(name: str, value: object) -> bool:
    """Return an option that must be True or False."""
    if isinstance(value, bool | np.bool_):
        return bool(value)
    raise InputError(f"{name} must be True or False, got {reprlib.repr(value)}")


def as_choice(name: str, value: object, choices: Collection[_Choice]) -> _Choice:
    """Return the one of `choices` that `value` equals."""
    if value is None or isinstance(value, str | numbers.Real):
        for choice in choices:
            if value == choice:
                return choice
    raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, got {reprlib.repr(value)}")
