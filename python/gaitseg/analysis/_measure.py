"""The parameters of each cycle, from its events and those of the other foot."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.checks import Flags, Floats
from .._base.cycles import Cycles
from .._base.doubts import doubt
from .._base.times import distinct, only_between
from ..segmenters._spatial import SpatialCycles
from ._strides import Strides, as_tracked, events_of, strides_of

# The median absolute deviation of a normal distribution, in standard deviations.
_MAD_PER_SD = 0.6745
# A step shorter than this share of a stride, as a rule, is no limp but the same foot twice.
_LEAST_STEP_SHARE = 0.15
# The other foot lands at much the same phase of each stride, so those phases, as unit vectors, have a mean
# of nearly 1. That of two unrelated walks tends to 0. It takes this many steps to tell.
_LEAST_LOCKING, _STEPS_TO_TELL = 0.5, 10


class Measured(NamedTuple):
    """The parameters of every cycle, and which cycles are kept, are outliers, and are filled in."""

    columns: dict[str, Floats]
    kept: Flags
    outliers: Flags
    interpolated: Flags

    def values(self, name: str) -> Floats:
        """Return the known values of the kept cycles."""
        column = self.columns[name]
        return column[self.kept & np.isfinite(column)]

    def observed(self, column: Floats) -> Floats:
        """Return the same of any column, less the filled-in cycles, which are regular by construction."""
        return column[self.kept & np.isfinite(column) & ~self.interpolated]


class Choice(NamedTuple):
    """Which cycles to keep."""

    outlier_sd: float | None = None
    steady: bool = False


def measure(cycles: Cycles, opposite: Cycles | None, choice: Choice, **more: Floats) -> Measured:
    """Measure one foot, with any `more` columns that have a value per cycle."""
    own = strides_of(cycles)
    lift_s = own.events_s.get("toe_off", np.full(len(cycles), np.nan))
    lift_s = np.where((lift_s > own.strike_s) & (lift_s - own.strike_s < own.stride_s), lift_s, np.nan)
    columns = {
        "stride_s": own.stride_s,
        "stance_s": lift_s - own.strike_s,
        "swing_s": own.next_strike_s - lift_s,
        "stance_pct": 100 * (lift_s - own.strike_s) / (own.next_strike_s - own.strike_s),
    }
    if opposite is not None:
        columns |= _with_other_foot(own, lift_s, events_of(opposite))
    elif "opposite_heel_strike" in cycles.events_s:
        columns["step_s"] = _step_s(own, distinct(cycles.events_s["opposite_heel_strike"]))
    if isinstance(cycles, SpatialCycles):
        length_m, turn_deg = cycles.stride_length_m, cycles.turn_deg
        columns |= {"stride_length_m": length_m, "speed_m_s": length_m / own.stride_s, "turn_deg": turn_deg}
    columns |= more | {"swing_pct": 100 - columns["stance_pct"]}
    chosen = as_tracked(cycles).steady if choice.steady else np.ones(len(cycles), dtype=bool)
    outliers = np.zeros(len(cycles), dtype=bool)
    outliers[chosen] = ~_typical(own.stride_s[chosen], choice.outlier_sd, 1 / cycles.rate)
    return Measured(columns, chosen & ~outliers, outliers, own.interpolated)


def doubt_unless_alternating(cycles: Cycles, opposite: Cycles, names: str) -> None:
    """Warn if two results, which the caller knows by `names`, cannot be the two feet of one walk."""
    own, other = strides_of(cycles), strides_of(opposite[~opposite.interpolated])
    if not (np.isfinite(own.next_strike_s).any() and np.isfinite(other.next_strike_s).any()):
        return
    share = _step_s(own, events_of(opposite)["heel_strike"]) / own.stride_s
    share = share[np.isfinite(share)]
    if (
        not len(share)
        or np.median(np.minimum(share, 1 - share)) < _LEAST_STEP_SHARE
        or (len(share) >= _STEPS_TO_TELL and abs(np.exp(2j * np.pi * share).mean()) < _LEAST_LOCKING)
    ):
        doubt("feet_do_not_alternate", names=names)


def _with_other_foot(own: Strides, own_lift_s: Floats, other_s: dict[str, Floats]) -> dict[str, Floats]:
    strike_s, lift_s = _only_within(own, other_s["heel_strike"]), _only_within(own, other_s["toe_off"])
    # Any other order of events means a flight phase or a false event, and has no support phases.
    in_order = (lift_s < strike_s) & ~(own_lift_s < strike_s)
    double_s = np.where(in_order, (lift_s - own.strike_s) + (own_lift_s - strike_s), np.nan)
    return {
        "step_s": _step_s(own, other_s["heel_strike"]),
        "double_support_s": double_s,
        "double_support_pct": 100 * double_s / own.stride_s,
        "single_support_s": np.where(in_order, strike_s - lift_s, np.nan),
    }


def _step_s(own: Strides, other_strikes_s: Floats) -> Floats:
    return own.next_strike_s - _only_within(own, other_strikes_s)


def _only_within(own: Strides, times_s: Floats) -> Floats:
    """Return the other foot's one event in each stride. It may lift on the very frame on which this lands."""
    return only_between(times_s, np.nextafter(own.strike_s, -np.inf), own.next_strike_s)


def _typical(stride_s: Floats, outlier_sd: float | None, sample_s: float) -> Flags:
    if outlier_sd is None or not len(stride_s):
        return np.ones(len(stride_s), dtype=bool)
    deviation_s = np.abs(stride_s - np.median(stride_s))
    # Where most strides have the same number of samples, the spread would otherwise be zero.
    spread_s = max(float(np.median(deviation_s)) / _MAD_PER_SD, sample_s)
    return np.asarray(deviation_s <= outlier_sd * spread_s)
