"""`summary`: the parameters of many strides in a few figures."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from .._base.cycles import Cycles
from .._channels.markers import SIDES
from . import _variability
from ._measure import Measured, measure
from ._parameters import as_choice_of_strides, as_subject, both_feet
from ._trials import Trials

if TYPE_CHECKING:
    import pandas as pd

# One foot in each trial.
_Foot = Sequence[Measured]
# Programs read a table's columns by their place, so the entries that have these in their names go last.
_LAST = ("swing_pct", "_symmetry_pct", "phase_coordination_pct", "_dfa")


def summary(
    cycles: Cycles | Trials,
    *,
    opposite: Cycles | None = None,
    outlier_sd: float | None = None,
    steady: bool = False,
) -> pd.Series[float]:
    """Return the cadence and the mean, variability and asymmetry of each of `parameters`.

    The arguments are those of `parameters`. All figures but those that compare the feet describe the foot of
    `cycles`. A figure with too few cycles behind it is NaN.

    The strides of several trials are pooled. Their variability is measured about each trial's own mean, so
    that a difference between trials does not count.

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
        - ``<name>_symmetry_pct``, with `opposite`: the same with its sign, left less right. Feet whose
          ``side`` is unknown are taken to be given left first.
        - ``phase_coordination_pct``, with step times: the phase coordination index of Plotnik et al. 2007.
        - ``stride_s_dfa``: the exponent of detrended fluctuation analysis, over boxes from 4 strides to a
          quarter of them. It is NaN unless a trial has 100 strides.

        ``turn_deg`` has a sign and is usually about zero, so its figures in percent are NaN.

        For a `Gait` or trials, each foot has its own entries, as in ``left_stride_s_mean``. Those that
        compare the feet have no side, and ``stride_s_dfa`` is the mean of both feet's.

    Examples
    --------
    >>> import gaitseg as gs
    >>> print(gs.summary(gs.Cycles.from_events([0, 1, 2.5], 100))["cadence"])
    96.0
    """
    import pandas as pd

    subject, other = as_subject(cycles, opposite)
    choice = as_choice_of_strides(outlier_sd, steady)
    if isinstance(subject, Cycles):
        others = None if other is None else [measure(other, subject, choice)]
        is_right = getattr(subject, "side", None) == "right" or getattr(other, "side", None) == "left"
        figures = _of_one_foot([measure(subject, other, choice)], others, is_right=is_right)
    else:
        trials = [both_feet(gait, choice) for gait in subject.values()]
        figures = _of_both_feet(*([trial[side] for trial in trials] for side in SIDES))
    order = sorted(figures, key=lambda name: [part in name for part in reversed(_LAST)])
    return pd.Series({name: figures[name] for name in order}, dtype=float)


def _of_one_foot(own: _Foot, other: _Foot | None, *, is_right: bool) -> dict[str, float]:
    figures = _counts(own)
    for name in own[0].columns:
        figures |= _statistics(own, name)
        if other is not None:
            figures |= _difference(name, *((other, own) if is_right else (own, other)))
    if "step_s" in own[0].columns:
        figures["phase_coordination_pct"] = _coordination_pct(own, other or own)
    return figures | {"stride_s_dfa": _dfa(own)}


def _of_both_feet(left: _Foot, right: _Foot) -> dict[str, float]:
    figures: dict[str, float] = {}
    for side, foot in zip(SIDES, (left, right), strict=True):
        own = _counts(foot) | {
            key: v for name in foot[0].columns for key, v in _statistics(foot, name).items()
        }
        figures |= {f"{side}_{name}": value for name, value in (own | {"stride_s_dfa": _dfa(foot)}).items()}
    for name in left[0].columns:
        figures |= _difference(name, left, right)
    exponents = np.array([figures[f"{side}_stride_s_dfa"] for side in SIDES])
    return figures | {
        "phase_coordination_pct": _coordination_pct(left, right),
        "stride_s_dfa": _variability.mean([exponents[np.isfinite(exponents)]]),
    }


def _counts(foot: _Foot) -> dict[str, float]:
    return {
        "n_cycles": sum(trial.kept.sum() for trial in foot),
        "n_interpolated": sum((trial.kept & trial.interpolated).sum() for trial in foot),
        "n_outliers": sum(trial.outliers.sum() for trial in foot),
        "cadence": _ratio(120, _mean(foot, "stride_s")),
    }


def _statistics(foot: _Foot, name: str) -> dict[str, float]:
    observed = [trial.observed(trial.columns[name]) for trial in foot]
    sd = _variability.pooled_sd(observed)
    cv_pct = _percent(name, sd, _variability.mean(observed))
    return {f"{name}_mean": _mean(foot, name), f"{name}_sd": sd, f"{name}_cv_pct": cv_pct}


def _difference(name: str, left: _Foot, right: _Foot) -> dict[str, float]:
    means = _mean(left, name), _mean(right, name)
    signed = _percent(name, means[0] - means[1], sum(means) / 2)
    return {f"{name}_asymmetry_pct": abs(signed), f"{name}_symmetry_pct": signed}


def _coordination_pct(first: _Foot, second: _Foot) -> float:
    """Return the index over the strides of the foot with the longer swing, as Plotnik et al. do."""
    foot = second if _mean(second, "swing_s") > _mean(first, "swing_s") else first
    shares = [trial.observed(trial.columns["step_s"] / trial.columns["stride_s"]) for trial in foot]
    return _variability.phase_coordination_pct([360 * (1 - share) for share in shares])


def _dfa(foot: _Foot) -> float:
    return _variability.dfa([trial.observed(trial.columns["stride_s"]) for trial in foot])


def _mean(foot: _Foot, name: str) -> float:
    return _variability.mean([trial.values(name) for trial in foot]) if name in foot[0].columns else math.nan


def _percent(name: str, part: float, whole: float) -> float:
    return math.nan if name == "turn_deg" else _ratio(100 * part, abs(whole))


def _ratio(numerator: float, denominator: float) -> float:
    return numerator / denominator if denominator else math.nan
