"""Seven sub-phases of gait from the flexion of both hips."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import (
    MAX_GAP_S,
    Flags,
    Floats,
    as_choice,
    as_max_gap,
    as_number,
    as_rate,
    as_signal,
    same_length,
)
from .._base.cycles import PER_CYCLE, Cycles, from_core
from .._base.doubts import doubt, keeps_doubts
from .._base.errors import InputError
from .._base.limits import MAX_CYCLE_S, MIN_CYCLE_S
from .._base.public import public

if TYPE_CHECKING:
    import pandas as pd

_PHASES = ("LR", "MSt", "TSt", "PSw", "ISw", "MSw", "TSw")

# Cosine and sine terms, in degrees, fitted to the mean hip flexion of 24 young adults at comfortable
# speed: Fukuchi, Fukuchi and Duarte 2018, PeerJ 6:e4640, CC BY 4.0. benchmarks/fit_hip_reference.py
# makes the fit.
_REFERENCE_TERMS = (
    (14.311, 0),
    (19.511, -3.019),
    (-2.89, -2.057),
    (-0.707, 1.603),
    (-0.106, -0.153),
    (-0.373, 0.123),
)


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class HipCycles(Cycles):
    """What `segment_hip` found.

    A cycle starts at terminal stance. ``events_s`` holds the start of each sub-phase, which in order
    of time are ``TSt``, ``PSw``, ``ISw``, ``MSw``, ``TSw``, ``LR`` and ``MSt``. It also has ``LR`` as
    ``heel_strike`` and ``ISw`` as ``toe_off``; both are estimates from the angles alone.

    Attributes
    ----------
    deviation_deg
        Shape (cycles, 7), for LR, MSt, TSt, PSw, ISw, MSw and TSw: the RMS difference from the same
        sub-phase of the reference.
    abnormal
        True where any deviation exceeds `tolerance_deg`. It is a score, not a diagnosis.
    shift_deg
        What was added to each stride to put its minimum at -5, for finding its borders only; often 0.
    offset_deg
        What ``align="mean"`` subtracted from the whole signal; otherwise 0.
    reference_deg
        The reference curve, from heel strike to heel strike.
    reference_starts_pct
        Where each sub-phase starts on that curve, from 0 up to 100, in the order of `deviation_deg`.
    tolerance_deg
        The tolerance that was used.
    """

    deviation_deg: Floats = field(metadata=PER_CYCLE)
    abnormal: Flags = field(metadata=PER_CYCLE)
    shift_deg: Floats = field(metadata=PER_CYCLE)
    offset_deg: float
    reference_deg: Floats
    reference_starts_pct: Mapping[str, float]
    tolerance_deg: float

    @property
    def phases(self) -> pd.DataFrame:
        """One row per sub-phase of every cycle, in order of time.

        The columns are ``cycle``, ``phase``, ``start_s``, ``end_s``, ``duration_s``, ``duration_pct``
        of the cycle, and ``deviation_deg``.
        """
        import pandas as pd

        in_time = np.roll(np.arange(len(_PHASES)), -_PHASES.index("TSt"))
        borders_s = np.column_stack([*(self.events_s[_PHASES[i]] for i in in_time), self.end_s])
        duration_s = np.diff(borders_s)
        return pd.DataFrame(
            {
                "cycle": np.repeat(np.arange(len(self)), len(_PHASES)),
                "phase": np.tile(np.take(_PHASES, in_time), len(self)),
                "start_s": borders_s[:, :-1].ravel(),
                "end_s": borders_s[:, 1:].ravel(),
                "duration_s": duration_s.ravel(),
                "duration_pct": (100 * duration_s / self.duration_s[:, None]).ravel(),
                "deviation_deg": self.deviation_deg[:, in_time].ravel(),
            }
        )

    @property
    def phase_summary(self) -> pd.DataFrame:
        """The mean and sample standard deviation of each sub-phase, one row each from LR to TSw.

        The columns are ``mean_s`` and ``sd_s`` of its duration, ``mean_pct`` and ``sd_pct`` of its share
        of the cycle, and ``mean_deviation_deg`` and ``sd_deviation_deg``, as in the paper's Table 3.
        """
        summary = self.phases.groupby("phase").agg(
            mean_s=("duration_s", "mean"),
            sd_s=("duration_s", "std"),
            mean_pct=("duration_pct", "mean"),
            sd_pct=("duration_pct", "std"),
            mean_deviation_deg=("deviation_deg", "mean"),
            sd_deviation_deg=("deviation_deg", "std"),
        )
        return summary.reindex(list(_PHASES))

    def _own_columns(self) -> dict[str, Any]:
        deviations = {f"{name}_deviation_deg": self.deviation_deg[:, i] for i, name in enumerate(_PHASES)}
        return deviations | {"abnormal": self.abnormal, "shift_deg": self.shift_deg}


@keeps_doubts
def segment_hip(
    hip: ArrayLike,
    opposite: ArrayLike,
    rate: float,
    *,
    reference: ArrayLike | None = None,
    tolerance_deg: float = 5,
    align: Literal["mean"] | None = None,
    max_cycle_s: float = MAX_CYCLE_S,
    max_gap_s: float = MAX_GAP_S,
) -> HipCycles:
    """Cut hip flexion into cycles and seven sub-phases, and score each against a reference curve.

    This is the method of Khan and Badii (2019). A cycle runs between downward zero crossings, one
    per stride; a stride that does not cross zero is shifted until its minimum is -5 degrees. If over
    a tenth of the strides need that, all that stay above -5 are shifted alike. The angles are not
    smoothed, so pass noisy ones through `preprocess.lowpass` first.

    Parameters
    ----------
    hip, opposite
        Shape (n,): the sagittal angle of this hip and of the other, in degrees, with flexion positive.
    rate
        The sampling rate in Hz.
    reference
        One curve of any length from heel strike to heel strike, both included, such as the mean of
        `normalize` over a lab's controls. The default is that of young adults at comfortable speed.
    tolerance_deg
        A cycle is `abnormal` if the deviation of any sub-phase exceeds this.
    align
        With ``"mean"``, one offset is first taken from `hip` so that its mean over the cycles equals
        the reference's. Borders and deviations then do not depend on where a model puts zero.
    max_cycle_s
        A longer cycle holds a pause and is left out, as is one under 0.4 s.
    max_gap_s
        Gaps up to this long are bridged, and a border within one is `interpolated`. No cycle spans a
        longer gap in either hip.

    Returns
    -------
    HipCycles
        Empty, with a `GaitWarning`, if the hip is flat, noise, missing or too short, swings by no
        more than 5 degrees, or does not move against the other. Cycles come with a warning if the
        hip or the reference looks as if extension were positive, if the hip swings by over 180, if
        they do not keep the hip's period and phase, as in noise, or if the default reference flags
        over half of them.

    References
    ----------
    W. Khan and A. Badii (2019). Pathological gait abnormality detection and segmentation by processing
    the hip joints motion data to support mobile gait rehabilitation. Research in Medical & Engineering
    Sciences 7(3).

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(30)
    >>> cycles = gs.segment_hip(walk["left_hip"], walk["right_hip"], walk.rate)
    >>> list(cycles.phase_summary.index)
    ['LR', 'MSt', 'TSt', 'PSw', 'ISw', 'MSw', 'TSw']
    >>> bool(cycles.abnormal.any())
    False
    """
    hip, opposite, rate = as_signal("hip", hip), as_signal("opposite", opposite), as_rate(rate)
    same_length(hip=hip, opposite=opposite)
    curve = _default_reference() if reference is None else _as_reference(reference)
    tolerance_deg = as_number("tolerance_deg", tolerance_deg, at_least=0)
    found = _core.segment_hip(
        hip,
        opposite,
        rate,
        curve,
        as_choice("align", align, (None, "mean")) == "mean",
        as_number("max_cycle_s", max_cycle_s, above=MIN_CYCLE_S),
        as_max_gap(max_gap_s),
    )
    abnormal = (found["deviation_deg"] > tolerance_deg).any(axis=1)
    if reference is None and not found["doubts"] and 2 * abnormal.sum() > len(abnormal):
        figures = {name: found[name] for name in ("excess_deg", "range_ratio")}
        doubt("unlike_default_reference", count=abnormal.sum(), total=len(abnormal), aligned=align, **figures)
    return from_core(
        HipCycles,
        found,
        rate,
        "terminal_stance",
        len(hip),
        deviation_deg=found["deviation_deg"],
        abnormal=abnormal,
        shift_deg=found["shift_deg"],
        offset_deg=found["offset_deg"],
        reference_deg=curve,
        reference_starts_pct=dict(zip(_PHASES, found["reference_starts_pct"], strict=True)),
        tolerance_deg=tolerance_deg,
    )


def _default_reference() -> Floats:
    angles = np.outer(np.linspace(0, 2 * np.pi, 101), np.arange(len(_REFERENCE_TERMS)))
    cosines, sines = np.transpose(_REFERENCE_TERMS)
    curve: Floats = (np.cos(angles) * cosines + np.sin(angles) * sines).sum(axis=1)
    return curve


def _as_reference(reference: ArrayLike) -> Floats:
    curve = as_signal("reference", reference)
    if len(odd := np.flatnonzero(~(np.abs(curve) <= 360))):
        raise InputError(
            f"reference must be a complete curve in degrees, but its value {odd[0]} is {curve[odd[0]]:g}; "
            "average cycles with np.nanmean"
        )
    return curve.copy()
