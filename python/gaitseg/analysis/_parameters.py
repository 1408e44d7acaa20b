"""Gait parameters, per cycle and summarised."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from .._base.checks import Flags, Floats, as_number
from .._base.cycles import Cycles, as_cycles
from .._base.errors import warn
from ..segmenters._spatial import SpatialCycles

if TYPE_CHECKING:
    import pandas as pd

# The median absolute deviation of a normal distribution, in standard deviations.
_MAD_PER_SD = 0.6745
# A step shorter than this share of a stride, as a rule, is no limp but the same foot twice.
_LEAST_STEP_SHARE = 0.15


class _Strides(NamedTuple):
    """For each cycle its heel strike and the events that follow it, NaN where they are unknown."""

    strike_s: Floats
    lift_s: Floats
    next_strike_s: Floats
    stride_s: Floats
    interpolated: Flags


def parameters(
    cycles: Cycles, *, opposite: Cycles | None = None, outlier_sd: float | None = None
) -> pd.DataFrame:
    """Return the parameters of each cycle.

    Each heel strike is paired with the toe-off and the heel strike that follow it, wherever the
    cycles start, but never across a pause or a cycle that was left out. What cannot be measured is
    NaN, except that ``stride_s`` then falls back on the cycle's own length.

    Parameters
    ----------
    cycles
        The cycles of the foot to describe.
    opposite
        The other foot's cycles, on the same clock; the rates may differ. Its filled-in cycles are
        not used. A `GaitWarning` says if the two feet do not alternate.
    outlier_sd
        Leave out strides, such as turns, whose time is further from the median than this many robust
        standard deviations (1.48 median absolute deviations, and at least one sample). None keeps all.

    Returns
    -------
    pandas.DataFrame
        Indexed like ``cycles.to_frame()``, with ``attrs["n_outliers"]`` rows left out.

        - ``stride_s``: from heel strike to the next heel strike.
        - ``stance_s``, ``stance_pct``: from heel strike to toe-off; in percent of the stride.
        - ``swing_s``: from toe-off to the next heel strike.

        `SpatialCycles` also give ``stride_length_m``, ``speed_m_s`` (that over ``stride_s``) and
        ``turn_deg``.

        With `opposite` also the following. Cycles that have an ``opposite_heel_strike`` of their
        own, as those of the trunk do, give ``step_s`` without it.

        - ``step_s``: from the other foot's heel strike to this foot's next.
        - ``double_support_s``, ``double_support_pct``: both spells with two feet down, added up.
        - ``single_support_s``: on this foot alone, which is the other foot's swing.
    """
    import pandas as pd

    columns, kept, _ = _measure(*_checked(cycles, opposite, outlier_sd))
    table = pd.DataFrame(columns, index=pd.Index(np.flatnonzero(kept), name="cycle"))
    table.attrs["n_outliers"] = int((~kept).sum())
    return table


def summary(
    cycles: Cycles, *, opposite: Cycles | None = None, outlier_sd: float | None = None
) -> pd.Series[float]:
    """Return the cadence and the mean, variability and asymmetry of each of `parameters`.

    The arguments are those of `parameters`. All figures but asymmetry describe the foot of `cycles`.
    A figure with too few cycles behind it is NaN.

    Returns
    -------
    pandas.Series
        - ``n_cycles``: the cycles used, of which ``n_interpolated`` have a filled-in border.
        - ``n_outliers``: the cycles that `outlier_sd` left out.
        - ``cadence``: steps per minute, which is 120 over the mean stride time.
        - ``<name>_mean`` for each column of `parameters`, such as ``stride_s_mean``.
        - ``<name>_sd``, ``<name>_cv_pct``: the sample standard deviation, and that in percent of the
          mean. Both leave out cycles with a filled-in border, which are regular by construction.
        - ``<name>_asymmetry_pct``, with `opposite`: the absolute difference of the two feet's means,
          in percent of their average.

        ``turn_deg`` has a sign and is usually about zero, so its figures in percent are NaN.
    """
    import pandas as pd

    cycles, opposite, outlier_sd = _checked(cycles, opposite, outlier_sd)
    columns, kept, interpolated = _measure(cycles, opposite, outlier_sd)
    other = None if opposite is None else _measure(opposite, cycles, outlier_sd, check=False)[0]
    figures = {
        "n_cycles": kept.sum(),
        "n_interpolated": interpolated.sum(),
        "n_outliers": (~kept).sum(),
        "cadence": _ratio(120, _mean(columns["stride_s"])),
    }
    for name, values in columns.items():
        observed = values[np.isfinite(values) & ~interpolated]
        figures[f"{name}_mean"] = mean = _mean(values)
        figures[f"{name}_sd"] = sd = observed.std(ddof=1) if len(observed) > 1 else math.nan
        percent = math.nan if name == "turn_deg" else 100
        figures[f"{name}_cv_pct"] = _ratio(percent * sd, _mean(observed))
        if other is not None:
            other_mean = _mean(other.get(name, np.empty(0)))
            figures[f"{name}_asymmetry_pct"] = _ratio(
                percent * abs(mean - other_mean), (mean + other_mean) / 2
            )
    return pd.Series(figures, dtype=float)


def _checked(
    cycles: object, opposite: object, outlier_sd: object
) -> tuple[Cycles, Cycles | None, float | None]:
    return (
        as_cycles("cycles", cycles),
        None if opposite is None else as_cycles("opposite", opposite),
        None if outlier_sd is None else as_number("outlier_sd", outlier_sd, above=0),
    )


def _measure(
    cycles: Cycles, opposite: Cycles | None, outlier_sd: float | None, *, check: bool = True
) -> tuple[dict[str, Floats], Flags, Flags]:
    """Return the parameters of the kept cycles, which were kept, and which of those are filled in."""
    own = _strides(cycles)
    columns = {
        "stride_s": own.stride_s,
        "stance_s": own.lift_s - own.strike_s,
        "swing_s": own.next_strike_s - own.lift_s,
        "stance_pct": 100 * (own.lift_s - own.strike_s) / (own.next_strike_s - own.strike_s),
    }
    if opposite is not None:
        other = _strides(opposite[~opposite.interpolated])
        columns |= _with_other_foot(own, other)
        if check:
            _warn_unless_alternating(own, other, columns["step_s"])
    elif "opposite_heel_strike" in cycles.events_s:
        columns["step_s"] = own.next_strike_s - _only_within(own, cycles.events_s["opposite_heel_strike"])
    if isinstance(cycles, SpatialCycles):
        length_m = cycles.stride_length_m
        columns |= {
            "stride_length_m": length_m,
            "speed_m_s": length_m / own.stride_s,
            "turn_deg": cycles.turn_deg,
        }
    kept = _typical(own.stride_s, outlier_sd, 1 / cycles.rate)
    return {name: values[kept] for name, values in columns.items()}, kept, own.interpolated[kept]


def _strides(cycles: Cycles) -> _Strides:
    missing = np.full(len(cycles), np.nan)
    lift_s = cycles.events_s.get("toe_off", missing)
    if cycles.landmark == "heel_strike":
        strike_s, next_strike_s, interpolated = cycles.start_s, cycles.end_s, cycles.interpolated
    else:
        # A selection keeps its bout numbers, so only the borders tell which cycles are neighbours.
        joined = np.roll(cycles.start_s, -1) == cycles.end_s

        def of_next(values: Floats) -> Floats:
            return np.where(joined, np.roll(values, -1), np.nan)

        strike_s = cycles.events_s.get("heel_strike", missing)
        next_strike_s = np.where(of_next(strike_s) > strike_s, of_next(strike_s), np.nan)
        lift_s = np.where(lift_s > strike_s, lift_s, of_next(lift_s))
        interpolated = cycles.interpolated | (np.isfinite(next_strike_s) & np.roll(cycles.interpolated, -1))
    stride_s = np.where(np.isfinite(next_strike_s), next_strike_s - strike_s, cycles.duration_s)
    lift_s = np.where((lift_s > strike_s) & (lift_s - strike_s < stride_s), lift_s, np.nan)
    return _Strides(strike_s, lift_s, next_strike_s, stride_s, interpolated)


def _with_other_foot(own: _Strides, other: _Strides) -> dict[str, Floats]:
    strike_s = _only_within(own, np.append(other.strike_s, other.next_strike_s))
    lift_s = _only_within(own, other.lift_s)
    # Any other order of events means a flight phase or a false event, and has no support phases.
    in_order = (lift_s < strike_s) & ~(own.lift_s < strike_s)
    double_s = np.where(in_order, (lift_s - own.strike_s) + (own.lift_s - strike_s), np.nan)
    return {
        "step_s": own.next_strike_s - strike_s,
        "double_support_s": double_s,
        "double_support_pct": 100 * double_s / own.stride_s,
        "single_support_s": np.where(in_order, strike_s - lift_s, np.nan),
    }


def _only_within(strides: _Strides, times_s: Floats) -> Floats:
    """Return for each stride the one time that falls in it, or NaN if none or several do."""
    times_s = np.append(np.unique(times_s[np.isfinite(times_s)]), np.nan)
    first, last = np.searchsorted(times_s, [strides.strike_s, strides.next_strike_s])
    return np.where((last - first == 1) & np.isfinite(strides.next_strike_s), times_s[first], np.nan)


def _warn_unless_alternating(own: _Strides, other: _Strides, step_s: Floats) -> None:
    if not (np.isfinite(own.next_strike_s).any() and np.isfinite(other.next_strike_s).any()):
        return
    share = (step_s / own.stride_s)[np.isfinite(step_s)]
    if not len(share) or np.median(np.minimum(share, 1 - share)) < _LEAST_STEP_SHARE:
        warn(
            "the heel strikes of cycles and opposite do not alternate, so step and support times mean "
            "nothing; are they the two feet of one walk, on one clock?"
        )


def _typical(stride_s: Floats, outlier_sd: float | None, sample_s: float) -> Flags:
    if outlier_sd is None or not len(stride_s):
        return np.ones(len(stride_s), dtype=bool)
    deviation_s = np.abs(stride_s - np.median(stride_s))
    # Where most strides have the same number of samples, the spread would otherwise be zero.
    spread_s = max(float(np.median(deviation_s)) / _MAD_PER_SD, sample_s)
    return np.asarray(deviation_s <= outlier_sd * spread_s)


def _mean(values: Floats) -> float:
    known = values[np.isfinite(values)]
    return float(known.mean()) if len(known) else math.nan


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan
