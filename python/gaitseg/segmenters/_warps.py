"""The clocks and distortions with which `TrajectorySegments` makes new walks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from .._base.checks import Floats, as_floats, as_number
from .._base.errors import InputError

_MAX_FACTOR = 100
# Random factors are drawn about once per step.
_RANDOM_STEP_S = 0.5
# Borders that went through different sums may differ by this much and still be the same.
_SAME_TIME_S = 1e-9


class Clock(NamedTuple):
    """Ascending times and what they become. Straight lines join them."""

    old_s: Floats
    new_s: Floats

    @classmethod
    def from_factors(cls, old_s: Floats, factors: Floats) -> "Clock":
        """Stretch each interval of `old_s` by its factor."""
        return cls(old_s, np.append(0, np.cumsum(np.diff(old_s) * factors)))


def scaled_clock(factor: ArrayLike, last_s: float) -> Clock:
    """Return the clock for one factor, or for (start_s, end_s, factor) spans."""
    spans = as_floats("factor", factor)
    if spans.ndim == 0:
        value = as_number("factor", factor, at_least=1 / _MAX_FACTOR, at_most=_MAX_FACTOR)
        return Clock.from_factors(np.array([0, last_s]), np.array([value]))
    if spans.shape not in ((0,), (3,)) and (spans.ndim != 2 or spans.shape[1] != 3):
        raise InputError(
            f"factor must be a number or rows of (start_s, end_s, factor), got shape {spans.shape}"
        )
    spans = spans.reshape(-1, 3)
    start_s, end_s, factors = spans[np.argsort(spans[:, 0])].T
    for valid, wanted in (
        ((start_s >= 0) & (start_s < end_s), "have 0 <= start_s < end_s"),
        (start_s < last_s, f"start within the walk's {last_s:g} s"),
        (start_s >= np.append(0, end_s[:-1]) - _SAME_TIME_S, "not overlap, so take those of one coordinate"),
        (
            (factors >= 1 / _MAX_FACTOR) & (factors <= _MAX_FACTOR),
            f"have factors from {1 / _MAX_FACTOR} to {_MAX_FACTOR}",
        ),
    ):
        if not valid.all():
            i = valid.argmin()
            raise InputError(
                f"the spans in factor must {wanted}; got ({start_s[i]:g}, {end_s[i]:g}, {factors[i]:g})"
            )
    borders = np.column_stack([start_s, end_s]).ravel().clip(max=last_s)
    old_s = np.maximum.accumulate(np.concatenate([[0], borders, [last_s]]))
    return Clock.from_factors(old_s, np.append(np.column_stack([np.ones_like(factors), factors]), 1))


def random_steps(last_s: float, most: int) -> Floats:
    """Return even times from 0 to `last_s`, at which random factors are drawn."""
    return np.linspace(0, last_s, max(min(round(last_s / _RANDOM_STEP_S), most), 1) + 1)


def random_factors(rng: np.random.Generator, sd: float, count: int) -> Floats:
    """Return positive factors with a mean of 1 and this standard deviation."""
    variance = np.log1p(sd**2)
    return rng.lognormal(-variance / 2, np.sqrt(variance), count)


def stretched_ground(positions: Floats, step_length: float, factors: Floats) -> Floats:
    """Move positions as if each stretch of ground of `step_length` were scaled by a factor of its own.

    All markers cross the same ground, so they do not drift apart and a planted foot does not slide.
    """
    low, high = positions.min(), positions.max()
    if high == low or step_length == 0:
        return positions
    count = int(np.clip((high - low) / step_length, 1, len(factors)))
    old, new = Clock.from_factors(np.linspace(0, high - low, count + 1), factors[:count])
    moved: Floats = low + np.interp(positions - low, old, new)
    return moved
