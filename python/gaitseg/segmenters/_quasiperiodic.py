"""Cycles of varying period, after Chakraborty and Nandy."""

from __future__ import annotations

import reprlib
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from .. import _core
from .._base.checks import MAX_GAP_S, Floats, as_choice, as_flag, as_floats, as_rate, as_signal
from .._base.cycles import PER_CYCLE, Cycles, from_core
from .._base.doubts import keeps_doubts
from .._base.errors import InputError
from .._base.limits import MAX_CYCLE_S, MIN_CYCLE_S
from .._base.public import public
from ._scope import as_scope


@public
@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class QuasiperiodicCycles(Cycles):
    """The result of `segment_quasiperiodic`. Its ``landmark`` is ``"base_cycle_start"``.

    Attributes
    ----------
    distance
        Each cycle's Kolmogorov-Smirnov statistic plus its weighted Hausdorff distance from the base cycle.
    p_value
        Each cycle's Kolmogorov-Smirnov p-value. At 0.05 or less, no window there passed the test,
        or ``lock_phase`` moved the border off those that did.
    base_s
        The start and end of the base cycle, which is one of the cycles; None if none were found.
    """

    distance: Floats = field(metadata=PER_CYCLE)
    p_value: Floats = field(metadata=PER_CYCLE)
    base_s: tuple[float, float] | None

    def _own_columns(self) -> dict[str, Any]:
        return {"distance": self.distance, "p_value": self.p_value}


@keeps_doubts
def segment_quasiperiodic(
    signal: ArrayLike,
    rate: float,
    *,
    base_s: ArrayLike | None = None,
    hausdorff: Literal["curve", "amplitude"] = "curve",
    lock_phase: bool = False,
    min_cycle_s: float = MIN_CYCLE_S,
    max_cycle_s: float = MAX_CYCLE_S,
    max_gap_s: float = MAX_GAP_S,
    check_rhythm: bool = True,
) -> QuasiperiodicCycles:
    """Cut walking of changing pace into the windows that are most like one base cycle.

    From each border, every length from 0.5 to 1.8 periods is tried. Among the windows whose
    Kolmogorov-Smirnov p-value against the base cycle is above 0.05, or among all if none is, the one
    with the least statistic plus weighted Hausdorff distance wins; the shortest wins a tie. The period
    is the median of the last three windows that had the base cycle's shape, and a window of over 1.3
    periods must have that shape. The search goes both ways from the base cycle, and finds its phase
    anew after a gap or a pause.

    Parameters
    ----------
    signal
        Shape (n,). The method was made for the sagittal rate of a shank gyroscope.
    rate
        The sampling rate in Hz.
    base_s
        The start and end of one whole cycle, in seconds. By default a typical cycle is chosen, at the
        starting phase from which the search cuts the most alike cycles.
    hausdorff
        ``"curve"`` compares points (fraction of the window, amplitude over the base cycle's range) with
        weight 1. ``"amplitude"`` compares bare values in the signal's units with the paper's weight of
        0.01; it is blind to their order, so that its borders keep no phase.
    lock_phase
        Whether to move each border to where the signal correlates best with the base cycle's own
        border. The paper does not, and its borders wander through the stride in a long walk.
    min_cycle_s, max_cycle_s
        The limits of a cycle's length.
    max_gap_s
        Missing stretches up to this long are bridged. No cycle spans a longer one.
    check_rhythm
        Whether to turn away a signal that repeats no more than noise would.

    Returns
    -------
    QuasiperiodicCycles
        Empty, with a `GaitWarning`, if the signal is flat, noise, too short or all missing. Cycles come
        with a warning if their length is not the signal's period, or if over a quarter are unlike the
        rest or start at another point of the stride.

    Notes
    -----
    A pause is a stretch of two base cycles or more that stays within a fifth of the base cycle's range.
    Everything else is cut, walking or not: a high ``distance`` shows where it was not.

    References
    ----------
    J. Chakraborty and A. Nandy, "Periodicity Detection of Quasi-Periodic Slow-Speed Gait Signal Using
    IMU Sensor".

    Examples
    --------
    >>> import gaitseg as gs
    >>> walk = gs.simulate.walk(60, stride_s=[1.2, 1.8])  # slowing down
    >>> cycles = gs.segment_quasiperiodic(walk["left_gyro"], walk.rate, lock_phase=True)
    >>> bool(cycles.duration_s[0] < 1.3 and cycles.duration_s[-1] > 1.7)
    True
    """
    values, rate = as_signal("signal", signal), as_rate(rate)
    scope = as_scope(min_cycle_s, max_cycle_s, max_gap_s, check_rhythm)
    found = _core.segment_quasiperiodic(
        values,
        rate,
        scope,
        base=None if base_s is None else _as_base(base_s, len(values), rate),
        curve=as_choice("hausdorff", hausdorff, ("curve", "amplitude")) == "curve",
        lock_phase=as_flag("lock_phase", lock_phase),
    )
    base = found["base"]
    return from_core(
        QuasiperiodicCycles,
        found,
        rate,
        "base_cycle_start",
        len(values),
        distance=found["distance"],
        p_value=found["p_value"],
        base_s=None if base is None else (base[0] / rate, base[1] / rate),
    )


def _as_base(base_s: object, samples: int, rate: float) -> tuple[int, int]:
    with np.errstate(over="ignore"):
        borders = np.rint(as_floats("base_s", base_s) * rate)
    if borders.shape != (2,) or not 0 <= borders[0] < borders[1] <= samples:
        raise InputError(
            f"base_s must be the (start, end) of one cycle in seconds, within the signal's "
            f"{samples / rate:g} s, got {reprlib.repr(base_s)}"
        )
    return int(borders[0]), int(borders[1])
