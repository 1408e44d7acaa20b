"""The parameters of each cycle, from its events and those of the other foot."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from .._base.checks import Flags, Floats, as_number
from .._base.cycles import Cycles, as_cycles
from .._base.errors import InputError, warn
from ..segmenters._spatial import SpatialCycles
from ._gait import Gait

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


class Measured(NamedTuple):
    """The parameters of the kept cycles, which were kept, and which of those are filled in."""

    columns: dict[str, Floats]
    kept: Flags
    interpolated: Flags


def checked(
    cycles: object, opposite: object, outlier_sd: object
) -> tuple[Cycles, Cycles | None, float | None]:
    """Return the arguments of `parameters`, checked."""
    return (
        as_cycles("cycles", cycles),
        None if opposite is None else as_cycles("opposite", opposite),
        None if outlier_sd is None else as_number("outlier_sd", outlier_sd, above=0),
    )


def measure(
    cycles: Cycles, opposite: Cycles | None, outlier_sd: float | None, *, check: bool = True
) -> Measured:
    """Measure one foot, and with `check` warn if the `opposite` one does not alternate with it."""
    own = _strides(cycles)
    with_other = {}
    if opposite is not None:
        other = _strides(opposite[~opposite.interpolated])
        with_other = _with_other_foot(own, np.append(other.strike_s, other.next_strike_s), other.lift_s)
        if check:
            _warn_unless_alternating(own, other, with_other["step_s"])
    elif "opposite_heel_strike" in cycles.events_s:
        with_other["step_s"] = own.next_strike_s - _only_within(own, cycles.events_s["opposite_heel_strike"])
    return _without_outliers(cycles, own, _times(own) | with_other | _lengths(cycles, own), outlier_sd)


def measure_gait(gait: Gait, opposite: object, outlier_sd: object) -> dict[str, Measured]:
    """Measure each foot of a trial."""
    if opposite is not None:
        raise InputError("a Gait holds both feet already, so opposite must be left out")
    limit = checked(gait.left, None, outlier_sd)[2]
    feet = {}
    for side, cycles, other in (("left", gait.left, gait.right), ("right", gait.right, gait.left)):
        own = _strides(cycles)
        # In a short trial most of the other foot's events lie outside its whole strides.
        with_other = _with_other_foot(own, other.all_events_s["heel_strike"], other.all_events_s["toe_off"])
        steps = {name: gait._strides[side][name] for name in ("step_length_m", "step_width_m")}
        feet[side] = _without_outliers(
            cycles, own, _times(own) | with_other | _lengths(cycles, own) | steps, limit
        )
    return feet


def _times(own: _Strides) -> dict[str, Floats]:
    return {
        "stride_s": own.stride_s,
        "stance_s": own.lift_s - own.strike_s,
        "swing_s": own.next_strike_s - own.lift_s,
        "stance_pct": 100 * (own.lift_s - own.strike_s) / (own.next_strike_s - own.strike_s),
    }


def _lengths(cycles: Cycles, own: _Strides) -> dict[str, Floats]:
    if not isinstance(cycles, SpatialCycles):
        return {}
    length_m = cycles.stride_length_m
    return {"stride_length_m": length_m, "speed_m_s": length_m / own.stride_s, "turn_deg": cycles.turn_deg}


def _without_outliers(
    cycles: Cycles, own: _Strides, columns: dict[str, Floats], outlier_sd: float | None
) -> Measured:
    kept = _typical(own.stride_s, outlier_sd, 1 / cycles.rate)
    return Measured({name: values[kept] for name, values in columns.items()}, kept, own.interpolated[kept])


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


def _with_other_foot(own: _Strides, strikes_s: Floats, lifts_s: Floats) -> dict[str, Floats]:
    strike_s, lift_s = _only_within(own, strikes_s), _only_within(own, lifts_s)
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
